//! The typing rules. What is expected flows inwards, so that a mismatch is found where it is.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits;
use lp_bytecode::types::{Side, Sum, Type, TypeId, Types};
use lp_scalar::Domain;
use rustc_hash::FxHashMap;

use super::graph::{Connective, Export, Graph, Instance, Outline, Parts, Position, Ty};
pub(super) use super::reason::Reason;
use super::undecided::{Flow, Undecided};
use super::{Generality, Problem, Typing};
use crate::names::is_number_variable;
use crate::resolve::{Meaning, Resolved};
use crate::syntax::tree::{
    Binding, Expr, ExprId, Operator, Pattern, PatternId, TypeExprId, weights_and_body,
};

/// Nodes of the graph that each written term may add to [`limits::TYPES`], so that only types
/// that grow much faster than the program meet the limit.
pub(super) const NODES_PER_TERM: usize = 64;

/// One pass over a group of terms. It ends early at an equation that fails, or after `stop_at` equations.
pub(super) struct Attempt<'a> {
    pub graph: Graph<'a>,
    /// How many equations have been solved.
    pub solved: usize,
    pub unsolved: Option<Equation>,
    /// The variables of the annotations.
    pub rigid: Vec<Ty>,
    /// The term that is being checked, and its place among `terms`.
    pub term: &'a Resolved<'a>,
    pub member: usize,
    pub undecided: Vec<Undecided>,
    /// What the first pass found, if this is the second. See [`numbers`](super::numbers).
    pub first_pass: Option<&'a [Typing]>,
    pub flows: Vec<Flow>,
    /// The type of each product of numbers.
    pub products: Vec<Ty>,
    pub domain: &'a Domain,
    pub budget: &'a Budget,
    terms: &'a [Resolved<'a>],
    members: Vec<Member>,
    stop_at: usize,
    max_nodes: usize,
}

/// What is known of one term of the group.
struct Member {
    /// Its type, which is not polymorphic inside the group.
    ty: Ty,
    annotations: Instance,
    exprs: SecondaryMap<ExprId, PackedOption<Ty>>,
    patterns: SecondaryMap<PatternId, PackedOption<Ty>>,
    /// The type that is expected of each term that may be converted.
    targets: Vec<(ExprId, Ty)>,
}

#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub subject: Subject,
    pub found: Ty,
    pub expected: Expected,
}

#[derive(Clone, Copy)]
pub(super) enum Subject {
    Expr(ExprId),
    Pattern(PatternId),
}

#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub ty: Ty,
    pub reason: Reason,
}

pub(super) enum Halt {
    Unsolved(Equation),
    Error(Diagnostic),
}

pub(super) type Inferred<T = ()> = Result<T, Halt>;

