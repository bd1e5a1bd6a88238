//! Sparse factors with dense corners, and what the provers ask of them.
//!
//! A round's triangle T, with B beside it and C below, gives L the columns of T and C, and U the
//! rows [I T⁻¹·B]. That product would be dense, so it is applied by substitution when needed.

use std::ops::Range;

use super::pivot_block::{NONE, places};
use super::strategy::Outcome;
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field, LaneSum};
use crate::matrix::{Dense, Elements, Factorization, NewSweep, Pivots, Sparse, Sweep, Values};

/// Everything but `a` and `pivots` is indexed by the pivots' order.
pub(super) struct Factors {
    pub field: Field,
    pub a: Sparse,
    pub pivots: Pivots,
    rounds: Buffer<Range<usize>>,
    /// For each sparse pivot d, the rest of its row in T and B, over −d.
    upper: Sparse,
    /// For each sparse pivot, its column of −L below the diagonal.
    lower: Sparse,
    /// 1/d for each sparse pivot d.
    inverses: Elements,
    /// The dense blocks, each with the place of its first pivot.
    corners: Buffer<(usize, Box<dyn Factorization>)>,
}

impl Factors {
    pub fn new(field: &Field, a: Sparse, outcome: Outcome, cx: &Context) -> Result<Self, Error> {
        let Outcome { rounds, minors } = outcome;
        let (mut pivots, mut corners) = (Pivots::none(field, cx), cx.buffer());
        for round in &rounds {
            pivots.rows.extend_from_slice(&round.pivots.rows)?;
            pivots.cols.extend_from_slice(&round.pivots.cols)?;
            pivots.diagonal.extend(round.pivots.diagonal.vector())?;
        }
        let inverses = pivots.diagonal.inverses(field, cx)?;
        for minor in minors.into_iter().filter(|minor| !minor.rows.is_empty()) {
            let (first, corner) = (pivots.rank(), minor.factors.for_provers(cx)?);
            (pivots.rows).extend(minor.rows.iter().map(|&row| row as usize))?;
            (pivots.cols).extend(minor.cols.iter().map(|&col| col as usize))?;
            pivots.diagonal.extend(corner.pivots().diagonal.vector())?;
            corners.push((first, corner))?;
        }
        let rank = pivots.rank();
        let row_places = places(pivots.rows.iter().copied(), a.rows(), cx)?;
        let col_places = places(pivots.cols.iter().copied(), a.cols(), cx)?;
        let within_minor = |lines: Sparse, places: &[u32]| {
            let place = |index: usize| (places[index] != NONE).then_some(places[index] as usize);
            lines.select(0..lines.rows(), rank, place, cx)
        };
        let (mut upper, mut lower) = (Sparse::new(field, rank, cx)?, Sparse::new(field, rank, cx)?);
        let mut spans = cx.buffer();
        for round in rounds {
            spans.push(upper.rows()..upper.rows() + round.pivots.rank())?;
            upper.append(within_minor(round.rows, &col_places)?)?;
            lower.append(within_minor(round.cols, &row_places)?)?;
        }
        Ok(Self {
            field: field.clone(),
            a,
            inverses,
            pivots,
            rounds: spans,
            upper,
            lower,
            corners,
        })
    }

    /// Sets the vectors of one round to −T⁻¹·B times those of the later pivots.
    fn substitute(
        &self,
        round: Range<usize>,
        vectors: &mut Dense,
        cx: &Context,
    ) -> Result<(), Error> {
        let mut sum = LaneSum::new(&self.field, vectors.cols());
        let mut lanes = self.field.zeros(vectors.cols());
        for t in round {
            cx.check_cancelled()?;
            self.upper.row_times(t, vectors, &mut sum, &mut lanes);
            vectors.write_row(t, &lanes);
        }
        Ok(())
    }

