//! The scan file: its keys, its checks, and the points that it asks for.

mod check;
mod examples;
mod file;
mod read;
mod schema;
mod syntax;
#[cfg(test)]
mod tests;

pub use examples::EXAMPLES;
pub use file::{FieldRange, MeasureKind, Thresholds};
pub use schema::schema;

use crate::engine::EngineKind;
use crate::model::{Dynamics, Lattice, Model, Point, WallFields};
use file::ScanFile;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// Input that the user must correct. The text gives the cause and the remedy; the exit status is 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

/// Everything that a record depends on besides its point and index. One folder holds one of these.
///
/// The journal names it by a checksum of its JSON, so a new field must be skipped at its default.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Physics {
    pub measure: MeasureKind,
    pub seed: u64,
    pub engine: EngineKind,
    pub lattice: Lattice,
    pub walls: Option<WallFields>,
    pub dynamics: Dynamics,
    pub equilibration_mcs: f64,
    pub observation_mcs: f64,
    pub thresholds: Thresholds,
    pub settling_mcs: Option<f64>,
}

impl Physics {
    pub fn model(&self, point: Point) -> Model {
        Model {
            lattice: self.lattice,
            walls: self.walls,
            dynamics: self.dynamics,
            t: point.t,
            b: point.b,
        }
    }

    /// Each key that differs, as `"seed" is 1 there and 2 here`.
    pub fn differences_from(&self, there: &Self) -> Vec<String> {
        fn compare(
            key: &str,
            there: &serde_json::Value,
            here: &serde_json::Value,
            found: &mut Vec<String>,
        ) {
            if let (Some(there), Some(here)) = (there.as_object(), here.as_object()) {
                for (inner, value) in there {
                    compare(
                        format!("{key}.{inner}").trim_start_matches('.'),
                        value,
                        &here[inner],
                        found,
                    );
                }
            } else if there != here {
                let absent = if key == "walls" { "\"periodic\"" } else { "not set" };
                let [there, here] = [there, here]
                    .map(|value| if value.is_null() { absent.into() } else { value.to_string() });
                found.push(format!("\"{key}\" is {there} there and {here} here"));
            }
        }
        let mut found = Vec::new();
        compare("", &serde_json::json!(there), &serde_json::json!(self), &mut found);
        found
    }
}

/// A scan that has passed every check.
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub name: String,
    pub physics: Physics,
    /// Sorted by t, b and H_b, each once. A `limit` scan's have H_b = 0.
    pub points: Vec<Point>,
    pub replicas: u32,
    pub fit_h_b: Option<FieldRange>,
    file: ScanFile,
}

impl Scan {
    pub fn load(path: &Path) -> Result<Self, BadInput> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let scan = syntax::read_text(path).and_then(|text| Self::parse(&text, &stem));
        scan.map_err(|BadInput(message)| BadInput(format!("{}: {message}", path.display())))
    }

    pub fn parse(text: &str, default_name: &str) -> Result<Self, BadInput> {
        let root = syntax::parse(text)?;
        check::check(read::scan_file(&root)?, &root, default_name)
    }

    pub fn with_engine(mut self, engine: Option<EngineKind>) -> Self {
        self.physics.engine = engine.unwrap_or(self.physics.engine);
        self.file.engine = self.physics.engine;
        self
    }

    /// The scan file with every default filled in. It parses back to this scan.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self.file))
    }

    pub fn units(&self) -> u64 {
        self.points.len() as u64 * u64::from(self.replicas)
    }
}
