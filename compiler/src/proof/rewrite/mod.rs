//! Reduction one step at a time. [`rules`] has the rules; this file chooses among the redexes.

mod pokeball;
mod rules;
mod site;
mod template;

use fastrand::Rng;
use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::Result;

pub use self::rules::Rule;
use self::site::Site;
use super::term::{Position, Term};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The leftmost of the redexes that lie in no other.
    #[default]
    Outermost,
    /// The leftmost of the redexes that hold no other.
    Innermost,
    /// Any redex, each as likely as the others.
    Random { seed: u64 },
}

pub struct Rewriter {
    strategy: Strategy,
    rng: Rng,
    budget: Budget,
}

pub struct Step<'p> {
    pub rule: Rule,
    pub(super) redex: Position,
    pub result: Term<'p>,
}

impl Rewriter {
    pub fn new(strategy: Strategy) -> Self {
        let seed = if let Strategy::Random { seed } = strategy { seed } else { 0 };
        Self { strategy, rng: Rng::with_seed(seed), budget: Budget::default() }
    }

    /// The next step from a term that [`Term::unfolded`] began, or `None` if it is normal.
    pub fn step<'p>(&mut self, term: &Term<'p>) -> Result<Option<Step<'p>>> {
        let site = Site::new(term, &self.budget)?;
        let Some(redex) = self.choose(&site) else { return Ok(None) };
        let (rule, template) = site.contraction(redex).expect("a rule applies to a redex");
        let result = template.replace(redex, &site, term.program)?;
        Ok(Some(Step { rule, redex, result }))
    }

    fn choose(&mut self, site: &Site) -> Option<Position> {
        let mut redexes = site.positions().filter(|&at| site.contraction(at).is_some());
        match self.strategy {
            Strategy::Outermost => redexes.next(),
            Strategy::Innermost => {
                let mut chosen = redexes.next()?;
                while let Some(inner) = redexes.next().filter(|&at| at < site.end(chosen)) {
                    chosen = inner;
                }
                Some(chosen)
            }
            Strategy::Random { .. } => self.rng.choice(redexes.collect::<Vec<_>>()),
        }
    }
}
