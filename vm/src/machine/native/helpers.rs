//! What native code calls. [`Helper`] says what each takes and gives.
//!
//! # Safety
//!
//! Each is called only by the code of its own instruction, on the coroutine's stack, with the run's machine and
//! values of the types that the verifier found. Where it reads operands, the code has put them in the scratch frame.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lp_code::{Address, Operation};
use lp_jit::{Helper, LEAVE_TO_BODY, RUN_BODY};
use lp_runtime::{Aborted, DistRef, RunDomain, Value, Weighted, Weights, WeightsVisitor};

use crate::machine::state::{Machine, Request};
use crate::machine::tables::{Inserted, Key, LookedUp};

/// The address of each helper, with the arithmetic of this domain.
pub(super) fn addresses(domain: &RunDomain) -> fn(Helper) -> usize {
    struct Addresses;

    impl WeightsVisitor for Addresses {
        type Output = fn(Helper) -> usize;

        fn visit<W: Weights>(self) -> Self::Output {
            address::<W>
        }
    }

    domain.visit(Addresses)
}

fn address<W: Weights>(helper: Helper) -> usize {
    let function: *const () = match helper {
        Helper::Evaluate => evaluate::<W> as _,
        Helper::Combine => combine::<W> as _,
        Helper::Scale => scale::<W> as _,
        Helper::IsNeutral => is_neutral::<W> as _,
        Helper::AddRest => add_rest::<W> as _,
        Helper::AddOutcome => add_outcome::<W> as _,
        Helper::CollectOutcome => collect_outcome::<W> as _,
        Helper::NextArm => next_arm::<W> as _,
        Helper::Pause => pause as _,
        Helper::Compile => compile as _,
        Helper::Extend => extend as _,
        Helper::LargeInt => large_int as _,
        Helper::AsObject => as_object as _,
        Helper::FailIntegers => fail_integers as _,
        Helper::EnterScope => enter_scope as _,
        Helper::LeaveScope => leave_scope as _,
        Helper::LookUpShared => look_up_shared as _,
        Helper::InsertShared => insert_shared as _,
        Helper::LookUpCall => look_up_call as _,
        Helper::InsertCall => insert_call as _,
        Helper::Copy => copy as _,
    };
    function.expose_provenance()
}

/// Defines helpers whose bodies have the machine, and may use `?`. One that is given an instruction blames it.
macro_rules! helpers {
    ($(fn $name:ident$(<$weights:ident>)?($m:ident $(, at $at:ident)? $(; $($parameter:ident: $ty:ty),+)?) -> $result:ty $body:block)+) => {$(
        #[inline(never)]
        unsafe extern "C" fn $name<'gc $(, $weights: Weights)?>(machine: *mut Machine<'gc>, $($at: u64,)? $($($parameter: $ty),+)?) -> $result {
            $(let $at = Address($at as u32);)?
            // SAFETY: as the module says.
            unsafe {
                let body = move |$m: &mut Machine<'gc>| -> Result<$result, Aborted> { Ok($body) };
                let request = match catch_unwind(AssertUnwindSafe(|| body(&mut *machine))) {
                    Ok(Ok(result)) => return result,
                    Ok(Err(Aborted)) => Request::Fail(None$(.or(Some($at)))?),
                    Err(payload) => Request::Panic(payload),
                };
                suspend(machine, request);
            }
            unreachable!("a run that has failed is not resumed")
        }
    )+};
}

