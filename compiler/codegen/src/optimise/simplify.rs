//! Rewrites a global in rounds, until nothing changes.
//!
//! A round counts uses, then substitutes on the way down and applies the rules on the way up.
//! Every term is pure, so work may be dropped, and a failure with it, or moved to where it is used.
//! Work is never repeated, and never started early.

use cranelift_entity::SecondaryMap;
use lp_base::diagnostic::Result;
use smallvec::SmallVec;

use super::code::{Code, Expr, ExprId, GlobalId, Variable};
use super::uses::{self, Uses};

const MAX_ROUNDS: usize = 12;
/// The nodes that inlining may add to one global, and to all, beyond a multiple of the program.
const GROWTH_PER_GLOBAL: usize = 20_000;
const GROWTH_PER_PROGRAM: usize = 100_000;
const GROWTH_PER_NODE: usize = 2;
/// Rules look through no more `let`s than this, which keeps a round linear.
const MAX_LETS: usize = 64;

pub(super) struct Simplifier {
    uses: SecondaryMap<Variable, Uses>,
    bindings: SecondaryMap<Variable, Binding>,
    growth_left: usize,
}

/// What a round knows of a variable in scope.
#[derive(Clone, Copy, Default)]
enum Binding {
    #[default]
    Unknown,
    /// The variable has one use, and this expression is rewritten there in its place.
    Moved(ExprId),
    /// The variable is another name for this atom.
    Alias(ExprId),
    /// The variable's `let` stays, and binds this value, which rules may look into.
    Known(ExprId),
}

pub(super) struct Round<'a> {
    pub(super) code: &'a mut Code,
    uses: &'a SecondaryMap<Variable, Uses>,
    bindings: &'a mut SecondaryMap<Variable, Binding>,
    pub(super) growth_left: usize,
    pub(super) has_changed: bool,
}

/// Bindings taken off the front of an expression, outermost first.
pub(super) type Lets = SmallVec<[(Variable, ExprId); 4]>;

impl Simplifier {
    pub(super) fn new(code: &Code) -> Self {
        Self {
            uses: SecondaryMap::new(),
            bindings: SecondaryMap::new(),
            growth_left: GROWTH_PER_PROGRAM + GROWTH_PER_NODE * code.expressions.len(),
        }
    }

    pub(super) fn global(&mut self, code: &mut Code, global: GlobalId) -> Result<()> {
        let mut growth_left = self.growth_left.min(GROWTH_PER_GLOBAL);
        self.growth_left -= growth_left;
        for _ in 0..MAX_ROUNDS {
            let size = code.expressions.len();
            let body = code.globals[global].body;
            uses::count(code, body, &mut self.uses)?;
            let uses = &self.uses;
            let bindings = &mut self.bindings;
            let mut round = Round { code, uses, bindings, growth_left, has_changed: false };
            round.code.globals[global].body = round.rewrite(body)?;
            round
                .code
                .account
                .keep((round.code.expressions.len() - size) * Code::BYTES_PER_EXPR)?;
            growth_left = round.growth_left;
            if !round.has_changed {
                break;
            }
        }
        self.growth_left += growth_left;
        Ok(())
    }
}

