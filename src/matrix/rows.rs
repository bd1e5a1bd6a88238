//! A matrix, or some consecutive rows of one, in any storage.

use std::ops::Range;

use super::sparse::sparse_bytes;
use super::{Dense, Numbers, Sparse};
use crate::context::Context;
use crate::error::Error;
use crate::field::{Domain, Field, Number};
use crate::kernel::{Left, Sign};

/// Rows over a finite field.
#[derive(Clone, Debug)]
pub(crate) enum Residues {
    Dense(Dense),
    Sparse(Field, Sparse),
}

/// Rows over any domain.
#[derive(Clone, Debug)]
pub(crate) enum Rows {
    Residues(Residues),
    Rationals(Sparse<Numbers>),
}

impl Residues {
    /// Whether a matrix with so many non-zero entries takes less memory dense than sparse.
    pub fn is_smaller_dense(field: &Field, (rows, cols): (usize, usize), non_zeros: usize) -> bool {
        Dense::stored_bytes(field, rows, cols) <= Sparse::bytes(field, rows, non_zeros)
    }

    pub fn field(&self) -> &Field {
        match self {
            Self::Dense(dense) => dense.field(),
            Self::Sparse(field, _) => field,
        }
    }

    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(dense) => (dense.rows(), dense.cols()),
            Self::Sparse(_, sparse) => (sparse.rows(), sparse.cols()),
        }
    }

    pub fn non_zeros(&self) -> usize {
        match self {
            Self::Dense(dense) => (0..dense.rows()).map(|row| dense.row_non_zeros(row)).sum(),
            Self::Sparse(_, sparse) => sparse.non_zeros(),
        }
    }

    pub fn element(&self, row: usize, col: usize) -> Vec<u64> {
        match self {
            Self::Dense(dense) => dense.element(row, col),
            Self::Sparse(field, sparse) => {
                (sparse.get(row, col)).map_or_else(|| field.zeros(1), <[u64]>::to_vec)
            }
        }
    }

    pub fn into_dense(self, cx: &Context) -> Result<Dense, Error> {
        match self {
            Self::Dense(dense) => Ok(dense),
            Self::Sparse(field, sparse) => sparse.to_dense(&field, cx),
        }
    }

    pub fn transposed(&self, cx: &Context) -> Result<Self, Error> {
        Ok(match self {
            Self::Dense(dense) => Self::Dense(dense.transposed(cx)?),
            Self::Sparse(field, sparse) => Self::Sparse(field.clone(), sparse.transposed(cx)?),
        })
    }

    /// self·right.
    pub fn times(&self, right: &Dense, cx: &Context) -> Result<Dense, Error> {
        match self {
            Self::Dense(dense) => dense.times(right, cx),
            Self::Sparse(_, sparse) => sparse.times(right, cx),
        }
    }

    /// total += selfᵀ·right.
    pub fn add_transposed_times(
        &self,
        right: &Dense,
        total: &mut Dense,
        cx: &Context,
    ) -> Result<(), Error> {
        match self {
            Self::Dense(dense) => total.add_product(
                Sign::Plus,
                Left::transpose_of(dense.view()),
                right.view(),
                cx,
            ),
            Self::Sparse(_, sparse) => sparse.add_transposed_times(right, total, cx),
        }
    }
}

impl From<Dense> for Rows {
    fn from(dense: Dense) -> Self {
        Self::Residues(Residues::Dense(dense))
    }
}

impl Rows {
    /// No rows, over a field or else over Q.
    pub fn empty(field: Option<&Field>, cols: usize, cx: &Context) -> Result<Self, Error> {
        Ok(match field {
            Some(field) => Self::Residues(Residues::Sparse(
                field.clone(),
                Sparse::new(field, cols, cx)?,
            )),
            None => Self::Rationals(Sparse::rational(cols, cx)?),
        })
    }

    /// The memory that a full row takes, the digits of long numbers aside.
    pub fn full_row_bytes(field: Option<&Field>, cols: usize) -> u128 {
        match field {
            Some(field) => Dense::stored_bytes(field, 1, cols),
            None => sparse_bytes(1, cols, size_of::<Number>()),
        }
    }

