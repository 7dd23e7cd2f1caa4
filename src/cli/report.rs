//! `ensemble report`.

use super::console;
use super::options::limit_threads;
use crate::measure::kinetics::Ladder;
use crate::report::words::counted;
use crate::report::{Provenance, Report, Reportable, existing, replay_files};
use crate::scan::{BadInput, MeasureKind, Scan, Thresholds};
use crate::schedule::{Folder, Keep, Merge, Reader, StopRequest, Tally, default_threads};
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
    /// Take nucleation at this rung of the ladder of densities
    #[arg(long, value_name = "DENSITY")]
    nucleation: Option<f64>,
    /// Take the end of growth at this rung
    #[arg(long, value_name = "DENSITY")]
    growth: Option<f64>,
    /// Write the results here instead, and leave those in DIR as they are
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    limit_threads(default_threads());
    let folder = Folder::at(&arguments.folder);
    let scan = folder.scan()?;
    let thresholds = thresholds(&scan, arguments)?;
    with_measure!(scan, rebuild(arguments, &scan, &folder, thresholds))
}

fn thresholds(scan: &Scan, arguments: &Arguments) -> Result<Thresholds, BadInput> {
    let own = scan.physics.thresholds;
    let ladder = Ladder::new(own).densities;
    for (flag, density) in [("--nucleation", arguments.nucleation), ("--growth", arguments.growth)]
    {
        if density.is_some() && scan.physics.measure != MeasureKind::Kinetics {
            return Err(BadInput(format!(
                "{flag} needs the ladder of a kinetics scan, and this is a {} scan; leave it out",
                scan.physics.measure.name()
            )));
        }
        if let Some(density) = density.filter(|density| !ladder.contains(density)) {
            return Err(BadInput(format!(
                "{flag} {density} was not recorded; choose a rung of this scan's ladder: {ladder:?}"
            )));
        }
    }
    let (nucleation, growth) =
        (arguments.nucleation.unwrap_or(own.nucleation), arguments.growth.unwrap_or(own.growth));
    if nucleation > growth {
        return Err(BadInput(format!(
            "--nucleation ({nucleation}) is above --growth ({growth}); nucleation comes first, so lower it or raise growth"
        )));
    }
    Ok(Thresholds { nucleation, growth })
}

/// Everything that can refuse comes before anything that writes.
fn rebuild<M: Reportable>(
    arguments: &Arguments,
    scan: &Scan,
    folder: &Folder,
    thresholds: Thresholds,
) -> Result<()> {
    let merge = Merge::plan(folder, &scan.physics, &arguments.merge)?;
    let mut reader = Reader::<M>::open(folder, scan, Keep::Records)?;
    merge.new_records().try_for_each(|path| reader.read_file(path))?;
    let ledger = reader.into_ledger()?;
    existing::require_journal::<M>(folder, scan, &ledger.tally)?;
    let results = Report::new::<M>(scan, &ledger, thresholds);
    let elsewhere = arguments.out.as_ref().map(Folder::at).filter(|out| !out.is(folder));
    if let Some(out) = &elsewhere {
        existing::admit_export::<M>(out, scan, &ledger.tally, &results)?;
    }
    if !ledger.tally.is_complete() {
        warn_of_damage(&ledger.tally);
    }

    // What is left is brief, and a signal must not leave half of one report beside half of another.
    StopRequest::listen(None)?;
    merge.copy()?;
    if elsewhere.is_none() {
        replay_files::withdraw(folder, scan, &ledger.tally)?;
    }
    publish(scan, &results, &elsewhere.as_ref().unwrap_or(folder).path)
}

pub fn warn_of_damage(tally: &Tally) {
    for (path, count) in tally.damage() {
        console::warn(&format!(
            "{} has {}; every intact record in it is kept.",
            path.display(),
            counted(count as u64, "damaged line")
        ));
    }
}

/// Writes every result, and prints the tables and the warnings.
pub fn publish(scan: &Scan, (report, provenance): &(Report, Provenance), out: &Path) -> Result<()> {
    report.write(out, scan, provenance)?;
    let notice = provenance.provisional().map_or(String::new(), |notice| format!("\n{notice}\n"));
    let tables: String = report.display.iter().map(|table| format!("\n{}", table.text())).collect();
    console::print(&format!(
        "{notice}{tables}\nTimes are in MCS, and ± is the reach of a 95% interval.\n\n"
    ))?;
    report.all_warnings(scan, provenance).iter().for_each(|warning| console::warn(warning));
    console::note(&format!(
        "Wrote {}, with the CSV files and figures beside it.",
        out.join("report.html").display()
    ));
    Ok(())
}
