//! The best runs through a circuit.
//!
//! One pass finds the greatest weight at each gate. Trails, and the runs after the first, are then
//! made only where they are asked for (Huang and Chiang, "Better k-best Parsing", 2005). In a
//! cycle, each gate's best runs are listed again and again until they no longer change.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::gate::{Cycle, Form, Place as _};
use super::storage::Storage;
use super::trails::{EntryOrder, Trail, Trails};
use lp_base::diagnostic::Result;
use lp_bytecode::refusal::{CallLimits, Refusal};
use lp_runtime::Traced;
use lp_scalar::{Arithmetic, Scalar};
use lp_value::answer::failure;

const GATES_PER_CHECK: usize = 1 << 12;
const BYTES_PER_LIST: usize = 384;

/// One of the best runs.
pub(crate) struct Found {
    pub weight: Scalar,
    /// The position of its outcome.
    pub outcome: usize,
    pub entries: Vec<u32>,
}

#[derive(Clone)]
struct Run<E> {
    weight: E,
    trail: Trail,
}

/// How a run is made of others, each by its rank.
#[derive(Clone, Copy)]
enum Way {
    Product(usize, usize),
    Rest(usize),
}

/// The runs of one gate, best first, as far as they are known.
struct List<E> {
    runs: Vec<Run<E>>,
    /// Those that may come next, worst first.
    candidates: Vec<(Run<E>, Way)>,
    /// The ways that are yet to become candidates.
    untried: [Option<Way>; 2],
}

struct Search<'a, D: Arithmetic> {
    tape: &'a Storage<D>,
    count: usize,
    /// The weight of each gate's best run, which is zero if it has none; and its trail.
    weights: Vec<D::Element>,
    firsts: Vec<Trail>,
    lists: FxHashMap<usize, List<D::Element>>,
    trails: Trails<'a>,
    has_costs: bool,
    has_underflowed: bool,
}

/// The `count` best of the runs that end in these weights, or as many as there are.
pub(super) fn best<'a, D: Arithmetic>(
    tape: &'a Storage<D>,
    cycles: &[Cycle],
    outcomes: &[Traced],
    count: usize,
    order: EntryOrder<'a>,
) -> Result<Vec<Found>> {
    let mut search = Search {
        tape,
        count,
        weights: tape.column(tape.zero.clone())?,
        firsts: tape.column(Trail::UNKNOWN)?,
        lists: FxHashMap::default(),
        trails: Trails::new(order, tape.account.account()),
        has_costs: tape.scalars.has_costs(),
        has_underflowed: false,
    };
    search.weigh(cycles, &reached(tape, outcomes)?)?;
    let found = search.merge(outcomes)?;
    if found.len() < count && search.has_underflowed {
        return Err(failure::out_of_range(&tape.scalars));
    }
    Ok(found)
}

/// Which gates lead to an outcome. The others may be negative, or grow without bound.
fn reached<D: Arithmetic>(tape: &Storage<D>, outcomes: &[Traced]) -> Result<Vec<bool>> {
    let (mut is_reached, mut pending) = (tape.column(false)?, Vec::new());
    outcomes.iter().for_each(|outcome| is_reached[outcome.index()] = true);
    for index in (0..is_reached.len()).rev() {
        let mut next = is_reached[index].then_some(index);
        while let Some(gate) = next.take().or_else(|| pending.pop()) {
            for operand in tape.gates[gate].operands().iter().map(|it| it.index()) {
                if !std::mem::replace(&mut is_reached[operand], true) && operand > index {
                    pending.push(operand);
                }
            }
        }
    }
    Ok(is_reached)
}

impl<E> List<E> {
    fn unstarted() -> Self {
        Self {
            runs: Vec::new(),
            candidates: Vec::new(),
            untried: [Some(Way::Product(0, 0)), Some(Way::Rest(0))],
        }
    }
}

