//! The report of a `rate` scan.

mod disorder;
mod figures;
mod interfaces;
mod route;

use super::Severity;
use super::against_barrier::{AgainstBarrier, BarrierLine, SHAPES, shape_names};
use super::comparison::{depinning_barriers, h_spin, regime};
use super::table::Table;
use super::thresholds::ThresholdWarning;
use super::words::{self, interval, maybe};
use super::{
    MOST_CURVES, MOST_PANELS, Marks, Place, Report, Reportable, Sweep, Warning, Warnings,
    by_system, per_site, spread, thresholds, units_at_each_point,
};
use crate::chart::Axis;
use crate::measure::Stopped;
use crate::measure::per_site::excess_sizes;
use crate::measure::rate::{Lifetime, Rate, Record};
use crate::sampling::forward_flux::{CRITERIA, OrderParameter, Zone, ZoneKind};
use crate::scan::{Axes, Case, ChosenThresholds, Scan, keys};
use crate::schedule::legacy::AuditVerdict;
use crate::schedule::unit::Sample;
use crate::stats::estimate::{Estimate, Reason};

const LIFETIME_AXIS: &str = "$τ$ (MCS)";
/// A standard error of ln τ above this comes of a few runs, so it is itself poorly known.
const UNCERTAIN_ERROR: f64 = 0.3;

fn barriers(lifetime: &Lifetime) -> [Option<f64>; 2] {
    depinning_barriers(&lifetime.case.setup.model, lifetime.case.setup.h_b)
}

impl Reportable for Rate {
    const MAIN_RESULT: &str = "ln_tau";

    fn report(
        scan: &Scan,
        samples: &[Sample<Record>],
        lifetimes: &[Lifetime],
        _: ChosenThresholds,
    ) -> Report {
        let (axes, systems) = (&scan.axes, by_system(lifetimes, |lifetime| &lifetime.case));
        let against_barrier =
            AgainstBarrier(lifetimes.iter().map(|own| (&own.case, own.ln_tau)).collect());
        let lines = against_barrier.lines();
        let rates_per_site =
            Vec::from_iter(lifetimes.iter().map(|own| (&own.case, own.rate_per_site)));
        let excesses =
            by_system(&rates_per_site, |(case, _)| case).into_iter().flat_map(excess_sizes);
        let rows = Vec::from_iter(lifetimes.iter().zip(excesses));
        let mut report = Report {
            answer: systems.iter().take(MOST_PANELS).map(|system| answer(axes, system)).collect(),
            display: vec![shown_rates(axes, lifetimes), shown_fits(axes, &lines)],
            estimates: vec![rates(&rows), fits(&lines)],
            figures: vec![figures::against_field(axes, &spread(systems, MOST_CURVES))],
            method: method(scan, samples, lifetimes),
            cases_with_window: lifetimes.iter().filter(|own| own.window_mcs.is_some()).count(),
            ..Report::default()
        };
        report.figures.extend(against_barrier.figures(
            axes,
            "barrier",
            "The lifetime",
            "ln($τ$ / MCS)",
        ));
        lifetimes.iter().for_each(|lifetime| warn(lifetime, &mut report.warnings));
        if let Some(sweep) = Sweep::shown(scan) {
            let ln_tau: Vec<Estimate> = lifetimes.iter().map(|lifetime| lifetime.ln_tau).collect();
            let marks = [Marks::measured(ln_tau.iter().map(|ln_tau| ln_tau.map(f64::exp)))];
            let figure =
                sweep.figure("lifetime", "The mean lifetime", Axis::log(LIFETIME_AXIS), &marks);
            if scan.sweeps_field() {
                report.figures.insert(1, figure);
            } else {
                report.figures[0] = figure;
                report.answer = sweep.answer("ln τ of the mean lifetime in MCS", "", &ln_tau);
            }
            sweep.add_trends(&ln_tau, &mut report);
        }
        interfaces::add_to(&mut report, axes, lifetimes);
        route::add_to(&mut report, axes, lifetimes);
        if per_site::is_headline(&rates_per_site) {
            report.display.insert(1, shown_per_site(axes, &rows));
        }
        per_site::add_to(&mut report, scan, "the nucleation rate J", &rates_per_site);
        disorder::add_to(&mut report, scan, lifetimes);
        report
    }

