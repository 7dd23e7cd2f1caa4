//! From what an entry says of its case to that case's place in a scan.

use crate::scan::{BadInput, CaseId, Scan, Settings, SettingsDigest};
use crate::schedule::journal::{self, Entry};
use crate::schedule::{Folder, Tally, UnitId, checksum_of, legacy};
use std::collections::HashMap;
use std::path::Path;

pub struct Names<'a> {
    scan: &'a Scan,
    physics: u32,
    places: HashMap<CaseId, usize>,
    /// Entries spell few settings many times, so each spelling is parsed once.
    digests: HashMap<Box<str>, SettingsDigest>,
    /// The settings and the observation of each checksum, for entries that give nothing else.
    by_checksum: HashMap<u32, (SettingsDigest, f64)>,
}

impl<'a> Names<'a> {
    pub fn new(scan: &'a Scan) -> Self {
        Self {
            scan,
            physics: checksum_of(&scan.cases[0]),
            places: scan.cases.iter().map(|case| case.id()).zip(0..).collect(),
            digests: HashMap::new(),
            by_checksum: HashMap::new(),
        }
    }

    /// `None` if the scan does not ask for it.
    pub fn unit(&self, case: CaseId, index: u32) -> Option<UnitId> {
        let case = *self.places.get(&case).filter(|_| index < self.scan.budget.replicas)?;
        Some(UnitId { case, index })
    }

    /// An entry's case, and the observation that it was made with. `tally` learns of both.
    pub fn resolve<R>(
        &mut self,
        entry: &Entry<R>,
        path: &Path,
        tally: &mut Tally,
    ) -> Result<(CaseId, f64), BadInput> {
        let (digest, observation_mcs) = match (entry.settings, entry.observation_mcs) {
            _ if legacy::has_checksum_only(entry.format) => {
                self.of_checksum(entry.physics, path, tally)?
            }
            _ if entry.physics != self.physics => return Err(journal::foreign(path)),
            (Some(text), Some(mcs)) => (self.digest(text.get(), path, tally)?, mcs),
            _ => return Err(journal::unreadable(path)),
        };
        if !tally.observations.contains(&observation_mcs) {
            tally.observations.push(observation_mcs);
        }
        Ok((CaseId::new(entry.point, digest), observation_mcs))
    }

    fn digest(
        &mut self,
        text: &str,
        path: &Path,
        tally: &mut Tally,
    ) -> Result<SettingsDigest, BadInput> {
        if let Some(&digest) = self.digests.get(text) {
            return Ok(digest);
        }
        let settings: Settings =
            serde_json::from_slice(text.as_bytes()).map_err(|_| journal::unreadable(path))?;
        let digest = settings.digest();
        self.digests.insert(text.into(), digest);
        tally.settings.insert(digest, settings);
        Ok(digest)
    }

    fn of_checksum(
        &mut self,
        checksum: u32,
        path: &Path,
        tally: &mut Tally,
    ) -> Result<(SettingsDigest, f64), BadInput> {
        if let Some(&known) = self.by_checksum.get(&checksum) {
            return Ok(known);
        }
        let case = tally
            .old_settings
            .look_up(checksum, &Folder::of_journal_file(path), self.scan)
            .filter(|case| checksum_of(case) == self.physics)
            .ok_or_else(|| journal::foreign(path))?;
        let settings = case.settings();
        let known = (settings.digest(), case.setup.observation_mcs);
        self.by_checksum.insert(checksum, known);
        tally.settings.insert(known.0, settings);
        Ok(known)
    }
}
