//! The calls of tabled functions, and the groups of them that depend on one another.
//!
//! Groups are found as calls are made, by Tarjan's method: *unfinished* calls form a stack, and the
//! first of a group is the one that reads nothing below itself. Reading an unfinished call gives the
//! outcomes that it has so far, with unknowns for weights. Whenever a call gains outcomes, those that
//! read it run again. When none does, the [group](groups) is solved. A call that gives a number has one unknown.

mod chase;
mod groups;
mod tail_calls;

use std::rc::Rc;

use hashbrown::HashTable;
use lp_base::budget::Budget;
use lp_bytecode::primitive::failure;
use lp_bytecode::refusal::{CallLimits, Refusal};
use lp_code::{Address, ResultKind, Tabled};
use lp_runtime::{Aborted, Equations, Heap, Value, spread_bits};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::groups::{Group, Next};
use self::tail_calls::{Chain, TailCalls};
use super::keys::{Key, MAX_WORDS, Rows, Slot};
use crate::tape::Recorder;

/// A slot's `at` is either a row of `finished`, or this plus a position in `unfinished`.
const UNFINISHED: u32 = MAX_WORDS as u32;
const NOTHING_READ: u32 = u32::MAX;
type Functions = FxHashMap<Address, Tabled>;

pub(in crate::machine) struct Calls<'gc> {
    index: HashTable<Slot>,
    finished: Rows<'gc>,
    unfinished: Vec<Unfinished>,
    /// The key of each unfinished call, and a `Dist` with the outcomes that it has so far.
    unfinished_rows: Rows<'gc>,
    running: Vec<Running>,
    /// Unfinished calls that have read fewer outcomes than there now are.
    stale: Vec<u32>,
    count: u64,
    /// The calls that could not be tabled, since an argument held a `Dist` that was still being solved.
    incomparable_count: u64,
    /// The run's steps when a call had last been seen to end.
    steps_at_last_end: Option<u64>,
    limits: CallLimits,
    equation_bytes: usize,
    tail_calls: TailCalls,
    /// The outcomes that chases have found.
    chased: Rows<'gc>,
    /// The gates that all decisions have swept.
    gates_followed: u64,
    /// How often the body of a call in a cycle has ended.
    ends: u64,
    /// Whether a limit is likely to be read as a number, which the run must then track.
    pub(in crate::machine) reads_limits: bool,
    /// In a run that asks a question, the solution of a group must be recorded too.
    recorder: Option<Rc<Recorder>>,
}

struct Unfinished {
    hash: u32,
    row: u32,
    arity: u32,
    /// What it gives, once it is known to be part of a cycle.
    kind: Option<ResultKind>,
    /// When its body first ended, by [`Calls::ends`].
    first_end: u64,
    is_stale: bool,
    /// If it must run again only since a guard broke: whether the sides of that may be level.
    doubt: Option<bool>,
    readers: SmallVec<[u32; 4]>,
    equations: Option<Box<Equations>>,
}

/// A `LookUpCall` that has yet to return.
struct Running {
    call: u32,
    /// The call whose body runs now: its own, or another in its group.
    current: u32,
    /// The earliest unfinished call that it has read, itself or through its callees.
    lowest_read: u32,
    /// Where its part of [`Calls::stale`] starts.
    first_stale: u32,
    chain: Chain,
    callers_equations: Option<Box<Equations>>,
    group: Option<Box<Group>>,
}

pub(in crate::machine) enum LookedUp<'gc> {
    Result(Value<'gc>),
    /// The body must run, and its result be inserted.
    New,
    /// The body must run as any function does.
    Untabled,
}

pub(in crate::machine) enum Inserted<'gc> {
    Result(Value<'gc>),
    /// This call's body must run, and its result be inserted in turn.
    Again(u32),
}

impl<'gc> Calls<'gc> {
    pub(in crate::machine) fn new(budget: &Budget, recorder: Option<Rc<Recorder>>) -> Self {
        Self {
            index: HashTable::new(),
            finished: Rows::default(),
            unfinished: Vec::new(),
            unfinished_rows: Rows::default(),
            running: Vec::new(),
            stale: Vec::new(),
            count: 0,
            incomparable_count: 0,
            steps_at_last_end: None,
            limits: CallLimits::of(budget),
            equation_bytes: 0,
            tail_calls: TailCalls::default(),
            chased: Rows::default(),
            gates_followed: 0,
            ends: 0,
            reads_limits: false,
            recorder,
        }
    }

