//! Results go to standard output and everything else to standard error. A closed pipe or a lost
//! terminal is never a reason to stop.

use anyhow::{Context, Result};
use std::io::{ErrorKind, Write};

const COLUMNS: usize = 100;

pub fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn warn(text: &str) {
    note(&wrapped(&format!("warning: {text}"), "  "));
}

/// Breaks lines at spaces, and indents all but the first.
pub fn wrapped(text: &str, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < COLUMNS => {
                *line += &format!(" {word}")
            }
            Some(_) => lines.push(format!("{indent}{word}")),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

/// One word for a shell.
pub fn quoted(word: &str) -> String {
    // Only a zero byte cannot be quoted, and no argument or path holds one.
    shlex::try_quote(word).unwrap_or_default().into()
}
