//! Makes a copy of each definition and `let` for each type that `main` needs it at.

mod lets;
mod signs;
mod trails;

use std::collections::hash_map::Entry;
use std::mem;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_bytecode::ConstantId;
use lp_bytecode::types::{Substitution, TypeId, VariableKind};
use lp_scalar::Scalar;
use rustc_hash::FxHashMap;

use self::lets::SharedParts;
use self::trails::Trails;
use super::code::{Arm, Case, Code, Expr, ExprId, Global, GlobalId, Variable};
use lp_front::core::{self, DefinitionId, Goal, Operation, Program, Term, TermId, VarId};

/// The terms that specialisation may add to a program.
const MAX_ADDED_TERMS: usize = 2_000_000;

/// Gives the code, and its globals in an order where each follows the globals that it mentions.
pub(super) fn specialise(
    program: &Program,
    main: Goal,
    budget: &Budget,
) -> Result<(Code, Vec<GlobalId>)> {
    let mut specialiser = Specialiser {
        program,
        code: Code {
            domain: program.domain.clone(),
            types: program.types.clone(),
            constants: PrimaryMap::new(),
            variables: PrimaryMap::new(),
            origins: SecondaryMap::new(),
            drawn: Vec::new(),
            globals: PrimaryMap::new(),
            expressions: PrimaryMap::new(),
            unreachable: None,
            sites: SecondaryMap::new(),
            site: None,
            account: budget.holding(program.bytes() + program.types.bytes())?,
        },
        constants: FxHashMap::default(),
        instances: Vec::new(),
        globals: FxHashMap::default(),
        copies: SecondaryMap::new(),
        copy_at: FxHashMap::default(),
        type_arguments: FxHashMap::default(),
        closed: Substitution::default(),
        shared: SharedParts::default(),
        bare_payloads: EntitySet::new(),
        trails: Trails::new(program.trail_names(main)),
    };
    specialiser.declare("main", false, None);
    specialiser.code.globals[GlobalId::MAIN].body = specialiser.term(main.term)?;

    let mut order = Vec::new();
    while let Some((definition, ty, global)) = specialiser.instances.pop() {
        let body = program.definitions[definition].body;
        specialiser.code.globals[global].body = specialiser.term_at(body, ty)?;
        order.push((definition, global));
    }
    specialiser.code.drawn = specialiser.trails.drawn();
    order.sort_by_key(|&(definition, _)| definition);
    let order = order.into_iter().map(|(_, global)| global).chain([GlobalId::MAIN]);
    Ok((specialiser.code, order.collect()))
}

struct Specialiser<'a> {
    program: &'a Program,
    code: Code,
    constants: FxHashMap<&'a Scalar, ConstantId>,
    /// Globals that have no body yet.
    instances: Vec<(DefinitionId, TypeId, GlobalId)>,
    globals: FxHashMap<(DefinitionId, TypeId), GlobalId>,
    /// The copies of each variable in scope, one for each type that it is used at.
    copies: SecondaryMap<VarId, Vec<Variable>>,
    copy_at: FxHashMap<(VarId, TypeId), Variable>,
    type_arguments: FxHashMap<u32, TypeId>,
    /// A cache of the types closed so far under `type_arguments`.
    closed: Substitution,
    shared: SharedParts,
    trails: Trails,
    /// The variables for the weights of bare constructors, whose signs were checked when those were made.
    bare_payloads: EntitySet<VarId>,
}

impl<'a> Specialiser<'a> {
    /// A polymorphic term at one instance of its type.
    fn term_at(&mut self, id: TermId, instance: TypeId) -> Result<ExprId> {
        let general = self.program.terms[id].ty;
        if self.close(general) == instance {
            return self.term(id);
        }
        let mut matched = Substitution::default();
        self.code.types.match_instance(general, instance, &mut matched);
        let mut added = Vec::new();
        for (variable, argument) in matched.variables(&self.code.types) {
            if let Entry::Vacant(entry) = self.type_arguments.entry(variable) {
                entry.insert(argument);
                added.push(variable);
            }
        }
        let outer = mem::take(&mut self.closed);
        let expr = self.term(id);
        self.closed = outer;
        added.iter().for_each(|variable| _ = self.type_arguments.remove(variable));
        expr
    }

