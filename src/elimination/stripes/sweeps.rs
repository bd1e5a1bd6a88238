//! What the provers ask of factors in stripes.
//!
//! A sweep enters one band at a time. The share of the vectors from before is a product with the
//! whole band. That of the vectors revealed within it needs only its *corner*, which all are sent.

use std::ops::Range;

use super::factors::{Band, Striped};
use super::shelf::Half;
use crate::claim::Axis;
use crate::context::{Buffer, Context};
use crate::elimination::sweep::{Entries, Lines, Plan};
use crate::error::Error;
use crate::field::Arithmetic;
use crate::kernel::{Left, Sign, View};
use crate::matrix::indices::ascending;
use crate::matrix::{Dense, Factorization, NewSweep, Pivots, Revealing, Sweep};

/// The rows of U that the echelon sweep fetches at a time, from wherever they lie.
const SCATTERED_ROWS: usize = 64;

impl Factorization for Striped {
    fn pivots(&self) -> &Pivots {
        &self.ledger.pivots
    }

    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        let mut v = Dense::zeros(self.field(), self.shelf.shape.1, b.cols(), cx)?;
        self.solve_upper(&self.solve_lower(&b, cx)?, &mut v, cx)?;
        v.gather_rows(self.pivots().cols[..b.rows()].iter().copied(), cx)
    }

    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        let zeros = Dense::zeros(self.field(), self.pivots().rank(), v.cols(), cx)?;
        self.solve_upper(&zeros, v, cx)
    }

    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        LowerSweep::start(self, Over::Pivots, lanes, cx)
    }

    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        Ok(Box::new(UpperSweep {
            factors: self,
            bands: &self.bands,
            by_column: Dense::zeros(self.field(), self.shelf.shape.1, lanes, cx)?,
            entered: None,
            cx,
        }))
    }
}

impl Revealing for Striped {
    fn solve_transposed(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.solve_lower_transposed(self.solve_upper_transposed(b, cx)?, cx)
    }

    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        if axis == Axis::Rows {
            return LowerSweep::start(self, Over::Rows, lanes, cx);
        }
        let (len, mut order) = (self.shelf.shape.1, ascending(&self.pivots().cols, cx)?);
        order.reverse();
        let mut scales = self.ledger.inverses.gather(order.iter().copied(), cx)?;
        self.field().negate(scales.vector_mut());
        let fetch = Box::new(move |responses: Range<usize>| {
            Ok(Lines {
                entries: Entries::Gathered(self.scattered_rows(&order[responses], cx)?),
                axis: Axis::Rows,
                start: 0,
            })
        });
        let plan = Plan {
            slots: cx.collect(0..len)?,
            len,
            scales,
            fetch,
        };
        plan.start(self.field(), lanes, cx)
    }

    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let zeros = |rows, cols| Dense::zeros(self.field(), rows, cols, cx);
        Ok(Box::new(EchelonSweep {
            factors: self,
            order: ascending(&self.pivots().cols, cx)?,
            revealed: 0,
            by_column: zeros(self.shelf.shape.1, lanes)?,
            rows: zeros(0, self.shelf.shape.1)?,
            corner: zeros(0, 0)?,
            vectors: zeros(0, lanes)?,
            cx,
        }))
    }
}

impl Striped {
    /// The rows of U of any `pivots`, with the columns in their order in A.
    fn scattered_rows(&self, pivots: &[usize], cx: &Context) -> Result<Dense, Error> {
        let (stripes, cols) = (&self.ledger.stripes, self.shelf.shape.1);
        let stripe_of = |t| &stripes[stripes.partition_point(|stripe| stripe.pivots.end <= t)];
        let mut lines = cx.collect(0..pivots.len())?;
        lines.sort_unstable_by_key(|&line| (stripe_of(pivots[line]).owner, pivots[line]));
        let owner_of = |line: usize| stripe_of(pivots[line]).owner;
        let mut all = Dense::zeros(self.field(), pivots.len(), cols, cx)?;
        for lines in lines.chunk_by(|&a, &b| owner_of(a) == owner_of(b)) {
            let [rows] = self.at_owner(owner_of(lines[0]), [(lines.len(), cols)], cx, || {
                let mut rows = Dense::zeros(self.field(), lines.len(), cols, cx)?;
                for (line, t) in lines.iter().map(|&line| pivots[line]).enumerate() {
                    let (stripe, mut out) = (stripe_of(t), rows.view_mut());
                    let mut reader = self.shelf.open(&stripe.rows, stripe.pivots.start, cx)?;
                    let row = reader.row(Half::Right, t - stripe.pivots.start)?;
                    self.each_run(t, &stripe.pivots, |col, places| {
                        out.copy_entries((line, col), row, 0, places);
                    });
                }
                Ok([rows])
            })?;
            all.scatter_rows(lines.iter().copied(), &rows);
        }
        Ok(all)
    }

