//! From the tree to typed keys. Nothing is ignored, and nothing ambiguous is guessed.

use super::BadInput;
use super::file::{
    FieldRange, Periodic, ScanFile, Steps, Thresholds, Values, Walls, default_equilibration,
    default_observation,
};
use super::syntax::{Content, Node};
use crate::model::{Lattice, WallFields};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

type Parsed<T> = Result<T, BadInput>;

pub fn scan_file(root: &Node) -> Parsed<ScanFile> {
    if !matches!(root.content, Content::Object(_)) {
        return Err(BadInput(
            "a scan is one JSON object, such as {\"t\": 0.4, \"b\": 51, \"h_b\": 0.05}".into(),
        ));
    }
    expect_keys::<ScanFile>(root)?;
    let missing_t = || {
        BadInput(
            "the key \"t\" is missing; add the reduced temperature T/T_c, as in \"t\": 0.4".into(),
        )
    };
    Ok(ScanFile {
        schema: optional(root, "$schema", text)?,
        name: optional(root, "name", text)?,
        measure: optional(root, "measure", choice)?.unwrap_or_default(),
        t: optional(root, "t", values)?.ok_or_else(missing_t)?,
        b: optional(root, "b", values)?,
        h_b: optional(root, "h_b", values)?,
        b_h_b: optional(root, "b_h_b", values)?,
        replicas: optional(root, "replicas", count)?,
        seed: optional(root, "seed", whole)?.unwrap_or_default(),
        lattice: optional(root, "lattice", lattice)?.unwrap_or_default(),
        walls: optional(root, "walls", walls)?.unwrap_or_default(),
        dynamics: optional(root, "dynamics", choice)?.unwrap_or_default(),
        engine: optional(root, "engine", choice)?.unwrap_or_default(),
        equilibration_mcs: optional(root, "equilibration_mcs", number)?
            .unwrap_or(default_equilibration()),
        observation_mcs: optional(root, "observation_mcs", number)?
            .unwrap_or(default_observation()),
        thresholds: optional(root, "thresholds", thresholds)?.unwrap_or_default(),
        settling_mcs: optional(root, "settling_mcs", number)?,
        fit_h_b: optional(root, "fit_h_b", field_range)?,
    })
}

fn optional<T>(object: &Node, key: &str, read: fn(&Node) -> Parsed<T>) -> Parsed<Option<T>> {
    object.given(key).map(read).transpose()
}

fn keys_of<T: JsonSchema>() -> Vec<String> {
    let schema = schemars::schema_for!(T);
    schema
        .get("properties")
        .and_then(|keys| keys.as_object())
        .into_iter()
        .flat_map(|keys| keys.keys().cloned())
        .collect()
}

/// Requires an object that has only `T`'s keys, each once.
fn expect_keys<T: JsonSchema>(object: &Node) -> Parsed<()> {
    let known = keys_of::<T>();
    let Content::Object(members) = &object.content else {
        return Err(object.error(format!("must be an object with the keys {}", known.join(", "))));
    };
    let mut problems = Vec::new();
    for member in members {
        let key = member.key.to_ascii_lowercase();
        if member.path == "T" {
            problems.push(format!(
                "{} is ambiguous: the paper's T is in units of J, and its t is T/T_c. Write \"t\", with t = T/2.269185",
                member.place()
            ));
        } else if !known.contains(&key) {
            problems.push(format!("unknown key {}; {}", member.place(), suggestion(&key, &known)));
        } else if let Some(first) =
            object.get(&key).filter(|first| !std::ptr::eq(*first, member) && first.path != "T")
        {
            problems.push(format!(
                "{} repeats {}: the key is given twice; keep one",
                member.place(),
                first.place()
            ));
        }
        if problems.len() == 10 {
            break;
        }
    }
    if problems.is_empty() { Ok(()) } else { Err(BadInput(problems.join("\n  "))) }
}

fn suggestion(key: &str, known: &[String]) -> String {
    let homes = [
        ("lattice", keys_of::<Lattice>()),
        ("walls", keys_of::<WallFields>()),
        ("thresholds", keys_of::<Thresholds>()),
    ];
    if let Some((home, _)) = homes.iter().find(|(_, keys)| keys.iter().any(|known| known == key)) {
        return format!("it belongs inside \"{home}\"");
    }
    let likeness = |known: &String| {
        strsim::normalized_damerau_levenshtein(key, known) + strsim::jaro_winkler(key, known) / 2.0
    };
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.85 => format!("did you mean \"{nearest}\"?"),
        _ => format!("the keys here are {}", known.join(", ")),
    }
}

fn describe(node: &Node) -> String {
    match &node.content {
        Content::Number(text) => text.chars().take(40).collect(),
        Content::Truth(truth) => truth.to_string(),
        Content::Null => "null".into(),
        Content::Text(text) => format!("{:?}", text.chars().take(40).collect::<String>()),
        Content::List(_) => "a list".into(),
        Content::Object(_) => "an object".into(),
    }
}

