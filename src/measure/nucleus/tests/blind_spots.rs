//! Systems in which the largest cluster, or the whole lattice's barrier, tells too little.

use super::*;
use crate::stats::estimate::Reason;
use crate::stats::tests::assert_estimates_agree;

#[test]
#[ignore = "slow; CI runs it"]
fn a_sealed_pore_that_is_always_full_changes_nothing() {
    let with = |pore: &str, spins: u32| {
        measured(&format!(
            r#""t": 0.55, "h_b": 0.4, "walls": "periodic", "lattice": {{"width": 14, "height": 20}},
            "substrate": [{{"y": 12, "height": 8, "site": "down"}}{pore}], "thresholds": {{"nucleation_spins": {spins}}}"#
        ))
    };
    let beside = with(r#", {"y": 13, "width": 6, "height": 6, "site": "free", "field": 3}"#, 128);
    let alone = with("", 92);
    assert_eq!((beside.fixed_sites, alone.fixed_sites), (36, 0));
    assert_estimates_agree(beside.free_energy_star, alone.free_energy_star);
    assert_estimates_agree(beside.classical.ln_tau, alone.classical.ln_tau);
}

/// Direct runs give ln τ = 16.03 ± 0.09, and the first layer alone 13.3.
#[test]
#[ignore = "slow; CI runs it"]
fn the_first_layers_lifetime_is_not_given_for_that_of_two() {
    let curve = measured(
        r#""walls": "periodic", "equilibration_mcs": 0, "temperature": 0.6, "h_b": 0.8,
        "lattice": {"width": 6, "height": 4, "depth": 6}, "thresholds": {"nucleation": 0.6},
        "substrate": [{"height": 1, "site": "absent"}, {"y": 1, "height": 1, "field": 1.2}, {"y": 3, "height": 1, "field": -1}]"#,
    );
    match curve.classical.ln_tau.value() {
        Some(ln_tau) => assert!((ln_tau - 16.03).abs() < 1.0, "{ln_tau}"),
        None => assert!(curve.is_contradicted || curve.precedes_barrier),
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn the_barrier_per_site_does_not_depend_on_the_lattice() {
    let [small, large] = [24, 128].map(|side| {
        let lattice = format!(r#""lattice": {{"width": {side}, "height": {side}}}"#);
        measured(&format!(
            r#""walls": "periodic", "temperature": 1.5, "h_b": 0.2, {lattice}, "thresholds": {{"nucleation": 0.5}}"#
        ))
    });
    assert_estimates_agree(small.barrier_per_site, large.barrier_per_site);
    assert_estimates_agree(small.n_star, large.n_star);
}

#[test]
fn a_field_that_turns_every_spin_has_no_barrier() {
    let curve = measured(
        r#""walls": "periodic", "t": 0.1, "h_b": 100, "lattice": {"width": 16, "height": 16}"#,
    );
    assert_eq!(curve.barrier.reason(), Some(Reason::NoBarrier));
}
