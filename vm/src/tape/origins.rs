//! Tells weights apart by where they come from, and not only by their values.
//!
//! Two gates have one *origin* if they have the same value and the same derivatives, so `1 - (1 - p)` and `p`
//! are the same key in a table. A gate with over `MAX_SLOPES` derivatives, and any gate when runs are ranked,
//! is compared by structure instead: by its value and the origins of its operands.

use rustc_hash::FxHashMap;

use super::gate::{Cycle, Form, Gate, Place as _};
use super::storage::Storage;
use lp_base::diagnostic::Result;
use lp_runtime::Traced;
use lp_scalar::Arithmetic;

const UNKNOWN: u32 = u32::MAX;
const MAX_SLOPES: usize = 16;

/// A sparse gradient, sorted by origin. Its variables are the origins whose `Shape` is `Unique` or `Step`.
type Slopes<D> = Box<[(u32, <D as Arithmetic>::Element)]>;

pub(super) struct Origins<D: Arithmetic> {
    /// By gate, as far as any has been asked for.
    known: Vec<u32>,
    numbers: FxHashMap<(D::Element, Shape<Slopes<D>>), u32>,
    /// By origin.
    derivatives: Vec<Slopes<D>>,
    has_slopes: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Shape<Slopes> {
    Slopes(Slopes),
    /// A source, or a member of a cycle, which is like no other.
    Unique(usize),
    Step([u32; 3]),
}

impl<D: Arithmetic> Origins<D> {
    pub(super) fn new(has_slopes: bool) -> Self {
        Self {
            known: Vec::new(),
            numbers: FxHashMap::default(),
            derivatives: Vec::new(),
            has_slopes,
        }
    }

    pub(super) fn of(
        &mut self,
        weight: Traced,
        tape: &Storage<D>,
        cycles: &[Cycle],
    ) -> Result<u32> {
        if self.known.len() <= weight.index() {
            tape.account.keep((weight.index() + 1 - self.known.len()) * size_of::<u32>())?;
            self.known.resize(weight.index() + 1, UNKNOWN);
        }
        let (mut pending, mut next) = (Vec::new(), Some(weight.index()));
        while let Some(index) = next.take().or_else(|| pending.pop()) {
            if self.known[index] != UNKNOWN {
                continue;
            }
            match self.shape(index, tape, cycles) {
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
    fn shape(
        &self,
        index: usize,
        tape: &Storage<D>,
        cycles: &[Cycle],
    ) -> Result<Shape<Slopes<D>>, usize> {
        let (gate, cycle) =
            (tape.gates[index], cycles.get(cycles.partition_point(|it| it.gates.end <= index)));
        match gate.form() {
            Form::Constant => Ok(Shape::Slopes(Box::default())),
            Form::Step { .. } if cycle.is_none_or(|cycle| !cycle.gates.contains(&index)) => {
                let mut origins = [UNKNOWN; 3];
                for (origin, operand) in origins.iter_mut().zip(gate.operands()) {
                    let known = Some(self.known[operand.index()]).filter(|&it| it != UNKNOWN);
                    *origin = known.ok_or(operand.index())?;
                }
                Ok(self.chain(gate, origins, tape).map_or(Shape::Step(origins), Shape::Slopes))
            }
            _ => Ok(Shape::Unique(index)),
        }
    }

    /// The derivatives of a step, by the chain rule.
    fn chain(&self, gate: Gate, origins: [u32; 3], tape: &Storage<D>) -> Option<Slopes<D>> {
        let operands = Some(gate.operands()).filter(|_| self.has_slopes)?;
        let mut derivatives = Vec::<(u32, D::Element)>::new();
        for (&origin, factor) in
            origins[..operands.len()].iter().zip([operands[1], operands[0], Traced::ONE])
        {
            for (source, derivative) in &self.derivatives[origin as usize] {
                let term = tape.domain.multiply(tape.value(factor), derivative);
                match derivatives.binary_search_by_key(source, |&(it, _)| it) {
                    Ok(at) => derivatives[at].1 = tape.domain.add(&derivatives[at].1, &term),
                    Err(at) => derivatives.insert(at, (*source, term)),
                }
            }
        }
        derivatives.retain(|(_, derivative)| tape.domain.compare(derivative, &tape.zero).is_ne());
        let is_finite = |(_, derivative): &_| tape.scalars.is_finite(&tape.scalar(derivative));
        (derivatives.len() <= MAX_SLOPES && derivatives.iter().all(is_finite))
            .then(|| derivatives.into())
    }

    fn number(
        &mut self,
        value: &D::Element,
        shape: Shape<Slopes<D>>,
        tape: &Storage<D>,
    ) -> Result<u32> {
        // `-0` is `0`.
        let value = if tape.domain.compare(value, &tape.zero).is_eq() { &tape.zero } else { value };
        let (key, next) = ((value.clone(), shape), self.derivatives.len() as u32);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let derivatives: Slopes<D> = match &key.1 {
            Shape::Slopes(derivatives) => derivatives.clone(),
            _ if self.has_slopes => [(next, tape.value(Traced::ONE).clone())].into(),
            _ => Box::default(),
        };
        let large_bytes = derivatives
            .iter()
            .map(|(_, it)| it)
            .chain([value])
            .map(|it| tape.domain.heap_bytes(it));
        tape.account.keep(
            3 * (size_of_val(&key) + size_of_val(&*derivatives) + large_bytes.sum::<usize>()),
        )?;
        // A later gate with this value and these derivatives, such as `1 - (1 - p)` for `p`, gets the same number.
        self.numbers.extend(
            self.has_slopes.then(|| ((value.clone(), Shape::Slopes(derivatives.clone())), next)),
        );
        self.numbers.insert(key, next);
        self.derivatives.push(derivatives);
        Ok(next)
    }
}
