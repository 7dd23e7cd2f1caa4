//! The figures of a `droplet` scan: the counterparts of the paper's Figs. 3 to 9 and 12.

use super::slices::{self, DENSITY_LEVELS};
use crate::chart::{Axis, Figure, Ink, Series, Style, outline};
use crate::lattice::theory::{PinnedDroplet, SphericalCap};
use crate::measure::droplet::{Profiles, Shape};
use crate::report::comparison::h_spin;
use crate::report::picture::is_worth_drawing;
use crate::report::words::{FIELD_AXIS, SCALED_FIELD_AXIS, field_label, label};
use crate::report::{MOST_CURVES, MOST_PANELS, Marks, Place, Sweep, place, spread};
use crate::scan::{Axes, Scan, keys};
use crate::stats::estimate::Estimate;

const ROW_AXIS: &str = "Row $i$";
const COLUMN_AXIS: &str = "Columns from the patch's centre";

pub const ANGLE_AXIS: &str = "$θ$_{eff} (degrees)";

pub fn all(scan: &Scan, shapes: &[Shape], systems: &[&[Shape]]) -> Vec<Figure> {
    let (axes, mut figures) = (&scan.axes, Vec::new());
    figures.extend(Sweep::shown(scan).into_iter().flat_map(|sweep| along(&sweep, shapes)));
    for system in spread(systems, MOST_PANELS) {
        let averaged =
            || system.iter().rev().filter_map(|shape| Some((shape, shape.profiles.as_ref()?)));
        let largest = averaged().find(|(shape, _)| !mostly_escaped(shape)).or(averaged().next());
        let panels = largest.into_iter().flat_map(|(shape, profiles)| {
            let heading = Place::point(&shape.case).label(axes) + escape_note(shape);
            let model = &shape.case.setup.model;
            let mut panels = if is_worth_drawing(model) {
                slices::figures(model, profiles, &heading)
            } else {
                vec![density_map(profiles).heading(&heading)]
            };
            panels.push(row_profiles(profiles).heading(&heading));
            panels
        });
        let place = Place::system(&system[0].case);
        let by_field = [centre_profiles(system), contours(system)];
        for mut panel in panels.chain(by_field.map(|panel| panel.heading(place.label(axes)))) {
            if systems.len() > 1 {
                panel.name = format!("{}_{}", panel.name, place.tag(axes));
            }
            figures.push(panel);
        }
    }
    if systems.iter().any(|system| system.len() > 1) {
        figures.extend(across_fields(axes, &spread(systems.iter().copied(), MOST_CURVES)));
    }
    figures
}

fn along(sweep: &Sweep, shapes: &[Shape]) -> [Figure; 3] {
    let figure = |name: &str, what: &str, y: &str, value: fn(&Shape) -> Estimate| {
        let marks = |escaped: bool, name: &'static str, style: Style| {
            let own = |shape: &Shape| (mostly_escaped(shape) == escaped).then(|| value(shape));
            Marks { name, style, ink: Ink::Nth(0), estimates: shapes.iter().map(own).collect() }
        };
        let both = [
            marks(false, "", Style::Points),
            marks(true, "most replicas escaped", Style::OpenPoints),
        ];
        sweep.figure(name, what, Axis::linear(y).from(0.0), &both)
    };
    // The size of a droplet grows as a power of its patch's.
    let is_power = sweep.key == keys::B && shapes.iter().all(|shape| shape.case.setup.model.b > 0);
    let of_size = |mut figure: Figure| {
        if is_power {
            (figure.x, figure.y) = (Axis::log(&figure.x.label), Axis::log(&figure.y.label));
        }
        figure
    };
    [
        of_size(figure("delta_m", "The excess of up spins", "Δ$m$", |shape| shape.delta_m)),
        of_size(figure("h_eff", "The droplet's height", "$h$_{eff} (sites)", |shape| shape.h_eff)),
        figure("theta_eff", "The effective contact angle", ANGLE_AXIS, theta),
    ]
}

