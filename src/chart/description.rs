//! A figure as JSON, with its limits, colours and labels settled as they are for the SVG.
//! `python/nucleation_ensemble/_plot/description.py` names its parts.

use super::axis::Scale;
use super::label::runs;
use super::rows::Rows;
use super::series::{Datum, Naming};
use super::{Axis, Figure, Series, Style, plain};
use serde_json::{Value, json};

fn label(markup: &str) -> Value {
    runs(markup).iter().map(|run| json!([run.text, run.italic, run.level])).collect()
}

fn labels(markups: &[String]) -> Value {
    markups.iter().map(|markup| label(markup)).collect()
}

fn axis(axis: &Axis, scale: Scale) -> Value {
    let value = |end: f64| if axis.logarithmic { 10f64.powf(end) } else { end };
    json!({
        "label": label(&axis.label),
        "logarithmic": axis.logarithmic,
        "limits": [value(scale.low), value(scale.high)],
        "words": labels(&axis.words),
    })
}

fn style(series: &Series) -> &'static str {
    match series.style {
        Style::Points => "points",
        Style::OpenPoints => "open points",
        Style::Crosses => "crosses",
        Style::Stars => "stars",
        Style::Absent => "absent",
        Style::Line => "line",
        Style::Thin => "thin",
        Style::Dashed => "dashed",
        Style::Dotted => "dotted",
        Style::Bars => "bars",
        Style::Share => "share",
        Style::Area | Style::Frame => "area",
    }
}

fn series(series: &Series) -> Value {
    let path =
        |path: &Vec<Datum>| Value::from_iter(path.iter().map(|d| json!([d.x, d.y, d.low, d.high])));
    json!({
        "label": label(&series.label),
        "name": plain(&series.label),
        "style": style(series),
        "colour": series.ink.colour(),
        "marker": series.ink.marker(),
        "is_named": matches!(series.naming, Naming::Legend | Naming::Tag(..)),
        // JSON has no infinity.
        "is_vertical": series.data().any(|datum| datum.y == Some(f64::INFINITY)),
        "paths": Value::from_iter(series.paths.iter().map(path)),
        "spans": series.spans,
        "row": series.row,
    })
}

impl Figure {
    pub fn description(&self) -> Value {
        let (x, y) = self.scales();
        let rows = Rows::of(self).map(|rows| {
            let columns = rows.columns.iter().map(
                |column| json!({"header": label(&column.header), "cells": labels(&column.cells)}),
            );
            json!({
                "parameter": label(&self.parameter),
                "labels": labels(&self.rows),
                "tops": Value::from_iter((0..self.rows.len()).map(|row| rows.scale(row).high)),
                "columns": Value::from_iter(columns),
            })
        });
        json!({
            "heading": label(&self.heading),
            "x": axis(&self.x, x),
            "y": axis(&self.y, y),
            "true_to_scale": self.true_to_scale,
            "series": Value::from_iter(self.series.iter().map(series)),
            "arrows": Vec::from_iter(self.arrows()),
            "rows": rows,
        })
    }
}
