//! Binned densities, for looking at. Estimates come from the exact times instead.

use super::{Estimate, Survival, proportion};
use hdrhistogram::Histogram;

const MOST_BINS: f64 = 60.0;

#[derive(Clone, Copy, Debug)]
pub struct Bin {
    pub from: f64,
    pub to: f64,
    /// Per MCS and per replica, censored replicas included.
    pub density: Estimate,
}

/// The event times of one point, to three significant digits over any number of decades.
pub struct Density {
    counts: Histogram<u64>,
    /// A power of two, such that the longest time is about 2⁴⁰ ticks.
    ticks_per_mcs: f64,
    replicas: usize,
}

impl Density {
    /// `None` without an event.
    pub fn new(survival: &Survival) -> Option<Self> {
        let longest = survival.events().last()?.max(1e-6);
        let ticks_per_mcs = (40.0 - longest.log2().ceil()).exp2();
        let mut counts = Histogram::new(3).ok()?;
        for time in survival.events() {
            counts.record((time * ticks_per_mcs) as u64).ok()?;
        }
        Some(Self { counts, ticks_per_mcs, replicas: survival.replicas() })
    }

    /// Bins of equal width in ln τ, by Freedman and Diaconis's rule.
    pub fn logarithmic_bins(&self) -> Vec<Bin> {
        let ln = |ticks: u64| (ticks.max(1 << 10) as f64).ln();
        let (first, last) = (ln(self.counts.min()), ln(self.counts.max()));
        let spread =
            ln(self.counts.value_at_quantile(0.75)) - ln(self.counts.value_at_quantile(0.25));
        let width = (2.0 * spread / (self.counts.len() as f64).cbrt())
            .max((last - first) / MOST_BINS)
            .max(0.004);
        let bins = ((last - first) / width).ceil().max(1.0) as u32;
        self.between(
            (1..bins)
                .map(|k| (first + (last - first) * f64::from(k) / f64::from(bins)).exp() as u64),
        )
    }

    /// Bins of equal width in τ.
    pub fn linear_bins(&self) -> Vec<Bin> {
        let (first, last) = (self.counts.min(), self.counts.max());
        let bins = (2.5 * (self.counts.len() as f64).cbrt()).min(MOST_BINS) as u64;
        self.between((1..bins).map(|k| first + (last - first) * k / bins))
    }

    fn between(&self, inner_edges: impl Iterator<Item = u64>) -> Vec<Bin> {
        // Edges sit on the histogram's own, so that each event counts once and in the right bin.
        let inner_edges = inner_edges.map(|edge| self.counts.lowest_equivalent(edge));
        let mut edges: Vec<u64> = [self.counts.min()]
            .into_iter()
            .chain(inner_edges)
            .chain([self.counts.max() + 1])
            .collect();
        edges.dedup();
        let bin = |pair: &[u64]| {
            let (from, to) =
                (pair[0] as f64 / self.ticks_per_mcs, pair[1] as f64 / self.ticks_per_mcs);
            let share =
                proportion(self.counts.count_between(pair[0], pair[1] - 1) as usize, self.replicas);
            Bin { from, to, density: share.map(|share| share / (to - from)) }
        };
        edges.windows(2).map(bin).collect()
    }
}
