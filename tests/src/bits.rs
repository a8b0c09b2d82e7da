//! Compares results bit for bit. Their text would hide the sign of a zero.

use std::collections::HashSet;

use lp_value::answer::Answer;
use lp_value::{Node, ValueGraph};

pub trait Bits {
    fn has_the_bits_of(&self, other: &Self) -> bool;
}

/// How the two share their parts makes no difference.
impl Bits for ValueGraph {
    fn has_the_bits_of(&self, other: &Self) -> bool {
        let mut pending = vec![(self.root, other.root)];
        let mut seen = HashSet::new();
        while let Some((left, right)) = pending.pop() {
            match (&self.nodes[left], &other.nodes[right]) {
                _ if !seen.insert((left, right)) => {}
                (Node::Function, Node::Function) => {}
                (Node::Atom(x), Node::Atom(y)) if x == y => {}
                (Node::Scalar(x), Node::Scalar(y)) if x == y => {}
                (&Node::Pair(x1, x2), &Node::Pair(y1, y2)) => pending.extend([(x1, y1), (x2, y2)]),
                (Node::List(xs), Node::List(ys)) if xs.len() == ys.len() => {
                    pending.extend(xs.iter().copied().zip(ys.iter().copied()));
                }
                (Node::Dist(xs), Node::Dist(ys)) | (Node::Map(xs), Node::Map(ys))
                    if xs.len() == ys.len() =>
                {
                    pending.extend(
                        xs.as_flattened().iter().copied().zip(ys.as_flattened().iter().copied()),
                    );
                }
                (Node::Pokeball(_, xs), Node::Pokeball(_, ys))
                    if xs.iter().map(|(side, _)| side).eq(ys.iter().map(|(side, _)| side)) =>
                {
                    pending.extend(xs.iter().zip(ys).map(|(&(_, x), &(_, y))| (x, y)));
                }
                _ => return false,
            }
        }
        true
    }
}

impl Bits for Answer {
    fn has_the_bits_of(&self, other: &Self) -> bool {
        // The debug form of a scalar has its bits.
        self.values.has_the_bits_of(&other.values)
            && format!("{:?}", self.finding) == format!("{:?}", other.finding)
    }
}
