//! Rewrites of one node whose parts are already rewritten.
//!
//! `∥` has no laws, so no rule reorders, regroups or distributes. A rule that is named after a reduction of the
//! calculus is that reduction. Each other rule says why it keeps the denotation.

use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::Side;

use super::code::{Arm, Case, Expr, ExprId};
use super::simplify::{Lets, Round};

/// A weight goes under this many λs and injections in one round.
const MAX_SCALING: usize = 32;

impl Round<'_> {
    pub(super) fn reduce(&mut self, id: ExprId) -> ExprId {
        let reduced = match self.code[id] {
            Expr::Global(_) => self.global_alias(id),
            Expr::First(pair) => self.project(pair, 0),
            Expr::Second(pair) => self.project(pair, 1),
            Expr::Scale(weight, scaled) => self.scale(weight, scaled, 0),
            Expr::Par(left, right) => self.par_lam(left, right),
            Expr::Lambda(..) => self.uncurry(id),
            Expr::Case(ref case) => {
                let case = case.clone();
                self.case_of_truth(&case)
                    .or_else(|| self.case_of_injection(&case))
                    .or_else(|| self.case_of_case(&case, id))
                    .or_else(|| self.case_of_functions(case))
            }
            Expr::Iterate { count: 0, start, .. } => Some(start),
            Expr::Draw { .. } => self.draw(id),
            Expr::Primitive(Primitive::Statement, ref operand) => self.statement(operand[0]),
            Expr::Primitive(Primitive::Weight, ref operand) => self.checked_weight(operand[0]),
            Expr::Share { body, .. } => self.is_cheap(body).then_some(body),
            Expr::Scope(body) => (!self.has_share(body)).then_some(body),
            Expr::Iterate { count: 1, start, state, body } => {
                Some(self.code.bind(state, start, body))
            }
            _ => None,
        };
        self.has_changed |= reduced.is_some();
        reduced.unwrap_or(id)
    }

    fn global_alias(&mut self, global: ExprId) -> Option<ExprId> {
        let atom = self.definition(global).filter(|&body| self.code[body].is_atom())?;
        Some(self.code.copy(atom))
    }

    /// As [`Self::peel`], but a name for a pair or an injection of atoms is replaced by a copy of that value.
    fn expose(&mut self, id: ExprId) -> (Lets, ExprId) {
        let (lets, value) = self.peel(id);
        let is_shallow = |known| match self.code[known] {
            Expr::Pair(a, b) => self.code[a].is_atom() && self.code[b].is_atom(),
            Expr::Inject(_, a) => self.code[a].is_atom(),
            _ => false,
        };
        match self.definition(value).filter(|&known| is_shallow(known)) {
            Some(known) => (lets, self.code.copy(known)),
            None => (lets, value),
        }
    }

    /// fst, snd
    fn project(&mut self, pair: ExprId, index: usize) -> Option<ExprId> {
        let (lets, pair) = self.expose(pair);
        let Expr::Pair(first, second) = self.code[pair] else { return None };
        Some(self.wrap(lets, [first, second][index]))
    }

    pub(super) fn scaled(&mut self, weight: ExprId, scaled: ExprId, depth: usize) -> ExprId {
        let reduced = (depth < MAX_SCALING).then(|| self.scale(weight, scaled, depth + 1));
        reduced.flatten().unwrap_or_else(|| {
            self.code.add(Expr::Scale(weight, scaled), self.code.type_of(scaled))
        })
    }

    fn scale(&mut self, weight: ExprId, scaled: ExprId, depth: usize) -> Option<ExprId> {
        if self.code.domain.is_unit() || self.is_neutral(weight) {
            return Some(scaled);
        }
        match self.code[scaled] {
            // In a domain whose one is neutral, `w · 1 = w` too.
            Expr::Star(_) if self.is_neutral(scaled) => Some(weight),
            // `•` scales each weight of a `Dist`.
            Expr::Gather(ref entries) if let &[outcome, inner] = &**entries => {
                self.code[scaled] =
                    Expr::Gather([outcome, self.scaled(weight, inner, depth)].into());
                Some(scaled)
            }
            // scale-lam
            Expr::Lambda(parameter, body) => {
                let mut lets = Lets::new();
                let weight = self.name(weight, &mut lets);
                let body = self.scaled(weight, body, depth);
                let lambda = self.code.lambda(parameter, body);
                Some(self.wrap(lets, lambda))
            }
            // scale-inl, scale-inr, so that a `case` can see the side. It is not worth doing on nested injections.
            Expr::Inject(side, payload) if !matches!(self.code[payload], Expr::Inject(..)) => {
                self.code[scaled] = Expr::Inject(side, self.scaled(weight, payload, depth));
                Some(scaled)
            }
            _ => None,
        }
    }

    fn is_neutral(&self, weight: ExprId) -> bool {
        let domain = &self.code.domain;
        matches!(self.code[weight], Expr::Star(constant)
            if domain.one_is_neutral() && domain.one().as_ref() == Some(&self.code.constants[constant]))
    }

    /// par-lam
    fn par_lam(&mut self, left: ExprId, right: ExprId) -> Option<ExprId> {
        let (&Expr::Lambda(x, t), &Expr::Lambda(y, u)) = (&self.code[left], &self.code[right])
        else {
            return None;
        };
        let argument = self.code.mention(x);
        let u = self.code.bind(y, argument, u);
        let body = self.code.add(Expr::Par(t, u), self.code.type_of(t));
        Some(self.code.lambda(x, body))
    }

    /// `λp. let a = π₁ p in λy. t` takes both arguments at once, and projects after.
    fn uncurry(&mut self, outer: ExprId) -> Option<ExprId> {
        let Expr::Lambda(x, body) = self.code[outer] else { return None };
        let (lets, inner) = self.peel(body);
        let Expr::Lambda(y, body) = self.code[inner] else { return None };
        let is_projection =
            |expr: &Expr| matches!(expr, Expr::First(_) | Expr::Second(_) | Expr::Variable(_));
        let mut bounds = lets.iter().map(|&(_, bound)| bound);
        if lets.is_empty() || !bounds.all(|bound| self.code.size(bound, 4, is_projection).is_some())
        {
            return None;
        }
        let body = self.wrap(lets, body);
        let inner = self.code.lambda(y, body);
        Some(self.code.lambda(x, inner))
    }

    fn case_of_truth(&mut self, case: &Case) -> Option<ExprId> {
        let Expr::Atom(Atom::Bool(truth)) = self.code[case.scrutinee] else { return None };
        let arm = case.arm(truth.into());
        arm.map(|arm| self.code.bind(arm.payload, case.scrutinee, arm.body)).or(case.otherwise)
    }

    /// case-inl, case-inr
    fn case_of_injection(&mut self, case: &Case) -> Option<ExprId> {
        let (lets, scrutinee) = self.expose(case.scrutinee);
        let body = self.select_arm(case, scrutinee)?;
        Some(self.wrap(lets, body))
    }

    fn select_arm(&mut self, case: &Case, injection: ExprId) -> Option<ExprId> {
        let Expr::Inject(side, payload) = self.code[injection] else { return None };
        if let Some(arm) = case.arm(side) {
            return Some(self.code.bind(arm.payload, payload, arm.body));
        }
        let types = &self.code.types;
        let is_bare = types.is_bare(types.sum(self.code.type_of(injection))?, side);
        case.otherwise.map(|body| if is_bare { self.scaled(payload, body, 0) } else { body })
    }

    /// Where the inner arms give one side each, in ascending order, their results are never
    /// combined, only put side by side. So the outer arms run on the same payloads, and combine
    /// in the same order and grouping. In general this rewrite is unsound.
    fn case_of_case(&mut self, outer: &Case, id: ExprId) -> Option<ExprId> {
        let (lets, scrutinee) = self.peel(outer.scrutinee);
        let Expr::Case(ref inner) = self.code[scrutinee] else { return None };
        let side = |arm: &Arm| match self.code[self.peel(arm.body).1] {
            Expr::Inject(side, _) => outer.arm(side).map(|_| side),
            _ => None,
        };
        let sides = inner.arms.iter().map(side).collect::<Option<Vec<_>>>()?;
        if inner.otherwise.is_some() || !sides.is_sorted_by(|a, b| a < b) {
            return None;
        }
        let mut fused = inner.clone();
        for arm in &mut fused.arms {
            let (lets, injection) = self.peel(arm.body);
            let body = self.select_arm(outer, injection).expect("each side has an arm");
            arm.body = self.wrap(lets, body);
        }
        let fused = self.code.add(Expr::Case(fused), self.code.type_of(id));
        Some(self.wrap(lets, fused))
    }

    /// `∥` and `•` on functions are pointwise, so a case whose arms are all λs is a λ.
    fn case_of_functions(&mut self, mut case: Box<Case>) -> Option<ExprId> {
        let arms = case.arms.iter_mut().map(|arm| &mut arm.body);
        let bodies: Vec<_> = arms.chain(&mut case.otherwise).collect();
        let lambda = |body: &&mut ExprId| match self.code[**body] {
            Expr::Lambda(parameter, inner) => Some((parameter, inner)),
            _ => None,
        };
        let lambdas = bodies.iter().map(lambda).collect::<Option<Vec<_>>>()?;
        if !self.code[case.scrutinee].is_atom() {
            return None;
        }
        let (first_parameter, first_body) = lambdas[0];
        let shared = self.code.variables.push(self.code.variables[first_parameter]);
        for (body, (parameter, inner)) in bodies.into_iter().zip(lambdas) {
            let argument = self.code.mention(shared);
            *body = self.code.bind(parameter, argument, inner);
        }
        let body = self.code.add(Expr::Case(case), self.code.type_of(first_body));
        Some(self.code.lambda(shared, body))
    }
}

impl Case {
    fn arm(&self, side: Side) -> Option<Arm> {
        self.arms.binary_search_by_key(&side, |arm| arm.side).ok().map(|index| self.arms[index])
    }
}
