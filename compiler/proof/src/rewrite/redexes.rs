//! A term in which redexes are sought, with its introductions recognised in one pass.

use std::ops::Deref;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::Side;

use super::template::{Template, apply, copy};
use crate::term::{Literal, Node, Position, Term, constructor_of, parameter_of};
use crate::tree::Tree;
use lp_front::core::{DefinitionId, TermId, VarId};

pub(super) struct Redexes<'t> {
    tree: Tree<'t>,
    chains: Vec<Chain>,
}

pub(super) enum Introduction {
    Star(Literal),
    Lambda(VarId, Template),
    Pair(Template, Template),
    Pokeball(Sides<Position>),
}

pub(super) struct Injection<T> {
    pub(super) origin: TermId,
    pub(super) side: Side,
    pub(super) payload: T,
}

/// In ascending order of side, and never empty. For `A ∨ B`, the right side is a single injection.
pub(super) type Sides<T> = Vec<Injection<T>>;

/// The introductions that take more than one node to recognise.
#[derive(Clone, Copy)]
enum Chain {
    None,
    /// Injections in ascending order of side, joined by `∥`.
    Pokeball {
        last: Side,
    },
    /// A call of a `def rec` that stops short of the shrinking argument. It counts as `λx.call x`,
    /// or `∥` and `•` would be stuck on a closed function.
    Call {
        definition: DefinitionId,
        given: u32,
    },
}

impl<'t> Redexes<'t> {
    pub(super) fn new(term: &'t Term<'t>, budget: &Budget) -> Result<Self> {
        let chains = vec![Chain::None; term.nodes.len()];
        let mut redexes = Self { tree: Tree::new(term, budget)?, chains };
        for at in term.positions().rev() {
            redexes.chains[at as usize] = redexes.recognise(at);
        }
        Ok(redexes)
    }

    fn recognise(&self, at: Position) -> Chain {
        let side_at = |at| match self.node(at) {
            Node::Inject(origin) => Some(constructor_of(self.program, origin).1),
            _ => None,
        };
        match (self.node(at), self.chains.get(at as usize + 1)) {
            (Node::Inject(origin), _) => {
                Chain::Pokeball { last: constructor_of(self.program, origin).1 }
            }
            (Node::Par, Some(&Chain::Pokeball { last })) => match side_at(self.end(at + 1)) {
                Some(side) if last < side => Chain::Pokeball { last: side },
                _ => Chain::None,
            },
            (Node::Definition(definition), _) => Chain::Call { definition, given: 0 },
            (Node::Apply, Some(&Chain::Call { definition, given }))
                if self.call_at_shrinking_argument(at + 1).is_none() =>
            {
                Chain::Call { definition, given: given + 1 }
            }
            _ => Chain::None,
        }
    }

    /// The `def rec` that is called here, if the next argument is the one that shrinks.
    pub(super) fn call_at_shrinking_argument(&self, at: Position) -> Option<DefinitionId> {
        let Chain::Call { definition, given } = self.chains[at as usize] else { return None };
        let shrinking = self.program.definitions[definition].shrinking_parameter;
        (shrinking == Some(given)).then_some(definition)
    }

    pub(super) fn is_introduction(&self, at: Position) -> bool {
        matches!(self.node(at), Node::Star(_) | Node::Lambda(_) | Node::Pair)
            || !matches!(self.chains[at as usize], Chain::None)
    }

    pub(super) fn introduction(&self, at: Position) -> Option<Introduction> {
        Some(match (self.node(at), self.chains[at as usize]) {
            (Node::Star(scalar), _) => Introduction::Star(scalar),
            (Node::Lambda(variable), _) => Introduction::Lambda(variable, copy(at + 1)),
            (Node::Pair, _) => Introduction::Pair(copy(at + 1), copy(self.end(at + 1))),
            (_, Chain::Pokeball { .. }) => Introduction::Pokeball(self.sides(at)),
            (_, Chain::Call { definition, given }) => Introduction::Lambda(
                parameter_of(self.program, definition, given),
                apply(Template::under_binder(at), Template::node(Node::Var(0), [])),
            ),
            (_, Chain::None) => return None,
        })
    }

    /// In prefix order, the `∥`s of a pokeball come first and its injections follow.
    fn sides(&self, pokeball: Position) -> Sides<Position> {
        let mut sides = Vec::new();
        let mut at = pokeball;
        while at < self.end(pokeball) {
            let Node::Inject(origin) = self.node(at) else {
                at += 1;
                continue;
            };
            let side = constructor_of(self.program, origin).1;
            sides.push(Injection { origin, side, payload: at + 1 });
            at = self.end(at);
        }
        sides
    }
}

impl<'t> Deref for Redexes<'t> {
    type Target = Tree<'t>;

    fn deref(&self) -> &Tree<'t> {
        &self.tree
    }
}
