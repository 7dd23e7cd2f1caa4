//! The free sites that a vector picks from, each in a slot with its neighbours and its chances.

use super::acceptance::Acceptance;
use super::digitwise::Chances;
use crate::lattice::engine::Region;
use crate::lattice::model::{Environment, Layout, Model};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Slot {
    /// One that is missing, not free or outside the region is the ghost: a last slot that stays down.
    pub neighbours: [u32; 6],
    /// A place in [`Graph::acceptances`] and in [`Graph::chances`].
    pub class: u32,
}

/// Saved as what it is made from.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "(Model, f64, Region)", into = "(Model, f64, Region)")]
pub struct Graph {
    pub model: Model,
    pub h_b: f64,
    pub region: Region,
    /// By slot, in rising order.
    pub sites: Vec<u32>,
    pub slots: Vec<Slot>,
    /// By site, as far as the last that has a slot. Any other has the ghost.
    slot_of: Vec<u32>,
    pub acceptances: Vec<Acceptance>,
    pub chances: Vec<Chances>,
}

impl Graph {
    pub fn new(model: &Model, h_b: f64, region: Region) -> Self {
        let (lattice, layout) = (model.lattice, Layout::for_lookup(model));
        let free = || region.sites(lattice).filter_map(|at| Some((at, layout.attraction(at)?)));
        let sites: Vec<u32> = free().map(|(site, _)| site).collect();
        let ghost = sites.len() as u32;
        let mut slot_of = vec![ghost; sites.last().map_or(0, |&last| last as usize + 1)];
        (0..).zip(&sites).for_each(|(slot, &site)| slot_of[site as usize] = slot);

        let (mut acceptances, mut chances, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let slot = |(site, attraction): (u32, f64)| {
            let mut neighbours = [ghost; 6];
            for (slot, neighbour) in neighbours.iter_mut().zip(model.neighbours(site)) {
                *slot = slot_of.get(neighbour as usize).copied().unwrap_or(ghost);
            }
            let place = known.entry(attraction.to_bits()).or_insert_with(|| {
                let environment = Environment::in_bulk(lattice, attraction);
                let rates = Vec::from_iter((0..=lattice.coordination()).map(|up_neighbours| {
                    [false, true].map(|up| model.flip_rate(environment, up, up_neighbours, h_b))
                }));
                acceptances.push(Acceptance::new(&rates));
                chances.push(Chances::new(&rates));
                chances.len() as u32 - 1
            });
            Slot { neighbours, class: *place }
        };
        let slots = free().map(slot).collect();
        Self { model: model.clone(), h_b, region, sites, slots, slot_of, acceptances, chances }
    }

    pub fn slot_of(&self, site: u32) -> Option<usize> {
        Some(*self.slot_of.get(site as usize)? as usize).filter(|&slot| slot < self.slots.len())
    }
}

impl From<(Model, f64, Region)> for Graph {
    fn from((model, h_b, region): (Model, f64, Region)) -> Self {
        Self::new(&model, h_b, region)
    }
}

impl From<Graph> for (Model, f64, Region) {
    fn from(graph: Graph) -> Self {
        (graph.model, graph.h_b, graph.region)
    }
}
