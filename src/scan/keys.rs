//! The keys that can be axes. Reading, checking, the schema, streams, columns and labels all follow
//! this table, so a new axis is a field of [`Case`] and an entry here.

use super::{Case, Threshold};
use crate::model::{Dynamics, WallFields};
use serde_json::{Value, json};

/// Colder than this, flip rates fall below the resolution of the fast engine's fixed point.
const MIN_T: f64 = 0.1;
const MAX_T: f64 = 100.0;
const MIN_SIDE: u32 = 3;
/// Keeps the fast engine's total rate within 63 bits.
pub const MAX_SITES: u32 = 25_000_000;
pub const MAX_MCS: f64 = 1e30;
pub const MAX_FIELD: f64 = 100.0;

pub const PERIODIC: &str = "periodic";
/// The value of `walls` wherever it is an object.
const WALLED: &str = "fields";

/// The value of a key at one point.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Setting {
    /// Any number, whole or not.
    Number(f64),
    /// One of a few words, such as `glauber`.
    Word(&'static str),
}

impl Setting {
    pub(crate) fn number(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    pub(crate) fn json(self) -> Value {
        match self {
            Self::Number(x) if x.fract() == 0.0 && x.abs() < 1e15 => json!(x as i64),
            Self::Number(x) => json!(x),
            Self::Word(word) => json!(word),
        }
    }

    /// For [`Key::set`], which is given only what its key's domain allows.
    fn real(self) -> f64 {
        self.number().unwrap_or(f64::NAN)
    }
}

/// The values that a key may take, with both ends included.
#[derive(Clone, Copy, Debug)]
pub enum Domain {
    Numbers(f64, f64),
    Counts(u32, u32),
    /// Above 0 and up to 1.
    Densities,
    Words(&'static [&'static str]),
}

#[derive(Debug)]
pub struct Key {
    /// In a scan file, and as a column.
    pub path: &'static str,
    pub meaning: &'static str,
    /// In the markup of figures.
    pub symbol: &'static str,
    /// What follows the symbol on an axis.
    pub unit: &'static str,
    pub domain: Domain,
    get: fn(&Case) -> Option<Setting>,
    set: fn(&mut Case, Setting),
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Key {
    /// `None` where the key does not apply, as a wall's field with periodic walls.
    pub fn of(&self, case: &Case) -> Option<Setting> {
        (self.get)(case)
    }

    pub fn set(&self, case: &mut Case, setting: Setting) {
        (self.set)(case, setting);
    }

    /// The object that holds it in a scan file, if any does.
    pub fn parent(&self) -> Option<&'static str> {
        self.path.split_once('.').map(|(parent, _)| parent)
    }

    pub fn leaf(&self) -> &'static str {
        self.path.split_once('.').map_or(self.path, |(_, leaf)| leaf)
    }

    /// The inverse of [`Setting::json`].
    pub fn setting_from(&self, value: &Value) -> Option<Setting> {
        match self.domain {
            Domain::Words(words) => {
                words.iter().find(|&word| value == word).map(|word| Setting::Word(word))
            }
            _ => value.as_f64().map(Setting::Number),
        }
    }
}

/// Every key that a case has, in the order in which they sort a scan's cases.
pub fn all() -> impl Iterator<Item = &'static Key> + Clone {
    [&T, &B].into_iter().chain(&FURTHER).chain([&H_B])
}

pub fn named(path: &str) -> Option<&'static Key> {
    all().find(|key| key.path == path)
}

fn number(value: impl Into<f64>) -> Option<Setting> {
    Some(Setting::Number(value.into()))
}

fn walls_of(case: &mut Case) -> &mut WallFields {
    case.model.walls.get_or_insert(WallFields::PAPER)
}

fn density(threshold: Threshold) -> Option<Setting> {
    if let Threshold::Density(density) = threshold { number(density) } else { None }
}

fn up_spins(threshold: Threshold) -> Option<Setting> {
    if let Threshold::UpSpins(count) = threshold { number(count) } else { None }
}

const IN_J: &str = " / $J$";
const IN_SITES: &str = " (sites)";
const IN_SPINS: &str = " (up spins)";
const SIDES: Domain = Domain::Counts(MIN_SIDE, MAX_SITES / MIN_SIDE);
const WALL_FIELDS: Domain = Domain::Numbers(-MAX_FIELD, MAX_FIELD);

pub static T: Key = Key {
    path: "t",
    meaning: "The temperature in units of the critical temperature, T/T_c.",
    symbol: "$t$",
    unit: " = $T$ / $T$_{c}",
    domain: Domain::Numbers(MIN_T, MAX_T),
    get: |case| number(case.model.t),
    set: |case, t| case.model.t = t.real(),
};

pub static B: Key = Key {
    path: "b",
    meaning: "The length of the patch, in sites. Periodic walls need none.",
    symbol: "$b$",
    unit: IN_SITES,
    domain: Domain::Counts(0, MAX_SITES),
    get: |case| number(case.model.b),
    set: |case, b| case.model.b = b.real() as u32,
};

pub static H_B: Key = Key {
    path: "h_b",
    meaning: "The bulk field after the quench, in units of J. The limit measure takes none.",
    symbol: "$H$_{b}",
    unit: IN_J,
    domain: Domain::Numbers(0.0, MAX_FIELD),
    get: |case| number(case.h_b),
    set: |case, h_b| case.h_b = h_b.real(),
};

/// Another way to give H_b, to six digits. It is set after b, and is no part of a case.
pub static B_H_B: Key = Key {
    path: "b_h_b",
    meaning: "Instead of h_b: the scaling variable b·H_b, which suits several b at once.",
    get: |_| None,
    set: |case, product| {
        let h_b = product.real() / f64::from(case.model.b);
        case.h_b = format!("{h_b:.5e}").parse().unwrap_or(h_b);
    },
    ..H_B
};

