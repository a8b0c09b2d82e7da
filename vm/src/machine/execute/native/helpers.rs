//! What native code calls. [`Helper`] says what each takes and gives.
//!
//! # Safety
//!
//! Each is called only by the code of its own instruction, on the coroutine's stack, with the run's context and
//! live words of the types that the verifier found.

use lp_runtime::heap::{Aborted, Weighted, Weights, Word};

use super::{Context, Request};
use crate::machine::code::{Address, Operation};
use crate::machine::compile::{Helper, LEAVE_TO_BODY, RUN_BODY};
use crate::machine::execute::Machine;
use crate::machine::execute::stack::Frame;
use crate::machine::execute::tables::{Key, Recalled, Recorded};

pub(super) fn address<D: Weights>(helper: Helper) -> usize {
    let function: *const () = match helper {
        Helper::Pause => pause::<D> as _,
        Helper::Extend => extend::<D> as _,
        Helper::LargeInt => large_int::<D> as _,
        Helper::AsObject => as_object::<D> as _,
        Helper::Compile => compile::<D> as _,
        Helper::Evaluate => evaluate::<D> as _,
        Helper::Combine => combine::<D> as _,
        Helper::Scale => scale::<D> as _,
        Helper::IsNeutral => is_neutral::<D> as _,
        Helper::FailIntegers => fail_integers::<D> as _,
        Helper::AddRest => add_rest::<D> as _,
        Helper::AddOutcome => add_outcome::<D> as _,
        Helper::CollectOutcome => collect_outcome::<D> as _,
        Helper::NextArm => next_arm::<D> as _,
        Helper::EnterScope => enter_scope::<D> as _,
        Helper::LeaveScope => leave_scope::<D> as _,
        Helper::LookUp => look_up::<D> as _,
        Helper::Store => store::<D> as _,
        Helper::Recall => recall::<D> as _,
        Helper::Memorise => memorise::<D> as _,
        Helper::Copy => copy::<D> as _,
    };
    function.expose_provenance()
}

/// Defines helpers whose bodies have the machine, and may use `?`. One that is given an instruction blames it.
macro_rules! helpers {
    ($(fn $name:ident($context:ident, $m:ident $(, at $at:ident)? $(; $($parameter:ident: $ty:ty),+)?) -> $result:ty $body:block)+) => {$(
        #[inline(never)]
        unsafe extern "C" fn $name<D: Weights>($context: *mut Context<D>, $($at: u64,)? $($($parameter: $ty),+)?) -> $result {
            $(let $at = Address($at as u32);)?
            // SAFETY: as the module says.
            unsafe {
                let machine = &mut *(*$context).machine;
                let body = move |$m: &mut Machine<D>| -> Result<$result, Aborted> { Ok($body) };
                body(machine).unwrap_or_else(|Aborted| fail($context, None$(.or(Some($at)))?))
            }
        }
    )+};
}

