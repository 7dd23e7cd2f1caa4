//! The part of a lifetime in which the nucleus forms and grows to the threshold. The rest is the wait for it.

use super::Record;
use crate::stats::estimate::{Estimate, Reason};

/// A weight and a time for each way in which a unit saw the threshold reached.
fn transits(record: &Record) -> Vec<(f64, f64)> {
    let basins = record.routes().into_iter().flat_map(|run| run.basins);
    let routes = basins.flat_map(|basin| &basin.rates).flat_map(|rates| &rates.routes);
    let escapes = routes.filter(|route| route.to.is_none());
    let stored = record.escape.map(|escape| (escape.rate, escape.transit_mcs));
    escapes.map(|route| (route.rate, route.transit_mcs)).chain(stored).collect()
}

/// The total weight of a unit's escapes, and the sum of their weighted times from the last basin.
pub fn transit_sums(record: &Record) -> [f64; 2] {
    let add =
        |[total, sum]: [f64; 2], (weight, mcs): (f64, f64)| [total + weight, sum + weight * mcs];
    transits(record).into_iter().fold([0.0; 2], add)
}

/// The logarithm of the wait, and the transit, where most direct runs made too few flips to be seen to settle.
///
/// No replica is quicker than its own transit, and the quickest of n also waits for about 1/n of the mean. The transit
/// may be off by as much as that replica's time.
pub fn from_quickest_replica(records: &[&Record], ln_tau: Estimate) -> Option<(Estimate, f64)> {
    let seen = records.iter().filter(|record| !transits(record).is_empty()).count();
    let traced = || records.iter().flat_map(|record| record.traced.iter().flatten());
    let unsettled = traced().filter(|replica| replica.basins.is_empty());
    let quickest = unsettled.map(|replica| replica.direct_mcs).reduce(f64::min)?;
    let (lifetime, count) = (ln_tau.value()?.exp(), traced().count() as f64);
    if 2 * seen > records.len() || count < 2.0 {
        return None;
    }
    let transit = (quickest - (lifetime - quickest) / (count - 1.0)).max(0.0);
    let ln_wait = ln_tau.map(|own| (own.exp() - transit).ln());
    let doubt = quickest / (lifetime - transit);
    Some((
        ln_wait.widened(doubt, doubt).explaining(Reason::OutOfRange, Reason::MostlyGrowth),
        transit,
    ))
}
