//! A sweep over a dense triangle that reads it once, a block of lines at a time.
//!
//! Each response is one line of the triangle times the vectors revealed so far. For a block of
//! lines, the share of the vectors known at its start is one matrix product. Only the vectors
//! revealed during the block are added a term at a time.

use std::ops::Range;

use crate::claim::Axis;
use crate::field::{Field, LaneSum};
use crate::kernel::{Left, View};
use crate::matrix::{Dense, Sweep};

/// One word of a bit-packed row. Terms added singly grow with it, and passes over the vectors fall.
const BLOCK: usize = 64;

/// In [`Plan::slots`], an index that no line depends on.
pub(super) const UNUSED: usize = usize::MAX;

/// The lines for some responses, cut to the slots from `start` on.
pub(super) struct Lines<'a> {
    pub entries: Entries<'a>,
    /// Whether each line is a row of the entries, or a column.
    pub axis: Axis,
    pub start: usize,
}

pub(super) enum Entries<'a> {
    /// Where they lie in the factors, the last response's first.
    Backwards(View<'a>),
    Gathered(Dense),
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

pub(super) struct BlockSweep<'a, F> {
    field: Field,
    plan: Plan<F>,
    /// By slot; zero until revealed.
    vectors: Dense,
    answered: usize,
    block: Option<Block<'a>>,
    sum: LaneSum,
}

struct Block<'a> {
    responses: Range<usize>,
    lines: Lines<'a>,
    known_share: Dense,
    fresh_slots: Vec<usize>,
    fresh_vectors: Vec<u64>,
}

impl Lines<'_> {
    fn view(&self) -> View<'_> {
        match &self.entries {
            Entries::Backwards(view) => *view,
            Entries::Gathered(dense) => dense.view(),
        }
    }

    /// The slots on a line, and the number of lines.
    fn shape(&self) -> (usize, usize) {
        self.axis.orient((self.view().rows(), self.view().cols()))
    }

    fn line_of(&self, response: usize) -> usize {
        match self.entries {
            Entries::Backwards(_) => self.shape().1 - 1 - response,
            Entries::Gathered(_) => response,
        }
    }

    fn times(&self, vectors: &Dense) -> Dense {
        let (slots, lines) = self.shape();
        let left = match self.axis {
            Axis::Rows => self.view().into(),
            Axis::Columns => Left::transpose_of(self.view()),
        };
        let mut product = Dense::zeros(vectors.field(), lines, vectors.cols());
        product.add_view_product(
            left,
            vectors.view().part(self.start..self.start + slots, ..),
        );
        product
    }

    /// The entries of one line, by slot.
    fn entries_of(&self, line: usize) -> impl Fn(usize) -> u64 {
        let (view, slots) = (self.view(), self.start..self.start + self.shape().0);
        move |slot| match slots
            .contains(&slot)
            .then(|| self.axis.orient((slot - self.start, line)))
        {
            Some((row, col)) => view.get(row, col),
            None => 0,
        }
    }
}

impl<'a, F: Fn(Range<usize>) -> Lines<'a>> BlockSweep<'a, F> {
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

    fn next_block(&self) -> Block<'a> {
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

impl<'a, F: Fn(Range<usize>) -> Lines<'a>> Sweep for BlockSweep<'a, F> {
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
        let line = block.lines.line_of(self.answered - block.responses.start);
        block.known_share.read_row(line, vector);
        self.sum.add(1, vector);
        let factor_at = block.lines.entries_of(line);
        for (&slot, fresh) in block
            .fresh_slots
            .iter()
            .zip(block.fresh_vectors.chunks(vector.len()))
        {
            match factor_at(slot) {
                0 => {}
                factor => self.sum.add(factor, fresh),
            }
        }
        drop(factor_at);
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
        let rows = lines
            .gather_rows(rows.into_iter())
            .spread(&places, wanted.len());
        Lines {
            entries: Entries::Gathered(rows),
            axis: Axis::Rows,
            start: 0,
        }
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
