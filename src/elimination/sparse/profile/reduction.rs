//! The elimination itself, which can stop after any few rows and go on later.

use std::ops::Range;

use super::factors::Echelon;
use super::front::Front;
use super::kernel_vector::KernelVector;
use super::lines::Panel;
use super::pace::{LINE_COST, Pace, Tuning};
use crate::context::{Buffer, Context};
use crate::elimination::dense::{self, Pluq};
use crate::elimination::sparse::fingerprint;
use crate::error::Error;
use crate::field::{Arithmetic, Field, Sampler};
use crate::kernel::LaneTable;
use crate::matrix::{Dense, Sparse};

pub(super) struct Reduction<'a> {
    factors: Echelon,
    front: Front<'a>,
    pace: Pace,
    kernel_vector: Option<KernelVector>,
    /// The cost of the dependent rows that one vector of the kernel would have spared.
    wasted: u64,
    /// The lanes of such a vector.
    lanes: usize,
    /// The columns that the last batch had, once the pivots before it were applied.
    last_width: usize,
    /// Room for [`Echelon::gather_blocks`].
    places: Buffer<u32>,
    sampler: Sampler,
    /// Whether its rows count as the context's progress.
    reports: bool,
    cx: &'a Context,
}

impl<'a> Reduction<'a> {
    pub fn new(field: &Field, a: Sparse, tuning: Tuning, cx: &'a Context) -> Result<Self, Error> {
        let factors = Echelon::new(field, a, cx)?;
        Ok(Self {
            front: Front::new(&factors, cx)?,
            pace: Pace::new(tuning),
            kernel_vector: None,
            wasted: 0,
            lanes: field.lanes(),
            last_width: 0,
            places: cx.zeroed(factors.a.cols())?,
            sampler: Sampler::seeded(&fingerprint(&factors.a, cx)?),
            reports: false,
            factors,
            cx,
        })
    }

    pub fn cost(&self) -> u64 {
        self.pace.cost
    }

    pub fn matrix(&self) -> &Sparse {
        &self.factors.a
    }

    pub fn into_matrix(self) -> Sparse {
        self.factors.a
    }

    /// Makes the rows that are left a phase of the context's progress.
    pub fn begin_phase(&mut self) {
        let rows_left = self.factors.a.rows() - self.rows_done();
        self.cx.begin("eliminating", rows_left as u64);
        self.reports = true;
    }

    pub fn rows_done(&self) -> usize {
        self.factors.lower.len()
    }

    pub fn is_done(&self) -> bool {
        self.rows_done() == self.factors.a.rows()
    }

    /// Reduces the rows that are left, and tests the factors.
    pub fn finish(mut self) -> Result<Echelon, Error> {
        while !self.is_done() {
            self.advance()?;
        }
        self.stop()
    }

    /// Tests the factors of the rows that are done.
    pub fn stop(mut self) -> Result<Echelon, Error> {
        drop(self.front);
        self.factors.check(&mut self.sampler, self.cx)?;
        Ok(self.factors)
    }

    /// Whether U has filled in so early, and so widely, that it is best to start again with a dense
    /// matrix. That takes at most 16 times as many entries.
    pub fn has_filled_in_early(&self) -> bool {
        let (rows, cols) = (self.factors.a.rows() as u64, self.factors.a.cols() as u64);
        self.pace.has_filled_in()
            && 16 * self.factors.upper.size() as u64 >= rows * cols
            && 3 * self.rows_done() as u64 <= rows.min(cols)
    }

    /// Whether the rows that are left are as well eliminated as a dense matrix: the last batch had
    /// most of the columns with no pivot, and they are not so many that most must be dependent.
    pub fn has_dense_remainder(&self) -> bool {
        let Echelon { a, pivots, .. } = &self.factors;
        let (rows, cols) = (a.rows() - self.rows_done(), a.cols() - pivots.rank());
        self.has_filled_in_early()
            || self.pace.has_filled_in()
                && 2 * self.last_width > cols
                && (1..=4 * cols).contains(&rows)
    }

    /// The entries of both factors.
    pub fn size(&self) -> usize {
        self.factors.lower.size() + self.factors.upper.size()
    }

    /// Takes the next few rows.
    pub fn advance(&mut self) -> Result<(), Error> {
        self.cx.check_cancelled()?;
        let first = self.rows_done();
        let (height, last) = (
            self.pace.height.max(self.pace.tuning.least_height),
            self.factors.a.rows(),
        );
        match self.kernel_vector.take() {
            Some(vector) => self.sift(first..last.min(first + 16 * height), vector)?,
            None => self.reduce(first..last.min(first + height))?,
        }
        if self.reports {
            self.cx.advance((self.rows_done() - first) as u64);
        }
        Ok(())
    }

    /// Reduces these rows, and finds a vector of the kernel if that would have paid.
    fn reduce(&mut self, rows: Range<usize>) -> Result<(), Error> {
        let (rank, cost) = (self.factors.pivots.rank(), self.cost());
        match self.pace.height {
            1 => self.reduce_singly(rows.clone())?,
            _ => self.reduce_together(rows.clone())?,
        }
        let factors = &self.factors;
        self.pace.adjust(self.front.take_tally(), &factors.field);

        let new_columns = &factors.pivots.cols[rank..];
        if new_columns.iter().any(|&col| factors.is_shared[col]) {
            self.wasted = 0;
            return Ok(());
        }
        self.wasted +=
            (self.cost() - cost) / rows.len() as u64 * (rows.len() - new_columns.len()) as u64;
        let chunks = LaneTable::chunks(&factors.field, self.lanes) as u64;
        let drawing = 4 * factors.a.cols() as u64 * self.lanes as u64;
        let price = drawing + 2 * chunks * factors.upper.size() as u64;
        if self.wasted >= self.pace.tuning.patience * price && !self.is_done() {
            self.kernel_vector = Some(KernelVector::new(factors, &mut self.sampler, self.cx)?);
            (self.pace.cost, self.wasted) = (self.pace.cost + price, 0);
        }
        Ok(())
    }

