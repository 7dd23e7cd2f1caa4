//! A lifetime's steps and their channels, pooled over a point's units.

use super::step::RowStep;
use super::ways::{RowOfBasins, RowRun, mean_mcs};
use crate::sampling::forward_flux::{ChannelShare, StepSummary, Zone, ZoneGroups};
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::{self, Replicates, jackknife};

/// The share of the rate below which those runs dropped a channel.
const NEGLIGIBLE_SHARE: f64 = 1e-3;

/// The steps from the first basin whose units sampled most. Other units join at the step whose basin
/// is most like their first.
pub fn summaries(attempts: &[RowRun]) -> Vec<StepSummary> {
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
        let steps: Vec<&RowStep> = from(basin).filter_map(|unit| unit.steps.get(number)).collect();
        let back_chance = match number {
            0 => Estimate::exact(0.0),
            _ => share(&steps, |step| step.back_rate, |step| step.back_rate + step.forward_rate()),
        };
        let of_direct = |unit: &RowRun| {
            let settled_at = unit.steps.first().and_then(|step| joins_at(step.liquid));
            let before = if number == 0 { unit.direct_mcs - unit.settling_mcs } else { 0.0 };
            before + if settled_at == Some(number) { unit.settling_mcs } else { 0.0 }
        };
        let of_way = |way: &RowOfBasins| {
            let own = joins_at(way.liquid).and_then(|first| number.checked_sub(first));
            own.and_then(|own| way.chain.mcs.get(own)).copied().unwrap_or(0.0)
        };
        StepSummary {
            ln_mcs: jackknife(attempts, |units| Some(mean_mcs(units, of_direct, of_way).ln())),
            back_chance,
            gain: steps[0].gain,
            follows_quench: number == 0,
            units: steps.len(),
            channels: channels(&steps),
        }
    };
    let mut summaries: Vec<StepSummary> = (0..row.len()).map(summary).collect();
    for number in 1..row.len() {
        let pairs = from(basin).filter_map(|unit| unit.steps.get(number - 1..=number));
        let mcs = summaries[number].ln_mcs.value().map_or(0.0, f64::exp);
        let doubt = share_before_recognition(pairs) * mcs;
        summaries[number - 1].blur(doubt, 0.0);
        summaries[number].blur(0.0, doubt);
    }
    summaries
}

/// The share of a visit to the later of two steps that passes before its basin is recognised. So
/// much of its time may have been counted with the earlier one.
fn share_before_recognition<'a>(pairs: impl Iterator<Item = &'a [RowStep]>) -> f64 {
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

fn channels(steps: &[&RowStep]) -> Vec<ChannelShare> {
    // A unit that counted up spins saw no channels.
    let saw_channels = |step: &&RowStep| !step.routes.is_empty() || step.forward_rate() == 0.0;
    let steps: Vec<&RowStep> = steps.iter().copied().filter(saw_channels).collect();
    let zones = steps.iter().map(|step| step.routes.iter().map(|route| route.zone).collect());
    let groups = ZoneGroups::of(&Vec::from_iter(zones));
    let units: Vec<Vec<_>> = (steps.iter().zip(&groups.places))
        .map(|(step, places)| step.routes.iter().zip(places.iter().copied()).collect())
        .collect();
    let channel = |(place, &zone): (usize, &Zone)| {
        let nuclei = units.iter().flatten().filter(|own| own.1 == place).map(|own| own.0.nucleus);
        let share = share(
            &units,
            |unit| unit.iter().filter(|own| own.1 == place).map(|own| own.0.rate).sum(),
            |unit| unit.iter().map(|own| own.0.rate).sum(),
        );
        ChannelShare { zone, share, nuclei: nuclei.collect() }
    };
    ChannelShare::commonest_first(groups.zones.iter().enumerate().map(channel).collect())
}

/// The sum of `part` over that of `whole`.
fn share<U>(units: &[U], part: impl Fn(&U) -> f64, whole: impl Fn(&U) -> f64) -> Estimate {
    // The point's other units never came here.
    if units.len() == 1 {
        return Estimate::Undetermined(Reason::FewReplicas);
    }
    let sums = Replicates::of(units, |units| {
        units.fold((0.0, 0.0), |sums, unit| (sums.0 + part(unit), sums.1 + whole(unit)))
    });
    stats::share(&sums, NEGLIGIBLE_SHARE)
}
