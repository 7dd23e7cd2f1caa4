//! The limits, the checks between keys, and the expansion of values into points.

use super::file::{MeasureKind, ScanFile, Steps, Values, Walls};
use super::syntax::Node;
use super::{BadInput, Physics, Scan};
use crate::model::Point;
use std::ops::RangeInclusive;

/// Colder than this, flip rates fall below the resolution of the fast engine's fixed point.
pub const MIN_T: f64 = 0.1;
pub const MAX_T: f64 = 100.0;
pub const MIN_SIDE: u32 = 3;
/// Keeps the fast engine's total rate within 63 bits.
pub const MAX_SITES: u64 = 25_000_000;
const MAX_POINTS: usize = 100_000;
pub const MAX_UNITS: u64 = 10_000_000;
pub const MIN_OBSERVATION: f64 = 1e-3;
pub const MAX_MCS: f64 = 1e30;
pub const MAX_FIELD: f64 = 100.0;
/// A name is a folder's, and file systems allow 255.
pub const MAX_NAME_BYTES: usize = 200;

/// Words a failed check, with the line of each key that it involves.
struct Checker<'a>(&'a Node);

impl Checker<'_> {
    fn place(&self, path: &str) -> String {
        path.split('.')
            .try_fold(self.0, Node::given)
            .map_or_else(|| format!("\"{path}\" (not given)"), Node::place)
    }

    fn require(
        &self,
        holds: bool,
        path: &str,
        problem: impl std::fmt::Display,
    ) -> Result<(), BadInput> {
        if holds { Ok(()) } else { Err(BadInput(format!("{} {problem}", self.place(path)))) }
    }

    fn within(&self, path: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), BadInput> {
        self.require(
            range.contains(&value),
            path,
            format_args!("is {value:?}; use a value from {:?} to {:?}", range.start(), range.end()),
        )
    }

    /// Sorted, each once, and all within `range`.
    fn expand(
        &self,
        path: &str,
        values: &Values,
        range: RangeInclusive<f64>,
    ) -> Result<Vec<f64>, BadInput> {
        let mut list = match *values {
            Values::One(value) => vec![value],
            Values::List(ref list) => list.clone(),
            Values::Range(Steps { from, to, step }) => {
                let step_path = format!("{path}.step");
                self.require(
                    step != 0.0,
                    &step_path,
                    "is zero; use a step that leads from \"from\" to \"to\"",
                )?;
                let steps = (to - from) / step;
                self.require(
                    steps > -1e-9,
                    &step_path,
                    format_args!(
                        "is {step}, which leads away from \"to\"; swap \"from\" and \"to\""
                    ),
                )?;
                self.require(
                    steps < MAX_POINTS as f64,
                    &step_path,
                    format_args!(
                        "gives more than the limit of {MAX_POINTS} points; use a larger step"
                    ),
                )?;
                let mut list: Vec<f64> = (0..=(steps + 1e-9) as u32)
                    .map(|k| decimal(from + f64::from(k) * step, step))
                    .collect();
                list.push(decimal(to, step));
                list
            }
        };
        self.require(!list.is_empty(), path, "is an empty list; give at least one value")?;
        list.iter().try_for_each(|&value| self.within(path, value, range.clone()))?;
        list.sort_by(f64::total_cmp);
        list.dedup();
        Ok(list)
    }
}

/// The short decimal that a sum of steps stands for: 0.3, not 0.30000000000000004.
fn decimal(value: f64, step: f64) -> f64 {
    let places = (13.0 - value.abs().max(step.abs()).log10().ceil()).clamp(0.0, 300.0) as usize;
    format!("{value:.places$}").parse().unwrap_or(value) + 0.0
}

