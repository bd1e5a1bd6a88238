//! The few vector operations that the products are written in, for each instruction set.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;

use bytemuck::Pod;

use super::{Capabilities, Cell, InstructionSet, capabilities};

#[cfg(target_arch = "aarch64")]
pub(super) use neon::Neon;
#[cfg(target_arch = "x86_64")]
pub(super) use {avx2::Avx2, avx512::Avx512, avx512::Vnni};

/// Adding this rounds a number below 2^51 to an integer, and leaves that in the low bits.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;

/// Operations on 64 bytes, seen as 16 cells of 32 bits, 8 words or 8 floats. Sums wrap.
///
/// A value of an implementing type is proof that the processor has its instructions.
pub(super) trait Simd: Copy {
    type Vector: Pod;

    /// Whether 16 vectors of sums fit in the registers. If not, 4 do.
    const HOLDS_16_SUMS: bool;

    /// Calls `job`, which must be inlined, from a function that may use the instructions.
    fn enter<R>(self, job: impl FnOnce() -> R) -> R;

    fn splat(self, cell: u32) -> Self::Vector;

    /// The first 16 entries as cells, with zeros for those that are missing. Here and below, an
    /// entry has 32 bits or fewer.
    fn extend<C: Cell>(self, entries: &[C]) -> Self::Vector;

    /// The first 16 cells, with zeros for those that are missing.
    #[inline(always)]
    fn load(self, cells: &[u32]) -> Self::Vector {
        self.extend(cells)
    }

    /// Overwrites the first 16 cells, or as many as there are.
    fn store(self, cells: &mut [u32], vector: Self::Vector);

    /// The first 8 entries as words, with zeros for those that are missing.
    fn widen<C: Cell>(self, entries: &[C]) -> Self::Vector;

    /// The 16-bit numbers a₀, b₀, a₁, b₁ and so on.
    fn interleave(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// The words shifted up by a byte.
    fn raise_bytes(self, a: Self::Vector) -> Self::Vector;

    /// The products of the words' low halves.
    fn multiply_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn high_halves(self, a: Self::Vector) -> Self::Vector;

    fn add_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        let (mut a, b): ([u64; 8], [u64; 8]) = (bytemuck::cast(a), bytemuck::cast(b));
        (0..8).for_each(|word| a[word] |= b[word]);
        bytemuck::cast(a)
    }

    fn subtract_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The low halves of the words, in the high halves.
    fn raise_halves(self, a: Self::Vector) -> Self::Vector;

    /// Overwrites the first 8 entries, or as many as there are, with the low halves of the
    /// words, which fit.
    fn narrow<C: Cell>(self, entries: &mut [C], words: Self::Vector);

    /// Signed cells as floats.
    fn convert(self, cells: [u32; 8]) -> Self::Vector;

    /// Floats that are 16-bit numbers, as those.
    fn to_shorts(self, floats: [Self::Vector; 4]) -> [i16; 32];

