//! One call in a sweep: its gates as doubles, and whether its guards hold there.

use std::cmp::Ordering;

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use lp_runtime::{Equations, Estimate, Gate, Guard, Wire};
use lp_scalar::Domain;

use super::values::{Values, double};
use crate::solver::affine::{Affine, Coefficient};

/// Two sides this near, beside the greatest number of their body, may be level.
const LEVEL: f64 = 1e-12;

/// A call in the latest sweep.
#[derive(Default)]
pub(super) struct Sweep {
    /// The value of each gate that matters. It is empty if the equations are new.
    pub(super) gates: Vec<f64>,
    pub(super) affine: Option<Affine>,
}

impl Sweep {
    pub(super) fn prepare(
        &mut self,
        call: &Equations,
        domain: &Domain,
        slopes: &mut Vec<Coefficient>,
    ) {
        self.affine = Affine::of(call, domain, slopes);
        self.gates.clear();
        self.gates.resize(call.gates.len(), 0.0);
        for (value, gate) in
            self.gates.iter_mut().zip(if self.affine.is_none() { &call.gates[..] } else { &[] })
        {
            if let Gate::Constant(index) = *gate {
                *value = double(&call.constants[index as usize], domain);
            }
        }
    }

    #[inline(always)]
    pub(super) fn order(&self, guard: &Guard) -> Option<Ordering> {
        let [a, b] = guard.sides.map(|Wire(side)| self.gates[side as usize]);
        a.partial_cmp(&b)
    }

    pub(super) fn is_level(&self, guard: &Guard) -> bool {
        let [a, b] = guard.sides.map(|Wire(side)| self.gates[side as usize]);
        let sizes = self.gates.iter().map(|gate| gate.abs()).filter(|size| size.is_finite());
        // A selection is cheap to change, so only rounding may excuse it.
        let scale = if guard.selection.is_some() {
            a.abs().min(b.abs())
        } else {
            sizes.fold(0.0, f64::max)
        };
        a == b || (a - b).abs() <= LEVEL * scale
    }

    #[inline(always)]
    pub(super) fn breaks(&self, guard: &Guard) -> bool {
        self.order(guard) != Some(guard.order) && !(guard.is_tie && self.is_level(guard))
    }

    /// Changes each selection whose other side has come out better, and tells whether there was one.
    pub(super) fn reselect(&self, call: &mut Equations) -> bool {
        let mut has_changed = false;
        for position in 0..call.guards.len() {
            let guard = &call.guards[position];
            if guard.selection.is_some() && self.order(guard).is_some() && self.breaks(guard) {
                call.reselect(position);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Computes the call's outputs and the sides of its guards. A gate that has no value is NaN.
    #[inline]
    pub(super) fn evaluate(
        &mut self,
        call: &Equations,
        values: &Values,
        domain: &Domain,
    ) -> &[f64] {
        let gates = &mut self.gates;
        let present = |unknown| values.position(unknown).map_or(0.0, |at| values.values[at]);
        if let Some(affine) = &self.affine {
            affine.evaluate(present).for_each(|(Wire(wire), value)| gates[wire as usize] = value);
            return gates;
        }
        for (at, gate) in call.gates.iter().enumerate() {
            gates[at] = match gate.convert(|Wire(wire)| gates[wire as usize], present) {
                Gate::Constant(_) => continue,
                Gate::Unknown(a) | Gate::Apply(Primitive::Total, a, _) => a,
                Gate::Sum(a, b) | Gate::Apply(Primitive::Plus, a, b) => a + b,
                Gate::Product(a, b) => a * b,
                Gate::Apply(Primitive::Minus, a, b) => a - b,
                Gate::Apply(Primitive::Over, a, b) if b != 0.0 => a / b,
                Gate::Apply(primitive, a, b) => {
                    apply(primitive, [a, b], domain).unwrap_or(f64::NAN)
                }
            };
        }
        gates
    }
}

#[cold]
fn apply(primitive: Primitive, operands: [f64; 2], domain: &Domain) -> Result<f64> {
    let [a, b] = operands.map(|operand| domain.real(operand).map(Estimate::exact));
    Ok(double(&Estimate::apply(primitive, [&a?, &b?], domain)?, domain))
}