    fn report_bytes(_: &Case, units: u64) -> u64 {
        const UNIT: u64 = 256 << 10;
        units * UNIT
    }
}

/// Each lifetime comes with its excess size.
fn rates(rows: &[(&Lifetime, Estimate)]) -> Table {
    Table::of("rates", rows)
        .points(|(lifetime, _)| &lifetime.case)
        .estimate("ln_tau", |(lifetime, _)| lifetime.ln_tau)
        .column("units", |(lifetime, _)| lifetime.units)
        .column("units_sampled", |(lifetime, _)| lifetime.sampled)
        .column("h_spin", |(lifetime, _)| h_spin(&lifetime.case.setup.model))
        .column("regime", |(lifetime, _)| {
            regime(&lifetime.case.setup.model, lifetime.case.setup.h_b)
        })
        .column("barrier_circle", |(lifetime, _)| barriers(lifetime)[0])
        .column("barrier_wulff", |(lifetime, _)| barriers(lifetime)[1])
        .column("units_stopped", |(lifetime, _)| lifetime.stopped.count())
        .column("window_mcs", |(lifetime, _)| lifetime.window_mcs)
        .estimate("n_half", |(lifetime, _)| lifetime.working.n_half)
        .estimate("committor_at_threshold", |(lifetime, _)| lifetime.working.committor_at_threshold)
        .estimate("share_before_quench", |(lifetime, _)| lifetime.share_before_quench)
        .column("method", |(lifetime, _)| words::method(lifetime.direct_units, lifetime.units))
        .estimate("rate_per_site", |(lifetime, _)| lifetime.rate_per_site)
        .column("rate_per_site_theory", |(lifetime, _)| per_site::classical_rate(&lifetime.case))
        .estimate("n_excess", |(_, excess)| *excess)
        .build()
}

fn shown_per_site(axes: &Axes, rows: &[(&Lifetime, Estimate)]) -> Table {
    let mut table = Table::of("Nucleation rates per site and MCS", rows)
        .named(axes, &[], |(lifetime, _)| &lifetime.case)
        .interval("J", |(lifetime, _)| lifetime.rate_per_site)
        .column("classical theory", |(lifetime, _)| {
            maybe(per_site::classical_rate(&lifetime.case), 2)
        });
    if rows.iter().any(|(_, excess)| excess.value().is_some()) {
        table = table.interval("excess size", |(_, excess)| *excess);
    }
    table.build().with_constants_in_title()
}

fn shown_rates(axes: &Axes, lifetimes: &[Lifetime]) -> Table {
    let mut table = Table::of("Mean lifetimes", lifetimes)
        .named(axes, &[], |lifetime| &lifetime.case)
        .interval("ln τ", |lifetime| lifetime.ln_tau)
        .column("τ", |lifetime| maybe(lifetime.ln_tau.value().map(f64::exp), 2));
    if lifetimes.iter().any(|lifetime| lifetime.direct_units > 0) {
        table = table.column("method", |lifetime| {
            words::method(lifetime.direct_units, lifetime.units).unwrap_or(words::NOTHING)
        });
    }
    if lifetimes.iter().any(|lifetime| lifetime.working.n_half.value().is_some()) {
        table = table.interval("critical size", |lifetime| lifetime.working.n_half);
    }
    for (shape, name) in
        shape_names(lifetimes.iter().map(|lifetime| &lifetime.case)).into_iter().enumerate()
    {
        if lifetimes.iter().any(|lifetime| barriers(lifetime)[shape].is_some()) {
            let barrier = |lifetime: &&Lifetime| maybe(barriers(lifetime)[shape], 3);
            table = table.column(&format!("ΔF₂/T {name}"), barrier);
        }
    }
    table
        .column("regime", |lifetime| regime(&lifetime.case.setup.model, lifetime.case.setup.h_b))
        .build()
        .with_constants_in_title()
}

fn fits(lines: &[BarrierLine]) -> Table {
    Table::of("barrier_fits", lines)
        .systems(|fit| fit.case)
        .column("shape", |fit| SHAPES[fit.shape].to_lowercase())
        .estimate("slope", |fit| fit.line.slope)
        .column("intercept", |fit| fit.line.intercept)
        .column("p_value", |fit| fit.line.p_value)
        .build()
}

