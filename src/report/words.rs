//! Numbers and points as people read them.

use crate::estimate::Estimate;
use crate::model::Point;

pub const NOTHING: &str = "–";

/// Axis labels that several figures share, in the charts' markup.
pub const FIELD_AXIS: &str = "$H$_{b} / $J$";
pub const SCALED_FIELD_AXIS: &str = "$b$ $H$_{b} / $J$";
pub const SPINODAL_LABEL: &str = "$H$_{b}^{spin}";

/// `value`, rounded at the decimal place 10^`place`.
fn rounded(value: f64, place: i32) -> String {
    let unit = 10f64.powi(place);
    let value = (value / unit).round() * unit + 0.0;
    if value == 0.0 || (1e-6..1e6).contains(&value.abs()) {
        return format!("{value:.*}", (-place).max(0) as usize);
    }
    format!("{value:.*e}", (value.abs().log10().floor() as i32 - place).max(0) as usize)
}

pub fn digits(value: f64, significant: i32) -> String {
    if value == 0.0 {
        "0".into()
    } else {
        rounded(value, value.abs().log10().floor() as i32 + 1 - significant)
    }
}

pub fn maybe(value: Option<f64>, significant: i32) -> String {
    value.map_or(NOTHING.into(), |value| digits(value, significant))
}

/// The value with the reach of its 95% interval, to two digits of that.
pub fn interval(estimate: Estimate) -> String {
    match estimate.parts().into() {
        (Some(0.0), Some(0.0), Some(high)) if high > 0.0 => format!("0 (< {})", digits(high, 2)),
        (Some(1.0), Some(low), Some(1.0)) if low < 1.0 => format!("1 (> {})", digits(low, 2)),
        (Some(value), Some(low), Some(high)) if high > low => {
            let (below, above) = (value - low, high - value);
            let [shorter, longer] =
                [below.min(above), below.max(above)].map(|reach| reach.log10().floor() as i32);
            // A far shorter reach still gets a digit, or it would read as none.
            let place = shorter.clamp(longer - 4, longer - 1);
            let [value, down, up, both] =
                [value, below, above, below.max(above)].map(|x| rounded(x, place));
            if below.max(above) < 1.5 * below.min(above) {
                format!("{value} ± {both}")
            } else {
                format!("{value} +{up} −{down}")
            }
        }
        (Some(value), Some(low), None) => format!("{} (> {})", digits(value, 3), digits(low, 3)),
        (Some(value), None, Some(high)) => format!("{} (< {})", digits(value, 3), digits(high, 3)),
        (Some(value), ..) => digits(value, 4),
        (None, _, Some(high)) => format!("< {}", digits(high, 3)),
        (None, Some(low), None) => format!("> {}", digits(low, 3)),
        (None, None, None) => NOTHING.into(),
    }
}

/// A setting such as a length of time, in full: `500`, or `2e7` where it ends in many zeros.
pub fn setting(value: f64) -> String {
    let (plain, short) = (value.to_string(), format!("{value:e}"));
    if plain.ends_with("0000") && short.len() < plain.len() { short } else { plain }
}

/// `text` with each number such as `2.5e7` rewritten by `power` from its mantissa and exponent.
pub fn with_powers(text: &str, power: impl Fn(&str, &str) -> String) -> String {
    let rewrite = |word: &str| {
        let start = word.len() - word.trim_start_matches(['(', '+', '−', '-']).len();
        let end = word.trim_end_matches([' ', ')', ',', ';', '.', ':']).len();
        let number = word.get(start..end).filter(|number| number.parse::<f64>().is_ok())?;
        let (mantissa, exponent) = number.split_once('e')?;
        let mantissa = if mantissa == "1" { String::new() } else { format!("{mantissa}×") };
        Some(
            [&word[..start], &power(&mantissa, &exponent.replace('-', "−")), &word[end..]].concat(),
        )
    };
    text.split_inclusive(' ').map(|word| rewrite(word).unwrap_or_else(|| word.into())).collect()
}

