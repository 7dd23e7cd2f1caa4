//! `ensemble replay`.

use super::console;
use crate::measure::kinetics::{Kinetics, Record};
use crate::report::kinetics::replay;
use crate::report::{Place, existing, replay_files};
use crate::scan::keys::{self, Domain, Key, Setting};
use crate::scan::{BadInput, Case, ChosenThresholds, MeasureKind, Scan};
use crate::schedule::unit::{Recorded, Sample};
use crate::schedule::{Folder, read_ledger};
use crate::sort::OrderBy;
use crate::stats::Observation;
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
    /// Choose by any other key, as walls.h_w3=0.8; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    at: Vec<(Key, Setting)>,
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

fn key_and_value(text: &str) -> Result<(Key, Setting), String> {
    let (path, value) = text.split_once('=').ok_or("write KEY=VALUE, such as walls.h_w3=0.8")?;
    let key = keys::named(&path.trim().to_lowercase()).ok_or_else(|| {
        let paths: Vec<String> = keys::all(&Case::DEFAULT.setup).map(Key::path).collect();
        format!(
            "the keys are temperature, {} and those of features, such as substrate.0.width",
            paths.join(", ")
        )
    })?;
    let value = value.trim().to_lowercase();
    let setting = match (key.default(), key.domain()) {
        (Some(Setting::Word(word)), _) if word == value => Some(Setting::Word(word)),
        (_, Domain::Words(_) | Domain::Maps(_)) => key.setting_from(&value.as_str().into()),
        _ => value.parse().ok().map(Setting::Number),
    };
    Ok((
        key,
        setting.ok_or(format!("{path} cannot be {value:?}; `ensemble status` lists the points"))?,
    ))
}

struct Candidate<'a> {
    case: &'a Case,
    unit: &'a Recorded<Record>,
    tau_n: Observation,
}

/// The replica that the flags ask for.
fn choose<'a>(
    arguments: &Arguments,
    scan: &Scan,
    samples: &'a [Sample<Record>],
) -> Result<Candidate<'a>, BadInput> {
    let flags =
        [(keys::T, arguments.t), (keys::B, arguments.b.map(f64::from)), (keys::H_B, arguments.h_b)];
    let flags = flags.into_iter().filter_map(|(key, value)| Some((key, Setting::Number(value?))));
    let wanted: Vec<_> = flags.chain(arguments.at.iter().copied()).collect();
    let mut all = Vec::new();
    for sample @ Sample { case, .. } in samples {
        if wanted.iter().all(|&(key, value)| key.of(&case.setup) == Some(value)) {
            let (_, indices) = sample.indices(ChosenThresholds::default());
            all.extend(sample.finished.iter().map(|unit| Candidate {
                case,
                unit,
                tau_n: unit.record.times(indices).tau_n,
            }));
        }
    }
    if let Choice::Number(index) = arguments.replica {
        all.retain(|candidate| candidate.unit.index == index);
        if all.len() > 1 {
            let further = scan.axes.further().map(|key| format!(", --at {}=VALUE", key.path()));
            return Err(BadInput(format!(
                "several points have a replica {index}; choose one with --h-b{}, --b or --t",
                further.collect::<String>()
            )));
        }
    }
    if all.is_empty() {
        return Err(BadInput(
            "no finished replica matches; `ensemble status` lists the points and how many each has"
                .into(),
        ));
    }
    all.order_by(|a, b| a.tau_n.time().total_cmp(&b.tau_n.time()));
    let position = match arguments.replica {
        // One that nucleated has more to show than one that was censored.
        Choice::Slowest => {
            all.iter().rposition(|candidate| candidate.tau_n.is_event()).unwrap_or(all.len() - 1)
        }
        Choice::Median => all.len() / 2,
        Choice::Fastest | Choice::Number(_) => 0,
    };
    Ok(all.swap_remove(position))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = Folder::at(&arguments.folder);
    let scan = folder.scan()?;
    if scan.measure() != MeasureKind::Kinetics {
        bail!(BadInput(format!(
            "this is a {} scan, and only kinetics records single replicas; run the point with \"measure\": \"kinetics\"",
            scan.measure().name()
        )));
    }
    let ledger = read_ledger::<Kinetics>(&folder, &scan)?;
    existing::require_journal::<Kinetics>(&folder, &scan, &ledger.tally)?;
    if let Some(out) = &arguments.out {
        replay_files::admit(&Folder::at(out), &scan)?;
    }
    let Candidate { case, unit, tau_n } = choose(arguments, &scan, &ledger.samples)?;
    let outcome = if tau_n.is_event() { "nucleated after" } else { "had not nucleated after" };
    console::note(&format!(
        "Replaying replica {} at {}, which {outcome} {:.0} MCS.",
        unit.index,
        Place::point(case).text(&scan.axes),
        tau_n.time()
    ));
    let releases = ledger
        .origins
        .iter()
        .filter(|(origin, _)| origin.stream_version == unit.stream_version)
        .map(|(origin, _)| origin.release.as_str());
    let drawing = replay::draw(&scan.axes, case, unit, &releases.collect::<Vec<_>>().join(" or "))?;
    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| replay_files::default_place(&folder, &scan, case, unit.index));
    let written = replay_files::write(&out, &drawing, &scan)?;
    let pictures: String = written
        .iter()
        .filter(|name| !name.ends_with(".csv"))
        .map(|name| format!("{}\n", out.join(name).display()))
        .collect();
    console::print("The replay matches the record, to the last bit.\n")?;
    console::print_verbatim(&pictures)
}
