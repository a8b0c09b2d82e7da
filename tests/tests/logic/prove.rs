//! `prove`. Each proof is checked again as a user would, and each Kripke model is evaluated again.

use std::collections::HashSet;

use fastrand::Rng;
use lp_tests::generate::seeds;
use lp_tests::{Scratch, lpc};
use lpc::{Budget, Decision, DiagnosticKind, Limit, Notation, Options, Program, Source};

use crate::formulas::Formula;
use crate::transcript;

fn program(text: &str) -> Program {
    Program::check(&Source::new("<text>", text), &Options::default(), &Budget::default())
        .unwrap_or_else(|errors| panic!("{errors}"))
}

fn decide(formula: &str, proofs: usize, budget: &Budget) -> Decision {
    program("").prove(&Source::new("<formula>", formula), proofs, Notation::Ascii, budget).unwrap()
}

/// The proof that is found, which must pass the type checker, or `None` for a non-theorem.
#[track_caller]
fn proof(formula: &str) -> Option<String> {
    match decide(formula, 1, &Budget::default()) {
        Decision::Theorem { term, .. } => {
            program(&format!("def theorem : {formula} = {term}"));
            Some(term)
        }
        Decision::NonTheorem { .. } => None,
        Decision::Unknown(reason) => panic!("{formula}: {reason}"),
    }
}

/// One more pigeon than holes, with `wrap` before each pigeon's last hole.
fn pigeons(holes: usize, wrap: &str) -> String {
    let sits = |pigeon: usize, hole: usize| format!("P{}", pigeon * holes + hole);
    let somewhere = |pigeon| {
        (0..holes)
            .map(|hole| {
                format!("{}{}", if hole + 1 == holes { wrap } else { "" }, sits(pigeon, hole))
            })
            .collect::<Vec<_>>()
    };
    let placed: Vec<_> =
        (0..=holes).map(|pigeon| format!("({})", somewhere(pigeon).join(" \\/ "))).collect();
    let pairs = (0..=holes).flat_map(|a| (0..a).map(move |b| (a, b)));
    let shared: Vec<_> = pairs
        .flat_map(|(a, b)| {
            (0..holes).map(move |hole| format!("{} /\\ {}", sits(a, hole), sits(b, hole)))
        })
        .collect();
    format!("{} -> {}", placed.join(" /\\ "), shared.join(" \\/ "))
}

/// By Glivenko's theorem, `~~A` is a theorem just if `A` is a tautology.
#[test]
fn random_formulas_are_decided_with_evidence() {
    let mut theorems = 0;
    let mut only_classical = 0;
    let mut with_lemmas = 0;
    for seed in seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let formula = Formula::random(rng.u32(1..=40), rng.usize(1..=5), &mut rng);
        let text = formula.to_string();
        let is_tautology = formula.is_tautology();
        match decide(&text, 1, &Budget::default()) {
            Decision::Theorem { term, .. } => {
                program(&format!("def theorem : {text} = {term}"));
                theorems += 1;
                with_lemmas += u32::from(term.contains("let "));
            }
            Decision::NonTheorem { worlds, is_classical } => {
                assert!(!formula.forcing(&worlds)[0], "{text}");
                assert_eq!(
                    (is_classical, worlds.len() > 1),
                    (Some(is_tautology), is_tautology),
                    "{text}"
                );
                only_classical += u32::from(is_tautology);
            }
            Decision::Unknown(reason) => panic!("{text}: {reason}"),
        }
        assert_eq!(proof(&format!("~~{text}")).is_some(), is_tautology, "{text}");
    }
    assert!(
        theorems >= 50 && only_classical >= 20 && with_lemmas < theorems / 10,
        "{theorems} {only_classical} {with_lemmas}"
    );
}

/// A long, unused hypothesis rules out the search for a short proof, so each of these is rebuilt from the solver's log.
#[test]
fn rebuilt_proofs_check() {
    let idle = (0..200).map(|number| format!("Z{number}")).collect::<Vec<_>>().join(" /\\ ");
    let mut rebuilt = 0;
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let formula = Formula::random(rng.u32(5..=30), rng.usize(1..=4), &mut rng);
        assert_eq!(
            proof(&format!("{idle} -> ~~{formula}")).is_some(),
            formula.is_tautology(),
            "{formula}"
        );
        rebuilt += u32::from(formula.is_tautology());
    }
    assert!(rebuilt >= 30, "{rebuilt}");
}

#[test]
fn small_theorems_get_the_textbook_proof() {
    let proofs = [
        (r"A -> B -> A", r"\a b. a"),
        (r"(A -> B -> C) -> (A -> B) -> A -> C", r"\f g a. f a (g a)"),
        (r"(A -> B) -> ~B -> ~A", r"\f n a. n (f a)"),
        (r"A /\ B -> B /\ A", r"\p. <snd(p), fst(p)>"),
        (r"A \/ B -> B \/ A", r"\d. case d of { inl a -> inr(a) | inr b -> inl(b) }"),
        (r"~~(A \/ ~A)", r"\n. n inr(\a. n inl(a))"),
        (r"~~~A -> ~A", r"\n a. n \n2. n2 a"),
        (r"A -> ~A -> B", r"\a n. error(n a)"),
        (r"Top", r"()"),
    ];
    for (formula, expected) in proofs {
        assert_eq!(proof(formula).as_deref(), Some(expected));
    }
}

