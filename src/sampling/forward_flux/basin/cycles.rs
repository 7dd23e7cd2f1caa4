//! The cycles of the flux stage, as far as the trials have followed them. A weight is a number of cycles.

use super::flux::{Crossing, FluxStage};
use super::lineage::{Ancestor, LeadingCluster, Lineage, Population};
use super::survey::Boundaries;
use crate::sampling::forward_flux::findings::InterfaceCounts;
use crate::sampling::forward_flux::occupancy::Occupancy;
use crate::sampling::forward_flux::order_parameter::{ClusterCounter, Lambdas, MOST_CHANNELS};
use crate::sampling::forward_flux::plan::{TrialCost, TrialPlan};
use crate::sampling::forward_flux::walker::Walker;
use crate::sampling::replica::Snapshot;
use serde::{Deserialize, Serialize};

/// An interface whose trials have been made.
#[derive(Serialize, Deserialize)]
pub struct PassedInterface {
    pub channel: usize,
    /// The weight that reached it is their `arrivals`, times the allotted time.
    pub counts: InterfaceCounts,
    pub plan: TrialPlan,
    /// Of one trial.
    pub cost: TrialCost,
    /// The weight with which each trial started.
    pub trial_weight: f64,
    /// The weight that reached its own λ, and each mark from there to the next interface.
    pub reached: Vec<(u32, f64)>,
    /// The mean size of the starts' clusters.
    pub cluster_size: f64,
}

/// A trial that left the basin for good.
#[derive(Serialize, Deserialize)]
pub struct Departure {
    pub node: usize,
    pub weight: f64,
    /// The basin in which it settled, and the time for which it was watched there. `None` at the threshold.
    pub settled: Option<(usize, f64)>,
}

#[derive(Serialize, Deserialize)]
pub struct Cycles {
    pub boundaries: Boundaries,
    pub occupancy: Occupancy,
    pub allotted_mcs: f64,
    /// The work of the flux stage.
    pub flux_work: f64,
    /// Their total duration so far.
    pub mcs: f64,
    /// The highest interface of each channel, and the cycles that wait there.
    pub front: Lambdas,
    pub waiting: [Population; MOST_CHANNELS],
    pub passed: Vec<PassedInterface>,
    pub lineage: Lineage,
    pub departures: Vec<Departure>,
    pub at_threshold: Population,
    /// The most weight that may have gone on from interfaces which no scout got past.
    pub unresolved: f64,
}

impl Cycles {
    pub fn new(
        flux: &mut FluxStage,
        boundaries: Boundaries,
        counter: &mut ClusterCounter,
        walker: &Walker,
    ) -> Self {
        let (mut lineage, mut waiting) =
            (Lineage::default(), <[Population; MOST_CHANNELS]>::default());
        for (channel, waiting) in waiting.iter_mut().enumerate() {
            for (Crossing { start, entry }, weight) in flux.take_crossings(channel) {
                let up_sites = &start.configuration.up_sites;
                let crossing = || Snapshot { time: 0.0, up_sites: up_sites.clone() };
                let node = lineage.add(Ancestor {
                    descent: None,
                    cluster: LeadingCluster::of(up_sites, channel, &boundaries, counter),
                    mcs: 0.0,
                    frames: entry.map_or(Vec::new(), |entry| vec![entry, crossing()]),
                });
                waiting.push(start, node, weight);
            }
        }
        Self {
            occupancy: flux.up_counts.occupancy(),
            allotted_mcs: flux.allotted_mcs,
            flux_work: walker.whole_work() - flux.work_before,
            mcs: flux.allotted_mcs,
            front: boundaries.lambda_0,
            boundaries,
            waiting,
            passed: Vec::new(),
            lineage,
            departures: Vec::new(),
            at_threshold: Population::default(),
            unresolved: 0.0,
        }
    }

    /// The number of interfaces in the channel that has most.
    pub fn most_interfaces(&self) -> usize {
        let count =
            |channel: usize| self.passed.iter().filter(|own| own.channel == channel).count();
        (0..MOST_CHANNELS).map(count).fold(0, usize::max)
    }
}
