//! From a typed syntax tree to core terms.

mod conversions;
mod decision;
mod instances;
mod lints;
mod matching;
mod models;
mod numbers;
mod patterns;
mod records;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::Site;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Sum, Type, TypeId};
use lp_scalar::Scalar;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::instances::Instances;
use self::lints::Need;
pub(super) use self::lints::Needs;
use super::infer::Typing;
use super::resolve::{Meaning, Resolved};
use super::syntax::tree::{Expr, ExprId, Operator, PatternId, weights_and_body};
use super::text::Text;
use crate::core::{Arm, Case, DefinitionId, Operation, Program, Term, TermId, VarId, Variable};

#[derive(Clone, Copy)]
pub(super) enum Recursion {
    None,
    Structural,
    Tabled { arity: usize },
}

/// Adds a term to the program. If it is recursive, its group must become the next definitions.
/// `range` is the definition behind `[a..b]`.
pub(super) fn lower(
    term: &Resolved,
    typing: &Typing,
    recursion: Recursion,
    program: &mut Program,
    (needs, warnings): (&mut Needs, &mut Vec<Diagnostic>),
    range: Option<DefinitionId>,
) -> Result<TermId> {
    let budget = &**term.scope.budget;
    let variables = SecondaryMap::new();
    let met = FxHashSet::default();
    let mut lowering = Lowering {
        term,
        typing,
        program,
        budget,
        variables,
        needs,
        met,
        range,
        current: term.root,
        definitions: FxHashMap::default(),
        warnings,
        warned: FxHashSet::default(),
    };
    // A parameter that shrinks, or is part of a key, must be bound by a leading λ with no pattern in between.
    let (parameters, body) = term.tree.leading_lambdas(term.root);
    match recursion {
        Recursion::None => lowering.lower(term.root),
        Recursion::Structural => lowering.lambda(&parameters, body, 0),
        Recursion::Tabled { arity } => lowering.lambda(&parameters, body, arity - parameters.len()),
    }
}

struct Lowering<'a> {
    term: &'a Resolved<'a>,
    typing: &'a Typing,
    program: &'a mut Program,
    budget: &'a Budget,
    variables: SecondaryMap<PatternId, PackedOption<VarId>>,
    needs: &'a mut Needs,
    /// The needs that have been checked.
    met: FxHashSet<(TypeId, Need)>,
    range: Option<DefinitionId>,
    /// The source term that is being lowered, which gives new core terms their site.
    current: ExprId,
    /// The term that each `let` so far has named.
    definitions: FxHashMap<PatternId, ExprId>,
    warnings: &'a mut Vec<Diagnostic>,
    warned: FxHashSet<ExprId>,
}

/// A term that still lacks its body. A list of these is applied with the first outermost.
enum Wrapper {
    Let(VarId, TermId),
    Weigh(TermId),
    Scale(Scalar),
    /// `n * body`, of two `Int`s or `number`s.
    Multiply(TermId),
    /// A `case` of a type with one constructor.
    Open(Sum, TermId, VarId),
    /// A draw, with the site of its statement.
    Draw(VarId, TermId, Option<Site>),
    Share,
}

