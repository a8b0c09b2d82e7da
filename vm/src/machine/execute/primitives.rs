//! Handlers for the primitives, with short ways for those on atoms.

use lp_bytecode::primitive::{Primitive, accepts, numbers};
use lp_bytecode::types::TypeId;
use lp_runtime::heap::{Weights, Word};

use super::Machine;
use super::dispatch::{Flow, Handler, Op, fields, next, produce};
use super::stack::Frame;
use super::values::evaluate;

pub(super) fn handler<D: Weights>(primitive: Primitive, subject: TypeId) -> Handler<D> {
    match primitive {
        Primitive::Add => on_integers::<D, { Primitive::Add as usize }>,
        Primitive::Subtract => on_integers::<D, { Primitive::Subtract as usize }>,
        Primitive::Multiply => on_integers::<D, { Primitive::Multiply as usize }>,
        Primitive::Quotient => on_integers::<D, { Primitive::Quotient as usize }>,
        Primitive::Remainder => on_integers::<D, { Primitive::Remainder as usize }>,
        _ if primitive.accepted_orders().is_some() && subject.is_atom() => compare_atoms,
        _ => evaluate,
    }
}

unsafe fn on_integers<D: Weights, const NUMBER: usize>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operands are `Int`s.
    unsafe {
        fields!(op, Primitive { operands: [a, b], .. });
        let result = numbers::on_integers(
            Primitive::ALL[NUMBER],
            m.read(frame, a).int(),
            m.read(frame, b).int(),
        );
        match result.ok().and_then(Word::from_small_int) {
            Some(result) => produce(result, op, frame, m),
            None => evaluate(op, frame, m),
        }
    }
}

unsafe fn compare_atoms<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the operands are atoms of one type.
    unsafe {
        fields!(op, Primitive { primitive, operands: [a, b], .. });
        let orders = primitive.accepted_orders().unwrap_or(0);
        produce(Word::from_bool(holds(orders, m.read(frame, a), m.read(frame, b))), op, frame, m)
    }
}

pub(super) unsafe fn branch<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: as for `compare_atoms`.
    unsafe {
        fields!(op, Branch { orders, operands: [a, b], otherwise });
        if holds(orders, m.read(frame, a), m.read(frame, b)) {
            next(op.add(1), frame, m)
        } else {
            next(m.op_at(otherwise), frame, m)
        }
    }
}

/// # Safety
/// The words are live atoms of one type.
#[inline(always)]
unsafe fn holds(orders: u8, a: Word, b: Word) -> bool {
    if !a.is_object() && !b.is_object() {
        return accepts(orders, a.cmp(&b));
    }
    // SAFETY: only an `Int` is ever an object.
    accepts(orders, unsafe { a.int().cmp(&b.int()) })
}
