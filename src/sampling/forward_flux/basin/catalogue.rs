//! The basins that a run has met.

use super::survey::Boundaries;
use crate::lattice::model::Model;
use crate::sampling::forward_flux::Failure;
use crate::sampling::forward_flux::occupancy::Occupancy;
use crate::sampling::forward_flux::order_parameter::Lambdas;
use crate::sampling::forward_flux::stationarity::Basin;
use crate::sampling::forward_flux::walker::{Arrival, Trajectory, Walker};
use serde::{Deserialize, Serialize};

/// Most trials have ended by then.
const FIRST_LOOK_MCS: u64 = 16;

#[derive(Clone, Serialize, Deserialize)]
pub struct KnownBasin {
    pub basin: Basin,
    /// `None` until it has been surveyed.
    pub boundaries: Option<Boundaries>,
    /// The number of trajectories that have passed the test of stationarity in it.
    pub tests: u32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Catalogue(pub Vec<KnownBasin>);

impl Catalogue {
    pub fn find(&self, occupancy: &Occupancy, model: &Model) -> Option<usize> {
        occupancy.find_among(self.0.iter().map(|known| &known.basin.occupancy), model)
    }

    /// The surveyed basins, with their places, that a configuration can be seen to be in. A count of spins alone
    /// cannot tell two basins apart.
    fn recognisable(&self) -> impl Iterator<Item = (usize, &Boundaries)> {
        let surveyed = self.0.iter().enumerate();
        surveyed
            .filter_map(|(place, known)| Some((place, known.boundaries.as_ref()?)))
            .filter(|(_, at)| at.channels.counts_clusters)
    }

    /// The nearest of those at whose λ_A the walker is.
    pub fn holding(&self, walker: &mut Walker) -> Option<usize> {
        let distance = |(place, at): (usize, &Boundaries)| {
            let is_within = walker.is_within(&at.channels, &at.lambda_a);
            is_within.then(|| (at.channels.distance(&walker.up_sites()), place))
        };
        self.recognisable().filter_map(distance).min().map(|(_, place)| place)
    }

    /// Continues a trial of the basin at the place `own`. It also ends where it is back at λ_A of another basin
    /// that has been surveyed, which spares it the long test of stationarity.
    pub fn walk(
        &self,
        own: usize,
        walker: &mut Walker,
        floor: &Lambdas,
        goal: &Lambdas,
        deadline: f64,
    ) -> Result<Option<Arrival>, Failure> {
        let channels = &self.0[own].boundaries.as_ref().expect("the survey comes first").channels;
        let mut others = self.recognisable().filter(|&(place, _)| place != own).peekable();
        // A trial whose λ has stopped changing would not come back by itself, so it stops whenever its age has doubled.
        let next_look = match others.peek() {
            Some(_) => {
                (walker.time() as u64).saturating_add(FIRST_LOOK_MCS).checked_next_power_of_two()
            }
            None => None,
        };
        let stop = next_look.map_or(deadline, |time| deadline.min(time as f64));
        Ok(match walker.walk_or_settle_until(channels, Some(floor), goal, stop)? {
            Some(Arrival::TimeUp) if stop < deadline => None,
            arrival => arrival,
        }
        .or_else(|| {
            // Where a droplet comes and goes, the states A of two basins can overlap.
            let entered = others.find(|(_, at)| {
                walker.is_within(&at.channels, &at.lambda_a) && {
                    let up_sites = walker.up_sites();
                    at.channels.distance(&up_sites) < channels.distance(&up_sites)
                }
            });
            entered.map(|(place, _)| Arrival::Entered(place))
        }))
    }

    /// The place of a basin in the list, to which it is added if it is new.
    pub fn identify(&mut self, basin: Basin, model: &Model) -> usize {
        let place = self.find(&basin.occupancy, model).unwrap_or_else(|| {
            self.0.push(KnownBasin { basin, boundaries: None, tests: 0 });
            self.0.len() - 1
        });
        self.0[place].tests += 1;
        place
    }

    /// A basin in which the tests of stationarity have cost as much as its survey will, which ends the need for them.
    pub fn worth_a_survey(&self) -> Option<usize> {
        const TESTS_PER_SURVEY: u32 = 2;
        self.0.iter().position(|own| own.boundaries.is_none() && own.tests >= TESTS_PER_SURVEY)
    }
}
