//! `ensemble theory`.

mod formulas;

use super::console;
use crate::lattice::model::{Lattice, Model, WallFields};
use crate::lattice::theory::{CRITICAL_TEMPERATURE, Coexistence};
use crate::report::comparison::regime;
use crate::report::words;
use crate::scan::BadInput;
use anyhow::Result;
use formulas::{Formulas, Group};
use serde_json::{Value, json};

#[derive(clap::Parser)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The reduced temperature T/T_c
    #[arg(long, default_value_t = 0.4)]
    t: f64,
    /// Instead of --t: the temperature k_B T/J
    #[arg(long, conflicts_with = "t")]
    temperature: Option<f64>,
    /// The length of the patch; 0 for a system with none
    #[arg(long, default_value_t = 51)]
    b: u32,
    /// The bulk field
    #[arg(long)]
    h_b: Option<f64>,
    /// The field on the patch
    #[arg(long, default_value_t = WallFields::PAPER.h_w3)]
    h_w3: f64,
    /// Also give ΔF(R) for a droplet of this radius
    #[arg(long)]
    radius: Option<f64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn t(&self) -> f64 {
        self.temperature.map_or(self.t, |temperature| temperature / CRITICAL_TEMPERATURE)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if arguments.json {
        console::print_verbatim(&format!("{:#}\n", json(arguments)?))
    } else {
        console::print(&text(arguments)?)
    }
}

/// The regime, if there is a field, and the formulas' values.
fn evaluate(arguments: &Arguments) -> Result<(Option<&'static str>, Vec<Group>)> {
    let (&Arguments { b, h_b, h_w3, .. }, t) = (arguments, arguments.t());
    let phases = Coexistence::at(t).ok_or_else(|| {
        BadInput(match arguments.temperature {
            Some(temperature) => format!("--temperature is {temperature}, but liquid and vapour coexist only below T_c; give k_B T/J from 0.023 to below {CRITICAL_TEMPERATURE:.6}"),
            None => format!("--t is {t}, but liquid and vapour coexist only below T_c; give t = T/T_c from 0.01 to below 1"),
        })
    })?;
    for (flag, value) in
        [("--h-b", h_b), ("--radius", arguments.radius), ("--h-w3", Some(h_w3.abs()))]
    {
        if let Some(value) = value.filter(|value| !(0.0..=1e9).contains(value)) {
            return Err(BadInput(format!("{flag} is {value}; give a number from 0 to 1e9")).into());
        }
    }
    let groups =
        Formulas { phases, b: b.into(), h_b: h_b.unwrap_or(0.0), h_w3, radius: arguments.radius }
            .groups();
    // The closed forms are for a wall of any length.
    let lattice = Lattice { width: u32::MAX, ..Lattice::PAPER };
    let model = Model {
        lattice,
        walls: Some(WallFields { h_w3, ..WallFields::PAPER }),
        ..Model::paper(t, b)
    };
    Ok((h_b.map(|h_b| regime(&model, h_b)), groups.into()))
}

pub fn json(arguments @ &Arguments { b, h_b, h_w3, .. }: &Arguments) -> Result<Value> {
    let (regime, groups) = evaluate(arguments)?;
    let mut object =
        json!({"t": arguments.t(), "b": b, "h_b": h_b, "h_w3": h_w3, "regime": regime});
    for formula in groups.iter().flat_map(|group| &group.formulas) {
        object[formula.key] = json!(formula.value);
    }
    let note = |group: &Group| {
        format!("{}: null values are out of range; they need {}.", group.title, group.range)
    };
    object["notes"] = groups.iter().filter(|group| group.is_partial()).map(note).collect();
    Ok(object)
}

fn text(arguments @ &Arguments { b, h_b, h_w3, .. }: &Arguments) -> Result<String> {
    let (regime, groups) = evaluate(arguments)?;
    let field =
        h_b.zip(regime).map_or(String::new(), |(h_b, regime)| format!(", H_b = {h_b} ({regime})"));
    let temperature = match arguments.temperature {
        Some(temperature) => format!("T = {temperature} (t = {})", words::digits(arguments.t(), 6)),
        None => format!("t = {}", arguments.t),
    };
    let patch = if b > 0 { format!(", b = {b}, H_w3 = {h_w3}") } else { String::new() };
    let mut text = format!("{temperature}{patch}{field}\n");
    for group in groups.iter().filter(|group| b > 0 || !group.is_of_patch) {
        text += &format!("\n{}\n", group.title);
        if group.formulas.iter().any(|formula| formula.value.is_some()) {
            let entries = group.formulas.iter().map(|formula| {
                (
                    format!("  {:<28}{:>12}", formula.key, words::maybe(formula.value, 6)),
                    formula.meaning,
                )
            });
            text += &console::glossary(&entries.collect::<Vec<_>>());
        }
        if group.is_partial() {
            text += &format!("  Out of range: this needs {}.\n", group.range);
        }
    }
    Ok(text)
}
