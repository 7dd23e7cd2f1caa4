//! Direct runs that watch a pore fill and empty, which the program's own do not record.

use crate::feature::Feature;
use crate::system::System;
use crate::verdict::Truth;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use statrs::statistics::Statistics;

/// Sites whose rates are summed together, so that a pick need not pass over them all.
const GROUP: usize = 12;
/// The pore has filled once all but this share of it is up, and emptied once no more than this is.
const CORE: f64 = 0.15;

#[derive(Default)]
pub struct Visits {
    /// By replica: the MCS with the pore empty, and filled.
    mcs: Vec<[f64; 2]>,
    fillings: usize,
    emptyings: usize,
}

impl Visits {
    pub fn mcs(&self) -> [Truth; 2] {
        [0, 1].map(|step| {
            let times = || self.mcs.iter().map(|mcs| mcs[step]);
            let error = times().std_dev() / (self.mcs.len() as f64).sqrt();
            Truth { value: times().mean(), error }
        })
    }

    /// That a filled pore empties before it spills.
    pub fn back_chance(&self) -> Truth {
        let value = self.emptyings as f64 / self.fillings as f64;
        Truth { value, error: (value * (1.0 - value) / self.fillings as f64).sqrt() }
    }
}

/// The free sites, for a rejection-free simulation.
#[derive(Clone)]
struct Spins {
    neighbours: Vec<Vec<usize>>,
    /// By site, by whether it is up, and by its up neighbours.
    table: Vec<[[f64; 7]; 2]>,
    is_up: Vec<bool>,
    rates: Vec<f64>,
    sums: Vec<f64>,
}

impl Spins {
    fn all_down(system: &System) -> Self {
        let free = system.free_sites();
        let number = |site: usize| free.binary_search(&site).unwrap();
        let around = |&site: &usize| system.neighbours(site).into_iter().map(number).collect();
        let rates_of = |&site: &usize| {
            let dry = system.field(site) - system.neighbours(site).len() as f64;
            let rate =
                |spin: f64, up: usize| system.flip_rate(2.0 * spin * (dry + 2.0 * up as f64));
            [-1.0, 1.0].map(|spin| std::array::from_fn(|up| rate(spin, up)))
        };
        let table: Vec<[[f64; 7]; 2]> = free.iter().map(rates_of).collect();
        let rates: Vec<f64> = table.iter().map(|rates| rates[0][0]).collect();
        Self {
            neighbours: free.iter().map(around).collect(),
            is_up: vec![false; free.len()],
            sums: rates.chunks(GROUP).map(|group| group.iter().sum()).collect(),
            table,
            rates,
        }
    }

    /// Returns the mean wait for it, and the site.
    fn flip(&mut self, uniform: f64) -> (f64, usize) {
        let total: f64 = self.sums.iter().sum();
        let mut left = uniform * total;
        let mut pick = |rates: &[f64]| {
            let passed = rates[..rates.len() - 1].iter().take_while(|&&rate| {
                left >= rate && {
                    left -= rate;
                    true
                }
            });
            passed.count()
        };
        let group = pick(&self.sums);
        let site = GROUP * group + pick(self.rates.chunks(GROUP).nth(group).unwrap());
        self.is_up[site] ^= true;
        for &near in self.neighbours[site].iter().chain([&site]) {
            let up = self.neighbours[near].iter().filter(|&&other| self.is_up[other]).count();
            let rate = self.table[near][usize::from(self.is_up[near])][up];
            self.sums[near / GROUP] += rate - std::mem::replace(&mut self.rates[near], rate);
        }
        (total.recip(), site)
    }
}

/// Runs replicas to the threshold, unless they take over `most_flips` each on average.
pub fn watch(
    system: &System,
    pore: Feature,
    replicas: usize,
    most_flips: usize,
    seed: u32,
) -> Option<Visits> {
    let covers = |site: usize| pore.covers(system.place(site), system.sides());
    let is_in_pore: Vec<bool> = system.free_sites().into_iter().map(covers).collect();
    let size = pore.sides.iter().product::<usize>() as f64;
    let (start, mut generator) = (Spins::all_down(system), ChaCha8Rng::seed_from_u64(seed.into()));
    let (mut visits, mut flips_left) = (Visits::default(), replicas * most_flips);
    for _ in 0..replicas {
        let (mut spins, mut mcs, mut is_filled) = (start.clone(), [0.0; 2], false);
        let (mut up_spins, mut in_pore) = (0.0, 0.0);
        while up_spins < system.nucleation as f64 {
            flips_left = flips_left.checked_sub(1)?;
            let (wait, site) = spins.flip(generator.random());
            mcs[usize::from(is_filled)] += wait;
            let change = if spins.is_up[site] { 1.0 } else { -1.0 };
            up_spins += change;
            in_pore += if is_in_pore[site] { change } else { 0.0 };
            if is_filled && in_pore <= CORE * size {
                (is_filled, visits.emptyings) = (false, visits.emptyings + 1);
            } else if !is_filled && in_pore >= (1.0 - CORE) * size {
                (is_filled, visits.fillings) = (true, visits.fillings + 1);
            }
        }
        visits.mcs.push(mcs);
    }
    Some(visits)
}
