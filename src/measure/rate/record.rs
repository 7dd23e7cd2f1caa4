//! What one unit of `rate` records. The names of the fields are part of the journal's format.

use crate::sampling::forward_flux::{
    BasinFindings, Choices, Failure, Obstacle, RunFindings, RunResult,
};
use crate::schedule::legacy::Audit;
use crate::schedule::legacy::rows::{Escape, RowRun, RowStep};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// The number of replicas that were quenched and watched directly.
    pub replicas: u32,
    /// Those of them that were past the threshold at the quench. `None` if the record does not say.
    #[serde(default)]
    pub immediate: Option<u32>,
    /// Their total MCS until they nucleated or, for the last one, settled in a basin.
    pub direct_mcs: f64,
    /// The part of `direct_mcs` that was spent in that basin.
    #[serde(default)]
    pub settling_mcs: f64,
    pub obstacle: Option<Obstacle>,
    /// `None` if the record does not say how the run was made.
    #[serde(default)]
    pub choices: Option<Choices>,
    /// The first is the one in which a replica settled. There are none if no replica did.
    #[serde(default)]
    pub basins: Vec<BasinFindings>,

    // Only the records of earlier releases have these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audit>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    escape: Option<Escape>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    steps: Vec<RowStep>,
}

impl Record {
    pub fn new(RunResult { choices, direct, basins, .. }: RunResult) -> Self {
        let obstacle = basins.as_ref().err().map(|failure| match *failure {
            Failure::Obstacle(obstacle) => obstacle,
            Failure::TooSlow | Failure::Horizon => Obstacle::TooRare,
        });
        Self {
            replicas: direct.replicas,
            immediate: Some(direct.immediate),
            direct_mcs: direct.mcs,
            settling_mcs: direct.settling_mcs,
            obstacle,
            choices: Some(choices),
            basins: basins.unwrap_or_default(),
            audit: None,
            escape: None,
            steps: Vec::new(),
        }
    }

    pub fn findings(&self) -> RunFindings<'_> {
        let Self { replicas, direct_mcs, settling_mcs, .. } = *self;
        RunFindings { replicas, direct_mcs, settling_mcs, basins: &self.basins }
    }

    /// The same run as earlier releases recorded it. It has no steps if this one made it.
    pub fn as_row(&self) -> RowRun {
        RowRun::new(self.findings(), &self.steps, self.escape)
    }

    pub fn has_row(&self) -> bool {
        self.escape.is_some()
    }

    /// Whether any of its replicas or trials is known to have reached the threshold.
    pub fn has_escaped(&self) -> bool {
        let mut routes =
            self.basins.iter().flat_map(|basin| &basin.rates).flat_map(|rates| &rates.routes);
        self.obstacle.is_none()
            && (self.basins.is_empty() || routes.any(|route| route.to.is_none()))
    }

    /// Whether a replica settled, so that the way out of its basin was sampled.
    pub fn is_sampled(&self) -> bool {
        self.has_row() || !self.basins.is_empty()
    }
}
