//! What tables and figures call a feature of the substrate.

use super::keys::Key;
use crate::lattice::model::{Feature, Site};

/// The feature's name, or else what it is. Its place in the list is added if another would be called the same.
pub fn feature_title(
    features: &[Feature],
    varying: &[Key],
    names: &[Option<String>],
    index: usize,
) -> String {
    let kind = |index: usize| {
        let changes_kind = |key: &Key| key.feature() == Some(index) && key.leaf() == "site";
        if varying.iter().any(changes_kind) { "region" } else { kind_of(&features[index]) }
    };
    let title = |index: usize| {
        names[index].as_deref().map_or_else(|| format!("the {}", kind(index)), as_text)
    };
    let own = title(index);
    if (0..names.len()).any(|other| other != index && title(other) == own) {
        format!("{own} (feature {index})")
    } else {
        own
    }
}

/// Labels and pages set whatever stands in double quotes as it is. A name of plain words needs none.
fn as_text(name: &str) -> String {
    let is_word = |word: &str| {
        word.starts_with(char::is_alphabetic)
            && word.chars().all(|own| own.is_alphanumeric() || own == '-')
    };
    let is_number = |word: &str| !word.is_empty() && word.chars().all(|own| own.is_ascii_digit());
    if name.split(' ').all(|word| is_word(word) || is_number(word)) {
        name.into()
    } else {
        format!("\"{}\"", name.replace('"', "”"))
    }
}

fn kind_of(feature: &Feature) -> &'static str {
    match feature.site {
        _ if feature.sites_map.or(feature.fields_map).is_some() => "map",
        Some(Site::Absent) if feature.share < 1.0 => "vacancies",
        Some(Site::Absent) => "solid",
        Some(Site::Free) => "pore",
        Some(Site::Up) => "fixed up spins",
        Some(Site::Down) => "fixed down spins",
        None => "field patch",
    }
}
