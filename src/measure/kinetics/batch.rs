//! The scheduler's view of a group of batches of replicas on the lanes engine.

use super::Record;
use crate::lattice::engine::Until;
use crate::sampling::first_passage::{BatchGroup, group, group_number};
use crate::scan::Case;
use crate::schedule::unit::{PartialRecord, Work};

impl Work for BatchGroup {
    type Record = Record;

    fn start(case: &Case, indices: &[u32]) -> Self {
        Self::new(&case.setup, indices, case.stream(group(group_number(indices[0])).start))
    }

    fn resume(&mut self, case: &Case, indices: &[u32]) -> bool {
        BatchGroup::resume(self, case.setup.observation_mcs, indices)
    }

    fn advance(&mut self) -> Vec<(u32, Record)> {
        self.advance_until(Until::NEVER)
    }

    fn progress(&self) -> Vec<PartialRecord<Record>> {
        let progress = |index: u32| {
            let (watch, lattice) = self.member(index)?;
            watch.progress(lattice).map(|(reached, record)| PartialRecord {
                index,
                reached,
                record,
            })
        };
        self.begun().filter_map(progress).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::kinetics::{Kinetics, replay};
    use crate::sampling::Setup;
    use crate::sampling::first_passage::{
        Batch, CRITERIA, RecordedThresholds, Replay, Rerun, window,
    };
    use crate::scan::Scan;
    use crate::schedule::unit::tests::{run, run_batch};
    use crate::stats::tests::assert_same_distribution;

    const HOT: &str = r#""t": 0.8, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 300, "thresholds": {"nucleation": 0.3}"#;
    const PINNED: &str = r#""t": 0.4, "b": 15, "h_b": 0.125, "lattice": {"width": 140, "height": 80}, "equilibration_mcs": 1000, "thresholds": {"nucleation": 0.052, "growth": 0.1}"#;

    fn case(keys: &str) -> Case {
        Scan::parse(&format!(r#"{{"engine": "lanes", {keys}}}"#), "test").unwrap().cases.remove(0)
    }

    #[test]
    #[ignore = "slow; CI runs it"]
    fn batches_give_the_times_of_independent_replicas() {
        for keys in [HOT, PINNED] {
            let setup = case(keys).setup;
            assert_eq!(window(&setup).is_some(), keys == PINNED);
            let [lanes, fast] = ["lanes", "fast"].map(|engine| {
                run::<Kinetics>(&format!(r#"{{{keys}, "engine": "{engine}", "replicas": 1536}}"#))
            });
            for threshold_index in 0..RecordedThresholds::new(&lanes.case.setup).densities.len() {
                let [lanes, fast] = [&lanes, &fast].map(|sample| {
                    Vec::from_iter(sample.records().map(|own| own.passages[threshold_index]))
                });
                assert_same_distribution(&lanes, &fast);
            }
        }
    }

    #[test]
    #[ignore = "slow; CI runs it"]
    fn a_record_depends_neither_on_the_others_wanted_nor_on_saving_nor_on_a_replay() {
        for keys in [HOT, PINNED] {
            let (case, some) = (case(keys), [3, 77, 255]);
            let all = run_batch::<BatchGroup>(&case, &Vec::from_iter(0..256));
            let (mut batch, mut left) = (BatchGroup::start(&case, &some), some.len());
            for step in 0.. {
                if step % 101 == 0 {
                    batch = postcard::from_bytes(&postcard::to_stdvec(&batch).unwrap()).unwrap();
                }
                for (index, record) in batch.advance() {
                    assert_eq!(record, all[index as usize].record);
                    left -= 1;
                }
                if left == 0 {
                    break;
                }
            }
            let Record { watched, .. } = all[77].record;
            let times = [0.0, 0.3, 0.3, 0.6, 0.99].map(|share| share * watched);
            let replay = replay(&case, &all[77], &[0.015, 0.052, 0.07], &times);
            assert_eq!(replay.record, all[77].record);
            assert_eq!(replay.passages[1].1.time, all[77].record.passages[2]);
            assert_eq!(replay.frames.len(), times.len() + 1);
        }
    }

    /// Its waits are long enough for batches to merge.
    const DECAY: &str = r#""t": 0.8, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 14, "height": 14}, "equilibration_mcs": 0,
        "thresholds": {"nucleation": 0.6, "growth": 0.8}"#;

    #[test]
    #[ignore = "slow; CI runs it"]
    fn merged_batches_give_the_times_of_independent_replicas() {
        let [lanes, fast] = ["lanes", "fast"].map(|engine| {
            run::<Kinetics>(&format!(r#"{{{DECAY}, "engine": "{engine}", "replicas": 4096}}"#))
        });
        let [lanes, fast] =
            [&lanes, &fast].map(|sample| Vec::from_iter(sample.records().map(|own| own.watched)));
        assert_same_distribution(&lanes[1024..], &fast);
    }

    #[test]
    fn a_survivors_record_depends_neither_on_the_others_wanted_nor_on_the_observation_nor_on_saving()
     {
        let case = case(DECAY);
        let all = run_batch::<BatchGroup>(&case, &Vec::from_iter(512..1024));
        let slowest =
            all[..256].iter().max_by(|a, b| a.record.watched.total_cmp(&b.record.watched)).unwrap();
        let first = 512;
        let unmerged = Batch::new(
            &case.setup,
            first,
            &[slowest.index],
            case.stream(first),
            CRITERIA.stagger_mcs,
        );
        let unmerged = Replay::run(
            &case.setup.model,
            Rerun::InBatch(Box::new(unmerged), slowest.index),
            &[],
            &[],
        );
        assert_ne!(unmerged.record, slowest.record);
        assert_eq!(
            replay(&case, slowest, &[0.5], &[0.9 * slowest.record.watched]).record,
            slowest.record
        );

        // This ends some replicas before their batch stops, and others after it.
        for share in [0.05, 0.5] {
            let observation_mcs = share * slowest.record.watched;
            let short = Case { setup: Setup { observation_mcs, ..case.setup.clone() }, ..case };
            let (mut group, mut left) = (BatchGroup::start(&short, &Vec::from_iter(700..900)), 200);
            for step in 0.. {
                if step % 501 == 0 {
                    group = postcard::from_bytes(&postcard::to_stdvec(&group).unwrap()).unwrap();
                }
                for (index, record) in group.advance() {
                    assert!(
                        all[index as usize - 512].record.passages.starts_with(&record.passages)
                    );
                    left -= 1;
                }
                if left == 0 {
                    break;
                }
            }
        }
    }

    #[test]
    fn a_longer_observation_changes_nothing_that_was_seen() {
        // So few nucleate that, if the censored ones left the vector, these would leave too.
        let (rare, indices) =
            (case(&HOT.replace("0.1,", "0.05,").replace("0.3", "0.14")), Vec::from_iter(0..256));
        let [long, short] = [1e4, 3e3].map(|observation_mcs| Case {
            setup: Setup { observation_mcs, ..rare.setup.clone() },
            ..rare
        });
        let [under_long, under_short] =
            [&long, &short].map(|case| run_batch::<BatchGroup>(case, &indices));
        let mut watched_on = 0;
        for (short, long) in under_short.iter().zip(&under_long) {
            let (short, long) = (&short.record, &long.record);
            assert!(long.passages.starts_with(&short.passages));
            if let Some((early, all)) = short.series.as_ref().zip(long.series.as_ref()) {
                assert!(
                    all.up_spins().starts_with(&early.up_spins()[..early.up_spins().len() - 1])
                );
                watched_on += usize::from(short.watched > 4300.0);
            }
        }
        assert!(watched_on > 0);
    }
}
