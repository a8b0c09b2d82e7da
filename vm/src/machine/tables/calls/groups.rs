//! A group of calls that depend on one another: its bodies run until their outcomes and decisions stay, and then it is solved.

use std::collections::VecDeque;

use lp_bytecode::primitive::{Primitive, failure};
use lp_bytecode::refusal::Refusal;
use lp_code::ResultKind;
use lp_runtime::{Aborted, Equations, Gate, Heap, Value, Weight, Wire};
use lp_scalar::Wide;
use smallvec::SmallVec;

use super::chase::Chase;
use super::{Calls, Functions, refuse};
use crate::solver::{Decisions, Outcome, Progress, System, keeps_to_tie};

/// What running a body again costs besides its sums and products.
const WORK_PER_BODY: u64 = 16;
/// A group whose outcomes have changed so often, and so often again for each call, is chased.
const SLOW_GROWTH: [usize; 2] = [32, 8];

pub(super) struct Group {
    /// The calls that must run again.
    pub(super) queue: VecDeque<u32>,
    /// The work that finding the outcomes has taken, and how often they have changed since any chase.
    work: u64,
    changes: usize,
    parts_compared_before: u64,
    pub(super) chase: Option<Chase>,
    decisions: Decisions,
}

pub(super) enum Next<'gc> {
    Run(u32),
    /// The result of the group's first call.
    Solved(Value<'gc>),
}

/// The weight of each outcome of each call, or its number, with a bound on its absolute error.
type Weights<'gc> = Vec<SmallVec<[(Weight<'gc>, Wide); 1]>>;

impl Group {
    pub(super) fn new(heap: &Heap) -> Self {
        Self {
            queue: VecDeque::new(),
            work: 0,
            changes: 0,
            parts_compared_before: heap.parts_compared,
            chase: None,
            decisions: Decisions::default(),
        }
    }
}

