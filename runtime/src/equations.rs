//! What one call's body makes of the weights of calls that are still being solved.

use std::cmp::Ordering;

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::{Primitive, numbers};
use lp_scalar::Domain;
use smallvec::{SmallVec, smallvec};

use crate::{Estimate, Traced};

/// The position of a gate in its [`Equations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire(pub u32);

/// The *present values* of each unfinished call: the weight of each outcome so far, or its one number. They decide
/// comparisons until the calls are solved. What is missing is zero.
pub type Presents = Vec<SmallVec<[Estimate; 1]>>;

#[derive(Default)]
pub struct Equations {
    pub gates: Vec<Gate<Wire, Unknown>>,
    pub constants: Vec<Estimate>,
    /// In a run that asks a question, the gate of the tape that each constant comes from.
    pub origins: Vec<Traced>,
    /// The weight of each of the call's outcomes, or its number.
    pub outputs: SmallVec<[Wire; 4]>,
    pub guards: SmallVec<[Guard; 1]>,
    /// The value of each of the first gates, at the present values.
    values: Vec<Estimate>,
}

/// One operation, whose operands are `T`s. Only an unknown, which is a `U`, can close a cycle.
#[derive(Clone, Copy)]
pub enum Gate<T, U = T> {
    /// With its position among the constants.
    Constant(u32),
    Unknown(U),
    /// The weights of different runs, added up.
    Sum(T, T),
    Product(T, T),
    /// A primitive on numbers. One that takes a single number has it twice, and `total` reads a weight as a number.
    Apply(Primitive, T, T),
}

/// The weight of a call's nth outcome, or its number.
#[derive(Clone, Copy)]
pub struct Unknown {
    pub call: u32,
    pub outcome: u32,
}

/// A comparison that the present values decided. The equations hold only while it comes out the same.
#[derive(Clone, Copy)]
pub struct Guard {
    pub sides: [Wire; 2],
    pub order: Ordering,
    /// Whether the body has been seen to give the same, however it comes out, while the sides are level.
    pub is_tie: bool,
    /// If all that it decided was which side to give: the gate that gives the first.
    pub selection: Option<Wire>,
}

impl<T: Copy, U: Copy> Gate<T, U> {
    #[inline(always)]
    pub fn convert<V, X>(
        self,
        mut operand: impl FnMut(T) -> V,
        unknown: impl FnOnce(U) -> X,
    ) -> Gate<V, X> {
        match self {
            Self::Constant(index) => Gate::Constant(index),
            Self::Unknown(a) => Gate::Unknown(unknown(a)),
            Self::Sum(a, b) => Gate::Sum(operand(a), operand(b)),
            Self::Product(a, b) => Gate::Product(operand(a), operand(b)),
            Self::Apply(primitive, a, b) => Gate::Apply(primitive, operand(a), operand(b)),
        }
    }
}

impl<T: Copy> Gate<T> {
    #[inline(always)]
    pub fn map<V>(self, change: impl Fn(T) -> V) -> Gate<V> {
        self.convert(&change, &change)
    }

    #[inline(always)]
    pub fn operands(self) -> SmallVec<[T; 2]> {
        match self {
            Self::Constant(_) => smallvec![],
            Self::Unknown(a) => SmallVec::from_buf_and_len([a, a], 1),
            Self::Sum(a, b) | Self::Product(a, b) | Self::Apply(_, a, b) => {
                SmallVec::from_buf([a, b])
            }
        }
    }
}

impl Gate<&Estimate> {
    /// Panics for a constant.
    pub fn evaluate(self, domain: &Domain) -> Result<Estimate> {
        Ok(match self {
            Self::Constant(_) => unreachable!("a constant is not computed"),
            Self::Unknown(a) => a.clone(),
            Self::Sum(a, b) => a.sum(b, domain),
            Self::Product(a, b) => a.product(b, domain),
            Self::Apply(primitive, a, b) => Estimate::apply(primitive, [a, b], domain)?,
        })
    }
}

impl Equations {
    /// With room for as much as an earlier body had, since bodies are much alike.
    pub fn with_capacity(gates: usize, constants: usize) -> Self {
        Self {
            gates: Vec::with_capacity(gates),
            constants: Vec::with_capacity(constants),
            ..Self::default()
        }
    }

    pub fn constant(&mut self, constant: Estimate) -> Wire {
        self.constants.push(constant);
        self.add(Gate::Constant(self.constants.len() as u32 - 1))
    }

    pub fn unknown(&mut self, call: u32, outcome: u32) -> Wire {
        self.add(Gate::Unknown(Unknown { call, outcome }))
    }

    pub fn add(&mut self, gate: Gate<Wire, Unknown>) -> Wire {
        self.gates.push(gate);
        Wire(self.gates.len() as u32 - 1)
    }

    /// The value of a wire at the present values, which must not have changed since [`Self::forget_values`].
    pub fn value(&mut self, wire: Wire, presents: &Presents, domain: &Domain) -> Result<Estimate> {
        let zero = Estimate::exact(numbers::zero(Primitive::Total, domain)?);
        let present = |Unknown { call, outcome }| {
            presents.get(call as usize).and_then(|own| own.get(outcome as usize)).unwrap_or(&zero)
        };
        for &gate in self.gates.iter().take(wire.0 as usize + 1).skip(self.values.len()) {
            let value = match gate.convert(|Wire(earlier)| &self.values[earlier as usize], present)
            {
                Gate::Constant(index) => self.constants[index as usize].clone(),
                gate => gate.evaluate(domain)?,
            };
            self.values.push(value);
        }
        Ok(self.values[wire.0 as usize].clone())
    }

    /// Has a guard with a selection give its other side.
    pub fn reselect(&mut self, guard: usize) {
        let Guard { sides, selection: Some(Wire(gate)), .. } = &mut self.guards[guard] else {
            return;
        };
        sides.reverse();
        self.gates[*gate as usize] = Gate::Apply(Primitive::Total, sides[0], sides[0]);
    }

    pub fn forget_values(&mut self) {
        self.values = Vec::new();
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.gates.capacity() * size_of::<Gate<Wire, Unknown>>()
            + self.constants.capacity() * size_of::<Estimate>()
            + size_of_val(&*self.outputs)
    }
}
