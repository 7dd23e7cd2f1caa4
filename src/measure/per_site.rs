//! The nucleation rate per site J, and the excess size that its dependence on the field gives.

use crate::lattice::model::Model;
use crate::sampling::Setup;
use crate::sampling::first_passage::CRITERIA;
use crate::scan::Case;
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::slope_at;

/// J = 1/(free sites × `wait`), where that is the mean time until a nucleus forms which goes on to grow.
pub fn rate_per_site(model: &Model, wait: Estimate) -> Estimate {
    wait.map(|mcs| mcs * f64::from(model.free_sites())).recip()
}

/// The same from a run to the threshold, which lasts a `delay` longer than that wait.
///
/// The ratio of the two is the number of further nuclei that form while the first one grows.
pub fn rate_per_site_of_runs(
    setup: &Setup,
    wait: Estimate,
    delay: Option<f64>,
    is_before_barrier: bool,
) -> Estimate {
    let is_mostly_growth =
        |(wait, delay): (f64, f64)| delay > CRITERIA.most_delay_per_lifetime * wait;
    if setup.model.t >= 1.0 || setup.h_b == 0.0 {
        Estimate::Undetermined(Reason::NotMetastable)
    } else if wait.value().zip(delay).is_some_and(is_mostly_growth) {
        Estimate::Undetermined(Reason::MostlyGrowth)
    } else if is_before_barrier {
        Estimate::Undetermined(Reason::ThresholdBeforeBarrier)
    } else {
        rate_per_site(&setup.model, wait)
    }
}

/// The nucleation theorem, Δn = (T/2) ∂ln J/∂H_b, at each of the rising fields of one system.
pub fn excess_sizes(rates: &[(&Case, Estimate)]) -> Vec<Estimate> {
    let ln_rates =
        Vec::from_iter(rates.iter().map(|(case, rate)| (case.setup.h_b, rate.map(f64::ln))));
    let excess = |&(case, rate): &(&Case, Estimate)| {
        let Setup { model, h_b, .. } = &case.setup;
        // A barrier falls as H_b^(1 − d).
        let power = if model.lattice.is_cubic() { -2.0 } else { -1.0 };
        match slope_at(&ln_rates, *h_b, power) {
            Some(slope) => slope.map(|slope| slope * model.temperature() / 2.0),
            None => Estimate::Undetermined(rate.reason().unwrap_or(Reason::FewRates)),
        }
    };
    rates.iter().map(excess).collect()
}
