//! The engines against each other, as ratios from one run: `cargo bench --bench speed`.
//!
//! Machines are noisy, so the engines take turns over several rounds, and each keeps its best.

mod n_fold;
mod scans;

use ensemble::unstable::{
    Engine, EngineKind, Instructions, Model, Scan, Stream, Until, WindowTerms,
};
use n_fold::NFold;
use std::alloc::{GlobalAlloc, Layout, System};
use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

const ROUNDS: u32 = 5;
const EQUILIBRATION_MCS: f64 = 2e4;

struct CountingAllocator;
static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

struct Workload {
    name: &'static str,
    model: Model,
    h_b: f64,
    /// MCS after the quench for the fast engine; `None` is a replica from set-up to ρ = 0.5.
    mcs: Option<f64>,
}

#[derive(Clone, Copy)]
struct Timing {
    seconds: f64,
    /// After the quench only: equilibration counts as time spent, not as work done.
    mcs: f64,
    flips: u64,
}

impl Timing {
    fn per_mcs(self) -> f64 {
        self.seconds / self.mcs
    }
}

impl Workload {
    fn new((name, keys, mcs): (&'static str, &str, Option<f64>)) -> Self {
        let case =
            Scan::parse(&format!("{{{keys}}}"), "speed").expect("a valid scan").cases.remove(0);
        Self { name, model: case.setup.model, h_b: case.setup.h_b, mcs }
    }

    fn stream(&self, round: u32) -> Stream {
        Stream::new(
            [0, f64::to_bits(self.model.t), f64::to_bits(self.h_b), self.model.b.into()],
            round,
        )
    }

    /// The equilibration, and the end. Slower methods run `share` as long, to keep the bench short.
    fn plan(&self, share: f64) -> (f64, Until) {
        match self.mcs {
            Some(mcs) => (0.0, Until::time(mcs * share)),
            None => (EQUILIBRATION_MCS, Until::time(1e9).or_at_least(self.model.spins_at(0.5))),
        }
    }

    fn time(&self, kind: EngineKind, round: u32) -> Timing {
        let (equilibration, until) = match kind {
            EngineKind::Fast | EngineKind::Lanes => self.plan(1.0),
            EngineKind::Full => self.plan(0.1),
            // An attempt costs the same throughout, so a short run gives the cost of a long one.
            EngineKind::Reference => {
                (0.0, Until::time(1e8 / f64::from(self.model.lattice.sites())))
            }
        };
        let started = Instant::now();
        let window = WindowTerms::new(&self.model, self.h_b, self.model.spins_at(0.01));
        let mut engine = Engine::new(kind, &self.model, window, self.stream(round));
        engine.run_through(Until::time(equilibration));
        engine.quench(self.h_b);
        engine.run_through(until);
        Timing {
            seconds: started.elapsed().as_secs_f64(),
            mcs: engine.time(),
            flips: engine.flips(),
        }
    }

    fn time_n_fold(&self, round: u32) -> Timing {
        let ((equilibration, until), started) = (self.plan(0.05), Instant::now());
        let mut lattice = NFold::new(&self.model, self.stream(round));
        lattice.run(0.0, Until::time(equilibration));
        let mcs = lattice.run(self.h_b, until);
        Timing { seconds: started.elapsed().as_secs_f64(), mcs, flips: lattice.flips }
    }
}

/// Each one's name, its scan file, and its MCS.
const WORKLOADS: [(&str, &str, Option<f64>); 11] = [
    ("pinned, H_b = 0.03", r#""t": 0.4, "b": 51, "h_b": 0.03"#, Some(5e5)),
    ("whole replica, H_b = 0.05", r#""t": 0.4, "b": 51, "h_b": 0.05"#, None),
    ("cold, t = 0.3", r#""t": 0.3, "b": 51, "h_b": 0.033"#, Some(5e5)),
    ("hot periodic, t = 0.8", r#""t": 0.8, "walls": "periodic", "h_b": 0.02"#, Some(1500.0)),
    ("Glauber, pinned", r#""t": 0.4, "b": 51, "h_b": 0.03, "dynamics": "glauber""#, Some(5e5)),
    (
        "10 × the sites, pinned",
        r#""t": 0.4, "b": 51, "h_b": 0.03, "lattice": {"width": 1433, "height": 949}"#,
        Some(1e5),
    ),
    (
        "10 × the sites, replica",
        r#""t": 0.4, "b": 51, "h_b": 0.1, "lattice": {"width": 1433, "height": 949}"#,
        None,
    ),
    (
        "pore",
        r#""temperature": 1.5, "h_b": 0.02, "walls": "periodic", "lattice": {"width": 40, "height": 40},
           "substrate": [{"height": 16, "site": "absent"}, {"width": 8, "y": 4, "height": 12, "site": "free"}]"#,
        Some(2e5),
    ),
    (
        "random wall",
        r#""t": 0.4, "h_b": 0.02, "lattice": {"width": 200, "height": 100},
           "substrate": [{"height": 1, "share": 0.5, "field": 0.9}]"#,
        Some(3e5),
    ),
    (
        "3D disc, t = 0.3",
        r#""t": 0.3, "b": 15, "h_b": 0.2, "lattice": {"width": 48, "height": 32, "depth": 48}"#,
        Some(3e4),
    ),
    (
        "3D periodic, t = 0.6",
        r#""t": 0.6, "h_b": 0.4, "walls": "periodic", "lattice": {"width": 24, "height": 24, "depth": 24}"#,
        Some(5e3),
    ),
];

/// Its peak comes when it is half full, and has the most interface.
const LARGE_CUBE: &str = r#""t": 0.6, "h_b": 1, "walls": "periodic", "lattice": {"width": 256, "height": 256, "depth": 256}"#;

fn peak_bytes(run: impl FnOnce()) -> f64 {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    run();
    (PEAK.load(Relaxed) - before) as f64
}

fn print_memory() {
    let paper = Workload::new(WORKLOADS[1]);
    let bytes = peak_bytes(|| _ = paper.time(EngineKind::Fast, 0));
    println!("\nA whole replica's memory at its peak: {:.2} MB", bytes / 1e6);
    let cube = Workload::new(("", LARGE_CUBE, None));
    let bytes = peak_bytes(|| {
        let mut engine = Engine::new(EngineKind::Fast, &cube.model, None, cube.stream(0));
        engine.quench(cube.h_b);
        engine.run_through(Until::time(1e9).or_at_least(cube.model.spins_at(0.5)));
    });
    println!(
        "A replica of 256³ sites, until it is half full: {:.1} bytes a site",
        bytes / f64::from(cube.model.lattice.sites())
    );
}

fn time_scan(threads: u32) -> Result<f64, Box<dyn Error>> {
    let keys = r#""t": 0.4, "b": 51, "h_b": [0.05, 0.1], "replicas": 32"#;
    Ok(scans::time(keys, threads, Instructions::default())?.0)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "µs per MCS (ns per flip), best of {ROUNDS} rounds; ratios are reference over fast.\n"
    );
    println!(
        "| {:<26} | {:>15} | {:>15} | {:>15} | {:>15} | {:>6} |",
        "Workload", "reference", "n-fold way", "full", "fast", "ratio"
    );
    println!("|{:-<28}|{1:-<16}:|{1:-<16}:|{1:-<16}:|{1:-<16}:|{1:-<7}:|", "", "");
    // `cargo bench --bench speed -- pore` runs only the rows with that in their names, and
    // `-- scan` only the whole scans.
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with("--"));
    for workload in WORKLOADS.map(Workload::new) {
        if wanted.as_ref().is_some_and(|word| !workload.name.contains(word)) {
            continue;
        }
        let round = |round: u32| {
            // The two slowest columns need no more than two rounds.
            let slow = (round < 2)
                .then(|| [workload.time_n_fold(round), workload.time(EngineKind::Full, round)]);
            [
                Some(workload.time(EngineKind::Reference, round)),
                slow.map(|slow| slow[0]),
                slow.map(|slow| slow[1]),
                Some(workload.time(EngineKind::Fast, round)),
            ]
        };
        let rounds: Vec<[Option<Timing>; 4]> = (0..ROUNDS).map(round).collect();
        let best: Vec<Timing> = (0..4)
            .filter_map(|k| {
                rounds
                    .iter()
                    .filter_map(|round| round[k])
                    .min_by(|a, b| a.per_mcs().total_cmp(&b.per_mcs()))
            })
            .collect();
        let cell = |timing: &Timing| {
            let micros = 1e6 * timing.per_mcs();
            format!(
                "{:>15}",
                format!(
                    "{micros:.*} ({:.0})",
                    if micros < 10.0 { 2 } else { 0 },
                    1e9 * timing.seconds / timing.flips as f64
                )
            )
        };
        let ratio = best[0].per_mcs() / best[3].per_mcs();
        let places = usize::from(ratio < 10.0);
        println!(
            "| {:<26} | {} | {ratio:>5.places$}× |",
            workload.name,
            best.iter().map(cell).collect::<Vec<_>>().join(" | ")
        );
    }

    scans::print_table(|name| wanted.as_ref().is_none_or(|word| name.contains(word)))?;
    if wanted.is_some() {
        return Ok(());
    }
    print_memory();
    let (mut one, mut two) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..3 {
        (one, two) = (one.min(time_scan(1)?), two.min(time_scan(2)?));
    }
    println!(
        "A scan on two threads against one: {:.2}× ({two:.2} s against {one:.2} s)",
        one / two
    );
    Ok(())
}
