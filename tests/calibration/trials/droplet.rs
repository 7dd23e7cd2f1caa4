//! Δm: the metastable count of up spins in the region round the patch, less that over a bare wall.

use super::{Family, Question, Trial, with_lanes};
use crate::draw::{Draw, Geometry};
use crate::exact::{Passage, strip};
use crate::feature::{Site, Substrate};
use crate::system::System;
use crate::tally::Row;
use crate::verdict::Truth;
use serde_json::json;

pub const FAMILY: Family = Family {
    name: "droplet",
    rows: &[Row::DeltaM],
    headline_rows: &[Row::DeltaM],
    method: None,
    default_replicas: 8,
    fewer_replicas: &[4, 6],
    exact: |draw, scans| {
        // The bare lattice under a tiny substrate is too large for the master equation.
        let on_strip = draw.chance(0.5) || draw.geometry == Geometry::Substrates;
        let draw_one = || if on_strip { Some(stable_strip(draw)) } else { long_lived_tiny(draw) };
        let (system, delta_m) = std::iter::repeat_with(draw_one).flatten().next()?;
        Some((0..scans).map(|_| trial(draw, &system, delta_m)).collect())
    },
    middling: None,
};

pub const LANES: Family = Family { name: "droplet_in_lanes", exact: in_lanes, ..FAMILY };

const LONGEST_OBSERVATION: f64 = 3e4;
/// Far beyond any observation, so that Δm does not depend on how an escape is left out.
const SHORTEST_LIFETIME: f64 = 100.0 * LONGEST_OBSERVATION;
const SETTLED_MCS: f64 = 100.0;

fn trial(draw: &mut Draw, system: &System, delta_m: f64) -> Trial {
    let mut scan = system.scan("droplet");
    scan["observation_mcs"] = json!(draw.log_uniform(5e3..LONGEST_OBSERVATION));
    if draw.chance(0.5) {
        scan["settling_mcs"] = json!(draw.uniform(500.0..2000.0));
    }
    let questions = vec![Question::new(Row::DeltaM, "delta_m", Truth::exact(delta_m))];
    Trial { scan, table: "droplets", questions }
}

/// Copies share the time of a short patch between dry walls, if that is some 200 settling times or more.
fn in_lanes(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    draw.geometry = Geometry::Walls;
    let (system, delta_m) = stable_strip(draw);
    let is_dry = system.walls.is_some_and(|walls| walls.outer <= 0.0);
    let long_trial = |_| {
        let mut trial = trial(draw, &system, delta_m);
        trial.scan["observation_mcs"] = json!(draw.log_uniform(5e5..2e6));
        trial
    };
    (is_dry && system.b <= 8 && system.t > 0.55)
        .then(|| with_lanes((0..scans).map(long_trial).collect()))
}

/// The region is the whole of so small a lattice.
fn long_lived_tiny(draw: &mut Draw) -> Option<(System, f64)> {
    let system = draw.tiny(0.2..0.4, 0.005..0.3);
    let system = System { growth: system.nucleation, ..system };
    if system.b == 0 {
        return None;
    }
    let up_spins = |system: &System| {
        let passage = Passage::new(system).filter(|p| p.mean_tau_n() > SHORTEST_LIFETIME)?;
        passage.metastable_up_spins(SETTLED_MCS)
    };
    Some((system, up_spins(&system)? - up_spins(&System { b: 0, ..system })?))
}

fn stable_strip(draw: &mut Draw) -> (System, f64) {
    let system = draw.strip();
    let (patch, side) = (system.patch(), (system.b / 3).max(20));
    let region = patch.start.saturating_sub(side)..(patch.end + side).min(system.width);
    // On a substrate the region is the whole lattice.
    let is_counted = |site: usize| match system.substrate.is_bare() {
        true => region.contains(&system.place(site)[0]),
        false => system.kind(site) == Site::Free,
    };
    let bare = System { b: 0, substrate: Substrate::default(), ..system };
    (system, strip::up_spins(&system, is_counted) - strip::up_spins(&bare, is_counted))
}
