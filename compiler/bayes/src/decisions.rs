//! Tables as text: nested `case`s that end in a `Dist`, where equal rows are written once.

use std::fmt::Write;

use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use rustc_hash::FxHashMap;

use super::network::{CheckedNetwork, Probability};
use super::plan::Factor;

/// A row with fewer entries is written out at each use, since a name would save nothing.
const MIN_NAMED_ROW: usize = 2;
/// The memory for one entry or arm: in its node, in that node's key, and as text.
const BYTES_PER_PART: usize = 32;

/// The tables of one program. Equal parts are one node.
pub(super) struct Decisions<'a> {
    network: &'a CheckedNetwork,
    nodes: Vec<Node>,
    known: FxHashMap<Node, usize>,
    /// How often each row is written, and the number in its name once it has one.
    uses: Vec<(usize, Option<usize>)>,
    named: usize,
    account: &'a Account,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// Each state whose probability is not zero.
    Row(Vec<(usize, Probability)>),
    /// A variable, and what follows for each of its states.
    Case(usize, Vec<usize>),
}

impl<'a> Decisions<'a> {
    pub(super) fn new(network: &'a CheckedNetwork, account: &'a Account) -> Self {
        Self {
            network,
            nodes: Vec::new(),
            known: FxHashMap::default(),
            uses: Vec::new(),
            named: 0,
            account,
        }
    }

    /// A factor as a function from its other variables to a `Dist` of the states of `outcome`. Gives the root node.
    pub(super) fn add(&mut self, factor: &Factor, outcome: usize) -> Result<usize> {
        let mut scope = factor.scope.clone();
        scope.sort_by_key(|&(variable, _)| variable == outcome);
        let root = self.node(
            &self.network.variables[factor.variable].table.entries[factor.first_entry..],
            &scope,
        )?;
        self.count_uses(root)?;
        Ok(root)
    }

    /// The recursion is as deep as a table has variables, which the limit on entries keeps small.
    fn node(&mut self, entries: &[Probability], scope: &[(usize, usize)]) -> Result<usize> {
        let (&(variable, stride), inner) = scope.split_first().expect("the outcome comes last");
        let states = 0..self.network.size(variable);
        self.account.tick()?;
        let node = if inner.is_empty() {
            Node::Row(
                states
                    .map(|state| (state, entries[state * stride]))
                    .filter(|&(_, entry)| entry != Probability::ZERO)
                    .collect(),
            )
        } else {
            let arms = states
                .map(|state| self.node(&entries[state * stride..], inner))
                .collect::<Result<Vec<_>>>()?;
            if arms.iter().all(|&arm| arm == arms[0]) {
                return Ok(arms[0]);
            }
            Node::Case(variable, arms)
        };
        if let Some(&known) = self.known.get(&node) {
            return Ok(known);
        }
        self.account.keep(self.network.size(variable) * BYTES_PER_PART)?;
        self.known.insert(node.clone(), self.nodes.len());
        self.nodes.push(node);
        self.uses.push((0, None));
        Ok(self.nodes.len() - 1)
    }

    fn count_uses(&mut self, node: usize) -> Result<()> {
        self.account.keep(BYTES_PER_PART)?;
        self.uses[node].0 += 1;
        self.arms(node).into_iter().try_for_each(|(_, arm)| self.count_uses(arm))
    }

    /// The arms of a `case`. The commonest comes last, as `_`.
    fn arms(&self, node: usize) -> Vec<(Option<usize>, usize)> {
        let Node::Case(_, arms) = &self.nodes[node] else { return Vec::new() };
        let mut counts = FxHashMap::<usize, usize>::default();
        arms.iter().for_each(|&arm| *counts.entry(arm).or_default() += 1);
        let commonest = *arms.iter().max_by_key(|&arm| counts[arm]).expect("a variable has states");
        let listed = arms.iter().enumerate().filter(|&(_, &arm)| arm != commonest);
        listed.map(|(state, &arm)| (Some(state), arm)).chain([(None, commonest)]).collect()
    }

    /// Writes a table at this depth of `case`s to `out`. A named row that is used for the first time is defined in `rows`.
    pub(super) fn write(
        &mut self,
        node: usize,
        depth: usize,
        names: &[String],
        [rows, out]: [&mut String; 2],
    ) {
        match &self.nodes[node] {
            Node::Row(row) => {
                let (uses, name) = &mut self.uses[node];
                let entry = |&(state, probability): &(usize, Probability)| {
                    format!("{state}: {}", self.network.numerals[probability.0 as usize])
                };
                let text =
                    || format!("{{{}}}", row.iter().map(entry).collect::<Vec<_>>().join(", "));
                if *uses == 1 || row.len() < MIN_NAMED_ROW {
                    return out.push_str(&text());
                }
                let number = name.get_or_insert_with(|| {
                    self.named += 1;
                    _ = writeln!(rows, "def row_{} = {}", self.named, text());
                    self.named
                });
                _ = write!(out, "row_{number}");
            }
            &Node::Case(variable, _) => {
                _ = write!(out, "case {} of {{", names[variable]);
                for (state, arm) in self.arms(node) {
                    let pattern = state.map_or("_".into(), |state| state.to_string());
                    _ = write!(out, "\n{}| {pattern} -> ", "  ".repeat(depth + 1));
                    self.write(arm, depth + 1, names, [&mut *rows, &mut *out]);
                }
                out.push_str(" }");
            }
        }
    }
}
