//! Folders that earlier releases wrote still open, whole.

use crate::workspace::*;
use std::path::Path;

const FIXTURES: [(&str, &str); 4] = [
    ("kinetics", "replicas.csv"),
    ("rate", "rates.csv"),
    ("limit", "limits.csv"),
    ("droplet", "droplets.csv"),
];

fn with_fixture(measure: &str) -> Workspace {
    let workspace = Workspace::new("");
    copy_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1").join(measure),
        &workspace.path("old"),
    );
    workspace
}

/// Edits every entry of the journal, and mends its checksum.
fn rewrite_journal(workspace: &Workspace, from: &str, to: &str) {
    let line = |line: &str| {
        let entry = line[r#"{"crc32":"00000000","entry":"#.len()..line.len() - 1].replace(from, to);
        format!("{{\"crc32\":\"{:08x}\",\"entry\":{entry}}}\n", crc32fast::hash(entry.as_bytes()))
    };
    let text: String = workspace.journal_text("old").lines().map(line).collect();
    std::fs::write(&workspace.files("old/journal", "jsonl")[0], text).unwrap();
}

#[test]
fn format_1_opens_and_gives_the_columns_that_it_gave() {
    for (measure, file) in FIXTURES {
        let (workspace, file) = (with_fixture(measure), format!("old/{file}"));
        let stored = workspace.rows(&file);
        assert!(!workspace.expect(0, "scan old/scan.json --out old").stderr.contains("running"));
        let rebuilt = workspace.rows(&file);
        assert_eq!(stored.len(), rebuilt.len());
        assert!(
            stored.iter().zip(&rebuilt).all(|(stored, rebuilt)| stored
                .iter()
                .all(|(column, value)| &rebuilt[column] == value)),
            "{measure}"
        );
    }
}

/// If this fails on purpose, raise `STREAM_VERSION`. It also shows that machines agree.
#[test]
fn stream_1_draws_the_same_numbers_as_ever() {
    for (measure, file) in FIXTURES {
        let workspace = with_fixture(measure);
        workspace.expect(0, "scan old/scan.json --out new");
        workspace.expect(0, "report old");
        assert_eq!(workspace.read(&format!("new/{file}")), workspace.read(&format!("old/{file}")));
    }
}

#[test]
fn records_of_another_stream_stay_valid_and_name_their_release() {
    let workspace = with_fixture("kinetics");
    rewrite_journal(
        &workspace,
        r#""stream":1,"release":"0.1.0""#,
        r#""stream":0,"release":"0.0.7""#,
    );
    workspace.write(
        "more.json",
        workspace.read("old/scan.json").replace("\"replicas\": 3", "\"replicas\": 4"),
    );
    let output = workspace.expect(0, "scan more.json --out old");
    assert!(
        output.stderr.contains("running 2 units") && output.stderr.contains("release 0.0.7"),
        "{}",
        output.stderr
    );
    let versions: Vec<String> = workspace
        .rows("old/replicas.csv")
        .iter()
        .map(|row| row["stream_version"].clone())
        .collect();
    assert_eq!(versions[..4], ["0", "0", "0", "1"]);
    assert!(
        workspace
            .expect(2, "replay old --replica 0 --h-b 0.2")
            .stderr
            .contains("needs release 0.0.7")
    );
}

#[test]
fn half_done_unit_of_another_release_restarts() {
    let workspace = Workspace::new(SLOW);
    workspace.expect(75, "scan s.json --time-limit 200ms");
    let path = &workspace.files("results/s/journal", "checkpoint")[0];
    let mut bytes = std::fs::read(path).unwrap();
    bytes["ensemble checkpoint: release ".len()] = b'9';
    std::fs::write(path, bytes).unwrap();
    let output = workspace.expect(75, "scan s.json --time-limit 200ms");
    assert!(output.stderr.contains("restart") && !output.stderr.contains("resume from"));
}

#[test]
fn newer_format_is_refused_not_taken_for_damage() {
    let workspace = with_fixture("kinetics");
    rewrite_journal(&workspace, r#""format":1"#, r#""format":99"#);
    assert!(workspace.expect(2, "report old").stderr.contains("upgrade"));
}
