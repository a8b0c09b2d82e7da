//! Small values that are made of constants alone, and cannot fail. Each is built once.

use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::tree::{Tree, TreeId};
use lp_bytecode::types::TypeId;
use lp_bytecode::{FunctionId, Module};
use lp_scalar::Scalar;

use super::Translator;
use crate::{Operand, Operation, Register};

/// A constant is built with no pause for the collector, so each must be cheap.
pub(super) const MAX_CONSTANT_SIZE: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Constant {
    /// A bound on the constant's size as a tree.
    pub(super) size: usize,
    /// `∥` and `•` would fail on an atom, and a constant has no place to blame.
    has_atom: bool,
}

impl Constant {
    pub(super) const SMALL: Self = Self { size: 1, has_atom: false };
}

/// What a scalar counts for beyond one node, since arithmetic on large scalars is slow.
pub(super) fn extra_size(module: &Module, scalar: &Scalar) -> usize {
    module.domain.heap_bytes(scalar) / 128
}

impl Translator<'_> {
    pub(super) fn atom(&mut self, atom: Atom) -> Operand {
        let known = self.atoms.get(&atom).copied();
        let operand = known.unwrap_or_else(|| {
            self.add_constant(Operation::Atom { atom }, Constant { size: 1, has_atom: true })
        });
        self.atoms.insert(atom, operand);
        operand
    }

    /// Emits an operation here or, if its operands are small constants, makes it a constant.
    pub(super) fn build(
        &mut self,
        floor: Register,
        operands: &[Operand],
        operation: impl FnOnce(u32) -> Operation,
    ) -> Operand {
        let operation = operation(self.live);
        let is_arithmetic =
            matches!(operation, Operation::Scale { .. } | Operation::Combine { .. });
        match self.constant_of(operands).filter(|constant| !(is_arithmetic && constant.has_atom)) {
            Some(constant) => self.add_constant(operation, constant),
            None => self.produce(floor, operation),
        }
    }

    /// Whether the operands are constants, and `•` of them can be a constant too.
    pub(super) fn are_scalable(&self, operands: &[Operand]) -> bool {
        self.constant_of(operands).is_some_and(|constant| !constant.has_atom)
    }

    fn constant_of(&self, operands: &[Operand]) -> Option<Constant> {
        let mut present = operands.iter().filter(|&&operand| operand != Operand::ABSENT);
        present.try_fold(Constant::SMALL, |whole, operand| {
            let Constant { size, has_atom } = self.constants[operand.constant_index()?];
            Some(Constant { size: whole.size + size, has_atom: whole.has_atom || has_atom })
                .filter(|constant| constant.size <= MAX_CONSTANT_SIZE)
        })
    }

    /// A constant that the code sets as it runs.
    pub(super) fn variable_constant(&mut self) -> Operand {
        self.constants.push(Constant::SMALL);
        self.code.recipes.push(None);
        Operand::constant(self.constants.len() - 1)
    }

    fn add_constant(&mut self, recipe: Operation, constant: Constant) -> Operand {
        self.constants.push(constant);
        self.code.recipes.push(Some(recipe));
        Operand::constant(self.constants.len() - 1)
    }

    /// The constant that stands for a global, if the global's body is only data.
    pub(super) fn constant_global(&mut self, function: FunctionId) -> Result<Option<Operand>> {
        if let Some(&known) = self.constant_globals.get(&function) {
            return Ok(known);
        }
        let body = self.module.body(function);
        let is_data = !self.module.functions[function].is_tabled
            && self.is_literal(body, MAX_CONSTANT_SIZE, true);
        let constant = is_data.then(|| self.value(body)).transpose()?;
        self.constant_globals.insert(function, constant);
        Ok(constant)
    }

    /// Whether a tree has at most `max_nodes` nodes, and becomes a constant. It may have atoms or
    /// else `∥` and `•`, but not both, since `∥` and `•` can fail on an atom.
    pub(super) fn is_literal(&self, id: TreeId, max_nodes: usize, may_have_atoms: bool) -> bool {
        let mut pending = vec![id];
        for _ in 0..max_nodes {
            match pending.pop().map(|id| self.module.tree(id)) {
                None => return true,
                Some(&Tree::Star(scalar))
                    if extra_size(self.module, &self.module.constants[scalar]) == 0 => {}
                Some(&Tree::Inject(_, _, a)) => pending.push(a),
                Some(&Tree::Pair(a, b)) => pending.extend([a, b]),
                Some(&(Tree::Par(a, b) | Tree::Scale(a, b))) if !may_have_atoms => {
                    pending.extend([a, b])
                }
                Some(Tree::Atom(_)) if may_have_atoms => {}
                Some(Tree::Gather(ty, entries))
                    if may_have_atoms && self.are_plain(*ty, entries) =>
                {
                    pending.extend(entries)
                }
                Some(_) => return false,
            }
        }
        false
    }

    /// Whether the outcomes of a literal `Dist` can be seen to be plain.
    pub(super) fn are_plain(&self, ty: TypeId, entries: &[TreeId]) -> bool {
        let is_one = |id| matches!(*self.module.tree(id), Tree::Star(scalar) if self.module.domain.is_one(&self.module.constants[scalar]));
        let is_constructor = |&id: &TreeId| matches!(*self.module.tree(id), Tree::Inject(_, _, weight) if is_one(weight));
        ty.is_atom() || ty == TypeId::TOP || entries.iter().step_by(2).all(is_constructor)
    }
}
