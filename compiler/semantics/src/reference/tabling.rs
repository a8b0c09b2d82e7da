//! The least fixed point of tabled calls, by its definition: start each at `{}`, and compute them all
//! again until nothing changes. Where that is slow, this gives up; the machine solves the equations.

use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::refusal::{CallLimits, Refusal, patience};
use rustc_hash::FxHashMap;

use super::Interpretation;
use super::bimagma::BiMagma;
use super::element::{Element, Origin};
use super::keys::Key;
use lp_front::core::DefinitionId;

/// A level of recursion takes this many times the machine's memory.
const COST_OF_A_LEVEL: u64 = 10;
const BYTES_PER_CALL: usize = 128;

type Call = (DefinitionId, Vec<Key>);

pub(super) struct Table<S: BiMagma> {
    calls: FxHashMap<Call, State<S>>,
    /// The calls that are still being solved, in the order in which they were first made.
    unsolved: Vec<Unsolved<S>>,
    /// The lowest index in `unsolved` that the running body has read.
    lowest_read: usize,
    has_changed: bool,
    count: u64,
    depth: u64,
    steps_at_last_end: u64,
}

enum State<S: BiMagma> {
    Solved(Element<S>),
    Unsolved(usize),
}

struct Unsolved<S: BiMagma> {
    call: Call,
    /// The call's value so far. It has `is_open` set.
    value: Element<S>,
    /// Whether this round has computed the call, or is computing it.
    is_current: bool,
}

impl<S: BiMagma> Default for Table<S> {
    fn default() -> Self {
        Self {
            calls: FxHashMap::default(),
            unsolved: Vec::new(),
            lowest_read: usize::MAX,
            has_changed: false,
            count: 0,
            depth: 0,
            steps_at_last_end: 0,
        }
    }
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// A tabled definition with its first arguments. With all of them, it is a call.
    pub(super) fn tabled(
        &self,
        definition: DefinitionId,
        arity: usize,
        given: Vec<Element<S>>,
    ) -> Result<Element<S>> {
        if given.len() == arity {
            return self.call(definition, &given);
        }
        Ok(Element::function_from(
            Origin::Tabled(definition, given.clone()),
            self.magmas.meter,
            move |interpretation, next| {
                interpretation.tabled(
                    definition,
                    arity,
                    given.iter().cloned().chain([next]).collect(),
                )
            },
        ))
    }

    fn call(&self, definition: DefinitionId, arguments: &[Element<S>]) -> Result<Element<S>> {
        let Some(keys) = self.keys(arguments)? else {
            self.count_call(definition, |_| Refusal::Incomparable)?;
            return self.body(definition, arguments);
        };
        let call = (definition, keys);
        let position = match self.table.borrow().calls.get(&call) {
            Some(State::Solved(value)) => return Ok(value.clone()),
            Some(&State::Unsolved(position)) => Some(position),
            None => None,
        };
        let Some(position) = position else { return self.first_call(call, arguments) };
        if !std::mem::replace(&mut self.table.borrow_mut().unsolved[position].is_current, true) {
            self.update(position, self.body(definition, arguments)?);
        }
        let table = &mut *self.table.borrow_mut();
        table.lowest_read = table.lowest_read.min(position);
        Ok(table.unsolved[position].value.clone())
    }

    fn first_call(&self, call: Call, arguments: &[Element<S>]) -> Result<Element<S>> {
        let definition = call.0;
        let meter = self.magmas.meter;
        self.count_call(definition, Refusal::TooManyCalls)?;
        let (position, outer) =
            self.table.borrow_mut().begin(call, Element::dist(Vec::new(), true, meter));
        let mut rounds = Rounds::default();
        loop {
            self.update(position, self.body(definition, arguments)?);
            let table = &mut *self.table.borrow_mut();
            if table.lowest_read < position {
                // This call read an earlier unsolved call, whose loop will iterate them both.
                (table.lowest_read, table.has_changed) = (table.lowest_read.min(outer.0), true);
                return Ok(table.unsolved[position].value.clone());
            } else if table.lowest_read == usize::MAX || !table.has_changed {
                (table.lowest_read, table.has_changed) = outer;
                let mut value = None;
                for Unsolved { call, value: open, .. } in
                    table.unsolved.split_off(position).into_iter().rev()
                {
                    let solved = Element::dist(open.as_dist().entries.clone(), false, meter);
                    table.calls.insert(call, State::Solved(value.insert(solved).clone()));
                }
                return Ok(value.expect("the call itself was among them"));
            }
            self.check_progress(&table.unsolved[position..], &mut rounds)
                .map_err(|refusal| self.refuse(refusal, definition))?;
            table.unsolved[position + 1..].iter_mut().for_each(|later| later.is_current = false);
            table.has_changed = false;
        }
    }

