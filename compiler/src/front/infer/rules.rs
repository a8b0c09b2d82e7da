//! The typing rules. What is expected flows inwards, so that a mismatch is found where it is.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{Diagnostic, Limit, Result};
use lp_runtime::limits;
use lp_runtime::types::{Side, Sum, TypeId, Types};

use super::Typing;
use super::graph::{Connective, Export, Graph, Instance, Parts, Ty};
use crate::front::resolve::{Meaning, Resolved};
use crate::front::syntax::tree::{
    Arm, Binding, Expr, ExprId, Operator, Pattern, PatternId, TypeExprId, weights_and_body,
};

/// Nodes of the graph that each written term may add to [`limits::TYPES`], so that only types
/// that grow much faster than the program meet the limit.
pub(super) const NODES_PER_TERM: usize = 64;

/// One pass over a term, which ends early at an equation that fails or at a chosen one.
pub(super) struct Attempt<'a> {
    pub graph: Graph<'a>,
    pub solved: usize,
    pub unsolved: Option<Equation>,
    /// The nodes for [`Resolved::type_variables`].
    pub rigid: Vec<Ty>,
    term: &'a Resolved<'a>,
    budget: &'a Budget,
    stop_at: usize,
    annotations: Instance,
    /// The type of a `def rec`, which is not polymorphic inside it.
    itself: Ty,
    exprs: SecondaryMap<ExprId, PackedOption<Ty>>,
    patterns: SecondaryMap<PatternId, PackedOption<Ty>>,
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

/// Why a type is expected.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// By the uses seen so far.
    Uses,
    Annotation,
    Argument {
        head: ExprId,
        position: usize,
    },
    /// The subject, an application, gives its head an argument at this position.
    Applied {
        position: usize,
    },
    Par,
    Arms,
    Weight,
    Scrutinee,
    Iterated,
}

enum Halt {
    Unsolved(Equation),
    Error(Diagnostic),
}

type Inferred<T = ()> = Result<T, Halt>;

impl<'a> Attempt<'a> {
    /// Solves the term's equations, but no more than `stop_at` of them.
    pub(super) fn run(
        term: &'a Resolved<'a>,
        types: &'a mut Types,
        budget: &'a Budget,
        stop_at: usize,
    ) -> Result<Self> {
        let mut graph = Graph::new(types);
        let rigid: Vec<Ty> = term.type_variables.iter().map(|_| graph.rigid()).collect();
        let mut attempt = Self {
            itself: graph.unknown(),
            graph,
            solved: 0,
            unsolved: None,
            annotations: Instance::of(&rigid),
            rigid,
            term,
            budget,
            stop_at,
            exprs: SecondaryMap::new(),
            patterns: SecondaryMap::new(),
        };
        match attempt.check(term.root, Expected { ty: attempt.itself, reason: Reason::Uses }) {
            Ok(()) => {}
            Err(Halt::Unsolved(equation)) => attempt.unsolved = Some(equation),
            Err(Halt::Error(error)) => return Err(error),
        }
        Ok(attempt)
    }

    pub(super) fn typing(mut self, export: &mut Export) -> Typing {
        Typing {
            exprs: export_all(&mut self.graph, &self.exprs, export),
            patterns: export_all(&mut self.graph, &self.patterns, export),
        }
    }

    fn infer(&mut self, id: ExprId) -> Inferred<Ty> {
        let ty = self.graph.unknown();
        self.check(id, Expected { ty, reason: Reason::Uses })?;
        Ok(ty)
    }

    fn check(&mut self, id: ExprId, expected: Expected) -> Inferred {
        self.check_limits(id).map_err(Halt::Error)?;
        self.exprs[id] = expected.ty.into();
        self.budget.deeper().map_err(Halt::Error)?.run(|| self.apply_rule(id, expected))
    }

