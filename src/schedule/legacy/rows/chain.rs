//! Successive basins as a continuous-time Markov chain.
//!
//! A basin is left for the threshold at the rate k_escape, for the previous basin at k_back, and by a
//! trial that sticks at k_stuck. A stuck trial escapes in the end with some probability f, after a mean
//! time a, or else comes back. So the basin is left for good, forwards or backwards, after a mean time
//!
//! (1 + k_stuck·a) / (k_escape + k_stuck·f + k_back).
//!
//! The next basin gives f and a, so the chain is solved from the last basin to the first.

use super::step::{Followed, RowStep};
use crate::sampling::forward_flux::{CRITERIA, Zone};

/// The basins may depart from a single row in ways that affect less than this share of the rate.
const NETWORK_SHARE: f64 = 0.05;
/// The rates of one channel in two basins may differ by this factor through noise alone.
const RATE_NOISE_FACTOR: f64 = 3.0;
/// The inverse of a rate from fewer runs than this is biased.
const FEWEST_RUNS_IN_BASIN: usize = 4;

/// The way from one basin until the threshold or the previous basin is reached.
#[derive(Clone, Debug)]
pub struct ChainSolution {
    /// The mean time in this basin and in each later one.
    pub mcs: Vec<f64>,
    /// The probability that it ends at the threshold.
    pub onward: f64,
    /// The rate of returning to the previous basin, per MCS in this one.
    pub back_rate: f64,
    /// The rate of leaving forwards for good.
    forward_rate: f64,
    /// The rate of leaving forwards by a channel other than that of the basin's new droplet.
    unrelated_rate: f64,
    /// The part of the time that rests on too few runs.
    undersampled_mcs: f64,
    is_network: bool,
}

/// The stuck trials of some runs, weighted by their rates.
#[derive(Default)]
struct Stuck {
    rate: f64,
    followed: Followed,
}

impl Stuck {
    fn of(runs: &[&[RowStep]]) -> Self {
        let mut sum = Self::default();
        for step in runs.iter().map(|steps| &steps[0]) {
            let (rate, own) = (step.stuck_rate, step.followed.unwrap_or_default());
            sum.rate += rate;
            sum.followed.escaped += rate * own.escaped;
            sum.followed.settled += rate * own.settled;
            sum.followed.mcs += rate * own.mcs;
            sum.followed.settling_mcs += rate * own.settling_mcs;
        }
        sum
    }
}

/// Adds `weight` times each of `parts` to `sums`, from the index `first` on.
fn accumulate(sums: &mut Vec<f64>, first: usize, weight: f64, parts: &[f64]) {
    sums.resize(sums.len().max(first + parts.len()), 0.0);
    for (sum, part) in sums[first..].iter_mut().zip(parts) {
        *sum += weight * part;
    }
}

/// The runs that go on to a further basin, by which basin that is.
fn by_next_basin<'a>(runs: &[&'a [RowStep]]) -> Vec<Vec<&'a [RowStep]>> {
    let mut groups: Vec<(Zone, Vec<&[RowStep]>)> = Vec::new();
    for (&steps, gain) in runs.iter().filter_map(|steps| Some((steps, steps.get(1)?.gain?))) {
        match groups.iter_mut().find(|(known, _)| known.is_same_place(&gain)) {
            Some((_, group)) => group.push(steps),
            None => groups.push((gain, vec![steps])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

impl ChainSolution {
    /// The solution from runs whose first steps are all in one basin. Each run's rates are unbiased, and their
    /// inverses are not, so runs are summed first.
    pub fn of(runs: &[&[RowStep]]) -> Self {
        let sum =
            |value: fn(&RowStep) -> f64| runs.iter().map(|steps| value(&steps[0])).sum::<f64>();
        let (exposure, escapes) = (sum(|step| step.escape.exposure), sum(|step| step.escape.rate));
        let (backs, stuck) = (sum(|step| step.back_rate), Stuck::of(runs));

        let (mut mcs, mut undersampled_mcs) = (vec![exposure + stuck.followed.mcs], 0.0);
        let (mut through_later, mut while_settling, mut later) = (0.0, 0.0, Vec::new());
        for group in by_next_basin(runs) {
            let (own, settling) = (Stuck::of(&group), group.iter().map(|steps| &steps[1..]));
            let (next, settled) = (Self::of(&settling.collect::<Vec<_>>()), own.followed.settled);
            accumulate(&mut mcs, 1, settled, &next.mcs);
            let is_undersampled = group.len() < FEWEST_RUNS_IN_BASIN.min(runs.len());
            undersampled_mcs +=
                settled * if is_undersampled { next.total_mcs() } else { next.undersampled_mcs };
            through_later += settled * next.onward;
            // Those that left the next basin before they were seen to settle had their chance too.
            let departures =
                (next.back_rate + next.forward_rate) * own.followed.settling_mcs / settled;
            while_settling +=
                (settled * libm::expm1(departures)).min(own.rate - settled) * next.onward;
            later.push((settled, next));
        }
        let gains = runs.iter().filter_map(|steps| Some(steps.get(1)?.gain?.sites));
        if let Some(gained_sites) = gains.min() {
            let beyond: f64 = runs.iter().map(|steps| steps[0].exposure_beyond(gained_sites)).sum();
            (mcs[0], mcs[1]) = (mcs[0] - beyond, mcs[1] + beyond);
        }
        let through_stuck = through_later + stuck.followed.escaped.max(while_settling);
        let forward = escapes + through_stuck;
        let is_network = later.iter().any(|(settled, next)| {
            let matters = settled * next.onward > NETWORK_SHARE * forward;
            let outlives_droplet = backs / exposure * next.total_mcs() > NETWORK_SHARE;
            // A way out that this basin has too, but that its own trials did not see.
            let unseen = (RATE_NOISE_FACTOR * escapes).max(NETWORK_SHARE * forward) / exposure;
            (matters && (next.is_network || outlives_droplet))
                || (next.onward < 0.5 && next.unrelated_rate > unseen)
        });
        Self {
            mcs: mcs.into_iter().map(|mcs| mcs / (forward + backs)).collect(),
            onward: forward / (forward + backs),
            back_rate: backs / exposure,
            forward_rate: forward / exposure,
            unrelated_rate: sum(|step| step.unrelated_rate) / exposure,
            undersampled_mcs: undersampled_mcs / (forward + backs),
            is_network,
        }
    }

    pub fn total_mcs(&self) -> f64 {
        self.mcs.iter().sum()
    }

    /// Whether the basins are joined in more ways than a single sequence.
    pub fn is_network(&self) -> bool {
        self.is_network
    }

    /// Whether the runs went to so many different basins that few sampled each.
    pub fn is_undersampled(&self) -> bool {
        self.undersampled_mcs > CRITERIA.undersampled_share * self.total_mcs()
    }
}
