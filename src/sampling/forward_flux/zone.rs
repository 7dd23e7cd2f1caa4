//! The parts of the lattice that records and reports name, and which of them a nucleus belongs to.

use crate::lattice::model::{Lattice, Model, surfaces};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ZoneKind {
    /// Sites that draw the liquid no more than the bulk does.
    Bulk,
    /// Sites that draw it more.
    Surface,
    /// A droplet that lives in the basin.
    Droplet,
}

impl ZoneKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bulk => "bulk",
            Self::Surface => "surface",
            Self::Droplet => "droplet",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    pub kind: ZoneKind,
    pub sites: u32,
    /// Its first and last x, y and z. Where it wraps, the first is the greater.
    pub bounds: [[u32; 2]; 3],
}

impl Zone {
    pub fn bulk(model: &Model) -> Self {
        let bounds = model.lattice.sides().map(|side| [0, side - 1]);
        Self { kind: ZoneKind::Bulk, sites: model.free_sites(), bounds }
    }

    pub fn of(kind: ZoneKind, model: &Model, sites: impl IntoIterator<Item = u32>) -> Self {
        let mut is_reached = model.lattice.sides().map(|side| vec![false; side as usize]);
        let mut count = 0;
        for site in sites {
            count += 1;
            for (axis, at) in model.lattice.position(site).into_iter().enumerate() {
                is_reached[axis][at as usize] = true;
            }
        }
        let wraps = |axis: usize| axis != 1 || model.walls.is_none();
        let bounds = std::array::from_fn(|axis| extent(&is_reached[axis], wraps(axis)));
        Self { kind, sites: count, bounds }
    }

    /// Whether two units mean the same place. A droplet's outline differs a little between them.
    pub fn is_same_place(&self, other: &Self) -> bool {
        match (self.kind, other.kind) {
            (ZoneKind::Bulk, ZoneKind::Bulk) => true,
            (ZoneKind::Droplet, ZoneKind::Droplet) => self.overlaps(other),
            _ => self == other,
        }
    }

    /// Whether their bounds do.
    pub fn overlaps(&self, other: &Self) -> bool {
        let holds = |[first, last]: [u32; 2], at: u32| {
            if first <= last { (first..=last).contains(&at) } else { at >= first || at <= last }
        };
        let mut axes = self.bounds.into_iter().zip(other.bounds);
        axes.all(|(own, other)| holds(own, other[0]) || holds(other, own[0]))
    }

    /// `surface at x 37–61, y 0`.
    pub fn text(&self, lattice: Lattice) -> String {
        let axes = ['x', 'y', 'z'].into_iter().zip(self.bounds).zip(lattice.sides());
        let narrow = axes.filter(|&((_, bounds), side)| bounds != [0, side - 1]);
        let ranges: Vec<String> = narrow
            .map(|((axis, [first, last]), _)| {
                if first == last {
                    format!("{axis} {first}")
                } else {
                    format!("{axis} {first}–{last}")
                }
            })
            .collect();
        if self.kind == ZoneKind::Bulk || ranges.is_empty() {
            self.kind.name().into()
        } else {
            format!("{} at {}", self.kind.name(), ranges.join(", "))
        }
    }
}

/// The bulk, the surfaces and the droplets of one basin.
#[derive(Clone, Serialize, Deserialize)]
pub struct ZoneMap {
    pub list: Vec<Zone>,
    pub has_droplets: bool,
    /// For each site, its zone and the weight of a contact with it. It is empty if all is bulk.
    labels: Vec<(u8, u8)>,
}

