//! Cases, and where the results of their arms go.

use lp_base::diagnostic::Result;
use lp_bytecode::FunctionId;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::tree::{Case, Tree, TreeId};
use lp_bytecode::types::{Sum, TypeId};
use lp_runtime::Layout;

use super::{Local, Translator};
use crate::{
    Address, Arms, CaseTable, Join, Operand, Operation, Otherwise, Register, SparseArms,
    WeightedOperand,
};

/// What becomes of the result of a function's body or of an arm.
pub(super) enum Destination {
    Return,
    /// The result lands in `to`. These instructions and tables wait for the address after the last
    /// arm.
    Join {
        to: Register,
        finishes: Vec<Address>,
        tables: Vec<usize>,
    },
}

impl Translator<'_> {
    /// Emits the code of a tree, and sends its value to the destination.
    pub(super) fn finish(&mut self, id: TreeId, destination: &mut Destination) -> Result<()> {
        let module = self.module;
        let is_tail = matches!(destination, Destination::Return);
        let outer = self.enter_site(id);
        let finished = self.account.deeper()?.run(|| {
            let result = match *module.tree(id) {
                Tree::Case(ref case) => match self.matrix(case)? {
                    Some(result) => WeightedOperand::plain(result),
                    None => return self.case(case, destination),
                },
                Tree::Let { bound, body } => {
                    let bound = self.local(bound)?;
                    return self.with_local(bound, |this| this.finish(body, destination));
                }
                Tree::Call(function, ref arguments) => WeightedOperand::plain(self.call(
                    function,
                    arguments,
                    is_tail && self.may_leave_for(function),
                )?),
                Tree::Scale(weight, call) if is_tail && self.may_become_tail_call(weight, call) => {
                    return self.weighted_tail_call(weight, call);
                }
                Tree::Apply(function, ref arguments) => {
                    WeightedOperand::plain(self.apply(function, arguments, is_tail)?)
                }
                _ => self.weighted(id)?,
            };
            self.send(result, destination);
            Ok(())
        });
        self.site = outer;
        finished
    }

    /// A function of `std` has no sites, so the caller's frame must stay, to give a failure its
    /// place.
    fn may_leave_for(&self, callee: FunctionId) -> bool {
        self.site.is_none() || !self.module.functions[callee].sites.is_empty()
    }

    /// Whether `w • f x` is worth testing for `w = 1`, which makes it a tail call. The arm of a bare constructor
    /// has this form, and its weight is usually 1.
    fn may_become_tail_call(&self, weight: TreeId, call: TreeId) -> bool {
        matches!((self.module.tree(weight), self.module.tree(call)), (Tree::Local(_), &Tree::Call(callee, _))
            if self.module.domain.one_is_neutral() && self.may_leave_for(callee) && !self.module.functions[callee].is_tabled)
    }

    fn weighted_tail_call(&mut self, weight: TreeId, call: TreeId) -> Result<()> {
        let Tree::Call(callee, ref arguments) = *self.module.tree(call) else {
            unreachable!("`may_become_tail_call` found a call")
        };
        let weight = self.value(weight)?;
        let floor = self.live;
        let operands = self.values(arguments)?;
        let test =
            self.emit(self.live, Operation::IfNeutral { weight, otherwise: Address::UNKNOWN });
        for (weight, is_tail) in [(Operand::ABSENT, true), (weight, false)] {
            self.set_target(test, self.here());
            let outer = self.enter_site(call);
            let value = self.call_with(callee, &operands, floor, is_tail);
            self.site = outer;
            self.emit_return(WeightedOperand { weight, value });
        }
        Ok(())
    }

    fn send(&mut self, result: WeightedOperand, destination: &mut Destination) {
        let address = self.emit_return(result);
        if let Destination::Join { finishes, .. } = destination {
            finishes.push(address);
        }
    }

    /// Emits a case that is not in tail position, so that its arms join before the code that
    /// follows.
    pub(super) fn join_arms(&mut self, case: &Case, ty: TypeId) -> Result<Operand> {
        let to = self.live;
        let mut destination = Destination::Join { to, finishes: Vec::new(), tables: Vec::new() };
        self.case(case, &mut destination)?;
        if let Destination::Join { to, finishes, tables } = destination {
            let here = Join(self.here());
            for at in finishes {
                let instruction = &mut self.code.instructions[at.index()];
                if let Operation::Finish { join, is_int, .. } = &mut instruction.operation {
                    (instruction.to, *join, *is_int) = (to, here, ty == TypeId::INT);
                }
            }
            tables.into_iter().for_each(|table| self.code.cases[table].join = here);
        }
        self.set_live(to + 1);
        Ok(Operand::register(to))
    }

    fn case(&mut self, case: &Case, destination: &mut Destination) -> Result<()> {
        if case.pokeball == TypeId::BOOL {
            return self.branch(case, &mut |this, body| this.finish(body, destination));
        }
        let payload = self.live;
        let pokeball = self.value(case.scrutinee)?;
        let at = self.emit(payload, Operation::Halt { result: pokeball });
        let arms = self.arms(case, payload, destination)?;

        let types = &self.module.types;
        let otherwise = arms.otherwise;
        let layout = self.layouts.of(case.pokeball);
        let (mut next_mask, mut immediate_index, mut immediate_arm) =
            (0, u32::MAX, Address::UNKNOWN);
        let arms = if let Layout::Grouped { .. } = *layout {
            Arms::Sparse(arms)
        } else {
            let sides = 0..types.side_count(arms.sum);
            let addresses: Box<[_]> = sides.map(|side| arms.address(side, types)).collect();
            for (side, &address) in (0..).zip(&addresses) {
                match &*layout {
                    Layout::Records(widths) if widths[side as usize] == 0 => {
                        (immediate_index, immediate_arm) = (side, address)
                    }
                    Layout::Records(_)
                        if address == at.next()
                            && Some(address) != otherwise.map(|arm| arm.plain) =>
                    {
                        next_mask = 1 << side
                    }
                    Layout::Packed(packing) if packing.holds_scalar(side) => {
                        (immediate_index, immediate_arm) = (packing.start(side), address)
                    }
                    _ => {}
                }
            }
            Arms::Dense(addresses)
        };
        let table = self.code.cases.len();
        self.code.cases.push(CaseTable {
            layout,
            payload,
            join: Join::RETURN,
            start: at,
            end: self.here(),
            arms,
            otherwise,
        });
        if let Destination::Join { tables, .. } = destination {
            tables.push(table);
        }
        self.code.instructions[at.index()].operation = Operation::Case {
            pokeball,
            table: table as u32,
            next_mask,
            immediate_index,
            immediate_arm,
        };
        Ok(())
    }

    /// A `Bool` has one side and no weight, so this is a plain jump.
    pub(super) fn branch(
        &mut self,
        case: &Case,
        arm: &mut dyn FnMut(&mut Self, TreeId) -> Result<()>,
    ) -> Result<()> {
        let module = self.module;
        let floor = self.live;
        let (comparison, operands) = match *module.tree(case.scrutinee) {
            Tree::Primitive(primitive, subject, ref operands)
                if primitive.accepted_orders().is_some() && subject.is_atom() =>
            {
                (primitive, [self.value(operands[0])?, self.value(operands[1])?])
            }
            _ => (Primitive::Equal, [self.value(case.scrutinee)?, self.atom(Atom::Bool(true))]),
        };
        let orders = comparison.accepted_orders().expect("the primitive is a comparison");
        let at =
            self.emit(floor, Operation::Branch { orders, operands, otherwise: Address::UNKNOWN });
        self.depth += 1;
        for truth in [true, false] {
            self.set_live(floor);
            let local = self.atom(Atom::Bool(truth));
            match (case.arm(truth.into()), case.otherwise) {
                (Some(body), _) => self.with_local(local, |this| arm(this, body))?,
                // With no other arm, `otherwise` stands for both sides and is written once.
                (None, _) if truth && case.arms.is_empty() => {}
                (None, body) => arm(self, body.expect("verified to cover each side"))?,
            }
            if truth {
                self.set_target(at, self.here());
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn arms(
        &mut self,
        case: &Case,
        payload: Register,
        destination: &mut Destination,
    ) -> Result<SparseArms> {
        let layout = self.layouts.of(case.pokeball);
        let mut arms = case.arms.clone();
        // The first arm is the cheapest to reach, so arms that may recur go before those of
        // scalars.
        arms.sort_by_key(
            |&(side, _)| matches!(&*layout, Layout::Records(widths) if widths[side as usize] == 0),
        );
        let arm = |(side, body)| {
            Ok((side, self.arm(payload, layout.width(side) as u32, body, destination)?))
        };
        let mut listed: Box<[_]> = arms.into_iter().map(arm).collect::<Result<_>>()?;
        listed.sort_by_key(|&(side, _)| side);

        let sum = self.module.types.sum(case.pokeball).expect("verified as a pokeball");
        let otherwise = case.otherwise.map(|body| {
            let is_weighed = self.leaves_a_weight(case, sum);
            self.otherwise(payload, is_weighed, body, destination)
        });
        Ok(SparseArms { sum, listed, otherwise: otherwise.transpose()? })
    }

    fn otherwise(
        &mut self,
        payload: Register,
        is_weighed: bool,
        body: TreeId,
        destination: &mut Destination,
    ) -> Result<Otherwise> {
        let (plain, mut bare) = (self.here(), self.here());
        if is_weighed {
            let weight = self.produce(payload, Operation::Move { from: Operand::ABSENT });
            bare = self.here();
            let value = self.value(body)?;
            self.send(WeightedOperand { weight, value }, destination);
        } else {
            self.set_live(payload);
            self.finish(body, destination)?;
        }
        let again = self.here();
        let [weight, value] = [payload, payload + 1].map(Operand::register);
        self.set_live(payload + 2);
        self.send(WeightedOperand { weight, value }, destination);
        Ok(Otherwise { plain, bare, again })
    }

    fn arm(
        &mut self,
        payload: Register,
        width: u32,
        body: TreeId,
        destination: &mut Destination,
    ) -> Result<Address> {
        let address = self.here();
        let mut local = Local::from(Operand::register(payload));
        self.set_live(payload + 1);
        if width > 1 {
            self.emit(payload, Operation::Split { width: width as u8 });
            local = Local::Tuple { first: payload + 1, width };
            self.set_live(payload + 1 + width);
        }
        self.with_local(local, |this| this.finish(body, destination))?;
        Ok(address)
    }

    /// Whether `otherwise` stands for a bare constructor whose weight can matter.
    fn leaves_a_weight(&self, case: &Case, sum: Sum) -> bool {
        let Sum::Data(data) = sum else { return false };
        let named = case.arms.iter().filter(|&&(side, _)| self.module.types.is_bare(sum, side));
        !self.module.domain.is_unit() && named.count() < self.bare_sides[data]
    }
}
