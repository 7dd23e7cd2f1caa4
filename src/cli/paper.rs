//! `ensemble paper`.

use super::options::Resources;
use super::progress::Display;
use super::supervisor::Controls;
use super::{CommandEnd, console};
use crate::paper;
use crate::schedule::Stage;
use crate::study::{self, Study};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write; each scan gets a results folder under DIR/scans
    #[arg(long, value_name = "DIR", default_value = "results/reproduction")]
    out: PathBuf,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: Arguments) -> Result<CommandEnd> {
    let controls = Controls::new(arguments.resources.time_limit)?;
    let end = controls.supervise(None, move |controls| reproduce(&arguments, controls))?;
    Ok(end.unwrap_or(CommandEnd::Stopped))
}

fn reproduce(arguments: &Arguments, controls: &Controls) -> Result<CommandEnd> {
    let threads = arguments.resources.threads();
    let mut runs = Vec::new();
    for (scan, folder) in paper::scans(&arguments.out)? {
        let study = Study { scan };
        let mut display = Display::new(&study, threads);
        let outcome = study
            .runner(&folder.path)
            .threads(threads)
            .cancel_token(controls.token.clone())
            .activity(controls.activity.clone())
            .time_limit(controls.time_left())
            .on_event(move |event| display.show(event))
            .run();
        match outcome.map_err(|error| error.0)? {
            study::Outcome::Finished(results) => {
                runs.push(paper::FinishedScan { folder, results: *results })
            }
            study::Outcome::Stopped => return Ok(CommandEnd::Stopped),
        }
    }
    console::note("Replaying the replicas of Figs. 2 and 11, and drawing.");
    controls.activity.begin(Stage::Writing);
    let write = || paper::write(&arguments.out, &runs);
    console::print(&study::with_threads(threads, |pool| pool.install(write))?)?;
    console::note(&format!("Wrote {}.", arguments.out.join("index.html").display()));
    Ok(CommandEnd::Done)
}
