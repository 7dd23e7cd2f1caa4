//! The markup of labels.

use maud::{Markup, html};

/// A stretch of one style. Level 1 is a superscript and −1 a subscript.
pub(super) struct TextRun {
    pub text: String,
    pub italic: bool,
    pub level: i8,
}

pub(super) fn runs(markup: &str) -> Vec<TextRun> {
    let (mut runs, mut italic, mut level) = (Vec::<TextRun>::new(), false, 0);
    let mut characters = markup.chars().peekable();
    let mut is_quoted = false;
    while let Some(character) = characters.next() {
        is_quoted ^= character == '"';
        match character {
            '$' if !is_quoted => italic = !italic,
            '_' | '^' if !is_quoted && characters.next_if_eq(&'{').is_some() => {
                level = if character == '^' { 1 } else { -1 }
            }
            '}' if !is_quoted => level = 0,
            _ => match runs.last_mut() {
                Some(run) if (run.italic, run.level) == (italic, level) => run.text.push(character),
                _ => runs.push(TextRun { text: character.into(), italic, level }),
            },
        }
    }
    runs
}

/// The label for a CSV file: `τ_N`.
pub fn plain(markup: &str) -> String {
    outside_quotes(markup, |own| own.replace(['$', '{', '}'], ""))
}

/// Rewrites all of a text but what stands in double quotes, which may be a user's.
pub fn outside_quotes(text: &str, rewrite: impl Fn(&str) -> String) -> String {
    let parts = text.split('"').enumerate();
    Vec::from_iter(parts.map(|(k, part)| if k % 2 == 0 { rewrite(part) } else { part.into() }))
        .join("\"")
}

/// `2×10^{5}`, in markup.
pub fn power_of_ten(value: f64) -> String {
    let text = format!("{value:.5e}").replace('-', "−");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    match (mantissa.trim_end_matches('0').trim_end_matches('.'), exponent) {
        (mantissa, "0") => mantissa.into(),
        ("1", _) => format!("10^{{{exponent}}}"),
        (mantissa, _) => format!("{mantissa}×10^{{{exponent}}}"),
    }
}

/// Indices move by `dy`, because not every viewer knows `baseline-shift`.
pub(super) fn tspans(markup: &str, size: f64) -> Markup {
    let offset = |level: i8| size * [0.25, 0.0, -0.4][(level + 1) as usize];
    let runs = runs(markup);
    html! {
        @for (k, run) in runs.iter().enumerate() {
            @let shift = offset(run.level) - offset(if k == 0 { 0 } else { runs[k - 1].level });
            tspan dy=[(shift != 0.0).then(|| format!("{shift:.1}"))]
                font-size=[(run.level != 0).then(|| format!("{:.1}", 0.72 * size))]
                font-style=[run.italic.then_some("italic")] { (run.text) }
        }
    }
}

/// A generous guess at the width, since the font is the viewer's.
pub(super) fn width(markup: &str, size: f64) -> f64 {
    let em = |character: char| {
        if " .,:()/filrt".contains(character) {
            0.32
        } else if character.is_uppercase() {
            0.72
        } else {
            0.58
        }
    };
    runs(markup)
        .iter()
        .map(|run| {
            run.text.chars().map(em).sum::<f64>() * if run.level == 0 { size } else { 0.72 * size }
        })
        .sum()
}
