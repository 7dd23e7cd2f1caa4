//! The part of a lifetime in which the nucleus forms and grows to the threshold. The rest is the wait for it.

use super::Record;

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