impl<'gc> Calls<'gc> {
    /// Keeps what the body of a call gave, in the group that starts at `first`.
    pub(super) fn update(
        &mut self,
        heap: &mut Heap<'gc>,
        (group, first): (&mut Group, u32),
        call: u32,
        (result, kind): (Value<'gc>, ResultKind),
    ) -> Result<(), Aborted> {
        let mut equations = heap.close_equations(result)?;
        let work = equations.gates.len() as u64 + WORK_PER_BODY;
        if let Some(chase) = group.chase.as_mut().filter(|_| kind == ResultKind::Dist) {
            group.work += work;
            return self.follow(heap, chase, call, result);
        }
        let has_changed =
            kind == ResultKind::Dist && self.differs_in_outcomes(heap, call, result)?;
        let unfinished = &mut self.unfinished[call as usize];
        self.ends += 1;
        unfinished.first_end = unfinished.first_end.min(self.ends);
        let is_deciding = std::mem::take(&mut unfinished.doubt);
        if let (Some(true), false, Some(old)) =
            (is_deciding, has_changed, &mut unfinished.equations)
            && heap.or_fail(keeps_to_tie(old, &mut equations, &heap.presents, heap.scalars()))?
        {
            return Ok(());
        }
        group.decisions.note_change((call - first) as usize);
        group.work += if is_deciding.is_none() { work } else { 0 };
        heap.note_presents(call, result, &mut equations)?;
        self.equation_bytes += equations.bytes();
        self.equation_bytes -= unfinished.equations.replace(equations).map_or(0, |old| old.bytes());
        if has_changed {
            group.changes += 1;
            self.set_outcomes(call, result);
        }
        Ok(())
    }

    fn differs_in_outcomes(
        &self,
        heap: &mut Heap<'gc>,
        call: u32,
        result: Value<'gc>,
    ) -> Result<bool, Aborted> {
        let (old, new) = (self.support(heap, call), heap.support(result));
        // Outcomes are only ever added, unless a body has read weights and decided by them.
        for (&a, &b) in old.iter().zip(if heap.has_open_numbers() { new } else { &[] }) {
            if !heap.are_identical(a, b)? {
                return Ok(true);
            }
        }
        Ok(old.len() != new.len())
    }

    /// Gives a call the outcomes of this `Dist`, and has its readers run again.
    pub(super) fn set_outcomes(&mut self, call: u32, dist: Value<'gc>) {
        let unfinished = &mut self.unfinished[call as usize];
        self.unfinished_rows.set((unfinished.row + 1 + unfinished.arity) as usize, dist);
        std::mem::take(&mut unfinished.readers)
            .into_iter()
            .for_each(|reader| self.make_stale(reader));
    }

    pub(super) fn make_stale(&mut self, call: u32) {
        let unfinished = &mut self.unfinished[call as usize];
        unfinished.doubt = None;
        if !std::mem::replace(&mut unfinished.is_stale, true) {
            self.stale.push(call);
        }
    }

    /// What the group that starts at `first` does next. Its stale calls are those from `first_stale` on.
    pub(super) fn advance(
        &mut self,
        heap: &mut Heap<'gc>,
        (group, first): (&mut Group, u32),
        first_stale: usize,
        functions: &Functions,
    ) -> Result<Next<'gc>, Aborted> {
        loop {
            group.queue.extend(self.stale.drain(first_stale..));
            let members = self.unfinished.len() - first as usize;
            if let Some(next) = group.queue.pop_front() {
                if group.work + (heap.parts_compared - group.parts_compared_before)
                    > self.limits.work
                {
                    return Err(refuse(
                        heap,
                        Refusal::EverMoreOutcomes,
                        self.key_of(next).site,
                        functions,
                    ));
                } else if group.changes > SLOW_GROWTH[0] + SLOW_GROWTH[1] * members
                    && !heap.has_open_numbers()
                {
                    (group.chase, group.changes) = (Some(Chase::new(&self.chased)), 0);
                }
                self.unfinished[next as usize].is_stale = false;
                return Ok(Next::Run(next));
            } else if let Some(chase) = group.chase.take() {
                self.end_chase(heap, chase, first)?;
                continue;
            }
            let outcome = match self.decide(heap, group, first)? {
                Some(Progress::RunAgain(doubted)) => {
                    for (member, is_level) in doubted {
                        self.make_stale(first + member as u32);
                        self.unfinished[first as usize + member].doubt = Some(is_level);
                    }
                    // To compare numbers is no sign of outcomes that grow.
                    group.parts_compared_before = heap.parts_compared;
                    continue;
                }
                Some(Progress::Done(outcome)) => Some(outcome),
                None => None,
            };
            let weights = self.weights(heap, first, outcome, functions)?;
            return self.finish_group(heap, first, weights, functions).map(Next::Solved);
        }
    }

    /// `None` if no body has compared an open number.
    fn decide(
        &mut self,
        heap: &mut Heap<'gc>,
        group: &mut Group,
        first: u32,
    ) -> Result<Option<Progress>, Aborted> {
        if self.equations_from(first).all(|equations| equations.guards.is_empty()) {
            return Ok(None);
        }
        let (members, order) = (&self.unfinished[first as usize..], &mut group.decisions.order);
        order.extend(order.len()..members.len());
        order.sort_by_key(|&member| members[member].first_end);
        let mut presents = std::mem::take(&mut heap.presents);
        presents.resize_with(self.unfinished.len(), Default::default);
        let members = self.unfinished[first as usize..].iter_mut();
        let mut members =
            Vec::from_iter(members.filter_map(|member| member.equations.as_deref_mut()));
        let progress = group.decisions.advance(
            (&mut members, first as usize),
            (&mut presents, &mut self.gates_followed),
            heap.scalars(),
            heap.budget(),
        );
        heap.presents = presents;
        heap.or_fail(progress).map(Some)
    }

