//! The nucleation time against the patch's field, each to ±5%: `cargo run --release --example wall`.

use ensemble::{Error, Estimates, Event, Outcome, Study};
use std::time::Duration;

const SCAN: &str = r#"{
    "t": 0.4, "b": 17, "h_b": 0.15,
    "lattice": {"width": 80, "height": 50},
    "walls": {"h_w3": [0.6, 0.7, 0.8, 0.9]},
    "precision": 0.05
}"#;

fn main() -> Result<(), Error> {
    let outcome = Study::from_json(SCAN)?
        .runner("results/example")
        .time_limit(Duration::from_secs(60))
        .on_event(|event| {
            if let Event::Progress(progress) = event {
                eprintln!(
                    "{} replicas done, about {} to go",
                    progress.units_done, progress.units_left
                );
            }
        })
        .run()?;
    let Outcome::Finished(results) = outcome else {
        println!("Out of time. The work is saved; run this again to go on.");
        return Ok(());
    };
    for (point, estimates) in results.points() {
        if let Estimates::Kinetics { tau_n_mean, replicas, .. } = estimates {
            println!("{point}: τ_N = {tau_n_mean} MCS, from {replicas} replicas");
        }
    }
    for warning in results.warnings() {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
