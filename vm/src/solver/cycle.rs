//! A strongly connected part of a group, and the matrix of its derivatives.

use lp_bytecode::primitive::Primitive;
use lp_runtime::Gate;
use smallvec::SmallVec;

use super::field::Field;
use super::sparse::Matrix;

/// The operands of each gate come before it, unless it is an unknown.
pub(super) struct Cycle<V> {
    pub(super) gates: Vec<Gate<Input>>,
    pub(super) inputs: Vec<V>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    Member(u32),
    Known(u32),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Degree {
    Linear,
    /// It has only sums and products.
    Polynomial,
    Other,
}

/// The members that get a row of the matrix: those that define an unknown, or that two others read.
/// Each other member is written out in the one row that reads it.
pub(super) struct Rows {
    pub(super) members: Vec<u32>,
    row_of: Vec<u32>,
}

impl Rows {
    const NONE: u32 = u32::MAX;

    #[inline(always)]
    pub(super) fn of(&self, member: usize) -> Option<usize> {
        (self.row_of[member] != Self::NONE).then(|| self.row_of[member] as usize)
    }
}

impl<V> Cycle<V> {
    pub(super) fn degree(&self) -> Degree {
        use Input::{Known, Member};
        let (mut has_products, mut has_more) = (false, false);
        for gate in &self.gates {
            match gate {
                Gate::Product(Member(_), Member(_)) => has_products = true,
                Gate::Apply(Primitive::Minus, ..) | Gate::Apply(Primitive::Over, _, Known(_)) => {
                    has_more = true
                }
                Gate::Apply(..) => return Degree::Other,
                _ => {}
            }
        }
        match (has_products, has_more) {
            (false, _) => Degree::Linear,
            (true, false) => Degree::Polynomial,
            (true, true) => Degree::Other,
        }
    }

    /// For each member, the members that have it for an operand.
    pub(super) fn readers(&self) -> Vec<SmallVec<[u32; 4]>> {
        let mut readers = vec![SmallVec::new(); self.gates.len()];
        for (reader, gate) in (0..).zip(&self.gates) {
            for operand in gate.operands() {
                if let Input::Member(member) = operand {
                    readers[member as usize].push(reader);
                }
            }
        }
        readers
    }

    pub(super) fn rows(&self) -> Rows {
        let mut uses = vec![0_u32; self.gates.len()];
        for &gate in &self.gates {
            let weight = if let Gate::Unknown(_) = gate { 2 } else { 1 };
            for operand in gate.operands() {
                // An unknown is written out at no cost, however often.
                if let Input::Member(member) = operand
                    && (weight == 2 || !matches!(self.gates[member as usize], Gate::Unknown(_)))
                {
                    uses[member as usize] = uses[member as usize].saturating_add(weight);
                }
            }
        }
        let mut members = Vec::new();
        for (member, uses) in (0..).zip(&mut uses) {
            *uses = if *uses > 1 { members.len() as u32 } else { Rows::NONE };
            members.extend((*uses != Rows::NONE).then_some(member));
        }
        Rows { members, row_of: uses }
    }

    /// Which members may be other than zero. The rest must be left out: `x = 0 + 1 x` has a pivot of zero.
    /// The degree must not be [`Degree::Other`].
    pub(super) fn nonzero_members(
        &self,
        degree: Degree,
        is_zero: impl Fn(&V) -> bool,
    ) -> Vec<bool> {
        let holds = |gate: Gate<Input>, is_nonzero: &dyn Fn(u32) -> bool| {
            let gate = gate.map(|input| match input {
                Input::Member(other) => is_nonzero(other),
                Input::Known(index) => !is_zero(&self.inputs[index as usize]),
            });
            match gate {
                Gate::Sum(a, b) | Gate::Apply(Primitive::Minus, a, b) => a || b,
                Gate::Product(a, b) => a && b,
                Gate::Unknown(a) | Gate::Apply(_, a, _) => a,
                Gate::Constant(_) => false,
            }
        };
        // Mostly some constant reaches every member.
        if degree == Degree::Linear
            && self.gates.iter().all(|&gate| holds(gate, &|_| true))
            && self.gates.iter().any(|&gate| holds(gate, &|_| false))
        {
            return vec![true; self.gates.len()];
        }
        let readers = self.readers();
        let mut is_nonzero = vec![false; self.gates.len()];
        let mut pending = Vec::from_iter(0..self.gates.len() as u32);
        while let Some(member) = pending.pop().map(|member| member as usize) {
            if !is_nonzero[member] && holds(self.gates[member], &|other| is_nonzero[other as usize])
            {
                is_nonzero[member] = true;
                pending.extend(&readers[member]);
            }
        }
        is_nonzero
    }

    /// The derivative of each row by each other. `derivative` gives that of a member by its first or second operand.
    pub(super) fn jacobian<F: Field>(
        &self,
        (rows, is_nonzero): (&Rows, &[bool]),
        field: &F,
        derivative: impl Fn(usize, usize) -> F::Number,
    ) -> Matrix<F::Number> {
        let mut matrix = Matrix::default();
        let (mut pending, mut entries) = (Vec::new(), Vec::new());
        for &row in &rows.members {
            pending.push((row as usize, field.one()));
            while let Some((member, factor)) = pending.pop() {
                for (position, operand) in self.gates[member].operands().into_iter().enumerate() {
                    let Input::Member(operand) = operand else { continue };
                    let term = field.multiply(&factor, &derivative(member, position));
                    match rows.of(operand as usize) {
                        _ if !is_nonzero[member] || !is_nonzero[operand as usize] => {}
                        Some(column) => entries.push((column as u32, term)),
                        None => pending.push((operand as usize, term)),
                    }
                }
            }
            matrix.push_row(&mut entries, field);
        }
        matrix
    }
}
