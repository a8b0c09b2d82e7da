//! Each call stays within its own budget.

use std::sync::{Arc, Barrier, Once};
use std::thread;

use lpc::{Budget, DiagnosticKind, Host, Limit, Optimisation, Options, Program, Progress};

use crate::{compiled, program, source, text};

const ENDLESS: &str = "scalars mod 7\ndef main = iter 1000000000000000 (\\x. x || 1) 0";

/// Meets another thread once the work is under way.
struct Meeting(Barrier, Once);

impl Host for Meeting {
    fn progress(&self, _: Progress) {
        self.1.call_once(|| _ = self.0.wait());
    }
}

#[test]
fn one_thread_is_cancelled_while_another_finishes() {
    let meeting = Arc::new(Meeting(Barrier::new(2), Once::new()));
    let doomed = Budget::default().with_host(meeting.clone());
    thread::scope(|scope| {
        let endless = scope.spawn(|| compiled(&program(ENDLESS)).run(&[], &doomed));
        meeting.0.wait();
        let module = compiled(&program("scalars nat\niter 100000 (\\x. x || 1) 0"));
        let count = || text(&module.run(&[], &Budget::default()).unwrap().value);
        assert_eq!(count(), "100000");
        doomed.cancel();
        assert_eq!(endless.join().unwrap().unwrap_err().kind, DiagnosticKind::Cancelled);
        assert_eq!(count(), "100000");
    });
}

#[test]
fn a_text_is_read_whole_or_not_at_all_however_little_memory_there_is() {
    let scope = program("scalars nat");
    let whole = "1 || 2 || 3 || 4";
    let mut refusals = 0;
    for bytes in (1..1500).step_by(16) {
        let budget = &Budget::default().with_max_memory(bytes);
        let checked =
            Program::check(&source(&format!("scalars nat {whole}")), &Options::default(), budget);
        for term in [
            checked.and_then(|program| Ok(program.main()?)),
            scope.term(&source(whole), budget).map_err(Into::into),
        ] {
            match term {
                Ok(term) => assert_eq!(text(&term.denote(&[], &Budget::default()).unwrap()), "10"),
                Err(errors) => {
                    assert_eq!(errors.0[0].kind, DiagnosticKind::Limit(Limit::Memory), "{bytes}");
                    refusals += 1;
                }
            }
        }
    }
    assert!(refusals > 0);
}

#[test]
fn every_engine_heeds_steps_and_cancellation() {
    let main = program(ENDLESS).main().unwrap();
    let module = main.compile(Optimisation::Full, &Budget::default()).unwrap();
    let cancelled = Budget::default();
    cancelled.cancel();
    for (budget, kind) in [
        (Budget::default().with_max_steps(1000), DiagnosticKind::Limit(Limit::Steps)),
        (cancelled, DiagnosticKind::Cancelled),
    ] {
        assert_eq!(module.run(&[], &budget).unwrap_err().kind, kind);
        assert_eq!(main.denote(&[], &budget).unwrap_err().kind, kind);
        assert_eq!(main.normalise(&budget).err().unwrap().kind, kind);
    }
}

#[test]
fn every_stage_heeds_the_memory_limit() {
    let tight = Budget::default().with_max_memory(1 << 20);
    let full = DiagnosticKind::Limit(Limit::Memory);
    let long = source(&vec!["()"; 100_000].join(" || "));
    assert_eq!(Program::check(&long, &Options::default(), &tight).unwrap_err().0[0].kind, full);

    let main = program("data Nat = Z | S Nat\ndef main = iter 300000 S Z").main().unwrap();
    assert_eq!(main.denote(&[], &tight).unwrap_err().kind, full);
    assert_eq!(main.normalise(&tight).err().unwrap().kind, full);

    // This fits on the heap, but the result is a larger copy.
    let module = main.compile(Optimisation::Full, &tight).unwrap();
    assert_eq!(
        module.run(&[], &Budget::default().with_max_memory(7 << 20)).unwrap_err().kind,
        full
    );
}

#[test]
fn a_loop_of_the_normaliser_keeps_only_its_state() {
    let text = "scalars mod 1000\ndata Turn = Left | Right
        def turn t = case t of { Left -> Right | Right -> Left }
        def main = iter 200001 (\\t. -1 * turn t) Left";
    let main = program(text).main().unwrap();
    let normal = main.normalise(&Budget::default().with_max_memory(8 << 20)).unwrap();
    assert_eq!(normal.text(lpc::Notation::Ascii).unwrap(), "Right(999)");
}
