//! What `std` adds: atoms, primitives, draws, sharing and tables.

use lp_base::diagnostic::Result;
use lp_bytecode::FunctionId;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::tree::{Tree, TreeId};
use lp_bytecode::types::TypeId;

use super::Translator;
use crate::{Address, Block, Operand, Operation, ResultKind, Sharing, Tabled};

impl Translator<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        subject: TypeId,
        trees: &[TreeId],
    ) -> Result<Operand> {
        let floor = self.live;
        let mut operands = [Operand::ABSENT; 2];
        for (operand, &tree) in operands.iter_mut().zip(trees) {
            *operand = self.value(tree)?;
        }
        Ok(self
            .produce(floor, Operation::Primitive { live: self.live, primitive, subject, operands }))
    }

    pub(super) fn gather(&mut self, outcome: TypeId, entries: &[TreeId]) -> Result<Operand> {
        let floor = self.live;
        let operands = self.values(entries)?;
        let cannot_fail = self.are_plain(outcome, entries);
        let entries = self.list(&operands);
        let gather = |live| Operation::Gather { live, outcome, entries };
        Ok(if cannot_fail {
            self.build(floor, &operands, gather)
        } else {
            self.produce(floor, gather(self.live))
        })
    }

    pub(super) fn draw(
        &mut self,
        source: TreeId,
        body: TreeId,
        name: Option<&str>,
    ) -> Result<Operand> {
        let floor = self.live;
        let source = self.value(source)?;
        let size = self.variable_constant();
        let draw = self.emit(floor, Operation::EnterDraw { source, size, end: Address::UNKNOWN });
        self.set_live(floor + 3);
        let mut ends = Vec::new();
        self.depth += 1;
        self.in_block(draw, name, |this| {
            this.with_local(Operand::register(floor + 2), |this| {
                this.add_to_draw(body, draw, &mut ends)
            })
        })?;
        self.depth -= 1;
        if ends.iter().any(|&end| matches!(self.code.operation(end), Operation::AddRest { .. })) {
            for end in ends {
                if let Operation::AddOutcome { may_wait, .. } =
                    &mut self.code.instructions[end.index()].operation
                {
                    *may_wait = false;
                }
            }
        }
        self.set_target(draw, self.here());
        self.set_live(floor + 1);
        Ok(Operand::register(floor))
    }

    /// Emits the code that belongs to the instruction at `start`, and records its extent.
    fn in_block<T>(
        &mut self,
        start: Address,
        name: Option<&str>,
        emit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let position = self.code.blocks.len();
        let outer = self.block.replace(position);
        self.code.blocks.push(Block { start, end: start, outer, name: name.map(str::to_owned) });
        let result = emit(self);
        (self.code.blocks[position].end, self.block) = (self.here(), outer);
        result
    }

    /// Emits the body of a draw. Each branch adds its own result, so `return` and `observe` make no `Dist`.
    fn add_to_draw(&mut self, id: TreeId, draw: Address, ends: &mut Vec<Address>) -> Result<()> {
        let module = self.module;
        let to = self.code.instructions[draw.index()].to;
        let outer = self.enter_site(id);
        let added = self.account.deeper()?.run(|| {
            let operation = match *module.tree(id) {
                Tree::Let { bound, body } => {
                    let bound = self.local(bound)?;
                    return self.with_local(bound, |this| this.add_to_draw(body, draw, ends));
                }
                Tree::Case(ref case) if case.pokeball == TypeId::BOOL => {
                    return self.branch(case, &mut |this, body| this.add_to_draw(body, draw, ends));
                }
                Tree::Gather(ty, ref entries) if let [outcome, weight] = **entries => {
                    let entry = [self.value(outcome)?, self.value(weight)?];
                    Operation::AddOutcome { may_wait: true, live: self.live, ty, entry, draw }
                }
                _ => {
                    let rest = self.weighted(id)?;
                    Operation::AddRest { live: self.live, rest, draw }
                }
            };
            ends.push(self.emit(to, operation));
            Ok(())
        });
        self.site = outer;
        added
    }

    pub(super) fn repeat(&mut self, count: TreeId, start: TreeId, body: TreeId) -> Result<Operand> {
        let counter = self.live;
        let is_int = self.module.type_of(start) == TypeId::INT;
        let count = self.value(count)?;
        let start = self.value(start)?;
        let enter = self.emit(
            counter,
            Operation::EnterCountdown { count, start, end: Address::UNKNOWN, is_int },
        );
        let first = self.here();
        let local = Operand::register(counter + 1);
        self.set_live(counter + 2);
        let state = self.with_local(local, |this| this.value(body))?;
        self.emit(counter, Operation::CountDown { state, body: first });
        self.set_live(counter + 2);
        self.set_target(enter, self.here());
        Ok(local)
    }

    pub(super) fn scope(&mut self, body: TreeId) -> Result<Operand> {
        self.emit(self.live, Operation::EnterScope);
        let result = self.value(body)?;
        self.emit(self.live, Operation::LeaveScope);
        Ok(result)
    }

    pub(super) fn share(
        &mut self,
        is_memo: bool,
        keys: &[TreeId],
        body: TreeId,
    ) -> Result<Operand> {
        let floor = self.live;
        let keys = self.values(keys).map(|operands| self.list(&operands))?;
        let sharing = Sharing { number: self.code.sharing_count, is_memo };
        self.code.sharing_count += 1;
        let look_up = self
            .emit(self.live, Operation::LookUpShared { sharing, keys, insert: Address::UNKNOWN });
        // A memo's keys may be computed from the draws, and so do not tell which are in use.
        let value = match is_memo {
            true => self.value(body)?,
            false => self.in_block(look_up, None, |this| this.value(body))?,
        };
        self.set_target(look_up, self.here());
        Ok(self.produce(floor, Operation::InsertShared { keys, value }))
    }

    /// What a tabled function starts with. The entry of its body follows.
    pub(super) fn emit_table_lookup(&mut self, function: FunctionId, arity: u32) {
        let body = Address::of(self.here().index() + 2);
        let function = &self.module.functions[function];
        let result = match self.module.types.outcome(function.result) {
            Some(_) => ResultKind::Dist,
            None if function.result == TypeId::TOP => ResultKind::Number,
            None => ResultKind::Other,
        };
        self.code.tabled.insert(body, Tabled { name: function.name.clone(), result });
        self.produce(arity, Operation::LookUpCall { body });
        self.emit(arity, Operation::InsertCall);
    }

    /// Fills in where an earlier instruction jumps to.
    pub(super) fn set_target(&mut self, at: Address, target: Address) {
        *self.code.instructions[at.index()]
            .operation
            .target_mut()
            .expect("the instruction jumps") = target;
    }
}
