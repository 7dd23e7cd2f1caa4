//! Vectors in the registers of AVX2.

use super::{Bits, Vector, VectorTask};
use std::arch::x86_64::*;
use std::ops::{BitAnd, BitOr, BitXor, Not};

#[target_feature(enable = "avx2")]
pub fn with_avx2<T: VectorTask>(task: T) -> T::Output {
    task.run::<Register>()
}

/// The compiler fuses the same operations into rotations and functions of three inputs. It also emits a few
/// 512-bit instructions, which lower the clock of some CPUs.
#[target_feature(enable = "avx512f,avx512vl")]
pub fn with_avx512<T: VectorTask>(task: T) -> T::Output {
    task.run::<Register>()
}

/// One bit of each of the `values`: the one that is so many places below the highest.
#[inline]
pub fn gather_bit<const PLACES: i32>(values: &[u16; 32]) -> u32 {
    // SAFETY: every x86-64 CPU has SSE2, and both arrays are 64 plain bytes.
    unsafe {
        let [a, b, c, d] = std::mem::transmute::<[u16; 32], [__m128i; 4]>(*values);
        let sixteen = |low: __m128i, high: __m128i| {
            let signs =
                _mm_packs_epi16(_mm_slli_epi16::<PLACES>(low), _mm_slli_epi16::<PLACES>(high));
            _mm_movemask_epi8(signs) as u32
        };
        sixteen(a, b) | sixteen(c, d) << 16
    }
}

/// Only `with_avx2` and `with_avx512` name this type, so wherever it is used the CPU has AVX2. Each
/// `unsafe` below rests on that, or on its having the same 32 plain bytes as [`Bits`].
#[derive(Clone, Copy)]
struct Register(__m256i);

macro_rules! bitwise {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl $operator for Register {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    )*};
}
bitwise!(BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256, BitXor bitxor _mm256_xor_si256);

impl Not for Register {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::load(Bits::ALL)
    }
}

impl Vector for Register {
    #[inline(always)]
    fn prefetch<T>(address: *const T) {
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }

    #[inline(always)]
    fn load(bits: Bits) -> Self {
        Self(unsafe { std::mem::transmute::<Bits, __m256i>(bits) })
    }

    #[inline(always)]
    fn store(self) -> Bits {
        unsafe { std::mem::transmute::<__m256i, Bits>(self.0) }
    }

    #[inline(always)]
    fn any(self) -> bool {
        unsafe { _mm256_testz_si256(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(unsafe { _mm256_add_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn shifted_left<const BITS: i32>(self) -> Self {
        Self(unsafe { _mm256_slli_epi64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn shifted_right<const BITS: i32>(self) -> Self {
        Self(unsafe { _mm256_srli_epi64::<BITS>(self.0) })
    }
}
