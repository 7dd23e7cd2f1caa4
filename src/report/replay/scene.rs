//! What a replay is drawn on: the paper's rows and columns, or a slice through a substrate.

use crate::chart::{Axis, Figure, Ink, Series, Style, outline};
use crate::lattice::engine::Region;
use crate::lattice::model::Model;
use crate::report::picture::{Picture, Plane};
use crate::report::words;
use crate::sampling::density::region;
use crate::sampling::replica::Snapshot;

/// Outlines shorter than this are flickers, which the fast engine draws only near the droplet.
const SHORTEST_OUTLINE: usize = 9;

/// Whole MCS, unless that would make successive frames alike.
pub fn clock(snapshot: &Snapshot) -> String {
    match snapshot.time {
        time @ ..1000.0 => words::typeset(&words::digits(time, 3)),
        time => words::typeset(&words::setting(time.round())),
    }
}

pub struct Scene<'a> {
    model: &'a Model,
    pub plane: Plane,
    /// `None` for the paper's model.
    picture: Option<Picture>,
}

impl<'a> Scene<'a> {
    /// In three dimensions, the slice that holds the most of these sites.
    pub fn through(model: &'a Model, sites: &[u32]) -> Self {
        let lattice = model.lattice;
        let held =
            |plane: Plane| sites.iter().filter(|&&site| plane.holds(lattice, site)).count() as f64;
        let picture =
            (lattice.is_cubic() || !model.substrate.is_bare()).then(|| Picture::of(model));
        Self { model, plane: Plane::best(lattice.depth, Plane::Side, held), picture }
    }

    /// Only the paper's model is cut to the `view`.
    pub fn panel(&self, name: &str, caption: &str, view: Region) -> Figure {
        match &self.picture {
            Some(picture) => picture.backdrop(name, caption, self.plane),
            None => patch_panel(name, caption, self.model, view),
        }
    }

    fn timed(&self, style: Style, snapshot: &Snapshot) -> Series {
        self.shape(format!("$τ$ = {} MCS", clock(snapshot)), style, Ink::Nth(0), snapshot)
    }

    pub fn last(&self, caption: &str, view: Region, end: &Snapshot) -> Figure {
        self.panel("last", caption, view).with([self.timed(Style::Area, end)])
    }

    pub fn animation(&self, caption: &str, view: Region, frames: &[&Snapshot]) -> Figure {
        let mut figure = self.panel("animation", caption, view);
        // An empty frame is still a frame.
        let frames = frames.iter().map(|snapshot| self.timed(Style::Frame, snapshot));
        figure.series = figure.series.into_iter().map(Series::unlisted).chain(frames).collect();
        figure
    }

    pub fn shape(&self, label: String, style: Style, ink: Ink, snapshot: &Snapshot) -> Series {
        // The paper counts rows and columns from 1.
        let (lattice, first) = (self.model.lattice, u32::from(self.picture.is_none()));
        let seen = snapshot.up_sites.iter().filter(|&&site| self.plane.holds(lattice, site));
        let places = seen.map(|&site| self.plane.projection(lattice, site));
        let shortest = if lattice.width * lattice.height < 1000 { 0 } else { SHORTEST_OUTLINE };
        Series::shapes(
            label,
            style,
            ink,
            &outline(places.map(|(x, y)| (x + first, y + first)), shortest),
        )
    }
}

fn patch_panel(name: &str, caption: &str, model: &Model, view: Region) -> Figure {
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

/// The part of the lattice that holds a droplet of so many spins.
pub fn view_of_droplet(model: &Model, spins: usize) -> Region {
    if model.attractive_patch().is_none() {
        return Region::whole(model.lattice);
    }
    let reach = (1.1 * (spins as f64).sqrt()) as u32 + 10;
    Region::around_patch(model, (reach * 7 / 10).saturating_sub(model.b / 2).max(10), reach)
}

/// The part of the lattice that holds a droplet which is still pinned.
pub fn view_of_patch(model: &Model) -> Region {
    if model.attractive_patch().is_none() {
        return Region::whole(model.lattice);
    }
    Region { top: region(model).top.min(model.b * 6 / 10 + 5), ..region(model) }
}
