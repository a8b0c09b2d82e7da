//! A stack of values under construction, on which `||` and `*` work in place.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use crate::{Node, NodeId, ValueGraph, numbers};
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum};
use lp_scalar::{Domain, Scalar};

/// `||` moves its left operand into its right. So each step uses up a node, which makes the
/// whole linear, and a node's parts still come before it.
pub(super) struct Builder<'a> {
    domain: &'a Domain,
    account: &'a Account,
    /// `None` once used up.
    nodes: PrimaryMap<NodeId, Option<Node>>,
    stack: Vec<NodeId>,
    /// The nodes that were made as weights, in order. The weights of one value are side by side, so
    /// `*` finds them without walking through its constructors.
    weights: Vec<NodeId>,
    /// Whether each node is the weight of an outcome or of a bare constructor, which in some domains is never negative.
    weighs: SecondaryMap<NodeId, bool>,
    /// Each unfinished `*`: its factor, and where its operand starts in `weights`.
    scales: Vec<(Scalar, usize)>,
    /// How many of `scales`, from the first, have an operand with a part that cannot be scaled.
    scales_of_plain: usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(domain: &'a Domain, account: &'a Account) -> Self {
        let (stack, weights, weighs, scales) = Default::default();
        Self {
            domain,
            account,
            nodes: PrimaryMap::new(),
            stack,
            weights,
            weighs,
            scales,
            scales_of_plain: 0,
        }
    }

    pub(super) fn weight(&mut self, weight: Scalar) {
        self.weights.push(self.nodes.next_key());
        self.push(Node::Scalar(weight));
    }

    /// Takes the last value, which is a scalar, as the weight of an outcome or of a bare constructor.
    pub(super) fn weigh(&mut self) -> Result<()> {
        let id = *self.stack.last().expect("the weight was built");
        self.weighs[id] = true;
        match &self.nodes[id] {
            Some(Node::Scalar(weight)) => numbers::check_weight(weight, self.domain),
            _ => unreachable!("a weight was checked against `Top`"),
        }
    }

    pub(super) fn atom(&mut self, atom: Atom) {
        self.scales_of_plain = self.scales.len();
        self.push(Node::Atom(atom));
    }

    /// Takes this many outcomes, each followed by its weight.
    pub(super) fn dist(&mut self, count: usize) {
        self.scales_of_plain = self.scales.len();
        let parts = self.stack.split_off(self.stack.len() - 2 * count);
        self.push(Node::Dist(parts.as_chunks().0.into()));
    }

    /// Takes this many keys, each followed by its value. Gives the positions of two equal keys, if there are any.
    pub(super) fn map(&mut self, count: usize) -> Result<Option<[usize; 2]>> {
        self.scales_of_plain = self.scales.len();
        let parts = self.stack.split_off(self.stack.len() - 2 * count);
        let account = self.account.account();
        let mut positions = FxHashMap::default();
        for (position, &key) in parts.iter().step_by(2).enumerate() {
            if let Some(first) = positions.insert(self.spelling(key, &account)?, position) {
                return Ok(Some([first, position]));
            }
        }
        self.push(Node::Map(parts.as_chunks().0.into()));
        Ok(None)
    }

    /// The nodes of a value in a fixed order and without their links, so that equal values have equal spellings.
    fn spelling(&self, value: NodeId, account: &Account) -> Result<Vec<Node>> {
        let (mut spelling, mut pending) = (Vec::new(), vec![value]);
        while let Some(id) = pending.pop() {
            account.keep(2 * size_of::<Node>())?;
            let node = self.nodes[id].clone().expect("a part of a value is not used up");
            pending.extend(node.parts());
            spelling.push(node.map_parts(|_| NodeId::from_u32(0)));
        }
        Ok(spelling)
    }

    pub(super) fn inject(&mut self, sum: Sum, side: Side) {
        let payload = self.pop();
        self.push(Node::Pokeball(sum, smallvec![(side, payload)]));
    }

    pub(super) fn pair(&mut self) {
        let (second, first) = (self.pop(), self.pop());
        self.push(Node::Pair(first, second));
    }

    /// Replaces two values of one type by their `||`.
    pub(super) fn combine(&mut self) -> Result<()> {
        let (right, left) = (self.pop(), self.pop());
        self.stack.push(right);
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            match (self.nodes[left].take(), &mut self.nodes[right]) {
                (Some(Node::Scalar(a)), Some(Node::Scalar(b))) => {
                    *b = self.domain.add(&a, b);
                    self.account.reserve(self.domain.heap_bytes(b))?;
                }
                (Some(Node::Pair(a1, a2)), Some(Node::Pair(b1, b2))) => {
                    pending.extend([(a1, *b1), (a2, *b2)]);
                }
                (Some(Node::Pokeball(_, mut few)), Some(Node::Pokeball(_, many))) => {
                    if few.len() > many.len() {
                        std::mem::swap(&mut few, many);
                    }
                    for (side, payload) in few {
                        match many.binary_search_by_key(&side, |&(side, _)| side) {
                            Err(at) => many.insert(at, (side, payload)),
                            Ok(at) => {
                                // What was written on the left was made first.
                                let (a, b) = (payload.min(many[at].1), payload.max(many[at].1));
                                many[at].1 = b;
                                pending.push((a, b));
                            }
                        }
                    }
                }
                _ => return Err(not_weighted("||")),
            }
        }
        Ok(())
    }

    /// Takes a weight as the factor for the next value.
    pub(super) fn begin_scale(&mut self) {
        let factor = self.pop();
        let Some(Node::Scalar(factor)) = self.nodes[factor].take() else {
            unreachable!("a factor was checked against `Top`")
        };
        self.scales.push((factor, self.weights.len()));
    }

    /// `locate` gives an error the place of the product.
    pub(super) fn end_scale(&mut self, locate: &dyn Fn(Diagnostic) -> Diagnostic) -> Result<()> {
        let (factor, start) = self.scales.pop().expect("a `*` was begun");
        if self.scales_of_plain > self.scales.len() {
            return Err(not_weighted("*"));
        }
        if self.domain.one_is_neutral() && self.domain.one().as_ref() == Some(&factor) {
            return Ok(());
        }
        for id in self.weights.split_off(start) {
            if let Some(Node::Scalar(weight)) = &mut self.nodes[id] {
                self.account.keep(self.domain.heap_bytes(&factor))?;
                *weight = self.domain.multiply(&factor, weight);
                if self.weighs[id] {
                    numbers::check_weight(weight, self.domain).map_err(locate)?;
                }
                self.weights.push(id);
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> ValueGraph {
        let root = self.pop();
        let mut nodes = PrimaryMap::with_capacity(self.nodes.values().flatten().count());
        let mut renumbered = SecondaryMap::with_default(root);
        for (id, node) in self.nodes {
            if let Some(node) = node {
                renumbered[id] = nodes.push(node.map_parts(|part| renumbered[part]));
            }
        }
        ValueGraph::new(nodes, renumbered[root])
    }

    fn push(&mut self, node: Node) {
        self.stack.push(self.nodes.push(Some(node)));
    }

    fn pop(&mut self) -> NodeId {
        self.stack.pop().expect("each operand was built")
    }
}

fn not_weighted(operator: &str) -> Diagnostic {
    let message = format!(
        "in an argument, `{operator}` cannot reach an `Int`, a `Char`, a `Bool`, a map or a `Dist`"
    );
    Diagnostic::error(DiagnosticKind::Argument, message)
        .with_hint("a `Dist` is written `{1: 0.25, 2: 0.75}`")
}
