//! A non-singular minor of a dense remainder, with its factors.

use crate::context::{Buffer, Context};
use crate::elimination::Revealed;
use crate::elimination::dense::Pluq;
use crate::elimination::stripes::Striped;
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Dense, Factorization, Revealing};

/// Its rows and columns are in pivot order.
pub(super) struct Minor {
    pub rows: Buffer<u32>,
    pub cols: Buffer<u32>,
    pub factors: MinorFactors,
}

/// Of a block whose pivots are the minor's.
pub(super) enum MinorFactors {
    Held(Pluq),
    Striped(Box<Striped>),
}

impl Minor {
    pub fn empty(field: &Field, cx: &Context) -> Result<Self, Error> {
        Ok(Self {
            rows: cx.buffer(),
            cols: cx.buffer(),
            factors: MinorFactors::Held(Pluq::in_order(Dense::zeros(field, 0, 0, cx)?, cx)?),
        })
    }
}

impl MinorFactors {
    /// M⁻¹·b, or with `transpose` M⁻ᵀ·b.
    pub fn solve(&self, mut b: Dense, transpose: bool, cx: &Context) -> Result<Dense, Error> {
        match (self, transpose) {
            (Self::Held(pluq), false) => pluq.solve_minor(&mut b, cx).map(|()| b),
            (Self::Held(pluq), true) => pluq.solve_minor_transposed(&mut b, cx).map(|()| b),
            (Self::Striped(stripes), false) => stripes.solve(b, cx),
            (Self::Striped(stripes), true) => stripes.solve_transposed(b, cx),
        }
    }

    pub fn for_provers(self, cx: &Context) -> Result<Box<dyn Factorization>, Error> {
        Ok(match self {
            Self::Held(pluq) => {
                let shape = (pluq.lu.rows(), pluq.lu.cols());
                Box::new(Revealed::wrap(pluq, shape, cx)?)
            }
            Self::Striped(stripes) => stripes,
        })
    }
}

/// The factors of `old`'s pivots followed by `corner`'s, given U's part `right` and L's `below`.
pub(super) fn bordered(
    old: &Pluq,
    right: &Dense,
    below: &Dense,
    corner: &Pluq,
    cx: &Context,
) -> Result<Pluq, Error> {
    let (field, rank) = (old.lu.field(), old.rank + corner.rank);
    let (mut lu, mut element) = (Dense::zeros(field, rank, rank, cx)?, field.zeros(1));
    let mut view = lu.view_mut();
    for row in 0..old.rank {
        cx.check_cancelled()?;
        view.copy_entries((row, 0), old.lu.view(), row, 0..old.rank);
        for (to, &from) in (old.rank..rank).zip(&corner.cols) {
            right.view().read(row, from, &mut element);
            view.write(row, to, &element);
        }
    }
    for (new, row) in (old.rank..rank).enumerate() {
        view.copy_entries((row, 0), below.view(), corner.rows[new], 0..old.rank);
        view.copy_entries((row, old.rank), corner.lu.view(), new, 0..corner.rank);
    }
    Pluq::in_order(lu, cx)
}
