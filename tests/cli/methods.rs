//! The methods paragraph says what was done, and nothing else.

use crate::workspace::*;

const WINDOW: &str = "replaced by their mean";
const PERIODIC: &str = r#""temperature": 1.5, "walls": "periodic", "lattice": {"width": 12, "height": 12}, "equilibration_mcs": 0, "thresholds": {"nucleation": 0.5}, "replicas": 2"#;

/// The paragraph for a scan with these keys.
fn methods(keys: &str) -> String {
    let workspace = Workspace::new(&format!("{{{keys}}}"));
    workspace.expect(0, "scan s.json --out out");
    workspace.json("out/summary.json")["methods"].as_str().unwrap().into()
}

#[test]
fn it_gives_the_hamiltonian_the_temperature_and_the_fields() {
    let text = methods(&format!(r#"{PERIODIC}, "h_b": [0.4, 0.5]"#));
    for part in [
        "H = −J Σ s_i s_j − H_b Σ s_i",
        "1.5 J (0.66103 T_c)",
        "0.4 or 0.5",
        "independent replicas",
    ] {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn it_mentions_the_window_only_where_there_was_one() {
    let pinned =
        r#""t": 0.4, "b": 25, "observation_mcs": 10, "equilibration_mcs": 0, "replicas": 1"#;
    for (keys, has_window) in [
        (format!(r#"{pinned}, "h_b": 0.1"#), true),
        (format!(r#"{pinned}, "h_b": 0.1, "engine": "full""#), false),
        (format!(r#"{pinned}, "h_b": 0.3"#), false),
        (
            format!(
                r#"{pinned}, "h_b": 0.1, "substrate": [{{"width": 1, "height": 1, "site": "up"}}]"#
            ),
            false,
        ),
        (format!(r#"{PERIODIC}, "h_b": 0.4"#), false),
        (format!(r#"{PERIODIC}, "h_b": 0.4, "measure": "nucleus""#), false),
    ] {
        assert_eq!(methods(&keys).contains(WINDOW), has_window, "{keys}");
    }
    assert!(methods(&format!(r#"{pinned}, "h_b": [0.1, 0.3]"#)).contains("at 1 of the 2 points"));
}

#[test]
fn it_does_not_call_the_replicas_of_a_batch_independent() {
    let text = methods(&format!(r#"{PERIODIC}, "h_b": 0.4, "engine": "lanes""#));
    assert!(text.contains("multispin coding") && !text.contains("independent"), "{text}");
}

#[test]
fn it_names_the_order_parameter_of_forward_flux_sampling() {
    let rate = format!(r#"{PERIODIC}, "h_b": 0.25, "measure": "rate""#);
    let text = methods(&rate);
    assert!(
        text.contains("was the size of the largest cluster") && !text.contains(WINDOW),
        "{text}"
    );
    let tiny = methods(&rate.replace("12", "5").replace("1.5", "1"));
    assert!(tiny.contains("was the number of up spins"), "{tiny}");
}
