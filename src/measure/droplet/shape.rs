//! What the paper reads off the mean density ρ(i, j) (Section III). Rows count from i = 1.

use super::Record;
use crate::lattice::engine::Region;
use crate::lattice::model::Model;
use crate::sampling::density::{CRITERIA, Options, averaging_mcs, region};
use crate::sampling::threshold_test::ThresholdCounts;
use crate::scan::Case;
use crate::schedule::unit::Sample;
use crate::stats::estimate::{Estimate, Reason, UNSEEN_EVENTS};
use crate::stats::{Moments, Replicates};
use std::f64::consts::PI;
use std::ops::RangeInclusive;

pub struct Shape {
    pub case: Case,
    pub replicas: usize,
    pub escaped: usize,
    /// Those of them that were past the threshold at the quench.
    pub immediate: usize,
    pub from_threshold: ThresholdCounts,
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
    /// `None` if no replica stayed metastable long enough, or the droplet drifted.
    pub profiles: Option<Profiles>,
}

pub struct Profiles {
    pub region: Region,
    /// ρ, in the order of the region's sites. It is 0 where a site is not free.
    pub density: Vec<f64>,
    /// ρ in the slice through the patch's centre, row by row. This and the rest are empty where
    /// there is a substrate.
    pub slice: Vec<Estimate>,
    /// ρ in the centre column, by row.
    pub centre: Vec<Estimate>,
    /// Eq. 4's sum in each row or, over a disc, the diameter of a circle with the liquid's area.
    pub l_eff: Vec<Estimate>,
}

/// A mean density over the region.
struct Field<'a> {
    model: &'a Model,
    region: Region,
    /// The patch's sites, by their places in a layer of the region.
    patch: &'a [usize],
    density: Vec<f64>,
    /// The up spins of the region over a bare wall.
    baseline: f64,
}

impl Field<'_> {
    /// Each row of the slice through the patch's centre.
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        let (size, z) = (self.region.size(), self.model.centre_column()[1] - self.region.front);
        self.density.chunks(size.width as usize).skip(z as usize).step_by(size.depth as usize)
    }

    fn centre(&self) -> Vec<f64> {
        self.rows()
            .map(|row| row[(self.model.centre_column()[0] - self.region.left) as usize])
            .collect()
    }

    /// The sum of ρ over the patch's sites in each layer. Over a disc the vapour is left out, since the
    /// root of its small area would be a large part of the diameter.
    fn cover(&self) -> Vec<f64> {
        let is_cubic = self.model.lattice.is_cubic();
        let vapour = if is_cubic { self.baseline / self.density.len() as f64 } else { 0.0 };
        let over_patch = |layer: &[f64]| {
            self.patch.iter().map(|&site| (layer[site] - vapour) / (1.0 - vapour)).sum()
        };
        self.density.chunks(self.region.size().layer() as usize).map(over_patch).collect()
    }

    fn excess(&self) -> f64 {
        self.density.iter().sum::<f64>() - self.baseline
    }

    /// The contour l_eff/2 rises two rows while it moves in by half of the difference.
    fn theta_eff(&self) -> f64 {
        let cover = self.cover();
        4f64.atan2(l_eff(self.model, cover[0]) - l_eff(self.model, cover[2]))
    }

    /// How much the centre profile falls from each row to the next.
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
            .then(|| height_of_drop(*part.start()) + middle - tilt / (2.0 * bend))
    }

    /// The steep part, if its parabola's top lies inside it and not between its first two drops.
    /// Failing that, a sharp edge.
    fn part_with_inflection(&self) -> Option<RangeInclusive<usize>> {
        let rounded = self.steep_part().filter(|part| {
            let inside = height_of_drop(part.start() + 1)..=height_of_drop(*part.end());
            self.inflection(part).is_some_and(|y| inside.contains(&y))
        });
        rounded.or_else(|| self.sharp_edge())
    }

    /// The steepest drop and its neighbours, where the interface is too thin to have a steep part.
    fn sharp_edge(&self) -> Option<RangeInclusive<usize>> {
        let drops = self.drops();
        let steepest = (0..drops.len()).max_by(|&a, &b| drops[a].total_cmp(&drops[b]))?;
        let is_sharp =
            (1..drops.len() - 1).contains(&steepest) && drops[steepest] >= CRITERIA.sharp_drop;
        is_sharp.then(|| steepest - 1..=steepest + 1)
    }

    fn decay_length(&self) -> Option<f64> {
        let logarithms: Vec<f64> =
            self.centre().iter().take(CRITERIA.decay_rows).map(|rho| rho.ln()).collect();
        Some(-1.0 / projection(&logarithms, |x| x)).filter(|&length| length > 0.0)
    }
}

