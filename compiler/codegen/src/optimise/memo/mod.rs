//! Finds the costly parts of a model that would be computed again with the same inputs, and makes each a *memo*.
//!
//! This is loop-invariant code motion, where the loop may be a draw, an `iter`, or whoever calls a function. So nothing
//! moves: the part stays in place, and its result is kept under all that it reads. It is computed when a run first
//! reaches it, and never if none does.

mod summary;

use std::ops::Range;

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Type, TypeId};
use rustc_hash::FxHashMap;

use self::summary::{MAX_KEYS, Summaries, is_small};
use super::code::{Code, Expr, ExprId, GlobalId, Variable};

/// How many nodes of an expression are searched for its inputs.
const MAX_SEARCHED: usize = 64;
/// How many projections are followed to the variable that they take apart.
const MAX_PART_DEPTH: u32 = 32;

/// Where derivatives round, their bits depend on the order of the run's arithmetic, which must then stay as it is.
pub(super) fn insert(code: &mut Code, rounds_derivatives: bool) -> Result<()> {
    let mut summaries = Summaries::new(code)?;
    let globals = std::mem::take(&mut summaries.globals);
    let entry = match code[code.globals[GlobalId::MAIN].body] {
        Expr::Global(global) if !code.globals[global].is_recursive => global,
        _ => GlobalId::MAIN,
    };
    let mut pass = Pass { code, summaries, rounds_derivatives, parts: FxHashMap::default() };
    for id in globals {
        let global = &pass.code.globals[id];
        // `main` is called once, and `fold` and its like leave their invariants to the function that they are given.
        let is_skipped = id == entry || global.is_recursive && global.group.is_none();
        let start = if is_skipped { pass.code.parameters(global.body).1 } else { global.body };
        pass.visit(start, &Context { is_tail: true, ..Context::default() })?;
    }
    Ok(())
}

struct Pass<'a> {
    code: &'a mut Code,
    summaries: Summaries,
    rounds_derivatives: bool,
    /// The variables that name a component of another.
    parts: FxHashMap<Variable, Part>,
}

/// A component of a variable, as an interval that each projection halves.
#[derive(Clone)]
struct Part {
    whole: Variable,
    extent: Range<u64>,
}

#[derive(Clone, Default)]
struct Context {
    /// The variables that tell one visit here from another, latest last. What reads them all has no repeats to save.
    varying: Vec<Variable>,
    /// How many of those, from the end, were drawn in the innermost scope.
    drawn: usize,
    /// Whether this is part of computing a `Dist`. Other code is left as it is written.
    is_in_model: bool,
    is_tail: bool,
}

/// What an expression reads.
#[derive(Default)]
struct Inputs {
    variables: Vec<Variable>,
    /// Cheap operands that it starts by computing, in their order. Their values repeat more often than their variables do.
    operands: Vec<ExprId>,
    /// The variables that it binds itself.
    own: Vec<Variable>,
    /// The nodes that were searched for operands, each after its parts.
    ancestors: Vec<ExprId>,
    searched: usize,
    /// Whether costly work comes before, which no operand may overtake.
    has_worked: bool,
    /// Whether anything but an operand has been computed.
    has_computed: bool,
}

impl Context {
    /// Enters a memo, whose body runs once for each value of its keys.
    fn keep_only(&mut self, mut keys: Vec<Variable>) {
        let outside = &self.varying[..self.varying.len().saturating_sub(self.drawn)];
        keys.sort_by_key(|key| !outside.contains(key));
        let inside = keys.iter().filter(|key| !outside.contains(key)).count();
        (self.varying, self.drawn, self.is_tail) = (keys, inside, false);
    }

    fn fix(&mut self, variable: Variable) {
        if let Some(position) = self.varying.iter().position(|&other| other == variable) {
            self.drawn -= usize::from(self.varying.len() - position <= self.drawn);
            self.varying.remove(position);
        }
    }

    fn vary(&mut self, variable: Variable) {
        // No memo has keys enough to read more than these.
        if self.varying.len() > MAX_KEYS {
            self.varying.remove(0);
        }
        self.varying.push(variable);
    }
}