impl ZoneMap {
    pub fn new(model: &Model, droplets: &[Vec<u32>]) -> Self {
        /// A site of a surface is weighted by its grade, and a site of a droplet outweighs any grade.
        const DROPLET_WEIGHT: u8 = 14;
        let surfaces = surfaces(model);
        let (list, has_droplets) = (vec![Zone::bulk(model)], !droplets.is_empty());
        let mut zones = Self { list, has_droplets, labels: Vec::new() };
        if !surfaces.is_empty() || has_droplets {
            zones.labels = vec![(0, 0); model.lattice.sites() as usize];
        }
        for surface in &surfaces {
            for piece in &surface.pieces {
                zones.label(&piece.sites, zones.list.len(), piece.grade);
            }
            let sites = surface.pieces.iter().flat_map(|piece| piece.sites.iter().copied());
            zones.list.push(Zone::of(ZoneKind::Surface, model, sites));
        }
        for droplet in droplets {
            // A droplet that covers most of a surface, as on a patch, goes by that surface's name.
            let under = zones.contact(droplet, |_| 1);
            let base = (1..).zip(&surfaces).max_by_key(|&(zone, _)| under[zone]);
            let covered = base.filter(|&(zone, surface)| {
                surface.is_distinct && 2 * under[zone] >= surface.pieces[0].sites.len() as u32
            });
            if let Some((zone, _)) = covered {
                zones.label(droplet, zone, DROPLET_WEIGHT);
            } else if zones.list.len() <= u8::MAX.into() {
                zones.label(droplet, zones.list.len(), DROPLET_WEIGHT);
                zones.list.push(Zone::of(ZoneKind::Droplet, model, droplet.iter().copied()));
            }
        }
        zones
    }

    fn label(&mut self, sites: &[u32], zone: usize, weight: u8) {
        for &site in sites {
            self.labels[site as usize] = (zone as u8, weight);
        }
    }

    /// For each zone, the sum over the cluster's sites in it of a function of their weights.
    fn contact(&self, cluster: &[u32], count: fn(u8) -> u8) -> Vec<u32> {
        let mut sums = vec![0; self.list.len()];
        for &(zone, weight) in cluster.iter().filter_map(|&site| self.labels.get(site as usize)) {
            sums[usize::from(zone)] += u32::from(count(weight));
        }
        sums
    }

    /// The zone with which a cluster has most contact.
    pub fn of_cluster(&self, cluster: &[u32]) -> usize {
        let contact = self.contact(cluster, |weight| weight);
        (0..contact.len()).rev().max_by_key(|&zone| contact[zone]).unwrap_or(0)
    }
}

/// The shortest range that holds every place that is reached.
fn extent(is_reached: &[bool], wraps: bool) -> [u32; 2] {
    let places: Vec<u32> = (0..).zip(is_reached).filter(|(_, is)| **is).map(|(at, _)| at).collect();
    let (Some(&first), Some(&last)) = (places.first(), places.last()) else { return [0, 0] };
    let around = first + is_reached.len() as u32 - last;
    let widest_gap = places.windows(2).max_by_key(|pair| pair[1] - pair[0]);
    match widest_gap.filter(|pair| wraps && pair[1] - pair[0] > around) {
        Some(pair) => [pair[1], pair[0]],
        None => [first, last],
    }
}

/// The middle of a cluster, along each axis that it does not go all the way round.
pub fn centre(model: &Model, cluster: &[u32]) -> [f32; 3] {
    let lattice = model.lattice;
    let bounds = Zone::of(ZoneKind::Droplet, model, cluster.iter().copied()).bounds;
    std::array::from_fn(|axis| {
        let (side, first) = (lattice.sides()[axis], bounds[axis][0]);
        let offset = |&site: &u32| f64::from((lattice.position(site)[axis] + side - first) % side);
        let mean =
            f64::from(first) + cluster.iter().map(offset).sum::<f64>() / cluster.len() as f64;
        ((mean + 0.5).rem_euclid(side.into()) - 0.5) as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn centre_is_found_across_an_edge_and_beyond_half_of_the_lattice() {
        let model = Model { lattice: Lattice::square(10, 10), walls: None, ..Model::paper(0.4, 0) };
        let column: Vec<u32> = (1..=7).map(|y| model.lattice.site([4, y, 0])).collect();
        assert_eq!(centre(&model, &column), [4.0, 4.0, 0.0]);
        assert_eq!(centre(&model, &[8, 9, 0, 1, 2]), [0.0; 3]);
    }
}
