//! `⟦Γ ⊢ t : A⟧`: one clause for each deduction rule.

use std::cell::RefCell;

use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum};
use lp_scalar::Scalar;
use lp_value::ValueGraph;
use lp_value::answer::Parameters;

use super::bimagma::BiMagma;
use super::element::{Element, Meaning, Origin};
use super::environment::{self, Depths};
use super::meter::Meter;
use super::{Interpretation, Magmas};
use lp_front::core::{Case, DefinitionId, Program, Tabling, Term, TermId, TrailNames, VarId};

type Denotation<S> = Result<Element<S>>;
type Environment<S> = environment::Environment<Element<S>>;

impl<'a, S: BiMagma> Interpretation<'a, S> {
    pub fn new(program: &'a Program, scalars: &'a S, meter: &'a Meter) -> Self {
        let magmas = Magmas { scalars, meter };
        Self {
            program,
            magmas,
            definitions: RefCell::default(),
            depths: Depths::default(),
            table: RefCell::default(),
            keys: RefCell::default(),
            table_bytes: meter.budget().account(),
            trail_names: TrailNames::default(),
            trail_entries: RefCell::default(),
        }
    }

    /// `⟦⊢ t : A⟧`
    pub fn closed(&self, t: TermId) -> Denotation<S> {
        self.term(t, &Environment::EMPTY)
    }

    /// The evaluation map `ε`.
    pub fn apply(&self, function: &Element<S>, argument: Element<S>) -> Denotation<S> {
        self.magmas.meter.step()?;
        self.finish(function.as_function()(self, argument)?)
    }

    fn term(&self, t: TermId, env: &Environment<S>) -> Denotation<S> {
        self.finish(Meaning::Of(t, env.clone()))
    }

    fn finish(&self, mut meaning: Meaning<S>) -> Denotation<S> {
        // The last term that the user wrote, on the way to a failure inside `std`.
        let mut written = None;
        loop {
            let (t, env) = match meaning {
                Meaning::Is(element) => return Ok(element),
                Meaning::Of(t, env) => (t, env),
            };
            written = self.program.sites[t].or(written);
            meaning =
                self.magmas.meter.deeper()?.run(|| self.last_rule(t, &env)).map_err(|error| {
                    let place = written
                        .filter(|_| error.is_failure())
                        .and_then(|site| site.place(&self.program.sources));
                    place.into_iter().fold(error, Diagnostic::at)
                })?;
        }
    }

    fn last_rule(&self, t: TermId, env: &Environment<S>) -> Result<Meaning<S>> {
        self.magmas.meter.step()?;
        let element = match self.program.terms[t].term {
            Term::Var(x) => self.ax(x, env),
            Term::Atom(atom) => Ok(Element::Atom(atom)),
            Term::Operation(operation, ref operands) => {
                let operands = operands
                    .iter()
                    .map(|&operand| Ok((self.term(operand, env)?, self.program.terms[operand].ty)));
                self.operation(operation, &operands.collect::<Result<Vec<_>>>()?)
            }
            Term::Par(t, u) => self.par(t, u, env),
            Term::Scale(ref s, t) => self.prod(s, t, env),
            Term::Star(ref s) => self.top_introduction(s),
            Term::TopElim(t, u) => self.top_elimination(t, u, env),
            Term::BotElim(t) => self.bot_elimination(t, env),
            Term::Lambda(x, body) => self.implication_introduction(t, x, body, env),
            Term::Apply(t, u) => return self.implication_elimination(t, u, env),
            Term::Pair(t, u) => self.conjunction_introduction(t, u, env),
            Term::First(t) => self.conjunction_elimination(0, t, env),
            Term::Second(t) => self.conjunction_elimination(1, t, env),
            Term::Inject(sum, side, t) => self.disjunction_introduction(sum, side, t, env),
            Term::Case(ref case) => return self.disjunction_elimination(case, env),
            Term::Let { variable, bound, body } => return self.let_in(variable, bound, body, env),
            Term::Iterate { count, function, start } => self.iterate(count, function, start, env),
            Term::Definition(definition) => self.definition(definition),
        };
        element.map(Meaning::Is)
    }

