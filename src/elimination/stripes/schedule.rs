//! Where the rows are cut, who owns each stripe, and which are in hand together.

use std::ops::Range;

use super::shelf::Shelf;
use crate::context::{Buffer, Context};
use crate::error::Error;

/// The place of one stripe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cut {
    pub rows: Range<usize>,
    /// The process that eliminates it, and later reads it for all.
    pub owner: usize,
    /// Whether an earlier run has left it intact.
    pub is_kept: bool,
}

/// The rows of the stripes on the shelf that are intact, from the top. The processes share the reading.
pub(super) fn intact(shelf: &Shelf, cx: &Context) -> Result<Buffer<Range<usize>>, Error> {
    let team = cx.team();
    let listed = team.find_at(0, cx, || {
        let ends = (shelf.listed()?.into_iter()).flat_map(|rows| [rows.start, rows.end]);
        cx.collect(ends.map(|end| end as u64))
    })?;
    let pairs = listed.as_chunks::<2>().0.iter();
    let stripes = Vec::from_iter(pairs.map(|&[start, end]| start as usize..end as usize));
    if !stripes.is_empty() {
        cx.begin("checking the stripes", stripes.len() as u64);
    }
    let mut verdicts = cx.buffer();
    for rows in stripes
        .iter()
        .skip(team.process())
        .step_by(team.processes())
    {
        verdicts.push(shelf.is_intact(rows, cx)?.into())?;
        cx.advance(team.processes() as u64);
    }
    let (verdicts, mut kept) = (team.gather(&verdicts, cx)?, cx.buffer::<Range<usize>>());
    for (place, rows) in stripes.into_iter().enumerate() {
        let is_intact = verdicts[place % team.processes()][place / team.processes()] == 1;
        if !is_intact && team.process() == 0 {
            shelf.discard(&rows, cx)?;
        }
        if is_intact && kept.last().is_none_or(|above| above.end <= rows.start) {
            kept.push(rows)?;
        }
    }
    // No owner may write a stripe before the damaged file of that name is gone.
    team.roll_call().map(|()| kept)
}

/// Rows are dealt to the processes in turn, `dealt` at a time.
#[derive(Clone, Copy)]
pub(super) struct Dealing {
    pub dealt: usize,
    pub processes: usize,
}

/// Cuts the gaps around the `kept` stripes into ones of `height` at most, each with one owner.
pub(super) fn cuts(
    rows: usize,
    kept: &[Range<usize>],
    height: usize,
    Dealing { dealt, processes }: Dealing,
    cx: &Context,
) -> Result<Buffer<Cut>, Error> {
    let (mut cuts, mut kept, mut start) = (cx.buffer(), kept.iter().peekable(), 0);
    while start < rows {
        let found = kept.next_if(|next| next.start == start);
        let gap_end = kept.peek().map_or(rows, |next| next.start);
        let most = match processes {
            1 => height,
            _ => height.min(dealt - start % dealt),
        };
        let end = found.map_or(gap_end.min(start.saturating_add(most)), |rows| rows.end);
        cuts.push(Cut {
            rows: start..end,
            owner: start / dealt % processes,
            is_kept: found.is_some(),
        })?;
        start = end;
    }
    Ok(cuts)
}

/// The next stripes to be eliminated together, from `first` on: the most of which no process has
/// over `in_hand`. Kept ones may lie among them.
pub(super) fn next_hand(
    cuts: &[Cut],
    first: usize,
    in_hand: usize,
    processes: usize,
) -> Option<Range<usize>> {
    let mut counts = vec![0; processes];
    let mut fitting = (first..cuts.len())
        .filter(|&place| !cuts[place].is_kept)
        .take_while(|&place| {
            counts[cuts[place].owner] += 1;
            counts[cuts[place].owner] <= in_hand
        });
    let start = fitting.next()?;
    Some(start..fitting.last().unwrap_or(start) + 1)
}
