//! Finding the range of sizes that holds the barrier, while the histogram is made flat over it.
//!
//! The range starts small and is widened, round after round, until clusters from its end grow to the
//! threshold. The modification factor then shrinks until the adaptation can stop.

use super::becker_doring::{is_barrier, later_basin};
use super::flat_histogram::FlatHistogram;
use super::growth_test::{Fate, GrowthTest, Sensitivity};
use super::preview::LaterBarrier;
use super::top::Top;
use super::{CRITERIA, Options};
use crate::lattice::engine::{Bias, Stream, Tagged, largest_cluster};
use crate::lattice::model::{Model, Site};
use crate::sampling::Setup;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
enum Phase {
    Adapting,
    /// The tag is on its way to the largest size, where the growth tests start.
    Rising,
    /// It is on its way back from the test of an adopted range.
    Returning,
    Testing {
        passed: u32,
        test: Box<GrowthTest>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct SizeRange {
    model: Model,
    options: Options,
    threshold: u32,
    /// No cluster need be, or can be, larger than this.
    pub limit: u32,
    stream: Stream,
    tests_begun: u32,
    pub lattice: Tagged,
    pub histogram: FlatHistogram,
    pub top: Top,
    /// The rough F at that top.
    barrier: f64,
    /// The sizes at which growth tests stuck.
    traps: Vec<u32>,
    /// A barrier that the preview found, until the range has been widened to hold it.
    expected: Option<LaterBarrier>,
    /// The largest size at which one halted, if only for a while.
    last_halt: u32,
    /// Whether clusters from the end of the range grow to the threshold.
    is_way_clear: bool,
    /// Whether the way has once been clear with no barrier on it.
    was_clear_without_barrier: bool,
    has_barrier: bool,
    /// Whether it is another search's, and has not failed its growth test.
    pub is_adopted: bool,
    jumps_of_last_round: u64,
    phase: Phase,
}

/// A range whose adaptation has stopped, for other units of the same setup to count in.
#[derive(Serialize, Deserialize)]
pub struct FinishedRange {
    bias: Bias,
    top: Top,
    barrier: f64,
}

fn first_modification(largest: u32, options: &Options) -> f64 {
    let sizes = f64::from(largest);
    let product = sizes * sizes / options.sizes_squared_per_modification;
    product.clamp(options.least_first_modification, options.most_first_modification) / sizes
}

/// The size of the largest connected set of free sites.
fn room(model: &Model) -> u32 {
    if model.free_sites() == model.lattice.sites() {
        return model.free_sites();
    }
    let sites = (0..).zip(model.substrate.sites(model.lattice));
    let free: Vec<u32> =
        sites.filter(|&(_, kind)| kind == Site::Free).map(|(site, _)| site).collect();
    largest_cluster(model, &free, |_| true).len() as u32
}

impl SizeRange {
    pub fn new(
        setup: &Setup,
        options: Options,
        stream: Stream,
        expected: Option<LaterBarrier>,
    ) -> Self {
        let (model, threshold) = (&setup.model, setup.nucleation_spins());
        let limit = threshold.min(room(model));
        let largest = options.first_largest_size.min(limit);
        let modification = first_modification(largest, &options);
        Self {
            model: model.clone(),
            options,
            threshold,
            limit,
            stream,
            tests_begun: 0,
            lattice: Tagged::new(model, setup.h_b, stream),
            histogram: FlatHistogram::new(Bias::even(largest, 1, 1.0), modification, options),
            top: Top { size: 1, ..Top::default() },
            barrier: 0.0,
            traps: Vec::new(),
            expected,
            last_halt: 0,
            is_way_clear: false,
            was_clear_without_barrier: false,
            has_barrier: false,
            is_adopted: false,
            jumps_of_last_round: 0,
            phase: Phase::Adapting,
        }
    }

    /// `None` unless it holds a single barrier, so that another search could hardly have found a different one.
    pub fn finished(&self) -> Option<FinishedRange> {
        let is_plain = self.has_barrier && self.traps.is_empty() && !self.precedes_barrier();
        is_plain.then(|| FinishedRange {
            bias: self.histogram.bias.clone(),
            top: self.top,
            barrier: self.barrier,
        })
    }

    /// For a new range: takes over a finished one, which must first pass a growth test of its own.
    pub fn adopt(&mut self, FinishedRange { bias, top, barrier }: &FinishedRange) {
        self.histogram = FlatHistogram::new(bias.clone(), 0.0, self.options);
        (self.top, self.barrier, self.has_barrier, self.is_adopted) = (*top, *barrier, true, true);
        self.phase = Phase::Rising;
    }

    /// Whether a growing cluster halted beyond the range.
    pub fn precedes_barrier(&self) -> bool {
        self.last_halt > self.histogram.bias.largest
    }

    /// Whether the adaptation has stopped, so that the count can begin.
    fn is_done(&self) -> bool {
        self.histogram.modification == 0.0 && matches!(self.phase, Phase::Adapting)
    }

    /// Makes at most so many jumps, and returns whether it [is done](Self::is_done).
    pub fn advance(&mut self, jumps: u32) -> bool {
        (0..jumps).any(|_| {
            self.step();
            self.is_done()
        })
    }

    fn step(&mut self) {
        let (histogram, lattice) = (&mut self.histogram, &mut self.lattice);
        match &mut self.phase {
            Phase::Adapting => {
                if histogram.step(lattice) && histogram.jumps >= self.options.fewest_jumps_in_round
                {
                    self.after_round();
                }
            }
            Phase::Rising if lattice.size() == histogram.bias.largest => self.begin_test(0),
            Phase::Returning if lattice.size() == 0 => self.phase = Phase::Adapting,
            Phase::Rising | Phase::Returning => _ = histogram.step(lattice),
            Phase::Testing { passed, test } => {
                let Some(fate) = test.step() else { return };
                // A halt on the way back is in the basin below.
                if !matches!(fate, Fate::Fell) {
                    self.last_halt = self.last_halt.max(test.halted_at);
                }
                let passed = *passed;
                self.after_test(fate, passed);
            }
        }
    }

    fn begin_test(&mut self, passed: u32) {
        self.tests_begun += 1;
        let lattice = self.lattice.fork(self.stream.branch(self.tests_begun));
        let sensitivity = if self.was_clear_without_barrier && !self.has_barrier {
            Sensitivity::High
        } else {
            Sensitivity::Usual { jumps_behind: libm::exp(self.barrier) }
        };
        let bias = Bias::even(self.limit, self.top.size, 0.0);
        let test = Box::new(GrowthTest::new(lattice, bias, self.threshold, sensitivity));
        self.phase = Phase::Testing { passed, test };
    }

    fn after_test(&mut self, fate: Fate, passed: u32) {
        if self.is_adopted && !matches!(fate, Fate::Stuck(_)) {
            self.phase = Phase::Returning;
            return;
        }
        self.is_adopted = false;
        let mut largest = self.histogram.bias.largest;
        // The tests are quicker than the real dynamics, and can slip over a barrier that it has to wait for.
        let expected = self.expected.take_if(|_| matches!(fate, Fate::Grew));
        if let Some(LaterBarrier { droplet, top }) =
            expected.filter(|own| own.droplet > self.top.size)
        {
            self.traps.push(droplet);
            largest = largest.max(self.widened(top));
            return self.begin_round(largest, first_modification(largest, &self.options));
        }
        match fate {
            Fate::Grew if passed + 1 < CRITERIA.growth_tests => return self.begin_test(passed + 1),
            Fate::Grew => self.is_way_clear = true,
            Fate::Fell => largest = self.widened(largest),
            Fate::Stuck(size) => {
                self.traps.push(size);
                largest = self.widened(largest.max(size));
            }
        }
        self.begin_round(largest, first_modification(largest, &self.options));
    }

    fn widened(&self, largest: u32) -> u32 {
        let Options { coarse_widening, fine_widening, .. } = self.options;
        let factor = if self.is_way_clear { fine_widening } else { coarse_widening };
        self.limit.min((factor * f64::from(largest)).ceil() as u32)
    }

    fn begin_round(&mut self, largest: u32, modification: f64) {
        let bias = Bias { largest, cap: self.top.size, ..self.histogram.bias.clone() };
        self.histogram = FlatHistogram::new(bias, modification, self.options);
        self.phase = Phase::Adapting;
    }

    /// The usual growth tests slip over a barrier of several T, so their finding none is not believed
    /// at once.
    fn look_for_low_barrier(&mut self, free_energies: &[f64]) {
        if let Some(bottom) = later_basin(free_energies, self.top.size as usize) {
            self.traps.push(bottom as u32);
            self.top = self.top.revised(free_energies, &self.traps);
        } else if !self.was_clear_without_barrier {
            (self.was_clear_without_barrier, self.is_way_clear) = (true, false);
        }
    }

    fn after_round(&mut self) {
        let (free_energies, before, options) =
            (self.histogram.free_energies(), self.top, self.options);
        let (largest, modification) = (self.histogram.bias.largest, self.histogram.modification);
        self.top = before.revised(&free_energies, &self.traps);
        self.has_barrier = is_barrier(&free_energies, self.top.size as usize);
        if self.is_way_clear && !self.has_barrier {
            self.look_for_low_barrier(&free_energies);
        }
        self.barrier = free_energies[self.top.size as usize];
        if self.top.size < before.size {
            self.lattice.dissolve_above(&self.model, self.top.size);
        }
        self.is_way_clear |= largest == self.limit;
        // A round that was short by luck changed the factors little, however rough they still are.
        let jumps = self.histogram.jumps;
        let usual_jumps = jumps.max(std::mem::replace(&mut self.jumps_of_last_round, jumps));
        // The search is from the far end, because at low temperature a deep dip can lie between two
        // peaks of about the same height.
        let [far_enough, too_far] = [options.least_fall, options.most_fall].map(|fall| {
            let last_high = free_energies.iter().rposition(|&own| own >= self.barrier - fall)?;
            Some(last_high as u32 + 1).filter(|&size| size <= largest)
        });
        if self.top.sought_from != before.sought_from {
            // The new basin changes every factor, so the round must be made again.
            self.begin_round(largest, first_modification(largest, &options));
        } else if !self.is_way_clear {
            self.begin_round(largest, modification);
            self.phase = Phase::Rising;
        } else if far_enough.is_none() && largest < self.limit {
            self.begin_round(self.widened(largest), modification);
        } else if self.histogram.change_after(usual_jumps) > options.last_change {
            self.begin_round(too_far.unwrap_or(largest), options.modification_decay * modification);
        } else {
            self.begin_round(too_far.unwrap_or(largest), 0.0);
        }
    }
}
