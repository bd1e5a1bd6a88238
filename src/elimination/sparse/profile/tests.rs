//! The sparse factors against the dense ones, through the bytes that the provers send.

use super::factors::Echelon;
use super::*;
use crate::elimination::Revealed;
use crate::field::{Arithmetic, Sampler};
use crate::matrix::{Dense, Factorization, Values};
use crate::protocol::Shape;
use crate::testing::*;

const SINGLY: Tuning = Tuning {
    least_height: 3,
    most_height: 3,
    batch_cost: 1 << 40,
    moving_cost: 0,
    block_rows: 4,
    block_sparsity: 4,
    patience: 1 << 20,
};
/// Batches that grow and shrink.
const IN_BATCHES: Tuning = Tuning {
    least_height: 2,
    most_height: 8,
    batch_cost: 0,
    ..SINGLY
};
const SKIPPING: Tuning = Tuning {
    patience: 0,
    ..IN_BATCHES
};
const SIFTING: Tuning = Tuning {
    patience: 0,
    ..SINGLY
};

/// The messages of every claim that the factors serve, and the multipliers that `triangular` needs.
fn proofs(factors: &dyn InMemory, field: &Field, shape: Shape) -> (Vec<u8>, Vec<Vec<u64>>) {
    let (below, rows) = (
        factors.multipliers_below(cx()).unwrap(),
        &factors.pivots().rows,
    );
    let shares = (rows.iter().zip(below.iter())).filter(|(row, _)| !rows.contains(&(*row + 1)));
    (
        messages(factors, field, shape),
        shares.map(|(_, share)| share.to_vec()).collect(),
    )
}

fn factored(a: &Dense, tuning: Tuning) -> Echelon {
    let reduction = Reduction::new(a.field(), to_sparse(a), tuning, cx());
    reduction.unwrap().finish().unwrap()
}

/// Checks the elimination of the rows and that of the columns, and returns the first.
#[track_caller]
fn assert_agrees(a: &Dense, tuning: Tuning) -> Echelon {
    let (field, shape) = (a.field(), (a.rows(), a.cols()));
    let dense = Revealed::of_dense(a.clone(), cx()).unwrap();
    let expected = proofs(&dense, field, shape);
    let of_rows = factored(a, tuning);
    let of_columns = Transposed::new(factored(&transposed(a), tuning), tuning, cx()).unwrap();
    for sparse in [&of_rows as &dyn InMemory, &of_columns] {
        assert_eq!(sparse.pivots(), dense.pivots(), "{tuning:?} {a:?}");
        assert!(proofs(sparse, field, shape) == expected, "{tuning:?} {a:?}");
    }
    of_rows
}

/// Has about `per_row` entries in each row, of which every third is a multiple of an earlier one.
fn scattered(field: &Field, shape: Shape, per_row: u64, sampler: &mut Sampler) -> Dense {
    let mut a = patterned(field, shape, sampler, |_, _, sampler| {
        sampler.below(shape.1 as u64) < per_row
    });
    let mut vector = field.zeros(shape.1);
    for row in (2..shape.0).step_by(3) {
        a.read_row(sampler.below(row as u64) as usize, &mut vector);
        field.scale(&mut vector, &non_zero(field, sampler));
        a.write_row(row, &vector);
    }
    a
}

#[test]
fn sparse_and_dense_proofs_are_the_same_over_every_field() {
    let mut sampler = Sampler::seeded(b"sparse profiles");
    let (mut blocks, mut skipped) = (0, 0);
    for field in all_fields() {
        let band = patterned(&field, (14, 14), &mut sampler, |row, col, _| {
            row.abs_diff(col) < 5
        });
        let cases = [
            (scattered(&field, (13, 10), 3, &mut sampler), SINGLY),
            (band, IN_BATCHES),
            (planted(&field, (24, 11), 7, &mut sampler).0, SKIPPING),
        ];
        for (a, tuning) in cases {
            let factors = assert_agrees(&a, tuning);
            blocks += factors.blocks.len();
            skipped += factors.is_skipped.iter().filter(|&&row| row).count();
        }
    }
    assert!(
        blocks > 20 && skipped > 20,
        "{blocks} blocks, {skipped} skipped"
    );
}

#[test]
fn every_shape_and_density_agrees() {
    let mut sampler = Sampler::seeded(b"shapes of profiles");
    for (case, tuning) in [SINGLY, IN_BATCHES, SKIPPING, SIFTING]
        .repeat(9)
        .into_iter()
        .enumerate()
    {
        let field = field([2, 42_013, (1 << 61) - 1][case % 3]);
        let shape = (sampler.below(20) as usize, sampler.below(20) as usize);
        let per_row = sampler.below(6);
        assert_agrees(&scattered(&field, shape, per_row, &mut sampler), tuning);
    }
    for shape in [(0, 0), (0, 3), (3, 0)] {
        assert_agrees(&uniform(&field(7), shape, &mut sampler), SKIPPING);
    }
}

