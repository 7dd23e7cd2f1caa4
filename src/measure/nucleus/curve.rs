//! From one point's counts to its F(n), its basin and its top.

use super::Record;
use super::classical::Classical;
use super::committors::Committors;
use crate::lattice::model::Model;
use crate::measure::Stopped;
use crate::measure::per_site::rate_per_site;
use crate::sampling::free_energy::CRITERIA;
use crate::sampling::free_energy::becker_doring::{BeckerDoring, clusters, highest, is_barrier};
use crate::sampling::free_energy::counts::ClusterCounts;
use crate::sampling::free_energy::top::Top;
use crate::scan::Case;
use crate::schedule::unit::Sample;
use crate::sort::OrderBy;
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::{Moments, Replicates};

pub struct Curve {
    pub case: Case,
    /// The number of units that count.
    pub units: usize,
    pub stopped: Stopped,
    /// The number that took another barrier for the highest.
    pub dissenters: usize,
    pub round_trips: u32,
    /// F(n) from n = 1.
    pub free_energies: Vec<Estimate>,
    pub n_stable: Option<u32>,
    pub n_star: Estimate,
    pub barrier: Estimate,
    /// F at n*.
    pub free_energy_star: Estimate,
    /// That, plus the logarithm of the number of free sites.
    pub barrier_per_site: Estimate,
    /// The number of up spins that counted as part of the substrate.
    pub fixed_sites: u32,
    pub committors: Committors,
    pub classical: Classical,
    pub follows_barrier: bool,
    pub precedes_barrier: bool,
    /// Whether the real dynamics has another lifetime than the classical one.
    pub is_contradicted: bool,
}

/// F by size from 0, as far as half of the units counted. Each chose its range beforehand.
fn pooled(units: &[&ClusterCounts]) -> Replicates<Vec<f64>> {
    let mut ranges: Vec<usize> = units.iter().map(|unit| unit.free_energies.len()).collect();
    ranges.order_by_key(|&range| range);
    // For each size: the time with such a tag, and the time with none, of the units whose range holds it.
    let add = |sums: &mut Vec<f64>, unit: &&ClusterCounts| {
        let counts = unit.free_energies.iter().map(|&free_energy| (-f64::from(free_energy)).exp());
        for ([tagged, untagged], count) in
            sums.as_chunks_mut().0.iter_mut().zip([1.0].into_iter().chain(counts))
        {
            *tagged += unit.weight * count;
            *untagged += unit.weight;
        }
    };
    let sizes = ranges[(ranges.len() - 1) / 2] + 1;
    Replicates::of_vectors(units, 2 * sizes, add).map(|sums| {
        sums.as_chunks().0.iter().map(|[tagged, untagged]| (untagged / tagged).ln()).collect()
    })
}

/// F(`to`) − F(`from`), where F(0) is 0.
fn rise(curves: &Replicates<Vec<f64>>, from: usize, to: usize) -> Estimate {
    curves.estimate(|curve| Some(curve[to] - curve[from]))
}

/// The lowest point below `top` of any dip that is deep enough on both sides, and occupied.
fn basin(free_energies: &[f64], top: usize) -> Option<usize> {
    let (mut hump, mut right) = (1, highest(free_energies, 1));
    let is_basin = |&size: &usize| {
        hump = if free_energies[size] > free_energies[hump] { size } else { hump };
        right = if right < size { highest(free_energies, size) } else { right };
        free_energies[hump].min(free_energies[right]) - free_energies[size]
            >= CRITERIA.shallowest_basin
            && clusters(&free_energies[hump..=top]) >= CRITERIA.least_basin_occupancy
    };
    (1..top).filter(is_basin).min_by(|&a, &b| free_energies[a].total_cmp(&free_energies[b]))
}

/// Whether the barrier before `dip` is higher than the one after it, each measured from the states
/// below it. The units choose their tops on rough curves, and can mistake two of similar height.
fn is_past_highest_barrier(free_energies: &[f64], dip: usize, top: Top) -> bool {
    let earlier = highest(&free_energies[..=dip], top.sought_from as usize);
    let later = highest(free_energies, dip);
    let share_below_earlier = 1.0 - clusters(&free_energies[earlier + 1..=top.size as usize]);
    share_below_earlier > (free_energies[later] - free_energies[earlier]).exp()
}

