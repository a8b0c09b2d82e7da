//! From core to the term of the proof tools.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use rustc_hash::FxHashMap;

use super::term::{Node, Term};
use lp_front::core::{self, Program, TermId, VarId};

/// The most nodes in a term that is rewritten step by step.
const MAX_TRACED_NODES: usize = 2_000_000;

/// Up to this count, `iter` is written out along with the definitions.
const ITERATIONS_WRITTEN_OUT: u64 = 32;
/// The most nodes that a tree repeats for each use of a variable of a pair pattern.
const MAX_INLINED_SIZE: usize = 24;

impl<'p> Term<'p> {
    /// A closed core term, with its definitions and `iter`s left as they are.
    #[doc(hidden)]
    pub fn as_written(program: &'p Program, root: TermId, budget: &Budget) -> Result<Self> {
        Ok(Lowering::run(program, root, Reading::AsWritten, budget)?.term)
    }

    /// A closed core term with every definition replaced by its body, but for a `def rec`.
    #[doc(hidden)]
    pub fn unfolded(program: &'p Program, root: TermId, budget: &Budget) -> Result<Self> {
        Ok(Lowering::run(program, root, Reading::Unfolded, budget)?.term)
    }

    /// [`Self::as_written`] with projections in place of pair patterns, and with the core term that each node comes
    /// from. A [`Node::Bind`] comes from its body.
    pub(super) fn with_origins(
        program: &'p Program,
        root: TermId,
        budget: &Budget,
    ) -> Result<(Self, Vec<TermId>)> {
        Lowering::run(program, root, Reading::WithoutPatterns, budget)
            .map(|lowering| (lowering.term, lowering.origins))
    }
}

pub(super) fn check_traced_size(nodes: usize) -> Result<()> {
    if nodes <= MAX_TRACED_NODES {
        return Ok(());
    }
    let message =
        format!("the unfolded term passes the limit of {MAX_TRACED_NODES} nodes for a trace");
    Err(Diagnostic::limit(Limit::Fixed, message)
        .with_hint("the normal form alone is found without unfolding"))
}

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    AsWritten,
    Unfolded,
    WithoutPatterns,
}

struct Lowering<'p> {
    term: Term<'p>,
    origins: Vec<TermId>,
    reading: Reading,
    /// What each variable of a pair pattern is written as, and the size of that term.
    inlined: FxHashMap<VarId, (TermId, usize)>,
    /// How many binders stand around each variable's own.
    levels: FxHashMap<VarId, u32>,
    /// What is left to write, last first, each with the number of binders around it.
    pending: Vec<(Pending, u32)>,
}

enum Pending {
    Term(TermId),
    Bind(VarId, TermId),
    /// An `iter`, written out with this count.
    Applications(TermId, u64),
}

impl<'p> Lowering<'p> {
    fn run(program: &'p Program, root: TermId, reading: Reading, budget: &Budget) -> Result<Self> {
        program.check_calculus(root)?;
        let term = Term::empty(program, program.opened(root).0.len(), budget)?;
        let levels = FxHashMap::default();
        let pending = vec![(Pending::Term(root), 0)];
        let mut lowering = Self {
            term,
            origins: Vec::new(),
            reading,
            inlined: FxHashMap::default(),
            levels,
            pending,
        };

        // Work is counted, and not nodes: a long chain of mere aliases writes none.
        let mut work = 0;
        while let Some((next, depth)) = lowering.pending.pop() {
            budget.tick()?;
            work += 1;
            if reading == Reading::Unfolded {
                check_traced_size(lowering.term.nodes.len().max(work / 8))?;
            }
            lowering.write(next, depth);
        }
        Ok(lowering)
    }

    fn write(&mut self, next: Pending, depth: u32) {
        match next {
            Pending::Term(id) => self.write_term(id, depth),
            Pending::Bind(variable, body) => {
                self.levels.insert(variable, depth);
                self.emit(Node::Bind(variable), body, &[body], depth + 1);
            }
            Pending::Applications(id, count) => {
                let core::Term::Iterate { function, start, .. } = self.term.program.terms[id].term
                else {
                    unreachable!("only an iter is written out");
                };
                if count == 0 {
                    return self.pending.push((Pending::Term(start), depth));
                }
                self.pending.push((Pending::Applications(id, count - 1), depth));
                self.emit(Node::Apply, id, &[function], depth);
            }
        }
    }