#[test]
fn a_kernel_vector_follows_the_pivots_of_a_filtration() {
    // Triangles by their edges, the latest edge first: most pivots are in a column of their own.
    const POINTS: usize = 9;
    let mut sampler = Sampler::seeded(b"a filtration");
    let order = permutation(POINTS * POINTS, &mut sampler);
    let edge = |a: usize, b: usize| order[a * POINTS + b];
    let pairs = (0..POINTS).flat_map(|b| (0..b).map(move |a| (a, b)));
    let corners = pairs.flat_map(|(a, b)| (b + 1..POINTS).map(move |c| (a, b, c)));
    let mut triangles =
        Vec::from_iter(corners.map(|(a, b, c)| [edge(b, c), edge(a, c), edge(a, b)]));
    triangles.sort_by_key(|sides| std::cmp::Reverse(sides.iter().min().copied()));
    let field = field(42_013);
    let mut a = Dense::zeros(&field, triangles.len(), order.len(), cx()).unwrap();
    for (row, sides) in triangles.iter().enumerate() {
        (sides.iter().zip([1, 42_012, 1])).for_each(|(&col, sign)| a.write(row, col, &[sign]));
    }
    let factors = assert_agrees(&a, SIFTING);
    let ends_a_skipped_run = |&&row: &&usize| row > 0 && factors.is_skipped[row - 1];
    assert!(
        factors
            .pivots
            .rows
            .iter()
            .filter(ends_a_skipped_run)
            .count()
            > 5
    );
}

#[test]
fn a_matrix_that_fills_in_at_once_is_eliminated_as_a_dense_one() {
    let (field, mut sampler) = (field(42_013), Sampler::seeded(b"early fill"));
    for shape in [(50, 44), (44, 50)] {
        let a = uniform(&field, shape, &mut sampler);
        let mut reduction = Reduction::new(&field, to_sparse(&a), IN_BATCHES, cx()).unwrap();
        while !reduction.has_filled_in_early() {
            assert!(!reduction.is_done());
            reduction.advance().unwrap();
        }
        let factors = race(
            &field,
            to_sparse(&a),
            Expecting::AnyProfile,
            Fill::IsHeld,
            IN_BATCHES,
            cx(),
        )
        .unwrap();
        assert_eq!(
            factors.pivots(),
            Revealed::of_dense(a, cx()).unwrap().pivots()
        );
    }
}

#[test]
fn panels_wider_than_a_word_agree() {
    let mut sampler = Sampler::seeded(b"wide panels");
    let tuning = Tuning {
        least_height: 10,
        most_height: 80,
        ..IN_BATCHES
    };
    for field in [field(2), field(42_013), named_field("GF(4)")] {
        let (a, ones) = planted(&field, (200, 140), 130, &mut sampler);
        let factors = factored(&a, tuning);
        assert_eq!(Vec::from_iter(factors.pivots.positions()), ones);
        assert!(!factors.blocks.is_empty());
    }
}

#[test]
fn the_columns_win_the_race_where_the_rows_fill_in() {
    // Each row has the pivot's column of the row before, whose full tail it then inherits. The
    // columns have nothing to reduce, but for those of the tail, which are copies of one another.
    let (field, side) = (field(42_013), 2500);
    let mut a = Sparse::new(&field, side, cx()).unwrap();
    for row in 0..side {
        let cols = match row {
            0 => Vec::from_iter([0].into_iter().chain(side / 2..side)),
            _ if row < side / 2 => vec![row - 1, row],
            _ => vec![],
        };
        cols.into_iter().for_each(|col| a.push(col, &[1]).unwrap());
        a.end_row().unwrap();
    }
    let cx = Context::new().with_memory(3 << 20);
    let tuning = Tuning::of(&field);
    let by_rows_alone = race(
        &field,
        a.clone(),
        Expecting::LeadingRows,
        Fill::IsHeld,
        tuning,
        &cx,
    );
    assert!(matches!(by_rows_alone, Err(Error::Limit(_))));
    let factors = race(&field, a, Expecting::AnyProfile, Fill::IsHeld, tuning, &cx).unwrap();
    assert!(
        factors
            .pivots()
            .positions()
            .eq((0..side / 2).map(|t| (t, t)))
    );
}

#[test]
fn a_wrong_pivot_fails_the_test_of_the_factors() {
    let (field, mut sampler) = (field(251), Sampler::seeded(b"faulty profiles"));
    let a = planted(&field, (8, 7), 5, &mut sampler).0;
    for t in 0..5 {
        let mut factors = factored(&a, SINGLY);
        let wrong = plus(&field, &factors.pivots.diagonal[t], field.one());
        factors.pivots.diagonal.set(t, &wrong).unwrap();
        assert!(matches!(
            factors.check(&mut sampler, cx()),
            Err(Error::Fault(_))
        ));
    }
}

#[test]
fn the_rows_may_be_handed_over_to_the_stripes_anywhere() {
    let mut sampler = Sampler::seeded(b"handover");
    let site = Context::new().with_stripe_rows(3);
    let site = &site.at(site.new_site().unwrap());
    let fields = [
        field(2),
        field(42_013),
        named_field("GF(9)"),
        named_field("GF(2^64+13)"),
    ];
    for (field, tuning) in fields
        .iter()
        .flat_map(|field| [SINGLY, SKIPPING].map(|tuning| (field, tuning)))
    {
        let matrices = [
            scattered(field, (24, 19), 3, &mut sampler),
            planted(field, (15, 15), 15, &mut sampler).0,
            planted(field, (30, 12), 7, &mut sampler).0,
            uniform(field, (11, 14), &mut sampler),
        ];
        for a in matrices {
            let shape = (a.rows(), a.cols());
            let expected = messages(&Revealed::of_dense(a.clone(), cx()).unwrap(), field, shape);
            for steps in 0..4 {
                let mut rows = Reduction::new(field, to_sparse(&a), tuning, site).unwrap();
                (0..steps).for_each(|_| rows.advance().unwrap());
                let factors = HandedOver::new(rows.stop().unwrap(), Key::of("", &[]), tuning, site);
                assert!(
                    messages(&factors.unwrap(), field, shape) == expected,
                    "{steps} {a:?}"
                );
            }
        }
    }
}
