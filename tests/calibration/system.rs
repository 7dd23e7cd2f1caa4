//! A system, its rates as `docs/method.md` defines them, and its keys in a scan file.

use serde_json::{Value, json};
use std::f64::consts::SQRT_2;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Walls {
    pub top: f64,
    pub outer: f64,
    pub patch: f64,
}

/// Everything that the true answers depend on.
#[derive(Clone, Copy, Debug)]
pub struct System {
    pub width: usize,
    pub height: usize,
    pub t: f64,
    pub b: usize,
    pub h_b: f64,
    /// `None` is periodic.
    pub walls: Option<Walls>,
    pub glauber: bool,
    pub equilibration_mcs: f64,
    /// The thresholds, in up spins.
    pub nucleation: usize,
    pub growth: usize,
}

impl System {
    pub fn sites(&self) -> usize {
        self.width * self.height
    }

    pub fn temperature(&self) -> f64 {
        self.t * 2.0 / (1.0 + SQRT_2).ln()
    }

    pub fn patch(&self) -> Range<usize> {
        let first = (self.width - self.b) / 2;
        first..first + self.b
    }

    /// The bulk field plus any wall's. Sites are numbered row by row, from the patch's wall.
    pub fn field(&self, site: usize) -> f64 {
        let (column, row) = (site % self.width, site / self.width);
        self.h_b
            + match self.walls {
                Some(walls) if row == 0 && self.patch().contains(&column) => walls.patch,
                Some(walls) if row == 0 => walls.outer,
                Some(walls) if row == self.height - 1 => walls.top,
                _ => 0.0,
            }
    }

    pub fn neighbours(&self, site: usize) -> Vec<usize> {
        let Self { width, height, .. } = *self;
        let (column, row) = (site % width, site / width);
        let mut found = vec![((column + 1) % width, row), ((column + width - 1) % width, row)];
        if self.walls.is_none() || row > 0 {
            found.push((column, (row + height - 1) % height));
        }
        if self.walls.is_none() || row < height - 1 {
            found.push((column, (row + 1) % height));
        }
        found.into_iter().map(|(column, row)| row * width + column).collect()
    }

    /// Flips per MCS of a spin whose flip costs this energy.
    pub fn flip_rate(&self, energy: f64) -> f64 {
        let boltzmann = (-energy / self.temperature()).exp();
        if self.glauber { boltzmann / (1.0 + boltzmann) } else { boltzmann.min(1.0) }
    }

    /// The keys that describe it in a scan file.
    pub fn scan(&self, measure: &str) -> Value {
        // Half a spin short, so that no rounding can move the count.
        let density =
            |spins: usize| ((spins as f64 - 0.5) / self.sites() as f64 * 1e6).round() / 1e6;
        let mut scan = json!({
            "measure": measure,
            "t": self.t,
            "b": self.b,
            "lattice": {"width": self.width, "height": self.height},
            "walls": self.walls.map_or(json!("periodic"), |walls| {
                json!({"h_w1": walls.top, "h_w2": walls.outer, "h_w3": walls.patch})
            }),
            "dynamics": if self.glauber { "glauber" } else { "metropolis" },
            "equilibration_mcs": self.equilibration_mcs,
            "thresholds": {"nucleation": density(self.nucleation), "growth": density(self.growth)},
        });
        if measure != "limit" {
            scan["h_b"] = json!(self.h_b);
        }
        scan
    }
}
