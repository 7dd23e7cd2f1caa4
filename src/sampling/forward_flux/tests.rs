use super::*;
use crate::lattice::engine::tests::MASTER_EQUATION;
use crate::lattice::model::{Lattice, Model};
use crate::parallel::map_indices;
use crate::sampling::Setup;
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::tests::{finish, master_equation_setup, stream};
use crate::stats::jackknife;
use crate::stats::tests::assert_agree;

#[test]
fn the_lifetime_is_the_master_equations() {
    assert_master_equation_holds(Options::default());
}

#[test]
#[ignore = "slow; CI runs it"]
fn very_different_options_give_the_same_lifetime() {
    assert_master_equation_holds(Options {
        fewest_successes: 64,
        lambda_a_percentile: 30,
        lambda_0_percentile: 99,
        cycles_per_success: 2.0,
        trials_per_success: 8,
        interfaces_before_roulette: 1,
        ..Options::default()
    });
}

fn assert_master_equation_holds(options: Options) {
    let row = MASTER_EQUATION[2];
    let setup = master_equation_setup(row);
    let escape = |index: u32| {
        let mut sampler = ForwardFlux::new(&setup, options, stream(index));
        finish(|| sampler.advance()).steps.unwrap().first().map(|step| step.escape)
    };
    let escapes: Vec<Escape> = map_indices(800, escape).into_iter().flatten().collect();
    let ln_tau = jackknife(&escapes, |escapes| {
        let (exposure, rate) =
            escapes.fold((0.0, 0.0), |sums, own| (sums.0 + own.exposure, sums.1 + own.rate));
        Some((exposure / rate).ln())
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
    let pilot = Strategy::pilot(&setup, Options::default(), window_for_nucleation(&setup));
    let interfaces_from_theory = |index: u32| {
        let mut run = FluxRun::new(&setup, Strategy { successes: 40, ..pilot }, stream(index), 0);
        let mut interfaces = 0;
        while run.advance().is_none() {
            interfaces = interfaces.max(run.interfaces_from_theory().unwrap_or(0));
        }
        interfaces
    };
    let runs: Vec<usize> = (0..6).map(interfaces_from_theory).collect();
    assert!(runs.iter().filter(|&&interfaces| interfaces >= 3).count() >= 4, "{runs:?}");
}