impl<'a> Attempt<'a> {
    /// Solves the terms' equations, but no more than `stop_at` of them.
    pub(super) fn run(problem: Problem<'a>, types: &'a mut Types, stop_at: usize) -> Result<Self> {
        let Problem { terms, domain, first_pass } = problem;
        let mut graph = Graph::new(types);
        graph.mixes_numbers = terms[0].has_std() && first_pass.is_none();
        let mut rigid = Vec::new();
        let mut named = FxHashMap::default();
        let mut member = |term: &'a Resolved<'a>| {
            // A type variable of `std` keeps no letter, since the user did not choose it.
            let variable = |name: &'a String| {
                *named.entry(name).or_insert_with(|| {
                    *rigid.push_mut(
                        graph.rigid(term.scope.source.map(|_| &**name), is_number_variable(name)),
                    )
                })
            };
            let annotations =
                Instance::of(&term.type_variables.iter().map(variable).collect::<Vec<_>>());
            Member {
                ty: match term.goal {
                    Some(goal) => graph.closed(goal),
                    None => graph.unknown(),
                },
                annotations,
                exprs: SecondaryMap::new(),
                patterns: SecondaryMap::new(),
                targets: Vec::new(),
            }
        };
        let members = terms.iter().map(&mut member).collect();
        let written = terms
            .iter()
            .map(|term| term.tree.exprs.len() + term.tree.patterns.len() + term.tree.types.len());
        let mut attempt = Self {
            graph,
            solved: 0,
            unsolved: None,
            rigid,
            term: &terms[0],
            member: 0,
            undecided: Vec::new(),
            first_pass,
            flows: Vec::new(),
            products: Vec::new(),
            domain,
            budget: terms[0].scope.budget,
            terms,
            members,
            stop_at,
            max_nodes: limits::TYPES + NODES_PER_TERM * written.sum::<usize>(),
        };
        match attempt.check_all() {
            Ok(()) => {}
            Err(Halt::Unsolved(equation)) => attempt.unsolved = Some(equation),
            Err(Halt::Error(error)) => return Err(error),
        }
        Ok(attempt)
    }

    fn check_all(&mut self) -> Inferred {
        for member in 0..self.terms.len() {
            self.turn_to(member);
            self.check(
                self.term.root,
                Expected { ty: self.members[member].ty, reason: Reason::Uses },
            )?;
        }
        self.settle(0)?;
        if self.first_pass.is_none() {
            return Ok(());
        }
        let mut inputs = self.numbers_in_members();
        inputs.retain(|&(_, position)| position == Position::Input);
        self.solve_flows(&Vec::from_iter(inputs.into_iter().map(|(ty, _)| ty)))
    }

    fn numbers_in_members(&mut self) -> Vec<(Ty, Position)> {
        self.members.iter().flat_map(|member| self.graph.numbers_in(member.ty)).collect()
    }

    /// The numbers that a definition leaves to its uses. A constant that takes work keeps `Int`s, so that it is computed
    /// once; so does a bare one, which converts where it is used; and so does an outcome that no caller chooses.
    fn general_numbers(&mut self) -> Vec<Ty> {
        let tree = self.terms[0].tree;
        let root = self.members[0].ty;
        let is_literal = matches!(
            tree.expr(tree.without_annotations(self.terms[0].root)),
            Expr::List(_) | Expr::Bracket(_) | Expr::Map(_) | Expr::Pair(..)
        );
        let is_general = is_literal || self.terms.len() > 1 || self.graph.is_function(root);
        let mut numbers = self.numbers_in_members();
        numbers.retain(|&(ty, position)| {
            is_general && position != Position::Outcome
                || self.graph.outline(ty) == Outline::RigidNumber
        });
        numbers.into_iter().map(|(ty, _)| ty).collect()
    }

    pub(super) fn turn_to(&mut self, member: usize) {
        (self.member, self.term) = (member, &self.terms[member]);
    }

    /// The type expected of a subterm of the current definition, or `None` if checking has not reached it.
    pub(super) fn expected_of(&self, id: ExprId) -> Option<Ty> {
        match self.term.meanings[id] {
            Meaning::Local(binder) => self.members[self.member].patterns[binder].expand(),
            _ => self.members[self.member].exprs[id].expand(),
        }
    }

    pub(super) fn typings(mut self, generality: Generality, export: &mut Export) -> Vec<Typing> {
        if generality == Generality::Numbers && self.first_pass.is_some() {
            export.general_numbers.extend(self.general_numbers());
        }
        // Each definition's own type is exported first, so that its variables keep their letters if two want the same.
        self.members.iter().for_each(|member| _ = self.graph.export(member.ty, export));
        let typing = |member: &Member| {
            let exprs = export_all(&mut self.graph, &member.exprs, export);
            let patterns = export_all(&mut self.graph, &member.patterns, export);
            let targets =
                member.targets.iter().map(|&(id, target)| (id, self.graph.export(target, export)));
            let conversions = targets.filter(|&(id, target)| target != exprs[id]).collect();
            let has_numbers = !export.general_numbers.is_empty();
            Typing { exprs, patterns, conversions, has_numbers, instances: FxHashMap::default() }
        };
        self.members.iter().map(typing).collect()
    }

    /// Checks a term against a type that is fully known.
    pub(super) fn check_as(&mut self, id: ExprId, ty: TypeId, reason: Reason) -> Inferred {
        let ty = self.graph.closed(ty);
        self.check(id, Expected { ty, reason })
    }

    pub(super) fn note_pattern(&mut self, id: PatternId, ty: Ty) {
        self.members[self.member].patterns[id] = ty.into();
    }

    pub(super) fn infer(&mut self, id: ExprId) -> Inferred<Ty> {
        let ty = self.graph.unknown();
        self.check(id, Expected { ty, reason: Reason::Uses })?;
        Ok(ty)
    }

    pub(super) fn check(&mut self, id: ExprId, mut expected: Expected) -> Inferred {
        self.check_limits(id).map_err(Halt::Error)?;
        if let Some(own) = self.own_type(id, expected)? {
            self.members[self.member].targets.push((id, std::mem::replace(&mut expected.ty, own)));
        }
        self.members[self.member].exprs[id] = expected.ty.into();
        self.budget.deeper().map_err(Halt::Error)?.run(|| self.apply_rule(id, expected))
    }

    fn apply_rule(&mut self, id: ExprId, expected: Expected) -> Inferred {
        let found = match *self.term.tree.expr(id) {
            Expr::Name | Expr::Hole | Expr::Primitive(_) | Expr::Unit | Expr::Scalar => {
                self.leaf(id, false)
            }
            Expr::Chain(Operator::Times, ref operands) if self.term.has_std() => {
                return self.product(id, operands, expected);
            }
            Expr::Chain(Operator::Par, ref operands) => {
                self.require_weighted(id, expected.ty);
                self.graph.note_combined(expected.ty);
                let later = self.after_first(expected, Reason::Par);
                self.check(operands[0], expected)?;
                return operands[1..].iter().try_for_each(|&operand| self.check(operand, later));
            }
            Expr::Chain(_, ref operands) => {
                self.require_weighted(id, expected.ty);
                let (weights, body) = weights_and_body(operands);
                let top = Expected { ty: self.graph.closed(TypeId::TOP), reason: Reason::Weight };
                weights.iter().try_for_each(|&weight| self.check(weight, top))?;
                return self.check(body, expected);
            }
            Expr::Lambda(ref patterns, body) => return self.lambda(id, patterns, body, expected),
            Expr::Apply { head, ref arguments, .. }
                if let [payload] = arguments[..]
                    && let Some(ty) = self.injected(head, expected) =>
            {
                return self.check(payload, Expected { ty, ..expected });
            }
            Expr::Apply { head, ref arguments, is_call } => {
                self.application(id, head, arguments, is_call)?
            }
            Expr::Pair(first, second) => match self.graph.split(expected.ty, Connective::Pair) {
                Some((a, b)) => {
                    self.check(first, Expected { ty: a, ..expected })?;
                    return self.check(second, Expected { ty: b, ..expected });
                }
                None => {
                    let (a, b) = (self.infer(first)?, self.infer(second)?);
                    self.graph.binary(Connective::Pair, a, b)
                }
            },
            Expr::Case(scrutinee, ref arms) => return self.case(scrutinee, arms, expected),
            Expr::Let(ref bindings, body) => {
                bindings.iter().try_for_each(|&binding| self.define(binding))?;
                return self.check(body, expected);
            }
            Expr::Iterate { function, start, .. } => self.iteration(function, start)?,
            Expr::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation);
                self.equate(Subject::Expr(id), ty, expected)?;
                return self.check(inner, Expected { ty, reason: Reason::Annotation });
            }
            _ => return self.std_rule(id, expected),
        };
        self.equate(Subject::Expr(id), found, expected)
    }

    /// If the head is `inl` or `inr`, and a disjunction is known to be wanted, the type that its payload must have.
    fn injected(&mut self, head: ExprId, expected: Expected) -> Option<Ty> {
        let Meaning::Injection(Sum::Either, side) = self.term.meanings[head] else { return None };
        let whole =
            Some(expected.ty).filter(|&ty| !self.term.has_std() && !self.graph.is_unknown(ty))?;
        let payload = <[Ty; 2]>::from(self.graph.split(whole, Connective::Either)?)[side as usize];
        self.members[self.member].exprs[head] =
            self.graph.binary(Connective::Function, payload, whole).into();
        Some(payload)
    }

    /// The type of a name or a constant. In a call `C(w)`, a bare constructor takes its weight.
    fn leaf(&mut self, id: ExprId, is_call: bool) -> Ty {
        let graph = &mut self.graph;
        let (from, to) = match self.term.meanings[id] {
            Meaning::Local(binder) => {
                return graph.instantiate(self.members[self.member].patterns[binder].unwrap());
            }
            Meaning::Definition(_, ty) => return graph.import(ty, &mut Instance::default()),
            Meaning::Member(member) => return self.members[member].ty,
            Meaning::Numeral => return graph.number(),
            Meaning::Injection(Sum::Bool, _) => return graph.closed(TypeId::BOOL),
            Meaning::Primitive(primitive) => {
                let variables = [0, 1].map(|number| graph.types.intern(Type::Var(number)));
                let (operands, result) = primitive
                    .instance(variables, graph.types)
                    .expect("`std` declares `List` first");
                let ty = operands.into_iter().rfold(result, |rest, operand| {
                    graph.types.intern(Type::Function(operand, rest))
                });
                return graph.import(ty, &mut Instance::default());
            }
            Meaning::Scalar(_) => return graph.closed(TypeId::TOP),
            Meaning::Record(..) | Meaning::Field { .. } => unreachable!("neither is a leaf"),
            Meaning::Hole | Meaning::Unknown | Meaning::Bracket { .. } | Meaning::Text(_) => {
                return graph.unknown();
            }
            Meaning::Injection(sum, side) => {
                let (whole, arguments) = self.sum(sum);
                if self.graph.types.is_bare(sum, side) && !is_call {
                    return whole;
                }
                (self.payload(sum, side, &arguments), whole)
            }
            Meaning::Projection(side) => {
                let parts = [graph.unknown(), graph.unknown()];
                (graph.compound(Connective::Pair, parts.into()), parts[side as usize])
            }
            Meaning::Absurdity => (graph.closed(TypeId::BOT), graph.unknown()),
        };
        self.graph.binary(Connective::Function, from, to)
    }

    fn lambda(
        &mut self,
        id: ExprId,
        patterns: &[PatternId],
        body: ExprId,
        expected: Expected,
    ) -> Inferred {
        let mut result = expected.ty;
        let mut parameters = Parts::new();
        for _ in patterns {
            let Some((parameter, rest)) = self.graph.split(result, Connective::Function) else {
                let found = self.infer(id)?;
                return self.equate(Subject::Expr(id), found, expected);
            };
            parameters.push(parameter);
            result = rest;
        }
        for (&pattern, ty) in patterns.iter().zip(parameters) {
            self.pattern(pattern, Expected { ty, ..expected })?;
        }
        self.check(body, Expected { ty: result, ..expected })
    }

    fn application(
        &mut self,
        id: ExprId,
        head: ExprId,
        arguments: &[ExprId],
        is_call: bool,
    ) -> Inferred<Ty> {
        let mut function = if is_call { self.leaf(head, true) } else { self.infer(head)? };
        self.members[self.member].exprs[head] = function.into();
        for (position, &argument) in arguments.iter().enumerate() {
            let Some((parameter, result)) = self.graph.split(function, Connective::Function) else {
                let ty = self.any(Connective::Function);
                let expected = Expected { ty, reason: Reason::Applied { position } };
                let subject = Subject::Expr(id);
                return Err(Halt::Unsolved(Equation { subject, found: function, expected }));
            };
            let reason = Reason::Argument { head, position };
            self.check(argument, Expected { ty: parameter, reason })?;
            function = result;
        }
        Ok(function)
    }

    pub(super) fn iteration(&mut self, function: ExprId, start: ExprId) -> Inferred<Ty> {
        let state = self.graph.unknown();
        let reason = Reason::Iterated;
        let step = self.graph.binary(Connective::Function, state, state);
        self.check(function, Expected { ty: step, reason })?;
        self.check(start, Expected { ty: state, reason }).map(|()| state)
    }

    /// Types `let pattern = bound`, which is polymorphic if the pattern is a plain name.
    pub(super) fn define(&mut self, Binding { pattern, bound }: Binding) -> Inferred {
        let is_polymorphic = matches!(self.term.tree.pattern(pattern), Pattern::Name);
        self.graph.level += u32::from(is_polymorphic);
        let earlier = self.undecided.len();
        // A name for a whole numeral is an `Int`, which `0.3 * k || …` then refuses to take for a weight.
        let is_int = is_polymorphic && matches!(self.term.meanings[bound], Meaning::Numeral);
        let ty = if is_int { self.graph.closed(TypeId::INT) } else { self.graph.unknown() };
        self.check(bound, Expected { ty, reason: Reason::Uses })?;
        if is_polymorphic {
            self.settle(earlier)?;
            self.graph.level -= 1;
            self.graph.generalise(ty);
        }
        self.pattern(pattern, Expected { ty, reason: Reason::Uses })
    }

    pub(super) fn equate(&mut self, subject: Subject, found: Ty, expected: Expected) -> Inferred {
        if self.solved == self.stop_at || !self.graph.unify(found, expected.ty) {
            return Err(Halt::Unsolved(Equation { subject, found, expected }));
        }
        self.solved += 1;
        Ok(())
    }

    /// What is expected of later branches: if nothing yet, then what the first turns out to be.
    pub(super) fn after_first(&mut self, expected: Expected, reason: Reason) -> Expected {
        if self.graph.is_unknown(expected.ty) { Expected { reason, ..expected } } else { expected }
    }

    /// A sum at unknown arguments, and those arguments.
    pub(super) fn sum(&mut self, sum: Sum) -> (Ty, Parts) {
        let (connective, count) = match sum {
            Sum::Bool => return (self.graph.closed(TypeId::BOOL), Parts::new()),
            Sum::Either => (Connective::Either, 2),
            Sum::Data(data) => (Connective::Data(data), self.graph.types.data[data].parameters),
        };
        let arguments: Parts = (0..count).map(|_| self.graph.unknown()).collect();
        (self.graph.compound(connective, arguments.clone()), arguments)
    }

    /// A record at unknown arguments, and the type of each of its fields.
    pub(super) fn record(&mut self, sum: Sum) -> (Ty, Vec<Ty>) {
        let (whole, arguments) = self.sum(sum);
        let mut rest = self.payload(sum, 0, &arguments);
        let mut fields = Vec::new();
        for _ in 1..self.graph.types.fields(sum).len() {
            let (first, later) =
                self.graph.split(rest, Connective::Pair).expect("each field is a component");
            fields.push(first);
            rest = later;
        }
        fields.push(rest);
        (whole, fields)
    }

    pub(super) fn payload(&mut self, sum: Sum, side: Side, arguments: &[Ty]) -> Ty {
        let Sum::Data(data) = sum else { return arguments[side as usize] };
        let declared = self.graph.types.data[data].constructors[side as usize].payload;
        self.graph.import(declared.unwrap_or(TypeId::TOP), &mut Instance::of(arguments))
    }

    pub(super) fn any(&mut self, connective: Connective) -> Ty {
        let (left, right) = (self.graph.unknown(), self.graph.unknown());
        self.graph.binary(connective, left, right)
    }

    pub(super) fn annotation(&mut self, id: TypeExprId) -> Ty {
        self.graph.import(self.term.annotations[&id], &mut self.members[self.member].annotations)
    }

    fn check_limits(&self, id: ExprId) -> Result<()> {
        if self.graph.size() > self.max_nodes {
            let message = format!("inference passes the limit of {} types", limits::TYPES);
            return Err(Diagnostic::limit(Limit::Fixed, message).at(self.term.place(id)));
        }
        self.budget.tick()
    }
}

fn export_all<K: EntityRef>(
    graph: &mut Graph,
    nodes: &SecondaryMap<K, PackedOption<Ty>>,
    export: &mut Export,
) -> SecondaryMap<K, TypeId> {
    let mut types = SecondaryMap::with_default(TypeId::TOP);
    for (key, ty) in nodes.iter() {
        if let Some(ty) = ty.expand() {
            types[key] = graph.export(ty, export);
        }
    }
    types
}
