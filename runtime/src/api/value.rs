//! A result, with all that is needed to take it apart or write it.

use std::fmt;
use std::io::Write;

use super::ty::Type;
use crate::atom::Atom;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity};
use crate::scalar::{Domain, Scalar};
use crate::types::Notation;
use crate::value::{self, Node, NodeId, Printer, ValueGraph};

/// The result of a run or a denotation.
#[derive(Clone, Debug)]
pub struct Value {
    graph: ValueGraph,
    /// The same with plain values as they are written, for a program that imports `std`.
    written: Option<ValueGraph>,
    ty: Type,
    domain: Domain,
    /// The domain of the weights, which for probabilities may not be the program's.
    weights: Domain,
    warnings: Vec<Diagnostic>,
}

/// How a [`Value`] is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A term that denotes the value.
    #[default]
    Text,
    /// An object with the type, the domain and the value.
    Json,
    /// A row for each weight, with a bar.
    Table,
}

/// A value, or any part of one. Values can be millions of levels deep, so walk one with a loop.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    value: &'a Value,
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
    /// Each outcome with its weight, in ascending order.
    Dist(Vec<(Part<'a>, Weight<'a>)>),
    /// A list. This and the rest come only from a program that imports `std`.
    List(Vec<Part<'a>>),
    /// A list of characters.
    String(&'a str),
    /// A bare constructor of weight one.
    Constructor(&'a str),
    /// The outcome `()`.
    Unit,
}

/// A scalar. It displays as a literal that reads back exactly.
#[derive(Clone, Copy)]
pub struct Weight<'a> {
    domain: &'a Domain,
    scalar: &'a Scalar,
}

impl Value {
    #[doc(hidden)]
    pub fn new(graph: ValueGraph, ty: Type, domain: Domain, budget: &Budget) -> Result<Self> {
        let is_empty =
            matches!(&graph.nodes[graph.root], Node::Dist(entries) if entries.is_empty());
        let note = is_empty.then(|| {
            let message =
                "there is no outcome: the evidence is impossible, or some recursion has no way out";
            Diagnostic::error(DiagnosticKind::NoOutcome, message).with_severity(Severity::Note)
        });
        let written = ty
            .types
            .has_plain_notation
            .then(|| value::as_written(&graph, ty.id, &ty.types, &domain, budget));
        Ok(Self {
            graph,
            written: written.transpose()?,
            ty,
            weights: domain.clone(),
            domain,
            warnings: Vec::from_iter(note),
        })
    }

    /// A model that gives one number seldom means it to be divided by itself.
    fn lone_weight(&self) -> Option<Diagnostic> {
        let nodes = &self.graph.nodes;
        let split =
            |id| if let Node::Pair(first, rest) = nodes[id] { Some((first, rest)) } else { None };
        let tails = std::iter::successors(Some(self.graph.root), |&id| Some(split(id)?.1));
        let mut components = tails.map(|id| split(id).map_or(id, |(first, _)| first));
        (self.ty.types.has_plain_notation
            && components.any(|id| matches!(nodes[id], Node::Scalar(_))))
        .then(|| {
            Diagnostic::error(
                DiagnosticKind::Probabilities,
                "a lone weight is its own total, so its probability is 1",
            )
            .with_severity(Severity::Warning)
            .with_hint("the probability of one outcome is `weightOf x (normalise d)`")
        })
    }

    fn shown(&self) -> &ValueGraph {
        self.written.as_ref().unwrap_or(&self.graph)
    }

    fn printer(&self, notation: Notation) -> Result<Printer<'_>> {
        Printer::of_two_domains(
            self.shown(),
            &self.ty.types,
            [&self.weights, &self.domain],
            notation,
        )
    }

    #[doc(hidden)]
    pub fn graph(&self) -> &ValueGraph {
        &self.graph
    }

    /// The value's type.
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// The outermost level of the value.
    pub fn shape(&self) -> Shape<'_> {
        Part { value: self, node: self.shown().root }.shape()
    }

    /// What a reader should know before trusting the value.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The value with each weight divided by the total.
    pub fn probabilities(&self, budget: &Budget) -> Result<Self> {
        let divided = value::probabilities(&self.graph, &self.weights, budget)?;
        Ok(Self {
            weights: divided.domain,
            warnings: self
                .warnings
                .iter()
                .cloned()
                .chain(divided.warning)
                .chain(self.lone_weight())
                .collect(),
            ..Self::new(divided.value, self.ty.clone(), self.domain.clone(), budget)?
        })
    }

    /// A term that denotes the value. Fails past 64 MiB, where [`Self::write`] goes on.
    pub fn text(&self, notation: Notation) -> Result<String> {
        self.printer(notation)?.text()
    }

    /// Writes the value and a newline. If it has no text, this fails before it writes anything.
    pub fn write(&self, format: Format, notation: Notation, out: &mut dyn Write) -> Result<()> {
        let printer = self.printer(notation)?;
        let written = match format {
            Format::Text => printer.write_text(out).and_then(|()| writeln!(out)),
            Format::Json => printer
                .write_json(&self.ty.text(notation), &self.domain, out)
                .and_then(|()| writeln!(out)),
            Format::Table => printer.write_table(out),
        };
        Ok(written?)
    }
}

impl<'a> Part<'a> {
    /// The outermost level of this part.
    pub fn shape(self) -> Shape<'a> {
        let Self { value, node } = self;
        let part = |node| Self { value, node };
        let weight = |node| match &value.shown().nodes[node] {
            Node::Scalar(scalar) if value.weights.contains(scalar) => {
                Weight { domain: &value.weights, scalar }
            }
            Node::Scalar(scalar) => Weight { domain: &value.domain, scalar },
            _ => unreachable!("a weight is a scalar"),
        };
        match value.shown().nodes[node] {
            Node::Scalar(_) => Shape::Weight(weight(node)),
            Node::Atom(Atom::Int(number)) => Shape::Int(number),
            Node::Atom(Atom::Char(character)) => Shape::Char(character),
            Node::Atom(Atom::Bool(truth)) => Shape::Bool(truth),
            Node::Dist(ref entries) => {
                Shape::Dist(entries.iter().map(|&[a, w]| (part(a), weight(w))).collect())
            }
            Node::List(ref elements) => Shape::List(elements.iter().copied().map(part).collect()),
            Node::Text(ref text) => Shape::String(text),
            Node::Bare(sum, side) => Shape::Constructor(value.ty.types.side_name(sum, side)),
            Node::Unit => Shape::Unit,
            Node::Pair(first, second) => Shape::Pair(part(first), part(second)),
            Node::Pokeball(sum, ref sides) => {
                let named = |&(side, payload)| (value.ty.types.side_name(sum, side), part(payload));
                Shape::Sides(sides.iter().map(named).collect())
            }
            Node::Function => Shape::Function,
        }
    }
}

impl fmt::Display for Weight<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.domain.display(self.scalar).fmt(out)
    }
}
