//! The parts of a result, for a caller to walk through.

use super::weight::Weight;
use crate::answer::Finding;
use crate::{Node, NodeId, ValueGraph};
use lp_bytecode::atom::Atom;
use lp_bytecode::question::Drawn;
use lp_bytecode::types::Types;
use lp_scalar::{Domain, Scalar};

/// All that is needed to read the nodes of a result.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) graph: &'a ValueGraph,
    pub(super) types: &'a Types,
    /// The domain of the weights, and that of the scalars inside outcomes.
    pub(super) domains: [&'a Domain; 2],
}

/// A value, or any part of one. Values can be millions of levels deep, so walk one with a loop.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    view: View<'a>,
    node: NodeId,
}

/// The outermost level of a [`Part`].
#[non_exhaustive]
pub enum Shape<'a> {
    /// A value of `Top`.
    Weight(Weight<'a>),
    /// A pair. Longer tuples nest to the right.
    Pair(Part<'a>, Part<'a>),
    /// A disjunction or a data type: the constructors that are present, with what each holds.
    Sides(Vec<(&'a str, Part<'a>)>),
    /// A function, which shows nothing more.
    Function,
    /// An `Int`.
    Int(i64),
    /// A `Char`.
    Char(char),
    /// A `Bool`.
    Bool(bool),
    /// Each outcome with its weight. In a result they ascend, and in an argument they are as they were given.
    Dist(Vec<(Part<'a>, Weight<'a>)>),
    /// A list. This and the next three come only from a program that imports `std`.
    List(Vec<Part<'a>>),
    /// A list of characters.
    String(&'a str),
    /// A bare constructor of weight one.
    Constructor(&'a str),
    /// The outcome `()`: the weight one, where a `Dist` has no other outcome.
    Unit,
    /// The best runs, best first. This and the next two are the answers to questions.
    Best(Vec<Run<'a>>),
    /// How often each name takes each value.
    Marginals {
        /// The weight of all runs.
        total: Weight<'a>,
        /// In the order of their first draws, each with its values in ascending order.
        names: Vec<(&'a str, Vec<(Part<'a>, Weight<'a>)>)>,
    },
    /// The derivative of the logarithm of the total.
    Gradient {
        /// The weight of all runs.
        total: Weight<'a>,
        /// Each argument, with the derivative by each weight in its place.
        arguments: Vec<Part<'a>>,
    },
    /// Each key of a map with its value. In a result the keys ascend.
    Map(Vec<(Part<'a>, Part<'a>)>),
    /// A record: its constructor, and each field with its name, in their declared order.
    Record(&'a str, Vec<(&'a str, Part<'a>)>),
}

/// One way through the draws of a model.
#[non_exhaustive]
pub struct Run<'a> {
    /// The product of its weights.
    pub weight: Weight<'a>,
    /// What it gives.
    pub outcome: Part<'a>,
    /// Each name that it draws, with its value.
    pub trail: Vec<(&'a str, Part<'a>)>,
}

impl<'a> View<'a> {
    pub(super) fn part(self, node: NodeId) -> Part<'a> {
        Part { view: self, node }
    }

    fn weight(self, scalar: &'a Scalar) -> Weight<'a> {
        let [weights, data] = self.domains;
        Weight::new(if weights.contains(scalar) { weights } else { data }, scalar)
    }

    /// The graph holds the values of the answer.
    pub(super) fn answer(self, finding: &'a Finding, drawn: &'a [Drawn]) -> Shape<'a> {
        let values = self.graph.elements();
        let value = |position: u32| self.part(values[position as usize]);
        let name = |position: u32| drawn[position as usize].name.as_str();
        match finding {
            Finding::Best { runs, .. } => Shape::Best(Vec::from_iter(runs.iter().map(|run| Run {
                weight: self.weight(&run.weight),
                outcome: value(run.outcome),
                trail: run.trail.iter().map(|draw| (name(draw.name), value(draw.value))).collect(),
            }))),
            Finding::Marginals { total, names } => {
                let count =
                    |(position, count): &'a (u32, Scalar)| (value(*position), self.weight(count));
                let names = names.iter().map(|(position, counts)| {
                    (name(*position), counts.iter().map(count).collect())
                });
                Shape::Marginals { total: self.weight(total), names: names.collect() }
            }
            Finding::Gradient { total, .. } => Shape::Gradient {
                total: self.weight(total),
                arguments: values.iter().map(|&node| self.part(node)).collect(),
            },
        }
    }
}

impl<'a> Part<'a> {
    /// The outermost level of this part.
    pub fn shape(self) -> Shape<'a> {
        let Self { view, node } = self;
        let part = |node| view.part(node);
        let weight = |node| match &view.graph.nodes[node] {
            Node::Scalar(scalar) => view.weight(scalar),
            _ => unreachable!("a weight is a scalar"),
        };
        match view.graph.nodes[node] {
            Node::Scalar(_) => Shape::Weight(weight(node)),
            Node::Atom(Atom::Int(number)) => Shape::Int(number),
            Node::Atom(Atom::Char(character)) => Shape::Char(character),
            Node::Atom(Atom::Bool(truth)) => Shape::Bool(truth),
            Node::Dist(ref entries) => {
                Shape::Dist(entries.iter().map(|&[a, w]| (part(a), weight(w))).collect())
            }
            Node::List(ref elements) => Shape::List(elements.iter().copied().map(part).collect()),
            Node::Text(ref text) => Shape::String(text),
            Node::Bare(sum, side) => Shape::Constructor(view.types.side_name(sum, side)),
            Node::Unit => Shape::Unit,
            Node::Pair(first, second) => Shape::Pair(part(first), part(second)),
            Node::Map(ref entries) => {
                Shape::Map(entries.iter().map(|&[key, value]| (part(key), part(value))).collect())
            }
            Node::Pokeball(sum, ref sides) if let names @ [_, ..] = view.types.fields(sum) => {
                let fields = view.graph.fields(sides[0].1, names.len()).map(part);
                let named = names.iter().map(String::as_str).zip(fields);
                Shape::Record(view.types.side_name(sum, 0), named.collect())
            }
            Node::Pokeball(sum, ref sides) => {
                let named = |&(side, payload)| (view.types.side_name(sum, side), part(payload));
                Shape::Sides(sides.iter().map(named).collect())
            }
            Node::Function => Shape::Function,
            Node::Packed(_) | Node::Fields(_) => {
                unreachable!("what is shown is finished and unpacked")
            }
        }
    }
}
