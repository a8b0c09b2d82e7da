//! The equations of a call that is linear once it has decided, with each weight written out as `b + a₁ x₁ + a₂ x₂ + …`.
//!
//! A body of thirty gates is then a handful of terms, which are quicker both to sweep and to solve. This serves where
//! ordinary doubles do and nothing cancels. Any other group is left to its [`System`](super::System).

use std::marker::PhantomData;

use lp_base::budget::Budget;
use lp_bytecode::primitive::Primitive;
use lp_runtime::{ACCURACY, Equations, Gate, Unknown, Wire};
use lp_scalar::Domain;
use smallvec::SmallVec;

use super::effort::Effort;
use super::field::{Float, Floats};
use super::newton::{Bounded, REFINED};
use super::precise::Precise;
use super::sparse::{Inverse, Matrix, Method};

/// Each form takes a pass over the gates, so a body with too many of both has none.
const MAX_PASSED_GATES: usize = 100_000;
/// A system that needs more steps of refinement is no ordinary one.
const MAX_STEPS: usize = 4;

/// A small group that mixes quickly is solved sooner by so many sweeps than by elimination.
const QUICK_SWEEPS: usize = 16;

/// A form for each output of a call, and then for each side of its guards.
pub(super) struct Affine {
    forms: SmallVec<[Form; 2]>,
    terms: Vec<(Unknown, Coefficient)>,
}

struct Form {
    wire: Wire,
    constant: Coefficient,
    /// Where its terms end.
    end: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Coefficient {
    value: Precise<f64>,
    /// A bound on what the errors of the body's constants do to it.
    error: f64,
}

impl Coefficient {
    const ZERO: Self = Self { value: Precise { high: 0.0, low: 0.0 }, error: 0.0 };

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.value.high == 0.0 && self.error == 0.0
    }

    #[inline(always)]
    fn add(&mut self, term: Self) {
        *self = if self.is_zero() {
            term
        } else {
            Self { value: self.value.plus(term.value), error: self.error + term.error }
        };
    }

    #[inline(always)]
    fn times(self, factor: Bounded<f64>) -> Self {
        let error = self.error * factor.value.abs() + self.value.high.abs() * factor.error;
        let is_one = self.value.high == 1.0 && self.value.low == 0.0;
        Self {
            value: if is_one {
                Precise::of(factor.value)
            } else {
                self.value.times(Precise::of(factor.value))
            },
            error,
        }
    }

    fn over(self, divisor: Bounded<f64>) -> Self {
        let value = if divisor.value == 1.0 {
            self.value
        } else {
            self.value.over(Precise::of(divisor.value))
        };
        Self { value, error: (self.error + value.high.abs() * divisor.error) / divisor.value.abs() }
    }
}

impl Affine {
    /// Each form is found by a pass back from its wire. `slopes` is room to work in.
    pub(super) fn of(
        call: &Equations,
        domain: &Domain,
        slopes: &mut Vec<Coefficient>,
    ) -> Option<Self> {
        let is_doubles = domain.facts().is_doubles;
        let constant = |Wire(wire)| {
            let Gate::Constant(index) = call.gates[wire as usize] else { return None };
            let estimate = &call.constants[index as usize];
            let value = match estimate.weight.cell().filter(|_| is_doubles) {
                Some([bits, _]) => {
                    Some(f64::from_bits(bits)).filter(|value| value.is_in_range())?
                }
                None => f64::of_parts(domain.parts(&estimate.weight)?)?,
            };
            let error = if estimate.error.is_zero() { 0.0 } else { estimate.error.to_f64() };
            let bounded = Bounded { value, error };
            Some(Bounded { error: bounded.error + bounded.rounding(), value })
        };
        let sides = call.guards.iter().flat_map(|guard| guard.sides);
        let mut wires = SmallVec::<[Wire; 4]>::from_slice(&call.outputs);
        wires.extend(sides.filter(|side| !call.outputs.contains(side)));
        (wires.len() * call.gates.len() <= MAX_PASSED_GATES).then_some(())?;
        let mut affine =
            Self { forms: SmallVec::new(), terms: Vec::with_capacity(call.gates.len() / 4) };
        slopes.clear();
        slopes.resize(call.gates.len(), Coefficient::ZERO);
        for wire in wires {
            let mut sum = Coefficient::ZERO;
            slopes[wire.0 as usize].value.high = 1.0;
            for at in (0..=wire.0 as usize).rev() {
                if slopes[at].is_zero() {
                    continue;
                }
                let slope = std::mem::replace(&mut slopes[at], Coefficient::ZERO);
                slope.value.high.is_in_range().then_some(())?;
                let mut pass = |Wire(operand), slope| slopes[operand as usize].add(slope);
                match call.gates[at] {
                    Gate::Constant(_) => sum.add(slope.times(constant(Wire(at as u32))?)),
                    Gate::Unknown(unknown) => affine.terms.push((unknown, slope)),
                    Gate::Apply(Primitive::Total, a, _) => pass(a, slope),
                    Gate::Sum(a, b) | Gate::Apply(Primitive::Plus, a, b) => {
                        [a, b].into_iter().for_each(|term| pass(term, slope))
                    }
                    Gate::Apply(Primitive::Minus, a, b) => {
                        pass(a, slope);
                        pass(b, Coefficient { value: slope.value.negated(), ..slope });
                    }
                    Gate::Product(a, b) => match constant(a) {
                        Some(factor) => pass(b, slope.times(factor)),
                        None => pass(a, slope.times(constant(b)?)),
                    },
                    Gate::Apply(Primitive::Over, a, b) => pass(a, slope.over(constant(b)?)),
                    Gate::Apply(..) => return None,
                }
            }
            affine.forms.push(Form { wire, constant: sum, end: affine.terms.len() });
        }
        Some(affine)
    }

