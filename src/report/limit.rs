//! The report of a `limit` scan: the paper's Tables I and II.

use super::Place;
use super::comparison::{depinning_barriers, h_spin};
use super::table::{Exact, Table, row};
use super::words::{self, NOTHING, SPINODAL_LABEL, interval, label};
use super::{MOST_CURVES, Measured, Report, Reportable, Warnings, spread};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::estimate::{Estimate, Reason};
use crate::measure::Sample;
use crate::measure::limit::{FieldLimit, Limit, Record};
use crate::model::Point;
use crate::scan::{Scan, Thresholds};
use crate::theory::Coexistence;

const H_MAX_AXIS: &str = "$H$_{b}^{max} / $J$";

/// The circle's angle at H_b^max, in degrees: sin θ_min = H_b^max/H_b^spin.
pub fn theta_min(limit: &FieldLimit) -> Estimate {
    let h_spin = h_spin(&limit.model).unwrap_or(f64::NAN);
    let angle = limit.h_b_max.map(|h_b| (h_b / h_spin).asin().to_degrees());
    angle.explaining(Reason::OutOfRange, Reason::NoPinnedCircle)
}

impl Reportable for Limit {
    fn report(scan: &Scan, samples: &[Sample<Record>], _: Thresholds) -> Report {
        let limits: Vec<FieldLimit> =
            samples.iter().map(|sample| FieldLimit::new(&scan.physics, sample)).collect();
        let mut table = Table::new(
            "limits",
            "t | b | f_int | b_f_int | h_b_max± | theta_min_deg± | h_spin | barrier_circle | barrier_wulff | units | method | units_stopped | window_mcs",
        );
        let mut shown = Table::new(
            "The limit of metastability",
            "t | b | f_int | b·f_int | H_b^max | θ_min (°)",
        );
        let mut warnings = Warnings::default();
        for limit @ &FieldLimit { point, h_b_max, .. } in &limits {
            let f_int = Coexistence::at(point.t).map(|phases| phases.f_int());
            let tensions = [f_int, f_int.map(|f_int| f_int * f64::from(point.b))];
            let barriers = depinning_barriers(&limit.model, h_b_max.value().unwrap_or(0.0));
            let is_direct = 2 * limit.direct_units > limit.units;
            let method =
                (limit.units > 0).then_some(if is_direct { "direct runs" } else { "forward flux" });
            row!(
                table,
                Exact(point.t),
                point.b,
                tensions,
                h_b_max,
                theta_min(limit),
                h_spin(&limit.model),
                barriers,
                limit.units,
                method,
                limit.stopped.count(),
                limit.window_mcs
            );
            row!(
                shown,
                Exact(point.t),
                point.b,
                tensions.map(|f| f.map_or(NOTHING.into(), |f| format!("{f:.5}"))),
                interval(h_b_max),
                interval(theta_min(limit))
            );
            warn(limit, &mut warnings);
        }
        Report {
            answer: vec![answer(&limits, scan.physics.observation_mcs)],
            warnings,
            files: vec![
                ("limits.md".into(), shown.markdown().into()),
                ("limits.tex".into(), latex(&shown).into()),
            ],
            display: vec![shown],
            estimates: vec![table],
            figures: figures(&limits),
            method: method(scan, &limits),
            measured: Measured::Limits(limits),
            ..Report::default()
        }
    }
}

fn warn(limit: &FieldLimit, warnings: &mut Warnings) {
    let (place, field) = (Place::system(limit.point), limit.h_b_max);
    warnings.count_stopped(place, &limit.stopped, limit.units);
    let is_far = |end: Option<f64>| {
        field.value().zip(end).is_some_and(|(value, end)| (end - value).abs() > 0.005 * value)
    };
    let cautions = [
        (
            is_far(field.low()) || is_far(field.high()),
            "The interval of H_b^max is wider than ±0.5%; more \"replicas\" will narrow it.",
        ),
        (
            limit.transit_share > 0.1,
            "Leaving the metastable state takes over a tenth of the observation, so the decay is only roughly exponential; confirm the field with the kinetics measure.",
        ),
    ];
    warnings.add_where(place, cautions);
}

