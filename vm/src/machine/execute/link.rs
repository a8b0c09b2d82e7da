//! Pairs each instruction with its handler.

use std::cell::Cell;

use lp_runtime::heap::{Layout, Weights};

use super::dispatch::{Exit, Flow, Handler, Op, bounce};
use super::stack::Frame;
use super::{Machine, Paused, calls, cases, draws, loops, primitives, tabled, values};
use crate::machine::code::{Code, Instruction, Join, Operand, Operation};

pub(super) fn link<D: Weights>(code: &Code) -> Vec<Op<D>> {
    let instructions = &code.instructions;
    let link = |(index, &Instruction { to, operation }): (usize, _)| {
        let following = instructions.get(index + 1).map(|next| next.operation);
        let needs_constants =
            operation.operands(&code.lists).into_iter().any(|it| code.recipe(it).is_some());
        let handler = if needs_constants { first_run } else { handler(operation, following, code) };
        Op { handler: Cell::new(handler), to, operation }
    };
    instructions.iter().enumerate().map(link).collect()
}

/// Builds the constants that an instruction reads, and leaves its own handler in place for good.
unsafe fn first_run<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: the instruction is about to run, in this frame.
    unsafe {
        (*op)
            .operation
            .operands(&m.code.lists)
            .into_iter()
            .try_for_each(|it| m.build_constant(it))?;
        let following = m.ops.get(m.index_of(op) + 1).map(|next| next.operation);
        (*op).handler.set(handler((*op).operation, following, &m.code));
        bounce(op, frame, m)
    }
}

fn handler<D: Weights>(
    operation: Operation,
    following: Option<Operation>,
    code: &Code,
) -> Handler<D> {
    match operation {
        Operation::Entry { .. } | Operation::Halt { .. } | Operation::Atom { .. } => halt,
        Operation::Primitive { primitive, subject, .. } => primitives::handler(primitive, subject),
        Operation::Branch { .. } => primitives::branch,
        Operation::Gather { .. } | Operation::Mark { .. } | Operation::Inject { .. } => {
            values::evaluate
        }
        Operation::EnterDraw { .. } => draws::enter_draw,
        Operation::AddRest { .. } => draws::add_rest,
        Operation::AddOutcome { .. } => draws::add_outcome,
        Operation::IfNeutral { .. } => calls::if_neutral,
        Operation::EnterCountdown { .. } => loops::enter_countdown,
        Operation::CountDown { .. } => loops::count_down,

        Operation::EnterScope => tabled::enter_scope,
        Operation::LeaveScope => tabled::leave_scope,
        Operation::LookUp { .. } => tabled::look_up,
        Operation::Store { .. } => tabled::store,
        Operation::Recall { .. } => tabled::recall,
        Operation::Memorise => tabled::memorise,
        Operation::Move { .. } => values::copy,
        Operation::Record { fields, .. } => match fields.length {
            1 => values::record::<D, 1>,
            2 => values::record::<D, 2>,
            3 => values::record::<D, 3>,
            4 => values::record::<D, 4>,
            _ => values::evaluate,
        },
        Operation::Project { .. } => values::project,
        Operation::Split { width: 2 } => values::split::<D, 2>,
        Operation::Split { .. } => values::split::<D, 0>,
        Operation::Mix { .. } => values::mix,
        Operation::Scale { .. } => values::scale,
        Operation::Combine { .. } => values::combine,
        Operation::Closure { .. } => values::closure,
        Operation::Global { .. } => calls::global,
        Operation::Remember { .. } => calls::remember,
        Operation::Call { count, is_tail, .. } => match (count, is_tail) {
            (1, false) => calls::call::<D, 1, false>,
            (2, false) => calls::call::<D, 2, false>,
            (3, false) => calls::call::<D, 3, false>,
            (_, false) => calls::call::<D, 4, false>,
            (1, true) => calls::call::<D, 1, true>,
            (2, true) => calls::call::<D, 2, true>,
            (3, true) => calls::call::<D, 3, true>,
            (_, true) => calls::call::<D, 4, true>,
        },
        Operation::LongCall { .. } => calls::long_call,
        Operation::Apply { count, is_tail, .. } => match (count, is_tail) {
            (1, false) => calls::apply::<D, 1, false>,
            (2, false) => calls::apply::<D, 2, false>,
            (_, false) => calls::apply::<D, 3, false>,
            (1, true) => calls::apply::<D, 1, true>,
            (2, true) => calls::apply::<D, 2, true>,
            (_, true) => calls::apply::<D, 3, true>,
        },
        Operation::Case { table, .. } => match (&*code.cases[table as usize].layout, following) {
            (Layout::Grouped { .. }, _) => cases::case,
            (_, Some(Operation::Split { width: 2 })) => cases::direct_case::<D, 2>,
            (_, Some(Operation::Split { .. })) => cases::direct_case::<D, 0>,
            _ => cases::direct_case::<D, 1>,
        },
        Operation::Finish { result, join, .. } => {
            match (result.weight != Operand::ABSENT, join == Join::RETURN) {
                (false, false) => cases::finish::<D, false, false>,
                (false, true) => cases::finish::<D, false, true>,
                (true, false) => cases::finish::<D, true, false>,
                (true, true) => cases::finish::<D, true, true>,
            }
        }
        Operation::EnterLoop { .. } => loops::enter_loop,
        Operation::CountUp { .. } => loops::count_up,
    }
}

fn halt<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    m.paused = Paused { op, frame, live: 0 };
    Ok(Exit::Halt)
}
