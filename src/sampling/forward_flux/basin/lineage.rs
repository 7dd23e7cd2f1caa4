//! The family tree of a basin's trials. It tells which nucleus led to each departure, and by what path.

use super::survey::Boundaries;
use crate::lattice::engine::Region;
use crate::sampling::forward_flux::order_parameter::ClusterCounter;
use crate::sampling::forward_flux::walker::ShootingPoint;
use crate::sampling::forward_flux::zone::centre;
use crate::sampling::replica::Snapshot;
use serde::{Deserialize, Serialize};

/// The cluster that gives a channel its λ.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct LeadingCluster {
    pub channel: usize,
    /// A place in the basin's list of zones.
    pub zone: usize,
    pub centre: [f32; 3],
    /// Its spins, with those of any droplet that it is part of.
    pub size: u32,
}

impl LeadingCluster {
    pub fn of(
        up_sites: &[u32],
        channel: usize,
        boundaries: &Boundaries,
        counter: &mut ClusterCounter,
    ) -> Self {
        let Boundaries { channels, zones, .. } = boundaries;
        let changed = channels.changed_cluster(counter, up_sites, channel);
        if changed.is_empty() {
            return Self { channel, ..Self::default() };
        }
        let whole = channels.with_liquid(counter, up_sites, &changed);
        Self {
            channel,
            zone: zones.of_cluster(&whole),
            centre: centre(counter.model(), &changed),
            size: whole.len() as u32,
        }
    }
}

/// The trial that led from one node to another.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Descent {
    pub parent: usize,
    /// The interface from which it started, as a place in the basin's list.
    pub interface: usize,
    /// The highest λ that it reached in that interface's channel.
    pub highest: u32,
}

/// A configuration at which a trial ended without falling back.
#[derive(Serialize, Deserialize)]
pub struct Ancestor {
    /// `None` for a crossing of λ_0.
    pub descent: Option<Descent>,
    pub cluster: LeadingCluster,
    /// The time since λ_0.
    pub mcs: f64,
    /// Those of its own trial, on that trial's clock.
    pub frames: Vec<Snapshot>,
}

/// Every node comes after its parent.
#[derive(Default, Serialize, Deserialize)]
pub struct Lineage(pub Vec<Ancestor>);

impl Lineage {
    pub fn add(&mut self, node: Ancestor) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    /// A node and its ancestors, the earliest first.
    pub fn line_of(&self, node: usize) -> Vec<&Ancestor> {
        let parent = |node: &&Ancestor| Some(&self.0[node.descent?.parent]);
        let mut line: Vec<_> = std::iter::successors(Some(&self.0[node]), parent).collect();
        line.reverse();
        line
    }

    /// For each node, the total weight of those of these nodes that descend from it.
    pub fn descendants(&self, weights: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.0.len()];
        for (node, weight) in weights {
            sums[node] += weight;
        }
        for (node, own) in self.0.iter().enumerate().rev() {
            if let Some(descent) = own.descent {
                sums[descent.parent] += sums[node];
            }
        }
        sums
    }

    /// The frames from the basin to a node, on one clock that is 0 at λ_0.
    pub fn path_to(&self, node: usize) -> Vec<Snapshot> {
        let (mut path, mut began) = (Vec::new(), 0.0);
        for own in self.line_of(node) {
            path.extend(
                own.frames
                    .iter()
                    .map(|frame| Snapshot { time: began + frame.time, ..frame.clone() }),
            );
            began = own.mcs;
        }
        path
    }
}

/// The weighted configurations at an interface. A weight is a number of cycles.
#[derive(Default, Serialize, Deserialize)]
pub struct Population {
    /// Each with the cumulative weight up to and including its own, and with its node in the lineage.
    members: Vec<(f64, ShootingPoint, usize)>,
}

impl Population {
    pub fn weight(&self) -> f64 {
        self.members.last().map_or(0.0, |&(total, ..)| total)
    }

    pub fn push(&mut self, start: ShootingPoint, node: usize, weight: f64) {
        self.members.push((self.weight() + weight, start, node));
    }

    /// The member at this share of the total weight, and its node.
    pub fn at(&self, share: f64) -> (&ShootingPoint, usize) {
        let before = self.members.partition_point(|&(total, ..)| total <= share * self.weight());
        let (_, start, node) = &self.members[before.min(self.members.len() - 1)];
        (start, *node)
    }

    /// So many members, evenly spaced over the weight.
    pub fn spread(&self, count: u32) -> impl Iterator<Item = (&ShootingPoint, usize)> {
        (0..count).map(move |k| self.at((f64::from(k) + 0.5) / f64::from(count)))
    }

    /// The smallest region that holds the window of every member.
    pub fn window(&self) -> Option<Region> {
        self.members.iter().map(|(_, start, _)| start.configuration.window()).reduce(Region::joined)
    }

    pub fn highest(&self, channel: usize) -> u32 {
        self.members.iter().map(|(_, start, _)| start.lambdas.0[channel]).fold(0, u32::max)
    }
}