fn l_eff(model: &Model, cover: f64) -> f64 {
    if model.lattice.is_cubic() { 2.0 * (cover.max(0.0) / PI).sqrt() } else { cover }
}

fn patch_in(region: Region, model: &Model) -> Vec<usize> {
    let mut places = Vec::new();
    if let Some(patch) = model.patch_feature() {
        patch.for_each_site(model.lattice, |site| {
            let [x, _, z] = model.lattice.position(site);
            places.push(region.size().site([x - region.left, 0, z - region.front]) as usize);
        });
    }
    places
}

/// Drop k lies between the rows i = k + 1 and k + 2.
fn height_of_drop(k: usize) -> f64 {
    k as f64 + 1.5
}

/// The least-squares coefficient of `basis`, a function of the distance from the middle of `values`
/// that is orthogonal to the other terms.
fn projection(values: &[f64], basis: impl Fn(f64) -> f64) -> f64 {
    let at = |k: usize| basis(k as f64 - (values.len() - 1) as f64 / 2.0);
    values.iter().enumerate().map(|(k, value)| at(k) * value).sum::<f64>()
        / (0..values.len()).map(|k| at(k) * at(k)).sum::<f64>()
}

fn averaged_mcs(record: &Record) -> f64 {
    f64::from(record.samples) * record.interval_mcs
}

/// The records of replicas that stayed, or why there is no settled droplet to average.
fn settled(sample: &Sample<Record>, area: usize) -> Result<Vec<&Record>, Reason> {
    // A droplet that is on its way out can dither for a while; that is not metastability.
    let times = averaging_mcs(&sample.case.setup);
    let shortest = (times.start / 4.0).min((times.end - times.start) / 2.0);
    let records: Vec<&Record> = sample
        .records()
        .filter(|record| record.sums.len() == area && averaged_mcs(record) >= shortest)
        .collect();
    if records.is_empty() {
        Err(if sample.finished.is_empty() { Reason::NoData } else { Reason::NeverMetastable })
    } else if Moments::of(records.iter().filter_map(|record| record.drift))
        .is_positive(CRITERIA.drift_p_value)
    {
        Err(Reason::Drifting)
    } else {
        Ok(records)
    }
}

/// Sums over replicas.
#[derive(Clone)]
struct Totals {
    /// For each site, the number of samples in which it was up.
    up: Vec<f64>,
    samples: f64,
    /// Weighted by the number of samples.
    baseline: f64,
}

impl Totals {
    fn add(&mut self, record: &&Record) {
        self.up.iter_mut().zip(&record.sums).for_each(|(total, &sum)| *total += f64::from(sum));
        self.samples += f64::from(record.samples);
        self.baseline += f64::from(record.samples) * record.baseline;
    }

    fn less(&self, part: &Self) -> Self {
        let up = self.up.iter().zip(&part.up).map(|(all, part)| all - part).collect();
        Self { up, samples: self.samples - part.samples, baseline: self.baseline - part.baseline }
    }
}

