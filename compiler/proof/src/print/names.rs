//! Names for binders: those of the source, primed only where one would capture another.

use std::borrow::Cow;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Node, Position};
use crate::tree::Tree;
use lp_front::core::{Program, ValueName};

const NEVER: Position = Position::MAX;

/// What a `_` is called if reduction has given it a use.
const UNNAMED: &str = "x";

pub(super) struct Names<'t> {
    /// See [`Tree::binders`].
    pub(super) binders: Vec<Position>,
    /// For a binder its first use; for a variable or a definition its next use.
    next_uses: Vec<Position>,
    /// The binders that cannot keep their source names.
    renamed: FxHashMap<Position, Name<'t>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Name<'t> {
    stem: &'t str,
    primes: usize,
}

impl<'t> Names<'t> {
    pub(super) fn new(tree: &Tree<'t>, budget: &Budget) -> Result<Self> {
        let binders = tree.binders(budget)?;
        let next_uses = vec![NEVER; binders.len()];
        let mut names = Self { binders, next_uses, renamed: FxHashMap::default() };
        let first_uses = names.link_uses(tree, budget)?;
        names.choose(tree, first_uses, budget)?;
        Ok(names)
    }

    /// The name of a binder or a variable.
    pub(super) fn of(&self, tree: &Tree<'t>, at: Position) -> Cow<'t, str> {
        let binder = self.binders[at as usize];
        match self.renamed.get(&binder) {
            Some(name) => format!("{}{}", name.stem, "'".repeat(name.primes)).into(),
            None => source_name(tree, binder).into(),
        }
    }

    pub(super) fn is_only_use(&self, binder: Position, at: Position) -> bool {
        self.next_uses[binder as usize] == at && self.next_uses[at as usize] == NEVER
    }

    /// Every use of a binder, in order.
    pub(super) fn uses(&self, binder: Position) -> impl Iterator<Item = Position> {
        let next = |&at: &Position| Some(self.next_uses[at as usize]).filter(|&at| at != NEVER);
        std::iter::successors(next(&binder), next)
    }

    /// Fills `next_uses`, and returns the first use of each definition.
    fn link_uses(
        &mut self,
        tree: &Tree<'t>,
        budget: &Budget,
    ) -> Result<FxHashMap<Name<'t>, Position>> {
        let mut first_uses = FxHashMap::default();
        for at in tree.positions().rev() {
            budget.tick()?;
            let binder = self.binders[at as usize];
            if binder != at {
                self.next_uses[at as usize] = self.next_uses[binder as usize];
                self.next_uses[binder as usize] = at;
            } else if let Some(name) = global_name(tree, at) {
                self.next_uses[at as usize] = first_uses.insert(name, at).unwrap_or(NEVER);
            }
        }
        Ok(first_uses)
    }

    /// Goes from left to right, knowing where each name is next used with its present meaning. A
    /// binder may take a name unless that use lies in its scope, or the name is a constructor's.
    fn choose(
        &mut self,
        tree: &Tree<'t>,
        mut upcoming: FxHashMap<Name<'t>, Position>,
        budget: &Budget,
    ) -> Result<()> {
        let declared = tree.program.types.data.iter().flat_map(|(id, data)| {
            (0..).zip(&data.constructors).map(move |(side, constructor)| {
                (ValueName::Constructor(id, side), &constructor.name)
            })
        });
        let constructors: FxHashSet<_> =
            declared.map(|(value, name)| Name::of(value, name, tree.program)).collect();
        let mut shadowed: Vec<(Position, Name, Position)> = Vec::new();
        for at in tree.positions() {
            budget.tick()?;
            while let Some((_, name, next_use)) = shadowed.pop_if(|(end, ..)| *end <= at) {
                upcoming.insert(name, next_use);
            }
            let binder = self.binders[at as usize];
            let next_use = self.next_uses[at as usize];
            if tree.node(at).binder().is_some() {
                let source = Name::new(source_name(tree, at));
                let is_unnamed = source == Name::new("_") && next_use != NEVER;
                let mut name = if is_unnamed { Name::new(UNNAMED) } else { source };
                while constructors.contains(&name)
                    || upcoming.get(&name).is_some_and(|&used| used < tree.end(at))
                {
                    budget.tick()?;
                    name.primes += 1;
                }
                if name != source {
                    self.renamed.insert(at, name);
                }
                shadowed.push((
                    tree.end(at),
                    name,
                    upcoming.insert(name, next_use).unwrap_or(NEVER),
                ));
            } else if binder != at {
                let renamed = self.renamed.get(&binder).copied();
                upcoming.insert(
                    renamed.unwrap_or_else(|| Name::new(source_name(tree, binder))),
                    next_use,
                );
            } else if let Some(name) = global_name(tree, at) {
                upcoming.insert(name, next_use);
            }
        }
        Ok(())
    }
}

impl<'t> Name<'t> {
    fn new(text: &'t str) -> Self {
        let stem = text.trim_end_matches('\'');
        Self { stem, primes: text.len() - stem.len() }
    }

    /// As [`Program::distinct_name`].
    fn of(value: ValueName, declared: &'t str, program: &Program) -> Self {
        let name = Self::new(declared);
        Self { primes: name.primes + program.added_primes.get(&value).unwrap_or(&0), ..name }
    }
}

fn source_name<'t>(tree: &Tree<'t>, binder: Position) -> &'t str {
    let variable = tree.node(binder).binder().expect("a variable's binder is a binder");
    &tree.program.variables[variable].name
}

fn global_name<'t>(tree: &Tree<'t>, at: Position) -> Option<Name<'t>> {
    let Node::Definition(definition) = tree.node(at) else { return None };
    Some(Name::of(
        ValueName::Definition(definition),
        &tree.program.definitions[definition].name,
        tree.program,
    ))
}
