//! Flags that several commands share.

use crate::engine::EngineKind;
use crate::scan::{BadInput, Scan};
use crate::schedule::{Folder, default_threads};
use clap::ValueEnum;
use clap::builder::PossibleValue;
use std::path::PathBuf;
use std::time::Duration;

impl ValueEnum for EngineKind {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Fast, Self::Full, Self::Reference]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

#[derive(clap::Args)]
pub struct Source {
    /// The scan file
    pub file: PathBuf,
    /// The results folder [default: results/<name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// fast skips rejected attempts and far-off lone spins, full only the former, and reference
    /// nothing [default: fast, or the scan's "engine"]
    #[arg(long)]
    pub engine: Option<EngineKind>,
}

impl Source {
    pub fn open(&self) -> Result<(Scan, Folder), BadInput> {
        let scan = Scan::load(&self.file)?.with_engine(self.engine);
        let folder = Folder::for_scan(&scan, self.out.as_deref());
        Ok((scan, folder))
    }
}

#[derive(clap::Args)]
pub struct Resources {
    /// Threads to use [default: the cores that this job was given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Save and exit 75 after this long, such as 90s, 45m or 8h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub time_limit: Option<Duration>,
}

impl Resources {
    /// The number of threads, to which the estimates' own pool is held as well.
    pub fn threads(&self) -> usize {
        limit_threads(self.threads.map_or_else(default_threads, usize::from))
    }
}

pub fn limit_threads(threads: usize) -> usize {
    // This fails only if the pool exists already, in a program that embeds this one.
    let _ =
        rayon::ThreadPoolBuilder::new().num_threads(threads.min(default_threads())).build_global();
    threads
}

/// `8h`, `1h 30m`, or Slurm's `M:S`, `H:M:S`, `D-H`, `D-H:M` and `D-H:M:S`. A bare number is refused,
/// since Slurm means minutes by it and most other tools seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    let (days, clock) =
        text.split_once('-').map_or((None, text), |(days, clock)| (Some(days), clock));
    let numbers: Option<Vec<u64>> = days
        .into_iter()
        .chain(clock.split(':'))
        .map(|part| part.parse::<u32>().ok().map(u64::from))
        .collect();
    let units: &[u64] = match (days, numbers.as_ref().map_or(0, Vec::len)) {
        (Some(_), 2..=4) => &[86_400, 3600, 60, 1],
        (None, 3) => &[3600, 60, 1],
        (None, 2) => &[60, 1],
        _ => {
            return humantime::parse_duration(text).map_err(|_| {
                "write a time with its unit, such as 90s, 45m, 8h or 08:00:00".into()
            });
        }
    };
    Ok(Duration::from_secs(
        numbers.iter().flatten().zip(units).map(|(number, unit)| number * unit).sum(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_in_both_spellings() {
        for (text, seconds) in [
            ("8h", 28_800),
            ("1h 30m", 5400),
            ("2:30", 150),
            ("08:00:01", 28_801),
            ("1-12", 129_600),
            ("2-0:30", 174_600),
        ] {
            assert_eq!(duration(text), Ok(Duration::from_secs(seconds)));
        }
        assert!(["30", "-5s", "1:2:3:4", "soon"].iter().all(|text| duration(text).is_err()));
    }
}
