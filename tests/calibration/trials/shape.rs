//! The rate per site and the shape of the distribution of τ_N, against the master equation.

use super::kinetics::{FAMILY as KINETICS, LEAST_AMPLITUDE, UNCENSORED_MCS, tiny_system};
use super::{Family, Question, Trial, solve};
use crate::draw::{Draw, rounded};
use crate::exact::Passage;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::Truth;
use serde_json::json;

pub const FAMILY: Family = Family {
    name: "shape",
    rows: &[Row::RelativeSpread, Row::RatePerSite, Row::Delay, Row::WeibullShape, Row::PoissonTest],
    exact: tiny,
    middling: None,
    ..KINETICS
};

pub const EXCESS: Family = Family {
    name: "excess_size",
    rows: &[Row::ExcessSize, Row::RatePerSiteOfRate],
    default_replicas: 12,
    fewer_replicas: &[8],
    exact: three_fields,
    ..FAMILY
};

pub const CLUSTER_THRESHOLD: Family =
    Family { name: "cluster_threshold", rows: &[Row::MeanToCluster], exact: to_cluster, ..FAMILY };

/// A law whose slowest mode has an amplitude this near 1 is one exponential, for any sample that is drawn here.
const EXPONENTIAL_TOLERANCE: f64 = 2e-3;

fn exact(row: Row, column: &'static str, value: f64) -> Question {
    Question::new(row, column, Truth::exact(value))
}

fn tiny(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, passage) = tiny_system(draw);
    let law = passage.law()?;
    let trial = |_| {
        let is_censored = draw.chance(0.5);
        let observation_mcs = match is_censored {
            true => {
                rounded(law.time_at(draw.uniform(0.01..0.8) * passage.starts_below()).max(1e-3))
            }
            false => UNCENSORED_MCS,
        };
        let mut questions =
            vec![exact(Row::WeibullShape, "weibull_shape", law.weibull_shape(observation_mcs))];
        if !is_censored {
            questions.push(exact(Row::RelativeSpread, "tau_n_cv", passage.relative_spread()));
        }
        if law.amplitude >= LEAST_AMPLITUDE {
            let rate = (system.free_sites().len() as f64 * law.decay).recip();
            questions.push(exact(Row::RatePerSite, "rate_per_site", rate));
            questions.push(exact(Row::Delay, "delay", law.decay * law.amplitude.ln()));
        }
        if law.amplitude.ln().abs() < EXPONENTIAL_TOLERANCE && passage.starts_below() > 1.0 - 1e-6 {
            questions.push(exact(Row::PoissonTest, "poisson_p", 1.0));
        }
        let mut scan = system.scan("kinetics");
        scan["observation_mcs"] = json!(observation_mcs);
        Trial { scan, table: "points", questions }
    };
    Some((0..scans).map(trial).collect())
}

/// The theorem at each of three fields that are 10% to 30% apart.
fn three_fields(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    const STEP: f64 = 1e-3;
    /// With several slow steps, the lifetime is not that of the tail.
    const MOST_LN_AMPLITUDE: f64 = 0.02;
    let system = draw.tiny(0.25..0.5, 0.1..1.5);
    let system = System { nucleation: system.growth, equilibration_mcs: 0.0, ..system };
    let (ratio, sites) = (draw.uniform(1.1..1.3), system.free_sites().len() as f64);
    let fields = [1.0, ratio, ratio * ratio].map(|factor| rounded(factor * system.h_b));
    let law_at = |h_b: f64| solve(&System { h_b, ..system })?.law();
    let mut questions = Vec::new();
    for h_b in fields.into_iter().rev() {
        let own = law_at(h_b).filter(|law| law.amplitude.ln().abs() < MOST_LN_AMPLITUDE)?;
        let slope = (law_at(h_b - STEP)?.decay / law_at(h_b + STEP)?.decay).ln() / (2.0 * STEP);
        let asked = [
            exact(Row::ExcessSize, "n_excess", slope * system.temperature() / 2.0),
            exact(Row::RatePerSiteOfRate, "rate_per_site", (sites * own.decay).recip()),
        ];
        questions.extend(asked.map(|own| Question { chosen_by: Some(("h_b", h_b)), ..own }));
    }
    let mut scan = system.scan("rate");
    (scan["h_b"], scan["replicas"]) = (json!(fields), json!(EXCESS.default_replicas));
    Some(vec![Trial { scan, table: "rates", questions }; scans])
}

fn to_cluster(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let system = System { equilibration_mcs: 0.0, ..tiny_system(draw).0 };
    let mean = Passage::mean_to_cluster(&system, system.nucleation)?;
    let mut scan = system.scan("kinetics");
    scan["thresholds"] =
        json!({"nucleation_cluster": system.nucleation, "growth_spins": system.nucleation});
    scan["observation_mcs"] = json!(UNCENSORED_MCS);
    let questions = vec![exact(Row::MeanToCluster, "tau_n_mean", mean)];
    Some(vec![Trial { scan, table: "points", questions }; scans])
}