pub fn check(mut file: ScanFile, root: &Node, default_name: &str) -> Result<Scan, BadInput> {
    let checker = Checker(root);
    let name = file.name.get_or_insert_with(|| default_name.into()).clone();
    check_name(&checker, &name)?;
    if file.measure != MeasureKind::Kinetics
        && root.given("thresholds").and_then(|node| node.given("growth")).is_none()
    {
        // Only kinetics goes on to the growth threshold, so its default must not get in the way.
        file.thresholds.growth = file.thresholds.growth.max(file.thresholds.nucleation);
    }
    let physics = physics(&checker, &file)?;
    let points = points(&checker, &file, &physics)?;

    let replicas = *file.replicas.get_or_insert(file.measure.default_replicas());
    checker.require(replicas > 0, "replicas", "is 0; ask for at least 1")?;
    checker.require(
        points.len() as u64 * u64::from(replicas) <= MAX_UNITS,
        "replicas",
        format_args!("times the {} points is more than the limit of {MAX_UNITS} units; ask for fewer, or split the scan", points.len()),
    )?;
    if let Some(range) = file.fit_h_b {
        checker.require(
            file.measure == MeasureKind::Kinetics,
            "fit_h_b",
            "applies only to the kinetics measure; remove it",
        )?;
        checker.require(
            range.from.zip(range.to).is_none_or(|(from, to)| from <= to),
            "fit_h_b",
            "has \"from\" above \"to\"; swap them",
        )?;
    }
    Ok(Scan { name, physics, points, replicas, fit_h_b: file.fit_h_b, file })
}

fn check_name(checker: &Checker, name: &str) -> Result<(), BadInput> {
    let one_folder = !["", ".", ".."].contains(&name.trim()) && !name.contains(['/', '\\']);
    checker.require(one_folder, "name", format_args!("is {name:?}, which would leave the results folder; use a name with no slash, and --out for another place"))?;
    checker.require(
        !name.contains('\u{fffd}'),
        "name",
        "holds bytes that are not UTF-8; save the file as UTF-8",
    )?;
    checker.require(
        name.len() <= MAX_NAME_BYTES && !name.contains(char::is_control),
        "name",
        format_args!("must be one line of at most {MAX_NAME_BYTES} bytes, with no tab or other control character"),
    )
}

fn physics(checker: &Checker, file: &ScanFile) -> Result<Physics, BadInput> {
    let (width, height) = (file.lattice.width, file.lattice.height);
    for (path, side) in [("lattice.width", width), ("lattice.height", height)] {
        checker.require(
            side >= MIN_SIDE,
            path,
            format_args!("is {side}; use at least {MIN_SIDE}"),
        )?;
    }
    checker.require(
        u64::from(width) * u64::from(height) <= MAX_SITES,
        "lattice",
        format_args!(
            "has more than the limit of {MAX_SITES} sites; use a smaller \"width\" or \"height\""
        ),
    )?;
    let walls = match file.walls {
        Walls::Fields(walls) => Some(walls),
        Walls::None(_) => None,
    };
    for (path, field) in walls.iter().flat_map(|walls| {
        [("walls.h_w1", walls.h_w1), ("walls.h_w2", walls.h_w2), ("walls.h_w3", walls.h_w3)]
    }) {
        checker.within(path, field, -MAX_FIELD..=MAX_FIELD)?;
    }
    checker.within("equilibration_mcs", file.equilibration_mcs, 0.0..=MAX_MCS)?;
    checker.within("observation_mcs", file.observation_mcs, MIN_OBSERVATION..=MAX_MCS)?;
    if let Some(settling) = file.settling_mcs {
        checker.require(
            file.measure == MeasureKind::Droplet,
            "settling_mcs",
            "applies only to the droplet measure; remove it",
        )?;
        let problem = format!(
            "must be at least 0 and less than {}, to leave time for averaging",
            checker.place("observation_mcs")
        );
        checker.require(
            (0.0..file.observation_mcs).contains(&settling),
            "settling_mcs",
            problem,
        )?;
    }
    let (nucleation, growth) = (file.thresholds.nucleation, file.thresholds.growth);
    for (path, density) in [("thresholds.nucleation", nucleation), ("thresholds.growth", growth)] {
        checker.require(
            density > 0.0 && density <= 1.0,
            path,
            format_args!("is {density}; use a density above 0 and up to 1"),
        )?;
    }
    let problem = format!(
        "is {nucleation}, above {} at {growth}; nucleation comes first, so lower it or raise growth",
        checker.place("thresholds.growth")
    );
    checker.require(nucleation <= growth, "thresholds.nucleation", problem)?;

    let ScanFile {
        measure,
        seed,
        engine,
        lattice,
        dynamics,
        equilibration_mcs,
        observation_mcs,
        thresholds,
        settling_mcs,
        ..
    } = *file;
    Ok(Physics {
        measure,
        seed,
        engine,
        lattice,
        walls,
        dynamics,
        equilibration_mcs,
        observation_mcs,
        thresholds,
        settling_mcs,
    })
}

