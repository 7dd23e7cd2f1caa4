//! Equilibrium sampling with one cluster tagged, whose rare sizes are crossed quickly.
//!
//! A state is the spins and at most one tagged cluster, and has the Boltzmann weight of its spins. So the
//! time spent with a tag of n spins, over the time with none, is the mean number of clusters of n spins. A
//! [`Bias`] speeds up both directions between two sizes alike. That changes no weight, but makes the
//! rarest size as easy to reach as any other. This is not the dynamics of the other engines.
//!
//! The chain is lifted, or irreversible: the tag keeps growing, or shrinking, for as long as global balance
//! allows, which crosses the sizes sooner than a random walk.
//! It turns at each rejection, and at the rate by which the other direction is the likelier.
//! Its flips have Glauber's rates, whatever the model's. Under those the rates of growing and of shrinking differ by
//! little more than the outline's total curvature, which is constant, so the tag seldom has to turn.

mod bias;
mod candidates;
mod grid;
mod moves;
mod split;
mod zones;

pub use bias::{Bias, Link};
pub use zones::MOST_ZONES;

use super::Stream;
use super::draws::Draws;
use crate::lattice::model::{Dynamics, Layout, Model};
use candidates::{Candidates, Direction};
use grid::{SiteGrid, Spin};
use serde::{Deserialize, Serialize};
use zones::{Contact, Zones};

const MOST_CLASSES: u8 = 64;
/// Once in so many tries of the tag, flips of the vapour are attempted along a random walk of so many sites.
const TRIES_PER_UPDATE: u32 = 6;
const ATTEMPTS_NEAR_TAG: u32 = 3;
/// Those attempts leave larger clusters alone, whose size would be expensive to find.
const LARGEST_UPDATED: u32 = 32;
/// With no tag, so many flips are attempted anywhere at each jump.
const ATTEMPTS_WITHOUT_TAG: u32 = 8;
/// Tagging costs in proportion to the size, so beyond this one it is that much rarer, as is untagging.
const ALWAYS_TAGGED: f64 = 16.0;

pub struct Jump {
    /// The mean stay in the state that it left.
    pub time: f64,
    /// The link that it tried, if any.
    pub link: Option<Link>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Tagged {
    grid: SiteGrid,
    zones: Zones,
    candidates: Candidates,
    contact: Contact,
    /// The size of the tagged cluster, or 0 if there is none.
    size: u32,
    direction: Direction,
    draws: Draws,
    tries_until_update: u32,
}

impl Tagged {
    /// All spins down.
    pub fn new(model: &Model, h_b: f64, stream: Stream) -> Self {
        let layout =
            Layout::new(&Model { dynamics: Dynamics::Glauber, ..model.clone() }, MOST_CLASSES);
        let mut grid = SiteGrid::new(layout, h_b);
        Self {
            zones: Zones::mark(model, &mut grid),
            candidates: Candidates::new(&mut grid),
            grid,
            contact: Contact::default(),
            size: 0,
            direction: Direction::Grow,
            draws: Draws::new(stream),
            tries_until_update: 0,
        }
    }

