//! Random numbers and exponential waits, made in blocks with the widest vectors that the CPU has.
//!
//! Every path does the same integer and IEEE operations, none of them fused, so all machines get the
//! same numbers.

use super::sfc64::Sfc64;
use super::vector::{Bits, Instructions, Vector, VectorTask};
use super::{Stream, chacha};
use serde::{Deserialize, Serialize};

/// Events served by one refill.
pub const BLOCK: usize = 256;

/// What makes a block.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum BlockSource {
    Sfc64(Sfc64<Bits>),
    /// Slower, but it can start at any block.
    ChaCha {
        stream: Stream,
        block: u64,
    },
}

/// One random word for each event, and the wait that goes with it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "(BlockSource, usize)", into = "(BlockSource, usize)")]
pub struct Draws {
    /// The top 41 bits choose the event.
    pub words: [u64; BLOCK],
    /// Exponential with mean 1, from the word's low 23 bits.
    pub waits: [f64; BLOCK],
    pub next: usize,
    present: BlockSource,
    following: BlockSource,
}

impl From<Draws> for (BlockSource, usize) {
    fn from(draws: Draws) -> Self {
        (draws.present, draws.next)
    }
}

impl From<(BlockSource, usize)> for Draws {
    fn from((source, next): (BlockSource, usize)) -> Self {
        let (words, waits) = ([0; BLOCK], [0.0; BLOCK]);
        let mut draws = Self { words, waits, next, present: source, following: source };
        Instructions::default().run(&mut draws);
        draws
    }
}

impl Draws {
    pub fn new(stream: Stream) -> Self {
        if stream.is_chacha_only {
            Self::from_block(stream, 0)
        } else {
            (BlockSource::Sfc64(Sfc64::new(&mut stream.generator())), 0).into()
        }
    }

    pub fn from_block(stream: Stream, block: u64) -> Self {
        (BlockSource::ChaCha { stream, block }, 0).into()
    }

    pub fn refill(&mut self) {
        self.next = 0;
        Instructions::default().run(self);
    }

    #[inline]
    pub fn word(&mut self) -> u64 {
        if self.next == BLOCK {
            self.refill();
        }
        self.next += 1;
        self.words[self.next - 1]
    }

    /// From 0 up to, but not including, 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Makes the following block.
impl VectorTask for &mut Draws {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        self.present = self.following;
        match &mut self.following {
            BlockSource::Sfc64(generator) => generator.fill::<V>(&mut self.words),
            BlockSource::ChaCha { stream, block } => {
                chacha::fill(*stream, *block * BLOCK as u64, &mut self.words);
                *block += 1;
            }
        }
        for (wait, &word) in self.waits.iter_mut().zip(&self.words) {
            *wait = exponential(word as u32).into();
        }
    }
}

/// −ln u for u = (k + ½)/2²³, where k is the low 23 bits, to within 1.5·10⁻⁶.
#[inline(always)]
fn exponential(bits: u32) -> f32 {
    let odd = (((bits & 0x7f_ffff) * 2 + 1) as i32 as f32).to_bits() as i32;
    // Split it into 2^exponent × a mantissa between √½ and √2, whose logarithm is 2 artanh z.
    let exponent = (odd - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((odd - (exponent << 23)) as u32);
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let z2 = z * z;
    let ln_mantissa = z * (2.0 + z2 * (2.0 / 3.0 + z2 * (2.0 / 5.0 + z2 * (2.0 / 7.0))));
    (24 - exponent) as f32 * std::f32::consts::LN_2 - ln_mantissa
}

#[cfg(test)]
mod tests {
    use super::*;
    use chacha::LANES;
    use rand::RngCore;
    use std::collections::HashSet;

    const KEY: [u64; 4] = [7, u64::MAX, 1 << 40, 51];

    #[test]
    fn chacha_only_streams_draw_rand_chachas_bits() {
        let stream = Stream::new(KEY, 3).branch(2).with_chacha_only();
        let (mut draws, mut generator) = (Draws::new(stream), stream.generator());
        for _ in 0..6 {
            let blocks: Vec<u32> = (0..16 * LANES).map(|_| generator.next_u32()).collect();
            for (word, lane) in (0..8).flat_map(|word| (0..LANES).map(move |lane| (word, lane))) {
                let (high, low) = (blocks[16 * lane + word], blocks[16 * lane + word + 8]);
                assert_eq!(draws.word(), u64::from(high) << 32 | u64::from(low));
            }
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_numbers() {
        for index in 0..200 {
            let stream = Stream::new(KEY, index);
            let widest =
                Draws::new(if index % 2 == 0 { stream.with_chacha_only() } else { stream });
            for instructions in Instructions::available() {
                let mut other = Draws {
                    words: [0; BLOCK],
                    waits: [0.0; BLOCK],
                    following: widest.present,
                    ..widest
                };
                instructions.run(&mut other);
                assert_eq!((widest.words, widest.waits), (other.words, other.waits));
            }
        }
    }

    #[test]
    fn waits_are_positive_logarithms_with_mean_one() {
        let mut sum = 0.0;
        for k in 0..1 << 23 {
            let wait = f64::from(exponential(k));
            assert!(
                wait > 0.0
                    && (wait + ((f64::from(k) + 0.5) / f64::from(1 << 23)).ln()).abs() < 1.5e-6
            );
            sum += wait;
        }
        assert!((sum / f64::from(1 << 23) - 1.0).abs() < 1e-7);
    }

    #[test]
    fn neighbouring_keys_replicas_and_branches_share_no_numbers() {
        let mut seen = HashSet::new();
        for (word, index) in (0..4).flat_map(|word| (0..4).map(move |index| (word, index))) {
            let mut key = KEY;
            key[word] ^= 1;
            for branch in 0..2 {
                let words = Draws::new(Stream::new(key, index).branch(branch)).words;
                assert!(words.into_iter().all(|word| seen.insert(word)));
            }
        }
    }
}