    /// Shows row `t` of U in runs of consecutive columns of A: the first of each, and their places
    /// in the right half of its stripe, which has these `pivots`.
    fn each_run(&self, t: usize, pivots: &Range<usize>, mut show: impl FnMut(usize, Range<usize>)) {
        let (pivot_of, own_col) = (&self.ledger.pivot_of, self.ledger.pivots.cols[t]);
        let (mut end, mut end_place) = (pivot_of.len(), pivot_of.len() - pivots.start);
        // From the right, as the row is zero left of its pivot.
        for col in (own_col..pivot_of.len())
            .rev()
            .filter(|&col| pivot_of[col] < pivots.end)
        {
            let later = end - (col + 1);
            if later > 0 {
                show(col + 1, end_place - later..end_place);
            }
            (end, end_place) = (col, end_place - later);
            if pivot_of[col] >= t {
                let place = pivot_of[col] - pivots.start;
                show(col, place..place + 1);
            }
        }
    }
}

/// Writes row `at` of `known`, plus a `line` of a corner times the `vectors` within its band.
fn respond_with(
    (known, at): (&Dense, usize),
    (corner, line): (&Dense, usize),
    vectors: View,
    response: &mut [u64],
    cx: &Context,
) -> Result<(), Error> {
    let mut sum = known.gather_rows(at..at + 1, cx)?;
    sum.add_product(Sign::Plus, corner.view().part(line..=line, ..), vectors, cx)?;
    sum.read_row(0, response);
    Ok(())
}

/// What the vectors of a sweep over L belong to.
#[derive(Clone, Copy, PartialEq)]
enum Over {
    Pivots,
    /// All rows of A, in the kernel sweep. Its responses are negated.
    Rows,
}

struct LowerSweep<'a> {
    factors: &'a Striped,
    over: Over,
    /// Those that are not yet left. The last is entered, if there is a corner.
    bands: &'a [Band],
    vectors: Dense,
    /// For each pivot, the share of the bands that are left.
    known: Dense,
    /// With a row for each of the band's pivots, and a column for each of its vectors.
    corner: Option<Dense>,
    /// The band's rows, which its owner keeps until it is left.
    rows: Option<Dense>,
    cx: &'a Context,
}

impl<'a> LowerSweep<'a> {
    fn start(factors: &'a Striped, over: Over, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let (field, rank) = (factors.field(), factors.pivots().rank());
        let len = if over == Over::Rows {
            factors.shelf.shape.0
        } else {
            rank
        };
        Ok(Box::new(Self {
            factors,
            over,
            bands: &factors.bands,
            vectors: Dense::zeros(field, len, lanes, cx)?,
            known: Dense::zeros(field, rank, lanes, cx)?,
            corner: None,
            rows: None,
            cx,
        }))
    }

    fn slots(&self, band: &Band) -> Range<usize> {
        match self.over {
            Over::Pivots => band.pivots.clone(),
            Over::Rows => band.rows.clone(),
        }
    }

    fn read(&self, band: &Band) -> Result<Dense, Error> {
        let row_of = |slot| match self.over {
            Over::Pivots => self.factors.pivots().rows[slot],
            Over::Rows => slot,
        };
        (self.factors).lower_rows(band, self.slots(band).map(row_of), self.cx)
    }

    fn enter(&mut self, band: &Band) -> Result<Dense, Error> {
        let (cx, shape) = (self.cx, (band.pivots.len(), self.slots(band).len()));
        let is_owner = self.factors.is_owner(&band.stripe);
        self.rows = is_owner.then(|| self.read(band)).transpose()?;
        let [corner] = self.factors.at_owner(band.stripe.owner, [shape], cx, || {
            let rows = self.rows.as_ref().expect("the owner has read them");
            Ok([(rows.gather(0..shape.1, band.pivots.clone(), cx)?).transposed(cx)?])
        })?;
        Ok(corner)
    }

    fn leave(&mut self, band: &Band) -> Result<(), Error> {
        let (cx, slots, kept) = (self.cx, self.slots(band), self.rows.take());
        self.corner = None;
        if slots.is_empty() {
            return Ok(());
        }
        let shape = (band.pivots.end, self.known.cols());
        self.known.resize(shape.0)?;
        let [share] = self.factors.at_owner(band.stripe.owner, [shape], cx, || {
            let rows = kept.map_or_else(|| self.read(band), Ok)?;
            Ok([rows.transposed_times(&self.vectors.gather_rows(slots, cx)?, cx)?])
        })?;
        self.known.add(&share, cx)
    }
}

impl Sweep for LowerSweep<'_> {
    fn reveal(&mut self, index: usize, vector: &[u64]) -> Result<(), Error> {
        self.vectors.write_row(index, vector);
        Ok(())
    }

    fn respond(&mut self, index: usize, vector: &mut [u64]) -> Result<(), Error> {
        while let [above @ .., band] = self.bands
            && index < self.slots(band).start
        {
            self.leave(band)?;
            self.bands = above;
        }
        let band = self.bands.last().expect("a pivot is in some band");
        let corner = self.corner.take().map_or_else(|| self.enter(band), Ok)?;
        let t = match self.over {
            Over::Pivots => index,
            Over::Rows => (self.factors.pivots().rows).partition_point(|&row| row < index),
        };
        let (line, vectors) = (
            t - band.pivots.start,
            self.vectors.view().part(self.slots(band), ..),
        );
        respond_with((&self.known, t), (&corner, line), vectors, vector, self.cx)?;
        if self.over == Over::Rows {
            self.factors.field().negate(vector);
        }
        self.corner = Some(corner);
        Ok(())
    }
}

