//! Evaluates the state of a loop before it is needed, so that suspensions do not pile up in it.
//!
//! In `iter n (\x. 2 * x) (inl 1)` each round wraps the weight in one more suspension. Every term
//! has a normal form, so forcing it early changes no result. But the part may be costly and never
//! needed, so the attempt has a deadline, at which what is unfinished is suspended again.

use super::Machine;
use super::eval::{Control, Frame};
use super::heap::{Cell, Operation, Ref};

const ROUNDS_BETWEEN_ATTEMPTS: u64 = if cfg!(debug_assertions) { 4 } else { 1 << 10 };
const STEPS_PER_ROUND: u64 = 256;

#[derive(Default)]
pub(super) struct Speculation {
    /// The parts of the state that are still to be evaluated.
    pub(super) pending: Vec<Ref>,
    /// The step at which to give up, while an attempt is under way.
    deadline: Option<u64>,
    /// After a failure there is no attempt until the steps have doubled, which bounds the waste.
    next_attempt: u64,
}

impl Speculation {
    pub(super) fn is_overdue(&self, steps: u64) -> bool {
        self.deadline.is_some_and(|deadline| steps > deadline)
    }
}

impl Machine<'_> {
    /// Goes on with `function`, now and then after evaluating all of `state`.
    pub(super) fn speculate(&mut self, rounds_left: u64, state: Ref, function: Ref) -> Control {
        let is_due = rounds_left > 0 && rounds_left.is_multiple_of(ROUNDS_BETWEEN_ATTEMPTS);
        if !is_due
            || self.speculation.deadline.is_some()
            || self.steps() < self.speculation.next_attempt
        {
            return Control::Force(function);
        }
        self.speculation.deadline = Some(self.steps() + ROUNDS_BETWEEN_ATTEMPTS * STEPS_PER_ROUND);
        self.wait(Frame::Speculate(function), state)
    }

    /// Goes on to the parts of a value, or after the last of them with `function`.
    pub(super) fn speculate_further(&mut self, value: Ref, function: Ref) -> Control {
        match self.heap[value] {
            Cell::Pair(a, b) | Cell::Sides { lower: a, upper: b, .. } => {
                self.speculation.pending.extend([a, b])
            }
            Cell::Side { payload, .. } => self.speculation.pending.push(payload),
            _ => {}
        }
        // A state that shares its parts may be exponentially large as a tree, so a visit is a step.
        self.heap.add(Cell::Vacant);
        if let Some(part) = self.speculation.pending.pop() {
            return self.wait(Frame::Speculate(function), part);
        }
        self.speculation.deadline = None;
        Control::Force(function)
    }

    /// Gives up an attempt. Each frame above it becomes a suspension, so no work is lost.
    pub(super) fn suspend(&mut self, control: Control) -> Control {
        self.speculation = Speculation { next_attempt: 2 * self.steps(), ..Speculation::default() };
        let mut hole = match control {
            Control::Evaluate(term, env) => self.heap.add(Cell::Thunk { term, env }),
            Control::Force(value) => value,
        };
        loop {
            let delayed = |operation, other| Cell::Delayed(operation, hole, other);
            let cell = match self.stack.pop().expect("an attempt has a frame") {
                Frame::Speculate(function) => return Control::Force(function),
                Frame::Update(suspension) => {
                    self.heap[suspension] = delayed(Operation::Same, Ref::NONE);
                    hole = suspension;
                    continue;
                }
                Frame::Argument(argument) => delayed(Operation::Apply, argument),
                Frame::ParLeft(right) => delayed(Operation::Par, right),
                Frame::ParRight(left) => Cell::Delayed(Operation::Par, left, hole),
                Frame::Scale(star) => delayed(Operation::Scale, star),
                Frame::TopElim(body) => delayed(Operation::TopElim, body),
                Frame::BotElim => delayed(Operation::BotElim, Ref::NONE),
                Frame::First => delayed(Operation::First, Ref::NONE),
                Frame::Second => delayed(Operation::Second, Ref::NONE),
                Frame::Case { case, env } => Cell::DelayedCase { scrutinee: hole, case, env },
                Frame::Unfold(call) => delayed(Operation::Unfold, call),
                Frame::Repeat(iterations) => delayed(Operation::Repeat, iterations),
            };
            hole = self.heap.add(cell);
        }
    }
}
