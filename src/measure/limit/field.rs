//! From one point's searches to its H_b^max.

use super::Record;
use crate::measure::Stopped;
use crate::sampling::field_search::CRITERIA;
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::threshold_test::ThresholdCounts;
use crate::scan::Case;
use crate::schedule::legacy::AuditVerdict;
use crate::schedule::unit::Sample;
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::{Moments, Response, crossing};

pub struct FieldLimit {
    pub case: Case,
    pub h_b_max: Estimate,
    /// The number of searches that count.
    pub units: usize,
    /// The number of those that made direct runs.
    pub direct_units: usize,
    pub stopped: Stopped,
    pub verdict: AuditVerdict,
    /// For how long the window's bound holds at H_b^max, if it can be used there.
    pub window_mcs: Option<f64>,
    /// The time that leaving the basin takes, as a share of the observation.
    pub transit_share: f64,
    /// The share of the replicas that were past the threshold at the quench.
    pub share_before_quench: f64,
    pub from_threshold: ThresholdCounts,
}

impl Record {
    /// Why the search has nothing to give.
    fn failure(&self) -> Option<Reason> {
        let gave_up = self.findings.probes.is_empty().then_some(Reason::NoFieldFound);
        self.findings.obstacle.map(|obstacle| obstacle.reason()).or(gave_up)
    }

    fn responses(&self) -> Vec<(f64, Response)> {
        self.findings.probes.iter().map(|probe| (probe.h_b, probe.response)).collect()
    }
}

/// Whether more than half nucleate in time at the fields that are `chosen`, if any were probed.
fn most_nucleate(records: &[&Record], chosen: impl Fn(f64) -> bool) -> Option<bool> {
    let shares = records.iter().flat_map(|record| {
        let probes = record.findings.probes.iter().filter(|probe| chosen(probe.h_b));
        probes.map(|probe| match probe.response {
            Response::Outcome(nucleated) => nucleated.into(),
            Response::Rate { ratio, .. } => 1.0 - (-ratio).exp2(),
        })
    });
    Some(Moments::of(shares)).filter(|shares| shares.count > 0).map(|shares| shares.mean >= 0.5)
}

fn field(records: &[&Record], temperature: f64) -> Estimate {
    if records.is_empty() {
        return Estimate::Undetermined(Reason::NoData);
    }
    // A change of T in H_b can take a flip from unlikely to certain, after which η levels off.
    let units: Vec<_> = records.iter().map(|record| record.responses()).collect();
    let fitted = crossing(&units, temperature);
    let [value, low, high] = fitted.parts();
    let at_zero = most_nucleate(records, |h_b| h_b <= CRITERIA.zero_field);
    if low.or(value).is_some_and(|lowest| lowest <= 0.0) {
        let high = high.filter(|_| value.is_some_and(|value| value > 0.0));
        Estimate::from_parts([None, None, high], Reason::BelowZeroField)
    } else if low.is_none() && at_zero == Some(true) {
        Estimate::Undetermined(Reason::BelowZeroField)
    } else if low.is_none()
        && most_nucleate(records, |h_b| h_b >= CRITERIA.high_field) == Some(false)
    {
        Estimate::Undetermined(Reason::AboveHighestField)
    } else {
        fitted
    }
}

impl FieldLimit {
    pub fn new(sample: &Sample<Record>) -> Self {
        let stopped = Stopped::of(sample.records().filter_map(Record::failure));
        let records: Vec<&Record> =
            sample.records().filter(|record| record.failure().is_none()).collect();
        let verdict = AuditVerdict::of(records.iter().filter_map(|record| record.audit.as_ref()));
        let case = sample.case.clone();
        let [immediate, quenched] = [0, 1]
            .map(|k| sample.records().map(|own| f64::from(own.findings.immediate[k])).sum::<f64>());
        let h_b_max = match (stopped.voiding(sample.finished.len()), verdict) {
            (Some(reason), _) => Estimate::Undetermined(reason),
            (_, AuditVerdict::Doubt(_) | AuditVerdict::Hidden) => {
                Estimate::Undetermined(Reason::HiddenChannel)
            }
            (_, AuditVerdict::Clear) => field(&records, case.setup.model.temperature()),
        };
        let window =
            h_b_max.value().and_then(|h_b| window_for_nucleation(&case.setup.at_field(h_b)));
        Self {
            h_b_max,
            units: records.len(),
            direct_units: records.iter().filter(|record| record.findings.is_direct()).count(),
            stopped,
            verdict,
            window_mcs: window.map(|terms| terms.expiry()),
            transit_share: Moments::of(records.iter().map(|record| record.findings.transit_mcs))
                .mean
                / case.setup.observation_mcs,
            from_threshold: records
                .iter()
                .map(|own| own.findings.from_threshold)
                .fold(ThresholdCounts::default(), ThresholdCounts::plus),
            share_before_quench: immediate / quenched.max(1.0),
            case,
        }
    }
}
