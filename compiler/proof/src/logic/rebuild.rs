//! Writes the lemmas of a search as one term.
//!
//! A formula that is true has a proof. A formula that is false has a *continuation*, which turns a proof of the formula
//! into the result of the lemma at hand. So the lemma for the clause `A -> B \/ C` is `\a k l. …`, and a `let` makes it
//! polymorphic in that result. With one conclusion the result is the conclusion itself, and with none it is `Bot`.

use lp_base::diagnostic::Result;
use rustc_hash::FxHashMap;

use super::clauses::{Clause, Rule};
use super::replay::{Claim, Conflict, Lemma};
use super::sequent::{Formula, Sequent, Shape};
use super::solver::Log;
use super::terms::Builder;
use lp_front::core::{Term, TermId, VarId};

#[derive(Clone, Copy)]
enum Proof {
    Term(TermId),
    /// Used only once, and so written at that use, from this clause.
    Inline(usize),
}

#[derive(Clone, Copy)]
enum Continuation {
    Return,
    Function(TermId),
    /// Used only once, and so written at that use, from this clause.
    Inline(usize),
    /// The lemma's steps from this index on.
    Steps(usize),
}

struct Rebuilding<'a, 'b> {
    sequent: &'a Sequent,
    clauses: &'a [Clause],
    builder: &'a mut Builder<'b>,
    hypotheses: Vec<TermId>,
    clause_lemmas: FxHashMap<usize, TermId>,
    /// The proof of each true fact, and a function to `Bot` for each false fact but `Bot` itself.
    facts: FxHashMap<Formula, TermId>,
    // The remaining fields belong to the lemma that is being written.
    proofs: FxHashMap<Formula, Proof>,
    continuations: FxHashMap<Formula, Continuation>,
    uses: FxHashMap<Formula, usize>,
    gives_bot: bool,
}

pub(super) fn term(
    sequent: &Sequent,
    log: &Log,
    lemmas: Vec<Lemma>,
    builder: &mut Builder,
) -> Result<TermId> {
    let (hypotheses, goal) = sequent.opened();
    let variables = builder.hypotheses(&hypotheses);
    let mut rebuilding = Rebuilding {
        sequent,
        clauses: &log.clauses,
        hypotheses: variables.iter().map(|&variable| builder.add(Term::Var(variable))).collect(),
        builder,
        clause_lemmas: FxHashMap::default(),
        facts: FxHashMap::default(),
        proofs: FxHashMap::default(),
        continuations: FxHashMap::default(),
        uses: FxHashMap::default(),
        gives_bot: false,
    };
    let (last, earlier) = lemmas.split_last().expect("the goal is a lemma");
    let mut bindings = Vec::new();
    for lemma in earlier {
        bindings.extend(rebuilding.declare(lemma)?);
    }
    let body = rebuilding.function(last, &[], &[goal])?;
    let body = builder.lets(bindings, body);
    Ok(builder.lambdas(&variables, body))
}

impl Rebuilding<'_, '_> {
    /// Gives the `let` for a lemma, unless it needs none.
    fn declare(&mut self, lemma: &Lemma) -> Result<Option<(VarId, TermId)>> {
        let bound = match lemma.claim {
            Claim::Fact(fact, false) if self.sequent.shapes[fact] == Shape::Bot => return Ok(None),
            Claim::Fact(fact, false) => self.function(lemma, &[fact], &[])?,
            Claim::Fact(fact, true) => self.function(lemma, &[], &[fact])?,
            Claim::Clause(clause) => match &self.clauses[clause] {
                Clause { premises, rule: Rule::Abstraction(a, b), .. } => {
                    self.function(lemma, &[premises, &[*a][..]].concat(), &[*b])?
                }
                Clause { premises, conclusions, .. } => {
                    self.function(lemma, premises, conclusions)?
                }
            },
            Claim::Goal => unreachable!("the goal comes last"),
        };
        let variable = match lemma.claim {
            _ if self.builder.is_variable(bound) => None,
            Claim::Fact(fact, true) => Some(self.builder.variable_for(fact)),
            _ => Some(self.builder.variable('l')),
        };
        let mention = variable.map_or(bound, |variable| self.builder.add(Term::Var(variable)));
        match lemma.claim {
            Claim::Clause(clause) => self.clause_lemmas.insert(clause, mention),
            Claim::Fact(fact, _) => self.facts.insert(fact, mention),
            Claim::Goal => None,
        };
        Ok(variable.map(|variable| (variable, bound)))
    }

