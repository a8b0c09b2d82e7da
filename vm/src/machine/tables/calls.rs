//! The calls of tabled functions, and the groups of them that depend on one another.
//!
//! Groups are found as calls are made, by Tarjan's method: *unfinished* calls form a stack, and the
//! first of a group is the one that reads nothing below itself. Reading an unfinished call gives the
//! outcomes that it has so far, with unknowns for weights. Whenever a call gains outcomes, those that
//! read it run again. When none does, the group's equations are solved.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashTable;
use lp_base::budget::Budget;
use lp_bytecode::refusal::{CallLimits, Refusal};
use lp_code::Address;
use lp_runtime::{Aborted, Equations, Heap, Value, Weight, spread_bits};
use rustc_hash::FxHashMap;

use super::keys::{Key, MAX_WORDS, Rows, Slot};
use super::tail_calls::{Chain, Ends};
use crate::solver::System;
use crate::tape::Recorder;

/// A slot's `at` is either a row of `finished`, or this plus a position in `unfinished`.
const UNFINISHED: u32 = MAX_WORDS as u32;
const NOTHING_READ: u32 = u32::MAX;
/// What running a body again costs besides its sums and products.
const WORK_PER_BODY: u64 = 16;

type Names = FxHashMap<Address, String>;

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
    ends: Ends,
    /// In a run that asks a question, the solution of a group must be recorded too.
    recorder: Option<Rc<Recorder>>,
}

