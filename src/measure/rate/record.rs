//! What one unit of `rate` records. The names of the fields are part of the journal's format.

use crate::sampling::forward_flux::{
    BasinFindings, Choices, Failure, Obstacle, RunFindings, RunResult, TracedReplica,
};
use crate::sampling::lifetime::{DirectResult, LifetimeResult};
use crate::schedule::legacy::Audit;
use crate::schedule::legacy::rows::{Escape, RowRun, RowStep};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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

    /// Only a unit of direct runs has these. They are further replicas, which give its steps and channels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub traced: Option<Vec<TracedReplica>>,

    // Only the records of earlier releases have these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audit>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) escape: Option<Escape>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    steps: Vec<RowStep>,
}

fn obstacle(failure: Failure) -> Obstacle {
    match failure {
        Failure::Obstacle(obstacle) => obstacle,
        Failure::TooSlow | Failure::Horizon => Obstacle::TooRare,
    }
}

impl Record {
    pub fn new(result: LifetimeResult) -> Self {
        match result {
            LifetimeResult::ForwardFlux(run) => Self::of_forward_flux(*run),
            LifetimeResult::DirectRuns(runs) => Self::of_direct_runs(runs),
            LifetimeResult::Stopped(failure, choices) => Self {
                immediate: Some(0),
                obstacle: Some(obstacle(failure)),
                choices: Some(choices),
                ..Self::default()
            },
        }
    }

    fn of_forward_flux(RunResult { choices, direct, basins, .. }: RunResult) -> Self {
        Self {
            replicas: direct.replicas,
            immediate: Some(direct.immediate),
            direct_mcs: direct.mcs,
            settling_mcs: direct.settling_mcs,
            obstacle: basins.as_ref().err().copied().map(obstacle),
            choices: Some(choices),
            basins: basins.unwrap_or_default(),
            ..Self::default()
        }
    }

    fn of_direct_runs(runs: DirectResult) -> Self {
        Self {
            replicas: runs.replicas,
            immediate: Some(runs.immediate),
            direct_mcs: runs.mcs,
            obstacle: runs.is_frozen.then_some(Obstacle::TooRare),
            choices: Some(Choices::of_direct_runs(runs.has_window)),
            traced: Some(runs.traced),
            ..Self::default()
        }
    }

    pub fn is_direct(&self) -> bool {
        self.traced.is_some()
    }

    /// What it adds to the lifetime.
    pub fn findings(&self) -> RunFindings<'_> {
        let Self { replicas, direct_mcs, settling_mcs, .. } = *self;
        RunFindings { replicas, direct_mcs, settling_mcs, basins: &self.basins, is_traced: false }
    }

    /// What it adds to the steps and the channels.
    pub fn routes(&self) -> Vec<RunFindings<'_>> {
        let Some(traced) = &self.traced else { return vec![self.findings()] };
        traced.iter().map(TracedReplica::findings).collect()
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
            && self.traced.as_ref().is_none_or(|traced| !traced.is_empty())
            && (self.basins.is_empty() || routes.any(|route| route.to.is_none()))
    }

    /// Whether a replica settled, so that the way out of its basin was sampled.
    pub fn is_sampled(&self) -> bool {
        self.has_row() || self.routes().iter().any(|run| !run.basins.is_empty())
    }
}
