//! The context of an open term, without which its type would read as a theorem.

use lpc::{Notation, Term};

/// `x : A, f : A -> B |- `, or nothing for a closed term.
pub(crate) fn context(term: &Term, notation: Notation) -> String {
    let hypotheses = term.hypotheses().into_iter();
    let typed =
        Vec::from_iter(hypotheses.map(|(name, ty)| format!("{name} : {}", ty.text(notation))));
    let turnstile = if notation == Notation::Unicode { "⊢" } else { "|-" };
    if typed.is_empty() { String::new() } else { format!("{} {turnstile} ", typed.join(", ")) }
}
