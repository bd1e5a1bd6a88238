//! [`Simd`] in AVX2 and in AVX-512.

use std::arch::asm;
use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::Simd;

/// Made only once the processor is known to have AVX2.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct Avx2(pub(super) ());

/// Made only once the processor is known to have AVX-512.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct Avx512(pub(super) ());

type Pair = [__m256i; 2];

impl Avx2 {
    /// Selects the first `len` of 8 cells.
    #[inline(always)]
    fn mask(self, len: usize) -> __m256i {
        let places = cast([0, 1, 2, 3, 4, 5, 6, 7]);
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe { _mm256_cmpgt_epi32(_mm256_set1_epi32(len as i32), places) }
    }

    #[inline(always)]
    fn load_half(self, cells: &[u32]) -> __m256i {
        match cells.first_chunk::<8>() {
            Some(&whole) => cast(whole),
            None if cells.is_empty() => Zeroable::zeroed(),
            // SAFETY: the processor has AVX2, and the mask keeps the load within the slice.
            None => unsafe { _mm256_maskload_epi32(cells.as_ptr().cast(), self.mask(cells.len())) },
        }
    }

    #[inline(always)]
    fn store_half(self, cells: &mut [u32], half: __m256i) {
        let len = cells.len();
        match cells.first_chunk_mut::<8>() {
            Some(whole) => *whole = cast(half),
            None if len == 0 => {}
            // SAFETY: the processor has AVX2, and the mask keeps the store within the slice.
            None => unsafe {
                _mm256_maskstore_epi32(cells.as_mut_ptr().cast(), self.mask(len), half)
            },
        }
    }
}

/// A method of [`Avx2`] that applies one instruction to both halves.
macro_rules! on_pairs {
    ($method:ident, $instruction:ident) => {
        #[inline(always)]
        fn $method(self, a: Pair, b: Pair) -> Pair {
            // SAFETY: `self` shows that the processor has AVX2.
            unsafe { [$instruction(a[0], b[0]), $instruction(a[1], b[1])] }
        }
    };
}

impl Simd for Avx2 {
    type Vector = Pair;
    const ROOMY: bool = false;

    #[inline(always)]
    fn enter<R>(self, job: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,bmi2")]
        fn with_avx2<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        // SAFETY: `self` shows that the processor has these.
        unsafe { with_avx2(job) }
    }

    #[inline(always)]
    fn splat(self, cell: u32) -> Pair {
        // SAFETY: `self` shows that the processor has AVX2.
        [unsafe { _mm256_set1_epi32(cell as i32) }; 2]
    }

    #[inline(always)]
    fn load(self, cells: &[u32]) -> Pair {
        let (low, high) = cells.split_at(cells.len().min(8));
        [self.load_half(low), self.load_half(high)]
    }

    #[inline(always)]
    fn store(self, cells: &mut [u32], vector: Pair) {
        let (low, high) = cells.split_at_mut(cells.len().min(8));
        self.store_half(low, vector[0]);
        self.store_half(high, vector[1]);
    }

    #[inline(always)]
    fn widen(self, cells: &[u32]) -> Pair {
        let [low, high]: [__m128i; 2] = cast(self.load_half(cells));
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe { [_mm256_cvtepu32_epi64(low), _mm256_cvtepu32_epi64(high)] }
    }

    #[inline(always)]
    fn interleave(self, a: Pair, b: Pair) -> [Pair; 2] {
        let mut pairs = [a; 2];
        for (half, pair) in pairs.iter_mut().enumerate() {
            // SAFETY: `self` shows that the processor has AVX2.
            *pair = unsafe {
                let low = _mm256_unpacklo_epi16(a[half], b[half]);
                let high = _mm256_unpackhi_epi16(a[half], b[half]);
                [
                    _mm256_permute2x128_si256::<0x20>(low, high),
                    _mm256_permute2x128_si256::<0x31>(low, high),
                ]
            };
        }
        pairs
    }

    #[inline(always)]
    fn add_pair_products(self, sum: Pair, a: Pair, b: Pair) -> Pair {
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe {
            [
                _mm256_add_epi32(sum[0], _mm256_madd_epi16(a[0], b[0])),
                _mm256_add_epi32(sum[1], _mm256_madd_epi16(a[1], b[1])),
            ]
        }
    }

