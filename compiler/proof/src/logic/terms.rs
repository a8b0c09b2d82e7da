//! The terms that a search writes. They have no types, and only the printer reads them.

use lp_base::budget::{Account, Budget, StackRoom};
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Notation, Side, Sum, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sequent::{Formula, Sequent, Shape};
use lp_front::core::{Arm, Case, Program, Term, TermId, Typed, VarId, Variable};

pub(super) struct Builder<'a> {
    sequent: &'a Sequent,
    program: Program,
    /// The stem of each variable in scope, and how many variables in scope have each stem.
    stems: Vec<char>,
    counts: FxHashMap<char, usize>,
    given_names: FxHashSet<&'a str>,
    account: Account,
}

impl<'a> Builder<'a> {
    pub(super) fn new(sequent: &'a Sequent, types: &Types, budget: &Budget) -> Self {
        let mut program = Program::default();
        // The printer keeps binders clear of these constructors.
        program.types.data = types.data.clone();
        let given_names =
            sequent.hypotheses.iter().filter_map(|(name, _)| name.as_deref()).collect();
        Self {
            sequent,
            program,
            stems: Vec::new(),
            counts: FxHashMap::default(),
            given_names,
            account: budget.account(),
        }
    }

    pub(super) fn add(&mut self, term: Term) -> TermId {
        self.program.terms.push(Typed { term, ty: TypeId::TOP })
    }

    pub(super) fn deeper(&self) -> Result<StackRoom> {
        self.account.set(self.program.bytes());
        self.account.tick().and_then(|()| self.account.deeper())
    }

    pub(super) fn is_variable(&self, term: TermId) -> bool {
        matches!(self.program.terms[term].term, Term::Var(_))
    }

    pub(super) fn unit(&mut self) -> TermId {
        self.add(Term::Star(self.program.domain.one().expect("`unit` has its one")))
    }

    pub(super) fn injection(side: Side, payload: TermId) -> Term {
        Term::Inject(Sum::Either, side, payload)
    }

    pub(super) fn case(&mut self, scrutinee: TermId, arms: [(VarId, TermId); 2]) -> TermId {
        let arms =
            (0..).zip(arms).map(|(side, (payload, body))| Arm { side, payload, body }).collect();
        self.add(Term::Case(Box::new(Case { sum: Sum::Either, scrutinee, arms, otherwise: None })))
    }

    pub(super) fn lambdas(&mut self, parameters: &[VarId], body: TermId) -> TermId {
        parameters.iter().rfold(body, |body, &parameter| self.add(Term::Lambda(parameter, body)))
    }

    pub(super) fn lets(&mut self, bindings: Vec<(VarId, TermId)>, body: TermId) -> TermId {
        bindings
            .into_iter()
            .rfold(body, |body, (variable, bound)| self.add(Term::Let { variable, bound, body }))
    }

    pub(super) fn side_by_side(&mut self, terms: Vec<TermId>) -> Option<TermId> {
        terms.into_iter().reduce(|left, right| self.add(Term::Par(left, right)))
    }

    pub(super) fn hypotheses(&mut self, hypotheses: &[(Option<&str>, Formula)]) -> Vec<VarId> {
        let variable = |&(name, formula): &(Option<&str>, _)| match name {
            Some(name) => self.named(name.to_owned()),
            None => self.variable_for(formula),
        };
        hypotheses.iter().map(variable).collect()
    }

    /// A variable whose name tells what it proves: `a` for `A`, `f` for a function, `n` for a negation.
    pub(super) fn variable_for(&mut self, formula: Formula) -> VarId {
        let initial =
            || self.sequent.atom_names[&formula].chars().next().filter(char::is_ascii_alphabetic);
        self.variable(match self.sequent.shapes[formula] {
            Shape::Atom => initial().unwrap_or('x').to_ascii_lowercase(),
            Shape::Top => 't',
            Shape::Bot => 'z',
            Shape::Implies(_, conclusion) if self.sequent.shapes[conclusion] == Shape::Bot => 'n',
            Shape::Implies(..) => 'f',
            Shape::And(..) => 'p',
            Shape::Or(..) => 'd',
        })
    }

    pub(super) fn variable(&mut self, stem: char) -> VarId {
        loop {
            let count = self.counts.entry(stem).or_default();
            *count += 1;
            self.stems.push(stem);
            let name = match (stem, *count) {
                (_, 1) => stem.to_string(),
                ('f', 2) => "g".to_owned(),
                ('f', 3) => "h".to_owned(),
                (_, count) => format!("{stem}{count}"),
            };
            if !self.given_names.contains(&*name) {
                return self.named(name);
            }
        }
    }

    fn named(&mut self, name: String) -> VarId {
        self.program.variables.push(Variable { name, ty: TypeId::TOP })
    }

    /// What [`Self::leave`] goes back to.
    pub(super) fn scope(&self) -> usize {
        self.stems.len()
    }

    /// Frees the names of the variables that were made since `scope` was taken.
    pub(super) fn leave(&mut self, scope: usize) {
        self.stems.drain(scope..).for_each(|stem| *self.counts.entry(stem).or_default() -= 1);
    }

    /// The term, without the leading λs that bind its `hypotheses`.
    pub(super) fn text(
        mut self,
        root: TermId,
        hypotheses: usize,
        notation: Notation,
    ) -> Result<String> {
        self.program.open_terms.insert(root, hypotheses as u32);
        crate::Term::as_written(&self.program, root, &self.account)?.text(notation)
    }
}
