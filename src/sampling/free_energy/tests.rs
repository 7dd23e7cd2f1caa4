use super::*;
use crate::parallel::map_indices;
use crate::sampling::Setup;
use crate::sampling::settings::Allowance;
use crate::sampling::tests::{finish, stream};
use crate::stats::jackknife;
use crate::stats::tests::assert_agree;
use settings::CountLength;

/// In a dilute vapour, N(n) per site is the sum over the shapes of e^(−(2·perimeter − 2n·H_b)/T). Three
/// spins have six shapes, each with a perimeter of 8.
#[test]
fn very_different_options_give_the_exact_free_energy_of_three_spins() {
    let setup = Setup::periodic(0.25, 0.7, 8, 0.5);
    let exact = (16.0 - 6.0 * setup.h_b) / setup.model.temperature() - f64::ln(6.0 * 64.0);
    let brief = Options {
        usual_count: CountLength { round_trips: 16, jumps: 50_000 },
        usual_trial_work: Allowance { fixed: 0.0, each: 0.0 },
        trials_per_configuration: 2,
        ..Options::default()
    };
    let other = Options { tagging_share: 1.0, last_change: 5.0, coarse_widening: 2.0, ..brief };
    for options in [brief, other] {
        let counts = |index: u32| {
            let mut sampler = FreeEnergy::new(&setup, options, stream(u32::MAX), stream(index));
            finish(|| sampler.advance()).unwrap()
        };
        let units: Vec<_> = map_indices(16, counts);
        let free_energy = jackknife(&units, |units| {
            let (untagged, tagged) = units.fold((0.0, 0.0), |sums, unit| {
                let clusters = (-f64::from(unit.free_energies[2])).exp();
                (sums.0 + unit.weight, sums.1 + unit.weight * clusters)
            });
            Some((untagged / tagged).ln())
        });
        let error = free_energy.standard_error().unwrap();
        assert!(error < 0.05, "{free_energy:?}");
        assert_agree(free_energy.value().unwrap(), exact, error);
    }
}
