//! What a sampler is asked to simulate.

use crate::lattice::engine::EngineKind;
use crate::lattice::model::Model;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The physical system and the protocol: all spins down, equilibration at H_b = 0, a quench to `h_b`,
/// and then observation until the thresholds are reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub model: Model,
    /// The bulk field after the quench. A search for the field ignores it.
    pub h_b: f64,
    pub equilibration_mcs: f64,
    pub nucleation: Threshold,
    pub growth: Threshold,
    pub observation_mcs: f64,
    /// The time from the quench until a density profile is averaged. `None` takes the default.
    pub settling_mcs: Option<f64>,
    pub engine: EngineKind,
    pub record: Option<Arc<RecordLists>>,
}

/// What a scan asks its direct runs to record, besides what they always do. Each list is in rising order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RecordLists {
    /// The first passages of the largest cluster to these sizes.
    pub clusters: Vec<u32>,
    /// The first passages to these densities.
    pub densities: Vec<f64>,
    /// The density at these times.
    pub times: Vec<f64>,
}

impl Setup {
    /// Journals and random streams name a setup by how it differs from this, so no value here may
    /// change. The values of t, b and H_b are placeholders.
    pub const DEFAULT: Self = Self {
        model: Model::paper(0.0, 0),
        h_b: 0.0,
        equilibration_mcs: 2e4,
        nucleation: Threshold::Density(0.1),
        growth: Threshold::Density(0.5),
        observation_mcs: 2e7,
        settling_mcs: None,
        engine: EngineKind::Fast,
        record: None,
    };

    pub fn record_lists(&self) -> &RecordLists {
        static NONE: RecordLists =
            RecordLists { clusters: Vec::new(), densities: Vec::new(), times: Vec::new() };
        self.record.as_deref().unwrap_or(&NONE)
    }

    /// Whether a threshold or a record needs the largest cluster at every flip.
    pub fn watches_clusters(&self) -> bool {
        self.nucleation.cluster().is_some() || !self.record_lists().clusters.is_empty()
    }

    pub fn at_field(&self, h_b: f64) -> Self {
        Self { h_b, ..self.clone() }
    }

    pub fn thresholds(&self) -> Thresholds {
        let density = |threshold: Threshold| threshold.density(&self.model);
        Thresholds { nucleation: density(self.nucleation), growth: density(self.growth) }
    }

    /// The count of up spins that marks nucleation.
    pub fn nucleation_spins(&self) -> u32 {
        self.model.spins_at(self.thresholds().nucleation)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Threshold {
    Density(f64),
    UpSpins(u32),
    /// The size of the largest cluster. Only direct runs can watch for it.
    Cluster(u32),
}

impl Threshold {
    pub fn cluster(self) -> Option<u32> {
        if let Self::Cluster(size) = self { Some(size) } else { None }
    }

    /// For a cluster, it is the least density at which there can be one.
    pub fn density(self, model: &Model) -> f64 {
        match self {
            Self::Density(density) => density,
            Self::UpSpins(count) | Self::Cluster(count) => {
                f64::from(count) / f64::from(model.free_sites())
            }
        }
    }
}

/// Both thresholds, as densities.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// τ_N is the first time at this density.
    pub nucleation: f64,
    /// τ_G is the time from there to this one.
    pub growth: f64,
}
