//! A SAT solver that keeps a log of its clauses, and stops when the budget does.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, Var, lbool};
use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, Result};

use super::clauses::{Clause, Rule};
use super::sequent::Formula;

/// A literal is in the log, in the solver, and later in the replay.
const BYTES_PER_LITERAL: usize = 3 * size_of::<Lit>();
const BYTES_PER_CLAUSE: usize = 3 * size_of::<Clause>();
/// A call of the solver costs one more step for each this many formulas, since its answer gives each a value.
const FORMULAS_PER_STEP: usize = 256;

pub(super) struct Solver(batsat::Solver<Log>);

/// Every clause that a solver was given or has learnt, in order.
pub(super) struct Log {
    pub(super) clauses: Vec<Clause>,
    steps: u64,
    failure: Option<Diagnostic>,
    stop_at: u64,
    account: Account,
}

pub(super) enum Answer {
    /// The formulas that are true.
    Satisfied(FixedBitSet),
    /// The assumptions that the solver used to derive the goal.
    Derived(Vec<Formula>),
    /// The steps have passed the bound that was given.
    Open,
}

pub(super) fn literal((formula, is_true): (Formula, bool)) -> Lit {
    Lit::new(Var::unsafe_from_idx(formula.as_u32()), is_true)
}

pub(super) fn formula(literal: Lit) -> Formula {
    Formula::from_u32(literal.var().idx())
}

impl Solver {
    pub(super) fn new(formulas: usize, clauses: Vec<Clause>, budget: &Budget) -> Self {
        let log = Log {
            clauses: Vec::new(),
            steps: 0,
            failure: None,
            stop_at: 0,
            account: budget.account(),
        };
        let mut solver = Self(batsat::Solver::new(Default::default(), log));
        (0..formulas).for_each(|_| _ = solver.0.new_var_default());
        clauses.into_iter().for_each(|clause| solver.add(clause));
        solver
    }

    pub(super) fn add(&mut self, clause: Clause) {
        self.0.add_clause_reuse(&mut clause.literals().map(literal).collect());
        self.0.cb_mut().push(clause);
    }

    /// Whether the goal follows from the clauses and the assumptions, unless all steps so far pass `stop_at`.
    pub(super) fn ask(
        &mut self,
        assumptions: impl Iterator<Item = Formula>,
        goal: Formula,
        stop_at: u64,
    ) -> Result<Answer> {
        let literals =
            [(goal, false)].into_iter().chain(assumptions.map(|assumption| (assumption, true)));
        let formulas = self.0.num_vars() as usize;
        let log = self.0.cb_mut();
        (log.steps, log.stop_at) = (log.steps + 1 + (formulas / FORMULAS_PER_STEP) as u64, stop_at);
        log.account.check()?;
        let answer = self.0.solve_limited(&literals.map(literal).collect::<Vec<_>>());
        if let Some(error) = self.0.cb_mut().failure.take() {
            return Err(error);
        } else if answer == lbool::UNDEF {
            return Ok(Answer::Open);
        } else if answer == lbool::TRUE {
            let mut truths = FixedBitSet::with_capacity(formulas);
            truths.extend(
                (0..formulas).filter(|&formula| self.0.get_model()[formula] == lbool::TRUE),
            );
            return Ok(Answer::Satisfied(truths));
        }
        let core = self.0.unsat_core().to_vec();
        if !core.is_empty() {
            // The solver reports the core as a clause, and does not keep it.
            self.0.cb_mut().clauses.pop();
        }
        Ok(Answer::Derived(
            core.into_iter().filter(|literal| !literal.sign()).map(formula).collect(),
        ))
    }

    pub(super) fn take_log(&mut self) -> Log {
        let log = self.0.cb_mut();
        let account = log.account.account();
        let empty = Log { clauses: Vec::new(), failure: None, account, ..*log };
        std::mem::replace(log, empty)
    }
}

impl Log {
    fn push(&mut self, clause: Clause) {
        self.account.add(BYTES_PER_CLAUSE + BYTES_PER_LITERAL * clause.literals().count());
        // The list is about to double.
        let growth = if self.clauses.len() == self.clauses.capacity() {
            size_of_val(&*self.clauses)
        } else {
            0
        };
        self.failure = self.failure.take().or(self
            .account
            .reserve(2 * growth)
            .and_then(|()| self.account.check())
            .err());
        self.clauses.push(clause);
    }
}

impl Callbacks for Log {
    fn on_new_clause(&mut self, literals: &[Lit], _: ClauseKind) {
        let side = |sign| {
            literals
                .iter()
                .filter(|literal| literal.sign() == sign)
                .map(|&literal| Formula::new(literal.var().idx() as usize))
                .collect()
        };
        self.steps += 1;
        self.push(Clause {
            premises: side(false),
            conclusions: side(true),
            rule: Rule::Resolution,
        });
    }

    fn stop(&self) -> bool {
        self.steps > self.stop_at || self.failure.is_some()
    }
}