    fn equations_from(&self, first: u32) -> impl Iterator<Item = &Equations> {
        let members = self.unfinished[first as usize..].iter();
        members.map(|member| member.equations.as_deref().expect("its body has run"))
    }

    /// `known` is what solving the equations gives, if that has been done.
    fn weights(
        &self,
        heap: &mut Heap<'gc>,
        first: u32,
        known: Option<Outcome>,
        functions: &Functions,
    ) -> Result<Weights<'gc>, Aborted> {
        let group = Vec::from_iter(self.equations_from(first));
        let name =
            |member: usize| functions[&self.key_of(first + member as u32).site].name.as_str();
        let explain =
            |(member, refusal): (_, Refusal)| refusal.explain(name(member), heap.scalars());
        let system = || System::new(&group, first, heap.budget());
        let known = known.map(|outcome| outcome.map_err(explain)).transpose();
        if let Some(recorder) = &self.recorder {
            let origins =
                Vec::from_iter(group.iter().flat_map(|equations| &equations.origins).copied());
            let recorded = known.and_then(|_| recorder.solve(system()?, &origins, &name));
            let weights = |call: Vec<(lp_runtime::Traced, _)>| {
                call.into_iter().map(|(gate, error)| (gate.weight(), error)).collect()
            };
            return Ok(heap.or_fail(recorded)?.into_iter().map(weights).collect());
        }
        let solution = known.and_then(|known| {
            known.map_or_else(|| system()?.solve(heap.scalars())?.map_err(explain), Ok)
        });
        let calls = heap.or_fail(solution)?.outputs.into_iter();
        calls
            .map(|call| {
                call.iter()
                    .map(|estimate| Ok((heap.weight(&estimate.weight)?, estimate.error)))
                    .collect()
            })
            .collect()
    }

    /// Finishes every call from this one on, and gives its result.
    fn finish_group(
        &mut self,
        heap: &mut Heap<'gc>,
        first: u32,
        weights: Weights<'gc>,
        functions: &Functions,
    ) -> Result<Value<'gc>, Aborted> {
        let is_number =
            |calls: &Self, call| functions[&calls.key_of(call).site].result == ResultKind::Number;
        if (first..self.unfinished.len() as u32).all(|call| is_number(self, call))
            && !self.equations_from(first).any(adds_constant)
        {
            return Err(
                heap.fail(failure::no_constant_in_cycle(&self.call_text(heap, first, functions)))
            );
        }
        self.equation_bytes -= self.equations_from(first).map(Equations::bytes).sum::<usize>();
        let mut first_result = Value::NONE;
        for (call, weights) in (first..).zip(weights) {
            let result = match is_number(self, call) {
                true => heap.solved_number(weights[0].0, weights[0].1)?,
                false => heap.solved_result(self.support(heap, call), &weights)?,
            };
            self.finish(heap, call, result)?;
            first_result = if call == first { result } else { first_result };
        }
        self.forget_from(first);
        heap.presents.truncate(first as usize);
        Ok(first_result)
    }
}

/// Whether a body does more than to multiply open numbers, and to add or compare them with one another.
fn adds_constant(equations: &Equations) -> bool {
    let is_constant =
        |Wire(wire): &Wire| matches!(equations.gates[*wire as usize], Gate::Constant(_));
    let adds = |gate: &Gate<_, _>| match gate {
        Gate::Sum(a, b) | Gate::Apply(Primitive::Plus | Primitive::Minus, a, b) => {
            is_constant(a) || is_constant(b)
        }
        Gate::Apply(primitive, ..) => {
            !matches!(primitive, Primitive::Over | Primitive::Total | Primitive::Divisor)
        }
        _ => false,
    };
    let compared = equations.guards.iter().flat_map(|guard| &guard.sides);
    equations.gates.iter().any(adds) || equations.outputs.iter().chain(compared).any(is_constant)
}