fn shown_fits(axes: &Axes, lines: &[BarrierLine]) -> Table {
    Table::of("Slope of ln τ against ΔF₂/T", lines)
        .named(axes, &[keys::H_B], |fit| fit.case)
        .column("shape", |fit| shape_names([fit.case])[fit.shape])
        .interval("slope", |fit| fit.line.slope)
        .build()
        .with_constants_in_title()
}

fn answer(axes: &Axes, system: &[Lifetime]) -> String {
    let known = system.iter().filter(|lifetime| lifetime.ln_tau.value().is_some());
    let ends = spread(known, 2)
        .into_iter()
        .map(|end| format!("{} at H_b = {}", interval(end.ln_tau), end.case.setup.h_b));
    format!(
        "At {}, ln τ of the mean lifetime in MCS is {}.",
        Place::system(&system[0].case).text(axes),
        words::listed(ends, 2, " and ").unwrap_or("undetermined; the warnings say why".into())
    )
}

/// Those of the runs that sampled a basin, as far as their records name them, each with its description.
fn order_parameters(samples: &[Sample<Record>]) -> Vec<(OrderParameter, &'static str)> {
    let is_used = |&(wanted, _): &(OrderParameter, &str)| {
        let sampled = samples
            .iter()
            .flat_map(Sample::records)
            .filter(|own| own.is_sampled() && !own.is_direct());
        sampled.filter_map(|record| record.choices).any(|own| own.order_parameter == wanted)
    };
    let all = [
        (
            OrderParameter::NewLiquid,
            "the size of the largest cluster of up spins among the sites that were not already liquid in the metastable state",
        ),
        (OrderParameter::LargestCluster, "the size of the largest cluster of up spins"),
        (OrderParameter::UpSpins, "the number of up spins"),
    ];
    all.into_iter().filter(is_used).collect()
}

fn method(scan: &Scan, samples: &[Sample<Record>], lifetimes: &[Lifetime]) -> String {
    let definition = format!(
        "The lifetime τ is the mean first time at which the lattice reached {}.",
        thresholds::in_words(scan, |case| case.setup.nucleation)
    );
    let direct = || lifetimes.iter().filter(|own| own.direct_units > 0);
    let by_flux = lifetimes.iter().any(|own| own.direct_units < own.units) || direct().count() == 0;
    let replicas = || direct().map(|own| own.direct_replicas);
    let by_runs = replicas().min().zip(replicas().max()).map(|(fewest, most)| {
        let count = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
        let subject = match by_flux {
            true => format!("At {} of the {} points, where a pilot run found that cheaper, it was instead", direct().count(), lifetimes.len()),
            false => "It was".into(),
        };
        format!(
            "{subject} computed as the mean of {count} direct runs, with the interval by jackknife over independent sets of them. \
             Any steps and channels there come from further runs that were traced through the metastable states."
        )
    });
    let per_site = "The rate per site is one over the product of the free sites and the lifetime less the growth time of the successful nuclei.";
    let parts = [
        Some(definition),
        by_flux.then(|| forward_flux_method(scan, samples, lifetimes)),
        by_runs,
        Some(per_site.into()),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(" ")
}

fn forward_flux_method(scan: &Scan, samples: &[Sample<Record>], lifetimes: &[Lifetime]) -> String {
    let used = order_parameters(samples);
    let lifetimes = Vec::from_iter(lifetimes.iter().filter(|own| own.direct_units < own.units));
    let mut steps = lifetimes.iter().flat_map(|lifetime| &lifetime.working.steps);
    let is_bulk = |zone: Zone| zone.kind == ZoneKind::Bulk;
    let counts_clusters = used.iter().any(|&(own, _)| own != OrderParameter::UpSpins);
    let order_parameters =
        match Vec::from_iter(used.iter().map(|&(_, text)| text)).join(" or, in some runs, ") {
            none if none.is_empty() => none,
            names => format!("The order parameter was {names}. "),
        };
    let side_by_side = if counts_clusters
        && steps.any(|step| step.channels.iter().any(|way| !is_bulk(way.zone)))
    {
        "Each kind of place at which a nucleus can grow had its own order parameter and interfaces, and their rates were added. "
    } else {
        ""
    };
    let in_a_row = if lifetimes.iter().any(|lifetime| lifetime.working.steps.len() > 1) {
        "Each further metastable state that a replica can reach was sampled in the same way, and the mean time was found from the Markov chain of these states. "
    } else {
        ""
    };
    format!(
        "It was computed by forward flux sampling, \
         with each interface fixed before its trials were made, and with the time of the direct runs that located the metastable state added. \
         {order_parameters}{side_by_side}{in_a_row}We averaged the rates of {}, and took the interval by jackknife over them.",
        units_at_each_point(scan, "independent sampling run")
    )
}

#[derive(Debug, thiserror::Error)]
enum Caution {
    #[error("{count} of {units} independent runs gave no result, and were left out. {reason}")]
    Stopped { count: usize, units: usize, reason: Reason },
    #[error(
        "A few runs contribute most of the rate, so the interval is wide, and itself uncertain; ask for more \"replicas\"."
    )]
    FewRunsCarryRate,
    #[error(
        "Most of the rate descends from a few trajectories, so the interval is itself uncertain; ask for more \"replicas\". The number of distinct ancestors falls most at interface {number} (λ = {lambda}) of the channel \"{channel}\" in step {step}; see replica {replica} in interfaces.csv."
    )]
    FewAncestors { number: usize, lambda: u32, channel: String, step: usize, replica: u32 },
    #[error(
        "Every replica nucleated before a steady flux could be measured, so the lifetime is the mean of direct runs. There may be hardly any barrier."
    )]
    NoBarrier,
    #[error(
        "A second site may nucleate more often than the sampling saw, so the interval was widened downwards; ask for more \"replicas\" to find out."
    )]
    SecondSiteInDoubt,
}

