//! What a reader needs to check a lifetime: its steps, its interfaces and its critical size.

use super::Record;
use crate::lattice::model::{Lattice, Model};
use crate::sampling::forward_flux::{
    CRITERIA, ChannelCounts, ChannelKind, CrossingCurve, InterfaceCounts, PooledRuns, RunFindings,
    StepSummary, Steps,
};
use crate::schedule::unit::Recorded;
use crate::stats::estimate::{Estimate, Reason};

/// One unit's trials in one channel.
pub struct ChannelTrials {
    pub replica: u32,
    /// From 0.
    pub step: usize,
    /// No other channel of that unit and step has it.
    pub name: String,
    /// Their `arrivals` are per MCS in the basin.
    pub interfaces: Vec<InterfaceCounts>,
}

/// Where the ancestry of the result is narrowest.
pub struct Bottleneck {
    /// The effective number of crossings of the first interface that the result descends from.
    pub ancestors: f64,
    /// A place in [`Working::trials`], and one in its interfaces.
    pub channel: usize,
    pub interface: usize,
}

pub struct Working {
    pub steps: Vec<StepSummary>,
    /// For each step.
    pub curves: Vec<Vec<CrossingCurve>>,
    pub trials: Vec<ChannelTrials>,
    /// The step that matters most to the lifetime. The next two are of that step.
    pub limiting_step: usize,
    pub n_half: Estimate,
    pub bottleneck: Option<Bottleneck>,
    pub committor_at_threshold: Estimate,
    /// Whether that committor shows the threshold to lie before the barrier.
    pub is_before_barrier: bool,
}

impl Working {
    pub fn withheld(reason: Reason) -> Self {
        Self {
            steps: Vec::new(),
            curves: Vec::new(),
            trials: Vec::new(),
            limiting_step: 0,
            n_half: Estimate::Undetermined(reason),
            bottleneck: None,
            committor_at_threshold: Estimate::Undetermined(reason),
            is_before_barrier: false,
        }
    }

    pub fn new(units: &[&Recorded<Record>], ln_tau: Estimate, model: &Model) -> Self {
        let numbered = units
            .iter()
            .flat_map(|unit| unit.record.routes().into_iter().map(|run| (unit.index, run)));
        let (indices, runs): (Vec<u32>, Vec<RunFindings>) = numbered.unzip();
        let pooled = &PooledRuns::new(&runs, model);
        let steps = pooled.steps();
        if steps.states.is_empty() {
            return Self::withheld(Reason::NoBasinToReturnTo);
        }
        let (summaries, trials) =
            (steps.summaries(ln_tau), trials(pooled, &steps, &indices, model.lattice));
        let limiting_step = steps.limiting_step().unwrap_or(0);
        let committor_at_threshold = steps.committor_at_threshold();
        // Trials end at the threshold, so one before the barrier makes a small cluster look critical.
        let is_before_barrier = committor_at_threshold
            .high()
            .is_some_and(|high| high < CRITERIA.least_committor_at_threshold);
        let main_channel = summaries
            .get(limiting_step)
            .and_then(|step| step.channels.first())
            .filter(|_| !is_before_barrier);
        let shares = steps.shares_of_runs(limiting_step);
        Self {
            curves: steps
                .states
                .iter()
                .map(|&state| CrossingCurve::all(&pooled.placed, state))
                .collect(),
            limiting_step,
            n_half: match main_channel {
                _ if pooled.is_traced() => Estimate::Undetermined(Reason::NoInterfaces),
                Some(channel) => steps.critical_size(limiting_step, &channel.zone),
                None => Estimate::Undetermined(Reason::NoCriticalSize),
            },
            bottleneck: bottleneck(&trials, limiting_step, indices.iter().copied().zip(shares)),
            committor_at_threshold,
            is_before_barrier,
            steps: summaries,
            trials,
        }
    }
}

fn trials(
    pooled: &PooledRuns,
    steps: &Steps,
    indices: &[u32],
    lattice: Lattice,
) -> Vec<ChannelTrials> {
    let mut all: Vec<ChannelTrials> = Vec::new();
    for (&replica, placed) in indices.iter().zip(&pooled.placed) {
        let first = all.len();
        for (state, rates) in placed.sampled() {
            let counts_clusters = rates.channels.iter().any(|own| own.kind == ChannelKind::Growth);
            // A droplet that never emptied has no part in the rate.
            let matters = |own: &&ChannelCounts| {
                own.kind.adds_liquid() || own.interfaces.iter().any(|at| at.to_other_basins > 0)
            };
            for channel in rates.channels.iter().filter(matters) {
                let place = match channel.kind {
                    ChannelKind::UpSpins if counts_clusters => "all up spins".into(),
                    kind if kind.adds_liquid() => channel.zone.text(lattice),
                    _ => format!("emptying of {}", channel.zone.text(lattice)),
                };
                let step = steps.step_of[state];
                let is_free = |name: &String| {
                    !all[first..].iter().any(|own| (own.step, &own.name) == (step, name))
                };
                let mut names =
                    [place.clone()].into_iter().chain((2..).map(|k| format!("{place} ({k})")));
                let per_mcs = |at: &InterfaceCounts| InterfaceCounts {
                    arrivals: at.arrivals / rates.exposure,
                    ..*at
                };
                all.push(ChannelTrials {
                    replica,
                    step,
                    name: names.find(is_free).unwrap_or_default(),
                    interfaces: channel.interfaces.iter().map(per_mcs).collect(),
                });
            }
        }
    }
    all
}

impl ChannelTrials {
    /// The rate of leaving the basin from its interfaces.
    fn departures(&self) -> f64 {
        let rate =
            |at: &InterfaceCounts, count: u64| at.arrivals * count as f64 / at.trials.max(1) as f64;
        let settled: f64 = self.interfaces.iter().map(|at| rate(at, at.to_other_basins)).sum();
        settled + self.interfaces.last().map_or(0.0, |last| rate(last, last.successes))
    }
}

/// `shares` has each replica's share of the step's rate. The interface is the one at which the replica with the
/// largest share lost most of its ancestors.
fn bottleneck(
    trials: &[ChannelTrials],
    step: usize,
    shares: impl Iterator<Item = (u32, f64)>,
) -> Option<Bottleneck> {
    let main_channel = |replica: u32| {
        let first = trials.partition_point(|own| own.replica < replica);
        let own = (first..trials.len()).take_while(|&k| trials[k].replica == replica);
        own.filter(|&k| trials[k].step == step)
            .max_by(|&a, &b| trials[a].departures().total_cmp(&trials[b].departures()))
    };
    let carriers: Vec<(usize, f64)> =
        shares.filter_map(|(replica, share)| Some((main_channel(replica)?, share))).collect();
    let squares = carriers
        .iter()
        .map(|&(channel, share)| share * share / trials[channel].interfaces[0].ancestors.max(1.0));
    let &(channel, _) = carriers.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let interfaces = &trials[channel].interfaces;
    let loss = |k: usize| {
        interfaces.get(k + 1).map_or(0.0, |next| next.ancestors) / interfaces[k].ancestors.max(1.0)
    };
    let interface = (0..interfaces.len()).max_by(|&a, &b| loss(a).total_cmp(&loss(b)))?;
    Some(Bottleneck { ancestors: squares.sum::<f64>().recip(), channel, interface })
}
