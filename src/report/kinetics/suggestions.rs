//! The keys that would make a `kinetics` scan much faster.

use crate::lattice::engine::LANES;
use crate::report::words::digits;
use crate::schedule::Workload;

/// The lanes engine gives the same results, so a smaller gain is worth telling than for another measure.
const LEAST_GAIN_OF_LANES: f64 = 3.0;
const LEAST_GAIN_OF_RATE: f64 = 10.0;
/// Equilibration is then most of the cost.
const LEAST_GAIN_WITHOUT_EQUILIBRATION: f64 = 2.0;

pub fn of(workload: &Workload) -> Vec<String> {
    let [lanes, rate, unequilibrated] =
        ["engine", "measure", "equilibration_mcs"].map(|key| workload.gain_by(key));
    let mut sentences = Vec::new();
    if lanes >= LEAST_GAIN_OF_LANES {
        sentences.push(format!(
            "In a new folder, --engine lanes would be about {} times as fast. It runs {LANES} replicas at once, which share the order of their sites.",
            digits(lanes, 1)
        ));
    }
    if rate >= LEAST_GAIN_OF_RATE {
        sentences.push(format!(
            "If you need only the mean lifetime, \"measure\": \"rate\" would be about {} times as fast.",
            digits(rate, 1)
        ));
    }
    if unequilibrated >= LEAST_GAIN_WITHOUT_EQUILIBRATION {
        sentences.push(format!(
            "Equilibration takes about {:.0}% of the time. If the lattice settles sooner at H_b = 0, lower \"equilibration_mcs\"; a vapour with no droplet needs only about 100 MCS.",
            (100.0 * (1.0 - unequilibrated.recip())).min(99.0)
        ));
    }
    sentences
}
