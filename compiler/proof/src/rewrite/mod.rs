//! Reduction one step at a time. [`rules`] has the rules; this file chooses among the redexes.

mod pokeball;
mod redexes;
mod rules;
mod template;

use fastrand::Rng;
use lp_base::diagnostic::Result;

use self::redexes::Redexes;
pub use self::rules::Rule;
use super::term::{Position, Term};

/// Which redex to reduce.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The leftmost of the redexes that lie in no other.
    #[default]
    Outermost,
    /// The leftmost of the redexes that hold no other.
    Innermost,
    /// Any redex, each as likely as the others.
    Random {
        /// The same seed makes the same choices.
        seed: u64,
    },
}

pub struct Rewriter {
    strategy: Strategy,
    rng: Rng,
}

/// One step of a reduction.
pub struct Step<'p> {
    /// The rule that applied.
    pub rule: Rule,
    pub(super) redex: Position,
    /// The whole term after it.
    pub result: Term<'p>,
}

/// The steps from a term to its normal form. It ends after an error.
pub struct Reduction<'p> {
    rewriter: Rewriter,
    term: Option<Term<'p>>,
}

impl<'p> Reduction<'p> {
    #[doc(hidden)]
    pub fn new(term: Term<'p>, strategy: Strategy) -> Self {
        Self { rewriter: Rewriter::new(strategy), term: Some(term) }
    }

    /// The term that the next step starts from, unless the reduction has ended.
    pub fn term(&self) -> Option<&Term<'p>> {
        self.term.as_ref()
    }
}

impl<'p> Iterator for Reduction<'p> {
    type Item = Result<Step<'p>>;

    fn next(&mut self) -> Option<Self::Item> {
        let step = self.rewriter.step(&self.term.take()?).transpose()?;
        Some(step.inspect(|step| self.term = Some(step.result.clone())))
    }
}

pub(super) fn redexes(term: &Term) -> Result<Vec<(Position, Rule)>> {
    let redexes = Redexes::new(term, &term.budget)?;
    Ok(redexes.positions().filter_map(|at| Some((at, redexes.contraction(at)?.0))).collect())
}

/// Reduces the redex that has this index in [`redexes`].
pub(super) fn step_at<'p>(term: &Term<'p>, index: usize) -> Result<Option<Step<'p>>> {
    step_by(term, |redexes| redexes.all().nth(index))
}

fn step_by<'p>(
    term: &Term<'p>,
    choose: impl FnOnce(&Redexes) -> Option<Position>,
) -> Result<Option<Step<'p>>> {
    let redexes = Redexes::new(term, &term.budget)?;
    let Some(redex) = choose(&redexes) else { return Ok(None) };
    let (rule, template) = redexes.contraction(redex).expect("a rule applies to a redex");
    let result = template.replace(redex, &redexes, term.program)?;
    Ok(Some(Step { rule, redex, result }))
}

impl Redexes<'_> {
    fn all(&self) -> impl Iterator<Item = Position> {
        self.positions().filter(|&at| self.contraction(at).is_some())
    }
}

impl Rewriter {
    pub fn new(strategy: Strategy) -> Self {
        let seed = if let Strategy::Random { seed } = strategy { seed } else { 0 };
        Self { strategy, rng: Rng::with_seed(seed) }
    }

    /// The next step from a term that [`Term::unfolded`] began, or `None` if it is normal.
    pub fn step<'p>(&mut self, term: &Term<'p>) -> Result<Option<Step<'p>>> {
        step_by(term, |redexes| self.choose(redexes))
    }

    fn choose(&mut self, term: &Redexes) -> Option<Position> {
        let mut redexes = term.all();
        match self.strategy {
            Strategy::Outermost => redexes.next(),
            Strategy::Innermost => {
                let mut chosen = redexes.next()?;
                while let Some(inner) = redexes.next().filter(|&at| at < term.end(chosen)) {
                    chosen = inner;
                }
                Some(chosen)
            }
            Strategy::Random { .. } => self.rng.choice(redexes.collect::<Vec<_>>()),
        }
    }
}
