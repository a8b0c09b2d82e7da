//! Handlers for the primitives, with short ways for those on atoms.

use lp_bytecode::primitive::{Primitive, accepts, numbers};
use lp_bytecode::types::TypeId;
use lp_runtime::{AnyWeights, Value, Weights, Word};

use super::dispatch::{fields, next, produce};
use super::values::evaluate;
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Handler, Machine, Op};

pub(super) fn handler<W: Weights>(primitive: Primitive, subject: TypeId) -> Handler {
    match primitive {
        Primitive::Add => on_integers::<{ Primitive::Add as usize }>,
        Primitive::Subtract => on_integers::<{ Primitive::Subtract as usize }>,
        Primitive::Multiply => on_integers::<{ Primitive::Multiply as usize }>,
        Primitive::Quotient => on_integers::<{ Primitive::Quotient as usize }>,
        Primitive::Remainder => on_integers::<{ Primitive::Remainder as usize }>,
        _ if primitive.accepted_orders().is_some() && subject.is_atom() => compare_atoms,
        _ => evaluate::<W>,
    }
}

unsafe fn on_integers<'gc, const NUMBER: usize>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operands are `Int`s.
    unsafe {
        fields!(op, Primitive { operands: [a, b], .. });
        let read = m.stack.reader(frame);
        let result = numbers::on_integers(Primitive::ALL[NUMBER], read(a).int(), read(b).int());
        match result.ok().and_then(Word::of_int) {
            Some(result) => produce(Value::immediate(result), op, frame, m),
            None => evaluate::<AnyWeights>(op, frame, m),
        }
    }
}

unsafe fn compare_atoms<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: by the verifier's check of types, the operands are atoms of one type.
    unsafe {
        fields!(op, Primitive { primitive, operands: [a, b], .. });
        let read = m.stack.reader(frame);
        let orders = primitive.accepted_orders().unwrap_or(0);
        produce(Value::of_bool(holds(orders, read(a), read(b))), op, frame, m)
    }
}

pub(super) unsafe fn branch<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: as for `compare_atoms`.
    unsafe {
        fields!(op, Branch { orders, operands: [a, b], otherwise });
        let read = m.stack.reader(frame);
        if holds(orders, read(a), read(b)) {
            next(op.add(1), frame, m)
        } else {
            next(m.op_at(otherwise), frame, m)
        }
    }
}

/// Compares two atoms of one type. Only an `Int` is ever an object.
#[inline(always)]
fn holds<'gc>(orders: u8, a: Value<'gc>, b: Value<'gc>) -> bool {
    accepts(orders, if a.is_object() || b.is_object() { a.int().cmp(&b.int()) } else { a.cmp(&b) })
}
