//! The report of a `droplet` scan.

pub mod figures;

use super::Place;
use super::comparison::regime;
use super::table::{Table, row};
use super::words::{self, interval};
use super::{MOST_PANELS, Report, Reportable, Warnings, by_system};
use crate::measure::Sample;
use crate::measure::droplet::{Droplet, Profiles, Record, Shape, averaging_mcs};
use crate::measure::settling::default_settling_mcs;
use crate::scan::{Scan, Thresholds};
use npyz::WriterBuilder;
use rayon::prelude::*;

pub fn shapes(scan: &Scan, samples: &[Sample<Record>]) -> Vec<Shape> {
    samples.par_iter().map(|sample| Shape::new(&scan.physics, sample)).collect()
}

impl Reportable for Droplet {
    fn report(scan: &Scan, samples: &[Sample<Record>], _: Thresholds) -> Report {
        let (shapes, sites) = (shapes(scan, samples), f64::from(scan.physics.lattice.sites()));
        let mut droplets = Table::new(
            "droplets",
            "t | b | h_b | replicas | escaped | delta_m± | delta_rho± | b_eff± | h_eff± | h_eff_from | xi_perp± | theta_eff_deg± | settling_mcs | averaged_mcs | first_column | regime",
        );
        let mut rows = Table::new("profiles", "t | b | h_b | i | rho_centre± | l_eff±");
        let mut shown = Table::new(
            "The pinned droplet",
            "t | b | H_b | escaped | Δm | b_eff | h_eff | θ_eff (°)",
        );
        let (mut files, mut warnings) = (Vec::new(), Warnings::default());
        for shape @ &Shape { point, delta_m, b_eff, h_eff, .. } in &shapes {
            let theta = shape.theta_eff.map(f64::to_degrees);
            let source =
                h_eff.value().map(|_| if shape.has_inflection { "inflection" } else { "decay" });
            let xi_perp = (point.h_b == 0.0).then_some(shape.decay_length);
            let (times, first_column) = (
                [averaging_mcs(&scan.physics, point).start, shape.averaged_mcs],
                shape.profiles.as_ref().map(|profiles| profiles.region.left),
            );
            let regime = regime(&scan.physics.model(point), point.h_b);
            row!(
                droplets,
                point,
                shape.replicas,
                shape.escaped,
                [delta_m, delta_m.map(|m| m / sites), b_eff, h_eff],
                source,
                xi_perp,
                theta,
                times,
                first_column,
                regime
            );
            row!(
                shown,
                point,
                format!("{}/{}", shape.escaped, shape.replicas),
                [delta_m, b_eff, h_eff, theta].map(interval)
            );
            warn(scan, shape, &mut warnings);
            if let Some(profiles) = &shape.profiles {
                (1u32..)
                    .zip(profiles.centre.iter().zip(&profiles.l_eff))
                    .for_each(|(i, (&centre, &l_eff))| row!(rows, point, i, centre, l_eff));
                files.extend(
                    npy(profiles)
                        .ok()
                        .map(|bytes| (format!("fields/{}.npy", words::point_tag(point)), bytes)),
                );
            }
        }
        let systems = by_system(&shapes, |shape| shape.point);
        Report {
            answer: systems.iter().take(MOST_PANELS).map(|system| answer(system)).collect(),
            warnings,
            display: vec![shown.with_constants_in_title(2)],
            estimates: vec![droplets],
            data: vec![rows],
            figures: figures::all(&systems, &scan.physics),
            files,
            method: format!(
                "The density ρ(i, j) was averaged over {} and over time, once the droplet had settled, in an observation of {} MCS. A replica that reached a density of {} \
                 had escaped, and its last excursion was left out. Δm is the excess of up spins over the same region of a wall with no patch. \
                 l_eff(i) is the sum of ρ over the patch's columns in row i, b_eff = l_eff(1), and θ_eff is the slope of l_eff/2 over rows 1 to 3. \
                 h_eff is the inflection point of the centre profile or, where it has none, its decay length over rows 1 to 4. Intervals are by jackknife over replicas.",
                words::counted(scan.replicas, "independent replica"),
                scan.physics.observation_mcs,
                scan.physics.thresholds.nucleation
            ),
            measured: super::Measured::Shapes(shapes),
        }
    }
}

fn answer(system: &[Shape]) -> String {
    match system.iter().rfind(|shape| shape.profiles.is_some()) {
        None => format!(
            "At {}, there is no metastable droplet to show.",
            words::system(system[0].point)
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
            format!("At {}, the droplet holds Δm = {mass} spins{known}.", words::point(shape.point))
        }
    }
}

fn warn(scan: &Scan, shape: &Shape, warnings: &mut Warnings) {
    let spills = shape
        .profiles
        .as_ref()
        .is_some_and(|profiles| profiles.centre.last().is_some_and(|rho| rho.value() > Some(0.02)));
    let times = averaging_mcs(&scan.physics, shape.point);
    let reasons = [
        (
            times.end > scan.physics.observation_mcs,
            "The droplet would still be drifting when the observation ends, so it was given its full settling time and averaged afterwards. Only escapes within the observation are counted.",
        ),
        (
            times.start < default_settling_mcs(&shape.model) / 4.0 && shape.profiles.is_some(),
            "\"settling_mcs\" is under a quarter of its default, so the droplet may still be drifting by less than these replicas can show.",
        ),
        (
            shape.escaped > 0 && shape.profiles.is_some(),
            "Some replicas escaped. The averages cover only the time before each began to leave.",
        ),
        (
            spills,
            "The density at the top of the averaged region is above 0.02, so Δm may miss part of the droplet.",
        ),
    ];
    warnings.add_where(Place::point(shape.point), reasons);
}

/// ρ as an array of rows, with row 0 on the wall.
fn npy(profiles: &Profiles) -> std::io::Result<Vec<u8>> {
    let (mut bytes, shape) =
        (Vec::new(), [profiles.region.top.into(), profiles.region.width().into()]);
    let mut writer =
        npyz::WriteOptions::new().default_dtype().shape(&shape).writer(&mut bytes).begin_nd()?;
    writer.extend(profiles.density.iter().map(|rho| rho.value().unwrap_or(0.0)))?;
    writer.finish()?;
    Ok(bytes)
}
