//! The gates of a run in order, each with its value.

use super::gate::{Form, Gate, MAX_GATES, Place as _, UNSOLVED, VARIES};
use lp_base::budget::{Account, Budget, refused_by_system};
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_runtime::Traced;
use lp_scalar::{Arithmetic, Domain, Scalar};

/// The fewest gates that a circuit grows by.
const MIN_GROWTH: usize = 256;

pub(super) struct Circuit<D: Arithmetic> {
    /// The domain as a type, which computes with bare elements.
    pub(super) domain: D,
    /// The same domain as a value, which computes with [`Scalar`]s.
    pub(super) scalars: Domain,
    pub(super) gates: Vec<Gate>,
    pub(super) values: Vec<D::Element>,
    pub(super) zero: D::Element,
    pub(super) account: Account,
}

impl<D: Arithmetic> Circuit<D> {
    /// `None` if the domain has no one or no zero.
    pub(super) fn new(domain: &D, scalars: &Domain, budget: &Budget) -> Option<Self> {
        Some(Self {
            domain: domain.for_one_run(),
            scalars: scalars.clone(),
            gates: vec![Gate::CONSTANT],
            values: vec![domain.one()?],
            zero: domain.zero()?,
            account: budget.account(),
        })
    }

    #[inline(always)]
    pub(super) fn value(&self, weight: Traced) -> &D::Element {
        &self.values[weight.index()]
    }

    pub(super) fn scalar(&self, element: &D::Element) -> Scalar {
        Scalar::new(&self.domain, element.clone())
    }

    /// Adds a step, and works out its value.
    #[inline(always)]
    pub(super) fn compute(&mut self, gate: Gate, flags: u32) -> Result<Traced> {
        let value = match gate.form() {
            Form::Step { left, right, rest } if flags & UNSOLVED == 0 => {
                let product = match right {
                    Traced::ONE => self.value(left).clone(),
                    _ => self.domain.multiply(self.value(left), self.value(right)),
                };
                match rest {
                    Some(rest) => self.domain.add(&product, self.value(rest)),
                    None => product,
                }
            }
            _ => self.zero.clone(),
        };
        self.push(gate, value, flags)
    }

    /// Of a gate that does not vary, only the value is kept.
    #[inline(always)]
    pub(super) fn push(&mut self, gate: Gate, value: D::Element, flags: u32) -> Result<Traced> {
        let varies = flags & VARIES != 0;
        if !varies && value == self.values[Traced::ONE.index()] {
            return Ok(Traced::ONE);
        }
        if self.gates.len() == self.gates.capacity() {
            self.grow()?;
        }
        if D::FACTS.has_large_elements {
            self.account.keep(self.domain.heap_bytes(&value))?;
        }
        self.gates.push(if varies { gate } else { Gate::CONSTANT });
        self.values.push(value);
        Ok(Traced::at(self.gates.len() - 1, flags))
    }

    /// Grows by a quarter, and does not double, since a tape can take most of the memory.
    #[cold]
    fn grow(&mut self) -> Result<()> {
        let more = (self.gates.len() / 4).max(MIN_GROWTH).min(MAX_GATES - self.gates.len());
        if more == 0 {
            let message = format!("the question passes the limit of {MAX_GATES} operations");
            return Err(Diagnostic::limit(Limit::Fixed, message));
        }
        self.account.keep(more * (size_of::<Gate>() + size_of::<D::Element>()))?;
        let grown = self.gates.try_reserve_exact(more).and(self.values.try_reserve_exact(more));
        grown.map_err(|_| refused_by_system())
    }

    /// A value for each gate, for a pass to work in.
    pub(super) fn column<T: Clone>(&self, start: T) -> Result<Vec<T>> {
        self.account.keep(self.gates.len() * size_of::<T>())?;
        Ok(vec![start; self.gates.len()])
    }
}
