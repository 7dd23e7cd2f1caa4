//! What the paper reads off the mean density ρ(i, j) (Section III). Rows count from i = 1.

use super::{Record, region, settling_mcs};
use crate::engine::Region;
use crate::estimate::{Estimate, Reason};
use crate::measure::Sample;
use crate::model::{Model, Point};
use crate::scan::Physics;
use crate::stats::jackknife_sums;
use std::ops::RangeInclusive;

/// The rows over which the centre profile is fitted to an exponential.
const DECAY_ROWS: usize = 4;

pub struct Shape {
    pub point: Point,
    pub model: Model,
    pub replicas: usize,
    pub escaped: usize,
    /// MCS that went into the average, over all replicas.
    pub averaged_mcs: f64,
    /// Up spins over the patch, less those over a bare wall.
    pub delta_m: Estimate,
    /// Eq. 4: the sum of ρ along the patch in the first row.
    pub b_eff: Estimate,
    /// The inflection point of the centre profile, or its decay length if it has none.
    pub h_eff: Estimate,
    pub has_inflection: bool,
    /// The decay length of the centre profile, which at H_b = 0 is ξ⊥ (Eq. 3).
    pub decay_length: Estimate,
    /// The slope of the contour l_eff/2 over rows 1 to 3, in radians.
    pub theta_eff: Estimate,
    /// `None` if no replica stayed metastable long enough.
    pub profiles: Option<Profiles>,
}

pub struct Profiles {
    pub region: Region,
    /// ρ, row by row.
    pub density: Vec<Estimate>,
    /// ρ in the centre column, by row.
    pub centre: Vec<Estimate>,
    /// Eq. 4's sum in each row.
    pub l_eff: Vec<Estimate>,
}

/// A mean density over the region.
struct Field<'a> {
    model: &'a Model,
    region: Region,
    density: Vec<f64>,
}

impl Field<'_> {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.density.chunks(self.region.width() as usize)
    }

    fn centre(&self) -> Vec<f64> {
        self.rows()
            .map(|row| row[(self.model.centre_column() - self.region.left) as usize])
            .collect()
    }

    fn l_eff(&self) -> Vec<f64> {
        let start = (self.model.patch().start - self.region.left) as usize;
        self.rows().map(|row| row[start..][..self.model.b as usize].iter().sum()).collect()
    }

    /// How much the centre profile falls from each row to the next. Entry k lies at y = k + 1.5.
    fn drops(&self) -> Vec<f64> {
        self.centre().windows(2).map(|pair| pair[0] - pair[1]).collect()
    }

    /// The drops around the steepest that are at least half as steep. The first belongs to the wall.
    fn steep_part(&self) -> Option<RangeInclusive<usize>> {
        let drops = self.drops();
        let steepest = (1..drops.len()).max_by(|&a, &b| drops[a].total_cmp(&drops[b]))?;
        let is_steep = |k: &usize| drops[*k] >= 0.5 * drops[steepest];
        Some(
            (1..=steepest).rev().take_while(is_steep).last()?
                ..=(steepest..drops.len()).take_while(is_steep).last()?,
        )
    }

    /// The top of a parabola through those drops.
    fn inflection(&self, part: &RangeInclusive<usize>) -> Option<f64> {
        let drops = &self.drops()[part.clone()];
        let (middle, mean_square) =
            ((drops.len() - 1) as f64 / 2.0, (drops.len().pow(2) - 1) as f64 / 12.0);
        let (tilt, bend) = (projection(drops, |x| x), projection(drops, |x| x * x - mean_square));
        (drops.len() >= 3 && bend < 0.0)
            .then(|| *part.start() as f64 + 1.5 + middle - tilt / (2.0 * bend))
    }

    fn decay_length(&self) -> Option<f64> {
        let logarithms: Vec<f64> =
            self.centre().iter().take(DECAY_ROWS).map(|rho| rho.ln()).collect();
        Some(-1.0 / projection(&logarithms, |x| x)).filter(|&length| length > 0.0)
    }
}

