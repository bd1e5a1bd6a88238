//! Sparse elimination that reveals the rank profile matrix.
//!
//! The rows are taken in order. Each is reduced by the pivots that it reaches, and takes the leftmost
//! entry that is left as its own. These are the factors of the dense elimination, so the proofs are
//! the same bytes, whatever is chosen below.
//!
//! - Rows go through the [`front`] singly while they have little in common, and in batches with a
//!   lane each once they share pivots. [`pace`] chooses by counting.
//! - Where that fills in, as in a band or a dense remainder, the batches grow. Their rows stay dense
//!   panels ([`lines`]) on the columns that they have, and the dense kernels apply them as
//!   [`blocks`]. A matrix that fills in at once goes to the dense elimination after all.
//! - Where dependent rows cost much, a [`kernel_vector`] recognises them, and they are not reduced.
//! - The columns in order give the same pivots, often at a very different cost. The two eliminations
//!   race, and [`transposed`] serves the provers if that of the columns wins.
//! - With a work folder or a cluster, a remainder that is dense or does not fit goes to the stripes,
//!   in a [`handover`].

mod blocks;
mod factors;
mod front;
mod handover;
mod kernel_vector;
mod lines;
mod pace;
mod reduction;
mod sweeps;
#[cfg(test)]
mod tests;
mod transposed;

use self::handover::HandedOver;
use self::pace::Tuning;
use self::reduction::Reduction;
use self::transposed::Transposed;
use crate::context::{Context, Key};
use crate::elimination::sparse::fingerprint;
use crate::elimination::stripes::Layout;
use crate::elimination::{Expecting, Revealed};
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::matrix::{Dense, InMemory, Revealing, Sparse};

const JOB: &str = "sparse elimination";

/// The favourite of a race is given this many times the work of its rival.
const ODDS: u64 = 16;

/// The favourite runs alone until it has cost this much for each entry of the matrix.
const HEAD_START: u64 = 128;

/// Factors `a`, and tests the result.
pub(crate) fn eliminate(
    field: &Field,
    a: Sparse,
    expecting: Expecting,
    cx: &Context,
) -> Result<Box<dyn Revealing>, Error> {
    if !Layout::is_called_for(field, (a.rows(), a.cols()), cx)? {
        return Ok(eliminate_in_memory(field, a, expecting, cx)?);
    }
    let tuning = Tuning::of(field);
    let raced = match (a.copy(cx)).and_then(|a| race(field, a, expecting, Fill::Ends, tuning, cx)) {
        Err(Error::Limit(_)) => None,
        raced => Some(raced?),
    };
    let has_finished_everywhere = cx.team().all(raced.is_some())?;
    match raced.filter(|_| has_finished_everywhere) {
        Some(factors) => Ok(factors),
        None => with_stripes(field, a, tuning, cx).map_err(|error| error.during(JOB)),
    }
}

/// As [`eliminate`], with no stripes.
pub(crate) fn eliminate_in_memory(
    field: &Field,
    a: Sparse,
    expecting: Expecting,
    cx: &Context,
) -> Result<Box<dyn InMemory>, Error> {
    race(field, a, expecting, Fill::IsHeld, Tuning::of(field), cx)
        .map_err(|error| error.during(JOB))
}

/// Takes the rows in order for as long as they are sparse and fit, and hands the rest over.
fn with_stripes(
    field: &Field,
    a: Sparse,
    tuning: Tuning,
    cx: &Context,
) -> Result<Box<dyn Revealing>, Error> {
    // A growing list may hold twice its entries, and the stripes need their share.
    let entry_bytes = 4 * (4 + 8 * field.limbs() as u64);
    let most = (cx.team().least(cx.memory_room())? / entry_bytes) as usize;
    let key = Key::of(
        "rows in order",
        &[&fingerprint(&a, cx)?, field.to_string().as_bytes()],
    );
    // The stripes of an earlier run are of use only below the same row.
    let split = cx.recall(key)?.and_then(|record| record.first().copied());
    let mut rows = Reduction::new(field, a, tuning, cx)?;
    let has_ended = |rows: &Reduction| match split {
        Some(split) => rows.rows_done() as u64 >= split,
        None => rows.has_dense_remainder() || rows.size() > most,
    };
    rows.begin_phase();
    while !rows.is_done() && !has_ended(&rows) {
        rows.advance()?;
    }
    if rows.is_done() {
        return Ok(Box::new(rows.finish()?));
    }
    cx.record(key, &[rows.rows_done() as u64])?;
    Ok(Box::new(HandedOver::new(rows.stop()?, key, tuning, cx)?))
}

