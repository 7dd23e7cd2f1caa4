//! The paper's results that our update rule and our thresholds were chosen to match.

use super::{Claim, Kind, Rule};
use crate::measure::kinetics::{FitKind, Statistic};
use crate::paper::evidence::Evidence;
use crate::sampling::first_passage::{RecordedThresholds, ThresholdIndices};
use crate::stats::Moments;
use crate::stats::estimate::{Estimate, Z_95};

/// The first and last densities of the paper's Fig. 11a.
const SNAPSHOTS: [f64; 2] = [0.052, 0.556];

/// The paper has one run, so ours is the range that holds 95% of single runs.
fn crossing(evidence: &Evidence) -> Estimate {
    let recorded = RecordedThresholds::new(&evidence.growing.case.setup);
    let [nucleation, growth] = SNAPSHOTS.map(|density| recorded.index_of_density(density));
    let indices = ThresholdIndices { nucleation, growth };
    let growths = evidence.growing.records().filter_map(|record| record.times(indices).tau_g);
    let times = Moments::of(growths.filter(|time| time.is_event()).map(|time| time.time()));
    Estimate::around(times.mean, Z_95 * times.deviation())
}

pub fn all(evidence: &Evidence) -> Vec<Claim> {
    let b51 = evidence.b51;
    let fit = |kind: FitKind| {
        let of_peaks =
            b51.fits().into_iter().find(|fit| (fit.kind, fit.statistic) == (kind, Statistic::Peak));
        of_peaks.map(|fit| fit.value())
    };
    let ratio = |h_b: f64| b51.times(h_b).map(|point| point.ratio_of_peaks);
    let growth = b51.times(0.034).map(|point| point.tau_g.peak);
    let one_run =
        "MCS from ρ = 0.052 to 0.556 in one run at H_b = 0.034; ours is the range of 95% of runs";
    let update_rule = Claim::new(
        Kind::Calibration,
        "Fig. 11a",
        one_run,
        ("13059", Rule::Stated(0.0)),
        Some(crossing(evidence)),
    )
    .guess("The paper does not state its update rule, and ours may differ.");
    let thresholds = [
        ("Fig. 14a", "τ_G (MCS) at H_b = 0.034", ("1e4", Rule::Rough), growth),
        ("Fig. 16a", "The least τ_G/τ_N; ours at H_b = 0.036", ("0.25", Rule::Rough), ratio(0.036)),
        ("Fig. 16a", "The greatest τ_G/τ_N; ours at H_b = 0.1", ("1", Rule::Rough), ratio(0.1)),
        (
            "Fig. 16b",
            "Slope of ln τ_N against 1/H_b, for H_b > 0.04",
            ("0.111", Rule::Fitted),
            fit(FitKind::LnTauNSlope),
        ),
        ("Fig. 16c", "Exponent of τ_G", ("-1.08", Rule::Stated(0.08)), fit(FitKind::TauGExponent)),
    ]
    .map(|(place, what, printed, ours)| {
        Claim::new(Kind::Calibration, place, what, printed, ours)
            .guess("The paper states neither threshold, and ours may differ.")
    });
    [update_rule].into_iter().chain(thresholds).collect()
}
