//! The product C = A·B itself, for a prover that is asked to compute it first.

use std::borrow::Cow;

use super::request::common_domain;
use crate::context::Context;
use crate::error::Error;
use crate::field::{Arithmetic, Number, PrimeField, is_zero};
use crate::matrix::{Dense, Elements, Matrix, Numbers, Residues, Rows, Sparse, Values};

/// Sums of products of short integers are computed modulo this prime.
const LIFTING_PRIME: u64 = (1 << 63) - 25;

/// The largest magnitude that a residue modulo it determines.
const LIFTABLE: u64 = LIFTING_PRIME / 2;

/// A dense product is used where at least one entry in this many is non-zero.
const DENSE_ONE_IN: usize = 16;

impl Context {
    /// The product a·b, of which [`Question::Product`](crate::Question::Product) gives a proof.
    ///
    /// # Errors
    /// [`Error::Argument`] if the shapes or the domains do not fit, and [`Error::Limit`].
    pub fn multiply(&self, a: &Matrix, b: &Matrix) -> Result<Matrix, Error> {
        common_domain([a.domain(), b.domain()])?;
        if a.cols() != b.rows() {
            let (left, right) = (a.0.shape(), b.0.shape());
            return Err(Error::Argument(format!(
                "a {} × {} matrix cannot be multiplied by a {} × {} one",
                left.0, left.1, right.0, right.1
            )));
        }
        self.begin("multiplying", 0);
        let product = self.call(|| match (&a.0, &b.0) {
            (Rows::Residues(a), Rows::Residues(b)) => over_field(a, b, self).map(Rows::Residues),
            (Rows::Rationals(a), Rows::Rationals(b)) => {
                over_rationals(a, b, self).map(Rows::Rationals)
            }
            _ => unreachable!("the domains are equal"),
        });
        product
            .map(Matrix)
            .map_err(|error| error.during("the product"))
    }
}

fn over_field(a: &Residues, b: &Residues, cx: &Context) -> Result<Residues, Error> {
    let field = a.field();
    let is_sparse = |matrix: &Residues| {
        matrix.non_zeros() < matrix.shape().0.saturating_mul(matrix.shape().1) / DENSE_ONE_IN
    };
    if let (Residues::Sparse(_, left), Residues::Sparse(_, right)) = (a, b)
        && is_sparse(a)
        && is_sparse(b)
    {
        let mut sums = Elements::zeroed(field, right.cols(), cx)?;
        let product = row_by_row(left, right, cx, |step| match step {
            Step::Add(col, a, b) => {
                field.add_multiple(sums.at_mut(col), a, b);
                Ok(())
            }
            Step::Take(col, product) if !is_zero(&sums[col]) => {
                product.push(col, &sums[col]).map(|()| sums.clear_at(col))
            }
            Step::Take(..) => Ok(()),
        })?;
        return Ok(Residues::Sparse(field.clone(), product));
    }
    let right = dense_form(b, cx)?;
    Ok(Residues::Dense(if is_sparse(a) {
        a.times(&right, cx)?
    } else {
        dense_form(a, cx)?.times(&right, cx)?
    }))
}

fn dense_form<'a>(matrix: &'a Residues, cx: &Context) -> Result<Cow<'a, Dense>, Error> {
    match matrix {
        Residues::Dense(dense) => Ok(Cow::Borrowed(dense)),
        Residues::Sparse(field, sparse) => sparse.to_dense(field, cx).map(Cow::Owned),
    }
}

fn over_rationals(
    a: &Sparse<Numbers>,
    b: &Sparse<Numbers>,
    cx: &Context,
) -> Result<Sparse<Numbers>, Error> {
    let bound = largest_integer(a)
        .zip(largest_integer(b))
        .and_then(|(x, y)| x.checked_mul(y)?.checked_mul(a.cols() as u64));
    if bound.is_none_or(|bound| bound > LIFTABLE) {
        return exactly(a, b, cx);
    }
    let prime = PrimeField::new(LIFTING_PRIME).expect("a prime");
    let reduced = |matrix: &Sparse<Numbers>| {
        let residues = matrix
            .residues(prime, cx)?
            .expect("the entries are integers");
        Ok::<_, Error>(Residues::Sparse(prime.into(), residues))
    };
    let product = over_field(&reduced(a)?, &reduced(b)?, cx)?;
    let residues = match product {
        Residues::Dense(dense) => Sparse::from_dense(&dense, cx)?,
        Residues::Sparse(_, sparse) => sparse,
    };
    let mut product = Sparse::rational(b.cols(), cx)?;
    for row in 0..residues.rows() {
        cx.check_cancelled()?;
        for (col, residue) in residues.entries(row) {
            let wrap = if residue[0] > LIFTABLE {
                LIFTING_PRIME
            } else {
                0
            };
            product.push_number(col, Number::from(residue[0] as i64 - wrap as i64))?;
        }
        product.end_row()?;
    }
    Ok(product)
}

/// The largest magnitude, if all entries are machine integers.
fn largest_integer(matrix: &Sparse<Numbers>) -> Option<u64> {
    matrix.all_numbers().iter().try_fold(0, |largest, entry| {
        Some(entry.small().ok()?.unsigned_abs().max(largest))
    })
}

fn exactly(
    a: &Sparse<Numbers>,
    b: &Sparse<Numbers>,
    cx: &Context,
) -> Result<Sparse<Numbers>, Error> {
    let (mut sums, mut digits) = (cx.filled(Number::ZERO, b.cols())?, cx.no_charge());
    row_by_row(a, b, cx, |step| match step {
        Step::Add(col, a, b) => {
            cx.check_cancelled()?;
            let sum = sums[col].plus(&Number::from_ratio(a.to_ratio() * b.to_ratio()));
            digits.add(sum.heap_bytes().saturating_sub(sums[col].heap_bytes()) as u128)?;
            sums[col] = sum;
            Ok(())
        }
        Step::Take(col, product) => {
            digits.lower_to(0);
            match std::mem::replace(&mut sums[col], Number::ZERO) {
                sum if sum.is_zero() => Ok(()),
                sum => product.push_number(col, sum),
            }
        }
    })
}

/// What is to be done to the sum at a column of the product's open row.
enum Step<'a, V: Values> {
    /// Add the product of two values.
    Add(usize, &'a V::Value, &'a V::Value),
    /// Move it into the product, unless it is zero.
    Take(usize, &'a mut Sparse<V>),
}

fn row_by_row<V: Values>(
    a: &Sparse<V>,
    b: &Sparse<V>,
    cx: &Context,
    mut take_step: impl FnMut(Step<V>) -> Result<(), Error>,
) -> Result<Sparse<V>, Error> {
    let mut product = b.without_rows(b.cols(), cx)?;
    let (mut has_term, mut support) = (cx.zeroed::<bool>(b.cols())?, cx.buffer());
    for row in 0..a.rows() {
        for (inner, left) in a.entries(row) {
            cx.check_cancelled()?;
            for (col, right) in b.entries(inner) {
                if !std::mem::replace(&mut has_term[col], true) {
                    support.push(col)?;
                }
                take_step(Step::Add(col, left, right))?;
            }
        }
        support.sort_unstable();
        for col in support.drain() {
            has_term[col] = false;
            take_step(Step::Take(col, &mut product))?;
        }
        product.end_row()?;
    }
    Ok(product)
}
