use super::*;
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::unit::Precision;
use crate::schedule::{
    Checkpoints, Invalid, Journal, Origin, Plan, Pool, RELEASE, Shard, StopRequest, legacy,
};
use std::io::Write;

/// A unit's record is its index. A negative record stands for one made by forward flux sampling, which
/// in the first random-number version had a fault on this scan's walls.
struct Count;

impl Measure for Count {
    type Batch = crate::schedule::unit::Single<Self>;
    type Unit = u32;
    type Record = i64;
    type Estimates = ();

    fn estimate(_: &Sample<i64>, _: ChosenThresholds) {}

    fn precision(_: &Sample<i64>) -> Precision {
        Precision::Unknown
    }

    fn start(_: &Case, index: u32) -> u32 {
        index
    }

    fn advance(index: &mut u32) -> Option<i64> {
        Some((*index).into())
    }

    fn used_forward_flux(record: &i64) -> bool {
        *record < 0
    }
}

struct Bench {
    scan: Scan,
    folder: Folder,
    _directory: tempfile::TempDir,
}

impl Bench {
    fn new(replicas: u32) -> Self {
        let text = format!(
            r#"{{"measure": "rate", "t": 0.4, "b": 5, "walls": {{"h_w1": 0.1}}, "h_b": [0.1, 0.2], "replicas": {replicas}}}"#
        );
        let (scan, directory) = (Scan::parse(&text, "test").unwrap(), tempfile::tempdir().unwrap());
        let folder = Folder::at(directory.path());
        folder.adopt(&scan).unwrap();
        Self { scan, folder, _directory: directory }
    }

    fn journal(&self) -> Journal {
        Journal::create(&self.folder, Shard::WHOLE).unwrap()
    }

    /// Appends (point, index, record) for each finished unit, and returns the lines.
    fn append(
        &self,
        journal: &mut Journal,
        units: impl IntoIterator<Item = (usize, u32, i64)>,
    ) -> Vec<u8> {
        for (point, index, record) in units {
            journal.push(&self.scan.cases[point], index, Standing::Done, 1.0, &record).unwrap();
        }
        journal.flush().unwrap()
    }

