//! From one point's records to the distributions of τ_N and τ_G.

use super::bound::{is_unsettled, lifetime_bound};
use super::relapse::Relapse;
use super::{Ladder, Record, Rungs};
use crate::estimate::{Estimate, Reason, Z_95};
use crate::measure::{Finished, Sample};
use crate::model::Point;
use crate::stats::{Moments, Observation, Survival, Tail, peak, tail};

/// The share of τ_G that rounding may take.
const ROUNDING_ALLOWED: f64 = 1e-3;

/// One replica's two times. A replica that never nucleated has no time of growth.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub tau_n: Observation,
    pub tau_g: Option<Observation>,
}

impl Record {
    pub fn passage(&self, rung: usize) -> Observation {
        self.passages
            .get(rung)
            .map_or(Observation::Censored(self.watched), |&time| Observation::Event(time))
    }

    pub fn times(&self, rungs: Rungs) -> Times {
        let tau_n = self.passage(rungs.nucleation);
        let tau_g = tau_n.is_event().then(|| {
            let end = self.passage(rungs.growth);
            let time = self.gaps.as_ref().map_or(end.time() - tau_n.time(), |gaps| {
                gaps.iter()
                    .take(rungs.growth)
                    .skip(rungs.nucleation)
                    .fold(0.0, |sum, gap| sum + gap)
            });
            if end.is_event() { Observation::Event(time) } else { Observation::Censored(time) }
        });
        Times { tau_n, tau_g }
    }

    /// Whether τ_G is the difference of two times too long to give it, as in format 1 it can be.
    pub fn has_rounded_growth(&self, rungs: Rungs) -> bool {
        let Times { tau_n, tau_g } = self.times(rungs);
        let resolution = f64::EPSILON * tau_n.time();
        self.gaps.is_none()
            && rungs.growth > rungs.nucleation
            && tau_g.is_some_and(|tau_g| resolution > ROUNDING_ALLOWED * tau_g.time().max(1.0))
    }
}

impl Sample<Record> {
    /// Only replicas that passed the scan's own nucleation rung were watched beyond `observation_mcs`,
    /// and they are no fair sample for any other rung. So unless all passed it, all end there.
    pub fn watched_alike(&self, own_rung: usize, observation_mcs: f64) -> Self {
        let mut sample = self.clone();
        if self.records().any(|record| record.passages.len() <= own_rung) {
            for Finished { record, .. } in sample.finished.iter_mut().chain(&mut sample.in_flight) {
                record.passages.retain(|&time| time <= observation_mcs);
                if record.watched > observation_mcs {
                    record.watched = observation_mcs;
                    let last = record.passages.len().checked_sub(1);
                    if let Some((gaps, last)) = record.gaps.as_mut().zip(last) {
                        *gaps = [&gaps[..last], &[observation_mcs - record.passages[last]]]
                            .concat()
                            .into();
                    }
                }
            }
        }
        sample
    }

    /// The distribution of whatever time `read` takes from a record.
    ///
    /// Finished replicas are the quick ones, and how far the others have come depends on their
    /// fate too. So all are censored at the one time that every started replica has reached.
    pub fn survival(&self, read: impl Fn(&Record) -> Option<Observation>) -> Survival {
        let unresolved = self
            .in_flight
            .iter()
            .filter_map(|unit| read(&unit.record))
            .filter(|seen| !seen.is_event());
        let horizon = unresolved.map(Observation::time).fold(f64::INFINITY, f64::min);
        let started = self.finished.iter().chain(&self.in_flight);
        Survival::new(started.filter_map(|unit| read(&unit.record)).map(|seen| seen.until(horizon)))
    }
}

pub struct Distribution {
    pub survival: Survival,
    pub mean: Estimate,
    pub median: Estimate,
    pub peak: Estimate,
}

impl Distribution {
    fn new(survival: Survival) -> Self {
        Self { mean: survival.mean(), median: survival.median(), peak: peak(&survival), survival }
    }

    fn withheld(reason: Reason) -> Self {
        let none = Estimate::Undetermined(reason);
        Self { survival: Survival::new([]), mean: none, median: none, peak: none }
    }
}

pub struct PointEstimates {
    pub point: Point,
    pub tau_n: Distribution,
    pub tau_g: Distribution,
    /// Replicas that reached the growth threshold.
    pub grown: usize,
    /// Whether replicas that fall back may raise the mean τ_G by more than its noise.
    pub may_relapse: bool,
    pub tail: Tail,
    /// τ_G/τ_N, of the peaks and of the means.
    pub ratio_of_peaks: Estimate,
    pub ratio_of_means: Estimate,
    /// The mean first passage to each rung of the ladder.
    pub passages: Vec<Estimate>,
}

impl PointEstimates {
    pub fn new(sample: &Sample<Record>, ladder: &Ladder, rungs: Rungs) -> Self {
        let mut tau_n =
            Distribution::new(sample.survival(|record| Some(record.times(rungs).tau_n)));
        let growth = sample.survival(|record| record.times(rungs).tau_g);
        let grown = growth.events().count();
        let mut tau_g = if sample.records().any(|record| record.has_rounded_growth(rungs)) {
            Distribution::withheld(Reason::ClockRanOut)
        } else if growth.replicas() == 0 && tau_n.survival.replicas() > 0 {
            Distribution::withheld(Reason::NoEvent)
        } else {
            Distribution::new(growth)
        };
        let relapse = Relapse::new(sample, ladder, rungs, &tau_n.survival);
        let may_relapse = relapse.is_notable_beside(tau_g.mean);
        let ratio_of_means = ratio_of_means(sample, rungs, tau_g.mean.over(tau_n.mean));
        tau_g.mean = relapse.widen(tau_g.mean);
        let mut tail = tail(&tau_n.survival);
        if 2 * tau_n.survival.events().count() < tau_n.survival.replicas() {
            if matches!(tail.tau.reason(), Some(Reason::NoEvent | Reason::FewEvents)) {
                tail.tau = lifetime_bound(sample, rungs, &tau_n.survival);
            } else if is_unsettled(sample, rungs, &tau_n.survival) {
                let unsettled = Estimate::Undetermined(Reason::StillRising);
                tail = Tail::unfitted(unsettled);
                if tau_n.peak.high().is_some() {
                    tau_n.peak = unsettled;
                }
            }
        }
        Self {
            point: sample.point,
            tail,
            ratio_of_peaks: tau_g.peak.over(tau_n.peak),
            ratio_of_means: relapse.in_units_of(tau_n.mean).widen(ratio_of_means),
            passages: (0..ladder.densities.len())
                .map(|rung| sample.survival(|record| Some(record.passage(rung))).mean())
                .collect(),
            tau_n,
            tau_g,
            grown,
            may_relapse,
        }
    }
}

/// Both times come from the same replicas, so a complete sample's interval takes them in pairs.
fn ratio_of_means(sample: &Sample<Record>, rungs: Rungs, unpaired: Estimate) -> Estimate {
    let Some(ratio) =
        unpaired.value().filter(|_| sample.in_flight.is_empty() && sample.finished.len() >= 30)
    else {
        return unpaired;
    };
    let pairs = || {
        sample
            .records()
            .map(|record| record.times(rungs))
            .map(|times| (times.tau_n.time(), times.tau_g.map_or(0.0, Observation::time)))
    };
    let error = Moments::of(pairs().map(|(n, g)| g / ratio - n)).standard_error()
        / Moments::of(pairs().map(|(n, _)| n)).mean;
    Estimate::around(ratio.ln(), Z_95 * error).map(f64::exp)
}