impl Lowering<'_> {
    fn lower(&mut self, id: ExprId) -> Result<TermId> {
        self.budget.tick()?;
        let outer = std::mem::replace(&mut self.current, id);
        let lowered = self.budget.deeper()?.run(|| {
            self.check_costs(id)?;
            let term = self.lower_form(id)?;
            self.typing
                .conversions
                .get(&id)
                .map_or(Ok(term), |&target| self.converted(term, target))
        });
        self.current = outer;
        lowered
    }

    fn lower_form(&mut self, id: ExprId) -> Result<TermId> {
        let ty = self.typing.exprs[id];
        let term = match *self.term.tree.expr(id) {
            Expr::Scalar if ty != TypeId::TOP => {
                let int = self.atom(Atom::Int(self.term.int(id)?));
                return self.converted(int, ty);
            }
            Expr::Name | Expr::Primitive(_) | Expr::Unit | Expr::Scalar => self.leaf(id)?,
            // A program with a hole is never run, so anything may stand here.
            Expr::Hole => Term::Atom(Atom::Bool(false)),
            Expr::Chain(Operator::Par, ref operands) => {
                self.check_par(id, operands)?;
                let first = self.lower(operands[0])?;
                return operands[1..].iter().try_fold(first, |left, &right| {
                    let right = self.lower(right)?;
                    Ok(self.add(Term::Par(left, right), ty))
                });
            }
            Expr::Chain(operator, ref operands) => return self.weighted(operator, operands),
            Expr::Lambda(ref patterns, body) => return self.lambda(patterns, body, 0),
            Expr::Apply { head, ref arguments, .. } => return self.application(head, arguments),
            Expr::Pair(first, second) => Term::Pair(self.lower(first)?, self.lower(second)?),
            Expr::Case(scrutinee, ref arms) => return self.case(id, scrutinee, arms),
            Expr::Let(ref bindings, body) => return self.lets(bindings, body),
            Expr::Iterate { count, function, start } => {
                Term::Iterate { count, function: self.lower(function)?, start: self.lower(start)? }
            }
            Expr::Annotated(inner, _) => return self.lower(inner),
            _ => return self.std_form(id),
        };
        Ok(self.add(term, ty))
    }

    fn leaf(&mut self, id: ExprId) -> Result<Term> {
        let meaning = &self.term.meanings[id];
        Ok(match *meaning {
            Meaning::Local(binder) => {
                self.check_instance(id, self.typing.patterns[binder])?;
                Term::Var(self.variables[binder].unwrap())
            }
            Meaning::Definition(definition, general) => {
                self.check_instance(id, general)?;
                Term::Definition(self.typing.instances.get(&id).copied().unwrap_or(definition))
            }
            Meaning::Member(member) => {
                Term::Definition(DefinitionId::new(self.program.definitions.len() + member))
            }
            Meaning::Numeral => Term::Star(self.term.weight(id, &self.program.domain)?),
            Meaning::Primitive(primitive) => self.primitive(primitive, &[])?,
            Meaning::Injection(Sum::Bool, side) => Term::Atom(Atom::Bool(side == 1)),
            Meaning::Scalar(ref scalar) => Term::Star(scalar.clone()),
            Meaning::Injection(sum, side) if self.program.types.is_bare(sum, side) => {
                let one = self.term.one(id, &self.program.domain)?;
                Term::Inject(sum, side, self.add(Term::Star(one), TypeId::TOP))
            }
            _ => {
                // The η-expansion of an operation that has no argument.
                let (from, to) = self.function_type(self.typing.exprs[id]);
                let name = if let Meaning::Projection(_) = meaning { "p" } else { "x" };
                let variable = self.variable(name, from);
                let operand = self.add(Term::Var(variable), from);
                let operation = operation(meaning, operand).expect("every name has been resolved");
                Term::Lambda(variable, self.add(operation, to))
            }
        })
    }

    /// `s * t` with a literal is `s • t`. Any other `w * t`, and `w; t`, is `δ⊤(w, t)`.
    fn weighted(&mut self, operator: Operator, operands: &[ExprId]) -> Result<TermId> {
        let (weights, body) = weights_and_body(operands);
        let mut wrappers = Vec::new();
        for &weight in weights {
            if self.typing.converted(weight) != TypeId::TOP {
                wrappers.push(Wrapper::Multiply(self.lower(weight)?));
                continue;
            }
            self.check_scaling(body)?;
            match self.literal_weight(weight)?.filter(|_| operator == Operator::Times) {
                Some(_) if self.program.domain.is_unit() => {}
                Some(scalar) => wrappers.push(Wrapper::Scale(scalar)),
                None => wrappers.push(Wrapper::Weigh(self.lower(weight)?)),
            }
        }
        self.wrap(wrappers, body)
    }

    fn literal_weight(&self, id: ExprId) -> Result<Option<Scalar>> {
        match (self.term.tree.expr(id), &self.term.meanings[id]) {
            (Expr::Scalar, Meaning::Scalar(scalar)) => Ok(Some(scalar.clone())),
            (_, Meaning::Numeral | Meaning::Bracket { .. }) => {
                self.term.weight(id, &self.program.domain).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn wrap(&mut self, wrappers: Vec<Wrapper>, body: ExprId) -> Result<TermId> {
        self.lower(body).map(|body| self.wrap_term(wrappers, body))
    }

    fn wrap_term(&mut self, wrappers: Vec<Wrapper>, body: TermId) -> TermId {
        let ty = self.type_of(body);
        wrappers.into_iter().rfold(body, |body, wrapper| {
            let term = match wrapper {
                Wrapper::Let(variable, bound) => Term::Let { variable, bound, body },
                Wrapper::Weigh(weight) => Term::TopElim(weight, body),
                Wrapper::Scale(scalar) => Term::Scale(scalar, body),
                Wrapper::Multiply(factor) => Term::Operation(
                    Operation::Primitive(Primitive::Multiply),
                    [factor, body].into(),
                ),
                Wrapper::Open(sum, scrutinee, payload) => Term::Case(Box::new(Case {
                    sum,
                    scrutinee,
                    arms: vec![Arm { side: 0, payload, body }],
                    otherwise: None,
                })),
                Wrapper::Draw(outcome, source, site) => {
                    let operands = [source, self.abstraction(outcome, body)].into();
                    return self.program.add(Term::Operation(Operation::Draw, operands), ty, site);
                }
                Wrapper::Share => Term::Operation(Operation::Share, [body].into()),
            };
            self.add(term, ty)
        })
    }

    fn application(&mut self, head: ExprId, arguments: &[ExprId]) -> Result<TermId> {
        if let Meaning::Primitive(primitive) = self.term.meanings[head] {
            let operands = arguments
                .iter()
                .map(|&argument| self.lower(argument))
                .collect::<Result<Vec<_>>>()?;
            return self.primitive(primitive, &operands).map(|term| self.add_current(term));
        }
        self.warn_of_tight_fraction(head, arguments[0]);
        let first = self.lower(arguments[0])?;
        let applied = match operation(&self.term.meanings[head], first) {
            Some(operation) => operation,
            None => Term::Apply(self.lower(head)?, first),
        };
        let (_, result) = self.function_type(self.typing.exprs[head]);
        let applied = self.add(applied, result);
        arguments[1..].iter().try_fold(applied, |function, &argument| {
            self.lower(argument).map(|argument| self.apply(function, argument))
        })
    }

    fn apply(&mut self, function: TermId, argument: TermId) -> TermId {
        let (_, result) = self.function_type(self.type_of(function));
        self.add(Term::Apply(function, argument), result)
    }

    fn abstraction(&mut self, parameter: VarId, body: TermId) -> TermId {
        let ty = self
            .program
            .types
            .intern(Type::Function(self.program.variables[parameter].ty, self.type_of(body)));
        self.add(Term::Lambda(parameter, body), ty)
    }

    fn function_type(&self, ty: TypeId) -> (TypeId, TypeId) {
        let Type::Function(from, to) = self.program.types[ty] else {
            unreachable!("inference gives a function type to what is applied");
        };
        (from, to)
    }

    fn type_of(&self, term: TermId) -> TypeId {
        self.program.terms[term].ty
    }

    fn add(&mut self, term: Term, ty: TypeId) -> TermId {
        self.program.add(term, ty, self.site())
    }

    fn site(&self) -> Option<Site> {
        self.term.scope.source.map(|source| Text::site(self.term.tree.span(self.current), source))
    }

    /// Adds a term that has the type of the source term that is being lowered.
    fn add_current(&mut self, term: Term) -> TermId {
        self.add(term, self.typing.exprs[self.current])
    }

    fn variable(&mut self, name: &str, ty: TypeId) -> VarId {
        self.program.variables.push(Variable { name: name.to_owned(), ty })
    }
}

/// A constructor, `inl`, `inr`, `fst`, `snd` or `error`, on its operand.
fn operation(meaning: &Meaning, operand: TermId) -> Option<Term> {
    match *meaning {
        Meaning::Injection(sum, side) => Some(Term::Inject(sum, side, operand)),
        Meaning::Projection(0) => Some(Term::First(operand)),
        Meaning::Projection(_) => Some(Term::Second(operand)),
        Meaning::Absurdity => Some(Term::BotElim(operand)),
        _ => None,
    }
}
