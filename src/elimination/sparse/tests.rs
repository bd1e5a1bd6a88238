//! The sparse elimination against the schoolbook one, on seeded matrices of many patterns.

use super::check::swept;
use super::*;
use crate::elimination::dense::schoolbook;
use crate::matrix::Dense;
use crate::testing::{edge_fields, planted};

const TUNINGS: [Tuning; 3] = [
    Tuning {
        least_sample: 1,
        dense_speed: 0.0,
    },
    Tuning {
        least_sample: 2,
        dense_speed: 0.5,
    },
    Tuning {
        least_sample: 1,
        dense_speed: 1e9,
    },
];

/// Random non-zero values where `pattern` says so.
fn patterned(
    field: Field,
    (rows, cols): (usize, usize),
    sampler: &mut Sampler,
    mut pattern: impl FnMut(usize, usize, &mut Sampler) -> bool,
) -> Dense {
    Dense::from_rows(field, rows, cols, |row, entries| {
        for (col, entry) in entries.iter_mut().enumerate() {
            *entry = u64::from(pattern(row, col, sampler)) * sampler.non_zero(field);
        }
    })
}

fn scattered(field: Field, shape: (usize, usize), per_row: u64, sampler: &mut Sampler) -> Dense {
    patterned(field, shape, sampler, |_, _, sampler| {
        sampler.below(shape.1 as u64) < per_row
    })
}

fn shuffled(a: &Dense, sampler: &mut Sampler) -> Dense {
    let mut shuffle = |a: &Dense| {
        a.gather_rows(sampler.permutation(a.rows()).into_iter())
            .transposed()
    };
    let once = shuffle(a);
    shuffle(&once)
}

fn examples(field: Field, sampler: &mut Sampler) -> Vec<Dense> {
    let mut examples = Vec::new();
    for shape in [
        (0, 0),
        (0, 3),
        (3, 0),
        (1, 1),
        (9, 9),
        (40, 40),
        (60, 15),
        (15, 60),
    ] {
        examples.extend([0, 1, 3, 6].map(|per_row| scattered(field, shape, per_row, sampler)));
    }
    for (rows, inner, cols) in [(50, 20, 50), (70, 30, 40), (30, 25, 70)] {
        let left = scattered(field, (rows, inner), 2, sampler);
        examples.push(left.times(&scattered(field, (inner, cols), 5, sampler)));
    }
    examples.extend([1, 7, 20].map(|rank| planted(field, (20, 20), rank, sampler).0));
    let patterns: [fn(usize, usize) -> bool; 6] = [
        |i, j| i.abs_diff(j) <= 1,
        |i, j| i.abs_diff(j) == 1,
        |i, j| i.abs_diff(j) <= 3,
        |i, j| i / 4 == j / 4,
        |i, j| i == j || i == 0 || j == 0,
        |i, j| (i / 6).abs_diff(j / 6) + (i % 6).abs_diff(j % 6) <= 1,
    ];
    for pattern in patterns {
        let a = patterned(field, (48, 48), sampler, |i, j, _| pattern(i, j));
        examples.extend([shuffled(&a, sampler), a]);
    }
    examples
}

fn identity(field: Field, size: usize) -> Dense {
    Dense::from_rows(field, size, size, |row, entries| {
        entries.fill(0);
        entries[row] = 1;
    })
}

fn assert_factors(a: &Dense, factors: &Factors, sampler: &mut Sampler) {
    let (field, pivots) = (a.field(), factors.pivots());
    let rank = pivots.rank();
    assert_eq!(rank, schoolbook::eliminate(a).rank, "{a:?}");
    let minor = a.gather_rows(pivots.rows.iter().copied()).transposed();
    let minor = minor.gather_rows(pivots.cols.iter().copied()).transposed();
    let expected = schoolbook::eliminate(&minor);
    assert!(expected.cols.is_sorted() && expected.rank == rank, "{a:?}");
    assert!(
        (0..rank).all(|t| pivots.diagonal[t] == expected.lu.get(t, t)),
        "{a:?}"
    );

    for size in [0, rank / 3, rank.saturating_sub(2), rank] {
        let b = Dense::random(field, size, 3, sampler);
        assert_eq!(
            minor.gather(0..size, 0..size).times(&factors.solve(&b)),
            b,
            "{a:?}"
        );
    }

    let mut free = Dense::random(field, a.cols(), field.lanes(), sampler);
    let zeros = Dense::zeros(field, rank, field.lanes());
    free.scatter_rows(pivots.cols.iter().copied(), &zeros);
    let mut v = free.clone();
    factors.complete_kernel(&mut v);
    assert!(a.times(&v).is_zero(), "{a:?}");
    v.scatter_rows(pivots.cols.iter().copied(), &zeros);
    assert_eq!(v, free, "{a:?}");

    if (rank, rank) == (a.rows(), a.cols()) {
        let lower = swept(factors.lower_sweep(rank), &identity(field, rank));
        let mut upper = swept(factors.upper_sweep(rank), &identity(field, rank));
        upper.scale_rows(&pivots.diagonal);
        assert_eq!(lower.transposed_times(&upper), minor, "{a:?}");
    }
}

#[test]
fn the_factors_agree_with_schoolbook_elimination() {
    let mut sampler = Sampler::seeded(b"sparse elimination");
    for field in edge_fields() {
        for a in examples(field, &mut sampler) {
            for tuning in TUNINGS {
                let factors = eliminate_with(field, Sparse::from_dense(&a), tuning);
                let factors = factors.unwrap_or_else(|error| panic!("{error}: {tuning:?} {a:?}"));
                assert_factors(&a, &factors, &mut sampler);
            }
        }
    }
}
