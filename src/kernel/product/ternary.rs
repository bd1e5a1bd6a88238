//! Products over GF(3) and GF(9) by the method of the Four Russians: all the combinations of a few
//! rows of the right factor are tabled, and as many trits of the left factor pick one. Sums are
//! reduced as they are made, so none can overflow.
//!
//! Over GF(9) a row is one of twice as many trits, and each row of the right factor is followed by
//! its multiple by x, which the high trit of an entry multiplies.

use bytemuck::{Zeroable, cast, cast_slice, cast_slice_mut};

use super::packed::aligned;
use super::{Sign, even_steps, steps};
use crate::error::Error;
use crate::kernel::simd::{Line, Simd, prefetch, vectorized};
use crate::kernel::trits::{LOW_TRITS, ONES, Ternary, X};
use crate::kernel::{Kernel, PackedMultiplier, View, ViewMut};

/// The words of a strip of columns.
const STRIP: usize = 16;

/// The trits of a row of the left factor that one set of tables serves: half a word.
const STEP: usize = 16;

/// The words in a row of a block of the left factor.
const DEPTH: usize = 64;

/// The fewest rows that repay tables for four trits in place of two.
const MANY_ROWS: usize = 80;

/// Lines before the tables and after them, so that no byte is an index out of bounds.
const MARGIN: usize = 256;

type Tables = [Line; MARGIN + 4 * 81 + MARGIN];

pub(super) fn add_product(
    kernel: Kernel,
    out: &mut ViewMut,
    sign: Sign,
    left: View,
    right: View,
) -> Result<(), Error> {
    let (storage, ternary) = (kernel.storage(), Ternary::of(kernel.storage()));
    let times_x = (ternary == Ternary::Nine).then(|| PackedMultiplier::new(kernel.field, X));
    // The sums of a strip take half of the space in the second cache.
    let most_rows = kernel.cutoffs.right_block / (4 * size_of::<Line>());
    kernel.cx.with_scratch(|scratch| {
        for rows in even_steps(out.rows(), most_rows, 1) {
            let per_word = storage.alignment();
            for inner in even_steps(right.rows(), DEPTH * per_word, per_word) {
                let words = rows.len() * storage.words_for(inner.len());
                let table_lines = size_of::<Tables>() / size_of::<Line>();
                let total = table_lines + 2 * rows.len() + words.div_ceil(8);
                let lines = aligned(scratch, total, kernel.cx)?;
                let (tables, rest) = lines.split_first_chunk_mut().expect("room for the tables");
                let (sums, picks) = rest.split_at_mut(2 * rows.len());
                let mut block = Block {
                    ternary,
                    times_x,
                    sign,
                    tables,
                    sums: sums.as_chunks_mut().0,
                    picks: &mut cast_slice_mut(picks)[..words],
                };
                let mut out = out.part(rows.clone(), ..);
                let (left, right) = (
                    left.part(rows.clone(), inner.clone()),
                    right.part(inner, ..),
                );
                match rows.len() {
                    ..MANY_ROWS => block.add_product::<2>(kernel, &mut out, left, right)?,
                    _ => block.add_product::<4>(kernel, &mut out, left, right)?,
                }
            }
        }
        Ok(())
    })
}

/// The trits of a strip, as the marks of its ones and of its twos. Exchanging these negates it.
#[derive(Clone, Copy)]
struct Marks<S: Simd>(S::Vector, S::Vector);

impl<S: Simd> Marks<S> {
    #[inline(always)]
    fn of(ones: Line, twos: Line) -> Self {
        Self(cast(ones), cast(twos))
    }

    #[inline(always)]
    fn lines(self) -> [Line; 2] {
        [cast(self.0), cast(self.1)]
    }

    /// As [`crate::kernel::trits::sum`].
    #[inline(always)]
    fn plus(self, simd: S, other: Self) -> Self {
        let differ = simd.xor(simd.or(self.0, other.1), simd.or(self.1, other.0));
        Self(
            simd.xor(simd.or(self.1, other.1), differ),
            simd.xor(simd.or(self.0, other.0), differ),
        )
    }
}

/// Turns two lines of trits into their marks, and those back.
#[inline(always)]
fn regrouped(lines: [Line; 2]) -> [Line; 2] {
    let [mut first, mut second]: [[u64; 8]; 2] = cast(lines);
    for (first, second) in first.iter_mut().zip(&mut second) {
        let difference = (*first >> 1 ^ *second) & ONES;
        (*first, *second) = (*first ^ difference << 1, *second ^ difference);
    }
    cast([first, second])
}

#[inline(always)]
fn by_word(lines: [Line; 2], change: impl Fn(u64) -> u64) -> [Line; 2] {
    let mut words: [u64; STRIP] = cast(lines);
    words.iter_mut().for_each(|word| *word = change(*word));
    cast(words)
}

/// The working space of one block of a product.
///
/// A table for k trits has a line for each combination of k rows, with the factors −1, 0 and 1 as
/// the digits 0, 1 and 2 of its index. The line marks the ones. The twos are the ones of the
/// negative, which lies as far from the table's other end.
struct Block<'a> {
    ternary: Ternary,
    times_x: Option<PackedMultiplier>,
    sign: Sign,
    tables: &'a mut Tables,
    /// The marks of one strip of each row.
    sums: &'a mut [[Line; 2]],
    /// The left factor as indices: the first word of each row, then the second, and so on.
    picks: &'a mut [u64],
}

