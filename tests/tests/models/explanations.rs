//! Profiles, and what a run says of a limit or of impossible evidence.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lp_tests::{ENGINES, Scratch};
use lpc::{Budget, Diagnostic, Host, Module, Optimisation, Position, Question};

use crate::term;

/// Its first line is line 3.
const BOX: &str = "def main = do {
  (width, _) <- uniform (enumerate [1..300]);
  depth <- uniform [1..400];
  height <- uniform [1..500];
  return (width * depth, depth * height, width + height) }";

fn module(lines: &str, level: Optimisation) -> Module {
    term("real", lines).compile(level, &Budget::default()).unwrap()
}

/// Its clock ticks each time that it is read, and it stops the run once it has heard where that is.
#[derive(Default)]
struct Watcher {
    ticks: AtomicU64,
    position: Mutex<Option<Position>>,
}

impl Host for Watcher {
    fn should_stop(&self) -> bool {
        self.position.lock().unwrap().is_some()
    }

    fn position(&self, position: &Position) {
        *self.position.lock().unwrap() = Some(position.clone());
    }

    fn clock(&self) -> Duration {
        Duration::from_nanos(self.ticks.fetch_add(1, Ordering::Relaxed))
    }
}

#[test]
fn a_limit_and_the_progress_name_the_statement_and_the_draws() {
    let bytes = module(BOX, Optimisation::Full).to_bytes();
    let draws = "`(width, _)` (300) × `depth` (400) × `height` (500)";
    for &engine in ENGINES {
        let module = Module::load(&bytes, &Budget::default()).unwrap().with_engine(engine);
        let watcher = Arc::new(Watcher::default());
        for budget in [
            Budget::default().with_max_steps(100_000),
            Budget::default().with_max_memory(24 << 20),
            Budget::default().with_host(watcher.clone()),
        ] {
            let notes = module.run(&[], &budget).unwrap_err().notes.join("\n");
            assert!(notes.starts_with("the run was at model.lp:"), "{engine:?}: {notes}");
            assert!(notes.contains("`(width, _)` (300) × `depth` (400)"), "{engine:?}: {notes}");
        }
        let position = watcher.position.lock().unwrap().clone().unwrap();
        assert_eq!(position.to_string(), format!("model.lp:7, drawing {draws}"));
    }
}

#[test]
fn a_draw_that_the_rest_does_not_use_is_not_named() {
    let lines = "def main = do { early <- uniform [1..9]; late <- uniform [early..20];
        last <- uniform [1..100000]; return (late + last) }";
    let budget = Budget::default().with_max_steps(1_000_000);
    let error = module(lines, Optimisation::Full).run(&[], &budget).unwrap_err();
    assert!(error.notes[1].ends_with(": `late` (12) × `last` (100000)"), "{:?}", error.notes);
}

#[test]
fn a_profile_charges_each_step_to_a_line() {
    let lines = "def pairs n = do { a <- uniform [1..n]; b <- uniform [1..n]; return (a, b) }
        def main = do {
          size <- uniform [10, 20, 30];
          weigh (total (pairs size)) }";
    let module = module(lines, Optimisation::Full);
    let budget = Budget::default().with_host(Arc::new(Watcher::default()));
    let (outcome, profile) = module.profile(&[], &budget);
    let steps = module.run(&[], &Budget::default()).unwrap().statistics.steps;
    assert_eq!(outcome.unwrap().statistics.steps, steps);
    assert_eq!(profile.lines.iter().map(|line| line.steps).sum::<u64>(), steps);
    let dearest = profile.lines.iter().max_by_key(|line| line.steps).unwrap();
    assert_eq!(dearest.place.file_and_line(), "model.lp:3");
    assert!(dearest.steps > 1400 && !dearest.time.is_zero(), "{profile}");
    assert_eq!(profile.lines.iter().map(|line| line.largest_dist).max(), Some(900));
}

