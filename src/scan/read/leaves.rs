//! Single values: text, numbers and words.

use super::Parsed;
use crate::scan::syntax::{Content, Node};
use serde::de::DeserializeOwned;

pub fn describe(node: &Node) -> String {
    match &node.content {
        Content::Number(text) => text.chars().take(40).collect(),
        Content::Truth(truth) => truth.to_string(),
        Content::Null => "null".into(),
        Content::Text(text) => format!("{:?}", text.chars().take(40).collect::<String>()),
        Content::List(_) => "a list".into(),
        Content::Object(_) => "an object".into(),
    }
}

pub fn text(node: &Node) -> Parsed<String> {
    match &node.content {
        Content::Text(text) | Content::Number(text) => Ok(text.clone()),
        _ => Err(node.error(format!("must be text in quotes, not {}", describe(node)))),
    }
}

pub fn number(node: &Node) -> Parsed<f64> {
    let parsed = text(node).ok().and_then(|text| text.trim().replace('−', "-").parse::<f64>().ok());
    // Adding zero turns −0 into 0, which would otherwise be another point with another stream.
    parsed.filter(|x| x.is_finite()).map(|x| x + 0.0).ok_or_else(|| {
        node.error(format!("must be a number, such as 0.05 or 2e4, not {}", describe(node)))
    })
}

pub fn whole(node: &Node) -> Parsed<u64> {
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
pub fn count(node: &Node) -> Parsed<u32> {
    let count = number(node).ok().filter(|x| x.fract() == 0.0 && *x >= 0.0);
    count.map(|x| x as u32).ok_or_else(|| {
        node.error(format!("must be a positive whole number, not {}", describe(node)))
    })
}

pub fn choice<T: DeserializeOwned>(node: &Node) -> Parsed<T> {
    let word = serde_json::Value::from(text(node)?.trim().to_lowercase());
    serde_json::from_value(word).map_err(|error| {
        let error = error.to_string();
        let expected =
            error.rsplit_once("expected ").map_or("", |(_, expected)| expected).replace('`', "\"");
        node.error(format!("cannot be {}; use {expected}", describe(node)))
    })
}
