//! Seeded random matrices, a block of rows at a time: uniform, or with a planted rank.
//!
//! A planted matrix is L·U. For each pivot (i, j), a column of L starts with a non-zero in row i and
//! a row of U with a non-zero in column j, so the pivots are its rank profile matrix. L is never
//! held: each block mixes the block before it with the rows of U whose pivots it contains. That
//! costs a fixed number of products an entry, whatever the rank.

use std::cmp::Ordering;
use std::ops::Range;

use rayon::prelude::*;

use crate::error::Error;
use crate::field::{Domain, Field, Sampler};
use crate::limits;
use crate::matrix::{Blocks, Dense, GROUP_ROWS, Heading, Residues, Rows, Source};

pub const NAME: &str = "the random matrix";

/// The rows in a block. Changing it changes every planted matrix.
const BLOCK_ROWS: usize = 32;
const _: () = assert!(BLOCK_ROWS.is_multiple_of(GROUP_ROWS));

/// `rank`, if given, is at most the smaller dimension.
pub fn source(
    field: Field,
    (rows, cols): (usize, usize),
    rank: Option<usize>,
    seed: u64,
) -> Result<Source<'static>, Error> {
    let blocks = 5 * Dense::bytes(field, rows.min(BLOCK_ROWS), cols);
    let buffers = 8 * cols as u128 * rayon::current_num_threads().min(rows) as u128;
    let pivots = rank.map_or(0, |_| 24 * (rows + cols) as u128);
    limits::memory(blocks + buffers + pivots, || format!("drawing {NAME}"))?;
    let heading = Heading {
        name: NAME.into(),
        domain: Domain::of(field),
        rows: Some(rows),
        cols,
    };
    let draws = Draws { field, cols, seed };
    let blocks = Box::new(Generator {
        draws,
        rows,
        next: 0,
        plant: rank.map(|rank| Plant {
            pivots: draws.pivots(rows, rank),
            previous: Dense::zeros(field, 0, cols),
        }),
    });
    Ok(Source { heading, blocks })
}

/// Every row has its own generator, so that the number of threads changes nothing.
#[derive(Clone, Copy)]
struct Draws {
    field: Field,
    cols: usize,
    seed: u64,
}

impl Draws {
    fn sampler(self, purpose: &str, index: usize) -> Sampler {
        Sampler::seeded(format!("certify random {} {purpose} {index}", self.seed).as_bytes())
    }

    /// By increasing row.
    fn pivots(self, rows: usize, rank: usize) -> Vec<(usize, usize)> {
        let mut sampler = self.sampler("pivots", 0);
        let (rows, cols) = (sampler.permutation(rows), sampler.permutation(self.cols));
        let mut pivots: Vec<_> = rows.into_iter().zip(cols).take(rank).collect();
        pivots.sort_unstable();
        pivots
    }

    /// A uniform row for each (index, None), and one that starts at the column for each other.
    fn rows(self, rows: Vec<(usize, Option<usize>)>) -> Dense {
        let Self { field, cols, .. } = self;
        let draw = |(index, start): (usize, Option<usize>)| {
            let mut sampler = self.sampler("row", index);
            Dense::from_rows(field, 1, cols, |_, entries| match start {
                None => sampler.fill(field, entries),
                Some(start) => {
                    entries[..start].fill(0);
                    entries[start] = sampler.non_zero(field);
                    sampler.fill(field, &mut entries[start + 1..]);
                }
            })
        };
        let drawn: Vec<Dense> = rows.into_par_iter().map(draw).collect();
        let mut block = Dense::zeros(field, 0, cols);
        block.reserve(drawn.len());
        drawn.iter().for_each(|row| block.append(row));
        block
    }
}

struct Generator {
    draws: Draws,
    rows: usize,
    next: usize,
    plant: Option<Plant>,
}

struct Plant {
    pivots: Vec<(usize, usize)>,
    previous: Dense,
}

impl Plant {
    fn block(&mut self, draws: Draws, rows: Range<usize>) -> Dense {
        let before = |end| self.pivots.partition_point(|&(row, _)| row < end);
        let pivots = &self.pivots[before(rows.start)..before(rows.end)];
        let (field, carried) = (draws.field, self.previous.rows());
        self.previous
            .append(&draws.rows(pivots.iter().map(|&(row, col)| (row, Some(col))).collect()));
        let mut sampler = draws.sampler("mix", rows.start);
        let mix = Dense::from_rows(field, rows.len(), self.previous.rows(), |index, factors| {
            sampler.fill(field, factors);
            for (factor, &(row, _)) in factors[carried..].iter_mut().zip(pivots) {
                match row.cmp(&(rows.start + index)) {
                    Ordering::Less => {}
                    Ordering::Equal => *factor = sampler.non_zero(field),
                    Ordering::Greater => *factor = 0,
                }
            }
        });
        self.previous = mix.times(&self.previous);
        self.previous.clone()
    }
}

impl Blocks for Generator {
    fn next_block(&mut self) -> Result<Option<Rows>, Error> {
        let rows = self.next..self.rows.min(self.next + BLOCK_ROWS);
        if rows.is_empty() {
            return Ok(None);
        }
        self.next = rows.end;
        let block = match &mut self.plant {
            Some(plant) => plant.block(self.draws, rows),
            None => self.draws.rows(rows.map(|row| (row, None)).collect()),
        };
        Ok(Some(Rows::Residues(Residues::Dense(block))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claim::{Claim, Question};
    use crate::prove::prove;
    use crate::testing::edge_fields;

    #[test]
    fn the_planted_pivots_are_the_rank_profile_matrix() {
        let cases = [
            (0, 3, 0),
            (3, 0, 0),
            (5, 5, 0),
            (1, 1, 1),
            (33, 33, 33),
            (100, 7, 2),
            (70, 90, 41),
        ];
        for (seed, field) in (0..).zip(edge_fields()) {
            for (rows, cols, rank) in cases {
                let matrix = source(field, (rows, cols), Some(rank), seed)
                    .unwrap()
                    .load()
                    .unwrap();
                let pivots = Draws { field, cols, seed }.pivots(rows, rank);
                assert_eq!(pivots.len(), rank);
                let proof = prove(Question::RankProfileMatrix, [matrix]).unwrap();
                assert_eq!(
                    *proof.claim(),
                    Claim::RankProfileMatrix(pivots),
                    "{field:?} {rows} {cols}"
                );
            }
        }
    }
}
