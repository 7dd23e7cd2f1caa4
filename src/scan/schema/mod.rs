//! The JSON Schema of a scan file: the keys' types, narrowed by the limits that `check` enforces.

use super::check::{
    MAX_FIELD, MAX_MCS, MAX_NAME_BYTES, MAX_SITES, MAX_T, MAX_UNITS, MIN_OBSERVATION, MIN_SIDE,
    MIN_T,
};
use super::file::{ScanFile, Thresholds, default_observation};
use crate::model::Lattice;
use serde_json::{Value, json};

pub fn schema() -> String {
    let mut schema = schemars::schema_for!(ScanFile).to_value();
    for (pointer, limits) in limits() {
        if let (Some(Value::Object(key)), Value::Object(limits)) =
            (schema.pointer_mut(pointer), limits)
        {
            key.extend(limits);
        }
    }
    allow_null(&mut schema);
    for definition in schema["$defs"].as_object_mut().into_iter().flat_map(|all| all.values_mut()) {
        allow_null(definition);
    }
    schema["allOf"] = [rules_of_measures(), rules_of_walls(), rules_of_defaults()].concat().into();
    format!("{schema:#}\n")
}

/// `null` stands for the default of every key that has one.
fn allow_null(object: &mut Value) {
    let required = object.get("required").and_then(Value::as_array).cloned().unwrap_or_default();
    let keys = object.get_mut("properties").and_then(Value::as_object_mut).into_iter().flatten();
    for (_, key) in keys.filter(|(name, _)| !required.contains(&json!(name))) {
        if let Some(kind) = key.get_mut("type").filter(|kind| kind.is_string()) {
            *kind = json!([kind, "null"]);
        } else if let Some(name) = key.as_object_mut().and_then(|key| key.shift_remove("$ref")) {
            key["anyOf"] = json!([{"$ref": name}, {"type": "null"}]);
        }
    }
}

/// Holds a number, each item of a list and both ends of a range to `limits`.
fn each_value(limits: Value) -> Value {
    let mut values = limits.clone();
    values["items"] = limits.clone();
    values["properties"] = json!({"from": limits, "to": limits});
    values
}

/// What each key must satisfy by itself, by its place in the schema.
fn limits() -> Vec<(&'static str, Value)> {
    let between = |least: f64, most: f64| json!({"minimum": least, "maximum": most});
    let side = json!({"minimum": MIN_SIDE, "maximum": MAX_SITES / u64::from(MIN_SIDE)});
    let density = json!({"exclusiveMinimum": 0, "maximum": 1});
    let mut lengths = each_value(json!({"minimum": 0, "maximum": MAX_SITES, "multipleOf": 1}));
    lengths["properties"]["step"] = json!({"multipleOf": 1});
    // A number will do for a name, and is taken as it was typed.
    let text = ["string", "number", "null"];
    let no_folder = r"[/\\\u0000-\u001f\u007f-\u009f\ufffd]|^\s*\.{0,2}\s*$";
    let not_a_name = json!({"type": "string", "pattern": no_folder});
    vec![
        ("/properties/$schema", json!({"type": text})),
        ("/properties/name", json!({"type": text, "maxLength": MAX_NAME_BYTES, "not": not_a_name})),
        ("/properties/t", each_value(between(MIN_T, MAX_T))),
        ("/properties/b", lengths),
        ("/properties/h_b", each_value(between(0.0, MAX_FIELD))),
        ("/properties/b_h_b", each_value(between(0.0, MAX_FIELD))),
        ("/properties/replicas", json!({"minimum": 1, "maximum": MAX_UNITS})),
        ("/properties/seed", json!({"maximum": u64::MAX})),
        ("/properties/equilibration_mcs", between(0.0, MAX_MCS)),
        ("/properties/observation_mcs", between(MIN_OBSERVATION, MAX_MCS)),
        ("/properties/settling_mcs", json!({"minimum": 0, "exclusiveMaximum": MAX_MCS})),
        ("/$defs/Values", json!({"minItems": 1})),
        ("/$defs/Steps/properties/step", json!({"not": {"const": 0}})),
        ("/$defs/Lattice/properties/width", side.clone()),
        ("/$defs/Lattice/properties/height", side),
        ("/$defs/WallFields/properties/h_w1", between(-MAX_FIELD, MAX_FIELD)),
        ("/$defs/WallFields/properties/h_w2", between(-MAX_FIELD, MAX_FIELD)),
        ("/$defs/WallFields/properties/h_w3", between(-MAX_FIELD, MAX_FIELD)),
        ("/$defs/Thresholds/properties/nucleation", density.clone()),
        ("/$defs/Thresholds/properties/growth", density),
    ]
}

/// The key, if it is there, satisfies `schema`.
fn key(name: &str, schema: Value) -> Value {
    json!({"properties": {name: schema}})
}

fn is(name: &str, word: &str) -> Value {
    json!({"properties": {name: {"const": word}}, "required": [name]})
}

fn given(name: &str) -> Value {
    json!({"properties": {name: {"not": {"type": "null"}}}, "required": [name]})
}

fn absent(name: &str) -> Value {
    key(name, json!({"type": "null"}))
}

fn rule(condition: Value, consequence: Value) -> Value {
    json!({"if": condition, "then": consequence})
}

fn is_kinetics() -> Value {
    key("measure", json!({"enum": ["kinetics", null]}))
}

fn rules_of_measures() -> Vec<Value> {
    let positive = each_value(json!({"exclusiveMinimum": 0}));
    let below_critical = key("t", each_value(json!({"exclusiveMaximum": 1})));
    vec![
        json!({
            "if": is("measure", "limit"),
            "then": {"allOf": [absent("h_b"), absent("b_h_b")]},
            "else": {"oneOf": [given("h_b"), given("b_h_b")]},
        }),
        rule(is("measure", "rate"), json!({"properties": {"h_b": positive, "b_h_b": positive}})),
        rule(json!({"not": is_kinetics()}), json!({"allOf": [below_critical, absent("fit_h_b")]})),
        rule(given("settling_mcs"), is("measure", "droplet")),
    ]
}

fn rules_of_walls() -> Vec<Value> {
    let several = json!({"type": "array", "minItems": 2, "uniqueItems": true});
    let no_patch = [
        key("b", json!({"not": several})),
        absent("b_h_b"),
        json!({"not": is("measure", "droplet")}),
    ];
    vec![
        json!({"if": is("walls", "periodic"), "then": {"allOf": no_patch}, "else": given("b")}),
        rule(given("b_h_b"), key("b", each_value(json!({"exclusiveMinimum": 0})))),
    ]
}

/// A schema cannot compare two keys, but it can compare one with the other's default.
fn rules_of_defaults() -> Vec<Value> {
    let Thresholds { nucleation, growth } = Thresholds::default();
    let threshold = |name, limits| key("thresholds", key(name, limits));
    vec![
        rule(
            json!({"allOf": [key("lattice", absent("width")), {"not": is("walls", "periodic")}]}),
            key("b", each_value(json!({"maximum": Lattice::default().width}))),
        ),
        rule(
            json!({"allOf": [key("thresholds", absent("growth")), is_kinetics()]}),
            threshold("nucleation", json!({"maximum": growth})),
        ),
        rule(
            key("thresholds", absent("nucleation")),
            threshold("growth", json!({"minimum": nucleation})),
        ),
        rule(
            absent("observation_mcs"),
            key("settling_mcs", json!({"exclusiveMaximum": default_observation()})),
        ),
    ]
}

#[cfg(test)]
mod tests;
