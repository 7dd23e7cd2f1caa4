//! `ensemble report`.

use super::{console, signals};
use crate::measure::with_measure;
use crate::report::Remark;
use crate::report::words::TABLE_LEGEND;
use crate::report::{Reportable, existing, replay};
use crate::scan::{ChosenThresholds, Scan};
use crate::schedule::{Folder, Keep, Merge, Reader, default_threads};
use crate::study::{Results, damage_warnings};
use anyhow::Result;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// First copy the records of these folders into DIR
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,
    /// Take nucleation at this density, which must be a recorded one
    #[arg(long, value_name = "DENSITY")]
    nucleation: Option<f64>,
    /// Take the end of growth at this density, which must be a recorded one
    #[arg(long, value_name = "DENSITY")]
    growth: Option<f64>,
    /// Write the results here instead, and leave those in DIR as they are
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = Folder::at(&arguments.folder);
    let scan = folder.scan()?;
    with_measure!(scan, rebuild(arguments, &scan, &folder))
}

/// Everything that can refuse comes before anything that writes.
fn rebuild<M: Reportable>(arguments: &Arguments, scan: &Scan, folder: &Folder) -> Result<()> {
    let chosen = ChosenThresholds { nucleation: arguments.nucleation, growth: arguments.growth };
    M::admit_thresholds(scan, chosen)?;
    let merge = Merge::plan(folder, scan, &arguments.merge)?;
    let mut reader = Reader::<M>::open(folder, scan, Keep::Records)?;
    reader.read_files(&merge.new_records())?;
    let ledger = reader.into_ledger()?;
    existing::require_journal::<M>(folder, scan, &ledger.tally)?;
    let results = Results::new::<M>(scan, &ledger, chosen, default_threads())?;
    let elsewhere = arguments.out.as_ref().map(Folder::at).filter(|out| !out.is(folder));
    if let Some(out) = &elsewhere {
        existing::admit_export::<M>(out, scan, &ledger.tally, &results.report)?;
    }
    if !ledger.tally.is_complete() {
        damage_warnings(&ledger.tally).iter().for_each(|warning| console::warn(warning));
    }

    // What is left is brief, and a signal must not leave half of one report beside half of another.
    signals::listen()?;
    if !arguments.merge.is_empty() {
        ledger.tally.old_settings.keep_in(folder)?;
        merge.copy()?;
    }
    if elsewhere.is_none() {
        replay::files::withdraw(folder, scan, &ledger.tally)?;
    }
    let out = &elsewhere.as_ref().unwrap_or(folder).path;
    results.write(out)?;
    print(&results, out)
}

/// The tables and the warnings of results that have been written to `out`.
pub fn print(results: &Results, out: &Path) -> Result<()> {
    let report = &results.report;
    let notice =
        report.provenance.provisional().map_or(String::new(), |notice| format!("\n{notice}\n"));
    let tables: String = report.display.iter().map(|table| format!("\n{}", table.text())).collect();
    console::print(&format!("{notice}{tables}\n{TABLE_LEGEND}\n\n"))?;
    for Remark { severity, text } in report.remarks(&results.scan) {
        console::note(&format!("{}: {text}", severity.name()));
    }
    console::note(&format!(
        "Wrote {}, with the CSV files and figures beside it.",
        out.join("report.html").display()
    ));
    Ok(())
}
