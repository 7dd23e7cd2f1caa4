//! Tables I and II beside the paper's, row by row.

use super::claims::{Rule, Verdict};
use super::evidence::{Evidence, Run};
use super::printed::{Row, TABLE_I, TABLE_II};
use crate::report::limit::theta_min;
use crate::report::table::{Table, row};
use crate::report::words::{NOTHING, interval};

/// One of the tables, with the verdict on each row's H_b^max.
pub struct Comparison {
    pub table: Table,
    pub verdicts: Vec<Verdict>,
}

pub fn both(evidence: &Evidence) -> [Comparison; 2] {
    [
        beside("Table I, at b = 51", ("t", |row| row.t.to_string()), &TABLE_I, evidence.table1),
        beside("Table II, at t = 0.4", ("b", |row| row.b.to_string()), &TABLE_II, evidence.table2),
    ]
}

fn beside(
    title: &str,
    (key, of_row): (&str, fn(&Row) -> String),
    theirs: &[Row],
    ours: &Run,
) -> Comparison {
    let columns =
        format!("{key} | verdict | H_b^max, paper | ours | difference | θ_min (°), paper | ours");
    let (mut table, mut verdicts) = (Table::new(title, &columns), Vec::new());
    for row in theirs {
        let found =
            ours.limits().iter().find(|limit| (limit.point.t, limit.point.b) == (row.t, row.b));
        let Some(limit) = found else { continue };
        let difference = limit.h_b_max.value().map_or(NOTHING.into(), |value| {
            format!("{:+.1}%", 100.0 * (value / row.field() - 1.0))
        });
        let verdict = Rule::Stated(row.error).judge(row.h_b_max, limit.h_b_max);
        verdicts.push(verdict);
        row!(
            table,
            of_row(row),
            verdict.name(),
            format!("{} ± {}", row.h_b_max, row.error),
            interval(limit.h_b_max),
            difference,
            row.theta_min,
            interval(theta_min(limit))
        );
    }
    Comparison { table, verdicts }
}
