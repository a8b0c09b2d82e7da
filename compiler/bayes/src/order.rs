//! Orders in which to eliminate the variables of a graph, by greedy rules (Kjærulff, 1990).
//!
//! To eliminate a variable joins all of its neighbours, which are its *context*. The new edges are its *fill*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use rustc_hash::FxHashSet;

/// No memory holds a context with more variables, so its fill is not worth counting.
const MAX_CONTEXT: usize = 64;

#[derive(Clone)]
pub(super) struct Graph {
    /// The variables to eliminate. The other fields have an entry for every variable of the network.
    pub(super) variables: Vec<usize>,
    pub(super) sizes: Vec<f64>,
    pub(super) neighbours: Vec<FxHashSet<usize>>,
    /// Whether a variable may be eliminated only after all that are not late.
    pub(super) is_late: Vec<bool>,
}

/// The measure that the next variable to be eliminated minimises.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Each new edge counts for the product of the sizes of its ends.
    WeightedFill,
    Fill,
    CliqueSize,
}

/// Yields each variable with its context, and ends early if every context that is left is too wide.
pub(super) struct Elimination<'a> {
    graph: Graph,
    rule: Rule,
    /// By how much, at most, a score is raised at random.
    noise: f64,
    random: &'a mut fastrand::Rng,
    /// An entry is stale unless it has its variable's latest score.
    queue: BinaryHeap<Reverse<(Score, usize)>>,
    scores: Vec<Option<Score>>,
    /// The pairs of neighbours that have been looked at.
    pub(super) work: usize,
}

/// Whether the variable is late, the rule's measure, and the clique's size. Positive doubles sort as their bits do.
type Score = (bool, u64, u64);

impl Graph {
    pub(super) fn join(&mut self, members: &[usize]) {
        for &member in members {
            self.neighbours[member].extend(members.iter().filter(|&&other| other != member));
        }
    }
}

impl<'a> Elimination<'a> {
    pub(super) fn new(
        graph: &Graph,
        rule: Rule,
        noise: f64,
        random: &'a mut fastrand::Rng,
    ) -> Self {
        let queue = BinaryHeap::new();
        let scores = vec![None; graph.sizes.len()];
        let mut elimination =
            Self { graph: graph.clone(), rule, noise, random, queue, scores, work: 0 };
        graph.variables.iter().for_each(|&variable| elimination.rescore(variable));
        elimination
    }

    pub(super) fn next(&mut self, budget: &Budget) -> Result<Option<(usize, Vec<usize>)>> {
        budget.tick()?;
        let mut entries = std::iter::from_fn(|| self.queue.pop().map(|Reverse(entry)| entry));
        let Some((_, variable)) =
            entries.find(|&(score, variable)| self.scores[variable] == Some(score))
        else {
            return Ok(None);
        };
        self.scores[variable] = None;
        let neighbours = &mut self.graph.neighbours;
        let mut context = Vec::from_iter(std::mem::take(&mut neighbours[variable]));
        if context.len() > MAX_CONTEXT {
            return Ok(None);
        }
        context.sort_unstable();
        let mut changed = context.clone();
        for (position, &a) in context.iter().enumerate() {
            neighbours[a].remove(&variable);
            for &b in &context[..position] {
                if neighbours[a].insert(b) && neighbours[b].insert(a) {
                    self.work += neighbours[a].len().min(neighbours[b].len());
                    changed.extend(
                        neighbours[a]
                            .intersection(&neighbours[b])
                            .filter(|&&common| common != variable),
                    );
                }
            }
        }
        changed.sort_unstable();
        changed.dedup();
        changed.into_iter().for_each(|neighbour| self.rescore(neighbour));
        Ok(Some((variable, context)))
    }

    fn rescore(&mut self, variable: usize) {
        let Graph { sizes, neighbours, is_late, .. } = &self.graph;
        let mut measure = f64::INFINITY;
        let mut clique = f64::INFINITY;
        if neighbours[variable].len() <= MAX_CONTEXT {
            let context = Vec::from_iter(neighbours[variable].iter().copied());
            let pairs = context
                .iter()
                .enumerate()
                .flat_map(|(at, &a)| context[..at].iter().map(move |&b| (a, b)));
            let fill = pairs.filter(|(a, b)| !neighbours[*a].contains(b));
            clique = context
                .iter()
                .fold(sizes[variable], |product, &neighbour| product * sizes[neighbour]);
            measure = match self.rule {
                Rule::WeightedFill => fill.fold(0.0, |sum, (a, b)| sum + sizes[a] * sizes[b]),
                Rule::Fill => fill.count() as f64,
                Rule::CliqueSize => clique,
            };
            self.work += 1 + context.len().pow(2) / 2;
        }
        let score = (
            is_late[variable],
            (measure * (1.0 + self.noise * self.random.f64())).to_bits(),
            clique.to_bits(),
        );
        if self.scores[variable].replace(score) != Some(score) {
            self.queue.push(Reverse((score, variable)));
        }
    }
}