    /// Starts a call. `is_tail` says that its result will be that of the running call too.
    #[inline(never)]
    pub(in crate::machine) fn look_up(
        &mut self,
        heap: &mut Heap<'gc>,
        key: Key<'_, 'gc>,
        is_tail: bool,
        functions: &Functions,
    ) -> Result<LookedUp<'gc>, Aborted> {
        let hash = key.hash(heap)?;
        let found = Slot::search(&self.index, hash.bits, |at| {
            let (rows, row) = match at.checked_sub(UNFINISHED) {
                _ if hash.is_open => return Ok(None),
                None => (&self.finished, at),
                Some(call) => (&self.unfinished_rows, self.unfinished[call as usize].row),
            };
            Ok(rows.result_for(heap, row, key)?.map(|result| (at, result)))
        });
        match found? {
            Some((at @ UNFINISHED.., _)) => {
                return self.read(heap, at - UNFINISHED, functions).map(LookedUp::Result);
            }
            Some((_, result)) => {
                if let Some(running) = self.running.last().filter(|_| is_tail) {
                    self.tail_calls.note_hit(running.chain);
                }
                return Ok(LookedUp::Result(result));
            }
            None => {}
        }

        self.count += 1;
        self.incomparable_count += u64::from(hash.is_open);
        if let Some(refusal) = self.limit_passed() {
            return Err(refuse(heap, refusal, key.site, functions));
        }
        let (is_wanted, chain) = match self.running.last_mut().filter(|_| is_tail) {
            Some(Running { chain, .. }) => {
                (chain.extend(key.site, hash.bits, &mut self.tail_calls), *chain)
            }
            None => (true, Chain::starting_at(key.site)),
        };
        // Arguments that hold unsolved weights cannot be a key.
        if hash.is_open || !is_wanted {
            return Ok(LookedUp::Untabled);
        }

