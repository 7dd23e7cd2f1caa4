//! The keys of a scan file. Their doc comments are the JSON Schema's descriptions.

use crate::engine::EngineKind;
use crate::model::{Dynamics, Lattice, WallFields};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A scan of ensemble: replicas of the Ising lattice gas at every combination of t, b and h_b.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "ensemble scan")]
pub struct ScanFile {
    /// Where an editor finds this schema.
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    /// Names the results folder. The default is the file's stem.
    pub name: Option<String>,
    /// What to measure.
    #[serde(default)]
    pub measure: MeasureKind,
    /// The temperature in units of the critical temperature, T/T_c.
    pub t: Values,
    /// The length of the patch, in sites. Periodic walls need none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b: Option<Values>,
    /// The bulk field after the quench, in units of J. The limit measure takes none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub h_b: Option<Values>,
    /// Instead of h_b: the scaling variable b·H_b, which suits several b at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b_h_b: Option<Values>,
    /// Independent units of work at each point. The default depends on the measure.
    pub replicas: Option<u32>,
    /// Chooses the random numbers.
    #[serde(default)]
    pub seed: u64,
    /// The size of the lattice.
    #[serde(default)]
    pub lattice: Lattice,
    /// The three wall fields, or "periodic".
    #[serde(default)]
    pub walls: Walls,
    /// The acceptance rule, at randomly chosen sites.
    #[serde(default)]
    pub dynamics: Dynamics,
    /// The engine. The flag --engine overrides it.
    #[serde(default)]
    pub engine: EngineKind,
    /// MCS at H_b = 0 before the quench.
    #[serde(default = "default_equilibration")]
    pub equilibration_mcs: f64,
    /// MCS to wait for nucleation. A droplet that has nucleated gets as long again to grow.
    #[serde(default = "default_observation")]
    pub observation_mcs: f64,
    /// The densities that mark nucleation and the end of growth.
    #[serde(default)]
    pub thresholds: Thresholds,
    /// For the droplet measure: MCS after the quench at which averaging starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settling_mcs: Option<f64>,
    /// For the kinetics measure: the fields over which ln τ_N is fitted against 1/H_b.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_h_b: Option<FieldRange>,
}

pub fn default_equilibration() -> f64 {
    2e4
}

pub fn default_observation() -> f64 {
    2e7
}

/// What a scan measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum MeasureKind {
    /// Nucleation and growth times, by direct runs.
    #[default]
    Kinetics,
    /// The mean lifetime, by forward flux sampling.
    Rate,
    /// H_b^max, the field at which half of the replicas nucleate in time.
    Limit,
    /// The mean shape of the pinned droplet.
    Droplet,
}

impl MeasureKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Kinetics => "kinetics",
            Self::Rate => "rate",
            Self::Limit => "limit",
            Self::Droplet => "droplet",
        }
    }

    pub(super) fn default_replicas(self) -> u32 {
        match self {
            Self::Kinetics => 200,
            Self::Rate => 32,
            Self::Limit => 20,
            Self::Droplet => 8,
        }
    }
}

/// A number, a list, or a range with both ends included.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Values {
    One(f64),
    List(Vec<f64>),
    Range(Steps),
}

/// Evenly spaced values, with both ends included.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Steps {
    pub from: f64,
    pub to: f64,
    pub step: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Walls {
    Fields(WallFields),
    None(Periodic),
}

impl Default for Walls {
    fn default() -> Self {
        Self::Fields(WallFields::default())
    }
}

/// No walls: homogeneous nucleation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Periodic {
    Periodic,
}

/// Densities of up spins, above 0 and up to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Thresholds {
    /// τ_N is the first time at this density.
    pub nucleation: f64,
    /// τ_G is the time from there to this density, where a replica ends.
    pub growth: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { nucleation: 0.1, growth: 0.5 }
    }
}

/// Bulk fields, with both ends included. An end that is left out is open.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FieldRange {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<f64>,
}
