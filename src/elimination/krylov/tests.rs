//! Characteristic polynomials against planted ones.

use super::*;
use crate::field::Sampler;
use crate::matrix::Factorization;
use crate::testing::*;

/// Block triangular, with companion matrices of these monic polynomials, and its polynomial. If it
/// is `mixed`, it is then conjugated by random row operations.
fn planted_blocks(
    field: &Field,
    tails: &[Vec<u64>],
    mixed: bool,
    sampler: &mut Sampler,
) -> (Dense, Vec<u64>) {
    let (limbs, size) = (field.limbs(), tails.concat().len() / field.limbs());
    let (mut a, mut product) = (
        Dense::zeros(field, size, size, cx()).unwrap(),
        field.one().to_vec(),
    );
    for tail in tails {
        let (first, degree) = (product.len() / limbs - 1, tail.len() / limbs);
        let mut next = [vec![0; tail.len()], product.clone()].concat();
        for (t, coefficient) in tail.chunks(limbs).enumerate() {
            a.write(first + t, first + degree - 1, &negated(field, coefficient));
            field.add_multiple(
                &mut next[t * limbs..][..product.len()],
                coefficient,
                &product,
            );
        }
        (first + 1..first + degree).for_each(|row| a.write(row, row - 1, field.one()));
        product = next;
    }
    if mixed {
        let (change, _) = planted(field, (size, size), size, sampler);
        let factors = crate::elimination::Revealed::of_dense(change.clone(), cx()).unwrap();
        let solved = factors
            .solve(a.times(&change, cx()).unwrap(), cx())
            .unwrap();
        a = solved.spread(&factors.pivots().cols, size, cx()).unwrap();
    }
    (a, product)
}

fn assert_planted(field: &Field, tails: &[Vec<u64>], sampler: &mut Sampler) {
    for mixed in [false, true] {
        let (a, expected) = planted_blocks(field, tails, mixed, sampler);
        let basis = Krylov::new(Residues::Sparse(field.clone(), to_sparse(&a)), cx()).unwrap();
        let found = basis.characteristic_polynomial(cx()).unwrap();
        assert!(
            found.vector() == expected,
            "{field}, {} blocks, mixed: {mixed}",
            tails.len()
        );
        let b = uniform(field, (a.rows(), 3), sampler);
        assert_eq!(
            basis
                .times(&basis.solve(b.clone(), cx()).unwrap(), cx())
                .unwrap(),
            b
        );
    }
}

fn random_tail(field: &Field, degree: usize, sampler: &mut Sampler) -> Vec<u64> {
    let mut tail = field.zeros(degree);
    sampler.fill(field, &mut tail);
    tail
}

#[test]
fn repeated_and_distinct_blocks_over_every_field() {
    let mut sampler = Sampler::seeded(b"krylov");
    for field in all_fields() {
        let [one, three, long] = [1, 3, 21].map(|degree| random_tail(&field, degree, &mut sampler));
        let nilpotent = [5, 1, 18, 2].map(|degree| field.zeros(degree));
        for tails in [
            &[][..],
            std::slice::from_ref(&long),
            &vec![one.clone(); 9],
            &nilpotent,
            &[three.clone(), one, long.clone(), three],
        ] {
            assert_planted(&field, tails, &mut sampler);
        }
    }
}

#[test]
fn long_chains_among_more_short_ones_than_a_batch_holds() {
    let mut sampler = Sampler::seeded(b"batches");
    for field in [2, 3, 131_071].map(field) {
        let [one, two, long] = [1, 2, 270].map(|degree| random_tail(&field, degree, &mut sampler));
        let tails = [
            vec![one; 150],
            vec![long],
            vec![two; 70],
            vec![field.zeros(40); 2],
        ]
        .concat();
        assert_planted(&field, &tails, &mut sampler);
    }
}
