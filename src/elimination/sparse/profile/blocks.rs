//! Consecutive pivots that the dense kernels apply at once.

use std::ops::Range;

use super::factors::Echelon;
use super::lines::{Entries, Panel};
use super::pace::Tuning;
use crate::context::Context;
use crate::elimination::dense::{Factor, Pluq};
use crate::error::Error;
use crate::field::Arithmetic;
use crate::matrix::Dense;

pub(super) struct Block {
    pub pivots: Range<usize>,
    /// The panel of U with their rows. Its first columns are theirs.
    pub panel: usize,
    /// The inverse of the transposed triangle on those columns.
    pub inverse: Dense,
}

impl Echelon {
    /// The number of blocks that end before pivot `t`, and the block that holds it.
    pub fn block_at(&self, t: usize) -> (usize, Option<&Block>) {
        let before = self.blocks.partition_point(|block| block.pivots.end <= t);
        let next = self.blocks.get(before);
        (before, next.filter(|block| block.pivots.contains(&t)))
    }

    pub fn add_block(
        &mut self,
        pivots: Range<usize>,
        panel: usize,
        cx: &Context,
    ) -> Result<(), Error> {
        let (rank, place) = (pivots.len(), self.block_at(pivots.start).0);
        let entries = &self.upper.panel(panel).entries;
        let triangle = Pluq::in_order(entries.gather(0..rank, 0..rank, cx)?, cx)?;
        let mut inverse = Dense::zeros(&self.field, rank, rank, cx)?;
        (0..rank).for_each(|t| inverse.write(t, t, self.field.one()));
        triangle.solve(Factor::UpperTransposed, &mut inverse, cx)?;
        self.blocks.push(Block {
            pivots,
            panel,
            inverse,
        })?;
        self.blocks[place..].rotate_right(1);
        Ok(())
    }

    /// Makes blocks of the pivots that a batch has `used` one at a time, where most of a run were
    /// used and their rows are full enough. `places` is zeros, one for each column, and is left so.
    pub fn gather_blocks(
        &mut self,
        used: &[u32],
        places: &mut [u32],
        tuning: Tuning,
        cx: &Context,
    ) -> Result<(), Error> {
        let group = |&t: &u32| (t as usize / tuning.block_rows, self.block_at(t as usize).0);
        let mut runs = cx.buffer();
        let loose = cx.collect(
            used.iter()
                .copied()
                .filter(|&t| self.block_at(t as usize).1.is_none()),
        )?;
        for run in loose.chunk_by(|s, t| group(s) == group(t)) {
            let pivots = run[0] as usize..run[run.len() - 1] as usize + 1;
            if tuning.is_worth_a_block(run.len()) && 2 * run.len() >= pivots.len() {
                runs.push(pivots)?;
            }
        }
        for pivots in runs {
            if let Some(panel) = self.panel_of(pivots.clone(), places, tuning, cx)? {
                let panel = self.upper.keep(panel)?;
                self.add_block(pivots, panel, cx)?;
            }
        }
        Ok(())
    }

    /// The rows of these pivots on the columns that they have, unless that is mostly zeros.
    fn panel_of(
        &self,
        pivots: Range<usize>,
        places: &mut [u32],
        tuning: Tuning,
        cx: &Context,
    ) -> Result<Option<Panel>, Error> {
        let (mut spare, mut non_zeros) = (Entries::new(&self.field, cx), 0);
        // A column's place counts from 1, so that 0 stands for none.
        let mut indices = cx.collect(
            self.pivots.cols[pivots.clone()]
                .iter()
                .map(|&col| col as u32),
        )?;
        (indices.iter().zip(1..)).for_each(|(&col, place)| places[col as usize] = place);
        for t in pivots.clone() {
            let line = self.upper.get(t, &mut spare)?;
            non_zeros += line.indices.len();
            for &col in line.indices {
                if places[col as usize] == 0 {
                    indices.push(col)?;
                    places[col as usize] = indices.len() as u32;
                }
            }
        }
        let mut entries = None;
        if pivots.len() * indices.len() <= tuning.block_sparsity * non_zeros {
            let rows = entries.insert(Dense::zeros(&self.field, pivots.len(), indices.len(), cx)?);
            for (row, t) in pivots.enumerate() {
                rows.write(row, row, &self.pivots.diagonal[t]);
                let line = self.upper.get(t, &mut spare)?;
                for (&col, value) in line
                    .indices
                    .iter()
                    .zip(line.values.chunks(self.field.limbs()))
                {
                    rows.write(row, places[col as usize] as usize - 1, value);
                }
            }
        }
        indices.iter().for_each(|&col| places[col as usize] = 0);
        Ok(entries.map(|entries| Panel { indices, entries }))
    }
}
