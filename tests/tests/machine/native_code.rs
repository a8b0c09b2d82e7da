//! Native code that is kept between runs, and the ways in which it may fail.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lpc::{
    Budget, DiagnosticKind, Engine, Host, Limit, Module, Notation, Optimisation, Options, Program,
    Question, Source,
};

fn module(lines: &str, question: Option<Question>) -> Module {
    let budget = &Budget::default();
    let source = Source::new("model.lp", format!("scalars real\nimport std\n{lines}"));
    let main = Program::check(&source, &Options::default(), budget).unwrap().main().unwrap();
    let main = question.map_or(main.clone(), |question| main.asking(question).unwrap());
    main.compile(Optimisation::Full, budget).unwrap()
}

/// The result as text, or the message of the error; and the native code that the run had to make.
fn run(module: &Module, engine: Engine, arguments: &[&str]) -> (String, u64) {
    let arguments: Vec<_> = arguments.iter().map(|&text| Source::new("<argument>", text)).collect();
    match module.clone().with_engine(engine).run(&arguments, &Budget::default()) {
        Ok(outcome) => {
            (outcome.value.text(Notation::Ascii).unwrap(), outcome.statistics.compiled_bytes)
        }
        Err(error) => (error.message.clone(), 0),
    }
}

#[test]
fn a_second_run_compiles_nothing() {
    let module = module("def main n = sum (map (\\k. k * k) [1..n])", None);
    let (first, compiled) = run(&module, Engine::Native, &["3"]);
    assert_eq!(first, "14");
    assert!(compiled > 0);
    assert_eq!(run(&module, Engine::Native, &["4"]), ("30".into(), 0));
}

#[test]
fn kept_code_holds_nothing_of_an_earlier_run() {
    let body = "def table = map (\\k. 10 * k) [1..3]
        def main n (p : Top) = do {
          a <- flip p;
          b <- if a then {1: 0.25 * 2, 2: 0.5} else uniform table;
          return (div b n) }";
    // The arguments are immediates, a boxed `Int` and a divisor that fails, and each takes another branch.
    let arguments =
        [["1", "1"], ["4611686018427387904", "0.5"], ["0", "0.5"], ["2", "0"], ["1", "0.25"]];
    for question in [None, Some(Question::Gradient), Some(Question::Marginals)] {
        let module = module(body, question);
        for arguments in &arguments {
            assert_eq!(
                run(&module, Engine::Native, arguments).0,
                run(&module, Engine::Interpreter, arguments).0
            );
        }
    }
}

#[test]
fn the_code_of_a_question_that_ran_out_of_memory_serves_the_next_run() {
    let body = "data W = Sun | Rain
        def late = \\k. (k + 1, 0.3 * Sun || 0.2 * Sun)
        def pick n = if n > 0 then late else (\\k. (k, Rain))
        def main n (p : Top) = do {
          weigh (iter n (\\x. x ; p) 1.0);
          case (pick n) n of { (k, w) -> spread w } }";
    let budget = Budget::default().with_max_memory(4 << 20);
    let mut failures = 0;
    for rounds in (1..=40).map(|step| (5000 * step).to_string()) {
        let module = module(body, Some(Question::Gradient)).with_engine(Engine::Native);
        let arguments = [rounds.as_str(), "1"].map(|text| Source::new("<argument>", text));
        failures += usize::from(module.run(&arguments, &budget).is_err());
        let small = ["1", "0.5"];
        assert_eq!(
            run(&module, Engine::Native, &small).0,
            run(&module, Engine::Interpreter, &small).0
        );
    }
    assert!((1..40).contains(&failures), "{failures}");
}

#[test]
fn runs_at_the_same_time_do_not_disturb_each_other() {
    let module = &module("def main n = sum [1..n]", None);
    std::thread::scope(|scope| {
        for thread in 1..=4 {
            scope.spawn(move || {
                for n in (1..=20).map(|round| 1000 * round + thread) {
                    assert_eq!(
                        run(module, Engine::Native, &[&n.to_string()]).0,
                        (n * (n + 1) / 2).to_string()
                    );
                }
            });
        }
    });
}