    /// A variable that nothing fixes runs at `⊤`, or if it is a `number`, at `Int`.
    fn close(&mut self, ty: TypeId) -> TypeId {
        let argument = |variable| match VariableKind::of(variable) {
            VariableKind::Number => Some(TypeId::INT),
            VariableKind::Any | VariableKind::Scaled => {
                Some(*self.type_arguments.get(&variable).unwrap_or(&TypeId::TOP))
            }
        };
        self.code.types.replace(ty, &argument, &mut self.closed)
    }

    fn term(&mut self, id: TermId) -> Result<ExprId> {
        self.check_limits()?;
        let ty = self.close(self.program.terms[id].ty);
        if self.shared.contains(id) { self.shared_part(id, ty) } else { self.new_copy(id, ty) }
    }

    fn new_copy(&mut self, id: TermId, ty: TypeId) -> Result<ExprId> {
        let term = &self.program.terms[id].term;
        self.code.account.deeper()?.run(|| {
            let expr = match *term {
                Term::Var(variable) => Expr::Variable(self.copy_of(variable, ty)),
                Term::Definition(definition) => Expr::Global(self.instance(definition, ty)),
                Term::Par(t, u) => Expr::Par(self.term(t)?, self.term(u)?),
                Term::Star(ref scalar) => self.star(scalar),
                Term::Scale(ref scalar, t) => {
                    let weight = self.star(scalar);
                    Expr::Scale(self.code.add(weight, TypeId::TOP), self.term(t)?)
                }
                Term::TopElim(weight, t) => Expr::Scale(self.term(weight)?, self.term(t)?),
                Term::BotElim(t) => Expr::Absurd(self.term(t)?),
                Term::Lambda(parameter, body) => {
                    let (parameter, body) = self.binder(parameter, body)?;
                    Expr::Lambda(parameter, body)
                }
                Term::Apply(t, u) => Expr::Apply(self.term(t)?, self.term(u)?),
                Term::Pair(t, u) => Expr::Pair(self.term(t)?, self.term(u)?),
                Term::First(t) => Expr::First(self.term(t)?),
                Term::Second(t) => Expr::Second(self.term(t)?),
                Term::Inject(_, side, t) => Expr::Inject(side, self.term(t)?),
                Term::Case(ref case) => self.case(case)?,
                Term::Let { variable, bound, body } => return self.bind(variable, bound, body),
                Term::Iterate { count, function, start } => {
                    return self.iterate(function, start, |start, state, body| Expr::Iterate {
                        count,
                        start,
                        state,
                        body,
                    });
                }
                Term::Atom(atom) => Expr::Atom(atom),
                Term::Operation(Operation::ToNumber, ref operand) => return self.term(operand[0]),
                Term::Operation(Operation::Repeat, ref operands) => {
                    let count = self.term(operands[0])?;
                    return self.iterate(operands[1], operands[2], |start, state, body| {
                        Expr::Repeat { count, start, state, body }
                    });
                }
                Term::Operation(operation, ref operands) => self.operation(operation, operands)?,
            };
            // Only a program with `std` can fail as it runs.
            self.code.site = self.program.sites[id].filter(|_| self.program.types.is_std_loaded());
            let expr = self.with_signs_checked(expr, ty);
            Ok(self.code.add(expr, ty))
        })
    }

    fn operation(&mut self, operation: Operation, operands: &[TermId]) -> Result<Expr> {
        if let (Operation::Draw, &[source, rest]) = (operation, operands)
            && let Term::Lambda(outcome, body) = self.program.terms[rest].term
        {
            let source = self.term(source)?;
            let (outcome, body) = self.binder(outcome, body)?;
            return Ok(Expr::Draw { source, outcome, body });
        }
        let operands: Box<[_]> =
            operands.iter().map(|&operand| self.term(operand)).collect::<Result<_>>()?;
        Ok(match operation {
            Operation::Primitive(primitive) => Expr::Primitive(primitive, operands),
            Operation::Gather => Expr::Gather(operands),
            Operation::Share => Expr::Share { keys: [].into(), body: operands[0] },
            Operation::Draw | Operation::Repeat | Operation::ToNumber => {
                unreachable!("each has a rule of its own")
            }
        })
    }

