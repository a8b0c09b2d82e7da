//! What the optimiser makes of small programs, as `lpvm dis` shows it.

use lp_codegen::optimise::Level;

fn listing(source: &str, level: Level) -> String {
    format!("{}\n\n----\n{}", source.trim(), crate::verified(source, level).listing())
}

const WEATHER: &str = "
scalars rational
data Weather = Sun | Rain
def next w = case w of { Sun -> 3/4 * Sun || 1/4 * Rain | _ -> Sun }
def main = iter 10 next Sun";

#[test]
fn a_loop_unoptimised() {
    insta::assert_snapshot!(listing(WEATHER, Level::None));
}

#[test]
fn a_loop_with_its_step_inlined() {
    insta::assert_snapshot!(listing(WEATHER, Level::Full));
}

#[test]
fn a_recursive_function_at_two_types() {
    let source = "
data List A = Nil | Cons (A /\\ List A)
def rec last x xs = case xs of { Nil -> x | Cons(y, ys) -> last y ys }
def main = <last () Nil, last (inl ()) Nil>";
    insta::assert_snapshot!(listing(source, Level::Full));
}

#[test]
fn a_closure_and_a_hoisted_constant() {
    let source = "
scalars nat
def main x = iter 3 (\\f. \\y. f (y || x)) (\\y. y || iter 9 (\\z. 2 * z) 1)";
    insta::assert_snapshot!(listing(source, Level::Full));
}

const MODEL: &str = "
scalars rational
import std
def rec walk n = if n == 0 then return 0 else do { up <- flip (1/3); k <- walk (n - 1); return (if up then k + 1 else k) }
def main n = walk n";

#[test]
fn register_code() {
    let registers = |source| {
        crate::verified(source, Level::Full).register_listing(&Default::default()).unwrap()
    };
    insta::assert_snapshot!(
        [WEATHER, MODEL]
            .map(|source| format!("{}\n\n----\n{}", source.trim(), registers(source)))
            .join("\n====\n")
    );
}

/// The instructions depend on the processor, and hold addresses, so this has no snapshot.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[test]
fn native_code() {
    let scratch = lp_tests::Scratch::with_file("a.lp", MODEL);
    scratch.lpc(&["build", "a.lp"]).success();
    let listing = scratch.lpvm(&["dis", "a.lpb", "--native"]).success();
    let functions: Vec<_> = listing.split("\n\n").collect();
    let named = |name| functions.iter().find(|function| function.starts_with(name)).expect(name);
    for name in ["main:", "walk:", "walk (body):"] {
        assert!(named(name).contains("block0:") && named(name).contains("ret"), "{listing}");
    }
}
