//! The measures that a scan can ask for, and their defaults.

use crate::lattice::engine::EngineKind;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What a scan measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum MeasureKind {
    /// Nucleation and growth times, by direct runs.
    #[default]
    Kinetics,
    /// The mean lifetime, by forward flux sampling or by direct runs.
    Rate,
    /// H_b^max, the field at which half of the replicas nucleate in time.
    Limit,
    /// The mean density and shape of the metastable droplet.
    Droplet,
    /// The free energy of clusters by their size, the critical nucleus and its barrier.
    Nucleus,
    /// The chance that a given start grows to the nucleation threshold before it is back in the basin.
    Committor,
}

impl MeasureKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Kinetics => "kinetics",
            Self::Rate => "rate",
            Self::Limit => "limit",
            Self::Droplet => "droplet",
            Self::Nucleus => "nucleus",
            Self::Committor => "committor",
        }
    }

    /// Changes whenever the same seed would give the measure another record.
    pub fn stream_version(self, engine: EngineKind) -> u32 {
        match self {
            Self::Kinetics if engine.batches_replicas() => 7,
            Self::Kinetics => 3,
            Self::Droplet | Self::Committor => 7,
            Self::Rate | Self::Limit | Self::Nucleus => 8,
        }
    }

    /// A committor's trajectories are too short to be worth a line of the journal each.
    pub fn replicas_per_unit(self) -> u32 {
        if self == Self::Committor { 10 } else { 1 }
    }

    /// Whether its replicas are single trajectories, which can have a start and disorder of their own.
    pub fn has_single_trajectories(self) -> bool {
        matches!(self, Self::Kinetics | Self::Committor)
    }

    pub(super) fn usual_replicas(self) -> u32 {
        match self {
            Self::Kinetics | Self::Committor => 200,
            Self::Rate => 32,
            Self::Limit | Self::Nucleus => 20,
            Self::Droplet => 8,
        }
    }

    /// With a precision. Fewer replicas than this would too often stop on a width that is small by luck.
    pub(super) fn first_round(self) -> u32 {
        match self {
            Self::Committor => 100,
            Self::Kinetics => 64,
            Self::Rate => 32,
            Self::Droplet | Self::Nucleus => 20,
            Self::Limit => 12,
        }
    }

    /// Whether its cases have a field, rather than search for one.
    pub fn takes_field(self) -> bool {
        match self {
            Self::Kinetics | Self::Rate | Self::Droplet | Self::Nucleus | Self::Committor => true,
            Self::Limit => false,
        }
    }

    /// Whether `observation_mcs` only says when to give up, so that a folder may raise it.
    pub fn can_watch_longer(self) -> bool {
        match self {
            Self::Kinetics => true,
            Self::Rate | Self::Limit | Self::Droplet | Self::Nucleus | Self::Committor => false,
        }
    }
}
