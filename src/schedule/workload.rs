//! How long a plan's units will take: measured where some are done, and timed for a moment elsewhere.

use super::memory::threads_that_fit;
use super::unit::{Forecast, Measure};
use super::{StopRequest, UnitId};
use crate::scan::Scan;
use std::time::{Duration, Instant};

/// Gives the seconds of timing, in place of the usual ones.
const VARIABLE: &str = "ENSEMBLE_FORECAST_SECONDS";
const USUAL_DURATION: Duration = Duration::from_secs(4);
const MOST_SECONDS: f64 = 86_400.0;
/// In a scan with more cases than this, neighbours share a timing.
const MOST_TIMED_CASES: usize = 12;
/// So many finished units say as much of their case as a timing would.
const TELLING_UNITS: u32 = 3;

/// How long the cases of a scan may be timed.
#[derive(Clone, Copy)]
pub struct TimingLimits {
    /// In all, on the wall clock.
    pub duration: Duration,
    pub threads: usize,
    /// For each case.
    pub units: u32,
}

impl TimingLimits {
    /// For a command whose purpose is the forecast.
    pub fn of_forecast(threads: usize) -> Self {
        let asked = std::env::var(VARIABLE).ok().and_then(|text| text.trim().parse().ok());
        let duration = asked
            .and_then(|seconds: f64| Duration::try_from_secs_f64(seconds.min(MOST_SECONDS)).ok());
        Self { duration: duration.unwrap_or(USUAL_DURATION), threads, units: 8 }
    }
}

#[derive(Clone)]
struct CaseLoad {
    /// With a guess at those of later rounds.
    left: u32,
    /// The units that have finished, and their seconds.
    finished: (u32, f64),
    forecast: Option<Forecast>,
}

pub struct Workload {
    cases: Vec<CaseLoad>,
    /// When its units began to run.
    began: Option<Instant>,
}

/// The time that some units will take on one core.
#[derive(Clone, Copy, Default)]
pub struct TimeLeft {
    pub seconds: f64,
    pub is_lower_bound: bool,
}

/// Gives each case its turns, until all have had enough or the time is up.
fn time_in_turns<M: Measure>(
    scan: &Scan,
    cases: &[usize],
    most_units: u32,
    is_over: &dyn Fn() -> bool,
) -> Vec<Forecast> {
    let mut timings = Vec::from_iter(
        cases
            .iter()
            .map(|&case| (M::timing(&scan.cases[case], scan.budget.first_round), Duration::ZERO)),
    );
    while !is_over() {
        let wanting = timings.iter_mut().filter(|(timing, _)| timing.units_ended() < most_units);
        let Some((timing, spent)) = wanting.min_by_key(|(_, spent)| *spent) else { break };
        let started = Instant::now();
        timing.advance();
        *spent += started.elapsed();
    }
    timings.iter().map(|(timing, _)| timing.forecast()).collect()
}

impl Workload {
    /// For each case: the units that are left, and the count and the seconds of those that have finished.
    pub(super) fn new(cases: impl Iterator<Item = (u32, (u32, f64))>) -> Self {
        let cases = cases.map(|(left, finished)| CaseLoad { left, finished, forecast: None });
        Self { cases: cases.collect(), began: None }
    }

    /// Times the cases of which too few units have finished.
    pub fn forecast<M: Measure>(&mut self, scan: &Scan, limits: TimingLimits, stop: &StopRequest) {
        let is_wanting = |&case: &usize| {
            self.cases[case].left > 0 && self.cases[case].finished.0 < TELLING_UNITS
        };
        let wanting = Vec::from_iter((0..self.cases.len()).filter(is_wanting));
        // A timing holds up to two lattices, and all are held at once.
        let most = threads_that_fit::<M>(scan)
            .map_or(0, |fitting| (fitting / 2).clamp(1, MOST_TIMED_CASES));
        if wanting.is_empty() || most == 0 || limits.duration.is_zero() {
            return;
        }
        let groups = Vec::from_iter(wanting.chunks(wanting.len().div_ceil(most)));
        let (threads, deadline) =
            (limits.threads.clamp(1, groups.len()), Instant::now() + limits.duration);
        let is_over = || Instant::now() >= deadline || stop.is_due(Instant::now());
        let share = |thread: usize| groups.iter().skip(thread).step_by(threads);
        let time_share = |thread: usize| {
            let middles = Vec::from_iter(share(thread).map(|group| group[group.len() / 2]));
            time_in_turns::<M>(scan, &middles, limits.units, &is_over)
        };
        std::thread::scope(|scope| {
            let running =
                Vec::from_iter((0..threads).map(|thread| scope.spawn(move || time_share(thread))));
            for (thread, running) in running.into_iter().enumerate() {
                let forecasts =
                    running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                for (group, forecast) in share(thread).zip(forecasts) {
                    group
                        .iter()
                        .for_each(|&case| self.cases[case].forecast = Some(forecast.clone()));
                }
            }
        });
    }

