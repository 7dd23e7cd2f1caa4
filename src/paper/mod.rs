//! The reproduction of Trobo, Albano and Binder's paper: its figures, its tables and its claims.

mod claims;
mod evidence;
mod measured_figures;
mod tables;
mod theory_figures;

pub use evidence::scans;

use crate::report::{page, write_figures};
use crate::schedule::{RELEASE, write_atomically};
use anyhow::Result;
use evidence::Evidence;
use maud::html;
use std::path::Path;

const TITLE: &str = "A droplet pinned to a patch of wall: the paper, reproduced";

/// Writes the reproduction from the finished scans under `out`, and returns the text to print.
pub fn write(out: &Path) -> Result<String> {
    let evidence = Evidence::read(out)?;
    let mut figures = measured_figures::all(&evidence)?;
    figures.extend(theory_figures::all(&evidence.phases));
    figures.sort_by(|a, b| a.name.cmp(&b.name));
    write_figures(out, &figures, "Reproduction")?;
    for (name, bytes) in &evidence.files {
        write_atomically(&out.join("data").join(name), bytes)?;
    }

    let (claims, tables) = (claims::all(&evidence), tables::both(&evidence));
    let agreeing = claims.iter().filter(|claim| claim.agrees()).count();
    let answer = format!(
        "{agreeing} of the paper's {} numerical claims below agree with ours, besides its two tables.",
        claims.len()
    );
    let shown = claims::shown(&claims);
    write_atomically(&out.join("claims.csv"), &claims::table(&claims).csv()?)?;
    let sections: String = [&shown]
        .into_iter()
        .chain(&tables)
        .map(|table| format!("\n## {}\n\n{}", table.name, table.markdown()))
        .collect();
    let markdown = format!(
        "# {TITLE}\n\nWritten by `ensemble paper`, release {RELEASE}. `index.html` has this page with every figure, `figures/` each figure\n\
         and its numbers, and `data/` each scan's estimates.\n\n{answer} {}\n{sections}",
        claims::RULE
    );
    write_atomically(&out.join("README.md"), markdown.as_bytes())?;

    let body = html! {
        section.answer { p { (answer) } }
        p {
            "The paper is M. L. Trobo, E. V. Albano and K. Binder, "
            i { "Heterogeneous nucleation of a droplet pinned at a chemically inhomogeneous substrate" }
            ", doi:10.1063/1.5016612. This page was written by " code { "ensemble paper" } ", release " (RELEASE) ". " (claims::RULE)
        }
        h2 { "Claims and tables" }
        (shown.html())
        @for table in &tables { (table.html()) }
        h2 { "Figures" }
        p { "Figures keep the paper's numbers; its Figs. 1, 18a–c, 20 and 21 are sketches. Bars and bands are 95% intervals." }
        (page::gallery(&figures, "Reproduction"))
        h2 { "Methods" }
        @for (name, method) in &evidence.methods { details { summary { (name) } p { (page::symbols(method)) } } }
    };
    write_atomically(&out.join("index.html"), page::document(TITLE, body).as_bytes())?;
    Ok(format!(
        "{}\n{answer}\n",
        tables.iter().map(|table| format!("\n{}", table.text())).collect::<String>()
    ))
}
