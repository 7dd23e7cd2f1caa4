mod blind_spots;
mod free_energy;
mod top;
mod two_barriers;

use super::*;
use crate::scan::Scan;
use crate::schedule::unit::tests::{run, run_with_saves};

fn measured(keys: &str) -> Curve {
    Curve::new(&run::<Nucleus>(&format!(r#"{{"measure": "nucleus", "replicas": 12, {keys}}}"#)))
}

#[test]
fn a_unit_resumes_from_any_step() {
    let scan = r#"{"measure": "nucleus", "t": 0.4, "b": 5, "h_b": 0.25, "lattice": {"width": 20, "height": 14}, "thresholds": {"nucleation": 0.4}}"#;
    let case = &Scan::parse(scan, "test").unwrap().cases[0];
    let undisturbed = run_with_saves::<Nucleus>(case, |_| false);
    assert!(undisturbed.contains("variances"));
    assert!(run_with_saves::<Nucleus>(case, |step| step < 100 || step % 37 == 0) == undisturbed);
}
