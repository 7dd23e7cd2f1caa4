//! The report of a `kinetics` scan.

mod bend;
mod display;
mod figures;
mod prediction;
mod prose;
mod tables;

use super::{Measured, Report, Reportable, by_system};
use crate::engine::EngineKind;
use crate::measure::Sample;
use crate::measure::kinetics::{
    Fit, FitKind, Kinetics, Ladder, PointEstimates, Record, Statistic, fits, ladder_fits,
};
use crate::model::{Model, Point};
use crate::scan::{Scan, Thresholds};
use rayon::prelude::*;

/// The points that share one (t, b), and the fits across them.
struct System<'a> {
    model: Model,
    points: &'a [PointEstimates],
    fits: Vec<Fit>,
    ladder_fits: Vec<Fit>,
}

impl System<'_> {
    fn point(&self) -> Point {
        self.points[0].point
    }

    fn fit(&self, kind: FitKind, statistic: Statistic) -> Option<&Fit> {
        self.fits.iter().find(|fit| (fit.kind, fit.statistic) == (kind, statistic))
    }

    /// The points that went into a fit.
    fn points_of(&self, fit: &Fit) -> impl Iterator<Item = &PointEstimates> {
        self.points.iter().filter(|point| fit.fields.contains(&point.point.h_b))
    }
}

fn estimates(
    scan: &Scan,
    samples: &[Sample<Record>],
    thresholds: Thresholds,
) -> Vec<PointEstimates> {
    let ladder = Ladder::new(scan.physics.thresholds);
    samples
        .par_iter()
        .map(|sample| PointEstimates::new(sample, &ladder, ladder.rungs(thresholds)))
        .collect()
}

fn systems<'a>(scan: &Scan, points: &'a [PointEstimates]) -> Vec<System<'a>> {
    let system = |points: &'a [PointEstimates]| System {
        model: scan.physics.model(points[0].point),
        points,
        fits: fits(points, scan.fit_h_b),
        ladder_fits: ladder_fits(points, scan.fit_h_b),
    };
    by_system(points, |estimates| estimates.point).into_iter().map(system).collect()
}

/// The reference engine's clock counts attempts, so its times are multiples of one step.
fn time_step(scan: &Scan) -> Option<f64> {
    (scan.physics.engine == EngineKind::Reference)
        .then(|| f64::from(scan.physics.lattice.sites()).recip())
}

impl Reportable for Kinetics {
    fn report(scan: &Scan, samples: &[Sample<Record>], thresholds: Thresholds) -> Report {
        let ladder = Ladder::new(scan.physics.thresholds);
        let own_rung = ladder.rungs(scan.physics.thresholds).nucleation;
        let alike: Option<Vec<Sample<Record>>> = (ladder.rungs(thresholds).nucleation != own_rung)
            .then(|| {
                samples
                    .iter()
                    .map(|sample| sample.watched_alike(own_rung, scan.physics.observation_mcs))
                    .collect()
            });
        let samples = alike.as_deref().unwrap_or(samples);
        let points = estimates(scan, samples, thresholds);
        let systems = systems(scan, &points);
        let fits = systems.iter().flat_map(|system| system.fits.clone()).collect();
        let report = Report {
            answer: prose::answer(&systems),
            warnings: prose::warnings(&systems, samples),
            display: display::tables(&systems),
            estimates: vec![
                tables::points(scan, &points),
                tables::fits(scan, &systems),
                tables::ladder(&points, &ladder),
                tables::ladder_fits(&systems, &ladder),
            ],
            data: vec![
                tables::replicas(samples, ladder.rungs(thresholds)),
                tables::histograms(scan, &points),
                tables::survival(&points),
                tables::series(scan, samples),
            ],
            figures: figures::all(scan, &systems, samples, thresholds),
            method: prose::method(scan, &systems, thresholds),
            ..Report::default()
        };
        Report { measured: Measured::Times(points, fits), ..report }
    }
}
