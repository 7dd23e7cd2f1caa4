//! What a folder's journal holds for one scan, with each unit counted once.

use super::{Entry, Folder, State, UnitId, journal};
use crate::measure::{Finished, Sample};
use crate::model::Point;
use crate::scan::Scan;
use anyhow::Result;
use serde::de::DeserializeOwned;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

/// What made a record.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub stream_version: u32,
    pub release: String,
}

pub struct Ledger<R> {
    /// One for each of the scan's points.
    pub samples: Vec<Sample<R>>,
    /// The seconds spent on each point's finished units.
    pub seconds: Vec<f64>,
    /// The number of finished units from each origin.
    pub origins: BTreeMap<Origin, u64>,
    /// The files that have damaged stretches, and how many.
    pub damage: Vec<(PathBuf, usize)>,
    /// Records of points or replicas that the scan does not ask for. They stay in the journal.
    pub beyond_scan: u64,
}

fn key(point: Point) -> (u64, u32, u64) {
    (point.t.to_bits(), point.b, point.h_b.to_bits())
}

impl<R: DeserializeOwned> Ledger<R> {
    pub fn read(folder: &Folder, scan: &Scan) -> Result<Self> {
        let positions: HashMap<_, usize> = scan
            .points
            .iter()
            .enumerate()
            .map(|(position, &point)| (key(point), position))
            .collect();
        let mut done: Vec<Vec<(Finished<R>, f32, usize)>> =
            scan.points.iter().map(|_| Vec::new()).collect();
        let mut running: BTreeMap<(usize, u32), (f64, Finished<R>)> = BTreeMap::new();
        let (mut origins, mut damage, mut beyond_scan) = (Vec::<Origin>::new(), Vec::new(), 0);
        for path in folder.journal_files("jsonl")? {
            let damaged = journal::read(&path, &scan.physics, |entry: Entry<R>| {
                let Some(&position) =
                    positions.get(&key(entry.point)).filter(|_| entry.index < scan.replicas)
                else {
                    return beyond_scan += u64::from(entry.state == State::Done);
                };
                let unit = Finished {
                    index: entry.index,
                    stream_version: entry.stream,
                    record: entry.record,
                };
                match entry.state {
                    State::Done => {
                        let known = origins.iter().position(|origin| {
                            origin.stream_version == entry.stream && origin.release == entry.release
                        });
                        let origin = known.unwrap_or(origins.len());
                        origins.extend(known.is_none().then(|| Origin {
                            stream_version: entry.stream,
                            release: entry.release.into(),
                        }));
                        running.remove(&(position, unit.index));
                        done[position].push((unit, entry.seconds, origin));
                    }
                    State::Reached(time)
                        if running
                            .get(&(position, unit.index))
                            .is_none_or(|(earlier, _)| *earlier < time) =>
                    {
                        running.insert((position, unit.index), (time, unit));
                    }
                    State::Reached(_) => {}
                }
            })?;
            damage.extend((damaged > 0).then_some((path, damaged)));
        }

        let (mut samples, mut seconds, mut counts) =
            (Vec::new(), Vec::new(), vec![0; origins.len()]);
        for (&point, mut units) in scan.points.iter().zip(done) {
            // Of two records of one unit, the older stream's stands: it may have been published.
            units.sort_by_key(|(unit, ..)| (unit.index, unit.stream_version));
            units.dedup_by_key(|(unit, ..)| unit.index);
            units.iter().for_each(|&(_, _, origin)| counts[origin] += 1);
            seconds.push(units.iter().map(|&(_, seconds, _)| f64::from(seconds)).sum());
            samples.push(Sample {
                point,
                finished: units.into_iter().map(|(unit, ..)| unit).collect(),
                in_flight: Vec::new(),
            });
        }
        let origins = origins.into_iter().zip(counts).filter(|&(_, count)| count > 0).collect();
        let mut ledger = Self { samples, seconds, origins, damage, beyond_scan };
        for ((point, index), (_, unit)) in running {
            if !ledger.is_done(UnitId { point: point as u32, index }) {
                ledger.samples[point].in_flight.push(unit);
            }
        }
        Ok(ledger)
    }
}

impl<R> Ledger<R> {
    pub fn is_done(&self, unit: UnitId) -> bool {
        self.samples[unit.point as usize]
            .finished
            .binary_search_by_key(&unit.index, |finished| finished.index)
            .is_ok()
    }

    pub fn units_done(&self) -> u64 {
        self.origins.values().sum()
    }
}
