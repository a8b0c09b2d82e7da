//! Rewrites that make `return`, `observe` and `weigh` cost nothing once they are inlined.

use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Type, TypeId};

use super::code::{Expr, ExprId};
use super::simplify::Round;

/// Straight code of up to this size is quicker to run again than to look up.
const MAX_CHEAP_SIZE: usize = 64;
/// How far into pairs a type is searched for what could be weighted.
const MAX_PLAIN_DEPTH: u32 = 4;

impl Round<'_> {
    /// A draw from no outcome is `{}`, and a draw from `{a: w}` is `w • rest[a]`.
    pub(super) fn draw(&mut self, id: ExprId) -> Option<ExprId> {
        let Expr::Draw { source, outcome, body } = self.code[id] else { return None };
        let (lets, source) = self.peel(source);
        let reduced = match self.code[source] {
            Expr::Gather(ref entries) => match **entries {
                [] => self.nothing(id),
                // Any other outcome must still be checked to be plain.
                [value, weight]
                    if self.is_always_plain(self.code.type_of(value), MAX_PLAIN_DEPTH) =>
                {
                    let scaled = self.scaled(weight, body, 0);
                    self.code.bind(outcome, value, scaled)
                }
                _ => return None,
            },
            // Only one arm of a test of a `Bool` runs, so the draw may move inside. If one arm is `{}`, the rest need
            // not be copied.
            Expr::Case(ref case) if self.code.type_of(case.scrutinee) == TypeId::BOOL => {
                let mut case = case.clone();
                let mut bodies: Vec<_> = case
                    .arms
                    .iter_mut()
                    .map(|arm| &mut arm.body)
                    .chain(&mut case.otherwise)
                    .collect();
                let empty = bodies.iter().position(
                    |arm| matches!(&self.code[**arm], Expr::Gather(entries) if entries.is_empty()),
                )?;
                *bodies.swap_remove(empty) = self.nothing(id);
                for source in bodies {
                    *source = self
                        .code
                        .add(Expr::Draw { source: *source, outcome, body }, self.code.type_of(id));
                }
                self.code.add(Expr::Case(case), self.code.type_of(id))
            }
            _ => return None,
        };
        Some(self.wrap(lets, reduced))
    }

    fn nothing(&mut self, like: ExprId) -> ExprId {
        self.code.add(Expr::Gather([].into()), self.code.type_of(like))
    }

    fn is_always_plain(&self, ty: TypeId, depth: u32) -> bool {
        match self.code.types[ty] {
            Type::Pair(a, b) if depth > 0 => {
                [a, b].into_iter().all(|part| self.is_always_plain(part, depth - 1))
            }
            _ => ty == TypeId::TOP || ty.is_atom(),
        }
    }

    /// Drops the run-time check that a statement's only outcome is `()`, where the code shows that it is.
    pub(super) fn statement(&mut self, dist: ExprId) -> Option<ExprId> {
        let mut pending = vec![dist];
        for _ in 0..MAX_CHEAP_SIZE {
            let Some(id) = pending.pop() else { return Some(dist) };
            match self.code[id] {
                Expr::Gather(ref entries)
                    if entries.iter().step_by(2).all(|&outcome| self.is_one(outcome)) => {}
                Expr::Let { body, .. } | Expr::Draw { body, .. } | Expr::Scale(_, body) => {
                    pending.push(body)
                }
                Expr::Primitive(Primitive::Statement | Primitive::Yields, _) => {}
                Expr::Case(ref case) => {
                    pending.extend(case.arms.iter().map(|arm| arm.body).chain(case.otherwise))
                }
                _ => return None,
            }
        }
        None
    }

    /// Drops the run-time check that a weight is not negative, where the code shows that it is not.
    pub(super) fn checked_weight(&self, weight: ExprId) -> Option<ExprId> {
        let is_checked = match self.code[weight] {
            Expr::Star(constant) => self.code.domain.can_weigh(&self.code.constants[constant]),
            Expr::Primitive(primitive, _) => {
                matches!(
                    primitive,
                    Primitive::Weight | Primitive::Exp | Primitive::Poisson | Primitive::WeightOf
                )
            }
            _ => false,
        };
        is_checked.then_some(weight)
    }

    fn is_one(&self, weight: ExprId) -> bool {
        matches!(self.code[weight], Expr::Star(constant) if self.code.domain.is_one(&self.code.constants[constant]))
    }

    pub(super) fn is_cheap(&mut self, id: ExprId) -> bool {
        let is_straight = |expr: &Expr| match *expr {
            Expr::Primitive(primitive, _) => !primitive.is_costly(),
            Expr::Apply(..)
            | Expr::Draw { .. }
            | Expr::Iterate { .. }
            | Expr::Repeat { .. }
            | Expr::Share { .. } => false,
            _ => true,
        };
        self.code.size(id, MAX_CHEAP_SIZE, is_straight).is_some()
    }

    /// Whether the body has a `Share` that would belong to a scope around it.
    pub(super) fn has_share(&mut self, body: ExprId) -> bool {
        let mut pending = vec![body];
        while let Some(id) = pending.pop() {
            match self.code[id] {
                Expr::Share { .. } => return true,
                Expr::Scope(_) | Expr::Lambda(..) => {}
                _ => pending.extend(self.code.parts(id)),
            }
        }
        false
    }
}
