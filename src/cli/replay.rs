//! `ensemble replay`.

use super::console;
use crate::measure::kinetics::{Kinetics, Ladder, Record};
use crate::measure::{Finished, Sample};
use crate::report::{existing, replay, replay_files, words};
use crate::scan::{BadInput, MeasureKind};
use crate::schedule::{Folder, Ledger};
use anyhow::{Result, bail};
use std::path::PathBuf;
use std::str::FromStr;

#[derive(clap::Args)]
pub struct Arguments {
    /// The results folder of a kinetics scan
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A replica's number, or slowest, median or fastest to nucleate
    #[arg(long, default_value = "slowest")]
    replica: Choice,
    /// Choose among the points with this t
    #[arg(long)]
    t: Option<f64>,
    /// Choose among the points with this b
    #[arg(long)]
    b: Option<u32>,
    /// Choose among the points with this field
    #[arg(long)]
    h_b: Option<f64>,
    /// Where to draw [default: DIR/replay/<point>_r<replica>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy)]
enum Choice {
    Slowest,
    Median,
    Fastest,
    Number(u32),
}

impl FromStr for Choice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "slowest" => Ok(Self::Slowest),
            "median" => Ok(Self::Median),
            "fastest" => Ok(Self::Fastest),
            _ => text
                .parse()
                .map(Self::Number)
                .map_err(|_| "use a number, slowest, median or fastest"),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = Folder::at(&arguments.folder);
    let scan = folder.scan()?;
    if scan.physics.measure != MeasureKind::Kinetics {
        bail!(BadInput(format!(
            "this is a {} scan, and only kinetics records single replicas; run the point with \"measure\": \"kinetics\"",
            scan.physics.measure.name()
        )));
    }
    let ledger = Ledger::read::<Kinetics>(&folder, &scan)?;
    existing::require_journal::<Kinetics>(&folder, &scan, &ledger.tally)?;
    if let Some(out) = &arguments.out {
        replay_files::admit(&Folder::at(out), &scan)?;
    }
    let rungs = Ladder::new(scan.physics.thresholds).rungs(scan.physics.thresholds);
    let is_wanted = |Sample { point, .. }: &&Sample<Record>| {
        arguments.t.is_none_or(|t| t == point.t)
            && arguments.b.is_none_or(|b| b == point.b)
            && arguments.h_b.is_none_or(|h_b| h_b == point.h_b)
    };
    let tau_n = |unit: &Finished<Record>| unit.record.times(rungs).tau_n;
    let mut units: Vec<_> = ledger
        .samples
        .iter()
        .filter(is_wanted)
        .flat_map(|sample| sample.finished.iter().map(|unit| (sample.point, unit)))
        .collect();
    units.sort_by(|a, b| tau_n(a.1).time().total_cmp(&tau_n(b.1).time()));
    let chosen = match arguments.replica {
        // One that nucleated has more to show than one that was censored.
        Choice::Slowest => units.iter().rfind(|(_, unit)| tau_n(unit).is_event()).or(units.last()),
        Choice::Median => units.get(units.len() / 2),
        Choice::Fastest => units.first(),
        Choice::Number(index) => {
            match units.iter().filter(|(_, unit)| unit.index == index).collect::<Vec<_>>()[..] {
                [_, _, ..] => bail!(BadInput(format!(
                    "several points have a replica {index}; choose one with --h-b, --b or --t"
                ))),
                ref found => found.first().copied(),
            }
        }
    };
    let &(point, unit) = chosen.ok_or_else(|| {
        BadInput(
            "no finished replica matches; `ensemble status` lists the points and how many each has"
                .into(),
        )
    })?;

    let outcome =
        if tau_n(unit).is_event() { "nucleated after" } else { "had not nucleated after" };
    console::note(&format!(
        "Replaying replica {} at {}, which {outcome} {:.0} MCS.",
        unit.index,
        words::point(point),
        tau_n(unit).time()
    ));
    let releases = ledger
        .origins
        .keys()
        .filter(|origin| origin.stream_version == unit.stream_version)
        .map(|origin| origin.release.as_str());
    let figures =
        replay::figures(&scan.physics, point, unit, &releases.collect::<Vec<_>>().join(" or "))?;
    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| replay_files::default_place(&folder, point, unit.index));
    let written = replay_files::write(&out, &figures, &scan)?;
    let pictures: String = written
        .iter()
        .filter(|name| name.ends_with(".svg"))
        .map(|name| format!("{}\n", out.join(name).display()))
        .collect();
    console::print("The replay matches the record, to the last bit.\n")?;
    console::print_verbatim(&pictures)
}
