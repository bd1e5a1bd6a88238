//! The product C = A·B itself, for a prover that is asked to compute it first.

use std::borrow::Cow;

use super::common_domain;
use super::storage::made_dense;
use crate::error::Error;
use crate::field::{Field, Number};
use crate::limits;
use crate::matrix::{Dense, Matrix, Residues, Rows, Sparse};

/// Sums of products of short integers are computed modulo this prime.
const LIFTING_PRIME: u64 = (1 << 63) - 25;

/// The largest magnitude that a residue modulo it determines.
const LIFTABLE: u64 = LIFTING_PRIME / 2;

/// A dense product is used where at least one entry in this many is non-zero.
const DENSE_ONE_IN: usize = 16;

pub(crate) fn multiply(a: &Matrix, b: &Matrix) -> Result<Matrix, Error> {
    common_domain([a, b].into_iter())?;
    if a.cols() != b.rows() {
        let (left, right) = (a.0.shape(), b.0.shape());
        return Err(Error::Argument(format!(
            "a {} × {} matrix cannot be multiplied by a {} × {} one",
            left.0, left.1, right.0, right.1
        )));
    }
    Ok(Matrix(match (&a.0, &b.0) {
        (Rows::Residues(a), Rows::Residues(b)) => Rows::Residues(over_field(a, b)?),
        (Rows::Rationals(a), Rows::Rationals(b)) => Rows::Rationals(over_rationals(a, b)?),
        _ => unreachable!("the domains are equal"),
    }))
}

fn over_field(a: &Residues, b: &Residues) -> Result<Residues, Error> {
    let field = a.field();
    let is_sparse = |matrix: &Residues| {
        matrix.non_zeros() < matrix.shape().0.saturating_mul(matrix.shape().1) / DENSE_ONE_IN
    };
    if let (Residues::Sparse(_, left), Residues::Sparse(_, right)) = (a, b)
        && is_sparse(a)
        && is_sparse(b)
    {
        let product = row_by_row(left, right, 0, |&sum, &a, &b| {
            field.add(sum, field.mul(a, b))
        })?;
        return Ok(Residues::Sparse(field, product));
    }
    let (rows, cols) = (a.shape().0, b.shape().1);
    limits::memory(2 * Dense::bytes(field, rows, cols), || {
        format!("the {rows} × {cols} product")
    })?;
    let right = dense_form(b)?;
    Ok(Residues::Dense(if is_sparse(a) {
        a.times(&right)
    } else {
        dense_form(a)?.times(&right)
    }))
}

fn dense_form(matrix: &Residues) -> Result<Cow<'_, Dense>, Error> {
    match matrix {
        Residues::Dense(dense) => Ok(Cow::Borrowed(dense)),
        Residues::Sparse(..) => made_dense(matrix.clone(), 1).map(Cow::Owned),
    }
}

fn over_rationals(a: &Sparse<Number>, b: &Sparse<Number>) -> Result<Sparse<Number>, Error> {
    let field = Field::new(LIFTING_PRIME).expect("a prime");
    let bound = largest_integer(a)
        .zip(largest_integer(b))
        .and_then(|(x, y)| x.checked_mul(y)?.checked_mul(a.cols() as u64));
    let (Some(..=LIFTABLE), Ok(left), Ok(right)) = (bound, a.residues(field), b.residues(field))
    else {
        return row_by_row(a, b, Number::ZERO, |sum, a, b| {
            sum.plus(&Number::from_ratio(a.to_ratio() * b.to_ratio()))
        });
    };
    let residues = match over_field(
        &Residues::Sparse(field, left),
        &Residues::Sparse(field, right),
    )? {
        Residues::Dense(dense) => {
            admit_entries::<Number>(2 * dense.rows() * dense.cols())?;
            Sparse::from_dense(&dense)
        }
        Residues::Sparse(_, sparse) => sparse,
    };
    let mut product = Sparse::new(b.cols());
    for row in 0..residues.rows() {
        for (col, &residue) in residues.entries(row) {
            let wrap = if residue > LIFTABLE { LIFTING_PRIME } else { 0 };
            product.push(col, Number::from(residue as i64 - wrap as i64));
        }
        product.end_row();
    }
    Ok(product)
}

/// The largest magnitude, if all entries are machine integers.
fn largest_integer(matrix: &Sparse<Number>) -> Option<u64> {
    let mut entries = (0..matrix.rows()).flat_map(|row| matrix.row(row).1);
    entries.try_fold(0, |largest, entry| {
        Some(entry.small().ok()?.unsigned_abs().max(largest))
    })
}

/// `add_product(sum, a, b)` is sum + a·b.
fn row_by_row<T: Clone + PartialEq>(
    a: &Sparse<T>,
    b: &Sparse<T>,
    zero: T,
    add_product: impl Fn(&T, &T, &T) -> T,
) -> Result<Sparse<T>, Error> {
    let (mut product, mut admitted) = (Sparse::new(b.cols()), 0);
    let (mut sums, mut touched) = (vec![zero.clone(); b.cols()], Vec::new());
    for row in 0..a.rows() {
        for (inner, left) in a.entries(row) {
            for (col, right) in b.entries(inner) {
                if sums[col] == zero {
                    touched.push(col);
                }
                sums[col] = add_product(&sums[col], left, right);
            }
        }
        touched.sort_unstable();
        for col in touched.drain(..) {
            if sums[col] != zero {
                product.push(col, std::mem::replace(&mut sums[col], zero.clone()));
            }
        }
        product.end_row();
        if product.non_zeros() > admitted {
            admitted = 2 * product.non_zeros();
            admit_entries::<T>(admitted)?;
        }
    }
    Ok(product)
}

fn admit_entries<T: Clone>(non_zeros: usize) -> Result<(), Error> {
    limits::memory(Sparse::<T>::bytes(0, non_zeros), || {
        "holding the product".into()
    })
}