    /// ax
    fn ax(&self, x: VarId, env: &Environment<S>) -> Denotation<S> {
        Ok(env.look_up(x, &self.depths))
    }

    /// par
    fn par(&self, t: TermId, u: TermId, env: &Environment<S>) -> Denotation<S> {
        let (t, u) = (self.term(t, env)?, self.term(u, env)?);
        self.note_addition();
        self.magmas.combine(t, u)
    }

    /// prod
    fn prod(&self, s: &Scalar, t: TermId, env: &Environment<S>) -> Denotation<S> {
        self.scale(&self.magmas.scalars.constant(s), &self.term(t, env)?)
    }

    /// ⊤i
    fn top_introduction(&self, s: &Scalar) -> Denotation<S> {
        Ok(Element::Scalar(self.magmas.scalars.constant(s)))
    }

    /// ⊤e
    fn top_elimination(&self, t: TermId, u: TermId, env: &Environment<S>) -> Denotation<S> {
        self.weigh(&self.term(t, env)?, self.term(u, env)?)
    }

    /// The arrow `⟦⊤⟧ × ⟦C⟧ → ⟦C⟧` of ⊤e: `π₂` in the parallel calculus, `•` in the algebraic one.
    fn weigh(&self, weight: &Element<S>, c: Element<S>) -> Denotation<S> {
        if self.program.domain.is_unit() { Ok(c) } else { self.scale(weight.as_scalar(), &c) }
    }

    /// `s • c`. Where weights are never negative, a negative number may scale only numbers and tuples of them.
    fn scale(&self, s: &S::Scalar, c: &Element<S>) -> Denotation<S> {
        if let Err(negative) = self.check_weight(s) {
            let mut pending = vec![c];
            while let Some(part) = pending.pop() {
                self.magmas.meter.step()?;
                match part {
                    Element::Scalar(_) | Element::Pair(_) => pending.extend(part.parts()),
                    _ => return Err(negative),
                }
            }
        }
        self.magmas.act(s, c)
    }

    /// ⊥e
    fn bot_elimination(&self, t: TermId, env: &Environment<S>) -> Denotation<S> {
        self.term(t, env).map(|_| unreachable!("⊥ denotes the empty set"))
    }

    /// ⇒i
    fn implication_introduction(
        &self,
        lambda: TermId,
        x: VarId,
        t: TermId,
        env: &Environment<S>,
    ) -> Denotation<S> {
        let origin = Origin::Lambda(lambda, env.clone());
        let env = env.clone();
        Ok(Element::abstraction(origin, self.magmas.meter, move |interpretation, a| {
            interpretation.under(x, a, t, &env)
        }))
    }

    /// ⇒e
    fn implication_elimination(
        &self,
        t: TermId,
        u: TermId,
        env: &Environment<S>,
    ) -> Result<Meaning<S>> {
        self.term(t, env)?.as_function()(self, self.term(u, env)?)
    }

    /// ∧i
    fn conjunction_introduction(
        &self,
        t: TermId,
        u: TermId,
        env: &Environment<S>,
    ) -> Denotation<S> {
        Ok(Element::pair(self.term(t, env)?, self.term(u, env)?, self.magmas.meter))
    }

    /// ∧e1 and ∧e2
    fn conjunction_elimination(&self, i: usize, t: TermId, env: &Environment<S>) -> Denotation<S> {
        Ok(self.term(t, env)?.as_pair()[i].clone())
    }

    /// ∨i1 and ∨i2
    fn disjunction_introduction(
        &self,
        sum: Sum,
        side: Side,
        t: TermId,
        env: &Environment<S>,
    ) -> Denotation<S> {
        let payload = self.term(t, env)?;
        if self.program.types.is_bare(sum, side) {
            self.check_weight(payload.as_scalar())?;
        }
        Ok(Element::pokeball(sum, [(side, payload)], self.magmas.meter))
    }