    fn function(
        &mut self,
        lemma: &Lemma,
        premises: &[Formula],
        conclusions: &[Formula],
    ) -> Result<TermId> {
        (self.proofs, self.continuations, self.uses) = Default::default();
        self.gives_bot = conclusions.len() <= 1
            && conclusions.iter().all(|&conclusion| self.sequent.shapes[conclusion] == Shape::Bot);
        let conflict =
            if let Conflict::Clause(clause) = lemma.conflict { Some(clause) } else { None };
        for clause in lemma.steps.iter().map(|&(.., clause)| clause).chain(conflict) {
            self.clauses[clause]
                .literals()
                .for_each(|(formula, _)| *self.uses.entry(formula).or_default() += 1);
        }
        let scope = self.builder.scope();
        let mut parameters: Vec<_> = premises.iter().map(|&premise| self.assume(premise)).collect();
        for &conclusion in conclusions {
            let continuation = if conclusions.len() == 1 {
                Continuation::Return
            } else {
                let function = *parameters.push_mut(self.builder.variable('k'));
                Continuation::Function(self.builder.add(Term::Var(function)))
            };
            self.continuations.insert(conclusion, continuation);
        }
        let body = self.steps(lemma, 0)?;
        self.builder.leave(scope);
        Ok(self.builder.lambdas(&parameters, body))
    }

    fn assume(&mut self, formula: Formula) -> VarId {
        let variable = self.builder.variable_for(formula);
        self.proofs.insert(formula, Proof::Term(self.builder.add(Term::Var(variable))));
        variable
    }

    fn steps(&mut self, lemma: &Lemma, first: usize) -> Result<TermId> {
        let mut bindings = Vec::new();
        for (next, &(formula, is_true, clause)) in (first + 1..).zip(&lemma.steps[first..]) {
            // Two mentions are one use, since the clause that forces the formula mentions it too.
            let is_used_once = self.uses[&formula] == 2;
            if is_true && self.clauses[clause].conclusions.len() > 1 {
                self.continuations.insert(formula, Continuation::Steps(next));
                let body = self.result(lemma, clause)?;
                return Ok(self.builder.lets(bindings, body));
            } else if is_true && is_used_once {
                self.proofs.insert(formula, Proof::Inline(clause));
            } else if is_true {
                let bound = self.conclusion(clause)?;
                bindings.push((self.assume(formula), bound));
            } else if is_used_once {
                self.continuations.insert(formula, Continuation::Inline(clause));
            } else {
                let parameter = self.assume(formula);
                let body = self.result(lemma, clause)?;
                let function = self.builder.variable('k');
                bindings.push((function, self.builder.lambdas(&[parameter], body)));
                self.continuations
                    .insert(formula, Continuation::Function(self.builder.add(Term::Var(function))));
            }
        }
        let body = match lemma.conflict {
            Conflict::Clause(clause) => self.result(lemma, clause)?,
            Conflict::Formula(both) => {
                self.proof(both).and_then(|proof| self.resume(lemma, both, proof))?
            }
        };
        Ok(self.builder.lets(bindings, body))
    }

    /// The result of the lemma, from a clause whose premises have proofs and whose conclusions have continuations.
    fn result(&mut self, lemma: &Lemma, clause: usize) -> Result<TermId> {
        let Clause { premises, conclusions, rule } = &self.clauses[clause];
        match (&conclusions[..], *rule) {
            ([], _) => self.conclusion(clause).map(|proof| self.absurdity(proof)),
            (&[only], _) => {
                self.conclusion(clause).and_then(|proof| self.resume(lemma, only, proof))
            }
            (_, Rule::Cases(a, b)) => {
                let scrutinee = self.proof(premises[0])?;
                let arms = [self.arm(lemma, a)?, self.arm(lemma, b)?];
                Ok(self.builder.case(scrutinee, arms))
            }
            _ => conclusions.iter().try_fold(self.conclusion(clause)?, |function, &conclusion| {
                let argument = match self.continuations.get(&conclusion) {
                    Some(&Continuation::Function(function)) => function,
                    _ => self
                        .arm(lemma, conclusion)
                        .map(|(parameter, body)| self.builder.lambdas(&[parameter], body))?,
                };
                Ok(self.builder.add(Term::Apply(function, argument)))
            }),
        }
    }

