//! The line that shows a terminal how a long run is going.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use lp_base::budget::{Position, Progress};

/// A run shorter than this shows nothing.
const DELAY: Duration = Duration::from_secs(2);

const LOOP_TEMPLATE: &str =
    "iter {human_pos}/{human_len} [{bar:20}] {percent}%, {elapsed}{wide_msg}";
const STEPS_TEMPLATE: &str = "{human_pos} steps, {elapsed}{wide_msg}";

/// Shows nothing until it is started.
#[derive(Default)]
pub(super) struct ProgressLine(Mutex<Option<Line>>);

/// The line is wiped when this is dropped.
struct Line {
    start: Instant,
    bar: Option<ProgressBar>,
    shows_loop: Option<bool>,
}

impl ProgressLine {
    pub(super) fn start(&self) {
        let line = || Line { start: Instant::now(), bar: None, shows_loop: None };
        self.with_line(|shown| *shown = io::stderr().is_terminal().then(line));
    }

    pub(super) fn wipe(&self) {
        self.with_line(|shown| *shown = None);
    }

    pub(super) fn update(&self, progress: Progress) {
        self.with_line(|shown| shown.iter_mut().for_each(|line| line.update(progress)));
    }

    pub(super) fn move_to(&self, position: &Position) {
        self.with_line(|shown| {
            if let Some(bar) = shown.as_ref().and_then(|line| line.bar.as_ref()) {
                bar.set_message(format!(", at {position}"));
            }
        });
    }

    fn with_line(&self, change: impl FnOnce(&mut Option<Line>)) {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Line {
    fn update(&mut self, Progress { steps, iteration }: Progress) {
        if self.start.elapsed() < DELAY {
            return;
        }
        let new_bar = || {
            let bar = ProgressBar::no_length().with_elapsed(self.start.elapsed());
            bar.with_finish(ProgressFinish::AndClear)
        };
        let bar = self.bar.get_or_insert_with(new_bar);
        if self.shows_loop.replace(iteration.is_some()) != Some(iteration.is_some()) {
            let template = if iteration.is_some() { LOOP_TEMPLATE } else { STEPS_TEMPLATE };
            let style =
                ProgressStyle::with_template(template).expect("the template is well formed");
            bar.set_style(style.progress_chars("=> "));
        }
        let (done, count) = iteration.unwrap_or((steps, u64::MAX));
        bar.update(|state| {
            state.set_len(count);
            state.set_pos(done);
        });
    }
}