    fn body(&self, definition: DefinitionId, arguments: &[Element<S>]) -> Result<Element<S>> {
        self.table.borrow_mut().depth += 1;
        let function = self.closed(self.program.definitions[definition].body)?;
        let value = arguments
            .iter()
            .try_fold(function, |function, argument| self.apply(&function, argument.clone()))?;
        let table = &mut *self.table.borrow_mut();
        (table.depth, table.steps_at_last_end) = (table.depth - 1, self.magmas.meter.spent());
        Ok(value)
    }

    fn update(&self, position: usize, value: Element<S>) {
        let table = &mut *self.table.borrow_mut();
        let (old, new) =
            (&table.unsolved[position].value.as_dist().entries, &value.as_dist().entries);
        // Outcomes are only ever added, so comparing the lists of weights is enough.
        table.has_changed |= !old.iter().map(|entry| &entry.1).eq(new.iter().map(|entry| &entry.1));
        table.unsolved[position].value = Element::dist(new.clone(), true, self.magmas.meter);
    }

    fn count_call(&self, definition: DefinitionId, past: fn(u64) -> Refusal) -> Result<()> {
        let table = &mut *self.table.borrow_mut();
        let budget = self.magmas.meter.budget();
        let limits = CallLimits::of(budget);
        let max_depth = budget.max_calls().unwrap_or(limits.nested_calls / COST_OF_A_LEVEL);
        table.count += 1;
        let steps = self.magmas.meter.spent() - table.steps_at_last_end;
        if limits.is_endless_descent(table.depth, steps) {
            return Err(self.refuse(Refusal::NoneReturns, definition));
        }
        let passed = (table.count > limits.calls)
            .then_some(limits.calls)
            .or((table.depth >= max_depth).then_some(max_depth));
        passed.map_or_else(
            || self.table_bytes.keep(BYTES_PER_CALL),
            |limit| Err(self.refuse(past(limit), definition)),
        )
    }

    fn check_progress(&self, group: &[Unsolved<S>], rounds: &mut Rounds) -> Result<(), Refusal> {
        let domain = &self.program.domain;
        let meter = self.magmas.meter;
        let weights = || group.iter().flat_map(|unsolved| &unsolved.value.as_dist().entries);
        let count = weights().count();
        let has_grown = std::mem::replace(&mut rounds.weights, count) < count;
        rounds.since_growth = if has_grown { 0 } else { rounds.since_growth + 1 };
        let work = meter.spent() - *rounds.steps_before.get_or_insert(meter.spent());
        let is_spent = work > CallLimits::of(meter.budget()).work / 4;
        if weights()
            .any(|(_, weight)| self.number(weight).is_ok_and(|number| domain.has_diverged(&number)))
        {
            Err(Refusal::Diverges)
        } else if is_spent && has_grown {
            Err(Refusal::EverMoreOutcomes)
        } else if is_spent || rounds.since_growth > patience(count, domain) {
            Err(Refusal::NeverSettles)
        } else {
            Ok(())
        }
    }

    fn refuse(&self, refusal: Refusal, definition: DefinitionId) -> Diagnostic {
        let error =
            refusal.explain(&self.program.definitions[definition].name, &self.program.domain);
        match refusal {
            Refusal::NeverSettles | Refusal::EverMoreOutcomes
                if self.program.domain.rounds_sums() =>
            {
                error.with_note("the reference only iterates, and the machine may yet solve this")
            }
            _ => error,
        }
    }
}

/// How the rounds of one group are going.
#[derive(Default)]
struct Rounds {
    weights: usize,
    since_growth: usize,
    /// The meter's steps at the end of the first round.
    steps_before: Option<u64>,
}

impl<S: BiMagma> Table<S> {
    /// Starts to solve a call. Gives its position, and the caller's `lowest_read` and `has_changed`, to be restored.
    fn begin(&mut self, call: Call, value: Element<S>) -> (usize, (usize, bool)) {
        let position = self.unsolved.len();
        self.calls.insert(call.clone(), State::Unsolved(position));
        self.unsolved.push(Unsolved { call, value, is_current: true });
        (
            position,
            (
                std::mem::replace(&mut self.lowest_read, usize::MAX),
                std::mem::take(&mut self.has_changed),
            ),
        )
    }
}
