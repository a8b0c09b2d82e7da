//! Chooses the order of elimination, and gives each variable its bucket (Dechter, 1999).
//!
//! The buckets form a tree. Each sums its variable out of its own tables and the sums of its children,
//! once for each state of its context. A state that a zero has ruled out is never reached.

use std::cmp::Reverse;

use lp_base::budget::{Budget, size_text};
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits::QUESTION_OPERATIONS;
use rustc_hash::FxHashSet;

use super::network::{CheckedNetwork, Probability};
use super::order::{Elimination, Graph, Rule};
use super::query::Task;

const RULES: [Rule; 3] = [Rule::WeightedFill, Rule::Fill, Rule::CliqueSize];
/// The search for a better order may take this much work for each operation that the best order so far needs.
const WORK_PER_OPERATION: f64 = 0.3;
/// The most work that the search for an order may take.
const MAX_WORK: f64 = 6e7;
/// The memory that the machine records for one sum or product, with its value and its derivative.
const BYTES_PER_OPERATION: f64 = 48.0;
/// The memory for one tabled call: its row in the table of calls, and its `Dist`.
const BYTES_PER_CALL: f64 = 144.0;
/// A bucket is batched if zeros would spare no more than this proportion of its sums.
const MAX_WASTE: f64 = 0.3;
/// Memory that no machine has, past which an order is not followed to its end.
const HOPELESS_BYTES: f64 = 1e15;

/// A table, with the states that are known put in.
pub(super) struct Factor {
    /// The variable whose table it is.
    pub(super) variable: usize,
    /// The variables whose states are not known, each with its stride among the entries.
    pub(super) scope: Vec<(usize, usize)>,
    pub(super) first_entry: usize,
    /// The proportion of its entries that are not zero.
    pub(super) density: f64,
}

pub(super) struct Bucket {
    pub(super) variable: usize,
    pub(super) context: Vec<usize>,
    /// Positions among the plan's factors, the sparsest first.
    pub(super) factors: Vec<usize>,
    /// Positions among the plan's buckets.
    pub(super) children: Vec<usize>,
    /// Whether one call sums for every state of the parent's variable, which is last in the context.
    is_batched: bool,
}

pub(super) struct Plan {
    pub(super) factors: Vec<Factor>,
    /// Each bucket comes after its children.
    pub(super) buckets: Vec<Bucket>,
    pub(super) size: Size,
}

/// An estimate of what a run takes, as if the zeros of different tables were independent.
#[derive(Clone, Copy, Default)]
pub struct Size {
    operations: f64,
    pub(super) calls: f64,
    /// The most variables in a bucket and its context.
    widest: usize,
}

pub(super) fn plan(task: &Task, budget: &Budget) -> Result<Plan> {
    let network = task.network;
    let known = task.known_states();
    let relevant = task.relevant();
    let factors: Vec<_> =
        relevant.iter().map(|&variable| Factor::new(network, variable, &known)).collect();
    let mut graph = Graph {
        variables: relevant.into_iter().filter(|&variable| known[variable].is_none()).collect(),
        sizes: (0..known.len()).map(|variable| network.size(variable) as f64).collect(),
        neighbours: vec![FxHashSet::default(); known.len()],
        // A best state is chosen only after all else has been summed out.
        is_late: task.is_asked.iter().map(|&is_asked| is_asked && task.best.is_some()).collect(),
    };
    factors.iter().for_each(|factor| graph.join(&Vec::from_iter(factor.variables())));

    let mut random = fastrand::Rng::with_seed(0);
    let mut work = 0.0;
    let mut best: Option<(Vec<Bucket>, Size)> = None;
    for (attempt, &rule) in RULES.iter().cycle().enumerate() {
        let noise = if attempt < RULES.len() { 0.0 } else { 1.5 * random.f64() };
        let mut elimination = Elimination::new(&graph, rule, noise, &mut random);
        let max_bytes = best.as_ref().map_or(HOPELESS_BYTES, |(_, size)| size.bytes());
        let found = buckets(&mut elimination, &graph, &factors, budget)?;
        best = found.filter(|(_, size)| size.bytes() < max_bytes).or(best);
        work += (elimination.work + known.len()) as f64;
        let worth = best
            .as_ref()
            .map_or(0.0, |(_, size)| size.bytes() / BYTES_PER_OPERATION * WORK_PER_OPERATION);
        if work >= worth.min(MAX_WORK) && (best.is_some() || attempt + 1 >= RULES.len()) {
            break;
        }
    }
    let (buckets, size) =
        best.ok_or_else(|| too_wide(format!("more than {}", size_text(HOPELESS_BYTES as usize))))?;
    Ok(Plan { factors, buckets, size })
}

