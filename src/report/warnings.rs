//! Warnings in plain words, each given once with the places that it concerns.

use super::Place;
use super::table::{Table, TableCell};
use super::words::{self, listed};
use crate::scan::{Axes, keys};
use crate::sort::OrderBy;
use std::collections::HashMap;
use std::fmt::Display;

const SYSTEMS_NAMED: usize = 3;
const FIELDS_NAMED: usize = 12;

/// An enum of things to warn of. Each one's text gives the cause and the remedy.
pub trait Warning: Display {
    fn severity(&self) -> Severity {
        Severity::Warning
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// A number is in doubt, or the main result is missing.
    Warning,
    /// The numbers that are given stand.
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// One sentence of a report, with the places that it concerns.
pub struct Remark {
    pub severity: Severity,
    pub text: String,
}

struct Mention {
    text: String,
    severity: Severity,
    /// The columns that it leaves empty.
    columns: Vec<String>,
    places: Vec<Place>,
}

impl Mention {
    fn sentence(&self, axes: &Axes) -> String {
        let mut places: Vec<&Place> = self.places.iter().collect();
        places.order_by(|a, b| axes.compare(keys::all(&a.case.setup), &a.case, &b.case));
        places.dedup();
        let systems = places.chunk_by(|a, b| a.case.is_same_system(&b.case)).map(|places| {
            let system = places[0].without(keys::H_B).text(axes);
            let fields = places.iter().filter_map(|place| place.setting(keys::H_B));
            match listed(fields.map(words::value), FIELDS_NAMED, ", ") {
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

#[derive(Default)]
pub struct Warnings {
    /// In the order in which they first came up.
    mentions: Vec<Mention>,
    positions: HashMap<String, usize>,
}

impl Warnings {
    /// A text that comes up with both severities is a warning.
    fn mention(&mut self, text: String, severity: Severity) -> &mut Mention {
        let position = self.positions.entry(text).or_insert_with_key(|text| {
            self.mentions.push(Mention {
                text: text.clone(),
                severity,
                columns: Vec::new(),
                places: Vec::new(),
            });
            self.mentions.len() - 1
        });
        let mention = &mut self.mentions[*position];
        mention.severity = mention.severity.min(severity);
        mention
    }

    pub fn add(&mut self, warning: impl Warning) {
        self.mention(warning.to_string(), warning.severity());
    }

    pub fn add_at(&mut self, place: &Place, warning: impl Warning) {
        self.mention(warning.to_string(), warning.severity()).places.push(place.clone());
    }

    /// Adds the reason for every value that a table withholds. It is only a note unless the value
    /// is the measure's `main_result`.
    pub fn explain(&mut self, table: &Table, main_result: &str) {
        for (number, row) in table.rows().enumerate() {
            for (column, cell) in table.headings().zip(row) {
                let TableCell::Withheld(reason) = *cell else { continue };
                let stem = column.trim_end_matches("_low").trim_end_matches("_high");
                let severity = if stem == main_result { Severity::Warning } else { Severity::Note };
                let mention = self.mention(reason.to_string(), severity);
                let is_plain = ["value", "low", "high", "slope", "exponent"].contains(&stem);
                let name = if is_plain { format!("{}.csv", table.name) } else { stem.into() };
                if !mention.columns.contains(&name) {
                    mention.columns.push(name);
                }
                let place =
                    table.place(number).filter(|&place| mention.places.last() != Some(place));
                mention.places.extend(place.cloned());
            }
        }
    }

    pub fn remarks(&self, axes: &Axes) -> Vec<Remark> {
        let remark = |own: &Mention| Remark { severity: own.severity, text: own.sentence(axes) };
        // Why a value is missing matters more than any other note.
        let is_aside = |own: &&Mention| own.severity == Severity::Note && own.columns.is_empty();
        let (asides, others): (Vec<_>, Vec<_>) = self.mentions.iter().partition(is_aside);
        others.into_iter().chain(asides).map(remark).collect()
    }

    pub fn sentences(&self, axes: &Axes) -> Vec<String> {
        self.mentions.iter().map(|mention| mention.sentence(axes)).collect()
    }
}
