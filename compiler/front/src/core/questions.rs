//! Whether a program can answer a question, and the names in its trails. The *trail* of a run lists what each `<-`
//! drew.

use cranelift_entity::EntitySet;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::primitive::Primitive;
use lp_bytecode::question::Question;
use lp_value::answer::failure;
use rustc_hash::FxHashMap;

use super::{Operation, Program, Term, TermId, ValueName, VarId};

/// A closed term, and what is asked of it in place of its value.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub term: TermId,
    pub question: Option<Question>,
}

/// The names in the trails of a goal, in the order of the source.
#[derive(Default)]
pub struct TrailNames {
    pub names: Vec<TrailName>,
    /// The position of each drawn variable's name.
    pub positions: FxHashMap<VarId, u32>,
}

pub struct TrailName {
    pub definition: String,
    pub variable: String,
    /// Whether another definition draws a variable of this name.
    is_ambiguous: bool,
}

impl From<TermId> for Goal {
    fn from(term: TermId) -> Self {
        Self { term, question: None }
    }
}

impl TrailName {
    /// `x`, or `coin.x`.
    pub fn shown(&self) -> String {
        let Self { definition, variable, .. } = self;
        if self.is_ambiguous { format!("{definition}.{variable}") } else { variable.clone() }
    }
}

impl Program {
    /// Fails if no arguments would let the term answer the question.
    pub fn check_question(&self, term: TermId, question: Question) -> Result<()> {
        question.check_domain(&self.domain)?;
        question.outcome(self.types.final_result(self.terms[term].ty).1, &self.types)?;
        match self.final_normalise(term) {
            Some(call) => {
                Err(self.place(call).into_iter().fold(failure::normalised(), Diagnostic::at))
            }
            None => Ok(()),
        }
    }

    /// Whether the term, or a definition that it needs, divides weights by their total.
    pub fn gives_shares(&self, root: TermId) -> bool {
        let mut pending = vec![root];
        let mut seen = EntitySet::new();
        while let Some(id) = pending.pop() {
            match self.terms[id].term {
                _ if !seen.insert(id) => {}
                Term::Operation(Operation::Primitive(primitive), _) if primitive.gives_shares() => {
                    return true;
                }
                Term::Definition(definition) => pending.push(self.definitions[definition].body),
                ref term => term.for_each_part(&mut |part, _| pending.push(part)),
            }
        }
        false
    }

    /// A call of `normalise` that gives the term's result.
    fn final_normalise(&self, root: TermId) -> Option<TermId> {
        let mut pending = vec![(root, root)];
        let mut seen = EntitySet::new();
        let mut lets = FxHashMap::default();
        while let Some((id, outer)) = pending.pop() {
            let written = if self.sites[id].is_some() { id } else { outer };
            let results = match self.terms[id].term {
                _ if !seen.insert(id) => continue,
                Term::Operation(Operation::Primitive(Primitive::Normalise), _) => {
                    return Some(written);
                }
                Term::Operation(Operation::Share, ref operands) => operands.to_vec(),
                Term::Definition(definition) => vec![self.definitions[definition].body],
                Term::Lambda(_, result) | Term::Apply(result, _) => vec![result],
                Term::Let { variable, bound, body } => {
                    lets.insert(variable, bound);
                    vec![body]
                }
                Term::Var(variable) => Vec::from_iter(lets.get(&variable).copied()),
                Term::Case(ref case) => {
                    case.arms.iter().map(|arm| arm.body).chain(case.otherwise).collect()
                }
                _ => continue,
            };
            pending.extend(results.into_iter().map(|result| (result, written)));
        }
        None
    }

    /// The drawn variables of a goal and of the definitions that it uses. A gradient has none.
    pub fn trail_names(&self, goal: Goal) -> TrailNames {
        if !goal.question.is_some_and(Question::has_trails) {
            return TrailNames::default();
        }
        let mut pending = vec![(goal.term, None)];
        let mut seen = EntitySet::new();
        let mut drawn = Vec::new();
        while let Some((id, owner)) = pending.pop() {
            match self.terms[id].term {
                Term::Definition(callee)
                    if self.definitions[callee].body != goal.term && seen.insert(callee) =>
                {
                    pending.push((self.definitions[callee].body, Some(self.original(callee))));
                }
                ref term => term.for_each_part(&mut |part, binder| {
                    drawn.extend(
                        binder
                            .filter(|variable| self.drawn.contains(variable))
                            .map(|variable| (variable, owner)),
                    );
                    pending.push((part, owner));
                }),
            }
        }
        // The goal comes after every definition.
        drawn.sort_unstable_by_key(|&(variable, owner)| (owner.is_none(), owner, variable));

        let mut trails = TrailNames::default();
        let mut known = FxHashMap::default();
        let mut owners = FxHashMap::<&str, usize>::default();
        for (variable, owner) in drawn {
            let name = self.variables[variable].name.as_str();
            let position = *known.entry((owner, name)).or_insert_with(|| {
                let definition = owner.map_or("main".into(), |owner| {
                    self.distinct_name(ValueName::Definition(owner))
                });
                *owners.entry(name).or_default() += 1;
                trails.names.push(TrailName {
                    definition: definition.into(),
                    variable: name.into(),
                    is_ambiguous: false,
                });
                trails.names.len() as u32 - 1
            });
            trails.positions.insert(variable, position);
        }
        trails.names.iter_mut().for_each(|name| name.is_ambiguous = owners[&*name.variable] > 1);
        trails
    }
}