impl Round<'_> {
    fn rewrite(&mut self, id: ExprId) -> Result<ExprId> {
        self.code.account.tick()?;
        self.code.account.deeper()?.run(|| match self.code[id] {
            Expr::Variable(variable) => match self.bindings[variable] {
                Binding::Moved(bound) => self.rewrite(bound),
                Binding::Alias(atom) => Ok(self.code.copy(atom)),
                Binding::Unknown | Binding::Known(_) => Ok(id),
            },
            Expr::Let { variable, bound, body } => self.rewrite_let(id, variable, bound, body),
            Expr::Apply(..) => {
                let (head, mut arguments) = self.code.spine(id);
                let head = self.rewrite(head)?;
                self.rewrite_each(&mut arguments)?;
                self.code.site = self.code.sites[id];
                Ok(self.apply(head, arguments))
            }
            _ => {
                let mut parts = self.code.parts(id);
                self.rewrite_each(&mut parts)?;
                self.code.set_parts(id, &parts);
                self.code.site = self.code.sites[id];
                Ok(self.reduce(id))
            }
        })
    }

    fn rewrite_each(&mut self, parts: &mut [ExprId]) -> Result<()> {
        parts.iter_mut().try_for_each(|part| self.rewrite(*part).map(|rewritten| *part = rewritten))
    }

    fn rewrite_let(
        &mut self,
        id: ExprId,
        variable: Variable,
        bound: ExprId,
        body: ExprId,
    ) -> Result<ExprId> {
        let uses = self.uses[variable];
        // A λ does no work until it is called, so it may move to a call that repeats.
        let is_called_lambda =
            uses.are_all_eliminations() && matches!(self.code[bound], Expr::Lambda(..));
        if uses.count == 0 || uses.count == 1 && (!uses.is_repeated || is_called_lambda) {
            self.has_changed = true;
            return self.rewrite_with(variable, Binding::Moved(bound), body);
        }
        let bound = self.rewrite(bound)?;
        if self.code[bound].is_atom() {
            self.has_changed = true;
            return self.rewrite_with(variable, Binding::Alias(bound), body);
        }
        let (mut lets, value) = self.peel(bound);
        let is_value =
            matches!(self.code[value], Expr::Lambda(..) | Expr::Pair(..) | Expr::Inject(..));
        if !is_value && !self.code.is_partial_call(value) {
            let body = self.rewrite(body)?;
            self.code[id] = Expr::Let { variable, bound, body };
            return Ok(id);
        }
        if uses.are_all_eliminations() {
            self.name_parts(value, &mut lets);
        }
        self.has_changed |= !lets.is_empty();
        let body = self.rewrite_with(variable, Binding::Known(value), body)?;
        self.code[id] = Expr::Let { variable, bound: value, body };
        Ok(self.wrap(lets, id))
    }

    fn rewrite_with(
        &mut self,
        variable: Variable,
        binding: Binding,
        body: ExprId,
    ) -> Result<ExprId> {
        self.bindings[variable] = binding;
        let body = self.rewrite(body);
        self.bindings[variable] = Binding::Unknown;
        body
    }

    /// Makes the parts of a pair, an injection or a partial call atoms, which uses can then share.
    fn name_parts(&mut self, value: ExprId, lets: &mut Lets) {
        match self.code[value] {
            Expr::Apply(..) => {
                let function = |&id: &ExprId| {
                    if let Expr::Apply(function, _) = self.code[id] { Some(function) } else { None }
                };
                let spine: Vec<_> = std::iter::successors(Some(value), function).collect();
                for id in spine.into_iter().rev() {
                    if let Expr::Apply(function, argument) = self.code[id] {
                        self.code[id] = Expr::Apply(function, self.name(argument, lets));
                    }
                }
            }
            Expr::Pair(a, b) => {
                self.code[value] = Expr::Pair(self.name(a, lets), self.name(b, lets))
            }
            Expr::Inject(side, a) => self.code[value] = Expr::Inject(side, self.name(a, lets)),
            _ => {}
        }
    }

    /// An atom for the expression: the expression itself, or a new variable that is added to `lets`.
    pub(super) fn name(&mut self, id: ExprId, lets: &mut Lets) -> ExprId {
        if self.code[id].is_atom() {
            return id;
        }
        let variable = self.code.variables.push(self.code.type_of(id));
        lets.push((variable, id));
        self.code.mention(variable)
    }

    /// What a variable or a global is known to stand for. The caller must copy the result to use it.
    pub(super) fn definition(&self, id: ExprId) -> Option<ExprId> {
        match self.code[id] {
            Expr::Variable(variable) => match self.bindings[variable] {
                Binding::Known(value) => Some(value),
                _ => None,
            },
            Expr::Global(global) => {
                let global = &self.code.globals[global];
                (!global.is_recursive).then_some(global.body)
            }
            _ => None,
        }
    }

    /// Splits `let … in t` into its bindings and `t`, changing nothing.
    pub(super) fn peel(&self, mut id: ExprId) -> (Lets, ExprId) {
        let mut lets = Lets::new();
        while let Expr::Let { variable, bound, body } = self.code[id]
            && lets.len() < MAX_LETS
        {
            lets.push((variable, bound));
            id = body;
        }
        (lets, id)
    }

    pub(super) fn wrap(&mut self, lets: Lets, body: ExprId) -> ExprId {
        lets.into_iter()
            .rfold(body, |body, (variable, bound)| self.code.bind(variable, bound, body))
    }
}
