//! Numbers that come from a recursion. Such a *tracked* number is an object that holds a plain weight and a [`Doubt`].
//!
//! It may stand wherever a weight may, except in a finished `Dist`, which has one error bound for all its weights.
//! That needs a shape of weights with room for objects. A run in a floating domain starts without, since that is
//! quicker, and starts again once it [needs tracking](needs_tracking).

use std::cmp::Ordering;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_bytecode::primitive::{Primitive, accepts, failure, numbers};
use lp_scalar::{Scalar, Wide};

use crate::arithmetic::Operation;
use crate::dist::{Bounded, ErrorBound};
use crate::equations::Guard;
use crate::estimate::{self, ROUNDING};
use crate::heap::Doubt;
use crate::{Aborted, Equations, Estimate, Gate, Heap, Traced, Value, Weight, Wire};

const NEEDS_TRACKING: &str = "this run must start again, and track its numbers";

/// Whether a run has failed only so that it can start again, with a [`RunDomain`](crate::RunDomain) that tracks.
pub fn needs_tracking(failure: &Diagnostic) -> bool {
    failure.message == NEEDS_TRACKING
}

impl<'gc> Heap<'gc> {
    /// Gives the run up unless it can hold tracked numbers.
    #[inline]
    pub fn require_tracking(&mut self) -> Result<(), Aborted> {
        match self.domain().shape.has_large_elements {
            true => Ok(()),
            false => Err(self.fail(Diagnostic::error(DiagnosticKind::Bytecode, NEEDS_TRACKING))),
        }
    }

    #[inline(always)]
    pub(crate) fn is_open(&self, weight: Weight<'gc>) -> bool {
        matches!(self.doubt(weight), Some(Doubt::Wire(_)))
    }

