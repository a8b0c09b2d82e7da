//! Counts how each variable is used, which tells what may be dropped, moved or taken apart.

use cranelift_entity::SecondaryMap;
use lp_base::diagnostic::Result;

use super::code::{Code, Expr, ExprId, Variable};

#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    pub(super) count: u32,
    /// How many of the uses apply the variable, project it or branch on it.
    eliminations: u32,
    /// Whether some use may run many times for one run of the binder.
    pub(super) is_repeated: bool,
    binder_depth: u32,
}

impl Uses {
    pub(super) fn are_all_eliminations(self) -> bool {
        self.eliminations == self.count
    }
}

/// Counts the uses of the variables that the expression binds. Unused `let`s count for nothing.
pub(super) fn count(
    code: &mut Code,
    id: ExprId,
    uses: &mut SecondaryMap<Variable, Uses>,
) -> Result<()> {
    Counter { code, uses }.visit(id, 0, false)
}

struct Counter<'a> {
    code: &'a mut Code,
    uses: &'a mut SecondaryMap<Variable, Uses>,
}

impl Counter<'_> {
    /// `depth` counts the enclosing parts that may run many times.
    fn visit(&mut self, id: ExprId, depth: u32, is_eliminated: bool) -> Result<()> {
        let expr = &mut self.code[id];
        let repeated_part = expr.repeated_part();
        let binds_repeatedly = repeated_part.is_some();
        let eliminates =
            matches!(expr, Expr::Apply(..) | Expr::First(_) | Expr::Second(_) | Expr::Case(_));
        for &mut binder in expr.binders_mut() {
            let binder_depth = depth + u32::from(binds_repeatedly);
            self.uses[binder] = Uses { binder_depth, ..Uses::default() };
        }
        self.code.account.deeper()?.run(|| match self.code[id] {
            Expr::Variable(variable) => {
                let uses = &mut self.uses[variable];
                uses.count += 1;
                uses.eliminations += u32::from(is_eliminated);
                uses.is_repeated |= depth > uses.binder_depth;
                Ok(())
            }
            Expr::Let { variable, bound, body } => {
                self.visit(body, depth, false)?;
                if self.uses[variable].count > 0 { self.visit(bound, depth, false) } else { Ok(()) }
            }
            _ => self.code.parts(id).into_iter().enumerate().try_for_each(|(index, part)| {
                let depth = depth + u32::from(Some(part) == repeated_part);
                self.visit(part, depth, eliminates && index == 0)
            }),
        })
    }
}
