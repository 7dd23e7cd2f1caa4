//! The report of a `limit` scan: the paper's Tables I and II.

use super::Severity;
use super::comparison::{self, depinning_barriers, h_spin};
use super::table::Table;
use super::thresholds::ThresholdWarning;
use super::words::{self, NOTHING, SPINODAL_LABEL, interval, label, latex_interval};
use super::{
    MOST_CURVES, Place, Report, Reportable, Sweep, Warning, Warnings, spread, thresholds,
    units_at_each_point,
};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::measure::limit::{FieldLimit, Limit, Record};
use crate::scan::keys::{self, Key, Setting};
use crate::scan::{Axes, Case, ChosenThresholds, Scan};
use crate::schedule::unit::Sample;
use crate::stats::estimate::{Estimate, Reason};

const H_MAX_AXIS: &str = "$H$_{b}^{max} / $J$";
/// The precision that the default count of searches is meant to give.
const USUAL_PRECISION: f64 = 0.005;
/// Of the observation. A longer transit is no small correction to an exponential decay.
const LONGEST_TRANSIT: f64 = 0.1;

/// The circle's angle at H_b^max, in degrees: sin θ_min = H_b^max/H_b^spin.
pub fn theta_min(limit: &FieldLimit) -> Estimate {
    let h_spin = h_spin(&limit.case.setup.model).unwrap_or(f64::NAN);
    let angle = limit.h_b_max.map(|h_b| (h_b / h_spin).asin().to_degrees());
    angle.explaining(Reason::OutOfRange, Reason::NoPinnedCircle)
}

fn f_int(limit: &FieldLimit) -> Option<f64> {
    comparison::f_int(&limit.case.setup.model)
}

fn b_f_int(limit: &FieldLimit) -> Option<f64> {
    f_int(limit).map(|f_int| f_int * f64::from(limit.case.setup.model.b))
}

impl Reportable for Limit {
    const MAIN_RESULT: &str = "h_b_max";

    fn report(
        scan: &Scan,
        _: &[Sample<Record>],
        limits: &[FieldLimit],
        _: ChosenThresholds,
    ) -> Report {
        let (shown, mut warnings) = (shown(&scan.axes, limits), Warnings::default());
        limits.iter().for_each(|limit| warn(scan, limit, &mut warnings));
        Report {
            answer: vec![answer(scan, limits)],
            warnings,
            files: vec![
                ("limits.md".into(), shown.markdown().into()),
                ("limits.tex".into(), latex(&scan.axes, limits).into()),
            ],
            display: vec![shown],
            estimates: vec![file(limits)],
            figures: figures(scan, limits),
            method: method(scan, limits),
            cases_with_window: limits.iter().filter(|limit| limit.window_mcs.is_some()).count(),
            ..Report::default()
        }
    }

    /// A search records each field that it tried.
    fn report_bytes(_: &Case, units: u64) -> u64 {
        const UNIT: u64 = 16 << 10;
        units * UNIT
    }
}

fn file(limits: &[FieldLimit]) -> Table {
    let barriers = |limit: &FieldLimit| {
        depinning_barriers(&limit.case.setup.model, limit.h_b_max.value().unwrap_or(0.0))
    };
    Table::of("limits", limits)
        .systems(|limit| &limit.case)
        .column("f_int", |limit| f_int(limit))
        .column("b_f_int", |limit| b_f_int(limit))
        .estimate("h_b_max", |limit| limit.h_b_max)
        .estimate("theta_min_deg", |limit| theta_min(limit))
        .column("h_spin", |limit| h_spin(&limit.case.setup.model))
        .column("barrier_circle", |limit| barriers(limit)[0])
        .column("barrier_wulff", |limit| barriers(limit)[1])
        .column("units", |limit| limit.units)
        .column("method", |limit| words::method(limit.direct_units, limit.units))
        .column("units_stopped", |limit| limit.stopped.count())
        .column("window_mcs", |limit| limit.window_mcs)
        .build()
}

