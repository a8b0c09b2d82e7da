//! Shared expression trees. One may be millions of levels deep, or exponentially larger written
//! out than in memory, so nothing here recurses, and only printing visits a node twice.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Display};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::encoding;
use lp_base::syntax;

#[derive(Clone)]
pub struct Tree(Arc<Node>);

struct Node {
    hash: u64,
    atom_count: u64,
    shape: Shape,
    /// Whether it is `1`, or a product of such.
    is_one: bool,
    _census: Option<Arc<()>>,
}

#[derive(Hash)]
enum Shape {
    Atom(Box<str>),
    Branch(Operation, Tree, Tree),
}

/// The numbers are the tags in a bytecode file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Sum = 1,
    Product = 2,
}

const ATOM_TAG: u8 = 0;

impl Tree {
    pub(super) const NODE_BYTES: usize = size_of::<Node>() + 2 * size_of::<usize>();

    pub(super) fn atom(text: &str) -> Self {
        Self::new(Shape::Atom(text.into()), None)
    }

    pub(super) fn branch(operation: Operation, left: Self, right: Self) -> Self {
        Self::new(Shape::Branch(operation, left, right), None)
    }

    /// A branch that holds a clone of `census` for as long as it lives.
    pub(super) fn counted_branch(
        operation: Operation,
        left: Self,
        right: Self,
        census: &Arc<()>,
    ) -> Self {
        Self::new(Shape::Branch(operation, left, right), Some(Arc::clone(census)))
    }

    fn new(shape: Shape, census: Option<Arc<()>>) -> Self {
        let atom_count = match &shape {
            Shape::Atom(_) => 1,
            Shape::Branch(_, left, right) => left.atom_count().saturating_add(right.atom_count()),
        };
        let is_one = match &shape {
            Shape::Atom(text) => &**text == "1",
            Shape::Branch(operation, left, right) => {
                *operation == Operation::Product && left.0.is_one && right.0.is_one
            }
        };
        Self(Arc::new(Node {
            is_one,
            hash: FxBuildHasher.hash_one(&shape),
            atom_count,
            shape,
            _census: census,
        }))
    }

    /// How many atoms the tree has when written out, or `u64::MAX` if more.
    pub(super) fn atom_count(&self) -> u64 {
        self.0.atom_count
    }

    /// A fixed order, in which all products of ones are equal and come first, and then the atoms.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        if self.0.is_one || other.0.is_one {
            return other.0.is_one.cmp(&self.0.is_one);
        }
        let (mut a, mut b) = (self, other);
        loop {
            match (&a.0.shape, &b.0.shape) {
                _ if a.address() == b.address() => return Ordering::Equal,
                (Shape::Atom(a), Shape::Atom(b)) => return a.cmp(b),
                (Shape::Atom(_), _) => return Ordering::Less,
                (_, Shape::Atom(_)) => return Ordering::Greater,
                (Shape::Branch(f, ..), Shape::Branch(g, ..)) if f != g => {
                    return (*f as u8).cmp(&(*g as u8));
                }
                (Shape::Branch(_, a1, a2), Shape::Branch(_, b1, b2)) => {
                    (a, b) = if a1 == b1 { (a2, b2) } else { (a1, b1) };
                }
            }
        }
    }

    pub(super) fn is_numeral(&self) -> bool {
        matches!(&self.0.shape, Shape::Atom(text) if !text.starts_with(syntax::starts_name))
    }

    fn address(&self) -> *const Node {
        Arc::as_ptr(&self.0)
    }

    /// A count, then each node after its parts: a tag, with a text or the numbers of two nodes.
    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        let mut numbers = FxHashMap::default();
        let mut nodes = Vec::new();
        let mut pending = vec![self];
        while let Some(tree) = pending.pop() {
            if numbers.contains_key(&tree.address()) {
                continue;
            }
            match &tree.0.shape {
                Shape::Atom(text) => {
                    nodes.push(ATOM_TAG);
                    encoding::put_bytes(text.as_bytes(), &mut nodes);
                }
                Shape::Branch(operation, left, right) => {
                    let parts = [left, right].map(|part| numbers.get(&part.address()));
                    let [Some(&first), Some(&second)] = parts else {
                        pending.extend([tree, right, left]);
                        continue;
                    };
                    nodes.push(*operation as u8);
                    encoding::put_number(first, &mut nodes);
                    encoding::put_number(second, &mut nodes);
                }
            }
            numbers.insert(tree.address(), numbers.len() as u64);
        }
        encoding::put_number(numbers.len() as u64, out);
        out.extend(nodes);
    }

    pub(super) fn decode(bytes: &mut &[u8]) -> Option<Self> {
        let mut trees: Vec<Self> = Vec::new();
        for _ in 0..encoding::take_number(bytes)? {
            let tag = *bytes.split_off_first()?;
            let tree = if tag == ATOM_TAG {
                Self::atom(encoding::take_text(bytes).filter(|text| is_atom(text))?)
            } else {
                let operations = [Operation::Sum, Operation::Product];
                let operation = operations.into_iter().find(|&operation| operation as u8 == tag)?;
                let mut part = || trees.get(usize::try_from(encoding::take_number(bytes)?).ok()?);
                Self::branch(operation, part()?.clone(), part()?.clone())
            };
            trees.push(tree);
        }
        trees.pop()
    }
}

fn is_atom(text: &str) -> bool {
    !text.is_empty() && syntax::name_length(text).max(syntax::numeral_length(text)) == text.len()
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        let mut compared = FxHashSet::default();
        let mut pending = vec![(self, other)];
        while let Some((a, b)) = pending.pop() {
            match (&a.0.shape, &b.0.shape) {
                _ if a.address() == b.address() => {}
                _ if a.0.hash != b.0.hash => return false,
                (Shape::Atom(a), Shape::Atom(b)) if a == b => {}
                (Shape::Branch(f, a1, a2), Shape::Branch(g, b1, b2)) if f == g => {
                    if compared.insert((a.address(), b.address())) {
                        pending.extend([(a1, b1), (a2, b2)]);
                    }
                }
                _ => return false,
            }
        }
        true
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.release_parts(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.release_parts(&mut orphans);
        }
    }
}

impl Node {
    /// Lets go of this node's parts, and collects those that nothing else holds.
    fn release_parts(&mut self, orphans: &mut Vec<Self>) {
        let empty = Shape::Atom(Box::default());
        if let Shape::Branch(_, left, right) = std::mem::replace(&mut self.shape, empty) {
            orphans.extend([left.0, right.0].into_iter().filter_map(Arc::into_inner));
        }
    }
}

/// Each operation but the outermost is in parentheses.
impl Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        enum Piece<'a> {
            Tree(&'a Tree),
            Text(&'static str),
        }
        let mut pending = vec![Piece::Tree(self)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Tree(tree) => match &tree.0.shape {
                    Shape::Atom(text) => out.write_str(text)?,
                    Shape::Branch(operation, left, right) => {
                        if tree.address() != self.address() {
                            out.write_str("(")?;
                            pending.push(Piece::Text(")"));
                        }
                        let symbol = if *operation == Operation::Sum { "+" } else { "*" };
                        pending.extend([
                            Piece::Tree(right),
                            Piece::Text(symbol),
                            Piece::Tree(left),
                        ]);
                    }
                },
            }
        }
        Ok(())
    }
}

impl Debug for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.atom_count() {
            ..1000 => write!(out, "[{self}]"),
            count => write!(out, "[{count} atoms]"),
        }
    }
}