/// What a dense remainder does to a runner.
#[derive(Clone, Copy, PartialEq)]
enum Fill {
    IsHeld,
    /// As if memory had run out.
    Ends,
}

/// The favourite takes the shorter lines in order, because its U then has less room to fill in.
/// If either runs out of memory, the other goes on alone.
fn race<'a>(
    field: &Field,
    mut a: Sparse,
    expecting: Expecting,
    fill: Fill,
    tuning: Tuning,
    cx: &'a Context,
) -> Result<Box<dyn InMemory>, Error> {
    let advance = |runner: &mut Reduction| match fill == Fill::Ends && runner.has_dense_remainder()
    {
        true => Err(Error::out_of_memory("the rest has filled in")),
        false => runner.advance(),
    };
    // Where the pivots are to be the leading rows, the columns have the same work to do.
    let has_rival = matches!(expecting, Expecting::AnyProfile);
    let (head_start, is_wide) = (
        HEAD_START * a.non_zeros() as u64,
        has_rival && a.rows() < a.cols(),
    );
    if is_wide {
        a = a.transposed(cx)?;
    }
    let start_across = |a: &Sparse| Reduction::new(field, a.transposed(cx)?, tuning, cx);
    let mut favourite = Reduction::new(field, a, tuning, cx)?;
    let (mut rival, mut rival_cost) = (None, if has_rival { 0 } else { u64::MAX });
    let mut may_fit_dense = fill == Fill::IsHeld;
    favourite.begin_phase();
    let (mut winner, took_columns) = loop {
        if favourite.is_done() {
            drop(rival);
            break (favourite, is_wide);
        }
        if may_fit_dense && favourite.has_filled_in_early() {
            match as_dense(field, favourite.matrix(), is_wide, cx) {
                Err(Error::Limit(_)) => may_fit_dense = false,
                dense => {
                    drop((favourite, rival));
                    return Ok(Box::new(Revealed::of_dense(dense?, cx)?));
                }
            }
        }
        if favourite.cost().saturating_sub(head_start) / ODDS <= rival_cost {
            match advance(&mut favourite) {
                Err(Error::Limit(_)) if has_rival => {
                    let a = favourite.into_matrix();
                    let mut runner = rival.map_or_else(|| start_across(&a), Ok)?;
                    runner.begin_phase();
                    break (runner, !is_wide);
                }
                outcome => outcome?,
            }
            continue;
        }
        let runner = (rival.take()).map_or_else(|| start_across(favourite.matrix()), Ok);
        match runner.and_then(|mut runner: Reduction<'a>| advance(&mut runner).map(|()| runner)) {
            Ok(runner) if runner.is_done() => {
                drop(favourite);
                break (runner, !is_wide);
            }
            Ok(runner) => (rival_cost, rival) = (runner.cost(), Some(runner)),
            Err(Error::Limit(_)) => rival_cost = u64::MAX,
            Err(error) => return Err(error),
        }
    };
    while !winner.is_done() {
        advance(&mut winner)?;
    }
    Ok(match took_columns {
        false => Box::new(winner.finish()?),
        true => Box::new(Transposed::new(winner.finish()?, tuning, cx)?),
    })
}

fn as_dense(field: &Field, a: &Sparse, transpose: bool, cx: &Context) -> Result<Dense, Error> {
    match transpose {
        false => a.to_dense(field, cx),
        true => a.transposed(cx)?.to_dense(field, cx),
    }
}
