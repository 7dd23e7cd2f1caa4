//! Choosing the cheaper method, by the work times the variance that each is expected to need.
//!
//! A pilot run of forward flux sampling and some direct runs take turns. Only counts of flips are compared,
//! so the choice is the same on every machine. If it falls on direct runs, some traced replicas then search for the basins.

use super::direct::{DirectPlan, PlainReplicas, ReplicaCost};
use super::{Method, Options};
use crate::lattice::engine::Stream;
use crate::sampling::Setup;
use crate::sampling::forward_flux::{
    Catalogue, Choices, Failure, FluxPilot, Production, Purpose, TracedRuns,
};
use serde::{Deserialize, Serialize};

/// The pilot run of forward flux sampling takes the branches below this.
const DIRECT_BRANCH: u32 = 1 << 10;
const SEARCH_BRANCH: u32 = 2 << 10;

#[derive(Serialize, Deserialize)]
pub enum UnitPlan {
    ForwardFlux(Box<Production>),
    DirectRuns(DirectPlan, Catalogue),
    OwnPilots,
    /// The lifetime is too long for either method.
    TooSlow(Choices),
}

impl UnitPlan {
    /// About the work of one unit.
    pub fn work(&self) -> Option<f64> {
        /// A guide leaves out the search for basins, and the scouts.
        const WORK_PER_GUIDED_WORK: f64 = 1.5;
        match self {
            Self::ForwardFlux(production) if production.guide.is_empty() => None,
            Self::ForwardFlux(production) => Some(WORK_PER_GUIDED_WORK * production.guide.work),
            Self::DirectRuns(plan, _) => Some(plan.work_per_replica * f64::from(plan.replicas)),
            Self::OwnPilots | Self::TooSlow(_) => None,
        }
    }
}

enum Decision {
    /// These still need their basins.
    DirectRuns(DirectPlan),
    Made(UnitPlan),
}

#[derive(Serialize, Deserialize)]
pub struct Pilot {
    setup: Setup,
    options: Options,
    /// Each is `None` if the other method was asked for.
    flux: Option<FluxPilot>,
    direct: Option<PlainReplicas>,
    stream: Stream,
    /// Once direct runs have been chosen.
    search: Option<(DirectPlan, TracedRuns)>,
}

impl Pilot {
    pub fn new(setup: &Setup, method: Method, options: Options, stream: Stream) -> Self {
        let flux = || {
            FluxPilot::new(
                setup,
                options.forward_flux,
                options.forward_flux.guiding_successes,
                stream,
            )
        };
        let direct = || PlainReplicas::new(setup, &options, stream.branch(DIRECT_BRANCH));
        Self {
            setup: setup.clone(),
            options,
            flux: (method != Method::DirectRuns).then(flux),
            direct: (method != Method::ForwardFlux).then(direct),
            stream,
            search: None,
        }
    }

    pub fn work(&self) -> f64 {
        self.flux.as_ref().map_or(0.0, FluxPilot::work)
            + self.direct.as_ref().map_or(0.0, PlainReplicas::work)
            + self.search.as_ref().map_or(0.0, |(plan, _)| plan.search_work)
    }

    pub fn advance(&mut self) -> Option<UnitPlan> {
        if let Some((plan, search)) = &mut self.search {
            return search.advance().then(|| UnitPlan::DirectRuns(*plan, search.catalogue.clone()));
        }
        match self.advance_decision()? {
            Decision::Made(plan) => Some(plan),
            Decision::DirectRuns(plan) => {
                let stream = self.stream.branch(SEARCH_BRANCH);
                let search = plan.tracing(&self.setup, &self.options, stream, Purpose::Search);
                self.search = Some((plan, search));
                None
            }
        }
    }

    fn advance_decision(&mut self) -> Option<Decision> {
        let options = &self.options;
        let allowed = self
            .flux
            .as_ref()
            .map_or(f64::INFINITY, |flux| options.direct_work_share * flux.work());
        let wanted = if self.flux.is_some() {
            options.decisive_replicas
        } else {
            options.informative_replicas
        };
        match (&mut self.direct, &mut self.flux) {
            (Some(direct), _) if direct.work() < allowed && !direct.is_frozen => {
                direct.advance();
                (direct.ended >= wanted).then(|| {
                    Decision::DirectRuns(DirectPlan::new(direct.cost(), &self.setup, options))
                })
            }
            (_, Some(flux)) => {
                let outcome = flux.advance()?;
                Some(self.choose(outcome))
            }
            (_, None) => Some(Decision::Made(UnitPlan::TooSlow(Choices::of_direct_runs(false)))),
        }
    }

    fn choose(&self, outcome: Result<Production, (Failure, Choices)>) -> Decision {
        let (direct, options) = (self.direct.as_ref().filter(|own| !own.is_frozen), &self.options);
        let plan = |cost: ReplicaCost| DirectPlan::new(cost, &self.setup, options);
        let production = match (outcome, direct.filter(|own| own.ended > 0)) {
            (Ok(production), _) => production,
            (Err(_), Some(direct)) => return Decision::DirectRuns(plan(direct.cost())),
            (Err((Failure::TooSlow, choices)), None) => {
                return Decision::Made(UnitPlan::TooSlow(choices));
            }
            (Err(_), None) => return Decision::Made(UnitPlan::OwnPilots),
        };
        let guide = &production.guide;
        let direct_plan = direct.map(|direct| {
            let seen = direct.cost();
            if direct.ended >= options.informative_replicas || guide.lifetime_mcs < seen.mcs {
                return plan(seen);
            }
            let equilibration =
                self.setup.equilibration_mcs * guide.lifetime_work / guide.lifetime_mcs;
            plan(ReplicaCost {
                mcs: guide.lifetime_mcs,
                work: seen.work.max(guide.lifetime_work + equilibration),
            })
        });
        // With no basin to sample, forward flux sampling makes only direct runs itself.
        let flux_cost = if guide.is_empty() {
            f64::INFINITY
        } else {
            options.flux_inefficiency * guide.work * guide.variance
        };
        match direct_plan.filter(|plan| plan.work_per_replica < flux_cost) {
            Some(plan) => Decision::DirectRuns(plan),
            None => Decision::Made(UnitPlan::ForwardFlux(Box::new(production))),
        }
    }
}
