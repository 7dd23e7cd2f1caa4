//! What a run says as it starts.

use super::Event;
use super::event::Listener;
use crate::lattice::engine::Instructions;
use crate::report::words::{self, counted};
use crate::report::{Place, Reportable, Warning, Warnings};
use crate::scan::Scan;
use crate::schedule::{Checkpoints, Plan, Restart, Tally, UnitId, Workload};

const UNITS_NAMED: usize = 5;
/// The report repeats the warnings about settings, but after this many seconds that is far off.
const LONG_RUN: f64 = 60.0;
/// A quicker one, in seconds, has no need of a faster engine.
const NOTICEABLE_RUN: f64 = 3.0;

#[derive(Debug, thiserror::Error)]
#[error("All replicas run afresh, because {}. An earlier release's random numbers cannot be continued, and drawing only those again would favour short times. The old records stay in the journal.", match .0 {
    Restart::WatchedLonger => "the censored ones must be watched for longer",
    Restart::HalfDone => "many were left half done",
})]
struct Afresh(Restart);

impl Warning for Afresh {}

pub fn restart_warnings(scan: &Scan, restarts: &[(usize, Restart)]) -> Vec<String> {
    let mut warnings = Warnings::default();
    for &(case, cause) in restarts {
        warnings.add_at(&Place::of(&scan.cases[case]), Afresh(cause));
    }
    warnings.sentences(&scan.axes)
}

pub fn damage_warnings(tally: &Tally) -> Vec<String> {
    let warning = |(path, count): (&std::path::Path, usize)| {
        format!(
            "{} has {}; every intact record in it is kept.",
            path.display(),
            counted(count as u64, "damaged line")
        )
    };
    tally.damage().map(warning).collect()
}

pub fn announce<M: Reportable>(
    scan: &Scan,
    tally: &Tally,
    checkpoints: &Checkpoints,
    plan: &Plan,
    tell: &mut Listener,
) {
    let count =
        |is: &dyn Fn(UnitId) -> bool| plan.units.iter().filter(|&&unit| is(unit)).count() as u64;
    if let invalid @ 1.. = count(&|unit| tally.is_invalid(unit)) {
        let units = counted(invalid, "unit");
        tell(Event::Note(&format!(
            "This redoes {units} whose records are invalid, because of a fault in an earlier release."
        )));
    }
    if let censored @ 1.. = count(&|unit| tally.was_cut_short(unit)) {
        let replicas = counted(censored, "censored replica");
        tell(Event::Note(&format!(
            "This watches {replicas} for longer, and keeps the finished ones."
        )));
    }

    if plan.workload.time_left().seconds > NOTICEABLE_RUN {
        M::suggestions(&plan.workload).iter().for_each(|sentence| tell(Event::Note(sentence)));
    }

    let mut warnings = damage_warnings(tally);
    if !warnings.is_empty() {
        let names = plan.units.iter().map(|unit| {
            format!(
                "replica {} at {}",
                unit.index,
                Place::of(&scan.cases[unit.case]).text(&scan.axes)
            )
        });
        let names = words::listed(names, UNITS_NAMED, "; ").unwrap_or_default();
        warnings.push(format!("Redoing every unit that has no intact record: {names}."));
    }
    warnings.extend(checkpoints.unusable.iter().map(|path| {
        format!(
            "{} is damaged or from another release, so its half-done units restart.",
            path.display()
        )
    }));
    warnings.extend(Instructions::ignored_request());
    warnings.iter().for_each(|warning| tell(Event::Warning(warning)));
}

/// Gives the warnings about settings if the run has turned out to be long. Returns whether it has.
pub fn warn_if_long<M: Reportable>(scan: &Scan, workload: &Workload, tell: &mut Listener) -> bool {
    let is_long = workload.time_left().seconds > LONG_RUN;
    if is_long {
        for warning in Warnings::before_run::<M>(scan, workload).sentences(&scan.axes) {
            tell(Event::Warning(&warning));
        }
    }
    is_long
}