    pub(super) fn begin(&mut self) {
        self.began = Some(Instant::now());
    }

    pub(super) fn record(&mut self, unit: UnitId, seconds: f64) {
        let CaseLoad { left, finished: (count, spent), .. } = &mut self.cases[unit.case];
        (*left, *count, *spent) = (*left - 1, *count + 1, *spent + seconds);
    }

    /// For one unit of each case.
    pub fn unit_times(&self) -> Vec<TimeLeft> {
        let (count, spent) = self.cases.iter().fold((0.0, 0.0), |sums, own| {
            (sums.0 + f64::from(own.finished.0), sums.1 + own.finished.1)
        });
        // With nothing else to go by, the units that are running have taken all of the time so far.
        let fallback = match count > 0.0 {
            true => TimeLeft { seconds: spent / count, is_lower_bound: false },
            false => TimeLeft {
                seconds: self.began.map_or(0.0, |began| began.elapsed().as_secs_f64()),
                is_lower_bound: true,
            },
        };
        let of_case = |own: &CaseLoad| match (own.finished, &own.forecast) {
            ((0, _), None) => fallback,
            ((0, _), Some(forecast)) => TimeLeft {
                seconds: forecast.unit_seconds
                    + forecast.pilot_seconds / f64::from(own.left.max(1)),
                is_lower_bound: forecast.is_lower_bound,
            },
            ((count, spent), forecast) => {
                let further =
                    forecast.as_ref().filter(|own| !own.is_lower_bound).map(|own| own.unit_seconds);
                let seconds = further
                    .map_or(spent / f64::from(count), |own| (spent + own) / f64::from(count + 1));
                TimeLeft { seconds, is_lower_bound: false }
            }
        };
        self.cases.iter().map(of_case).collect()
    }

    /// For each case.
    pub fn times_left(&self) -> Vec<TimeLeft> {
        let whole = |(unit, own): (TimeLeft, &CaseLoad)| TimeLeft {
            seconds: unit.seconds * f64::from(own.left),
            is_lower_bound: unit.is_lower_bound && own.left > 0,
        };
        self.unit_times().into_iter().zip(&self.cases).map(whole).collect()
    }

    pub fn time_left(&self) -> TimeLeft {
        self.times_left().into_iter().fold(TimeLeft::default(), |sum, own| TimeLeft {
            seconds: sum.seconds + own.seconds,
            is_lower_bound: sum.is_lower_bound || own.is_lower_bound,
        })
    }

    /// How many times as fast the timed cases would be, if this scan key were changed wherever that helps.
    pub fn gain_by(&self, key: &str) -> f64 {
        let (mut present, mut changed) = (0.0, 0.0);
        for (left, forecast) in
            self.cases.iter().filter_map(|own| Some((f64::from(own.left), own.forecast.as_ref()?)))
        {
            let alternative = forecast.alternatives.iter().find(|(own, _)| *own == key);
            present += left * forecast.unit_seconds;
            changed += left * alternative.map_or(forecast.unit_seconds, |&(_, seconds)| seconds);
        }
        if changed > 0.0 { present / changed } else { 1.0 }
    }

    pub fn units_left_in(&self, case: usize) -> u32 {
        self.cases[case].left
    }

    pub fn units_left(&self) -> u64 {
        self.cases.iter().map(|own| u64::from(own.left)).sum()
    }
}
