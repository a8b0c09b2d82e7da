//! Lints, for programs that are well typed but would print a number that was not meant: weights on plain values, and
//! comparisons or outcomes of what is not plain.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Notation, Substitution, Type, TypeId, TypeNamer};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Lowering;
use crate::syntax::tree::{Expr, ExprId, Operator};

/// What a use asks of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// The type holds no function.
    Plain,
    /// The type is plain, and is no `Dist`.
    Compared,
    /// The type holds no function and no pair.
    Spread,
}

/// What polymorphic code asks of each of its type variables. Each use checks these against its instance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs(FxHashMap<u32, SmallVec<[Need; 3]>>);

impl Lowering<'_> {
    pub(super) fn check_par(&mut self, id: ExprId, operands: &[ExprId]) -> Result<()> {
        let own = self.typing.exprs[id];
        let ty = if own == TypeId::TOP && self.int_on_the_way(operands).is_some() {
            TypeId::INT
        } else {
            own
        };
        let types = &self.program.types;
        let is_scaled = |operand: &ExprId| {
            matches!(
                self.term.tree.expr(*operand),
                Expr::Chain(Operator::Times | Operator::Then, _)
            )
        };
        let hint = match ty {
            _ if !self.term.has_std() && !ty.is_atom() => return Ok(()),
            TypeId::BOOL => {
                "for either of two conditions, write `or`; for chances, `{True: p, False: 1 - p}`"
            }
            TypeId::INT if own == TypeId::TOP => {
                "to have both as outcomes, write `{j: 0.3, k: 0.7}`; to add them as numbers, write `+`"
            }
            TypeId::INT | TypeId::CHAR => {
                "to have both as outcomes, write `choose [a, b]` or `{a: v, b: w}`"
            }
            _ if types.list_element(ty).is_some() => "to join lists, write `append xs ys`",
            _ if matches!(types[ty], Type::Map(..)) => {
                "to join maps, write `fromPairs (append (pairs m) (pairs n))`"
            }
            _ if types.outcome(ty) == Some(TypeId::BOOL) && !operands.iter().all(is_scaled) => {
                let message =
                    "`||` at `Dist Bool` adds the weights of its sides, and is not \"or\"";
                let hint = "draw both, and then use `or`; to mix them, scale each side, or draw from `choose [d, e]`";
                return Err(self.lint(id, ty, message.into()).with_hint(hint));
            }
            _ => return Ok(()),
        };
        Err(self
            .lint(
                id,
                ty,
                format!("`||` cannot combine values of `{}`, which hold no weight", self.brief(ty)),
            )
            .with_hint(hint))
    }

    /// `scaled` stands to the right of a weight.
    pub(super) fn check_scaling(&self, scaled: ExprId) -> Result<()> {
        let ty = self.typing.converted(scaled);
        let hint = match ty {
            TypeId::BOOL => "weights belong in a `Dist`: write `{True: p, False: 1 - p}`",
            TypeId::INT => {
                "to multiply it as a weight, write `k / 1`; to weigh it as an outcome, `{k: w}`"
            }
            _ if matches!(self.program.types[ty], Type::Map(..)) => {
                "to scale each value, use `mapValues`"
            }
            TypeId::CHAR => "weights belong in a `Dist`: write `{c: w}`",
            _ if self.term.has_std() && self.program.types.list_element(ty).is_some() => {
                "to scale each element, use `map`; to weigh the list as an outcome, write `{xs: w}`"
            }
            _ => return Ok(()),
        };
        Err(self
            .lint(
                self.current,
                ty,
                format!("a weight cannot scale a value of `{}`, which holds none", self.brief(ty)),
            )
            .with_hint(hint))
    }

    /// Checks that a use of a polymorphic name meets what its definition asks.
    pub(super) fn check_instance(&mut self, id: ExprId, general: TypeId) -> Result<()> {
        let instance = self.typing.exprs[id];
        if self.needs.0.is_empty() || general == instance {
            return Ok(());
        }
        let mut matched = Substitution::default();
        self.program.types.match_instance(general, instance, &mut matched);
        let mut variables: Vec<_> = matched.variables(&self.program.types).collect();
        variables.sort_unstable();
        for (variable, ty) in variables {
            for need in self.needs.0.get(&variable).cloned().unwrap_or_default() {
                self.require(id, ty, need)?;
            }
        }
        Ok(())
    }

    pub(super) fn require(&mut self, id: ExprId, ty: TypeId, need: Need) -> Result<()> {
        if !self.met.insert((ty, need)) {
            return Ok(());
        }
        for part in self.program.types.contents(ty) {
            let need = if need == Need::Compared && part != ty { Need::Plain } else { need };
            let (what, hint) = match (&self.program.types[part], need) {
                (&Type::Var(variable), _) => {
                    let needs = self.needs.0.entry(variable).or_default();
                    needs.extend((!needs.contains(&need)).then_some(need));
                    continue;
                }
                (Type::Function(..), _) => (
                    "a function",
                    "a function can be neither compared nor an outcome; is an argument missing?",
                ),
                (Type::Dist(_), Need::Compared) => {
                    ("a `Dist`", "draw it with `<-`, and compare the outcome")
                }
                (Type::Pair(..), Need::Spread) => (
                    "a pair",
                    "the sides of a pair have separate weights: `spread` each, and draw from both",
                ),
                _ => continue,
            };
            let verb = if part == ty { "is" } else { "holds" };
            let message = format!(
                "{} needs plain values, but `{}` {verb} {what}",
                self.term.quote(id),
                self.brief(ty)
            );
            return Err(self.lint(id, ty, message).with_hint(hint));
        }
        self.program.types.check_limit()
    }

    fn lint(&self, id: ExprId, ty: TypeId, message: String) -> Diagnostic {
        self.term.error(DiagnosticKind::Plainness { found: self.brief(ty) }, id, message)
    }

    fn brief(&self, ty: TypeId) -> String {
        TypeNamer::new(&self.program.types, Notation::Ascii).brief(ty)
    }
}
