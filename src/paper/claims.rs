//! The paper's numerical claims, each beside our value.

use super::evidence::{DropletRun, Evidence, KineticsRun};
use crate::estimate::{Estimate, Reason, Z_95};
use crate::measure::droplet::Shape;
use crate::measure::kinetics::{FitKind, Ladder, PointEstimates, Statistic};
use crate::model::WallFields;
use crate::report::comparison::theta_c_paper;
use crate::report::table::{Exact, Table, row};
use crate::report::words::{digits, interval};
use crate::report::{self};
use crate::stats::{Moments, proportion};
use crate::theory::{Coexistence, t_wetting};

pub const RULE: &str = "A claim agrees if our 95% interval meets the paper's value within its stated error. Where it states none, we allow its last digit for a \
formula, 5% for a fitted value, and 25% for a value that it calls approximate (10% for an angle).";

const FITTED: f64 = 0.05;
const ROUGH: f64 = 0.25;
const ROUGH_ANGLE: f64 = 0.1;

pub struct Claim {
    place: &'static str,
    what: String,
    theirs: f64,
    allowed: f64,
    ours: Estimate,
    /// What to make of a disagreement.
    likely_cause: &'static str,
}

pub fn overlap(ours: Estimate, theirs: f64, allowed: f64) -> bool {
    ours.value().is_some_and(|value| {
        ours.low().unwrap_or(value) <= theirs + allowed
            && theirs - allowed <= ours.high().unwrap_or(value)
    })
}

impl Claim {
    pub fn agrees(&self) -> bool {
        overlap(self.ours, self.theirs, self.allowed)
    }

    fn cause(&self) -> &'static str {
        if self.agrees() { "" } else { self.likely_cause }
    }
}

/// A claim that is allowed `error`.
fn stated(
    place: &'static str,
    what: impl Into<String>,
    theirs: f64,
    error: f64,
    ours: Option<Estimate>,
    likely_cause: &'static str,
) -> Claim {
    Claim {
        place,
        what: what.into(),
        theirs,
        allowed: error,
        ours: ours.unwrap_or(Estimate::Undetermined(Reason::NoData)),
        likely_cause,
    }
}

/// A claim that is allowed a share of its value.
fn unstated(
    place: &'static str,
    what: impl Into<String>,
    theirs: f64,
    share: f64,
    ours: Option<Estimate>,
    likely_cause: &'static str,
) -> Claim {
    stated(place, what, theirs, share * theirs.abs(), ours, likely_cause)
}

pub fn all(evidence: &Evidence) -> Vec<Claim> {
    [droplet_claims(evidence), kinetic_claims(evidence), formula_claims(&evidence.phases)]
        .into_iter()
        .flatten()
        .collect()
}

fn shape(run: &DropletRun, b: u32, h_b: f64) -> Option<&Shape> {
    run.points.iter().find(|shape| (shape.point.b, shape.point.h_b) == (b, h_b))
}

fn point(run: &KineticsRun, h_b: f64) -> Option<&PointEstimates> {
    run.points.iter().find(|estimates| estimates.point.h_b == h_b)
}

/// The angle, in degrees, of the line of slope −1 through ln b against ln H_b^max (Fig. 10).
pub fn fitted_angle(evidence: &Evidence) -> Estimate {
    let logarithms: Vec<Estimate> = evidence
        .table2
        .points
        .iter()
        .map(|limit| limit.h_b_max.map(|h_b| (h_b * f64::from(limit.point.b)).ln()))
        .collect();
    let error = logarithms.iter().filter_map(|ln| ln.standard_error()).fold(0.0, f64::hypot)
        / logarithms.len() as f64;
    let mean = Estimate::around(
        Moments::of(logarithms.iter().filter_map(|ln| ln.value())).mean,
        Z_95 * error,
    );
    mean.map(|ln| (ln.exp() / evidence.phases.h_spin(1.0).unwrap_or(f64::NAN)).asin().to_degrees())
}

