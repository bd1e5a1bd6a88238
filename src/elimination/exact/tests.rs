use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::*;
use crate::claim::{Claim, Question};
use crate::field::Sampler;
use crate::matrix::{Numbers, Residues, Rows, Sparse};
use crate::testing::{cx, prime};

/// One order for Bareiss's elimination, and one for lifting or primes alone.
const ORDERS: [usize; 2] = [5, BAREISS_ORDER + 4];

fn matrix(n: usize, mut entry: impl FnMut(usize, usize) -> RBig) -> Sparse<Numbers> {
    let mut a = Sparse::rational(n, cx()).unwrap();
    for row in 0..n {
        let entries = (0..n).map(|col| (col, Number::from_ratio(entry(row, col))));
        entries
            .filter(|(_, x)| !x.is_zero())
            .for_each(|(col, x)| a.push_number(col, x).unwrap());
        a.end_row().unwrap();
    }
    a
}

fn signed(bits: usize, sampler: &mut Sampler) -> IBig {
    let words = (0..bits.div_ceil(32)).fold(IBig::ZERO, |x, _| (x << 32) + sampler.below(1 << 32));
    (words >> (bits.wrapping_neg() % 32)) - (IBig::ONE << (bits - 1))
}

/// L·diag(`diagonal`)·U, with L and U unit triangular and entries of `bits` bits.
fn planted(diagonal: &[IBig], bits: usize, sampler: &mut Sampler) -> Sparse<Numbers> {
    let n = diagonal.len();
    let mut triangle = || -> Vec<Vec<IBig>> {
        let mut row = |i| {
            (0..i)
                .map(|_| signed(bits, sampler))
                .chain([IBig::ONE])
                .collect()
        };
        (0..n).map(&mut row).collect()
    };
    let (lower, upper) = (triangle(), triangle());
    matrix(n, |i, j| {
        let terms = (0..=i.min(j)).map(|t| &lower[i][t] * &diagonal[t] * &upper[j][t]);
        terms.sum::<IBig>().into()
    })
}

fn with_determinant(value: &IBig, n: usize, sampler: &mut Sampler) -> Sparse<Numbers> {
    let mut diagonal = vec![IBig::ONE; n];
    diagonal[n - 1] = value.clone();
    planted(&diagonal, 8, sampler)
}

/// Plays the prover, who knows the residues of `truth`. Returns the search and its refutations.
fn confirm<'a>(
    a: &'a Sparse<Numbers>,
    truth: &Number,
    cx: &'a Context,
) -> (DeterminantSearch<'a>, usize) {
    let mut search = DeterminantSearch::new(Rationals::Held(a), cx).unwrap();
    let mut drawn = ((1 << 61)..).filter_map(PrimeField::new);
    for refutations in 0..10 {
        let candidate = search.candidate().unwrap();
        if candidate == *truth {
            return (search, refutations);
        }
        let field = drawn
            .find(|&field| candidate.residue(field) != truth.residue(field))
            .unwrap();
        search.refute(field, truth.residue(field).unwrap());
    }
    panic!("the search does not come to {truth}");
}

/// How many primes the search takes to reach `truth` unaided.
fn primes_for(a: &Sparse<Numbers>, truth: impl Into<RBig>) -> usize {
    let one_thread = Context::new().with_threads(1);
    let (search, refutations) = confirm(a, &Number::from_ratio(truth.into()), &one_thread);
    assert_eq!(refutations, 0);
    search.known.primes().count()
}

/// Of a matrix of integers.
fn by_bareiss(a: &Sparse<Numbers>) -> IBig {
    let integers = Integers::new(Rationals::Held(a), cx()).unwrap();
    let determinant = integers.unscale(bareiss::determinant(&integers, cx()).unwrap());
    determinant.to_ratio().into_parts().0
}

/// The product of the first primes of every size that the search may choose.
fn first_primes(count: usize) -> IBig {
    let of_size = |bits| {
        let mut primes = Primes::of_bits(bits);
        (0..count).map(move |_| IBig::from(primes.take().modulus()))
    };
    [24, 31, 56, 57, 58].into_iter().flat_map(of_size).product()
}

