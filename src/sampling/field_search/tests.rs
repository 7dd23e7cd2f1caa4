use super::*;
use crate::lattice::engine::tests::MASTER_EQUATION;
use crate::parallel::map_indices;
use crate::sampling::tests::{finish, master_equation_setup, stream};
use crate::stats::crossing;
use crate::stats::tests::assert_agree;

/// The master equation gives 0.2410 for this observation, which is on the side of direct runs by default.
#[test]
fn both_searches_find_the_master_equations_field() {
    let setup = Setup { observation_mcs: 107_482.71, ..master_equation_setup(MASTER_EQUATION[2]) };
    let by_rates =
        Options { shortest_observation_for_rates: 0.0, effort: 1e3, ..Options::default() };
    for (options, is_direct) in [(Options::default(), true), (by_rates, false)] {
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
        assert_agree(field.value().unwrap(), 0.2410, error);
    }
}
