//! Which units a journal has finished, at one byte a unit and without their records.

use super::legacy::OldSettings;
use super::{Round, UnitId};
use crate::scan::{Budget, Scan, Settings, SettingsDigest};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Drawing half-done units afresh swaps slow ones for average ones. Up to this share of a case,
/// that moves its mean by well under a standard error at the usual count.
const HALF_DONE_TOLERATED: f64 = 0.03;

/// What the journal has shown of a unit. "Older" is of another random-number version than this release's.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    Done = 1,
    OlderDone = 2,
    OlderStarted = 4,
    /// It ended with a shorter observation than the scan's, and so is not done.
    CutShort = 8,
    OlderCutShort = 16,
    /// By a fault that has been corrected.
    Invalid = 32,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct UnitMarks(u8);

impl UnitMarks {
    fn has(self, mark: Mark) -> bool {
        self.0 & mark as u8 != 0
    }
}

/// Why all the units of a case must run afresh. An older random-number version cannot be continued, and to draw
/// only its slow units again would bias the sample toward short times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restart {
    WatchedLonger,
    HalfDone,
}

/// What has been read of one of the journal's files.
#[derive(Clone, Copy, Default)]
pub(super) struct FileTally {
    pub bytes: u64,
    pub intact_entries: u64,
    pub damaged_lines: usize,
    pub beyond_scan: u64,
}

pub struct CaseTally {
    /// By index, as far as any has been seen.
    marks: Vec<UnitMarks>,
    pub round: Round,
    /// The size of the round with which it began.
    first_round: u32,
    /// Whether its records of older random-number versions have been set aside.
    pub is_afresh: bool,
    /// The units that have been timed, and the seconds that they took.
    pub timed: (u32, f64),
}

impl CaseTally {
    fn marks(&self, index: u32) -> UnitMarks {
        self.marks.get(index as usize).copied().unwrap_or_default()
    }

    pub fn is_done(&self, index: u32) -> bool {
        let marks = self.marks(index);
        marks.has(Mark::Done) || (marks.has(Mark::OlderDone) && !self.is_afresh)
    }

    /// Whether its results take that unit. They take all there are until the last round is known.
    pub fn takes(&self, index: u32) -> bool {
        self.round.ending.is_none() || index < self.round.units
    }

    pub fn units_done(&self) -> u32 {
        (0..self.marks.len() as u32).filter(|&k| self.takes(k) && self.is_done(k)).count() as u32
    }

    /// The unfinished units of its latest round.
    pub fn units_left(&self) -> u32 {
        (0..self.round.units).filter(|&index| !self.is_done(index)).count() as u32
    }

    pub fn needs_restart(&self, budget: Budget) -> Option<Restart> {
        let with = |mark: Mark| {
            let is_unfinished =
                move |marks: &&UnitMarks| marks.has(mark) && !marks.has(Mark::OlderDone);
            self.marks.iter().filter(is_unfinished)
        };
        let older_done = self.marks.iter().filter(|marks| marks.has(Mark::OlderDone)).count();
        // With a precision, the sample may end up no larger than it is.
        let sample = older_done.max(budget.first_round as usize);
        let is_pending = |mark: Mark| with(mark).any(|marks| !marks.has(Mark::Done));
        let is_many = with(Mark::OlderStarted).count() as f64 > HALF_DONE_TOLERATED * sample as f64;
        if self.is_afresh || self.units_left() == 0 {
            None
        } else if is_pending(Mark::OlderCutShort) {
            Some(Restart::WatchedLonger)
        } else {
            (older_done > 0 && is_many && is_pending(Mark::OlderStarted))
                .then_some(Restart::HalfDone)
        }
    }

    pub(super) fn start_afresh(&mut self, budget: Budget) {
        if !std::mem::replace(&mut self.is_afresh, true) {
            (self.first_round, self.round) = (budget.first_round, Round::first(budget));
        }
    }

    /// Counts its rounds again from a first one of so many units, if that is larger than its own.
    pub(super) fn enlarge_first_round(&mut self, units: u32, budget: Budget) {
        let first_round = units.min(budget.replicas);
        if !self.is_afresh && first_round > self.first_round {
            self.first_round = first_round;
            self.round = Round::first(Budget { first_round, ..budget });
        }
    }
}

pub struct Tally {
    pub cases: Vec<CaseTally>,
    pub(super) files: BTreeMap<PathBuf, FileTally>,
    /// The settings of all the journal's entries, whether or not the scan asks for them.
    pub(super) settings: BTreeMap<SettingsDigest, Settings>,
    pub(super) observations: Vec<f64>,
    pub old_settings: OldSettings,
}

impl Tally {
    pub(super) fn new(scan: &Scan) -> Self {
        let (round, first_round) = (Round::first(scan.budget), scan.budget.first_round);
        let empty = |_| CaseTally {
            marks: Vec::new(),
            round,
            first_round,
            is_afresh: false,
            timed: (0, 0.0),
        };
        Self {
            cases: scan.cases.iter().map(empty).collect(),
            files: BTreeMap::new(),
            settings: BTreeMap::new(),
            observations: Vec::new(),
            old_settings: OldSettings::default(),
        }
    }

    /// Returns whether that is news.
    pub(super) fn mark(&mut self, unit: UnitId, mark: Mark) -> bool {
        let (marks, index) = (&mut self.cases[unit.case].marks, unit.index as usize);
        marks.resize(marks.len().max(index + 1), UnitMarks::default());
        let is_news = !marks[index].has(mark);
        marks[index].0 |= mark as u8;
        is_news
    }

    pub fn is_done(&self, unit: UnitId) -> bool {
        self.cases[unit.case].is_done(unit.index)
    }

    /// Whether it is done, and among those that the results take.
    pub fn stands(&self, unit: UnitId) -> bool {
        self.is_done(unit) && self.cases[unit.case].takes(unit.index)
    }

    pub fn is_invalid(&self, unit: UnitId) -> bool {
        self.cases[unit.case].marks(unit.index).has(Mark::Invalid)
    }

    pub fn was_cut_short(&self, unit: UnitId) -> bool {
        self.cases[unit.case].marks(unit.index).has(Mark::CutShort)
    }

    pub fn units_done(&self) -> u64 {
        self.cases.iter().map(|case| u64::from(case.units_done())).sum()
    }

    /// With a precision, later rounds may add to them.
    pub fn units_left(&self) -> u64 {
        self.cases.iter().map(|case| u64::from(case.units_left())).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.units_left() == 0
    }

    /// Whether another journal of the same scan has got exactly as far.
    pub fn is_level_with(&self, other: &Self) -> bool {
        self.cases.iter().zip(&other.cases).all(|(ours, theirs)| {
            let indices = 0..ours.marks.len().max(theirs.marks.len()) as u32;
            indices.filter(|&k| ours.takes(k)).all(|k| ours.is_done(k) == theirs.is_done(k))
        })
    }

    /// Whether the journal holds no intact line at all, of this scan's cases or of any others.
    pub fn is_empty(&self) -> bool {
        self.files.values().all(|file| file.intact_entries == 0)
    }

    /// The files that have damaged lines, and how many.
    pub fn damage(&self) -> impl Iterator<Item = (&Path, usize)> {
        let counts = self.files.iter().map(|(path, file)| (path.as_path(), file.damaged_lines));
        counts.filter(|&(_, count)| count > 0)
    }

    /// Records of cases or replicas that the scan does not ask for. They stay in the journal.
    pub fn beyond_scan(&self) -> u64 {
        self.files.values().map(|file| file.beyond_scan).sum()
    }
}
