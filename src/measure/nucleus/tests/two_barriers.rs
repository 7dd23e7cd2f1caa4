//! Which of two barriers is reported, if the units chose the later one.

use super::{Curve, Record};
use crate::sampling::free_energy::counts::ClusterCounts;
use crate::sampling::free_energy::top::Top;
use crate::scan::Scan;
use crate::schedule::unit::{Recorded, Sample};

/// F(n) has tops at 3 and 5 spins, and a dip between them.
fn with_dip(bottom: f32) -> Curve {
    let scan = r#"{"measure": "nucleus", "t": 0.2, "h_b": 0.2, "walls": "periodic", "lattice": {"width": 4, "height": 3}}"#;
    let unit = |index: u32| {
        let noise = 1e-4 * index as f32;
        let counts = ClusterCounts {
            weight: 1.0,
            free_energies: [12.0, 12.0, 14.0, bottom, 12.0, 10.0, -2.0].map(|f| f + noise).into(),
            top: Top { size: 5, ..Top::default() },
            precedes_barrier: false,
            round_trips: 16,
            shots: None,
            fixed_sites: None,
            flux_rate: None,
        };
        Recorded { index, stream_version: 0, record: Record::Counted(counts) }
    };
    let case = &Scan::parse(scan, "test").unwrap().cases[0];
    Curve::new(&Sample::of(case, (0..8).map(unit).collect()))
}

#[test]
fn the_earlier_barrier_is_reported_if_it_is_higher() {
    let curve = with_dip(2.0);
    assert_eq!((curve.n_stable, curve.n_star.value()), (None, Some(3.0)));
    assert!((curve.barrier.value().unwrap() - 14.0).abs() < 0.001, "{:?}", curve.barrier);
}

/// The droplet is nearly always there, so smaller clusters are rare without being hard to form.
#[test]
fn a_high_free_energy_before_a_stable_droplet_is_no_barrier() {
    let curve = with_dip(0.01);
    assert_eq!((curve.n_stable, curve.n_star.value()), (Some(4), Some(5.0)));
}
