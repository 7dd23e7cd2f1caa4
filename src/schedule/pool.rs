//! The threads. Workers post to a board; the calling thread alone moves it to the disk, so a slow
//! file system never holds up a simulation.

use super::activity::{Activity, Saving};
use super::checkpoint::{self, SavedUnit};
use super::unit::task::{JsonRecord, TaskFactory};
use super::unit::{Measure, PartialRecord, Shared};
use super::{Checkpoints, Journal, Plan, Reader, Standing, StopRequest, UnitId, Workload};
use crate::scan::Scan;
use anyhow::Result;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const FLUSH_EVERY: Duration = Duration::from_millis(500);
const POST_PROGRESS_EVERY: Duration = Duration::from_millis(100);
const SAVE_EVERY: Duration = Duration::from_secs(30);
/// A unit's progress is journalled again only once it has grown by this factor, which bounds the
/// lines that one unit can add.
const NOTABLE_PROGRESS: f64 = 1.25;

/// The cores that this job was given, which on a shared node are not all that it can see.
pub fn default_threads() -> usize {
    let visible = std::thread::available_parallelism().map_or(1, usize::from);
    let variables = [
        "RAYON_NUM_THREADS",
        "SLURM_CPUS_PER_TASK",
        "SLURM_CPUS_ON_NODE",
        "NSLOTS",
        "PBS_NUM_PPN",
        "NCPUS",
        "LSB_DJOB_NUMPROC",
    ];
    let granted = variables.iter().filter_map(|name| {
        std::env::var(name).ok()?.parse().ok().filter(|&cores: &usize| cores > 0)
    });
    granted.fold(visible, usize::min)
}

#[derive(Default)]
struct Board {
    /// With their seconds.
    finished: Vec<(UnitId, f64, JsonRecord)>,
    /// With their seconds and the simulated time reached.
    running: HashMap<UnitId, (f64, f64, JsonRecord)>,
    saved: HashMap<UnitId, SavedUnit>,
    has_new_saves: bool,
    /// Held until all of that is on the disk.
    saving: Option<Saving>,
}

impl Board {
    fn post(
        &mut self,
        case: usize,
        seconds: f64,
        running: Vec<PartialRecord<JsonRecord>>,
        ended: Vec<(u32, JsonRecord)>,
    ) {
        for PartialRecord { index, reached, record } in running {
            self.running.insert(UnitId { case, index }, (seconds, reached, record));
        }
        for (index, record) in ended {
            self.running.remove(&UnitId { case, index });
            self.finished.push((UnitId { case, index }, seconds, record));
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A panic in the caller's `show` must not wait for the whole plan to run.
struct StopIfUnwinding<'a>(&'a StopRequest);

impl Drop for StopIfUnwinding<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.fail();
        }
    }
}

/// Is given the lines that were journalled, and the work that is left.
type FlushListener<'a> = dyn FnMut(&[u8], &Workload) -> Result<()> + 'a;

pub struct Pool<'a> {
    pub scan: &'a Scan,
    pub checkpoints: &'a Checkpoints,
    /// For each case.
    pub shared: &'a [Shared],
    pub stop: &'a StopRequest,
    pub activity: &'a Activity,
    pub threads: &'a rayon::ThreadPool,
}

