//! The reference semantics, and the tools that rest on it: `model`, `equiv` and the REPL.

mod brute_force;
mod equivalence;
mod generic_equivalence;
mod lemmas;
mod random_equivalence;
mod reference;
mod repl;
mod tables;

use lp_front::CheckedProgram;
use lp_tests::{Scratch, add, load};

/// Declarations that many tests use. They need no `one`, so they check in every domain.
const PRELUDE: &str = r"
type Bool = Top \/ Top
data Light = Red | Amber | Green
data Nat = Z | S Nat
data List A = Nil | Cons (A /\ List A)
data Stream = More (Top /\ Stream)
def not (b : Bool) : Bool = case b of { inl x -> inr x | inr x -> inl x }
def rec add m n = case m of { Z -> n | S k -> S (add k n) }
";

/// A three-element bi-magma with no `one`, in which `+` is rock, paper, scissors.
const GAME: &str = "table { elements r p s  add r p r / p p s / r s s  mul p r s / s s r / r p p }";

#[track_caller]
fn prelude_in(domain: &str) -> CheckedProgram {
    load(&format!("scalars {domain}\n{PRELUDE}"))
}

/// Commands with their output and exit codes. The file `a.lp` holds the prelude.
fn transcript(commands: &[&[&str]]) -> String {
    let scratch = Scratch::with_file("a.lp", PRELUDE);
    let run = |words: &&[&str]| scratch.lpc(words).transcript(&format!("lpc {}", words.join(" ")));
    commands.iter().map(run).collect::<Vec<_>>().join("\n")
}
