//! From a basin's cycles to what a run records of them.

use super::credit::{CriticalNucleus, MeanCommittors};
use super::cycles::{Cycles, Departure};
use crate::sampling::forward_flux::findings::{BasinRates, ChannelCounts, InterfaceCounts, Route};
use crate::sampling::forward_flux::order_parameter::{MOST_CHANNELS, UNREACHABLE, next_mark};

/// To four digits, which keeps the record short.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// The mean of some of the values, by their weights.
fn weighted_mean(values: impl Iterator<Item = (f64, Option<f64>)>) -> Option<f64> {
    let known = values.filter_map(|(weight, value)| Some((weight, weight * value?)));
    let (weight, sum) = known.fold((0.0, 0.0), |sums, own| (sums.0 + own.0, sums.1 + own.1));
    (weight > 0.0).then(|| sum / weight)
}

impl Cycles {
    /// For each node, the weight of the departures that descend from it and are `wanted`.
    fn onward(&self, wanted: fn(&Departure) -> bool) -> Vec<f64> {
        let departures = self.departures.iter().filter(|own| wanted(own));
        self.lineage.descendants(departures.map(|own| (own.node, own.weight)))
    }

    /// For each channel, the greatest weight of departures that descends from one of its interfaces. Each departure
    /// counts by its `value`.
    pub fn departed_by_channel(&self, value: &dyn Fn(&Departure) -> f64) -> [f64; MOST_CHANNELS] {
        let weights = self.departures.iter().map(|own| (own.node, own.weight * value(own)));
        let mut by_interface = vec![0.0; self.passed.len()];
        for (node, onward) in self.lineage.0.iter().zip(self.lineage.descendants(weights)) {
            if let Some(descent) = node.descent {
                by_interface[descent.interface] += onward;
            }
        }
        let mut by_channel = [0.0f64; MOST_CHANNELS];
        for (interface, onward) in self.passed.iter().zip(by_interface) {
            by_channel[interface.channel] = by_channel[interface.channel].max(onward);
        }
        by_channel
    }

    /// For each passed interface, Kish's effective number of the starts from which the departures descend.
    fn ancestors(&self, onward: &[f64]) -> Vec<f64> {
        let mut interface_of = vec![None; onward.len()];
        for descent in self.lineage.0.iter().filter_map(|node| node.descent) {
            interface_of[descent.parent] = Some(descent.interface);
        }
        let total: f64 = self.departures.iter().map(|own| own.weight).sum();
        let mut sums = vec![(0.0, 0.0); self.passed.len()];
        for (interface, weight) in interface_of.into_iter().zip(onward) {
            if let Some(interface) = interface.filter(|_| *weight > 0.0) {
                let share = weight / total;
                sums[interface] = (sums[interface].0 + share, sums[interface].1 + share * share);
            }
        }
        sums.into_iter()
            .map(|(sum, squares)| if sum > 0.0 { sum * sum / squares } else { 0.0 })
            .collect()
    }

    fn routes(&self) -> Vec<Route> {
        // A trial that settles on the way has not gone on to the threshold.
        let to_threshold = MeanCommittors::new(self, &self.onward(|own| own.settled.is_none()));
        let to_anywhere = MeanCommittors::new(self, &self.onward(|_| true));
        let adds_liquid =
            |channel: usize| self.boundaries.channels.list[channel].kind.adds_liquid();
        let key = |(departure, nucleus): &(&Departure, CriticalNucleus)| {
            let basin = departure.settled.map(|(basin, _)| basin);
            (basin, nucleus.cluster.zone, adds_liquid(nucleus.cluster.channel))
        };
        let mut groups: Vec<Vec<(&Departure, CriticalNucleus)>> = Vec::new();
        for departure in &self.departures {
            let committors = if departure.settled.is_none() { &to_threshold } else { &to_anywhere };
            let own = (departure, committors.nucleus_of(departure, self));
            match groups.iter_mut().find(|group| key(&group[0]) == key(&own)) {
                Some(group) => group.push(own),
                None => groups.push(vec![own]),
            }
        }
        let route = |group: &Vec<(&Departure, CriticalNucleus)>| {
            let (to, zone, adds_liquid) = key(&group[0]);
            let mean = |value: &dyn Fn(&Departure, &CriticalNucleus) -> Option<f64>| {
                let values = group.iter().map(|(own, nucleus)| (own.weight, value(own, nucleus)));
                weighted_mean(values).map(rounded)
            };
            let heaviest = group.iter().max_by(|a, b| a.0.weight.total_cmp(&b.0.weight));
            Route {
                to,
                zone: self.boundaries.zones.list[zone],
                adds_liquid,
                rate: group.iter().map(|(own, _)| own.weight).sum::<f64>() / self.allotted_mcs,
                nucleus: heaviest.map_or([0.0; 3], |(_, nucleus)| nucleus.cluster.centre),
                critical_size: mean(&|_, nucleus| nucleus.size),
                transit_mcs: mean(&|own, _| Some(self.lineage.0[own.node].mcs)).unwrap_or(0.0),
                settling_mcs: mean(&|own, _| Some(own.settled?.1)).unwrap_or(0.0),
            }
        };
        groups.iter().map(route).collect()
    }

    fn channel_counts(&self, channel: usize, ancestors: &[f64]) -> Option<ChannelCounts> {
        let own = || self.passed.iter().zip(ancestors).filter(|(own, _)| own.channel == channel);
        let mut interfaces: Vec<InterfaceCounts> = own()
            .map(|(own, &ancestors)| InterfaceCounts {
                ancestors: rounded(ancestors),
                ..own.counts
            })
            .collect();
        let unfollowed = self.waiting[channel].weight() / self.allotted_mcs;
        if unfollowed > 0.0 {
            let lambda = self.front.0[channel];
            interfaces.push(InterfaceCounts { lambda, arrivals: unfollowed, ..Default::default() });
        }
        let is_mark = |lambda: u32| next_mark(lambda - 1) == lambda;
        let reached =
            own().flat_map(|(own, _)| &own.reached).filter(|(lambda, _)| is_mark(*lambda));
        let mut crossings: Vec<f64> =
            reached.map(|own| rounded(own.1 / self.allotted_mcs)).collect();
        if self.front.0[channel] != UNREACHABLE {
            crossings.push(0.0);
        }
        while let [.., before, last] = crossings[..]
            && before == last
        {
            crossings.pop();
        }
        let kind = self.boundaries.channels.list.get(channel)?;
        if !kind.kind.adds_liquid() {
            crossings.clear();
        }
        (!interfaces.is_empty()).then_some(ChannelCounts {
            kind: kind.kind,
            zone: kind.zone,
            interfaces,
            crossings,
        })
    }

    /// The destinations are places in the run's list of basins.
    pub fn rates(&self) -> BasinRates {
        let ancestors = self.ancestors(&self.onward(|_| true));
        let channels = (0..MOST_CHANNELS).filter_map(|own| self.channel_counts(own, &ancestors));
        BasinRates {
            exposure: self.mcs / self.allotted_mcs,
            routes: self.routes(),
            channels: channels.collect(),
            threshold_trials: 0,
            threshold_successes: 0,
        }
    }
}