#[test]
fn auto_turns_sooner_to_code_that_has_been_kept() {
    let module = module("def main n = iter n (\\k. k + 1) 0", None);
    let engine = || {
        module.run(&[Source::new("<n>", "20000")], &Budget::default()).unwrap().statistics.engine
    };
    assert_eq!(engine(), Engine::Interpreter);
    run(&module, Engine::Native, &["1"]);
    assert_eq!(engine(), Engine::Native);
}

#[test]
fn a_long_do_is_not_compiled_for_a_run_that_would_not_repay_it() {
    let draws: String =
        (0..300).map(|n| format!("x{} <- flip (if x{n} then q else 0.5); ", n + 1)).collect();
    let lines = format!(
        "def chain q = do {{ x0 <- flip q; {draws} return x300 }}
        def main = total (do {{ k <- uniform [1..1200]; chain (k / 1201) }})"
    );
    let statistics = module(&lines, None).run(&[], &Budget::default()).unwrap().statistics;
    assert!(statistics.steps > 500_000, "{statistics:?}");
    assert_eq!(statistics.engine, Engine::Interpreter);
}

#[test]
fn the_pages_of_native_code_count_against_the_limit() {
    // Each closure is compiled when it is first called, and so takes a page of its own.
    let closures = crate::joined(300, ", ", |n| format!("\\x. x + {n}"));
    let module = module(&format!("def main = fold (\\x f. f x) 0 [{closures}]"), None);
    let (sum, compiled) = run(&module, Engine::Native, &[]);
    assert_eq!(sum, "44850");
    assert!(compiled >= 300 * 4096, "{compiled}");
    let budget = Budget::default().with_max_memory(1 << 20);
    let error = module.clone().with_engine(Engine::Native).run(&[], &budget).unwrap_err();
    assert_eq!(error.kind, DiagnosticKind::Limit(Limit::Memory));
    assert!(module.run(&[], &budget).is_ok());
}

#[test]
fn a_panic_under_native_code_reaches_the_caller() {
    /// Panics at its nth call. A helper makes some of those calls, on the stack of the native code.
    struct Faulty(AtomicUsize);

    impl Host for Faulty {
        fn should_stop(&self) -> bool {
            assert!(self.0.fetch_sub(1, Ordering::Relaxed) != 1, "the host is at fault");
            false
        }
    }

    let module = module("def main = length [1..100000]", None).with_engine(Engine::Native);
    for call in 1..=30 {
        let budget = Budget::default().with_host(Arc::new(Faulty(call.into())));
        let payload = catch_unwind(AssertUnwindSafe(|| module.run(&[], &budget))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"the host is at fault"));
    }
    assert_eq!(run(&module, Engine::Native, &[]).0, "100000");
}

/// As under systemd's `MemoryDenyWriteExecute`.
#[cfg(target_os = "linux")]
#[test]
#[allow(unsafe_code)]
fn where_executable_memory_is_denied_the_interpreter_runs() {
    use std::os::unix::process::CommandExt;

    let deny = |flags: libc::c_ulong| {
        // SAFETY: this request takes only numbers.
        match unsafe { libc::prctl(libc::PR_SET_MDWE, flags, 0_u64, 0_u64, 0_u64) } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    };
    let scratch =
        lp_tests::Scratch::with_file("a.lp", "import std\ndef main n = iter n (\\x. x + 1) 0");
    let run = |engine| {
        let mut command = scratch.command("lpc");
        command.args(["run", "a.lp", "3000000", "--engine", engine]);
        // SAFETY: the closure makes one system call, and allocates nothing.
        unsafe { command.pre_exec(move || deny(libc::PR_MDWE_REFUSE_EXEC_GAIN.into())) }.output()
    };
    let auto = match run("auto") {
        // Linux before 6.3 has no such restriction.
        Err(error) if error.kind() == std::io::ErrorKind::InvalidInput => return,
        output => output.unwrap(),
    };
    assert_eq!((auto.status.code(), &auto.stdout[..]), (Some(0), &b"3000000\n"[..]));
    let native = run("native").unwrap();
    assert_eq!(native.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&native.stderr).contains("native code cannot be made here"));
}
