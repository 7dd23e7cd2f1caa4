use super::*;
use crate::lattice::engine::tests::MASTER_EQUATION;
use crate::parallel::map_indices;
use crate::sampling::tests::{finish, master_equation_setup, stream};
use crate::stats::crossing;
use crate::stats::tests::assert_agree;

/// The master equation gives these fields. The shorter observation is searched by direct runs.
#[test]
fn both_searches_find_the_master_equations_field() {
    let (row, options) = (MASTER_EQUATION[2], Options { effort: 1e3, ..Options::default() });
    for (observation_mcs, exact, is_direct) in
        [(107_482.71, 0.2410, true), (row.4 * std::f64::consts::LN_2, row.1, false)]
    {
        let setup = Setup { observation_mcs, ..master_equation_setup(row) };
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
}