/// Whether clusters at the top are rare in a volume that is a few times their own.
fn is_barrier_per_site(free_energies: &[f64], top: usize, model: &Model) -> bool {
    let shift =
        (f64::from(model.free_sites()) / (CRITERIA.sites_per_critical_spin * top as f64)).ln();
    model.is_homogeneous()
        && is_barrier(&Vec::from_iter(free_energies.iter().map(|own| own + shift)), top)
}

/// Whether forward flux sampling gave the units another lifetime.
fn contradicts(units: &[&ClusterCounts], ln_tau: f64) -> bool {
    let rates = Moments::of(units.iter().filter_map(|unit| unit.flux_rate));
    let allowed = CRITERIA.most_lifetime_difference * (1.0 + (rates.count as f64).sqrt().recip());
    rates.count > 0 && (ln_tau + rates.mean.ln()).abs() > allowed
}

impl Curve {
    pub fn new(sample: &Sample<Record>) -> Self {
        Self::of(sample, true)
    }

    /// The classical theory's, from this F(n) and this attachment rate.
    pub fn rate_per_site(&self) -> Estimate {
        rate_per_site(&self.case.setup.model, self.classical.ln_tau.map(f64::exp))
    }

    pub(super) fn without_trials(sample: &Sample<Record>) -> Self {
        Self::of(sample, false)
    }

    fn of(sample: &Sample<Record>, with_trials: bool) -> Self {
        let (mut units, mut obstacles) = (Vec::new(), Vec::new());
        for record in sample.records() {
            match record {
                Record::Counted(counts) => units.push(counts),
                Record::Stopped(obstacle) => obstacles.push(obstacle.reason()),
            }
        }
        let stopped = Stopped::of(obstacles.into_iter());
        let voiding = stopped.voiding(sample.finished.len());
        let reason = voiding.unwrap_or(Reason::NoData);
        let absent = Estimate::Undetermined(reason);
        let mut curve = Self {
            case: sample.case.clone(),
            units: 0,
            stopped,
            dissenters: 0,
            round_trips: 0,
            free_energies: Vec::new(),
            n_stable: None,
            n_star: absent,
            barrier: absent,
            free_energy_star: absent,
            barrier_per_site: absent,
            fixed_sites: 0,
            committors: Committors::absent(reason),
            classical: Classical::absent(reason),
            follows_barrier: false,
            precedes_barrier: false,
            is_contradicted: false,
        };
        if voiding.is_none() && !units.is_empty() {
            let top = curve.keep_agreeing(&mut units);
            curve.pool(&units, top, with_trials);
        }
        curve
    }

    /// Returns the top that they agree on. Each unit chose its own before it counted, so this biases nothing.
    fn keep_agreeing(&mut self, units: &mut Vec<&ClusterCounts>) -> Top {
        let (all, mut fixed) =
            (units.len(), Vec::from_iter(units.iter().map(|unit| unit.fixed_sites.unwrap_or(0))));
        fixed.sort_unstable();
        self.fixed_sites = fixed[all / 2];
        // The outline of a droplet differs a little between units.
        units.retain(|unit| {
            unit.fixed_sites.unwrap_or(0).abs_diff(self.fixed_sites) <= self.fixed_sites / 4
        });
        let mut tops: Vec<_> = units.iter().map(|unit| unit.top).collect();
        tops.order_by_key(|top| top.size);
        let usual = tops[tops.len() / 2];
        units.retain(|unit| {
            unit.top.agrees_with(usual) && usual.size as usize <= unit.free_energies.len()
        });
        (self.units, self.dissenters) = (units.len(), all - units.len());
        self.round_trips = units.iter().map(|unit| unit.round_trips).sum();
        let most = |is: fn(&ClusterCounts) -> bool| {
            2 * units.iter().filter(|unit| is(unit)).count() > units.len()
        };
        self.follows_barrier = most(|unit| unit.top.follows_barrier);
        self.precedes_barrier = most(|unit| unit.precedes_barrier);
        usual
    }

