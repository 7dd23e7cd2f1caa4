use super::{LifetimeResult, LifetimeSampler, Method};
use crate::lattice::engine::tests::MASTER_EQUATION;
use crate::lattice::model::{Lattice, Model};
use crate::parallel::map_indices;
use crate::sampling::Setup;
use crate::sampling::forward_flux::{FluxRun, Options, PooledRuns, RunFindings, Strategy};
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::tests::{finish, master_equation_setup, stream};
use crate::stats::jackknife;
use crate::stats::tests::assert_agree;

/// On twelve sites, the default flux stage would take nearly all of the time.
fn brief_flux() -> Options {
    Options { flux_work_per_success: 200.0, ..Options::default() }
}

#[test]
fn the_lifetime_is_the_master_equations() {
    assert_master_equation_holds(brief_flux());
}

#[test]
#[ignore = "slow; CI runs it"]
fn very_different_options_give_the_same_lifetime() {
    assert_master_equation_holds(Options {
        fewest_successes: 64,
        share_above_a: 0.1,
        share_beyond_first_interface: 0.05,
        trials_per_success: 8,
        weight_window: 3.0,
        ..brief_flux()
    });
}

#[test]
fn forcing_flips_that_are_not_rare_gives_the_same_lifetime() {
    let forcing = Options { most_scouts_before_forcing: 16, ..brief_flux() };
    assert_master_equation_holds(Options { fewest_crossings_per_success: 1e9, ..forcing });
}

fn assert_master_equation_holds(options: Options) {
    let row = MASTER_EQUATION[2];
    let setup = master_equation_setup(row);
    let options = super::Options { forward_flux: options, ..Default::default() };
    let start = |index: u32| {
        LifetimeSampler::new(&setup, Method::ForwardFlux, options, stream(u32::MAX), stream(index))
    };
    let mut first = start(0);
    finish(|| first.advance());
    let plan = first.plan().unwrap();
    let results = map_indices(600, |index: u32| {
        let mut sampler = start(index);
        sampler.adopt(plan);
        let LifetimeResult::ForwardFlux(result) = finish(|| sampler.advance()) else {
            panic!("it ran no forward flux")
        };
        (result.direct, result.basins.unwrap())
    });
    let runs = Vec::from_iter(results.iter().map(|(direct, basins)| RunFindings {
        replicas: direct.replicas,
        direct_mcs: direct.mcs,
        settling_mcs: direct.settling_mcs,
        basins,
        is_traced: false,
    }));
    let pooled = PooledRuns::new(&runs, &setup.model);
    let ln_tau = jackknife(&Vec::from_iter(0..runs.len()), |chosen| {
        let chosen = Vec::from_iter(chosen.copied());
        let direct_mcs: f64 = chosen.iter().map(|&run| runs[run].direct_mcs).sum();
        let replicas: u32 = chosen.iter().map(|&run| runs[run].replicas).sum();
        Some(((direct_mcs + pooled.total_mcs(&chosen)) / f64::from(replicas)).ln())
    });
    let error = ln_tau.standard_error().unwrap();
    assert!(error < 0.05, "{ln_tau:?}");
    assert_agree(ln_tau.value().unwrap(), row.4.ln(), error);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_pinned_droplets_trials_agree_with_the_wulff_free_energy() {
    let model = Model { lattice: Lattice::square(80, 48), ..Model::paper(0.41, 12) };
    let setup = Setup { model, h_b: 0.125, equilibration_mcs: 500.0, ..Setup::DEFAULT };
    let pilot = Strategy::pilot(Options::default(), window_for_nucleation(&setup));
    let follows_theory = |&index: &u32| {
        let mut run = FluxRun::new(&setup, Strategy { successes: 40, ..pilot }, stream(index), 0);
        finish(|| run.advance());
        run.follows_theory()
    };
    assert!((0..6).filter(follows_theory).count() >= 4);
}
