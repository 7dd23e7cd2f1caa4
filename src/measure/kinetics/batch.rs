//! The replicas of one vector of the lanes engine.
//!
//! They equilibrate together. Each is quenched alone, on the fast engine, because just after a quench
//! they would move in step. Those that last then wait together, and any that leaves ends alone.
//!
//! What a replica does depends on which others are in the vector. So every one is run there, wanted or
//! not, and for as long as it takes: no record depends on the count of replicas or on the observation.

use super::Record;
use super::watch::{Watch, Watched};
use crate::engine::{LANES, Lanes, LanesStop, Stop, Stream, Until, WindowTerms};
use crate::scan::Case;
use crate::unit::replica::Replica;
use crate::unit::{Progress, Work};
use serde::{Deserialize, Serialize};

/// The shared order correlates replicas whose times are only a few attempts long. So they are alone for
/// so many attempts on the sites that matter, and at least for the vapour to form.
const ATTEMPTS_ALONE: f64 = 131_072.0;
const LEAST_MCS_ALONE: f64 = 16.0;

/// Branches of a replica's stream, and then of the first replica's.
const QUENCH: u32 = 1;
const ENDING: u32 = 2;
const EQUILIBRATION: u32 = 3;
const WAIT: u32 = 4;

/// After the quench.
pub fn mcs_alone(case: &Case, window: Option<WindowTerms>) -> f64 {
    let sites = window.map_or(case.model.free_sites(), WindowTerms::sites);
    (ATTEMPTS_ALONE / f64::from(sites)).max(LEAST_MCS_ALONE)
}

#[derive(Serialize, Deserialize)]
struct Member {
    watch: Watch,
    /// Whether its record is still to be given.
    is_wanted: bool,
    has_joined: bool,
}

#[derive(Serialize, Deserialize)]
struct Alone {
    lane: usize,
    replica: Replica,
    may_join: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Batch {
    case: Case,
    first_index: u32,
    /// That of the first replica.
    stream: Stream,
    window: Option<WindowTerms>,
    members: Vec<Member>,
    equilibrating: Option<Lanes>,
    /// Its clock stands at the end of the time alone until all have been quenched.
    waiting: Lanes,
    /// While there is one, the vectors stand still.
    alone: Option<Alone>,
}

fn first_of_batch(indices: &[u32]) -> u32 {
    indices[0] - indices[0] % LANES as u32
}

impl Batch {
    /// `stream` is that of the batch's first replica.
    pub fn new(case: &Case, indices: &[u32], stream: Stream) -> Self {
        let first_index = first_of_batch(indices);
        let member = |index: u32| Member {
            watch: Watch::new(case, index),
            is_wanted: indices.contains(&index),
            has_joined: false,
        };
        let members: Vec<Member> = (first_index..).take(LANES).map(member).collect();
        let (model, window) = (&case.model, members[0].watch.window(case));
        let mcs_alone = mcs_alone(case, window);

        // Nothing nucleates before the quench, so the window does not expire.
        let lasting = window.map(WindowTerms::unexpiring);
        let mut equilibrating = Lanes::new(model, 0.0, lasting, stream.branch(EQUILIBRATION), 0.0);
        equilibrating.fill();
        if case.equilibration_mcs <= mcs_alone {
            equilibrating.dismiss_all();
        }
        Self {
            case: case.clone(),
            first_index,
            stream,
            window,
            members,
            equilibrating: Some(equilibrating),
            waiting: Lanes::new(model, case.h_b, window, stream.branch(WAIT), mcs_alone),
            alone: None,
        }
    }

    /// One step, which also ends where the wanted replicas are at `look`.
    pub fn advance_until(&mut self, look: Until) -> Vec<(u32, Record)> {
        self.alone.take_if(|alone| {
            let Member { watch, is_wanted, .. } = &self.members[alone.lane];
            watch.has_grown() || !(*is_wanted || alone.may_join)
        });
        let ended = if self.alone.is_some() {
            Vec::from_iter(self.advance_alone(look))
        } else if self.equilibrating.is_some() {
            self.equilibrate();
            Vec::new()
        } else {
            self.wait(look)
        };
        let mut wanted = Vec::new();
        for (lane, record) in ended {
            let member = &mut self.members[lane];
            member.watch.observation_mcs = f64::INFINITY;
            if std::mem::take(&mut member.is_wanted) {
                wanted.push((self.first_index + lane as u32, record));
            }
        }
        wanted
    }

