//! The heights of stripes. They change the time, and never the factors.

use crate::context::{Context, in_units};
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::kernel::Kernel;
use crate::matrix::Dense;

/// Lower stripes leave the products short of their speed, and are not worth a file or a message.
const LEAST_ROWS: usize = 256;
const LEAST_BYTES: usize = 1 << 20;

/// Higher ones gain little speed, and lose more to a kill.
const MOST_ROWS: usize = 8192;

/// A process gets at least so many stripes, where the matrix has the rows for it. Alone, that
/// bounds the loss to a kill. Among others, it evens out the work.
const STRIPES_ALONE: usize = 8;
const STRIPES_AMONG_OTHERS: usize = 16;

/// The most rows that are read or sent at a time.
const MOST_BAND: usize = 2048;

/// The pivots, the orders of the columns and the vectors of the test, for each limb of a column.
const BYTES_PER_COLUMN: u64 = 128;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The rows of a stripe, at most.
    pub height: usize,
    /// The rows of a finished stripe that are read or sent at a time.
    pub band: usize,
}

impl Layout {
    /// The same on every process, each of which has the `room` that it gives.
    pub fn new(
        field: &Field,
        (rows, cols): (usize, usize),
        room: u64,
        cx: &Context,
    ) -> Result<Self, Error> {
        let row_bytes = Dense::stored_bytes(field, 1, cols).max(8) as usize;
        let scratch = Kernel::new(field, cx).scratch_bytes() * cx.threads() as u64;
        let linear = BYTES_PER_COLUMN * (field.limbs() * cols) as u64;
        let room = cx
            .team()
            .least(room.saturating_sub(linear + scratch.min(room / 2)))?;
        let halvings = cx.site().map_or(0, |site| site.halvings);
        let rows_in_room = usize::try_from(room >> halvings).unwrap_or(usize::MAX) / row_bytes;

        // One band is applied while the next arrives, and an eighth is left for Strassen's method.
        let band = whole_tiles((rows_in_room / 6).min(MOST_BAND));
        let affordable = (rows_in_room - rows_in_room / 8).saturating_sub(2 * band);
        let stripes = match cx.team().processes() {
            1 => STRIPES_ALONE,
            processes => STRIPES_AMONG_OTHERS * processes,
        };
        let preferred = (rows.div_ceil(stripes).clamp(LEAST_ROWS, MOST_ROWS))
            .max(LEAST_BYTES / row_bytes)
            .next_multiple_of(64);
        let height = (cx.stripe_rows().unwrap_or(preferred)).min(whole_tiles(affordable));
        Ok(Self { height, band })
    }

    /// Whether a matrix that could be eliminated in memory is better cut into stripes.
    pub fn is_called_for(
        field: &Field,
        shape: (usize, usize),
        cx: &Context,
    ) -> Result<bool, Error> {
        // Bordering a minor in memory holds about this many copies.
        const COPIES: u128 = 4;
        let bytes = Dense::stored_bytes(field, shape.0, shape.1);
        let is_asked = cx.stripe_rows().is_some();
        let Some(site) = cx.site().filter(|_| is_asked || bytes >= 1 << 16) else {
            return Ok(false);
        };
        let room = cx.memory_room();
        if !cx.team().all(COPIES * bytes <= room.into())? {
            return Ok(true);
        }
        Ok((is_asked || !site.is_one_prime) && Self::new(field, shape, room, cx)?.height < shape.0)
    }
}

/// Rounds down, so that the pivots of a generic matrix fill words and tiles. It gives 1 at least.
fn whole_tiles(rows: usize) -> usize {
    match rows {
        ..64 => rows.max(1),
        _ => rows - rows % 64,
    }
}

/// The threads whose products leave most of the memory to the stripes.
pub(crate) fn affordable_threads(field: &Field, cx: &Context) -> usize {
    let threads = cx.memory_room() / 4 / Kernel::new(field, cx).scratch_bytes();
    threads.clamp(1, cx.threads() as u64) as usize
}

/// What a work folder does for a job that needs so many bytes of it.
pub(crate) fn disk_remedy(bytes: u128) -> String {
    format!(
        "it is proved in stripes on about {} of disk",
        in_units(bytes)
    )
}
