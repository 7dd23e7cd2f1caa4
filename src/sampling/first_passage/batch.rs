//! The replicas of one vector of the lanes engine.
//!
//! They equilibrate together. Each is quenched alone, on the fast engine, because just after a quench
//! they would move in step. Those that have not yet grown then wait together, and any that leaves the
//! vector ends alone.
//!
//! A downhill flip needs no random number, so the shared order of sites drives all lanes alike that are at the
//! same stage of the same growth. They therefore join the vector one after another. Only replicas with
//! neighbouring indices are then correlated, which the estimates can measure.
//!
//! What a replica does depends on which others are in the vector. So every one is run there, wanted or
//! not, and for as long as it takes: no record depends on the count of replicas or on the observation.

use super::watch::{Watch, Watched, window};
use super::{CRITERIA, Passages};
use crate::lattice::engine::{
    Configuration, LANES, Lanes, LanesStop, Stop, Stream, Until, WindowTerms,
};
use crate::sampling::Setup;
use crate::sampling::multispin::Handover;
use crate::sampling::replica::Replica;
use serde::{Deserialize, Serialize};

/// Branches of a replica's stream, and then of the first replica's.
const QUENCH: u32 = 1;
const ENDING: u32 = 2;
const EQUILIBRATION: u32 = 3;
const WAIT: u32 = 4;

/// The MCS for which each replica runs alone after the quench.
pub fn mcs_alone(setup: &Setup, window: Option<WindowTerms>) -> f64 {
    let sites = window.map_or(setup.model.free_sites(), WindowTerms::sites);
    (CRITERIA.attempts_alone / f64::from(sites)).max(CRITERIA.least_mcs_alone)
}

#[derive(Serialize, Deserialize)]
struct Member {
    watch: Watch,
    /// Whether its record is still to be given.
    is_wanted: bool,
    has_joined: bool,
    /// Its spins, between its time alone and its turn to join.
    queued: Option<Configuration>,
}

#[derive(Serialize, Deserialize)]
struct Alone {
    lane: usize,
    replica: Replica,
    may_join: bool,
    /// The engine's count of flips at the quench.
    flips_before: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Batch {
    setup: Setup,
    first_index: u32,
    /// The stream of the first replica.
    stream: Stream,
    window: Option<WindowTerms>,
    mcs_alone: f64,
    /// The MCS from one lane's joining the vector to the next one's.
    stagger_mcs: f64,
    members: Vec<Member>,
    equilibrating: Option<Lanes>,
    /// Its clock stands at the end of the time alone until all have been quenched.
    waiting: Lanes,
    /// The replica that is running alone. While there is one, the vectors stand still.
    alone: Option<Alone>,
}

pub fn first_of_batch(indices: &[u32]) -> u32 {
    indices[0] - indices[0] % LANES as u32
}

impl Batch {
    /// `stream` is that of the batch's first replica.
    pub fn new(setup: &Setup, indices: &[u32], stream: Stream, stagger_mcs: f64) -> Self {
        let first_index = first_of_batch(indices);
        let member = |index: u32| Member {
            watch: Watch::new(setup, index),
            is_wanted: indices.contains(&index),
            has_joined: false,
            queued: None,
        };
        let members: Vec<Member> = (first_index..).take(LANES).map(member).collect();
        let (model, window) = (&setup.model, window(setup));
        let mcs_alone = mcs_alone(setup, window);

        // Nothing nucleates before the quench, so the window does not expire.
        let lasting = window.map(WindowTerms::unexpiring);
        let mut equilibrating = Lanes::new(model, 0.0, lasting, stream.branch(EQUILIBRATION), 0.0);
        equilibrating.fill();
        if setup.equilibration_mcs <= mcs_alone {
            equilibrating.dismiss_all();
        }
        Self {
            setup: setup.clone(),
            first_index,
            stream,
            window,
            mcs_alone,
            stagger_mcs,
            members,
            equilibrating: Some(equilibrating),
            waiting: Lanes::new(model, setup.h_b, window, stream.branch(WAIT), mcs_alone),
            alone: None,
        }
    }

    /// A whole batch that belongs to one unit, and has a `key` of its own for the streams of its replicas.
    /// Intervals are then taken across units, so the lanes need not be staggered.
    pub fn within_unit(setup: &Setup, key: [u64; 4]) -> Self {
        Self::new(setup, &Vec::from_iter(0..LANES as u32), Stream::new(key, 0), 0.0)
    }

    /// One step, which also ends where the wanted replicas are at `stop_at`.
    pub fn advance_until(&mut self, stop_at: Until) -> Vec<(u32, Passages)> {
        self.alone.take_if(|alone| {
            let Member { watch, is_wanted, .. } = &self.members[alone.lane];
            watch.has_grown() || !(*is_wanted || alone.may_join)
        });
        let ended = if self.alone.is_some() {
            Vec::from_iter(self.advance_alone(stop_at))
        } else if self.equilibrating.is_some() {
            self.equilibrate();
            Vec::new()
        } else {
            self.wait(stop_at)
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
            None => match &member.queued {
                Some(configuration) => Some(Watched::Queued(configuration, self.mcs_alone)),
                None => member
                    .has_joined
                    .then(|| Watched::Together(self.waiting.lane(lane), self.origin(lane))),
            },
        };
        Some((&member.watch, lattice?))
    }

    /// The vector's time at which a lane's own clock is 0.
    fn origin(&self, lane: usize) -> f64 {
        self.stagger_mcs * lane as f64
    }

