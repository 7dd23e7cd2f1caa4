//! Scans that are too large for the time or the memory that they are given.

use crate::workspace::*;
use std::os::unix::process::CommandExt;

#[test]
fn a_time_limit_stops_a_scan_whose_check_would_take_hours() {
    let feature = |seed: u32| format!(r#"{{"share": 0.3, "seed": {seed}, "site": "up"}}"#);
    let features = Vec::from_iter((0..5000).map(feature)).join(",");
    let workspace = Workspace::new(&format!(
        r#"{{"t": 0.5, "h_b": 0.3, "walls": "periodic", "lattice": {{"width": 4000, "height": 4000}}, "substrate": [{features}]}}"#
    ));
    let output = workspace.expect(75, "scan s.json --out out --time-limit 0s");
    assert!(output.stderr.contains("while checking the scan"), "{}", output.stderr);
}

#[test]
fn a_lattice_that_cannot_fit_the_memory_is_refused_with_a_remedy() {
    let workspace = Workspace::new(
        r#"{"engine": "lanes", "t": 0.6, "h_b": 0.6, "walls": "periodic", "lattice": {"width": 160, "height": 160, "depth": 160}}"#,
    );
    let mut command = workspace.command(PROGRAM);
    command.args(["scan", "s.json", "--out", "out"]);
    let limit = libc::rlimit { rlim_cur: 400_000_000, rlim_max: 400_000_000 };
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_AS, &limit);
            Ok(())
        })
    };
    let refusal = finish(command.spawn().unwrap());
    let words = refusal.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(refusal.code, Some(2), "{words}");
    assert!(
        words.contains("864 MB")
            && words.contains("400 MB")
            && words.contains(r#""engine": "fast""#)
    );
    assert!(!workspace.path("out").exists());
    assert!(workspace.expect(0, "scan s.json --dry-run").stdout.contains("864 MB"));
}
