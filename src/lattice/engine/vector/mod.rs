//! Operations on all lanes at once, with the vector instructions that the CPU has.
//!
//! The compiler does not find these instructions by itself: plain words run at under half the speed.

mod bits;
mod instructions;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use bits::{Bits, LANES, WORDS};
pub use instructions::Instructions;
#[cfg(target_arch = "x86_64")]
pub use x86::gather_bit;

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// [`Bits`] in a register. The arithmetic is that of each 64-bit word.
pub trait Vector:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    fn load(bits: Bits) -> Self;
    fn store(self) -> Bits;
    fn any(self) -> bool;
    fn plus(self, other: Self) -> Self;
    fn shifted_left<const BITS: i32>(self) -> Self;
    fn shifted_right<const BITS: i32>(self) -> Self;

    /// A hint that this memory will soon be read.
    #[inline(always)]
    fn prefetch<T>(_: *const T) {}

    /// The low and the high bit of each lane's sum.
    #[inline(always)]
    fn add_bits(a: Self, b: Self, c: Self) -> (Self, Self) {
        (a ^ b ^ c, a & b | (a ^ b) & c)
    }
}

/// Work that can be done with any [`Vector`]. Only what is inlined into `run` gets the instructions.
pub trait VectorTask {
    type Output;

    fn run<V: Vector>(self) -> Self::Output;
}

impl Vector for Bits {
    #[inline(always)]
    fn load(bits: Bits) -> Self {
        bits
    }

    #[inline(always)]
    fn store(self) -> Bits {
        self
    }

    #[inline(always)]
    fn any(self) -> bool {
        self != Self::NONE
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }

    #[inline(always)]
    fn shifted_left<const BITS: i32>(self) -> Self {
        self.map(|word| word << BITS)
    }

    #[inline(always)]
    fn shifted_right<const BITS: i32>(self) -> Self {
        self.map(|word| word >> BITS)
    }
}
