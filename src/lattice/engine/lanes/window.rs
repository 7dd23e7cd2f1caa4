//! One window for all lanes, which hugs their droplets. Outside it no spin is up.
//!
//! It is a height for each column of the graph, which is a rectangle of free sites on the patch.

use super::graph::Graph;
use super::kernel::Kernel;
use crate::lattice::engine::Region;
use crate::lattice::engine::vector::{Bits, Vector};
use crate::lattice::engine::window::{MARGIN, WindowTerms, is_in_droplet};
use serde::{Deserialize, Serialize};

/// Each site of a droplet has two up neighbours or lies beside one that has, so this far around such
/// sites keeps the margin. A flicker of the vapour seldom has one, and then only costs time.
const REACH: u32 = MARGIN + 1;

#[derive(Serialize, Deserialize)]
pub struct Window {
    pub expiry: f64,
    /// The part that it always holds.
    least: Region,
    heights: Vec<u32>,
    /// The slots within the window.
    pub slots: Vec<u32>,
}

impl Window {
    /// It starts as the whole graph.
    pub fn new(terms: WindowTerms, graph: &Graph) -> Self {
        Self {
            expiry: terms.expiry,
            least: terms.region,
            heights: vec![graph.region.top; graph.region.width() as usize],
            slots: (0..graph.slots.len() as u32).collect(),
        }
    }

    /// Takes in the whole graph again, for a lane that joins with a droplet of its own.
    pub fn open(&mut self, graph: &Graph) {
        self.heights.fill(graph.region.top);
        self.slots = (0..graph.slots.len() as u32).collect();
    }

    /// Follows the droplets of these lanes. The flickers that it leaves behind vanish.
    pub fn hug(&mut self, lanes: Bits, graph: &Graph, kernel: &mut Kernel) {
        let (Region { left, top, .. }, width) = (graph.region, graph.region.width());
        let least =
            |x| if (self.least.left..self.least.right).contains(&x) { self.least.top } else { 0 };
        let mut heights: Vec<u32> = (left..left + width).map(least).collect();
        for (column, &height) in (0..).zip(&self.heights) {
            let is_core = |row: &u32| {
                with_two_up_neighbours(row * width + column, lanes, graph, kernel).any()
            };
            if let Some(row) = (0..height).rev().find(is_core) {
                let near = column.saturating_sub(REACH)..(column + REACH + 1).min(width);
                for height in &mut heights[near.start as usize..near.end as usize] {
                    *height = (*height).max(row + REACH + 1).min(top);
                }
            }
        }
        self.slots.clear();
        for (column, (&height, &before)) in (0..).zip(heights.iter().zip(&self.heights)) {
            self.slots.extend((0..height).map(|row| row * width + column));
            (height..before).for_each(|row| kernel.turn_down((row * width + column) as usize));
        }
        self.heights = heights;
    }
}

fn with_two_up_neighbours(slot: u32, lanes: Bits, graph: &Graph, kernel: &Kernel) -> Bits {
    let up = kernel.spins[slot as usize] & lanes;
    if !up.any() {
        return up;
    }
    let [a, b, c, d, ..] =
        graph.slots[slot as usize].neighbours.map(|at| kernel.spins[at as usize]);
    up & (a & b | c & d | (a | b) & (c | d))
}

/// The members of `lanes` whose droplets have come within the margin of the graph's edge.
pub fn escaping(lanes: Bits, graph: &Graph, kernel: &Kernel) -> Bits {
    let (region, mut escaping) = (graph.region, Bits::NONE);
    for [column, row] in region.inner_edge() {
        let slot = row * region.width() + column - region.left;
        for lane in (kernel.spins[slot as usize] & lanes).lanes() {
            let up_around = |slot: u32| {
                let neighbours = graph.slots[slot as usize].neighbours.into_iter();
                neighbours.filter(move |&at| kernel.spins[at as usize].has(lane))
            };
            if is_in_droplet(slot, up_around) {
                escaping.set(lane, true);
            }
        }
    }
    escaping
}
