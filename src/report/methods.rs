//! The methods paragraph, ready for a paper.

use super::Provenance;
use crate::engine::EngineKind;
use crate::model::Dynamics;
use crate::scan::Scan;

pub fn paragraph(scan: &Scan, provenance: &Provenance, measure: &str) -> String {
    let physics = &scan.physics;
    let walls = physics.walls.map_or("periodic in both directions".into(), |walls| {
        format!(
            "periodic along the walls, with a field H_w1 = {} on the top row and H_w2 = {} on the bottom row, except for a patch of b sites with H_w3 = {}",
            walls.h_w1, walls.h_w2, walls.h_w3
        )
    });
    let rule = if physics.dynamics == Dynamics::Glauber { "Glauber" } else { "Metropolis" };
    let engine = match physics.engine {
        EngineKind::Reference => "one attempt at a time",
        EngineKind::Full => "in continuous time, skipping rejected attempts",
        EngineKind::Fast => {
            "in continuous time, skipping rejected attempts; where they could neither nucleate nor affect a threshold, lone spins far from the droplet were replaced by their mean"
        }
    };
    let origins = provenance
        .origins
        .keys()
        .map(|origin| format!("{} (stream version {})", origin.release, origin.stream_version));
    let release = if provenance.origins.is_empty() {
        crate::schedule::RELEASE.into()
    } else {
        origins.collect::<Vec<_>>().join(" and ")
    };
    format!(
        "We simulated the Ising lattice gas of Trobo, Albano and Binder (doi:10.1063/1.5016612) on {} × {} sites, {walls}, at T = t T_c. \
         Spins flipped by the {rule} rule at randomly chosen sites, with one attempt per site in each Monte Carlo step (MCS), sampled {engine}. \
         Each replica started with all spins down, was equilibrated for {} MCS at H_b = 0, and was then quenched to H_b. {measure} \
         All intervals are 95% confidence intervals. The program was ensemble {release}, with the {} engine and seed {}.",
        physics.lattice.width,
        physics.lattice.height,
        physics.equilibration_mcs,
        physics.engine.name(),
        physics.seed,
    )
}
