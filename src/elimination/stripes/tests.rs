//! The stripes against the elimination in memory, and what a later run makes of their files.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::schedule::{Dealing, cuts, next_hand};
use super::*;
use crate::context::{Folder, FolderLock, Site};
use crate::elimination::Revealed;
use crate::field::Sampler;
use crate::matrix::Factorization;
use crate::testing::*;

fn in_folder(path: &Path, stripe_rows: usize) -> Context {
    let cx = (Context::new().with_work_dir(path)).with_stripe_rows(stripe_rows);
    let lock = FolderLock::take(path, &cx).unwrap();
    let folder = Folder::enter(path, Some(lock), "a test", &cx).unwrap();
    cx.at(Site {
        folder: Some(Arc::new(folder)),
        ..cx.new_site().unwrap()
    })
}

/// The factors, and the rows that it asked for.
fn striped(a: &Dense, cx: &Context) -> Result<(Striped, Vec<usize>), Error> {
    let mut asked = Vec::new();
    let supply = Supply {
        field: a.field().clone(),
        shape: (a.rows(), a.cols()),
        key: Key::of("a", &[]),
        dealt: None,
        is_fill: false,
        rows: Box::new(|rows| {
            asked.extend(rows.clone());
            a.gather_rows(rows, cx)
        }),
    };
    Ok((eliminate(supply, cx)?, asked))
}

/// Returns the rows that were asked for.
#[track_caller]
fn assert_agrees(a: &Dense, site: &Context) -> Vec<usize> {
    let (field, shape) = (a.field(), (a.rows(), a.cols()));
    let whole = Revealed::of_dense(a.clone(), cx()).unwrap();
    let (stripes, asked) = striped(a, site).unwrap();
    assert_eq!(stripes.pivots(), whole.pivots(), "{field}");
    let same = messages(&stripes, field, shape) == messages(&whole, field, shape);
    assert!(same, "{field}, {shape:?}");
    asked
}

fn stripe_file(folder: &Path, rows: &str) -> PathBuf {
    let mut paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let suffix = format!("-{rows}.stripe");
    paths
        .find(|path| path.to_str().unwrap().ends_with(&suffix))
        .unwrap()
}

#[test]
fn every_field_gives_the_messages_of_the_elimination_in_memory() {
    let mut sampler = Sampler::seeded(b"stripes");
    for field in all_fields() {
        for (shape, rank, height) in [((9, 9), 9, 1), ((17, 11), 8, 3), ((10, 19), 7, 4)] {
            let cx = Context::new().with_stripe_rows(height);
            let a = planted(&field, shape, rank, &mut sampler).0;
            assert_agrees(&a, &cx.at(cx.new_site().unwrap()));
        }
    }
}

#[test]
fn stripes_and_bands_may_start_anywhere_in_a_packed_word() {
    let mut sampler = Sampler::seeded(b"packed stripes");
    for field in [field(2), field(3), named_field("GF(8)"), field(131_071)] {
        for (shape, rank, height) in [
            ((150, 150), 150, 64),
            ((330, 200), 170, 300),
            ((140, 290), 133, 37),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let a = planted(&field, shape, rank, &mut sampler).0;
            assert_agrees(&a, &in_folder(folder.path(), height));
            // With so little room, the stripes that are kept are read in several bands.
            let again = in_folder(folder.path(), height);
            let site = again.site().unwrap().clone();
            let halvings =
                (again.memory_room() as u128 / Dense::stored_bytes(&field, 60, shape.1)).ilog2();
            fs::remove_file(stripe_file(
                folder.path(),
                &format!("{}-{}", (shape.0 - 1) / height * height, shape.0),
            ))
            .unwrap();
            let cramped = again.at(Site { halvings, ..site });
            assert!(
                Layout::new(&field, shape, cramped.memory_room(), &cramped)
                    .unwrap()
                    .band
                    < 37
            );
            assert_agrees(&a, &cramped);
        }
    }
}

#[test]
fn any_damage_to_a_file_costs_that_stripe_and_no_other() {
    let (field, mut sampler) = (field(251), Sampler::seeded(b"damage"));
    let (a, folder) = (
        planted(&field, (12, 10), 9, &mut sampler).0,
        tempfile::tempdir().unwrap(),
    );
    let site = in_folder(folder.path(), 4);
    assert_eq!(assert_agrees(&a, &site), Vec::from_iter(0..12));
    assert_eq!(assert_agrees(&a, &site), [0; 0]);
    let path = stripe_file(folder.path(), "4-8");
    let whole = fs::read(&path).unwrap();
    let flipped = (0..whole.len()).step_by(7).map(|at| {
        let mut bytes = whole.clone();
        bytes[at] ^= 1 << (at % 8);
        bytes
    });
    let cut = (0..whole.len())
        .step_by(29)
        .map(|len| whole[..len].to_vec());
    let others = [
        fs::read(stripe_file(folder.path(), "0-4")).unwrap(),
        [&whole[..], &[0; 8]].concat(),
    ];
    for damaged in flipped.chain(cut).chain(others) {
        fs::write(&path, damaged).unwrap();
        assert_eq!(striped(&a, &site).unwrap().1, [4, 5, 6, 7]);
        assert_eq!(fs::read(&path).unwrap(), whole);
        let warnings = site.take_warnings();
        assert!(matches!(&warnings[..], [only] if only.contains("-4-8.stripe: it is damaged")));
    }
}

