//! `ensemble theory`.

use super::console;
use crate::model::{Lattice, Model, WallFields};
use crate::report::comparison::{regime, theta_c_paper};
use crate::report::words;
use crate::scan::BadInput;
use crate::theory::{
    Coexistence, PAPER_T_WETTING, PinnedDroplet, SphericalCap, t_wetting, volmer_turnbull,
};
use anyhow::Result;
use serde_json::{Map, Value, json};
use std::f64::consts::PI;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The reduced temperature T/T_c
    #[arg(long, default_value_t = 0.4)]
    t: f64,
    /// The length of the patch
    #[arg(long, default_value_t = 51)]
    b: u32,
    /// The bulk field
    #[arg(long)]
    h_b: Option<f64>,
    /// The field on the patch
    #[arg(long, default_value_t = WallFields::default().h_w3)]
    h_w3: f64,
    /// Also give ΔF(R) for a droplet of this radius
    #[arg(long)]
    radius: Option<f64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Formulas that hold over one range: each one's key, meaning and value.
struct Group {
    title: &'static str,
    range: &'static str,
    values: Vec<(&'static str, &'static str, Option<f64>)>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { t, b, h_b, h_w3, .. } = *arguments;
    let phases = Coexistence::at(t).ok_or_else(|| BadInput(format!("--t is {t}, but liquid and vapour coexist only below T_c; give t = T/T_c from 0.01 to below 1")))?;
    for (flag, value) in
        [("--h-b", h_b), ("--radius", arguments.radius), ("--h-w3", Some(h_w3.abs()))]
    {
        if let Some(value) = value.filter(|value| !(0.0..=1e9).contains(value)) {
            return Err(BadInput(format!("{flag} is {value}; give a number from 0 to 1e9")).into());
        }
    }
    let mut groups = groups(arguments, &phases);
    groups
        .iter_mut()
        .flat_map(|group| &mut group.values)
        .for_each(|(.., value)| *value = value.filter(|value| value.is_finite()));
    // The closed forms are for a wall of any length.
    let lattice = Lattice { width: u32::MAX, ..Lattice::default() };
    let model = Model {
        lattice,
        walls: Some(WallFields { h_w3, ..WallFields::default() }),
        ..Model::paper(t, b)
    };
    let regime = h_b.map(|h_b| regime(&model, h_b));
    let is_partial = |group: &&Group| group.values.iter().any(|(.., value)| value.is_none());

    if arguments.json {
        let mut object = Map::from_iter(
            [
                ("t", json!(t)),
                ("b", json!(b)),
                ("h_b", json!(h_b)),
                ("h_w3", json!(h_w3)),
                ("regime", json!(regime)),
            ]
            .map(|(key, value)| (key.into(), value)),
        );
        object.extend(
            groups
                .iter()
                .flat_map(|group| &group.values)
                .map(|&(key, _, value)| (key.into(), json!(value))),
        );
        object.insert(
            "notes".into(),
            groups
                .iter()
                .filter(is_partial)
                .map(|group| {
                    format!(
                        "{}: null values are out of range; they need {}.",
                        group.title, group.range
                    )
                })
                .collect(),
        );
        return console::print_verbatim(&format!("{:#}\n", Value::Object(object)));
    }
    let field =
        h_b.zip(regime).map_or(String::new(), |(h_b, regime)| format!(", H_b = {h_b} ({regime})"));
    let mut text = format!("t = {t}, b = {b}, H_w3 = {h_w3}{field}\n");
    for group in &groups {
        text += &format!("\n{}\n", group.title);
        if group.values.iter().any(|(.., value)| value.is_some()) {
            let entries = group.values.iter().map(|&(key, meaning, value)| {
                (format!("  {key:<28}{:>12}", words::maybe(value, 6)), meaning)
            });
            text += &console::glossary(&entries.collect::<Vec<_>>());
        }
        if is_partial(&group) {
            text += &format!("  Out of range: this needs {}.\n", group.range);
        }
    }
    console::print(&text)
}

