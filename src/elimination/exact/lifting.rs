//! Dixon's p-adic lifting of the solution of A·x = b, for its denominator.
//!
//! With A = Σ A_l·p^l and x = Σ x_t·p^t in base p, no long number is needed:
//!
//! ```text
//! r_0 = b      x_t = A_0⁻¹·r_t mod p      r_(t+1) = (r_t − A_0·x_t) / p − Σ_l A_(l+1)·x_(t−l)
//! ```

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rayon::prelude::*;

use super::denominator::{self, TELLING_BITS};
use super::digits::Expansion;
use super::integers::Integers;
use crate::field::{Field, Sampler};
use crate::matrix::{Dense, Factorization};
use crate::progress;

/// The size of the entries of b, and of the weights that make one number of x.
const RANDOM_BITS: usize = 16;

/// The digits that are worth handing to another thread.
const DIGITS_PER_TASK: usize = 1 << 15;

pub(super) struct Lifting {
    field: Field,
    factors: Box<dyn Factorization>,
    a: Expansion,
    /// Entry j of x_(t−l) is at `a.starts[j] + l`.
    history: Vec<i64>,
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
        let expansion = Expansion::new(a.matrix(), field.modulus())?;
        let mut sampler = Sampler::seeded(b"lifting");
        let mut draw = || 1 + sampler.below(1 << RANDOM_BITS);
        // By Cramer's rule, the sum is n² weighted minors over one minor.
        let weight_bits = 2 * (RANDOM_BITS + n.bit_len());
        let bits = 2 * a.hadamard_bits() + weight_bits + TELLING_BITS + 4;
        Some(Self {
            field,
            factors,
            history: vec![0; expansion.starts[n]],
            residual: (0..n).map(|_| draw().into()).collect(),
            weights: (0..n).map(|_| draw()).collect(),
            sum: UBig::ZERO,
            modulus: UBig::ONE,
            steps: 0,
            last_step: (bits as f64 / (field.modulus() as f64).log2()) as usize + 1,
            next_attempt: 4,
            a: expansion,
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
        if !self.history.is_empty() {
            self.history.rotate_right(1);
            for (span, &digit) in self.a.starts.windows(2).zip(&x) {
                if span[0] < span[1] {
                    self.history[span[0]] = digit;
                }
            }
        }
        let p = self.field.modulus();
        let (a, history) = (&self.a, &self.history);
        let rows_per_task = DIGITS_PER_TASK * x.len() / a.len;
        let rows = self.residual.par_iter_mut().enumerate();
        rows.with_min_len(rows_per_task.max(1))
            .for_each(|(row, residual)| {
                *residual =
                    (*residual - a.low.dot(row, &x)) / i128::from(p) - a.high.dot(row, history);
            });
        let terms = x.iter().zip(&self.weights);
        let digit: u128 = terms
            .map(|(&x, &weight)| x as u128 * u128::from(weight))
            .sum();
        self.sum += &self.modulus * digit;
        self.modulus *= p;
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
