//! One self-contained HTML page, with no script and nothing to fetch.

use super::{Provenance, Report};
use crate::chart::Figure;
use crate::scan::Scan;
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// The program's own text, with `τ_N` and `H_b^max` set as indices. Never for a user's text.
pub fn symbols(text: &str) -> Markup {
    let mut rest = text;
    let mut pieces = Vec::new();
    // A scan key in quotes, such as "observation_mcs", stays as it is typed.
    while let Some(at) = rest.find(['_', '^', '"']) {
        let (before, mark, after) = (&rest[..at], &rest[at..=at], &rest[at + 1..]);
        let end = if mark == "\"" {
            after.find('"').map(|end| end + 1)
        } else {
            after.find(|c: char| !c.is_ascii_alphanumeric())
        };
        let (index, remainder) = after.split_at(end.unwrap_or(after.len()));
        pieces.push(html! { (before) @match mark { "_" => sub { (index) }, "^" => sup { (index) }, _ => { (mark) (index) } } });
        rest = remainder;
    }
    html! { @for piece in pieces { (piece) } (rest) }
}

pub fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                link rel="icon" href="data:,";
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { main { h1 { (title) } (body) } }
        }
    };
    page.into_string()
}

pub fn gallery(figures: &[Figure], owner: &str) -> Markup {
    html! { div.gallery { @for figure in figures { figure { (figure.svg(owner)) figcaption { (symbols(&figure.caption)) " " code { (figure.name) } } } } } }
}

pub fn report(
    report: &Report,
    scan: &Scan,
    provenance: &Provenance,
    warnings: &[String],
) -> String {
    let body = html! {
        @if let Some(notice) = provenance.provisional() { p.unfinished { (notice) } }
        section.answer { @for sentence in &report.answer { p { (symbols(sentence)) } } }
        @if !warnings.is_empty() {
            h2 { "Warnings" }
            ul.warnings { @for warning in warnings { li { (symbols(warning)) } } }
        }
        @if !report.figures.is_empty() {
            h2 { "Figures" }
            p { "Bars and bands are 95% intervals. Each figure and its numbers are in " code { "figures/" } ", under the name in its caption." }
            (gallery(&report.figures, &scan.name))
        }
        h2 { "Tables" }
        p { "Times are in MCS, and ± is the reach of a 95% interval. A dash is a value that the data leave undetermined." }
        @for table in &report.display { (table.html()) }
        h2 { "Methods" }
        p { (symbols(&report.method)) }
        details { summary { "The scan, with its defaults filled in" } pre { (scan.to_json()) } }
    };
    document(&scan.name, body)
}
