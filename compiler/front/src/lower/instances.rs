//! Copies of a definition for both kinds of number, in which some of its `number`s are weights.
//!
//! Other polymorphism needs no copy in core, since a term does the same at every type. Arithmetic does not.

use cranelift_entity::EntityRef;
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Substitution, TypeId, VariableKind};
use rustc_hash::FxHashMap;

use super::numbers::Arithmetic;
use crate::core::{
    Definition, DefinitionId, Operation, Program, Tabling, Term, TermId, VarId, Variable,
};

/// The memory for a term, its site and its variable.
const BYTES_PER_TERM: usize = 96;

/// The first definition of each copied group, by the first of the original and the variables that are weights.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instances(FxHashMap<(DefinitionId, Vec<u32>), DefinitionId>);

impl Instances {
    /// The definition to use at this type. A copy comes after all that it mentions, as any definition does.
    pub(crate) fn at(
        &mut self,
        id: DefinitionId,
        ty: TypeId,
        program: &mut Program,
        account: &Account,
    ) -> Result<DefinitionId> {
        let original = program.original(id);
        let Definition { body, has_numbers: true, .. } = program.definitions[original] else {
            return Ok(id);
        };
        let mut matched = Substitution::default();
        program.types.match_instance(program.terms[body].ty, ty, &mut matched);
        let is_weight = |&(variable, ty): &(u32, _)| {
            VariableKind::of(variable) == VariableKind::Number && ty == TypeId::TOP
        };
        let mut weights = Vec::from_iter(
            matched.variables(&program.types).filter(is_weight).map(|(variable, _)| variable),
        );
        if weights.is_empty() {
            return Ok(original);
        }
        weights.sort_unstable();
        let group = program.group_of(original);
        let key = (group[0], weights);
        if !self.0.contains_key(&key) {
            let first =
                account.deeper()?.run(|| self.copy_group(&group, &key.1, program, account))?;
            self.0.insert(key.clone(), first);
        }
        Ok(DefinitionId::new(self.0[&key].index() + original.index() - group[0].index()))
    }

    fn copy_group(
        &mut self,
        group: &[DefinitionId],
        weights: &[u32],
        program: &mut Program,
        account: &Account,
    ) -> Result<DefinitionId> {
        let mut copy = Copy {
            program,
            account,
            weights,
            types: Substitution::default(),
            variables: FxHashMap::default(),
            callees: FxHashMap::default(),
        };
        let mut pending =
            Vec::from_iter(group.iter().map(|&member| copy.program.definitions[member].body));
        let mut binders = Vec::new();
        let mut recursive_calls = Vec::new();
        while let Some(id) = pending.pop() {
            account.keep(BYTES_PER_TERM)?;
            match copy.program.terms[id].term {
                Term::Definition(callee) if group.contains(&callee) => {
                    recursive_calls.push((id, callee))
                }
                Term::Definition(callee) => {
                    let ty = copy.ty(copy.program.terms[id].ty);
                    copy.callees.insert(id, self.at(callee, ty, copy.program, account)?);
                }
                ref term => term.for_each_part(&mut |part, binder| {
                    pending.push(part);
                    binders.extend(binder);
                }),
            }
        }
        // The names of a trail are listed in the order of their variables.
        binders.sort_unstable();
        binders.into_iter().for_each(|binder| copy.variable(binder));
        let first = copy.program.definitions.next_key();
        let moved = |member: DefinitionId| {
            DefinitionId::new(first.index() + member.index() - group[0].index())
        };
        copy.callees.extend(recursive_calls.into_iter().map(|(id, member)| (id, moved(member))));
        let bodies = group.iter().map(|&member| copy.term(copy.program.definitions[member].body));
        for (&member, body) in group.iter().zip(bodies.collect::<Result<Vec<_>>>()?) {
            let original = program.definitions[member].clone();
            let tabling = original.tabling.map(|tabling| Tabling { group: first, ..tabling });
            program.definitions.push(Definition {
                body,
                tabling,
                original: Some(member),
                ..original
            });
        }
        Ok(first)
    }
}

struct Copy<'a> {
    program: &'a mut Program,
    account: &'a Account,
    weights: &'a [u32],
    types: Substitution,
    variables: FxHashMap<VarId, VarId>,
    /// The definition that each mention of one becomes.
    callees: FxHashMap<TermId, DefinitionId>,
}

impl Copy<'_> {
    fn ty(&mut self, ty: TypeId) -> TypeId {
        let weight = |variable| self.weights.contains(&variable).then_some(TypeId::TOP);
        self.program.types.replace(ty, &weight, &mut self.types)
    }

    fn variable(&mut self, old: VarId) {
        let Variable { name, ty } = self.program.variables[old].clone();
        let ty = self.ty(ty);
        let Program { variables, drawn, pattern_variables, .. } = &mut *self.program;
        let new = variables.push(Variable { name, ty });
        for set in [drawn, pattern_variables] {
            set.extend(set.contains(&old).then_some(new));
        }
        self.variables.insert(old, new);
    }

    fn term(&mut self, id: TermId) -> Result<TermId> {
        self.account.tick()?;
        let mut term = self.program.terms[id].term.clone();
        for part in term.parts_mut() {
            *part = self.account.deeper()?.run(|| self.term(*part))?;
        }
        term.variables_mut().into_iter().for_each(|variable| *variable = self.variables[variable]);
        let ty = self.ty(self.program.terms[id].ty);
        let site = self.program.sites[id];
        let mut arithmetic = Arithmetic { program: self.program, site };
        let term = match term {
            Term::Definition(_) => Term::Definition(self.callees[&id]),
            Term::Operation(Operation::ToNumber, operand) => {
                return Ok(arithmetic.converted(operand[0], ty));
            }
            // `x / 1` is how a `number` becomes a weight.
            Term::Operation(Operation::Primitive(Primitive::Ratio), ref operands)
                if arithmetic.program.terms[operands[0]].ty == TypeId::TOP
                    && matches!(
                        arithmetic.program.terms[operands[1]].term,
                        Term::Atom(Atom::Int(1))
                    ) =>
            {
                return Ok(operands[0]);
            }
            Term::Operation(Operation::Primitive(primitive), ref operands)
                if let [left, right] = **operands =>
            {
                arithmetic.operation(primitive, [left, right])
            }
            term => term,
        };
        let copy = arithmetic.add(term, ty);
        self.check_domain(copy).map(|()| copy)
    }

    fn check_domain(&self, id: TermId) -> Result<()> {
        let domain = &self.program.domain;
        let Term::Operation(Operation::Primitive(primitive), _) = self.program.terms[id].term
        else {
            return Ok(());
        };
        let Some(reason) = primitive.lack(domain) else { return Ok(()) };
        let message = format!("the domain `{}` has no `{}`", domain.name(), primitive.spelling());
        Err(Diagnostic::error(DiagnosticKind::Domain, message).with_note(reason))
    }
}