struct UpperSweep<'a> {
    factors: &'a Striped,
    /// Those that are not yet entered.
    bands: &'a [Band],
    by_column: Dense,
    entered: Option<Entered>,
    cx: &'a Context,
}

struct Entered {
    first: usize,
    corner: Dense,
    known: Dense,
    vectors: Dense,
}

impl UpperSweep<'_> {
    /// Enters the band of pivot `t`.
    fn enter(&mut self, t: usize) -> Result<Entered, Error> {
        let place = self.bands.partition_point(|band| band.pivots.end <= t);
        let (band, factors, cx) = (&self.bands[place], self.factors, self.cx);
        let (size, lanes) = (band.pivots.len(), self.by_column.cols());
        let shapes = [(size, size), (size, lanes)];
        let [corner, known] = factors.at_owner(band.stripe.owner, shapes, cx, || {
            let (upper, order) = factors.upper_rows(band, cx)?;
            let known = upper.times(&self.by_column.gather_rows(order.into_iter(), cx)?, cx)?;
            Ok([upper.gather(0..size, 0..size, cx)?, known])
        })?;
        self.bands = &self.bands[..place];
        Ok(Entered {
            first: band.pivots.start,
            corner,
            known,
            vectors: Dense::zeros(factors.field(), size, lanes, cx)?,
        })
    }
}

impl Sweep for UpperSweep<'_> {
    fn reveal(&mut self, t: usize, vector: &[u64]) -> Result<(), Error> {
        self.by_column
            .write_row(self.factors.pivots().cols[t], vector);
        let band = self.entered.as_mut().expect("a response comes first");
        band.vectors.write_row(t - band.first, vector);
        Ok(())
    }

    fn respond(&mut self, t: usize, vector: &mut [u64]) -> Result<(), Error> {
        let band = match self.entered.take().filter(|band| band.first <= t) {
            Some(band) => band,
            None => self.enter(t)?,
        };
        let (line, vectors) = (t - band.first, band.vectors.view());
        respond_with(
            (&band.known, line),
            (&band.corner, line),
            vectors,
            vector,
            self.cx,
        )?;
        self.factors
            .field()
            .scale(vector, &self.factors.ledger.inverses[t]);
        self.entered = Some(band);
        Ok(())
    }
}

/// Its bands are pivots that are neighbours by column.
struct EchelonSweep<'a> {
    factors: &'a Striped,
    order: Buffer<usize>,
    revealed: usize,
    /// The share of the bands that are left.
    by_column: Dense,
    rows: Dense,
    /// With a row for each pivot's column.
    corner: Dense,
    /// Each over its pivot, which makes the stored U a unit one.
    vectors: Dense,
    cx: &'a Context,
}

impl EchelonSweep<'_> {
    fn next_band(&mut self) -> Result<(), Error> {
        let (factors, cx, left) = (self.factors, self.cx, Left::transpose_of(self.rows.view()));
        self.by_column
            .add_product(Sign::Plus, left, self.vectors.view(), cx)?;
        self.rows.resize(0)?;
        self.rows.shrink_to_fit();
        let pivots =
            &self.order[self.revealed..self.order.len().min(self.revealed + SCATTERED_ROWS)];
        self.rows = factors.scattered_rows(pivots, cx)?;
        let (field, size) = (factors.field(), pivots.len());
        self.corner = Dense::from_rows(field, (size, size), cx, |line, column| {
            let col = factors.pivots().cols[pivots[line]];
            for (row, element) in column.chunks_exact_mut(field.limbs()).enumerate() {
                self.rows.view().read(row, col, element);
            }
        })?;
        self.vectors = Dense::zeros(field, size, self.by_column.cols(), cx)?;
        Ok(())
    }
}

impl Sweep for EchelonSweep<'_> {
    fn reveal(&mut self, t: usize, vector: &[u64]) -> Result<(), Error> {
        if self.revealed.is_multiple_of(SCATTERED_ROWS) {
            self.next_band()?;
        }
        let mut divided = vector.to_vec();
        (self.factors.field()).scale(&mut divided, &self.factors.ledger.inverses[t]);
        self.vectors
            .write_row(self.revealed % SCATTERED_ROWS, &divided);
        self.revealed += 1;
        Ok(())
    }

    fn respond(&mut self, t: usize, vector: &mut [u64]) -> Result<(), Error> {
        let known = (&self.by_column, self.factors.pivots().cols[t]);
        let line = (&self.corner, (self.revealed - 1) % SCATTERED_ROWS);
        respond_with(known, line, self.vectors.view(), vector, self.cx)
    }
}