helpers! {
    fn extend(context, m; fields: usize) -> u64 {
        m.heap.extend(fields).map(|()| 0)?
    }

    fn large_int(context, m; number: i64) -> Word {
        m.heap.int(number)?
    }

    fn as_object(context, m; lone: Word) -> Word {
        m.heap.as_object(lone)?
    }

    fn evaluate(context, m, at at) -> Word {
        m.evaluate(m.code.instructions.get_unchecked(at.index()).operation, m.scratch())?
    }

    fn combine(context, m, at at; s: Word, p: Word, t: Word, q: Word) -> Word {
        m.heap.combine(Weighted { weight: s, value: p }, Weighted { weight: t, value: q })?
    }

    fn scale(context, m, at at; weight: Word, value: Word) -> Word {
        m.heap.scale(Weighted { weight, value })?
    }

    fn is_neutral(context, m, at at; weight: Word) -> u64 {
        m.heap.is_neutral(weight).into()
    }

    fn fail_integers(context, m, at at; a: i64, b: i64) -> Word {
        let Operation::Primitive { primitive, subject, .. } = m.code.operation(at) else { unreachable!("it is a primitive") };
        let operands = [m.heap.int(a)?, m.heap.int(b)?];
        m.heap.apply(primitive, subject, operands, &mut m.layouts)?
    }

    fn add_rest(context, m, at at; source: Word, index: usize, weight: Word, value: Word) -> Word {
        m.sums.add_rest(&mut m.heap, source, index, Weighted { weight, value })?
    }

    fn add_outcome(context, m, at at; source: Word, index: usize, outcome: Word, weight: Word) -> Word {
        if !outcome.is_immediate() {
            m.check_outcome(at, outcome)?;
        }
        m.sums.add_outcome(&mut m.heap, source, index, outcome, weight)?
    }

    fn collect_any_outcome(context, m, at at; source: Word, index: usize, outcome: Word, weight: Word) -> Word {
        if !outcome.is_immediate() {
            m.check_outcome(at, outcome)?;
        }
        m.sums.collect_outcome(&mut m.heap, source, index, [outcome, weight])?
    }

    fn next_arm(context, m, at at; pokeball: Word, bound: u64) -> Word {
        let (table, exchange) = (m.code.table_of(at), &mut (*context).exchange);
        let side = table.layout.side_before(pokeball, bound as u32).unwrap_unchecked();
        (exchange.side, exchange.arm) = (side.into(), table.arm(side, &m.layouts.types).0.into());
        exchange.is_last = table.layout.side_before(pokeball, side).is_none().into();
        m.heap.stored_payload(&table.layout, pokeball, side)?
    }

    fn enter_scope(context, m, at at) -> Word {
        m.shares.enter_scope();
        Word::NONE
    }

    fn leave_scope(context, m, at at) -> Word {
        m.shares.leave_scope();
        Word::NONE
    }

    fn look_up(context, m, at at) -> Word {
        let Operation::LookUp { store, .. } = m.code.operation(at) else { unreachable!("it looks up") };
        m.shared_result(store, m.scratch())?
    }

    fn store(context, m, at at; result: Word) -> Word {
        m.share_result(at, m.scratch(), result).map(|()| result)?
    }

    fn recall(context, m, at at; is_tail: u64) -> u64 {
        let arity = m.code.instructions[at.index()].to as usize;
        let key = Key { site: at.next().next(), words: std::slice::from_raw_parts(m.scratch().register(0), arity) };
        match m.calls.recall(&mut m.heap, key, is_tail != 0, &m.code.tabled_names)? {
            Recalled::Result(result) => result.bits(),
            Recalled::New => RUN_BODY,
            Recalled::Untabled => LEAVE_TO_BODY,
        }
    }

    fn memorise(context, m, at at; result: Word) -> u64 {
        match m.calls.record(&mut m.heap, result, &m.code.tabled_names)? {
            Recorded::Result(result) => result.bits(),
            Recorded::Again(call) => {
                let Key { site, words } = m.calls.key_of(call);
                m.scratch().register(0).copy_from_nonoverlapping(words.as_ptr(), words.len());
                (*context).exchange.result = (&(*context).bodies)[&site] as u64;
                RUN_BODY
            }
        }
    }

    fn copy(context, _m, at at; to: *mut Word, from: *const Word, count: usize) -> Word {
        to.copy_from_nonoverlapping(from, count);
        Word::NONE
    }
}

/// Written without the macro, so that its fast path makes no call and need save no register.
unsafe extern "C" fn collect_outcome<D: Weights>(
    context: *mut Context<D>,
    at: u64,
    source: Word,
    index: usize,
    outcome: Word,
    weight: Word,
) -> Word {
    // SAFETY: as the module says.
    unsafe {
        let sums = &mut (*(*context).machine).sums;
        if index > 0
            && outcome.is_immediate()
            && sums.try_to_collect::<D>(source, [outcome, weight])
        {
            return Word::NONE;
        }
        collect_any_outcome(context, at, source, index, outcome, weight)
    }
}

unsafe extern "C" fn pause<D: Weights>(context: *mut Context<D>, _: u64) -> u64 {
    // SAFETY: as the module says.
    unsafe { suspend(context, Request::Pause) }
}

unsafe extern "C" fn compile<D: Weights>(context: *mut Context<D>, cell: usize) -> u64 {
    // SAFETY: as the module says.
    unsafe { suspend(context, Request::Compile(cell)) }
}

#[cold]
#[inline(never)]
unsafe fn fail<D: Weights>(context: *mut Context<D>, culprit: Option<Address>) -> ! {
    // SAFETY: as the module says.
    unsafe {
        (*context).culprit = culprit;
        suspend(context, Request::Fail);
    }
    unreachable!("a run that has failed is not resumed")
}

/// Gives what the driver left in the exchange.
unsafe fn suspend<D: Weights>(context: *mut Context<D>, request: Request) -> u64 {
    // SAFETY: as the module says. Nothing of the machine is borrowed here.
    unsafe {
        (*context).stack_pointer = (&raw const request).addr();
        (*(*context).yielder).suspend(request);
        (*context).exchange.result
    }
}

impl<D: Weights> Machine<D> {
    /// # Safety
    /// The word is a live outcome for the `AddOutcome` at this address.
    #[inline(never)]
    unsafe fn check_outcome(&mut self, at: Address, outcome: Word) -> Result<(), Aborted> {
        let Operation::AddOutcome { ty, .. } = self.code.operation(at) else {
            unreachable!("it adds an outcome")
        };
        // SAFETY: as the caller promises.
        unsafe { self.heap.check_plain(outcome, ty, None, &mut self.layouts) }
    }

    /// The interpreter's first frame, which native code has no other use for.
    #[inline(always)]
    fn scratch(&self) -> Frame {
        self.paused.frame
    }
}
