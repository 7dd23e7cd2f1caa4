//! The report of a `droplet` scan.

pub mod figures;
mod slices;

use super::Severity;
use super::comparison::regime;
use super::picture::array_files;
use super::table::Table;
use super::thresholds::ThresholdWarning;
use super::words::interval;
use super::{
    MOST_PANELS, Place, Report, Reportable, Warning, Warnings, by_system, thresholds,
    units_at_each_point,
};
use crate::measure::droplet::{Droplet, Profiles, Record, Shape};
use crate::sampling::density::{averaging_mcs, region};
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::settling::default_settling_mcs;
use crate::scan::{Axes, Case, ChosenThresholds, Scan};
use crate::schedule::unit::Sample;
use figures::theta;

/// A centre profile that exceeds the vapour by this in its last row may go on beyond the region.
const DENSEST_EDGE: f64 = 0.02;

impl Reportable for Droplet {
    const MAIN_RESULT: &str = "delta_m";

    fn report(scan: &Scan, _: &[Sample<Record>], shapes: &[Shape], _: ChosenThresholds) -> Report {
        let (axes, systems) = (&scan.axes, by_system(shapes, |shape| &shape.case));
        let field = |shape: &Shape| {
            let Profiles { region, density, .. } = shape.profiles.as_ref()?;
            let stem = format!("fields/{}", Place::point(&shape.case).tag(axes));
            Some(array_files(&stem, "density", &shape.case.setup.model, *region, density))
        };
        let mut warnings = Warnings::default();
        shapes.iter().for_each(|shape| warn(shape, &mut warnings));
        Report {
            answer: systems.iter().take(MOST_PANELS).map(|system| answer(axes, system)).collect(),
            warnings,
            display: vec![shown(axes, shapes)],
            estimates: vec![droplets(shapes)],
            data: vec![profiles(shapes)],
            figures: figures::all(scan, shapes, &systems),
            files: shapes.iter().filter_map(field).flatten().collect(),
            method: method(scan),
            cases_with_window: scan
                .cases
                .iter()
                .filter_map(|case| window_for_nucleation(&case.setup))
                .count(),
            ..Report::default()
        }
    }

    /// For each site around the droplet: a count in each record, and then the estimate.
    fn report_bytes(case: &Case, units: u64) -> u64 {
        const SITE_OF_UNIT: u64 = 16;
        const SITE: u64 = 128;
        u64::from(region(&case.setup.model).volume()) * (SITE + units * SITE_OF_UNIT)
    }
}

fn droplets(shapes: &[Shape]) -> Table {
    let h_eff_from = |shape: &Shape| if shape.has_inflection { "inflection" } else { "decay" };
    let table = Table::of("droplets", shapes)
        .points(|shape| &shape.case)
        .column("replicas", |shape| shape.replicas)
        .column("escaped", |shape| shape.escaped)
        .estimate("delta_m", |shape| shape.delta_m)
        .estimate("delta_rho", |shape| shape.delta_rho())
        .estimate("b_eff", |shape| shape.b_eff)
        .estimate("h_eff", |shape| shape.h_eff)
        .column("h_eff_from", |shape| shape.h_eff.value().map(|_| h_eff_from(shape)))
        .estimate("xi_perp", |shape| (shape.case.setup.h_b == 0.0).then_some(shape.decay_length))
        .estimate("theta_eff_deg", |shape| theta(shape))
        .column("settling_mcs", |shape| averaging_mcs(&shape.case.setup).start)
        .column("averaged_mcs", |shape| shape.averaged_mcs)
        .column("first_column", |shape| {
            shape.profiles.as_ref().map(|profiles| profiles.region.left)
        })
        .column("regime", |shape| regime(&shape.case.setup.model, shape.case.setup.h_b));
    if shapes.iter().all(|shape| !shape.case.setup.model.lattice.is_cubic()) {
        return table.build();
    }
    table
        .column("first_z", |shape| shape.profiles.as_ref().map(|profiles| profiles.region.front))
        .build()
}

fn profiles(shapes: &[Shape]) -> Table {
    let averaged = shapes.iter().filter_map(|shape| Some((&shape.case, shape.profiles.as_ref()?)));
    let rows = averaged.flat_map(|(case, profiles)| {
        (0..profiles.centre.len()).map(move |row| (case, profiles, row))
    });
    Table::of("profiles", rows)
        .points(|&(case, ..)| case)
        .column("i", |&(.., row)| row + 1)
        .estimate("rho_centre", |&(_, profiles, row)| profiles.centre[row])
        .estimate("l_eff", |&(_, profiles, row)| profiles.l_eff[row])
        .build()
}

