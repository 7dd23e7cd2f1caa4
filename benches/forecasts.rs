//! The forecasts of `status` against the time that scans then take: `cargo bench --bench forecasts`.
//!
//! The systems are drawn at random. `cargo bench --bench forecasts -- rate limit` runs only those measures.

#[expect(dead_code, reason = "it reads no results")]
mod common;

use common::{Outcome, PROGRAM, Trial, filters};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use std::process::Command;

const SYSTEMS: u64 = 10;
const FACTOR: f64 = 3.0;
/// A scan is stopped after this long. The units that it has finished then give its whole time.
const TIME_LIMIT: &str = "12s";
/// Below this many seconds a forecast says only "under 1 s".
const SHORTEST: f64 = 1.0;

fn system(measure: &str, generator: &mut ChaCha8Rng) -> Value {
    let mut between =
        |low: f64, high: f64| (1e3 * low * (high / low).powf(generator.random())).round() / 1e3;
    let (side, t) = (between(14.0, 48.0) as u32, between(0.4, 0.8));
    let square = json!({"width": side, "height": side});
    // The critical field falls about as the square of the tension.
    let h_b = between(1.0, 2.5) * 0.3 * (1.0 - t) * (1.0 - t) / t;
    let geometry = between(1.0, 16.0).log2() as u32;
    let mut scan = match if measure == "droplet" { geometry % 2 } else { geometry } {
        0 => {
            let b = between(9.0, 27.0).round();
            json!({"t": 0.4, "b": b, "h_b": between(1.1, 2.0) / b})
        }
        1 => {
            json!({"t": t, "h_b": h_b / 2.0, "walls": "periodic", "lattice": square, "thresholds": {"nucleation": 0.6, "growth": 0.8},
            "substrate": [{"height": side / 2, "site": "absent"}, {"width": side / 4, "y": 1, "height": side / 2 - 1, "site": "free"}]})
        }
        2 => {
            json!({"t": t, "h_b": h_b, "walls": "periodic", "lattice": square, "thresholds": {"nucleation": 0.5, "growth": 0.8}})
        }
        _ => json!({"t": between(0.5, 0.6), "h_b": between(0.6, 0.9), "walls": "periodic",
            "lattice": {"width": 12, "height": 12, "depth": 12}, "thresholds": {"nucleation": 0.4, "growth": 0.7}}),
    };
    scan["measure"] = measure.into();
    scan["equilibration_mcs"] = between(10.0, 2e4).round().into();
    if measure != "rate" && measure != "nucleus" {
        scan["observation_mcs"] = between(1e4, 1e7).round().into();
    }
    if measure == "kinetics" && between(1.0, 8.0) < 2.0 {
        scan["engine"] = "lanes".into();
    }
    if let Some(keys) = scan.as_object_mut().filter(|_| measure == "limit") {
        keys.remove("h_b");
    }
    scan
}

fn status(trial: &Trial) -> Outcome<Value> {
    let output = Command::new(PROGRAM)
        .current_dir(trial.path())
        .args(["status", "out", "--json"])
        .output()?;
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// `None` if the scan's time could not be measured. Otherwise whether the forecast held, and whether it was a bound.
fn judge(scan: &Value) -> Outcome<Option<(bool, bool)>> {
    let trial = Trial::new(&scan.to_string())?;
    trial.scan(PROGRAM.as_ref(), &["--time-limit", "0s"])?;
    let before = status(&trial)?;
    let (seconds, _) = trial.scan(PROGRAM.as_ref(), &["--time-limit", TIME_LIMIT])?;
    let number =
        |status: &Value, key: &str| status[key].as_f64().ok_or(format!("no {key} for {scan}"));
    let (forecast, is_bound) =
        (number(&before, "core_seconds_left")?, before["is_lower_bound"] == true);
    let journal = std::fs::read_dir(trial.path().join("out/journal"))?
        .filter_map(|file| std::fs::read_to_string(file.ok()?.path()).ok());
    let done: usize = journal.map(|text| text.matches(r#""state":"done""#).count()).sum();
    let units = number(&before, "units")?;
    // The quick replicas of a batch end first, so only a whole one tells its time.
    let is_known = if scan["engine"] == "lanes" { done as f64 == units } else { done >= 2 };
    let taken = if is_known {
        seconds * units / done as f64
    } else {
        seconds * if scan["engine"] == "lanes" { 1.0 } else { units / 2.0 }
    };
    let ratio = forecast.max(SHORTEST) / taken.max(SHORTEST);
    let words = |is_bound: bool| if is_bound { "at least " } else { "" };
    println!(
        "{}{forecast:.1} s forecast, {}{taken:.1} s taken: {scan}",
        words(is_bound),
        words(!is_known)
    );
    Ok(match (is_bound, is_known) {
        (true, _) if ratio <= 1.0 => Some((true, true)),
        (true, true) => Some((false, true)),
        (false, true) => Some(((1.0 / FACTOR..=FACTOR).contains(&ratio), false)),
        (false, false) if ratio < 1.0 / FACTOR => Some((false, false)),
        (_, false) => None,
    })
}

fn main() -> Outcome<()> {
    let (filters, mut table) = (filters(), String::new());
    for (number, measure) in (0..).zip(["kinetics", "rate", "limit", "droplet", "nucleus"]) {
        if !filters.is_empty() && !filters.iter().any(|word| word == measure) {
            continue;
        }
        let (mut generator, mut verdicts) = (ChaCha8Rng::seed_from_u64(number), Vec::new());
        for _ in 0..SYSTEMS {
            verdicts.push(judge(&system(measure, &mut generator))?);
        }
        let count = |wanted: fn(&Option<(bool, bool)>) -> bool| {
            verdicts.iter().filter(|&own| wanted(own)).count()
        };
        let counts = [
            count(|own| *own == Some((true, false))),
            count(|own| *own == Some((true, true))),
            count(|own| matches!(own, Some((false, _)))),
            count(Option::is_none),
        ];
        table +=
            &format!("| `{measure}` | {} |\n", counts.map(|count| count.to_string()).join(" | "));
    }
    println!(
        "\n| Measure | Within a factor of {FACTOR} | A true lower bound | Wrong | Too long to tell |\n|---|---:|---:|---:|---:|\n{table}"
    );
    Ok(())
}
