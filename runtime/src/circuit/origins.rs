//! Tells weights apart by where they come from, and not only by their values.
//!
//! Two gates have one origin if they have the same value, and are the same source or have operands
//! of the same origins. So `flip p`, made twice, is still one key of a table.

use rustc_hash::FxHashMap;

use super::gate::{Cycle, Form, Gate, Traced};
use super::tape::Tape;
use crate::diagnostic::Result;
use crate::scalar::Arithmetic;

const UNKNOWN: u32 = u32::MAX;

pub(super) struct Origins<D: Arithmetic> {
    /// By gate, as far as any has been asked for.
    known: Vec<u32>,
    numbers: FxHashMap<(D::Element, Shape), u32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Constant,
    /// A source, or a member of a cycle, which is like no other.
    Unique(usize),
    Step([u32; 3]),
}

impl<D: Arithmetic> Origins<D> {
    pub(super) fn new() -> Self {
        Self { known: Vec::new(), numbers: FxHashMap::default() }
    }

    pub(super) fn of(&mut self, weight: Traced, tape: &Tape<D>, cycles: &[Cycle]) -> Result<u32> {
        if self.known.len() <= weight.index() {
            tape.account.keep((weight.index() + 1 - self.known.len()) * size_of::<u32>())?;
            self.known.resize(weight.index() + 1, UNKNOWN);
        }
        let (mut pending, mut next) = (Vec::new(), Some(weight.index()));
        while let Some(index) = next.take().or_else(|| pending.pop()) {
            if self.known[index] != UNKNOWN {
                continue;
            }
            match self.shape(index, tape.gates[index], cycles) {
                Ok(shape) => self.known[index] = self.number(&tape.values[index], shape, tape)?,
                Err(operand) => {
                    pending.push(index);
                    next = Some(operand);
                }
            }
        }
        Ok(self.known[weight.index()])
    }

    /// The error is an operand whose origin must be found first.
    fn shape(&self, index: usize, gate: Gate, cycles: &[Cycle]) -> Result<Shape, usize> {
        let cycle = cycles.get(cycles.partition_point(|cycle| cycle.gates.end <= index));
        match gate.form() {
            Form::Constant => Ok(Shape::Constant),
            Form::Step { .. } if cycle.is_none_or(|cycle| !cycle.gates.contains(&index)) => {
                let mut origins = [UNKNOWN; 3];
                for (origin, operand) in origins.iter_mut().zip(gate.operands()) {
                    let known = Some(self.known[operand.index()]).filter(|&it| it != UNKNOWN);
                    *origin = known.ok_or(operand.index())?;
                }
                Ok(Shape::Step(origins))
            }
            _ => Ok(Shape::Unique(index)),
        }
    }

    fn number(&mut self, value: &D::Element, shape: Shape, tape: &Tape<D>) -> Result<u32> {
        // `-0` is `0`.
        let value = if tape.domain.compare(value, &tape.zero).is_eq() { &tape.zero } else { value };
        let next = self.numbers.len() as u32;
        let number = *self.numbers.entry((value.clone(), shape)).or_insert(next);
        if number == next {
            let entry_bytes = 2 * size_of::<(D::Element, Shape, u32)>();
            tape.account.keep(entry_bytes + tape.domain.heap_bytes(value))?;
        }
        Ok(number)
    }
}
