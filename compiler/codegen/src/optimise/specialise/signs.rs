//! In `prob` and `viterbi`, a negative number may weigh no outcome and no constructor. Each place where a number becomes
//! such a weight gets a check, which the optimiser drops where the number is known.

use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Type, TypeId};

use super::Specialiser;
use crate::optimise::code::{Expr, ExprId};

impl Specialiser<'_> {
    pub(super) fn with_signs_checked(&mut self, mut expr: Expr, ty: TypeId) -> Expr {
        // Without `std`, nothing makes a negative number.
        if !self.code.domain.facts().refuses_negative_weights || !self.code.types.is_std_loaded() {
            return expr;
        }
        let types = &self.code.types;
        match &mut expr {
            Expr::Scale(weight, _) if !self.holds_only_numbers(ty) => self.check(weight),
            Expr::Inject(side, weight)
                if types.sum(ty).is_some_and(|sum| types.is_bare(sum, *side)) =>
            {
                self.check(weight)
            }
            Expr::Gather(entries) => {
                entries.iter_mut().skip(1).step_by(2).for_each(|weight| self.check(weight))
            }
            _ => {}
        }
        expr
    }

    fn check(&mut self, weight: &mut ExprId) {
        let is_known = match self.code[*weight] {
            Expr::Star(constant) => self.code.domain.can_weigh(&self.code.constants[constant]),
            Expr::Variable(variable) => self.code.origins[variable]
                .expand()
                .is_some_and(|origin| self.bare_payloads.contains(origin)),
            _ => false,
        };
        if !is_known {
            *weight =
                self.code.add(Expr::Primitive(Primitive::Weight, [*weight].into()), TypeId::TOP);
        }
    }

    /// Whether the type is `Top`, or tuples of it.
    fn holds_only_numbers(&self, ty: TypeId) -> bool {
        let mut pending = vec![ty];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match self.code.types[ty] {
                Type::Top => {}
                Type::Pair(a, b) => {
                    pending.extend([a, b].into_iter().filter(|&part| seen.insert(part)))
                }
                _ => return false,
            }
        }
        true
    }
}