fn shown(axes: &Axes, shapes: &[Shape]) -> Table {
    Table::of("The pinned droplet", shapes)
        .named(axes, &[], |shape| &shape.case)
        .column("escaped", |shape| format!("{}/{}", shape.escaped, shape.replicas))
        .interval("Δm", |shape| shape.delta_m)
        .interval("b_eff", |shape| shape.b_eff)
        .interval("h_eff", |shape| shape.h_eff)
        .interval("θ_eff (°)", |shape| theta(shape))
        .build()
        .with_constants_in_title()
}

fn method(scan: &Scan) -> String {
    let on_patch = "Δm is the excess of up spins over the same region of a wall with no patch. \
         l_eff(i) is the sum of ρ over the patch's columns in row i (for a disc, the diameter of a circle with that area, less the vapour), b_eff = l_eff(1), and θ_eff is the slope of l_eff/2 over rows 1 to 3. \
         h_eff is the inflection point of the centre profile or, where it has none, its decay length over rows 1 to 4.";
    let on_substrate = "Δm is the excess of up spins on the free sites, over the same sites with no patch and no substrate.";
    format!(
        "The density ρ was averaged over {}, and over time once the droplet had settled, in an observation of {} MCS. A replica that reached {} \
         had escaped, and its last excursion was left out. {} Intervals are by jackknife over replicas.",
        units_at_each_point(scan, "independent replica"),
        scan.observation_mcs(),
        thresholds::in_words(scan, |case| case.setup.nucleation),
        if scan.cases[0].setup.model.substrate.is_bare() { on_patch } else { on_substrate }
    )
}

fn answer(axes: &Axes, system: &[Shape]) -> String {
    match system.iter().rfind(|shape| shape.profiles.is_some()) {
        None => format!(
            "At {}, there is no metastable droplet to show.",
            Place::system(&system[0].case).text(axes)
        ),
        Some(shape) => {
            let lengths = [("b_eff", shape.b_eff), ("h_eff", shape.h_eff)]
                .map(|(name, length)| (name, length, ""));
            let known: String = lengths
                .into_iter()
                .chain([("θ_eff", shape.theta_eff.map(f64::to_degrees), " degrees")])
                .filter(|(_, estimate, _)| estimate.value().is_some())
                .map(|(name, estimate, unit)| format!("; {name} = {}{unit}", interval(estimate)))
                .collect();
            let mass = interval(shape.delta_m);
            format!(
                "At {}, the droplet holds Δm = {mass} spins{known}.",
                Place::point(&shape.case).text(axes)
            )
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum Caution {
    #[error(
        "The droplet would still be drifting when the observation ends, so it was given its full settling time and averaged afterwards. Only escapes within the observation are counted."
    )]
    ObservationExtended,
    #[error(
        "\"settling_mcs\" is under a quarter of its default, so the droplet may still be drifting by less than these replicas can show."
    )]
    ShortSettling,
    #[error("Some replicas escaped. The averages cover only the time before each began to leave.")]
    SomeEscaped,
    #[error(
        "The density at the top of the averaged region is over {DENSEST_EDGE} above the vapour's, so Δm may miss part of the droplet."
    )]
    Spills,
}

impl Warning for Caution {
    fn severity(&self) -> Severity {
        match self {
            Self::ObservationExtended | Self::SomeEscaped => Severity::Note,
            Self::ShortSettling | Self::Spills => Severity::Warning,
        }
    }
}

fn warn(shape: &Shape, warnings: &mut Warnings) {
    let (case, place) = (&shape.case, &Place::point(&shape.case));
    let times = averaging_mcs(&case.setup);
    if times.end > case.setup.observation_mcs {
        warnings.add_at(place, Caution::ObservationExtended);
    }
    if shape.from_threshold.is_before_barrier() {
        warnings.add_at(place, ThresholdWarning::BelowCriticalSize);
    }
    if shape.immediate > 0 {
        warnings.add_at(
            place,
            ThresholdWarning::CrossedBeforeQuench(shape.immediate as f64 / shape.replicas as f64),
        );
    }
    let Some(profiles) = &shape.profiles else { return };
    if times.start < default_settling_mcs(&case.setup.model) / 4.0 {
        warnings.add_at(place, Caution::ShortSettling);
    }
    if shape.escaped > 0 {
        warnings.add_at(place, Caution::SomeEscaped);
    }
    // A warm vapour is that dense by itself, so the region's corner is the yardstick.
    let in_corner =
        profiles.density[profiles.density.len() - profiles.region.size().layer() as usize];
    if profiles
        .centre
        .last()
        .is_some_and(|rho| rho.value().is_some_and(|value| value > in_corner + DENSEST_EDGE))
    {
        warnings.add_at(place, Caution::Spills);
    }
}