        let call = self.unfinished.len() as u32;
        self.unfinished.push(Unfinished {
            hash: hash.bits,
            row: self.unfinished_rows.push(heap, key, Value::NONE)?,
            arity: key.values.len() as u32,
            kind: None,
            first_end: u64::MAX,
            is_stale: false,
            doubt: None,
            readers: SmallVec::new(),
            equations: None,
        });
        Slot { hash: hash.bits, at: UNFINISHED + call }.insert_into(&mut self.index, heap)?;
        self.running.push(Running {
            call,
            current: call,
            lowest_read: NOTHING_READ,
            first_stale: self.stale.len() as u32,
            chain,
            callers_equations: heap.equations.take(),
            group: None,
        });
        Ok(LookedUp::New)
    }

    #[inline(always)]
    fn limit_passed(&self) -> Option<Refusal> {
        let CallLimits { calls, nested_calls, .. } = self.limits;
        if self.incomparable_count > nested_calls / 2 {
            Some(Refusal::Incomparable)
        } else if self.count > calls {
            Some(Refusal::TooManyCalls(calls))
        } else {
            (self.running.len() as u64 >= nested_calls)
                .then_some(Refusal::TooManyCalls(nested_calls))
        }
    }

    /// What an unfinished call has so far, for the body that is running.
    fn read(
        &mut self,
        heap: &mut Heap<'gc>,
        call: u32,
        functions: &Functions,
    ) -> Result<Value<'gc>, Aborted> {
        let kind = self.kind_in_cycle(heap, call, functions)?;
        // Better to start again now than once the cycle is solved.
        if self.reads_limits {
            heap.require_tracking()?;
        }
        let reader = self.running.last_mut().expect("a call is unfinished only while one runs");
        reader.lowest_read = reader.lowest_read.min(call);
        if kind == ResultKind::Number {
            return heap.open_result_number(call);
        }
        let readers = &mut self.unfinished[call as usize].readers;
        if readers.last() != Some(&reader.current) {
            readers.push(reader.current);
        }
        heap.open_result(self.support(heap, call), call)
    }

    /// What a call that is part of a cycle gives. Fails the run unless that can be solved for.
    fn kind_in_cycle(
        &mut self,
        heap: &mut Heap<'gc>,
        call: u32,
        functions: &Functions,
    ) -> Result<ResultKind, Aborted> {
        if let Some(kind) = self.unfinished[call as usize].kind {
            return Ok(kind);
        }
        let kind = functions[&self.key_of(call).site].result;
        self.unfinished[call as usize].kind = Some(kind);
        if kind == ResultKind::Dist || kind == ResultKind::Number && heap.scalars().solves_numbers()
        {
            return Ok(kind);
        }
        let call = self.call_text(heap, call, functions);
        Err(heap.fail(failure::circular_call(&call, kind == ResultKind::Number, heap.scalars())))
    }

    fn call_text(&self, heap: &Heap<'gc>, call: u32, functions: &Functions) -> String {
        let Key { site, values } = self.key_of(call);
        failure::call_text(
            &functions[&site].name,
            values.iter().map(|&value| heap.argument_text(value)),
        )
    }

    /// Takes what the body of the running call gave.
    #[inline(never)]
    pub(in crate::machine) fn insert(
        &mut self,
        heap: &mut Heap<'gc>,
        result: Value<'gc>,
        functions: &Functions,
    ) -> Result<Inserted<'gc>, Aborted> {
        let mut running = self.running.pop().expect("a call is running");
        let Running { call, current, lowest_read, first_stale, .. } = running;
        self.steps_at_last_end = None;
        if lowest_read == NOTHING_READ {
            self.tail_calls.note_end(running.chain);
            self.finish(heap, call, result)?;
            self.forget_from(call);
            heap.equations = running.callers_equations;
            return Ok(Inserted::Result(result));
        }
        let kind = self.kind_in_cycle(heap, current, functions)?;
        // Most calls of a cycle join an earlier one's group, and need none of their own for long.
        let mut passing = Group::new(heap);
        let group = match lowest_read < call {
            true => running.group.as_deref_mut().unwrap_or(&mut passing),
            false => running.group.get_or_insert_with(|| Box::new(Group::new(heap))),
        };
        self.update(heap, (group, call), current, (result, kind))?;
        if lowest_read < call {
            // It is part of a group that started earlier.
            group.chase.take().map_or(Ok(()), |chase| self.end_chase(heap, chase, call))?;
            self.stale.extend(&group.queue);
            heap.equations = running.callers_equations;
            let caller = self.running.last_mut().expect("the earlier call is running");
            caller.lowest_read = caller.lowest_read.min(lowest_read);
            return self.read(heap, call, functions).map(Inserted::Result);
        }
        match self.advance(heap, (group, call), first_stale as usize, functions)? {
            Next::Run(next) => {
                let chain = Chain::starting_at(self.key_of(next).site);
                self.running.push(Running { current: next, chain, ..running });
                Ok(Inserted::Again(next))
            }
            Next::Solved(result) => {
                heap.equations = running.callers_equations;
                Ok(Inserted::Result(result))
            }
        }
    }

    #[inline(always)]
    fn finish(
        &mut self,
        heap: &mut Heap<'gc>,
        call: u32,
        result: Value<'gc>,
    ) -> Result<(), Aborted> {
        let unfinished = &self.unfinished[call as usize];
        let at = self.finished.push(heap, unfinished.key(&self.unfinished_rows), result)?;
        let slot =
            self.index.find_mut(spread_bits(unfinished.hash), |slot| slot.at == UNFINISHED + call);
        slot.expect("an unfinished call has a slot").at = at;
        Ok(())
    }

    fn forget_from(&mut self, call: u32) {
        self.unfinished_rows.truncate(self.unfinished[call as usize].row as usize);
        self.unfinished.truncate(call as usize);
    }

    /// The outcomes that an unfinished call has so far.
    fn support(&self, heap: &Heap<'gc>, call: u32) -> &'gc [Value<'gc>] {
        let Unfinished { row, arity, .. } = self.unfinished[call as usize];
        heap.support(self.unfinished_rows.values[(row + 1 + arity) as usize])
    }

    pub(in crate::machine) fn key_of(&self, call: u32) -> Key<'_, 'gc> {
        self.unfinished[call as usize].key(&self.unfinished_rows)
    }

    pub(in crate::machine) fn is_descending_endlessly(&mut self, steps: u64) -> bool {
        let taken = steps - *self.steps_at_last_end.get_or_insert(steps);
        self.limits.is_endless_descent(self.running.len() as u64, taken)
    }

    /// The function of the latest call that has yet to end.
    pub(in crate::machine) fn innermost<'a>(&self, functions: &'a Functions) -> Option<&'a str> {
        Some(&functions[&self.unfinished.last()?.key(&self.unfinished_rows).site].name)
    }

    /// The bodies that may yet be run again.
    pub(in crate::machine) fn unfinished_bodies(&self) -> impl Iterator<Item = Address> {
        (0..self.unfinished.len() as u32).map(|call| self.key_of(call).site)
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> [&mut [Value<'gc>]; 3] {
        [&mut self.finished, &mut self.unfinished_rows, &mut self.chased]
            .map(|rows| rows.roots(is_young_only))
    }

    pub(in crate::machine) fn age(&mut self) {
        self.finished.age();
        self.unfinished_rows.age();
        self.chased.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        let stacks = size_of_val(&*self.unfinished) + size_of_val(&*self.running);
        self.index.allocation_size()
            + self.finished.bytes()
            + self.unfinished_rows.bytes()
            + stacks
            + self.equation_bytes
            + self.tail_calls.bytes()
            + 2 * self.chased.bytes()
    }
}

impl Unfinished {
    fn key<'a, 'gc>(&self, rows: &'a Rows<'gc>) -> Key<'a, 'gc> {
        let row = &rows.values[self.row as usize..][..=self.arity as usize];
        Key { site: Address(row[0].count() as u32), values: &row[1..] }
    }
}

#[cold]
fn refuse(heap: &mut Heap, refusal: Refusal, body: Address, functions: &Functions) -> Aborted {
    heap.fail(refusal.explain(&functions[&body].name, heap.scalars()))
}
