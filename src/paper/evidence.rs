//! The scans that the reproduction rests on, read back from their folders.

use crate::chart::Figure;
use crate::measure::Sample;
use crate::measure::droplet::{Droplet, Shape};
use crate::measure::kinetics::{self, Kinetics, PointEstimates};
use crate::measure::limit::{FieldLimit, Limit};
use crate::measure::rate::Rate;
use crate::report::{self, Report, Reportable};
use crate::scan::{BadInput, EXAMPLES, Scan};
use crate::schedule::{Folder, Ledger};
use crate::theory::Coexistence;
use anyhow::{Context, Result};
use std::path::Path;

/// The temperature of nearly all of the paper.
pub const T: f64 = 0.4;

/// Each scan of the reproduction, and its folder under `out`.
pub fn scans(out: &Path) -> Result<Vec<(Scan, Folder)>, BadInput> {
    let wanted = EXAMPLES
        .iter()
        .filter(|example| !["quick", "paper/full_statistics"].contains(&example.name));
    wanted
        .map(|example| {
            example
                .scan()
                .map(|scan| (Folder::at(out.join("scans").join(&scan.name)), scan))
                .map(|(folder, scan)| (scan, folder))
        })
        .collect()
}

/// One finished scan: its records, its own figures, and its estimates for each point.
pub struct Run<R, E> {
    pub scan: Scan,
    pub samples: Vec<Sample<R>>,
    figures: Vec<Figure>,
    pub points: Vec<E>,
}

impl<R, E> Run<R, E> {
    pub fn figure(&self, name: &str) -> Result<Figure> {
        self.figures.iter().find(|figure| figure.name == name).cloned().with_context(|| {
            format!("the scan {} has no data for its figure {name}", self.scan.name)
        })
    }
}

pub type KineticsRun = Run<kinetics::Record, PointEstimates>;
pub type DropletRun = Run<crate::measure::droplet::Record, Shape>;
pub type LimitRun = Run<crate::measure::limit::Record, FieldLimit>;

pub struct Evidence {
    pub phases: Coexistence,
    pub b51: KineticsRun,
    pub b25: KineticsRun,
    pub growth: KineticsRun,
    pub snapshots: KineticsRun,
    pub profiles: DropletRun,
    pub scaling: DropletRun,
    pub temperatures: DropletRun,
    /// For 2·10⁴, 2·10⁵ and 2·10⁶ MCS.
    pub observations: [DropletRun; 3],
    pub table1: LimitRun,
    pub table2: LimitRun,
    pub barrier: Run<crate::measure::rate::Record, ()>,
    /// Each scan's small CSV files, as `<scan>/<file>`.
    pub files: Vec<(String, Vec<u8>)>,
    pub methods: Vec<(String, String)>,
}

struct Reader {
    scans: Vec<(Scan, Folder)>,
    files: Vec<(String, Vec<u8>)>,
    methods: Vec<(String, String)>,
}

impl Reader {
    fn read<M: Reportable, E>(
        &mut self,
        name: &str,
        estimate: impl Fn(&Scan, &[Sample<M::Record>]) -> Vec<E>,
    ) -> Result<Run<M::Record, E>> {
        let (scan, folder) = self
            .scans
            .iter()
            .find(|(scan, _)| scan.name == name)
            .with_context(|| format!("there is no example {name}"))?;
        let ledger = Ledger::read(folder, scan)?;
        let (report, _) = Report::new::<M>(scan, &ledger, scan.physics.thresholds);
        for table in report.estimates.iter().filter(|table| !table.rows.is_empty()) {
            self.files.push((format!("{name}/{}.csv", table.name), table.csv()?));
        }
        self.methods.push((name.into(), report.method));
        Ok(Run {
            points: estimate(scan, &ledger.samples),
            scan: scan.clone(),
            samples: ledger.samples,
            figures: report.figures,
        })
    }

    fn kinetics(&mut self, name: &str) -> Result<KineticsRun> {
        self.read::<Kinetics, _>(name, |scan, samples| {
            report::kinetics::estimates(scan, samples, scan.physics.thresholds)
        })
    }

    fn droplet(&mut self, name: &str) -> Result<DropletRun> {
        self.read::<Droplet, _>(name, report::droplet::shapes)
    }

    fn limit(&mut self, name: &str) -> Result<LimitRun> {
        self.read::<Limit, _>(name, |scan, samples| {
            samples.iter().map(|sample| FieldLimit::new(&scan.physics, sample)).collect()
        })
    }
}

impl Evidence {
    pub fn read(out: &Path) -> Result<Self> {
        let mut reader = Reader { scans: scans(out)?, files: Vec::new(), methods: Vec::new() };
        Ok(Self {
            phases: Coexistence::at(T).context("the paper's temperature is below T_c")?,
            b51: reader.kinetics("b51")?,
            b25: reader.kinetics("b25")?,
            growth: reader.kinetics("growth")?,
            snapshots: reader.kinetics("snapshots")?,
            profiles: reader.droplet("profiles")?,
            scaling: reader.droplet("scaling")?,
            temperatures: reader.droplet("temperatures")?,
            observations: [
                reader.droplet("observation_2e4")?,
                reader.droplet("observation_2e5")?,
                reader.droplet("observation_2e6")?,
            ],
            table1: reader.limit("table1")?,
            table2: reader.limit("table2")?,
            barrier: reader.read::<Rate, _>("barrier", |_, _| Vec::new())?,
            files: reader.files,
            methods: reader.methods,
        })
    }
}
