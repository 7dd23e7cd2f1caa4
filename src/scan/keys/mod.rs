//! The keys that can be axes. Reading, checking, the schema, streams, columns and labels all follow
//! two tables, so a new axis is a field of [`Setup`] or of a feature, and an entry in one of them.

mod of_feature;
mod of_setup;
mod setting;

pub use of_setup::{
    B, B_H_B, CUBIC_T_RANGE, H_B, OBJECTS, PERIODIC, SPINS, SQUARE_T_RANGE, T, TEMPERATURE,
};
pub use setting::{Domain, MapOf, Setting};

use crate::lattice::model::{Feature, MapId};
use crate::sampling::Setup;
use serde_json::Value;

/// Keeps the fast engine's total rate within 63 bits.
pub const MAX_SITES: u32 = 25_000_000;
pub const MAX_MCS: f64 = 1e30;
pub const MAX_FIELD: f64 = 100.0;
pub const MAX_FEATURES: usize = 10_000;

/// The key that holds the list of features.
pub const SUBSTRATE: &str = "substrate";

/// The key of a feature that is no axis, and no part of a case.
pub const FEATURE_NAME: &str = "name";

const IN_J: &str = " / $J$";
const IN_SITES: &str = " (sites)";
const FIELDS: Domain = Domain::Numbers(-MAX_FIELD, MAX_FIELD);

#[derive(Debug)]
struct Description {
    /// Its path in a scan file or, for a feature's key, within the feature.
    name: &'static str,
    meaning: &'static str,
    symbol: &'static str,
    unit: &'static str,
    domain: Domain,
}

/// One entry of a table: a key of a `Holder`.
#[derive(Debug)]
struct KeyDefinition<Holder> {
    about: Description,
    get: fn(&Holder) -> Option<Setting>,
    set: fn(&mut Holder, Setting),
}

#[derive(Clone, Copy, Debug)]
enum Home {
    Setup(&'static KeyDefinition<Setup>),
    /// With the feature's place in the list, from 0.
    Feature(usize, &'static KeyDefinition<Feature>),
}

#[derive(Clone, Copy, Debug)]
pub struct Key(Home);

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        (self.feature(), self.about().name) == (other.feature(), other.about().name)
    }
}

impl Key {
    fn about(self) -> &'static Description {
        match self.0 {
            Home::Setup(entry) => &entry.about,
            Home::Feature(_, entry) => &entry.about,
        }
    }

    /// The place of the feature that it belongs to, if it does.
    pub fn feature(self) -> Option<usize> {
        if let Home::Feature(index, _) = self.0 { Some(index) } else { None }
    }

    /// In a scan file, and as a column.
    pub fn path(self) -> String {
        let name = self.about().name;
        self.feature().map_or(name.into(), |index| format!("{SUBSTRATE}.{index}.{name}"))
    }

    /// The key of the scan file that holds it, if any does.
    pub fn parent(self) -> Option<&'static str> {
        let own = self.about().name.split_once('.').map(|(parent, _)| parent);
        own.or(self.feature().map(|_| SUBSTRATE))
    }

    pub fn leaf(self) -> &'static str {
        let name = self.about().name;
        name.split_once('.').map_or(name, |(_, leaf)| leaf)
    }

    /// Names it within the name of a file.
    pub fn slug(self) -> String {
        self.feature().map_or(self.leaf().into(), |_| self.path().replace('.', "_"))
    }

    pub fn meaning(self) -> &'static str {
        self.about().meaning
    }

    /// In the markup of figures. [`super::Axes::symbol`] adds which feature it belongs to.
    pub(super) fn symbol(self) -> &'static str {
        self.about().symbol
    }

    /// Whether it is a side of the lattice, on which results often depend as a power.
    pub fn is_lattice_side(self) -> bool {
        self.parent() == Some("lattice")
    }

    /// What follows the symbol on an axis.
    pub fn unit(self) -> &'static str {
        self.about().unit
    }

    pub fn domain(self) -> Domain {
        self.about().domain
    }

    /// Whether it is one besides t, b and H_b, which every table has.
    pub fn is_further(self) -> bool {
        ![T, B, H_B, B_H_B].contains(&self)
    }

    /// Whether its numbers only name random draws, and so have no order.
    pub fn is_seed(self) -> bool {
        self.about().name == of_feature::SEED
    }

    /// `None` where the key does not apply, as a wall's field with periodic walls.
    pub fn of(self, setup: &Setup) -> Option<Setting> {
        match self.0 {
            Home::Setup(entry) => (entry.get)(setup),
            Home::Feature(index, entry) => {
                (entry.get)(setup.model.substrate.features().get(index)?)
            }
        }
    }

    /// What it is where a scan leaves it out, if that is a value.
    pub fn default(self) -> Option<Setting> {
        match self.0 {
            Home::Setup(_) if !self.is_further() || self == TEMPERATURE => None,
            Home::Setup(entry) => (entry.get)(&Setup::DEFAULT),
            Home::Feature(_, entry) => (entry.get)(&Feature::WHOLE_LATTICE),
        }
    }

    pub fn set(self, setup: &mut Setup, setting: Setting) {
        match self.0 {
            Home::Setup(entry) => (entry.set)(setup, setting),
            Home::Feature(index, entry) => {
                (entry.set)(setup.model.substrate.feature_mut(index), setting)
            }
        }
    }

    /// The inverse of [`Setting::json`].
    pub fn setting_from(self, value: &Value) -> Option<Setting> {
        match self.domain() {
            Domain::Words(words) => {
                words.iter().find(|&word| value == word).map(|word| Setting::Word(word))
            }
            Domain::Maps(_) => MapId::from_digits(value.as_str()?).map(Setting::Map),
            _ => value.as_f64().map(Setting::Number),
        }
    }
}

