//! Warnings in plain words, each given once with the places that it concerns.

use super::table::{Cell, Table};
use super::words;
use crate::model::{Model, Point};
use crate::scan::{MeasureKind, Scan, Thresholds};
use crate::theory::{Coexistence, t_wetting};
use std::cmp::Ordering;
use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt::Display;

/// Within this of the wetting temperature, in units of T_c, the patch settles slowly.
const NEAR_WETTING: f64 = 0.03;
const SYSTEMS_NAMED: usize = 3;
const FIELDS_NAMED: usize = 12;

/// What a warning concerns: one (t, b), at one field or at all.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    t: f64,
    b: u32,
    h_b: Option<f64>,
}

impl Place {
    pub fn point(Point { t, b, h_b }: Point) -> Self {
        Self { t, b, h_b: Some(h_b) }
    }

    pub fn system(Point { t, b, .. }: Point) -> Self {
        Self { t, b, h_b: None }
    }

    fn of_row(table: &Table, row: &[Cell]) -> Option<Self> {
        let number = |name: &str| match row[table.columns.iter().position(|c| c == name)?] {
            Cell::Number(number) => Some(number),
            _ => None,
        };
        Some(Self { t: number("t")?, b: number("b")? as u32, h_b: number("h_b") })
    }
}

struct Warning {
    text: String,
    /// The columns that it leaves empty.
    columns: Vec<String>,
    places: Vec<Place>,
}

impl Warning {
    fn sentence(&self) -> String {
        let mut places = self.places.clone();
        places.sort_by(|a, b| {
            (a.t, a.b, a.h_b).partial_cmp(&(b.t, b.b, b.h_b)).unwrap_or(Ordering::Equal)
        });
        places.dedup();
        let systems = places.chunk_by(|a, b| (a.t, a.b) == (b.t, b.b)).map(|places| {
            let system = words::system(Point { t: places[0].t, b: places[0].b, h_b: 0.0 });
            match listed(places.iter().filter_map(|place| place.h_b), FIELDS_NAMED, ", ") {
                Some(fields) => format!("{system}, H_b = {fields}"),
                None => system,
            }
        });
        let columns = self.columns.iter().map(|column| format!("\"{column}\""));
        match (listed(columns, usize::MAX, ", "), listed(systems, SYSTEMS_NAMED, "; ")) {
            (_, None) => self.text.clone(),
            (None, Some(places)) => format!("{} At {places}.", self.text),
            (Some(columns), Some(places)) => {
                format!("{} This affects {columns} at {places}.", self.text)
            }
        }
    }
}

/// The first `most` items, and how many more there are.
fn listed(items: impl Iterator<Item: Display>, most: usize, separator: &str) -> Option<String> {
    let mut items: Vec<String> = items.map(|item| item.to_string()).collect();
    if items.len() > most {
        let more = items.split_off(most).len();
        items.push(format!("and {more} more"));
    }
    (!items.is_empty()).then(|| items.join(separator))
}

#[derive(Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    fn entry(&mut self, text: &str) -> &mut Warning {
        let known = self.0.iter().position(|warning| warning.text == text);
        let index = known.unwrap_or_else(|| {
            self.0.push(Warning { text: text.into(), columns: Vec::new(), places: Vec::new() });
            self.0.len() - 1
        });
        &mut self.0[index]
    }

    pub fn add(&mut self, text: impl Into<String>) {
        self.entry(&text.into());
    }

    pub fn add_at(&mut self, place: Place, text: &str) {
        self.entry(text).places.push(place);
    }

    /// Adds each text whose condition holds.
    pub fn add_where<const N: usize>(&mut self, place: Place, texts: [(bool, &str); N]) {
        for (_, text) in texts.into_iter().filter(|&(applies, _)| applies) {
            self.add_at(place, text);
        }
    }

    /// Adds the reason for every value that a table withholds.
    pub fn explain(&mut self, table: &Table) {
        for row in &table.rows {
            for (column, cell) in table.columns.iter().zip(row) {
                let Cell::Withheld(reason) = cell else { continue };
                let warning = self.entry(reason.text());
                let stem = column.trim_end_matches("_low").trim_end_matches("_high");
                let is_plain = ["value", "low", "high", "slope"].contains(&stem);
                let name = if is_plain { format!("{}.csv", table.name) } else { stem.into() };
                if !warning.columns.contains(&name) {
                    warning.columns.push(name);
                }
                warning.places.extend(Place::of_row(table, row));
            }
        }
    }

    pub fn sentences(&self) -> Vec<String> {
        self.0.iter().map(Warning::sentence).collect()
    }

    /// What can be said of a scan before it runs.
    pub fn of_settings(scan: &Scan, thresholds: Thresholds) -> Self {
        let mut warnings = Self::default();
        let threshold = f64::from(scan.physics.lattice.spins_at(thresholds.nucleation));
        let t_wetting = scan.physics.walls.map(|walls| t_wetting(walls.h_w3).unwrap_or(0.0));
        for &point in &scan.points {
            let model = scan.physics.model(point);
            let Some(phases) = Coexistence::at(point.t) else {
                warnings.add_at(Place::system(point), "At or above T_c nothing is metastable, so these are not nucleation times; t is T/T_c.");
                continue;
            };
            if model
                .attractive_patch()
                .and(t_wetting)
                .is_some_and(|t_wetting| point.t > t_wetting - NEAR_WETTING)
            {
                warnings.add_at(Place::system(point), "Near or above the wetting temperature the patch settles slowly: check that a longer \"equilibration_mcs\" changes nothing.");
            }
            let thermal = f64::from(model.lattice.sites()) * (1.0 - phases.m_coex()) / 2.0;
            if threshold < thermal + 10.0 * thermal.sqrt() {
                warnings.add_at(Place::system(point), "The nucleation threshold is within reach of thermal noise, so crossing it need not mean nucleation; raise it.");
            } else if scan.physics.measure != MeasureKind::Droplet
                && critical_area(&model, &phases, point.h_b)
                    .is_some_and(|area| threshold < area + thermal)
            {
                warnings.add_at(Place::point(point), "The nucleation threshold is below the critical droplet, which may still shrink after crossing it; raise it, or use a larger lattice.");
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
