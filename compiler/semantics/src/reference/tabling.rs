//! The least fixed point of tabled calls, by its definition: start each at `{}` or at zero, and compute them all
//! again until nothing changes. Where that is slow, this gives up; the machine solves the equations.

use std::cmp::Ordering;

use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::primitive::failure;
use lp_bytecode::refusal::{CallLimits, Refusal, patience};
use lp_bytecode::types::TypeId;
use rustc_hash::FxHashMap;

use super::bimagma::BiMagma;
use super::element::{Element, Origin};
use super::keys::Key;
use super::{Interpretation, Meter};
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
    /// How often a body has done more to numbers than to multiply them, after reading an unsolved call.
    additions: u64,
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
    /// The call's value so far. A `Dist` has `is_open` set. A result that cannot be approached has none.
    value: Option<Element<S>>,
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
            additions: 0,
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
        table.unsolved[position].value.clone().ok_or_else(|| self.circular(definition, arguments))
    }

    /// Where the iteration starts for a definition's calls, if they may depend on themselves.
    fn start(&self, definition: DefinitionId) -> Option<Element<S>> {
        let domain = &self.program.domain;
        match self.result_type(definition) {
            TypeId::TOP => {
                let zero = domain.zero().filter(|_| domain.solves_numbers())?;
                Some(Element::Scalar(self.magmas.scalars.constant(&zero)))
            }
            result => self
                .program
                .types
                .outcome(result)
                .map(|_| Element::dist(Vec::new(), true, self.magmas.meter)),
        }
    }

    fn result_type(&self, definition: DefinitionId) -> TypeId {
        self.program
            .types
            .final_result(self.program.terms[self.program.definitions[definition].body].ty)
            .1
    }

    fn circular(&self, definition: DefinitionId, arguments: &[Element<S>]) -> Diagnostic {
        let is_number = self.result_type(definition) == TypeId::TOP;
        failure::circular_call(
            &self.call_text(definition, arguments),
            is_number,
            &self.program.domain,
        )
    }

    fn call_text(&self, definition: DefinitionId, arguments: &[Element<S>]) -> String {
        let text = |argument: &Element<S>| match argument {
            Element::Atom(atom) => Some(atom.to_string()),
            Element::Scalar(scalar) => Some(self.program.domain.text(&self.number(scalar).ok()?)),
            _ => None,
        };
        failure::call_text(&self.program.definitions[definition].name, arguments.iter().map(text))
    }

    /// Notes that the running body adds numbers, compares them or applies a function to them.
    pub(super) fn note_addition(&self) {
        let table = &mut *self.table.borrow_mut();
        table.additions += u64::from(table.lowest_read != usize::MAX);
    }

    fn first_call(&self, call: Call, arguments: &[Element<S>]) -> Result<Element<S>> {
        let definition = call.0;
        let meter = self.magmas.meter;
        self.count_call(definition, Refusal::TooManyCalls)?;
        let (position, outer) = self.table.borrow_mut().begin(call, self.start(definition));
        let (mut rounds, additions) = (Rounds::default(), self.table.borrow().additions);
        loop {
            let result = self.body(definition, arguments)?;
            let is_in_cycle = self.table.borrow().lowest_read != usize::MAX;
            if is_in_cycle && self.table.borrow().unsolved[position].value.is_none() {
                return Err(self.circular(definition, arguments));
            }
            let result = self.update(position, result);
            let table = &mut *self.table.borrow_mut();
            if table.lowest_read < position {
                // This call read an earlier unsolved call, whose loop will iterate them both.
                (table.lowest_read, table.has_changed) = (table.lowest_read.min(outer.0), true);
                return Ok(result);
            } else if !is_in_cycle || !table.has_changed {
                (table.lowest_read, table.has_changed) = outer;
                let solved = table.unsolved.split_off(position);
                let is_zero = |member: &Unsolved<S>| matches!(&member.value, Some(Element::Scalar(number)) if self.is_zero(number));
                if is_in_cycle && table.additions == additions && solved.iter().all(is_zero) {
                    return Err(failure::no_constant_in_cycle(
                        &self.call_text(definition, arguments),
                    ));
                }
                for Unsolved { call, value, .. } in solved {
                    table
                        .calls
                        .extend(value.map(|value| {
                            (call, State::Solved(with_openness(value, false, meter)))
                        }));
                }
                return Ok(with_openness(result, false, meter));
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

    /// Gives the call's new value so far.
    fn update(&self, position: usize, value: Element<S>) -> Element<S> {
        let table = &mut *self.table.borrow_mut();
        let new = with_openness(value, true, self.magmas.meter);
        let old = table.unsolved[position].value.replace(new.clone());
        table.has_changed |= old.is_none_or(|old| {
            !weights(&old).eq(weights(&new)) || !self.have_same_outcomes(&old, &new)
        });
        new
    }

    fn have_same_outcomes(&self, a: &Element<S>, b: &Element<S>) -> bool {
        let (Element::Dist(a), Element::Dist(b)) = (a, b) else { return true };
        a.entries
            .iter()
            .zip(&b.entries)
            .all(|((a, _), (b, _))| !self.magmas.compare(a, b).is_ok_and(Ordering::is_ne))
    }

    pub(super) fn is_zero(&self, weight: &S::Scalar) -> bool {
        self.number(weight).is_ok_and(|number| self.program.domain.is_zero(&number))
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
        let weights = || group.iter().flat_map(|unsolved| &unsolved.value).flat_map(weights);
        let count = weights().count();
        let has_grown = std::mem::replace(&mut rounds.weights, count) < count;
        rounds.since_growth = if has_grown { 0 } else { rounds.since_growth + 1 };
        let work = meter.spent() - *rounds.steps_before.get_or_insert(meter.spent());
        let is_spent = work > CallLimits::of(meter.budget()).work / 4;
        if weights()
            .any(|weight| self.number(weight).is_ok_and(|number| domain.has_diverged(&number)))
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
                if self.program.domain.solves_numbers() =>
            {
                error.with_note("the reference only iterates, and the machine may yet solve this")
            }
            _ => error,
        }
    }
}

/// The weights of a `Dist`, or a number.
fn weights<S: BiMagma>(value: &Element<S>) -> impl Iterator<Item = &S::Scalar> {
    let (number, entries) = match value {
        Element::Scalar(number) => (Some(number), &[][..]),
        Element::Dist(dist) => (None, &dist.entries[..]),
        _ => (None, &[][..]),
    };
    number.into_iter().chain(entries.iter().map(|(_, weight)| weight))
}

fn with_openness<S: BiMagma>(value: Element<S>, is_open: bool, meter: &Meter) -> Element<S> {
    match value {
        Element::Dist(dist) => Element::dist(dist.entries.clone(), is_open, meter),
        value => value,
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
    fn begin(&mut self, call: Call, value: Option<Element<S>>) -> (usize, (usize, bool)) {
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
