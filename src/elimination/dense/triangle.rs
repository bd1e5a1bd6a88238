//! Triangular systems, halved until nearly all of their work is in products.

use std::ops::Range;

use crate::field::WideSum;
use crate::kernel::{Kernel, Left, Sign, Storage, View, ViewMut, in_bands, transpose};

/// The most unknowns that are found by substitution, but over F₂, where it is a word of them.
const SUBSTITUTED: usize = 16;

/// Near the middle of `len`, at a multiple of `unit` and of a large power of two, so that halving
/// again and again gives whole tiles. `len` must exceed `unit`.
pub(super) fn halfway(len: usize, unit: usize) -> usize {
    let power = 1 << len.ilog2();
    let round = (power / 2).min(32).max(power / 16).max(unit);
    ((len / 2 + round / 2) / round).max(1) * round
}

fn unit(storage: Storage) -> usize {
    if storage == Storage::Bits { 64 } else { 1 }
}

/// One triangle of a square block.
#[derive(Clone, Copy)]
pub(super) struct Triangle<'a> {
    pub entries: Left<'a>,
    pub lower: bool,
    /// Of the diagonal, unless it is all ones.
    pub inverses: Option<&'a [u64]>,
}

impl Triangle<'_> {
    fn part(self, range: Range<usize>) -> Self {
        Self {
            entries: self.entries.part(range.clone(), range.clone()),
            inverses: self.inverses.map(|inverses| &inverses[range]),
            ..self
        }
    }

    /// b ← T⁻¹·b.
    pub fn solve(self, kernel: Kernel, b: &mut ViewMut) {
        let (size, unit) = (b.rows(), unit(kernel.storage()));
        if size <= SUBSTITUTED.min(kernel.cutoffs.triangle).max(unit) {
            return match kernel.storage() {
                Storage::Bits => self.substitute_bits(b),
                _ if b.cols() <= 2 => self.substitute_entries(kernel, b),
                _ => self.substitute_rows(kernel, b),
            };
        }
        let at = halfway(size, unit);
        let (top, bottom) = b.split_rows(at);
        let mut halves = [(0..at, top), (at..size, bottom)];
        if !self.lower {
            halves.reverse();
        }
        let [(known, mut x), (rest, mut y)] = halves;
        self.part(known.clone()).solve(kernel, &mut x);
        kernel.add_product(
            &mut y,
            Sign::Minus,
            self.entries.part(rest.clone(), known),
            x.view(),
        );
        self.part(rest).solve(kernel, &mut y);
    }

    /// Each unknown in the order of substitution, with those that are known by then.
    fn steps(self, size: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        (0..size).map(move |step| match self.lower {
            true => (step, 0..step),
            false => (size - 1 - step, size - step..size),
        })
    }

    fn substitute_rows(self, kernel: Kernel, b: &mut ViewMut) {
        for (row, known) in self.steps(b.rows()) {
            let (mut top, mut bottom) = b.split_rows(row + usize::from(!self.lower));
            let (mut unknown, solved) = match self.lower {
                true => (bottom.part(..1, ..), top.view()),
                false => (top.part(row.., ..), bottom.view()),
            };
            let factors = self.entries.part(row..row + 1, known);
            kernel.add_product(&mut unknown, Sign::Minus, factors, solved);
            if let Some(inverses) = self.inverses {
                kernel.scale_row(&mut unknown, 0, inverses[row]);
            }
        }
    }

    fn substitute_entries(self, kernel: Kernel, b: &mut ViewMut) {
        let (field, mut solved) = (kernel.field, [0; SUBSTITUTED]);
        for col in 0..b.cols() {
            for (row, known) in self.steps(b.rows()) {
                let mut sum = WideSum::default();
                known.for_each(|other| sum.add(self.entries.get(row, other), solved[other]));
                let rest = field.sub(b.view().get(row, col), sum.reduce(field));
                solved[row] = self
                    .inverses
                    .map_or(rest, |inverses| field.mul(rest, inverses[row]));
                b.set(row, col, solved[row]);
            }
        }
    }

    fn substitute_bits(self, b: &mut ViewMut) {
        let (size, mut factors) = (b.rows(), [0; 64]);
        let mut square = ViewMut::new(&mut factors, Storage::Bits, size, size);
        match self.entries {
            Left {
                view,
                transposed: true,
            } => transpose(&mut square, view),
            Left { view, .. } => square.copy_from(view),
        }
        for (row, known) in self.steps(size) {
            let mut picked = factors[row] & ((1u128 << known.end) - (1 << known.start)) as u64;
            while picked != 0 {
                b.xor_rows(row, picked.trailing_zeros() as usize);
                picked &= picked - 1;
            }
        }
    }
}

/// x ← x·U⁻¹, where U is the upper triangle of `upper`, and `inverses` are those of its diagonal.
pub(super) fn solve_on_right(kernel: Kernel, x: &mut ViewMut, upper: View, inverses: &[u64]) {
    // Rows are independent, so threads can share them out once. Strassen's products want them all.
    let tasks = match x.cols() < 2 * kernel.cutoffs.strassen.max(64) {
        true => kernel.tasks(x.rows() * x.cols() * x.cols().max(64) / 2),
        false => return halve_on_right(kernel, x, upper, inverses, solve_on_right),
    };
    let kernel = if tasks > 1 { kernel.alone() } else { kernel };
    in_bands(tasks, 0, x, &|_, x| solve_band(kernel, x, upper, inverses));
}

fn solve_band(kernel: Kernel, x: &mut ViewMut, upper: View, inverses: &[u64]) {
    let (size, storage) = (x.cols(), kernel.storage());
    if size > kernel.cutoffs.triangle.max(unit(storage)) {
        return halve_on_right(kernel, x, upper, inverses, solve_band);
    }
    // As Uᵀ·yᵀ = xᵀ, where an unknown is a long row.
    let triangle = Triangle {
        entries: Left::transpose_of(upper),
        lower: true,
        inverses: Some(inverses),
    };
    let height = x
        .rows()
        .min(if storage == Storage::Bits { 2048 } else { 224 });
    let mut words = vec![0; size * storage.words_for(height)];
    for top in (0..x.rows()).step_by(height) {
        let mut band = x.part(top..x.rows().min(top + height), ..);
        let mut turned = ViewMut::new(&mut words, storage, size, band.rows());
        transpose(&mut turned, band.view());
        triangle.solve(kernel, &mut turned);
        transpose(&mut band, turned.view());
    }
}

fn halve_on_right(
    kernel: Kernel,
    x: &mut ViewMut,
    upper: View,
    inverses: &[u64],
    solve: fn(Kernel, &mut ViewMut, View, &[u64]),
) {
    let at = halfway(x.cols(), unit(kernel.storage()));
    let (mut x0, mut x1) = x.split_cols(at);
    solve(kernel, &mut x0, upper.part(..at, ..at), &inverses[..at]);
    kernel.add_product(&mut x1, Sign::Minus, x0.view(), upper.part(..at, at..));
    solve(kernel, &mut x1, upper.part(at.., at..), &inverses[at..]);
}
