//! Warnings in plain words, each given once with the places that it concerns.

use super::table::{Cell, Table};
use super::words;
use crate::measure::rate::Stopped;
use crate::model::Point;
use std::cmp::Ordering;
use std::fmt::Display;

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

    /// Counts the units that ended with nothing to give, beside the `others` that did not.
    pub fn count_stopped(&mut self, place: Place, stopped: &Stopped, others: usize) {
        for (reason, count) in &stopped.0 {
            let units = stopped.count() + others;
            self.add_at(
                place,
                &format!(
                    "{count} of {units} units gave nothing, and do not count. {}",
                    reason.text()
                ),
            );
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
}
