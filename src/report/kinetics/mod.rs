//! The report of a `kinetics` scan.

mod figures;
mod tables;

use super::Place;
use super::comparison::theta_c_paper;
use super::{MOST_PANELS, Report, Reportable, Warnings, by_system, words};
use crate::measure::Sample;
use crate::measure::kinetics::{
    Fit, FitKind, Kinetics, Ladder, PointEstimates, Record, Statistic, fits, ladder_fits,
};
use crate::model::{Model, Point};
use crate::scan::{Scan, Thresholds};
use crate::theory::Coexistence;
use rayon::prelude::*;

/// The points that share one (t, b), and the fits across them.
pub struct System<'a> {
    pub model: Model,
    pub points: &'a [PointEstimates],
    pub fits: Vec<Fit>,
    pub ladder_fits: Vec<Fit>,
    /// ΔF*·H_b/T on a uniform wall: by the paper's circle and angle, and by Wulff's with the exact angle.
    pub predicted_slopes: [Option<f64>; 2],
}

impl System<'_> {
    pub fn point(&self) -> Point {
        self.points[0].point
    }

    pub fn fit(&self, kind: FitKind, statistic: Statistic) -> Option<&Fit> {
        self.fits.iter().find(|fit| (fit.kind, fit.statistic) == (kind, statistic))
    }
}

pub fn estimates(
    scan: &Scan,
    samples: &[Sample<Record>],
    thresholds: Thresholds,
) -> Vec<PointEstimates> {
    let ladder = Ladder::new(scan.physics.thresholds);
    samples
        .par_iter()
        .map(|sample| PointEstimates::new(sample, ladder.rungs(thresholds), ladder.densities.len()))
        .collect()
}

pub fn systems<'a>(scan: &Scan, points: &'a [PointEstimates]) -> Vec<System<'a>> {
    let system = |points: &'a [PointEstimates]| System {
        model: scan.physics.model(points[0].point),
        points,
        fits: fits(points, scan.fit_h_b),
        ladder_fits: ladder_fits(points, scan.fit_h_b),
        predicted_slopes: predicted_slopes(&scan.physics.model(points[0].point)),
    };
    by_system(points, |estimates| estimates.point).into_iter().map(system).collect()
}

fn predicted_slopes(model: &Model) -> [Option<f64>; 2] {
    let Some(phases) = Coexistence::at(model.t) else { return [None; 2] };
    let barriers = match (model.walls, model.attractive_patch()) {
        (None, _) => [
            phases.nucleation_barrier(1.0, std::f64::consts::PI),
            phases.nucleation_barrier_wulff(1.0, None),
        ],
        (_, Some(walls)) => [
            theta_c_paper(&phases, walls.h_w3)
                .and_then(|theta_c| phases.nucleation_barrier(1.0, theta_c)),
            phases.nucleation_barrier_wulff(1.0, Some(walls.h_w3)),
        ],
        _ => [None; 2],
    };
    barriers.map(|barrier| Some(barrier? / phases.temperature()))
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
        let mut warnings = Warnings::default();
        points
            .iter()
            .zip(samples)
            .for_each(|(point, sample)| warn_of_point(point, sample, &mut warnings));
        systems.iter().for_each(|system| warn_of_fits(system, &mut warnings));
        Report {
            answer: answer(&systems),
            warnings,
            display: tables::display(&systems),
            estimates: vec![
                tables::points(scan, &points),
                tables::fits(&systems),
                tables::ladder(&points, &ladder),
                tables::ladder_fits(&systems, &ladder),
            ],
            data: vec![
                tables::replicas(samples, ladder.rungs(thresholds)),
                tables::histograms(&points),
                tables::survival(&points),
                tables::series(scan, samples),
            ],
            figures: figures::all(scan, &systems, samples, &ladder),
            files: Vec::new(),
            method: format!(
                "We ran {} at each point. τ_N is the first time at which the density of up spins reached {}, and τ_G the time from there to {}. \
                 A replica that had not nucleated after {} MCS was censored. Medians are Kaplan–Meier estimates. Peaks and exponential tails \
                 were fitted by maximum likelihood with censoring, and slopes by unweighted least squares.",
                words::counted(scan.replicas, "independent replica"),
                thresholds.nucleation,
                thresholds.growth,
                scan.physics.observation_mcs
            ),
        }
    }
}

fn answer(systems: &[System]) -> Vec<String> {
    let mut sentences = Vec::new();
    for system in systems.iter().take(MOST_PANELS) {
        let time = |point: &PointEstimates| {
            format!("{} MCS at H_b = {}", words::interval(point.tau_n.mean), point.point.h_b)
        };
        let known: Vec<&PointEstimates> = system
            .points
            .iter()
            .filter(|point| point.tau_n.mean.value().or(point.tau_n.mean.low()).is_some())
            .collect();
        let times = match known[..] {
            [] => "not known yet".into(),
            [only] => time(only),
            [first, .., last] => format!("{} and {}", time(first), time(last)),
        };
        let mut sentence =
            format!("At {}, the mean τ_N is {times}.", words::system(system.point()));
        for (kind, name) in [
            (FitKind::LnTauNSlope, "slope of ln τ_N against 1/H_b"),
            (FitKind::TauGExponent, "exponent of τ_G in H_b"),
        ] {
            if let Some(fit) = system.fits.iter().find(|fit| fit.kind == kind && fit.line.is_some())
            {
                sentence += &format!(
                    " The {name} is {}, from the {}s.",
                    words::interval(fit.value()),
                    fit.statistic.name()
                );
            }
        }
        sentences.push(sentence);
    }
    sentences.extend(
        (systems.len() > MOST_PANELS)
            .then(|| format!("The tables hold all {} pairs of t and b.", systems.len())),
    );
    sentences
}

/// Withheld values explain themselves; these are the cautions about values that are given.
fn warn_of_point(estimates: &PointEstimates, sample: &Sample<Record>, warnings: &mut Warnings) {
    let cautions = [
        (
            !sample.in_flight.is_empty(),
            "Quick replicas finish first, so while others are running all are censored at the time that every started one has reached.",
        ),
        (
            estimates.tau_n.survival.events().next() == Some(0.0),
            "Some replicas were past the threshold before the quench, and have τ_N = 0.",
        ),
    ];
    warnings.add_where(Place::point(estimates.point), cautions);
}

fn warn_of_fits(system: &System, warnings: &mut Warnings) {
    for fit in &system.fits {
        if fit.line.and_then(|line| line.p_value).is_some_and(|p| p < 0.01) {
            let text = "The points of a fit curve away from its line (p < 0.01): its interval holds for these fields, and other fields would give another value.";
            warnings.add_at(Place::system(system.point()), text);
        }
    }
}