fn answer(limits: &[FieldLimit], observation_mcs: f64) -> String {
    let known = limits.iter().filter(|limit| limit.h_b_max.value().is_some());
    let ends: Vec<String> = spread(known, 2)
        .into_iter()
        .map(|limit| format!("{} at {}", interval(limit.h_b_max), words::system(limit.point)))
        .collect();
    if ends.is_empty() {
        return "H_b^max is undetermined; the warnings say why.".into();
    }
    let fields = ends.join(", and ");
    format!("Half of the replicas nucleate within {observation_mcs:e} MCS at H_b^max = {fields}.")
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
        "H_b^max is the field at which half of the replicas reach a density of {} within {:e} MCS. \
         The logarithm of the cumulative hazard was fitted by a parabola in H_b to {probes}, at fields on both sides of it. \
         The interval is by jackknife over {}. θ_min follows from sin θ_min = m_coex b H_b^max / f_int.",
        scan.physics.thresholds.nucleation,
        scan.physics.observation_mcs,
        words::counted(scan.replicas, "independent run")
    )
}

/// A `tabular` to `\input`. Its cells are all numbers, so none needs escaping.
fn latex(table: &Table) -> String {
    let cell = |cell: String| match cell
        .split_once(" +")
        .and_then(|(value, reach)| Some((value, reach.split_once(" −")?)))
    {
        Some((value, (up, down))) => format!("${value}^{{+{up}}}_{{-{down}}}$"),
        None if cell == NOTHING => "--".into(),
        None => format!("${}$", cell.replace('±', "\\pm")),
    };
    let rows: String = table
        .rows
        .iter()
        .map(|row| {
            row.iter().map(|c| cell(c.to_string())).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        })
        .collect();
    format!(
        "% Needs \\usepackage{{booktabs}}. Errors are 95% intervals.\n\\begin{{tabular}}{{lrrrll}}\n\\toprule\n\
         $t$ & $b$ & $f_\\mathrm{{int}}$ & $b\\,f_\\mathrm{{int}}$ & $H_b^\\mathrm{{max}}$ & $\\theta_\\mathrm{{min}}$ (deg) \\\\\n\
         \\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n"
    )
}

/// Against whichever of t and b takes more values.
fn figures(limits: &[FieldLimit]) -> Vec<Figure> {
    let first = limits[0].point;
    let along_b = limits.iter().filter(|limit| limit.point.t == first.t).count()
        > limits.iter().filter(|limit| limit.point.b == first.b).count();
    let abscissa = |point: Point| if along_b { point.b.into() } else { point.t };
    let fixed = |point: Point| if along_b { point.t } else { point.b.into() };
    let mut sorted: Vec<&FieldLimit> = limits.iter().collect();
    sorted.sort_by(|a, b| fixed(a.point).total_cmp(&fixed(b.point)));
    let families =
        spread(sorted.chunk_by(|a, b| fixed(a.point) == fixed(b.point)), MOST_CURVES / 2);

    let (x, y) = if along_b {
        (Axis::log("$b$ (sites)"), Axis::log(H_MAX_AXIS))
    } else {
        (Axis::linear("$t$ = $T$ / $T$_{c}"), Axis::linear(H_MAX_AXIS))
    };
    let mut field = Figure::new(
        "h_b_max",
        "The field at which half of the replicas nucleate in time, and the spinodal.",
        x.clone(),
        y,
    );
    let mut angle = Figure::new(
        "theta_min",
        "The angle of the pinned circle at that field.",
        x,
        Axis::linear("$θ$_{min} (degrees)"),
    );
    for (k, family) in families.into_iter().enumerate() {
        let name = format!("${}$ = {}", if along_b { "t" } else { "b" }, fixed(family[0].point));
        let measured = |value: fn(&FieldLimit) -> Estimate| {
            Series::estimates(
                &name,
                Style::Points,
                Ink::Nth(k),
                family.iter().map(|limit| (abscissa(limit.point), value(limit))),
            )
        };
        let spinodal =
            family.iter().filter_map(|limit| Some((abscissa(limit.point), h_spin(&limit.model)?)));
        let spinodal = (family.len() > 1).then(|| {
            Series::exact(label(&[SPINODAL_LABEL, &name], ""), Style::Dashed, Ink::Nth(k), spinodal)
        });
        field = field.with([measured(|limit| limit.h_b_max)]).with(spinodal);
        angle = angle.with([measured(theta_min)]);
    }
    vec![field, angle]
}
