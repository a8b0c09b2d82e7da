//! Decides which parts of a `do` keep their results, and under what keys.
//!
//! This is context caching, as in recursive conditioning (Darwiche, 2001). In
//! `a <- d; b <- f a; rest`, where `rest` uses only `b`, two values of `a` can lead to one `b`, so
//! `rest` gets a table with the key `b`. Where every earlier draw is still in use, no key can come
//! twice, and there is no table. The outermost `do` of a function is the scope of its tables.

use cranelift_entity::EntitySet;
use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use rustc_hash::FxHashMap;

use super::code::{Code, Expr, ExprId, GlobalId, Variable};

/// How far into a constructed value, or a pattern, a variable is followed.
const MAX_PART_DEPTH: usize = 16;

pub(super) fn global(code: &mut Code, global: GlobalId) -> Result<()> {
    let body = code.globals[global].body;
    let mut sharing = Sharing {
        code,
        uses: FxHashMap::default(),
        extents: FxHashMap::default(),
        count: 0,
        varying: EntitySet::new(),
    };
    sharing.number(body)?;
    if !sharing.extents.is_empty() {
        sharing.visit(body, &mut None)?;
    }
    Ok(())
}

struct Sharing<'a> {
    code: &'a mut Code,
    /// The positions at which each variable is mentioned, counting all mentions from left to right.
    uses: FxHashMap<Variable, Vec<u32>>,
    /// The positions of the mentions inside each `Share`.
    extents: FxHashMap<ExprId, std::ops::Range<u32>>,
    count: u32,
    /// The variables that are drawn, or depend on a drawn variable.
    varying: EntitySet<Variable>,
}

/// What is known at a place in a `do`.
#[derive(Default)]
struct Context {
    /// The varying variables that may still be used.
    live: Vec<Variable>,
    /// Live variables that together never have the same values twice here, in one run of the scope. If the rest of the
    /// `do` uses them all, a table would never be hit.
    distinguishing: Vec<Variable>,
    /// The definitions of the varying variables that a `let` or a `case` has bound since this context began.
    lets: Vec<(Variable, ExprId)>,
}

