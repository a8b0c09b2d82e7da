//! Pairs each instruction with its handler, and passes control from one to the next.

use lp_runtime::heap::{Exhausted, Layout};
use lp_runtime::scalar::Arithmetic;

use super::stack::Frame;
use super::{Machine, Paused, calls, cases, values};
use crate::machine::code::{
    Arms, CaseTable, Code, Instruction, Join, Operand, Operation, Register,
};

pub(super) struct Op<D: Arithmetic> {
    handler: Handler<D>,
    pub(super) to: Register,
    pub(super) operation: Operation,
}

type Handler<D> = unsafe fn(*const Op<D>, Frame, &mut Machine<D>) -> Flow;

pub(super) type Flow = Result<Exit, Exhausted>;

/// Why control is back with the driver.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Continue,
    Pause,
    Halt,
}

/// Binds the fields of the instruction that a handler was chosen for.
macro_rules! fields {
    ($op:expr, $($pattern:tt)+) => {
        let $crate::machine::code::Operation::$($pattern)+ = (*$op).operation else {
            std::hint::unreachable_unchecked()
        };
    };
}
pub(super) use fields;

/// Goes on at an instruction. A handler must call this last, with no local borrowed, so that the
/// call compiles to a jump.
///
/// # Safety
/// The frame is as that instruction expects it.
#[inline(always)]
pub(super) unsafe fn next<D: Arithmetic>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    if cfg!(sibling_calls) {
        // SAFETY: as the caller promises.
        unsafe { ((*op).handler)(op, frame, m) }
    } else {
        bounce(op, frame, m)
    }
}

/// Goes on by way of the driver's loop, which empties the native stack.
#[inline(always)]
pub(super) fn bounce<D: Arithmetic>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    m.paused = Paused { op, frame, live: 0 };
    Ok(Exit::Continue)
}

/// Runs from where the machine paused.
///
/// # Safety
/// It did pause there, or is at its start.
pub(super) unsafe fn resume<D: Arithmetic>(m: &mut Machine<D>) -> Flow {
    let Paused { op, frame, .. } = m.paused;
    // SAFETY: as the caller promises.
    unsafe { ((*op).handler)(op, frame, m) }
}

pub(super) fn link<D: Arithmetic>(code: &mut Code) -> Vec<Op<D>> {
    let instructions = std::mem::take(&mut code.instructions);
    let link = |(index, &Instruction { to, operation }): (usize, _)| {
        let following = instructions.get(index + 1).map(|next| next.operation);
        Op { handler: handler(operation, following, code), to, operation }
    };
    instructions.iter().enumerate().map(link).collect()
}

fn handler<D: Arithmetic>(
    operation: Operation,
    following: Option<Operation>,
    code: &Code,
) -> Handler<D> {
    let is_direct = |layout: &Layout| matches!(layout, Layout::Direct(_));
    match operation {
        Operation::Entry { .. } | Operation::Halt { .. } => halt,
        Operation::Move { .. } => values::copy,
        Operation::Pair { .. } => values::pair,
        Operation::Project { .. } => values::project,
        Operation::Inject { layout, count, .. } => {
            match (count, is_direct(&code.layouts[layout as usize])) {
                (1, true) => values::inject::<D, 1, true>,
                (1, false) => values::inject::<D, 1, false>,
                (_, true) => values::inject::<D, 2, true>,
                (_, false) => values::inject::<D, 2, false>,
            }
        }
        Operation::Split => values::split,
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
        Operation::Case { table, .. } => match (&code.cases[table as usize], following) {
            (table, _) if !is_direct(&table.layout) => cases::case,
            (CaseTable { arms: Arms::Dense(arms), .. }, _) if arms.len() > 3 => cases::switch,
            (_, Some(Operation::Split)) => cases::direct_case::<D, true>,
            _ => cases::direct_case::<D, false>,
        },
        Operation::Finish { result, join, .. } => {
            match (result.weight != Operand::ABSENT, join == Join::RETURN) {
                (false, false) => cases::finish::<D, false, false>,
                (false, true) => cases::finish::<D, false, true>,
                (true, false) => cases::finish::<D, true, false>,
                (true, true) => cases::finish::<D, true, true>,
            }
        }
        Operation::EnterLoop { .. } => calls::enter_loop,
        Operation::Repeat { .. } => calls::repeat,
    }
}

fn halt<D: Arithmetic>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    m.paused = Paused { op, frame, live: 0 };
    Ok(Exit::Halt)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_stays_small() {
        assert!(size_of::<Instruction>() <= 32);
    }
}
