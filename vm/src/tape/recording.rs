//! A circuit in a domain that is known only at run time, so that one machine serves them all.

use std::cell::RefCell;

use super::backward;
use super::best::{self, Found};
use super::gate::{Cycle, Gate};
use super::origins::Origins;
use super::storage::Storage;
use super::trails::EntryOrder;
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::question::Question;
use lp_runtime::Traced;
use lp_scalar::{Arithmetic, Domain, DomainVisitor, Scalar};

pub(super) trait Recording {
    fn gates(&self) -> &[Gate];
    fn value(&self, weight: Traced) -> Scalar;
    fn compute(&mut self, gate: Gate, flags: u32) -> Result<Traced>;
    fn push(&mut self, gate: Gate, value: &Scalar, flags: u32) -> Result<Traced>;
    fn add_cycle(&mut self, cycle: Cycle);
    fn origin(&mut self, weight: Traced) -> Result<u32>;
    fn derivatives(&self, total: Traced, skips_zeros: bool) -> Result<Vec<(u32, Scalar)>>;
    fn best(&self, outcomes: &[Traced], count: usize, order: EntryOrder) -> Result<Vec<Found>>;
}

struct Circuit<D: Arithmetic> {
    tape: Storage<D>,
    cycles: Vec<Cycle>,
    origins: Origins<D>,
}

/// `None` unless runs can be ranked in the domain, as they can wherever a question may be asked.
pub(super) fn start(
    question: Question,
    domain: &Domain,
    budget: &Budget,
) -> Option<Box<RefCell<dyn Recording>>> {
    domain.visit(Start(domain, budget, question))
}

struct Start<'a>(&'a Domain, &'a Budget, Question);

impl DomainVisitor for Start<'_> {
    type Output = Option<Box<RefCell<dyn Recording>>>;

    fn visit<D: Arithmetic>(self, domain: &D) -> Self::Output {
        // A constant test, so that the passes are compiled only for these domains.
        if !const { D::FACTS.ranks_runs() } {
            return None;
        }
        let tape = Storage::new(domain, self.0, self.1)?;
        Some(Box::new(RefCell::new(Circuit {
            tape,
            cycles: Vec::new(),
            origins: Origins::new(!matches!(self.2, Question::Best(_))),
        })))
    }
}

impl<D: Arithmetic> Recording for Circuit<D> {
    fn gates(&self) -> &[Gate] {
        &self.tape.gates
    }

    fn value(&self, weight: Traced) -> Scalar {
        self.tape.scalar(self.tape.value(weight))
    }

    fn compute(&mut self, gate: Gate, flags: u32) -> Result<Traced> {
        self.tape.compute(gate, flags)
    }

    fn push(&mut self, gate: Gate, value: &Scalar, flags: u32) -> Result<Traced> {
        self.tape.push(gate, value.element(&self.tape.domain), flags)
    }

    fn add_cycle(&mut self, cycle: Cycle) {
        self.cycles.push(cycle);
    }

    fn origin(&mut self, weight: Traced) -> Result<u32> {
        self.origins.of(weight, &self.tape, &self.cycles)
    }

    fn derivatives(&self, total: Traced, skips_zeros: bool) -> Result<Vec<(u32, Scalar)>> {
        backward::derivatives(&self.tape, &self.cycles, total, skips_zeros)
    }

    fn best(&self, outcomes: &[Traced], count: usize, order: EntryOrder) -> Result<Vec<Found>> {
        best::best(&self.tape, &self.cycles, outcomes, count, order)
    }
}