    fn sweep<'a>(&'a self, upper: bool, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let mut corners = cx.buffer();
        for (first, corner) in &self.corners {
            let sweep = match upper {
                true => corner.upper_sweep(lanes, cx)?,
                false => corner.lower_sweep(lanes, cx)?,
            };
            corners.push((*first, sweep))?;
        }
        Ok(Box::new(SparseSweep {
            factors: self,
            upper,
            corners,
            rounds: &self.rounds,
            vectors: Dense::zeros(&self.field, self.pivots.rank(), lanes, cx)?,
            sum: LaneSum::new(&self.field, lanes),
            cx,
        }))
    }
}

impl Factorization for Factors {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, mut b: Dense, cx: &Context) -> Result<Dense, Error> {
        let (field, size, rank) = (&self.field, b.rows(), self.pivots.rank());
        b.resize(rank)?;
        let mut lanes = field.zeros(b.cols());
        for t in 0..self.lower.rows().min(size) {
            cx.check_cancelled()?;
            b.read_row(t, &mut lanes);
            for (s, factor) in self.lower.entries(t) {
                b.add_to_row(s, factor, &lanes);
            }
        }

        let mut w = Dense::zeros(field, rank, b.cols(), cx)?;
        for (first, corner) in self.corners.iter().filter(|(first, _)| *first < size) {
            let span = *first..size.min(first + corner.pivots().rank());
            w.scatter_rows(span.clone(), &corner.solve(b.gather_rows(span, cx)?, cx)?);
        }
        for round in self.rounds.iter().rev().filter(|round| round.start < size) {
            let round = round.start..round.end.min(size);
            self.substitute(round.clone(), &mut w, cx)?;
            for t in round {
                cx.check_cancelled()?;
                b.read_row(t, &mut lanes);
                w.add_to_row(t, self.inverses.at(t), &lanes);
            }
        }
        w.resize(size)?;
        Ok(w)
    }

    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        let (mut sum, shape) = (
            LaneSum::new(&self.field, v.cols()),
            (self.pivots.rank(), v.cols()),
        );
        let image = Dense::from_rows(&self.field, shape, cx, |t, lanes| {
            self.a.row_times(self.pivots.rows[t], v, &mut sum, lanes);
        })?;
        let mut at_pivots = self.solve(image, cx)?;
        at_pivots.negate(cx)?;
        v.scatter_rows(self.pivots.cols.iter().copied(), &at_pivots);
        Ok(())
    }

    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(false, lanes, cx)
    }

    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(true, lanes, cx)
    }
}

struct SparseSweep<'a> {
    factors: &'a Factors,
    upper: bool,
    corners: Buffer<(usize, Box<dyn Sweep + 'a>)>,
    /// Those that the upper sweep has not reached.
    rounds: &'a [Range<usize>],
    /// Those revealed, and in the upper sweep the negated responses of the round at hand.
    vectors: Dense,
    sum: LaneSum,
    cx: &'a Context,
}

impl SparseSweep<'_> {
    /// The sweep of the corner that holds pivot `t`, and its place there.
    fn corner(&mut self, t: usize) -> Option<(&mut dyn Sweep, usize)> {
        let after = self.corners.partition_point(|(first, _)| *first <= t);
        let (first, sweep) = self.corners[..after].last_mut()?;
        Some((sweep.as_mut(), t - *first))
    }
}

impl Sweep for SparseSweep<'_> {
    fn reveal(&mut self, t: usize, vector: &[u64]) -> Result<(), Error> {
        self.vectors.write_row(t, vector);
        (self.corner(t)).map_or(Ok(()), |(corner, t)| corner.reveal(t, vector))
    }

    fn respond(&mut self, t: usize, vector: &mut [u64]) -> Result<(), Error> {
        let Factors { field, lower, .. } = self.factors;
        if let Some((corner, t)) = self.corner(t) {
            return corner.respond(t, vector);
        }
        if self.upper {
            while let [earlier @ .., round] = self.rounds
                && t < round.end
            {
                (self.factors).substitute(round.clone(), &mut self.vectors, self.cx)?;
                self.rounds = earlier;
            }
            self.vectors.read_row(t, vector);
        } else {
            lower.row_times(t, &self.vectors, &mut self.sum, vector);
        }
        field.negate(vector);
        Ok(())
    }
}
