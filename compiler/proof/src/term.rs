//! The term that the proof tools share: a flat array of nodes in prefix order.
//!
//! A subterm is a range of the array, so nothing here recurses, and a node takes four bytes.

use std::ops::Range;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_bytecode::types::{Side, Sum};
use lp_scalar::Scalar;

use lp_front::core::{self, DefinitionId, Program, TermId, VarId};

/// The most nodes in a term: a gibibyte of them.
pub(super) const MAX_TERM_NODES: usize = 1 << OPERAND_BITS;

const OPERAND_BITS: u32 = 28;

/// A term as reduction sees it. Work on it counts against the budget that made it.
#[derive(Clone)]
pub struct Term<'p> {
    pub(super) program: &'p Program,
    pub(super) budget: Budget,
    /// A variable is its de Bruijn index.
    pub(super) nodes: Vec<Packed>,
    /// Where the term itself starts. Each node before that is a λ that binds a hypothesis.
    pub(super) root: Position,
    scalars: Vec<Scalar>,
    counts: Vec<u64>,
}

/// Where a node stands in its term.
pub(super) type Position = u32;

/// A node's parts follow it. An id of the core program gives what reduction never changes: a
/// binder's source name, an injection's side, the sides of a `case`'s arms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Var(u32),
    Definition(DefinitionId),
    Par,
    Star(Literal),
    Scale(Literal),
    TopElim,
    BotElim,
    Lambda(VarId),
    Apply,
    Pair,
    First,
    Second,
    Inject(TermId),
    /// The scrutinee, a [`Node::Bind`] for each arm, then the `_` arm if there is one.
    Case(TermId),
    /// The `x.t` of an arm or a `let`. It is no term by itself.
    Bind(VarId),
    /// The bound term, then a [`Node::Bind`].
    Let,
    /// The function, then the start.
    Iterate(Literal),
}

/// An entry of the term's table of scalars, or of counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal(u32);

#[derive(Clone, Copy)]
pub(super) struct Packed(u32);

impl<'p> Term<'p> {
    pub(super) fn empty(program: &'p Program, hypotheses: usize, budget: &Budget) -> Result<Self> {
        check_size(program.terms.len().max(program.variables.len()))?;
        Ok(Self {
            program,
            budget: budget.clone(),
            nodes: Vec::new(),
            root: hypotheses as Position,
            scalars: Vec::new(),
            counts: Vec::new(),
        })
    }

    /// The number of variables, introductions, eliminations, `∥` and `•` in the term.
    pub fn size(&self) -> usize {
        self.nodes[self.root as usize..].iter().filter(|node| !node.is_bind()).count()
    }

    #[inline]
    pub(super) fn push(&mut self, node: Node) {
        self.nodes.push(node.into());
    }

    /// Appends nodes of another term.
    pub(super) fn append(&mut self, other: &Term, nodes: Range<Position>) {
        nodes.for_each(|at| self.append_node(other, other.node(at)));
    }

    /// Appends a node of another term, with the literal that it refers to.
    pub(super) fn append_node(&mut self, other: &Term, node: Node) {
        let node = match node {
            Node::Star(scalar) => Node::Star(self.add_scalar(other.scalar(scalar).clone())),
            Node::Scale(scalar) => Node::Scale(self.add_scalar(other.scalar(scalar).clone())),
            Node::Iterate(count) => Node::Iterate(self.add_count(other.count(count))),
            _ => node,
        };
        self.push(node);
    }

    pub(super) fn node(&self, at: Position) -> Node {
        self.nodes[at as usize].into()
    }

    pub(super) fn positions(&self) -> Range<Position> {
        0..self.nodes.len() as Position
    }

    pub(super) fn add_scalar(&mut self, scalar: Scalar) -> Literal {
        self.scalars.push(scalar);
        Literal(self.scalars.len() as u32 - 1)
    }

    pub(super) fn scalar(&self, literal: Literal) -> &Scalar {
        &self.scalars[literal.0 as usize]
    }

    pub(super) fn check_printable(&self) -> Result<()> {
        self.scalars.iter().try_for_each(|scalar| self.program.domain.check_printable(scalar))
    }

    pub(super) fn add_count(&mut self, count: u64) -> Literal {
        self.counts.push(count);
        Literal(self.counts.len() as u32 - 1)
    }

    pub(super) fn count(&self, literal: Literal) -> u64 {
        self.counts[literal.0 as usize]
    }

