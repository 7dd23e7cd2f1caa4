//! Tests of the paper's waiting times (Section V). These are long beside the growth to our
//! threshold, so they hardly depend on it.

use super::{Claim, Kind, Rule};
use crate::paper::evidence::Evidence;
use crate::stats::proportion;

/// The runs at H_b = 0.03 in the paper's Fig. 14.
const QUIET_RUNS: usize = 386;

pub fn all(evidence: &Evidence) -> Vec<Claim> {
    let Evidence { b51, b25, growth, .. } = evidence;
    let nucleated = growth.times(0.03).map(|point| {
        proportion(point.tau_n.survival.events().count(), point.tau_n.survival.replicas())
    });
    let quiet = "Share that nucleated within 1e6 MCS, at b = 51, H_b = 0.03";
    let onset = "τ_N (MCS) at b = 51, H_b = 0.034; ours is the peak";
    let peak = b51.times(0.034).map(|point| point.tau_n.peak);
    let mut claims = vec![
        Claim::new(Kind::Test, "Fig. 14a", quiet, ("0", Rule::Counted(QUIET_RUNS)), nucleated),
        Claim::new(Kind::Test, "Fig. 14a", onset, ("4e4", Rule::Rough), peak)
            .guess("The paper reads it off the mean density by eye, which need not give the peak."),
    ];
    for (place, run, b, h_b, printed) in [
        ("Fig. 17a", b51, 51, 0.034, "3.36e5"),
        ("Fig. 17b", b25, 25, 0.065, "7.78e5"),
        ("Fig. 17b", b25, 25, 0.0675, "8.40e4"),
    ] {
        let what = format!("Time constant (MCS) of the tail at b = {b}, H_b = {h_b}");
        let ours = run.times(h_b).map(|point| point.tail.tau);
        claims.push(Claim::new(Kind::Test, place, what, (printed, Rule::Fitted), ours).guess(
            "The methods differ: the paper fits a line to a logarithmic histogram, and we maximise the likelihood. It gives neither its bins nor an error, so we could not test this.",
        ));
    }
    claims
}
