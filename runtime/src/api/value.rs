//! A result, with all that is needed to take it apart or write it.

use std::fmt;
use std::io::Write;

use super::ty::Type;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::{Domain, Scalar};
use crate::types::Notation;
use crate::value::{self, Node, NodeId, Printer, ValueGraph};

/// The result of a run or a denotation.
#[derive(Clone, Debug)]
pub struct Value {
    graph: ValueGraph,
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
}

/// A scalar. It displays as a literal that reads back exactly.
#[derive(Clone, Copy)]
pub struct Weight<'a> {
    domain: &'a Domain,
    scalar: &'a Scalar,
}

impl Value {
    #[doc(hidden)]
    pub fn new(graph: ValueGraph, ty: Type, domain: Domain) -> Self {
        Self { graph, ty, weights: domain.clone(), domain, warnings: Vec::new() }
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
        Part { value: self, node: self.graph.root }.shape()
    }

    /// What a reader should know before trusting the value.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The value with each weight divided by the total.
    pub fn probabilities(&self, budget: &Budget) -> Result<Self> {
        let divided = value::probabilities(&self.graph, &self.weights, budget)?;
        Ok(Self {
            graph: divided.value,
            ty: self.ty.clone(),
            domain: self.domain.clone(),
            weights: divided.domain,
            warnings: self.warnings.iter().cloned().chain(divided.warning).collect(),
        })
    }

    /// A term that denotes the value. Fails past 64 MiB, where [`Self::write`] goes on.
    pub fn text(&self, notation: Notation) -> Result<String> {
        value::text(&self.graph, &self.ty.types, &self.weights, notation)
    }

    /// Writes the value and a newline. If it has no text, this fails before it writes anything.
    pub fn write(&self, format: Format, notation: Notation, out: &mut dyn Write) -> Result<()> {
        let printer = Printer::new(&self.graph, &self.ty.types, &self.weights, notation)?;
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
        match value.graph.nodes[node] {
            Node::Scalar(ref scalar) => Shape::Weight(Weight { domain: &value.weights, scalar }),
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