    /// ∨e: the arms of the sides present, combined as `r1 ∗ (r2 ∗ r3)`.
    fn disjunction_elimination(&self, case: &Case, env: &Environment<S>) -> Result<Meaning<S>> {
        let scrutinee = self.term(case.scrutinee, env)?;
        if let Element::Atom(Atom::Bool(truth)) = scrutinee {
            return self.arm(case, &(truth.into(), scrutinee), env, &mut None);
        }
        let (last, earlier) = scrutinee.as_pokeball().split_last().expect("a side is present");
        // The arm `_` binds nothing, so it means one element for all of its sides.
        let mut otherwise = None;
        let mut arm = |side| self.arm(case, side, env, &mut otherwise);
        let last = arm(last)?;
        earlier.iter().try_rfold(last, |later, side| {
            let r1 = self.finish(arm(side)?)?;
            let r2 = self.finish(later)?;
            self.magmas.combine(r1, r2).map(Meaning::Is)
        })
    }

    fn arm(
        &self,
        case: &Case,
        (side, payload): &(Side, Element<S>),
        env: &Environment<S>,
        otherwise: &mut Option<Element<S>>,
    ) -> Result<Meaning<S>> {
        if let Some(found) = case.arm_index(*side) {
            let arm = &case.arms[found];
            return self.under(arm.payload, payload.clone(), arm.body, env);
        }
        let element = match otherwise {
            Some(element) => element,
            None => {
                otherwise.insert(self.term(case.otherwise.expect("every side has an arm"), env)?)
            }
        };
        if self.program.types.is_bare(case.sum, *side) {
            return self.weigh(payload, element.clone()).map(Meaning::Is);
        }
        Ok(Meaning::Is(element.clone()))
    }

    /// `(λx.u) t`
    fn let_in(&self, x: VarId, t: TermId, u: TermId, env: &Environment<S>) -> Result<Meaning<S>> {
        self.under(x, self.term(t, env)?, u, env)
    }

    /// `f (f (… t))`
    fn iterate(&self, count: u64, f: TermId, t: TermId, env: &Environment<S>) -> Denotation<S> {
        let f = self.term(f, env)?;
        (0..count).try_fold(self.term(t, env)?, |a, _| self.apply(&f, a))
    }

    fn definition(&self, definition: DefinitionId) -> Denotation<S> {
        if let Some(Tabling { arity, .. }) = self.program.definitions[definition].tabling {
            return self.tabled(definition, arity, Vec::new());
        }
        if let Some(known) = self.definitions.borrow().get(&definition) {
            return Ok(known.clone());
        }
        let element = self.closed(self.program.definitions[definition].body)?;
        self.definitions.borrow_mut().insert(definition, element.clone());
        Ok(element)
    }

    /// `⟦x : A, Γ ⊢ t : B⟧` at the point `(a, env)`. If `x` is in trails, the result is scaled by its trail entry.
    fn under(
        &self,
        x: VarId,
        a: Element<S>,
        t: TermId,
        env: &Environment<S>,
    ) -> Result<Meaning<S>> {
        let entry = self.trail_entry(x, &a)?;
        let body = Meaning::Of(t, env.bind(x, a, &self.depths, self.magmas.meter));
        match entry {
            Some(entry) => self.magmas.act(&entry, &self.finish(body)?).map(Meaning::Is),
            None => Ok(body),
        }
    }
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// A closed term, applied to each argument in turn. For a gradient, `parameters` number the weights in the
    /// arguments.
    pub fn applied(
        &self,
        t: TermId,
        arguments: &[ValueGraph],
        parameters: Option<&Parameters>,
    ) -> Denotation<S> {
        arguments.iter().enumerate().try_fold(self.closed(t)?, |function, (position, argument)| {
            self.apply(
                &function,
                self.import(argument, &|node| parameters?.number(position, node))?,
            )
        })
    }
}
