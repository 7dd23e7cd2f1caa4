//! Text that fits the terminal, which would otherwise break a line in the middle of a number.

mod columns;
mod prose;

pub use columns::table;
pub use prose::wrapped;

use terminal_size::{Width, terminal_size, terminal_size_of};
use unicode_width::UnicodeWidthStr;

/// For a pipe or a log, whose reader's terminal is unknown.
pub const USUAL_WIDTH: usize = 80;
/// Nothing can be laid out in fewer columns.
const LEAST_WIDTH: usize = 20;

#[derive(Clone, Copy)]
pub enum StandardStream {
    Output,
    Error,
}

impl StandardStream {
    /// The terminal's width or `COLUMNS`, whichever is less.
    pub fn width(self) -> usize {
        let columns = |(Width(columns), _)| usize::from(columns);
        let own = match self {
            Self::Output => terminal_size_of(std::io::stdout()),
            Self::Error => terminal_size_of(std::io::stderr()),
        };
        let asked = std::env::var("COLUMNS").ok().and_then(|text| text.trim().parse().ok());
        let known = own.map(columns).into_iter().chain(asked.filter(|&width| width > 0)).min();
        // A pipe often ends on the terminal that another stream is on, as with `| tee`.
        let guess = || terminal_size().map_or(USUAL_WIDTH, columns).min(USUAL_WIDTH);
        known.unwrap_or_else(guess).max(LEAST_WIDTH)
    }
}

/// The columns that one line takes.
pub fn width_of(line: &str) -> usize {
    line.width()
}
