//! What a folder's records come to.

use super::{Error, Estimates, Point, with_threads};
use crate::measure::{Measured, with_measure};
use crate::report::{Report, Reportable, existing};
use crate::scan::{ChosenThresholds, Scan};
use crate::schedule::{Activity, Folder, Ledger, default_threads, read_ledger};
use std::fmt;
use std::path::Path;

/// The estimates at each point of a study. They are the numbers of its CSV files, unrounded.
///
/// ```
/// use ensemble::{Estimates, Outcome, Results, Study};
///
/// let scan = r#"{"t": 0.4, "b": 13, "h_b": 0.2, "lattice": {"width": 48, "height": 32},
///                "walls": {"h_w3": [0.7, 0.9]}, "precision": 0.1}"#;
/// let folder = tempfile::tempdir()?;
/// Study::from_json(scan)?.runner(&folder).run()?;
///
/// let mut times = Vec::new();
/// for (point, estimates) in Results::load(&folder)?.points() {
///     if let Estimates::Kinetics { tau_n_mean, .. } = estimates {
///         println!("{point}: {tau_n_mean} MCS");
///         times.push(tau_n_mean.value);
///     }
/// }
/// assert!(times[0] > times[1], "a weaker patch nucleates later");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Results {
    pub(crate) scan: Scan,
    pub(crate) report: Report,
    pub(crate) measured: Measured,
}

impl Results {
    /// Estimates from what a results folder holds, finished or not, and changes nothing in it.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_at(&Folder::at(folder.as_ref()), ChosenThresholds::default()).map_err(Error)
    }

    pub(crate) fn load_at(folder: &Folder, chosen: ChosenThresholds) -> anyhow::Result<Self> {
        Self::load_for(folder, &folder.scan()?, chosen)
    }

    /// From the folder's records of `scan`, which need not be the folder's own.
    pub(crate) fn load_for(
        folder: &Folder,
        scan: &Scan,
        chosen: ChosenThresholds,
    ) -> anyhow::Result<Self> {
        fn read<M: Reportable>(
            folder: &Folder,
            scan: &Scan,
            chosen: ChosenThresholds,
        ) -> anyhow::Result<Results> {
            M::admit_thresholds(scan, chosen)?;
            let ledger = read_ledger::<M>(folder, scan)?;
            existing::require_journal::<M>(folder, scan, &ledger.tally)?;
            Results::new::<M>(scan, &ledger, chosen, default_threads())
        }
        with_measure!(scan, read(folder, scan, chosen))
    }

    pub(crate) fn new<M: Reportable>(
        scan: &Scan,
        ledger: &Ledger<M::Record>,
        chosen: ChosenThresholds,
        threads: usize,
    ) -> anyhow::Result<Self> {
        let (report, estimates) = with_threads(threads.min(default_threads()), |pool| {
            Ok(pool.install(|| Report::new::<M>(scan, ledger, chosen)))
        })?;
        Ok(Self { scan: scan.clone(), report, measured: M::MEASURED(estimates) })
    }

    pub(crate) fn write(&mut self, folder: &Path, activity: &Activity) -> anyhow::Result<()> {
        self.report.write(folder, &self.scan, activity)
    }

    /// In the order of [`Study::points`](crate::Study::points).
    pub fn points(&self) -> Vec<(Point, Estimates)> {
        Point::all_of(&self.scan).into_iter().zip(Estimates::all_of(&self.measured)).collect()
    }

    /// The warnings of the report, and then its notes. They include the reason for every missing value.
    pub fn warnings(&self) -> Vec<String> {
        self.report.remarks(&self.scan).into_iter().map(|remark| remark.text).collect()
    }

    /// Whether units are left to run.
    pub fn is_provisional(&self) -> bool {
        self.report.provenance.provisional().is_some()
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Results").field("points", &self.points()).finish_non_exhaustive()
    }
}