pub fn of_feature(index: usize) -> impl Iterator<Item = Key> + Clone {
    of_feature::TABLE.iter().map(move |entry| Key(Home::Feature(index, entry)))
}

/// The keys that have defaults, for a substrate of so many features.
pub fn further(features: usize) -> impl Iterator<Item = Key> + Clone {
    (0..further_count(features)).map(nth_further)
}

fn further_count(features: usize) -> usize {
    of_setup::FURTHER.len() + features * of_feature::TABLE.len()
}

/// The keys of the setup come first, and then those of each feature in turn.
fn nth_further(n: usize) -> Key {
    let per_feature = of_feature::TABLE.len();
    Key(match n.checked_sub(of_setup::FURTHER.len()) {
        None => Home::Setup(&of_setup::FURTHER[n]),
        Some(n) => Home::Feature(n / per_feature, &of_feature::TABLE[n % per_feature]),
    })
}

/// Every key that a case like this one has, in the order in which they sort a scan's cases.
pub fn all(setup: &Setup) -> impl Iterator<Item = Key> + Clone + use<> {
    let last = 2 + further_count(setup.model.substrate.features().len());
    (0..last + 1).map(move |n| match n {
        0 => T,
        1 => B,
        _ if n == last => H_B,
        _ => nth_further(n - 2),
    })
}

pub fn named(path: &str) -> Option<Key> {
    if let [SUBSTRATE, index, leaf] = path.split('.').collect::<Vec<_>>()[..] {
        return of_feature(index.parse().ok()?).find(|key| key.leaf() == leaf);
    }
    all(&Setup::DEFAULT).chain([TEMPERATURE]).find(|key| key.about().name == path)
}

pub fn within(object: &str) -> impl Iterator<Item = Key> {
    further(0).filter(move |key| key.parent() == Some(object))
}

/// The keys of the scan file itself that take numbers or words.
pub fn outermost() -> impl Iterator<Item = Key> {
    let is_plain = |key: &Key| key.parent().is_none() && within(key.leaf()).next().is_none();
    [T, TEMPERATURE, B, H_B, B_H_B].into_iter().chain(further(0).filter(is_plain))
}

/// The keys that can stand in this one's place, where a threshold can be a density, a count or a cluster.
pub fn alternatives_to(key: Key) -> impl Iterator<Item = Key> {
    let stem = |key: Key| key.about().name.split('_').next();
    within("thresholds").filter(move |&other| other != key && stem(other) == stem(key))
}
