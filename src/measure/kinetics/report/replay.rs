//! Pictures of one replica: the counterparts of the paper's Figs. 2 and 11.

use crate::chart::{Axis, Figure, Ink, Series, Style, outline};
use crate::engine::{Region, STREAM_VERSION};
use crate::measure::droplet::region;
use crate::measure::kinetics::{Ladder, Record, Replay, Snapshot};
use crate::model::Model;
use crate::report::{Place, words};
use crate::scan::{Axes, BadInput, Case};
use crate::unit::Recorded;
use anyhow::{Result, bail};

/// The densities of the paper's Fig. 11b and 11a, and a few beyond.
const EARLY: [f64; 9] = [0.0006, 0.001, 0.0025, 0.005, 0.0075, 0.01, 0.022, 0.037, 0.052];
const LATE: [f64; 9] = [0.052, 0.1, 0.153, 0.26, 0.42, 0.493, 0.556, 0.75, 0.9];
/// Outlines shorter than this are flickers, which the fast engine draws only near the droplet.
const SHORTEST_OUTLINE: usize = 9;

fn panel(name: &str, caption: &str, model: &Model, view: Region) -> Figure {
    let x =
        Axis::linear("Column $j$").from(f64::from(view.left) + 0.5).to(f64::from(view.right) + 0.5);
    let patch =
        [f64::from(model.patch().start), f64::from(model.patch().end)].map(|column| column + 0.5);
    // A bar just below the first row marks the patch.
    let depth = 0.5 - f64::from(view.width()) / 70.0;
    let bar = vec![(patch[0], 0.5), (patch[1], 0.5), (patch[1], depth), (patch[0], depth)];
    let figure = Figure::new(
        name,
        caption,
        x,
        Axis::linear("Row $i$").from(depth).to(f64::from(view.top) + 0.5),
    );
    figure.true_to_scale().with(
        (model.b > 0).then(|| Series::shapes("patch", Style::Area, Ink::Nth(1), &[bar]).guide()),
    )
}

fn shape(label: String, style: Style, ink: Ink, model: &Model, snapshot: &Snapshot) -> Series {
    let sites = snapshot
        .up_sites
        .iter()
        .map(|&site| model.lattice.position(site))
        .map(|(column, row)| (column + 1, row + 1));
    let shortest = if model.lattice.sites() < 1000 { 0 } else { SHORTEST_OUTLINE };
    Series::shapes(label, style, ink, &outline(sites, shortest))
}

/// Whole MCS, unless that would make successive frames alike.
fn clock(snapshot: &Snapshot) -> String {
    match snapshot.time {
        time @ ..1000.0 => words::typeset(&words::digits(time, 3)),
        time => words::typeset(&words::setting(time.round())),
    }
}

/// The largest first, so that each lies on top of the next.
fn nested(figure: Figure, model: &Model, passages: &[&(f64, Snapshot)]) -> Figure {
    figure.with(passages.iter().enumerate().rev().map(|(k, (density, snapshot))| {
        shape(
            format!("{density} [{}]", clock(snapshot)),
            Style::Area,
            Ink::Ordered(k, passages.len()),
            model,
            snapshot,
        )
    }))
}

/// A few frames of the wait, and then many of the depinning and the growth.
fn frame_times(case: &Case, record: &Record) -> Vec<f64> {
    let tau_n =
        record.passages.get(Ladder::new(case.thresholds()).rungs(case.thresholds()).nucleation);
    let leaving = tau_n.map_or(0.0, |tau_n| (tau_n - (record.watched - tau_n).max(1e4)).max(0.0));
    let waiting = (0..12).map(|k| leaving * f64::from(k) / 12.0).filter(|_| leaving > 0.0);
    waiting
        .chain((0..48).map(|k| leaving + (record.watched - leaving) * f64::from(k) / 48.0))
        .collect()
}

