//! `ensemble example`.

use super::console;
use crate::scan::{BadInput, EXAMPLES};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scan to print; without it, they are listed
    name: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Some(name) = &arguments.name else {
        let list: String = EXAMPLES
            .iter()
            .map(|example| format!("{:<24}{}\n", example.name, example.purpose))
            .collect();
        return console::print(&format!(
            "{list}\nSave one with: ensemble example quick > quick.json\n"
        ));
    };
    let example = EXAMPLES.iter().find(|example| example.name == name.trim_end_matches(".json"));
    console::print(
        example
            .ok_or_else(|| {
                BadInput(format!("there is no example {name:?}; `ensemble example` lists them"))
            })?
            .text,
    )
}