impl Block<'_> {
    fn add_product<const TRITS: usize>(
        &mut self,
        kernel: Kernel,
        out: &mut ViewMut,
        left: View,
        right: View,
    ) -> Result<(), Error> {
        vectorized!(kernel, |_simd| self.find_picks::<TRITS>(left));
        for cols in steps(out.cols(), STRIP * out.storage().alignment()) {
            kernel.cx.check_cancelled()?;
            let (out, right) = (&mut out.part(.., cols.clone()), right.part(.., cols));
            vectorized!(kernel, |simd| self.add_strip::<_, TRITS>(simd, out, right));
        }
        Ok(())
    }

    #[inline(always)]
    fn find_picks<const TRITS: usize>(&mut self, left: View) {
        let height = left.rows();
        for row in 0..height {
            prefetch(left.row::<u64>((row + 8).min(height - 1)));
            let places = self.picks[row..].iter_mut().step_by(height);
            (places.zip(left.row::<u64>(row))).for_each(|(place, &word)| *place = word);
        }
        for word in &mut *self.picks {
            let trits = self.ternary.to_trits(*word);
            let digits = (trits & ONES) << 1 | !(trits | trits >> 1) & ONES;
            let pairs = digits - (digits >> 2 & LOW_TRITS);
            *word = match TRITS {
                2 => pairs,
                _ => pairs - 7 * (pairs >> 4 & (u64::MAX / 17)),
            };
        }
    }

    /// The trits of up to a strip of words, with zeros for those that are missing.
    #[inline(always)]
    fn load(&self, simd: impl Simd, words: &[u64]) -> [Line; 2] {
        let (first, second) = words.split_at(words.len().min(STRIP / 2));
        let lines = [
            cast(simd.load(cast_slice(first))),
            cast(simd.load(cast_slice(second))),
        ];
        match self.ternary {
            Ternary::Three => lines,
            Ternary::Nine => by_word(lines, |word| Ternary::Nine.to_trits(word)),
        }
    }

    #[inline(always)]
    fn store(&self, simd: impl Simd, words: &mut [u64], mut lines: [Line; 2]) {
        if self.ternary == Ternary::Nine {
            lines = by_word(lines, |word| Ternary::Nine.to_entries(word));
        }
        let (first, second) = words.split_at_mut(words.len().min(STRIP / 2));
        simd.store(cast_slice_mut(first), cast(lines[0]));
        simd.store(cast_slice_mut(second), cast(lines[1]));
    }

    #[inline(always)]
    fn add_strip<S: Simd, const TRITS: usize>(&mut self, simd: S, out: &mut ViewMut, right: View) {
        let (height, per_step) = (out.rows(), out.storage().alignment() / 2);
        for row in 0..height {
            fetch(out.view(), row + 8);
            self.sums[row] = regrouped(self.load(simd, out.view().row(row)));
        }
        for (step, inner) in steps(right.rows(), per_step).enumerate() {
            (inner.end..inner.end + per_step).for_each(|row| fetch(right, row));
            self.tabulate::<S, TRITS>(simd, right.part(inner, ..));
            self.add_picks::<S, TRITS>(simd, step);
        }
        for row in 0..height {
            self.store(simd, out.row(row), regrouped(self.sums[row]));
        }
    }

    #[inline(always)]
    fn tabulate<S: Simd, const TRITS: usize>(&mut self, simd: S, right: View) {
        let (len, mut rows) = (3usize.pow(TRITS as u32), right.each_row::<u64>());
        let mut trits: [Line; 2] = Zeroable::zeroed();
        for table in 0..STEP / TRITS {
            let middle = MARGIN + table * len + len / 2;
            self.tables[middle] = Zeroable::zeroed();
            for trit in 0..TRITS {
                trits = match self.times_x {
                    Some(times_x) if trit % 2 == 1 => {
                        by_word(trits, |word| times_x.times_trits_of_nine(word))
                    }
                    _ => match rows.next() {
                        Some(words) => self.load(simd, words),
                        // Trits past the last column of the left factor add nothing.
                        None => Zeroable::zeroed(),
                    },
                };
                let row = match (regrouped(trits), self.sign) {
                    ([ones, twos], Sign::Plus) | ([twos, ones], Sign::Minus) => {
                        Marks::<S>::of(ones, twos)
                    }
                };
                let (place, tables) = (3usize.pow(trit as u32), &mut *self.tables);
                for known in 0..place {
                    let (at, opposite) = (middle - place / 2 + known, middle + place / 2 - known);
                    let sum = Marks::of(tables[at], tables[opposite]).plus(simd, row);
                    [tables[at + place], tables[opposite - place]] = sum.lines();
                }
            }
        }
    }

    #[inline(always)]
    fn add_picks<S: Simd, const TRITS: usize>(&mut self, simd: S, step: usize) {
        let (len, height, tables) = (3usize.pow(TRITS as u32), self.sums.len(), &*self.tables);
        let picks = &self.picks[step / 2 * height..][..height];
        for (sum, &picks) in self.sums.iter_mut().zip(picks) {
            let picks = (picks >> (step % 2 * 32)) as usize;
            let mut total = Marks::<S>::of(sum[0], sum[1]);
            for table in 0..STEP / TRITS {
                let pick = picks >> (2 * TRITS * table) & ((1 << (2 * TRITS)) - 1);
                let (first, last) = (MARGIN + table * len, MARGIN + table * len + len - 1);
                total = total.plus(simd, Marks::of(tables[first + pick], tables[last - pick]));
            }
            *sum = total.lines();
        }
    }
}

/// Asks for a row of a strip, if there is one. It need not start on a cache line.
#[inline(always)]
fn fetch(strip: View, row: usize) {
    if row < strip.rows() {
        let words = strip.row::<u64>(row);
        prefetch(words);
        prefetch(&words[words.len() - 1..]);
    }
}
