//! A field with the choices that its kernels run under. None of them changes a result.

use super::product::binary;
use super::simd::Backend;
use super::{InstructionSet, Storage, ViewMut};
use crate::context::Context;
use crate::error::Error;
use crate::field::Field;

/// Matrix arithmetic over one field, on the threads and the memory of one context.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a> {
    pub field: &'a Field,
    pub cx: &'a Context,
    pub cutoffs: &'static Cutoffs,
    /// Whether its multiply-adds count as the context's progress.
    pub reports: bool,
    pub(super) backend: Backend,
    storage: Storage,
    shares: bool,
}

/// The sizes at which one method gives way to another.
#[derive(Debug)]
pub(crate) struct Cutoffs {
    /// The least side of a product that Strassen–Winograd halves.
    pub strassen: usize,
    /// The most rows that elimination or substitution takes one at a time.
    pub panel: usize,
    /// The largest triangle that is solved without halving it.
    pub triangle: usize,
    /// The least work worth another thread, in multiply-adds.
    pub grain: usize,
    /// The most columns of a product that does not repay packing its factors.
    pub(super) thin: usize,
    /// The least side of a product modulo a word prime that repays residues in place of limbs.
    pub(super) residues: usize,
    /// The bytes of a packed block of the left factor, which stays in the last cache. Entries of
    /// several limbs get as many times this. Over an odd extension, the bytes of all slices.
    pub(super) left_block: usize,
    /// The bytes of a packed block of the right factor, which stays in the second cache.
    pub(super) right_block: usize,
}

// The cheaper a multiply-add, the longer sums and packing take to repay. These follow from profiles
// on an AMD EPYC of the Zen 4 generation.
pub(super) const ONE_PLANE: Cutoffs = Cutoffs {
    strassen: 4096,
    panel: 16,
    triangle: 64,
    grain: 1 << 22,
    thin: 8,
    residues: 128,
    left_block: 3 << 20,
    right_block: 384 << 10,
};
const THREE: Cutoffs = Cutoffs {
    strassen: 6000,
    panel: 32,
    triangle: 512,
    grain: 1 << 26,
    ..ONE_PLANE
};
const NINE: Cutoffs = Cutoffs {
    strassen: 3000,
    panel: 16,
    triangle: 256,
    grain: 1 << 24,
    ..ONE_PLANE
};
const TWO_PLANES: Cutoffs = Cutoffs {
    strassen: 1200,
    grain: 1 << 21,
    thin: 16,
    ..ONE_PLANE
};
const THREE_PLANES: Cutoffs = Cutoffs {
    thin: 24,
    ..TWO_PLANES
};
const FIVE_PLANES: Cutoffs = Cutoffs {
    strassen: 768,
    grain: 1 << 20,
    ..THREE_PLANES
};
const MANY_PLANES: Cutoffs = Cutoffs {
    strassen: 1024,
    panel: 8,
    triangle: 32,
    grain: 1 << 18,
    left_block: 6 << 20,
    ..ONE_PLANE
};
const LARGE_PRIME: Cutoffs = Cutoffs {
    strassen: 1024,
    panel: 4,
    triangle: 64,
    grain: 1 << 17,
    thin: 4,
    left_block: 3 << 19,
    ..ONE_PLANE
};
// The products of slices use Strassen's method themselves, where sums cost less.
const ODD_EXTENSION: Cutoffs = Cutoffs {
    strassen: 1 << 30,
    panel: 8,
    triangle: 64,
    grain: 1 << 19,
    left_block: 2 << 20,
    ..ONE_PLANE
};
pub(super) const ANY_FIELD: Cutoffs = Cutoffs {
    strassen: 256,
    grain: 1 << 15,
    ..MANY_PLANES
};

impl Cutoffs {
    fn of(field: &Field) -> &'static Self {
        match field.prime().map(|prime| prime.bits()) {
            _ if field.has_characteristic_two() => binary::cutoffs(field),
            _ if field.largest() == [2] => &THREE,
            _ if field.largest() == [8] => &NINE,
            Some(..=13) => &ONE_PLANE,
            Some(..=16) => &TWO_PLANES,
            Some(..=24) => &THREE_PLANES,
            Some(..=32) => &FIVE_PLANES,
            Some(_) => &MANY_PLANES,
            None if field.extension().is_none() => &LARGE_PRIME,
            None => &ODD_EXTENSION,
        }
    }
}

#[cfg(test)]
impl std::fmt::Debug for Kernel<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?} {:?}", self.field, self.backend, self.cutoffs)
    }
}

