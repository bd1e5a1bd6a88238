//! Strassen–Winograd: seven products of half the size in place of eight. The sums are reduced, so
//! no bound grows with the depth.

use super::Sign::{self, Minus, Plus};
use crate::error::Error;
use crate::kernel::{Kernel, View, ViewMut, pages};

impl Kernel<'_> {
    /// Halves are multiples of this, so that they fill tiles and cells.
    fn half_unit(self) -> usize {
        if self.storage().is_packed() { 64 } else { 16 }
    }

    pub(super) fn suits_strassen(self, rows: usize, inner: usize, cols: usize) -> bool {
        rows.min(inner).min(cols) >= self.cutoffs.strassen.max(2 * self.half_unit())
    }

    pub(super) fn strassen(
        self,
        out: &mut ViewMut,
        sign: Sign,
        left: View,
        right: View,
    ) -> Result<(), Error> {
        let mut sides = [out.rows(), right.rows(), out.cols()];
        let mut words = 0;
        while self.suits_strassen(sides[0], sides[1], sides[2]) {
            sides = self.halved(sides);
            words += self.temporaries(sides).iter().sum::<usize>();
        }
        // The temporaries must not take the room that the products need.
        let room = u128::from(self.scratch_bytes()) * self.cx.threads() as u128;
        if let Ok(mut spare) =
            (self.cx.charge(room)).and_then(|_room| pages::zeroed(words, self.cx))
        {
            return self.recurse(out, sign, left, right, &mut spare);
        }
        // Half as wide, it needs fewer. Once too narrow for this method, it needs none.
        let at = (out.cols() / 2).next_multiple_of(self.half_unit());
        let (mut west, mut east) = out.split_cols(at);
        self.add_product(&mut west, sign, left, right.part(.., ..at))?;
        self.add_product(&mut east, sign, left, right.part(.., at..))
    }

    fn halved(self, sides: [usize; 3]) -> [usize; 3] {
        sides.map(|side| side / 2 - side / 2 % self.half_unit())
    }

    /// The words of a left factor, a right factor and a product with these sides.
    fn temporaries(self, [m, k, n]: [usize; 3]) -> [usize; 3] {
        [(m, k), (k, n), (m, n)].map(|(rows, cols)| rows * self.storage().words_for(cols))
    }

    fn recurse(
        self,
        out: &mut ViewMut,
        sign: Sign,
        a: View,
        b: View,
        spare: &mut [u64],
    ) -> Result<(), Error> {
        if !self.suits_strassen(out.rows(), b.rows(), out.cols()) {
            return self.classical(out, sign, a.into(), b);
        }
        let halves = self.halved([out.rows(), b.rows(), out.cols()]);
        let [m, k, n] = halves.map(|half| 2 * half);
        let (mut top, mut bottom) = out.split_rows(m);
        let (mut even, mut side) = top.split_cols(n);
        self.seven_products(&mut even, sign, a.part(..m, ..k), b.part(..k, ..n), spare)?;
        self.edge(&mut even, sign, a.part(..m, k..), b.part(k.., ..n))?;
        self.edge(&mut side, sign, a.part(..m, ..), b.part(.., n..))?;
        self.edge(&mut bottom, sign, a.part(m.., ..), b)
    }

    /// A product of what the halves leave over. However thin, it makes a pass over a large block,
    /// which is worth sharing.
    fn edge(self, out: &mut ViewMut, sign: Sign, a: View, b: View) -> Result<(), Error> {
        let sides = [out.rows(), b.rows(), out.cols()];
        if sides.contains(&0) {
            return Ok(());
        }
        let work = (sides.iter()).fold(1, |work, &side| side.max(32).saturating_mul(work));
        self.share(self.tasks(work), out, sign, a.into(), b)
    }

    fn seven_products(
        self,
        c: &mut ViewMut,
        sign: Sign,
        a: View,
        b: View,
        spare: &mut [u64],
    ) -> Result<(), Error> {
        let (m, k, n) = (c.rows() / 2, b.rows() / 2, c.cols() / 2);
        let ([a00, a01, a10, a11], [b00, b01, b10, b11]) = (quarters(a), quarters(b));
        let (mut top, mut bottom) = c.split_rows(m);
        let ((c00, c01), (c10, c11)) = (&mut top.split_cols(n), &mut bottom.split_cols(n));

        let sizes = self.temporaries([m, k, n]);
        let (x, spare) = spare.split_at_mut(sizes[0]);
        let (y, spare) = spare.split_at_mut(sizes[1]);
        let (z, spare) = spare.split_at_mut(sizes[2]);
        let x = &mut ViewMut::new(x, self.storage(), m, k);
        let y = &mut ViewMut::new(y, self.storage(), k, n);
        let z = &mut ViewMut::new(z, self.storage(), m, n);

        self.set_sum(x, a10, Plus, a11)?;
        self.set_sum(y, b01, Minus, b00)?;
        self.clear(z)?;
        self.recurse(z, sign, x.view(), y.view(), spare)?;
        self.add(c01, Plus, z.view())?;
        self.add(c11, Plus, z.view())?;

        self.clear(z)?;
        self.recurse(z, sign, a00, b00, spare)?;
        self.add(c00, Plus, z.view())?;
        self.recurse(c00, sign, a01, b10, spare)?;

        self.add(x, Minus, a00)?;
        self.add(y, Minus, b11)?;
        self.recurse(z, -sign, x.view(), y.view(), spare)?;
        self.add(c01, Plus, z.view())?;

        self.add(x, Minus, a01)?;
        self.recurse(c01, -sign, x.view(), b11, spare)?;
        self.add(y, Plus, b10)?;
        self.recurse(c10, sign, a11, y.view(), spare)?;

        self.set_sum(x, a00, Minus, a10)?;
        self.set_sum(y, b11, Minus, b01)?;
        self.recurse(z, sign, x.view(), y.view(), spare)?;
        self.add(c10, Plus, z.view())?;
        self.add(c11, Plus, z.view())?;

        // Progress is measured in classical multiply-adds, of which this step has saved an eighth.
        self.report(m * k * n);
        Ok(())
    }

    fn clear(self, out: &mut ViewMut) -> Result<(), Error> {
        self.share_rows(out, &|_, band| {
            band.clear();
            Ok(())
        })
    }
}

fn quarters(whole: View) -> [View; 4] {
    let (row, col) = (whole.rows() / 2, whole.cols() / 2);
    [
        whole.part(..row, ..col),
        whole.part(..row, col..),
        whole.part(row.., ..col),
        whole.part(row.., col..),
    ]
}