/// The keys besides t, b and H_b. Each has a default, in [`Case::DEFAULT`].
pub static FURTHER: [Key; 12] = [
    Key {
        path: "lattice.width",
        meaning: "Sites along the wall: the paper's M.",
        symbol: "width",
        unit: IN_SITES,
        domain: SIDES,
        get: |case| number(case.model.lattice.width),
        set: |case, width| case.model.lattice.width = width.real() as u32,
    },
    Key {
        path: "lattice.height",
        meaning: "Sites from wall to wall: the paper's L.",
        symbol: "height",
        unit: IN_SITES,
        domain: SIDES,
        get: |case| number(case.model.lattice.height),
        set: |case, height| case.model.lattice.height = height.real() as u32,
    },
    Key {
        path: "walls",
        meaning: "The three wall fields, or \"periodic\".",
        symbol: "walls",
        unit: "",
        domain: Domain::Words(&[PERIODIC]),
        get: |case| Some(Setting::Word(case.model.walls.map_or(PERIODIC, |_| WALLED))),
        set: |case, _| case.model.walls = None,
    },
    Key {
        path: "walls.h_w1",
        meaning: "The field on the top row.",
        symbol: "$H$_{w1}",
        unit: IN_J,
        domain: WALL_FIELDS,
        get: |case| number(case.model.walls?.h_w1),
        set: |case, field| walls_of(case).h_w1 = field.real(),
    },
    Key {
        path: "walls.h_w2",
        meaning: "The field on the bottom row, outside the patch.",
        symbol: "$H$_{w2}",
        unit: IN_J,
        domain: WALL_FIELDS,
        get: |case| number(case.model.walls?.h_w2),
        set: |case, field| walls_of(case).h_w2 = field.real(),
    },
    Key {
        path: "walls.h_w3",
        meaning: "The field on the patch.",
        symbol: "$H$_{w3}",
        unit: IN_J,
        domain: WALL_FIELDS,
        get: |case| number(case.model.walls?.h_w3),
        set: |case, field| walls_of(case).h_w3 = field.real(),
    },
    Key {
        path: "dynamics",
        meaning: "The acceptance rule, at randomly chosen sites.",
        symbol: "dynamics",
        unit: "",
        domain: Domain::Words(&[Dynamics::Metropolis.name(), Dynamics::Glauber.name()]),
        get: |case| Some(Setting::Word(case.model.dynamics.name())),
        set: |case, rule| {
            let is_glauber = rule == Setting::Word(Dynamics::Glauber.name());
            case.model.dynamics = if is_glauber { Dynamics::Glauber } else { Dynamics::Metropolis };
        },
    },
    Key {
        path: "equilibration_mcs",
        meaning: "MCS at H_b = 0 before the quench.",
        symbol: "equilibration",
        unit: " (MCS)",
        domain: Domain::Numbers(0.0, MAX_MCS),
        get: |case| number(case.equilibration_mcs),
        set: |case, mcs| case.equilibration_mcs = mcs.real(),
    },
    Key {
        path: "thresholds.nucleation",
        meaning: "τ_N is the first time at this density of up spins.",
        symbol: "$ρ$_{N}",
        unit: "",
        domain: Domain::Densities,
        get: |case| density(case.nucleation),
        set: |case, density| case.nucleation = Threshold::Density(density.real()),
    },
    Key {
        path: "thresholds.nucleation_spins",
        meaning: "Instead of nucleation: a count of up spins.",
        symbol: "$n$_{N}",
        unit: IN_SPINS,
        domain: Domain::Counts(1, MAX_SITES),
        get: |case| up_spins(case.nucleation),
        set: |case, count| case.nucleation = Threshold::UpSpins(count.real() as u32),
    },
    Key {
        path: "thresholds.growth",
        meaning: "τ_G is the time from nucleation to this density, where a replica ends.",
        symbol: "$ρ$_{G}",
        unit: "",
        domain: Domain::Densities,
        get: |case| density(case.growth),
        set: |case, density| case.growth = Threshold::Density(density.real()),
    },
    Key {
        path: "thresholds.growth_spins",
        meaning: "Instead of growth: a count of up spins.",
        symbol: "$n$_{G}",
        unit: IN_SPINS,
        domain: Domain::Counts(1, MAX_SITES),
        get: |case| up_spins(case.growth),
        set: |case, count| case.growth = Threshold::UpSpins(count.real() as u32),
    },
];

/// The objects that hold keys, with their meanings. A list of them varies their keys together.
pub const OBJECTS: [(&str, &str); 3] = [
    ("lattice", "The size of the lattice."),
    ("walls", "The three wall fields, or \"periodic\"."),
    ("thresholds", "What marks nucleation and the end of growth."),
];

pub fn within(object: &str) -> impl Iterator<Item = &'static Key> {
    FURTHER.iter().filter(move |key| key.parent() == Some(object))
}

/// The keys of the scan file itself that take numbers or words.
pub fn outermost() -> impl Iterator<Item = &'static Key> {
    let is_plain = |key: &&Key| key.parent().is_none() && within(key.path).next().is_none();
    [&T, &B, &H_B, &B_H_B].into_iter().chain(FURTHER.iter().filter(is_plain))
}

/// The key that stands in this one's place, where a threshold can be a density or a count.
pub fn alternative_to(key: &Key) -> Option<&'static Key> {
    match key.path.strip_suffix("_spins") {
        Some(density) => named(density),
        None => named(&format!("{}_spins", key.path)),
    }
}