fn droplet_claims(evidence: &Evidence) -> Vec<Claim> {
    let Evidence { scaling, profiles, observations, .. } = evidence;
    let theta =
        |h_b: f64| shape(profiles, 51, h_b).map(|shape| shape.theta_eff.map(f64::to_degrees));
    let product = |b: u32| {
        evidence
            .table2
            .points
            .iter()
            .find(|limit| limit.point.b == b)
            .map(|limit| limit.h_b_max.map(|h_b| h_b * f64::from(b)))
    };
    let escaped = |b: u32| {
        shape(&observations[2], b, 0.018).map(|shape| proportion(shape.escaped, shape.replicas))
    };
    let mut claims = Vec::from([(51, 0.7338), (75, 0.8379), (101, 0.8506)].map(|(b, theirs)| {
        unstated(
            "Fig. 3b",
            format!("ξ⊥ at H_b = 0, b = {b}"),
            theirs,
            FITTED,
            shape(scaling, b, 0.0).map(|shape| shape.decay_length),
            "The paper does not say which rows it fitted; we fit rows 1 to 4.",
        )
    }));
    let theta_101 =
        |h_b: f64| shape(scaling, 101, h_b).map(|shape| shape.theta_eff.map(f64::to_degrees));
    claims.extend([
        stated("Fig. 7", "θ_eff (°) at small fields; ours at b = 101, b·H_b = 0.7", 10.0, 2.0, theta_101(0.00693069), "The exact contact angle is 10.3°."),
        unstated("Fig. 7", "θ_eff (°) near H_b^max; ours at b = 101, b·H_b = 1.7", 70.0, ROUGH_ANGLE, theta_101(0.0168317), "Fluctuations round the mean contour."),
        stated("Fig. 7", "θ_eff (°) at small fields; ours at b = 51, H_b = 0.01", 10.0, 2.0, theta(0.01), "The mean contour is too short for three rows to give its angle; a longer patch agrees."),
        unstated("Fig. 7", "θ_eff (°) near H_b^max; ours at b = 51, H_b = 0.032", 70.0, ROUGH_ANGLE, theta(0.032), "Our three rows see a contour that fluctuations have rounded; θ_min is 65° there."),
        unstated("Fig. 8a", "Δm near H_b^max at b = 51; ours at H_b = 0.032", 400.0, ROUGH, shape(profiles, 51, 0.032).map(|shape| shape.delta_m), "We find 400 at H_b = 0.030, the largest field at which the paper's Fig. 14 shows no escape."),
        stated("Fig. 9a", "b·H_b^max for large b; ours at b = 101", 1.71, 0.0171, product(101), "The product still rises with b, towards b·H_b^spin = 1.80."),
        stated("Conclusions", "b·H_b^max at b = 51", 1.71, 0.0171, product(51), "The paper's own tables give 1.68; 1.71 is its value for the largest b."),
        stated("Fig. 9b", "Share escaped by 2·10⁶ MCS at H_b = 0.018, b = 51", 1.0, 0.25, escaped(51), "The barrier there is over 100 T. The figure is probably for b = 101."),
        stated("Fig. 9b", "The same, if the patch is b = 101", 1.0, 0.25, escaped(101), "The field is above H_b^spin for this patch."),
        unstated("Fig. 10", "Angle (°) of the fitted line of slope −1", 67.5, FITTED, Some(fitted_angle(evidence)), "We weigh all ten b equally. The paper's Table II gives 62° that way, so its line favours large b."),
    ]);
    claims
}

fn kinetic_claims(evidence: &Evidence) -> Vec<Claim> {
    let Evidence { b51, b25, growth, .. } = evidence;
    let systems = report::kinetics::systems(&b51.scan, &b51.points);
    let fit = |kind: FitKind| systems[0].fit(kind, Statistic::Peak).map(|fit| fit.value());
    let tail = |run: &KineticsRun, h_b: f64| point(run, h_b).map(|point| point.tail.tau);
    let ratio = |h_b: f64| point(b51, h_b).map(|point| point.ratio_of_peaks);
    // The paper has one run, so ours is the range that holds 95% of single runs.
    let rungs = Ladder::new(growth.scan.physics.thresholds)
        .rungs(crate::scan::Thresholds { nucleation: 0.052, growth: 0.556 });
    let crossing = growth.samples.last().map(|sample| {
        let times = Moments::of(
            sample
                .records()
                .filter_map(|record| record.times(rungs).tau_g)
                .filter(|time| time.is_event())
                .map(|time| time.time()),
        );
        Estimate::around(times.mean, Z_95 * times.deviation())
    });
    let nucleated = point(growth, 0.03).map(|point| {
        proportion(point.tau_n.survival.events().count(), point.tau_n.survival.replicas())
    });
    let fitted_tail =
        "The paper fits a line to the logarithm of a histogram, where empty bins flatten the tail.";
    let inferred = "The paper states neither threshold; ours are inferred.";
    vec![
        stated(
            "Fig. 11",
            "MCS from ρ = 0.052 to 0.556 in one run at H_b = 0.034",
            13_059.0,
            0.0,
            crossing,
            "The paper does not state its update rule.",
        ),
        stated(
            "Fig. 14",
            "Share nucleated by 10⁶ MCS at H_b = 0.03",
            0.0,
            0.0026,
            nucleated,
            "One escape in several hundred is chance.",
        ),
        unstated(
            "Fig. 14",
            "τ_N at H_b = 0.034; ours is the peak",
            4e4,
            ROUGH,
            point(b51, 0.034).map(|point| point.tau_n.peak),
            inferred,
        ),
        unstated(
            "Fig. 14",
            "τ_G at H_b = 0.034",
            1e4,
            ROUGH,
            point(b51, 0.034).map(|point| point.tau_g.peak),
            inferred,
        ),
        unstated(
            "Fig. 16a",
            "τ_G/τ_N just above H_b^spin; ours at H_b = 0.036",
            0.25,
            ROUGH,
            ratio(0.036),
            inferred,
        ),
        unstated("Fig. 16a", "τ_G/τ_N at H_b = 0.1", 1.0, ROUGH, ratio(0.1), inferred),
        unstated(
            "Fig. 16b",
            "Slope of ln τ_N against 1/H_b, for H_b > 0.04",
            0.111,
            FITTED,
            fit(FitKind::LnTauNSlope),
            inferred,
        ),
        stated("Fig. 16c", "Exponent of τ_G", -1.08, 0.08, fit(FitKind::TauGExponent), inferred),
        unstated(
            "Fig. 17a",
            "Tail at b = 51, H_b = 0.034",
            3.36e5,
            FITTED,
            tail(b51, 0.034),
            fitted_tail,
        ),
        unstated(
            "Fig. 17b",
            "Tail at b = 25, H_b = 0.065",
            7.78e5,
            FITTED,
            tail(b25, 0.065),
            fitted_tail,
        ),
        unstated(
            "Fig. 17b",
            "Tail at b = 25, H_b = 0.0675",
            8.4e4,
            FITTED,
            tail(b25, 0.0675),
            fitted_tail,
        ),
    ]
}

