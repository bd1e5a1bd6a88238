//! Sparse factors with dense corners, and what the provers ask of them.
//!
//! A round's triangle T, with B beside it and C below, gives L the columns of T and C, and U the
//! rows [I T⁻¹·B]. That product would be dense, so it is applied by substitution when needed.

use std::ops::Range;

use super::strategy::Outcome;
use super::triangle::{NONE, places};
use crate::elimination::Revealed;
use crate::field::{Field, LaneSum};
use crate::matrix::{Dense, Factorization, Pivots, Sparse, Sweep};

/// Everything but `a` and `pivots` is indexed by the pivots' order.
pub(super) struct Factors {
    pub field: Field,
    pub a: Sparse,
    pub pivots: Pivots,
    rounds: Vec<Range<usize>>,
    /// For each sparse pivot d, the rest of its row in T and B, over −d.
    upper: Sparse,
    /// For each sparse pivot, its column of −L below the diagonal.
    lower: Sparse,
    /// 1/d for each sparse pivot d.
    inverses: Vec<u64>,
    /// The dense blocks, each with the place of its first pivot.
    corners: Vec<(usize, Revealed)>,
}

impl Factors {
    pub fn new(field: Field, a: Sparse, Outcome { rounds, minors }: Outcome) -> Self {
        let (mut pivots, mut corners) = (Pivots::default(), Vec::new());
        for round in &rounds {
            pivots.rows.extend(&round.pivots.rows);
            pivots.cols.extend(&round.pivots.cols);
            pivots.diagonal.extend(&round.pivots.diagonal);
        }
        for minor in minors.into_iter().filter(|minor| !minor.rows.is_empty()) {
            let shape = (minor.factors.lu.rows(), minor.factors.lu.cols());
            let (first, corner) = (pivots.rank(), Revealed::wrap(minor.factors, shape));
            (pivots.rows).extend(minor.rows.iter().map(|&row| row as usize));
            (pivots.cols).extend(minor.cols.iter().map(|&col| col as usize));
            pivots.diagonal.extend(&corner.pivots().diagonal);
            corners.push((first, corner));
        }
        let rank = pivots.rank();
        let (row_places, col_places) = (
            places(pivots.rows.iter().copied(), a.rows()),
            places(pivots.cols.iter().copied(), a.cols()),
        );
        let within_minor = |lines: Sparse, places: &[u32]| {
            let place = |index: usize| (places[index] != NONE).then_some(places[index] as usize);
            lines.select(0..lines.rows(), rank, place)
        };
        let (mut upper, mut lower, mut spans) = (Sparse::new(rank), Sparse::new(rank), Vec::new());
        for round in rounds {
            spans.push(upper.rows()..upper.rows() + round.pivots.rank());
            upper.append(within_minor(round.rows, &col_places));
            lower.append(within_minor(round.cols, &row_places));
        }
        Self {
            field,
            a,
            inverses: field.inv_all(&pivots.diagonal[..upper.rows()]),
            pivots,
            rounds: spans,
            upper,
            lower,
            corners,
        }
    }

    /// Sets the vectors of one round to −T⁻¹·B times those of the later pivots.
    fn substitute(&self, round: Range<usize>, vectors: &mut Dense) {
        let mut sum = LaneSum::new(self.field, vectors.cols());
        let mut lanes = vec![0; vectors.cols()];
        for t in round {
            self.upper.row_times(t, vectors, &mut sum, &mut lanes);
            vectors.write_row(t, &lanes);
        }
    }

    fn sweep(&self, upper: bool, lanes: usize) -> Box<dyn Sweep + '_> {
        let corners = self.corners.iter().map(|(first, corner)| match upper {
            true => (*first, corner.upper_sweep(lanes)),
            false => (*first, corner.lower_sweep(lanes)),
        });
        Box::new(SparseSweep {
            factors: self,
            upper,
            corners: corners.collect(),
            rounds: &self.rounds,
            vectors: Dense::zeros(self.field, self.pivots.rank(), lanes),
            sum: LaneSum::new(self.field, lanes),
        })
    }
}

impl Factorization for Factors {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, b: &Dense) -> Dense {
        let (field, size) = (self.field, b.rows());
        let sparse = self.lower.rows().min(size);
        let mut c = Dense::zeros(field, self.pivots.rank(), b.cols());
        c.scatter_rows(0..size, b);
        let mut lanes = vec![0; b.cols()];
        for t in 0..sparse {
            c.read_row(t, &mut lanes);
            for (s, &factor) in self.lower.entries(t) {
                c.add_to_row(s, factor, &lanes);
            }
        }

        let mut w = Dense::zeros(field, self.pivots.rank(), b.cols());
        for (first, corner) in self.corners.iter().filter(|(first, _)| *first < size) {
            let span = *first..size.min(first + corner.pivots().rank());
            w.scatter_rows(span.clone(), &corner.solve(&c.gather_rows(span)));
        }
        for round in self.rounds.iter().rev().filter(|round| round.start < size) {
            let round = round.start..round.end.min(size);
            self.substitute(round.clone(), &mut w);
            for t in round {
                c.read_row(t, &mut lanes);
                w.add_to_row(t, self.inverses[t], &lanes);
            }
        }
        w.gather_rows(0..size)
    }

    fn complete_kernel(&self, v: &mut Dense) {
        let mut sum = LaneSum::new(self.field, v.cols());
        let image = Dense::from_rows(self.field, self.pivots.rank(), v.cols(), |t, lanes| {
            self.a.row_times(self.pivots.rows[t], v, &mut sum, lanes);
        });
        let mut at_pivots = self.solve(&image);
        at_pivots.negate();
        v.scatter_rows(self.pivots.cols.iter().copied(), &at_pivots);
    }

    fn lower_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        self.sweep(false, lanes)
    }

    fn upper_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        self.sweep(true, lanes)
    }
}

struct SparseSweep<'a> {
    factors: &'a Factors,
    upper: bool,
    corners: Vec<(usize, Box<dyn Sweep + 'a>)>,
    /// Those that the upper sweep has not reached.
    rounds: &'a [Range<usize>],
    /// Those revealed, and in the upper sweep the negated responses of the round at hand.
    vectors: Dense,
    sum: LaneSum,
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
    fn reveal(&mut self, t: usize, vector: &[u64]) {
        self.vectors.write_row(t, vector);
        if let Some((corner, t)) = self.corner(t) {
            corner.reveal(t, vector);
        }
    }

    fn respond(&mut self, t: usize, vector: &mut [u64]) {
        let Factors { field, lower, .. } = self.factors;
        if let Some((corner, t)) = self.corner(t) {
            return corner.respond(t, vector);
        }
        if self.upper {
            while let [earlier @ .., round] = self.rounds
                && t < round.end
            {
                self.factors.substitute(round.clone(), &mut self.vectors);
                self.rounds = earlier;
            }
            self.vectors.read_row(t, vector);
        } else {
            lower.row_times(t, &self.vectors, &mut self.sum, vector);
        }
        vector.iter_mut().for_each(|lane| *lane = field.neg(*lane));
    }
}
