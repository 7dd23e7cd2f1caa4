//! What one unit of `limit` records.

use crate::sampling::field_search::{Findings, Probe};
use crate::sampling::forward_flux::{Choices, Obstacle};
use crate::sampling::threshold_test::ThresholdCounts;
use crate::schedule::legacy::Audit;
use crate::stats::Response;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Record {
    pub findings: Findings,
    pub audit: Option<Audit>,
}

/// A record as the journal spells it.
#[derive(Serialize, Deserialize)]
struct Stored {
    direct: bool,
    probes: Vec<StoredProbe>,
    transit_mcs: f64,
    obstacle: Option<Obstacle>,
    #[serde(default)]
    choices: Option<Choices>,
    #[serde(default)]
    audit: Option<Audit>,
    #[serde(default)]
    immediate: [u32; 2],
    #[serde(default)]
    from_threshold: ThresholdCounts,
}

#[derive(Serialize, Deserialize)]
struct StoredProbe {
    h_b: f64,
    outcome: f64,
    weight: f64,
}

impl From<Stored> for Record {
    fn from(
        Stored { direct, probes, transit_mcs, obstacle, choices, audit, immediate, from_threshold }: Stored,
    ) -> Self {
        let probe = |StoredProbe { h_b, outcome, weight }| {
            let rate = Response::Rate { ratio: outcome, weight };
            Probe { h_b, response: if direct { Response::Outcome(outcome > 0.0) } else { rate } }
        };
        let probes = probes.into_iter().map(probe).collect();
        Self {
            findings: Findings {
                probes,
                transit_mcs,
                obstacle,
                choices,
                immediate,
                from_threshold,
            },
            audit,
        }
    }
}

impl From<Record> for Stored {
    fn from(Record { findings, audit }: Record) -> Self {
        let direct = findings.is_direct();
        let Findings { probes, transit_mcs, obstacle, choices, immediate, from_threshold } =
            findings;
        let probe = |Probe { h_b, response }| match response {
            Response::Outcome(nucleated) => {
                StoredProbe { h_b, outcome: nucleated.into(), weight: 1.0 }
            }
            Response::Rate { ratio, weight } => StoredProbe { h_b, outcome: ratio, weight },
        };
        let probes = probes.into_iter().map(probe).collect();
        Self { direct, probes, transit_mcs, obstacle, choices, audit, immediate, from_threshold }
    }
}
