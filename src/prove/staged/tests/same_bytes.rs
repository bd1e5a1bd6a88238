//! Neither stripes, nor a folder, nor other processes change a byte of a proof.

use super::*;
use crate::claim::Claim;
use crate::formats::{OutputFormat, ReadOptions};

/// Tries each question on the next of many ways to share and to cut the matrix.
#[track_caller]
fn assert_same(a: &Matrix, questions: &[Question], heights: &[usize], turn: &mut usize) {
    for &question in questions {
        *turn += 1;
        let (processes, height) = (1 + *turn % 5, heights[*turn / 5 % heights.len()]);
        let folder = turn.is_multiple_of(3).then(|| tempfile::tempdir().unwrap());
        let found = together(processes, |_, cx| {
            let cx = (folder.iter()).fold(cx, |cx, folder| cx.with_work_dir(folder.path()));
            staged(question, a, &cx.with_stripe_rows(height))
        });
        let case = format!("{question:?} over {}, turn {turn}", a.domain());
        assert!(found == in_memory(question, a), "{case}: {:?}", found.err());
        if let (Some(folder), Ok(_)) = (folder, found) {
            assert_eq!(names(folder.path()), [""; 0], "{case}");
        }
    }
}

#[test]
fn every_claim_on_every_shape() {
    let (mut sampler, mut turn) = (Sampler::seeded(b"staged"), 0);
    for field in [
        field(2),
        field(131_071),
        named_field("GF(9)"),
        named_field("GF(2^64+13)"),
    ] {
        for (shape, rank) in [
            ((21, 21), 21),
            ((21, 21), 17),
            ((38, 14), 11),
            ((13, 70), 13),
        ] {
            let a = of_rank(&field, shape, rank, &mut sampler);
            assert_same(&a, &questions(rank), &[1, 2, 5, 16, 17, 100], &mut turn);
            turn += 1;
        }
        for shape in [(0, 0), (0, 3), (3, 0), (12, 12)] {
            let a = Matrix(uniform(&field, shape, &mut sampler).into());
            assert_same(&a, &questions(0), &[1, 3], &mut turn);
        }
    }
}

#[test]
fn an_order_of_the_columns_that_is_given_and_explicit_factors() {
    let (field, mut sampler) = (field(65_521), Sampler::seeded(b"given order"));
    let a = Matrix(uniform(&field, (19, 19), &mut sampler).into());
    let columns = permutation(19, &mut sampler);
    let moved = |row| Vec::from_iter(columns.iter().map(|&col| a.get(row, col).unwrap()));
    let moved = Matrix::from_rows(a.domain(), (0..19).map(moved)).unwrap();
    let Claim::Ldup { diagonal, .. } = cx().prove(Question::Ldup, [moved]).unwrap().claim().clone()
    else {
        panic!("the claim is the one asked for");
    };
    let claim = Claim::Ldup { columns, diagonal };
    let found = together(3, |_, cx| {
        staged(claim.clone(), &a, &cx.with_stripe_rows(4))
    });
    assert!(found.is_ok() && found == in_memory(claim, &a));

    let explicit = Request::from(Question::Rank).with_factors();
    let alone = Context::new().with_stripe_rows(4);
    assert_eq!(
        staged(explicit.clone(), &a, &alone).ok(),
        in_memory(explicit.clone(), &a).ok()
    );
    assert!(alone.take_warnings()[0].contains("in memory"));
    let refused = together(2, |_, cx| staged(explicit.clone(), &a, &cx));
    assert!(refused.unwrap_err().contains("one process"));
}

#[test]
fn a_sparse_matrix_hands_its_dense_remainder_to_the_stripes() {
    let (mut sampler, mut turn) = (Sampler::seeded(b"remainders"), 0);
    for (p, shape, per_row) in [
        (42_013, (1500, 1500), 5),
        (42_013, (1400, 1600), 5),
        (2, (5000, 5000), 7),
    ] {
        let a = sparse(field(p).domain(), shape, per_row, &mut sampler);
        let kinds = [
            Question::default_for(shape.0, shape.1),
            Question::RankProfileMatrix,
        ];
        assert_same(&a, &kinds, &[50, 130], &mut turn);
        for question in kinds {
            let folder = tempfile::tempdir().unwrap();
            let cx = Context::new()
                .with_work_dir(folder.path())
                .with_stripe_rows(50);
            leave_work(question, (&a).into(), &cx);
            let (stripes, whole) = (stripes(folder.path()), format!("-{}.stripe", shape.0));
            assert!(stripes.len() > 1, "{question:?} modulo {p}");
            assert!(
                !stripes.iter().any(|name| name.ends_with(&whole)),
                "{question:?} modulo {p}"
            );
        }
    }
}