/// Runs the replica again, and checks it against its record.
fn replay(case: &Case, unit: &Recorded<Record>, release: &str) -> Result<Replay> {
    let mut densities: Vec<f64> = EARLY
        .into_iter()
        .chain(LATE)
        .filter(|&density| density < 0.97 * case.thresholds().growth)
        .collect();
    densities.push(case.thresholds().growth);
    densities.dedup();
    let replay = Replay::run(case, unit, &densities, &frame_times(case, &unit.record));
    let matches = (&replay.record.passages, replay.record.watched)
        == (&unit.record.passages, unit.record.watched);
    // Stream 1 can be drawn again for this measure, except where its clock ran long.
    if unit.stream_version != STREAM_VERSION && !(matches && unit.stream_version == 1) {
        bail!(BadInput(format!(
            "replica {} has stream version {}, and this release draws version {STREAM_VERSION}; an exact replay needs release {release} of ensemble",
            unit.index, unit.stream_version
        )));
    }
    if !matches {
        bail!(
            "the replay of replica {} differs from its record, which release {release} made; please report this",
            unit.index
        );
    }
    Ok(replay)
}

/// The part of the lattice that holds a droplet of so many spins.
fn view_of_droplet(model: &Model, spins: usize) -> Region {
    if model.attractive_patch().is_none() {
        return Region::whole(model.lattice);
    }
    let reach = (1.1 * (spins as f64).sqrt()) as u32 + 10;
    Region::around_patch(model, (reach * 7 / 10).saturating_sub(model.b / 2).max(10), reach)
}

/// The part of the lattice that holds a droplet which is still pinned.
fn view_of_patch(model: &Model) -> Region {
    if model.attractive_patch().is_none() {
        return Region::whole(model.lattice);
    }
    Region { top: region(model).top.min(model.b * 6 / 10 + 5), ..region(model) }
}

/// Replays the replica and draws it.
pub fn figures(
    axes: &Axes,
    case: &Case,
    unit: &Recorded<Record>,
    release: &str,
) -> Result<Vec<Figure>> {
    let (replay, model) = (replay(case, unit, release)?, case.model);
    let early: Vec<_> = replay.passages.iter().filter(|(density, _)| *density <= LATE[0]).collect();
    let late: Vec<_> = replay.passages.iter().filter(|(density, _)| *density >= LATE[0]).collect();
    let whole = Region::whole(model.lattice);
    let early_view =
        view_of_droplet(&model, early.last().map_or(0, |(_, seen)| seen.up_sites.len()));
    let last_view = if late.is_empty() { view_of_patch(&model) } else { whole };

    let heading = format!("{}, replica {}", Place::point(case).label(axes), unit.index);
    let keyed = format!("{heading}; $ρ$ [$τ$ in MCS]:");
    let frame = |style: Style, snapshot: &Snapshot| {
        shape(format!("$τ$ = {} MCS", clock(snapshot)), style, Ink::Nth(0), &model, snapshot)
    };
    let caption = "The droplet when it first reached each density, with the times in brackets.";
    let outlines = nested(panel("outlines", caption, &model, whole), &model, &late).heading(&keyed);
    let caption = "The same near the patch, for the lower densities.";
    let early = nested(panel("early", caption, &model, early_view), &model, &early).heading(&keyed);
    let last = panel("last", "The droplet when watching ended.", &model, last_view)
        .with(replay.frames.last().map(|snapshot| frame(Style::Area, snapshot)))
        .heading(&heading);
    let caption = "The droplet as it waits, depins and grows. The wait passes quickly.";
    let mut animation = panel("animation", caption, &model, last_view).heading(&heading);
    // An empty frame is still a frame.
    let frames = replay.frames.iter().map(|snapshot| frame(Style::Frame, snapshot));
    animation.series = animation.series.into_iter().map(Series::unlisted).chain(frames).collect();
    Ok([outlines, early, last, animation].into_iter().filter(Figure::has_data).collect())
}