#[test]
fn a_gap_is_filled_with_stripes_of_another_height() {
    let (field, mut sampler) = (field(2), Sampler::seeded(b"gaps"));
    let (a, folder) = (
        planted(&field, (90, 80), 70, &mut sampler).0,
        tempfile::tempdir().unwrap(),
    );
    assert_agrees(&a, &in_folder(folder.path(), 20));
    for rows in ["0-20", "40-60"] {
        fs::remove_file(stripe_file(folder.path(), rows)).unwrap();
    }
    let asked = assert_agrees(&a, &in_folder(folder.path(), 7));
    assert_eq!(asked, Vec::from_iter((0..20).chain(40..60)));
}

#[test]
fn a_row_that_is_damaged_after_the_elimination_is_not_used() {
    let (field, mut sampler) = (field(251), Sampler::seeded(b"late damage"));
    let (a, folder) = (
        planted(&field, (8, 8), 8, &mut sampler).0,
        tempfile::tempdir().unwrap(),
    );
    let site = in_folder(folder.path(), 4);
    let (factors, path) = (
        striped(&a, &site).unwrap().0,
        stripe_file(folder.path(), "4-8"),
    );
    let mut bytes = fs::read(&path).unwrap();
    bytes[100] ^= 1;
    fs::write(&path, bytes).unwrap();
    let solved = factors.solve(uniform(&field, (8, 1), &mut sampler), cx());
    assert!(solved.unwrap_err().is_damage());
}

#[test]
fn a_wrong_row_of_u_fails_the_test_of_the_next_stripe() {
    let (field, mut sampler) = (field(251), Sampler::seeded(b"faults"));
    let folder = tempfile::tempdir().unwrap();
    let (a, site) = (
        planted(&field, (8, 8), 8, &mut sampler).0,
        in_folder(folder.path(), 4),
    );
    let (factors, _) = striped(&a, &site).unwrap();
    // A row of U that is wrong, though its checksum is right: as if memory had failed.
    let stripe = &factors.ledger.stripes[0];
    let summary = factors.shelf.summary(&stripe.rows, 0, cx()).unwrap();
    let mut right = Dense::zeros(&field, 4, 8, cx()).unwrap();
    let mut reader = factors.shelf.open(&stripe.rows, 0, cx()).unwrap();
    for row in 0..4 {
        let stored = reader.row(shelf::Half::Right, row).unwrap();
        right.view_mut().copy_entries((row, 0), stored, 0, 0..8);
    }
    right.write(1, 6, &plus(&field, &right.element(1, 6), field.one()));
    let draft = factors.shelf.begin(&stripe.rows, 0, &right, cx()).unwrap();
    draft.finish(right, summary, cx()).unwrap();
    fs::remove_file(stripe_file(folder.path(), "4-8")).unwrap();
    assert!(matches!(striped(&a, &site), Err(Error::Fault(_))));
}

#[test]
fn each_process_has_one_stripe_in_hand_and_only_rows_that_it_was_dealt() {
    let dealing = Dealing {
        dealt: 10,
        processes: 2,
    };
    let cuts = cuts(45, &[4..8, 8..23], 10, dealing, cx()).unwrap();
    let listed = cuts
        .iter()
        .map(|cut| (cut.rows.clone(), cut.owner, cut.is_kept));
    let expected = [
        (0..4, 0, false),
        (4..8, 0, true),
        (8..23, 0, true),
        (23..30, 0, false),
        (30..40, 1, false),
        (40..45, 0, false),
    ];
    assert_eq!(Vec::from_iter(listed), expected);
    let hands = [0, 1, 5, 6].map(|first| next_hand(&cuts, first, 1, 2));
    assert_eq!(hands, [Some(0..1), Some(3..5), Some(5..6), None]);
    assert_eq!(next_hand(&cuts, 0, usize::MAX, 2), Some(0..6));
}

#[test]
fn fill_that_no_disk_holds_is_refused_before_it_is_begun() {
    let folder = tempfile::tempdir().unwrap();
    let supply = Supply {
        field: field(131_071),
        shape: (1 << 26, 1 << 26),
        key: Key::of("vast", &[]),
        dealt: None,
        is_fill: true,
        rows: Box::new(|_| panic!("no row is wanted")),
    };
    let error = eliminate(supply, &in_folder(folder.path(), 1))
        .err()
        .unwrap();
    assert!(
        error.to_string().contains("needs 18014.4 TB of disk"),
        "{error}"
    );
}
