//! The known faults in the records of earlier releases. The manual lists the same ones.
//!
//! A fault in an estimator needs no row here, because every report estimates afresh.

use crate::sampling::Setup;
use crate::sampling::settling::default_settling_mcs;
use crate::scan::{Case, MeasureKind, Scan};

struct Fault {
    measures: &'static [MeasureKind],
    /// The last random-number version that had the fault.
    last_version: u32,
    /// Written to follow a colon.
    description: &'static str,
    handling: Handling,
}

enum Handling {
    /// The records are left out, and their units run again. The test is given the setup, and whether
    /// forward flux sampling made the record. It must not depend on how the unit turned out, or leaving
    /// records out would bias the rest.
    RunAgain(fn(&Setup, bool) -> bool),
    /// The records show whether the fault struck, and the estimate is then withheld with its reason.
    Withhold,
    /// The records do not show it. They are used, with a warning if the test says that it can strike their setup.
    Warn(fn(&Setup) -> bool),
}

const FAULTS: [Fault; 13] = [
    Fault {
        measures: &[MeasureKind::Rate, MeasureKind::Limit],
        last_version: 1,
        description: "forward flux sampling did not look for a nucleus on the attractive wall beside the patch",
        handling: Handling::RunAgain(|setup, used_forward_flux| {
            used_forward_flux && has_second_attractive_wall(setup)
        }),
    },
    Fault {
        measures: &[MeasureKind::Droplet],
        last_version: 1,
        description: "settling was cut to half of the observation, so the droplet was averaged while still drifting",
        handling: Handling::RunAgain(|setup, _| {
            setup.settling_mcs.is_none()
                && 2.0 * default_settling_mcs(&setup.model) > setup.observation_mcs
        }),
    },
    Fault {
        measures: &[MeasureKind::Kinetics],
        last_version: 1,
        description: "after a very long τ_N, rounding took the digits of τ_G",
        handling: Handling::Withhold,
    },
    Fault {
        measures: &[MeasureKind::Rate, MeasureKind::Limit],
        last_version: 2,
        description: "one order parameter for the whole lattice could miss a second nucleation site",
        handling: Handling::Withhold,
    },
    Fault {
        measures: &[MeasureKind::Limit],
        last_version: 3,
        description: "with a threshold of a few spins, a search by rates could probe only one side of H_b^max and miss it",
        handling: Handling::Warn(|_| true),
    },
    Fault {
        measures: &[MeasureKind::Limit],
        last_version: 3,
        description: "where nucleation sets in sharply, a search by direct runs could run away and find no field",
        handling: Handling::Warn(|_| true),
    },
    Fault {
        measures: &[MeasureKind::Rate, MeasureKind::Limit],
        last_version: 4,
        description: "a droplet could hide the nuclei on its own surface, so that the lifetime was far too long",
        handling: Handling::Warn(|setup| setup.model.is_uneven()),
    },
    Fault {
        measures: &[MeasureKind::Rate],
        last_version: 4,
        description: "a channel could be credited with nuclei that formed elsewhere",
        handling: Handling::Warn(|setup| setup.model.is_uneven()),
    },
    Fault {
        measures: &[MeasureKind::Rate],
        last_version: 4,
        description: "where a pore fills and empties, one unit could decide the lifetime, and units whose trials all fell back were left out",
        handling: Handling::Warn(|setup| setup.model.is_uneven()),
    },
    Fault {
        measures: &[MeasureKind::Nucleus],
        last_version: 4,
        description: "a full pore could be taken for the nucleus, and a second, higher barrier could be missed, so that the lifetime was far too short",
        handling: Handling::Warn(|setup| setup.model.is_uneven()),
    },
    Fault {
        measures: &[MeasureKind::Kinetics],
        last_version: 4,
        description: "with fewer than 4,096 replicas on the lanes engine, intervals could be seven times too narrow where growth is nearly deterministic",
        handling: Handling::Warn(|setup| setup.engine.batches_replicas()),
    },
    Fault {
        measures: &[MeasureKind::Rate, MeasureKind::Limit],
        last_version: 5,
        description: "a place whose first flip is a million times rarer than those elsewhere could be missed",
        handling: Handling::Warn(|setup| setup.model.is_uneven() && setup.model.t < 0.25),
    },
    Fault {
        measures: &[MeasureKind::Rate, MeasureKind::Limit],
        last_version: 7,
        description: "on a lattice of up to 36 free sites, a site that often flips could hide the nuclei elsewhere from most units, so that a few units gave far too long a lifetime",
        handling: Handling::Warn(|setup| setup.model.free_sites() <= 36),
    },
];

fn has_second_attractive_wall(Setup { model, .. }: &Setup) -> bool {
    let fields = model.walls.iter().flat_map(|walls| [walls.h_w1, walls.h_w2, walls.h_w3]);
    model.b > 0 && fields.filter(|&field| field > 0.0).count() > 1
}

fn faults_of(measure: MeasureKind, version: u32) -> impl Iterator<Item = &'static Fault> {
    let applies =
        move |fault: &&Fault| version <= fault.last_version && fault.measures.contains(&measure);
    FAULTS.iter().filter(applies)
}

/// The fault that makes a record of this random-number version invalid, if there is one.
pub fn invalidating_fault(
    case: &Case,
    version: u32,
    used_forward_flux: bool,
) -> Option<&'static str> {
    faults_of(case.identity.measure, version).find_map(|fault| match fault.handling {
        Handling::RunAgain(affects) => {
            affects(&case.setup, used_forward_flux).then_some(fault.description)
        }
        Handling::Withhold | Handling::Warn(_) => None,
    })
}

/// The faults that may have struck records of this random-number version without leaving a trace.
pub fn possible_faults(scan: &Scan, version: u32) -> Vec<&'static str> {
    let may_strike = |fault: &&Fault| match fault.handling {
        Handling::Warn(affects) => scan.cases.iter().any(|case| affects(&case.setup)),
        Handling::RunAgain(_) | Handling::Withhold => false,
    };
    faults_of(scan.measure(), version).filter(may_strike).map(|fault| fault.description).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::engine::EngineKind;

    #[test]
    fn every_fault_is_in_the_manual_and_in_no_present_version() {
        let manual = include_str!("../../../docs/upgrading.md").to_lowercase();
        for fault in &FAULTS {
            assert!(manual.contains(&fault.description.to_lowercase()), "{}", fault.description);
            assert!(
                fault
                    .measures
                    .iter()
                    .all(|own| own.stream_version(EngineKind::Lanes) > fault.last_version)
            );
        }
    }
}