fn formula_claims(phases: &Coexistence) -> Vec<Claim> {
    let exact = |value: Option<f64>| value.map(Estimate::exact);
    let h_w3 = WallFields::default().h_w3;
    let f_int = |t: f64| exact(Coexistence::at(t).map(|phases| phases.f_int()));
    let theta_min = |b: f64, h_b: f64| {
        exact(phases.pinned_circle(b, h_b).map(|droplet| droplet.theta_min.to_degrees()))
    };
    let slope = phases
        .nucleation_barrier(1.0, 34f64.to_radians())
        .map(|barrier| barrier / phases.temperature());
    let at_70 = phases
        .h_crit(51.0, 70f64.to_radians())
        .and_then(|h_b| phases.pinned_circle(51.0, h_b))
        .map(|droplet| droplet.barrier / phases.temperature());
    let misprint = "A misprint.";
    vec![
        stated(
            "Section II",
            "Wetting temperature T_w/T_c",
            0.4866,
            1e-4,
            exact(t_wetting(h_w3)),
            "Ours solves Abraham's exact condition.",
        ),
        stated(
            "Section III",
            "θ_c (°) by the paper's formula",
            34.155,
            1e-3,
            exact(theta_c_paper(phases, h_w3).map(f64::to_degrees)),
            misprint,
        ),
        stated(
            "Section III",
            "θ_c (°) against the exact angle",
            34.155,
            1e-3,
            exact(phases.theta_c_exact(h_w3).map(f64::to_degrees)),
            "The formula's cosh K is probably a misprint for cosh 2K.",
        ),
        stated(
            "Section IV",
            "ΔF₂/T at θ_min = 70°, b = 51",
            2.6,
            0.1,
            exact(at_70),
            "2.6 is the leading term (2/3) α³ b f_int in units of J, not of T.",
        ),
        stated(
            "Table I",
            "f_int at t = 0.375",
            1.80873,
            1e-5,
            f_int(0.375),
            "A misprint, which also makes that row's θ_min 70.4° instead of 68.0°.",
        ),
        stated("Table I", "f_int at t = 0.44", 1.72851, 1e-5, f_int(0.44), misprint),
        stated(
            "Tables I, II",
            "θ_min (°) from H_b = 0.033 at b = 51",
            70.0,
            0.1,
            theta_min(51.0, 0.033),
            misprint,
        ),
        stated(
            "Table II",
            "θ_min (°) from H_b = 0.088 at b = 17",
            55.8,
            0.1,
            theta_min(17.0, 0.088),
            misprint,
        ),
        stated("Fig. 14", "H_b^spin at b = 51", 0.0353, 1e-4, exact(phases.h_spin(51.0)), misprint),
        stated(
            "Section V",
            "H_b^spin at b = 25",
            0.060,
            1e-3,
            exact(phases.h_spin(25.0)),
            "A misprint; the caption of Fig. 17 has 0.072.",
        ),
        stated("Section V", "Predicted slope at θ_c = 34°", 0.231, 1e-3, exact(slope), misprint),
        stated(
            "Fig. 19",
            "R_in at t = 0.4",
            1.98094,
            1e-5,
            exact(Some(phases.inscribed_radius())),
            "Probably a rounded T_c.",
        ),
    ]
}

pub fn table(claims: &[Claim]) -> Table {
    let mut table =
        Table::new("claims", "place | claim | paper | allowed | ours± | agrees | likely_cause");
    claims.iter().for_each(|claim| {
        row!(
            table,
            claim.place,
            claim.what.as_str(),
            Exact(claim.theirs),
            claim.allowed,
            claim.ours,
            claim.agrees(),
            claim.cause()
        )
    });
    table
}

pub fn shown(claims: &[Claim]) -> Table {
    let mut table =
        Table::new("The paper's claims", "where | claim | paper | ours | agrees | likely cause");
    for claim in claims {
        let ours = claim
            .ours
            .value()
            .filter(|_| claim.ours.low().is_none())
            .map_or_else(|| interval(claim.ours), |value| digits(value, 6));
        row!(
            table,
            claim.place,
            claim.what.as_str(),
            Exact(claim.theirs),
            ours,
            if claim.agrees() { "yes" } else { "no" },
            claim.cause()
        );
    }
    table
}
