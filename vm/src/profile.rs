//! What each line of a model cost.

use std::cmp::Reverse;
use std::fmt;
use std::time::Duration;

use lp_base::diagnostic::printable;
use lp_base::source::Place;

const LINES_SHOWN: usize = 10;
const TEXT_BYTES_SHOWN: usize = 60;

/// What [`Module::profile`](crate::Module::profile) measured. It is displayed as a table of the dearest lines.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// The dearest first: by time, and then by steps. Only a program that imports `std` has any.
    pub lines: Vec<LineCost>,
}

/// What one line cost, with the functions of `std` that it called, but without the other lines that it called.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LineCost {
    /// The whole line.
    pub place: Place,
    /// Its part of [`Statistics::steps`](crate::Statistics::steps).
    pub steps: u64,
    /// By [`Host::clock`](crate::Host::clock), and so zero unless the host has a clock.
    pub time: Duration,
    /// The outcomes of the largest `Dist` that it drew from, added up or passed on.
    pub largest_dist: u64,
}

impl Profile {
    pub(crate) fn new(mut lines: Vec<LineCost>) -> Self {
        lines.sort_by_key(|line| (Reverse((line.time, line.steps)), line.place.range().start));
        Self { lines }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.lines.is_empty() {
            return writeln!(
                out,
                "the profile is empty: no line of a model with `std` did any work"
            );
        }
        let is_timed = self.lines.iter().any(|line| !line.time.is_zero());
        let heading = ["line", "steps", "time", "largest Dist", ""].map(str::to_owned);
        let row = |line: &LineCost| {
            [
                printable(&line.place.file_and_line()),
                line.steps.to_string(),
                format!("{:.2?}", line.time),
                line.largest_dist.to_string(),
                printable(&line.place.brief(TEXT_BYTES_SHOWN)),
            ]
        };
        let rows = [heading].into_iter().chain(self.lines.iter().take(LINES_SHOWN).map(row));
        let rows = Vec::from_iter(rows);
        let [a, b, c, d] = [0, 1, 2, 3]
            .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        for [line, steps, time, largest, text] in rows {
            let time = if is_timed { format!("  {time:>c$}") } else { String::new() };
            let row = format!("{line:<a$}  {steps:>b$}{time}  {largest:>d$}  {text}");
            writeln!(out, "{}", row.trim_end())?;
        }
        match self.lines.len().saturating_sub(LINES_SHOWN) {
            0 => Ok(()),
            more => writeln!(out, "and {more} more"),
        }
    }
}
