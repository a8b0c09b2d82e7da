//! The budget of a command, from its flags and from what the system has.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use lp_base::budget::{Budget, Host, Position, Progress};
use sysinfo::{CGroupLimits, MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use super::allocator::bytes_in_use;
use super::progress::ProgressLine;

/// For a system that does not say what it has.
const ASSUMED_MEMORY: u64 = 8 << 30;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[group(skip)]
pub struct MemoryFlag {
    /// Stop with exit code 3 past this much memory, such as 500M or 2G [default: short of what
    /// the machine has]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[group(skip)]
pub struct StepsFlag {
    /// Stop with exit code 3 after this many steps [default: no limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

/// The limits of a command that evaluates a program.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[group(skip)]
pub struct RunFlags {
    #[command(flatten)]
    steps: StepsFlag,
    /// Stop with exit code 3 after this many distinct calls of recursive definitions that give a
    /// `Dist` [default: 20 million, and 2.5 million inside one another]
    #[arg(long, value_name = "N")]
    max_calls: Option<u64>,
}

/// What a command knows of its process.
#[derive(Default)]
pub struct Watch {
    /// Set by a front end that outlives Ctrl-C. Elsewhere the signal simply ends the process.
    pub is_interrupted: Arc<AtomicBool>,
    progress: ProgressLine,
    /// When the clock was first read.
    start: OnceLock<Instant>,
}

impl Watch {
    /// Shows how any long run is going, on a line that is wiped after the work.
    pub fn showing_progress<T>(&self, work: impl FnOnce() -> T) -> T {
        self.progress.start();
        let result = work();
        self.progress.wipe();
        result
    }
}

impl Host for Watch {
    fn should_stop(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    fn memory_in_use(&self) -> usize {
        bytes_in_use()
    }

    fn progress(&self, progress: Progress) {
        self.progress.update(progress);
    }

    fn position(&self, position: &Position) {
        self.progress.move_to(position);
    }

    fn clock(&self) -> Duration {
        self.start.get_or_init(Instant::now).elapsed()
    }
}

impl MemoryFlag {
    pub fn budget(self) -> Budget {
        let bytes = self.max_memory.unwrap_or_else(default_limit);
        Budget::default().with_max_memory(bytes).with_host(Arc::<Watch>::default())
    }
}

impl StepsFlag {
    pub fn limit(self, budget: Budget) -> Budget {
        self.max_steps.into_iter().fold(budget, Budget::with_max_steps)
    }
}

impl RunFlags {
    pub fn limit(self, budget: Budget) -> Budget {
        self.max_calls.into_iter().fold(self.steps.limit(budget), Budget::with_max_calls)
    }
}

fn default_limit() -> usize {
    let Ok(mut system) = System::new() else {
        return bytes(limit_within(ASSUMED_MEMORY, None, unmapped_bytes(0)));
    };
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let process = sysinfo::get_current_pid().ok().and_then(|own| {
        let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
        system.process(own)
    });
    let mapped = process.map_or(0, |process| process.virtual_memory());
    let group = process.and_then(|process| process.cgroup_limits());
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(ASSUMED_MEMORY);
    bytes(limit_within(free, group, unmapped_bytes(mapped)))
}

fn bytes(count: u64) -> usize {
    count.try_into().unwrap_or(usize::MAX)
}

/// The margins are for what is taken between two checks, such as a vector that doubles.
fn limit_within(free: u64, group: Option<CGroupLimits>, unmapped: u64) -> u64 {
    // A container's page cache can be reclaimed, but what its other processes hold cannot.
    let in_group = group.map_or(u64::MAX, |group| group.total_memory.saturating_sub(group.rss));
    (free.min(in_group) / 4 * 3).min(unmapped / 2)
}

/// What `ulimit -v` and `ulimit -d` leave. They count memory whether it is touched or not.
#[cfg(unix)]
fn unmapped_bytes(mapped: u64) -> u64 {
    use rustix::process::{Resource, getrlimit};

    let [space, data] = [Resource::As, Resource::Data]
        .map(|resource| getrlimit(resource).current.unwrap_or(u64::MAX));
    space.saturating_sub(mapped).min(data)
}

#[cfg(not(unix))]
fn unmapped_bytes(_: u64) -> u64 {
    u64::MAX
}

/// A number of bytes, or of `K`, `M`, `G` or `T`, each 1024 times the last.
fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    match (count.trim().parse::<f64>(), power) {
        (Ok(count @ 0.0..), Some(power)) => Ok((count * 1024_f64.powi(power)) as usize),
        _ => Err("expected a size such as 500M or 2G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_container_counts_what_is_in_use_but_not_its_cache() {
        let group = CGroupLimits { total_memory: 1000, free_memory: 10, free_swap: 0, rss: 600 };
        assert_eq!(limit_within(8000, Some(group), u64::MAX), 300);
        assert_eq!(limit_within(8000, None, u64::MAX), 6000);
        assert_eq!(limit_within(8000, None, 500), 250);
    }
}
