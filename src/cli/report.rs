//! `ensemble report`.

use super::console;
use super::options::limit_threads;
use crate::measure::kinetics::Ladder;
use crate::report::words::counted;
use crate::report::{Report, Reportable};
use crate::scan::{BadInput, MeasureKind, Scan, Thresholds};
use crate::schedule::{Folder, Ledger, default_threads};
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
    arguments.merge.iter().try_for_each(|other| folder.merge(&Folder::at(other)))?;
    with_measure!(
        scan,
        rebuild(&scan, &folder, thresholds, arguments.out.as_ref().unwrap_or(&folder.path))
    )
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

fn rebuild<M: Reportable>(
    scan: &Scan,
    folder: &Folder,
    thresholds: Thresholds,
    out: &Path,
) -> Result<()> {
    let ledger = Ledger::read(folder, scan)?;
    if ledger.units_done() < scan.units() {
        warn_of_damage(&ledger);
    }
    publish::<M>(scan, &ledger, thresholds, out)
}

pub fn warn_of_damage<R>(ledger: &Ledger<R>) {
    for (path, count) in &ledger.damage {
        console::warn(&format!(
            "{} has {}; every intact record in it is kept.",
            path.display(),
            counted(*count as u64, "damaged line")
        ));
    }
}

/// Writes every result, and prints the tables and the warnings.
pub fn publish<M: Reportable>(
    scan: &Scan,
    ledger: &Ledger<M::Record>,
    thresholds: Thresholds,
    out: &Path,
) -> Result<()> {
    let (report, provenance) = Report::new::<M>(scan, ledger, thresholds);
    report.write(out, scan, &provenance)?;
    let notice = provenance.provisional().map_or(String::new(), |notice| format!("\n{notice}\n"));
    let tables: String = report.display.iter().map(|table| format!("\n{}", table.text())).collect();
    console::print(&format!(
        "{notice}{tables}\nTimes are in MCS, and ± is the reach of a 95% interval.\n\n"
    ))?;
    report.all_warnings(scan, &provenance).iter().for_each(|warning| console::warn(warning));
    console::note(&format!(
        "Wrote {}, with the CSV files and figures beside it.",
        out.join("report.html").display()
    ));
    Ok(())
}
