//! A sweep over a dense triangle that reads it once, a block of lines at a time.
//!
//! Each response is one line of the triangle times the vectors revealed so far. For a block of
//! lines, the share of the vectors known at its start is one matrix product. Only the vectors
//! revealed during the block are added a term at a time.

use std::ops::Range;

use crate::field::{Field, LaneSum};
use crate::matrix::{Dense, Sweep};

/// One word of a bit-packed row. Terms added singly grow with it, and passes over the vectors fall.
const BLOCK: usize = 64;

/// In [`Plan::slots`], an index that no line depends on.
pub(super) const UNUSED: usize = usize::MAX;

/// Some lines of a triangle, cut to the slots in a window.
pub(super) enum Lines {
    AsRows(Dense, Range<usize>),
    AsColumns(Dense, Range<usize>),
}

/// What a [`BlockSweep`] multiplies.
pub(super) struct Plan<F> {
    /// For each index that is revealed, its place along a line.
    pub slots: Vec<usize>,
    /// The length of a line.
    pub len: usize,
    /// The factor of each response, in the order of asking.
    pub scales: Vec<u64>,
    /// The lines for a range of responses, in the order of asking.
    pub fetch: F,
}

pub(super) struct BlockSweep<F> {
    field: Field,
    plan: Plan<F>,
    /// By slot; zero until revealed.
    vectors: Dense,
    answered: usize,
    block: Option<Block>,
    sum: LaneSum,
}

struct Block {
    responses: Range<usize>,
    lines: Lines,
    known_share: Dense,
    fresh_slots: Vec<usize>,
    fresh_vectors: Vec<u64>,
}

impl Lines {
    fn times(&self, vectors: &Dense) -> Dense {
        match self {
            Self::AsRows(lines, window) => lines.times(&vectors.gather_rows(window.clone())),
            Self::AsColumns(lines, window) => {
                lines.transposed_times(&vectors.gather_rows(window.clone()))
            }
        }
    }

    #[inline]
    fn get(&self, line: usize, slot: usize) -> u64 {
        match self {
            Self::AsRows(lines, window) if window.contains(&slot) => {
                lines.get(line, slot - window.start)
            }
            Self::AsColumns(lines, window) if window.contains(&slot) => {
                lines.get(slot - window.start, line)
            }
            _ => 0,
        }
    }
}

impl<F: Fn(Range<usize>) -> Lines> BlockSweep<F> {
    pub fn new(field: Field, lanes: usize, plan: Plan<F>) -> Self {
        let vectors = Dense::zeros(field, plan.len, lanes);
        let sum = LaneSum::new(field, lanes);
        Self {
            field,
            plan,
            vectors,
            answered: 0,
            block: None,
            sum,
        }
    }

    fn next_block(&self) -> Block {
        // The short block comes first, so that a sweep from the last line down stays aligned.
        let left = self.plan.scales.len() - self.answered;
        let responses = self.answered..self.answered + (left - 1) % BLOCK + 1;
        let lines = (self.plan.fetch)(responses.clone());
        let known_share = lines.times(&self.vectors);
        let (fresh_slots, fresh_vectors) = (Vec::new(), Vec::new());
        Block {
            responses,
            lines,
            known_share,
            fresh_slots,
            fresh_vectors,
        }
    }
}

impl<F: Fn(Range<usize>) -> Lines> Sweep for BlockSweep<F> {
    fn reveal(&mut self, index: usize, vector: &[u64]) {
        let slot = self.plan.slots[index];
        if slot == UNUSED {
            return;
        }
        self.vectors.write_row(slot, vector);
        // After a long gap between pivots, a new product is cheaper than single terms.
        self.block
            .take_if(|block| block.fresh_slots.len() > 2 * BLOCK + self.plan.len / 16);
        if let Some(block) = &mut self.block {
            block.fresh_slots.push(slot);
            block.fresh_vectors.extend_from_slice(vector);
        }
    }

    fn respond(&mut self, _: usize, vector: &mut [u64]) {
        let current = self
            .block
            .take()
            .filter(|block| block.responses.contains(&self.answered));
        let block = current.unwrap_or_else(|| self.next_block());
        let line = self.answered - block.responses.start;
        block.known_share.read_row(line, vector);
        self.sum.add(1, vector);
        for (&slot, fresh) in block
            .fresh_slots
            .iter()
            .zip(block.fresh_vectors.chunks(vector.len()))
        {
            match block.lines.get(line, slot) {
                0 => {}
                factor => self.sum.add(factor, fresh),
            }
        }
        self.sum.drain_into(vector);
        let scale = self.plan.scales[self.answered];
        if scale != 1 {
            vector
                .iter_mut()
                .for_each(|lane| *lane = self.field.mul(*lane, scale));
        }
        self.answered += 1;
        self.block = Some(block);
    }
}

/// A sweep whose responses are the given rows of `lines` in turn, `None` being a zero row. Index i
/// is revealed to column `slots[i]`.
pub(crate) fn over_rows(
    lines: Dense,
    order: Vec<Option<usize>>,
    slots: Vec<usize>,
    lanes: usize,
) -> impl Sweep {
    let (field, len) = (lines.field(), lines.cols());
    let scales = vec![1; order.len()];
    let fetch = move |responses: Range<usize>| {
        let wanted = order[responses].iter().enumerate();
        let (places, rows): (Vec<_>, Vec<_>) = wanted
            .clone()
            .filter_map(|(place, row)| Some((place, (*row)?)))
            .unzip();
        Lines::AsRows(
            lines
                .gather_rows(rows.into_iter())
                .spread(&places, wanted.len()),
            0..len,
        )
    };
    BlockSweep::new(
        field,
        lanes,
        Plan {
            slots,
            len,
            scales,
            fetch,
        },
    )
}
