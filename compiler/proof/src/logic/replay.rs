//! Finds why each learnt clause holds, from the goal backwards, so that only the clauses that the proof needs are
//! looked at.
//!
//! A learnt clause follows from earlier ones by unit propagation: deny it, and a conflict arises. The method is that of
//! Heule, Hunt and Wetzler, "Trimming while Checking Clausal Proofs" (2013).

use batsat::Lit;
use cranelift_entity::{EntitySet, SecondaryMap};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};

use super::clauses::{Clause, Rule};
use super::sequent::{Formula, Sequent};
use super::solver::{Log, formula, literal};

pub(super) struct Lemma {
    pub(super) claim: Claim,
    /// What the denial of the claim leads to, in order: a formula, its value, and the clause that forces it.
    pub(super) steps: Vec<(Formula, bool, usize)>,
    pub(super) conflict: Conflict,
}

#[derive(Clone, Copy)]
pub(super) enum Claim {
    /// A clause of the log.
    Clause(usize),
    /// A *fact*: that a formula is true, or false, with nothing assumed.
    Fact(Formula, bool),
    Goal,
}

#[derive(Clone, Copy)]
pub(super) enum Conflict {
    /// Each premise of this clause is true, and each conclusion false.
    Clause(usize),
    /// This formula is both true and false.
    Formula(Formula),
}

struct Replay<'a> {
    clauses: &'a [Clause],
    /// The literals of each clause. The first two are watched.
    literals: Vec<Vec<Lit>>,
    /// For each literal, the clauses that watch it.
    watchers: Vec<Vec<usize>>,
    /// Clauses from here on do not exist yet.
    now: usize,
    is_true: Vec<bool>,
    /// The facts, and then the literals of the lemma at hand.
    trail: Vec<Lit>,
    /// For each formula that has a value, its place on the trail, and the clause that forced the value, if any.
    origins: SecondaryMap<Formula, (usize, Option<usize>)>,
    needed_clauses: Vec<bool>,
    needed_facts: EntitySet<Formula>,
    account: Account,
}

/// Each lemma comes after the lemmas that it uses, and the goal comes last.
pub(super) fn lemmas(sequent: &Sequent, log: &Log, budget: &Budget) -> Result<Vec<Lemma>> {
    let clauses = &log.clauses[..];
    let literals = 2 * sequent.shapes.len();
    let mut replay = Replay {
        clauses,
        literals: Vec::new(),
        watchers: vec![Vec::new(); literals],
        now: 0,
        is_true: vec![false; literals],
        trail: Vec::new(),
        origins: SecondaryMap::new(),
        needed_clauses: vec![false; clauses.len()],
        needed_facts: EntitySet::new(),
        account: budget.account(),
    };
    let mut facts_before = Vec::new();
    let mut contradiction = None;
    while replay.now < clauses.len() && contradiction.is_none() {
        budget.tick()?;
        facts_before.push(replay.trail.len());
        contradiction = replay.add_next();
    }
    let mut lemmas = vec![match contradiction {
        Some(clause) => {
            replay.traced(Claim::Goal, Conflict::Clause(clause), replay.trail.len(), None)
        }
        None => replay.derive(Claim::Goal, [(sequent.opened().1, true)].into_iter())?,
    }];
    for (index, &facts) in facts_before.iter().enumerate().rev() {
        while replay.trail.len() > facts {
            lemmas.extend(replay.retract_fact());
        }
        replay.now = index;
        let clause = &clauses[index];
        let claim = Claim::Clause(index);
        match clause.rule {
            _ if !replay.needed_clauses[index] => {}
            Rule::Resolution => lemmas.push(replay.derive(claim, clause.literals())?),
            Rule::Abstraction(premise, conclusion) => {
                let premises =
                    clause.premises.iter().chain([&premise]).map(|&premise| (premise, false));
                lemmas.push(replay.derive(claim, premises.chain([(conclusion, true)]))?);
            }
            _ => {}
        }
    }
    lemmas.reverse();
    Ok(lemmas)
}

