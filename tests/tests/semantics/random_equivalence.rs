//! `equiv` on random pairs of terms, against brute force and against the machine.

use lp_semantics::equiv::Verdict;
use lp_tests::generate::{Dialect, Generator, Options, Type, seeds};

use crate::brute_force::denote_alike;
use crate::equivalence::{STEPS, decide, run};
use crate::load;

fn boolean() -> Type {
    Type::or(Type::Top, Type::Top)
}

/// Types of functions whose arguments hold no functions.
fn first_order_functions() -> Vec<Type> {
    let top = || Type::Top;
    let arrow = Type::arrow;
    vec![
        arrow(top(), top()),
        arrow(boolean(), boolean()),
        arrow(Type::and(top(), boolean()), top()),
        arrow(top(), arrow(boolean(), boolean())),
        arrow(Type::or(boolean(), Type::Bot), Type::or(arrow(top(), top()), top())),
        Type::and(arrow(boolean(), top()), top()),
    ]
}

/// Two terms of a type. Most pairs are near each other, so that both verdicts come up.
fn pair(generator: &mut Generator, ty: &Type, seed: u64) -> [String; 2] {
    let [t, u] = [(); 2].map(|()| format!("({} : {ty})", generator.term(ty)));
    let takes_pokeball = matches!(ty, Type::Arrow(from, _) if matches!(**from, Type::Or(..)));
    match seed % 4 {
        // These can differ only where both sides are present.
        _ if takes_pokeball && !seed.is_multiple_of(3) => {
            let sidewise =
                format!(r"\b. case b of {{ inl x -> {t} (inl x) | inr y -> {t} (inr y) }}");
            [t, sidewise]
        }
        0 => [t, u],
        1 => [format!("{t} || {u}"), format!("{u} || {t}")],
        2 => [format!("{t} || {u} || {t}"), format!("{t} || ({u} || {t})")],
        _ => [format!("{t} || {u}"), t],
    }
}

fn generator(domain: Dialect, seed: u64, data: bool) -> Generator {
    Generator::new(seed, Options { domain, data, size: 10, ..Options::default() })
}

/// Counts the verdicts, so that a test can tell that it met both.
#[derive(Debug, Default)]
struct Tally {
    equivalent: u64,
    different: u64,
}

impl Tally {
    fn add(&mut self, verdict: &Verdict) {
        self.equivalent += u64::from(matches!(verdict, Verdict::Equivalent(_)));
        self.different += u64::from(matches!(verdict, Verdict::Different(_)));
    }

    #[track_caller]
    fn check(self) {
        assert!(self.equivalent >= 10 && self.different >= 10, "{self:?}");
    }
}

#[test]
fn finite_functions_agree_with_brute_force() {
    let higher_order = Type::arrow(Type::arrow(Type::Top, Type::Top), boolean());
    let types = [first_order_functions(), vec![higher_order.clone()]].concat();
    let mut tally = Tally::default();
    for name in ["parallel", "bool", "mod 2", "table", "table without one"] {
        for seed in seeds(28) {
            let mut generator = generator(Dialect::named(name), seed, false);
            let ty = &types[seed as usize % types.len()];
            let [first, second] = pair(&mut generator, ty, seed);
            let mut scope = load(&generator.prelude());
            let verdict = decide(&scope, [&first, &second], STEPS);
            let case = format!("{name}, seed {seed}:\n{first}\n{second}\n{verdict}");
            let alike = denote_alike(&mut scope, &ty.to_string(), &first, &second);
            assert_eq!(matches!(verdict, Verdict::Equivalent(_)), alike, "{case}");
            assert!(*ty == higher_order || !matches!(verdict, Verdict::Unknown { .. }), "{case}");
            tally.add(&verdict);
        }
    }
    tally.check();
}

#[test]
fn exact_domains_are_always_decided() {
    let types = first_order_functions();
    let mut tally = Tally::default();
    for name in ["nat", "int", "rational"] {
        for seed in seeds(24) {
            let mut generator = generator(Dialect::named(name), seed, false);
            let ty = &types[(seed + seed / 4) as usize % types.len()];
            let [first, second] = pair(&mut generator, ty, seed);
            let verdict = decide(&load(&generator.prelude()), [&first, &second], STEPS);
            let case = format!("{name}, seed {seed}:\n{first}\n{second}\n{verdict}");
            assert!(!matches!(verdict, Verdict::Unknown { .. }), "{case}");
            tally.add(&verdict);
        }
    }
    tally.check();
}

#[test]
fn equivalent_functions_agree_on_the_machine() {
    let mut tally = Tally::default();
    for (salt, domain) in (0..).zip(Dialect::ALL) {
        for seed in seeds(8) {
            let mut generator = generator(domain, seed + 1000 * salt, true);
            let (from, to) = (generator.random_type(), generator.first_order_type());
            let [first, second] = pair(&mut generator, &Type::arrow(from.clone(), to), seed);
            let arguments = [(); 3].map(|()| generator.term(&from));
            let scope = load(&generator.prelude());
            let verdict = decide(&scope, [&first, &second], STEPS / 40);
            tally.add(&verdict);
            for argument in arguments.iter().filter(|_| matches!(verdict, Verdict::Equivalent(_))) {
                let [ours, theirs] =
                    [&first, &second].map(|f| run(&scope, &format!("({f}) ({argument})")));
                assert_eq!(ours, theirs, "{}, seed {seed}:\n{first}\n{second}", domain.name);
            }
        }
    }
    tally.check();
}
