//! How much memory this process has, and how much it may take.
//!
//! The figures come from Linux's `/proc` and `/sys`. Where those are missing, a fixed limit
//! stands in for the machine's and the process is not watched.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

use crate::diagnostic::{Diagnostic, Result};

const ASSUMED_MEMORY: usize = 8 << 30;

/// The most that the process should use, in bytes.
struct Ceilings {
    resident: usize,
    /// Under `ulimit -v` or `ulimit -d`, memory counts whether it is touched or not.
    mapped: usize,
}

static CEILINGS: LazyLock<Ceilings> = LazyLock::new(|| {
    let available = figure(&read("/proc/meminfo"), "MemAvailable:").map(|kib| kib << 10);
    let resident = available.unwrap_or(ASSUMED_MEMORY).min(cgroup_limit());
    let limits = read("/proc/self/limits");
    let rlimits = ["Max address space", "Max data size"].map(|name| figure(&limits, name));
    let mapped = rlimits.into_iter().flatten().min().unwrap_or(usize::MAX);
    // The margins are for what is taken between two checks, such as a vector that doubles.
    Ceilings { resident: resident / 4 * 3, mapped: mapped / 2 }
});

/// The bytes that a run may use when the user names no limit.
pub fn default_memory_limit() -> usize {
    CEILINGS.resident.min(CEILINGS.mapped)
}

/// Fails if the process, with `more` bytes than it has now, would be short of memory.
pub fn check_memory(more: usize) -> Result<()> {
    let status = read("/proc/self/status");
    let passes = |name, ceiling| {
        figure(&status, name).is_some_and(|kib| (kib << 10).saturating_add(more) > ceiling)
    };
    if !passes("VmRSS:", CEILINGS.resident) && !passes("VmData:", CEILINGS.mapped) {
        return Ok(());
    }
    let limit = size_text(default_memory_limit());
    Err(Diagnostic::limit(format!("out of memory: the work passes the limit of {limit}"))
        .with_note("the limit follows the memory that the machine, its cgroup and `ulimit` allow"))
}

/// `512 B`, `1.5 MiB`, `200 MiB`.
pub fn size_text(bytes: usize) -> String {
    const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];
    let unit = (bytes.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    let count = format!("{:.1}", bytes as f64 / 1024_f64.powi(unit as i32));
    format!("{} {}", count.trim_end_matches(".0"), UNITS[unit])
}

/// The tightest limit of the process's control group and those above it, in either version.
fn cgroup_limit() -> usize {
    let groups = read("/proc/self/cgroup");
    let limit_of = |line: &str| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", group),
            ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let limit = |group| figure(&read(Path::new(root).join(group).join(file)), "");
        Path::new(group).ancestors().filter_map(limit).min()
    };
    groups.lines().filter_map(limit_of).min().unwrap_or(usize::MAX)
}

fn read(path: impl AsRef<Path>) -> String {
    read_to_string(path).unwrap_or_default()
}

/// The number after `name` at the start of a line.
fn figure(table: &str, name: &str) -> Option<usize> {
    table.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
