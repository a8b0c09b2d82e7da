//! Reading a value back as a term, from left to right.

use cranelift_entity::packed_option::PackedOption;
use lp_base::budget::refused_by_system;
use lp_base::diagnostic::Result;

use super::Machine;
use super::heap::{Cell, Operation, Ref};
use crate::term::{MAX_TERM_NODES, Node, case_of, check_size};
use lp_front::core::{TermId, VarId};

/// The limits are checked each time the normal form has grown by this many nodes.
const NODES_PER_CHECK: usize = 1 << 14;

/// A part of the normal form that is still to be written.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) value: Ref,
    /// The number of binders around the value.
    depth: u32,
    /// The binder to write first, if the value is the body of an arm.
    arm: PackedOption<VarId>,
}

impl Machine<'_> {
    pub(super) fn quote(&mut self, root: TermId) -> Result<()> {
        let value = self.delay(root, Ref::NONE);
        self.postpone(value, 0);
        let mut check_at = 0;
        while let Some(Task { value, mut depth, arm }) = self.tasks.pop() {
            if let Some(variable) = arm.expand() {
                self.output.push(Node::Bind(variable));
            }
            let mut next = Some(value);
            while let Some(mut value) = next {
                if self.output.nodes.len() >= check_at {
                    check_at = self.make_room()?;
                }
                if self.heap[value].is_suspension() {
                    value = self.force(value)?;
                }
                next = match self.heap[value] {
                    Cell::Variable { level } => {
                        self.output.push(Node::Var(depth - 1 - level));
                        None
                    }
                    Cell::StuckApply(t, u) if let Cell::Variable { level } = self.heap[t] => {
                        self.output.push(Node::Apply);
                        self.output.push(Node::Var(depth - 1 - level));
                        Some(u)
                    }
                    Cell::StuckApply(t, u) => self.write_binary(Node::Apply, t, u, depth),
                    _ => self.write_root(value, &mut depth),
                };
            }
        }
        check_size(self.output.nodes.len())
    }

    /// Writes the root of a value, and returns its first part. The others are postponed.
    #[inline(never)]
    fn write_root(&mut self, value: Ref, depth: &mut u32) -> Option<Ref> {
        let (node, part) = match self.heap[value] {
            Cell::Star(_) => {
                (Node::Star(self.output.add_scalar(self.heap.scalar(value).clone())), None)
            }
            Cell::Recursive { call, .. } => return Some(call),
            function if function.is_function() => {
                let variable = self.heap.add(Cell::Variable { level: *depth });
                let body = self.heap.add(Cell::Delayed(Operation::Apply, value, variable));
                *depth += 1;
                (Node::Lambda(self.binder(function)), Some(body))
            }
            Cell::Pair(t, u) => return self.write_binary(Node::Pair, t, u, *depth),
            Cell::Side { injection, payload, .. } => (Node::Inject(injection), Some(payload)),
            Cell::Sides { .. } => {
                let mut sides = self.heap.sides_descending(value);
                let first = sides.pop().map(|side| side.cell);
                for side in sides {
                    self.output.push(Node::Par);
                    self.postpone(side.cell, *depth);
                }
                return first;
            }
            Cell::Constant(definition) => (Node::Definition(definition), None),
            Cell::StuckPar(t, u) => return self.write_binary(Node::Par, t, u, *depth),
            Cell::StuckScale(star, t) => {
                (Node::Scale(self.output.add_scalar(self.heap.scalar(star).clone())), Some(t))
            }
            Cell::StuckTopElim(t, u) => return self.write_binary(Node::TopElim, t, u, *depth),
            Cell::StuckBotElim(t) => (Node::BotElim, Some(t)),
            Cell::StuckFirst(t) => (Node::First, Some(t)),
            Cell::StuckSecond(t) => (Node::Second, Some(t)),
            Cell::StuckCase { scrutinee, case, env } => {
                self.postpone_arms(case, env, *depth);
                (Node::Case(case), Some(scrutinee))
            }
            _ => unreachable!("the caller writes the other values"),
        };
        self.output.push(node);
        part
    }

    #[inline(always)]
    fn write_binary(&mut self, node: Node, t: Ref, u: Ref, depth: u32) -> Option<Ref> {
        self.output.push(node);
        self.postpone(u, depth);
        Some(t)
    }

    #[inline(always)]
    fn postpone(&mut self, value: Ref, depth: u32) {
        self.tasks.push(Task { value, depth, arm: None.into() });
    }

    fn postpone_arms(&mut self, case: TermId, env: Ref, depth: u32) {
        let case = case_of(self.program, case);
        if let Some(otherwise) = case.otherwise {
            let value = self.delay(otherwise, env);
            self.postpone(value, depth);
        }
        let payload = self.heap.add(Cell::Variable { level: depth });
        for arm in case.arms.iter().rev() {
            let value = self.delay_arm(arm, payload, env);
            self.tasks.push(Task { value, depth: depth + 1, arm: arm.payload.into() });
        }
    }

    /// Checks the limits, and returns the size at which to check them again.
    #[cold]
    fn make_room(&mut self) -> Result<usize> {
        let written = self.output.nodes.len();
        check_size(written)?;
        self.check_limits()?;
        let nodes = &mut self.output.nodes;
        if nodes.capacity() < written + 2 * NODES_PER_CHECK {
            self.account.reserve(size_of_val(&**nodes))?;
            nodes.try_reserve(2 * NODES_PER_CHECK).map_err(|_| refused_by_system())?;
        }
        Ok((written + NODES_PER_CHECK).min(MAX_TERM_NODES + 1))
    }
}