    fn apply_rule(&mut self, id: ExprId, expected: Expected) -> Inferred {
        let found = match *self.term.tree.expr(id) {
            Expr::Name | Expr::Primitive(_) | Expr::Unit | Expr::Scalar => self.leaf(id, false),
            Expr::Chain(Operator::Par, ref operands) => {
                let later = self.after_first(expected, Reason::Par);
                self.check(operands[0], expected)?;
                return operands[1..].iter().try_for_each(|&operand| self.check(operand, later));
            }
            Expr::Chain(_, ref operands) => {
                let (weights, body) = weights_and_body(operands);
                let top = Expected { ty: self.graph.closed(TypeId::TOP), reason: Reason::Weight };
                weights.iter().try_for_each(|&weight| self.check(weight, top))?;
                return self.check(body, expected);
            }
            Expr::Lambda(ref patterns, body) => return self.lambda(id, patterns, body, expected),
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
            Expr::Iterate { function, start, .. } => {
                let (state, reason) = (self.graph.unknown(), Reason::Iterated);
                let step = self.graph.binary(Connective::Function, state, state);
                self.check(function, Expected { ty: step, reason })?;
                self.check(start, Expected { ty: state, reason })?;
                state
            }
            Expr::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation);
                self.equate(Subject::Expr(id), ty, expected)?;
                return self.check(inner, Expected { ty, reason: Reason::Annotation });
            }
        };
        self.equate(Subject::Expr(id), found, expected)
    }

    /// The type of a name or a constant. In a call `C(w)`, a bare constructor takes its weight.
    fn leaf(&mut self, id: ExprId, is_call: bool) -> Ty {
        let graph = &mut self.graph;
        let (from, to) = match self.term.meanings[id] {
            Meaning::Local(binder) => {
                return graph.instantiate(self.patterns[binder].unwrap());
            }
            Meaning::Definition(_, ty) => return graph.import(ty, &mut Instance::default()),
            Meaning::Itself => return self.itself,
            Meaning::Scalar(_) => return graph.closed(TypeId::TOP),
            Meaning::Unknown => return graph.unknown(),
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
        self.exprs[head] = function.into();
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

    fn case(&mut self, scrutinee: ExprId, arms: &[Arm], mut expected: Expected) -> Inferred {
        let (ty, arguments) = match self.term.side(&arms[0]) {
            Some((sum, _)) => self.sum(sum),
            None => (self.graph.unknown(), Parts::new()),
        };
        self.check(scrutinee, Expected { ty, reason: Reason::Scrutinee })?;
        let later = self.after_first(expected, Reason::Arms);
        for arm in arms {
            if let (Some(pattern), Some((sum, side))) = (arm.pattern, self.term.side(arm)) {
                let ty = self.payload(sum, side, &arguments);
                self.pattern(pattern, Expected { ty, reason: Reason::Uses })?;
            }
            self.check(arm.body, expected)?;
            expected = later;
        }
        Ok(())
    }

    /// Types `let pattern = bound`, which is polymorphic if the pattern is a plain name.
    fn define(&mut self, Binding { pattern, bound }: Binding) -> Inferred {
        let is_polymorphic = matches!(self.term.tree.pattern(pattern), Pattern::Name);
        self.graph.level += u32::from(is_polymorphic);
        let ty = self.infer(bound)?;
        if is_polymorphic {
            self.graph.level -= 1;
            self.graph.generalise(ty);
        }
        self.pattern(pattern, Expected { ty, reason: Reason::Uses })
    }

    fn pattern(&mut self, id: PatternId, value: Expected) -> Inferred {
        self.patterns[id] = value.ty.into();
        let subject = Subject::Pattern(id);
        self.budget.deeper().map_err(Halt::Error)?.run(|| match *self.term.tree.pattern(id) {
            Pattern::Name | Pattern::Wildcard => Ok(()),
            Pattern::Unit => {
                let top = self.graph.closed(TypeId::TOP);
                self.equate(subject, top, value)
            }
            Pattern::Pair(first, second) => {
                let Some((a, b)) = self.graph.split(value.ty, Connective::Pair) else {
                    let found = self.any(Connective::Pair);
                    return self.equate(subject, found, value);
                };
                self.pattern(first, Expected { ty: a, ..value })?;
                self.pattern(second, Expected { ty: b, ..value })
            }
            Pattern::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation);
                self.equate(subject, ty, value)?;
                self.pattern(inner, Expected { ty, reason: Reason::Annotation })
            }
        })
    }

    fn equate(&mut self, subject: Subject, found: Ty, expected: Expected) -> Inferred {
        if self.solved == self.stop_at || !self.graph.unify(found, expected.ty) {
            return Err(Halt::Unsolved(Equation { subject, found, expected }));
        }
        self.solved += 1;
        Ok(())
    }

    /// What is expected of later branches: if nothing yet, then what the first turns out to be.
    fn after_first(&mut self, expected: Expected, reason: Reason) -> Expected {
        if self.graph.is_unknown(expected.ty) { Expected { reason, ..expected } } else { expected }
    }

    /// A sum at unknown arguments, and those arguments.
    fn sum(&mut self, sum: Sum) -> (Ty, Parts) {
        let (connective, count) = match sum {
            Sum::Either => (Connective::Either, 2),
            Sum::Data(data) => (Connective::Data(data), self.graph.types.data[data].parameters),
        };
        let arguments: Parts = (0..count).map(|_| self.graph.unknown()).collect();
        (self.graph.compound(connective, arguments.clone()), arguments)
    }

    fn payload(&mut self, sum: Sum, side: Side, arguments: &[Ty]) -> Ty {
        let Sum::Data(data) = sum else { return arguments[side as usize] };
        let declared = self.graph.types.data[data].constructors[side as usize].payload;
        self.graph.import(declared.unwrap_or(TypeId::TOP), &mut Instance::of(arguments))
    }

    fn any(&mut self, connective: Connective) -> Ty {
        let (left, right) = (self.graph.unknown(), self.graph.unknown());
        self.graph.binary(connective, left, right)
    }

    fn annotation(&mut self, id: TypeExprId) -> Ty {
        self.graph.import(self.term.annotations[&id], &mut self.annotations)
    }

    fn check_limits(&self, id: ExprId) -> Result<()> {
        let tree = self.term.tree;
        let written = tree.exprs.len() + tree.patterns.len() + tree.types.len();
        if self.graph.size() > limits::TYPES + NODES_PER_TERM * written {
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
