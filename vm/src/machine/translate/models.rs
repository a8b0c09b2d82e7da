//! What `std` adds: atoms, primitives, draws, sharing and tables.

use lp_runtime::atom::Atom;
use lp_runtime::bytecode::FunctionId;
use lp_runtime::bytecode::tree::TreeId;
use lp_runtime::diagnostic::Result;
use lp_runtime::primitive::Primitive;
use lp_runtime::types::TypeId;

use super::Translator;
use super::data::LARGEST_CONSTANT;
use crate::machine::code::{Address, Operand, Operation};

impl Translator<'_> {
    pub(super) fn atom(&mut self, atom: Atom) -> Operand {
        *self.atoms.entry(atom).or_insert_with(|| {
            // No constant is made of it: `∥` would fail on it, and a constant has no place to blame.
            self.constant_sizes.push(LARGEST_CONSTANT);
            self.code.recipes.push(Some(Operation::Atom { atom }));
            Operand::constant(self.code.recipes.len() - 1)
        })
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        subject: TypeId,
        trees: &[TreeId],
    ) -> Result<Operand> {
        let (floor, mut operands) = (self.live, [Operand::ABSENT; 2]);
        for (operand, &tree) in operands.iter_mut().zip(trees) {
            *operand = self.value(tree)?;
        }
        Ok(self
            .produce(floor, Operation::Primitive { live: self.live, primitive, subject, operands }))
    }

    pub(super) fn gather(&mut self, outcome: TypeId, entries: &[TreeId]) -> Result<Operand> {
        let floor = self.live;
        let entries = self.values(entries).map(|operands| self.list(&operands))?;
        Ok(self.produce(floor, Operation::Gather { live: self.live, outcome, entries }))
    }

    pub(super) fn draw(&mut self, source: TreeId, body: TreeId) -> Result<Operand> {
        let floor = self.live;
        let source = self.value(source)?;
        let enter = self.emit(floor, Operation::EnterDraw { source, end: Address::UNKNOWN });
        let first = self.here();
        self.set_live(floor + 3);
        let rest =
            self.with_local(Operand::register(floor + 2), |this| this.weighted_under_lets(body))?;
        let result =
            self.produce(floor, Operation::NextOutcome { live: self.live, rest, body: first });
        self.aim(enter, self.here());
        Ok(result)
    }

    pub(super) fn repeat(&mut self, count: TreeId, start: TreeId, body: TreeId) -> Result<Operand> {
        let counter = self.live;
        let (count, start) = (self.value(count)?, self.value(start)?);
        let enter =
            self.emit(counter, Operation::EnterCountdown { count, start, end: Address::UNKNOWN });
        let (first, local) = (self.here(), Operand::register(counter + 1));
        self.set_live(counter + 2);
        let state = self.with_local(local, |this| this.value(body))?;
        self.emit(counter, Operation::CountDown { state, body: first });
        self.set_live(counter + 2);
        self.aim(enter, self.here());
        Ok(local)
    }

    pub(super) fn scope(&mut self, body: TreeId) -> Result<Operand> {
        self.emit(self.live, Operation::EnterScope);
        let result = self.value(body)?;
        self.emit(self.live, Operation::LeaveScope);
        Ok(result)
    }

    pub(super) fn share(&mut self, keys: &[TreeId], body: TreeId) -> Result<Operand> {
        let floor = self.live;
        let keys = self.values(keys).map(|operands| self.list(&operands))?;
        let look_up = self.emit(self.live, Operation::LookUp { keys, store: Address::UNKNOWN });
        let value = self.value(body)?;
        self.aim(look_up, self.here());
        Ok(self.produce(floor, Operation::Store { keys, value }))
    }

    /// What a tabled function starts with, and then the entry of its body.
    pub(super) fn table_of(&mut self, function: FunctionId, arity: u32) {
        let body = Address::of(self.here().index() + 2);
        self.code.tabled_names.insert(body, self.module.functions[function].name.clone());
        self.produce(arity, Operation::Recall { body });
        self.emit(arity, Operation::Record);
        self.entry(arity);
    }

    /// Fills in where an earlier instruction jumps to.
    pub(super) fn aim(&mut self, at: Address, target: Address) {
        *self.code.instructions[at.index()].operation.target_mut().expect("it jumps") = target;
    }
}
