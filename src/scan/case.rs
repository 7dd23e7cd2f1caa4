//! A case: one point of a scan, with all that its records depend on.

use super::MeasureKind;
use super::keys::{self, Key};
use crate::engine::{EngineKind, LANES, Stream};
use crate::model::Model;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub model: Model,
    /// The bulk field after the quench. It is 0 for `limit`, which searches for it.
    pub h_b: f64,
    pub equilibration_mcs: f64,
    pub nucleation: Threshold,
    pub growth: Threshold,
    // The rest are the same throughout a scan.
    pub measure: MeasureKind,
    pub seed: u64,
    pub engine: EngineKind,
    pub observation_mcs: f64,
    pub settling_mcs: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Threshold {
    Density(f64),
    UpSpins(u32),
}

impl Threshold {
    pub fn density(self, model: &Model) -> f64 {
        match self {
            Self::Density(density) => density,
            Self::UpSpins(count) => f64::from(count) / f64::from(model.free_sites()),
        }
    }
}

/// Both thresholds, as densities.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// τ_N is the first time at this density.
    pub nucleation: f64,
    /// τ_G is the time from there to this one.
    pub growth: f64,
}

/// Densities at which to read the records, in place of each case's own thresholds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ChosenThresholds {
    pub nucleation: Option<f64>,
    pub growth: Option<f64>,
}

impl ChosenThresholds {
    /// Those that were chosen, with the flags that choose them.
    pub fn flags(self) -> impl Iterator<Item = (&'static str, f64)> {
        let both = [("--nucleation", self.nucleation), ("--growth", self.growth)];
        both.into_iter().filter_map(|(flag, density)| Some((flag, density?)))
    }

    /// The case as if it had asked for them.
    pub fn applied_to(self, case: &Case) -> Case {
        Case {
            nucleation: self.nucleation.map_or(case.nucleation, Threshold::Density),
            growth: self.growth.map_or(case.growth, Threshold::Density),
            ..case.clone()
        }
    }
}

impl Case {
    /// The default of every key. Journals and streams name a case by how it differs from this, so
    /// no value here may change. t, b and H_b have no default.
    pub const DEFAULT: Self = Self {
        model: Model::paper(0.0, 0),
        h_b: 0.0,
        equilibration_mcs: 2e4,
        nucleation: Threshold::Density(0.1),
        growth: Threshold::Density(0.5),
        measure: MeasureKind::Kinetics,
        seed: 0,
        engine: EngineKind::Fast,
        observation_mcs: 2e7,
        settling_mcs: None,
    };

    pub fn at_field(&self, h_b: f64) -> Self {
        Self { h_b, ..self.clone() }
    }

    /// Whether the two differ in nothing but the field.
    pub fn is_same_system(&self, other: &Self) -> bool {
        self.at_field(other.h_b) == *other
    }

    pub fn thresholds(&self) -> Thresholds {
        let density = |threshold: Threshold| threshold.density(&self.model);
        Thresholds { nucleation: density(self.nucleation), growth: density(self.growth) }
    }

    /// The count of up spins that marks nucleation.
    pub fn nucleation_spins(&self) -> u32 {
        self.model.spins_at(self.thresholds().nucleation)
    }

    /// The units that run as one. A batch starts at a multiple of this.
    pub fn batch_size(&self) -> u32 {
        let is_batched = self.engine == EngineKind::Lanes && self.measure == MeasureKind::Kinetics;
        if is_batched { LANES as u32 } else { 1 }
    }

    pub fn point(&self) -> Point {
        Point { t: self.model.t, b: self.model.b, h_b: self.h_b }
    }

    pub fn settings(&self) -> Settings {
        let changed = |key: Key| {
            let setting = key.of(self).filter(|&own| Some(own) != key.default())?;
            Some((key.path(), setting.json()))
        };
        Settings(keys::further(self.model.substrate.features().len()).filter_map(changed).collect())
    }

    pub fn id(&self) -> CaseId {
        CaseId::new(self.point(), self.settings().digest())
    }

    /// The random numbers of the unit with this index.
    pub fn stream(&self, index: u32) -> Stream {
        self.id().stream(self.seed, index)
    }
}

/// The three keys that every case has a value of its own for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub t: f64,
    pub b: u32,
    pub h_b: f64,
}

/// The other keys that can be axes, by their paths, wherever they differ from their defaults. So a
/// new key changes no older case's name or stream.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings(BTreeMap<String, Value>);

/// A SHA-256 hash of [`Settings`], or zeros for the defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SettingsDigest([u64; 4]);

impl Settings {
    pub fn digest(&self) -> SettingsDigest {
        if self.0.is_empty() {
            return SettingsDigest::default();
        }
        let mut hash = Sha256::new();
        for (path, value) in &self.0 {
            hash.update([path.as_bytes(), b"="].concat());
            // A number's bits, since its spelling is up to a library.
            match value.as_f64() {
                Some(number) => hash.update(number.to_le_bytes()),
                None => hash.update(value.to_string()),
            }
        }
        let bytes = hash.finalize();
        let (words, _) = bytes.as_chunks();
        SettingsDigest(std::array::from_fn(|k| u64::from_le_bytes(words[k])))
    }

    /// The key's value, or `None` if another key stands in its place.
    pub fn value(&self, key: Key) -> Option<Value> {
        if key.feature().is_some() {
            return self.0.get(&key.path()).cloned().or(key.default().map(keys::Setting::json));
        }
        let mut case = Case::DEFAULT;
        for known in keys::further(0) {
            let setting = self.0.get(&known.path()).and_then(|value| known.setting_from(value));
            setting.into_iter().for_each(|setting| known.set(&mut case, setting));
        }
        key.of(&case).map(keys::Setting::json)
    }

    /// How many its substrate has.
    pub fn features(&self) -> usize {
        self.0.keys().filter_map(|path| Some(keys::named(path)?.feature()? + 1)).max().unwrap_or(0)
    }
}

/// Tells apart any two cases that one folder can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CaseId([u64; 4]);

impl CaseId {
    pub fn new(Point { t, b, h_b }: Point, SettingsDigest(digest): SettingsDigest) -> Self {
        let point = [0, t.to_bits(), h_b.to_bits(), b.into()];
        Self(std::array::from_fn(|k| point[k] ^ digest[k]))
    }

    /// Cases with the same settings have different keys for certain, and others unless two
    /// hashes agree in nearly all of their 256 bits.
    pub fn stream(self, seed: u64, index: u32) -> Stream {
        let Self(mut key) = self;
        key[0] ^= seed;
        Stream::new(key, index)
    }
}
