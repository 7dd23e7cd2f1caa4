//! From one point's runs to its mean lifetime.

use super::Record;
use super::transit::{from_quickest_replica, transit_sums};
use super::working::Working;
use crate::measure::per_site::rate_per_site_of_runs;
use crate::measure::stopped::Stopped;
use crate::sampling::forward_flux::{CRITERIA, Obstacle, PooledRuns, RunFindings};
use crate::sampling::replica::window_for_nucleation;
use crate::scan::Case;
use crate::schedule::legacy::AuditVerdict;
use crate::schedule::legacy::rows::{self, RowRun};
use crate::schedule::unit::{Recorded, Sample};
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::{Replicates, proportion};

pub struct Lifetime {
    pub case: Case,
    pub ln_tau: Estimate,
    pub rate_per_site: Estimate,
    /// The number of units that count.
    pub units: usize,
    /// The number of those that sampled the way out of a basin. The others saw only direct escapes.
    pub sampled: usize,
    /// The number that made direct runs, and the replicas of those.
    pub direct_units: usize,
    pub direct_replicas: u64,
    pub stopped: Stopped,
    pub verdict: AuditVerdict,
    /// For how long the window's bound holds, if a unit used the window.
    pub window_mcs: Option<f64>,
    /// The share of the replicas that were past the threshold at the quench.
    pub share_before_quench: Estimate,
    pub working: Working,
}

fn share_before_quench(records: &[&Record]) -> Estimate {
    let known = || records.iter().filter_map(|record| Some((record.immediate?, record.replicas)));
    let (immediate, replicas) = known().fold((0, 0), |sums, own| (sums.0 + own.0, sums.1 + own.1));
    let reason = if records.is_empty() { Reason::NoData } else { Reason::NotRecorded };
    proportion(immediate as usize, replicas as usize).explaining(Reason::NoData, reason)
}

impl Lifetime {
    pub fn new(sample: &Sample<Record>) -> Self {
        Self::estimated(sample, true)
    }

    pub(super) fn without_working(sample: &Sample<Record>) -> Self {
        Self::estimated(sample, false)
    }

    fn estimated(sample: &Sample<Record>, with_working: bool) -> Self {
        let stopped = Stopped::of(
            sample.records().filter_map(|record| record.obstacle).map(Obstacle::reason),
        );
        let units: Vec<&Recorded<Record>> =
            sample.finished.iter().filter(|unit| unit.record.obstacle.is_none()).collect();
        let records: Vec<&Record> = units.iter().map(|unit| &unit.record).collect();
        let sampled = records.iter().filter(|record| record.is_sampled()).count();
        let verdict = AuditVerdict::of(records.iter().filter_map(|record| record.audit.as_ref()));
        // A record that does not say whether it used the window may have done so.
        let uses_window = |record: &&Record| record.choices.is_none_or(|choices| choices.window);
        let window_mcs = window_for_nucleation(&sample.case.setup)
            .filter(|_| records.iter().any(uses_window))
            .map(|terms| terms.expiry());

        let runs: Vec<RunFindings> = records.iter().map(|record| record.findings()).collect();
        let pooled = PooledRuns::new(&runs, &sample.case.setup.model);
        let rows =
            RowRun::sorted_into_basins(records.iter().map(|record| record.as_row()).collect());
        let transits = Vec::from_iter(records.iter().map(|record| transit_sums(record)));
        // The mean lifetime, and the mean transit.
        let times = Replicates::of(&Vec::from_iter(0..runs.len()), |chosen| {
            let chosen: Vec<usize> = chosen.copied().collect();
            let sum = |value: fn(&RunFindings) -> f64| {
                chosen.iter().map(|&run| value(&runs[run])).sum::<f64>()
            };
            let from_basins =
                pooled.total_mcs(&chosen) + rows::total_mcs(chosen.iter().map(|&run| &rows[run]));
            let [weight, transit] =
                [0, 1].map(|k| chosen.iter().map(|&run| transits[run][k]).sum::<f64>());
            (
                (sum(|run| run.direct_mcs) + from_basins) / sum(|run| run.replicas.into()),
                transit / weight,
            )
        });
        let mut ln_tau = times.estimate(|(lifetime, _)| Some(lifetime.ln()));
        if sampled > 0 {
            ln_tau = ln_tau.explaining(Reason::OutOfRange, Reason::NoEscape);
        }
        // The window of a direct run opens when it expires.
        let direct = || records.iter().filter(|record| record.is_direct());
        let outlasts = |mcs: f64| {
            ln_tau.value().is_some_and(|value| value > (CRITERIA.most_window_expiries * mcs).ln())
        };
        let refusal = stopped
            .voiding(sample.finished.len())
            .or((verdict == AuditVerdict::Hidden).then_some(Reason::HiddenChannel))
            .or(rows::refusal(&rows))
            .or(pooled.is_undersampled().then_some(Reason::ManyRoutes))
            .or(window_mcs
                .filter(|_| direct().count() < records.len())
                .is_some_and(outlasts)
                .then_some(Reason::OutlastsWindow));
        let with_doubt = |ln_time: Estimate| match (verdict, ln_time) {
            (AuditVerdict::Doubt(missed), Estimate::Interval { value, low, high }) => {
                Estimate::new(value, low - missed.ln_1p(), high)
            }
            _ => ln_time,
        };
        ln_tau = refusal.map_or(with_doubt(ln_tau), Estimate::Undetermined);
        let working = match ln_tau.reason().filter(|_| ln_tau.value().is_none()) {
            Some(reason) => Working::withheld(reason),
            None if !with_working => Working::withheld(Reason::NoData),
            None if records.iter().any(|record| record.has_row()) => {
                Working { steps: rows::summaries(&rows), ..Working::withheld(Reason::NotRecorded) }
            }
            None => Working::new(&units, ln_tau, &sample.case.setup.model),
        };
        let ln_wait = match ln_tau.reason().filter(|_| ln_tau.value().is_none()) {
            Some(reason) => Estimate::Undetermined(reason),
            None if times.whole.1 >= times.whole.0 => Estimate::Undetermined(Reason::MostlyGrowth),
            None => times
                .estimate(|(lifetime, transit)| Some((lifetime - transit).ln()))
                .explaining(Reason::OutOfRange, Reason::NeverSettled),
        };
        let (ln_wait, transit) =
            from_quickest_replica(&records, ln_tau).unwrap_or((with_doubt(ln_wait), times.whole.1));
        Self {
            case: sample.case.clone(),
            rate_per_site: rate_per_site_of_runs(
                &sample.case.setup,
                ln_wait.map(f64::exp),
                Some(transit),
                working.is_before_barrier,
            ),
            ln_tau,
            units: records.len(),
            sampled,
            direct_units: direct().count(),
            direct_replicas: direct().map(|record| u64::from(record.replicas)).sum(),
            stopped,
            verdict,
            window_mcs,
            share_before_quench: share_before_quench(&records),
            working,
        }
    }
}
