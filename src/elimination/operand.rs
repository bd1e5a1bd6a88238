//! A matrix to be eliminated, in memory or not.

use super::sparse;
use super::stripes::Supply;
use crate::context::{Context, Key};
use crate::error::Error;
use crate::field::{Field, PrimeField};
use crate::matrix::{Dense, GROUP_ROWS, Rationals, Residues, Sparse, Spool};

pub(crate) enum Operand<'a> {
    Held(Residues),
    Supplied(Supply<'a>),
}

impl From<Residues> for Operand<'_> {
    fn from(matrix: Residues) -> Self {
        Self::Held(matrix)
    }
}

impl<'a> Operand<'a> {
    /// The image of a matrix over Q, or `None` if the prime divides a denominator. `name` tells it
    /// from the job's other matrices.
    pub fn modulo(
        matrix: Rationals<'a>,
        name: &str,
        prime: PrimeField,
        cx: &'a Context,
    ) -> Result<Option<Self>, Error> {
        let (field, shape) = (Field::from(prime), matrix.shape());
        let held = |residues| Self::Held(Residues::Sparse(prime.into(), residues));
        let spool = match matrix {
            Rationals::Held(whole) => return Ok(whole.residues(prime, cx)?.map(held)),
            Rationals::Spooled(spool) => spool,
        };
        let mut non_zeros = Some(0);
        matrix.visit(cx, &mut |_, block| {
            let more = block.residues(prime, cx)?.map(|block| block.non_zeros());
            non_zeros = non_zeros.zip(more).map(|(sum, more)| sum + more);
            Ok(())
        })?;
        let Some(non_zeros) = non_zeros else {
            return Ok(None);
        };
        let is_sparse = sparse::suits(&field, shape, non_zeros);
        if is_sparse && cx.site().is_none_or(|site| site.keeps_sparse) {
            let mut whole = Sparse::new(&field, shape.1, cx)?;
            matrix.visit(cx, &mut |_, block| {
                whole.append(block.residues(prime, cx)?.expect(DEFINED))
            })?;
            return Ok(Some(held(whole)));
        }
        Ok(Some(Self::Supplied(Supply {
            field,
            shape,
            key: Key::of(name, &[]),
            dealt: None,
            is_fill: is_sparse,
            rows: Box::new(move |rows| reduced_rows(spool, rows, prime, cx)),
        })))
    }

    /// For a matrix of which this process has all rows.
    pub fn into_memory(self) -> Result<Residues, Error> {
        match self {
            Self::Held(matrix) => Ok(matrix),
            Self::Supplied(mut supply) => (supply.rows)(0..supply.shape.0).map(Residues::Dense),
        }
    }

    /// Likewise, in memory that is linear in the entries that are not zero.
    pub fn into_sparse(self, cx: &Context) -> Result<Sparse, Error> {
        let mut supply = match self {
            Self::Held(Residues::Sparse(_, sparse)) => return Ok(sparse),
            Self::Held(Residues::Dense(dense)) => return Sparse::from_dense(&dense, cx),
            Self::Supplied(supply) => supply,
        };
        let (rows, mut whole) = (
            supply.shape.0,
            Sparse::new(&supply.field, supply.shape.1, cx)?,
        );
        for top in (0..rows).step_by(GROUP_ROWS) {
            whole.append(Sparse::from_dense(
                &(supply.rows)(top..rows.min(top + GROUP_ROWS))?,
                cx,
            )?)?;
        }
        Ok(whole)
    }
}

const DEFINED: &str = "the prime divides no denominator";

fn reduced_rows(
    spool: &Spool,
    rows: std::ops::Range<usize>,
    prime: PrimeField,
    cx: &Context,
) -> Result<Dense, Error> {
    let mut dense = Dense::zeros(&prime.into(), rows.len(), spool.heading.cols, cx)?;
    spool.visit(rows.clone(), cx, &mut |block, part, first| {
        let mut out = dense.view_mut();
        for (to, from) in (first - rows.start..).zip(part) {
            for (col, entry) in block.rationals().entries(from) {
                out.set(to, col, entry.residue(prime).expect(DEFINED));
            }
        }
        Ok(())
    })?;
    Ok(dense)
}