    /// Skips the rows that vanish on `vector` and reduces the others, for as long as it can follow
    /// their pivots. It is kept if it spared most of the rows.
    fn sift(&mut self, rows: Range<usize>, mut vector: KernelVector) -> Result<(), Error> {
        let (mut skipped, mut holds) = (0, true);
        for row in rows.clone() {
            let (t, factors) = (self.factors.pivots.rank(), &mut self.factors);
            let follows_a_pivot = factors
                .pivots
                .rows
                .last()
                .is_some_and(|&last| last + 1 == row);
            if !follows_a_pivot && vector.annihilates(factors, row) {
                factors.is_skipped[row] = true;
                factors.lower.add(&[], &[])?;
                skipped += 1;
                continue;
            }
            self.reduce_singly(row..row + 1)?;
            match self.factors.pivots.cols.get(t) {
                Some(&col) if self.factors.is_shared[col] => {
                    holds = false;
                    break;
                }
                Some(_) => vector.follow(&self.factors, t, self.cx)?,
                None => {}
            }
        }
        self.pace.cost += self.front.take_tally().cost_alone() + LINE_COST * skipped as u64;
        self.kernel_vector = (holds && 2 * skipped > rows.len()).then_some(vector);
        Ok(())
    }

    fn reduce_singly(&mut self, rows: Range<usize>) -> Result<(), Error> {
        let Self { factors, front, .. } = self;
        let (mut indices, mut values) = (self.cx.buffer(), self.cx.buffer());
        let limbs = factors.field.limbs();
        for row in rows {
            front.load(factors, row..row + 1)?;
            while let Some((t, multiplier)) = front.apply_pivot(factors)? {
                indices.push(t)?;
                values.extend(multiplier.iter().copied())?;
            }
            factors.lower.add(&indices, &values)?;
            indices.clear();
            values.clear();
            front.take_row(factors, &mut indices, &mut values)?;
            if let [col, others @ ..] = &indices[..] {
                factors.add_pivot(row, *col, &values[..limbs])?;
                factors.mark_shared(others);
                factors.upper.add(others, &values[limbs..])?;
            }
            indices.clear();
            values.clear();
        }
        Ok(())
    }

    fn reduce_together(&mut self, rows: Range<usize>) -> Result<(), Error> {
        self.front.load(&self.factors, rows.clone())?;
        let in_blocks = self.pace.has_filled_in();
        let (used, multipliers) = self.front.apply_pivots(&self.factors, in_blocks)?;
        if in_blocks {
            (self.factors).gather_blocks(&used, &mut self.places, self.pace.tuning, self.cx)?;
        }
        let left = self.front.take_batch(&self.factors)?;
        self.factors.mark_shared(&left.indices);
        self.last_width = left.indices.len();
        let pluq = dense::eliminate_unreported(left.entries, self.cx)?;
        self.add_multipliers(used, multipliers, &pluq)?;
        self.add_pivots(rows.start, &left.indices, pluq)
    }

    /// Gives L the rows of a batch: the multipliers of earlier pivots, and then those of its own.
    fn add_multipliers(
        &mut self,
        mut indices: Buffer<u32>,
        mut by_pivot: Dense,
        pluq: &Pluq,
    ) -> Result<(), Error> {
        let (used, first) = (indices.len(), self.factors.pivots.rank());
        indices.extend((first..first + pluq.rank).map(|t| t as u32))?;
        by_pivot.resize(indices.len())?;
        let mut entries = by_pivot.transposed(self.cx)?;
        drop(by_pivot);
        for (place, &row) in pluq.rows.iter().enumerate() {
            let own = 0..place.min(pluq.rank);
            (entries.view_mut()).copy_entries((row, used), pluq.lu.view(), place, own);
        }
        let (panel, lower) = (Panel { indices, entries }, &mut self.factors.lower);
        if panel.is_worth_keeping(self.pace.has_filled_in()) {
            lower.add_whole(panel, |_| 0).map(drop)
        } else {
            lower.add_loose(&panel, |_| 0, self.cx)
        }
    }

    /// Gives U the pivots' rows of a batch that starts at `first_row` and was left with `columns`.
    fn add_pivots(&mut self, first_row: usize, columns: &[u32], pluq: Pluq) -> Result<(), Error> {
        let (factors, cx, rank) = (&mut self.factors, self.cx, pluq.rank);
        let pivots = factors.pivots.rank()..factors.pivots.rank() + rank;
        let indices = cx.collect(pluq.cols.iter().map(|&place| columns[place]))?;
        for (t, pivot) in pluq.lu.diagonal(rank, cx)?.iter().enumerate() {
            factors.add_pivot(first_row + pluq.rows[t], indices[t], pivot)?;
        }
        let entries = pluq.lu.gather_rows(0..rank, cx)?;
        let (panel, past_pivot) = (Panel { indices, entries }, |t| t + 1);
        let for_products = self.pace.has_filled_in() && self.pace.tuning.is_worth_a_block(rank);
        if !panel.is_worth_keeping(for_products) {
            return factors.upper.add_loose(&panel, past_pivot, cx);
        }
        let panel = factors.upper.add_whole(panel, past_pivot)?;
        if for_products {
            factors.add_block(pivots, panel, cx)?;
        }
        Ok(())
    }
}
