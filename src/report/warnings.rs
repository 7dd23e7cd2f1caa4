//! Warnings in plain words, each given once with the places that it concerns.

use super::words;
use crate::model::{Model, Point};
use crate::scan::{MeasureKind, Scan, Thresholds};
use crate::theory::{Coexistence, t_wetting};
use std::f64::consts::{FRAC_PI_2, PI};

/// Within this of the wetting temperature, in units of T_c, the patch settles slowly.
const NEAR_WETTING: f64 = 0.03;
const PLACES_NAMED: usize = 3;

pub const ONE_UNIT: &str = "One replica gives no interval; ask for more \"replicas\".";

#[derive(Default)]
pub struct Warnings(Vec<(String, Vec<String>)>);

impl Warnings {
    pub fn add(&mut self, text: impl Into<String>) {
        self.0.push((text.into(), Vec::new()));
    }

    pub fn add_for(&mut self, place: String, text: &str) {
        match self.0.iter_mut().find(|(known, _)| known == text) {
            Some((_, places)) if places.last() == Some(&place) => {}
            Some((_, places)) => places.push(place),
            None => self.0.push((text.into(), vec![place])),
        }
    }

    pub fn add_at(&mut self, point: Point, text: &str) {
        self.add_for(words::point(point), text);
    }

    pub fn sentences(&self) -> Vec<String> {
        let sentence = |(text, places): &(String, Vec<String>)| match places.len() {
            0 => text.clone(),
            1..=PLACES_NAMED => format!("{text} At {}.", places.join("; ")),
            count => format!(
                "{text} At {}; and {} more.",
                places[..PLACES_NAMED].join("; "),
                count - PLACES_NAMED
            ),
        };
        self.0.iter().map(sentence).collect()
    }

    /// What can be said of a scan before it runs.
    pub fn of_settings(scan: &Scan, thresholds: Thresholds) -> Self {
        let mut warnings = Self::default();
        let threshold = f64::from(scan.physics.lattice.spins_at(thresholds.nucleation));
        let t_wetting = scan.physics.walls.map(|walls| t_wetting(walls.h_w3).unwrap_or(0.0));
        for &point in &scan.points {
            let model = scan.physics.model(point);
            let Some(phases) = Coexistence::at(point.t) else {
                warnings.add_for(words::system(point), "At or above T_c nothing is metastable, so these are not nucleation times; t is T/T_c.");
                continue;
            };
            if model
                .attractive_patch()
                .and(t_wetting)
                .is_some_and(|t_wetting| point.t > t_wetting - NEAR_WETTING)
            {
                warnings.add_for(words::system(point), "Near or above the wetting temperature the patch settles slowly: check that a longer \"equilibration_mcs\" changes nothing.");
            }
            let thermal = f64::from(model.lattice.sites()) * (1.0 - phases.m_coex()) / 2.0;
            if threshold < thermal + 10.0 * thermal.sqrt() {
                warnings.add_for(words::system(point), "The nucleation threshold is within reach of thermal noise, so crossing it need not mean nucleation; raise it.");
            } else if scan.physics.measure != MeasureKind::Droplet
                && critical_area(&model, &phases, point.h_b)
                    .is_some_and(|area| threshold < area + thermal)
            {
                warnings.add_at(point, "The nucleation threshold is below the critical droplet, which may still shrink after crossing it; raise it, or use a larger lattice.");
            }
        }
        warnings
    }
}

/// The circular droplet at the top of the last barrier; above the spinodal, the half circle.
fn critical_area(model: &Model, phases: &Coexistence, h_b: f64) -> Option<f64> {
    let radius = phases.critical_radius(h_b)?;
    if model.attractive_patch().is_none() {
        return Some(PI * radius * radius);
    }
    let b = f64::from(model.b);
    Coexistence::pinned_area(
        b,
        phases.pinned_circle(b, h_b).map_or(FRAC_PI_2, |droplet| droplet.theta_max),
    )
}
