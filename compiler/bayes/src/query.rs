//! What is asked of a network, and which variables the answer depends on.

use std::num::NonZeroU32;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::{normal_name, quoted};
use lp_scalar::Domain;
use rustc_hash::FxHashMap;

use super::network::{CheckedNetwork, suggest};

/// What to infer. By default it is the posterior of every variable, with no evidence, in `prob`.
#[derive(Clone, Debug, Default)]
pub struct Query {
    variables: Vec<String>,
    evidence: Vec<(String, String)>,
    best: Option<NonZeroU32>,
    domain: Option<Domain>,
}

/// A query, with its names resolved.
#[derive(Clone)]
pub struct Task<'a> {
    pub(super) network: &'a CheckedNetwork,
    pub(super) is_asked: Vec<bool>,
    /// Each variable with its state, in the order given.
    pub(super) evidence: Vec<(usize, usize)>,
    pub best: Option<NonZeroU32>,
    pub(super) domain: Domain,
}

impl Query {
    /// Asks about this variable, and no longer about all.
    #[must_use]
    pub fn about(mut self, variable: impl Into<String>) -> Self {
        self.variables.push(variable.into());
        self
    }

    /// Adds the evidence that a variable is in a state.
    #[must_use]
    pub fn given(mut self, variable: impl Into<String>, state: impl Into<String>) -> Self {
        self.evidence.push((variable.into(), state.into()));
        self
    }

    /// Asks for the likeliest joint states of the variables, with all others summed out.
    #[must_use]
    pub fn with_best(self, count: NonZeroU32) -> Self {
        Self { best: Some(count), ..self }
    }

    /// Computes in `prob`, `real` or `rational`.
    #[must_use]
    pub fn with_domain(self, domain: Domain) -> Self {
        Self { domain: Some(domain), ..self }
    }
}

impl<'a> Task<'a> {
    pub fn new(network: &'a CheckedNetwork, query: &Query) -> Result<Self> {
        let names = || network.variables.iter().map(|variable| variable.name.as_str());
        let positions: FxHashMap<_, _> = names().map(normal_name).zip(0..).collect();
        let variable = |name: &str| -> Result<usize> {
            positions.get(&*normal_name(name)).copied().ok_or_else(|| {
                let message = format!("`{}` has no variable {}", network.file, quoted(name));
                suggest(unknown(name, message), name, names())
            })
        };
        let observation = |(name, state): &(String, String)| {
            let (position, declared) = variable(name).map(|at| (at, &network.variables[at]))?;
            let found =
                declared.states.iter().position(|known| normal_name(known) == normal_name(state));
            found.map(|state| (position, state)).ok_or_else(|| {
                let error =
                    unknown(state, format!("{} has no state {}", quoted(name), quoted(state)));
                suggest(
                    error.at(declared.declaration.clone()),
                    state,
                    declared.states.iter().map(String::as_str),
                )
            })
        };
        let mut is_asked = vec![query.variables.is_empty(); network.variables.len()];
        query.variables.iter().try_for_each(|name| variable(name).map(|at| is_asked[at] = true))?;
        let evidence = query.evidence.iter().map(observation).collect::<Result<_>>()?;
        let domain = query.domain.clone().map_or_else(|| "prob".parse(), Ok)?;
        let task = Self { network, is_asked, evidence, best: query.best, domain };
        task.check_domain().and_then(|()| task.check_consistent()).map(|()| task)
    }

    fn check_domain(&self) -> Result<()> {
        let sums_nothing = self.best.is_some() && self.is_asked.iter().all(|&is_asked| is_asked);
        let facts = self.domain.facts();
        let reason = match facts.maximises_probabilities() {
            true if sums_nothing => return Ok(()),
            true => "it cannot sum a variable out",
            false if facts.sums_probabilities() => return Ok(()),
            false => "its weights are not probabilities",
        };
        let message = format!("a network cannot be solved in `{}`: {reason}", self.domain.name());
        Err(Diagnostic::error(DiagnosticKind::Question, message)
            .with_hint("use `prob`, `real` or `rational`"))
    }

    fn check_consistent(&self) -> Result<()> {
        let mut seen = FxHashMap::default();
        for &(variable, state) in &self.evidence {
            let earlier = *seen.entry(variable).or_insert(state);
            if earlier != state {
                return Err(self.impossible((variable, state), &[(variable, earlier)]));
            }
        }
        Ok(())
    }

    /// The state of each variable that is observed, or has only one.
    pub(super) fn known_states(&self) -> Vec<Option<usize>> {
        let mut states = Vec::from_iter(
            (0..self.is_asked.len())
                .map(|variable| (self.network.size(variable) == 1).then_some(0)),
        );
        self.evidence.iter().for_each(|&(variable, state)| states[variable] = Some(state));
        states
    }

    /// The variables that are asked about or observed, and their ancestors. The others sum to one.
    pub(super) fn relevant(&self) -> Vec<usize> {
        let mut pending: Vec<_> =
            (0..self.is_asked.len()).filter(|&variable| self.is_asked[variable]).collect();
        pending.extend(self.evidence.iter().map(|&(variable, _)| variable));
        let mut is_relevant = vec![false; self.is_asked.len()];
        while let Some(variable) = pending.pop() {
            if !std::mem::replace(&mut is_relevant[variable], true) {
                pending.extend(&self.network.variables[variable].table.parents);
            }
        }
        (0..is_relevant.len()).filter(|&variable| is_relevant[variable]).collect()
    }

    /// The error for a task that has no answer. It finds the first observation that the earlier ones rule out.
    pub fn impossible_evidence(&self, is_impossible: impl Fn(&Self) -> bool) -> Diagnostic {
        let wide: Domain = "prob".parse().expect("it is a domain");
        let first = |count: usize| Self {
            is_asked: vec![false; self.is_asked.len()],
            evidence: self.evidence[..count].to_vec(),
            best: None,
            domain: wide.clone(),
            ..*self
        };
        if self.evidence.is_empty()
            || self.domain.can_underflow() && !is_impossible(&first(self.evidence.len()))
        {
            return lp_value::answer::failure::out_of_range(&self.domain);
        }
        let counts: Vec<_> = (1..self.evidence.len()).collect();
        let culprit = counts.partition_point(|&count| !is_impossible(&first(count)));
        self.impossible(self.evidence[culprit], &self.evidence[..culprit])
    }

    fn impossible(&self, culprit: (usize, usize), earlier: &[(usize, usize)]) -> Diagnostic {
        let shown = |&observation: &_| quoted(&self.observation(observation));
        let given = match earlier {
            [] => String::new(),
            [.., _, _, _, _, _] => format!(" after the {} observations before it", earlier.len()),
            _ => format!(" after {}", earlier.iter().map(shown).collect::<Vec<_>>().join(", ")),
        };
        let message =
            format!("the evidence is impossible: {} has probability zero{given}", shown(&culprit));
        Diagnostic::error(DiagnosticKind::NoOutcome, message)
            .at(self.network.variables[culprit.0].table.header.clone())
    }

    /// `Light=lit`
    pub(super) fn observation(&self, (variable, state): (usize, usize)) -> String {
        let variable = &self.network.variables[variable];
        format!("{}={}", variable.name, variable.states[state])
    }
}

fn unknown(name: &str, message: String) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::UnknownName { name: name.into() }, message)
}
