//! Dividing the lattice into channels.
//!
//! Nuclei at one place crowd those at another out of the sample if they are much commoner at some size,
//! though the others may win in the end. So two places share a channel only if a cluster costs about the
//! same in both at every size. The groups are found by farthest-point clustering of the profiles.

use super::landscape::{Landscape, OCTAVES, Profile};
use crate::lattice::model::Model;
use crate::sampling::forward_flux::Options;
use crate::sort::OrderBy;

/// The sites of one channel.
pub struct Territory {
    pub sites: Vec<u32>,
    /// The site that stands for them all, and its profile.
    pub seed: u32,
    pub profile: Profile,
}

/// The largest difference between two profiles, in units of what is tolerated.
pub fn difference(a: &Profile, b: &Profile, options: &Options) -> f64 {
    /// A cavity and an open place differ by this much, whatever their energies.
    const OF_A_DEAD_END: f64 = 4.0;
    let at = |octave: usize| match [a[octave], b[octave]] {
        [a, b] if a.is_finite() && b.is_finite() => {
            (a - b).abs() / options.channel_tolerance.at(a.min(b))
        }
        [a, b] if a == b => 0.0,
        _ => OF_A_DEAD_END,
    };
    (0..OCTAVES).map(at).fold(0.0, f64::max)
}

/// Merges the `places` into at most so many territories.
fn group(mut places: Vec<Territory>, most: usize, options: &Options) -> Vec<Territory> {
    places.order_by(|a, b| a.profile[OCTAVES - 1].total_cmp(&b.profile[OCTAVES - 1]));
    // For each place, its difference from the nearest territory, and that territory.
    let mut nearest = vec![(f64::INFINITY, 0); places.len()];
    let mut territories = Vec::new();
    while territories.len() < most {
        let farthest =
            (0..places.len()).rev().max_by(|&a, &b| nearest[a].0.total_cmp(&nearest[b].0));
        let Some(centre) = farthest.filter(|&place| nearest[place].0 > 1.0) else { break };
        let Territory { seed, profile, .. } = places[centre];
        for (place, nearest) in places.iter().zip(&mut nearest) {
            let own = difference(&place.profile, &profile, options);
            if own < nearest.0 {
                *nearest = (own, territories.len());
            }
        }
        territories.push(Territory { sites: Vec::new(), seed, profile });
    }
    for (place, (_, territory)) in places.into_iter().zip(nearest) {
        territories[territory].sites.extend(place.sites);
    }
    territories
}

/// The territories of the channels in which new liquid can grow, to at most `room` sites.
pub fn for_growth(
    landscape: &mut Landscape,
    model: &Model,
    room: usize,
    options: &Options,
) -> Vec<Territory> {
    let mut sites: Vec<(f64, u32)> = (landscape.attractive_sites().into_iter())
        .filter_map(|site| Some((landscape.cost(site)?, site)))
        .collect();
    sites.order_by(|a, b| a.0.total_cmp(&b.0));
    // A seed stands for the sites near it that are no cheaper, and for more of them on a large surface.
    let share = sites.len().div_ceil(options.most_seeds).max(options.sites_per_seed);
    let mut is_waiting = vec![false; model.lattice.sites() as usize];
    for &(_, site) in &sites {
        is_waiting[site as usize] = true;
    }
    let mut places = Vec::new();
    for (_, seed) in sites {
        if !is_waiting[seed as usize] || places.len() == 2 * options.most_seeds {
            continue;
        }
        let (cluster, profile) = landscape.grow(seed, room);
        let near = cluster.into_iter().take(share);
        let sites = near.filter(|&site| std::mem::take(&mut is_waiting[site as usize])).collect();
        places.push(Territory { sites, seed, profile });
    }
    group(places, options.most_growth_channels, options)
}

/// The territories of the channels in which the basin's `droplets` can empty.
pub fn for_emptying(
    landscape: &mut Landscape,
    droplets: Vec<Vec<u32>>,
    options: &Options,
) -> Vec<Territory> {
    let mut places = Vec::new();
    for sites in droplets {
        let costs = sites.iter().filter_map(|&site| Some((landscape.cost(site)?, site)));
        if let Some((_, seed)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            places.push(Territory { profile: landscape.grow(seed, sites.len()).1, sites, seed });
        }
    }
    group(places, options.most_emptying_channels, options)
}
