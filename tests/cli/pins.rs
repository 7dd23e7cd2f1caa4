//! A digest of the records of one small scan for each code path.
//!
//! A seed must give the same record in every release that has the same random-number version, and on
//! every machine. If a change alters a record on purpose, raise that measure's version in
//! `MeasureKind::stream_version`, and copy the new digests here from the failure messages.

use crate::maps::{doubles, npy};
use crate::workspace::Workspace;
use serde::Deserialize;
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    entry: Entry<'a>,
}

#[derive(Deserialize)]
struct Entry<'a> {
    index: u32,
    state: serde_json::Value,
    #[serde(borrow)]
    record: &'a RawValue,
}

/// The start of the SHA-256 hash of a scan's records, as the journal spells them, in order of index.
fn digest_of_records(scan: &str) -> String {
    let workspace = Workspace::new(scan);
    let fields = (0..24 * 24).map(|k| (f64::from(k * k) * 0.618034).fract() - 0.5);
    workspace.write("fields.npy", npy("<f8", false, "(24, 24)", &doubles(fields)));
    workspace.expect(0, "scan s.json --out out --threads 1");

    let journal = workspace.journal_text("out");
    let entries = journal.lines().map(|line| serde_json::from_str::<Line>(line).unwrap().entry);
    let finished = entries.filter(|entry| entry.state == "done");
    let records: BTreeMap<_, _> = finished.map(|entry| (entry.index, entry.record.get())).collect();
    let hash = Sha256::digest(Vec::from_iter(records.into_values()).join("\n"));
    hash[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

macro_rules! pins {
    ($($path:ident: $digest:literal, $scan:literal;)*) => {$(
        #[test]
        fn $path() {
            assert_eq!(digest_of_records($scan), $digest);
        }
    )*};
}

pins! {
    kinetics_on_the_reference_engine: "fc47f4caf9db7451",
        r#"{"t": 0.4, "b": 13, "h_b": 0.2, "lattice": {"width": 48, "height": 32},
            "equilibration_mcs": 200, "engine": "reference", "replicas": 2}"#;
    kinetics_on_the_full_engine: "e476818e27a7a99f",
        r#"{"t": 0.4, "b": 13, "h_b": 0.2, "lattice": {"width": 48, "height": 32},
            "equilibration_mcs": 200, "engine": "full", "replicas": 2}"#;
    kinetics_in_the_window_as_in_the_main_job: "aa189806bfeb8fdb",
        r#"{"t": 0.4, "b": 51, "h_b": 0.07, "replicas": 1}"#;
    kinetics_in_a_window_that_expires: "b4fbc41477769e1c",
        r#"{"t": 0.4, "b": 5, "h_b": 0.2, "lattice": {"width": 200, "height": 100},
            "equilibration_mcs": 100, "observation_mcs": 1e5,
            "thresholds": {"nucleation": 0.01, "growth": 0.02}, "replicas": 1}"#;
    kinetics_with_glauber_dynamics: "66f49bf23308e1ee",
        r#"{"t": 0.4, "b": 13, "h_b": 0.2, "lattice": {"width": 48, "height": 32},
            "equilibration_mcs": 200, "dynamics": "glauber", "replicas": 2}"#;
    kinetics_by_the_high_temperature_method: "b4f706e7d9c4c4f6",
        r#"{"t": 0.8, "h_b": 0.15, "walls": "periodic", "lattice": {"width": 24, "height": 24},
            "equilibration_mcs": 50, "replicas": 2}"#;
    kinetics_in_3d_at_low_temperature: "119cb96d89d08a5b",
        r#"{"t": 0.25, "b": 5, "h_b": 1.2, "lattice": {"width": 10, "height": 8, "depth": 10},
            "equilibration_mcs": 50, "replicas": 2}"#;
    kinetics_in_3d_at_high_temperature: "515d7a41aff76456",
        r#"{"t": 0.7, "h_b": 0.6, "walls": "periodic",
            "lattice": {"width": 10, "height": 10, "depth": 10}, "equilibration_mcs": 20,
            "thresholds": {"nucleation": 0.4, "growth": 0.7}, "replicas": 2}"#;
    kinetics_in_random_fields_at_low_temperature: "262785976c59063b",
        r#"{"t": 0.35, "h_b": 0.6, "walls": "periodic", "lattice": {"width": 24, "height": 24},
            "equilibration_mcs": 0, "substrate": [{"fields_file": "fields.npy"}], "replicas": 2}"#;
    kinetics_in_random_fields_at_high_temperature: "2514507640931104",
        r#"{"t": 0.8, "h_b": 0.15, "walls": "periodic", "lattice": {"width": 24, "height": 24},
            "equilibration_mcs": 0, "substrate": [{"fields_file": "fields.npy"}], "replicas": 2}"#;
    kinetics_after_a_wait_that_rewinds_the_clock: "1e4b4c12af5d0877",
        r#"{"t": 0.14, "h_b": 1.1, "walls": "periodic", "lattice": {"width": 6, "height": 6},
            "equilibration_mcs": 0, "observation_mcs": 1e30,
            "thresholds": {"nucleation": 0.21, "growth": 0.25}, "replicas": 2}"#;
    kinetics_in_lanes: "35da68a96c350723",
        r#"{"t": 0.8, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 24, "height": 24},
            "equilibration_mcs": 300, "thresholds": {"nucleation": 0.3}, "engine": "lanes",
            "replicas": 16}"#;
    kinetics_in_lanes_with_a_window: "4822f35a35926e28",
        r#"{"t": 0.4, "b": 15, "h_b": 0.125, "lattice": {"width": 140, "height": 80},
            "equilibration_mcs": 1000, "thresholds": {"nucleation": 0.052, "growth": 0.1},
            "engine": "lanes", "replicas": 8}"#;
    kinetics_in_lanes_whose_batches_merge: "c7a09bc8bd6e5dbc",
        r#"{"t": 0.8, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 14, "height": 14},
            "equilibration_mcs": 0, "thresholds": {"nucleation": 0.6, "growth": 0.8},
            "engine": "lanes", "replicas": 600}"#;
    kinetics_in_lanes_in_3d: "523d951b1838ce2d",
        r#"{"t": 0.6, "h_b": 0.75, "walls": "periodic",
            "lattice": {"width": 10, "height": 10, "depth": 10}, "equilibration_mcs": 200,
            "thresholds": {"nucleation": 0.4, "growth": 0.7}, "engine": "lanes", "replicas": 16}"#;
    kinetics_on_a_ramp_from_a_seed: "21d80338ec408736",
        r#"{"t": 0.4, "b": 13, "h_b": 0, "lattice": {"width": 48, "height": 32}, "equilibration_mcs": 200,
            "start": [{"shape": "ball", "size": 5}], "protocol": [{"mcs": 2000, "h_b": 0.3, "t": 0.8}], "replicas": 2}"#;
    kinetics_on_a_ramp_on_the_reference_engine: "18ce79e120ee79b9",
        r#"{"t": 0.8, "h_b": 0, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 0,
            "protocol": [{"mcs": 500, "h_b": 0.5}], "engine": "reference", "replicas": 2}"#;
    kinetics_on_a_ramp_in_lanes: "ab361b371e708a69",
        r#"{"t": 0.8, "h_b": 0, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 0,
            "protocol": [{"mcs": 5000, "h_b": 0.5}], "dynamics": "glauber", "engine": "lanes", "replicas": 16}"#;
    kinetics_with_fresh_disorder: "c116f94c56596f73",
        r#"{"t": 0.7, "h_b": 0.3, "walls": "periodic", "lattice": {"width": 16, "height": 16}, "equilibration_mcs": 0,
            "substrate": [{"share": 0.5, "field_sd": 0.3, "seed": "replica"}], "replicas": 2}"#;
    committor_with_a_measured_basin: "9d7d35c1f6ee9768",
        r#"{"measure": "committor", "temperature": 1.5, "h_b": 0.16, "walls": "periodic", "lattice": {"width": 24, "height": 24},
            "equilibration_mcs": 0, "thresholds": {"nucleation": 0.4}, "start": [{"size": 8}], "replicas": 60}"#;
    rate_by_direct_runs_where_there_is_no_barrier: "cb0cba35dc2b217c",
        r#"{"measure": "rate", "t": 0.4, "b": 13, "h_b": 0.2,
            "lattice": {"width": 48, "height": 32}, "equilibration_mcs": 200, "replicas": 1}"#;
    rate_by_direct_runs_in_a_vector_with_traced_steps: "6ae4fe0834dbfb22",
        r#"{"measure": "rate", "temperature": 1, "h_b": 0.186, "walls": "periodic",
            "lattice": {"width": 14, "height": 14}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.7},
            "substrate": [{"height": 7, "site": "absent"}, {"width": 4, "y": 1, "height": 6, "site": "free"}],
            "replicas": 1}"#;
    rate_with_trials_in_a_vector: "942e3737ff65ac31",
        r#"{"measure": "rate", "temperature": 2.662, "h_b": 0.62, "walls": "periodic",
            "lattice": {"width": 10, "height": 10, "depth": 10}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.4}, "replicas": 1}"#;
    rate_by_the_count_of_up_spins: "7c756f32a2aeda58",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.3, "b": 2, "h_b": 0.1,
            "lattice": {"width": 4, "height": 3}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.75}, "replicas": 2}"#;
    rate_on_the_reference_engine: "c4f5eb7d796b28a2",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.5, "h_b": 0.45, "walls": "periodic",
            "lattice": {"width": 10, "height": 10}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.5}, "engine": "reference", "replicas": 1}"#;
    rate_by_the_largest_cluster: "aa2284076027dddb",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.5, "h_b": 0.3, "walls": "periodic",
            "lattice": {"width": 16, "height": 16}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.5}, "engine": "full", "replicas": 2}"#;
    rate_with_interfaces_from_theory: "f8921c529860f5b4",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.41, "b": 12, "h_b": 0.125,
            "lattice": {"width": 80, "height": 48}, "equilibration_mcs": 500, "replicas": 2}"#;
    rate_in_a_warm_bulk: "68f5d6b18ccc8079",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.8, "h_b": 0.07, "walls": "periodic",
            "lattice": {"width": 20, "height": 20}, "equilibration_mcs": 50,
            "thresholds": {"nucleation": 0.5}, "replicas": 1}"#;
    rate_with_several_channels: "468929d2195538d7",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.35, "h_b": 0.25, "lattice": {"width": 28, "height": 10},
            "equilibration_mcs": 100, "thresholds": {"nucleation": 0.35},
            "substrate": [{"x": 2, "width": 5, "height": 1, "field": 1.3}, {"x": 16, "width": 5, "height": 1, "field": 1.1}],
            "replicas": 1}"#;
    rate_through_a_pore_that_fills_first: "ab67e88fa7dde312",
        r#"{"measure": "rate", "method": "forward flux", "temperature": 0.8, "h_b": 0.25, "walls": "periodic",
            "lattice": {"width": 12, "height": 13}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.7},
            "substrate": [{"height": 6, "site": "absent"}, {"width": 4, "y": 1, "height": 5, "site": "free"}],
            "replicas": 1}"#;
    rate_in_3d: "0e31e191e943048e",
        r#"{"measure": "rate", "method": "forward flux", "t": 0.4, "h_b": 1.3, "walls": "periodic",
            "lattice": {"width": 6, "height": 6, "depth": 6}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.4}, "replicas": 1}"#;
    limit_by_rates: "eceea6272996d0cb",
        r#"{"measure": "limit", "t": 0.3, "b": 2, "lattice": {"width": 4, "height": 3},
            "equilibration_mcs": 0, "thresholds": {"nucleation": 0.75}, "observation_mcs": 1e6,
            "replicas": 6}"#;
    limit_by_rates_in_the_window_as_in_the_tables: "3f5db89c0827960d",
        r#"{"measure": "limit", "t": 0.4, "b": 17, "equilibration_mcs": 100,
            "thresholds": {"nucleation": 0.01}, "replicas": 1}"#;
    limit_by_rates_that_gives_way_to_direct_runs: "0c2b9973af6d59a9",
        r#"{"measure": "limit", "t": 0.2, "b": 8, "lattice": {"width": 10, "height": 6},
            "equilibration_mcs": 0, "thresholds": {"nucleation": 0.7}, "observation_mcs": 3e5,
            "replicas": 1}"#;
    limit_by_direct_runs: "8368f601073405ea",
        r#"{"measure": "limit", "t": 0.4, "b": 9, "lattice": {"width": 24, "height": 16},
            "equilibration_mcs": 100, "thresholds": {"nucleation": 0.2}, "observation_mcs": 500,
            "replicas": 2}"#;
    limit_by_direct_runs_over_a_sharp_rise: "0dc6e1b34f2030ec",
        r#"{"measure": "limit", "t": 0.8, "walls": "periodic",
            "lattice": {"width": 160, "height": 160}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.5}, "observation_mcs": 3, "replicas": 2}"#;
    limit_by_direct_runs_that_end_in_a_vector: "67dfb2ac5889aa87",
        r#"{"measure": "limit", "t": 0.8, "walls": "periodic",
            "lattice": {"width": 32, "height": 32}, "equilibration_mcs": 100,
            "thresholds": {"nucleation": 0.3}, "observation_mcs": 3e3, "replicas": 1}"#;
    droplet_in_the_window: "3c8f1fe4a6789033",
        r#"{"measure": "droplet", "t": 0.4, "b": 25, "h_b": 0.066, "observation_mcs": 1e5,
            "replicas": 4}"#;
    droplet_with_copies_in_a_vector: "886350665e494a23",
        r#"{"measure": "droplet", "t": 0.6, "b": 6, "h_b": 0.045, "walls": {"h_w3": 1.2},
            "lattice": {"width": 14, "height": 8}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.7}, "observation_mcs": 2e5, "replicas": 2}"#;
    droplet_on_a_substrate: "1b227aad4873018c",
        r#"{"measure": "droplet", "temperature": 0.8, "h_b": 0.2, "walls": "periodic",
            "lattice": {"width": 12, "height": 13}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.7},
            "substrate": [{"height": 6, "site": "absent"}, {"width": 4, "y": 1, "height": 5, "site": "free"}],
            "observation_mcs": 1e4, "replicas": 1}"#;
    nucleus_in_the_bulk: "810419696bc53b91",
        r#"{"measure": "nucleus", "temperature": 1.5, "h_b": 0.3, "walls": "periodic",
            "lattice": {"width": 16, "height": 16}, "thresholds": {"nucleation": 0.5},
            "replicas": 1}"#;
    nucleus_on_a_patch_with_trials_in_the_window: "d69b2de24ec1f300",
        r#"{"measure": "nucleus", "t": 0.4, "b": 13, "h_b": 0.11,
            "lattice": {"width": 120, "height": 60}, "replicas": 1}"#;
    nucleus_behind_a_pore_that_fills_first: "0b7d5960a6a7506a",
        r#"{"measure": "nucleus", "temperature": 0.6, "h_b": 0.25, "walls": "periodic",
            "lattice": {"width": 12, "height": 13}, "thresholds": {"nucleation": 0.7},
            "substrate": [{"height": 6, "site": "absent"}, {"width": 4, "y": 1, "height": 5, "site": "free"}],
            "replicas": 1}"#;
    nucleus_in_3d: "2dcc356523f16e52",
        r#"{"measure": "nucleus", "t": 0.4, "h_b": 1.3, "walls": "periodic",
            "lattice": {"width": 6, "height": 6, "depth": 6}, "thresholds": {"nucleation": 0.4},
            "replicas": 1}"#;
}
