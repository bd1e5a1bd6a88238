//! The elimination itself.
//!
//! The processes take some stripes in hand: with a folder one each, which is all that a kill can
//! lose, and without one all that they own. Then the rows of U come by from the top, a band at a
//! time, and every stripe in hand is reduced by each. When the next band is of a stripe in hand,
//! its owner finishes that stripe before reducing its others, so that the band travels meanwhile.

use std::collections::VecDeque;
use std::ops::Range;

use super::layout::Layout;
use super::ledger::{self, Ledger, Stripe};
use super::schedule::{self, Cut, Dealing};
use super::shelf::Shelf;
use super::{RowMaker, Striped, Supply};
use crate::context::{Buffer, Context, Record, in_units};
use crate::elimination::dense::{self, PivotRows, Shuffle};
use crate::elimination::tested;
use crate::error::Error;
use crate::kernel::{Kernel, Sign};
use crate::matrix::Dense;

/// A band of fewer words is applied in less time than a thread takes to start.
const WORDS_WORTH_A_THREAD: usize = 1 << 10;

struct Engine<'a> {
    kernel: Kernel<'a>,
    layout: Layout,
    cuts: Buffer<Cut>,
    shelf: Shelf,
    ledger: Ledger,
    /// The vectors of the test, by column.
    probes: Dense,
}

struct InHand {
    /// Among the cuts.
    place: usize,
    entries: Dense,
    /// Its rows as they came, times the probes.
    image: Dense,
}

/// Some rows of U, on the columns from the word that holds the first of their pivots.
struct Band {
    pivots: Range<usize>,
    rows: Dense,
    /// What their stripe did to the columns, if they are its first.
    shuffle: Option<Shuffle>,
}

pub(super) fn eliminate(mut supply: Supply, cx: &Context) -> Result<Striped, Error> {
    let (field, shape, processes) = (supply.field.clone(), supply.shape, cx.team().processes());
    let shelf = Shelf::new(&field, shape, supply.key, cx);
    let kept = schedule::intact(&shelf, cx)?;
    if supply.is_fill {
        let rows_left = shape.0 - kept.iter().map(Range::len).sum::<usize>();
        require_disk(Dense::stored_bytes(&field, rows_left, shape.1), cx)?;
    }
    let layout = Layout::new(&field, shape, cx.memory_room(), cx)?;
    let dealt = supply.dealt.unwrap_or(layout.height);
    let cuts = schedule::cuts(
        shape.0,
        &kept,
        layout.height,
        Dealing { dealt, processes },
        cx,
    )?;
    let mut engine = Engine {
        kernel: Kernel::new(&field, cx),
        layout,
        cuts,
        shelf,
        ledger: Ledger::new(&field, shape.1, cx)?,
        probes: tested::probes(&field, shape.1, cx)?,
    };
    engine.begin_phase();
    let (in_hand, mut next) = (cx.folder().map_or(usize::MAX, |_| 1), 0);
    while let Some(hand) = schedule::next_hand(&engine.cuts, next, in_hand, processes) {
        next = hand.end;
        let unsynced = engine.shelf.take_unsynced();
        let eliminate = || engine.eliminate_hand(hand, &mut supply.rows);
        let (synced, eliminated) = match unsynced.is_empty() {
            true => (Ok(()), eliminate()),
            false => cx.alongside(|| unsynced.sync(), eliminate),
        };
        eliminated.and(synced)?;
    }
    engine.shelf.take_unsynced().sync()?;
    for place in engine.ledger.stripes.len()..engine.cuts.len() {
        let summary = engine.fetch_summary(place)?;
        engine.ledger.enter(&engine.cuts[place], &summary, cx)?;
    }
    Striped::new(engine.shelf, engine.ledger, layout.band, cx)
}

/// Refuses at once what would only fill the disk.
fn require_disk(bytes: u128, cx: &Context) -> Result<(), Error> {
    let Some(folder) = cx.folder() else {
        return Ok(());
    };
    match folder.free_bytes() {
        Some(free) if free < bytes => Err(Error::Limit(format!(
            "{}: the part of the matrix that fills in needs {} of disk, and {} are free; more \
             memory may keep more of it sparse",
            folder.path().display(),
            in_units(bytes),
            in_units(free)
        ))),
        _ => Ok(()),
    }
}

