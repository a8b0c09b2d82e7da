//! The best runs through a circuit.
//!
//! One pass finds the greatest weight at each gate. Trails, and the runs after the first, are then
//! made only where they are asked for (Huang and Chiang, "Better k-best Parsing", 2005). In a
//! cycle, each gate's best runs are listed again and again until they no longer change.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::gate::{Cycle, Form, Place as _};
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
    /// The position of the run's outcome.
    pub outcome: usize,
    /// The numbers of the run's trail entries, in order.
    pub entries: Vec<u32>,
}

/// One way to reach a gate: the part of a run that the gate accounts for.
#[derive(Clone)]
struct Derivation<E> {
    weight: E,
    trail: Trail,
}

/// How a derivation of `left × right + rest` is made from those of the operands, given by rank.
#[derive(Clone, Copy)]
enum Way {
    Product(usize, usize),
    Rest(usize),
}

/// The derivations of one gate, best first, as far as they are known.
struct List<E> {
    derivations: Vec<Derivation<E>>,
    /// The derivations that may come next, worst first.
    candidates: Vec<(Derivation<E>, Way)>,
    /// The ways that are yet to become candidates.
    untried: [Option<Way>; 2],
}

struct Search<'a, D: Arithmetic> {
    circuit: &'a Circuit<D>,
    count: usize,
    /// The weight of each gate's best derivation, or zero if the gate has none.
    weights: Vec<D::Element>,
    /// The trail of each gate's best derivation, once it has been asked for.
    best_trails: Vec<Trail>,
    lists: FxHashMap<usize, List<D::Element>>,
    trails: Trails<'a>,
    has_costs: bool,
    has_underflowed: bool,
}

/// The `count` best of the runs that end in these weights, or as many as there are.
pub(super) fn best<'a, D: Arithmetic>(
    circuit: &'a Circuit<D>,
    cycles: &[Cycle],
    outcomes: &[Traced],
    count: usize,
    order: EntryOrder<'a>,
) -> Result<Vec<Found>> {
    let mut search = Search {
        circuit,
        count,
        weights: circuit.column(circuit.zero.clone())?,
        best_trails: circuit.column(Trail::UNKNOWN)?,
        lists: FxHashMap::default(),
        trails: Trails::new(order, circuit.account.account()),
        has_costs: circuit.scalars.has_costs(),
        has_underflowed: false,
    };
    search.weigh(cycles, &reached(circuit, outcomes)?)?;
    let found = search.merge(outcomes)?;
    if found.len() < count && search.has_underflowed {
        return Err(failure::out_of_range(&circuit.scalars));
    }
    Ok(found)
}