    fn arm(&mut self, lemma: &Lemma, formula: Formula) -> Result<(VarId, TermId)> {
        let scope = self.builder.scope();
        let variable = self.builder.variable_for(formula);
        let proof = self.builder.add(Term::Var(variable));
        let body = self.resume(lemma, formula, proof)?;
        self.builder.leave(scope);
        Ok((variable, body))
    }

    /// Gives the proof of a false formula to its continuation.
    fn resume(&mut self, lemma: &Lemma, formula: Formula, proof: TermId) -> Result<TermId> {
        let continuation = self.continuations.get(&formula).copied();
        if let Some(Continuation::Inline(_) | Continuation::Steps(_)) = continuation {
            self.proofs.insert(formula, Proof::Term(proof));
        }
        self.builder.deeper()?.run(|| match continuation {
            Some(Continuation::Return) => Ok(proof),
            Some(Continuation::Function(function)) => {
                Ok(self.builder.add(Term::Apply(function, proof)))
            }
            Some(Continuation::Inline(clause)) => self.result(lemma, clause),
            Some(Continuation::Steps(first)) => self.steps(lemma, first),
            None => {
                let refutation = self
                    .facts
                    .get(&formula)
                    .map(|&negation| self.builder.add(Term::Apply(negation, proof)));
                Ok(self.absurdity(refutation.unwrap_or(proof)))
            }
        })
    }

    fn absurdity(&mut self, proof_of_bot: TermId) -> TermId {
        if self.gives_bot { proof_of_bot } else { self.builder.add(Term::BotElim(proof_of_bot)) }
    }

    fn proof(&mut self, formula: Formula) -> Result<TermId> {
        match self.proofs.get(&formula) {
            Some(&Proof::Term(term)) => Ok(term),
            Some(&Proof::Inline(clause)) => self.builder.deeper()?.run(|| self.conclusion(clause)),
            None => Ok(self.facts[&formula]),
        }
    }

    /// A clause, applied to the proofs of its premises.
    fn conclusion(&mut self, clause: usize) -> Result<TermId> {
        let Clause { premises, rule, .. } = &self.clauses[clause];
        let term = match *rule {
            Rule::Hypothesis(position) => return Ok(self.hypotheses[position]),
            Rule::Truth => return Ok(self.builder.unit()),
            Rule::Absurdity => return self.proof(premises[0]),
            Rule::Pair(a, b) => Term::Pair(self.proof(a)?, self.proof(b)?),
            Rule::First => Term::First(self.proof(premises[0])?),
            Rule::Second => Term::Second(self.proof(premises[0])?),
            Rule::Left => Builder::injection(0, self.proof(premises[0])?),
            Rule::Right => Builder::injection(1, self.proof(premises[0])?),
            Rule::Application(function, argument) => {
                Term::Apply(self.proof(function)?, self.proof(argument)?)
            }
            Rule::Constant(unused) => {
                Term::Lambda(self.builder.variable_for(unused), self.proof(premises[0])?)
            }
            Rule::Cases(both, _) => {
                let scrutinee = self.proof(premises[0])?;
                let variable = self.builder.variable_for(both);
                let arm = (variable, self.builder.add(Term::Var(variable)));
                return Ok(self.builder.case(scrutinee, [arm; 2]));
            }
            Rule::Resolution | Rule::Abstraction(..) => {
                return premises.iter().try_fold(
                    self.clause_lemmas[&clause],
                    |function, &premise| {
                        self.proof(premise)
                            .map(|argument| self.builder.add(Term::Apply(function, argument)))
                    },
                );
            }
        };
        Ok(self.builder.add(term))
    }
}
