//! A unit's place in a scan.

use crate::scan::Scan;
use std::ops::Range;

/// A unit, by its case's place in the scan and its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnitId {
    pub case: usize,
    pub index: u32,
}

impl UnitId {
    /// The units that one thread runs together with it.
    pub(super) fn task(self, scan: &Scan) -> Range<u32> {
        scan.budget.task(scan.budget.task_number(self.index))
    }

    pub(super) fn first_of_task(self, scan: &Scan) -> Self {
        Self { index: self.task(scan).start, ..self }
    }
}