#[test]
fn small_cases_have_their_known_values() {
    let two_by_two = |entries: [i64; 4]| matrix(2, |i, j| entries[2 * i + j].into());
    primes_for(&matrix(0, |_, _| RBig::ZERO), 1);
    primes_for(&matrix(1, |_, _| i64::MIN.into()), i64::MIN);
    primes_for(
        &two_by_two([1 << 26, 1, 1, 1 << 26]),
        4_503_599_627_370_495i64,
    );
    primes_for(&two_by_two([(1 << 53) + 1, 1 << 53, 1, 1]), 1);
    primes_for(
        &two_by_two([1, 1 << 40, (1 << 40) + 1, 0]),
        -(1i128 << 80) - (1 << 40),
    );
}

#[test]
fn random_matrices_agree_with_bareiss_and_bareiss_with_a_prime() {
    let sampler = &mut Sampler::seeded(b"exact");
    let check = prime((1 << 61) - 1);
    for (n, bits) in [
        (3, 900),
        (9, 70),
        (17, 2),
        (17, 500),
        (24, 50),
        (24, 64),
        (30, 200),
        (70, 7),
    ] {
        for one_in in [1, 3] {
            let a = matrix(n, |i, j| match sampler.below(one_in) {
                0 => signed(bits, sampler).into(),
                _ => u8::from((i + 1) % n == j).into(),
            });
            let truth = by_bareiss(&a);
            let residues = a.residues(check, cx()).unwrap().unwrap();
            let factors = factor(Residues::Sparse(check.into(), residues), cx()).unwrap();
            let residue = factors
                .pivots()
                .determinant(&check.into(), n, cx())
                .unwrap()[0];
            assert_eq!(check.reduce_integer(&truth), residue, "{n}, {bits} bits");
            confirm(&a, &Number::from_integer(truth), cx());
        }
    }
}

#[test]
fn lifting_leaves_few_primes_of_work() {
    let sampler = &mut Sampler::seeded(b"divisor");
    for (n, bits) in [(60, 8), (20, 31), (20, 33), (20, 63), (20, 117), (24, 300)] {
        let a = matrix(n, |_, j| {
            signed(if j % 5 == 0 { 3 } else { bits }, sampler).into()
        });
        assert!(primes_for(&a, by_bareiss(&a)) <= 3, "{n}, {bits} bits");
    }
}

#[test]
fn lifting_is_right_on_both_sides_of_the_limit_for_short_entries() {
    let (n, sampler) = (ORDERS[1], &mut Sampler::seeded(b"row sums"));
    // Entries of one sign make the residuals as large as they get.
    for row_sum in [1 << 30, (1 << 30) + 1, 1 << 33] {
        let mut left = 0;
        let a = matrix(n, |i, j| {
            left = if j == 0 { row_sum } else { left };
            let entry = if j == n - 1 {
                left
            } else {
                sampler.below(row_sum / n as u64)
            };
            left -= entry;
            (entry as i64 * [1, -1][i % 2]).into()
        });
        assert!(primes_for(&a, by_bareiss(&a)) <= 3, "{row_sum}");
    }
}

#[test]
fn a_zero_or_short_determinant_takes_few_primes() {
    let sampler = &mut Sampler::seeded(b"short");
    for n in ORDERS {
        for last in [0, 1, -1, 1000] {
            let mut diagonal = vec![IBig::ONE; n];
            diagonal[n - 1] = last.into();
            assert!(primes_for(&planted(&diagonal, 300, sampler), last) <= 2);
        }
        let zero_row = matrix(n, |i, _| (signed(99, sampler) * u8::from(i != 2)).into());
        assert_eq!(primes_for(&zero_row, 0), 1);
    }
}

#[test]
fn primes_overtake_the_lifting_of_a_long_solution() {
    let (n, corner) = (400, (1i128 << 70) + 1);
    let a = matrix(n, |i, j| match (i, j.wrapping_sub(i)) {
        (0, 0) => corner.into(),
        (_, 0) => RBig::ONE,
        (_, 1) => (1i64 << 62).into(),
        _ => RBig::ZERO,
    });
    assert_eq!(primes_for(&a, corner), 4);
}

#[test]
fn a_determinant_that_fools_the_first_primes_comes_out_right() {
    let sampler = &mut Sampler::seeded(b"fooled");
    for (n, count, offset) in ORDERS
        .into_iter()
        .flat_map(|n| [(n, 2, 0), (n, 2, 1), (n, 12, 0), (n, 12, 1), (n, 7, -1)])
    {
        let truth = first_primes(count) + offset;
        let a = with_determinant(&truth, n, sampler);
        let (_, refutations) = confirm(&a, &Number::from_integer(truth), cx());
        assert!(
            (1..=4).contains(&refutations),
            "{n}, {count}, {offset}: {refutations}"
        );
    }
}

