//! Dixon's p-adic lifting of the solution of A·x = b, for its denominator.
//!
//! With A = Σ A_l·p^l and x = Σ x_t·p^t in base p, no long number is needed:
//!
//! ```text
//! r_0 = b      x_t = A_0⁻¹·r_t mod p      r_(t+1) = (r_t − A_0·x_t) / p − Σ_l A_(l+1)·x_(t−l)
//! ```

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::denominator::{self, LONG_QUOTIENT_BITS};
use super::digits::Expansion;
use super::integers::Integers;
use super::short::ShortEntries;
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Number, PrimeField, Sampler};
use crate::matrix::{Dense, Factorization};

/// The size of the entries of b, and of the weights that make one number of x.
const RANDOM_BITS: usize = 16;

/// A, in a form that takes one residual to the next.
enum Operator {
    Short(ShortEntries),
    Expanded(Expansion),
    /// Machine integers that are not in memory, and are read for each step.
    Spooled,
}

pub(super) struct Lifting {
    field: PrimeField,
    factors: Box<dyn Factorization>,
    a: Operator,
    residual: Buffer<i128>,
    weights: Buffer<u64>,
    /// The weighted sum of x's entries, modulo `modulus` = p^`steps`.
    sum: UBig,
    modulus: UBig,
    steps: usize,
    /// After this many steps the fraction is sure to show.
    last_step: usize,
    next_attempt: usize,
}

impl Lifting {
    /// From the factors of an A that is invertible in `field`; `None` if its sums could overflow.
    pub fn new(
        a: &Integers,
        field: PrimeField,
        factors: Box<dyn Factorization>,
        cx: &Context,
    ) -> Result<Option<Self>, Error> {
        let n = a.order();
        let operator = match (ShortEntries::new(a, field.modulus(), cx)?, a.held()) {
            (Some(short), _) => Operator::Short(short),
            (None, Some(held)) => match Expansion::new(held, field.modulus(), cx)? {
                Some(expansion) => Operator::Expanded(expansion),
                None => return Ok(None),
            },
            // With digits below 2^32, the 2^26 products of a row add up to less than 2^121.
            (None, None) if !a.has_long_entry() && field.bits() <= 32 => Operator::Spooled,
            (None, None) => return Ok(None),
        };
        let mut sampler = Sampler::seeded(b"lifting");
        let mut draw = || 1 + sampler.below(1 << RANDOM_BITS);
        // By Cramer's rule, the sum is n² weighted minors over one minor.
        let weight_bits = 2 * (RANDOM_BITS + n.bit_len());
        let bits = 2 * a.hadamard_bits() + weight_bits + LONG_QUOTIENT_BITS + 4;
        Ok(Some(Self {
            field,
            factors,
            residual: cx.collect((0..n).map(|_| draw().into()))?,
            weights: cx.collect((0..n).map(|_| draw()))?,
            sum: UBig::ZERO,
            modulus: UBig::ONE,
            steps: 0,
            last_step: (bits as f64 / (field.modulus() as f64).log2()) as usize + 1,
            next_attempt: 4,
            a: operator,
        }))
    }

    /// Takes up to `steps` more steps. Returns a likely divisor of det A, once it has one.
    pub fn run(&mut self, a: &Integers, steps: usize, cx: &Context) -> Result<Option<UBig>, Error> {
        cx.begin("lifting", self.last_step as u64);
        cx.advance(self.steps as u64);
        for _ in 0..steps {
            self.step(a, cx)?;
            cx.advance(1);
            if self.steps >= self.next_attempt.min(self.last_step) {
                self.next_attempt += self.next_attempt / 4;
                let found = denominator::find(&self.sum % &self.modulus, self.modulus.clone(), cx)?;
                if found.is_some() || self.steps >= self.last_step {
                    return Ok(found.or(Some(UBig::ONE)));
                }
            }
        }
        Ok(None)
    }

    fn step(&mut self, integers: &Integers, cx: &Context) -> Result<(), Error> {
        let x = self.solve(cx)?;
        match &mut self.a {
            Operator::Short(a) => a.advance(&mut self.residual, &x, cx)?,
            Operator::Expanded(a) => a.advance(&mut self.residual, &x, cx),
            Operator::Spooled => integers.rows().visit(cx, &mut |first, block| {
                for (row, residual) in self.residual[first..][..block.rows()]
                    .iter_mut()
                    .enumerate()
                {
                    let term = |(col, entry): (usize, &Number)| {
                        i128::from(entry.small().unwrap_or(0)) * i128::from(x[col])
                    };
                    let image: i128 = block.entries(row).map(term).sum();
                    *residual = (*residual - image) / i128::from(self.field.modulus());
                }
                Ok(())
            })?,
        }
        let terms = x.iter().zip(&self.weights);
        let digit: u128 = terms
            .map(|(&x, &weight)| x as u128 * u128::from(weight))
            .sum();
        self.sum += &self.modulus * digit;
        self.modulus *= self.field.modulus();
        self.steps += 1;
        Ok(())
    }

    /// The next digit of each entry of x.
    fn solve(&self, cx: &Context) -> Result<Buffer<i64>, Error> {
        let (field, pivots) = (self.field, self.factors.pivots());
        let right = Dense::from_rows(&field.into(), (pivots.rank(), 1), cx, |t, entry| {
            let residual = self.residual[pivots.rows[t]];
            let magnitude = field.reduce_wide(residual.unsigned_abs());
            entry[0] = if residual < 0 {
                field.neg(magnitude)
            } else {
                magnitude
            };
        })?;
        let solution = self.factors.solve(right, cx)?;
        let mut x = cx.zeroed(pivots.rank())?;
        for (t, &col) in pivots.cols.iter().enumerate() {
            x[col] = solution.get(t, 0) as i64;
        }
        Ok(x)
    }
}
