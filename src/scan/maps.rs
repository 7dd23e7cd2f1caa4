//! The `.npy` files that a scan names, and the copies that a results folder keeps of them.

use super::keys::{MAX_FIELD, MAX_SITES, MapOf};
use crate::lattice::model::{Lattice, Map, MapId, MapValues, Site};
use crate::npy;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::Arc;

/// In a results folder.
const COPIES: &str = "maps";
const LONGEST_NAME: usize = 40;

/// Each content once, under the first name that it was given, in the order of the scan file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Maps(Vec<Arc<Map>>);

impl Maps {
    pub fn all(&self) -> &[Arc<Map>] {
        &self.0
    }

    /// The error continues a sentence whose subject is the file.
    pub fn load(&mut self, path: &Path, of: MapOf) -> Result<MapId, String> {
        let (lattice, values) = read(path, of)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_in_copies = path.parent().is_some_and(|folder| folder.ends_with(COPIES));
        let copied = stem.split_once('-').filter(|(digits, _)| is_in_copies && digits.len() == 16);
        let copied = copied.and_then(|(digits, name)| Some((MapId::from_digits(digits)?, name)));
        let map = Map::new(plain_name(copied.map_or(&stem, |(_, name)| name)), lattice, values);
        let id = map.id;
        if copied.is_some_and(|(named, _)| named != id) {
            return Err("is no longer the map that its name stands for; restore it, or give the changed map another name".into());
        }
        if self.0.iter().all(|known| known.id != id) {
            self.0.push(Arc::new(map));
        }
        Ok(id)
    }

    /// What people call each map. Those that share a name are numbered from 1.
    pub fn names(&self) -> Vec<(MapId, String)> {
        let name = |(place, map): (usize, &Arc<Map>)| {
            let namesakes =
                |maps: &[Arc<Map>]| maps.iter().filter(|own| own.name == map.name).count();
            match namesakes(&self.0) {
                1 => (map.id, map.name.clone()),
                _ => (map.id, format!("{} ({})", map.name, namesakes(&self.0[..=place]))),
            }
        };
        self.0.iter().enumerate().map(name).collect()
    }

    /// The path of a map's copy in a results folder.
    pub fn copy_of(&self, id: MapId) -> Option<String> {
        self.0.iter().find(|map| map.id == id).map(|map| copy_path(map))
    }

    /// Each copy's path and bytes.
    pub fn copies(&self) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.0.iter().map(|map| {
            let shape = map.lattice.array_shape();
            let bytes = match &map.values {
                MapValues::Sites(sites) => npy::bytes(&shape, sites.iter().map(|&site| site as i8)),
                MapValues::Fields(fields) => npy::bytes(&shape, fields.iter().copied()),
            };
            (copy_path(map), bytes)
        })
    }
}

fn copy_path(map: &Map) -> String {
    format!("{COPIES}/{}-{}.npy", map.id, map.name)
}

/// Safe in a path, a page and a terminal.
fn plain_name(stem: &str) -> String {
    let plain =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '.' { letter } else { '-' };
    stem.chars().take(LONGEST_NAME).map(plain).collect()
}

fn read(path: &Path, of: MapOf) -> Result<(Lattice, MapValues), String> {
    let file = File::open(path).map_err(|error| {
        format!("cannot be read: {error}; give its path relative to the scan file")
    })?;
    let array = npy::NpyReader::new(BufReader::new(file)).map_err(|error| error.to_string())?;
    let (shape, is_boolean) = (array.shape().to_vec(), array.is_boolean());
    let sites = shape.iter().try_fold(1u64, |product, &side| product.checked_mul(side));
    let lattice = match (&shape[..], sites.is_some_and(|sites| sites <= MAX_SITES.into())) {
        (_, false) => {
            return Err(format!(
                "has the shape {shape:?}, over the limit of {MAX_SITES} sites; use a smaller lattice"
            ));
        }
        (&[height @ 1..=u64::MAX, width @ 1..=u64::MAX], _) => {
            Lattice::square(width as u32, height as u32)
        }
        (&[depth @ 2..=u64::MAX, height @ 1..=u64::MAX, width @ 1..=u64::MAX], _) => {
            Lattice { width: width as u32, height: height as u32, depth: depth as u32 }
        }
        _ => {
            return Err(format!(
                "has the shape {shape:?}; save an array over the lattice, [y, x] or [z, y, x]"
            ));
        }
    };
    let mut values = array.values().map_err(|error| error.to_string())?;
    let refusal = |index: usize, value: f64, remedy: &str| {
        let site = lattice.sites_in_array_order().nth(index).unwrap_or_default();
        let [x, y, z] = lattice.position(site);
        let at = &[z, y, x][3 - shape.len()..];
        format!("holds {value:?} at {at:?}; {remedy}")
    };
    if of == MapOf::Fields {
        if let Some(index) =
            values.iter().position(|field| !(-MAX_FIELD..=MAX_FIELD).contains(field))
        {
            return Err(refusal(
                index,
                values[index],
                &format!("use fields from -{MAX_FIELD} to {MAX_FIELD}"),
            ));
        }
        // −0 would make another map of the same fields.
        values.iter_mut().for_each(|field| *field += 0.0);
        return Ok((lattice, MapValues::Fields(values)));
    }
    let site = |(index, value): (usize, f64)| {
        let number = if is_boolean { 2.0 * value } else { value };
        let site = Site::ALL.into_iter().find(|&site| f64::from(site as i8) == number);
        site.ok_or_else(|| {
            refusal(
                index,
                value,
                "use 2 for a free site, 0 for an absent one, and 1 or -1 for a fixed spin",
            )
        })
    };
    Ok((
        lattice,
        MapValues::Sites(values.into_iter().enumerate().map(site).collect::<Result<_, _>>()?),
    ))
}
