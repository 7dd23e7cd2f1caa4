//! `ensemble paper`.

use super::options::Resources;
use super::progress::Display;
use super::{CommandEnd, console, signals};
use crate::paper;
use crate::study::{self, Study};
use anyhow::Result;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write; each scan gets a results folder under DIR/scans
    #[arg(long, value_name = "DIR", default_value = "results/reproduction")]
    out: PathBuf,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<CommandEnd> {
    let (token, threads, started) =
        (signals::listen()?, arguments.resources.threads(), Instant::now());
    let time_limit = arguments.resources.time_limit.unwrap_or(Duration::MAX);
    let mut runs = Vec::new();
    for (scan, folder) in paper::scans(&arguments.out)? {
        let study = Study { scan };
        let mut display = Display::new(&study, threads);
        let outcome = study
            .runner(&folder.path)
            .threads(threads)
            .cancel_token(token.clone())
            .time_limit(time_limit.saturating_sub(started.elapsed()))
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
    let write = || paper::write(&arguments.out, &runs);
    console::print(&study::with_threads(threads, |pool| pool.install(write))?)?;
    console::note(&format!("Wrote {}.", arguments.out.join("index.html").display()));
    Ok(CommandEnd::Done)
}