    /// Rewrites a journal as the first random-number version would have written it.
    fn backdate(&self, journal: &Journal) {
        let backdated = |line: &str| {
            let entry = str::from_utf8(journal::verified(line.as_bytes()).unwrap()).unwrap();
            journal::line_of(entry.replace(r#""stream":8"#, r#""stream":1"#).as_bytes())
        };
        let text = std::fs::read_to_string(journal.path()).unwrap();
        std::fs::write(journal.path(), Vec::from_iter(text.lines().flat_map(backdated))).unwrap();
    }

    fn reader(&self, keep: Keep) -> Reader<'_, Count> {
        Reader::open(&self.folder, &self.scan, keep).unwrap()
    }

    /// Runs what is left, and returns how many units that was.
    fn run(&self, reader: &mut Reader<Count>) -> usize {
        let (scan, checkpoints) = (&self.scan, &Checkpoints::default());
        let mut plan = Plan::new(scan, Shard::WHOLE, reader);
        let threads = &rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let pool = Pool {
            scan,
            checkpoints,
            shared: &[Default::default(), Default::default()],
            stop: &StopRequest::default(),
            activity: &Default::default(),
            threads,
        };
        pool.run(&mut plan, &mut self.journal(), reader, |_| ()).unwrap();
        plan.units.len()
    }
}

fn records(ledger: &Ledger<i64>) -> Vec<Vec<i64>> {
    ledger.samples.iter().map(|sample| sample.records().copied().collect()).collect()
}

#[test]
fn invalid_records_are_counted_and_left_out_until_their_units_run_again() {
    let bench = Bench::new(3);
    let (scan, mut old) = (&bench.scan, bench.journal());
    old.push(&scan.cases[0], 1, Standing::Reached(1.0), 1.0, &7).unwrap();
    old.push(&scan.cases[1], 1, Standing::Reached(1.0), 1.0, &-1).unwrap();
    bench.append(&mut old, [(0, 0, 70), (0, 1, -1), (0, 2, -2), (0, 2, -2), (1, 2, -2)]);
    bench.backdate(&old);
    let written = std::fs::read(old.path()).unwrap();

    let ledger = read_ledger::<Count>(&bench.folder, scan).unwrap();
    assert_eq!((records(&ledger), ledger.tally.units_done()), (vec![vec![70], vec![]], 1));
    assert!(ledger.samples.iter().all(|sample| sample.in_flight.is_empty()));
    let origin = Origin { stream_version: 1, release: RELEASE.into() };
    let counts = vec![(scan.cases[0].clone(), 2), (scan.cases[1].clone(), 1)];
    let cause = legacy::invalidating_fault(&scan.cases[0], 1, true).unwrap();
    assert_eq!(ledger.invalid, [Invalid { origin, cause, counts }]);

    let mut reader = bench.reader(Keep::Records);
    assert_eq!(bench.run(&mut reader), 5);
    for reader in [reader, bench.reader(Keep::Records)] {
        let ledger = reader.into_ledger().unwrap();
        assert_eq!(records(&ledger), [[70, 1, 2], [0, 1, 2]]);
        assert!(ledger.invalid.is_empty());
    }
    assert_eq!(std::fs::read(old.path()).unwrap(), written);
}

#[test]
fn journal_of_invalid_records_alone_is_not_an_empty_one() {
    let bench = Bench::new(1);
    let mut journal = bench.journal();
    assert!(bench.reader(Keep::TallyOnly).tally().is_empty());
    bench.append(&mut journal, [(0, 0, -1), (1, 0, -1)]);
    bench.backdate(&journal);
    let reader = bench.reader(Keep::TallyOnly);
    assert!(!reader.tally().is_empty() && reader.tally().units_done() == 0);
}

#[test]
fn no_line_is_read_twice_and_other_shards_still_add_up() {
    let bench = Bench::new(2);
    let mut other_shard = bench.journal();
    bench.append(&mut other_shard, [(0, 0, 70)]);
    let mut reader = bench.reader(Keep::RecordsWhileFew);
    bench.run(&mut reader);
    // Whatever were read again would now show as damage.
    for path in bench.folder.journal_files("jsonl").unwrap() {
        std::fs::write(&path, vec![b'x'; path.metadata().unwrap().len() as usize]).unwrap();
    }
    bench.append(&mut other_shard, [(0, 5, 5)]);
    bench.append(&mut bench.journal(), [(1, 5, 5)]);
    reader.catch_up().unwrap();
    let ledger = reader.into_ledger().unwrap();
    assert_eq!(records(&ledger), [[70, 1], [0, 1]]);
    assert_eq!((ledger.tally.damage().count(), ledger.tally.beyond_scan()), (0, 2));
}

#[test]
fn line_that_was_half_written_at_the_first_look_counts_at_the_second() {
    let bench = Bench::new(1);
    let mut journal = bench.journal();
    let lines = bench.append(&mut journal, [(0, 9, 9), (0, 0, 70), (1, 0, 71)]);
    for cut in 0..lines.len() {
        let mut file = File::create(journal.path()).unwrap();
        file.write_all(&lines[..cut]).unwrap();
        let mut reader = bench.reader(Keep::Records);
        file.write_all(&lines[cut..]).unwrap();
        reader.catch_up().unwrap();
        let ledger = reader.into_ledger().unwrap();
        assert_eq!(records(&ledger), [[70], [71]], "{cut}");
        assert_eq!((ledger.tally.damage().count(), ledger.tally.beyond_scan()), (0, 1), "{cut}");
    }
}

#[test]
fn shard_of_a_large_scan_holds_no_records_yet_can_report_them_all() {
    let bench = Bench::new(15_000);
    let mut reader = bench.reader(Keep::RecordsWhileFew);
    let all = (0..2).flat_map(|point| (0..15_000).map(move |index| (point, index, 0)));
    assert!(bench.append(&mut bench.journal(), all).len() as u64 > SMALL_JOURNAL);
    reader.catch_up().unwrap();
    assert!(reader.records.is_none() && reader.tally().is_complete());
    assert_eq!(records(&reader.into_ledger().unwrap()).concat().len(), 30_000);
}