#[test]
fn such_a_determinant_is_proved_and_verified() {
    let sampler = &mut Sampler::seeded(b"proved");
    for offset in [0, 1] {
        let truth = first_primes(4) + offset;
        let a = crate::Matrix(Rows::Rationals(with_determinant(
            &truth, ORDERS[1], sampler,
        )));
        let proof = crate::prove(Question::Determinant, [a.clone()]).unwrap();
        let claim = Claim::Determinant(Number::from_integer(truth));
        assert_eq!(crate::verify(&proof, [&a]).unwrap(), &claim);
    }
}

#[test]
fn many_invariant_factors_are_remaindered() {
    let sampler = &mut Sampler::seeded(b"invariant");
    let diagonal: Vec<IBig> = (0..40).map(|t| IBig::from(-6).pow(t)).collect();
    let truth: IBig = diagonal.iter().product();
    let most = truth.bit_len() / 23;
    assert!((10..=most).contains(&primes_for(&planted(&diagonal, 4, sampler), truth)));
}

#[test]
fn hilbert_matrices_have_their_known_determinants() {
    let factorial = |n: usize| (1..=n).map(UBig::from).product::<UBig>();
    let c = |n: usize| (1..n).map(factorial).product::<UBig>();
    for n in [1, 4, BAREISS_ORDER, BAREISS_ORDER + 1, 45] {
        let a = matrix(n, |i, j| RBig::from_parts(IBig::ONE, (i + j + 1).into()));
        primes_for(&a, RBig::from_parts(c(n).pow(4).into(), c(2 * n)));
    }
}

#[test]
fn common_factors_of_rows_and_denominators_of_columns_cost_nothing() {
    let sampler = &mut Sampler::seeded(b"content");
    let n = ORDERS[1];
    let unimodular = with_determinant(&IBig::ONE, n, sampler);
    let entry = |i, j| unimodular.get(i, j).map_or(RBig::ZERO, Number::to_ratio);
    let long: Vec<IBig> = (0..n).map(|_| signed(200, sampler)).collect();
    let all = RBig::from(long.iter().product::<IBig>());
    assert_eq!(
        primes_for(&matrix(n, |i, j| entry(i, j) * &long[i]), all.clone()),
        1
    );
    assert_eq!(
        primes_for(&matrix(n, |i, j| entry(i, j) / &long[j]), RBig::ONE / all),
        1
    );
}

#[test]
fn a_refutation_counts_for_the_matrix_as_given() {
    let sampler = &mut Sampler::seeded(b"scaled");
    let (n, value) = (ORDERS[1], first_primes(3) + 1);
    let integers = with_determinant(&value, n, sampler);
    let scale = RBig::from_parts(5.into(), 7u8.into());
    let a = matrix(n, |i, j| {
        integers.get(i, j).map_or(RBig::ZERO, Number::to_ratio) * &scale
    });
    let truth = Number::from_ratio((0..n).fold(RBig::from(value), |det, _| det * &scale));
    assert_eq!(confirm(&a, &truth, cx()).1, 1);
}

#[test]
fn hadamard_matrices_meet_the_bound() {
    for (n, scale) in [(32, IBig::ONE), (4, IBig::from(1u128 << 100))] {
        let sign = |i: usize, j: usize| (-1i8).pow((i & j).count_ones());
        let a = matrix(n, |i, j| {
            RBig::from((&scale + u8::from(j == 0 && n == 4)) * IBig::from(sign(i, j)))
        });
        let bits = IBig::from(by_bareiss(&a).into_parts().1).bit_len();
        assert!(
            (bits..=bits + 2).contains(
                &Integers::new(Rationals::Held(&a), cx())
                    .unwrap()
                    .hadamard_bits()
            )
        );
    }
}

#[test]
fn refuting_the_true_value_ends_in_a_fault() {
    let sampler = &mut Sampler::seeded(b"fault");
    for n in ORDERS {
        let a = matrix(n, |_, _| signed(30, sampler).into());
        let mut search = DeterminantSearch::new(Rationals::Held(&a), cx()).unwrap();
        let outcome = ((1 << 61)..)
            .filter_map(PrimeField::new)
            .take(10)
            .try_for_each(|field| {
                let residue = search.candidate()?.residue(field).unwrap();
                search.refute(field, field.add(residue, 1));
                Ok(())
            });
        assert!(matches!(outcome, Err(Error::Fault(_))));
    }
}
