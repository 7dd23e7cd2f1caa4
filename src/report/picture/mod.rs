//! Pictures of the lattice: its substrate, and values over its sites.

mod arrays;
mod density;
mod figure;
mod plane;
mod text;

pub use arrays::{array_files, substrate_files};
pub use figure::{contours, height_map};
pub use plane::Plane;

use super::{MOST_PANELS, Place, spread};
use crate::lattice::model::{Lattice, Model, Site};
use crate::scan::keys::{self, Key};
use crate::scan::{Case, Scan};
use crate::sort::OrderBy;

/// What a picture shows of a site.
#[derive(Clone, Copy, Debug, PartialEq)]
enum SiteStyle {
    Plain,
    Absent,
    Up,
    Down,
    /// Free, in a field that favours the liquid.
    Attracts,
    /// The same, in the lower half of the range of such fields.
    AttractsLess,
    Repels,
}

impl SiteStyle {
    const ALL: [Self; 7] = [
        Self::Plain,
        Self::Absent,
        Self::Up,
        Self::Down,
        Self::Attracts,
        Self::AttractsLess,
        Self::Repels,
    ];

    fn is_solid(self) -> bool {
        matches!(self, Self::Absent | Self::Up | Self::Down)
    }
}

const NO_RANGE: (f64, f64) = (f64::MAX, f64::MIN);

fn widened((least, most): (f64, f64), field: f64) -> (f64, f64) {
    (least.min(field), most.max(field))
}

/// A substrate, ready to draw.
#[derive(Clone)]
pub struct Picture {
    lattice: Lattice,
    marks: Vec<SiteStyle>,
    /// By mark: its sites, and their least and greatest field.
    counts: [u32; SiteStyle::ALL.len()],
    fields: [(f64, f64); SiteStyle::ALL.len()],
}

impl Picture {
    pub fn of(model: &Model) -> Self {
        let (sites, own_fields) = (model.substrate.sites(model.lattice), model.fields());
        let (mut counts, mut fields) =
            ([0; SiteStyle::ALL.len()], [NO_RANGE; SiteStyle::ALL.len()]);
        let on_free = (0..).zip(&sites).filter(|(_, site)| **site == Site::Free);
        let attractive = on_free.map(|(number, _)| own_fields.at(number)).filter(|&h| h > 0.0);
        let (weakest, strongest) = attractive.fold(NO_RANGE, widened);
        let mark = |(number, site): (u32, Site)| {
            let field = own_fields.at(number);
            let mark = match site {
                Site::Absent => SiteStyle::Absent,
                Site::Up => SiteStyle::Up,
                Site::Down => SiteStyle::Down,
                Site::Free if field > 0.0 && field < weakest.midpoint(strongest) => {
                    SiteStyle::AttractsLess
                }
                Site::Free if field > 0.0 => SiteStyle::Attracts,
                Site::Free if field < 0.0 => SiteStyle::Repels,
                Site::Free => SiteStyle::Plain,
            };
            fields[mark as usize] = widened(fields[mark as usize], field);
            counts[mark as usize] += 1;
            mark
        };
        let marks = (0..).zip(sites).map(mark).collect();
        Self { lattice: model.lattice, marks, counts, fields }
    }

    /// The whole of a square lattice. Of a cubic one, the slices from the side and from above in
    /// which there is most to see.
    pub fn planes(&self) -> Vec<Plane> {
        let edges = |plane: Plane| {
            let mark =
                |across: u32, up: u32| self.marks[plane.site(self.lattice, across, up) as usize];
            let is_edge = |&(across, up): &(u32, u32)| {
                [(across.saturating_sub(1), up), (across, up.saturating_sub(1))]
                    .iter()
                    .any(|&(a, b)| mark(a, b) != mark(across, up))
            };
            plane.positions(self.lattice).filter(is_edge).count() as f64
        };
        let plan =
            self.lattice.is_cubic().then(|| Plane::best(self.lattice.height, Plane::Plan, edges));
        [Plane::best(self.lattice.depth, Plane::Side, edges)].into_iter().chain(plan).collect()
    }

    /// The same with a `plane` that shows what lies behind things in these parallel `layers`. A place is solid only
    /// if it is so in all of them. Otherwise it shows whatever draws the liquid along that line of sight.
    pub fn seen_through(&self, plane: Plane, layers: &[Plane]) -> Self {
        let (lattice, mut seen) = (self.lattice, self.clone());
        let draws = |mark: &SiteStyle| {
            matches!(mark, SiteStyle::Up | SiteStyle::Attracts | SiteStyle::AttractsLess)
        };
        for (across, up) in plane.positions(lattice) {
            let mark = |layer: Plane| self.marks[layer.site(lattice, across, up) as usize];
            let mut near = layers.iter().copied().map(mark);
            let solid = near.clone().all(SiteStyle::is_solid).then(|| near.next()).flatten();
            let shown = solid.or_else(|| plane.parallels(lattice).map(mark).find(draws));
            seen.marks[plane.site(lattice, across, up) as usize] =
                shown.unwrap_or(SiteStyle::Plain);
        }
        seen
    }

    fn meaning(&self, mark: SiteStyle) -> String {
        let short = |field: f64| format!("{field:.2e}").parse().unwrap_or(field);
        match (mark, self.fields[mark as usize]) {
            (SiteStyle::Plain, _) => "free".into(),
            (SiteStyle::Absent, _) => "absent".into(),
            (SiteStyle::Up, _) => "fixed up".into(),
            (SiteStyle::Down, _) => "fixed down".into(),
            (_, (least, most)) if least == most => format!("field {}", short(least)),
            (_, (least, most)) => format!("field {} to {}", short(least), short(most)),
        }
    }
}

/// Whether a model is any other than the paper's, which needs no picture.
pub fn is_worth_drawing(model: &Model) -> bool {
    !model.substrate.is_bare() || (model.lattice.is_cubic() && model.walls.is_some())
}

/// A few of a scan's substrates, from the first to the last, and how many it has.
pub fn substrates(scan: &Scan) -> (Vec<Place>, usize) {
    let shapes_it = |key: &Key| {
        *key == keys::B
            || [Some("lattice"), Some("walls"), Some(keys::SUBSTRATE)]
                .contains(&key.parent().or(Some(key.leaf())))
    };
    let (shaping, mut free): (Vec<Key>, Vec<Key>) = scan.axes.naming().partition(shapes_it);
    free.push(keys::T);
    let compare = |a: &&Case, b: &&Case| scan.axes.compare(shaping.iter().copied(), a, b);
    let mut cases: Vec<&Case> =
        scan.cases.iter().filter(|case| is_worth_drawing(&case.setup.model)).collect();
    cases.order_by(compare);
    cases.dedup_by(|a, b| compare(&&**a, &&**b).is_eq());
    let count = cases.len();
    (spread(cases, MOST_PANELS).into_iter().map(|case| Place::across(case, &free)).collect(), count)
}