/// A job on a band of rows, which is told the index of the first.
type BandJob<'a> = &'a (dyn Fn(usize, &mut ViewMut) -> Result<(), Error> + Sync);

impl<'a> Kernel<'a> {
    pub fn new(field: &'a Field, cx: &'a Context) -> Self {
        Self {
            field,
            cx,
            cutoffs: Cutoffs::of(field),
            reports: false,
            backend: Backend::up_to(InstructionSet::Avx512),
            storage: Storage::of(field),
            shares: true,
        }
    }

    /// Each instruction set, with the usual cutoffs and with ones that small matrices cross.
    #[cfg(test)]
    pub fn variants(field: &'a Field, cx: &'a Context) -> impl Iterator<Item = Self> {
        const SHRUNK: Cutoffs = Cutoffs {
            strassen: 0,
            panel: 2,
            triangle: 2,
            grain: 1 << 10,
            thin: 8,
            residues: 16,
            left_block: 1 << 12,
            right_block: 1 << 10,
        };
        let usual = Self::new(field, cx);
        Backend::available().flat_map(move |backend| {
            [usual.cutoffs, &SHRUNK].map(|cutoffs| Self {
                cutoffs,
                backend,
                ..usual
            })
        })
    }

    /// The same instructions over another field, for a part of this kernel's task.
    pub(super) fn over<'b>(self, field: &'b Field) -> Kernel<'b>
    where
        'a: 'b,
    {
        let backend = self.backend;
        Kernel {
            backend,
            ..Kernel::new(field, self.cx).alone()
        }
    }

    /// The same, but keeping its work on the calling thread.
    pub fn alone(self) -> Self {
        let shares = false;
        Self { shares, ..self }
    }

    /// The same, for many small products whose caller reports their total.
    pub fn unreported(self) -> Self {
        let reports = false;
        Self { reports, ..self }
    }

    #[inline]
    pub fn storage(self) -> Storage {
        self.storage
    }

    /// About the most that one thread's products hold besides their operands.
    pub fn scratch_bytes(self) -> u64 {
        (self.cutoffs.left_block * self.storage.limbs() + 4 * self.cutoffs.right_block) as u64
    }

    /// Counts work as done.
    #[inline]
    pub fn report(self, multiply_adds: usize) {
        if self.reports {
            self.cx.advance(multiply_adds as u64);
        }
    }

    /// The number of tasks that `multiply_adds` of work should be cut into.
    #[inline]
    pub fn tasks(self, multiply_adds: usize) -> usize {
        let worthwhile = multiply_adds / self.cutoffs.grain;
        if worthwhile < 2 || !self.shares {
            return 1;
        }
        match self.cx.threads() {
            1 => 1,
            // A second task for each thread evens out threads of unequal speed.
            threads if worthwhile >= 64 * threads => 2 * threads,
            threads => threads.min(worthwhile),
        }
    }

    /// Calls `job`, which makes about one pass, on bands of `out` that are short enough for a
    /// cancellation to be seen between them.
    pub fn share_rows(self, out: &mut ViewMut, job: BandJob) -> Result<(), Error> {
        /// About the multiply-adds that take as long as fetching an entry from memory.
        const PASS: usize = 16;
        const BAND_WORDS: usize = 1 << 20;
        let height = (BAND_WORDS / self.storage.words_for(out.cols()).max(1)).max(1);
        let tasks = self.tasks((PASS * out.rows()).saturating_mul(out.cols()));
        self.in_bands(tasks, 0, out, &|first, band| {
            for top in (0..band.rows()).step_by(height) {
                self.cx.check_cancelled()?;
                job(
                    first + top,
                    &mut band.part(top..band.rows().min(top + height), ..),
                )?;
            }
            Ok(())
        })
    }

    /// Calls `job` in parallel on `tasks` bands of `out`, whose first row has the index `first`.
    pub fn in_bands(
        self,
        tasks: usize,
        first: usize,
        out: &mut ViewMut,
        job: BandJob,
    ) -> Result<(), Error> {
        let half = tasks / 2;
        let at = (out.rows() * half / tasks).next_multiple_of(8);
        if at == 0 || at >= out.rows() {
            return job(first, out);
        }
        let (mut top, mut bottom) = out.split_rows(at);
        self.cx.try_join(
            || self.in_bands(half, first, &mut top, job),
            || self.in_bands(tasks - half, first + at, &mut bottom, job),
        )
    }
}
