//! ρ(τ) and ρ⊥(τ), the density of the centre column, on a logarithmic grid of times.

use crate::lattice::engine::Region;
use crate::lattice::model::{Model, Site};
use serde::{Deserialize, Serialize};

/// Only a point's first replicas keep a series, so that the journal stays small.
pub const REPLICAS: u32 = 128;

/// Sixteen times a decade, from 10 MCS. Part of the journal's format.
pub fn grid_time(step: usize) -> f64 {
    libm::round(libm::exp10(1.0 + step as f64 / 16.0))
}

/// Before that, so many samples are taken eight times a decade, from 0.1 MCS.
const EARLY_STEPS: usize = 16;

/// The time of a step of both grids together.
pub fn sample_time(step: usize) -> f64 {
    match step.checked_sub(EARLY_STEPS) {
        Some(later) => grid_time(later),
        None => libm::round(libm::exp10(1.0 + step as f64 / 8.0)) / 100.0,
    }
}

pub fn centre_column(model: &Model) -> Region {
    let [left, front] = model.centre_column();
    Region { left, right: left + 1, top: model.lattice.height, front, back: front + 1 }
}

/// The free sites of the lattice and of its centre column.
#[derive(Clone, Copy)]
pub struct SeriesSites([u32; 2]);

impl SeriesSites {
    /// A column with no free site has no up spin either, and its density is given as 0.
    pub fn densities(self, counts: [u32; 2]) -> [f64; 2] {
        [0, 1].map(|k| f64::from(counts[k]) / f64::from(self.0[k].max(1)))
    }

    pub fn of(model: &Model) -> Self {
        let in_column = if model.substrate.is_bare() {
            model.lattice.height
        } else {
            let sites = model.substrate.sites(model.lattice);
            let column = centre_column(model).sites(model.lattice);
            column.filter(|&site| sites[site as usize] == Site::Free).count() as u32
        };
        Self([model.free_sites(), in_column])
    }
}

/// Counts of up spins at each grid time that the replica lived to see, and then at its end.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TimeSeries {
    lattice: Vec<u32>,
    column: Vec<u32>,
    /// Both counts at each of the early steps. Stored records may lack them.
    #[serde(default)]
    early: Vec<[u32; 2]>,
}

impl TimeSeries {
    pub(super) fn next_time(&self) -> f64 {
        sample_time(self.early.len() + self.lattice.len())
    }

    pub(super) fn push(&mut self, [on_lattice, in_column]: [u32; 2], is_end: bool) {
        if self.early.len() < EARLY_STEPS && !is_end {
            return self.early.push([on_lattice, in_column]);
        }
        self.lattice.push(on_lattice);
        self.column.push(in_column);
    }

    pub fn up_spins(&self) -> &[u32] {
        &self.lattice
    }

    /// ρ and ρ⊥ at a [`sample_time`], if they were recorded in the time that the replica was `watched`.
    pub fn densities(&self, step: usize, watched: f64, sites: SeriesSites) -> Option<[f64; 2]> {
        let counts = match step.checked_sub(EARLY_STEPS) {
            Some(later) => [*self.lattice.get(later)?, *self.column.get(later)?],
            None => *self.early.get(step)?,
        };
        (sample_time(step) <= watched).then(|| sites.densities(counts))
    }

    /// ρ at any time, by interpolation in ln τ between the samples around it.
    pub fn density_at(&self, time: f64, watched: f64, sites: SeriesSites) -> Option<f64> {
        let after = (0..).find(|&step| sample_time(step) > time)?;
        let steps = [after.checked_sub(1)?, after];
        let [from, to] = steps.map(sample_time);
        let [early, late] = steps.map(|step| self.densities(step, watched, sites));
        Some(early?[0] + (late?[0] - early?[0]) * (time / from).ln() / (to / from).ln())
    }

    /// Every time with its ρ and ρ⊥, as far as the replica's end.
    pub fn samples(&self, watched: f64, sites: SeriesSites) -> Vec<(f64, [f64; 2])> {
        let steps = (0..).take_while(|&step| sample_time(step) < watched);
        let on_grid = steps
            .filter_map(|step| Some((sample_time(step), self.densities(step, watched, sites)?)));
        let last = self.lattice.last().zip(self.column.last());
        on_grid
            .chain(last.map(|(&all, &column)| (watched, sites.densities([all, column]))))
            .collect()
    }
}
