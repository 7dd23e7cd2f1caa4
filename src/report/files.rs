//! A report's files.

use super::table::{Table, row};
use super::{Report, Reportable, Warnings, methods, page};
use crate::chart::{Figure, plain};
use crate::engine::STREAM_VERSION;
use crate::scan::{Scan, Thresholds};
use crate::schedule::{FORMAT_VERSION, Ledger, Origin, RELEASE, write_atomically};
use anyhow::Result;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;

/// Where a report's records came from, and how complete they are.
pub struct Provenance {
    pub origins: BTreeMap<Origin, u64>,
    pub units_done: u64,
    pub units: u64,
    pub thresholds: Thresholds,
}

impl Provenance {
    /// The notice for an unfinished scan.
    pub fn provisional(&self) -> Option<String> {
        (self.units_done < self.units).then(|| format!("This scan is unfinished: {} of {} units are done, and every result is provisional.", self.units_done, self.units))
    }
}

impl Report {
    pub fn new<M: Reportable>(
        scan: &Scan,
        ledger: &Ledger<M::Record>,
        thresholds: Thresholds,
    ) -> (Self, Provenance) {
        let provenance = Provenance {
            origins: ledger.origins.clone(),
            units_done: ledger.units_done(),
            units: scan.units(),
            thresholds,
        };
        let mut report = M::report(scan, &ledger.samples, thresholds);
        report.estimates.iter().for_each(|table| report.warnings.explain(table));
        report.figures.retain(Figure::has_data);
        report.method = methods::paragraph(scan, &provenance, &report.method);
        for (origin, count) in
            ledger.origins.iter().filter(|(origin, _)| origin.stream_version != STREAM_VERSION)
        {
            report.warnings.add(format!(
                "{count} of the records come from release {} (stream version {}). They are as valid as the rest, but only that release can replay them.",
                origin.release, origin.stream_version
            ));
        }
        if ledger.beyond_scan > 0 {
            report.warnings.add(format!("The journal also keeps {} records that this scan does not ask for. To see them, run a scan that includes them.", ledger.beyond_scan));
        }
        (report, provenance)
    }

    /// Every warning, the gravest first.
    pub fn all_warnings(&self, scan: &Scan, provenance: &Provenance) -> Vec<String> {
        [
            provenance.provisional().into_iter().collect(),
            Warnings::of_settings(scan, provenance.thresholds).sentences(),
            self.warnings.sentences(),
        ]
        .concat()
    }

    pub fn write(&self, folder: &Path, scan: &Scan, provenance: &Provenance) -> Result<()> {
        let mut written = write_figures(folder, &self.figures, &scan.name)?;
        for table in self.estimates.iter().chain(&self.data) {
            let name = format!("{}.csv", table.name);
            write_atomically(&folder.join(&name), &table.csv()?)?;
            written.push(name);
        }
        for (name, bytes) in &self.files {
            write_atomically(&folder.join(name), bytes)?;
            written.push(name.clone());
        }
        let warnings = self.all_warnings(scan, provenance);
        write_atomically(
            &folder.join("report.html"),
            page::report(self, scan, provenance, &warnings).as_bytes(),
        )?;
        remove_outdated_figures(folder, &written);

        let origins = provenance.origins.iter().map(|(origin, count)| json!({"release": origin.release, "stream_version": origin.stream_version, "units": count}));
        let mut summary = json!({
            "name": scan.name,
            "measure": scan.physics.measure,
            "version": RELEASE,
            "format_version": FORMAT_VERSION,
            "engine": scan.physics.engine,
            "seed": scan.physics.seed,
            "thresholds": provenance.thresholds,
            "provisional": provenance.provisional().is_some(),
            "units": provenance.units,
            "units_done": provenance.units_done,
            "origins": origins.collect::<Value>(),
            "answer": self.answer,
            "warnings": warnings,
            "methods": self.method,
            "files": written,
        });
        for table in &self.estimates {
            summary[&table.name] = table.json();
        }
        write_atomically(&folder.join("summary.json"), format!("{summary:#}\n").as_bytes())
    }
}

/// Removes the figures of the last report that this one does not draw, and no file of the user's.
fn remove_outdated_figures(folder: &Path, written: &[String]) {
    let last: Value = std::fs::read(folder.join("summary.json"))
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default();
    for name in last["files"].as_array().into_iter().flatten().filter_map(Value::as_str) {
        let is_figure = Path::new(name).parent() == Some(Path::new("figures"));
        if is_figure && !written.iter().any(|kept| kept == name) {
            // Another job's report may have removed it already.
            let _ = std::fs::remove_file(folder.join(name));
        }
    }
}

/// Writes each figure and its numbers under `figures/`, and returns the files' paths in the folder.
pub fn write_figures(folder: &Path, figures: &[Figure], owner: &str) -> Result<Vec<String>> {
    let mut written = Vec::new();
    for figure in figures {
        let mut numbers = Table::new(&figure.name, "series | path | x | y±");
        for series in &figure.series {
            for (path, datum) in series
                .paths
                .iter()
                .enumerate()
                .flat_map(|(k, path)| path.iter().map(move |datum| (k, datum)))
            {
                row!(numbers, plain(&series.label), path, datum.x, datum.y, datum.low, datum.high);
            }
        }
        for (extension, bytes) in
            [("svg", figure.svg(owner).into_string().into_bytes()), ("csv", numbers.csv()?)]
        {
            let name = format!("figures/{}.{extension}", figure.name);
            write_atomically(&folder.join(&name), &bytes)?;
            written.push(name);
        }
    }
    Ok(written)
}
