//! The answer to a question, as the machine and the reference both give it.

mod csv;
pub mod failure;
mod parameters;
mod write;

pub(crate) use self::csv::write_csv;
pub use self::parameters::{Parameters, unshare_parameters};
pub use self::write::{AnswerWriter, write_list};
use crate::ValueGraph;
use lp_base::diagnostic::Result;
use lp_bytecode::types::TypeId;
use lp_scalar::{Calculation, Domain, Scalar, Wide};

/// If a name's counts add up to within this of one, each run is taken to draw the name once.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Debug)]
pub struct Answer {
    /// The values in the answer, as a list. The finding names each by its position.
    pub values: ValueGraph,
    pub types: Vec<TypeId>,
    pub finding: Finding,
}

#[derive(Clone, Debug)]
pub enum Finding {
    Best {
        runs: Vec<BestRun>,
        /// The weight of all runs, or why there is none: a recursion can have best runs and no sum.
        total: Result<Scalar>,
    },
    Marginals {
        total: Scalar,
        /// In the order of their first draws.
        names: Vec<(u32, Vec<Count>)>,
    },
    /// The values are the derivatives, in the shape of the arguments.
    Gradient {
        total: Scalar,
        /// Whether each argument holds a weight.
        is_varied: Vec<bool>,
    },
}

#[derive(Clone, Debug)]
pub struct BestRun {
    pub weight: Scalar,
    pub outcome: u32,
    /// Whether the model has no other outcome, in this run or any other.
    pub is_only_outcome: bool,
    pub trail: Vec<Draw>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Draw {
    pub name: u32,
    pub value: u32,
}

/// A value of a name, and how often a run draws it.
pub type Count = (u32, Scalar);

impl Finding {
    pub fn best(runs: Vec<BestRun>, total: Result<Scalar>, domain: &Domain) -> Result<Self> {
        if runs.is_empty() {
            return Err(failure::weightless(domain));
        }
        runs.iter().try_for_each(|run| failure::check_total(&run.weight, domain))?;
        Ok(Self::Best { runs, total })
    }

    /// The positions of the values that are the only outcome of the model, or the only value of a name.
    pub(crate) fn only_outcomes(&self) -> Vec<u32> {
        match self {
            Self::Best { runs, .. } => {
                runs.iter().filter(|run| run.is_only_outcome).map(|run| run.outcome).collect()
            }
            Self::Marginals { names, .. } => names
                .iter()
                .filter(|(_, counts)| counts.len() == 1)
                .map(|(_, counts)| counts[0].0)
                .collect(),
            Self::Gradient { .. } => Vec::new(),
        }
    }

    /// Best runs with each weight over the total, and the domain of the quotients.
    pub fn probabilities(&self, domain: &Domain) -> Result<(Self, Domain)> {
        let Self::Best { runs, total } = self else { return Ok((self.clone(), domain.clone())) };
        let proportion = domain.proportion()?;
        let total = total.clone()?;
        if domain.facts().maximises_probabilities() {
            return Err(failure::no_total());
        }
        failure::check_total(&total, domain)?;
        let mass = |weight| domain.mass(weight).expect("the domain has proportions");
        let divided = runs.iter().map(|run| BestRun {
            weight: proportion.scalar(mass(&run.weight).divide(&mass(&total))),
            ..run.clone()
        });
        let one = proportion.domain().one().ok_or_else(failure::no_total);
        Ok((Self::Best { runs: divided.collect(), total: one }, proportion.domain()))
    }

    /// Drops counts of zero, and rescales a name's counts if they add up to nearly one, so a certain value
    /// gets 1 and not 0.999….
    pub fn marginals(total: Scalar, mut names: Vec<(u32, Vec<Count>)>, domain: &Domain) -> Self {
        for (_, counts) in &mut names {
            counts.retain(|(_, count)| !domain.is_zero(count));
            let sum =
                counts.iter().map(|(_, count)| count.clone()).reduce(|a, b| domain.add(&a, &b));
            let is_one = |[sum, _]: [Wide; 2]| sum.subtract(Wide::ONE).abs().to_f64() < ROUNDING;
            let Some(sum) = sum.filter(|sum| domain.parts(sum).is_some_and(is_one)) else {
                continue;
            };
            for (_, count) in counts {
                *count =
                    domain.calculate(Calculation::Divide, count, &sum).unwrap_or(count.clone());
            }
        }
        names.retain(|(_, counts)| !counts.is_empty());
        Self::Marginals { total, names }
    }
}
