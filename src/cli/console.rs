//! Results go to standard output and everything else to standard error, each fitted to its
//! terminal. A closed pipe or a lost terminal is never a reason to stop.

use crate::report::terminal::{StandardStream, width_of, wrapped};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;

/// Longer lines of prose are hard to read, however wide the terminal.
const LONGEST_NOTE: usize = 100;
const CONTINUED: &str = " \\";

/// Prints text for people, breaking any line that is too long.
pub fn print(text: &str) -> Result<()> {
    print_verbatim(&wrapped(text, StandardStream::Output.width(), ""))
}

/// Prints text for programs.
pub fn print_verbatim(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe || is_hang_up(&error) => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// A terminal that has closed gives the same error as a failing disk, but it is a device.
fn is_hang_up(error: &io::Error) -> bool {
    let output = || File::from(io::stdout().as_fd().try_clone_to_owned()?).metadata();
    error.raw_os_error() == Some(libc::EIO)
        && output().is_ok_and(|output| output.file_type().is_char_device())
}

pub fn note(text: &str) {
    note_verbatim(&wrapped(text, StandardStream::Error.width().min(LONGEST_NOTE), "  "));
}

fn note_verbatim(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(text: &str) {
    note(&format!("warning: {text}"));
}

/// Says `text`, and then gives a command to copy.
pub fn suggest(text: &str, words: &[impl AsRef<str>]) {
    note(text);
    note_verbatim(&command(words, StandardStream::Error));
}

/// An indented command for a shell, continued over as many lines as the stream needs.
pub fn command(words: &[impl AsRef<str>], stream: StandardStream) -> String {
    let words: Vec<String> = words.iter().map(|word| quoted(word.as_ref())).collect();
    let (whole, width) = (format!("  {}", words.join(" ")), stream.width());
    if width_of(&whole) <= width {
        return whole;
    }
    let flags_with_values = words.chunk_by(|a, b| a.starts_with("--") && !b.starts_with('-'));
    let mut lines: Vec<String> = Vec::new();
    for piece in flags_with_values.map(|words| words.join(" ")) {
        let has_room = |line: &str| width_of(line) + width_of(&piece) + CONTINUED.len() < width;
        match &mut lines[..] {
            [] => lines.push(format!("  {piece}")),
            // The arguments read best together, so a program's long path gets a line of its own.
            [program] if program.contains('/') => lines.push(format!("    {piece}")),
            [.., line] if has_room(line) => *line += &format!(" {piece}"),
            _ => lines.push(format!("    {piece}")),
        }
    }
    lines.join(&format!("{CONTINUED}\n"))
}

/// One word for a shell.
pub fn quoted(word: &str) -> String {
    // Only a zero byte cannot be quoted, and no argument or path holds one.
    shlex::try_quote(word).unwrap_or_default().into()
}

/// Each term with its meaning beside it, or beneath it where that would leave too little room.
pub fn glossary(entries: &[(String, &str)]) -> String {
    const LEAST_ROOM: usize = 28;
    let width = StandardStream::Output.width();
    let margin = entries.iter().map(|(term, _)| width_of(term) + 2).max().unwrap_or(0);
    let entry = |(term, meaning): &(String, &str)| {
        if margin + LEAST_ROOM > width {
            return format!("{term}\n{}\n", wrapped(&format!("      {meaning}"), width, ""));
        }
        let meaning = wrapped(&format!("{:margin$}{meaning}", ""), width, "");
        format!("{term}{}\n", &meaning[width_of(term)..])
    };
    entries.iter().map(entry).collect()
}
