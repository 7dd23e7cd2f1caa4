//! The steps of each lifetime, their channels, and where the nuclei formed.

use crate::chart::{Figure, Ink, Series, Style};
use crate::measure::rate::Lifetime;
use crate::report::picture::{Picture, Plane};
use crate::report::table::Table;
use crate::report::words::{NOTHING, label, percent, typeset};
use crate::report::{MOST_PANELS, Place, Report, spread};
use crate::sampling::forward_flux::{ChannelShare, StepSummary};
use crate::scan::{Axes, Case};

/// The terminal and the page leave out a channel that carries less.
const SMALLEST_SHARE_SHOWN: f64 = 0.005;
/// Among more steps than this, they show only those that take at least that share of the time.
const MOST_BRIEF_STEPS: usize = 4;

#[derive(Clone, Copy)]
struct StepRow<'a> {
    case: &'a Case,
    /// From 1.
    number: usize,
    step: &'a StepSummary,
}

fn rows(lifetime: &Lifetime) -> impl Iterator<Item = StepRow<'_>> {
    (1..).zip(&lifetime.working.steps).map(|(number, step)| StepRow {
        case: &lifetime.case,
        number,
        step,
    })
}

/// Without the brief ones that only a few units met, or without all brief ones if there are many steps.
fn shown_rows(lifetime: &Lifetime) -> Vec<StepRow<'_>> {
    let ln_shortest = lifetime.ln_tau.value().map(|ln_tau| ln_tau + SMALLEST_SHARE_SHOWN.ln());
    let is_hidden = |row: &StepRow| {
        let ln_mcs = row.step.ln_mcs.value().or(row.step.ln_mcs.high());
        let is_brief = ln_shortest.is_some_and(|shortest| ln_mcs.is_none_or(|own| own < shortest));
        is_brief
            && (2 * row.step.units < lifetime.sampled
                || lifetime.working.steps.len() > MOST_BRIEF_STEPS)
    };
    rows(lifetime).filter(|row| !is_hidden(row)).collect()
}

fn channels(lifetime: &Lifetime) -> impl Iterator<Item = (StepRow<'_>, &ChannelShare)> {
    rows(lifetime).flat_map(|row| row.step.channels.iter().map(move |channel| (row, channel)))
}

fn shown_channels(lifetime: &Lifetime) -> impl Iterator<Item = (StepRow<'_>, &ChannelShare)> {
    let steps: Vec<usize> = shown_rows(lifetime).iter().map(|row| row.number).collect();
    channels(lifetime).filter(move |(row, channel)| {
        steps.contains(&row.number)
            && channel.share.value().is_some_and(|value| value >= SMALLEST_SHARE_SHOWN)
    })
}

impl StepRow<'_> {
    fn gain(&self) -> Option<String> {
        self.step.gain.map(|zone| zone.text(self.case.setup.model.lattice))
    }
}

pub fn add_to(report: &mut Report, axes: &Axes, lifetimes: &[Lifetime]) {
    report.estimates.extend([steps_file(lifetimes), channels_file(lifetimes)]);
    report.data.push(origins_file(lifetimes));
    // Where there is only the bulk, there is nothing to tell.
    let is_uneven = |lifetime: &&Lifetime| !lifetime.case.setup.model.is_homogeneous();
    let uneven: Vec<&Lifetime> = lifetimes.iter().filter(is_uneven).collect();
    report.display.extend([shown_steps(axes, lifetimes), shown_shares(axes, &uneven)]);
    let located = uneven.into_iter().filter(|lifetime| channels(lifetime).next().is_some());
    let drawn = spread(located, MOST_PANELS).into_iter();
    report.figures.extend(drawn.flat_map(|lifetime| origins_figures(axes, lifetime)));
}

fn steps_file(lifetimes: &[Lifetime]) -> Table {
    Table::of("steps", lifetimes.iter().flat_map(rows))
        .points(|row| row.case)
        .column("step", |row| row.number)
        .estimate("ln_time", |row| row.step.ln_mcs)
        .estimate("back_chance", |row| row.step.back_chance)
        .column("gained", |row| row.gain().unwrap_or_default())
        .column("gained_sites", |row| row.step.gain.map(|zone| zone.sites))
        .column("units", |row| row.step.units)
        .build()
}