/// The least-squares coefficient of `basis`, a function of the distance from the middle of `values`
/// that is orthogonal to the other terms.
fn projection(values: &[f64], basis: impl Fn(f64) -> f64) -> f64 {
    let at = |k: usize| basis(k as f64 - (values.len() - 1) as f64 / 2.0);
    values.iter().enumerate().map(|(k, value)| at(k) * value).sum::<f64>()
        / (0..values.len()).map(|k| at(k) * at(k)).sum::<f64>()
}

impl Shape {
    pub fn new(physics: &Physics, sample: &Sample<Record>) -> Self {
        let (point, model) = (sample.point, physics.model(sample.point));
        let region = region(&model);
        let (area, rows) = (region.area() as usize, region.top as usize);
        let mcs = |record: &Record| f64::from(record.looks) * record.interval_mcs;
        // A droplet that is on its way out can dither for a while; that is not metastability.
        let shortest = (settling_mcs(physics, point) / 4.0)
            .min((physics.observation_mcs - settling_mcs(physics, point)) / 2.0);
        let records: Vec<&Record> = sample
            .records()
            .filter(|record| record.sums.len() == area && mcs(record) >= shortest)
            .collect();

        // Two more entries follow the sites: the looks, and the baseline weighted by them.
        let add = |record: &&Record, totals: &mut [f64]| {
            let looks = f64::from(record.looks);
            let values = record
                .sums
                .iter()
                .map(|&sum| f64::from(sum))
                .chain([looks, looks * record.baseline]);
            totals.iter_mut().zip(values).for_each(|(total, value)| *total += value);
        };
        let field = |totals: &[f64]| Field {
            model: &model,
            region,
            density: totals[..area].iter().map(|sum| sum / totals[area]).collect(),
        };
        let mut totals = vec![0.0; area + 2];
        records.iter().for_each(|record| add(record, &mut totals));
        // Chosen once from all replicas, so that the interval is that of one definition.
        let pooled = field(&totals);
        let inside = |part: &RangeInclusive<usize>| {
            pooled
                .inflection(part)
                .is_some_and(|y| y >= *part.start() as f64 + 2.5 && y <= *part.end() as f64 + 1.5)
        };
        let steep_part = pooled.steep_part().filter(inside);

        let estimates = jackknife_sums(&records, area + 2, add, |totals| {
            let field = field(totals);
            let l_eff = field.l_eff();
            let excess = field.density.iter().sum::<f64>() - totals[area + 1] / totals[area];
            let h_eff =
                steep_part.as_ref().map_or(field.decay_length(), |part| field.inflection(part));
            let theta = (l_eff[0] > 0.0).then(|| 4f64.atan2(l_eff[0] - l_eff[2]));
            let profiles = [l_eff, field.centre(), field.density.clone()].concat();
            [Some(excess), h_eff, field.decay_length(), theta]
                .into_iter()
                .chain(profiles.into_iter().map(Some))
                .collect()
        });
        let (scalars, profiles) = estimates.split_at(4);
        let (l_eff, profiles) = profiles.split_at(rows);
        let (centre, density) = profiles.split_at(rows);
        Self {
            point,
            model,
            replicas: sample.finished.len(),
            escaped: sample.records().filter(|record| record.escaped).count(),
            averaged_mcs: records.iter().map(|record| mcs(record)).sum::<f64>() + 0.0,
            delta_m: scalars[0],
            b_eff: l_eff[0],
            h_eff: scalars[1],
            has_inflection: steep_part.is_some(),
            decay_length: scalars[2],
            // If the droplet does not reach row 3, this is the slope of a contour that is not there.
            theta_eff: match l_eff[2].value() {
                Some(..1.0) => Estimate::Undetermined(Reason::NoContour),
                _ => scalars[3],
            },
            profiles: (!records.is_empty()).then(|| Profiles {
                region,
                density: density.into(),
                centre: centre.into(),
                l_eff: l_eff.into(),
            }),
        }
    }
}
