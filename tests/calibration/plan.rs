//! Drawing systems, and running their scans, until every row of a table has enough answers.

use crate::draw::{Draw, Geometry};
use crate::program;
use crate::record::Checkpoint;
use crate::tally::{Row, Tally};
use crate::trials::{
    AUTOMATIC, EXPERIMENTS_EXACT, EXPERIMENTS_LONG, FAMILIES, Family, LANES, NUCLEI, PINNED,
    Replicas, SHARES, STANDARD_EXACT, STANDARD_MIDDLING, STEPS, TRACED_STEPS, Trial, WIDE_NUCLEI,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::env;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A row that so many systems for each answer wanted do not fill is withheld too often.
const MOST_SYSTEMS_PER_ANSWER: usize = 6;
/// A small sample may draw this many in any case, since a rare row is then a matter of luck.
const SYSTEMS_ALWAYS_ALLOWED: usize = 200;
/// The saved state can be megabytes long, and a tiny system takes milliseconds.
const SAVE_EVERY: Duration = Duration::from_secs(10);

pub struct Plan {
    pub seed: u64,
    pub families: &'static [Family],
    /// Wanted in each row of each family.
    pub answers: Vec<usize>,
    pub replicas: Replicas,
    pub geometry: Geometry,
    /// Systems are drawn this many at a time, so that the table does not depend on the threads.
    pub batch: usize,
    pub time_limit: &'static str,
}

/// All that is needed to go on after a stop.
#[derive(Default, Serialize, Deserialize)]
struct Progress {
    /// The place of the present family, and the systems that it has drawn.
    family: usize,
    systems: usize,
    /// A batch can take an hour, so its systems are saved one by one.
    counted_in_batch: Vec<usize>,
    tally: Tally,
}

impl Progress {
    fn count(&mut self, system: usize, outcomes: Vec<(Result<Value, String>, Trial)>) {
        for (summary, trial) in outcomes {
            match summary {
                Ok(summary) => self.tally.add(&trial, &summary),
                Err(failure) => self.tally.failures.push(failure),
            }
        }
        self.counted_in_batch.push(system);
    }
}

pub fn number_from(variable: &str) -> Option<usize> {
    let text = env::var(variable).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{variable} is {text:?}; use a whole number")))
}

fn is_chosen(family: &Family) -> bool {
    let Ok(names) = env::var("CALIBRATION_ONLY") else { return true };
    for name in names.split(',') {
        let mut families = FAMILIES
            .iter()
            .chain(&LANES)
            .chain(&PINNED)
            .chain(&NUCLEI)
            .chain(&WIDE_NUCLEI)
            .chain(&SHARES)
            .chain(&STEPS)
            .chain(&AUTOMATIC)
            .chain(&TRACED_STEPS)
            .chain(&STANDARD_EXACT)
            .chain(&STANDARD_MIDDLING)
            .chain(&EXPERIMENTS_EXACT)
            .chain(&EXPERIMENTS_LONG);
        assert!(families.any(|family| family.name == name), "CALIBRATION_ONLY has no {name:?}");
    }
    names.split(',').any(|name| name == family.name)
}

impl Plan {
    fn fill(&self, progress: &mut Progress, checkpoint: Option<&Checkpoint>) {
        let number = progress.family;
        let (family, started) = (&self.families[number], Instant::now());
        let wanted = number_from("CALIBRATION_ANSWERS").unwrap_or(self.answers[number]);
        let seed = self.seed + ((number_from("CALIBRATION_SEED").unwrap_or(0) as u64) << 8);
        // Many replicas seldom leave a mere bound.
        let is_rare = |row: Row| row.is_one_sided() && self.replicas != Replicas::Usual;
        let is_short =
            |tally: &Tally, row: Row| tally.answers(row) < if is_rare(row) { 1 } else { wanted };
        let rows = if self.replicas == Replicas::UntilPrecise {
            family.headline_rows
        } else {
            family.rows
        };
        let short_row = |tally: &Tally| rows.iter().find(|&&row| is_short(tally, row));
        let run_system = |index: usize| {
            let stream = index * self.families.len() + number;
            let mut draw = Draw::new(seed, stream as u64, self.geometry);
            let trials = family.trials(index, self.replicas, &mut draw).into_par_iter();
            trials.map(|trial| {
                (program::run(&trial.scan, self.time_limit).map(|r| r.summary()), trial)
            })
        };
        let most_systems = SYSTEMS_ALWAYS_ALLOWED.max(MOST_SYSTEMS_PER_ANSWER * wanted);
        let mut saved = Instant::now();
        while !progress.counted_in_batch.is_empty()
            || (short_row(&progress.tally).is_some() && progress.systems < most_systems)
        {
            let batch: Vec<usize> = (progress.systems..progress.systems + self.batch)
                .filter(|index| !progress.counted_in_batch.contains(index))
                .collect();
            let shared = Mutex::new((&mut *progress, &mut saved));
            batch.into_par_iter().for_each(|index| {
                let outcomes = run_system(index).collect();
                let (progress, saved) = &mut *shared.lock().unwrap();
                progress.count(index, outcomes);
                if let Some(checkpoint) = checkpoint.filter(|_| saved.elapsed() > SAVE_EVERY) {
                    checkpoint.save(*progress);
                    **saved = Instant::now();
                }
            });
            progress.systems += self.batch;
            progress.counted_in_batch.clear();
        }
        let (tally, systems) = (&mut progress.tally, progress.systems);
        // Bounds stand in for estimates that are withheld, so fewer of them is no fault.
        let is_excused = |row: Row| row.is_one_sided() && 2 * tally.answers(row) >= wanted;
        if let Some(row) = rows.iter().find(|&&row| is_short(tally, row) && !is_excused(row)) {
            tally.failures.push(format!("{}: fewer than {wanted} answers", row.label()));
        }
        eprintln!("{}: {systems} systems in {:.0?}", family.name, started.elapsed());
    }

    pub fn run(&self, checkpoint: Option<&Checkpoint>) -> Tally {
        let mut progress: Progress = checkpoint.and_then(Checkpoint::load).unwrap_or_default();
        while let Some(family) = self.families.get(progress.family) {
            if is_chosen(family) {
                self.fill(&mut progress, checkpoint);
            }
            (progress.family, progress.systems) = (progress.family + 1, 0);
        }
        // A recount may follow, and a stop during it must not repeat any of this count.
        if let Some(checkpoint) = checkpoint {
            checkpoint.save(&progress);
        }
        let tally = progress.tally;
        if env::var_os("CALIBRATION_MISSES").is_some() {
            for (row, count) in &tally.rows {
                count.misses.iter().for_each(|miss| println!("{}, {miss}", row.label()));
            }
        }
        tally
    }
}
