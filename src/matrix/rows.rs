//! A matrix, or some consecutive rows of one, in any storage.

use std::ops::Range;

use super::{Dense, Sparse};
use crate::field::{Domain, Field, Number};

/// Rows over a prime field.
#[derive(Clone, Debug)]
pub(crate) enum Residues {
    Dense(Dense),
    Sparse(Field, Sparse),
}

/// Rows over any domain.
#[derive(Clone, Debug)]
pub(crate) enum Rows {
    Residues(Residues),
    Rationals(Sparse<Number>),
}

impl Residues {
    /// Whether a matrix with so many non-zero entries takes less memory dense than sparse.
    pub fn is_smaller_dense(field: Field, (rows, cols): (usize, usize), non_zeros: usize) -> bool {
        Dense::bytes(field, rows, cols) <= Sparse::<u64>::bytes(rows, non_zeros)
    }

    pub fn field(&self) -> Field {
        match self {
            Self::Dense(dense) => dense.field(),
            Self::Sparse(field, _) => *field,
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

    pub fn get(&self, row: usize, col: usize) -> u64 {
        match self {
            Self::Dense(dense) => dense.get(row, col),
            Self::Sparse(_, sparse) => sparse.get(row, col).copied().unwrap_or(0),
        }
    }

    pub fn transposed(&self) -> Self {
        match self {
            Self::Dense(dense) => Self::Dense(dense.transposed()),
            Self::Sparse(field, sparse) => Self::Sparse(*field, sparse.transposed()),
        }
    }

    /// self·right.
    pub fn times(&self, right: &Dense) -> Dense {
        match self {
            Self::Dense(dense) => dense.times(right),
            Self::Sparse(_, sparse) => sparse.times(right),
        }
    }

    /// total += selfᵀ·right.
    pub fn add_transposed_times(&self, right: &Dense, total: &mut Dense) {
        match self {
            Self::Dense(dense) => total.add_transposed_product(dense, right),
            Self::Sparse(_, sparse) => sparse.add_transposed_times(right, total),
        }
    }
}

impl Rows {
    /// No rows.
    pub fn empty(domain: Domain, cols: usize) -> Self {
        match domain.field() {
            Some(field) => Self::Residues(Residues::Sparse(field, Sparse::new(cols))),
            None => Self::Rationals(Sparse::new(cols)),
        }
    }

    pub fn domain(&self) -> Domain {
        match self {
            Self::Residues(residues) => Domain::of(residues.field()),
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

    pub fn get(&self, row: usize, col: usize) -> Number {
        match self {
            Self::Residues(residues) => residues.get(row, col).into(),
            Self::Rationals(sparse) => sparse.get(row, col).cloned().unwrap_or(Number::ZERO),
        }
    }

    /// The memory that `rows` rows like these take, the digits of long numbers aside.
    pub fn bytes_for(&self, rows: usize) -> u128 {
        match self {
            Self::Residues(Residues::Dense(dense)) => {
                Dense::bytes(dense.field(), rows, dense.cols())
            }
            _ => self.bytes() * rows as u128 / self.shape().0.max(1) as u128,
        }
    }

    /// The memory that these rows take, the digits of long numbers aside.
    pub fn bytes(&self) -> u128 {
        let (rows, cols) = self.shape();
        match self {
            Self::Residues(Residues::Dense(dense)) => Dense::bytes(dense.field(), rows, cols),
            Self::Residues(_) => Sparse::<u64>::bytes(rows, self.non_zeros()),
            Self::Rationals(_) => Sparse::<Number>::bytes(rows, self.non_zeros()),
        }
    }

    /// The same rows, made sparse if that is smaller. So a matrix's storage does not depend on
    /// the format that it came in.
    pub fn compacted(self) -> Self {
        let Self::Residues(Residues::Dense(dense)) = &self else {
            return self;
        };
        let (field, mut non_zeros) = (dense.field(), 0);
        let stays_dense = (0..dense.rows()).any(|row| {
            non_zeros += dense.row_non_zeros(row);
            Residues::is_smaller_dense(field, self.shape(), non_zeros)
        });
        if stays_dense {
            return self;
        }
        Self::Residues(Residues::Sparse(field, Sparse::from_dense(dense)))
    }

    pub fn transposed(&self) -> Self {
        match self {
            Self::Residues(residues) => Self::Residues(residues.transposed()),
            Self::Rationals(sparse) => Self::Rationals(sparse.transposed()),
        }
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        match self {
            Self::Residues(Residues::Dense(dense)) => {
                Self::Residues(Residues::Dense(dense.gather_rows(rows)))
            }
            Self::Residues(Residues::Sparse(field, sparse)) => {
                Self::Residues(Residues::Sparse(*field, sparse.slice(rows)))
            }
            Self::Rationals(sparse) => Self::Rationals(sparse.slice(rows)),
        }
    }

    /// Adds the rows of `below`, which has the same domain and width, in this one's storage.
    pub fn append(&mut self, below: Self) {
        use Residues::{Dense as D, Sparse as S};
        match (self, below) {
            (Self::Residues(top), Self::Residues(below)) => match (top, below) {
                (D(top), D(below)) => top.append(&below),
                (D(top), S(field, below)) => top.append(&below.to_dense(field)),
                (S(_, top), D(below)) => top.append(Sparse::from_dense(&below)),
                (S(_, top), S(_, below)) => top.append(below),
            },
            (Self::Rationals(top), Self::Rationals(below)) => top.append(below),
            _ => unreachable!("the rows of one matrix have one domain"),
        }
    }
}
