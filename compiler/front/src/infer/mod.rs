//! Hindley-Milner inference, in time near-linear in the size of the term and of its types.
//!
//! The [`rules`] state equations and the [`graph`] solves them, keeping nothing for error
//! messages. When that fails, the rules are replayed up to the first equation without a solution,
//! which [`mismatch`] then describes as it stood.

mod advice;
mod graph;
mod mismatch;
mod models;
mod patterns;
mod rules;
mod settle;
mod undecided;

use cranelift_entity::SecondaryMap;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Substitution, TypeId, Types};

use self::graph::{Export, Graph, Instance};
use self::rules::{Attempt, NODES_PER_TERM};
use super::resolve::Resolved;
use super::syntax::tree::{ExprId, PatternId};

/// The type of every term and pattern. At a use of a polymorphic name, that of the instance.
pub(super) struct Typing {
    pub exprs: SecondaryMap<ExprId, TypeId>,
    pub patterns: SecondaryMap<PatternId, TypeId>,
}

/// Infers the principal typing of terms that may call each other. Its variables are numbered from
/// `next_variable` on.
pub(super) fn infer(
    terms: &[Resolved],
    types: &mut Types,
    next_variable: &mut u32,
) -> Result<Vec<Typing>> {
    let mut attempt = Attempt::run(terms, types, usize::MAX)?;
    if attempt.unsolved.is_none() && !attempt.graph.has_cycle() {
        let typings = attempt.typings(&mut Export::new(next_variable));
        types.allow(terms.iter().map(|term| NODES_PER_TERM * term.tree.exprs.len()).sum());
        types.check_limit().map_err(|error| error.at(terms[0].place(terms[0].root)))?;
        return Ok(typings);
    }

    // Invariant: the first `good` equations have a finite solution, and the first `bad` have none.
    let (mut good, mut bad) = (0, attempt.solved + 1);
    let mut guess = attempt.solved;
    drop(attempt);
    while good + 1 < bad {
        let has_cycle = Attempt::run(terms, types, guess)?.graph.has_cycle();
        *(if has_cycle { &mut bad } else { &mut good }) = guess;
        guess = good.midpoint(bad);
    }
    Err(mismatch::explain(Attempt::run(terms, types, good)?, next_variable))
}

/// The most general substitution that makes two types equal. They share no variable.
pub(super) fn unifier(
    types: &mut Types,
    pair: [TypeId; 2],
    next_variable: &mut u32,
) -> Option<Substitution> {
    let mut graph = Graph::new(types);
    let [a, b] = pair.map(|ty| graph.import(ty, &mut Instance::default()));
    if !graph.unify(a, b) || graph.has_cycle() {
        return None;
    }
    let common = graph.export(a, &mut Export::new(next_variable));
    let mut substitution = Substitution::default();
    for ty in pair {
        types.match_instance(ty, common, &mut substitution);
    }
    Some(substitution)
}
