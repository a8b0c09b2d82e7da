//! Hindley-Milner inference, in time near-linear in the size of the term and of its types.
//!
//! The [`rules`] state equations and the [`graph`] solves them, keeping nothing for error
//! messages. When that fails, the rules are replayed up to the first equation without a solution,
//! which [`mismatch`] then describes as it stood. With `std`, a second pass decides the [`numbers`].

mod advice;
mod graph;
mod mismatch;
mod models;
mod numbers;
mod patterns;
mod reason;
mod rules;
mod settle;
mod undecided;

use cranelift_entity::SecondaryMap;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{DataId, Substitution, Type, TypeId, Types};
use lp_scalar::Domain;
use rustc_hash::FxHashMap;

use self::graph::{Export, Graph, Instance};
use self::rules::{Attempt, NODES_PER_TERM};
use super::resolve::Resolved;
use super::syntax::tree::{ExprId, PatternId};
use crate::core::DefinitionId;
use crate::syntax::tree::{Expr, Tree};
use crate::text::Span;

/// The type of every term and pattern. At a use of a polymorphic name, that of the instance.
pub(super) struct Typing {
    pub exprs: SecondaryMap<ExprId, TypeId>,
    pub patterns: SecondaryMap<PatternId, TypeId>,
    /// The type that each converted term becomes: it is a number, or a function on numbers.
    pub conversions: FxHashMap<ExprId, TypeId>,
    /// Whether the definition is for both kinds of number.
    pub has_numbers: bool,
    /// The copy to use, where such a definition is used on weights. The caller fills this in.
    pub instances: FxHashMap<ExprId, DefinitionId>,
}

/// What becomes of a number that nothing decides.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Generality {
    Ints,
    /// It stays a `number`, for each use to decide.
    Numbers,
}

/// Terms that may call each other.
#[derive(Clone, Copy)]
struct Problem<'a> {
    terms: &'a [Resolved<'a>],
    domain: &'a Domain,
    first_pass: Option<&'a [Typing]>,
}

impl Typing {
    /// The type of a term once it is converted.
    pub(super) fn converted(&self, id: ExprId) -> TypeId {
        self.conversions.get(&id).copied().unwrap_or(self.exprs[id])
    }

    /// Where each field is selected, and from which record.
    pub(super) fn selections(
        &self,
        tree: &Tree,
        types: &Types,
    ) -> impl Iterator<Item = (Span, DataId)> {
        tree.exprs.values().filter_map(|expr| match expr.node {
            Expr::Field(record, name) if let Type::Data(data, _) = types[self.exprs[record]] => {
                Some((name, data))
            }
            _ => None,
        })
    }
}

/// Infers the principal typing of terms that may call each other. Its variables are numbered from
/// `next_variable` on.
pub(super) fn infer(
    terms: &[Resolved],
    generality: Generality,
    (types, domain): (&mut Types, &Domain),
    next_variable: &mut u32,
) -> Result<Vec<Typing>> {
    let problem = Problem { terms, domain, first_pass: None };
    let first = pass(problem, generality, types, next_variable)?;
    if !terms[0].has_std() {
        return Ok(first);
    }
    pass(Problem { first_pass: Some(&first), ..problem }, generality, types, next_variable)
}

fn pass(
    problem: Problem,
    generality: Generality,
    types: &mut Types,
    next_variable: &mut u32,
) -> Result<Vec<Typing>> {
    let terms = problem.terms;
    let mut attempt = Attempt::run(problem, types, usize::MAX)?;
    if attempt.unsolved.is_none() && !attempt.graph.has_cycle() {
        let typings = attempt.typings(generality, &mut Export::new(next_variable));
        types.allow(terms.iter().map(|term| NODES_PER_TERM * term.tree.exprs.len()).sum());
        types.check_limit().map_err(|error| error.at(terms[0].place(terms[0].root)))?;
        return Ok(typings);
    }

    // Invariant: the first `good` equations have a finite solution, and the first `bad` have none.
    let (mut good, mut bad) = (0, attempt.solved + 1);
    let mut guess = attempt.solved;
    drop(attempt);
    while good + 1 < bad {
        let has_cycle = Attempt::run(problem, types, guess)?.graph.has_cycle();
        *(if has_cycle { &mut bad } else { &mut good }) = guess;
        guess = good.midpoint(bad);
    }
    Err(mismatch::explain(Attempt::run(problem, types, good)?, next_variable))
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
