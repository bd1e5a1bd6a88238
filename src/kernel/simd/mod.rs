//! The few vector operations that the products are written in, for each instruction set.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod x86;

use std::array::from_fn;

use bytemuck::{Pod, cast};

/// Operations on 64 bytes, seen as 16 cells of 32 bits or as 8 words. Sums wrap.
///
/// A value of an implementing type is proof that the processor has its instructions.
pub(super) trait Simd: Copy {
    type Vector: Pod;

    /// Whether 16 vectors of sums fit in the registers. If not, 4 do.
    const ROOMY: bool;

    /// Calls `job`, which must be inlined, from a function that may use the instructions.
    fn enter<R>(self, job: impl FnOnce() -> R) -> R;

    fn splat(self, cell: u32) -> Self::Vector;

    /// The first 16 cells, with zeros for those that are missing.
    fn load(self, cells: &[u32]) -> Self::Vector;

    /// Overwrites the first 16 cells, or as many as there are.
    fn store(self, cells: &mut [u32], vector: Self::Vector);

    /// The first 8 cells as words, with zeros for those that are missing.
    fn widen(self, cells: &[u32]) -> Self::Vector;

    /// The 16-bit numbers a₀, b₀, a₁, b₁ and so on.
    fn interleave(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// Adds a₀·b₀ + a₁·b₁ to each cell, where a cell of `a` or `b` is two signed 16-bit numbers.
    fn add_pair_products(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector)
    -> Self::Vector;

    /// The products of the words' low halves.
    fn multiply_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn high_halves(self, a: Self::Vector) -> Self::Vector;

    fn add_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// a·b + c, rounded once or twice.
    #[inline(always)]
    fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        a.mul_add(b, c)
    }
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
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl Backend {
    /// The best that the processor has, up to `cap`.
    pub fn up_to(cap: super::InstructionSet) -> Self {
        match cap.min(super::instruction_set()) {
            #[cfg(target_arch = "x86_64")]
            super::InstructionSet::Avx512 => Self::Avx512(x86::Avx512(())),
            #[cfg(target_arch = "x86_64")]
            super::InstructionSet::Avx2 => Self::Avx2(x86::Avx2(())),
            _ => Self::Portable(Portable),
        }
    }
}

/// Asks for `items` to be brought into the cache.
#[inline(always)]
pub(super) fn prefetch<T>(items: &[T]) {
    for line in items.chunks(64 / size_of::<T>()) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE is part of x86-64, and a prefetch changes nothing.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast());
        }
        let _ = line;
    }
}

/// Plain loops, which the compiler vectorizes as the target allows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

#[inline(always)]
fn by_word(a: [u64; 8], b: [u64; 8], operation: impl Fn(u64, u64) -> u64) -> [u64; 8] {
    from_fn(|word| operation(a[word], b[word]))
}

impl Simd for Portable {
    type Vector = [u64; 8];
    const ROOMY: bool = false;

    #[inline(never)]
    fn enter<R>(self, job: impl FnOnce() -> R) -> R {
        job()
    }

    #[inline(always)]
    fn splat(self, cell: u32) -> [u64; 8] {
        cast([cell; 16])
    }

    #[inline(always)]
    fn load(self, cells: &[u32]) -> [u64; 8] {
        let mut padded = [0; 16];
        match cells.first_chunk() {
            Some(whole) => padded = *whole,
            None => padded[..cells.len()].copy_from_slice(cells),
        }
        cast(padded)
    }

    #[inline(always)]
    fn store(self, cells: &mut [u32], vector: [u64; 8]) {
        let vector: [u32; 16] = cast(vector);
        match cells.first_chunk_mut() {
            Some(whole) => *whole = vector,
            None => cells.copy_from_slice(&vector[..cells.len()]),
        }
    }

    #[inline(always)]
    fn widen(self, cells: &[u32]) -> [u64; 8] {
        from_fn(|cell| cells.get(cell).map_or(0, |&cell| cell.into()))
    }

    #[inline(always)]
    fn interleave(self, a: [u64; 8], b: [u64; 8]) -> [[u64; 8]; 2] {
        let (a, b): ([i16; 32], [i16; 32]) = (cast(a), cast(b));
        cast::<[[i16; 2]; 32], _>(from_fn(|at| [a[at], b[at]]))
    }

    #[inline(always)]
    fn add_pair_products(self, sum: [u64; 8], a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        let (mut sum, a, b): ([i32; 16], [i16; 32], [i16; 32]) = (cast(sum), cast(a), cast(b));
        let product = |at: usize| i32::from(a[at]) * i32::from(b[at]);
        for (cell, sum) in sum.iter_mut().enumerate() {
            *sum = sum.wrapping_add(product(2 * cell).wrapping_add(product(2 * cell + 1)));
        }
        cast(sum)
    }

    #[inline(always)]
    fn multiply_halves(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        by_word(a, b, |a, b| u64::from(a as u32) * u64::from(b as u32))
    }

    #[inline(always)]
    fn high_halves(self, a: [u64; 8]) -> [u64; 8] {
        a.map(|word| word >> 32)
    }

    #[inline(always)]
    fn add_words(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        by_word(a, b, u64::wrapping_add)
    }

    #[inline(always)]
    fn xor(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        by_word(a, b, |a, b| a ^ b)
    }

    /// The fused operation may be a call into the C library here.
    #[inline(always)]
    fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        a * b + c
    }
}
