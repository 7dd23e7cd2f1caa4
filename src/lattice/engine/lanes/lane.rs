//! One lane as it stands now, which is the kernel's with the rest of the block undone.

use super::Lanes;
use crate::lattice::engine::draws::BLOCK;
use crate::lattice::engine::{Configuration, Region};

#[derive(Clone, Copy)]
pub struct Lane<'a> {
    pub(super) lanes: &'a Lanes,
    pub(super) number: usize,
}

impl Lane<'_> {
    pub fn time(self) -> f64 {
        self.lanes.now
    }

    /// Each pick of the block that is still to come, and the change in up spins that it brings.
    fn ahead(self) -> impl Iterator<Item = (usize, i32)> {
        let log = &self.lanes.kernel.log;
        (self.lanes.picks_made..BLOCK).map(move |pick| {
            let [rises, falls] = [&log.rises, &log.falls].map(|all| all[pick].has(self.number));
            (pick, i32::from(rises) - i32::from(falls))
        })
    }

    /// Including the mean count outside the window.
    pub fn up_spins(self) -> u32 {
        let at_end = self.lanes.kernel.up_spins.get(self.number) + self.lanes.up_spins_outside;
        at_end.wrapping_add_signed(-self.ahead().map(|(_, change)| change).sum::<i32>())
    }

    /// The picks of the block that will have been made when it has so many up spins, if it will.
    pub(super) fn picks_until(self, goal: u32) -> Option<usize> {
        let mut lacking = i64::from(goal) - i64::from(self.up_spins());
        if lacking <= 0 {
            return Some(self.lanes.picks_made);
        }
        self.ahead().find_map(|(pick, change)| {
            lacking -= i64::from(change);
            (lacking == 0).then_some(pick + 1)
        })
    }

    /// Tells whether the spin in a slot is up.
    fn spins(self) -> impl Fn(usize) -> bool {
        let kernel = &self.lanes.kernel;
        let flips = self.ahead().filter(|&(_, change)| change != 0);
        let flipped: Vec<usize> = flips.map(|(pick, _)| kernel.log.slots[pick] as usize).collect();
        move |slot| {
            let flips = flipped.iter().filter(|&&other| other == slot).count();
            kernel.spins[slot].has(self.number) != (flips % 2 == 1)
        }
    }

    pub fn up_spins_in(self, region: Region) -> u32 {
        let (graph, is_up) = (&self.lanes.graph, self.spins());
        let slots = region.sites(graph.model.lattice).filter_map(|site| graph.slot_of(site));
        slots.filter(|&slot| is_up(slot)).count() as u32
    }

    /// For up sites that have been [read](Lanes::read_up_sites) from it.
    pub fn configuration_of(self, up_sites: Vec<u32>) -> Configuration {
        Configuration { up_sites, window: self.lanes.graph.region }
    }

    pub fn configuration(self) -> Configuration {
        let Lanes { graph, kernel, .. } = self.lanes;
        let (mut up_sites, mut count) = (vec![0; kernel.up_spins.get(self.number) as usize + 1], 0);
        for (spins, &site) in kernel.spins.iter().zip(&graph.sites) {
            up_sites[count] = site;
            count += usize::from(spins.has(self.number));
        }
        up_sites.truncate(count);
        let undone = self.ahead().filter(|&(_, change)| change != 0);
        let undone = undone.map(|(pick, _)| graph.sites[kernel.log.slots[pick] as usize]);
        undone.fold(self.configuration_of(up_sites), Configuration::with_flip)
    }
}