    pub fn domain(&self) -> Domain {
        match self {
            Self::Residues(residues) => residues.field().domain(),
            Self::Rationals(_) => Domain::RATIONALS,
        }
    }

    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Residues(residues) => residues.shape(),
            Self::Rationals(sparse) => (sparse.rows(), sparse.cols()),
        }
    }

    pub fn non_zeros(&self) -> usize {
        match self {
            Self::Residues(residues) => residues.non_zeros(),
            Self::Rationals(sparse) => sparse.non_zeros(),
        }
    }

    pub fn non_zeros_in(&self, rows: Range<usize>) -> usize {
        let count = |row| match self {
            Self::Residues(Residues::Dense(dense)) => dense.row_non_zeros(row),
            Self::Residues(Residues::Sparse(_, sparse)) => sparse.columns(row).len(),
            Self::Rationals(sparse) => sparse.columns(row).len(),
        };
        rows.map(count).sum()
    }

    pub fn get(&self, row: usize, col: usize) -> Number {
        match self {
            Self::Residues(Residues::Dense(dense)) => dense.number(row, col),
            Self::Residues(Residues::Sparse(field, sparse)) => {
                (sparse.get(row, col)).map_or(Number::ZERO, |value| field.number(value))
            }
            Self::Rationals(sparse) => sparse.get(row, col).cloned().unwrap_or(Number::ZERO),
        }
    }

    /// The memory that these rows take, the digits of long numbers aside.
    pub fn bytes(&self) -> u128 {
        let (rows, cols) = self.shape();
        match self {
            Self::Residues(Residues::Dense(dense)) => {
                Dense::stored_bytes(dense.field(), rows, cols)
            }
            Self::Residues(sparse) => Sparse::bytes(sparse.field(), rows, self.non_zeros()),
            Self::Rationals(_) => sparse_bytes(rows, self.non_zeros(), size_of::<Number>()),
        }
    }

    /// The same rows, made sparse if that is smaller. So a matrix's storage does not depend on
    /// the format that it came in.
    pub fn compacted(self, cx: &Context) -> Result<Self, Error> {
        let shape = self.shape();
        let Self::Residues(Residues::Dense(mut dense)) = self else {
            return Ok(self);
        };
        let mut non_zeros = 0;
        let stays_dense = (0..dense.rows()).any(|row| {
            non_zeros += dense.row_non_zeros(row);
            Residues::is_smaller_dense(dense.field(), shape, non_zeros)
        });
        dense.shrink_to_fit();
        if stays_dense {
            return Ok(dense.into());
        }
        let sparse = Sparse::from_dense(&dense, cx)?;
        Ok(Self::Residues(Residues::Sparse(
            dense.field().clone(),
            sparse,
        )))
    }

    /// The same rows, dense or sparse, whichever is smaller.
    pub fn smallest(self, cx: &Context) -> Result<Self, Error> {
        match self {
            Self::Residues(Residues::Sparse(field, a))
                if Residues::is_smaller_dense(&field, (a.rows(), a.cols()), a.non_zeros()) =>
            {
                Ok(a.to_dense(&field, cx)?.into())
            }
            rows => rows.compacted(cx),
        }
    }

    /// Of rows that are known to be over Q.
    pub fn rationals(&self) -> &Sparse<Numbers> {
        match self {
            Self::Rationals(rows) => rows,
            Self::Residues(_) => unreachable!("the rows are over Q"),
        }
    }

    pub fn transposed(&self, cx: &Context) -> Result<Self, Error> {
        Ok(match self {
            Self::Residues(residues) => Self::Residues(residues.transposed(cx)?),
            Self::Rationals(sparse) => Self::Rationals(sparse.transposed(cx)?),
        })
    }

    pub fn slice(&self, rows: Range<usize>, cx: &Context) -> Result<Self, Error> {
        Ok(match self {
            Self::Residues(Residues::Dense(dense)) => dense.gather_rows(rows, cx)?.into(),
            Self::Residues(Residues::Sparse(field, sparse)) => {
                Self::Residues(Residues::Sparse(field.clone(), sparse.slice(rows, cx)?))
            }
            Self::Rationals(sparse) => Self::Rationals(sparse.slice(rows, cx)?),
        })
    }

    /// Adds the rows of `below`, which has the same domain and width, in this one's storage.
    pub fn append(&mut self, below: Self, cx: &Context) -> Result<(), Error> {
        use Residues::{Dense as D, Sparse as S};
        match (self, below) {
            (Self::Residues(top), Self::Residues(below)) => match (top, below) {
                (D(top), below) => top.append(&below.into_dense(cx)?),
                (S(_, top), D(below)) => top.append(Sparse::from_dense(&below, cx)?),
                (S(_, top), S(_, below)) => top.append(below),
            },
            (Self::Rationals(top), Self::Rationals(below)) => top.append(below),
            _ => unreachable!("the rows of one matrix have one domain"),
        }
    }
}
