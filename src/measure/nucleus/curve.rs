//! From one point's counts to its F(n), its basin and its top.

use super::top::highest;
use super::{Counts, Record};
use crate::estimate::{Estimate, Reason};
use crate::measure::rate::Stopped;
use crate::scan::Case;
use crate::stats::Replicates;
use crate::unit::Sample;

/// In units of T: how far below its top the curve is given, and the shallowest dip that is a basin.
const FALL: f64 = 3.0;
const SHALLOWEST_BASIN: f64 = 2.0;
/// A basin holds a droplet for at least this share of the time. In the cold every full rectangle is a dip.
const LEAST_OCCUPANCY: f64 = 0.01;
/// With more clusters than this within 1 T below the top, it is no barrier.
const MOST_AT_TOP: f64 = 0.1;

pub struct Curve {
    pub case: Case,
    /// Those that count.
    pub units: usize,
    pub stopped: Stopped,
    /// Those that took another barrier for the highest.
    pub dissenters: usize,
    pub tours: u32,
    /// From n = 1.
    pub free_energies: Vec<Estimate>,
    pub n_stable: Option<u32>,
    pub n_star: Estimate,
    pub barrier: Estimate,
    pub follows_barrier: bool,
    pub precedes_barrier: bool,
}

/// The time with a tag of each size, from none.
type Times = Vec<f64>;

fn pooled(units: &[&Counts]) -> Replicates<Times> {
    let sizes = units.iter().map(|unit| unit.free_energies.len()).min().unwrap_or(0);
    let add = |sums: &mut Times, unit: &&Counts| {
        let counts = unit.free_energies.iter().map(|&free_energy| (-f64::from(free_energy)).exp());
        sums.iter_mut()
            .zip([1.0].into_iter().chain(counts))
            .for_each(|(sum, count)| *sum += unit.weight * count);
    };
    let less = |whole: &Times, part: &Times| whole.iter().zip(part).map(|(a, b)| a - b).collect();
    Replicates::of_sums(units, vec![0.0; sizes + 1], add, less)
}

/// F(`to`) − F(`from`), where F(0) is 0.
fn rise(times: &Replicates<Times>, from: usize, to: usize) -> Estimate {
    times.estimate(|times| Some((times[from] / times[to]).ln()))
}

/// The mean number of clusters with these sizes.
fn clusters(free_energies: &[f64]) -> f64 {
    free_energies.iter().map(|free_energy| (-free_energy).exp()).sum()
}

/// The lowest point below `top` of any dip that is deep enough on both sides, and occupied.
fn basin(free_energies: &[f64], top: usize) -> Option<usize> {
    let (mut hump, mut right) = (1, highest(free_energies, 1));
    let is_basin = |&size: &usize| {
        hump = if free_energies[size] > free_energies[hump] { size } else { hump };
        right = if right < size { highest(free_energies, size) } else { right };
        free_energies[hump].min(free_energies[right]) - free_energies[size] >= SHALLOWEST_BASIN
            && clusters(&free_energies[hump..=top]) >= LEAST_OCCUPANCY
    };
    (1..top).filter(is_basin).min_by(|&a, &b| free_energies[a].total_cmp(&free_energies[b]))
}

impl Curve {
    pub fn new(sample: &Sample<Record>) -> Self {
        let (mut units, mut obstacles) = (Vec::new(), Vec::new());
        sample.records().for_each(|record| match record {
            Record::Counted(counts) => units.push(counts),
            Record::Stopped(obstacle) => obstacles.push(obstacle.reason()),
        });
        let stopped = Stopped::of(obstacles.into_iter());
        let voiding = stopped.voiding(sample.finished.len());
        let absent = Estimate::Undetermined(voiding.unwrap_or(Reason::NoData));
        let mut curve = Self {
            case: sample.case.clone(),
            units: 0,
            stopped,
            dissenters: 0,
            tours: 0,
            free_energies: Vec::new(),
            n_stable: None,
            n_star: absent,
            barrier: absent,
            follows_barrier: false,
            precedes_barrier: false,
        };
        if voiding.is_none() && !units.is_empty() {
            curve.pool(units);
        }
        curve
    }

    /// Each unit chose its top before it counted, so keeping those that agree biases nothing.
    fn pool(&mut self, mut units: Vec<&Counts>) {
        let mut tops: Vec<_> = units.iter().map(|unit| unit.top).collect();
        tops.sort_by_key(|top| top.size);
        let usual = tops[tops.len() / 2];
        units.retain(|unit| {
            (unit.top.sought_from..=unit.free_energies.len() as u32).contains(&usual.size)
        });
        (self.units, self.dissenters) = (units.len(), tops.len() - units.len());
        self.tours = units.iter().map(|unit| unit.tours).sum();
        let most = |is: fn(&Counts) -> bool| {
            2 * units.iter().filter(|unit| is(unit)).count() > units.len()
        };
        self.follows_barrier = most(|unit| unit.top.follows_barrier);
        self.precedes_barrier = most(|unit| unit.precedes_barrier);

        let times = pooled(&units);
        let values: Vec<f64> =
            times.whole.iter().map(|time| (times.whole[0] / time).ln()).collect();
        let stable = basin(&values, usual.size as usize);
        let from = stable.unwrap_or(usual.sought_from.max(1) as usize);
        let top = highest(&values, from);
        // A unit's states end at its own top, so its counts may be off by the clusters between the two.
        let between = |unit: &&Counts| {
            let own = (unit.top.size as usize).min(values.len() - 1);
            clusters(&values[own.min(top) + 1..=own.max(top)])
        };
        let doubt = (units.iter().map(between).sum::<f64>() / units.len() as f64).ln_1p();
        let last = (top..values.len()).find(|&size| values[size] <= values[top] - FALL);
        let free_energy = |size: usize| rise(&times, 0, size).widened(doubt, doubt);
        self.free_energies = (1..=last.unwrap_or(values.len() - 1)).map(free_energy).collect();

        let near_top =
            values[1..=top].iter().rev().take_while(|&&value| value > values[top] - 1.0).count();
        self.n_stable = stable.map(|size| size as u32);
        self.barrier = stable.map_or(free_energy(top), |stable| rise(&times, stable, top));
        if clusters(&values[top + 1 - near_top..=top]) > MOST_AT_TOP {
            [self.n_star, self.barrier] = [Estimate::Undetermined(Reason::NoBarrier); 2];
        } else if top + 1 == values.len() {
            let at_least =
                |low| Estimate::from_parts([None, low, None], Reason::TopBeyondThreshold);
            (self.n_star, self.barrier) =
                (at_least(Some(top as f64)), at_least(self.barrier.low()));
        } else {
            self.n_star = size_at_top(&times, from, top);
        }
    }
}

/// Its interval spans the sizes at which F is not shown to be lower.
fn size_at_top(times: &Replicates<Times>, from: usize, top: usize) -> Estimate {
    if let Some(reason) = rise(times, 0, top).reason() {
        return Estimate::without_interval(top as f64, reason);
    }
    let may_be_top = |&size: &usize| rise(times, size, top).low() <= Some(0.0);
    let low = (from..top).find(may_be_top).unwrap_or(top);
    let high = (top + 1..times.whole.len()).rfind(may_be_top).unwrap_or(top);
    Estimate::new(top as f64, low as f64, high as f64)
}