pub fn duration(seconds: f64) -> String {
    let units = [(365.25 * 86400.0, "years"), (86400.0, "days"), (3600.0, "h"), (60.0, "min")];
    match units.into_iter().find(|(length, _)| seconds >= 2.0 * length) {
        Some((length, unit)) => format!("{} {unit}", digits(seconds / length, 2)),
        None if seconds < 1.0 => "under 1 s".into(),
        None => format!("{seconds:.0} s"),
    }
}

pub fn counted(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn system(point: Point) -> String {
    if point.b == 0 {
        format!("t = {}", point.t)
    } else {
        format!("t = {}, b = {}", point.t, point.b)
    }
}

pub fn point(point: Point) -> String {
    format!("{}, H_b = {}", system(point), point.h_b)
}

/// Plain text such as [`point`]'s or [`interval`]'s, with its symbols and numbers set for a figure.
pub fn typeset(text: &str) -> String {
    with_powers(text, |mantissa, exponent| format!("{mantissa}10^{{{exponent}}}"))
        .replace('-', "−")
        .replace("H_b =", "$H$_{b} =")
        .replace("t =", "$t$ =")
        .replace(" b =", " $b$ =")
}

pub fn field_label(h_b: f64) -> String {
    format!("$H$_{{b}} = {h_b}")
}

/// The heading for what all `points` share, and for each a label with what sets its (t, b) apart.
pub fn system_labels(points: &[Point]) -> (String, Vec<String>) {
    let varies =
        [points.iter().any(|p| p.t != points[0].t), points.iter().any(|p| p.b != points[0].b)];
    let parts = |point: &Point, wanted: bool| {
        let parts = [
            Some(format!("$t$ = {}", point.t)),
            (point.b > 0 || varies[1]).then(|| format!("$b$ = {}", point.b)),
        ];
        parts
            .into_iter()
            .zip(varies)
            .filter(|&(_, varies)| varies == wanted)
            .filter_map(|(part, _)| part)
            .collect::<Vec<_>>()
            .join(", ")
    };
    (
        points.first().map_or(String::new(), |point| parts(point, false)),
        points.iter().map(|point| parts(point, true)).collect(),
    )
}

/// The parts of a label that are not empty, or `otherwise`.
pub fn label(parts: &[&str], otherwise: &str) -> String {
    let parts: Vec<&str> = parts.iter().copied().filter(|part| !part.is_empty()).collect();
    if parts.is_empty() { otherwise.into() } else { parts.join(", ") }
}

/// Part of a file's name.
pub fn system_tag(point: Point) -> String {
    format!("t{:?}_b{}", point.t, point.b)
}

pub fn point_tag(point: Point) -> String {
    format!("{}_h{:?}", system_tag(point), point.h_b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::Reason;

    #[test]
    fn intervals_show_two_digits_of_their_reach() {
        assert_eq!(interval(Estimate::around(2634.27, 13.7)), "2634 ± 14");
        assert_eq!(interval(Estimate::around(0.032_314, 0.000_123)), "0.03231 ± 0.00012");
        assert_eq!(
            interval(Estimate::new(313_456.0, 300_000.0, 355_000.0)),
            "313000 +42000 −13000"
        );
        assert_eq!(interval(Estimate::new(1206.0, 1168.0, 2222.0)), "1210 +1020 −40");
        assert_eq!(interval(Estimate::new(0.0, 0.0, 0.489_89)), "0 (< 0.49)");
        assert_eq!(interval(Estimate::new(1.0, 0.510_11, 1.0)), "1 (> 0.51)");
        assert_eq!(interval(Estimate::at_least(2e7, Reason::NoEvent)), "> 2.00e7");
        let open = Estimate::from_parts([Some(41.0), Some(30.0), None], Reason::Censored);
        assert_eq!(interval(open), "41.0 (> 30.0)");
    }

    #[test]
    fn long_numbers_become_powers_of_ten() {
        assert_eq!([2e7, 1e6, 500.0, 107_482.71].map(setting), ["2e7", "1e6", "500", "107482.71"]);
        assert_eq!(typeset("see 1e6 (> 2.5e-7)."), "see 10^{6} (> 2.5×10^{−7}).");
    }
}
