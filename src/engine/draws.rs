//! Random numbers and exponential waits, made in blocks with the widest vectors that the CPU has.
//!
//! The bits are those of `rand_chacha`'s ChaCha8, in another order. Every path does the same
//! integer and IEEE operations, none of them fused, so all machines get the same numbers.

use super::vector::{Instructions, Task, Vector};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// Events served by one refill.
pub const BLOCK: usize = 256;
/// ChaCha blocks computed side by side, one in each lane of a vector.
const LANES: usize = 16;

/// Names the ChaCha8 stream of one unit of work.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Stream {
    key: [u64; 4],
    id: u64,
    /// Before stream version 3, the fast engine kept its warm list in the heat too.
    pub(super) is_before_heat: bool,
}

impl Stream {
    /// `key` names the seed and the case, and `index` the unit.
    pub fn new(key: [u64; 4], index: u32) -> Self {
        Self { key, id: u64::from(index), is_before_heat: false }
    }

    /// An independent stream for the `n`th further lattice of the same unit.
    pub fn branch(self, n: u32) -> Self {
        Self { id: self.id + (u64::from(n) << 32), ..self }
    }

    /// That of the unit whose index is greater by `n`.
    pub fn of_later_unit(self, n: u32) -> Self {
        Self { id: self.id + u64::from(n), ..self }
    }

    /// The same key and index, to be drawn as that stream version drew them.
    pub fn of_version(self, version: u32) -> Self {
        Self { is_before_heat: version < 3, ..self }
    }

    /// One of the same lattice's, for numbers of another kind. No branch meets it.
    pub(super) fn part(self, n: u8) -> Self {
        Self { id: self.id ^ u64::from(n) << 56, ..self }
    }

    pub fn generator(self) -> ChaCha8Rng {
        let mut seed = [0; 32];
        for (bytes, word) in seed.chunks_mut(8).zip(self.key) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        let mut generator = ChaCha8Rng::from_seed(seed);
        generator.set_stream(self.id);
        generator
    }
}

/// One random word for each event, and the wait that goes with it.
#[derive(Serialize, Deserialize)]
#[serde(from = "Position", into = "Position")]
#[derive(Clone)]
pub struct Draws {
    /// The top 41 bits choose the event.
    pub words: [u64; BLOCK],
    /// Exponential with mean 1, from the word's low 23 bits.
    pub waits: [f64; BLOCK],
    pub next: usize,
    stream: Stream,
    refills: u64,
}

#[derive(Serialize, Deserialize)]
struct Position {
    stream: Stream,
    refills: u64,
    next: usize,
}

impl From<Draws> for Position {
    fn from(Draws { stream, refills, next, .. }: Draws) -> Self {
        Self { stream, refills, next }
    }
}

impl From<Position> for Draws {
    fn from(Position { stream, refills, next }: Position) -> Self {
        let mut draws = Self { words: [0; BLOCK], waits: [0.0; BLOCK], next, stream, refills };
        draws.fill();
        draws
    }
}

impl Draws {
    pub fn new(stream: Stream) -> Self {
        Self::after_refills(stream, 0)
    }

    pub fn after_refills(stream: Stream, refills: u64) -> Self {
        Position { stream, refills, next: 0 }.into()
    }

    pub fn refill(&mut self) {
        self.refills += 1;
        self.next = 0;
        self.fill();
    }

    #[inline]
    pub fn word(&mut self) -> u64 {
        if self.next == BLOCK {
            self.refill();
        }
        self.next += 1;
        self.words[self.next - 1]
    }

    fn fill(&mut self) {
        Instructions::default().run(self);
    }
}

impl Task for &mut Draws {
    type Output = ();

    /// Plain loops over lanes, which the compiler turns into vectors of the caller's width.
    #[inline(always)]
    fn run<V: Vector>(self) {
        const BATCHES: usize = BLOCK / (8 * LANES);
        let mut output = [[0; LANES]; 16];
        for batch in 0..BATCHES {
            let first_block = (self.refills * BATCHES as u64 + batch as u64) * LANES as u64;
            chacha8(self.stream, first_block, &mut output);
            let (high, low) = output.as_flattened().split_at(8 * LANES);
            let events = self.words[batch * 8 * LANES..]
                .iter_mut()
                .zip(&mut self.waits[batch * 8 * LANES..]);
            for ((word, wait), (&high, &low)) in events.zip(high.iter().zip(low)) {
                *word = u64::from(high) << 32 | u64::from(low);
                *wait = exponential(low).into();
            }
        }
    }
}

/// Sixteen consecutive blocks of Bernstein's ChaCha with eight rounds: `output[word][block]`.
#[inline(always)]
fn chacha8(stream: Stream, first_block: u64, output: &mut [[u32; LANES]; 16]) {
    let mut input =
        [0x6170_7865, 0x3320_646e, 0x7962_2d32, 0x6b20_6574, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    for (pair, word) in
        input[4..].chunks_mut(2).zip(stream.key.into_iter().chain([first_block, stream.id]))
    {
        (pair[0], pair[1]) = (word as u32, (word >> 32) as u32);
    }
    for lane in 0..LANES {
        let mut start = input;
        start[12] |= lane as u32;
        let mut x = start;
        double_round(&mut x);
        double_round(&mut x);
        double_round(&mut x);
        double_round(&mut x);
        for (word, output) in output.iter_mut().enumerate() {
            output[lane] = x[word].wrapping_add(start[word]);
        }
    }
}

#[inline(always)]
fn double_round(x: &mut [u32; 16]) {
    quarter_round(x, [0, 4, 8, 12]);
    quarter_round(x, [1, 5, 9, 13]);
    quarter_round(x, [2, 6, 10, 14]);
    quarter_round(x, [3, 7, 11, 15]);
    quarter_round(x, [0, 5, 10, 15]);
    quarter_round(x, [1, 6, 11, 12]);
    quarter_round(x, [2, 7, 8, 13]);
    quarter_round(x, [3, 4, 9, 14]);
}

#[inline(always)]
fn quarter_round(x: &mut [u32; 16], [a, b, c, d]: [usize; 4]) {
    let mut mix = |sum: usize, term: usize, rotated: usize, bits: u32| {
        x[sum] = x[sum].wrapping_add(x[term]);
        x[rotated] = (x[rotated] ^ x[sum]).rotate_left(bits);
    };
    mix(a, b, d, 16);
    mix(c, d, b, 12);
    mix(a, b, d, 8);
    mix(c, d, b, 7);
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
    use rand::RngCore;
    use std::collections::HashSet;

    const KEY: [u64; 4] = [7, u64::MAX, 1 << 40, 51];

    #[test]
    fn words_are_rand_chachas_bits() {
        let stream = Stream::new(KEY, 3).branch(2);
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
            let widest = Draws::new(Stream::new(KEY, index));
            for instructions in Instructions::available() {
                let mut other = Draws { words: [0; BLOCK], waits: [0.0; BLOCK], ..widest };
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
