//! The checks of what only direct runs can watch for: the largest cluster, and the key `record`.

use super::Checker;
use crate::scan::{BadInput, Case, MeasureKind};

pub(super) fn check(checker: &Checker, Case { setup, identity }: &Case) -> Result<(), BadInput> {
    if identity.measure != MeasureKind::Kinetics {
        checker.require(
            setup.nucleation.cluster().is_none(),
            "thresholds.nucleation_cluster",
            "applies only to the kinetics measure; use \"nucleation_spins\", and add the vapour's up spins to the size",
        )?;
        let problem = "applies only to the kinetics measure; remove it";
        return checker.require(setup.record.is_none(), "record", problem);
    }
    let (lists, growth) = (setup.record_lists(), setup.thresholds().growth);
    let growth_spins = setup.model.spins_at(growth);
    if let Some(&size) = lists.clusters.last().filter(|&&size| size > growth_spins) {
        return checker.refuse(
            "record.clusters",
            format_args!("goes up to {size}, but a replica ends at the growth threshold of {growth_spins} up spins; give smaller sizes, or raise \"thresholds.growth\" or the \"lattice\""),
        );
    }
    if let Some(density) = lists.densities.last().filter(|&&density| density > growth) {
        return checker.refuse(
            "record.densities",
            format_args!("goes up to {density}, but a replica ends at the growth threshold of {growth}; give lower densities, or raise \"thresholds.growth\""),
        );
    }
    if let Some(time) = lists.times.last().filter(|&&time| time > setup.observation_mcs) {
        return checker.refuse(
            "record.times",
            format_args!(
                "goes up to {time}, which is beyond {}; give earlier times, or raise that",
                checker.place("observation_mcs")
            ),
        );
    }
    Ok(())
}
