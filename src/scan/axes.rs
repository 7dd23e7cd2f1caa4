//! The keys that vary among some cases.

use super::Case;
use super::keys::{self, Key, Setting};
use std::cmp::Ordering;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axes(Vec<&'static Key>);

impl Axes {
    pub fn of<'a>(cases: impl IntoIterator<Item = &'a Case, IntoIter: Clone>) -> Self {
        let cases = cases.into_iter();
        let varies = |key: &&Key| {
            let mut values = cases.clone().map(|case| key.of(case));
            values.next().is_some_and(|first| values.any(|value| value != first))
        };
        Self(keys::all().filter(varies).collect())
    }

    pub fn without(mut self, is_left_out: impl Fn(&Key) -> bool) -> Self {
        self.0.retain(|key| !is_left_out(key));
        self
    }

    pub fn all(&self) -> &[&'static Key] {
        &self.0
    }

    /// Those besides t, b and H_b.
    pub fn further(&self) -> impl Iterator<Item = &'static Key> + Clone {
        self.0.iter().copied().filter(|key| keys::FURTHER.contains(key))
    }

    /// The keys that name a case: t, b, any further axes, and H_b.
    pub fn naming(&self) -> impl Iterator<Item = &'static Key> + Clone {
        [&keys::T, &keys::B].into_iter().chain(self.further()).chain([&keys::H_B])
    }
}

/// By the first of `keys` in which they differ.
pub fn compare<'a>(keys: impl IntoIterator<Item = &'a Key>, a: &Case, b: &Case) -> Ordering {
    let differing = |key: &Key| key.of(a).partial_cmp(&key.of(b)).filter(|order| order.is_ne());
    keys.into_iter().find_map(differing).unwrap_or(Ordering::Equal)
}

/// Sorted, each once.
pub fn distinct(values: impl IntoIterator<Item = Setting>) -> Vec<Setting> {
    let mut values: Vec<Setting> = values.into_iter().collect();
    values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    values.dedup();
    values
}
