//! The standards that a count is held to, and the ways of making a count.

use crate::draw::Geometry;
use crate::plan::Plan;
use crate::record::{self, Checkpoint, Table};
use crate::tally::{Count, Row, Tally};
use crate::trials::{FAMILIES, Family, Replicas};
use statrs::distribution::{Binomial, DiscreteCDF};
use std::fmt::Write;
use std::ops::RangeInclusive;

pub const COVERAGE: RangeInclusive<f64> = 0.92..=0.98;
/// The answers that a row needs before it is held to that range.
pub const ANSWERS: usize = 400;
/// A row that misses the range is counted again, once, with this many times the answers.
pub const RECOUNT_FACTOR: usize = 4;
/// Added to a seed, so that a recount draws other systems.
const RECOUNT_SEED: u64 = 1 << 32;
/// The chance that a small sample of sound intervals fails in one row.
const FALSE_ALARM: f64 = 1e-3;

/// A complaint, if sound intervals would hardly ever miss so often.
pub fn too_many_misses(label: &str, misses: usize, answers: usize) -> Option<String> {
    let chance = Binomial::new(0.05, answers as u64).unwrap().sf(misses.checked_sub(1)? as u64);
    (chance < FALSE_ALARM).then(|| format!("{label}: {misses} of {answers} miss"))
}

pub fn rows_missing_too_often(tally: &Tally) -> impl Iterator<Item = String> {
    let rows = tally.rows.iter();
    rows.filter_map(|(row, count)| too_many_misses(row.label(), count.misses.len(), count.answers))
}

pub fn table_of(tally: &Tally, complaints: impl Iterator<Item = String>) -> Table {
    let complaints = tally.failures.iter().cloned().chain(complaints).collect();
    Table { markdown: tally.markdown(), complaints }
}

/// A count that is too small to be held to the range.
pub fn sample(
    seed: u64,
    families: &'static [Family],
    answers: &[usize],
    geometry: Geometry,
) -> Table {
    let (answers, replicas) = (answers.into(), Replicas::Usual);
    let plan = Plan { seed, families, answers, replicas, geometry, batch: 2, time_limit: "10m" };
    let tally = plan.run(None);
    // One scan's estimates err together, so only one of them joins the pool.
    let pooled = [Row::MeanTauN, Row::Rate, Row::LimitByRuns, Row::LimitByRates, Row::DeltaM];
    let counts = pooled.iter().filter_map(|row| tally.rows.get(row));
    let (misses, answers) = counts.fold((0, 0), |(m, a), c| (m + c.misses.len(), a + c.answers));
    let pool = too_many_misses("The measures together", misses, answers);
    table_of(&tally, rows_missing_too_often(&tally).chain(pool))
}

fn complaint_about(row: Row, count: &Count) -> Option<String> {
    // A row that was not asked for gets a few answers by the way, too few to hold to the range.
    if count.answers < ANSWERS {
        return too_many_misses(row.label(), count.misses.len(), count.answers);
    }
    let coverage = count.coverage();
    let is_sound =
        COVERAGE.contains(&coverage) || row.may_cover_more() && coverage > *COVERAGE.end();
    (!is_sound).then(|| format!("{}: {:.1}% cover", row.label(), 100.0 * coverage))
}

/// Counts a table in full, and holds each row to the range.
pub fn assert_coverage(
    title: &str,
    seed: u64,
    families: &'static [Family],
    replicas: Replicas,
    geometry: Geometry,
) {
    let checkpoints = [title, &format!("{title}, again")].map(Checkpoint::of);
    let count = |seed: u64, answers: Vec<usize>, checkpoint: &Checkpoint| {
        Plan { seed, families, answers, replicas, geometry, batch: 24, time_limit: "40m" }
            .run(Some(checkpoint))
    };
    record::count_once(title, || {
        let first = count(seed, vec![ANSWERS; families.len()], &checkpoints[0]);
        let mut table = table_of(&first, std::iter::empty());
        let outside = first.rows.iter().filter(|(row, own)| complaint_about(**row, own).is_some());
        let outside: Vec<Row> = outside.map(|(&row, _)| row).collect();
        if outside.is_empty() {
            return table;
        }
        let is_needed = |family: &Family| family.rows.iter().any(|row| outside.contains(row));
        let wanted = |family| if is_needed(family) { RECOUNT_FACTOR * ANSWERS } else { 0 };
        let mut second =
            count(seed + RECOUNT_SEED, families.iter().map(wanted).collect(), &checkpoints[1]);
        second.rows.retain(|row, _| outside.contains(row));
        let again = table_of(
            &second,
            outside.iter().filter_map(|&row| match second.rows.get(&row) {
                Some(own) => complaint_about(row, own),
                None => Some(format!("{}: the second count has no answers", row.label())),
            }),
        );
        table.add_recount(again);
        table
    });
    checkpoints.into_iter().for_each(Checkpoint::remove);
}

/// A few systems for each estimator, with so many replicas that a bias would stand out.
pub fn deviations(seed: u64, geometry: Geometry) -> Table {
    /// Of a hundred sound estimates, one lies beyond this in under 1% of runs.
    const MOST_STANDARD_ERRORS: f64 = 4.0;
    let plan = Plan {
        seed,
        geometry,
        families: &FAMILIES,
        answers: vec![6, 8, 4, 3, 6],
        replicas: Replicas::Times(32),
        batch: 2,
        time_limit: "20m",
    };
    let tally = plan.run(None);
    let mut markdown = String::from("| Estimator | Errors, in standard errors |\n|---|---|\n");
    for (row, count) in tally.rows.iter().filter(|(row, _)| !row.is_one_sided()) {
        let mut errors: Vec<f64> = count.deviations.iter().map(|&(z, _)| z).collect();
        errors.sort_by(f64::total_cmp);
        let errors: Vec<String> = errors.iter().map(|z| format!("{z:+.1}")).collect();
        writeln!(markdown, "| {} | {} |", row.label(), errors.join(", ")).unwrap();
    }
    let deviations = tally.rows.values().flat_map(|count| &count.deviations);
    let biased = deviations
        .filter(|(z, _)| z.abs() > MOST_STANDARD_ERRORS)
        .map(|(z, case)| format!("{z:+.1} standard errors in {case}"));
    Table { markdown, ..table_of(&tally, biased.chain(rows_missing_too_often(&tally))) }
}