fn points(checker: &Checker, file: &ScanFile, physics: &Physics) -> Result<Vec<Point>, BadInput> {
    let temperatures = checker.expand("t", &file.t, MIN_T..=MAX_T)?;
    let below_critical =
        temperatures.iter().all(|&t| t < 1.0) || file.measure == MeasureKind::Kinetics;
    checker.require(
        below_critical,
        "t",
        "must be below 1 for this measure: t is T/T_c, and nothing is metastable above T_c",
    )?;

    let lengths = match &file.b {
        Some(values) => checker.expand("b", values, 0.0..=MAX_SITES as f64)?,
        None => checker
            .require(
                physics.walls.is_none(),
                "b",
                "is missing; add the length of the patch, as in \"b\": 51",
            )
            .map(|()| vec![0.0])?,
    };
    for &b in &lengths {
        let width = physics.lattice.width;
        checker.require(
            b.fract() == 0.0,
            "b",
            format_args!("is {b}; use a whole number of sites"),
        )?;
        if physics.walls.is_some() && b > f64::from(width) {
            let lattice = checker.place("lattice.width");
            checker.require(false, "b", format_args!("is {b}, wider than {lattice} at {width}; shorten the patch or widen the lattice"))?;
        }
    }
    let problem = format!(
        "has several values, but {} is periodic, so there is no patch; remove \"b\"",
        checker.place("walls")
    );
    checker.require(physics.walls.is_some() || lengths.len() == 1, "b", problem)?;
    let lengths = if physics.walls.is_some() { lengths } else { vec![0.0] };
    let has_patch = physics.walls.is_some() || file.measure != MeasureKind::Droplet;
    checker.require(
        has_patch,
        "walls",
        "is periodic, but the droplet \"measure\" needs a wall with a patch",
    )?;

    let (path, fields) = match (&file.h_b, &file.b_h_b) {
        (Some(_), Some(_)) => {
            return Err(BadInput(format!(
                "{} and {} both set the field; keep one",
                checker.place("h_b"),
                checker.place("b_h_b")
            )));
        }
        (None, Some(values)) => ("b_h_b", Some(values)),
        (values, None) => ("h_b", values.as_ref()),
    };
    let is_limit = file.measure == MeasureKind::Limit;
    checker.require(
        !is_limit || fields.is_none(),
        path,
        "is what the limit \"measure\" searches for; remove it",
    )?;
    checker.require(
        is_limit || fields.is_some(),
        path,
        "is missing; add the bulk field, as in \"h_b\": 0.05",
    )?;
    checker.require(
        path == "h_b" || lengths[0] > 0.0,
        path,
        "needs a patch with \"b\" above 0; use \"h_b\"",
    )?;
    let fields = checker.expand(path, fields.unwrap_or(&Values::One(0.0)), 0.0..=MAX_FIELD)?;
    checker.require(
        file.measure != MeasureKind::Rate || fields[0] > 0.0,
        path,
        "must be above 0 for the rate measure: at 0 the vapour is stable",
    )?;

    let count = temperatures.len() as f64 * lengths.len() as f64 * fields.len() as f64;
    let others = format!("with {} and {}", checker.place("t"), checker.place("b"));
    checker.require(
        count <= MAX_POINTS as f64,
        path,
        format_args!(
            "{others} gives {count} points, more than the limit of {MAX_POINTS}; split the scan"
        ),
    )?;
    let h_b = |field: f64, b: f64| {
        if path == "h_b" {
            field
        } else {
            format!("{:.5e}", field / b).parse().unwrap_or(field / b)
        }
    };
    let mut points = Vec::new();
    for (&t, &b) in temperatures.iter().flat_map(|t| lengths.iter().map(move |b| (t, b))) {
        points.extend(fields.iter().map(|&field| Point { t, b: b as u32, h_b: h_b(field, b) }));
    }
    points.dedup();
    Ok(points)
}