    fn pool(&mut self, units: &[&ClusterCounts], usual: Top, with_trials: bool) {
        let curves = pooled(units);
        let values = &curves.whole;
        let stable = basin(values, usual.size as usize)
            .filter(|&dip| !is_past_highest_barrier(values, dip, usual));
        let from = stable.unwrap_or(usual.sought_from.max(1) as usize);
        let top = highest(values, from);
        // A unit's states end at its own top, so its counts may be off by the clusters between the two.
        let between = |unit: &&ClusterCounts| {
            let own = (unit.top.size as usize).min(values.len() - 1);
            clusters(&values[own.min(top) + 1..=own.max(top)])
        };
        let doubt = (units.iter().map(between).sum::<f64>() / units.len() as f64).ln_1p();
        let last =
            (top..values.len()).find(|&size| values[size] <= values[top] - CRITERIA.reported_fall);
        let free_energy = |size: usize| rise(&curves, 0, size).widened(doubt, doubt);
        self.free_energies = (1..=last.unwrap_or(values.len() - 1)).map(free_energy).collect();

        self.n_stable = stable.map(|size| size as u32);
        let model = &self.case.setup.model;
        let per_site = free_energy(top).map(|own| own + f64::from(model.free_sites()).ln());
        if !is_barrier(values, top) {
            if top + 1 < values.len() && is_barrier_per_site(values, top, model) {
                self.withhold(Reason::ManyNuclei);
                (self.n_star, self.barrier_per_site) = (size_at_top(&curves, from, top), per_site);
                return;
            }
            return self.withhold(Reason::NoBarrier);
        }
        let barrier = stable.map_or(free_energy(top), |stable| rise(&curves, stable, top));
        if top + 1 == values.len() {
            self.withhold(Reason::TopBeyondThreshold);
            let at_least =
                |low| Estimate::from_parts([None, low, None], Reason::TopBeyondThreshold);
            (self.n_star, self.barrier) = (at_least(Some(top as f64)), at_least(barrier.low()));
            return;
        }
        (self.barrier, self.free_energy_star) = (barrier, free_energy(top));
        self.barrier_per_site = per_site;
        self.n_star = size_at_top(&curves, from, top);
        let too_long =
            units.iter().filter(|unit| unit.shots.is_none()).map(|_| Reason::TrialsTooLong);
        if let Some(reason) = Stopped::of(too_long).voiding(units.len()) {
            (self.committors, self.classical) =
                (Committors::absent(reason), Classical::absent(reason));
        } else if with_trials {
            self.committors = Committors::new(units, BeckerDoring::new(values, top));
            self.classical = Classical::new(units, &curves, top, doubt);
            if self.classical.ln_tau.value().is_some_and(|ln_tau| contradicts(units, ln_tau)) {
                self.classical.ln_tau = Estimate::Undetermined(Reason::ClassicalTheoryFails);
                self.is_contradicted = true;
            }
        }
    }

    /// Withholds everything that needs a top.
    fn withhold(&mut self, reason: Reason) {
        [self.n_star, self.barrier, self.free_energy_star] = [Estimate::Undetermined(reason); 3];
        self.barrier_per_site = self.barrier;
        (self.committors, self.classical) = (Committors::absent(reason), Classical::absent(reason));
    }
}

/// Its interval spans the sizes at which F is not shown to be lower.
fn size_at_top(curves: &Replicates<Vec<f64>>, from: usize, top: usize) -> Estimate {
    if let Some(reason) = rise(curves, 0, top).reason() {
        return Estimate::without_interval(top as f64, reason);
    }
    let may_be_top = |&size: &usize| rise(curves, size, top).low().is_none_or(|low| low <= 0.0);
    let low = (from..top).find(may_be_top).unwrap_or(top);
    let high = (top + 1..curves.whole.len()).rfind(may_be_top).unwrap_or(top);
    Estimate::new(top as f64, low as f64, high as f64)
}