impl Sharing<'_> {
    fn number(&mut self, id: ExprId) -> Result<()> {
        let start = self.count;
        if let Expr::Variable(variable) = self.code[id] {
            self.uses.entry(variable).or_default().push(start);
            self.count += 1;
        }
        for part in self.code.parts(id) {
            self.code.account.deeper()?.run(|| self.number(part))?;
        }
        if let Expr::Share { .. } = self.code[id] {
            self.extents.insert(id, start..self.count);
        }
        Ok(())
    }

    /// Tells whether the expression mentions a varying variable.
    fn visit(&mut self, id: ExprId, context: &mut Option<Context>) -> Result<bool> {
        self.code.account.tick()?;
        self.code.account.deeper()?.run(|| match self.code[id] {
            Expr::Variable(variable) => Ok(self.varying.contains(variable)),
            Expr::Lambda(_, body) => self.visit(body, &mut None),
            Expr::Share { body, .. } => self.share(id, body, context),
            Expr::Let { variable, bound, body } => {
                let varies = self.visit(bound, context)?;
                Ok(varies | self.under(varies.then_some(variable), Some(bound), body, context)?)
            }
            Expr::Draw { source, outcome, body } => {
                let is_statement =
                    matches!(self.code[source], Expr::Primitive(Primitive::Statement, _));
                Ok(self.visit(source, context)?
                    | self.under((!is_statement).then_some(outcome), None, body, context)?)
            }
            Expr::Case(ref case) => {
                let case = case.clone();
                let varies = self.visit(case.scrutinee, context)?;
                let arms = case.arms.iter().map(|arm| (varies.then_some(arm.payload), arm.body));
                arms.chain(case.otherwise.map(|body| (None, body))).try_fold(
                    varies,
                    |earlier, (payload, body)| {
                        Ok(earlier | self.under(payload, Some(id), body, context)?)
                    },
                )
            }
            _ => self
                .code
                .parts(id)
                .into_iter()
                .try_fold(false, |earlier, part| Ok(earlier | self.visit(part, context)?)),
        })
    }

    /// Visits a body where one more variable varies. The variable is drawn, unless it has a definition.
    fn under(
        &mut self,
        variable: Option<Variable>,
        definition: Option<ExprId>,
        body: ExprId,
        context: &mut Option<Context>,
    ) -> Result<bool> {
        let Some((variable, inner)) = variable.zip(context.as_mut()) else {
            self.varying.extend(variable);
            return self.visit(body, context);
        };
        self.varying.insert(variable);
        inner.live.push(variable);
        match definition {
            Some(definition) => inner.lets.push((variable, definition)),
            None => inner.distinguishing.push(variable),
        }
        let varies = self.visit(body, context)?;
        if let Some(inner) = context {
            inner.live.pop();
            if definition.is_some() { _ = inner.lets.pop() } else { _ = inner.distinguishing.pop() }
        }
        Ok(varies)
    }

    fn share(&mut self, id: ExprId, body: ExprId, context: &mut Option<Context>) -> Result<bool> {
        let Some(outer) = context else {
            self.code[id] = Expr::Scope(body);
            return self.visit(body, &mut Some(Context::default()));
        };
        self.code.account.reserve(outer.live.len())?;
        let live: Vec<_> =
            outer.live.iter().copied().filter(|&variable| self.is_used(variable, id)).collect();
        let stand_ins = outer
            .distinguishing
            .iter()
            .map(|&variable| self.stand_ins(variable, id, &outer.lets, MAX_PART_DEPTH));
        let distinguishing = stand_ins.collect::<Option<Vec<_>>>().map(|lists| lists.concat());
        let needs_table = distinguishing.is_none();
        let varies = if live.len() == outer.live.len() {
            drop(live);
            self.visit(body, context)?
        } else {
            let mut distinguishing = distinguishing.unwrap_or_else(|| live.clone());
            distinguishing.sort_unstable_by_key(|variable| variable.as_u32());
            distinguishing.dedup();
            if needs_table {
                let keys = live.iter().map(|&variable| self.code.mention(variable)).collect();
                self.code[id] = Expr::Share { keys, body };
            }
            self.visit(body, &mut Some(Context { live, distinguishing, lets: Vec::new() }))?
        };
        if !needs_table {
            (self.code[id], self.code.sites[id]) = (self.code[body].clone(), self.code.sites[body]);
        }
        Ok(varies)
    }

    fn is_used(&self, variable: Variable, share: ExprId) -> bool {
        let extent = &self.extents[&share];
        let uses = self.uses.get(&variable).map_or(&[][..], Vec::as_slice);
        uses.get(uses.partition_point(|&mention| mention < extent.start))
            .is_some_and(|mention| extent.contains(mention))
    }

    /// Variables that the `Share` uses and that determine `variable`: the variable itself, a value that was built from
    /// it, or both its components.
    fn stand_ins(
        &self,
        variable: Variable,
        share: ExprId,
        lets: &[(Variable, ExprId)],
        depth: usize,
    ) -> Option<Vec<Variable>> {
        if self.is_used(variable, share) {
            return Some(vec![variable]);
        }
        let depth = depth.checked_sub(1)?;
        let whole = lets.iter().find(|&&(whole, value)| {
            self.is_used(whole, share) && self.holds(value, variable, depth)
        });
        let is_this = |id: ExprId| matches!(self.code[id], Expr::Variable(mentioned) if mentioned == variable);
        let first = lets
            .iter()
            .find(|(_, value)| matches!(self.code[*value], Expr::First(pair) if is_this(pair)));
        let second = lets
            .iter()
            .find(|(_, value)| matches!(self.code[*value], Expr::Second(pair) if is_this(pair)));
        whole.map(|&(whole, _)| vec![whole]).or_else(|| {
            let parts = [first?.0, second?.0].map(|part| self.stand_ins(part, share, lets, depth));
            parts.into_iter().collect::<Option<Vec<_>>>().map(|lists| lists.concat())
        })
    }

    /// Whether the expression only puts pairs and constructors around the variable.
    fn holds(&self, id: ExprId, variable: Variable, depth: usize) -> bool {
        match self.code[id] {
            Expr::Variable(mentioned) => mentioned == variable,
            Expr::Inject(_, part) if depth > 0 => self.holds(part, variable, depth - 1),
            Expr::Pair(a, b) if depth > 0 => {
                [a, b].into_iter().any(|part| self.holds(part, variable, depth - 1))
            }
            _ => false,
        }
    }
}
