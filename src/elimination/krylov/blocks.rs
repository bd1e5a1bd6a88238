//! A basis of many chains that grow side by side, in which a product by A is cheap.

use std::ops::Range;

use super::span::Span;
use super::{GROWTH, unit_vectors, with_successors};
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::Sampler;
use crate::kernel::Sign;
use crate::matrix::{Dense, Residues};

/// The most chains that grow at once. More make the products by A faster, and those in the basis
/// slower.
const MOST_CHAINS: usize = 128;

/// A in a basis of chains: it takes each vector to the next of its chain, but for the last ones.
pub(super) struct BlockCompanion {
    /// For each chain, the j of its first vector e_j, and the place of that in the basis.
    pub starts: Buffer<(usize, usize)>,
    /// From each vector's place to that of the next.
    steps: Moves,
    /// From each last vector's place to its row of `successors`.
    ends: Moves,
    /// The coordinates of A times each last vector.
    successors: Dense,
}

/// Runs of places, each with the place that its first one goes to.
struct Moves(Buffer<(Range<usize>, usize)>);

impl Moves {
    fn add(&mut self, from: usize, to: usize) -> Result<(), Error> {
        match self.0.last_mut() {
            Some((run, first)) if (run.end, *first + run.len()) == (from, to) => run.end += 1,
            _ => self.0.push((from..from + 1, to))?,
        }
        Ok(())
    }

    /// Rows of `cols` entries, which are zero where nothing is moved to.
    fn apply(&self, rows: &Dense, cols: usize, cx: &Context) -> Result<Dense, Error> {
        let mut moved = Dense::zeros(rows.field(), rows.rows(), cols, cx)?;
        let mut view = moved.view_mut();
        for row in 0..rows.rows() {
            for (run, first) in &self.0 {
                view.copy_entries((row, *first), rows.view(), row, run.clone());
            }
        }
        Ok(moved)
    }
}

impl BlockCompanion {
    /// The basis, and A in it.
    pub fn of(a: &Residues, cx: &Context) -> Result<(Span, Self), Error> {
        let (field, size) = (a.field(), a.shape().0);
        let mut span = Span::new(field, size, cx)?;
        let mut form = Self {
            starts: cx.buffer(),
            steps: Moves(cx.buffer()),
            ends: Moves(cx.buffer()),
            successors: Dense::zeros(field, 0, size, cx)?,
        };
        let mut sampler = Sampler::seeded(b"chains");
        while span.rank() < size {
            // Neighbours would run into each other at once, in a banded or a triangular matrix.
            let mut starts = cx.copied(&span.free)?;
            sampler.shuffle(&mut starts);
            starts.truncate((size / 8).clamp(2, MOST_CHAINS));
            form.starts
                .extend(starts.iter().copied().zip(span.rank()..))?;
            form.grow(&mut span, a, &starts, cx)?;
        }
        form.successors =
            (span.coordinates(form.successors.transposed(cx)?, cx)?).transposed(cx)?;
        Ok((span, form))
    }

    /// Adds the chains of some unit vectors, degree by degree. In that order, a chain's vectors are
    /// all dependent from the first one that is.
    fn grow(
        &mut self,
        span: &mut Span,
        a: &Residues,
        starts: &[usize],
        cx: &Context,
    ) -> Result<(), Error> {
        let times_a = |rows: &Dense| a.times(&rows.transposed(cx)?, cx)?.transposed(cx);
        let mut front = unit_vectors(a.field(), starts, a.shape().0, cx)?;
        // For each chain of the front, the place of its last vector so far.
        let (mut lasts, mut levels) = (vec![None; starts.len()], 2);
        loop {
            let (chains, first) = (front.rows(), span.rank());
            levels = usize::min(levels, span.free.len() / chains + 1);
            let rows = with_successors(front, levels, times_a, cx)?;
            let offer = span.examine(&rows, cx)?;
            span.take(&offer, &rows, offer.independent().len(), cx)?;
            for row in 0..rows.rows() {
                let place = offer
                    .independent()
                    .binary_search(&row)
                    .ok()
                    .map(|at| first + at);
                match (std::mem::replace(&mut lasts[row % chains], place), place) {
                    (Some(last), Some(place)) => self.steps.add(last, place)?,
                    (Some(last), None) => {
                        self.ends.add(last, self.successors.rows())?;
                        self.successors.append_rows(&rows, &[row])?;
                    }
                    (None, _) => {}
                }
            }
            lasts.retain(Option::is_some);
            if lasts.is_empty() {
                return Ok(());
            }
            let places = Vec::from_iter(lasts.iter().flatten().copied());
            front = times_a(&span.vectors.gather_rows(places.into_iter(), cx)?)?;
            levels *= GROWTH;
        }
    }

    /// A times each row, both in this basis.
    pub fn times(&self, rows: &Dense, cx: &Context) -> Result<Dense, Error> {
        let mut product = self.steps.apply(rows, rows.cols(), cx)?;
        let at_ends = self.ends.apply(rows, self.successors.rows(), cx)?;
        // The chains that grew together often span an invariant space, which needs no other ends.
        let is_used =
            |&end: &usize| (0..rows.rows()).any(|row| !at_ends.view().is_zero_at(row, end));
        let Some(last) = (0..at_ends.cols()).rfind(is_used) else {
            return Ok(product);
        };
        let first = (0..last).find(is_used).unwrap_or(last);
        // Packed entries can be cut only between words.
        let used = first - first % 64..last + 1;
        let (left, right) = (
            at_ends.view().part(.., used.clone()),
            self.successors.view().part(used, ..),
        );
        product.add_product(Sign::Plus, left, right, cx)?;
        Ok(product)
    }
}