impl Engine<'_> {
    fn is_own(&self, place: usize) -> bool {
        self.cuts[place].owner == self.kernel.cx.team().process()
    }

    /// The multiply-adds of this process's stripes, were the rank full.
    fn begin_phase(&mut self) {
        let cols = self.shelf.shape.1 as f64;
        let down_to = |row: usize| {
            let rank = cols.min(row as f64);
            rank * rank * (cols / 2.0 - rank / 6.0) + (row as f64 - rank) * cols * cols / 2.0
        };
        let own = (0..self.cuts.len()).filter(|&place| self.is_own(place));
        let left = own
            .map(|place| &self.cuts[place])
            .filter(|cut| !cut.is_kept);
        let work: f64 = (left.map(|cut| down_to(cut.rows.end) - down_to(cut.rows.start))).sum();
        self.kernel.cx.begin("eliminating in stripes", work as u64);
        self.kernel.reports = true;
    }

    fn eliminate_hand(&mut self, hand: Range<usize>, make: &mut RowMaker) -> Result<(), Error> {
        let cx = self.kernel.cx;
        let own = (hand.clone()).filter(|&place| self.is_own(place) && !self.cuts[place].is_kept);
        let mut held: VecDeque<_> = own
            .map(|place| self.load(place, make))
            .collect::<Result<_, _>>()?;
        // The band that has arrived, and is yet to be applied.
        let mut band = None;
        for place in 0..hand.end {
            if let Some(mut stripe) = held.pop_front_if(|stripe| stripe.place == place) {
                self.reduce(&mut stripe, band.as_ref())?;
                self.finish(stripe)?;
            }
            let is_needed = place + 1 < hand.end;
            let fetch_first = || {
                let is_new = place == self.ledger.stripes.len();
                let summary = is_new.then(|| self.fetch_summary(place)).transpose()?;
                let stripe = match &summary {
                    Some(summary) => self.ledger.next_stripe(&self.cuts[place], summary)?,
                    None => self.ledger.stripes[place].clone(),
                };
                let first = is_needed.then(|| self.fetch_band(&stripe, stripe.pivots.start));
                Ok((summary, first.transpose()?))
            };
            let (summary, first) = self.reduce_while(&mut held, band.take(), fetch_first)?;
            if let Some(summary) = summary {
                self.ledger.enter(&self.cuts[place], &summary, cx)?;
            }
            let (Some(mut first), stripe) = (first, &self.ledger.stripes[place]) else {
                break;
            };
            let order = self.ledger.order(0, stripe.pivots.end, cx)?;
            first.shuffle = Shuffle::new(&order, stripe.pivots.clone(), cx)?;
            band = Some(first);
            while let Some(last) = band.take_if(|last| last.pivots.end < stripe.pivots.end) {
                let start = last.pivots.end;
                let fetch = || self.fetch_band(stripe, start);
                band = Some(self.reduce_while(&mut held, Some(last), fetch)?);
            }
        }
        Ok(())
    }

    fn load(&self, place: usize, make: &mut RowMaker) -> Result<InHand, Error> {
        let (rows, cx) = (&self.cuts[place].rows, self.kernel.cx);
        let mut entries = Dense::zeros(self.kernel.field, rows.len(), self.shelf.shape.1, cx)?;
        let step = self.layout.band.min(256);
        for start in rows.clone().step_by(step) {
            let piece = make(start..rows.end.min(start + step))?;
            entries.scatter_rows((start - rows.start..).take(piece.rows()), &piece);
        }
        Ok(InHand {
            place,
            image: entries.times(&self.probes, cx)?,
            entries,
        })
    }

    fn fetch_summary(&self, place: usize) -> Result<Record, Error> {
        let (cut, first, cx) = (&self.cuts[place], self.ledger.pivots.rank(), self.kernel.cx);
        (cx.team()).find_at(cut.owner, cx, || self.shelf.summary(&cut.rows, first, cx))
    }

    fn fetch_band(&self, stripe: &Stripe, start: usize) -> Result<Band, Error> {
        let (cx, lead) = (self.kernel.cx, start % self.kernel.storage().alignment());
        let pivots = start..stripe.pivots.end.min(start + self.layout.band);
        let width = lead + self.shelf.shape.1 - start;
        let mut rows = match stripe.owner == cx.team().process() {
            true => self.shelf.upper_rows(stripe, pivots.clone(), lead, cx)?,
            false => Dense::zeros(self.kernel.field, pivots.len(), width, cx)?,
        };
        cx.team().broadcast(stripe.owner, rows.words_mut())?;
        Ok(Band {
            pivots,
            rows,
            shuffle: None,
        })
    }

    /// Reduces the stripes in hand by `band`, while `fetch` gets what comes next.
    fn reduce_while<T: Send>(
        &self,
        held: &mut VecDeque<InHand>,
        band: Option<Band>,
        fetch: impl Fn() -> Result<T, Error> + Sync,
    ) -> Result<T, Error> {
        let is_long = |band: &Band| band.rows.words().len() >= WORDS_WORTH_A_THREAD;
        let overlaps = !held.is_empty() && band.as_ref().is_some_and(is_long);
        let mut reduce =
            || (held.iter_mut()).try_for_each(|stripe| self.reduce(stripe, band.as_ref()));
        if !overlaps {
            reduce()?;
            drop(band);
            return fetch();
        }
        let (fetched, reduced) = self.kernel.cx.alongside(fetch, reduce);
        reduced.and(fetched)
    }

    fn reduce(&self, stripe: &mut InHand, band: Option<&Band>) -> Result<(), Error> {
        let (Some(band), mut entries) = (band, stripe.entries.view_mut()) else {
            return Ok(());
        };
        if let Some(shuffle) = &band.shuffle {
            shuffle.apply(self.kernel, &mut entries)?;
        }
        let lead = band.pivots.start % self.kernel.storage().alignment();
        let pivot_rows = PivotRows {
            rows: band.rows.view(),
            lead,
            inverses: self.ledger.inverses.run(band.pivots.clone()),
        };
        pivot_rows.reduce(
            self.kernel,
            &mut entries.part(.., band.pivots.start - lead..),
        )
    }

    /// Eliminates a stripe that all those above have reduced, tests it, and puts it on the shelf.
    fn finish(&self, stripe: InHand) -> Result<(), Error> {
        let InHand {
            place,
            mut entries,
            mut image,
        } = stripe;
        let (rows, first, cx) = (
            &self.cuts[place].rows,
            self.ledger.pivots.rank(),
            self.kernel.cx,
        );
        let multipliers = entries.view().part(.., ..first);
        image.add_product(Sign::Minus, multipliers, self.ledger.images.view(), cx)?;
        let draft = self.shelf.begin(rows, first, &entries, cx)?;
        entries.drop_columns(first, cx)?;
        let pluq = dense::eliminate_with(self.kernel, entries)?;
        let cols = self.ledger.order(first, first, cx)?;
        let probes = self.probes.gather_rows(cols.iter().copied(), cx)?;
        let images = tested::require_maps(&pluq, &probes, &image, cx)?;
        let summary = ledger::summary(rows.start, &cols, &pluq, &images, cx)?;
        draft.finish(pluq.lu, summary, cx)
    }
}
