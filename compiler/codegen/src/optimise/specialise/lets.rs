//! A polymorphic `let` is one computation, at however many types it is used.
//!
//! A bound term that does no work, such as a λ, is copied for each type. Any other runs once and is
//! [converted](crate::optimise::coerce) to each type. Where its type rules that out, the copies at least
//! share each part that has the same type in them.

use std::collections::hash_map::Entry;

use lp_base::diagnostic::Result;
use lp_bytecode::types::TypeId;
use rustc_hash::FxHashMap;

use super::Specialiser;
use crate::optimise::code::{ExprId, Variable};
use crate::optimise::coerce::{Conversions, conversions};
use lp_front::core::{Operation, Program, Term, TermId, VarId};

/// A larger term is assumed to do work, and is not examined.
const MAX_VALUE_SIZE: usize = 64;

/// While a `let`'s bound term is copied for several types, the parts of it that the copies may share.
#[derive(Default)]
pub(super) struct SharedParts {
    /// For each part, the index in `open` of the `let` that it belongs to.
    owners: FxHashMap<TermId, usize>,
    open: Vec<Bindings>,
}

#[derive(Default)]
struct Bindings {
    names: FxHashMap<(TermId, TypeId), Variable>,
    in_order: Vec<(Variable, ExprId)>,
}

impl SharedParts {
    pub(super) fn contains(&self, id: TermId) -> bool {
        !self.owners.is_empty() && self.owners.contains_key(&id)
    }

    /// Opens a `let`, and gives it each part of the term that lies under no binder and belongs to no outer `let`.
    fn claim(&mut self, program: &Program, root: TermId) -> Vec<TermId> {
        let mut claimed = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let Entry::Vacant(entry) = self.owners.entry(id) else { continue };
            match program.terms[id].term {
                Term::Var(_)
                | Term::Definition(_)
                | Term::Star(_)
                | Term::Lambda(..)
                | Term::Atom(_) => continue,
                // What is inside a `do` must stay in its scope.
                Term::Operation(Operation::Share, _) => {}
                Term::Operation(_, ref operands) => pending.extend(operands),
                Term::Scale(_, t)
                | Term::BotElim(t)
                | Term::First(t)
                | Term::Second(t)
                | Term::Inject(_, _, t)
                | Term::Let { bound: t, .. } => pending.push(t),
                Term::Par(t, u)
                | Term::TopElim(t, u)
                | Term::Apply(t, u)
                | Term::Pair(t, u)
                | Term::Iterate { function: t, start: u, .. } => pending.extend([t, u]),
                Term::Case(ref case) => pending.push(case.scrutinee),
            }
            entry.insert(self.open.len());
            claimed.push(id);
        }
        self.open.push(Bindings::default());
        claimed
    }
}

impl Specialiser<'_> {
    /// The body comes first, since it tells at which types the bound term is needed.
    pub(super) fn bind(&mut self, variable: VarId, bound: TermId, body: TermId) -> Result<ExprId> {
        let body = self.scope_of(variable, body)?;
        let copies = self.end_scope(variable);
        if copies.len() <= 1 || is_value(self.program, bound) {
            return self.bind_copies(&copies, bound, body);
        }
        let types: Vec<_> = copies.iter().map(|&copy| self.code.variables[copy]).collect();
        match conversions(&mut self.code, self.program.terms[bound].ty, &types) {
            Some(Conversions { common, instances }) => {
                let converted = copies.into_iter().zip(instances);
                let body =
                    converted.fold(body, |body, (copy, value)| self.code.bind(copy, value, body));
                self.bind_copies(&[common], bound, body)
            }
            None => self.bind_sharing_parts(&copies, bound, body),
        }
    }

    fn bind_copies(&mut self, copies: &[Variable], bound: TermId, body: ExprId) -> Result<ExprId> {
        copies.iter().try_fold(body, |body, &copy| {
            let bound = self.term_at(bound, self.code.variables[copy])?;
            Ok(self.code.bind(copy, bound, body))
        })
    }

    fn bind_sharing_parts(
        &mut self,
        copies: &[Variable],
        bound: TermId,
        body: ExprId,
    ) -> Result<ExprId> {
        let claimed = self.shared.claim(self.program, bound);
        let body = self.bind_copies(copies, bound, body)?;
        claimed.iter().for_each(|id| _ = self.shared.owners.remove(id));
        let parts = self.shared.open.pop().expect("it was opened above").in_order;
        Ok(parts.into_iter().rfold(body, |body, (name, part)| self.code.bind(name, part, body)))
    }

    /// A term has the same value at every instance, so its copies at one type are computed once.
    pub(super) fn shared_part(&mut self, id: TermId, ty: TypeId) -> Result<ExprId> {
        let owner = self.shared.owners[&id];
        if !self.shared.open[owner].names.contains_key(&(id, ty)) {
            let part = self.new_copy(id, ty)?;
            let name = self.code.variables.push(ty);
            self.shared.open[owner].names.insert((id, ty), name);
            self.shared.open[owner].in_order.push((name, part));
        }
        Ok(self.code.mention(self.shared.open[owner].names[&(id, ty)]))
    }
}

/// Whether a term only puts names, constants and λs together.
fn is_value(program: &Program, root: TermId) -> bool {
    let mut pending = vec![root];
    for _ in 0..MAX_VALUE_SIZE {
        let Some(id) = pending.pop() else { return true };
        match program.terms[id].term {
            Term::Var(_)
            | Term::Definition(_)
            | Term::Star(_)
            | Term::Lambda(..)
            | Term::Atom(_) => {}
            Term::Inject(_, _, t) | Term::First(t) | Term::Second(t) => pending.push(t),
            Term::Pair(t, u) => pending.extend([t, u]),
            Term::Apply(t, u) if is_partial_call(program, id) => pending.extend([t, u]),
            _ => return false,
        }
    }
    false
}

/// Whether a definition is given fewer arguments than it needs to start.
fn is_partial_call(program: &Program, mut id: TermId) -> bool {
    let mut given = 0;
    while let Term::Apply(function, _) = program.terms[id].term {
        (id, given) = (function, given + 1);
    }
    let Term::Definition(definition) = program.terms[id].term else { return false };
    let under_lambda = |id: TermId| {
        if let Term::Lambda(_, body) = program.terms[id].term { Some(body) } else { None }
    };
    (0..=given).try_fold(program.definitions[definition].body, |id, _| under_lambda(id)).is_some()
}
