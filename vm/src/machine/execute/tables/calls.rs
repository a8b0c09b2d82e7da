//! The calls of tabled functions, and the groups of them that depend on one another.
//!
//! Groups are found as calls are made, by Tarjan's method: *unfinished* calls form a stack, and the
//! first of a group is the one that reads nothing below itself. Reading an unfinished call gives the
//! outcomes that it has so far, with unknowns for weights. Whenever a call gains outcomes, those that
//! read it run again. When none does, the group's equations are solved.

use std::collections::VecDeque;

use hashbrown::HashTable;
use lp_base::budget::Budget;
use lp_bytecode::refusal::{CallLimits, Refusal};
use lp_runtime::fixpoint::Equations;
use lp_runtime::heap::{Aborted, Heap, Weights, Word, spread_bits};
use rustc_hash::FxHashMap;

use super::keys::{Key, MAX_WORDS, Rows, Slot};
use crate::machine::code::Address;

/// A slot's `at` is either a row of `finished`, or this plus a position in `unfinished`.
const UNFINISHED: u32 = MAX_WORDS as u32;
const NOTHING_READ: u32 = u32::MAX;
/// What running a body again costs besides its sums and products.
const WORK_PER_BODY: u64 = 16;

type Names = FxHashMap<Address, String>;

pub(in crate::machine) struct Calls {
    index: HashTable<Slot>,
    finished: Rows,
    unfinished: Vec<Unfinished>,
    /// The key of each of those, and a `Dist` with the outcomes that it has so far.
    unfinished_rows: Rows,
    running: Vec<Running>,
    /// Unfinished calls that have read fewer outcomes than there now are.
    stale: Vec<u32>,
    count: u64,
    /// Those that could not be tabled.
    incomparable_count: u64,
    /// The run's steps when a call had last been seen to end.
    steps_at_last_end: Option<u64>,
    limits: CallLimits,
    equation_bytes: usize,
}

struct Unfinished {
    hash: u32,
    row: u32,
    arity: u32,
    is_stale: bool,
    readers: Vec<u32>,
    equations: Option<Box<Equations>>,
}

/// A `Recall` that has yet to return.
struct Running {
    call: u32,
    /// The call whose body runs now: its own, or another in its group.
    current: u32,
    lowest_read: u32,
    /// Where its part of [`Calls::stale`] starts.
    first_stale: u32,
    tail_calls: u64,
    callers_equations: Option<Box<Equations>>,
    group: Option<Box<Group>>,
}

struct Group {
    queue: VecDeque<u32>,
    work: u64,
    parts_compared_before: u64,
}

pub(in crate::machine) enum Recalled {
    Result(Word),
    /// The body must run, and its result be recorded.
    New,
    /// The body must run as any function does.
    Untabled,
}

pub(in crate::machine) enum Recorded {
    Result(Word),
    /// This call's body must run, and its result be recorded in turn.
    Again(u32),
}

