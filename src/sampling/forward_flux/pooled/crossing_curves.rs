//! The probability of reaching each λ from a basin, pooled over runs.
//!
//! Runs place their interfaces differently, but all count the cycles that reach the same marks. The rates of
//! doing so are summed, and divided by that of the lowest mark that every run has.

use super::graph::PlacedRun;
use super::shares::ZoneGroups;
use crate::sampling::forward_flux::{ChannelCounts, ChannelKind, Zone};
use crate::stats::Replicates;
use crate::stats::estimate::Estimate;

/// A curve ends where the trials that some runs dropped as negligible exceed this share of it.
const MOST_UNFOLLOWED: f64 = 0.05;

pub struct CrossingCurve {
    pub zone: Zone,
    pub points: Vec<(u32, Estimate)>,
}

/// The rate of reaching a mark, which must not lie below the channel's first.
fn rate_at(channel: &ChannelCounts, mark: u32) -> f64 {
    let before = channel.marks().take_while(|&own| own < mark).count();
    channel.crossings.get(before).or(channel.crossings.last()).copied().unwrap_or(0.0)
}

impl CrossingCurve {
    /// One for each place in which the liquid can grow out of this state.
    pub fn all(runs: &[PlacedRun], state: usize) -> Vec<Self> {
        let channels_of = |run: &PlacedRun| -> Vec<ChannelCounts> {
            let all = run
                .sampled()
                .filter(|&(own, _)| own == state)
                .flat_map(|(_, rates)| &rates.channels);
            let counts_clusters = run
                .sampled()
                .flat_map(|(_, rates)| &rates.channels)
                .any(|own| own.kind == ChannelKind::Growth);
            let kind = if counts_clusters { ChannelKind::Growth } else { ChannelKind::UpSpins };
            all.filter(|own| own.kind == kind).cloned().collect()
        };
        let mut units: Vec<Vec<ChannelCounts>> = runs.iter().map(channels_of).collect();
        units.retain(|channels| !channels.is_empty());
        let groups = ZoneGroups::of(&Vec::from_iter(
            units.iter().map(|own| own.iter().map(|channel| channel.zone).collect()),
        ));
        let curve = |(place, &zone): (usize, &Zone)| {
            let own = units.iter().zip(&groups.places).map(|(channels, places)| {
                channels
                    .iter()
                    .zip(places)
                    .filter(|&(_, &own)| own == place)
                    .map(|(own, _)| own)
                    .collect()
            });
            Self { zone, points: points(&without_late_starters(own.collect())) }
        };
        groups.zones.iter().enumerate().map(curve).filter(|curve| curve.points.len() > 1).collect()
    }
}

/// A run that took a long excursion for part of its basin starts far above the others, and would cut off their curve.
fn without_late_starters(mut units: Vec<Vec<&ChannelCounts>>) -> Vec<Vec<&ChannelCounts>> {
    let start = |unit: &[&ChannelCounts]| unit.iter().filter_map(|own| own.marks().next()).max();
    let mut starts: Vec<u32> = units.iter().filter_map(|unit| start(unit)).collect();
    starts.sort_unstable();
    let median = starts.get(starts.len() / 2).copied().unwrap_or(0);
    units.retain(|unit| start(unit).is_none_or(|own| own <= 2 * (median + 1)));
    units
}

fn points(units: &[Vec<&ChannelCounts>]) -> Vec<(u32, Estimate)> {
    let all = || units.iter().flatten();
    let Some(latest) = all().max_by_key(|channel| channel.marks().next()) else {
        return Vec::new();
    };
    let last =
        all().filter_map(|own| own.marks().take(own.crossings.len()).last()).fold(0, u32::max);
    let marks: Vec<u32> = latest.marks().take_while(|&mark| mark <= last).collect();
    let of_unit = |channels: &Vec<&ChannelCounts>| -> Vec<f64> {
        marks.iter().map(|&mark| channels.iter().map(|own| rate_at(own, mark)).sum()).collect()
    };
    // The sums are made afresh for each replicate, since one run may hold nearly all of a rare mark's rate.
    let rates = Replicates::of(&Vec::from_iter(units.iter().map(of_unit)), |units| {
        units.fold(vec![0.0; marks.len()], |sums, own| {
            sums.iter().zip(own).map(|(a, b)| a + b).collect()
        })
    });
    let is_known = |&(k, &mark): &(usize, &u32)| {
        let dropped = all().filter_map(|own| own.unfollowed()).filter(|own| own.lambda <= mark);
        dropped.map(|own| own.arrivals).sum::<f64>() < MOST_UNFOLLOWED * rates.whole[k]
    };
    let point = |(k, &mark): (usize, &u32)| {
        let probability = rates.estimate(|sums| Some((sums[k] / sums[0]).ln())).map(f64::exp);
        probability.value().map(|_| (mark, probability))
    };
    marks.iter().enumerate().take_while(is_known).map_while(point).collect()
}
