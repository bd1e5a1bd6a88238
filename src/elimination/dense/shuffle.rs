//! The move of columns that brings some pivots to the diagonal, repeated on other rows.

use std::ops::Range;

use bytemuck::Pod;

use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::kernel::{Kernel, ViewMut, by_storage, transpose};

/// Column `span.start + places[t]` is to get what column `span.start + sources[t]` holds.
pub(crate) struct Shuffle {
    span: Range<usize>,
    places: Buffer<u32>,
    sources: Buffer<u32>,
}

impl Shuffle {
    /// What the last `pivots` did to `cols`, if anything.
    ///
    /// Before them, `cols` was increasing from `pivots.start` on, and it still is past them.
    pub fn new(cols: &[usize], pivots: Range<usize>, cx: &Context) -> Result<Option<Self>, Error> {
        let Some(&last) = cols[pivots.clone()].iter().max() else {
            return Ok(None);
        };
        let passed = cols[pivots.end..].partition_point(|&col| col < last);
        let moved = &cols[pivots.start..pivots.end + passed];
        if moved.is_sorted() {
            return Ok(None);
        }
        let mut order = cx.collect(0..moved.len() as u32)?;
        // The list is nearly sorted, which the stable sort is quick on. It takes as much again.
        let _sorting = cx.charge(size_of_val(&order[..]) as u128)?;
        order.sort_by_key(|&place| moved[place as usize]);
        let (mut places, mut sources) = (cx.buffer(), cx.buffer());
        for (source, place) in (0..).zip(order).filter(|(source, place)| source != place) {
            places.push(place)?;
            sources.push(source)?;
        }
        Ok(Some(Self {
            span: pivots.start..pivots.start + moved.len(),
            places,
            sources,
        }))
    }

    pub fn apply(&self, kernel: Kernel, rows: &mut ViewMut) -> Result<(), Error> {
        let (storage, cx) = (kernel.storage(), kernel.cx);
        let lead = self.span.start % storage.alignment();
        let end = self.span.end.next_multiple_of(storage.alignment());
        let mut moved = rows.part(.., self.span.start - lead..end.min(rows.cols()));
        kernel.share_rows(&mut moved, &|_, rows| {
            by_storage!(storage,
                packed => self.move_packed(rows, lead, cx),
                T => self.move_cells::<T>(rows, cx),
                limbs => self.move_limbs(rows, cx),
            )
        })
    }

    fn move_cells<T: Pod>(&self, rows: &mut ViewMut, cx: &Context) -> Result<(), Error> {
        let mut spare = cx.zeroed(self.sources.len())?;
        (0..rows.rows()).for_each(|row| self.move_within(rows.row::<T>(row), &mut spare));
        Ok(())
    }

    fn move_limbs(&self, rows: &mut ViewMut, cx: &Context) -> Result<(), Error> {
        let limbs = rows.storage().limbs();
        let mut spare = cx.zeroed::<u64>(self.span.len() * limbs)?;
        for row in 0..rows.rows() {
            spare.copy_from_slice(rows.row(row));
            for (&place, &source) in self.places.iter().zip(&self.sources) {
                let element = &mut rows.row(row)[place as usize * limbs..][..limbs];
                element.copy_from_slice(&spare[source as usize * limbs..][..limbs]);
            }
        }
        Ok(())
    }

    /// Transposes as many rows at a time as a word has entries, so that each column is a word.
    fn move_packed(&self, rows: &mut ViewMut, lead: usize, cx: &Context) -> Result<(), Error> {
        let (storage, side) = (rows.storage(), rows.storage().alignment());
        let (mut columns, mut spare) = (cx.zeroed(rows.cols())?, cx.zeroed(self.sources.len())?);
        for top in (0..rows.rows()).step_by(side) {
            let mut band = rows.part(top..rows.rows().min(top + side), ..);
            let (height, width) = (band.rows(), band.cols());
            transpose(
                &mut ViewMut::new(&mut columns, storage, width, height),
                band.view(),
            );
            self.move_within(&mut columns[lead..], &mut spare);
            transpose(
                &mut band,
                ViewMut::new(&mut columns, storage, width, height).view(),
            );
        }
        Ok(())
    }

    fn move_within<T: Copy>(&self, cells: &mut [T], spare: &mut [T]) {
        for (held, &source) in spare.iter_mut().zip(&self.sources) {
            *held = cells[source as usize];
        }
        for (&held, &place) in spare.iter().zip(&self.places) {
            cells[place as usize] = held;
        }
    }
}
