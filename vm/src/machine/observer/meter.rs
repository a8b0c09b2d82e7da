//! Charges steps and time to the line that is running.

use std::time::Duration;

use lp_base::budget::Budget;
use lp_base::source::{LINE_BREAKS, Source};
use lp_bytecode::Site;
use lp_code::{Address, Code};
use rustc_hash::FxHashMap;

use crate::profile::LineCost;

pub(super) struct Meter {
    /// For each instruction that has a site, its line's position in `lines`.
    line_of: Vec<Option<u32>>,
    lines: Vec<LineCost>,
    current: Option<u32>,
    /// The countdown and the clock when a line was last charged.
    unused_steps: u64,
    time: Option<Duration>,
}

impl Meter {
    pub(super) fn new(code: &Code, sources: &[Source]) -> Self {
        let breaks = |source: &Source| {
            Vec::from_iter(source.text().match_indices(LINE_BREAKS).map(|(at, _)| at))
        };
        let breaks = Vec::from_iter(sources.iter().map(breaks));
        let mut numbers = FxHashMap::default();
        let mut lines = Vec::new();
        let mut line_of = |site: Site| {
            let (source, breaks) = (&sources[site.source as usize], &breaks[site.source as usize]);
            let earlier = breaks.partition_point(|&at| at < site.start as usize);
            *numbers.entry((site.source, earlier)).or_insert_with(|| {
                let start = earlier.checked_sub(1).map_or(0, |last| breaks[last] + 1);
                let end = breaks.get(earlier).copied().unwrap_or(source.text().len());
                let place = source.place(start..end);
                lines.push(LineCost { place, steps: 0, time: Duration::ZERO, largest_dist: 0 });
                lines.len() as u32 - 1
            })
        };
        let line_of = code.sites.iter().map(|site| site.map(&mut line_of)).collect();
        Self { line_of, lines, current: None, unused_steps: 0, time: None }
    }

    pub(super) fn resume(&mut self, unused_steps: u64) {
        self.unused_steps = unused_steps;
    }

    /// The line of the instruction `payer` is about to run, and reads a `Dist` of so many outcomes.
    #[inline]
    pub(super) fn visit(
        &mut self,
        payer: Option<Address>,
        outcomes: usize,
        unused_steps: u64,
        budget: &Budget,
    ) {
        let line = payer.and_then(|at| self.line_of[at.index()]).or(self.current);
        if line != self.current {
            self.settle(unused_steps, budget);
            self.current = line;
        }
        if let Some(line) = line {
            let largest = &mut self.lines[line as usize].largest_dist;
            *largest = (*largest).max(outcomes as u64);
        }
    }

    /// Charges the current line. What ran before any line is left for the first.
    pub(super) fn settle(&mut self, unused_steps: u64, budget: &Budget) {
        let now = budget.clock();
        let since = self.time.replace(now).unwrap_or(now);
        if let Some(line) = self.current {
            let line = &mut self.lines[line as usize];
            line.steps += std::mem::replace(&mut self.unused_steps, unused_steps) - unused_steps;
            line.time += now.saturating_sub(since);
        }
    }

    pub(super) fn lines(&self) -> Vec<LineCost> {
        let has_cost =
            |line: &&LineCost| line.steps + line.largest_dist > 0 || !line.time.is_zero();
        self.lines.iter().filter(has_cost).cloned().collect()
    }
}
