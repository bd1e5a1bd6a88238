//! Dense elimination of a matrix that no process holds whole.
//!
//! The rows are cut into stripes. A stripe is reduced by all the finished stripes above it, is
//! eliminated in memory, and never changes again. Each row still takes its leftmost pivot, so L and
//! U are those of the elimination in memory, wherever the cuts lie. That makes the proof the same,
//! and lets a later run go on from any stripes that are intact, with other heights or processes.
//!
//! A stripe keeps the order that the columns had when it was finished: those of the pivots so far,
//! and then the others, increasing. With `first` pivots above it, it lies on the [`shelf`] as
//!
//! ```text
//!     [ multipliers of the first pivots | the factors of the rest, as a Pluq ]
//!                     left                              right
//! ```
//!
//! [`layout`] chooses the heights and [`schedule`] the cuts. The [`engine`] eliminates, and writes
//! the pivots in a [`ledger`] that every process has. [`factors`] and [`sweeps`] serve the provers:
//! all processes run the rounds, and the owner of a stripe does each product with it for all.

mod engine;
mod factors;
mod layout;
mod ledger;
mod schedule;
mod shelf;
mod sweeps;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use factors::Striped;
pub(crate) use layout::{Layout, affordable_threads, disk_remedy};

use crate::context::{Context, Key};
use crate::error::Error;
use crate::field::Field;
use crate::matrix::Dense;

/// Gives a few consecutive rows.
pub(crate) type RowMaker<'a> = Box<dyn FnMut(Range<usize>) -> Result<Dense, Error> + 'a>;

/// A matrix whose rows are read or computed when a stripe needs them.
pub(crate) struct Supply<'a> {
    pub field: Field,
    pub shape: (usize, usize),
    /// Tells it from the job's other matrices over this field.
    pub key: Key,
    /// If each process has only its own rows: how many were dealt at a time.
    pub dealt: Option<usize>,
    /// Whether it stands for a sparse matrix, and so may be vastly larger than the input.
    pub is_fill: bool,
    pub rows: RowMaker<'a>,
}

/// Reveals the rank profile matrix, and tests each stripe. `cx` has a site.
pub(crate) fn eliminate(supply: Supply, cx: &Context) -> Result<Striped, Error> {
    let (rows, cols) = supply.shape;
    let factors = engine::eliminate(supply, cx);
    cx.free_scratch();
    factors.map_err(|error| error.during(&format!("the stripes of {rows} × {cols} entries")))
}