impl Pass<'_> {
    fn visit(&mut self, id: ExprId, outer: &Context) -> Result<()> {
        if self.code[id].is_atom() {
            return Ok(());
        }
        self.code.account.tick()?;
        let mut context = outer.clone();
        context.is_in_model |= self.code.types.outcome(self.code.type_of(id)).is_some();
        let body = match self.inputs_of_repeated(id, &context) {
            Some(inputs) => {
                let (body, keys) = self.wrap(id, inputs)?;
                context.keep_only(keys);
                body
            }
            None => id,
        };
        self.code.account.deeper()?.run(|| self.visit_parts(body, context))
    }

    fn visit_parts(&mut self, id: ExprId, mut context: Context) -> Result<()> {
        let mut parts = self.code.parts(id);
        let is_tail = std::mem::take(&mut context.is_tail);
        // The parts before this position run first, in the context of the whole.
        let bodies = match self.code[id] {
            Expr::Case(_) => 1,
            Expr::Let { .. } | Expr::Scale(..) | Expr::Share { .. } => parts.len() - 1,
            ref expr => parts.len() - usize::from(expr.repeated_part().is_some()),
        };
        let bodies = parts.drain(bodies..).collect::<Vec<_>>();
        parts.iter().try_for_each(|&part| self.visit(part, &context))?;
        match self.code[id] {
            Expr::Lambda(parameter, _) => {
                context = Context { varying: context.varying, is_tail: true, ..Context::default() };
                context.vary(parameter);
            }
            Expr::Iterate { state, .. } | Expr::Repeat { state, .. } => {
                context.vary(state);
                context.drawn = 0;
            }
            Expr::Draw { source, outcome, .. } => {
                if !matches!(self.code[source], Expr::Primitive(Primitive::Statement, _)) {
                    context.vary(outcome);
                    context.drawn += 1;
                }
            }
            Expr::Scope(_) => context.drawn = 0,
            Expr::Share { ref keys, .. } => {
                context.varying.truncate(context.varying.len().saturating_sub(context.drawn));
                context.drawn = 0;
                for key in keys.iter().filter_map(|&key| summary::variable(self.code, key)) {
                    context.vary(key);
                    context.drawn += 1;
                }
            }
            Expr::Let { variable, bound, .. } => {
                let part = self.part(bound, MAX_PART_DEPTH);
                self.parts.extend(part.map(|part| (variable, part)));
                context.is_tail = is_tail;
            }
            Expr::Case(ref case) => {
                let case = case.clone();
                // Each arm of a test sees one value of it.
                if self.code.type_of(case.scrutinee) == TypeId::BOOL {
                    summary::variable(self.code, case.scrutinee).inspect(|&test| context.fix(test));
                }
                if let Some(part) = self.part(case.scrutinee, MAX_PART_DEPTH) {
                    self.parts.extend(case.arms.iter().map(|arm| (arm.payload, part.clone())));
                }
                context.is_tail = is_tail;
            }
            _ => context.is_tail = is_tail,
        }
        bodies.into_iter().try_for_each(|body| self.visit(body, &context))
    }

    /// The inputs of an expression, if it is worth a memo.
    fn inputs_of_repeated(&mut self, id: ExprId, context: &Context) -> Option<Inputs> {
        let summary = &self.summaries.of[id];
        let is_worthwhile =
            context.is_in_model && !context.varying.is_empty() && summary.is_costly();
        let is_in_a_loop = summary.recurs || context.is_tail && summary.may_loop;
        let is_unfit = matches!(self.code[id], Expr::Share { .. })
            || matches!(self.code.types[self.code.type_of(id)], Type::Function(..))
            || self.rounds_derivatives && self.may_fuse(id);
        let is_candidate = is_worthwhile && !is_in_a_loop && !is_unfit;
        let mut inputs = Inputs::default();
        is_candidate.then(|| self.find_inputs(id, &mut inputs))??;
        if inputs.variables.len() + inputs.operands.len() > MAX_KEYS {
            return None;
        }
        let variables = inputs.variables.iter().map(|&variable| self.part_named(variable));
        let operands = inputs.operands.clone().into_iter();
        let mut read: Vec<_> = variables.collect();
        read.extend(operands.filter_map(|operand| self.part(operand, MAX_PART_DEPTH)));
        let is_read = |&variable: &Variable| self.part_named(variable).is_covered_by(&read);
        (!context.varying.iter().all(is_read)).then_some(inputs)
    }

    /// Whether the machine may add the expression to a sum without making its `Dist`, which a memo would prevent.
    fn may_fuse(&self, id: ExprId) -> bool {
        use Expr::{Case, Gather, Let, Scale};
        matches!(self.code[id], Case(_) | Gather(_) | Let { .. } | Scale(..))
            && self.code.type_of(id) != TypeId::TOP
    }

    /// Follows the order of evaluation through the parts that always run. Gives `None` if there are too many inputs.
    fn find_inputs(&mut self, id: ExprId, inputs: &mut Inputs) -> Option<()> {
        inputs.searched += 1;
        if self.is_operand(id, inputs) {
            inputs.operands.push(id);
            return Some(());
        }
        let parts = self.code.parts(id);
        let always_run = match self.code[id] {
            _ if inputs.has_worked || inputs.searched > MAX_SEARCHED => 0,
            Expr::Lambda(..) | Expr::Share { .. } => 0,
            Expr::Case(_) | Expr::Draw { .. } | Expr::Iterate { .. } => 1,
            Expr::Repeat { .. } => 2,
            _ => parts.len(),
        };
        if always_run == 0 {
            inputs.read(self.summaries.of[id].free.as_ref()?);
        } else {
            inputs.own.extend(self.code[id].binders_mut().into_iter().map(|binder| *binder));
            parts[..always_run].iter().try_for_each(|&part| self.find_inputs(part, inputs))?;
            for &part in &parts[always_run..] {
                inputs.read(self.summaries.of[part].free.as_ref()?);
            }
            inputs.ancestors.push(id);
        }
        inputs.has_worked |= self.summaries.of[id].is_costly();
        inputs.has_computed |=
            !matches!(
                self.code[id],
                Expr::Variable(_) | Expr::Star(_) | Expr::Atom(_) | Expr::Lambda(..)
            ) && !matches!(self.code.types[self.code.type_of(id)], Type::Function(..));
        Some(())
    }

    fn is_operand(&mut self, id: ExprId, inputs: &Inputs) -> bool {
        let summary = &self.summaries.of[id];
        let reads_only_outside = |free: &[Variable]| {
            !free.is_empty() && !free.iter().any(|variable| inputs.own.contains(variable))
        };
        let is_weight = self.code.type_of(id) == TypeId::TOP;
        let must_wait =
            inputs.has_worked || self.rounds_derivatives && inputs.has_computed && is_weight;
        let is_cheap = !summary.is_costly() && !summary.recurs;
        is_cheap
            && !must_wait
            && !self.code[id].is_atom()
            && summary.free.as_deref().is_some_and(reads_only_outside)
            && self.is_movable(id)
            && (is_small(self.code.type_of(id))
                || matches!(self.code[id], Expr::Primitive(Primitive::Index, _))
                || self.part(id, MAX_PART_DEPTH).is_some())
    }

    /// A `Share` must stay in its scope, and a trail entry is no input.
    fn is_movable(&mut self, id: ExprId) -> bool {
        let is_movable = |expr: &Expr| !matches!(expr, Expr::Share { .. } | Expr::TrailEntry(..));
        self.code.size(id, MAX_SEARCHED, is_movable).is_some()
    }

    /// Turns the expression into a memo, after a `let` for each operand. Gives the memo's body and its keys.
    fn wrap(&mut self, id: ExprId, inputs: Inputs) -> Result<(ExprId, Vec<Variable>)> {
        let Inputs { variables: mut keys, operands, ancestors, .. } = inputs;
        let mut lets = Vec::new();
        for operand in operands {
            let variable = self.code.variables.push(self.code.type_of(operand));
            let part = self.part(operand, MAX_PART_DEPTH);
            self.parts.extend(part.map(|part| (variable, part)));
            lets.push((variable, self.replace(operand, Expr::Variable(variable))));
            keys.push(variable);
            self.summaries.update(self.code, operand)?;
        }
        ancestors.into_iter().try_for_each(|node| self.summaries.update(self.code, node))?;
        let body = self.replace(id, Expr::Gather([].into()));
        let mentions = keys.iter().map(|&key| self.code.mention(key)).collect();
        let memo = self.code.add(Expr::Memo { keys: mentions, body }, self.code.type_of(body));
        let whole = lets
            .into_iter()
            .rfold(memo, |body, (variable, bound)| self.code.bind(variable, bound, body));
        self.code[id] = self.code[whole].clone();
        Ok((body, keys))
    }

    /// Puts another expression in a node, and gives a new node that has the old one.
    fn replace(&mut self, id: ExprId, expr: Expr) -> ExprId {
        let old = std::mem::replace(&mut self.code[id], expr);
        self.code.site = self.code.sites[id];
        self.code.add(old, self.code.type_of(id))
    }

    fn part_named(&self, variable: Variable) -> Part {
        let whole = Part { whole: variable, extent: 0..1 << 48 };
        self.parts.get(&variable).cloned().unwrap_or(whole)
    }

    /// The component that an expression selects, if it only takes pairs and records apart.
    fn part(&mut self, id: ExprId, depth: u32) -> Option<Part> {
        let depth = depth.checked_sub(1)?;
        match self.code[id] {
            Expr::Variable(variable) => Some(self.part_named(variable)),
            Expr::First(pair) | Expr::Second(pair) => {
                let Part { whole, extent: Range { start, end } } = self.part(pair, depth)?;
                let middle = start.midpoint(end);
                let is_first = matches!(self.code[id], Expr::First(_));
                Some(Part { whole, extent: if is_first { start..middle } else { middle..end } })
            }
            Expr::Case(ref case) if let (&[arm], None) = (&case.arms[..], case.otherwise) => {
                let record = self.part(case.scrutinee, depth)?;
                self.parts.insert(arm.payload, record);
                self.part(arm.body, depth)
            }
            _ => None,
        }
    }
}

impl Part {
    fn is_covered_by(&self, others: &[Self]) -> bool {
        let own = others.iter().filter(|other| other.whole == self.whole);
        let mut extents: Vec<_> = own.map(|other| &other.extent).collect();
        extents.sort_by_key(|extent| extent.start);
        let extend = |reached: u64, extent: &Range<u64>| {
            if extent.start <= reached { reached.max(extent.end) } else { reached }
        };
        extents.into_iter().fold(self.extent.start, extend) >= self.extent.end
    }
}

impl Inputs {
    fn read(&mut self, variables: &[Variable]) {
        for variable in variables {
            if !self.own.contains(variable) && !self.variables.contains(variable) {
                self.variables.push(*variable);
            }
        }
    }
}