helpers! {
    fn extend(m; fields: usize) -> u64 {
        m.heap.extend(fields).map(|()| 0)?
    }

    fn large_int(m; number: i64) -> Value<'gc> {
        m.heap.int(number)?
    }

    fn as_object(m; constructor: Value<'gc>) -> Value<'gc> {
        m.heap.as_object(constructor)?
    }

    fn evaluate<W>(m, at at) -> Value<'gc> {
        let operation = &*m.code.instructions.as_ptr().add(at.index());
        m.evaluate::<W>(&operation.operation, m.stack.reader(m.stack.first_frame()))?
    }

    fn combine<W>(m, at at; s: Value<'gc>, p: Value<'gc>, t: Value<'gc>, q: Value<'gc>) -> Value<'gc> {
        m.heap.specialised::<W>().combine(Weighted { weight: s, value: p }, Weighted { weight: t, value: q })?
    }

    fn scale<W>(m, at at; weight: Value<'gc>, value: Value<'gc>) -> Value<'gc> {
        m.heap.specialised::<W>().scale(Weighted { weight, value })?
    }

    fn is_neutral<W>(m, at at; weight: Value<'gc>) -> u64 {
        m.heap.specialised::<W>().is_neutral(weight).into()
    }

    fn fail_integers(m, at at; a: i64, b: i64) -> Value<'gc> {
        let Operation::Primitive { primitive, .. } = m.code.operation(at) else { unreachable!("it is a primitive") };
        m.heap.on_integers(primitive, [a, b])?
    }

    fn add_rest<W>(m, at at; source: DistRef<'gc>, index: usize, scale: Value<'gc>, rest: DistRef<'gc>) -> Value<'gc> {
        m.sums.add_rest(m.heap.specialised::<W>(), source, index, (scale, rest))?
    }

    fn add_outcome<W>(m, at at; source: DistRef<'gc>, index: usize, outcome: Value<'gc>, weight: Value<'gc>) -> Value<'gc> {
        if !outcome.is_immediate() {
            m.check_outcome(at, outcome)?;
        }
        m.sums.add_outcome(m.heap.specialised::<W>(), source, index, outcome, weight)?
    }

    fn collect_any_outcome<W>(m, at at; source: DistRef<'gc>, index: usize, outcome: Value<'gc>, weight: Value<'gc>) -> Value<'gc> {
        if !outcome.is_immediate() {
            m.check_outcome(at, outcome)?;
        }
        m.sums.collect_outcome(m.heap.specialised::<W>(), source, index, [outcome, weight])?
    }

    fn next_arm<W>(m, at at; pokeball: Value<'gc>, bound: u64) -> Value<'gc> {
        let (table, exchange) = (m.code.table_of(at), &mut m.link.exchange);
        let side = table.layout.side_before(pokeball, bound as u32).expect("a side is left");
        exchange.side = side.into();
        exchange.arm = table.arm(side, &m.layouts.types).0.into();
        exchange.is_last = table.layout.side_before(pokeball, side).is_none().into();
        m.heap.specialised::<W>().stored_payload(&table.layout, pokeball, side)?
    }

    fn enter_scope(m, at at) -> u64 {
        m.shared.enter_scope();
        0
    }

    fn leave_scope(m, at at) -> u64 {
        m.shared.leave_scope();
        0
    }

    fn look_up_shared(m, at at) -> Value<'gc> {
        let Operation::LookUpShared { sharing, insert, .. } = m.code.operation(at) else { unreachable!("it looks up") };
        m.look_up_shared(sharing, insert, m.stack.reader(m.stack.first_frame()))?
    }

    fn insert_shared(m, at at; result: Value<'gc>) -> u64 {
        m.insert_shared(at, m.stack.reader(m.stack.first_frame()), result).map(|()| 0)?
    }

    fn look_up_call(m, at at; is_tail: u64) -> u64 {
        m.shared.note_tabled_call();
        let arity = m.code.instructions[at.index()].to as usize;
        let arguments = std::slice::from_raw_parts(m.stack.first_frame().register(0), arity);
        let key = Key { site: at.next().next(), values: arguments };
        match m.calls.look_up(&mut m.heap, key, is_tail != 0, &m.code.tabled)? {
            LookedUp::Result(result) => result.bits(),
            LookedUp::New => RUN_BODY,
            LookedUp::Untabled => LEAVE_TO_BODY,
        }
    }

    fn insert_call(m, at at; result: Value<'gc>) -> u64 {
        match m.calls.insert(&mut m.heap, result, &m.code.tabled)? {
            Inserted::Result(result) => result.bits(),
            Inserted::Again(call) => {
                let Key { site, values } = m.calls.key_of(call);
                m.stack.first_frame().register(0).copy_from_nonoverlapping(values.as_ptr(), values.len());
                m.link.exchange.result = m.link.bodies[&site] as u64;
                RUN_BODY
            }
        }
    }

    fn copy(_m, at at; to: *mut Value<'gc>, from: *const Value<'gc>, count: usize) -> u64 {
        to.copy_from_nonoverlapping(from, count);
        0
    }
}

/// Written without the macro, so that its fast path, which cannot panic, makes no call and need save no register.
unsafe extern "C" fn collect_outcome<'gc, W: Weights>(
    machine: *mut Machine<'gc>,
    at: u64,
    source: DistRef<'gc>,
    index: usize,
    outcome: Value<'gc>,
    weight: Value<'gc>,
) -> Value<'gc> {
    // SAFETY: as the module says.
    unsafe {
        let Machine { sums, heap, .. } = &mut *machine;
        if index > 0
            && outcome.is_immediate()
            && W::serves(heap.domain())
            && sums.try_to_collect(heap.specialised::<W>(), source, [outcome, weight])
        {
            return Value::NONE;
        }
        collect_any_outcome::<W>(machine, at, source, index, outcome, weight)
    }
}

unsafe extern "C" fn pause(machine: *mut Machine, _: u64) -> u64 {
    // SAFETY: as the module says.
    unsafe { suspend(machine, Request::Pause) }
}

unsafe extern "C" fn compile(machine: *mut Machine, cell: usize) -> u64 {
    // SAFETY: as the module says.
    unsafe { suspend(machine, Request::Compile(cell)) }
}

/// Hands over to the driver, and then gives what that left in the exchange.
///
/// # Safety
/// This runs on the coroutine of the machine, of which nothing is borrowed.
#[cold]
#[inline(never)]
unsafe fn suspend(machine: *mut Machine, request: Request) -> u64 {
    // SAFETY: the coroutine set its yielder when it started.
    unsafe {
        (*machine).link.stack_pointer = (&raw const machine).addr();
        (*(*machine).link.yielder.unwrap_unchecked()).suspend(request);
        (*machine).link.exchange.result
    }
}

impl<'gc> Machine<'gc> {
    /// Fails the run unless the outcome of the `AddOutcome` at this address is plain.
    #[inline(never)]
    fn check_outcome(&mut self, at: Address, outcome: Value<'gc>) -> Result<(), Aborted> {
        let Operation::AddOutcome { ty, .. } = self.code.operation(at) else {
            unreachable!("it adds an outcome")
        };
        self.heap.check_plain(outcome, ty, None, &mut self.layouts)
    }
}