    #[inline(always)]
    fn high_halves(self, a: Pair) -> Pair {
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe { [_mm256_srli_epi64::<32>(a[0]), _mm256_srli_epi64::<32>(a[1])] }
    }

    on_pairs!(multiply_halves, _mm256_mul_epu32);
    on_pairs!(add_words, _mm256_add_epi64);
    on_pairs!(xor, _mm256_xor_si256);
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::kernel) struct Whole(__m512i);

// SAFETY: 64 bytes of plain integers, with no padding.
unsafe impl Zeroable for Whole {}
// SAFETY: as above.
unsafe impl Pod for Whole {}

/// Selects the first `len` of 16 cells.
#[inline(always)]
fn mask(len: usize) -> u16 {
    ((1u32 << len.min(16)) - 1) as u16
}

/// The compiler would split the intrinsic into a product and a sum, at half the speed on Intel's.
#[inline]
#[target_feature(enable = "avx512f,avx512vnni")]
fn vpdpwssd(mut sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    // SAFETY: the instruction is one of this function's features, and touches registers alone.
    unsafe {
        asm!(
            "vpdpwssd {}, {}, {}",
            inout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    sum
}

/// A method of [`Avx512`] that is one instruction.
macro_rules! on_wholes {
    ($method:ident($($operand:ident),*), $instruction:expr) => {
        #[inline(always)]
        fn $method(self, $($operand: Whole),*) -> Whole {
            // SAFETY: `self` shows that the processor has AVX-512 with VNNI.
            Whole(unsafe { $instruction($($operand.0),*) })
        }
    };
}

impl Simd for Avx512 {
    type Vector = Whole;
    const ROOMY: bool = true;

    #[inline(always)]
    fn enter<R>(self, job: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vnni,bmi2")]
        fn with_avx512<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        // SAFETY: `self` shows that the processor has these.
        unsafe { with_avx512(job) }
    }

    #[inline(always)]
    fn splat(self, cell: u32) -> Whole {
        // SAFETY: `self` shows that the processor has AVX-512.
        Whole(unsafe { _mm512_set1_epi32(cell as i32) })
    }

    #[inline(always)]
    fn load(self, cells: &[u32]) -> Whole {
        // SAFETY: the processor has AVX-512, and the mask keeps the load within the slice.
        Whole(unsafe { _mm512_maskz_loadu_epi32(mask(cells.len()), cells.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, cells: &mut [u32], vector: Whole) {
        // SAFETY: the processor has AVX-512, and the mask keeps the store within the slice.
        unsafe { _mm512_mask_storeu_epi32(cells.as_mut_ptr().cast(), mask(cells.len()), vector.0) }
    }

    #[inline(always)]
    fn widen(self, cells: &[u32]) -> Whole {
        // SAFETY: the processor has AVX-512, and the mask keeps the load within the slice.
        Whole(unsafe {
            let cells = _mm256_maskz_loadu_epi32(mask(cells.len()) as u8, cells.as_ptr().cast());
            _mm512_cvtepu32_epi64(cells)
        })
    }

    #[inline(always)]
    fn interleave(self, a: Whole, b: Whole) -> [Whole; 2] {
        const PLACES: [u16; 64] = {
            let (mut places, mut at) = ([0; 64], 0);
            while at < 64 {
                places[at] = (at / 2 + at % 2 * 32) as u16;
                at += 1;
            }
            places
        };
        let [low, high]: [Whole; 2] = cast(PLACES);
        // SAFETY: `self` shows that the processor has AVX-512.
        unsafe {
            [
                Whole(_mm512_permutex2var_epi16(a.0, low.0, b.0)),
                Whole(_mm512_permutex2var_epi16(a.0, high.0, b.0)),
            ]
        }
    }

    on_wholes!(add_pair_products(sum, a, b), vpdpwssd);
    on_wholes!(multiply_halves(a, b), _mm512_mul_epu32);
    on_wholes!(high_halves(a), _mm512_srli_epi64::<32>);
    on_wholes!(add_words(a, b), _mm512_add_epi64);
    on_wholes!(xor(a, b), _mm512_xor_si512);
}
