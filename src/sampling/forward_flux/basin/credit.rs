//! Crediting each departure to the nucleus that caused it.
//!
//! The share of the weight at some λ whose descendants leave the basin is the mean committor there. A
//! departure's ancestors are followed to the point where that passes ½. Their cluster at that point is the
//! critical nucleus, wherever it may have started and whatever it touches later.

use super::cycles::{Cycles, Departure};
use super::lineage::LeadingCluster;

pub struct CriticalNucleus {
    pub cluster: LeadingCluster,
    /// The size from which half of the trials go on. `None` if the departure came before that point.
    pub size: Option<f64>,
}

/// For each passed interface, the mean committor at each λ of its `reached`.
pub struct MeanCommittors(Vec<Vec<f64>>);

impl MeanCommittors {
    /// `onward` is the weight that descends from each node and counts as having gone on.
    pub fn new(cycles: &Cycles, onward: &[f64]) -> Self {
        let mut all: Vec<_> =
            cycles.passed.iter().map(|own| vec![0.0; own.reached.len()]).collect();
        for (node, &onward) in cycles.lineage.0.iter().zip(onward).filter(|(_, own)| **own > 0.0) {
            let Some(descent) = node.descent else { continue };
            let marks = cycles.passed[descent.interface].reached.iter();
            for (&(lambda, weight), committor) in marks.zip(&mut all[descent.interface]) {
                if lambda <= descent.highest {
                    *committor += onward / weight;
                }
            }
        }
        Self(all)
    }

    pub fn nucleus_of(&self, departure: &Departure, cycles: &Cycles) -> CriticalNucleus {
        let line = cycles.lineage.line_of(departure.node);
        let mut nucleus = CriticalNucleus { cluster: line[0].cluster, size: None };
        // The channel, the λ and the committor of the last point below ½.
        let mut below: Option<(usize, f64, f64)> = None;
        for pair in line.windows(2) {
            let Some(descent) = pair[1].descent else { continue };
            let interface = &cycles.passed[descent.interface];
            nucleus.cluster = pair[1].cluster;
            let points = interface.reached.iter().zip(&self.0[descent.interface]);
            for (&(lambda, _), &committor) in points.filter(|(own, _)| own.0 <= descent.highest) {
                let lambda = f64::from(lambda);
                if committor < 0.5 {
                    below = Some((interface.channel, lambda, committor));
                    continue;
                }
                let same_channel = below.filter(|&(channel, ..)| channel == interface.channel);
                let lambda = same_channel.map_or(lambda, |(_, from, lower)| {
                    from + (lambda - from) * (0.5 - lower) / (committor - lower)
                });
                let size = interface.cluster_size + lambda - f64::from(interface.counts.lambda);
                let [before, after] =
                    [0, 1].map(|k| (f64::from(pair[k].cluster.size) - size).abs());
                let cluster = pair[usize::from(after < before)].cluster;
                return CriticalNucleus { cluster, size: Some(size) };
            }
        }
        nucleus
    }
}