    fn case(&mut self, case: &core::Case) -> Result<Expr> {
        let scrutinee = self.term(case.scrutinee)?;
        let arms = case.arms.iter().map(|arm| {
            if self.program.types.is_bare(case.sum, arm.side) {
                self.bare_payloads.insert(arm.payload);
            }
            let (payload, body) = self.binder(arm.payload, arm.body)?;
            Ok(Arm { side: arm.side, payload, body })
        });
        let arms = arms.collect::<Result<_>>()?;
        let otherwise = case.otherwise.map(|body| self.term(body)).transpose()?;
        Ok(Expr::Case(Box::new(Case { scrutinee, arms, otherwise })))
    }

    fn binder(&mut self, variable: VarId, body: TermId) -> Result<(Variable, ExprId)> {
        let ty = self.close(self.program.variables[variable].ty);
        let copy = self.copy_of(variable, ty);
        let body = self.scope_of(variable, body)?;
        self.end_scope(variable);
        Ok((copy, body))
    }

    /// `form` makes the loop from its start, its state and its body.
    fn iterate(
        &mut self,
        function: TermId,
        start: TermId,
        form: impl FnOnce(ExprId, Variable, ExprId) -> Expr,
    ) -> Result<ExprId> {
        let (function, start) = (self.term(function)?, self.term(start)?);
        let code = &mut self.code;
        code.site = code.sites[function];
        let [step, state] = [function, start].map(|part| code.variables.push(code.type_of(part)));
        let [callee, argument] = [step, state].map(|variable| code.mention(variable));
        let body = code.apply(callee, argument);
        let repeated = code.add(form(start, state, body), code.type_of(start));
        Ok(code.bind(step, function, repeated))
    }

    fn copy_of(&mut self, variable: VarId, ty: TypeId) -> Variable {
        *self.copy_at.entry((variable, ty)).or_insert_with(|| {
            let copy = self.code.variables.push(ty);
            self.code.origins[copy] = variable.into();
            self.copies[variable].push(copy);
            copy
        })
    }

    fn end_scope(&mut self, variable: VarId) -> Vec<Variable> {
        let copies = mem::take(&mut self.copies[variable]);
        copies
            .iter()
            .for_each(|&copy| _ = self.copy_at.remove(&(variable, self.code.variables[copy])));
        copies
    }

    fn instance(&mut self, id: DefinitionId, ty: TypeId) -> GlobalId {
        if let Some(&global) = self.globals.get(&(id, ty)) {
            return global;
        }
        let definition = &self.program.definitions[id];
        let global = self.declare(
            &definition.name,
            definition.shrinking_parameter.is_some(),
            definition.tabling.map(|tabling| tabling.group),
        );
        self.globals.insert((id, ty), global);
        self.instances.push((id, ty, global));
        global
    }

    fn declare(&mut self, name: &str, shrinks: bool, group: Option<DefinitionId>) -> GlobalId {
        let is_recursive = shrinks || group.is_some();
        self.code.globals.push(Global {
            name: name.into(),
            body: ExprId::new(0),
            is_recursive,
            group,
        })
    }

    fn star(&mut self, scalar: &'a Scalar) -> Expr {
        let constants = &mut self.code.constants;
        Expr::Star(*self.constants.entry(scalar).or_insert_with(|| constants.push(scalar.clone())))
    }

    fn check_limits(&self) -> Result<()> {
        // Lowering `s • t` and `iter` takes a few nodes more than core does.
        if self.code.expressions.len() > MAX_ADDED_TERMS + 2 * self.program.terms.len() {
            let message =
                format!("specialising the program passes the limit of {MAX_ADDED_TERMS} terms");
            let note = "a polymorphic definition is compiled once for each type that it is used at";
            return Err(Diagnostic::limit(Limit::Fixed, message).with_note(note));
        }
        self.code.types.check_limit()?;
        self.code.account.keep(Code::BYTES_PER_EXPR)
    }
}