fn channels_file(lifetimes: &[Lifetime]) -> Table {
    let mut table = Table::of("channels", lifetimes.iter().flat_map(channels))
        .points(|(row, _)| row.case)
        .column("step", |(row, _)| row.number)
        .column("channel", |(row, channel)| channel.zone.text(row.case.setup.model.lattice))
        .estimate("share", |(_, channel)| channel.share)
        .column("sites", |(_, channel)| channel.zone.sites);
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        for (end, suffix) in ["first", "last"].into_iter().enumerate() {
            let heading = format!("{name}_{suffix}");
            table = table.column(&heading, |(_, channel)| channel.zone.bounds[axis][end]);
        }
    }
    table.build()
}

fn origins_file(lifetimes: &[Lifetime]) -> Table {
    let nuclei = lifetimes
        .iter()
        .flat_map(channels)
        .flat_map(|(row, channel)| channel.nuclei.iter().map(move |&at| (row, channel.zone, at)));
    let mut table = Table::of("origins", nuclei)
        .points(|(row, ..)| row.case)
        .column("step", |(row, ..)| row.number)
        .column("channel", |(row, zone, _)| zone.text(row.case.setup.model.lattice));
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        table = table.column(name, |(.., at)| (f64::from(at[axis]) * 100.0).round() / 100.0);
    }
    table.build()
}

fn shown_steps(axes: &Axes, lifetimes: &[Lifetime]) -> Table {
    let in_steps = lifetimes.iter().map(shown_rows).filter(|rows| rows.len() > 1);
    Table::of("Steps, whose times add", in_steps.flatten())
        .named(axes, &[], |row| row.case)
        .column("step", |row| row.number)
        .column("starts from", |row| {
            let otherwise =
                if row.step.follows_quench { "the quench" } else { "an emptied droplet" };
            row.gain().unwrap_or(otherwise.into())
        })
        .interval("ln time", |row| row.step.ln_mcs)
        .column("goes back", |row| match row.number {
            1 => NOTHING.into(),
            _ => percent(row.step.back_chance),
        })
        .build()
        .with_constants_in_title()
}

fn shown_shares(axes: &Axes, lifetimes: &[&Lifetime]) -> Table {
    Table::of("Channels, whose rates add", lifetimes.iter().copied().flat_map(shown_channels))
        .named(axes, &[], |(row, _)| row.case)
        .column("step", |(row, _)| row.number)
        .column("nucleates in", |(row, channel)| channel.zone.text(row.case.setup.model.lattice))
        .column("share", |(_, channel)| percent(channel.share))
        .build()
        .with_constants_in_title()
}

fn origins_figures(axes: &Axes, lifetime: &Lifetime) -> Vec<Figure> {
    const STYLES: [Style; 4] = [Style::Points, Style::OpenPoints, Style::Crosses, Style::Stars];
    /// Those that no substrate is drawn in.
    const INKS: [Ink; 2] = [Ink::Nth(0), Ink::Nth(2)];
    let (lattice, place) = (lifetime.case.setup.model.lattice, Place::point(&lifetime.case));
    let picture = Picture::of(&lifetime.case.setup.model);
    let figure = |plane: Plane| {
        let (name, upward, along, view) = match plane {
            Plane::Side(_) => ("origins", 1, 2, "seen along $z$"),
            Plane::Plan(_) => ("origins_plan", 2, 1, "seen along $y$"),
        };
        let nuclei = || shown_channels(lifetime).flat_map(|(_, channel)| &channel.nuclei);
        let holds_nucleus =
            |&(layer, _): &(u32, Plane)| nuclei().any(|at| (at[along] - layer as f32).abs() <= 0.5);
        let layers = Vec::from_iter(
            (0..).zip(plane.parallels(lattice)).filter(holds_nucleus).map(|own| own.1),
        );
        let (picture, view) = match lattice.is_cubic() {
            true => (&picture.seen_through(plane, &layers), view),
            false => (&picture, ""),
        };
        let series = |(k, (row, channel)): (usize, (StepRow, &ChannelShare))| {
            let step = format!("step {}", row.number);
            let step = if shown_rows(lifetime).len() > 1 { &step } else { "" };
            let name = label(&[step, &typeset(&channel.zone.text(lattice))], "");
            let places = channel.nuclei.iter().map(|at| (at[0].into(), at[upward].into()));
            let ink = INKS[k / STYLES.len() % INKS.len()];
            Series::exact(name, STYLES[k % STYLES.len()], ink, places)
        };
        let caption = "The middle of one critical nucleus from each channel, for each unit or traced replica.";
        picture
            .backdrop(&format!("{name}_{}", place.tag(axes)), caption, plane)
            .with(shown_channels(lifetime).enumerate().map(series))
            .heading(label(&[&place.label(axes), view], ""))
    };
    picture.planes().into_iter().map(figure).collect()
}
