//! Makes globals of closed expressions, so that a λ is called directly and a constant is computed
//! once. A global is computed when first needed, so this adds no work.

use cranelift_entity::{EntitySet, SecondaryMap};
use lp_base::diagnostic::Result;

use super::code::{Code, Expr, ExprId, Global, GlobalId, Variable};
use lp_front::core::DefinitionId;

/// The machine builds data this small when it loads, which is cheaper still than a global.
const MAX_LITERAL_SIZE: usize = 200;

/// The depth of a variable that is about to become a global.
const OUTSIDE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Hoister {
    binder_depths: SecondaryMap<Variable, u32>,
    closed: EntitySet<ExprId>,
    globals: SecondaryMap<Variable, Option<GlobalId>>,
    owner: String,
    hoisted: usize,
    /// The group of the global being visited, if that is tabled.
    group: Option<DefinitionId>,
    /// The depth of the innermost scope.
    scope_depth: u32,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Once,
    Repeated,
}

impl Hoister {
    pub(super) fn global(&mut self, code: &mut Code, global: GlobalId) -> Result<()> {
        let body = code.globals[global].body;
        (self.owner, self.hoisted) = (code.globals[global].name.clone(), 0);
        self.group = code.globals[global].group;
        self.find_closed(code, body, 1)?;
        code.globals[global].body = self.root(code, body)?;
        Ok(())
    }

    /// Gives the depth of the outermost binder that the expression needs.
    fn find_closed(&mut self, code: &mut Code, id: ExprId, depth: u32) -> Result<u32> {
        code[id]
            .binders_mut()
            .into_iter()
            .for_each(|&mut binder| self.binder_depths[binder] = depth);
        let mut outermost = match code[id] {
            Expr::Variable(variable) => self.binder_depths[variable],
            // A call within the same tabled group changes as the fixed point is solved, so it is never closed.
            Expr::Global(global)
                if self.group.is_some() && code.globals[global].group == self.group =>
            {
                0
            }
            Expr::Share { .. } => self.scope_depth,
            _ => OUTSIDE,
        };
        let outer_scope = self.scope_depth;
        if let Expr::Scope(_) = code[id] {
            self.scope_depth = depth;
        }
        for part in code.parts(id) {
            outermost = outermost
                .min(code.account.deeper()?.run(|| self.find_closed(code, part, depth + 1))?);
            if let Expr::Let { variable, bound, .. } = code[id]
                && part == bound
                && self.is_worth_a_global(code, bound)
            {
                self.binder_depths[variable] = OUTSIDE;
            }
        }
        self.scope_depth = outer_scope;
        if outermost >= depth {
            self.closed.insert(id);
        }
        Ok(outermost)
    }

    fn is_worth_a_global(&self, code: &mut Code, id: ExprId) -> bool {
        let is_data = |expr: &Expr| {
            use Expr::{Inject, Pair, Par, Scale, Star};
            matches!(expr, Star(_) | Pair(..) | Inject(..) | Par(..) | Scale(..))
        };
        self.closed.contains(id) && code.size(id, MAX_LITERAL_SIZE, is_data).is_none()
    }

    /// Hoists from the body of a global. The body itself is closed, but gains nothing by moving.
    fn root(&mut self, code: &mut Code, mut id: ExprId) -> Result<ExprId> {
        while let Some(body) = self.hoist_let(code, id)? {
            id = body;
        }
        self.parts(code, id, Position::Once)
    }

    fn expression(&mut self, code: &mut Code, id: ExprId, position: Position) -> Result<ExprId> {
        let pays = position == Position::Repeated || matches!(code[id], Expr::Lambda(..));
        if pays && !code[id].is_atom() && self.is_worth_a_global(code, id) {
            let global = self.new_global(code, id)?;
            code.site = code.sites[id];
            return Ok(code.add(Expr::Global(global), code.type_of(id)));
        }
        match self.hoist_let(code, id)? {
            Some(body) => code.account.deeper()?.run(|| self.expression(code, body, position)),
            None => self.parts(code, id, position),
        }
    }

    /// If this is a `let` of a closed expression, makes the expression a global and gives the `let`'s body.
    fn hoist_let(&mut self, code: &mut Code, id: ExprId) -> Result<Option<ExprId>> {
        match code[id] {
            Expr::Let { variable, bound, body } if self.binder_depths[variable] == OUTSIDE => {
                self.globals[variable] = Some(self.new_global(code, bound)?);
                Ok(Some(body))
            }
            _ => Ok(None),
        }
    }

    fn parts(&mut self, code: &mut Code, id: ExprId, position: Position) -> Result<ExprId> {
        if let Expr::Variable(variable) = code[id]
            && let Some(global) = self.globals[variable]
        {
            code[id] = Expr::Global(global);
        }
        let mut parts = code.parts(id);
        for part in &mut parts {
            let is_repeated = code[id].repeated_part() == Some(*part);
            let position = if is_repeated { Position::Repeated } else { position };
            // Cutting a chain of λs or of applications would turn one call into two.
            let continues_chain = match (&code[id], &code[*part]) {
                (Expr::Lambda(..), Expr::Lambda(..)) => true,
                (&Expr::Apply(function, _), Expr::Apply(..)) => {
                    function == *part
                        && (!self.closed.contains(function) || code.is_partial_call(function))
                }
                _ => false,
            };
            *part = code.account.deeper()?.run(|| match continues_chain {
                true => self.parts(code, *part, position),
                false => self.expression(code, *part, position),
            })?;
        }
        code.set_parts(id, &parts);
        Ok(id)
    }

    fn new_global(&mut self, code: &mut Code, body: ExprId) -> Result<GlobalId> {
        self.hoisted += 1;
        let name = format!("{}.{}", self.owner, self.hoisted);
        let body = code.account.deeper()?.run(|| self.root(code, body))?;
        Ok(code.globals.push(Global { name, body, is_recursive: false, group: None }))
    }
}
