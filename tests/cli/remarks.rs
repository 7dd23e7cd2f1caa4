//! Warnings, which put a number in doubt, and notes, which do not.

use crate::workspace::*;

/// Each text of `summary.json` with its severity, in order.
fn remarks(workspace: &Workspace) -> Vec<(String, String)> {
    let summary = workspace.json("out/summary.json");
    let [severities, texts] = ["warning_severities", "warnings"]
        .map(|key| serde_json::from_value::<Vec<String>>(summary[key].clone()).unwrap());
    assert_eq!(severities.len(), texts.len());
    severities.into_iter().zip(texts).collect()
}

#[test]
fn a_scan_whose_means_all_stand_has_only_notes() {
    let workspace = Workspace::new(&SMALL.replace("0.18, ", ""));
    let log = workspace.expect(0, "scan s.json --out out").stderr;
    let remarks = remarks(&workspace);
    assert!(remarks.iter().any(|(_, text)| text.contains("three fields")), "{remarks:?}");
    assert!(remarks.iter().all(|(severity, _)| severity == "note"), "{remarks:?}");
    assert!(log.contains("note: A slope") && !log.contains("warning:"), "{log}");
    assert!(!workspace.read("out/report.html").contains("id=\"warnings\""));
}

#[test]
fn a_missing_main_result_is_a_warning_and_comes_before_the_notes_everywhere() {
    let scan = SMALL.replace("0.18", "0.02").replace("12}", r#"12, "observation_mcs": 3e3}"#);
    let workspace = Workspace::new(&scan);
    let log = workspace.expect(0, "scan s.json --out out").stderr;
    let remarks = remarks(&workspace);
    let (severity, _) = remarks.iter().find(|(_, text)| text.contains("tau_n_mean")).unwrap();
    assert_eq!(severity, "warning");
    assert!(remarks.is_sorted_by_key(|(severity, _)| severity == "note"), "{remarks:?}");
    assert!(log.rfind("warning:").unwrap() < log.find("note:").unwrap(), "{log}");
    let page = workspace.read("out/report.html");
    let [warnings, notes] = ["warnings", "notes"].map(|id| page.find(&format!("id=\"{id}\"")));
    assert!((warnings.unwrap()..notes.unwrap()).contains(&page.find("Nothing nucleated").unwrap()));
}

#[test]
fn a_misspelt_set_of_instructions_is_named_with_those_that_there_are() {
    for (name, is_named) in [("protable", true), ("Portable", false)] {
        let workspace = Workspace::new(SMALL);
        let mut command = workspace.command(PROGRAM);
        let child = command.env("ENSEMBLE_INSTRUCTIONS", name).args(["scan", "s.json"]).spawn();
        let output = finish(child.unwrap());
        assert_eq!((output.code, output.stderr.contains("one of: portable")), (Some(0), is_named));
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn three_lattices_and_eight_fields_fit_two_screens_and_say_nothing_that_does_not_apply() {
    let workspace = Workspace::new(
        r#"{"t": 0.8, "walls": "periodic", "h_b": [0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5], "replicas": 60,
            "lattice": [{"width": 16, "height": 16}, {"width": 24, "height": 24}, {"width": 32, "height": 32}],
            "equilibration_mcs": 50, "thresholds": {"nucleation": 0.5, "growth": 0.8}}"#,
    );
    let output = workspace.expect(0, "scan s.json --out out");
    assert!(output.stdout.lines().count() + output.stderr.lines().count() < 100);
    assert!(output.stderr.contains("Exponential") && !output.stderr.contains("warning:"));
    let page = workspace.read("out/report.html");
    assert!(page.contains("Exponential tails"));
    // The page lists the scan, and no remedy names that key.
    assert_eq!(page.matches("observation_mcs").count(), 1);
    for text in ["patch", "times are equal"] {
        assert!(!page.contains(text), "{text}");
    }
}