/// Such a point is past the limit of metastability, and its average is of droplets before they left.
fn mostly_escaped(shape: &Shape) -> bool {
    2 * shape.escaped > shape.replicas
}

fn escape_note(shape: &Shape) -> &'static str {
    if mostly_escaped(shape) { ", before escape" } else { "" }
}

/// The distance of each column of the region from the middle of the region, which is the patch's.
fn columns(profiles: &Profiles) -> impl Iterator<Item = f64> {
    let width = profiles.region.width();
    (0..width).map(move |column| f64::from(column) - f64::from(width - 1) / 2.0)
}

/// The rows in which the centre stands out from the vapour at the region's edge.
fn rows_shown(profiles: &Profiles) -> usize {
    const FAINTEST: f64 = 0.01;
    const FEWEST_ROWS: usize = 4;
    /// Where the edge is denser than this, the patch reaches it.
    const DENSEST_VAPOUR: f64 = 0.1;
    let edges = profiles.slice.iter().step_by(profiles.region.width() as usize);
    let vapour = edges.map(|edge| edge.value().filter(|&rho| rho < DENSEST_VAPOUR).unwrap_or(0.0));
    let mut rows = profiles.centre.iter().zip(vapour);
    let shown = rows
        .position(|(centre, vapour)| centre.value().is_none_or(|value| value <= vapour + FAINTEST));
    shown.unwrap_or(usize::MAX).max(FEWEST_ROWS).min(profiles.centre.len())
}

fn density_map(profiles: &Profiles) -> Figure {
    let (width, half) = (profiles.region.width(), f64::from(profiles.region.width()) / 2.0);
    let (x, y) = (
        Axis::linear(COLUMN_AXIS).from(-half).to(half),
        Axis::linear(ROW_AXIS).from(0.5).to((rows_shown(profiles) as f64 + 2.0).max(half * 0.7)),
    );
    let figure =
        Figure::new("density_map", "The mean density ρ(i, j) of the droplet, true to scale.", x, y);
    figure.true_to_scale().with(DENSITY_LEVELS.iter().enumerate().map(|(k, &level)| {
        let sites = (0..)
            .zip(&profiles.density)
            .filter(|&(_, &rho)| rho > level)
            .map(|(site, _)| (site % width, site / width + 1));
        let loops: Vec<Vec<(f64, f64)>> = outline(sites, 0)
            .iter()
            .map(|corners| corners.iter().map(|&(x, y)| (x + 0.5 - half, y)).collect())
            .collect();
        Series::shapes(
            format!("$ρ$ > {level}"),
            Style::Area,
            Ink::Ordered(DENSITY_LEVELS.len() - 1 - k, DENSITY_LEVELS.len()),
            &loops,
        )
    }))
}

fn row_profiles(profiles: &Profiles) -> Figure {
    let rows = spread(
        profiles
            .slice
            .chunks(profiles.region.width() as usize)
            .enumerate()
            .take(rows_shown(profiles)),
        8,
    );
    let figure = Figure::new(
        "row_profiles",
        "The density along rows at rising distance from the wall.",
        Axis::linear(COLUMN_AXIS),
        Axis::linear("$ρ$($i$, $j$)").from(0.0),
    );
    figure.with(rows.iter().enumerate().map(|(k, (row, densities))| {
        Series::estimates(
            format!("$i$ = {}", row + 1),
            Style::Line,
            Ink::Ordered(k, rows.len()),
            columns(profiles).zip(densities.iter().copied()),
        )
    }))
}

fn by_field(
    figure: Figure,
    system: &[Shape],
    data: impl Fn(&Profiles) -> Vec<(f64, Estimate)>,
) -> Figure {
    let shapes = spread(
        system.iter().filter_map(|shape| Some((shape, shape.profiles.as_ref()?))),
        MOST_CURVES,
    );
    let series = shapes.iter().enumerate().map(|(k, (shape, profiles))| {
        Series::estimates(
            field_label(shape.case.setup.h_b) + escape_note(shape),
            if mostly_escaped(shape) { Style::Dashed } else { Style::Line },
            Ink::Ordered(k, shapes.len()),
            data(profiles),
        )
    });
    figure.with(series)
}