#[test]
fn over_q_the_primes_are_dealt() {
    let (mut sampler, mut turn) = (Sampler::seeded(b"primes"), 0);
    let mut draw = |bound: u64| sampler.below(bound) as i64;
    let matrices = [
        over_q((40, 40), |_, _| (draw(200) - 100).into()),
        over_q((14, 14), |_, col| fraction(draw(9) - 4, col as u64 + 1)),
        over_q((9, 17), |row, col| (row * col % 4).into()),
        over_q((16, 16), |_, _| {
            Number::from_le_bytes(&[0; 90].map(|_| draw(256) as u8))
        }),
    ];
    for a in matrices {
        assert_same(&a, &questions(4), &[0, 3], &mut turn);
        turn += 1;
    }
}

#[test]
fn over_q_a_matrix_that_does_not_fit_stays_on_disk() {
    let mut sampler = Sampler::seeded(b"spooled rationals");
    let mut draw = |bound: u64| sampler.below(bound) as i64;
    // Each has too many entries to be held in the memory below.
    let cases = [
        (
            over_q((230, 230), |_, _| (draw(3) - 1).into()),
            Question::Determinant,
            1,
        ),
        (
            over_q((1500, 60), |row, col| {
                fraction(draw(7) * (col as i64 % 5), row as u64 + 1)
            }),
            Question::ColumnProfile,
            2,
        ),
        (
            over_q((330, 330), |row, col| {
                fraction(
                    draw(2) * i64::from(row <= col) + i64::from(row == col),
                    1 + row as u64 % 3,
                )
            }),
            Question::Determinant,
            2,
        ),
    ];
    for (a, question, processes) in cases {
        let folder = tempfile::tempdir().unwrap();
        let memory = 3 << 20;
        let found = together(processes, |_, cx| {
            staged(
                question,
                &a,
                &cx.with_work_dir(folder.path()).with_memory(memory),
            )
        });
        assert!(
            found.is_ok() && found == in_memory(question, &a),
            "{question:?}: {:?}",
            found.err()
        );
        assert_eq!(names(folder.path()), [""; 0]);
    }
}

#[test]
fn every_layout_of_a_file_is_read_in_less_memory_than_it_holds() {
    let (field, mut sampler) = (field((1 << 61) - 1), Sampler::seeded(b"layouts"));
    let ((rows, cols), folder) = ((4000, 70), tempfile::tempdir().unwrap());
    let a = of_rank(&field, (rows, cols), 66, &mut sampler);
    let entry = |row, col| a.get(row, col).unwrap();
    let by_columns = || (0..cols).flat_map(|col| (0..rows).map(move |row| (row, col)));
    let array = String::from_iter(by_columns().map(|(row, col)| format!("{}\n", entry(row, col))));
    let triple = |(row, col)| format!("{} {} {}\n", row + 1, col + 1, entry(row, col));
    let texts = [
        (
            "array.mtx",
            format!("%%MatrixMarket matrix array integer general\n{rows} {cols}\n{array}"),
        ),
        (
            "a.sms",
            format!(
                "{rows} {cols} M\n{}0 0 0\n",
                String::from_iter(by_columns().map(triple))
            ),
        ),
    ];
    (texts.iter()).for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    for name in ["a.bin", "a.npy", "a.csv"] {
        let (format, path) = (
            OutputFormat::from_path(name).unwrap(),
            folder.path().join(name),
        );
        cx().write(&a, format, name, fs::File::create(path).unwrap())
            .unwrap();
    }
    let expected = in_memory(Question::Rank, &a);
    for (name, processes) in [
        ("array.mtx", 1),
        ("a.sms", 2),
        ("a.bin", 3),
        ("a.npy", 2),
        ("a.csv", 2),
    ] {
        let prove = |cx: Context| {
            let cx = cx.with_memory(8 * (rows * cols) as u64 - 1);
            let file = cx.open(folder.path().join(name), &ReadOptions::default())?;
            let proof = cx
                .stage(file.into_source(a.domain())?)?
                .prove(Question::Rank, |_| Ok::<_, Error>(()))?;
            Ok(proof.as_bytes().to_vec())
        };
        let found = together(processes, |_, cx| {
            prove(cx.with_work_dir(folder.path().join("work")))
        });
        assert!(found == expected, "{name}: {:?}", found.err());
        let refusal = together(1, |_, cx| prove(cx)).unwrap_err();
        assert!(
            refusal.contains("--work-dir") && refusal.contains("disk"),
            "{refusal}"
        );
    }
}