impl Shape {
    pub fn new(sample: &Sample<Record>) -> Self {
        let records = settled(sample, region(&sample.case.setup.model).volume() as usize);
        let none =
            Estimate::Undetermined(records.as_ref().err().copied().unwrap_or(Reason::NoData));
        let mut shape = Self {
            case: sample.case.clone(),
            replicas: sample.finished.len(),
            escaped: sample.records().filter(|record| record.escaped).count(),
            from_threshold: sample
                .records()
                .map(|own| own.from_threshold)
                .fold(ThresholdCounts::default(), ThresholdCounts::plus),
            immediate: sample.records().filter(|record| record.immediate).count(),
            averaged_mcs: 0.0,
            delta_m: none,
            b_eff: none,
            h_eff: none,
            has_inflection: false,
            decay_length: none,
            theta_eff: none,
            profiles: None,
        };
        if let Ok(records) = records {
            shape.measure(&records);
        }
        shape
    }

    pub fn delta_rho(&self) -> Estimate {
        self.delta_m.map(|mass| mass / f64::from(self.case.setup.model.free_sites()))
    }

    fn measure(&mut self, records: &[&Record]) {
        let (model, region) = (self.case.setup.model.clone(), region(&self.case.setup.model));
        let zero = Totals { up: vec![0.0; region.volume() as usize], samples: 0.0, baseline: 0.0 };
        let totals = Replicates::of_sums(records, zero, Totals::add, Totals::less);
        let patch = patch_in(region, &model);
        let fields = totals.map(|Totals { up, samples, baseline }| Field {
            model: &model,
            region,
            patch: &patch,
            density: up.iter().map(|sum| sum / samples).collect(),
            baseline: baseline / samples,
        });
        // Where up spins are rare, every replica may see none, and the jackknife then has no width.
        let unseen = UNSEEN_EVENTS / totals.whole.samples;
        let unseen_on_bare_wall =
            UNSEEN_EVENTS / (records.len() as f64 * f64::from(Options::DEFAULT.baseline_samples));
        let profile = |of: fn(&Field) -> Vec<f64>| -> Vec<Estimate> {
            let profiles =
                fields.map(|field| if model.substrate.is_bare() { of(field) } else { Vec::new() });
            let at = |k: usize| profiles.estimate(|profile| Some(profile[k])).widened(0.0, unseen);
            (0..profiles.whole.len()).map(at).collect()
        };
        let profiles = Profiles {
            region,
            density: fields.whole.density.clone(),
            slice: profile(|field| field.rows().flatten().copied().collect()),
            centre: profile(|field| field.centre()),
            l_eff: (profile(|field| field.cover()).into_iter())
                .map(|cover| cover.map(|cover| l_eff(&model, cover)))
                .collect(),
        };
        self.delta_m =
            fields.estimate(|field| Some(field.excess())).widened(unseen_on_bare_wall, unseen);
        self.averaged_mcs = records.iter().map(|record| averaged_mcs(record)).sum();
        if model.substrate.is_bare() {
            self.measure_on_patch(&fields, &profiles);
        } else {
            let none = Estimate::Undetermined(Reason::NoFlatPatch);
            (self.b_eff, self.h_eff, self.decay_length, self.theta_eff) = (none, none, none, none);
        }
        self.profiles = Some(profiles);
    }

    fn measure_on_patch(&mut self, fields: &Replicates<Field>, profiles: &Profiles) {
        // Chosen once from all replicas, so that the interval is that of one definition.
        let steep_part = fields.whole.part_with_inflection();
        let length = |length: Estimate| length.explaining(Reason::OutOfRange, Reason::NoDecay);

        self.b_eff = profiles.l_eff[0];
        self.decay_length = length(fields.estimate(Field::decay_length));
        self.h_eff = match &steep_part {
            Some(part) => length(fields.estimate(|field| field.inflection(part))),
            None => self.decay_length,
        };
        // If the droplet does not reach row 3, θ_eff is the slope of a contour that is not there.
        self.theta_eff = if profiles.l_eff[2].value().is_some_and(|value| value >= 1.0) {
            fields.estimate(|field| Some(field.theta_eff()))
        } else {
            Estimate::Undetermined(Reason::NoContour)
        };
        self.has_inflection = steep_part.is_some();
    }
}
