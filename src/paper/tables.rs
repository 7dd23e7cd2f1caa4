//! Tables I and II beside the paper's, row by row.

use super::evidence::Evidence;
use crate::measure::limit::FieldLimit;
use crate::report::limit::theta_min;
use crate::report::table::{Exact, Table, row};
use crate::report::words::{NOTHING, interval};

/// The paper's Table I, at b = 51: t, H_b^max, its error, and θ_min in degrees.
const TABLE_I: [(f64, f64, f64, f64); 10] = [
    (0.3, 0.0354, 0.0002, 69.5),
    (0.325, 0.0350, 0.0002, 69.8),
    (0.35, 0.0339, 0.0002, 67.5),
    (0.375, 0.0334, 0.0002, 70.4),
    (0.3875, 0.0326, 0.0002, 66.1),
    (0.4, 0.0330, 0.0002, 70.0),
    (0.425, 0.0315, 0.0002, 66.2),
    (0.43, 0.0308, 0.0002, 64.0),
    (0.44, 0.0304, 0.0002, 63.8),
    (0.445, 0.0302, 0.0002, 63.6),
];

/// The paper's Table II, at t = 0.4: the same, by b.
pub const TABLE_II: [(f64, f64, f64, f64); 10] = [
    (13.0, 0.110, 0.005, 52.7),
    (17.0, 0.088, 0.003, 55.8),
    (21.0, 0.075, 0.003, 61.1),
    (25.0, 0.062, 0.002, 59.5),
    (31.0, 0.051, 0.002, 61.5),
    (39.0, 0.040, 0.002, 60.1),
    (45.0, 0.036, 0.002, 64.2),
    (51.0, 0.033, 0.002, 70.0),
    (75.0, 0.023, 0.002, 73.5),
    (101.0, 0.017, 0.002, 72.7),
];

pub fn both(evidence: &Evidence) -> [Table; 2] {
    [
        beside("Table I, at b = 51", "t", &TABLE_I, &evidence.table1.points),
        beside("Table II, at t = 0.4", "b", &TABLE_II, &evidence.table2.points),
    ]
}

fn beside(title: &str, key: &str, theirs: &[(f64, f64, f64, f64)], ours: &[FieldLimit]) -> Table {
    let mut table = Table::new(
        title,
        &format!("{key} | H_b^max, paper | ours | difference | agrees | θ_min (°), paper | ours"),
    );
    for (&(key, field, error, angle), limit) in theirs.iter().zip(ours) {
        let difference = limit
            .h_b_max
            .value()
            .map_or(NOTHING.into(), |value| format!("{:+.1}%", 100.0 * (value / field - 1.0)));
        let agrees = super::claims::overlap(limit.h_b_max, field, error);
        let printed = format!("{field:.*} ± {error}", if error < 1e-3 { 4 } else { 3 });
        row!(
            table,
            Exact(key),
            printed,
            interval(limit.h_b_max),
            difference,
            if agrees { "yes" } else { "no" },
            format!("{angle:.1}"),
            interval(theta_min(limit))
        );
    }
    table
}