/// Which gates lead to an outcome. The others may be negative, or grow without bound.
fn reached<D: Arithmetic>(circuit: &Circuit<D>, outcomes: &[Traced]) -> Result<Vec<bool>> {
    let mut is_reached = circuit.column(false)?;
    let mut pending = Vec::new();
    outcomes.iter().for_each(|outcome| is_reached[outcome.index()] = true);
    for index in (0..is_reached.len()).rev() {
        let mut next = is_reached[index].then_some(index);
        while let Some(gate) = next.take().or_else(|| pending.pop()) {
            for operand in circuit.gates[gate].operands().iter().map(|operand| operand.index()) {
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
            derivations: Vec::new(),
            candidates: Vec::new(),
            untried: [Some(Way::Product(0, 0)), Some(Way::Rest(0))],
        }
    }
}

impl<D: Arithmetic> Search<'_, D> {
    /// Finds the weight of the best derivation of each gate that is reached.
    fn weigh(&mut self, cycles: &[Cycle], is_reached: &[bool]) -> Result<()> {
        let mut start = 0;
        for cycle in cycles.iter().map(Some).chain([None]) {
            let end = cycle.map_or(is_reached.len(), |cycle| cycle.gates.start);
            for index in (start..end).filter(|&index| is_reached[index]) {
                self.weights[index] = self.best_weight(index)?;
                if D::FACTS.has_large_elements || index % GATES_PER_CHECK == 0 {
                    self.circuit
                        .account
                        .keep(self.circuit.domain.heap_bytes(&self.weights[index]))?;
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
        let circuit = self.circuit;
        let Form::Step { left, right, rest } = circuit.gates[index].form() else {
            let weight = &circuit.values[index];
            return match circuit.domain.compare(weight, &circuit.zero) {
                Ordering::Less if !self.has_costs => {
                    Err(failure::negative_run(&circuit.scalar(weight), &circuit.scalars))
                }
                Ordering::Equal => Ok(circuit.zero.clone()),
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
        let [a, b] = [left, right].map(|operand| &self.weights[operand.index()]);
        multiply(self.circuit, a, b, &mut self.has_underflowed)
    }

    /// Orders weights best first.
    #[inline(always)]
    fn compare_weights(&self, a: &D::Element, b: &D::Element) -> Ordering {
        let order = self.circuit.domain.compare(a, b);
        if self.has_costs { order } else { order.reverse() }
    }

    fn compare(
        &mut self,
        a: &Derivation<D::Element>,
        b: &Derivation<D::Element>,
    ) -> Result<Ordering> {
        match self.compare_weights(&a.weight, &b.weight) {
            Ordering::Equal => self.trails.compare(a.trail, b.trail),
            order => Ok(order),
        }
    }

    /// A gate's derivation of this rank, where 0 is the best, if the gate has so many.
    fn derivation(&mut self, index: usize, rank: usize) -> Result<Option<Derivation<D::Element>>> {
        if self.weights[index] == self.circuit.zero {
            return Ok(None);
        } else if rank == 0 {
            return Ok(Some(Derivation {
                weight: self.weights[index].clone(),
                trail: self.best_trail(index)?,
            }));
        } else if self.circuit.gates[index].operands().is_empty() {
            return Ok(None);
        }
        let mut list = match self.lists.remove(&index) {
            Some(list) => list,
            None => self.circuit.account.keep(BYTES_PER_LIST).map(|()| List::unstarted())?,
        };
        self.circuit.account.deeper()?.run(|| self.extend(index, &mut list, rank + 1))?;
        let derivation = list.derivations.get(rank).cloned();
        self.lists.insert(index, list);
        Ok(derivation)
    }

    /// The trail of a gate's best derivation, which must exist. Both the product and `rest` are
    /// searched only when they tie.
    fn best_trail(&mut self, index: usize) -> Result<Trail> {
        if self.best_trails[index] == Trail::UNKNOWN {
            self.best_trails[index] = match self.circuit.gates[index].form() {
                Form::Constant => Trail::EMPTY,
                Form::Source(number) => self.trails.entry(number)?,
                Form::Step { left, right, rest } => self.circuit.account.deeper()?.run(|| {
                    let rest =
                        rest.filter(|operand| self.weights[operand.index()] == self.weights[index]);
                    let other = rest.map(|rest| self.best_trail(rest.index())).transpose()?;
                    if let Some(other) =
                        other.filter(|_| self.best_product(left, right) != self.weights[index])
                    {
                        return Ok(other);
                    }
                    let parts = (self.best_trail(left.index())?, self.best_trail(right.index())?);
                    let own = self.trails.join(parts.0, parts.1)?;
                    other.map_or(Ok(own), |other| {
                        self.trails
                            .compare(other, own)
                            .map(|order| if order.is_lt() { other } else { own })
                    })
                })?,
            };
        }
        Ok(self.best_trails[index])
    }

    /// Extends a gate's list to `length`, if the gate has so many derivations.
    fn extend(&mut self, index: usize, list: &mut List<D::Element>, length: usize) -> Result<()> {
        while list.derivations.len() < length {
            for way in std::mem::take(&mut list.untried).into_iter().flatten() {
                if let Some(derivation) = self.follow(index, way)? {
                    self.insert(&mut list.candidates, (derivation, way), |_, _| Ordering::Equal)?;
                }
            }
            let Some((derivation, way)) = list.candidates.pop() else { break };
            list.derivations.push(derivation);
            // (i, j) follows (i, j - 1), and (i, 0) follows (i - 1, 0), so each pair is tried once,
            // and after a pair that is no worse.
            list.untried = match way {
                Way::Product(i, j) => {
                    [Some(Way::Product(i, j + 1)), (j == 0).then_some(Way::Product(i + 1, 0))]
                }
                Way::Rest(rank) => [Some(Way::Rest(rank + 1)), None],
            };
        }
        Ok(())
    }

    fn follow(&mut self, index: usize, way: Way) -> Result<Option<Derivation<D::Element>>> {
        match (self.circuit.gates[index].form(), way) {
            (Form::Step { rest: Some(rest), .. }, Way::Rest(rank)) => {
                self.derivation(rest.index(), rank)
            }
            (Form::Step { left, right, .. }, Way::Product(i, j)) => {
                let Some(b) = self.derivation(right.index(), j)? else { return Ok(None) };
                let Some(a) = self.derivation(left.index(), i)? else { return Ok(None) };
                let weight =
                    multiply(self.circuit, &a.weight, &b.weight, &mut self.has_underflowed);
                self.circuit.account.reserve(self.circuit.domain.heap_bytes(&weight))?;
                let trail = self.trails.join(a.trail, b.trail)?;
                Ok((weight != self.circuit.zero).then_some(Derivation { weight, trail }))
            }
            _ => Ok(None),
        }
    }

    /// Inserts a candidate so that the candidates stay in order, worst first.
    fn insert<T>(
        &mut self,
        candidates: &mut Vec<(Derivation<D::Element>, T)>,
        new: (Derivation<D::Element>, T),
        break_tie: fn(&T, &T) -> Ordering,
    ) -> Result<()> {
        let (mut low, mut high) = (0, candidates.len());
        while low < high {
            let middle = low.midpoint(high);
            let (derivation, tag) = &candidates[middle];
            match self.compare(derivation, &new.0)?.then(break_tie(tag, &new.1)) {
                Ordering::Greater => low = middle + 1,
                _ => high = middle,
            }
        }
        candidates.insert(low, new);
        Ok(())
    }

    /// Lists the best derivations of each gate of a cycle, in rounds, until no list changes.
    fn settle(&mut self, cycle: &Cycle, is_reached: &[bool]) -> Result<()> {
        let circuit = self.circuit;
        let start = cycle.gates.start;
        let mut due: BTreeSet<_> =
            cycle.gates.clone().filter(|&member| is_reached[member]).collect();
        circuit.account.keep(due.len() * (BYTES_PER_LIST + size_of::<Derivation<D::Element>>()))?;
        let mut readers = vec![Vec::new(); cycle.gates.len()];
        let mut back_edges = 0;
        for &member in &due {
            for operand in
                circuit.gates[member].operands().iter().filter(|operand| operand.index() >= start)
            {
                readers[operand.index() - start].push(member);
                back_edges += usize::from(operand.index() >= member);
            }
        }

        let max_work = CallLimits::of(&circuit.account).work;
        let mut work = 0;
        for round in 0.. {
            let mut later = BTreeSet::new();
            while let Some(member) = due.pop_first() {
                let before = self.weights[member].clone();
                if !self.list_again(member)? {
                    continue;
                }
                // As in Bellman-Ford: a weight that still improves after a round for each back edge has no bound.
                let weight = circuit.scalar(&self.weights[member]);
                if round > back_edges && self.weights[member] != before
                    || circuit.scalars.has_diverged(&weight)
                {
                    return Err(failure::no_best_run(&cycle.function, &circuit.scalars));
                }
                work += (self.lists[&member].derivations.len()
                    * (1 + circuit.scalars.blocks(&weight)).pow(2)) as u64;
                if work > max_work {
                    return Err(Refusal::TooMuchWork.explain(&cycle.function, &circuit.scalars));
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

    /// Rebuilds a member's list from its operands' current lists, and tells whether it changed.
    fn list_again(&mut self, member: usize) -> Result<bool> {
        let mut list = List::unstarted();
        self.extend(member, &mut list, self.count)?;
        let old = self.lists.get(&member).map_or(Vec::new(), |old| old.derivations.clone());
        let mut has_changed = old.len() != list.derivations.len();
        for (old, new) in old.iter().zip(&list.derivations) {
            has_changed = has_changed || self.compare(old, new)?.is_ne();
        }
        if let Some(first) = list.derivations.first().filter(|_| has_changed) {
            (self.weights[member], self.best_trails[member]) = (first.weight.clone(), first.trail);
            self.lists.insert(
                member,
                List { derivations: list.derivations, candidates: Vec::new(), untried: [None; 2] },
            );
        }
        Ok(has_changed)
    }

    /// The best of all outcomes' runs. In a tie, the run of the earlier outcome comes first.
    fn merge(&mut self, outcomes: &[Traced]) -> Result<Vec<Found>> {
        let circuit = self.circuit;
        let mut ranked: Vec<_> = (0..outcomes.len()).collect();
        let weight = |outcome: usize| &self.weights[outcomes[outcome].index()];
        ranked.sort_by(|&a, &b| self.compare_weights(weight(a), weight(b)));
        if let Some(&last) = ranked.get(self.count - 1) {
            ranked.retain(|&outcome| self.compare_weights(weight(outcome), weight(last)).is_le());
        }

        let mut candidates = Vec::new();
        let mut found = Vec::new();
        let mut untried: Vec<_> = ranked.into_iter().rev().map(|outcome| (outcome, 0)).collect();
        while found.len() < self.count {
            for (outcome, rank) in untried.drain(..) {
                if let Some(derivation) = self.derivation(outcomes[outcome].index(), rank)? {
                    self.insert(&mut candidates, (derivation, (outcome, rank)), Ord::cmp)?;
                }
                if candidates.len() > 2 * self.count {
                    candidates.drain(..self.count);
                }
            }
            let Some((derivation, (outcome, rank))) = candidates.pop() else { break };
            circuit.account.keep(BYTES_PER_LIST)?;
            let entries = self.trails.entries(derivation.trail)?;
            found.push(Found { weight: circuit.scalar(&derivation.weight), outcome, entries });
            untried.push((outcome, rank + 1));
        }
        Ok(found)
    }
}

#[inline(always)]
fn multiply<D: Arithmetic>(
    circuit: &Circuit<D>,
    a: &D::Element,
    b: &D::Element,
    has_underflowed: &mut bool,
) -> D::Element {
    if *a == circuit.zero || *b == circuit.zero {
        return circuit.zero.clone();
    }
    let product = circuit.domain.multiply(a, b);
    *has_underflowed |= product == circuit.zero;
    product
}
