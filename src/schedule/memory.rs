//! The memory that a scan's lattices need, and the memory that this job may have.

use super::unit::Measure;
use crate::scan::{BadInput, Scan};
use std::fs;
use std::path::Path;

/// The program itself, with the stack and the allocator of a thread.
const BYTES_PER_THREAD: u64 = 4 << 20;

/// About the most that one thread holds, which is while it writes a checkpoint.
pub fn bytes_per_thread<M: Measure>(scan: &Scan) -> u64 {
    let bytes = scan
        .cases
        .iter()
        .map(|case| M::bytes_per_site(case) * u64::from(case.setup.model.lattice.sites()));
    BYTES_PER_THREAD + bytes.max().unwrap_or(0)
}

/// `1.2 GB`.
pub fn memory_text(bytes: u64) -> String {
    match bytes as f64 / 1e6 {
        megabytes @ ..995.0 => format!("{megabytes:.0} MB"),
        megabytes => format!("{:.1} GB", megabytes / 1e3),
    }
}

/// Slurm and containers limit memory by the process's control group, or by one above it.
fn limit_of_control_group() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limit = |line: &str| {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let read = |own: &Path| fs::read_to_string(Path::new(root).join(own).join(file)).ok();
        let ancestors = Path::new(group.trim_start_matches('/')).ancestors();
        ancestors.filter_map(|own| read(own)?.trim().parse::<u64>().ok()).min()
    };
    groups.lines().filter_map(limit).min()
}

/// The least of the machine's memory and of the limits that have been set.
fn available_bytes() -> u64 {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only fills in the structure.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    };
    // SAFETY: these calls only return numbers.
    let [pages, page] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    let installed = u64::try_from(pages).ok().map(|pages| pages.saturating_mul(page as u64));
    let limits = [limit(libc::RLIMIT_AS), limit(libc::RLIMIT_DATA)].into_iter();
    limits.chain(installed).chain(limit_of_control_group()).fold(u64::MAX, u64::min)
}

/// The number of threads whose lattices fit the memory. It is an error if not even one does.
pub fn threads_that_fit<M: Measure>(scan: &Scan) -> Result<usize, BadInput> {
    let (needed, available) = (bytes_per_thread::<M>(scan), available_bytes());
    let engine = if scan.budget.batch_size > 1 { ", use \"engine\": \"fast\"," } else { "" };
    match available / needed {
        0 => Err(BadInput(format!(
            "this scan needs about {} of memory, and the job may use {}. Give it more (on Slurm, with --mem){engine} or use a smaller lattice",
            memory_text(needed),
            memory_text(available)
        ))),
        threads => Ok(usize::try_from(threads).unwrap_or(usize::MAX)),
    }
}