impl Calls {
    pub(in crate::machine) fn new(budget: &Budget) -> Self {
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
        }
    }

    /// `is_tail` says that the result will be that of the running call too.
    ///
    /// # Safety
    /// The key is live, and holds the arguments of the body at its site.
    #[inline(never)]
    pub(in crate::machine) unsafe fn recall<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        key: Key,
        is_tail: bool,
        names: &Names,
    ) -> Result<Recalled, Aborted> {
        // SAFETY: as the caller promises. The rows are roots, and a slot says where one starts.
        let hash = unsafe {
            let hash = key.hash(heap)?;
            let slots = self.index.iter_hash(spread_bits(hash.bits));
            for slot in slots.filter(|slot| slot.hash == hash.bits && !hash.is_open) {
                if slot.at < UNFINISHED {
                    let Some(result) = self.finished.result_for(heap, slot.at, key)? else {
                        continue;
                    };
                    return Ok(Recalled::Result(result));
                }
                let call = slot.at - UNFINISHED;
                if self
                    .unfinished_rows
                    .result_for(heap, self.unfinished[call as usize].row, key)?
                    .is_some()
                {
                    return self.read(heap, call).map(Recalled::Result);
                }
            }
            hash
        };
        self.count += 1;
        self.incomparable_count += u64::from(hash.is_open);
        if self.incomparable_count > self.limits.nested_calls / 2 {
            return Err(refuse(heap, Refusal::Incomparable, key.site, names));
        } else if self.count > self.limits.calls {
            return Err(refuse(heap, Refusal::TooManyCalls(self.limits.calls), key.site, names));
        } else if self.running.len() as u64 >= self.limits.nested_calls {
            return Err(refuse(
                heap,
                Refusal::TooManyCalls(self.limits.nested_calls),
                key.site,
                names,
            ));
        }
        // Arguments that hold unsolved weights cannot be a key. Of a chain of tail calls, tabling the 1st, 2nd,
        // 4th, … is enough to find a cycle (Brent, 1980), so a loop over a sequence keeps next to nothing.
        let mut tail_calls = 0;
        if let Some(running) = self.running.last_mut().filter(|_| is_tail) {
            running.tail_calls += 1;
            tail_calls = running.tail_calls;
        }
        if hash.is_open || tail_calls > 0 && !tail_calls.is_power_of_two() {
            return Ok(Recalled::Untabled);
        }
        let (call, row) =
            (self.unfinished.len() as u32, self.unfinished_rows.push(heap, key, Word::NONE)?);
        let (hash, arity) = (hash.bits, key.words.len() as u32);
        self.unfinished.push(Unfinished {
            hash,
            row,
            arity,
            is_stale: false,
            readers: Vec::new(),
            equations: None,
        });
        self.index.insert_unique(
            spread_bits(hash),
            Slot { hash, at: UNFINISHED + call },
            Slot::table_hash,
        );
        self.running.push(Running {
            call,
            current: call,
            lowest_read: NOTHING_READ,
            first_stale: self.stale.len() as u32,
            tail_calls,
            callers_equations: heap.equations.take(),
            group: None,
        });
        Ok(Recalled::New)
    }

    /// What an unfinished call has so far, for the body that is running.
    ///
    /// # Safety
    /// The rows are live.
    unsafe fn read<D: Weights>(&mut self, heap: &mut Heap<D>, call: u32) -> Result<Word, Aborted> {
        let reader = self.running.last_mut().expect("a call is unfinished only while one runs");
        reader.lowest_read = reader.lowest_read.min(call);
        let readers = &mut self.unfinished[call as usize].readers;
        if readers.last() != Some(&reader.current) {
            readers.push(reader.current);
        }
        // SAFETY: as the caller promises.
        unsafe { heap.open_result(self.support(call), call) }
    }

    /// # Safety
    /// A call is running, and this live `Dist` is what the current body gave.
    #[inline(never)]
    pub(in crate::machine) unsafe fn record<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        result: Word,
        names: &Names,
    ) -> Result<Recorded, Aborted> {
        let &Running { call, current, lowest_read, first_stale, .. } =
            self.running.last().expect("a call is running");
        self.steps_at_last_end = None;
        if lowest_read == NOTHING_READ {
            self.finish(heap, call, result)?;
            self.forget_from(call);
            heap.equations = self.running.pop().and_then(|it| it.callers_equations);
            return Ok(Recorded::Result(result));
        }
        // SAFETY: as the caller promises.
        let work = unsafe { self.update(heap, current, result) };
        let mut running = self.running.pop().expect("a call is running");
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
            // SAFETY: the rows are roots.
            return unsafe { self.read(heap, call) }.map(Recorded::Result);
        }
        group.queue.extend(self.stale.drain(first_stale as usize..));
        group.work += work;
        if let Some(next) = group.queue.pop_front() {
            if group.work + (heap.parts_compared - group.parts_compared_before) > self.limits.work {
                return Err(refuse(heap, Refusal::EverMoreOutcomes, self.key_of(next).site, names));
            }
            self.unfinished[next as usize].is_stale = false;
            self.running.push(Running { current: next, tail_calls: 0, ..running });
            return Ok(Recorded::Again(next));
        }
        heap.equations = running.callers_equations;
        // SAFETY: the rows are roots.
        unsafe { self.solve(heap, call, names) }.map(Recorded::Result)
    }

    /// Keeps what a body gave, and tells how much work that was.
    ///
    /// # Safety
    /// The result is a live `Dist`.
    unsafe fn update<D: Weights>(&mut self, heap: &mut Heap<D>, call: u32, result: Word) -> u64 {
        // SAFETY: as the caller promises. A support is a live `Dist`, once there is one.
        let (equations, has_grown) = unsafe {
            let size =
                |dist: Word| if dist.is_none() { 0 } else { Heap::<D>::outcomes(dist).len() };
            (heap.close_equations(result), size(result) != size(self.support(call)))
        };
        let work = equations.node_count() as u64 + WORK_PER_BODY;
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
    ///
    /// # Safety
    /// The rows are live, and each of those calls has been updated.
    unsafe fn solve<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        first: u32,
        names: &Names,
    ) -> Result<Word, Aborted> {
        let members = self.unfinished[first as usize..].iter();
        let group: Vec<_> =
            members.map(|it| it.equations.as_deref().expect("it has been updated")).collect();
        let calls = first..self.unfinished.len() as u32;
        let supports: Vec<_> = calls.clone().map(|call| self.support(call)).collect();
        let name = |member: usize| names[&self.key_of(first + member as u32).site].as_str();
        // SAFETY: the equations have an output for each outcome of the support.
        let results = unsafe { heap.solve((&group, first), &supports, &name)? };
        self.equation_bytes -= group.iter().map(|it| it.bytes()).sum::<usize>();
        calls.zip(&results).try_for_each(|(call, &result)| self.finish(heap, call, result))?;
        self.forget_from(first);
        Ok(results[0])
    }

    #[inline(always)]
    fn finish<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        call: u32,
        result: Word,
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

    fn support(&self, call: u32) -> Word {
        let Unfinished { row, arity, .. } = self.unfinished[call as usize];
        self.unfinished_rows.words[(row + 1 + arity) as usize]
    }

    pub(in crate::machine) fn key_of(&self, call: u32) -> Key<'_> {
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

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> [&mut [Word]; 2] {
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
    }
}

impl Unfinished {
    fn key<'a>(&self, rows: &'a Rows) -> Key<'a> {
        let row = &rows.words[self.row as usize..][..=self.arity as usize];
        Key { site: Address(row[0].number() as u32), words: &row[1..] }
    }
}

#[cold]
fn refuse<D: Weights>(
    heap: &mut Heap<D>,
    refusal: Refusal,
    body: Address,
    names: &Names,
) -> Aborted {
    heap.fail(refusal.explain(&names[&body], heap.scalars()))
}