    fn replica(&self, lane: usize, branch: u32) -> Replica {
        let stream = self.stream.of_later_unit(lane as u32).branch(branch);
        Replica::new(&self.setup, self.window, stream)
    }

    fn equilibrate(&mut self) {
        let Some(mut vector) = self.equilibrating.take() else { return };
        if let Some(lane) = vector.leaving() {
            let mut replica = self.replica(lane, QUENCH);
            Handover::take(&mut vector, lane, 0.0).continue_on(&mut replica);
            self.alone = Some(Alone { lane, replica, may_join: true, flips_before: 0 });
        } else if vector.run(self.setup.equilibration_mcs) == LanesStop::Time {
            vector.dismiss_all();
        }
        if vector.running().next().is_some() {
            self.equilibrating = Some(vector);
        }
    }

    fn advance_alone(&mut self, stop_at: Until) -> Option<(usize, Passages)> {
        let origin = self.origin(self.alone.as_ref()?.lane);
        let Alone { lane, replica, may_join, flips_before } = self.alone.as_mut()?;
        let (lane, member, join_at) = (*lane, &mut self.members[*lane], self.mcs_alone);
        let mut stop_at = if member.is_wanted { stop_at } else { Until::NEVER };
        if !replica.is_quenched() || replica.engine.time() == 0.0 {
            *flips_before = replica.engine.flips();
        }
        if *may_join && replica.is_quenched() && replica.engine.time() >= join_at {
            *may_join = false;
            // A vector that fills slowly would be slow to find out that it does not pay.
            let flips_per_mcs = (replica.engine.flips() - *flips_before) as f64 / join_at;
            let may_pay = self.stagger_mcs == 0.0
                || LANES as f64 * flips_per_mcs >= self.waiting.cost_per_mcs();
            let configuration = replica.engine.configuration();
            if may_pay && self.waiting.admits(&configuration, join_at + origin) {
                (member.queued, self.alone) = (Some(configuration), None);
            }
            return None;
        } else if *may_join {
            stop_at.time = stop_at.time.min(join_at);
        }
        Some((lane, member.watch.advance(replica, stop_at)?))
    }

    /// The next lane to join, and the vector's time at which it does.
    fn next_join(&self) -> Option<(usize, f64)> {
        let lane = self.members.iter().position(|member| member.queued.is_some())?;
        Some((lane, self.mcs_alone + self.origin(lane)))
    }

    fn join_all_due(&mut self) {
        if self.waiting.time() > self.mcs_alone {
            self.waiting.halt();
        }
        while let Some((lane, _)) =
            self.next_join().filter(|&(_, time)| time <= self.waiting.time())
        {
            let member = &mut self.members[lane];
            if let Some(configuration) = member.queued.take() {
                self.waiting.join(&[(lane, &configuration)]);
                member.has_joined = true;
            }
        }
        self.waiting.is_filling = self.next_join().is_some();
    }

    /// Returns the lanes that have ended, and their records.
    fn wait(&mut self, stop_at: Until) -> Vec<(usize, Passages)> {
        if let Some(lane) = self.waiting.leaving() {
            if self.members[lane].is_wanted {
                let mut replica = self.replica(lane, ENDING).quenched();
                let origin = self.origin(lane);
                Handover::take(&mut self.waiting, lane, origin).continue_on(&mut replica);
                self.alone = Some(Alone { lane, replica, may_join: false, flips_before: 0 });
            } else {
                self.waiting.remove(lane);
            }
            return Vec::new();
        }
        let next_join = self.next_join();
        if next_join.is_some_and(|(_, time)| time <= self.waiting.time()) {
            self.join_all_due();
            return Vec::new();
        }
        let until = |lane: usize| {
            let member = &self.members[lane];
            (lane, member.watch.until(if member.is_wanted { stop_at } else { Until::NEVER }))
        };
        let aims: Vec<(usize, Until)> = self.waiting.running().map(until).collect();
        for &(lane, until) in &aims {
            self.waiting.set_goal(lane, until.at_least);
        }
        let deadlines = aims.iter().map(|&(lane, until)| until.time + self.origin(lane));
        let deadline =
            deadlines.chain(next_join.map(|(_, time)| time)).fold(f64::INFINITY, f64::min);
        let (stop, mut ended) = (self.waiting.run(deadline), Vec::new());
        for (lane, until) in aims {
            let own_stop = match stop {
                LanesStop::Above(risen) if risen == lane => Stop::Above,
                LanesStop::Time if until.time + self.origin(lane) == deadline => Stop::Time,
                _ => continue,
            };
            let seen = Watched::Together(self.waiting.lane(lane), self.origin(lane));
            let watch = &mut self.members[lane].watch;
            if let Some(record) = watch.see(own_stop, until, seen) {
                ended.push((lane, record));
            }
            if watch.has_grown() {
                self.waiting.remove(lane);
            }
        }
        ended
    }

    /// The replicas whose records are still to be given.
    pub fn wanted(&self) -> impl Iterator<Item = u32> {
        let indexed = (self.first_index..).zip(&self.members);
        indexed.filter(|(_, member)| member.is_wanted).map(|(index, _)| index)
    }

    /// Narrows a saved batch to these replicas. Returns whether it can still give all of them.
    pub fn resume(&mut self, observation_mcs: f64, indices: &[u32]) -> bool {
        // Replicas that were not wanted, or not for so long, may have been dropped.
        let holds_all =
            self.wanted().filter(|index| indices.contains(index)).count() == indices.len();
        for (index, member) in (self.first_index..).zip(&mut self.members) {
            member.is_wanted &= indices.contains(&index);
        }
        holds_all && observation_mcs == self.setup.observation_mcs
    }
}