fn shown(axes: &Axes, limits: &[FieldLimit]) -> Table {
    let tension = |f: Option<f64>| f.map_or(NOTHING.into(), |f| format!("{f:.5}"));
    Table::of("The limit of metastability", limits)
        .named(axes, &[keys::H_B], |limit| &limit.case)
        .column("f_int", |limit| tension(f_int(limit)))
        .column("b·f_int", |limit| tension(b_f_int(limit)))
        .interval("H_b^max", |limit| limit.h_b_max)
        .interval("θ_min (°)", |limit| theta_min(limit))
        .build()
}

/// A feature's name may stand in quotes after it.
fn latex_symbol(symbol: &str) -> String {
    let (own, name) = symbol.split_at(symbol.find('"').unwrap_or(symbol.len()));
    let escaped = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        _ => letter.into(),
    };
    own.replace("$_{", "_\\mathrm{").replace('}', "}$").replace('ρ', "\\rho")
        + &name.chars().map(escaped).collect::<String>()
}

/// The same table, to `\input`. The names of maps are plain, so they need no escaping.
fn latex(axes: &Axes, limits: &[FieldLimit]) -> String {
    let tension = |f: Option<f64>| f.map_or("--".into(), |f| format!("${f:.5}$"));
    let setting = |key: Key, limit: &FieldLimit| match key.of(&limit.case.setup) {
        Some(Setting::Number(number)) => format!("${number}$"),
        Some(other) => words::named_value(axes, other),
        None => "--".into(),
    };
    let mut table = Table::of("", limits);
    let naming = axes.naming().filter(|key| *key != keys::H_B);
    let alignment = format!("l{}rrll", "r".repeat(naming.clone().count() - 1));
    for key in naming {
        let heading = latex_symbol(&axes.symbol(key));
        table = table.column(&heading, |limit| setting(key, limit));
    }
    let table = table
        .column("$f_\\mathrm{int}$", |limit| tension(f_int(limit)))
        .column("$b\\,f_\\mathrm{int}$", |limit| tension(b_f_int(limit)))
        .column("$H_b^\\mathrm{max}$", |limit| latex_interval(limit.h_b_max))
        .column("$\\theta_\\mathrm{min}$ (deg)", |limit| latex_interval(theta_min(limit)));
    format!(
        "% Needs \\usepackage{{booktabs}}. Errors are 95% intervals.\n{}",
        table.build().latex(&alignment)
    )
}

#[derive(Debug, thiserror::Error)]
enum Caution {
    #[error(
        "The interval of H_b^max is wider than {}; more \"replicas\" will narrow it.",
        words::share(USUAL_PRECISION)
    )]
    Wide,
    #[error(
        "Leaving the metastable state takes over a tenth of the observation, so the decay is only roughly exponential; confirm the field with the kinetics measure."
    )]
    LongTransit,
}

impl Warning for Caution {
    fn severity(&self) -> Severity {
        match self {
            Self::Wide => Severity::Note,
            Self::LongTransit => Severity::Warning,
        }
    }
}

fn warn(scan: &Scan, limit: &FieldLimit, warnings: &mut Warnings) {
    let (place, field) = (&Place::system(&limit.case), limit.h_b_max);
    limit.stopped.warn(place, limit.units, warnings);
    let is_far = |end: Option<f64>| {
        field
            .value()
            .zip(end)
            .is_some_and(|(value, end)| (end - value).abs() > USUAL_PRECISION * value)
    };
    if scan.budget.precision.is_none() && (is_far(field.low()) || is_far(field.high())) {
        warnings.add_at(place, Caution::Wide);
    }
    if limit.share_before_quench > 0.0 {
        warnings.add_at(place, ThresholdWarning::CrossedBeforeQuench(limit.share_before_quench));
    }
    if limit.from_threshold.is_before_barrier() {
        warnings.add_at(place, ThresholdWarning::BelowCriticalSize);
    }
    if limit.transit_share > LONGEST_TRANSIT {
        warnings.add_at(place, Caution::LongTransit);
    }
}

