//! Deciding a pick's attempt with independent random bits in every lane. It is slower than
//! [`super::acceptance`], and serves only to replay the records that were made with it.
//!
//! Each count of up neighbours favours one direction of the spin, and has one chance: that an attempt
//! turns the spin against it. A lane draws its uniform number a binary digit at a time, until it
//! differs from that chance.

use super::acceptance::NEIGHBOUR_COUNTS;
use super::sets::{CountSet, SetTable};
use crate::lattice::engine::sfc64::Sfc64;
use crate::lattice::engine::vector::{Bits, Vector};
use rand::RngCore;
use rand_chacha::ChaCha8Rng;

/// The digits that all lanes draw together. One lane in 2 to this power is then still undecided.
const DIGITS_DRAWN: usize = 11;

#[derive(Clone, Copy)]
pub struct Chances {
    pub favours_up: CountSet,
    /// For each digit after the point: the counts whose chance has a 1 there.
    digits: [CountSet; DIGITS_DRAWN],
    /// By count: the next 64 digits.
    rest: [u64; NEIGHBOUR_COUNTS],
}

impl Chances {
    /// `possible` has the rates of rising and of falling, for each count that the site can have.
    pub fn new(possible: &[[f64; 2]]) -> Self {
        const ALL_DIGITS: usize = DIGITS_DRAWN + 64;
        let mut rates = [[0.0; 2]; NEIGHBOUR_COUNTS];
        rates[..possible.len()].copy_from_slice(possible);
        let chances = rates.map(|[rise, fall]| {
            ((rise.min(fall) * (1u128 << ALL_DIGITS) as f64) as u128).min((1 << ALL_DIGITS) - 1)
        });
        Self {
            favours_up: CountSet::of(|count| rates[count][0] > rates[count][1]),
            digits: std::array::from_fn(|digit| {
                CountSet::of(|count| chances[count] >> (ALL_DIGITS - 1 - digit) & 1 == 1)
            }),
            rest: chances.map(|chance| chance as u64),
        }
    }
}

/// The lanes whose own uniform number is below their chance.
#[inline(always)]
pub fn toss<V: Vector>(
    sets: &SetTable,
    chances: &Chances,
    generator: &mut Sfc64<V>,
    last_digits: &mut ChaCha8Rng,
) -> V {
    let (mut undecided, mut below) = (V::load(Bits::ALL), V::load(Bits::NONE));
    // The random bits come first since they need no spins, which are still on their way from memory.
    let mut first_to_differ = [below; DIGITS_DRAWN];
    for lanes in &mut first_to_differ {
        *lanes = undecided & generator.next_words();
        undecided = undecided ^ *lanes;
    }
    // Where a number first differs from the chance, it is below it if the chance has the 1.
    for (&lanes, ones) in first_to_differ.iter().zip(&chances.digits) {
        below = below | lanes & sets.lanes(ones);
    }
    if undecided.any() {
        below = below | V::load(toss_the_rest(undecided.store(), sets, chances, last_digits));
    }
    below
}

#[inline(never)]
fn toss_the_rest(
    undecided: Bits,
    sets: &SetTable,
    chances: &Chances,
    last_digits: &mut ChaCha8Rng,
) -> Bits {
    let mut below = Bits::NONE;
    for lane in undecided.lanes() {
        below.set(lane, last_digits.next_u64() < chances.rest[sets.count(lane)]);
    }
    below
}