struct Unfinished {
    hash: u32,
    row: u32,
    arity: u32,
    is_stale: bool,
    readers: Vec<u32>,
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

/// The calls of a group that must run again, and the work that the group has taken.
struct Group {
    queue: VecDeque<u32>,
    work: u64,
    parts_compared_before: u64,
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
            ends: Ends::default(),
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
        names: &Names,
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
                return self.read(heap, at - UNFINISHED).map(LookedUp::Result);
            }
            Some((_, result)) => return Ok(LookedUp::Result(result)),
            None => {}
        }

        self.count += 1;
        self.incomparable_count += u64::from(hash.is_open);
        if let Some(refusal) = self.limit_passed() {
            return Err(refuse(heap, refusal, key.site, names));
        }
        let (is_wanted, chain) = match self.running.last_mut().filter(|_| is_tail) {
            Some(Running { chain, .. }) => (chain.extend(key.site, hash.bits, &self.ends), *chain),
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
            is_stale: false,
            readers: Vec::new(),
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
    fn read(&mut self, heap: &mut Heap<'gc>, call: u32) -> Result<Value<'gc>, Aborted> {
        let reader = self.running.last_mut().expect("a call is unfinished only while one runs");
        reader.lowest_read = reader.lowest_read.min(call);
        let readers = &mut self.unfinished[call as usize].readers;
        if readers.last() != Some(&reader.current) {
            readers.push(reader.current);
        }
        heap.open_result(self.support(heap, call), call)
    }

    /// Takes what the body of the running call gave.
    #[inline(never)]
    pub(in crate::machine) fn insert(
        &mut self,
        heap: &mut Heap<'gc>,
        result: Value<'gc>,
        names: &Names,
    ) -> Result<Inserted<'gc>, Aborted> {
        let mut running = self.running.pop().expect("a call is running");
        let Running { call, current, lowest_read, first_stale, .. } = running;
        self.steps_at_last_end = None;
        if lowest_read == NOTHING_READ {
            self.ends.add(running.chain);
            self.finish(heap, call, result)?;
            self.forget_from(call);
            heap.equations = running.callers_equations;
            return Ok(Inserted::Result(result));
        }
        let work = self.update(heap, current, result);

        let group = running.group.get_or_insert_with(|| {
            Box::new(Group {
                queue: VecDeque::new(),
                work: 0,
                parts_compared_before: heap.parts_compared,
            })
        });
        if lowest_read < call {
            // It is part of a group that started earlier.
            self.stale.extend(&group.queue);
            heap.equations = running.callers_equations;
            let caller = self.running.last_mut().expect("the earlier call is running");
            caller.lowest_read = caller.lowest_read.min(lowest_read);
            return self.read(heap, call).map(Inserted::Result);
        }
        group.queue.extend(self.stale.drain(first_stale as usize..));
        group.work += work;
        if let Some(next) = group.queue.pop_front() {
            let body = self.key_of(next).site;
            if group.work + (heap.parts_compared - group.parts_compared_before) > self.limits.work {
                return Err(refuse(heap, Refusal::EverMoreOutcomes, body, names));
            }
            self.unfinished[next as usize].is_stale = false;
            self.running.push(Running {
                current: next,
                chain: Chain::starting_at(body),
                ..running
            });
            return Ok(Inserted::Again(next));
        }
        heap.equations = running.callers_equations;
        self.solve(heap, call, names).map(Inserted::Result)
    }

    /// Keeps what a body gave, and tells how much work that was.
    fn update(&mut self, heap: &mut Heap<'gc>, call: u32, result: Value<'gc>) -> u64 {
        let equations = heap.close_equations(result);
        let has_grown = equations.outputs.len() != self.support(heap, call).len();
        let work = equations.nodes.len() as u64 + WORK_PER_BODY;
        let unfinished = &mut self.unfinished[call as usize];
        self.unfinished_rows.set((unfinished.row + 1 + unfinished.arity) as usize, result);
        self.equation_bytes += equations.bytes();
        self.equation_bytes -= unfinished.equations.replace(equations).map_or(0, |old| old.bytes());
        if has_grown {
            for reader in std::mem::take(&mut unfinished.readers) {
                if !std::mem::replace(&mut self.unfinished[reader as usize].is_stale, true) {
                    self.stale.push(reader);
                }
            }
        }
        work
    }

    /// Finishes every call from this one on, and gives its result.
    fn solve(
        &mut self,
        heap: &mut Heap<'gc>,
        first: u32,
        names: &Names,
    ) -> Result<Value<'gc>, Aborted> {
        let members = self.unfinished[first as usize..].iter();
        let group: Vec<_> =
            members.map(|member| member.equations.as_deref().expect("its body has run")).collect();
        let name = |member: usize| names[&self.key_of(first + member as u32).site].as_str();
        let solution = solve(heap, &group, first, self.recorder.as_deref(), &name)?;
        self.equation_bytes -= group.iter().map(|equations| equations.bytes()).sum::<usize>();
        let mut first_result = Value::NONE;
        for (call, weights) in (first..).zip(solution) {
            let result = heap.solved_result(self.support(heap, call), &weights)?;
            self.finish(heap, call, result)?;
            first_result = if call == first { result } else { first_result };
        }
        self.forget_from(first);
        Ok(first_result)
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
    pub(in crate::machine) fn innermost<'a>(&self, names: &'a Names) -> Option<&'a str> {
        Some(&names[&self.unfinished.last()?.key(&self.unfinished_rows).site])
    }

    /// The bodies that may yet be run again.
    pub(in crate::machine) fn unfinished_bodies(&self) -> impl Iterator<Item = Address> {
        (0..self.unfinished.len() as u32).map(|call| self.key_of(call).site)
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> [&mut [Value<'gc>]; 2] {
        [self.finished.roots(is_young_only), self.unfinished_rows.roots(is_young_only)]
    }

    pub(in crate::machine) fn age(&mut self) {
        self.finished.age();
        self.unfinished_rows.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        let stacks = size_of_val(&*self.unfinished) + size_of_val(&*self.running);
        self.index.allocation_size()
            + self.finished.bytes()
            + self.unfinished_rows.bytes()
            + stacks
            + self.equation_bytes
            + self.ends.bytes()
    }
}

impl Unfinished {
    fn key<'a, 'gc>(&self, rows: &'a Rows<'gc>) -> Key<'a, 'gc> {
        let row = &rows.values[self.row as usize..][..=self.arity as usize];
        Key { site: Address(row[0].count() as u32), values: &row[1..] }
    }
}

/// The weight and the error bound of each outcome, of each call of a group. The calls are numbered from `first` on,
/// and `function` names the nth one's.
fn solve<'a, 'gc>(
    heap: &mut Heap<'gc>,
    group: &[&Equations],
    first: u32,
    recorder: Option<&Recorder>,
    function: &dyn Fn(usize) -> &'a str,
) -> Result<Vec<Vec<(Weight<'gc>, f32)>>, Aborted> {
    let mut system = heap.or_fail(System::new(group, first, heap.budget()))?;
    if let Some(recorder) = recorder {
        let origins: Vec<_> =
            group.iter().flat_map(|equations| &equations.origins).copied().collect();
        let calls = heap.or_fail(recorder.solve(system, &origins, function))?.into_iter();
        return Ok(calls
            .map(|call| call.into_iter().map(|(gate, error)| (gate.weight(), error)).collect())
            .collect());
    }
    let explain = |(call, refusal): (_, Refusal)| refusal.explain(function(call), heap.scalars());
    let solution = system.solve(heap.scalars()).and_then(|solution| solution.map_err(explain));
    let calls = heap.or_fail(solution)?.into_iter();
    calls
        .map(|call| {
            call.iter()
                .map(|estimate| Ok((heap.weight(&estimate.weight)?, estimate.error)))
                .collect()
        })
        .collect()
}

#[cold]
fn refuse(heap: &mut Heap, refusal: Refusal, body: Address, names: &Names) -> Aborted {
    heap.fail(refusal.explain(&names[&body], heap.scalars()))
}