/// The buckets of an order, and their cost. `None` if the order is hopelessly wide.
fn buckets(
    elimination: &mut Elimination,
    graph: &Graph,
    factors: &[Factor],
    budget: &Budget,
) -> Result<Option<(Vec<Bucket>, Size)>> {
    let mut buckets = Vec::new();
    let mut positions = vec![0; graph.sizes.len()];
    let mut context_states = 0.0;
    // This count of context states ignores zeros, so it only rules out an order that no memory could hold.
    while let Some((variable, context)) =
        elimination.next(budget)?.filter(|_| context_states < HOPELESS_BYTES)
    {
        context_states += context.iter().map(|&member| graph.sizes[member]).product::<f64>();
        positions[variable] = buckets.len();
        buckets.push(Bucket {
            variable,
            context,
            factors: Vec::new(),
            children: Vec::new(),
            is_batched: false,
        });
    }
    if buckets.len() < graph.variables.len() {
        return Ok(None);
    }
    let mut sparsest_first = Vec::from_iter(0..factors.len());
    sparsest_first.sort_by(|&a, &b| factors[a].density.total_cmp(&factors[b].density));
    for factor in sparsest_first {
        let owner = factors[factor].variables().map(|variable| positions[variable]).min();
        owner.into_iter().for_each(|owner| buckets[owner].factors.push(factor));
    }
    for child in 0..buckets.len() {
        let parent = buckets[child].context.iter().map(|&variable| positions[variable]).min();
        parent.into_iter().for_each(|parent| buckets[parent].children.push(child));
        // The parent's variable comes last, where the machine finds neighbouring calls fastest.
        buckets[child].context.sort_by_key(|&variable| Reverse(positions[variable]));
    }

    let mut size = Size::default();
    for at in 0..buckets.len() {
        let Bucket { variable, context, factors: own, children, .. } = &buckets[at];
        // The proportion of the context's states that no zero rules out, in the tables of these variables' buckets.
        let reached = |variables: &[usize]| {
            let tables =
                variables.iter().flat_map(|&variable| &buckets[positions[variable]].factors);
            let within = tables.map(|&factor| &factors[factor]).filter(|factor| {
                factor.density < 1.0 && factor.variables().all(|member| context.contains(&member))
            });
            within.map(|factor| factor.density).product::<f64>()
        };
        let (others, parent) = context.split_at(context.len().saturating_sub(1));
        let is_batched = !parent.is_empty() && reached(parent) >= 1.0 - MAX_WASTE;
        let states_of = |variables: &[usize]| {
            variables.iter().map(|&variable| graph.sizes[variable]).product::<f64>()
        };
        let sums =
            (states_of(context) * reached(if is_batched { others } else { context })).max(1.0);
        let states = own
            .iter()
            .fold(graph.sizes[*variable], |states, &factor| states * factors[factor].density);
        let single_children = children.iter().filter(|&&child| !buckets[child].is_batched).count();
        size.calls += if is_batched { sums / states_of(parent) } else { sums };
        size.operations += sums * states.max(1.0) * single_children.max(1) as f64;
        size.widest = size.widest.max(context.len() + 1);
        buckets[at].is_batched = is_batched;
    }
    Ok(Some((buckets, size)))
}

impl Bucket {
    /// In a batched bucket, the parent's variable: one call gives a sum for each of its states.
    pub(super) fn batch(&self) -> Option<usize> {
        self.context.last().copied().filter(|_| self.is_batched)
    }

    pub(super) fn parameters(&self) -> &[usize] {
        &self.context[..self.context.len() - usize::from(self.is_batched)]
    }
}

impl Factor {
    fn new(network: &CheckedNetwork, variable: usize, known: &[Option<usize>]) -> Self {
        let first_entry = network
            .strides(variable)
            .map(|(member, stride)| known[member].unwrap_or(0) * stride)
            .sum();
        let mut scope: Vec<_> =
            network.strides(variable).filter(|&(member, _)| known[member].is_none()).collect();
        scope.reverse();
        let count: usize = scope.iter().map(|&(member, _)| network.size(member)).product();
        let entry = |number: usize| {
            let place = |(rest, at), &(member, stride): &_| {
                (rest / network.size(member), at + rest % network.size(member) * stride)
            };
            network.variables[variable].table.entries
                [scope.iter().rev().fold((number, first_entry), place).1]
        };
        let density = (0..count).filter(|&number| entry(number) != Probability::ZERO).count().max(1)
            as f64
            / count as f64;
        Self { variable, scope, first_entry, density }
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.scope.iter().map(|&(variable, _)| variable)
    }
}

impl Size {
    fn bytes(self) -> f64 {
        self.operations * BYTES_PER_OPERATION + self.calls * BYTES_PER_CALL
    }

    pub fn check_room(self, budget: &Budget) -> Result<()> {
        let (limit, note) = if self.operations >= QUESTION_OPERATIONS as f64 {
            (
                Limit::Fixed,
                format!(
                    "a question may take {QUESTION_OPERATIONS} operations, and this one takes about {:.0}",
                    self.operations
                ),
            )
        } else if self.bytes() > budget.max_memory() as f64 {
            (Limit::Memory, format!("the limit on memory is {}", size_text(budget.max_memory())))
        } else {
            return Ok(());
        };
        Err(too_wide(format!("about {}", size_text(self.bytes() as usize)))
            .with_kind(lp_base::diagnostic::DiagnosticKind::Limit(limit))
            .with_note(note)
            .with_note(format!(
                "the best order found keeps {} variables in one table",
                self.widest
            )))
    }
}

fn too_wide(size: String) -> Diagnostic {
    Diagnostic::limit(
        Limit::Fixed,
        format!("the network is too wide: it would need {size} of memory"),
    )
    .with_hint("ask about fewer variables, or give more evidence")
}