    /// A copy with other random numbers.
    pub fn fork(&self, stream: Stream) -> Self {
        Self { draws: Draws::new(stream), ..self.clone() }
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    pub fn up_spins(&self) -> u32 {
        self.grid.up_spins
    }

    /// The sites of all up spins, and those of the tagged cluster. Both are in order.
    pub fn snapshot(&self) -> (Vec<u32>, Vec<u32>) {
        let mut tagged = self.candidates.tagged_sites();
        tagged.sort_unstable();
        (self.grid.sites_with(|spin| matches!(spin, Spin::Up | Spin::Tagged)), tagged)
    }

    /// The [`Jump::time`] of the next jump. There must be a tag.
    pub fn stay(&self, bias: &Bias) -> f64 {
        let (onward, back) =
            (self.rate(self.direction, bias), self.rate(self.direction.reversed(), bias));
        (onward.max(back) + self.release_rate(bias)).recip()
    }

    pub fn jump(&mut self, bias: &Bias) -> Jump {
        if self.size == 0 { self.jump_without_tag(bias) } else { self.jump_with_tag(bias) }
    }

    /// The lower size of a step this way.
    fn lower_size(&self, direction: Direction) -> u32 {
        self.size - u32::from(direction == Direction::Shrink)
    }

    /// Each direction has half of the state's weight, so it moves at twice the rate.
    fn speed(&self, direction: Direction, bias: &Bias) -> f64 {
        2.0 * bias.speed(self.contact.zone, self.lower_size(direction))
    }

    #[inline]
    fn rate(&self, direction: Direction, bias: &Bias) -> f64 {
        self.speed(direction, bias) * self.candidates.rate(direction)
    }

    fn release_rate(&self, bias: &Bias) -> f64 {
        if self.size <= bias.cap { bias.tagging * self.chance_to_be_tagged() } else { 0.0 }
    }

    fn jump_with_tag(&mut self, bias: &Bias) -> Jump {
        let direction = self.direction;
        let sum = self.candidates.rate(direction);
        let (onward, back) =
            (self.speed(direction, bias) * sum, self.rate(direction.reversed(), bias));
        let release = self.release_rate(bias);
        let total = onward.max(back) + release;
        let position = self.draws.uniform() * total;
        // A number of its own lets the processor pick the site without waiting for the total.
        let among_lists = self.draws.uniform() * sum;
        let mut link = None;
        if position < onward {
            link = Some(Link::Step { zone: self.contact.zone, from: self.lower_size(direction) });
            let (site, ceiling) = self.candidates.pick(direction, among_lists, self.draws.word());
            self.tries_until_update =
                self.tries_until_update.checked_sub(1).unwrap_or(TRIES_PER_UPDATE - 1);
            if self.tries_until_update == 0 {
                self.update_vapour_near(site, bias.cap.min(LARGEST_UPDATED));
            }
            let needed = self.draws.uniform() * ceiling;
            let has_moved = match direction {
                Direction::Grow => self.try_to_add(site, needed, bias),
                Direction::Shrink => self.try_to_remove(site, needed, bias),
            };
            self.direction = if has_moved { direction } else { direction.reversed() };
        } else if position < total - release {
            self.direction = direction.reversed();
        } else {
            self.candidates.tagged_sites().into_iter().for_each(|site| self.set(site, Spin::Up));
        }
        Jump { time: total.recip(), link }
    }

    /// That one try of [`Self::try_to_tag`] would take the tagged cluster.
    fn chance_to_be_tagged(&self) -> f64 {
        let size = f64::from(self.size);
        self.zones.chance_to_hit(&self.contact, size) * (ALWAYS_TAGGED / size).min(1.0)
    }

    fn jump_without_tag(&mut self, bias: &Bias) -> Jump {
        self.update_vapour(ATTEMPTS_WITHOUT_TAG, bias.cap);
        let zones = 0..self.zones.count();
        let birth = |zones: &Zones, zone: usize| bias.speed(zone, 0) * zones.birth_rate(zone);
        let total = bias.tagging + zones.clone().map(|zone| birth(&self.zones, zone)).sum::<f64>();
        let mut position = self.draws.uniform() * total;
        let chosen = zones.into_iter().find(|&zone| {
            position -= birth(&self.zones, zone);
            position < 0.0
        });
        match chosen {
            Some(zone) => self.try_birth(zone),
            None => self.try_to_tag(bias.cap),
        }
        let link = chosen.map_or(Link::Tagging, |zone| Link::Step { zone, from: 0 });
        Jump { time: total.recip(), link: Some(link) }
    }

    fn try_birth(&mut self, zone: usize) {
        let uniform = self.draws.uniform();
        let (site, needed) = (self.zones.site(zone, uniform), self.draws.uniform());
        let cell = self.grid.cell(site);
        if (cell.spin, usize::from(cell.zone)) == (Spin::Down, zone)
            && cell.up_neighbours == 0
            && needed * self.zones.ceiling(zone) < self.grid.rate(site, false, 0)
        {
            self.set(site, Spin::Tagged);
            self.direction = Direction::Grow;
        }
    }

    fn try_to_tag(&mut self, cap: u32) {
        let [zone, place, chance, coin] = [(); 4].map(|()| self.draws.uniform());
        let site = self.zones.site((zone * self.zones.count() as f64) as usize, place);
        if self.grid.cell(site).spin != Spin::Up {
            return;
        }
        let most = cap.min((ALWAYS_TAGGED / chance) as u32);
        if self.grid.explore(site, Spin::Up, most) {
            self.grid.found().to_vec().into_iter().for_each(|site| self.set(site, Spin::Tagged));
            self.direction = if coin < 0.5 { Direction::Grow } else { Direction::Shrink };
        }
    }

    /// The walk depends on the tagged cluster alone, so it keeps the vapour's equilibrium around it.
    fn update_vapour_near(&mut self, mut site: u32, cap: u32) {
        let mut word = self.draws.word();
        for _ in 0..ATTEMPTS_NEAR_TAG {
            let product = u128::from(word) * self.grid.coordination as u128;
            (site, word) = (self.grid.around(site)[(product >> 64) as usize], product as u64);
            let cell = self.grid.cell(site);
            match cell.spin {
                Spin::Solid => return,
                Spin::Down | Spin::Up if cell.tagged_neighbours == 0 => {
                    let needed = self.draws.uniform();
                    self.grid.attempt(site, needed, cap);
                }
                _ => {}
            }
        }
    }

    /// Plain attempts at random sites, which make no cluster of more than `cap` spins. There must be no tag.
    pub fn update_vapour(&mut self, attempts: u32, cap: u32) {
        for _ in 0..attempts {
            let [place, needed] = [(); 2].map(|()| self.draws.uniform());
            let site = (place * f64::from(self.grid.sites())) as u32;
            if self.grid.cell(site).spin != Spin::Solid {
                self.grid.attempt(site, needed, cap);
            }
        }
    }

    /// Removes every cluster of more than `cap` spins. There must be no tag.
    pub fn dissolve_above(&mut self, model: &Model, cap: u32) {
        let up_sites = self.grid.sites_with(|spin| spin == Spin::Up);
        super::for_each_cluster(model, &up_sites, |cluster| {
            if cluster.len() > cap as usize {
                cluster.iter().for_each(|&site| self.grid.set(site, Spin::Down));
            }
        });
    }

    /// Puts a site into the tagged cluster, or takes it out.
    fn set(&mut self, site: u32, spin: Spin) {
        if self.grid.coordination == 6 {
            self.set_among::<6>(site, spin);
        } else {
            self.set_among::<4>(site, spin);
        }
    }

    fn set_among<const NEIGHBOURS: usize>(&mut self, site: u32, spin: Spin) {
        let change = if spin == Spin::Tagged { 1 } else { -1 };
        let up_change = self.grid.set_alone(site, spin);
        self.size = self.size.wrapping_add_signed(change);
        self.contact.count(self.grid.cell(site), change, &self.zones);
        self.candidates.refile(&mut self.grid, site);
        for &neighbour in &self.grid.around(site)[..NEIGHBOURS] {
            let cell = self.grid.cell_mut(neighbour);
            cell.up_neighbours = cell.up_neighbours.wrapping_add_signed(up_change);
            cell.tagged_neighbours = cell.tagged_neighbours.wrapping_add_signed(change as i8);
            self.candidates.refile(&mut self.grid, neighbour);
        }
    }
}
