//! A lifetime's steps and their channels, pooled over a point's units.

use super::route::{Attempt, Way, mean_mcs};
use crate::sampling::forward_flux::{CRITERIA, Route, Step, Zone, ZoneKind};
use crate::sort::OrderBy;
use crate::stats::estimate::{Estimate, Reason, UNSEEN_EVENTS};
use crate::stats::jackknife;

/// One basin on the way.
pub struct StepSummary {
    /// The logarithm of the mean MCS that a replica spends in it, over all of its visits.
    pub ln_mcs: Estimate,
    /// The probability that a visit ends in the previous basin.
    pub back_chance: Estimate,
    /// The droplet that this basin has and the previous one has not.
    pub gain: Option<Zone>,
    pub units: usize,
    /// The ways forwards, the commonest first.
    pub channels: Vec<ChannelShare>,
}

pub struct ChannelShare {
    pub zone: Zone,
    pub share: Estimate,
    /// One from each unit that went this way.
    pub nuclei: Vec<[f32; 3]>,
}

/// The steps from the first basin whose units sampled most. Other units join at the step whose basin
/// is most like their first.
pub fn summaries(attempts: &[Attempt]) -> Vec<StepSummary> {
    let from = |basin: usize| attempts.iter().filter(move |unit| unit.first_basin == Some(basin));
    let Some(last) = attempts.iter().filter_map(|unit| unit.first_basin).max() else {
        return Vec::new();
    };
    let sampled = |&basin: &usize| from(basin).map(|unit| unit.steps.len()).sum::<usize>();
    let basin = (0..=last).max_by_key(sampled).unwrap_or(last);
    let row = from(basin).map(|unit| &unit.steps[..]).max_by_key(|steps| steps.len());
    let row = row.unwrap_or_default();
    let joins_at = |liquid: u32| (0..row.len()).min_by_key(|&k| row[k].liquid.abs_diff(liquid));
    let summary = |number: usize| {
        let steps: Vec<&Step> = from(basin).filter_map(|unit| unit.steps.get(number)).collect();
        let back_chance = match number {
            0 => Estimate::exact(0.0),
            _ => share(&steps, |step| step.back_rate, |step| step.back_rate + step.forward_rate()),
        };
        let of_direct = |unit: &Attempt| {
            let settled_at = unit.steps.first().and_then(|step| joins_at(step.liquid));
            let before = if number == 0 { unit.direct_mcs - unit.settling_mcs } else { 0.0 };
            before + if settled_at == Some(number) { unit.settling_mcs } else { 0.0 }
        };
        let of_way = |way: &Way| {
            let own = joins_at(way.liquid).and_then(|first| number.checked_sub(first));
            own.and_then(|own| way.chain.mcs.get(own)).copied().unwrap_or(0.0)
        };
        StepSummary {
            ln_mcs: jackknife(attempts, |units| Some(mean_mcs(units, of_direct, of_way).ln())),
            back_chance,
            gain: steps[0].gain,
            units: steps.len(),
            channels: channels(&steps),
        }
    };
    let mut summaries: Vec<StepSummary> = (0..row.len()).map(summary).collect();
    for number in 1..row.len() {
        let pairs = from(basin).filter_map(|unit| unit.steps.get(number - 1..=number));
        let mcs = summaries[number].ln_mcs.value().map_or(0.0, f64::exp);
        let doubt = share_before_recognition(pairs) * mcs;
        for (step, below, above) in [(number - 1, doubt, 0.0), (number, 0.0, doubt)] {
            let ln_mcs = &mut summaries[step].ln_mcs;
            let widened = ln_mcs.map(f64::exp).widened(below, above).map(f64::ln);
            *ln_mcs = widened.explaining(Reason::OutOfRange, Reason::BlurredSteps);
        }
    }
    summaries
}

/// The share of a visit to the later of two steps that passes before its basin is recognised. So
/// much of its time may have been counted with the earlier one.
fn share_before_recognition<'a>(pairs: impl Iterator<Item = &'a [Step]>) -> f64 {
    let (mut settling_mcs, mut settled, mut departures, mut exposure) = (0.0, 0.0, 0.0, 0.0);
    for pair in pairs {
        let (followed, later) = (pair[0].followed.unwrap_or_default(), &pair[1]);
        settling_mcs += followed.settling_mcs;
        settled += followed.settled;
        departures += later.back_rate + later.forward_rate();
        exposure += later.escape.exposure;
    }
    (settling_mcs / settled * departures / exposure).min(1.0)
}

