//! Block Wiedemann against elimination.

use super::*;
use crate::elimination::Revealed;
use crate::field::Sampler;
use crate::matrix::Factorization;
use crate::testing::*;

fn assert_agrees(a: &Dense) {
    let field = a.field();
    let pivots = Revealed::of_dense(a.clone(), cx())
        .unwrap()
        .pivots()
        .clone();
    let expected = pivots.determinant(field, a.rows(), cx()).unwrap();
    let matrix = BlackBox {
        field: field.clone(),
        a: to_sparse(a),
        seed: Vec::new(),
    };
    assert_eq!(
        matrix.determinant(cx()).unwrap().as_ref(),
        Some(&expected),
        "{a:?}"
    );
    match matrix.decide(cx()).unwrap() {
        Outcome::Singular(v) => assert!(!v.is_zero() && a.times(&v, cx()).unwrap().is_zero()),
        Outcome::Invertible(witness) => {
            assert_eq!(witness.determinant(cx()).unwrap(), expected, "{a:?}");
            // It takes several passes where a block has fewer lanes than that.
            let e = Overfield::find(field, field.overfield_degree());
            let lambda = uniform(field, (1, e.degree()), &mut Sampler::seeded(b"lambda"));
            witness.resolve(&e, &e.member(&lambda, 0), cx()).unwrap();
        }
        Outcome::Undecided(_) => panic!("{a:?}"),
    }
}

/// Of this rank, with a few entries a row.
fn sparse_of_rank(field: &Field, size: usize, rank: usize, sampler: &mut Sampler) -> Dense {
    let mut triangle = || {
        let is_kept = |row, col, coins: &mut Sampler| {
            col < rank && (row == col || col < row && coins.below(size as u64) < 4)
        };
        let lower = patterned(field, (size, size), sampler, is_kept);
        lower
            .gather_rows(permutation(size, sampler).into_iter(), cx())
            .unwrap()
    };
    triangle().times(&transposed(&triangle()), cx()).unwrap()
}

#[test]
fn invertible_and_singular_matrices_over_every_field() {
    let mut sampler = Sampler::seeded(b"wiedemann");
    for field in all_fields() {
        for (size, rank) in [(1, 1), (1, 0), (5, 5), (43, 43), (43, 42), (30, 12)] {
            assert_agrees(&sparse_of_rank(&field, size, rank, &mut sampler));
        }
    }
}

#[test]
fn blocks_of_the_full_width() {
    let mut sampler = Sampler::seeded(b"wide");
    for (name, size) in [
        ("2", 1030),
        ("251", 520),
        ("65521", 270),
        ("131071", 150),
        ("2^61-1", 90),
        ("4", 1030),
        ("2^8", 520),
        ("2^17", 130),
    ] {
        let field = named_field(name);
        assert_eq!(
            Trial::width_for(&field, size),
            Trial::width_for(&field, usize::MAX)
        );
        for rank in [size, size - 3] {
            assert_agrees(&sparse_of_rank(&field, size, rank, &mut sampler));
        }
    }
}

#[test]
fn matrices_with_many_invariant_factors_over_the_least_fields() {
    let patterns: [fn(usize, usize) -> bool; 5] = [
        |_, _| false,
        |row, col| row == col,
        |row, col| row + 1 == col,
        |row, col| row ^ 1 == col,
        |row, col| (row ^ col).count_ones() == 1,
    ];
    for field in [2, 3].map(field) {
        for (size, pattern) in [2, 8, 32, 128]
            .into_iter()
            .flat_map(|size| patterns.map(|pattern| (size, pattern)))
        {
            assert_agrees(&matrix_of(&field, (size, size), |row, col| {
                vec![pattern(row, col).into()]
            }));
        }
    }
}