    pub(super) fn part_count(&self, node: Node) -> usize {
        use Node::*;
        match node {
            Var(_) | Definition(_) | Star(_) => 0,
            Scale(_) | BotElim | Lambda(_) | First | Second | Inject(_) | Bind(_) => 1,
            Par | TopElim | Apply | Pair | Let | Iterate(_) => 2,
            Case(origin) => {
                let case = case_of(self.program, origin);
                1 + case.arms.len() + usize::from(case.otherwise.is_some())
            }
        }
    }
}

pub(super) fn check_size(nodes: usize) -> Result<()> {
    if nodes <= MAX_TERM_NODES {
        return Ok(());
    }
    Err(Diagnostic::limit(
        Limit::Fixed,
        format!("the term passes the limit of {MAX_TERM_NODES} nodes"),
    ))
}

/// What a [`Node::Inject`] injects into.
pub(super) fn constructor_of(program: &Program, origin: TermId) -> (Sum, Side) {
    match program.terms[origin].term {
        core::Term::Inject(sum, side, _) => (sum, side),
        _ => unreachable!("an injection comes from an injection"),
    }
}

/// The sides and binders of a [`Node::Case`].
pub(super) fn case_of(program: &Program, origin: TermId) -> &core::Case {
    match &program.terms[origin].term {
        core::Term::Case(case) => case,
        _ => unreachable!("a case comes from a case"),
    }
}

/// The variable of a definition's nth leading λ.
pub(super) fn parameter_of(program: &Program, definition: DefinitionId, index: u32) -> VarId {
    let lambda = |term: TermId| match program.terms[term].term {
        core::Term::Lambda(variable, body) => (variable, body),
        _ => unreachable!("a def rec has a λ for each parameter up to the one that shrinks"),
    };
    let first = lambda(program.definitions[definition].body);
    (0..index).fold(first, |(_, body), _| lambda(body)).0
}

/// The name that `(λx.t) ∥ (λy.u)` keeps: the left one, unless that is `_`.
pub(super) fn merged_binder(program: &Program, left: VarId, right: VarId) -> VarId {
    if program.variables[left].name == "_" { right } else { left }
}

impl Node {
    pub(super) fn binder(self) -> Option<VarId> {
        match self {
            Self::Lambda(variable) | Self::Bind(variable) => Some(variable),
            _ => None,
        }
    }
}

impl Packed {
    const BIND: u32 = 14;

    fn is_bind(self) -> bool {
        self.0 >> OPERAND_BITS == Self::BIND
    }
}

impl From<Node> for Packed {
    #[inline(always)]
    fn from(node: Node) -> Self {
        let (tag, operand) = match node {
            Node::Var(index) => (0, index),
            Node::Definition(definition) => (1, definition.as_u32()),
            Node::Par => (2, 0),
            Node::Star(scalar) => (3, scalar.0),
            Node::Scale(scalar) => (4, scalar.0),
            Node::TopElim => (5, 0),
            Node::BotElim => (6, 0),
            Node::Lambda(variable) => (7, variable.as_u32()),
            Node::Apply => (8, 0),
            Node::Pair => (9, 0),
            Node::First => (10, 0),
            Node::Second => (10, 1),
            Node::Inject(origin) => (11, origin.as_u32()),
            Node::Case(origin) => (12, origin.as_u32()),
            Node::Let => (13, 0),
            Node::Bind(variable) => (Self::BIND, variable.as_u32()),
            Node::Iterate(count) => (15, count.0),
        };
        Self(tag << OPERAND_BITS | operand)
    }
}

impl From<Packed> for Node {
    #[inline(always)]
    fn from(Packed(bits): Packed) -> Self {
        let operand = bits % (1 << OPERAND_BITS);
        match bits >> OPERAND_BITS {
            0 => Self::Var(operand),
            1 => Self::Definition(DefinitionId::from_u32(operand)),
            2 => Self::Par,
            3 => Self::Star(Literal(operand)),
            4 => Self::Scale(Literal(operand)),
            5 => Self::TopElim,
            6 => Self::BotElim,
            7 => Self::Lambda(VarId::from_u32(operand)),
            8 => Self::Apply,
            9 => Self::Pair,
            10 if operand == 0 => Self::First,
            10 => Self::Second,
            11 => Self::Inject(TermId::from_u32(operand)),
            12 => Self::Case(TermId::from_u32(operand)),
            13 => Self::Let,
            Packed::BIND => Self::Bind(VarId::from_u32(operand)),
            _ => Self::Iterate(Literal(operand)),
        }
    }
}