    /// A replica's watch and its lattice, once that has been quenched and until the step after its end.
    pub fn member(&self, index: u32) -> Option<(&Watch, Watched<'_>)> {
        let lane = (index - self.first_index) as usize;
        let member = &self.members[lane];
        let lattice = match self.alone.as_ref().filter(|alone| alone.lane == lane) {
            Some(Alone { replica, .. }) => {
                replica.is_quenched().then_some(Watched::Alone(&replica.engine))
            }
            None => member.has_joined.then(|| Watched::Together(self.waiting.lane(lane))),
        };
        Some((&member.watch, lattice?))
    }

    fn replica(&self, lane: usize, branch: u32) -> Replica {
        let stream = self.stream.of_later_unit(lane as u32).branch(branch);
        Replica::new(&self.case, self.window, stream)
    }

    fn equilibrate(&mut self) {
        let Some(mut vector) = self.equilibrating.take() else { return };
        if let Some(lane) = vector.leaving() {
            let spins = vector.lane(lane).configuration();
            let replica = self.replica(lane, QUENCH).equilibrating_from(&spins, vector.time());
            self.alone = Some(Alone { lane, replica, may_join: true });
            vector.remove(lane);
        } else if vector.run(self.case.equilibration_mcs) == LanesStop::Time {
            vector.dismiss_all();
        }
        self.equilibrating = vector.running().next().map(|_| vector);
    }

    fn advance_alone(&mut self, look: Until) -> Option<(usize, Record)> {
        let Alone { lane, replica, may_join } = self.alone.as_mut()?;
        let (lane, member, join_at) = (*lane, &mut self.members[*lane], self.waiting.time());
        let mut look = if member.is_wanted { look } else { Until::NEVER };
        if *may_join && replica.is_quenched() && replica.engine.time() >= join_at {
            *may_join = false;
            member.has_joined = self.waiting.join(lane, &replica.engine.configuration());
            self.alone.take_if(|_| member.has_joined);
            return None;
        } else if *may_join {
            look.time = look.time.min(join_at);
        }
        Some((lane, member.watch.advance(replica, look)?))
    }

    /// Returns the lanes that have ended, and their records.
    fn wait(&mut self, look: Until) -> Vec<(usize, Record)> {
        if let Some(lane) = self.waiting.leaving() {
            self.alone = self.members[lane].is_wanted.then(|| {
                let (spins, time) = (self.waiting.lane(lane).configuration(), self.waiting.time());
                let replica = self.replica(lane, ENDING).quenched_from(&spins, time);
                Alone { lane, replica, may_join: false }
            });
            self.waiting.remove(lane);
            return Vec::new();
        }
        let until = |lane: usize| {
            let member = &self.members[lane];
            (lane, member.watch.until(if member.is_wanted { look } else { Until::NEVER }))
        };
        let aims: Vec<(usize, Until)> = self.waiting.running().map(until).collect();
        aims.iter().for_each(|&(lane, until)| self.waiting.set_goal(lane, until.at_least));
        let deadline = aims.iter().map(|(_, until)| until.time).fold(f64::INFINITY, f64::min);
        let (stop, mut ended) = (self.waiting.run(deadline), Vec::new());
        for (lane, until) in aims {
            let own_stop = match stop {
                LanesStop::Above(risen) if risen == lane => Stop::Above,
                LanesStop::Time if until.time == deadline => Stop::Time,
                _ => continue,
            };
            let watch = &mut self.members[lane].watch;
            let record = watch.see(own_stop, until, self.waiting.lane(lane));
            ended.extend(record.map(|record| (lane, record)));
            if watch.has_grown() {
                self.waiting.remove(lane);
            }
        }
        ended
    }

    /// Those whose records are still to be given.
    pub fn wanted(&self) -> impl Iterator<Item = u32> {
        let indexed = (self.first_index..).zip(&self.members);
        indexed.filter(|(_, member)| member.is_wanted).map(|(index, _)| index)
    }
}

impl Work for Batch {
    type Record = Record;

