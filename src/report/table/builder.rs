//! Builds a table a column at a time, so that each heading stands with its value.

use super::cell::cells_of;
use super::{Column, ColumnKind, ColumnValue, Table, TableCell};
use crate::chart::plain;
use crate::report::Place;
use crate::report::words::{self, NOTHING};
use crate::scan::keys::{self, Key};
use crate::scan::{Axes, Case};
use crate::stats::estimate::Estimate;

pub struct Builder<T> {
    rows: Vec<T>,
    table: Table,
}

impl Table {
    /// With a row for each item. `name` is a file's stem, or a title.
    pub fn of<T>(name: impl Into<String>, rows: impl IntoIterator<Item = T>) -> Builder<T> {
        let rows: Vec<T> = rows.into_iter().collect();
        let table = Self {
            name: name.into(),
            columns: Vec::new(),
            rows: rows.len(),
            places: Vec::new(),
            place_of_row: Vec::new(),
        };
        Builder { rows, table }
    }

    fn add_column(&mut self, heading: &str, kind: ColumnKind, cell: &dyn Fn(usize) -> TableCell) {
        self.columns.push(Column::by_row(heading, kind, (0..self.rows).map(cell).collect()));
    }

    fn add_estimate(&mut self, headings: [&str; 3], estimate: &dyn Fn(usize) -> Option<Estimate>) {
        let mut parts = [(); 3].map(|()| Vec::with_capacity(self.rows));
        for row in 0..self.rows {
            for (part, cell) in parts.iter_mut().zip(cells_of(estimate(row))) {
                part.push(cell);
            }
        }
        for (heading, cells) in headings.into_iter().zip(parts) {
            self.columns.push(Column::by_row(heading, ColumnKind::Real, cells));
        }
    }

    fn add_places<'a>(&mut self, free: &[Key], case: &dyn Fn(usize) -> &'a Case) {
        for case in (0..self.rows).map(case) {
            if self.places.last().is_none_or(|last| last.case != *case) {
                self.places.push(Place::across(case, free));
            }
            self.place_of_row.push(self.places.len() as u32 - 1);
        }
    }

    fn add_names<'a>(&mut self, axes: &Axes, free: &[Key], case: &dyn Fn(usize) -> &'a Case) {
        for key in axes.naming().filter(|key| !free.contains(key)) {
            if (0..self.rows).any(|row| axes.mentions(key, case(row))) {
                self.add_column(&plain(&axes.symbol(key)), ColumnKind::Text, &|row| {
                    let value = key.of(&case(row).setup);
                    let text = |value| {
                        axes.map_name(value)
                            .map_or_else(|| TableCell::from(value).to_string(), String::from)
                    };
                    value.map_or(NOTHING.into(), text).into()
                });
            }
        }
    }
}

// The work is done through `dyn Fn`, so that it is compiled once and not for each of some 300 columns.
impl<T> Builder<T> {
    pub fn column<V: ColumnValue>(mut self, heading: &str, value: impl Fn(&T) -> V) -> Self {
        self.table.add_column(heading, V::KIND, &|row| value(&self.rows[row]).into());
        self
    }

    /// The columns `stem`, `stem_low` and `stem_high`.
    pub fn estimate<E: Into<Option<Estimate>>>(self, stem: &str, value: impl Fn(&T) -> E) -> Self {
        self.estimate_as([stem, &format!("{stem}_low"), &format!("{stem}_high")], value)
    }

    pub fn estimate_as<E: Into<Option<Estimate>>>(
        mut self,
        headings: [&str; 3],
        value: impl Fn(&T) -> E,
    ) -> Self {
        self.table.add_estimate(headings, &|row| value(&self.rows[row]).into());
        self
    }

    /// One column for people, as `2634 ± 14`.
    pub fn interval(self, heading: &str, value: impl Fn(&T) -> Estimate) -> Self {
        self.column(heading, |row| words::interval(value(row)))
    }

    /// Says what each row is about: a case, but for its `free` keys. That adds no column.
    fn placed(mut self, free: &[Key], case: impl Fn(&T) -> &Case) -> Self {
        self.table.add_places(free, &|row| case(&self.rows[row]));
        self
    }

    /// For a CSV file: `t`, `b` and `h_b`. The report adds the further axes after the last column.
    pub fn points(self, case: impl Fn(&T) -> &Case) -> Self {
        self.across(&[], case)
    }

    /// The same without `h_b`, for rows that span the fields.
    pub fn systems(self, case: impl Fn(&T) -> &Case) -> Self {
        let mut builder = self.placed(&[keys::H_B], case);
        builder.table.append_keys([keys::T, keys::B]);
        builder
    }

    /// As [`Self::points`], for rows that span the `free` keys, whose cells are empty.
    pub fn across(self, free: &[Key], case: impl Fn(&T) -> &Case) -> Self {
        let mut builder = self.placed(free, case);
        builder.table.append_keys([keys::T, keys::B, keys::H_B]);
        builder
    }

    /// For people: each key that names a case, but for the `free` ones, under its symbol.
    pub fn named(mut self, axes: &Axes, free: &[Key], case: impl Fn(&T) -> &Case) -> Self {
        self.table.add_names(axes, free, &|row| case(&self.rows[row]));
        self
    }

    pub fn build(self) -> Table {
        self.table
    }
}
