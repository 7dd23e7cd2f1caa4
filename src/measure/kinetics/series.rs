//! The mean of the replicas' time series.

use super::Record;
use crate::sampling::first_passage::series::{SeriesSites, sample_time};
use crate::schedule::unit::Sample;

use crate::stats::estimate::Estimate;

/// The mean over replicas at one time.
pub struct SeriesMean {
    pub time: f64,
    /// ρ and ρ⊥.
    pub densities: [Estimate; 2],
}

impl SeriesMean {
    /// The means end where the first replica does. Those that go on are the slow ones, and no fair sample.
    pub fn of(sample: &Sample<Record>, sites: SeriesSites) -> Vec<Self> {
        let watched =
            sample.records().filter(|record| record.series.is_some()).map(|record| record.watched);
        let first_end = watched.reduce(f64::min).unwrap_or(0.0);
        let mean = |step: usize| {
            let moments = [0, 1].map(|which| {
                sample.moments(&|record| {
                    Some(record.series.as_ref()?.densities(step, record.watched, sites)?[which])
                })
            });
            let densities = moments.map(|own| own.estimate().map(|rho| rho.clamp(0.0, 1.0)));
            (moments[0].count > 0).then_some(Self { time: sample_time(step), densities })
        };
        (0..).take_while(|&step| sample_time(step) <= first_end).filter_map(mean).collect()
    }
}