    fn start(case: &Case, indices: &[u32]) -> Self {
        Self::new(case, indices, case.stream(first_of_batch(indices)))
    }

    fn resume(&mut self, case: &Case, indices: &[u32]) -> bool {
        // Replicas that were not wanted, or not for so long, may have been dropped.
        let holds_all =
            self.wanted().filter(|index| indices.contains(index)).count() == indices.len();
        for (index, member) in (self.first_index..).zip(&mut self.members) {
            member.is_wanted &= indices.contains(&index);
        }
        holds_all && case.observation_mcs == self.case.observation_mcs
    }

    fn advance(&mut self) -> Vec<(u32, Record)> {
        self.advance_until(Until::NEVER)
    }

    fn progress(&self) -> Vec<Progress<Record>> {
        let progress = |index: u32| {
            let (watch, lattice) = self.member(index)?;
            watch.progress(lattice).map(|(reached, record)| Progress { index, reached, record })
        };
        self.wanted().filter_map(progress).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::kinetics::{Kinetics, Ladder, Replay};
    use crate::scan::Scan;
    use crate::stats::tests::assert_same_distribution;
    use crate::unit::tests::{run, run_batch};

    const HOT: &str = r#""t": 0.8, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 300, "thresholds": {"nucleation": 0.3}"#;
    const PINNED: &str = r#""t": 0.4, "b": 15, "h_b": 0.125, "lattice": {"width": 140, "height": 80}, "equilibration_mcs": 1000, "thresholds": {"nucleation": 0.052, "growth": 0.1}"#;

    fn case(keys: &str) -> Case {
        Scan::parse(&format!(r#"{{"engine": "lanes", {keys}}}"#), "test").unwrap().cases.remove(0)
    }

    #[test]
    #[ignore = "slow; CI runs it"]
    fn batches_give_the_times_of_independent_replicas() {
        for keys in [HOT, PINNED] {
            assert_eq!(Batch::start(&case(keys), &[0]).window.is_some(), keys == PINNED);
            let [lanes, fast] = ["lanes", "fast"].map(|engine| {
                run::<Kinetics>(&format!(r#"{{{keys}, "engine": "{engine}", "replicas": 1536}}"#))
            });
            for rung in 0..Ladder::new(lanes.case.thresholds()).densities.len() {
                let [lanes, fast] = [&lanes, &fast]
                    .map(|sample| Vec::from_iter(sample.records().map(|own| own.passages[rung])));
                assert_same_distribution(&lanes, &fast);
            }
        }
    }

    #[test]
    fn a_record_depends_neither_on_the_others_wanted_nor_on_saving_nor_on_a_replay() {
        for keys in [HOT, PINNED] {
            let (case, some) = (case(keys), [3, 77, 255]);
            let all = run_batch::<Batch>(&case, &Vec::from_iter(0..256));
            let (mut batch, mut left) = (Batch::start(&case, &some), some.len());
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
            let replay = Replay::run(&case, &all[77], &[0.015, 0.052, 0.07], &times);
            assert_eq!(replay.record, all[77].record);
            assert_eq!(replay.passages[1].1.time, all[77].record.passages[2]);
            assert_eq!(replay.frames.len(), times.len() + 1);
        }
    }

    #[test]
    fn a_longer_observation_changes_nothing_that_was_seen() {
        // So few nucleate that, if the censored ones left the vector, these would leave too.
        let (rare, indices) =
            (case(&HOT.replace("0.1,", "0.05,").replace("0.3", "0.14")), Vec::from_iter(0..256));
        let [long, short] =
            [1e4, 3e3].map(|observation_mcs| Case { observation_mcs, ..rare.clone() });
        let [under_long, under_short] =
            [&long, &short].map(|case| run_batch::<Batch>(case, &indices));
        let mut watched_on = 0;
        for (short, long) in under_short.iter().zip(&under_long) {
            let (short, long) = (&short.record, &long.record);
            assert!(long.passages.starts_with(&short.passages));
            if let Some((early, all)) = short.series.as_ref().zip(long.series.as_ref()) {
                assert!(all.up_spins().starts_with(&early.up_spins()[..early.steps() - 1]));
                watched_on += usize::from(short.watched > 4300.0);
            }
        }
        assert!(watched_on > 0);
    }
}