fn text(node: &Node) -> Parsed<String> {
    match &node.content {
        Content::Text(text) | Content::Number(text) => Ok(text.clone()),
        _ => Err(node.error(format!("must be text in quotes, not {}", describe(node)))),
    }
}

fn number(node: &Node) -> Parsed<f64> {
    let parsed = text(node).ok().and_then(|text| text.trim().replace('−', "-").parse::<f64>().ok());
    // Adding zero turns −0 into 0, which would otherwise be another point with another stream.
    parsed.filter(|x| x.is_finite()).map(|x| x + 0.0).ok_or_else(|| {
        node.error(format!("must be a number, such as 0.05 or 2e4, not {}", describe(node)))
    })
}

fn whole(node: &Node) -> Parsed<u64> {
    let exact = text(node).ok().and_then(|text| text.trim().parse().ok());
    let from_float = || {
        // A float's digits are those that were typed, unless it had to round them.
        let digits = number(node).ok()?.to_string();
        let is_as_typed = significant_digits(&digits) == significant_digits(&text(node).ok()?);
        digits.parse().ok().filter(|&whole: &u64| is_as_typed || whole < 1 << f64::MANTISSA_DIGITS)
    };
    exact.or_else(from_float).ok_or_else(|| {
        node.error(format!("must be a whole number from 0 to 2^64 − 1, not {}", describe(node)))
    })
}

fn significant_digits(number: &str) -> String {
    let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
    mantissa.replace(|letter: char| !letter.is_ascii_digit(), "").trim_matches('0').into()
}

/// Saturates; the limits are checked later, and are all lower.
fn count(node: &Node) -> Parsed<u32> {
    let count = number(node).ok().filter(|x| x.fract() == 0.0 && *x >= 0.0);
    count.map(|x| x as u32).ok_or_else(|| {
        node.error(format!("must be a positive whole number, not {}", describe(node)))
    })
}

fn choice<T: DeserializeOwned>(node: &Node) -> Parsed<T> {
    let word = serde_json::Value::from(text(node)?.trim().to_lowercase());
    serde_json::from_value(word).map_err(|error| {
        let error = error.to_string();
        let expected =
            error.rsplit_once("expected ").map_or("", |(_, expected)| expected).replace('`', "\"");
        node.error(format!("cannot be {}; use {expected}", describe(node)))
    })
}

fn values(node: &Node) -> Parsed<Values> {
    match &node.content {
        Content::List(items) => items.iter().map(number).collect::<Parsed<_>>().map(Values::List),
        Content::Object(_) => {
            expect_keys::<Steps>(node)?;
            let end = |key| {
                optional(node, key, number)?.ok_or_else(|| {
                    node.error(format!(
                        "lacks \"{key}\"; a range needs \"from\", \"to\" and \"step\""
                    ))
                })
            };
            Ok(Values::Range(Steps { from: end("from")?, to: end("to")?, step: end("step")? }))
        }
        _ => number(node).map(Values::One),
    }
}

fn lattice(node: &Node) -> Parsed<Lattice> {
    expect_keys::<Lattice>(node)?;
    let Lattice { width, height } = Lattice::default();
    Ok(Lattice {
        width: optional(node, "width", count)?.unwrap_or(width),
        height: optional(node, "height", count)?.unwrap_or(height),
    })
}

fn walls(node: &Node) -> Parsed<Walls> {
    match &node.content {
        Content::Text(word) if word.trim().eq_ignore_ascii_case("periodic") => {
            return Ok(Walls::None(Periodic::Periodic));
        }
        Content::Object(_) => expect_keys::<WallFields>(node)?,
        _ => {
            return Err(node.error(format!(
                "cannot be {}; use \"periodic\", or an object with h_w1, h_w2 and h_w3",
                describe(node)
            )));
        }
    }
    let field = |key, default| optional(node, key, number).map(|field| field.unwrap_or(default));
    let WallFields { h_w1, h_w2, h_w3 } = WallFields::default();
    Ok(Walls::Fields(WallFields {
        h_w1: field("h_w1", h_w1)?,
        h_w2: field("h_w2", h_w2)?,
        h_w3: field("h_w3", h_w3)?,
    }))
}

fn thresholds(node: &Node) -> Parsed<Thresholds> {
    expect_keys::<Thresholds>(node)?;
    let Thresholds { nucleation, growth } = Thresholds::default();
    Ok(Thresholds {
        nucleation: optional(node, "nucleation", number)?.unwrap_or(nucleation),
        growth: optional(node, "growth", number)?.unwrap_or(growth),
    })
}

fn field_range(node: &Node) -> Parsed<FieldRange> {
    expect_keys::<FieldRange>(node)?;
    Ok(FieldRange { from: optional(node, "from", number)?, to: optional(node, "to", number)? })
}
