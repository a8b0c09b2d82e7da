//! Pairs each instruction with its handler.

use std::cell::Cell;

use lp_code::{Address, Code, Instruction, Join, Operand, Operation};
use lp_runtime::{AnyWeights, Layout, Weights, WeightsVisitor};

use super::dispatch::{bounce, fields};
use super::{calls, cases, draws, loops, primitives, tabled, values};
use crate::machine::stack::Frame;
use crate::machine::state::{Exit, Flow, Handler, Machine, Op};

struct Handlers;

impl WeightsVisitor for Handlers {
    type Output = fn(&Code, usize) -> Handler;

    fn visit<W: Weights>(self) -> Self::Output {
        handler::<W>
    }
}

pub(super) fn link(m: &mut Machine) {
    let (code, choose_handler) = (&m.code, m.heap.domain().visit(Handlers));
    let link = |(index, &Instruction { to, operation }): (usize, _)| {
        let needs_constants = operation
            .operands(&code.lists)
            .into_iter()
            .any(|operand| code.recipe(operand).is_some());
        let handler = if needs_constants { first_run } else { choose_handler(code, index) };
        Op { handler: Cell::new(handler), to, operation }
    };
    m.control.ops = code.instructions.iter().enumerate().map(link).collect();
    m.control.choose_handler = choose_handler;
}

/// Builds the constants that an instruction reads, and leaves its own handler in place for good.
fn first_run<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    let index = m.index_of(op);
    m.build_constants(&m.code.operation(Address::of(index)))?;
    m.control.ops[index].handler.set((m.control.choose_handler)(&m.code, index));
    bounce(op, frame, m)
}

/// The handlers that do arithmetic are compiled for each `W`, and the rest only once.
fn handler<W: Weights>(code: &Code, index: usize) -> Handler {
    match code.instructions[index].operation {
        Operation::Primitive { primitive, subject, .. } => {
            primitives::handler::<W>(primitive, subject)
        }
        Operation::Gather { .. }
        | Operation::Select { .. }
        | Operation::TrailEntry { .. }
        | Operation::Inject { .. } => values::evaluate::<W>,
        Operation::AddRest { .. } => draws::add_rest::<W>,
        Operation::AddOutcome { .. } => draws::add_outcome::<W>,
        Operation::IfNeutral { .. } => calls::if_neutral::<W>,
        Operation::Mix { .. } => values::mix::<W>,
        Operation::Scale { .. } => values::scale::<W>,
        Operation::Combine { .. } => values::combine::<W>,
        Operation::Finish { result, join, .. } => {
            match (result.weight != Operand::ABSENT, join == Join::RETURN) {
                (false, false) => cases::finish::<W, false, false>,
                (false, true) => cases::finish::<W, false, true>,
                (true, false) => cases::finish::<W, true, false>,
                (true, true) => cases::finish::<W, true, true>,
            }
        }
        _ => handler_in_any_domain(code, index),
    }
}

fn handler_in_any_domain(code: &Code, index: usize) -> Handler {
    match code.instructions[index].operation {
        Operation::Branch { .. } => primitives::branch,
        Operation::EnterDraw { .. } => draws::enter_draw,
        Operation::EnterLoop { .. } => loops::enter_loop,
        Operation::CountUp { .. } => loops::count_up,
        Operation::EnterCountdown { .. } => loops::enter_countdown,
        Operation::CountDown { .. } => loops::count_down,
        Operation::EnterScope
        | Operation::LeaveScope
        | Operation::LookUpShared { .. }
        | Operation::InsertShared { .. } => tabled::share,
        Operation::LookUpCall { .. } => tabled::look_up_call,
        Operation::InsertCall => tabled::insert_call,
        Operation::Move { .. } => values::copy,
        Operation::Record { fields, .. } => match fields.length {
            1 => values::record::<1>,
            2 => values::record::<2>,
            3 => values::record::<3>,
            4 => values::record::<4>,
            _ => values::evaluate::<AnyWeights>,
        },
        Operation::Project { .. } => values::project,
        Operation::Split { width: 2 } => values::split::<2>,
        Operation::Split { .. } => values::split::<0>,
        Operation::Closure { .. } => values::closure,
        Operation::Global { .. } => calls::global,
        Operation::SetGlobal { .. } => calls::set_global,
        Operation::Call { count, is_tail, .. } => match (count, is_tail) {
            (1, false) => calls::call::<1, false>,
            (2, false) => calls::call::<2, false>,
            (3, false) => calls::call::<3, false>,
            (_, false) => calls::call::<4, false>,
            (1, true) => calls::call::<1, true>,
            (2, true) => calls::call::<2, true>,
            (3, true) => calls::call::<3, true>,
            (_, true) => calls::call::<4, true>,
        },
        Operation::LongCall { .. } => calls::long_call,
        Operation::Apply { count, is_tail, .. } => match (count, is_tail) {
            (1, false) => calls::apply::<1, false>,
            (2, false) => calls::apply::<2, false>,
            (_, false) => calls::apply::<3, false>,
            (1, true) => calls::apply::<1, true>,
            (2, true) => calls::apply::<2, true>,
            (_, true) => calls::apply::<3, true>,
        },
        Operation::Case { table, .. } => {
            match (&*code.cases[table as usize].layout, code.instructions[index + 1].operation) {
                (Layout::Grouped { .. }, _) => cases::case,
                (_, Operation::Split { width: 2 }) => cases::direct_case::<2>,
                (_, Operation::Split { .. }) => cases::direct_case::<0>,
                _ => cases::direct_case::<1>,
            }
        }
        Operation::Halt { .. } => halt,
        _ => |_, _, _| unreachable!("control never reaches an entry"),
    }
}

unsafe fn halt<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: the operand is this instruction's.
    unsafe {
        fields!(op, Halt { result });
        m.result = m.stack.reader(frame)(result);
    }
    Ok(Exit::Halt)
}
