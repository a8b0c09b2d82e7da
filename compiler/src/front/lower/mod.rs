//! From a typed syntax tree to core terms.

mod patterns;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{DiagnosticKind, Result};
use lp_runtime::scalar::Scalar;
use lp_runtime::types::{Type, TypeId};

use super::infer::Typing;
use super::resolve::{Meaning, Resolved};
use super::syntax::tree::{self, Expr, ExprId, Operator, PatternId, weights_and_body};
use crate::core::{Arm, Case, Program, Term, TermId, Typed, VarId, Variable};

/// Adds a term to the program. If it is recursive, it must become the next definition.
pub(super) fn lower(
    term: &Resolved,
    typing: &Typing,
    is_recursive: bool,
    program: &mut Program,
    budget: &Budget,
) -> Result<TermId> {
    let mut lowering = Lowering { term, typing, program, budget, variables: SecondaryMap::new() };
    if !is_recursive {
        return lowering.lower(term.root);
    }
    // The parameter that shrinks must be bound by a leading λ, with no pattern in between.
    let (parameters, body) = term.tree.leading_lambdas(term.root);
    lowering.lambda(&parameters, body)
}

struct Lowering<'a> {
    term: &'a Resolved<'a>,
    typing: &'a Typing,
    program: &'a mut Program,
    budget: &'a Budget,
    variables: SecondaryMap<PatternId, PackedOption<VarId>>,
}

/// A term that still lacks its body.
enum Wrapper {
    Let(VarId, TermId),
    Weigh(TermId),
    Scale(Scalar),
}

impl Lowering<'_> {
    fn lower(&mut self, id: ExprId) -> Result<TermId> {
        self.budget.tick()?;
        self.budget.deeper()?.run(|| self.lower_form(id))
    }

    fn lower_form(&mut self, id: ExprId) -> Result<TermId> {
        let ty = self.typing.exprs[id];
        let term = match *self.term.tree.expr(id) {
            Expr::Name | Expr::Primitive(_) | Expr::Unit | Expr::Scalar => self.leaf(id)?,
            Expr::Chain(Operator::Par, ref operands) => {
                let first = self.lower(operands[0])?;
                return operands[1..].iter().try_fold(first, |left, &right| {
                    let right = self.lower(right)?;
                    Ok(self.add(Term::Par(left, right), ty))
                });
            }
            Expr::Chain(operator, ref operands) => return self.weighted(operator, operands),
            Expr::Lambda(ref patterns, body) => return self.lambda(patterns, body),
            Expr::Apply { head, ref arguments, .. } => return self.application(head, arguments),
            Expr::Pair(first, second) => Term::Pair(self.lower(first)?, self.lower(second)?),
            Expr::Case(scrutinee, ref arms) => self.case(scrutinee, arms)?,
            Expr::Let(ref bindings, body) => return self.lets(bindings, body),
            Expr::Iterate { count, function, start } => {
                Term::Iterate { count, function: self.lower(function)?, start: self.lower(start)? }
            }
            Expr::Annotated(inner, _) => return self.lower(inner),
        };
        Ok(self.add(term, ty))
    }

    fn leaf(&mut self, id: ExprId) -> Result<Term> {
        let meaning = &self.term.meanings[id];
        Ok(match *meaning {
            Meaning::Local(binder) => Term::Var(self.variables[binder].unwrap()),
            Meaning::Definition(definition, _) => Term::Definition(definition),
            Meaning::Itself => Term::Definition(self.program.definitions.next_key()),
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
            match (operator, self.term.tree.expr(weight), &self.term.meanings[weight]) {
                (Operator::Times, Expr::Scalar, _) if self.program.domain.is_unit() => {}
                (Operator::Times, Expr::Scalar, Meaning::Scalar(scalar)) => {
                    wrappers.push(Wrapper::Scale(scalar.clone()));
                }
                _ => wrappers.push(Wrapper::Weigh(self.lower(weight)?)),
            }
        }
        self.wrap(wrappers, body)
    }

    fn wrap(&mut self, wrappers: Vec<Wrapper>, body: ExprId) -> Result<TermId> {
        let body = self.lower(body)?;
        let ty = self.type_of(body);
        Ok(wrappers.into_iter().rfold(body, |body, wrapper| {
            let term = match wrapper {
                Wrapper::Let(variable, bound) => Term::Let { variable, bound, body },
                Wrapper::Weigh(weight) => Term::TopElim(weight, body),
                Wrapper::Scale(scalar) => Term::Scale(scalar, body),
            };
            self.add(term, ty)
        }))
    }

    fn application(&mut self, head: ExprId, arguments: &[ExprId]) -> Result<TermId> {
        let first = self.lower(arguments[0])?;
        let applied = match operation(&self.term.meanings[head], first) {
            Some(operation) => operation,
            None => Term::Apply(self.lower(head)?, first),
        };
        let (_, result) = self.function_type(self.typing.exprs[head]);
        let applied = self.add(applied, result);
        arguments[1..].iter().try_fold(applied, |function, &argument| {
            let (_, result) = self.function_type(self.type_of(function));
            let argument = self.lower(argument)?;
            Ok(self.add(Term::Apply(function, argument), result))
        })
    }

    fn case(&mut self, scrutinee: ExprId, written: &[tree::Arm]) -> Result<Term> {
        let Some(sum) = self.program.types.sum(self.typing.exprs[scrutinee]) else {
            let message = "nothing says which constructors the arm `_` stands for";
            let error = self.term.text.error(DiagnosticKind::Pattern, written[0].span, message);
            return Err(error.with_hint("name a constructor, or annotate the term after `case`"));
        };
        let scrutinee = self.lower(scrutinee)?;
        let mut case = Case { sum, scrutinee, arms: Vec::new(), otherwise: None };
        for arm in written {
            let Some((_, side)) = self.term.side(arm) else {
                case.otherwise = Some(self.lower(arm.body)?);
                continue;
            };
            let (payload, body) = match arm.pattern {
                Some(pattern) => self.under(pattern, arm.body)?,
                None => self.under_weight(arm.body)?,
            };
            case.arms.push(Arm { side, payload, body });
        }
        case.arms.sort_unstable_by_key(|arm| arm.side);
        Ok(Term::Case(Box::new(case)))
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
        self.program.terms.push(Typed { term, ty })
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