fn groups(arguments: &Arguments, phases: &Coexistence) -> Vec<Group> {
    let (b, h_b, h_w3) = (f64::from(arguments.b), arguments.h_b.unwrap_or(0.0), arguments.h_w3);
    let (paper, exact) = (theta_c_paper(phases, h_w3), phases.theta_c_exact(h_w3));
    let per_t = |energy: Option<f64>| energy.map(|energy| energy / phases.temperature());
    let (circle, wulff) = (phases.pinned_circle(b, h_b), phases.pinned_wulff(b, h_b));
    let [barrier_circle, barrier_wulff] =
        [circle, wulff].map(|droplet| per_t(droplet.map(|droplet| droplet.barrier)));
    let free_energy = |droplet: Option<PinnedDroplet>| {
        per_t(droplet.map(|droplet| droplet.free_energy - b * phases.wall_gain(h_w3)))
    };
    let cap = phases.h_spin(b).and_then(|h_spin| SphericalCap::at(h_b / h_spin / 2.0));
    let mut uniform_wall = vec![
        ("r_star", "critical radius R*", phases.critical_radius(h_b)),
        (
            "barrier_homogeneous",
            "ΔF*/T in the bulk, circle",
            per_t(phases.nucleation_barrier(h_b, PI)),
        ),
        (
            "barrier_homogeneous_wulff",
            "ΔF*/T in the bulk, Wulff shape",
            per_t(phases.nucleation_barrier_wulff(h_b, None)),
        ),
        (
            "barrier_heterogeneous_paper",
            "ΔF*/T on the wall, circle with the paper's angle",
            per_t(paper.and_then(|theta| phases.nucleation_barrier(h_b, theta))),
        ),
        (
            "barrier_heterogeneous_wulff",
            "ΔF*/T on the wall, Wulff shape with the exact angle",
            per_t(phases.nucleation_barrier_wulff(h_b, Some(h_w3))),
        ),
    ];
    uniform_wall.extend(arguments.radius.map(|radius| {
        (
            "free_energy_at_radius",
            "ΔF(R)/T, circle with the paper's angle",
            per_t(paper.map(|theta| phases.droplet_free_energy(radius, h_b, theta))),
        )
    }));
    let group = |title, range, values| Group { title, range, values };
    vec![
        group(
            "Bulk phases",
            "t < 1",
            vec![
                ("temperature", "T/J", Some(phases.temperature())),
                ("f_int", "Onsager's interface tension", Some(phases.f_int())),
                ("m_coex", "spontaneous magnetisation", Some(phases.m_coex())),
                (
                    "r_in",
                    "radius of the circle inscribed in the Wulff shape",
                    Some(phases.inscribed_radius()),
                ),
            ],
        ),
        group(
            "Wetting",
            "0 < H_w3 < 1 and t < t_wetting; the paper's also t > 0.24, H_w3 = 0.9",
            vec![
                ("t_wetting", "T_w/T_c, exact", t_wetting(h_w3)),
                (
                    "t_wetting_paper",
                    "T_w/T_c as the paper prints it",
                    (h_w3 == 0.9).then_some(PAPER_T_WETTING),
                ),
                ("theta_c_exact_deg", "contact angle, exact", exact.map(f64::to_degrees)),
                (
                    "theta_c_paper_deg",
                    "contact angle by the paper's SOS formula",
                    paper.map(f64::to_degrees),
                ),
                (
                    "f_vt_exact",
                    "Volmer–Turnbull factor at the exact angle",
                    exact.map(volmer_turnbull),
                ),
                (
                    "f_vt_paper",
                    "Volmer–Turnbull factor at the paper's angle",
                    paper.map(volmer_turnbull),
                ),
            ],
        ),
        group(
            "Fields of the patch",
            "b > 0, and a contact angle",
            vec![
                ("h_spin", "H_b^spin, above which nothing is pinned", phases.h_spin(b)),
                (
                    "h_crit_paper",
                    "H_b^crit, circle with the paper's angle",
                    paper.and_then(|theta| phases.h_crit(b, theta)),
                ),
                (
                    "h_crit_wulff",
                    "H_b^crit, Wulff shape with the exact angle",
                    phases.h_crit_wulff(b, h_w3),
                ),
            ],
        ),
        group("Nucleation", "--h-b above 0, and a contact angle", uniform_wall),
        group(
            "Pinned droplet",
            "--h-b above 0 and up to H_b^spin",
            vec![
                (
                    "theta_min_deg",
                    "its angle, circle",
                    circle.map(|droplet| droplet.theta_min.to_degrees()),
                ),
                (
                    "theta_max_deg",
                    "the angle at the top of the barrier, circle",
                    circle.map(|droplet| droplet.theta_max.to_degrees()),
                ),
                ("area_circle", "its area, circle", circle.map(|droplet| droplet.area)),
                ("free_energy_circle", "its ΔF/T over the bare wall, circle", free_energy(circle)),
                ("barrier_circle", "depinning barrier ΔF₂/T, circle", barrier_circle),
                (
                    "theta_min_wulff_deg",
                    "its angle, Wulff shape",
                    wulff.map(|droplet| droplet.theta_min.to_degrees()),
                ),
                (
                    "theta_max_wulff_deg",
                    "the angle at the top of the barrier, Wulff shape",
                    wulff.map(|droplet| droplet.theta_max.to_degrees()),
                ),
                ("area_wulff", "its area, Wulff shape", wulff.map(|droplet| droplet.area)),
                (
                    "free_energy_wulff",
                    "its ΔF/T over the bare wall, Wulff shape",
                    free_energy(wulff),
                ),
                ("barrier_wulff", "depinning barrier ΔF₂/T, Wulff shape", barrier_wulff),
            ],
        ),
        group(
            "Cap in three dimensions, on a disc of radius r = b/2",
            "--h-b above 0 and up to 2 H_b^spin",
            vec![
                ("cap_height", "h/r", cap.map(|cap| cap.height_min)),
                ("cap_height_max", "h/r at the top of the barrier", cap.map(|cap| cap.height_max)),
                ("cap_theta_deg", "its angle", cap.map(|cap| cap.theta_min.to_degrees())),
                ("cap_volume", "its volume over r³", cap.map(|cap| cap.volume)),
                ("cap_barrier", "depinning barrier ΔF₂/(π r² f_int)", cap.map(|cap| cap.barrier)),
            ],
        ),
    ]
}
