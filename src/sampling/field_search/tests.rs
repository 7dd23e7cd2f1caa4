use super::*;
use crate::lattice::engine::tests::MASTER_EQUATION;
use crate::parallel::map_indices;
use crate::sampling::tests::{finish, master_equation_setup, stream};
use crate::stats::crossing;
use crate::stats::tests::assert_agree;

fn assert_finds(exact: f64, observation_mcs: f64, options: Options, is_direct: bool) {
    let setup = Setup { observation_mcs, ..master_equation_setup(MASTER_EQUATION[2]) };
    let probes = |index: u32| {
        let mut search = FieldSearch::new(&setup, options, stream(index), index);
        let findings = finish(|| search.advance());
        assert_eq!(findings.is_direct(), is_direct);
        findings.probes.iter().map(|probe| (probe.h_b, probe.response)).collect()
    };
    let searches: Vec<_> = map_indices(120, probes);
    let field = crossing(&searches, setup.model.temperature());
    let error = field.standard_error().unwrap();
    assert!(error < 0.004, "{field:?}");
    assert_agree(field.value().unwrap(), exact, error);
}

#[test]
fn direct_runs_find_the_master_equations_field() {
    assert_finds(0.2410, 107_482.71, Options::default(), true);
}

/// The lifetime is exponential, so its median is ln 2 of its mean.
#[test]
#[ignore = "slow; CI runs it"]
fn rates_find_the_master_equations_field_with_little_effort() {
    let (_, h_b, _, _, mean, _) = MASTER_EQUATION[2];
    let options = Options { effort: 1e3, ..Options::default() };
    assert_finds(h_b, mean * std::f64::consts::LN_2, options, false);
}
