//! A basis of chains that are each grown to their end before the next begins.

use super::blocks::BlockCompanion;
use super::span::Span;
use super::{GROWTH, unit_vectors, with_successors};
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::matrix::Dense;

/// Short chains are tried side by side, up to about so many vectors, so that products stay wide.
const BATCH: usize = 256;

const FIRST_DEPTH: usize = 16;

/// All its vectors are in the coordinates of a [`BlockCompanion`], whose starts it takes in turn.
pub(super) struct Grower<'a> {
    form: &'a BlockCompanion,
    cx: &'a Context,
    pub span: Span,
    /// As in [`Chains`](crate::matrix::Chains).
    pub starts: Buffer<usize>,
    pub bounds: Buffer<usize>,
    /// For each chain, A times its last vector.
    pub successors: Dense,
}

impl<'a> Grower<'a> {
    /// `span` is empty, and is returned full.
    pub fn fill(span: Span, form: &'a BlockCompanion, cx: &'a Context) -> Result<Self, Error> {
        let mut grower = Self {
            form,
            cx,
            starts: cx.buffer(),
            bounds: cx.filled(0, 1)?,
            successors: span.vectors.gather_rows(0..0, cx)?,
            span,
        };
        let (mut waiting, mut count, mut depth) = (&form.starts[..], 1, FIRST_DEPTH);
        while !grower.span.free.is_empty() {
            depth = depth.min(grower.span.free.len() + 1).min(BATCH);
            count = usize::min(count, BATCH / depth).min(waiting.len());
            let (ended, longest) = grower.add_chains(&waiting[..count], depth)?;
            (waiting, count, depth) = (&waiting[ended..], GROWTH * ended, longest + 1);
            depth = depth.max(2);
        }
        Ok(grower)
    }

    /// Tries `depth` vectors for each start. The first chain that is longer is grown to its end,
    /// and those after it are left. Returns the number of starts that it is done with, and the
    /// greatest of their degrees.
    fn add_chains(
        &mut self,
        starts: &[(usize, usize)],
        depth: usize,
    ) -> Result<(usize, usize), Error> {
        let (cx, count, like) = (self.cx, starts.len(), &self.successors);
        let places = Vec::from_iter(starts.iter().map(|start| start.1));
        let front = unit_vectors(like.field(), &places, like.cols(), cx)?;
        let by_degree = with_successors(front, depth, |rows| self.form.times(rows, cx), cx)?;
        let by_chain = (0..count * depth).map(|row| row % depth * count + row / depth);
        let rows = by_degree.gather_rows(by_chain, cx)?;
        let offer = self.span.examine(&rows, cx)?;
        let before = |chain: usize| {
            offer
                .independent()
                .partition_point(|&row| row < chain * depth)
        };
        let degree = |chain: usize| before(chain + 1) - before(chain);
        let ended = (0..count)
            .find(|&chain| degree(chain) == depth)
            .map_or(count, |open| open + 1);
        self.span.take(&offer, &rows, before(ended), cx)?;
        let mut longest = 0;
        for chain in (0..ended).filter(|&chain| degree(chain) > 0) {
            let (end, first) = (
                chain * depth + degree(chain),
                self.bounds[self.starts.len()],
            );
            let (degree, successor) = match degree(chain) {
                short if short < depth => (short, rows.gather_rows(end..end + 1, cx)?),
                _ => self.finish_chain(first)?,
            };
            self.starts.push(starts[chain].0)?;
            self.bounds.push(first + degree)?;
            self.successors.append(&successor)?;
            longest = longest.max(degree);
        }
        Ok((ended, longest))
    }

    /// Grows the last chain, which starts at the place `first`. Returns its degree and its successor.
    fn finish_chain(&mut self, first: usize) -> Result<(usize, Dense), Error> {
        let (cx, form) = (self.cx, self.form);
        loop {
            let rank = self.span.rank();
            let front = form.times(&self.span.vectors.gather_rows(rank - 1..rank, cx)?, cx)?;
            let len = (GROWTH * (rank - first)).min(self.span.free.len() + 1);
            let rows = with_successors(front, len, |row| form.times(row, cx), cx)?;
            let offer = self.span.examine(&rows, cx)?;
            let gained = offer.independent().len();
            self.span.take(&offer, &rows, gained, cx)?;
            if gained < len {
                return Ok((
                    rank + gained - first,
                    rows.gather_rows(gained..gained + 1, cx)?,
                ));
            }
        }
    }
}