    fn add_floats(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// a·b + c, rounded once or twice.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;

    /// a + b where the float a is below zero, and a elsewhere.
    fn add_if_negative(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

/// A cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Line(pub [u32; 16]);

// SAFETY: 64 bytes of plain integers, with no padding.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as above.
unsafe impl Pod for Line {}

/// Evaluates `$body` compiled for the instruction set of `$kernel`, with `$simd` its [`Simd`].
macro_rules! vectorized {
    ($kernel:expr, |$simd:ident| $body:expr) => {{
        use $crate::kernel::simd::{Backend, Simd};
        match $kernel.backend {
            Backend::Portable($simd) => $simd.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "aarch64")]
            Backend::Neon($simd) => $simd.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2($simd) => $simd.enter(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512($simd) => $simd.enter(
                #[inline(always)]
                || $body,
            ),
        }
    }};
}
pub(super) use vectorized;

#[derive(Clone, Copy, Debug)]
pub(super) enum Backend {
    Portable(portable::Portable),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Backend {
    /// Whether it multiplies bytes faster than 16-bit numbers.
    pub fn multiplies_bytes(self) -> bool {
        match self {
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => simd.has_dot_products(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.vnni().is_some(),
            _ => false,
        }
    }

    /// The same for bytes below 64.
    pub fn multiplies_small_bytes(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if matches!(self, Self::Avx2(_)) {
            return true;
        }
        self.multiplies_bytes()
    }

    /// The best that the processor has, up to `cap`.
    pub fn up_to(cap: InstructionSet) -> Self {
        Self::for_processor(capabilities().up_to(cap))
    }

    /// Every one that may run here.
    #[cfg(test)]
    pub fn available() -> impl Iterator<Item = Self> {
        let without_bytes = [
            (Capabilities::AVX512, Capabilities::AVX512_VNNI),
            (Capabilities::NEON, Capabilities::NEON_DOT),
        ]
        .into_iter()
        .filter(|&(set, bytes)| capabilities().has(set.and(bytes)))
        .map(|(set, _)| Self::for_processor(set));
        InstructionSet::available()
            .map(Self::up_to)
            .chain(without_bytes)
            .chain(Self::up_to(InstructionSet::Avx512).of_the_other_maker())
    }

    /// The same instructions, used as suits the other maker's processors, if that differs.
    #[cfg(test)]
    fn of_the_other_maker(self) -> Option<Self> {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(mut simd) if simd.has_vnni => {
                simd.has_spare_adders ^= true;
                Some(Self::Avx512(simd))
            }
            _ => None,
        }
    }

    /// The best for a processor with these capabilities. Only such a processor may run it.
    fn for_processor(processor: Capabilities) -> Self {
        match processor.instruction_set() {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => Self::Avx512(Avx512 {
                has_vnni: processor.has(Capabilities::AVX512_VNNI),
                has_spare_adders: avx512::is_amd(),
            }),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => Self::Avx2(Avx2(())),
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => Self::Neon(Neon {
                has_dot_products: processor.has(Capabilities::NEON_DOT),
            }),
            _ => Self::Portable(portable::Portable),
        }
    }
}

/// Asks for `items` to be brought into the cache, where the processor has a way to ask.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(super) fn prefetch<T>(items: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for line in items.chunks(64 / size_of::<T>()) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: SSE is part of x86-64, and a prefetch changes nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) };
    }
}

/// Asks for the line of `items[index]` to be brought into the second cache, which has more misses
/// in flight than the first. Any index will do.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(super) fn prefetch_far<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: SSE is part of x86-64, and a prefetch changes nothing, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(items.as_ptr().wrapping_add(index).cast()) };
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::InstructionSet::{Avx2, Avx512, Neon, Portable};
    use super::*;

    const KNIGHTS_LANDING: Capabilities = Capabilities::AVX2.and(Capabilities::AVX512_F);
    const SKYLAKE_X: Capabilities = KNIGHTS_LANDING.and(Capabilities::AVX512_BW_DQ_VL);
    const CASCADE_LAKE: Capabilities = SKYLAKE_X.and(Capabilities::AVX512_VNNI);
    const ICE_LAKE: Capabilities = CASCADE_LAKE
        .and(Capabilities::AVX512_IFMA)
        .and(Capabilities::GFNI);
    const ALDER_LAKE: Capabilities = Capabilities::AVX2.and(Capabilities::GFNI);

    #[test]
    fn each_processor_gets_all_that_it_can_run() {
        for (processor, set, multiplies_bytes) in [
            (Capabilities::NONE, Portable, false),
            (Capabilities::GFNI, Portable, false),
            (ALDER_LAKE, Avx2, false),
            (KNIGHTS_LANDING, Avx2, false),
            (SKYLAKE_X, Avx512, false),
            (CASCADE_LAKE, Avx512, true),
            (ICE_LAKE, Avx512, true),
        ] {
            assert_eq!(processor.instruction_set(), set, "{processor:?}");
            let backend = Backend::for_processor(processor);
            let used = match backend {
                Backend::Portable(_) => Portable,
                Backend::Avx2(_) => Avx2,
                Backend::Avx512(_) => Avx512,
            };
            assert_eq!((used, backend.multiplies_bytes()), (set, multiplies_bytes));
        }
    }

    #[test]
    fn a_cap_takes_the_extensions_too_and_adds_nothing() {
        assert_eq!(ICE_LAKE.up_to(Avx512), ICE_LAKE);
        assert_eq!(ICE_LAKE.up_to(Avx2), Capabilities::AVX2);
        assert_eq!(ICE_LAKE.up_to(Neon), Capabilities::NONE);
        let graviton = Capabilities::NEON.and(Capabilities::NEON_DOT);
        assert_eq!(graviton.instruction_set(), Neon);
        assert_eq!([Neon, Avx2].map(|cap| graviton.up_to(cap)), [graviton; 2]);
        assert_eq!(graviton.up_to(Portable), Capabilities::NONE);
        assert_eq!(ICE_LAKE.up_to(Portable), Capabilities::NONE);
        assert_eq!(Capabilities::GFNI.up_to(Avx2), Capabilities::NONE);
        assert!(!CASCADE_LAKE.has(Capabilities::AVX512.and(Capabilities::GFNI)));
    }
}
