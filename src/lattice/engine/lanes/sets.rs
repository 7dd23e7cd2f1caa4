//! The lanes in which a site has any of some counts of up neighbours.
//!
//! A pick asks this of a dozen sets. So it tabulates every set of the three lowest counts and every set
//! of the others, and then each answer is the union of two entries.

use super::acceptance::NEIGHBOUR_COUNTS;
use crate::lattice::engine::vector::{Bits, Vector, WORDS};

const LOW_COUNTS: usize = 3;
const LOW_SETS: usize = 1 << LOW_COUNTS;

/// A set of counts, as the first words of its two entries in a [`SetTable`].
#[derive(Clone, Copy)]
pub struct CountSet([u8; 2]);

impl CountSet {
    pub fn of(holds: impl Fn(usize) -> bool) -> Self {
        let set: usize = (0..NEIGHBOUR_COUNTS).map(|k| usize::from(holds(k)) << k).sum();
        Self([set % LOW_SETS, LOW_SETS + set / LOW_SETS].map(|entry| (WORDS * entry) as u8))
    }
}

/// It has room for an entry at any byte, so that a look-up needs neither a test nor a multiplication.
#[repr(align(32))]
pub struct SetTable([u64; 256 + WORDS]);

impl SetTable {
    pub const EMPTY: Self = Self([0; 256 + WORDS]);

    /// For a site with these spins around it, of which those beyond `NEIGHBOURS` are down.
    #[inline(always)]
    pub fn tabulate<V: Vector, const NEIGHBOURS: usize>(&mut self, [a, b, c, d, e, f]: [V; 6]) {
        let (first_ones, first_twos) = V::add_bits(a, b, c);
        let (second_ones, second_twos) = V::add_bits(d, e, f);
        let (ones, carry) = (first_ones ^ second_ones, first_ones & second_ones);
        let (twos, fours) = V::add_bits(first_twos, second_twos, carry);
        let below_two = !(twos | fours);
        let (zero, one, three) = (below_two & !ones, below_two & ones, twos & ones);
        if NEIGHBOURS == 4 {
            self.write_unions::<V, LOW_SETS>(0, &[zero, one, twos & !ones]);
            self.write_unions::<V, 4>(LOW_SETS, &[three, fours]);
        } else {
            self.write_unions::<V, LOW_SETS>(0, &[zero, one, twos & !(ones | fours)]);
            let high = [three, fours & !(twos | ones), fours & ones, fours & twos];
            self.write_unions::<V, 16>(LOW_SETS, &high);
        }
    }

    /// Writes the union of each subset of `parts`, from the entry `first` on.
    #[inline(always)]
    fn write_unions<V: Vector, const SUBSETS: usize>(&mut self, first: usize, parts: &[V]) {
        let mut unions = [V::load(Bits::NONE); SUBSETS];
        for set in 1..SUBSETS {
            unions[set] = unions[set & (set - 1)] | parts[set.trailing_zeros() as usize];
            self.0.as_chunks_mut().0[first + set] = unions[set].store().0;
        }
    }

    #[inline(always)]
    fn entry(&self, first_word: usize) -> Bits {
        let mut bits = Bits::NONE;
        bits.0.copy_from_slice(&self.0[first_word..][..WORDS]);
        bits
    }

    #[inline(always)]
    pub fn lanes<V: Vector>(&self, CountSet([low, high]): &CountSet) -> V {
        V::load(self.entry((*low).into())) | V::load(self.entry((*high).into()))
    }

    /// A lane's up neighbours.
    pub fn count(&self, lane: usize) -> usize {
        let entry = |k: usize| if k < LOW_COUNTS { 1 << k } else { LOW_SETS + (1 << k) / LOW_SETS };
        let has = |count: usize| self.0[WORDS * entry(count) + lane / 64] >> (lane % 64) & 1;
        (1..NEIGHBOUR_COUNTS).map(|count| count * has(count) as usize).sum()
    }
}
