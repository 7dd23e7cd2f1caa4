//! The paper's figures that show simulations. Most are a scan's own figure under the paper's number.

use super::Panels;
use super::evidence::{Evidence, FinishedScan, T};
use super::printed::TABLE_II;
use crate::chart::{Axis, Figure, Ink, Series, Style, power_of_ten};
use crate::lattice::model::{Lattice, WallFields};
use crate::lattice::theory::Coexistence;
use crate::measure::droplet::Shape;
use crate::measure::kinetics::Record;
use crate::parallel::map_indices;
use crate::report;
use crate::report::comparison::theta_c_paper;
use crate::report::droplet::figures::{ANGLE_AXIS, by_system, excess_or_full, theta};
use crate::report::replay::replica;
use crate::report::words::FIELD_AXIS;
use crate::scan::Case;
use crate::schedule::RELEASE;
use crate::schedule::unit::Recorded;
use crate::sort::OrderBy;
use anyhow::{Context, Result};

/// A panel's number in the paper, and the panel if there was anything to draw.
type Numbered = (&'static str, Option<Figure>);

fn numbered(number: &str, mut figure: Figure) -> Figure {
    figure.name = format!("fig{number}");
    figure.caption = format!("Fig. {}. {}", number.trim_start_matches('0'), figure.caption);
    figure
}

pub fn all(evidence: &Evidence) -> Result<Panels> {
    let Evidence { b51, barrier, .. } = evidence;
    let mut panels = Panels::default();
    for (number, figure) in
        droplet(evidence).into_iter().chain(kinetics(evidence)).chain(replays(evidence)?)
    {
        match figure.filter(Figure::has_data) {
            Some(figure) => panels.drawn.push(numbered(number, figure)),
            None => panels.missing.push(format!("fig{number}")),
        }
    }
    for (run, own_name) in
        [(barrier, "barrier_circle"), (barrier, "barrier_wulff"), (b51, "threshold")]
    {
        let name = format!("new_{own_name}");
        match run.figure(own_name) {
            Some(mut figure) => {
                figure.name = name;
                panels.drawn.push(figure);
            }
            None => panels.missing.push(name),
        }
    }
    Ok(panels)
}

fn droplet(evidence: &Evidence) -> Vec<Numbered> {
    let Evidence { profiles, scaling, temperatures, phases, .. } = evidence;
    let h_w3 = WallFields::PAPER.h_w3;
    let theta_c = theta_c_paper(phases, h_w3).unwrap_or(f64::NAN);
    let level = [0.0, 2.0].map(|x| (x, theta_c.to_degrees()));
    let contact_angle =
        Series::exact("$θ$_{c}, the paper's", Style::Dotted, Ink::Grey, level).guide();
    let without_theory = |mut figure: Figure| {
        figure.series.retain(|series| !series.is_guide || series.is_empty());
        figure
    };
    let with_theory = |mut figure: Figure| {
        figure.caption =
            "The angle against the scaling variable, with θ_min of the pinned droplet.".into();
        figure.with([contact_angle])
    };
    vec![
        ("03a", profiles.figure("centre_profiles")),
        ("03b", scaling.figure("h_eff")),
        ("03c", scaling.figure("h_eff_scaled")),
        ("04", profiles.figure("row_profiles")),
        ("05a", scaling.figure("b_eff")),
        ("05b", scaling.figure("b_eff_scaled")),
        ("06", profiles.figure("contours")),
        ("07a", scaling.figure("theta_eff")),
        ("07b", scaling.figure("theta_eff_scaled").map(without_theory)),
        ("08a", temperatures.figure("excess")),
        (
            "08b",
            scaling.figure("excess").map(|figure| figure.with(critical_droplets(phases, theta_c))),
        ),
        ("09a", scaling.figure("excess_scaled")),
        ("09b", Some(observation_times(evidence, 51))),
        ("09c", Some(observation_times(evidence, 101))),
        ("10", Some(baselines(evidence, h_w3))),
        ("12a", Some(angle_by_area(scaling))),
        ("12b", scaling.figure("theta_eff_scaled").map(with_theory)),
    ]
}

fn kinetics(Evidence { b51, b25, growth, .. }: &Evidence) -> [Numbered; 9] {
    [
        ("14a", growth.figure("density")),
        ("14b", growth.figure("linear_density")),
        ("15a", b51.figure("p_tau_n")),
        ("15b", b51.figure("p_tau_g")),
        ("16a", b51.figure("ratio")),
        ("16b", b51.figure("tau_n")),
        ("16c", b51.figure("tau_g")),
        ("17a", b51.figure("tails")),
        ("17b", b25.figure("tails")),
    ]
}

/// Three pinned droplets, and the growth of the replica whose time is the median.
fn replays(evidence: &Evidence) -> Result<Vec<Numbered>> {
    let Evidence { pinned, growing, .. } = evidence;
    let draw = |run: &FinishedScan,
                case: &Case,
                unit: &Recorded<Record>,
                panels: &[(&'static str, &str)]| {
        let figures = replica::draw(&run.scan().axes, case, unit, RELEASE)?.figures;
        let named = |name: &str| figures.iter().find(|figure| figure.name == name).cloned();
        anyhow::Ok(panels.iter().map(|&(number, name)| (number, named(name))).collect::<Vec<_>>())
    };
    let numbers = ["02a", "02b", "02c"];
    let snapshots = map_indices(numbers.len().min(pinned.finished.len()) as u32, |k| {
        let (unit, number) = (&pinned.finished[k as usize], numbers[k as usize]);
        draw(evidence.snapshots, &pinned.case, unit, &[(number, "last")])
    });
    let mut figures = snapshots.into_iter().collect::<Result<Vec<_>>>()?.concat();
    let mut by_time: Vec<&Recorded<Record>> = growing.finished.iter().collect();
    by_time.order_by(|a, b| a.record.watched.total_cmp(&b.record.watched));
    let median = by_time.get(by_time.len() / 2).context("the growth scan has no replica")?;
    figures.extend(draw(
        evidence.growth,
        &growing.case,
        median,
        &[("11a", "outlines"), ("11b", "early")],
    )?);
    Ok(figures)
}

/// Eq. 5, for the paper's contact angle and for 70°.
fn critical_droplets(phases: &Coexistence, theta_c: f64) -> [Series; 2] {
    [(theta_c, Style::Dashed), (70f64.to_radians(), Style::Line)].map(|(theta, style)| {
        let excess = |h_b: f64| {
            Coexistence::pinned_area(2.0 * phases.critical_radius(h_b)? * theta.sin(), theta)
        };
        let density =
            |h_b: f64| Some(phases.m_coex() * excess(h_b)? / f64::from(Lattice::PAPER.sites()));
        Series::curve(
            format!("critical droplet, {:.0}°", theta.to_degrees()),
            style,
            Ink::Black,
            (0.005, 0.15),
            density,
        )
        .guide()
    })
}

fn observation_times(evidence: &Evidence, b: u32) -> Figure {
    let series = evidence.observations.iter().enumerate().map(|(k, run)| {
        let shapes = run.shapes().iter().filter(|shape| shape.case.setup.model.b == b);
        let label = format!("$τ$_{{obs}} = {}", power_of_ten(run.scan().observation_mcs()));
        Series::estimates(
            label,
            [Style::Stars, Style::Crosses, Style::Points][k],
            Ink::Nth(k),
            shapes.map(|shape| (shape.case.setup.h_b, excess_or_full(shape))),
        )
    });
    let limit = evidence
        .table2
        .limits()
        .iter()
        .find(|limit| limit.case.setup.model.b == b)
        .and_then(|limit| limit.h_b_max.value());
    let which = if b == 51 {
        "This is the patch that the paper's caption names."
    } else {
        "The paper has no such panel; we guess that its Fig. 9b is for this patch."
    };
    let caption =
        format!("The excess density for several observation times; 1 is a full box. {which}");
    Figure::new("", caption, Axis::linear(FIELD_AXIS), Axis::log("Δ$ρ$"))
        .heading(format!("$t$ = {T}, $b$ = {b}"))
        .with(series.rev())
        .with(limit.map(|h_b| {
            Series::vertical("$H$_{b}^{max} at 2×10^{7}", Style::Dotted, Ink::Grey, h_b)
        }))
}

fn baselines(evidence: &Evidence, h_w3: f64) -> Figure {
    let line = |label: String, style: Style, ink: Ink, product: Option<f64>| {
        Series::curve(label, style, ink, (0.008, 0.16), |h_b| Some(product? / h_b)).guide()
    };
    let predictions = [0.3, 0.35, T].into_iter().enumerate().map(|(k, t)| {
        let product =
            Coexistence::at(t).and_then(|phases| phases.h_crit(1.0, theta_c_paper(&phases, h_w3)?));
        line(format!("$H$_{{b}}^{{crit}}, $t$ = {t}"), Style::Thin, Ink::Ordered(k, 4), product)
    });
    let measured =
        evidence.table2.limits().iter().filter_map(|limit| {
            Some((limit.h_b_max.value()?, f64::from(limit.case.setup.model.b)))
        });
    let fit = super::claims::fitted_angle(evidence).value().map(|angle| {
        let product = evidence.phases.h_crit(1.0, angle.to_radians());
        line(format!("slope −1: {angle:.1}°"), Style::Dashed, Ink::Black, product)
    });
    let caption = "The patch length against the field at which it nucleates. Thin lines are the baseline of the critical droplet, with the paper's contact angles. Table II has the intervals.";
    Figure::new(
        "",
        caption,
        Axis::log(FIELD_AXIS).from(0.01).to(0.15),
        Axis::log("$b$ (sites)").from(8.0).to(150.0),
    )
    .with(predictions)
    .with(fit)
    .with([
        Series::exact(
            "the paper",
            Style::OpenPoints,
            Ink::Nth(1),
            TABLE_II.map(|row| (row.field(), row.b.into())),
        ),
        Series::exact("$H$_{b}^{max}, $t$ = 0.4", Style::Points, Ink::Nth(0), measured),
    ])
}

fn angle_by_area(scaling: &FinishedScan) -> Figure {
    let figure = Figure::new(
        "",
        "The angle against the scaled excess mass, with the area of a circle cut.",
        Axis::linear("Δ$m$ / $b$^{2}").from(0.0),
        Axis::linear(ANGLE_AXIS).from(0.0).to(90.0),
    );
    let datum = |shape: &Shape| {
        (
            shape.delta_m.value().unwrap_or(f64::NAN) / f64::from(shape.case.setup.model.b).powi(2),
            theta(shape),
        )
    };
    let circle = (1..=90).map(f64::from).filter_map(|degrees| {
        Some((Coexistence::pinned_area(1.0, degrees.to_radians())?, degrees))
    });
    by_system(
        figure,
        &scaling.scan().axes,
        &report::by_system(scaling.shapes(), |shape| &shape.case),
        datum,
    )
    .with([Series::exact("circle", Style::Line, Ink::Black, circle).guide()])
}
