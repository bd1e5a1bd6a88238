//! Changes of storage, each held against the memory that there is.

use crate::error::Error;
use crate::limits;
use crate::matrix::{Dense, Residues};

pub(super) fn transposed(a: Residues) -> Result<Residues, Error> {
    if let Residues::Dense(dense) = &a {
        limits::memory(
            Dense::bytes(dense.field(), dense.cols(), dense.rows()),
            || "transposing the matrix".into(),
        )?;
    }
    Ok(a.transposed())
}

/// `copies` is how many matrices of this size the caller is about to hold.
pub(super) fn made_dense(a: Residues, copies: u128) -> Result<Dense, Error> {
    let (field, (rows, cols)) = (a.field(), a.shape());
    limits::memory(copies * Dense::bytes(field, rows, cols), || {
        format!("dense work on a {rows} × {cols} matrix")
    })?;
    Ok(match a {
        Residues::Dense(dense) => dense,
        Residues::Sparse(_, sparse) => sparse.to_dense(field),
    })
}