/// A droplet that comes and goes has a channel in some units, and in the others is part of the surface
/// under it. Their shares would be mixed, so here it is part of that surface in all.
fn routes_with_one_division(steps: &[&Step]) -> Vec<Vec<Route>> {
    let zones = || steps.iter().flat_map(|step| &step.routes).map(|route| route.zone);
    let is_in = |step: &Step, zone: &Zone| step.routes.iter().any(|r| r.zone.is_same_place(zone));
    let surface_under = |zone: Zone| {
        let comes_and_goes = zone.kind == ZoneKind::Droplet
            && steps.iter().any(|step| !step.routes.is_empty() && !is_in(step, &zone));
        let is_under = |other: &Zone| other.kind == ZoneKind::Surface && other.overlaps(&zone);
        comes_and_goes.then(|| zones().filter(is_under).min_by_key(|surface| surface.sites))?
    };
    let renamed =
        |route: &Route| Route { zone: surface_under(route.zone).unwrap_or(route.zone), ..*route };
    steps.iter().map(|step| step.routes.iter().map(renamed).collect()).collect()
}

fn channels(steps: &[&Step]) -> Vec<ChannelShare> {
    // A unit that counted up spins saw no channels.
    let saw_channels = |step: &&Step| !step.routes.is_empty() || step.forward_rate() == 0.0;
    let steps: Vec<&Step> = steps.iter().copied().filter(saw_channels).collect();
    let units = routes_with_one_division(&steps);
    let routes = || units.iter().flatten();
    let mut zones: Vec<Zone> = Vec::new();
    for route in routes() {
        if !zones.iter().any(|zone| zone.is_same_place(&route.zone)) {
            zones.push(route.zone);
        }
    }
    let place = |zone: &Zone| zones.iter().position(|known| known.is_same_place(zone));
    let channel = |(number, &zone): (usize, &Zone)| {
        let rate = |routes: &[Route], is_wanted: &dyn Fn(&Zone) -> bool| {
            routes.iter().filter(|route| is_wanted(&route.zone)).map(|route| route.rate).sum()
        };
        let is_own = |zone: &Zone| place(zone) == Some(number);
        ChannelShare {
            zone,
            share: share(&units, |unit| rate(unit, &is_own), |unit| rate(unit, &|_| true)),
            nuclei: routes()
                .filter(|route| is_own(&route.zone))
                .map(|route| route.nucleus)
                .collect(),
        }
    };
    let mut channels: Vec<ChannelShare> = zones.iter().enumerate().map(channel).collect();
    let value = |channel: &ChannelShare| channel.share.value().unwrap_or(0.0);
    channels.order_by(|a, b| value(b).total_cmp(&value(a)));
    channels
}

/// The sum of `part` over that of `whole`. Its interval is that of the odds, so it stays within 0 and 1.
fn share<U>(units: &[U], part: impl Fn(&U) -> f64, whole: impl Fn(&U) -> f64) -> Estimate {
    // The point's other units never came here.
    if units.len() == 1 {
        return Estimate::Undetermined(Reason::FewReplicas);
    }
    let sums = |units: &mut dyn Iterator<Item = &U>| {
        units.fold((0.0, 0.0), |sums, unit| (sums.0 + part(unit), sums.1 + whole(unit)))
    };
    let ln_odds = jackknife(units, |units| {
        let (part, whole) = sums(units);
        Some((part / (whole - part)).ln())
    });
    let (part, whole) = sums(&mut units.iter());
    if ln_odds.value().is_some() || whole == 0.0 {
        let ln_odds = ln_odds.explaining(Reason::OutOfRange, Reason::NoEscape);
        return ln_odds.map(|ln_odds| 1.0 / (1.0 + (-ln_odds).exp()));
    }
    // One side was seen by one unit at most. Each unit drops only what is negligible.
    let value = part / whole;
    let half_width = CRITERIA.negligible_share + UNSEEN_EVENTS * value.min(1.0 - value);
    Estimate::new(value, (value - half_width).max(0.0), (value + half_width).min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_droplet_that_only_some_units_saw_counts_with_its_surface() {
        let route = |kind, first: u32, last: u32, rate| Route {
            zone: Zone { kind, sites: last + 1 - first, bounds: [[first, last], [0, 0], [0, 0]] },
            rate,
            nucleus: [0.0; 3],
        };
        let steady = route(ZoneKind::Droplet, 20, 24, 1.0);
        let unit = |own| Step { routes: vec![own, steady], ..Step::default() };
        let [surface, droplet] =
            [route(ZoneKind::Surface, 10, 24, 3.0), route(ZoneKind::Droplet, 12, 15, 3.0)];
        let found = channels(&[&unit(surface), &unit(droplet), &unit(surface)]);
        let shares: Vec<_> = found
            .iter()
            .map(|own| (own.zone, (100.0 * own.share.value().unwrap()).round()))
            .collect();
        assert_eq!(shares, [(surface.zone, 75.0), (steady.zone, 25.0)]);
    }
}
