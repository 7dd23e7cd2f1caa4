//! A first look at the real dynamics, before any cluster is counted.
//!
//! F(n) adds up all clusters of one size, wherever they are. That misleads where the lattice holds droplets that
//! have nothing to do with nucleation, such as a full pore, or where the highest barrier comes after a lower one.
//! So on an uneven substrate, a small run of forward flux sampling first finds the step that limits the lifetime.
//! Droplets that are no part of its critical nucleus are then fixed, and count as part of the substrate.

use super::{CRITERIA, Options};
use crate::lattice::engine::{EngineKind, Stream, Until};
use crate::lattice::model::{Model, Site};
use crate::sampling::forward_flux::{self, FluxRun, PooledRuns, RunFindings, RunResult, Strategy};
use crate::sampling::replica::Replica;
use crate::sampling::{Setup, guess};
use serde::{Deserialize, Serialize};

/// The droplet that a later barrier is climbed from, and the rough size at its top.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct LaterBarrier {
    pub droplet: u32,
    pub top: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Outlook {
    /// The inverse of the lifetime, to a factor of a few.
    pub rate: Option<f64>,
    /// The sites of the droplets that are to be fixed.
    pub bystanders: Vec<u32>,
    pub later_barrier: Option<LaterBarrier>,
}

#[derive(Serialize, Deserialize)]
pub struct Preview {
    run: Box<FluxRun>,
    options: Options,
    stream: Stream,
    /// That of the first run, once a second has begun.
    rough: Option<Outlook>,
}

/// F(n) is an equilibrium average, so the engine and the equilibration must not affect it.
fn plain(setup: &Setup) -> Setup {
    Setup { engine: EngineKind::Full, equilibration_mcs: 0.0, ..setup.clone() }
}

/// Whether several replicas in a row reach the threshold at once. The tag could not follow so quick a decay.
pub fn decays_at_once(setup: &Setup, options: &Options, stream: Stream) -> bool {
    let until = Until::time(CRITERIA.shortest_lifetime_mcs).or_at_least(setup.nucleation_spins());
    (0..options.immediate_decays).all(|number| {
        let mut replica = Replica::new(&plain(setup), None, stream.branch(number)).quenched();
        replica.engine.run_through(until);
        replica.engine.up_spins() >= until.at_least
    })
}

impl Preview {
    pub fn new(setup: &Setup, options: &Options, stream: Stream) -> Self {
        let pilot = Strategy::pilot(forward_flux::Options::DEFAULT, None);
        let strategy = Strategy { successes: options.preview_successes, ..pilot };
        let run = Box::new(FluxRun::new(&plain(setup), strategy, stream, 0));
        Self { run, options: *options, stream, rough: None }
    }

    pub fn advance(&mut self, setup: &Setup) -> Option<Outlook> {
        let run = &mut self.run;
        if run.work() >= self.options.most_preview_work {
            return Some(self.rough.take().unwrap_or_default());
        }
        let result = run.advance()?;
        let found = outlook(&result, &setup.model);
        // So few trials usually give too low a rate, and on a cold lattice far too low.
        let is_cheap = run.work() < self.options.cheap_preview_work && result.interfaces > 0;
        if self.rough.is_some() || !is_cheap {
            return Some(found.or(self.rough.take()).unwrap_or_default());
        }
        let successes = result.strategy.options.successes_for(result.interfaces as f64);
        let strategy = Strategy { successes, ..result.strategy };
        **run = FluxRun::new(&plain(setup), strategy, self.stream, 1).after_pilot(run);
        self.rough = Some(found.unwrap_or_default());
        None
    }
}

fn outlook(RunResult { direct, basins, .. }: &RunResult, model: &Model) -> Option<Outlook> {
    let basins = basins.as_ref().ok()?;
    let runs = [RunFindings {
        replicas: direct.replicas,
        direct_mcs: direct.mcs,
        settling_mcs: 0.0,
        basins,
        is_traced: false,
    }];
    let pooled = PooledRuns::new(&runs, model);
    let rate = f64::from(direct.replicas) / (direct.mcs + pooled.total_mcs(&[0]));
    let mut outlook = Outlook { rate: Some(rate).filter(|&rate| rate > 0.0), ..Outlook::default() };
    outlook.rate?;
    let steps = pooled.steps();
    let Some((step, route)) =
        steps.limiting_step().and_then(|step| Some((step, steps.main_route(step)?)))
    else {
        return Some(outlook);
    };
    let (top, occupancy) = (route.critical_size?, pooled.graph.occupancies[steps.states[step]]);
    let mut sites = model.substrate.sites(model.lattice);
    for site in occupancy.liquid() {
        sites[site as usize] = Site::Up;
    }
    let mut joined = 0;
    for droplet in occupancy.droplets(model) {
        let is_exposed =
            |site: &u32| model.neighbours(*site).any(|other| sites[other as usize] == Site::Free);
        let interface: Vec<u32> = droplet.iter().copied().filter(is_exposed).collect();
        let reach = 1.0 + guess::side_of(model, (top - droplet.len() as f64).max(0.0));
        // Behind a narrow neck, a pore is no more to the nucleus than a fixed spin would be.
        let is_part_of_nucleus = interface.len() >= forward_flux::CRITERIA.smallest_droplet
            && top > droplet.len() as f64
            && interface.iter().any(|&site| distance(model, site, route.nucleus) <= reach);
        if is_part_of_nucleus {
            joined += droplet.len() as u32;
        } else {
            outlook.bystanders.extend(droplet);
        }
    }
    outlook.later_barrier =
        (joined > 0).then_some(LaterBarrier { droplet: joined, top: top as u32 });
    Some(outlook)
}

/// The greatest distance along any axis, the shorter way round.
fn distance(model: &Model, site: u32, place: [f32; 3]) -> f64 {
    let (position, sides) = (model.lattice.position(site), model.lattice.sides());
    let along = |axis: usize| {
        let straight = (f64::from(position[axis]) - f64::from(place[axis])).abs();
        let wraps = axis != 1 || model.walls.is_none();
        if wraps { straight.min(f64::from(sides[axis]) - straight) } else { straight }
    };
    (0..3).map(along).fold(0.0, f64::max)
}