    fn write_term(&mut self, id: TermId, depth: u32) {
        use core::Term::*;
        let program = self.term.program;
        match program.terms[id].term {
            Var(variable) if let Some(&(bound, _)) = self.inlined.get(&variable) => {
                self.pending.push((Pending::Term(bound), depth))
            }
            Let { variable, bound, body }
                if let Some(size) = self.inlined_size(variable, bound) =>
            {
                self.inlined.insert(variable, (bound, size));
                self.pending.push((Pending::Term(body), depth));
            }
            Var(variable) => {
                self.emit(Node::Var(depth - 1 - self.levels[&variable]), id, &[], depth)
            }
            Definition(definition) => {
                let core::Definition { body, shrinking_parameter, .. } =
                    program.definitions[definition];
                if self.reading == Reading::Unfolded && shrinking_parameter.is_none() {
                    self.pending.push((Pending::Term(body), depth));
                } else {
                    self.emit(Node::Definition(definition), id, &[], depth);
                }
            }
            Par(t, u) => self.emit(Node::Par, id, &[t, u], depth),
            Star(ref scalar) => {
                let scalar = self.term.add_scalar(scalar.clone());
                self.emit(Node::Star(scalar), id, &[], depth);
            }
            Scale(ref scalar, t) => {
                let scalar = self.term.add_scalar(scalar.clone());
                self.emit(Node::Scale(scalar), id, &[t], depth);
            }
            TopElim(t, u) => self.emit(Node::TopElim, id, &[t, u], depth),
            BotElim(t) => self.emit(Node::BotElim, id, &[t], depth),
            Lambda(variable, body) => {
                self.levels.insert(variable, depth);
                self.emit(Node::Lambda(variable), id, &[body], depth + 1);
            }
            Apply(t, u) => self.emit(Node::Apply, id, &[t, u], depth),
            Pair(t, u) => self.emit(Node::Pair, id, &[t, u], depth),
            First(t) => self.emit(Node::First, id, &[t], depth),
            Second(t) => self.emit(Node::Second, id, &[t], depth),
            Inject(_, _, t) => self.emit(Node::Inject(id), id, &[t], depth),
            Case(ref case) => {
                self.pending.extend(case.otherwise.map(|arm| (Pending::Term(arm), depth)));
                for arm in case.arms.iter().rev() {
                    self.pending.push((Pending::Bind(arm.payload, arm.body), depth));
                }
                self.emit(Node::Case(id), id, &[case.scrutinee], depth);
            }
            Let { variable, bound, body } => {
                self.pending.push((Pending::Bind(variable, body), depth));
                self.emit(Node::Let, id, &[bound], depth);
            }
            Atom(_) | Operation(..) => unreachable!("the term was checked to be in the calculus"),
            Iterate { count, .. }
                if self.reading == Reading::Unfolded && count <= ITERATIONS_WRITTEN_OUT =>
            {
                self.pending.push((Pending::Applications(id, count), depth));
            }
            Iterate { count, function, start } => {
                let count = self.term.add_count(count);
                self.emit(Node::Iterate(count), id, &[function, start], depth);
            }
        }
    }

    /// The size of what a pair pattern binds, if that is small and has no binder.
    fn inlined_size(&self, variable: VarId, bound: TermId) -> Option<usize> {
        use core::Term::*;
        let program = self.term.program;
        let is_wanted = self.reading == Reading::WithoutPatterns
            && program.pattern_variables.contains(&variable);
        let mut pending = vec![is_wanted.then_some(bound)?];
        let mut size = 0;
        while let Some(part) = pending.pop().filter(|_| size <= MAX_INLINED_SIZE) {
            size += match program.terms[part].term {
                Var(variable) => self.inlined.get(&variable).map_or(1, |&(_, size)| size),
                ref term @ (Definition(_) | First(_) | Second(_) | Apply(..) | Pair(..)
                | Inject(..) | Star(_)) => {
                    term.for_each_part(&mut |part, _| pending.push(part));
                    1
                }
                _ => return None,
            };
        }
        (size <= MAX_INLINED_SIZE).then_some(size)
    }

    fn emit(&mut self, node: Node, origin: TermId, parts: &[TermId], depth: u32) {
        self.term.push(node);
        self.origins.push(origin);
        self.pending.extend(parts.iter().rev().map(|&part| (Pending::Term(part), depth)));
    }
}