impl Warning for Caution {
    fn severity(&self) -> Severity {
        match self {
            Self::NoBarrier => Severity::Note,
            Self::Stopped { .. }
            | Self::FewRunsCarryRate
            | Self::FewAncestors { .. }
            | Self::SecondSiteInDoubt => Severity::Warning,
        }
    }
}

impl Stopped {
    /// Counts the units that ended with nothing to give, beside the `others` that did not.
    pub fn warn(&self, place: &Place, others: usize, warnings: &mut Warnings) {
        for &(reason, count) in &self.0 {
            warnings
                .add_at(place, Caution::Stopped { count, units: self.count() + others, reason });
        }
    }
}

fn few_carriers(Lifetime { ln_tau, working, sampled, .. }: &Lifetime) -> Option<Caution> {
    let is_wide = ln_tau.standard_error().is_some_and(|error| error > UNCERTAIN_ERROR);
    let Some(bottleneck) = &working.bottleneck else {
        return is_wide.then_some(Caution::FewRunsCarryRate);
    };
    let (number, channel) = (bottleneck.interface, &working.trials[bottleneck.channel]);
    (is_wide || bottleneck.ancestors < CRITERIA.fewest_ancestors.min(*sampled as f64 / 2.0)).then(
        || Caution::FewAncestors {
            number,
            lambda: channel.interfaces[number].lambda,
            channel: channel.name.clone(),
            step: channel.step + 1,
            replica: channel.replica,
        },
    )
}

fn warn(lifetime: &Lifetime, warnings: &mut Warnings) {
    let (place, ln_tau) = (&Place::point(&lifetime.case), lifetime.ln_tau);
    lifetime.stopped.warn(place, lifetime.units, warnings);
    if let Some(share) = lifetime.share_before_quench.value().filter(|&share| share > 0.0) {
        warnings.add_at(place, ThresholdWarning::CrossedBeforeQuench(share));
    }
    if ln_tau.value().is_none() {
        return;
    }
    if let Some(caution) = few_carriers(lifetime) {
        warnings.add_at(place, caution);
    }
    if lifetime.working.is_before_barrier {
        warnings.add_at(place, ThresholdWarning::BelowCriticalSize);
    }
    if lifetime.sampled == 0 {
        warnings.add_at(place, Caution::NoBarrier);
    }
    if let AuditVerdict::Doubt(_) = lifetime.verdict {
        warnings.add_at(place, Caution::SecondSiteInDoubt);
    }
}