impl Replay<'_> {
    /// Adds a clause and the facts that follow. Gives a clause that they falsify, if there is one.
    fn add_next(&mut self) -> Option<usize> {
        let index = self.now;
        let start = self.trail.len();
        let mut literals: Vec<_> = self.clauses[index].literals().map(literal).collect();
        literals.sort_by_key(|&literal| self.holds(!literal));
        let open = literals.iter().take_while(|&&literal| !self.holds(!literal)).count();
        if let [first, second, ..] = literals[..] {
            [first, second]
                .into_iter()
                .for_each(|watched| self.watchers[watched.idx() as usize].push(index));
        }
        if open == 1 && !self.holds(literals[0]) {
            self.assign(literals[0], Some(index));
        }
        self.literals.push(literals);
        self.now += 1;
        if open == 0 { Some(index) } else { self.propagate(start) }
    }

    /// Forgets the last fact, and gives its lemma if one is needed.
    fn retract_fact(&mut self) -> Option<Lemma> {
        let fact = self.trail.pop()?;
        self.is_true[fact.idx() as usize] = false;
        let subject = formula(fact);
        let facts = self.trail.len() + 1;
        let reason = self.origins[subject].1.filter(|_| self.needed_facts.contains(subject))?;
        Some(self.traced(
            Claim::Fact(subject, fact.sign()),
            Conflict::Clause(reason),
            facts,
            Some(subject),
        ))
    }

    /// Denies each literal of a claim, and follows that to a conflict.
    fn derive(
        &mut self,
        claim: Claim,
        literals: impl Iterator<Item = (Formula, bool)>,
    ) -> Result<Lemma> {
        let facts = self.trail.len();
        let mut conflict = None;
        for denial in literals.map(|claimed| !literal(claimed)) {
            if self.holds(!denial) {
                conflict = Some(Conflict::Formula(formula(denial)));
            } else if !self.holds(denial) {
                self.assign(denial, None);
            }
        }
        let conflict =
            conflict.or_else(|| self.propagate(facts).map(Conflict::Clause)).ok_or_else(|| {
                Diagnostic::error(
                    DiagnosticKind::Unsupported,
                    "a step of the SAT solver could not be made a proof",
                )
            })?;
        let lemma = self.traced(claim, conflict, facts, None);
        self.trail.drain(facts..).for_each(|literal| self.is_true[literal.idx() as usize] = false);
        self.account.add(size_of_val(&lemma) + size_of_val(&*lemma.steps));
        self.account.check().map(|()| lemma)
    }

    /// Keeps the steps that a conflict rests on, and records that their clauses and facts are needed.
    fn traced(
        &mut self,
        claim: Claim,
        conflict: Conflict,
        facts: usize,
        claimed_fact: Option<Formula>,
    ) -> Lemma {
        let mut pending = match conflict {
            Conflict::Clause(clause) => self.need(clause).collect(),
            Conflict::Formula(both) => vec![both],
        };
        let mut seen = rustc_hash::FxHashSet::from_iter(claimed_fact);
        let mut steps = Vec::new();
        while let Some(subject) = pending.pop() {
            match self.origins[subject] {
                _ if !seen.insert(subject) => {}
                (place, _) if place < facts => _ = self.needed_facts.insert(subject),
                (_, None) => {}
                (place, Some(clause)) => {
                    steps.push((subject, self.trail[place].sign(), clause));
                    pending.extend(self.need(clause));
                }
            }
        }
        steps.sort_unstable_by_key(|&(subject, ..)| self.origins[subject].0);
        Lemma { claim, steps, conflict }
    }

    fn need(&mut self, clause: usize) -> impl Iterator<Item = Formula> {
        self.needed_clauses[clause] = true;
        self.literals[clause].iter().copied().map(formula)
    }

    /// Draws the consequences of the trail from this place on. Gives a clause that they falsify, if there is one.
    fn propagate(&mut self, mut place: usize) -> Option<usize> {
        while let Some(falsified) = self.trail.get(place).map(|&literal| !literal) {
            let mut watchers = std::mem::take(&mut self.watchers[falsified.idx() as usize]);
            let mut conflict = None;
            watchers.retain(|&clause| {
                clause < self.now
                    && (conflict.is_some() || self.visit(clause, falsified, &mut conflict))
            });
            self.watchers[falsified.idx() as usize] = watchers;
            if conflict.is_some() {
                return conflict;
            }
            place += 1;
        }
        None
    }

    /// Tells whether the clause still watches the literal.
    fn visit(&mut self, clause: usize, falsified: Lit, conflict: &mut Option<usize>) -> bool {
        let literals = &mut self.literals[clause];
        let holds = |literal: Lit| self.is_true[literal.idx() as usize];
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        let other = literals[0];
        if holds(other) {
            return true;
        } else if let Some(open) = literals[2..].iter().position(|&literal| !holds(!literal)) {
            literals.swap(1, 2 + open);
            self.watchers[literals[1].idx() as usize].push(clause);
            return false;
        } else if holds(!other) {
            *conflict = Some(clause);
        } else {
            self.assign(other, Some(clause));
        }
        true
    }

    fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.idx() as usize]
    }

    fn assign(&mut self, literal: Lit, reason: Option<usize>) {
        self.is_true[literal.idx() as usize] = true;
        self.origins[formula(literal)] = (self.trail.len(), reason);
        self.trail.push(literal);
    }
}
