//! Products in characteristic 2.
//!
//! A row of entries of w bits is a row of bits, and multiplying by an element is linear over F₂. So
//! every product is one of bits, once each row of the right factor is *expanded* to its multiples
//! by 1, x, … x^(w−1). Sums are XORs, so none can overflow.
//!
//! | Method | Serves |
//! | --- | --- |
//! | [`few_rows`] | entries of up to a word, with few rows |
//! | `gfni` | entries of up to 32 bits, as bits, where the processor has GFNI |
//! | [`carryless`] | entries of 32 bits or more, where it has carry-less multiplication |
//! | [`four_russians`] | entries of up to a word, as bits, on any processor |
//! | [`plain`] | the rest |

mod carryless;
mod few_rows;
mod four_russians;
#[cfg(target_arch = "x86_64")]
mod gfni;
mod strip;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod turning;

use super::{Left, Sign, plain};
use crate::error::Error;
use crate::field::Field;
use crate::kernel::tuning::{ANY_FIELD, Cutoffs, ONE_PLANE};
use crate::kernel::{Kernel, Storage, View, ViewMut};
use carryless::Carryless;

/// The most rows that do not repay expanding the right factor.
const FEW_ROWS: usize = 4;

/// The fewest rows and columns for which GFNI beats carry-less multiplication on 32-bit entries.
#[cfg(target_arch = "x86_64")]
const MANY: usize = 128;

/// A multiply-add costs the square of an entry's bits. A triangle is as wide as a cache line.
const fn for_entries_of(bits: usize, strassen: usize) -> Cutoffs {
    Cutoffs {
        strassen,
        panel: if bits <= 4 { 64 / bits } else { 16 },
        triangle: 512 / bits,
        grain: (1 << 29) / (bits * bits),
        left_block: 1 << 19,
        ..ONE_PLANE
    }
}

pub(in crate::kernel) fn cutoffs(field: &Field) -> &'static Cutoffs {
    match Storage::of(field).bits() {
        1 => &const { for_entries_of(1, 10_000) },
        2 => &const { for_entries_of(2, 6000) },
        4 => &const { for_entries_of(4, 4000) },
        8 => &const { for_entries_of(8, 2500) },
        16 => &const { for_entries_of(16, 1900) },
        _ => &Cutoffs {
            strassen: 1024,
            grain: 1 << 18,
            ..ANY_FIELD
        },
    }
}

/// out += left·right, on the calling thread.
pub(super) fn add_product(
    kernel: Kernel,
    out: &mut ViewMut,
    left: Left,
    right: View,
) -> Result<(), Error> {
    let bits = kernel.storage().bits();
    // The methods on bits take the first entry of a word for its lowest.
    let is_bits = bits <= 64 && (cfg!(target_endian = "little") || kernel.storage().is_packed());
    if is_bits && out.rows() <= FEW_ROWS {
        return few_rows::add_product(kernel, out, left, right);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(gfni) = gfni::Gfni::of(kernel)
        && !left.transposed
        && (bits < 32 || bits == 32 && out.rows().min(out.cols()) >= MANY)
    {
        return gfni.add_product(kernel, out, left.view, right);
    }
    match Carryless::of(kernel) {
        Some(carryless) if bits >= 32 => carryless.add_product(kernel, out, left, right),
        _ if !is_bits => plain::add_product(kernel, out, Sign::Plus, left, right),
        _ if left.transposed => kernel.by_upright_copies(out, Sign::Plus, left.view, right),
        _ => four_russians::add_product(kernel, out, left.view, right),
    }
}
