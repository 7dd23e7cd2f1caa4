//! Measures. Each says how to run one unit of work, and what its records add up to.
//!
//! A unit is a pure function of (physics, point, index). It advances in short steps and can be
//! serialised between any two, so one scheduler and one journal serve every measure.

pub mod droplet;
pub mod forecast;
pub mod kinetics;
pub mod limit;
pub mod rate;
mod replica;
pub mod settling;

use crate::model::Point;
use crate::scan::Physics;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub trait Measure {
    type Unit: Serialize + DeserializeOwned + Send;
    type Record: Clone + Serialize + DeserializeOwned + Send + Sync;

    fn start(physics: &Physics, point: Point, index: u32) -> Self::Unit;

    /// Works for at most some tens of milliseconds. Returns the record when the unit is done.
    fn advance(unit: &mut Self::Unit) -> Option<Self::Record>;

    /// The simulated time that a unit has reached and its record so far, if estimates need that.
    fn progress(_unit: &Self::Unit) -> Option<(f64, Self::Record)> {
        None
    }

    /// Why a record of an older stream cannot stand, if a fault that has been corrected spoilt it.
    /// This never depends on how the unit turned out, so leaving such records out biases nothing.
    fn flaw(
        _physics: &Physics,
        _point: Point,
        _stream_version: u32,
        _record: &Self::Record,
    ) -> Option<&'static str> {
        None
    }

    /// A guess at one unit's seconds on one core, good to a factor of a few.
    fn cost(physics: &Physics, point: Point) -> f64;
}

/// A finished unit.
#[derive(Clone, Debug)]
pub struct Finished<R> {
    pub index: u32,
    pub stream_version: u32,
    pub record: R,
}

/// All that is known at one point.
#[derive(Clone, Debug)]
pub struct Sample<R> {
    pub point: Point,
    /// In order of index.
    pub finished: Vec<Finished<R>>,
    /// The records so far of units that have started and not finished.
    pub in_flight: Vec<Finished<R>>,
}

impl<R> Sample<R> {
    pub fn records(&self) -> impl Iterator<Item = &R> {
        self.finished.iter().map(|unit| &unit.record)
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::scan::Scan;
    use rayon::prelude::*;

    /// Runs one unit to its end.
    pub fn run_unit<M: Measure>(physics: &Physics, point: Point, index: u32) -> M::Record {
        let mut unit = M::start(physics, point, index);
        loop {
            if let Some(record) = M::advance(&mut unit) {
                return record;
            }
        }
    }

    /// Runs the first point of a scan in memory.
    pub fn run<M: Measure>(scan: &str) -> (Physics, Sample<M::Record>) {
        let Scan { physics, points, replicas, .. } = Scan::parse(scan, "test").unwrap();
        let finish = |index| Finished {
            index,
            stream_version: 1,
            record: run_unit::<M>(&physics, points[0], index),
        };
        (
            physics,
            Sample {
                point: points[0],
                finished: (0..replicas).into_par_iter().map(finish).collect(),
                in_flight: Vec::new(),
            },
        )
    }

    fn assert_resumes<M: Measure>(keys: &str) {
        let scan = format!(
            r#"{{"t": 0.45, "b": 9, "lattice": {{"width": 24, "height": 12}}, "replicas": 1, {keys}}}"#
        );
        let (physics, sample) = run::<M>(&scan);
        let mut unit = M::start(&physics, sample.point, 0);
        let record = (1u32..).find_map(|step| {
            if step < 40 || step % 97 == 0 {
                unit = postcard::from_bytes(&postcard::to_stdvec(&unit).unwrap()).unwrap();
            }
            M::advance(&mut unit)
        });
        assert_eq!(serde_json::json!(record), serde_json::json!(sample.finished[0].record));
    }

    #[test]
    fn every_measures_unit_survives_being_saved_at_any_step() {
        assert_resumes::<kinetics::Kinetics>(r#""h_b": 0.15"#);
        assert_resumes::<rate::Rate>(
            r#""measure": "rate", "h_b": 0.08, "thresholds": {"nucleation": 0.5}"#,
        );
        assert_resumes::<limit::Limit>(r#""measure": "limit", "thresholds": {"nucleation": 0.5}"#);
        assert_resumes::<limit::Limit>(r#""measure": "limit", "observation_mcs": 3e3"#);
        assert_resumes::<droplet::Droplet>(
            r#""measure": "droplet", "h_b": 0.02, "observation_mcs": 1e5"#,
        );
    }
}