    /// A plain weight, with a bound on its absolute error.
    #[inline(always)]
    pub(crate) fn with_error(
        &mut self,
        plain: Weight<'gc>,
        error: Wide,
    ) -> Result<Weight<'gc>, Aborted> {
        if error.is_zero() { Ok(plain) } else { self.with_doubt(plain, Doubt::Error(error)) }
    }

    /// The absolute value of a weight, or of an open number so far.
    #[inline(always)]
    pub(crate) fn size(&self, weight: Weight<'gc>) -> Wide {
        match self.double(weight) {
            Some(double) => double.abs().into(),
            None => self.scalars().size(&self.value_so_far(weight)),
        }
    }

    /// The weight as a double, if it is held as one.
    #[inline(always)]
    pub(crate) fn double(&self, weight: Weight<'gc>) -> Option<f64> {
        let cell =
            self.reader().cell_of(self.plain(weight)).filter(|_| self.domain().has_doubles)?;
        Some(f64::from_bits(cell[0]))
    }

    /// As [`Self::read_weight`], but the weight of a recursion whose sum was refused is zero, and no failure.
    pub(crate) fn value_so_far(&self, weight: Weight<'gc>) -> Scalar {
        match self.tape() {
            Some(tape) => tape.value_or_zero(Traced::of(self.plain(weight))),
            None => self.read_weight(weight).into_owned(),
        }
    }

    /// A bound on the absolute error of a weight that is not open.
    #[inline(always)]
    pub(crate) fn error(&self, Bounded { weight, error }: Bounded<'gc>) -> Wide {
        let own = if let Some(Doubt::Error(own)) = self.doubt(weight) { own } else { Wide::ZERO };
        if error == ErrorBound::EXACT { own } else { own.max(self.error_within(error, weight)) }
    }

    fn error_within(&self, bound: ErrorBound, weight: Weight<'gc>) -> Wide {
        match self.size(weight) {
            size if size.is_zero() && bound.relative() >= 1.0 => self.error_of_zeros,
            size => size.multiply(f64::from(bound.relative()).into()),
        }
    }

    /// The bound that a `Dist` needs, to hold a weight of this size and error.
    pub(crate) fn bound_for(&mut self, size: Wide, error: Wide) -> ErrorBound {
        if size.is_zero() {
            self.error_of_zeros = self.error_of_zeros.max(error);
        }
        ErrorBound::of(estimate::relative(error, size))
    }

    pub(crate) fn estimate(&self, bounded: Bounded<'gc>) -> Estimate {
        Estimate { weight: self.value_so_far(bounded.weight), error: self.error(bounded) }
    }

    /// A sum within one run or a product, of which an operand is tracked.
    pub(crate) fn operate_on_numbers(
        &mut self,
        operation: Operation,
        operands: [Weight<'gc>; 2],
    ) -> Result<Weight<'gc>, Aborted> {
        self.operate_on_tracked(operation, operands.map(Bounded::exact), false)
    }

    /// A sum or a product, of which an operand is tracked, or whose error bound needs working out.
    /// `are_runs` says that a sum is of the weights of different runs.
    #[inline(never)]
    pub(crate) fn operate_on_tracked(
        &mut self,
        operation: Operation,
        operands: [Bounded<'gc>; 2],
        are_runs: bool,
    ) -> Result<Weight<'gc>, Aborted> {
        let [a, b] = operands.map(|operand| self.plain(operand.weight));
        let plain = match are_runs {
            true => self.algebra().operate_on_runs(operation, a, b)?,
            false => self.algebra().operate(operation, a, b)?,
        };
        if operands.iter().any(|operand| self.is_open(operand.weight)) {
            let [a, b] = operands.map(|operand| self.wire(operand));
            return self.open_number(
                plain,
                match operation {
                    Operation::Multiply => Gate::Product(a, b),
                    Operation::Add if are_runs => Gate::Sum(a, b),
                    Operation::Add => Gate::Apply(Primitive::Plus, a, b),
                },
            );
        }
        let errors = operands.map(|operand| self.error(operand));
        let error = match operation {
            Operation::Add => errors[0].add(errors[1]),
            Operation::Multiply => estimate::error_of_product([self.size(a), self.size(b)], errors),
        };
        self.after_rounding(plain, error)
    }

    /// A primitive on weights of which some are tracked. One that takes a single weight has it twice.
    #[inline(never)]
    pub(crate) fn apply_to_tracked(
        &mut self,
        primitive: Primitive,
        operands: [Weight<'gc>; 2],
    ) -> Result<Weight<'gc>, Aborted> {
        let bounded = operands.map(Bounded::exact);
        let is_open = operands.iter().any(|&operand| self.is_open(operand));
        let (plain, error) = match self.arithmetic_on_doubles(primitive, operands) {
            Some(plain) if is_open => (plain, Wide::ZERO),
            Some(plain) => {
                let errors = bounded.map(|operand| self.error(operand));
                return self.after_rounding(
                    plain,
                    match primitive {
                        Primitive::Over => estimate::error_of_quotient(
                            [self.size(plain), self.size(operands[1])],
                            errors,
                        ),
                        _ => errors[0].add(errors[1]),
                    },
                );
            }
            None => {
                let estimates = bounded.map(|operand| self.estimate(operand));
                let result = Estimate::apply(primitive, estimates.each_ref(), self.scalars());
                let Estimate { weight, error } = self.or_fail(result)?;
                // The derivatives of an open number are recorded once it is solved.
                let varying = if is_open { 0 } else { primitive.arity() };
                let plains = operands.map(|operand| self.plain(operand));
                (self.result_of(primitive, plains.into_iter().take(varying), &weight)?, error)
            }
        };
        if !is_open {
            return self.with_error(plain, error);
        }
        let a = self.wire(bounded[0]);
        let b = if operands[0] == operands[1] { a } else { self.wire(bounded[1]) };
        self.open_number(plain, Gate::Apply(primitive, a, b))
    }

    /// `+`, `-` or `/`, where the operands are held as doubles and the result is an ordinary one.
    #[inline(always)]
    pub(crate) fn arithmetic_on_doubles(
        &self,
        primitive: Primitive,
        [a, b]: [Weight<'gc>; 2],
    ) -> Option<Weight<'gc>> {
        let (a, b) = (self.double(a)?, self.double(b)?);
        let result = match primitive {
            Primitive::Plus => a + b,
            Primitive::Minus => a - b,
            Primitive::Over if b.is_normal() && !self.scalars().has_amplitudes() => a / b,
            _ => return None,
        };
        Some(self.reader().weight_of_cell(self.domain().cell_of_double(result)?))
    }

    #[inline(always)]
    fn after_rounding(&mut self, plain: Weight<'gc>, error: Wide) -> Result<Weight<'gc>, Aborted> {
        let rounding =
            if error.is_zero() { error } else { self.size(plain).multiply(ROUNDING.into()) };
        self.with_error(plain, error.add(rounding))
    }

    /// The number that a new gate gives, with its present value.
    #[inline(always)]
    pub(crate) fn open_number(
        &mut self,
        present: Weight<'gc>,
        gate: Gate<Wire, crate::Unknown>,
    ) -> Result<Weight<'gc>, Aborted> {
        let wire = self.open_equations().add(gate);
        self.with_doubt(present, Doubt::Wire(wire))
    }

    /// A weight of a `Dist` as a number, as `entries` and `weightOf` give it. `reader` is the one that wants it.
    pub(crate) fn read_out(
        &mut self,
        reader: Primitive,
        bounded: Bounded<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        if !bounded.error.is_open() {
            let plain = self.without_trail(bounded.weight);
            return self.with_error(plain, self.error(bounded));
        } else if !self.scalars().solves_numbers() {
            return Err(self.fail(failure::still_being_solved(reader.as_reader())));
        }
        let wire = self.wire(bounded);
        let read = if reader == Primitive::Divisor { reader } else { Primitive::Total };
        let wire = self.open_equations().add(Gate::Apply(read, wire, wire));
        let present = self.present_value(wire)?;
        let present = self.weight(&present.weight)?;
        self.with_doubt(present, Doubt::Wire(wire))
    }

    /// The order of two numbers. If one is open, the running body holds only while that order does.
    pub(crate) fn decide(&mut self, sides: [Weight<'gc>; 2]) -> Ordering {
        let order = self.order_so_far(sides);
        if sides.iter().any(|&side| self.is_open(side)) {
            let sides = sides.map(|side| self.wire(Bounded::exact(side)));
            self.open_equations().guards.push(Guard {
                sides,
                order,
                is_tie: false,
                selection: None,
            });
        }
        order
    }

    #[inline(always)]
    fn order_so_far(&self, sides: [Weight<'gc>; 2]) -> Ordering {
        match sides.map(|side| self.double(side)) {
            [Some(a), Some(b)] if let Some(order) = a.partial_cmp(&b) => order,
            _ => self.scalars().compare(&self.read_weight(sides[0]), &self.read_weight(sides[1])),
        }
    }

    /// The first number if the two are in one of these orders, and else the second: so the greater, or the lesser.
    pub fn select(
        &mut self,
        orders: u8,
        mut numbers: [Value<'gc>; 2],
    ) -> Result<Value<'gc>, Aborted> {
        let mut sides = numbers.map(|number| self.reader().unbox(number));
        if !accepts(orders, self.order_so_far(sides)) {
            numbers.reverse();
            sides.reverse();
        }
        if !sides.iter().any(|&side| self.is_open(side)) {
            return Ok(numbers[0]);
        }
        let order =
            if accepts(orders, Ordering::Less) { Ordering::Less } else { Ordering::Greater };
        let wires = sides.map(|side| self.wire(Bounded::exact(side)));
        let equations = self.open_equations();
        let gate = equations.add(Gate::Apply(Primitive::Total, wires[0], wires[0]));
        equations.guards.push(Guard { sides: wires, order, is_tie: true, selection: Some(gate) });
        let selected = self.with_doubt(self.plain(sides[0]), Doubt::Wire(gate))?;
        self.algebra().boxed(selected)
    }

    /// If the number is open, the running body holds only while it stays on its side of this whole number.
    pub(crate) fn decide_against(
        &mut self,
        number: Weight<'gc>,
        whole: i64,
    ) -> Result<(), Aborted> {
        if self.is_open(number)
            && let Ok(whole) = self.scalars().ratio(whole, 1)
        {
            let whole = self.weight(&whole)?;
            self.decide([number, whole]);
        }
        Ok(())
    }

    /// The open number that the unfinished call at this position has for its result.
    pub fn open_result_number(&mut self, call: u32) -> Result<Value<'gc>, Aborted> {
        let wire = self.open_equations().unknown(call, 0);
        let present = match self.presents.get(call as usize).and_then(|own| own.first()) {
            Some(present) => present.weight.clone(),
            None => self.or_fail(numbers::zero(Primitive::Total, self.scalars()))?,
        };
        let present = self.weight(&present)?;
        let number = self.with_doubt(present, Doubt::Wire(wire))?;
        self.algebra().boxed(number)
    }

    /// The number of a call that has been solved.
    pub fn solved_number(
        &mut self,
        weight: Weight<'gc>,
        error: Wide,
    ) -> Result<Value<'gc>, Aborted> {
        let number = self.with_error(self.without_trail(weight), error)?;
        self.algebra().boxed(number)
    }

    /// Takes what a body gave for the present values of its call.
    pub fn note_presents(
        &mut self,
        call: u32,
        result: Value<'gc>,
        equations: &mut Equations,
    ) -> Result<(), Aborted> {
        if !self.has_open_numbers() {
            return Ok(());
        }
        let values = if result.is_dist() {
            let outputs = equations.outputs.clone().into_iter();
            let values = outputs.map(|wire| equations.value(wire, &self.presents, self.scalars()));
            self.or_fail(values.collect())?
        } else {
            [Estimate::exact(self.value_so_far(self.reader().unbox(result)))].into()
        };
        equations.forget_values();
        self.presents.resize_with(self.presents.len().max(call as usize + 1), Default::default);
        self.presents[call as usize] = values;
        Ok(())
    }

    /// Whether the run has ever made an open number. Until then, no outcome depends on a weight that is being solved.
    pub fn has_open_numbers(&self) -> bool {
        self.has_opened
    }

    /// A bound on the relative error of a number or of a `Dist`'s weights. Any other value has none of its own.
    pub fn relative_error(&self, value: Value<'gc>) -> f32 {
        if value.is_dist() {
            return self.reader().dist(value).error().relative();
        } else if !self.has_tracked || !value.is_scalar() {
            return 0.0;
        }
        let weight = self.reader().unbox(value);
        estimate::relative(self.error(Bounded::exact(weight)), self.size(weight))
    }

    /// How a message shows the argument of a call.
    pub fn argument_text(&self, argument: Value<'gc>) -> Option<String> {
        match argument.atom() {
            Some(atom) => Some(atom.to_string()),
            None => argument.is_scalar().then(|| self.scalars().text(&self.read_scalar(argument))),
        }
    }
}