#[test]
fn both_commands_show_a_profile_even_at_a_limit() {
    let scratch = Scratch::new();
    scratch.write("box.lp", format!("scalars real\nimport std\n{BOX}"));
    scratch.lpc(&["build", "box.lp"]).success();
    let flags = ["--profile", "--max-steps", "9000"];
    for output in [
        scratch.lpc(&[&["run", "box.lp"], &flags[..]].concat()),
        scratch.lpvm(&[&["run", "box.lpb"], &flags[..]].concat()),
    ] {
        let errors = output.failure(3);
        assert!(errors.contains("largest Dist") && errors.contains("box.lp:6 "), "{errors}");
    }
}

#[test]
fn the_peak_of_memory_counts_tables_and_the_tape() {
    let peak = |lines: &str, question: Option<Question>| {
        let main = term("real", lines);
        let main = question.into_iter().fold(main, |main, asked| main.asking(asked).unwrap());
        let module = main.compile(Optimisation::Full, &Budget::default()).unwrap();
        module.run(&[], &Budget::default()).unwrap().statistics.peak_bytes
    };
    let sums = "def main = do { a <- uniform [1..500]; b <- uniform [1..500]; return (a < b) }";
    assert!(peak(sums, Some(Question::Marginals)) > peak(sums, None) + 250_000 * 16);
    let calls = "def none = {}
        def rec tabled (n : Int) : Dist Int = none
        def main = do { a <- uniform [1..500]; b <- uniform [1..500]; tabled (1000 * a + b) || return 0 }";
    assert!(peak(calls, None) > 250_000 * 24);
}

#[test]
fn impossible_evidence_names_the_statement_that_left_no_run() {
    let named = |diagnostic: &Diagnostic| diagnostic.place().map(|place| place.text().to_owned());
    for (model, expected) in [
        ("do { d <- die; observe (d > 2); observe (d < 2); return d }", "observe (d < 2)"),
        ("do { d <- die; observe (d < 3); observe (d > 4); return d }", "observe (d > 4)"),
        ("do { d <- die; observe (d > 6); observe (d > 4); return d }", "observe (d > 6)"),
        ("do { d <- die; observe (d > 2); low d; return d }", "observe (d <= 1)"),
        ("do { d <- die; low d; observe (d == 3) }", "observe (d == 3)"),
        ("do { d <- die; observe (d > 2); yields die (d + 4); return d }", "yields die (d + 4)"),
        (
            "do { d <- die; observe (d < 4); e <- die; observe (d + e > 9); f <- die; return (e + f) }",
            "observe (d + e > 9)",
        ),
        (
            "do { d <- die; for [2, 4, 7] \\k. observe (d >= k); observe (d > 0); return d }",
            "observe (d >= k)",
        ),
        (
            "steps (\\s k. do { d <- die; observe (d > s); observe (d != k); return d }) 0 [1, 2, 3, 9, 6]",
            "observe (d != k)",
        ),
        (
            "steps (\\s k. do { d <- die; observe (d > s); observe (d != k); return d }) 3 [9, 9, 9, 9]",
            "observe (d > s)",
        ),
        (
            "do { d <- die; unused <- return (total (low 5)); observe (d + unused > 9); return d }",
            "observe (d + unused > 9)",
        ),
    ] {
        let lines =
            format!("def die = uniform [1..6]\ndef low d = observe (d <= 1)\ndef main = {model}");
        let (expected, budget) = (Some(expected.to_owned()), &Budget::default());
        for level in [Optimisation::None, Optimisation::Full] {
            let value = module(&lines, level).run(&[], budget).unwrap().value;
            assert_eq!(named(&value.warnings()[0]), expected, "{model} at {level:?}");
            assert_eq!(named(&value.probabilities(budget).unwrap_err()), expected);
            let asked = term("real", &lines).asking(Question::Marginals).unwrap();
            let error = asked.compile(level, budget).unwrap().run(&[], budget).unwrap_err();
            assert_eq!(named(&error), expected, "{model} at {level:?}, for marginals");
        }
    }
}