    #[inline(always)]
    fn forms(&self) -> impl Iterator<Item = (&Form, &[(Unknown, Coefficient)])> {
        self.forms.iter().scan(0, |start, form| {
            Some((form, &self.terms[std::mem::replace(start, form.end)..form.end]))
        })
    }

    /// Each wire that has a form, with its value.
    #[inline(always)]
    pub(super) fn evaluate(
        &self,
        value: impl Fn(Unknown) -> f64,
    ) -> impl Iterator<Item = (Wire, f64)> {
        self.forms().map(move |(form, terms)| {
            let add = |sum: f64, (unknown, slope): &(_, Coefficient)| {
                sum + slope.value.high * value(*unknown)
            };
            (form.wire, terms.iter().fold(form.constant.value.high, add))
        })
    }
}

/// The outputs of a group side by side, if they are right to nine digits. Each call comes with the number of its outputs,
/// and `position` tells where an unknown is among them all.
pub(super) fn solve(
    calls: &[(&Affine, usize)],
    position: &impl Fn(Unknown) -> Option<usize>,
    budget: &Budget,
) -> Option<Vec<Bounded<f64>>> {
    [Method::Sweeps(QUICK_SWEEPS), Method::Likeliest]
        .into_iter()
        .find_map(|method| solve_by(method, calls, position, budget))
}

fn solve_by(
    method: Method,
    calls: &[(&Affine, usize)],
    position: &impl Fn(Unknown) -> Option<usize>,
    budget: &Budget,
) -> Option<Vec<Bounded<f64>>> {
    let rows =
        Vec::from_iter(calls.iter().flat_map(|(affine, outputs)| affine.forms().take(*outputs)));
    let (mut matrix, mut entries, mut columns) = (Matrix::default(), Vec::new(), Vec::new());
    for (_, terms) in &rows {
        for &(unknown, slope) in *terms {
            columns.push(position(unknown)?);
            entries.push((columns[columns.len() - 1] as u32, slope.value.high));
        }
        matrix.push_row(&mut entries, &Floats(PhantomData));
    }
    let mut effort = Effort::new(budget);
    let mut inverse = Inverse::new(matrix, method, &mut effort).ok()?;
    let mut values = vec![Precise::of(0.0); rows.len()];
    let mut residuals = Vec::from_iter(rows.iter().map(|(form, _)| form.constant.value.high));
    for _ in 0..MAX_STEPS {
        let steps = inverse.solve(residuals, &mut effort).ok()?;
        values
            .iter_mut()
            .zip(&steps)
            .for_each(|(value, &step)| *value = value.plus(Precise::of(step)));
        let (mut columns, mut shifts) = (columns.iter(), Vec::with_capacity(rows.len()));
        residuals = Vec::with_capacity(rows.len());
        for ((form, terms), &own) in rows.iter().zip(&values) {
            let (mut sum, mut shift) = (form.constant.value.minus(own), form.constant.error);
            for ((_, slope), &column) in terms.iter().zip(&mut columns) {
                sum = sum.plus(slope.value.times(values[column]));
                shift += slope.error * values[column].high.abs();
            }
            residuals.push(sum.high);
            shifts.push(shift + sum.high.abs());
        }
        if steps.iter().zip(&values).all(|(step, value)| step.abs() <= REFINED * value.high.abs()) {
            let bounded = |(value, error): (&Precise<f64>, f64)| {
                let is_right =
                    value.high.is_in_range() && error <= f64::from(ACCURACY) * value.high.abs();
                is_right.then_some(Bounded { value: value.high, error: error + value.low.abs() })
            };
            return values
                .iter()
                .zip(inverse.bound(shifts, &mut effort).ok()?)
                .map(bounded)
                .collect();
        }
    }
    None
}