#[test]
fn a_large_proof_shares_its_lemmas() {
    assert!(proof(&pigeons(4, "")).unwrap().contains("let l"));
    assert_eq!(proof(&pigeons(4, "~~")), None);
}

#[test]
fn further_proofs_differ_and_grow() {
    let formula = r"(A -> A) -> A -> A \/ A";
    let Decision::Theorem { term, proofs: 12, .. } = decide(formula, 12, &Budget::default()) else {
        panic!("twelve proofs")
    };
    let scope = program(&format!("def theorem : {formula} = {term}"));
    let budget = Budget::default();
    let sizes = term.split(" || ").map(|proof| {
        scope.term(&Source::new("", proof), &budget).unwrap().normalise(&budget).unwrap().size()
    });
    assert!(sizes.collect::<Vec<_>>().is_sorted());
    assert_eq!(
        term.split(" || ")
            .map(|proof| proof.trim_matches(['(', ')']))
            .collect::<HashSet<_>>()
            .len(),
        12
    );
    assert!(matches!(decide(r"A /\ A -> A", 9, &budget), Decision::Theorem { proofs: 2, .. }));
}

#[test]
fn a_limit_makes_the_verdict_unknown() {
    let limit = |budget: Budget| match decide(&pigeons(12, ""), 1, &budget) {
        Decision::Unknown(reason) => reason.kind.clone(),
        decision => panic!("{decision:?}"),
    };
    assert_eq!(limit(Budget::default().with_max_steps(500)), DiagnosticKind::Limit(Limit::Steps));
    assert_eq!(
        limit(Budget::default().with_max_memory(4 << 20)),
        DiagnosticKind::Limit(Limit::Memory)
    );
    let output = lpc(&["prove", &pigeons(9, ""), "--max-steps", "100", "--format", "json"]);
    assert_eq!((output.code, &*output.stdout), (5, "{\"verdict\": \"unknown\"}\n"));
    assert!(output.stderr.contains("--max-steps"));
}

#[test]
fn a_search_can_be_cancelled() {
    let budget = Budget::default();
    std::thread::scope(|scope| {
        let search = scope.spawn(|| {
            program("").prove(&Source::new("", pigeons(14, "")), 1, Notation::Ascii, &budget)
        });
        std::thread::sleep(std::time::Duration::from_millis(300));
        budget.cancel();
        assert_eq!(search.join().unwrap().unwrap_err().kind, DiagnosticKind::Cancelled);
    });
}

#[test]
fn a_deep_formula_takes_no_stack() {
    let chain: Vec<_> =
        (0..3_000).map(|number| format!("(P{number} -> P{})", number + 1)).collect();
    assert!(proof(&format!("P0 -> {} -> P3000", chain.join(" -> "))).is_some());
    let negations = format!("fof(g, conjecture, {}$false).", "~".repeat(20_001));
    assert!(!matches!(
        decide(&negations, 1, &Budget::default().with_max_steps(2_000)),
        Decision::NonTheorem { .. }
    ));
}

#[test]
fn a_problem_comes_from_a_file_or_a_pipe() {
    let problem = "% Modus tollens\r\nfof(1, axiom, 'it rains' => wet, file('a.p', x)).\n/* */ fof(dry, hypothesis, ~ wet).\nfof(g, conjecture, ~ 'it rains').";
    let scratch = Scratch::with_file("a.p", problem);
    assert_eq!(scratch.lpc(&["prove", "@a.p"]).success(), "\\f n i. n (f i)\n");
    assert_eq!(scratch.pipe("A |- A \\/ B", "lpc", &["prove", "-"]).success(), "\\a. inl(a)\n");
    assert!(scratch.lpc(&["prove", "a.p"]).failure(1).contains("`@a.p`"));
    assert!(scratch.shell("lpc prove 'A -> A' | lpc derive -").success().contains("A -> A"));
}

#[test]
fn verdicts_and_errors() {
    insta::assert_snapshot!(transcript(&[
        &["prove", r"wet : Rain -> Wet, ~Wet |- ~Rain", "--unicode"],
        &["prove", r"~A \/ ~~A"],
        &["prove", r"(A -> B) \/ (B -> A)", "--format", "json"],
        &["prove", r"A \/ B -> A"],
        &["prove", r"A -> A \/ A", "--proofs", "3"],
        &["prove", "Light"],
        &["prove", "A <-> B <-> C"],
        &["prove", "(A -> B) v C"],
        &["prove", "A & B ⊃ A"],
        &["prove", "A ^ B -> A"],
        &["prove", "A, B"],
        &[
            "prove",
            "fof(a, axiom, p <~> q). fof(b, axiom, p ~& q). fof(g, conjecture, (p ~| r) <= $false)."
        ],
        &["prove", "fof(g, conjecture, p | q & r)."],
        &["prove", "fof(g, conjecture, p(a))."],
        &["prove", "fof(a, axiom, p)."],
        &["prove", "cnf(a, axiom, p)."],
    ]));
}
