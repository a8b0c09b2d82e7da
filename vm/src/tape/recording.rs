//! A circuit in a domain that is known only at run time, so that one machine serves every domain.

use std::cell::RefCell;

use super::backward;
use super::best::{self, Found};
use super::circuit::Circuit;
use super::gate::{Cycle, Gate};
use super::origins::Origins;
use super::trails::EntryOrder;
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::question::Question;
use lp_runtime::Traced;
use lp_scalar::{Arithmetic, Domain, DomainVisitor, Scalar};

/// A [`Circuit`] and the passes over it, with the type of its elements erased.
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

/// A circuit, with what the passes need to know of it besides.
struct TypedRecording<D: Arithmetic> {
    circuit: Circuit<D>,
    cycles: Vec<Cycle>,
    origins: Origins<D>,
}

/// `None` unless runs can be ranked in the domain, as they can wherever a question may be asked.
pub(super) fn start(
    question: Question,
    domain: &Domain,
    budget: &Budget,
) -> Option<Box<RefCell<dyn Recording>>> {
    domain.visit(Start { domain, budget, question })
}

struct Start<'a> {
    domain: &'a Domain,
    budget: &'a Budget,
    question: Question,
}

impl DomainVisitor for Start<'_> {
    type Output = Option<Box<RefCell<dyn Recording>>>;

    fn visit<D: Arithmetic>(self, domain: &D) -> Self::Output {
        // A constant test, so that the passes are compiled only for the domains that rank runs.
        if !const { D::FACTS.ranks_runs() } {
            return None;
        }
        let circuit = Circuit::new(domain, self.domain, self.budget)?;
        Some(Box::new(RefCell::new(TypedRecording {
            circuit,
            cycles: Vec::new(),
            origins: Origins::new(!matches!(self.question, Question::Best(_))),
        })))
    }
}

impl<D: Arithmetic> Recording for TypedRecording<D> {
    fn gates(&self) -> &[Gate] {
        &self.circuit.gates
    }

    fn value(&self, weight: Traced) -> Scalar {
        self.circuit.scalar(self.circuit.value(weight))
    }

    fn compute(&mut self, gate: Gate, flags: u32) -> Result<Traced> {
        self.circuit.compute(gate, flags)
    }

    fn push(&mut self, gate: Gate, value: &Scalar, flags: u32) -> Result<Traced> {
        self.circuit.push(gate, value.element(&self.circuit.domain), flags)
    }

    fn add_cycle(&mut self, cycle: Cycle) {
        self.cycles.push(cycle);
    }

    fn origin(&mut self, weight: Traced) -> Result<u32> {
        self.origins.of(weight, &self.circuit, &self.cycles)
    }

    fn derivatives(&self, total: Traced, skips_zeros: bool) -> Result<Vec<(u32, Scalar)>> {
        backward::derivatives(&self.circuit, &self.cycles, total, skips_zeros)
    }

    fn best(&self, outcomes: &[Traced], count: usize, order: EntryOrder) -> Result<Vec<Found>> {
        best::best(&self.circuit, &self.cycles, outcomes, count, order)
    }
}
