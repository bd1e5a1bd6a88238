//! Dixon's p-adic lifting of the solution of A·x = b, for its denominator.
//!
//! With A = Σ A_l·p^l and x = Σ x_t·p^t in base p, no long number is needed:
//!
//! ```text
//! r_0 = b      x_t = A_0⁻¹·r_t mod p      r_(t+1) = (r_t − A_0·x_t) / p − Σ_l A_(l+1)·x_(t−l)
//! ```

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::denominator::{self, TELLING_BITS};
use super::digits::Expansion;
use super::integers::Integers;
use super::short::ShortEntries;
use crate::field::{Field, Sampler};
use crate::matrix::{Dense, Factorization};
use crate::progress;

/// The size of the entries of b, and of the weights that make one number of x.
const RANDOM_BITS: usize = 16;

/// A, in a form that takes one residual to the next.
enum Operator {
    Short(ShortEntries),
    Expanded(Expansion),
}

pub(super) struct Lifting {
    field: Field,
    factors: Box<dyn Factorization>,
    a: Operator,
    residual: Vec<i128>,
    weights: Vec<u64>,
    /// The weighted sum of x's entries, modulo `modulus` = p^`steps`.
    sum: UBig,
    modulus: UBig,
    steps: usize,
    /// After this many steps the fraction is sure to show.
    last_step: usize,
    next_attempt: usize,
}

impl Lifting {
    /// From the factors of an A that is invertible in `field`; `None` if its digits will not fit.
    pub fn new(a: &Integers, field: Field, factors: Box<dyn Factorization>) -> Option<Self> {
        let n = a.order();
        let operator = match ShortEntries::new(a, field.modulus()) {
            Some(short) => Operator::Short(short),
            None => Operator::Expanded(Expansion::new(a.matrix(), field.modulus())?),
        };
        let mut sampler = Sampler::seeded(b"lifting");
        let mut draw = || 1 + sampler.below(1 << RANDOM_BITS);
        // By Cramer's rule, the sum is n² weighted minors over one minor.
        let weight_bits = 2 * (RANDOM_BITS + n.bit_len());
        let bits = 2 * a.hadamard_bits() + weight_bits + TELLING_BITS + 4;
        Some(Self {
            field,
            factors,
            residual: (0..n).map(|_| draw().into()).collect(),
            weights: (0..n).map(|_| draw()).collect(),
            sum: UBig::ZERO,
            modulus: UBig::ONE,
            steps: 0,
            last_step: (bits as f64 / (field.modulus() as f64).log2()) as usize + 1,
            next_attempt: 4,
            a: operator,
        })
    }

    /// Takes up to `steps` more steps. Returns a likely divisor of det A, once it has one.
    pub fn run(&mut self, steps: usize) -> Option<UBig> {
        progress::begin("lifting", self.last_step as u64);
        progress::advance(self.steps as u64);
        for _ in 0..steps {
            self.step();
            progress::advance(1);
            if self.steps >= self.next_attempt.min(self.last_step) {
                self.next_attempt += self.next_attempt / 4;
                let found = denominator::find(&self.sum % &self.modulus, self.modulus.clone());
                if found.is_some() || self.steps >= self.last_step {
                    return found.or(Some(UBig::ONE));
                }
            }
        }
        None
    }

    fn step(&mut self) {
        let x = self.solve();
        match &mut self.a {
            Operator::Short(a) => a.advance(&mut self.residual, &x),
            Operator::Expanded(a) => a.advance(&mut self.residual, &x),
        }
        let terms = x.iter().zip(&self.weights);
        let digit: u128 = terms
            .map(|(&x, &weight)| x as u128 * u128::from(weight))
            .sum();
        self.sum += &self.modulus * digit;
        self.modulus *= self.field.modulus();
        self.steps += 1;
    }

    /// The next digit of each entry of x.
    fn solve(&self) -> Vec<i64> {
        let (field, pivots) = (self.field, self.factors.pivots());
        let right = Dense::from_rows(field, pivots.rank(), 1, |t, entry| {
            let residual = self.residual[pivots.rows[t]];
            let magnitude = field.reduce_wide(residual.unsigned_abs());
            entry[0] = if residual < 0 {
                field.neg(magnitude)
            } else {
                magnitude
            };
        });
        let solution = self.factors.solve(&right);
        let mut x = vec![0; pivots.rank()];
        for (t, &col) in pivots.cols.iter().enumerate() {
            x[col] = solution.get(t, 0) as i64;
        }
        x
    }
}
