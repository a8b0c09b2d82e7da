//! Tells weights apart by where they come from, and not only by their values.
//!
//! Two gates have one *origin* if they have the same value and the same derivatives, so `1 - (1 - p)` and `p`
//! are the same key in a table. A gate with over `MAX_DERIVATIVES` derivatives, and any gate when
//! runs are ranked, is compared by structure instead: by its value and the origins of its operands.

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::gate::{Cycle, Form, Gate, Place as _};
use lp_base::diagnostic::Result;
use lp_runtime::Traced;
use lp_scalar::Arithmetic;

const UNKNOWN: u32 = u32::MAX;
const MAX_DERIVATIVES: usize = 16;

/// A sparse gradient, sorted by origin. Its variables are the origins whose `Shape` is `Unique` or `Step`.
type Gradient<D> = Box<[(u32, <D as Arithmetic>::Element)]>;

pub(super) struct Origins<D: Arithmetic> {
    /// The origin of each gate, or `UNKNOWN` until it is needed.
    known: Vec<u32>,
    numbers: FxHashMap<(D::Element, Shape<Gradient<D>>), u32>,
    /// The gradient of each origin.
    derivatives: Vec<Gradient<D>>,
    compares_derivatives: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Shape<G> {
    Gradient(G),
    /// A source, or a member of a cycle, which equals no other gate.
    Unique(usize),
    Step([u32; 3]),
}

impl<D: Arithmetic> Origins<D> {
    pub(super) fn new(compares_derivatives: bool) -> Self {
        Self {
            known: Vec::new(),
            numbers: FxHashMap::default(),
            derivatives: Vec::new(),
            compares_derivatives,
        }
    }

    pub(super) fn of(
        &mut self,
        weight: Traced,
        circuit: &Circuit<D>,
        cycles: &[Cycle],
    ) -> Result<u32> {
        if self.known.len() <= weight.index() {
            circuit.account.keep((weight.index() + 1 - self.known.len()) * size_of::<u32>())?;
            self.known.resize(weight.index() + 1, UNKNOWN);
        }
        let mut pending = Vec::new();
        let mut next = Some(weight.index());
        while let Some(index) = next.take().or_else(|| pending.pop()) {
            if self.known[index] != UNKNOWN {
                continue;
            }
            match self.shape(index, circuit, cycles) {
                Ok(shape) => {
                    self.known[index] = self.number(&circuit.values[index], shape, circuit)?
                }
                Err(operand) => {
                    pending.push(index);
                    next = Some(operand);
                }
            }
        }
        Ok(self.known[weight.index()])
    }

    /// `Err` holds an operand whose origin must be found first.
    fn shape(
        &self,
        index: usize,
        circuit: &Circuit<D>,
        cycles: &[Cycle],
    ) -> Result<Shape<Gradient<D>>, usize> {
        let gate = circuit.gates[index];
        let cycle = cycles.get(cycles.partition_point(|cycle| cycle.gates.end <= index));
        match gate.form() {
            Form::Constant => Ok(Shape::Gradient(Box::default())),
            Form::Step { .. } if cycle.is_none_or(|cycle| !cycle.gates.contains(&index)) => {
                let mut origins = [UNKNOWN; 3];
                for (origin, operand) in origins.iter_mut().zip(gate.operands()) {
                    let known = Some(self.known[operand.index()]).filter(|&known| known != UNKNOWN);
                    *origin = known.ok_or(operand.index())?;
                }
                Ok(self.chain(gate, origins, circuit).map_or(Shape::Step(origins), Shape::Gradient))
            }
            _ => Ok(Shape::Unique(index)),
        }
    }

    /// The derivatives of a step, by the chain rule.
    fn chain(&self, gate: Gate, origins: [u32; 3], circuit: &Circuit<D>) -> Option<Gradient<D>> {
        let operands = Some(gate.operands()).filter(|_| self.compares_derivatives)?;
        let mut derivatives = Vec::<(u32, D::Element)>::new();
        for (&origin, factor) in
            origins[..operands.len()].iter().zip([operands[1], operands[0], Traced::ONE])
        {
            for (source, derivative) in &self.derivatives[origin as usize] {
                let term = circuit.domain.multiply(circuit.value(factor), derivative);
                match derivatives.binary_search_by_key(source, |&(variable, _)| variable) {
                    Ok(at) => derivatives[at].1 = circuit.domain.add(&derivatives[at].1, &term),
                    Err(at) => derivatives.insert(at, (*source, term)),
                }
            }
        }
        derivatives
            .retain(|(_, derivative)| circuit.domain.compare(derivative, &circuit.zero).is_ne());
        let is_finite =
            |(_, derivative): &_| circuit.scalars.is_finite(&circuit.scalar(derivative));
        (derivatives.len() <= MAX_DERIVATIVES && derivatives.iter().all(is_finite))
            .then(|| derivatives.into())
    }

    /// Looks up the origin with this value and shape, and inserts it if it is new.
    fn number(
        &mut self,
        value: &D::Element,
        shape: Shape<Gradient<D>>,
        circuit: &Circuit<D>,
    ) -> Result<u32> {
        // `-0` is `0`.
        let value = if circuit.domain.compare(value, &circuit.zero).is_eq() {
            &circuit.zero
        } else {
            value
        };
        let key = (value.clone(), shape);
        let next = self.derivatives.len() as u32;
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let derivatives: Gradient<D> = match &key.1 {
            Shape::Gradient(derivatives) => derivatives.clone(),
            _ if self.compares_derivatives => [(next, circuit.value(Traced::ONE).clone())].into(),
            _ => Box::default(),
        };
        let large_bytes = derivatives
            .iter()
            .map(|(_, derivative)| derivative)
            .chain([value])
            .map(|element| circuit.domain.heap_bytes(element));
        circuit.account.keep(
            3 * (size_of_val(&key) + size_of_val(&*derivatives) + large_bytes.sum::<usize>()),
        )?;
        // A later gate with this value and these derivatives, such as `1 - (1 - p)` for `p`, gets the same number.
        self.numbers.extend(
            self.compares_derivatives
                .then(|| ((value.clone(), Shape::Gradient(derivatives.clone())), next)),
        );
        self.numbers.insert(key, next);
        self.derivatives.push(derivatives);
        Ok(next)
    }
}