impl<D: Arithmetic> Search<'_, D> {
    /// Finds the weight of the best run of each gate that is reached.
    fn weigh(&mut self, cycles: &[Cycle], is_reached: &[bool]) -> Result<()> {
        let mut start = 0;
        for cycle in cycles.iter().map(Some).chain([None]) {
            let end = cycle.map_or(is_reached.len(), |cycle| cycle.gates.start);
            for index in (start..end).filter(|&index| is_reached[index]) {
                self.weights[index] = self.best_weight(index)?;
                if D::FACTS.has_large_elements || index % GATES_PER_CHECK == 0 {
                    self.tape.account.keep(self.tape.domain.heap_bytes(&self.weights[index]))?;
                }
            }
            if let Some(cycle) = cycle {
                self.settle(cycle, is_reached)?;
                start = cycle.gates.end;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn best_weight(&mut self, index: usize) -> Result<D::Element> {
        let tape = self.tape;
        let Form::Step { left, right, rest } = tape.gates[index].form() else {
            let weight = &tape.values[index];
            return match tape.domain.compare(weight, &tape.zero) {
                Ordering::Less if !self.has_costs => {
                    Err(failure::negative_run(&tape.scalar(weight), &tape.scalars))
                }
                Ordering::Equal => Ok(tape.zero.clone()),
                _ => Ok(weight.clone()),
            };
        };
        let product = self.best_product(left, right);
        Ok(match rest.map(|rest| &self.weights[rest.index()]) {
            Some(rest) if self.compare_weights(rest, &product).is_lt() => rest.clone(),
            _ => product,
        })
    }

    #[inline(always)]
    fn best_product(&mut self, left: Traced, right: Traced) -> D::Element {
        let [a, b] = [left, right].map(|it| &self.weights[it.index()]);
        multiply(self.tape, a, b, &mut self.has_underflowed)
    }

    /// Orders weights best first.
    #[inline(always)]
    fn compare_weights(&self, a: &D::Element, b: &D::Element) -> Ordering {
        let order = self.tape.domain.compare(a, b);
        if self.has_costs { order } else { order.reverse() }
    }

    fn compare(&mut self, a: &Run<D::Element>, b: &Run<D::Element>) -> Result<Ordering> {
        match self.compare_weights(&a.weight, &b.weight) {
            Ordering::Equal => self.trails.compare(a.trail, b.trail),
            order => Ok(order),
        }
    }

    /// The run of a gate that has this rank, if it has so many.
    fn run(&mut self, index: usize, rank: usize) -> Result<Option<Run<D::Element>>> {
        if self.weights[index] == self.tape.zero {
            return Ok(None);
        } else if rank == 0 {
            return Ok(Some(Run {
                weight: self.weights[index].clone(),
                trail: self.first(index)?,
            }));
        } else if self.tape.gates[index].operands().is_empty() {
            return Ok(None);
        }
        let mut list = match self.lists.remove(&index) {
            Some(list) => list,
            None => self.tape.account.keep(BYTES_PER_LIST).map(|()| List::unstarted())?,
        };
        self.tape.account.deeper()?.run(|| self.extend(index, &mut list, rank + 1))?;
        let run = list.runs.get(rank).cloned();
        self.lists.insert(index, list);
        Ok(run)
    }

    /// The trail of the best run of a gate that has one. Only a tie makes it look down both ways.
    fn first(&mut self, index: usize) -> Result<Trail> {
        if self.firsts[index] == Trail::UNKNOWN {
            self.firsts[index] = match self.tape.gates[index].form() {
                Form::Constant => Trail::EMPTY,
                Form::Source(number) => self.trails.entry(number)?,
                Form::Step { left, right, rest } => self.tape.account.deeper()?.run(|| {
                    let rest = rest.filter(|it| self.weights[it.index()] == self.weights[index]);
                    let other = rest.map(|rest| self.first(rest.index())).transpose()?;
                    if let Some(other) =
                        other.filter(|_| self.best_product(left, right) != self.weights[index])
                    {
                        return Ok(other);
                    }
                    let parts = (self.first(left.index())?, self.first(right.index())?);
                    let own = self.trails.join(parts.0, parts.1)?;
                    other.map_or(Ok(own), |other| {
                        self.trails
                            .compare(other, own)
                            .map(|order| if order.is_lt() { other } else { own })
                    })
                })?,
            };
        }
        Ok(self.firsts[index])
    }

    /// Makes a list this long, if the gate has so many runs.
    fn extend(&mut self, index: usize, list: &mut List<D::Element>, length: usize) -> Result<()> {
        while list.runs.len() < length {
            for way in std::mem::take(&mut list.untried).into_iter().flatten() {
                if let Some(run) = self.follow(index, way)? {
                    self.insert(&mut list.candidates, (run, way), |_, _| Ordering::Equal)?;
                }
            }
            let Some((run, way)) = list.candidates.pop() else { break };
            list.runs.push(run);
            // (i, j) follows (i, j - 1), and (i, 0) follows (i - 1, 0): each is tried once, after one no worse.
            list.untried = match way {
                Way::Product(i, j) => {
                    [Some(Way::Product(i, j + 1)), (j == 0).then_some(Way::Product(i + 1, 0))]
                }
                Way::Rest(rank) => [Some(Way::Rest(rank + 1)), None],
            };
        }
        Ok(())
    }

    fn follow(&mut self, index: usize, way: Way) -> Result<Option<Run<D::Element>>> {
        match (self.tape.gates[index].form(), way) {
            (Form::Step { rest: Some(rest), .. }, Way::Rest(rank)) => self.run(rest.index(), rank),
            (Form::Step { left, right, .. }, Way::Product(i, j)) => {
                let Some(b) = self.run(right.index(), j)? else { return Ok(None) };
                let Some(a) = self.run(left.index(), i)? else { return Ok(None) };
                let weight = multiply(self.tape, &a.weight, &b.weight, &mut self.has_underflowed);
                self.tape.account.reserve(self.tape.domain.heap_bytes(&weight))?;
                let trail = self.trails.join(a.trail, b.trail)?;
                Ok((weight != self.tape.zero).then_some(Run { weight, trail }))
            }
            _ => Ok(None),
        }
    }

    /// Keeps the candidates in order, worst first.
    fn insert<T>(
        &mut self,
        candidates: &mut Vec<(Run<D::Element>, T)>,
        new: (Run<D::Element>, T),
        break_tie: fn(&T, &T) -> Ordering,
    ) -> Result<()> {
        let (mut low, mut high) = (0, candidates.len());
        while low < high {
            let middle = low.midpoint(high);
            let (run, tag) = &candidates[middle];
            match self.compare(run, &new.0)?.then(break_tie(tag, &new.1)) {
                Ordering::Greater => low = middle + 1,
                _ => high = middle,
            }
        }
        candidates.insert(low, new);
        Ok(())
    }

    /// Lists the best runs of each gate of a cycle, in rounds, until no list changes.
    fn settle(&mut self, cycle: &Cycle, is_reached: &[bool]) -> Result<()> {
        let (tape, start) = (self.tape, cycle.gates.start);
        let mut due: BTreeSet<_> = cycle.gates.clone().filter(|&it| is_reached[it]).collect();
        tape.account.keep(due.len() * (BYTES_PER_LIST + size_of::<Run<D::Element>>()))?;
        let (mut readers, mut turns) = (vec![Vec::new(); cycle.gates.len()], 0);
        for &member in &due {
            for operand in tape.gates[member].operands().iter().filter(|it| it.index() >= start) {
                readers[operand.index() - start].push(member);
                turns += usize::from(operand.index() >= member);
            }
        }

        let (mut work, most_work) = (0, CallLimits::of(&tape.account).work);
        for round in 0.. {
            let mut later = BTreeSet::new();
            while let Some(member) = due.pop_first() {
                let before = self.weights[member].clone();
                if !self.list_again(member)? {
                    continue;
                }
                // As in Bellman-Ford: a weight that still improves after a round for each back edge has no bound.
                let weight = tape.scalar(&self.weights[member]);
                if round > turns && self.weights[member] != before
                    || tape.scalars.has_diverged(&weight)
                {
                    return Err(failure::no_best_run(&cycle.function, &tape.scalars));
                }
                work += (self.lists[&member].runs.len() * (1 + tape.scalars.blocks(&weight)).pow(2))
                    as u64;
                if work > most_work {
                    return Err(Refusal::TooMuchWork.explain(&cycle.function, &tape.scalars));
                }
                for &reader in &readers[member - start] {
                    if reader > member {
                        due.insert(reader)
                    } else {
                        later.insert(reader)
                    };
                }
            }
            if later.is_empty() {
                break;
            }
            due = later;
        }
        Ok(())
    }

    /// Lists a member's runs from those that its operands have now, and tells whether they changed.
    fn list_again(&mut self, member: usize) -> Result<bool> {
        let mut list = List::unstarted();
        self.extend(member, &mut list, self.count)?;
        let old = self.lists.get(&member).map_or(Vec::new(), |old| old.runs.clone());
        let mut has_changed = old.len() != list.runs.len();
        for (old, new) in old.iter().zip(&list.runs) {
            has_changed = has_changed || self.compare(old, new)?.is_ne();
        }
        if let Some(first) = list.runs.first().filter(|_| has_changed) {
            (self.weights[member], self.firsts[member]) = (first.weight.clone(), first.trail);
            self.lists.insert(
                member,
                List { runs: list.runs, candidates: Vec::new(), untried: [None; 2] },
            );
        }
        Ok(has_changed)
    }

    /// The best of all outcomes' runs. Of equals, that of the earlier outcome comes first.
    fn merge(&mut self, outcomes: &[Traced]) -> Result<Vec<Found>> {
        let tape = self.tape;
        let mut ranked: Vec<_> = (0..outcomes.len()).collect();
        let weight = |outcome: usize| &self.weights[outcomes[outcome].index()];
        ranked.sort_by(|&a, &b| self.compare_weights(weight(a), weight(b)));
        if let Some(&last) = ranked.get(self.count - 1) {
            ranked.retain(|&outcome| self.compare_weights(weight(outcome), weight(last)).is_le());
        }

        let (mut candidates, mut found) = (Vec::new(), Vec::new());
        let mut untried: Vec<_> = ranked.into_iter().rev().map(|outcome| (outcome, 0)).collect();
        while found.len() < self.count {
            for (outcome, rank) in untried.drain(..) {
                if let Some(run) = self.run(outcomes[outcome].index(), rank)? {
                    self.insert(&mut candidates, (run, (outcome, rank)), Ord::cmp)?;
                }
                if candidates.len() > 2 * self.count {
                    candidates.drain(..self.count);
                }
            }
            let Some((run, (outcome, rank))) = candidates.pop() else { break };
            tape.account.keep(BYTES_PER_LIST)?;
            let entries = self.trails.entries(run.trail)?;
            found.push(Found { weight: tape.scalar(&run.weight), outcome, entries });
            untried.push((outcome, rank + 1));
        }
        Ok(found)
    }
}

#[inline(always)]
fn multiply<D: Arithmetic>(
    tape: &Storage<D>,
    a: &D::Element,
    b: &D::Element,
    has_underflowed: &mut bool,
) -> D::Element {
    if *a == tape.zero || *b == tape.zero {
        return tape.zero.clone();
    }
    let product = tape.domain.multiply(a, b);
    *has_underflowed |= product == tape.zero;
    product
}
