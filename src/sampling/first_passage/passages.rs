//! What one replica records. The names of the fields are part of the journal's format.

use super::series::TimeSeries;
use super::thresholds::{ThresholdIndex, ThresholdIndices};
use crate::stats::Observation;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Passages {
    /// The first passage to each recorded density that was reached.
    pub passages: Vec<f64>,
    /// When watching ended.
    pub watched: f64,
    pub series: Option<TimeSeries>,
    /// From each passage to the next, or to the end. Only where passages came so late that their
    /// differences would have lost digits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gaps: Option<Box<[f64]>>,
    /// The first passage of the largest cluster to each recorded size that was reached.
    #[serde(default, skip_serializing_if = "<[f64]>::is_empty")]
    pub clusters: Box<[f64]>,
    /// Beside `gaps`, where nucleation is a size of cluster: the time from there to each passage, and then to the end.
    #[serde(default, skip_serializing_if = "<[f64]>::is_empty")]
    pub since_cluster: Box<[f64]>,
    /// The up spins of the lattice and of its centre column, at each time that the scan chose.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub at_times: Box<[[u32; 2]]>,
}

/// One replica's two times. A replica that never nucleated has no time of growth.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub tau_n: Observation,
    pub tau_g: Option<Observation>,
}

impl Passages {
    pub fn passage(&self, index: ThresholdIndex) -> Observation {
        let time = match index {
            ThresholdIndex::Density(k) => self.passages.get(k),
            ThresholdIndex::Cluster(k) => self.clusters.get(k),
        };
        time.map_or(Observation::Censored(self.watched), |&time| Observation::Event(time))
    }

    pub fn times(&self, indices: ThresholdIndices) -> Times {
        let tau_n = self.passage(indices.nucleation);
        let tau_g = tau_n.is_event().then(|| {
            let end = self.passage(indices.growth);
            // Many droplets can reach a density before any of them reaches a size.
            let time = self.late_growth(indices).unwrap_or((end.time() - tau_n.time()).max(0.0));
            if end.is_event() { Observation::Event(time) } else { Observation::Censored(time) }
        });
        Times { tau_n, tau_g }
    }

    /// τ_G with all of its digits, where the record has kept them apart.
    fn late_growth(&self, indices: ThresholdIndices) -> Option<f64> {
        let ThresholdIndex::Density(growth) = indices.growth else { return None };
        match indices.nucleation {
            ThresholdIndex::Density(nucleation) => {
                let gaps = self.gaps.as_ref()?.iter().take(growth).skip(nucleation);
                Some(gaps.fold(0.0, |sum, gap| sum + gap))
            }
            ThresholdIndex::Cluster(_) => {
                self.since_cluster.get(growth).or(self.since_cluster.last()).copied()
            }
        }
    }
}