fn centre_profiles(system: &[Shape]) -> Figure {
    let rows = system
        .iter()
        .filter_map(|shape| shape.profiles.as_ref())
        .map(rows_shown)
        .max()
        .unwrap_or(0);
    let figure = Figure::new(
        "centre_profiles",
        "The density in the column through the patch's centre.",
        Axis::linear(ROW_AXIS).from(0.0),
        Axis::linear("$ρ$($i$, $j$_{half})").from(0.0),
    );
    by_field(figure, system, |profiles| {
        (1..).map(f64::from).zip(profiles.centre.iter().copied()).take(rows).collect()
    })
}

fn contours(system: &[Shape]) -> Figure {
    let figure = Figure::new(
        "contours",
        "The droplet's contour, ±l_eff/2 in each row, true to scale.",
        Axis::linear("±$l$_{eff} / 2 (sites)"),
        Axis::linear(ROW_AXIS).from(0.0),
    );
    by_field(figure.true_to_scale(), system, |profiles| {
        let rows = (1..).map(f64::from).zip(&profiles.l_eff).take(rows_shown(profiles));
        let side: Vec<(f64, Estimate)> = rows
            .filter_map(|(row, l_eff)| Some((l_eff.value()? / 2.0, Estimate::exact(row))))
            .collect();
        side.iter().map(|&(x, row)| (-x, row)).chain(side.iter().rev().copied()).collect()
    })
}

/// Points for each system, which are open where most replicas escaped.
pub fn by_system(
    figure: Figure,
    axes: &Axes,
    systems: &[&[Shape]],
    datum: impl Fn(&Shape) -> (f64, Estimate),
) -> Figure {
    let places: Vec<Place> = systems.iter().map(|system| Place::system(&system[0].case)).collect();
    let (heading, labels) = place::labels(axes, &places);
    let series = systems.iter().zip(labels).enumerate().flat_map(|(k, (system, name))| {
        let (escaped, pinned): (Vec<_>, Vec<_>) =
            system.iter().partition(|shape| mostly_escaped(shape));
        let points = |label: String, style: Style, shapes: Vec<&Shape>| {
            Series::estimates(label, style, Ink::Nth(k), shapes.into_iter().map(&datum))
        };
        let pinned = points(label(&[&name], "measured"), Style::Points, pinned);
        let open = points(label(&[&name, "most replicas escaped"], ""), Style::OpenPoints, escaped);
        // The legend names a system by its open points only if it has no others.
        let open = if pinned.is_empty() { open } else { open.unlisted() };
        [pinned, open]
    });
    figure.heading(heading).with(series).with_key("open: most replicas escaped", Style::OpenPoints)
}

/// Δρ as the paper draws it: a full box where most replicas escaped.
pub fn excess_or_full(shape: &Shape) -> Estimate {
    if mostly_escaped(shape) { Estimate::exact(1.0) } else { shape.delta_rho() }
}

/// θ_eff in degrees.
pub fn theta(shape: &Shape) -> Estimate {
    shape.theta_eff.map(f64::to_degrees)
}

/// The pinned circle and Wulff shape, or the spherical cap, against b·H_b. In these variables the theory depends on t
/// alone, so it is drawn if there is just one, and a patch that pins.
fn theory(
    systems: &[&[Shape]],
    value: fn(PinnedDroplet) -> f64,
    of_cap: fn(SphericalCap) -> f64,
) -> Vec<Series> {
    let first = &systems[0][0].case.setup.model;
    let applies = systems.iter().map(|system| &system[0].case.setup.model).all(|model| {
        (model.t, model.lattice.is_cubic()) == (first.t, first.lattice.is_cubic())
            && h_spin(model).is_some()
    });
    if let Some(phases) = first.cubic_phases().filter(|_| applies) {
        let h_spin = phases.h_spin(1.0);
        let sphere = |field: f64| SphericalCap::at(field / h_spin).map(of_cap);
        return vec![
            Series::curve("sphere", Style::Line, Ink::Black, (0.0, h_spin), sphere).guide(),
        ];
    }
    let Some(phases) = first.coexistence().filter(|_| applies) else { return Vec::new() };
    let range = (0.0, phases.h_spin(1.0).unwrap_or(0.0));
    let circle = |field| phases.pinned_circle(1.0, field).map(value);
    let wulff = |field| phases.pinned_wulff(1.0, field).map(value);
    vec![
        Series::curve("circle", Style::Line, Ink::Black, range, circle).guide(),
        Series::curve("Wulff", Style::Dashed, Ink::Black, range, wulff).guide(),
    ]
}

