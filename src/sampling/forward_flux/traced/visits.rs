//! One traced replica's time in each basin, and its departures.

use crate::sampling::forward_flux::basin::Catalogue;
use crate::sampling::forward_flux::path::append;
use crate::sampling::forward_flux::{BasinFindings, BasinRates, Route};
use crate::sampling::replica::Snapshot;
use serde::{Deserialize, Serialize};

/// Basins are named by their places in the catalogue.
#[derive(Default, Serialize, Deserialize)]
pub struct Visits {
    /// In the order of their first visits.
    basins: Vec<(usize, BasinRates)>,
    /// The departures that have not been undone by a return, each with the basin that it left.
    path: Vec<(usize, Vec<Snapshot>)>,
}

impl Visits {
    fn rates(&mut self, basin: usize) -> &mut BasinRates {
        let place = self.basins.iter().position(|&(own, _)| own == basin).unwrap_or_else(|| {
            self.basins.push((basin, BasinRates::default()));
            self.basins.len() - 1
        });
        &mut self.basins[place].1
    }

    pub fn begin(&mut self, basin: usize) {
        self.rates(basin);
        let earlier = self.path.iter().position(|&(left, _)| left == basin);
        self.path.truncate(earlier.unwrap_or(self.path.len()));
    }

    pub fn add_time(&mut self, basin: usize, mcs: f64) {
        self.rates(basin).exposure += mcs;
    }

    pub fn depart(&mut self, basin: usize, route: Route, frames: Option<Vec<Snapshot>>) {
        self.path.extend(frames.map(|frames| (basin, frames)));
        let routes = &mut self.rates(basin).routes;
        let key = |own: &Route| (own.to, own.zone, own.adds_liquid);
        let Some(known) = routes.iter_mut().find(|own| key(own) == key(&route)) else {
            return routes.push(route);
        };
        let rate = known.rate + 1.0;
        let mean = |earlier: f64, own: f64| earlier + (own - earlier) / rate;
        *known = Route {
            rate,
            transit_mcs: mean(known.transit_mcs, route.transit_mcs),
            settling_mcs: mean(known.settling_mcs, route.settling_mcs),
            ..route
        };
    }

    pub fn add_threshold_trials(&mut self, basin: usize, trials: u32, successes: u32) {
        let rates = self.rates(basin);
        (rates.threshold_trials, rates.threshold_successes) = (trials, successes);
    }

    /// What is recorded, and the path from the first basin to the threshold.
    pub fn finish(self, catalogue: &Catalogue) -> (Vec<BasinFindings>, Vec<Snapshot>) {
        let places = Vec::from_iter(self.basins.iter().map(|&(place, _)| place));
        let findings = |(place, mut rates): (usize, BasinRates)| {
            for route in &mut rates.routes {
                route.to = route.to.and_then(|to| places.iter().position(|&own| own == to));
            }
            BasinFindings {
                occupancy: catalogue.0[place].basin.occupancy.clone(),
                rates: Some(rates),
            }
        };
        let mut path = Vec::new();
        self.path.into_iter().for_each(|(_, frames)| append(&mut path, frames));
        (self.basins.into_iter().map(findings).collect(), path)
    }
}
