//! `limit`: H_b^max, the field at which half of the replicas nucleate within the observation time.
//!
//! A unit is one whole search, whose last runs probe the fields near its own answer. The answer
//! is then fitted to the probes of all units, because a mean of their own answers would be biased.

mod field;
mod record;
#[cfg(test)]
mod tests;

pub use field::FieldLimit;
pub use record::Record;

use crate::sampling::field_search::{FieldSearch, Options};
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::legacy::AuditVerdict;
use crate::schedule::unit::{CostSoFar, Measure, Precision, Sample, Single};

pub struct Limit;

impl Measure for Limit {
    type Unit = FieldSearch;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = FieldLimit;

    fn start(case: &Case, index: u32) -> FieldSearch {
        FieldSearch::new(&case.setup, Options::default(), case.stream(index), index)
    }

    fn advance(unit: &mut FieldSearch) -> Option<Record> {
        unit.advance().map(|findings| Record { findings, audit: None })
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> FieldLimit {
        FieldLimit::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        match FieldLimit::new(sample) {
            FieldLimit { verdict: AuditVerdict::Doubt(_), .. } => Precision::Unknown,
            limit => Precision::of(limit.h_b_max),
        }
    }

    fn used_forward_flux(record: &Record) -> bool {
        !record.findings.is_direct()
    }

    fn cost_so_far(unit: &FieldSearch) -> CostSoFar {
        unit.share_done().map_or(CostSoFar::Unknown, CostSoFar::ShareDone)
    }
}
