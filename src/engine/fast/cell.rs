//! One site's state in sixteen bits, and the tables that are indexed by it.

use crate::model::{Ground, Model};
use serde::{Deserialize, Serialize};

/// The count of up neighbours, plus the bits below. Always less than [`STATES`].
pub type Cell = u16;

pub const UP_NEIGHBOURS: Cell = 0b111;
const GROUND_SHIFT: u16 = 3;
pub const UP: Cell = 1 << 5;
/// The bits that fix a site's flip rate.
const SURROUNDINGS: Cell = 0b11_1111;
/// The site is in the hot tier now; the hot list also holds sites that were.
pub const HOT: Cell = 1 << 6;
pub const ON_HOT_LIST: Cell = 1 << 7;
pub const ON_WARM_LIST: Cell = 1 << 8;
/// The site has a neighbour across a periodic edge.
pub const SEAM: Cell = 1 << 9;
pub const STATES: usize = 1 << 10;
/// Stands in for the missing neighbour beyond a wall. It never changes and never flips.
pub const GHOST: Cell = UP_NEIGHBOURS;

/// One flip per MCS, in the fixed point of all rates here.
pub const UNIT_RATE: u64 = 1 << 36;

pub fn down_cell(ground: Ground) -> Cell {
    (ground as Cell) << GROUND_SHIFT
}

/// Sites are sorted by their flip rate under three ceilings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tier {
    /// Corners and lone spins, which flip about once per MCS.
    Hot,
    /// Sites beside a flat interface.
    Warm,
    /// Sites inside either phase.
    Cold,
}

/// A cell's new bits, and above them which list must take the site. The new bits say that it is on
/// that list already.
pub type Transition = u32;
pub const JOINS_WARM_SHIFT: u32 = 16;
pub const JOINS_HOT_SHIFT: u32 = 31;

/// The row of [`Tables::neighbour`] for a pick of this cell from the hot list.
pub fn event(cell: Cell) -> usize {
    usize::from((cell & (HOT | UP)) / UP)
}

/// Every rate and transition at one bulk field.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "(Model, f64)", into = "(Model, f64)")]
pub struct Tables {
    model: Model,
    pub h_b: f64,
    rates: [f64; 64],
    /// In units of [`UNIT_RATE`].
    pub warm_ceiling: u64,
    pub cold_ceiling: u64,
    /// A pick from the hot list is rejected if 32 random bits exceed this. A site that has cooled
    /// is never rejected: its transitions change nothing, and it leaves the list.
    pub hot_limit: [u32; STATES],
    /// A pick from the warm list flips the site if 32 random bits are below this.
    pub warm_chance: [u32; STATES],
    /// Puts a cell on the list of its tier, if it is not there.
    pub enlisted: [Transition; STATES],
    /// For a site that was taken off the hot list by a pick.
    pub picked: [Transition; STATES],
    /// For that site's neighbours, by [`event`].
    pub neighbour: [[Transition; STATES]; 4],
    /// By [`event`]: the change in up spins, plus 2³² for a flip.
    pub tally: [u64; 4],
    /// 2⁶⁴ / `warm_ceiling`, to divide by multiplying.
    pub per_warm_site: u64,
}

impl Tables {
    pub fn new(model: Model, h_b: f64) -> Self {
        let rates: [f64; 64] = std::array::from_fn(|cell| {
            let (cell, ground) = (cell as Cell, Ground::ALL[cell >> GROUND_SHIFT & 3]);
            let up_neighbours = (cell & UP_NEIGHBOURS) as u8;
            let exists = up_neighbours <= ground.neighbours()
                && (ground == Ground::Bulk || model.walls.is_some());
            if exists { model.flip_rate(ground, cell & UP != 0, up_neighbours, h_b) } else { 0.0 }
        });
        // Each ceiling is the bulk's rate, raised a little if that lets a wall's sites in too.
        let ceiling = |bulk: f64| {
            let highest =
                rates.iter().filter(|&&rate| rate <= 1.5 * bulk).fold(bulk, |a, &b| a.max(b));
            (highest * UNIT_RATE as f64) as u64 + 1
        };
        let warm_ceiling = ceiling(rates[1].max(rates[usize::from(UP) + 3]));
        let mut tables = Self {
            model,
            h_b,
            rates,
            warm_ceiling,
            per_warm_site: u64::MAX / warm_ceiling,
            cold_ceiling: ceiling(rates[0].max(rates[usize::from(UP) + 4])),
            hot_limit: [u32::MAX; STATES],
            warm_chance: [0; STATES],
            enlisted: [0; STATES],
            picked: [0; STATES],
            neighbour: [[0; STATES]; 4],
            tally: [0, 0, (1 << 32) + 1, (1 << 32) - 1],
        };
        for cell in 0..STATES as Cell {
            tables.tabulate(cell);
        }
        tables
    }

    fn tabulate(&mut self, cell: Cell) {
        let (index, rate) = (usize::from(cell), self.rate(cell) * UNIT_RATE as f64);
        match self.tier(cell) {
            Tier::Hot => self.hot_limit[index] = (self.rate(cell) * 2f64.powi(32) - 0.5) as u32,
            Tier::Warm => {
                self.warm_chance[index] = (rate / self.warm_ceiling as f64 * 2f64.powi(32)) as u32
            }
            Tier::Cold => {}
        }
        self.enlisted[index] = self.enlist(cell);
        let unlisted = cell & !ON_HOT_LIST;
        self.picked[index] =
            if cell & HOT != 0 { self.enlist(unlisted ^ UP) } else { unlisted.into() };
        let up_neighbours = cell & UP_NEIGHBOURS;
        let gains = if up_neighbours < 4 { cell + 1 } else { cell };
        let loses = if (1..=4).contains(&up_neighbours) { cell - 1 } else { cell };
        self.neighbour[event(0)][index] = cell.into();
        self.neighbour[event(UP)][index] = cell.into();
        self.neighbour[event(HOT)][index] = self.enlist(gains);
        self.neighbour[event(HOT | UP)][index] = self.enlist(loses);
    }

    fn enlist(&self, cell: Cell) -> Transition {
        let join = |cell: Cell, list: Cell, shift: u32| {
            Transition::from(cell | list) | Transition::from(cell & list == 0) << shift
        };
        match self.tier(cell) {
            Tier::Hot => join(cell | HOT, ON_HOT_LIST, JOINS_HOT_SHIFT),
            Tier::Warm => join(cell & !HOT, ON_WARM_LIST, JOINS_WARM_SHIFT),
            Tier::Cold => (cell & !HOT).into(),
        }
    }

    /// Flips per MCS.
    pub fn rate(&self, cell: Cell) -> f64 {
        self.rates[usize::from(cell & SURROUNDINGS)]
    }

    pub fn tier(&self, cell: Cell) -> Tier {
        match self.rate(cell) * UNIT_RATE as f64 {
            rate if rate <= self.cold_ceiling as f64 => Tier::Cold,
            rate if rate <= self.warm_ceiling as f64 => Tier::Warm,
            _ => Tier::Hot,
        }
    }
}

impl From<(Model, f64)> for Tables {
    fn from((model, h_b): (Model, f64)) -> Self {
        Self::new(model, h_b)
    }
}

impl From<Tables> for (Model, f64) {
    fn from(tables: Tables) -> Self {
        (tables.model, tables.h_b)
    }
}