/// Crosses out the heights that are decay lengths, if others are not.
fn change_of_definition(systems: &[&[Shape]]) -> Series {
    let shapes = || systems.iter().copied().flatten();
    let is_mixed = shapes().any(|shape| shape.has_inflection);
    let decays = shapes().filter(|shape| is_mixed && !shape.has_inflection);
    let heights = decays.filter_map(|shape| Some((shape.case.setup.h_b, shape.h_eff.value()?)));
    Series::exact("a decay length", Style::Crosses, Ink::Black, heights)
}

fn across_fields(axes: &Axes, systems: &[&[Shape]]) -> Vec<Figure> {
    let b = |shape: &Shape| f64::from(shape.case.setup.model.b);
    let plain = |name: &str, caption: &str, y: Axis, value: &dyn Fn(&Shape) -> Estimate| {
        let figure = Figure::new(name, caption, Axis::linear(FIELD_AXIS), y);
        by_system(figure, axes, systems, |shape| (shape.case.setup.h_b, value(shape)))
    };
    let scaled = |name: &str, caption: &str, y: Axis, value: &dyn Fn(&Shape) -> Estimate| {
        let figure = Figure::new(name, caption, Axis::linear(SCALED_FIELD_AXIS), y);
        by_system(figure, axes, systems, |shape| (b(shape) * shape.case.setup.h_b, value(shape)))
    };
    let power = if systems[0][0].case.setup.model.lattice.is_cubic() { 3 } else { 2 };
    let from_zero = |label: &str| Axis::linear(label).from(0.0);
    // A little beyond 1, so that the frame cuts no marker.
    let (cover_axis, cover) =
        (from_zero("$b$_{eff} / $b$").to(1.03), |shape: &Shape| shape.b_eff.map(|l| l / b(shape)));
    vec![
        plain(
            "h_eff",
            "The droplet's height: its inflection point, or its decay length where it has none.",
            from_zero("$h$_{eff} (sites)"),
            &|shape| shape.h_eff,
        )
        .with([change_of_definition(systems)]),
        scaled(
            "h_eff_scaled",
            "The height in scaled variables.",
            from_zero("$h$_{eff} / $b$"),
            &|shape| shape.h_eff.map(|h| h / b(shape)),
        ),
        plain(
            "b_eff",
            "The share of the patch that the droplet covers.",
            cover_axis.clone(),
            &cover,
        ),
        scaled("b_eff_scaled", "That share against the scaling variable.", cover_axis, &cover),
        plain("theta_eff", "The effective contact angle.", from_zero(ANGLE_AXIS), &theta),
        scaled(
            "theta_eff_scaled",
            "The angle against the scaling variable.",
            from_zero(ANGLE_AXIS).to(90.0),
            &theta,
        )
        .with(theory(
            systems,
            |droplet| droplet.theta_min.to_degrees(),
            |cap| cap.theta_min.to_degrees(),
        )),
        plain(
            "excess",
            "The excess density. Where most replicas escaped it is drawn as 1, a full box.",
            Axis::log("Δ$ρ$"),
            &excess_or_full,
        ),
        scaled(
            "excess_scaled",
            "The excess mass in scaled variables.",
            from_zero(&format!("Δ$m$ / $b$^{{{power}}}")),
            &|shape| shape.delta_m.map(|m| m / b(shape).powi(power)),
        )
        .with(theory(systems, |droplet| droplet.area, |cap| cap.volume / 8.0)),
    ]
}
