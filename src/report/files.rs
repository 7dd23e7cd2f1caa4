//! A report's files.

use super::existing::{self, PAGE, SUMMARY};
use super::table::{Table, row};
use super::words::counted;
use super::{Place, Report, Reportable, Warnings, methods, page};
use crate::chart::{Figure, plain};
use crate::engine::STREAM_VERSION;
use crate::scan::{MeasureKind, Scan, Thresholds};
use crate::schedule::{Batch, FORMAT_VERSION, Ledger, Origin, RELEASE, Spoilt, checksum_of};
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
            units_done: ledger.tally.units_done(),
            units: scan.units(),
            thresholds,
        };
        let mut report = M::report(scan, &ledger.samples, thresholds);
        report.estimates.iter().for_each(|table| report.warnings.explain(table));
        report.figures.retain(Figure::has_data);
        report.method = methods::paragraph(scan, &provenance, &report.method);
        if let Some(thresholds) = chosen_thresholds(scan, &provenance) {
            report.name_thresholds(thresholds);
        }
        warn_of_journal(scan, ledger, &mut report.warnings);
        (report, provenance)
    }

    fn name_thresholds(&mut self, thresholds: Thresholds) {
        for table in self.estimates.iter_mut().chain(&mut self.data) {
            append_thresholds(table, thresholds);
        }
        let Thresholds { nucleation, growth } = thresholds;
        for table in &mut self.display {
            table.name += &format!(" (thresholds ρ = {nucleation} and {growth})");
        }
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

    /// Every file but the page and the summary, by its path in the folder.
    pub fn file_names(&self) -> Vec<String> {
        let tables = self.estimates.iter().chain(&self.data);
        (self.figures.iter().flat_map(|figure| figure_files(&figure.name)))
            .chain(tables.map(csv_file))
            .chain(self.files.iter().map(|(name, _)| name.clone()))
            .collect()
    }

    /// Replaces the folder's last report with this one. If a file cannot be written, none changes.
    pub fn write(&self, folder: &Path, scan: &Scan, provenance: &Provenance) -> Result<()> {
        let mut batch = Batch::default();
        for figure in &self.figures {
            let thresholds = chosen_thresholds(scan, provenance);
            add_figure(&mut batch, folder, figure, &scan.name, thresholds)?;
        }
        for table in self.estimates.iter().chain(&self.data) {
            batch.add(&folder.join(csv_file(table)), &table.csv()?)?;
        }
        for (name, bytes) in &self.files {
            batch.add(&folder.join(name), bytes)?;
        }
        let warnings = self.all_warnings(scan, provenance);
        batch
            .add(&folder.join(PAGE), page::report(self, scan, provenance, &warnings).as_bytes())?;
        let summary = self.summary(scan, provenance, &warnings);
        batch.add(&folder.join(SUMMARY), format!("{summary:#}\n").as_bytes())?;
        existing::remove_all_but(folder, &self.file_names())?;
        batch.commit()
    }

    fn summary(&self, scan: &Scan, provenance: &Provenance, warnings: &[String]) -> Value {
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
            "files": self.file_names(),
        });
        for table in &self.estimates {
            summary[&table.name] = table.json();
        }
        summary["physics"] = checksum_of(&scan.physics).into();
        summary
    }
}

/// Only a `kinetics` folder can be reported at other thresholds than those of its `scan.json`, so its
/// results must say which they are for.
fn chosen_thresholds(scan: &Scan, provenance: &Provenance) -> Option<Thresholds> {
    (scan.physics.measure == MeasureKind::Kinetics).then_some(provenance.thresholds)
}

fn append_thresholds(table: &mut Table, thresholds: Thresholds) {
    table.append_setting("nucleation_threshold", thresholds.nucleation);
    table.append_setting("growth_threshold", thresholds.growth);
}

fn warn_of_journal<R>(scan: &Scan, ledger: &Ledger<R>, warnings: &mut Warnings) {
    spoilt_warnings(scan, &ledger.spoilt).into_iter().for_each(|text| warnings.add(text));
    for (origin, count) in &ledger.origins {
        if origin.stream_version != STREAM_VERSION {
            warnings.add(format!(
                "{count} of the records come from release {} (stream version {}). No known fault touches them, so they are used; this release may draw other numbers for the same seed.",
                origin.release, origin.stream_version
            ));
        }
    }
    let beyond_scan = ledger.tally.beyond_scan();
    if beyond_scan > 0 {
        warnings.add(format!(
            "The journal also keeps {} that this scan does not ask for. To see them, run a scan that includes them.",
            counted(beyond_scan, "record")
        ));
    }
}

pub fn spoilt_warnings(scan: &Scan, spoilt: &[Spoilt]) -> Vec<String> {
    let mut warnings = Warnings::default();
    let has_fields = scan.physics.measure != MeasureKind::Limit;
    let place = if has_fields { Place::point } else { Place::system };
    for records in spoilt {
        let text = format!(
            "Left out: {} from release {}, spoilt by a fault that has since been corrected: {}. Run the scan again into this folder, which redoes just those units.",
            counted(records.total(), "record"),
            records.origin.release,
            records.cause.trim_end_matches('.')
        );
        for &(point, _) in &records.counts {
            warnings.add_at(place(point), &text);
        }
    }
    warnings.sentences()
}

fn csv_file(table: &Table) -> String {
    format!("{}.csv", table.name)
}

/// The paths of a figure's picture and of its numbers.
pub(super) fn figure_files(name: &str) -> [String; 2] {
    ["svg", "csv"].map(|extension| format!("figures/{name}.{extension}"))
}

fn add_figure(
    batch: &mut Batch,
    folder: &Path,
    figure: &Figure,
    owner: &str,
    thresholds: Option<Thresholds>,
) -> Result<()> {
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
    if let Some(thresholds) = thresholds {
        append_thresholds(&mut numbers, thresholds);
    }
    let [svg, csv] = figure_files(&figure.name).map(|name| folder.join(name));
    batch.add(&svg, figure.svg(owner).into_string().as_bytes())?;
    batch.add(&csv, &numbers.csv()?)
}

/// Writes each figure and its numbers under `figures/`, and returns the files' paths in the folder.
pub fn write_figures(folder: &Path, figures: &[Figure], owner: &str) -> Result<Vec<String>> {
    let mut batch = Batch::default();
    figures.iter().try_for_each(|figure| add_figure(&mut batch, folder, figure, owner, None))?;
    batch.commit()?;
    Ok(figures.iter().flat_map(|figure| figure_files(&figure.name)).collect())
}