impl Pool<'_> {
    /// Runs the plan until it is done or a stop is due. `reader` is given each line that is
    /// journalled, and `show` the work that is left. Returns the steps of the units left half done.
    pub fn run<M: Measure>(
        &self,
        plan: &mut Plan,
        journal: &mut Journal,
        reader: &mut Reader<M>,
        mut show: impl FnMut(&Workload),
    ) -> Result<HashMap<UnitId, u64>> {
        for (case, counts) in self.scan.cases.iter().zip(&reader.tally().cases) {
            if counts.is_afresh {
                journal.mark_afresh(case);
            }
        }
        plan.workload.begin();
        let (factory, path) =
            (TaskFactory::of::<M>(self.scan.budget.batch_size), journal.path().to_owned());
        self.run_tasks(factory, plan, journal, &mut |lines, workload| {
            reader.take_in(&path, lines).map(|()| show(workload))
        })
    }

    fn run_tasks(
        &self,
        factory: TaskFactory,
        Plan { units, workload }: &mut Plan,
        journal: &mut Journal,
        after_flush: &mut FlushListener,
    ) -> Result<HashMap<UnitId, u64>> {
        let board = Mutex::new(Board::default());
        let (sender, receiver) = mpsc::channel();
        let mut journalled = HashMap::new();
        std::thread::scope(|scope| {
            let (board, units) = (&board, &*units);
            scope.spawn(move || {
                // The bridge hands batches out one at a time, in order, to whichever thread is free.
                let batches =
                    units.chunk_by(|a, b| a.first_of_task(self.scan) == b.first_of_task(self.scan));
                let wanted = batches.take_while(|_| !self.stop.is_due(Instant::now()));
                let work = |units: &[UnitId]| self.work(factory, units, board);
                sender.send(self.threads.install(|| wanted.par_bridge().try_for_each(work)))
            });
            let _guard = StopIfUnwinding(self.stop);
            loop {
                let outcome = receiver.recv_timeout(FLUSH_EVERY);
                let last = !matches!(outcome, Err(RecvTimeoutError::Timeout));
                self.flush(board, journal, &mut journalled, workload, last)
                    .and_then(|lines| after_flush(&lines, workload))
                    .inspect_err(|_| self.stop.fail())?;
                if last {
                    outcome??;
                    let saved = &lock(board).saved;
                    return Ok(saved.iter().map(|(&id, unit)| (id, unit.steps)).collect());
                }
            }
        })
    }

    /// `units` are of one batch, and the first names their checkpoint.
    fn work(&self, factory: TaskFactory, units: &[UnitId], board: &Mutex<Board>) -> Result<()> {
        let (id, started) = (units[0], Instant::now());
        let (case, indices) =
            (&self.scan.cases[id.case], Vec::from_iter(units.iter().map(|unit| unit.index)));
        let resumed = self.checkpoints.units.get(&id).and_then(|saved| {
            Some(((factory.resume)(case, &indices, &saved.state)?, saved.steps, saved.seconds))
        });
        let (mut task, mut steps, mut seconds) =
            resumed.unwrap_or_else(|| ((factory.start)(case, &indices), 0, 0.0));
        let final_step = self.stop.step_limit.map(|limit| steps.saturating_add(limit));
        let (mut left, mut last_step) = (units.len(), started);
        let (mut next_post, mut next_save) = (started, started + SAVE_EVERY);
        loop {
            let (ended, now) = (task.advance(&self.shared[id.case])?, Instant::now());
            steps += 1;
            // The units that are still running share the time.
            seconds += (now - last_step).as_secs_f64() / left as f64;
            (left, last_step) = (left - ended.len(), now);
            let stopping = self.stop.is_due(now) || final_step.is_some_and(|last| steps >= last);
            let _saving = (stopping || !ended.is_empty()).then(|| self.activity.saving());
            if stopping || now >= next_post || !ended.is_empty() {
                let running = if left > 0 { task.progress()? } else { Vec::new() };
                if !running.is_empty() {
                    next_post = now + POST_PROGRESS_EVERY;
                }
                if !running.is_empty() || !ended.is_empty() {
                    self.unsaved(board).post(id.case, seconds, running, ended);
                }
            }
            if left == 0 {
                lock(board).saved.remove(&id);
                return Ok(());
            }
            if stopping || now >= next_save {
                let saved = SavedUnit {
                    case: case.id(),
                    observation_mcs: case.setup.observation_mcs,
                    index: id.index,
                    steps,
                    seconds,
                    state: task.save()?,
                };
                let mut board = self.unsaved(board);
                board.saved.insert(id, saved);
                (board.has_new_saves, next_save) = (true, now + SAVE_EVERY);
            }
            if stopping {
                return Ok(());
            }
        }
    }

    /// The board, for something to be put on it that must reach the disk.
    fn unsaved<'b>(&self, board: &'b Mutex<Board>) -> MutexGuard<'b, Board> {
        let mut board = lock(board);
        board.saving.get_or_insert_with(|| self.activity.saving());
        board
    }

    /// Returns the lines that it wrote.
    fn flush(
        &self,
        board: &Mutex<Board>,
        journal: &mut Journal,
        journalled: &mut HashMap<UnitId, f64>,
        workload: &mut Workload,
        last: bool,
    ) -> Result<Vec<u8>> {
        let mut posted = lock(board);
        let (finished, running) = (std::mem::take(&mut posted.finished), posted.running.clone());
        let saved = std::mem::take(&mut posted.has_new_saves)
            .then(|| posted.saved.values().cloned().collect::<Vec<_>>());
        let _saving = posted.saving.take();
        drop(posted);

        // The slow units first: the quick ones on the disk without them would be a biased sample.
        for (id, (seconds, reached, record)) in running {
            if last
                || journalled.get(&id).is_none_or(|earlier| reached > NOTABLE_PROGRESS * earlier)
            {
                journalled.insert(id, reached);
                journal.push(
                    &self.scan.cases[id.case],
                    id.index,
                    Standing::Reached(reached),
                    seconds,
                    &record,
                )?;
            }
        }
        for (id, seconds, record) in finished {
            journalled.remove(&id);
            journal.push(&self.scan.cases[id.case], id.index, Standing::Done, seconds, &record)?;
            workload.record(id, seconds);
        }
        let lines = journal.flush()?;
        if let Some(units) = saved {
            checkpoint::write(&journal.checkpoint_path(), self.scan, &units)?;
        }
        Ok(lines)
    }
}
