//! The baseline: Bortz, Kalos and Lebowitz's n-fold way as textbooks give it, with 40 classes.

use ensemble::unstable::{Ground, Model, Stream, Until};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

/// A class is 10 × the ground, plus 5 for an up spin, plus the up neighbours.
const CLASSES: usize = 40;

pub struct NFold {
    model: Model,
    generator: ChaCha8Rng,
    members: [Vec<u32>; CLASSES],
    /// Each site's class and its place among the members.
    sites: Vec<(u8, u32)>,
    up_spins: u32,
    pub flips: u64,
}

impl NFold {
    pub fn new(model: Model, stream: Stream) -> Self {
        let mut members: [Vec<u32>; CLASSES] = std::array::from_fn(|_| Vec::new());
        let enrol = |site: u32| {
            let (column, row) = model.lattice.position(site);
            let class = 10 * model.ground(column, row) as usize;
            members[class].push(site);
            (class as u8, members[class].len() as u32 - 1)
        };
        let sites = (0..model.lattice.sites()).map(enrol).collect();
        Self { model, generator: stream.generator(), members, sites, up_spins: 0, flips: 0 }
    }

    /// Returns the MCS that it ran.
    pub fn run(&mut self, h_b: f64, until: Until) -> f64 {
        let rates: [f64; CLASSES] = std::array::from_fn(|class| {
            self.model.flip_rate(Ground::ALL[class / 10], class % 10 >= 5, (class % 5) as u8, h_b)
        });
        let (mut time, mut cumulative) = (0.0, [0.0; CLASSES]);
        while time < until.time && self.up_spins < until.at_least {
            let mut total = 0.0;
            for class in 0..CLASSES {
                total += rates[class] * self.members[class].len() as f64;
                cumulative[class] = total;
            }
            time -= (1.0 - self.generator.random::<f64>()).ln() / total;
            let target = total * self.generator.random::<f64>();
            let class = cumulative.iter().position(|&sum| sum > target).unwrap_or(0);
            let site =
                self.members[class][self.generator.random_range(0..self.members[class].len())];
            let change: i8 = if class % 10 >= 5 { -1 } else { 1 };
            self.shift(site, 5 * change);
            self.model.neighbours(site).for_each(|neighbour| self.shift(neighbour, change));
            self.up_spins = self.up_spins.wrapping_add_signed(change.into());
            self.flips += 1;
        }
        time
    }

    fn shift(&mut self, site: u32, by: i8) {
        let (class, place) = self.sites[site as usize];
        let members = &mut self.members[usize::from(class)];
        members.swap_remove(place as usize);
        if let Some(&moved) = members.get(place as usize) {
            self.sites[moved as usize].1 = place;
        }
        let class = class.wrapping_add_signed(by);
        self.sites[site as usize] = (class, self.members[usize::from(class)].len() as u32);
        self.members[usize::from(class)].push(site);
    }
}
