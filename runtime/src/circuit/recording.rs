//! A circuit in a domain that is known only at run time, so that one machine serves them all.

use std::cell::RefCell;
use std::rc::Rc;

use super::backward;
use super::best::{self, Found};
use super::gate::{Cycle, Gate, Traced};
use super::origins::Origins;
use super::tape::Tape;
use super::trails::MarkOrder;
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::question::Question;
use lp_scalar::{Arithmetic, Domain, DomainVisitor, Scalar};

pub(super) trait Recording {
    fn gates(&self) -> &[Gate];
    fn value(&self, weight: Traced) -> Scalar;
    fn compute(&mut self, gate: Gate, flags: u32) -> Result<Traced>;
    fn push(&mut self, gate: Gate, value: &Scalar, flags: u32) -> Result<Traced>;
    fn add_cycle(&mut self, cycle: Cycle);
    fn origin(&mut self, weight: Traced) -> Result<u32>;
    fn slopes(&self, total: Traced, skips_zeros: bool) -> Result<Vec<(u32, Scalar)>>;
    fn best(&self, outcomes: &[Traced], count: usize, order: MarkOrder) -> Result<Vec<Found>>;
}

struct Circuit<D: Arithmetic> {
    tape: Tape<D>,
    cycles: Vec<Cycle>,
    origins: Origins<D>,
}

/// `None` if the domain has no one or no zero.
pub(super) fn start(
    question: Question,
    domain: &Domain,
    budget: &Budget,
) -> Option<Rc<RefCell<dyn Recording>>> {
    domain.visit(Start(domain, budget, question))
}

struct Start<'a>(&'a Domain, &'a Budget, Question);

impl DomainVisitor for Start<'_> {
    type Output = Option<Rc<RefCell<dyn Recording>>>;

    fn visit<D: Arithmetic>(self, domain: &D) -> Self::Output {
        let tape = Tape::new(domain, self.0, self.1)?;
        Some(Rc::new(RefCell::new(Circuit {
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

    fn slopes(&self, total: Traced, skips_zeros: bool) -> Result<Vec<(u32, Scalar)>> {
        backward::slopes(&self.tape, &self.cycles, total, skips_zeros)
    }

    fn best(&self, outcomes: &[Traced], count: usize, order: MarkOrder) -> Result<Vec<Found>> {
        best::best(&self.tape, &self.cycles, outcomes, count, order)
    }
}
