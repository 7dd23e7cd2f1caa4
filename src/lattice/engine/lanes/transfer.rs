//! Moving the spins of many lanes into and out of a vector that has [halted](Lanes::halt), in one pass over its sites.

use super::graph::Graph;
use super::{Lanes, window};
use crate::lattice::engine::Configuration;
use crate::lattice::engine::vector::{Bits, Vector, VectorTask};

fn mask(lanes: impl Iterator<Item = usize>) -> Bits {
    let mut mask = Bits::NONE;
    lanes.for_each(|lane| mask.set(lane, true));
    mask
}

/// Finds the spins of clusters of three or more. Each has two up neighbours, or is beside one that has.
struct LargeClusters<'a> {
    graph: &'a Graph,
    spins: &'a [Bits],
}

impl VectorTask for LargeClusters<'_> {
    type Output = Vec<Bits>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Vec<Bits> {
        let (slots, none) = (&self.graph.slots, V::load(Bits::NONE));
        let coordination = self.graph.model.lattice.coordination().into();
        let mut large = vec![Bits::NONE; self.spins.len()];
        for ((slot, &spin), large) in slots.iter().zip(self.spins).zip(&mut large) {
            let (mut one, mut two) = (none, none);
            for &neighbour in &slot.neighbours[..coordination] {
                let up = V::load(self.spins[neighbour as usize]);
                (one, two) = (one | up, two | one & up);
            }
            *large = (two & V::load(spin)).store();
        }
        // In place, since whatever is beside a spin of a large cluster belongs to it too.
        for (own, (slot, &spin)) in slots.iter().zip(self.spins).enumerate() {
            let mut any = V::load(large[own]);
            for &neighbour in &slot.neighbours[..coordination] {
                any = any | V::load(large[neighbour as usize]);
            }
            large[own] = (any & V::load(spin)).store();
        }
        large
    }
}

impl Lanes {
    /// Starts these lanes from spins that the vector [admits](Self::admits). It may also be done before the first run.
    pub fn join(&mut self, joining: &[(usize, &Configuration)]) {
        if self.clock.blocks > 0 && !joining.is_empty() {
            if let Some(window) = &mut self.window {
                window.open(&self.graph);
            }
            let others = !mask(joining.iter().map(|&(lane, _)| lane));
            self.kernel.spins.iter_mut().for_each(|spins| *spins = *spins & others);
        }
        for &(lane, configuration) in joining {
            let slots = configuration.up_sites.iter().filter_map(|&site| self.graph.slot_of(site));
            let up_spins = slots.map(|slot| self.kernel.spins[slot].set(lane, true)).count();
            self.kernel.up_spins.set(lane, up_spins as u32);
            self.running.set(lane, true);
            self.aim(lane);
        }
    }

    /// Writes the up sites of each of these lanes, in order, to its own place in `lists`.
    pub fn read_up_sites(&self, lanes: &[usize], lists: &mut [Vec<u32>]) {
        self.read(&self.kernel.spins, lanes, lists);
    }

    /// The same, without clusters of one or two spins. Those are most of a vapour.
    pub fn read_large_clusters(&self, lanes: &[usize], lists: &mut [Vec<u32>]) {
        self.read(
            &self.instructions.run(LargeClusters { graph: &self.graph, spins: &self.kernel.spins }),
            lanes,
            lists,
        );
    }

    fn read(&self, spins: &[Bits], lanes: &[usize], lists: &mut [Vec<u32>]) {
        /// So many words are searched for any that are set, with no branch, before those are taken apart.
        const CHUNK: usize = 64;
        lanes.iter().for_each(|&lane| lists[lane].clear());
        let wanted = mask(lanes.iter().copied());
        for (spins, sites) in spins.chunks(CHUNK).zip(self.graph.sites.chunks(CHUNK)) {
            for (word, &wanted) in wanted.0.iter().enumerate().filter(|&(_, &wanted)| wanted != 0) {
                let lists = &mut lists[64 * word..][..64];
                let (mut found, mut count) = ([(0, 0); CHUNK], 0);
                for (spins, &site) in spins.iter().zip(sites) {
                    found[count % CHUNK] = (spins.0[word] & wanted, site);
                    count += usize::from(spins.0[word] & wanted != 0);
                }
                for &(mut up, site) in &found[..count] {
                    while up != 0 {
                        lists[up.trailing_zeros() as usize].push(site);
                        up &= up - 1;
                    }
                }
            }
        }
    }

    /// The running lanes whose droplets have come within a window's margin of the edge of the vector's region.
    pub fn near_edge(&self) -> impl Iterator<Item = usize> + use<> {
        window::escaping(self.running, &self.graph, &self.kernel).lanes()
    }
}
