//! Slices and height maps, as figures.

use super::{Picture, Plane, SiteStyle};
use crate::chart::{Axis, Figure, Ink, Series, Style, outline};
use crate::lattice::model::Lattice;
use crate::report::words::{digits, label, typeset};

const HEIGHT_LEVELS: u32 = 6;

impl SiteStyle {
    /// Dark blue is left for the droplet.
    fn ink(self) -> Option<Ink> {
        match self {
            Self::Plain => None,
            Self::Absent => Some(Ink::Grey),
            Self::Up => Some(Ink::Nth(5)),
            Self::Down => Some(Ink::Black),
            Self::Attracts => Some(Ink::Nth(1)),
            Self::AttractsLess => Some(Ink::Nth(4)),
            Self::Repels => Some(Ink::Nth(3)),
        }
    }
}

fn panel(name: &str, caption: &str, lattice: Lattice, plane: Plane) -> Figure {
    let (width, height) = plane.size(lattice);
    let axis = |name: char, sites: u32| {
        Axis::linear(format!("${name}$")).from(-0.5).to(f64::from(sites) - 0.5)
    };
    Figure::new(name, caption, axis('x', width), axis(plane.upward(), height)).true_to_scale()
}

impl Picture {
    /// An empty panel of the plane.
    pub fn panel(&self, name: &str, caption: &str, plane: Plane) -> Figure {
        panel(name, caption, self.lattice, plane)
    }

    /// The sites of the plane that are not free and, `with_fields`, those in a field.
    pub fn areas(&self, plane: Plane, with_fields: bool) -> impl Iterator<Item = Series> {
        self.shapes(plane, Style::Area, move |mark| with_fields || mark.is_solid())
    }

    fn shapes(
        &self,
        plane: Plane,
        style: Style,
        is_drawn: impl Fn(&SiteStyle) -> bool,
    ) -> impl Iterator<Item = Series> {
        SiteStyle::ALL.into_iter().filter(is_drawn).filter_map(move |mark| {
            let has_it = |&(across, up): &(u32, u32)| {
                self.marks[plane.site(self.lattice, across, up) as usize] == mark
            };
            let ink = mark.ink()?;
            let loops = outline(plane.positions(self.lattice).filter(has_it), 0);
            Some(Series::shapes(typeset(&self.meaning(mark)), style, ink, &loops))
        })
    }

    /// The substrate, for other things to be drawn on.
    pub fn backdrop(&self, name: &str, caption: &str, plane: Plane) -> Figure {
        self.panel(name, caption, plane).with(self.areas(plane, true).map(Series::guide))
    }

    /// The outlines of the sites in a field, for drawing over whatever covers them.
    pub fn field_outlines(&self, plane: Plane) -> impl Iterator<Item = Series> {
        let areas = self.shapes(plane, Style::Line, |mark| !mark.is_solid());
        areas.map(|area| area.guide().unlisted())
    }

    /// `substrate`, and in three dimensions `substrate_plan`, each followed by `suffix`.
    pub fn figures(&self, suffix: &str, heading: &str) -> Vec<Figure> {
        let figure = |plane: Plane| {
            let (name, caption) = match plane {
                Plane::Side(_) => (
                    "substrate",
                    "The substrate, true to scale. White sites are free, with no field of their own.",
                ),
                Plane::Plan(_) => ("substrate_plan", "The substrate from above."),
            };
            let heading = label(&[heading, &plane.name(self.lattice)], "");
            self.panel(&format!("{name}{suffix}"), caption, plane)
                .with(self.areas(plane, true))
                .heading(heading)
        };
        self.planes().into_iter().map(figure).collect()
    }
}

/// The areas in which `symbol` exceeds each of the rising `levels`, among these places and values.
pub fn contours(symbol: &str, levels: &[f64], values: &[((u32, u32), f64)]) -> Vec<Series> {
    let area = |(k, &level): (usize, &f64)| {
        let above = values.iter().filter(|(_, value)| *value > level).map(|&(place, _)| place);
        let ink = Ink::Ordered(levels.len() - 1 - k, levels.len());
        Series::shapes(format!("{symbol} > {level}"), Style::Area, ink, &outline(above, 0))
    };
    levels.iter().enumerate().map(area).collect()
}

/// `heights` has a value for each x and z that it covers.
pub fn height_map(caption: &str, lattice: Lattice, heights: &[((u32, u32), f64)]) -> Figure {
    let highest = heights.iter().map(|&(_, height)| height).fold(0.0, f64::max);
    let level =
        |k: u32| digits(highest * f64::from(k) / f64::from(HEIGHT_LEVELS + 1), 2).parse().ok();
    let levels: Vec<f64> = (1..=HEIGHT_LEVELS).filter_map(level).collect();
    panel("height_map", caption, lattice, Plane::Plan(0)).with(contours("$h$", &levels, heights))
}