fn answer(scan: &Scan, limits: &[FieldLimit]) -> String {
    let known = limits.iter().filter(|limit| limit.h_b_max.value().is_some());
    let ends = spread(known, 2).into_iter().map(|limit| {
        format!("{} at {}", interval(limit.h_b_max), Place::system(&limit.case).text(&scan.axes))
    });
    match words::listed(ends, 2, ", and ") {
        Some(fields) => format!(
            "Half of the replicas nucleate within {:e} MCS at H_b^max = {fields}.",
            scan.observation_mcs()
        ),
        None => "H_b^max is undetermined; the warnings say why.".into(),
    }
}

fn method(scan: &Scan, limits: &[FieldLimit]) -> String {
    let any = |uses: fn(&FieldLimit) -> bool| limits.iter().any(uses);
    let probes = match (any(|l| l.direct_units < l.units), any(|l| l.direct_units > 0)) {
        (true, true) => {
            "rates from forward flux sampling or, where the decay was not exponential, the outcomes of direct runs"
        }
        (false, true) => "the outcomes of direct runs",
        _ => "rates from forward flux sampling",
    };
    format!(
        "H_b^max is the field at which half of the replicas reach {} within {:e} MCS. \
         The logarithm of the cumulative hazard was fitted by a parabola in H_b to {probes}, at fields on both sides of it. \
         The interval is by jackknife over {}. Where a patch pins a droplet, sin θ_min = H_b^max / H_b^spin.",
        thresholds::in_words(scan, |case| case.setup.nucleation),
        scan.observation_mcs(),
        units_at_each_point(scan, "independent run")
    )
}

fn figures(scan: &Scan, limits: &[FieldLimit]) -> Vec<Figure> {
    let sweep = Sweep::widest(scan).unwrap_or_else(|| Sweep::along(scan, scan.axes.temperature()));
    // H_b^max falls about as 1/b.
    let (x, y) = if sweep.key == keys::B && limits.iter().all(|limit| limit.case.setup.model.b > 0)
    {
        (Axis::log(sweep.axis().label), Axis::log(H_MAX_AXIS))
    } else {
        (sweep.axis(), Axis::linear(H_MAX_AXIS))
    };
    let caption = "The field at which half of the replicas nucleate in time, and the spinodal.";
    let mut field = Figure::new("h_b_max", caption, x.clone(), y);
    let caption = "The angle of the pinned circle at that field.";
    let mut angle = Figure::new("theta_min", caption, x, Axis::linear("$θ$_{min} (degrees)"));
    let (mut heading, mut curves) = sweep.drawn(MOST_CURVES / 2);
    if let [(name, _)] = &mut curves[..] {
        *name = std::mem::take(&mut heading);
    }
    for (k, (name, curve)) in curves.into_iter().enumerate() {
        let along =
            || curve.iter().map(|&case| (sweep.abscissa(&limits[case].case), &limits[case]));
        let measured = |value: fn(&FieldLimit) -> Estimate| {
            let data = along().map(|(x, limit)| (x, value(limit)));
            Series::estimates(label(&[&name], "measured"), Style::Points, Ink::Nth(k), data)
        };
        let spinodal = along().filter_map(|(x, limit)| Some((x, h_spin(&limit.case.setup.model)?)));
        let spinodal = (curve.len() > 1).then(|| {
            Series::exact(label(&[SPINODAL_LABEL, &name], ""), Style::Dashed, Ink::Nth(k), spinodal)
        });
        field = field.with([measured(|limit| limit.h_b_max)]).with(spinodal);
        angle = angle.with([measured(theta_min)]);
    }
    vec![field.heading(&heading), angle.heading(&heading)]
}
