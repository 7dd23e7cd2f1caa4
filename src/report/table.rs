//! Tables, for programs and for people.

use super::terminal::{self, Stream};
use crate::estimate::{Estimate, Reason};
use crate::model::Point;
use maud::{Markup, html};
use serde_json::{Value, json};
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    /// Empty too: a missing part of an estimate.
    Withheld(Reason),
    Number(f64),
    Text(Box<str>),
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty | Self::Withheld(_) => Ok(()),
            Self::Number(x) if *x == 0.0 || (1e-5..1e15).contains(&x.abs()) => {
                write!(formatter, "{x}")
            }
            Self::Number(x) => write!(formatter, "{x:e}"),
            Self::Text(text) => formatter.write_str(text),
        }
    }
}

/// A value that fills one or more cells of a row.
pub trait Cells {
    const COLUMNS: usize = 1;

    fn append_to(self, row: &mut Vec<Cell>);
}

/// A number to keep to its last bit. Other numbers keep seven digits, which hides the last-bit
/// differences between machines' logarithms.
pub struct Exact(pub f64);

impl Cells for Exact {
    fn append_to(self, row: &mut Vec<Cell>) {
        row.push(if self.0.is_finite() { Cell::Number(self.0) } else { Cell::Empty });
    }
}

impl Cells for f64 {
    fn append_to(self, row: &mut Vec<Cell>) {
        Exact(format!("{self:.6e}").parse().unwrap_or(f64::NAN) + 0.0).append_to(row);
    }
}

impl Cells for u32 {
    fn append_to(self, row: &mut Vec<Cell>) {
        Exact(self.into()).append_to(row);
    }
}

impl Cells for usize {
    fn append_to(self, row: &mut Vec<Cell>) {
        Exact(self as f64).append_to(row);
    }
}

impl Cells for bool {
    fn append_to(self, row: &mut Vec<Cell>) {
        u32::from(self).append_to(row);
    }
}

impl Cells for String {
    fn append_to(self, row: &mut Vec<Cell>) {
        row.push(Cell::Text(self.into()));
    }
}

impl Cells for &str {
    fn append_to(self, row: &mut Vec<Cell>) {
        row.push(Cell::Text(self.into()));
    }
}

impl<T: Cells> Cells for Option<T> {
    fn append_to(self, row: &mut Vec<Cell>) {
        match self {
            Some(value) => value.append_to(row),
            None => row.resize(row.len() + T::COLUMNS, Cell::Empty),
        }
    }
}

impl<T: Cells, const N: usize> Cells for [T; N] {
    fn append_to(self, row: &mut Vec<Cell>) {
        self.into_iter().for_each(|value| value.append_to(row));
    }
}

impl Cells for Estimate {
    const COLUMNS: usize = 3;

    fn append_to(self, row: &mut Vec<Cell>) {
        for part in self.parts() {
            match self.reason().filter(|_| part.is_none()) {
                Some(reason) => row.push(Cell::Withheld(reason)),
                None => part.append_to(row),
            }
        }
    }
}

impl Cells for Point {
    fn append_to(self, row: &mut Vec<Cell>) {
        [self.t, self.b.into(), self.h_b].map(Exact).append_to(row);
    }
}

/// Appends a row of anything that is [`Cells`].
macro_rules! row {
    ($table:expr, $($value:expr),+ $(,)?) => {{
        let mut row = Vec::with_capacity($table.columns.len());
        $($crate::report::table::Cells::append_to($value, &mut row);)+
        debug_assert_eq!(row.len(), $table.columns.len(), "{}", $table.name);
        $table.rows.push(row);
    }};
}
pub(crate) use row;

#[derive(Clone)]
pub struct Table {
    /// A file's stem, or a title.
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Last columns that are the same in every row, and so are held once.
    settings: Vec<(&'static str, Cell)>,
}

impl Table {
    /// `columns` are separated by `|`. A name that ends in `±` is an estimate's three columns.
    pub fn new(name: impl Into<String>, columns: &str) -> Self {
        let expand = |column: &str| match column.trim().strip_suffix('±') {
            Some(stem) => vec![stem.into(), format!("{stem}_low"), format!("{stem}_high")],
            None => vec![column.trim().into()],
        };
        Self {
            name: name.into(),
            columns: columns.split('|').flat_map(expand).collect(),
            rows: Vec::new(),
            settings: Vec::new(),
        }
    }

    /// Moves each of the first `count` columns that never changes into the title.
    pub fn with_constants_in_title(mut self, count: usize) -> Self {
        let mut constants = Vec::new();
        for column in (0..count).rev() {
            if self.rows.len() > 1
                && self.rows.iter().all(|row| row[column] == self.rows[0][column])
            {
                constants.insert(
                    0,
                    format!("{} = {}", self.columns.remove(column), self.rows[0][column]),
                );
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        if !constants.is_empty() {
            self.name = format!("{} at {}", self.name, constants.join(", "));
        }
        self
    }

    /// Gives every row of the CSV file, and of the JSON, one more column with this value.
    pub fn append_setting(&mut self, column: &'static str, value: f64) {
        self.settings.push((column, Cell::Number(value)));
    }

    fn headings(&self) -> impl Iterator<Item = &str> {
        let settings = self.settings.iter().map(|&(column, _)| column);
        self.columns.iter().map(String::as_str).chain(settings)
    }

    fn cells<'a>(&'a self, row: &'a [Cell]) -> impl Iterator<Item = &'a Cell> {
        row.iter().chain(self.settings.iter().map(|(_, value)| value))
    }

    pub fn csv(&self) -> anyhow::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.headings())?;
        for row in &self.rows {
            writer.write_record(self.cells(row).map(Cell::to_string))?;
        }
        Ok(writer.into_inner()?)
    }

    /// One object for each row.
    pub fn json(&self) -> Value {
        let value = |cell: &Cell| match *cell {
            Cell::Empty | Cell::Withheld(_) => Value::Null,
            Cell::Number(x) if x.fract() == 0.0 && x.abs() < 1e15 => json!(x as i64),
            Cell::Number(x) => json!(x),
            Cell::Text(ref text) => json!(text),
        };
        self.rows
            .iter()
            .map(|row| {
                Value::Object(
                    self.headings().map(String::from).zip(self.cells(row).map(value)).collect(),
                )
            })
            .collect()
    }

    fn lines(&self) -> impl Iterator<Item = Vec<String>> {
        [self.columns.clone()]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().map(Cell::to_string).collect()))
    }

    /// The title and the rows, laid out to fit standard output.
    pub fn text(&self) -> String {
        let rows: Vec<Vec<String>> = self.lines().skip(1).collect();
        terminal::table(&self.name, &self.columns, &rows, Stream::Output.width())
    }

    pub fn markdown(&self) -> String {
        let mut lines: Vec<Vec<String>> = self.lines().collect();
        lines.insert(1, vec!["---".into(); self.columns.len()]);
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    pub fn html(&self) -> Markup {
        let class = |text: &str| (text.chars().count() > 28).then_some("prose");
        html! {
            h3 { (super::page::symbols(&self.name)) }
            div.scroll tabindex="0" { table {
                thead { tr { @for column in &self.columns { th { (super::page::symbols(column)) } } } }
                tbody { @for line in self.lines().skip(1) { tr { @for cell in &line { td class=[class(cell)] { (super::page::symbols(cell)) } } } } }
            } }
        }
    }
}
