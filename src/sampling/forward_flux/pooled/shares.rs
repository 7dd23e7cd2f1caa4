//! The steps of a lifetime and the channels of each, as reports give them.

use crate::sampling::forward_flux::{Zone, ZoneKind};
use crate::sort::OrderBy;
use crate::stats::estimate::{Estimate, Reason};

/// One basin on the way.
pub struct StepSummary {
    /// The logarithm of the mean MCS that a replica spends in it, over all of its visits.
    pub ln_mcs: Estimate,
    /// The probability that a visit ends in an earlier step.
    pub back_chance: Estimate,
    /// The droplet that this basin has and the nearest earlier one has not.
    pub gain: Option<Zone>,
    /// Whether some replicas settle here first.
    pub follows_quench: bool,
    pub units: usize,
    /// The ways in which it is left for good, the commonest first.
    pub channels: Vec<ChannelShare>,
}

impl StepSummary {
    /// Widens the interval of its time by so many MCS, which may belong to a neighbouring step.
    pub fn blur(&mut self, below: f64, above: f64) {
        let widened = self.ln_mcs.map(f64::exp).widened(below, above).map(f64::ln);
        self.ln_mcs = widened.explaining(Reason::OutOfRange, Reason::BlurredSteps);
    }
}

pub struct ChannelShare {
    pub zone: Zone,
    pub share: Estimate,
    /// One from each unit that went this way.
    pub nuclei: Vec<[f32; 3]>,
}

impl ChannelShare {
    pub fn commonest_first(mut all: Vec<Self>) -> Vec<Self> {
        let value = |channel: &Self| channel.share.value().unwrap_or(0.0);
        all.order_by(|a, b| value(b).total_cmp(&value(a)));
        all
    }
}

/// The distinct places among the zones that some units name.
pub struct ZoneGroups {
    pub zones: Vec<Zone>,
    /// For each unit, the place in that list of each of its own zones.
    pub places: Vec<Vec<usize>>,
}

impl ZoneGroups {
    /// A droplet that comes and goes is a zone in some units, and in the others is part of the surface
    /// under it. Their shares would be mixed, so here it is part of that surface in all.
    pub fn of(units: &[Vec<Zone>]) -> Self {
        let lacks = |unit: &[Zone], zone: &Zone| {
            !unit.is_empty() && !unit.iter().any(|own| own.is_same_place(zone))
        };
        let surface_under = |zone: &Zone| {
            if zone.kind != ZoneKind::Droplet || !units.iter().any(|unit| lacks(unit, zone)) {
                return None;
            }
            let is_under = |other: &&Zone| other.kind == ZoneKind::Surface && other.overlaps(zone);
            units.iter().flatten().filter(is_under).min_by_key(|surface| surface.sites)
        };
        let mut zones: Vec<Zone> = Vec::new();
        let mut place = |zone: &Zone| {
            let zone = surface_under(zone).unwrap_or(zone);
            zones.iter().position(|known| known.is_same_place(zone)).unwrap_or_else(|| {
                zones.push(*zone);
                zones.len() - 1
            })
        };
        let places = units.iter().map(|unit| unit.iter().map(&mut place).collect()).collect();
        Self { zones, places }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_droplet_that_only_some_units_saw_counts_with_its_surface() {
        let zone = |kind, first: u32, last: u32| Zone {
            kind,
            sites: last + 1 - first,
            bounds: [[first, last], [0, 0], [0, 0]],
        };
        let steady = zone(ZoneKind::Droplet, 20, 24);
        let [surface, droplet] = [zone(ZoneKind::Surface, 10, 24), zone(ZoneKind::Droplet, 12, 15)];
        let groups = ZoneGroups::of(&[vec![surface, steady], vec![steady, droplet]]);
        assert_eq!(groups.zones, [surface, steady]);
        assert_eq!(groups.places, [[0, 1], [1, 0]]);
    }
}
