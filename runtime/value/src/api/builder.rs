//! Builds an argument in code.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::{Type, Value};
use crate::packed::Packer;
use crate::{Buffer, Node, NodeId, Nodes, ValueGraph, buffers, constructors, numbers};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum};
use lp_scalar::{Domain, Scalar};

/// What a part, an element or a character will take once the value is finished. Counting that from the start stops
/// an endless argument early.
const BYTES_PER_PART: usize = 128;

/// Until the value is finished, a side is a position in the builder's own list of names, and its sum means nothing.
const UNKNOWN_SUM: Sum = Sum::Either;

/// Makes a [`Value`] from its parts, the innermost first.
///
/// Each method adds a part and gives a handle to it. A part may be used any number of times, and is stored once.
/// [`Self::finish`] checks every part against its type. Nothing recurses, so a value may be of any depth.
#[derive(Debug)]
pub struct ValueBuilder {
    ty: Type,
    domain: Domain,
    account: Account,
    nodes: Nodes,
    /// The position of each name of a constructor or a field, in the order of first use.
    names: FxHashMap<String, Side>,
}

/// A part that a [`ValueBuilder`] holds. It means nothing to any other builder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltPart(NodeId);

impl ValueBuilder {
    /// Starts a value of a parameter's type, with weights in a module's domain.
    pub fn new(ty: &Type, domain: &Domain, budget: &Budget) -> Self {
        Self {
            ty: ty.clone(),
            domain: domain.clone(),
            account: budget.account(),
            nodes: Nodes::new(),
            names: FxHashMap::default(),
        }
    }

    /// The weight one, which is written `()`.
    pub fn one(&mut self) -> Result<BuiltPart> {
        self.scalar(self.domain.one().ok_or_else(|| constructors::no_one("()"))?)
    }

    /// The weight `numerator/denominator`.
    pub fn ratio(&mut self, numerator: i64, denominator: i64) -> Result<BuiltPart> {
        self.scalar(self.domain.fraction(numerator, denominator)?)
    }

    /// A weight from a double. An exact domain takes it as it prints, so `0.1` is one tenth in `rational`.
    pub fn real(&mut self, number: f64) -> Result<BuiltPart> {
        self.scalar(self.domain.real(number)?)
    }

    /// A weight from its real and imaginary parts, each taken as [`Self::real`] takes it.
    pub fn complex(&mut self, re: f64, im: f64) -> Result<BuiltPart> {
        self.scalar(self.domain.complex(re, im)?)
    }

    /// Any other weight, from its literal: a long numeral, `[1/sqrt(2)]`, or an element of a table.
    pub fn literal(&mut self, text: &str) -> Result<BuiltPart> {
        let weight = numbers::literal(text, &self.ty.types, &self.domain)?;
        self.account.keep(text.len())?;
        self.scalar(weight)
    }

    /// An `Int`.
    pub fn int(&mut self, number: i64) -> Result<BuiltPart> {
        self.push(Node::Atom(Atom::Int(number)))
    }

    /// A `Char`.
    pub fn char(&mut self, character: char) -> Result<BuiltPart> {
        self.push(Node::Atom(Atom::Char(character)))
    }

    /// A `Bool`.
    pub fn bool(&mut self, truth: bool) -> Result<BuiltPart> {
        self.push(Node::Atom(Atom::Bool(truth)))
    }

    /// A `String`.
    pub fn string(&mut self, text: &str) -> Result<BuiltPart> {
        self.account.keep(text.len().saturating_mul(BYTES_PER_PART))?;
        self.push(Node::Text(text.into()))
    }

    /// A pair. Longer tuples nest to the right.
    pub fn pair(&mut self, first: BuiltPart, second: BuiltPart) -> Result<BuiltPart> {
        self.push(Node::Pair(self.own(first)?, self.own(second)?))
    }

    /// A `List` of `std`.
    pub fn list(&mut self, elements: impl IntoIterator<Item = BuiltPart>) -> Result<BuiltPart> {
        let elements = elements.into_iter().map(|element| self.own(element));
        self.push(Node::List(elements.collect::<Result<_>>()?))
    }

    /// A `Dist`, from each outcome and its weight. They may come in any order, and a run adds up those that repeat.
    pub fn dist(
        &mut self,
        entries: impl IntoIterator<Item = (BuiltPart, BuiltPart)>,
    ) -> Result<BuiltPart> {
        let entries = entries
            .into_iter()
            .map(|(outcome, weight)| Ok([self.own(outcome)?, self.own(weight)?]));
        self.push(Node::Dist(entries.collect::<Result<_>>()?))
    }

    /// A map, from each key and its value. They may come in any order, and a run fails if a key repeats.
    pub fn map(
        &mut self,
        entries: impl IntoIterator<Item = (BuiltPart, BuiltPart)>,
    ) -> Result<BuiltPart> {
        let entries =
            entries.into_iter().map(|(key, value)| Ok([self.own(key)?, self.own(value)?]));
        self.push(Node::Map(entries.collect::<Result<_>>()?))
    }

    /// A record, from the name and the value of each of its fields, in any order.
    pub fn record<'a>(
        &mut self,
        fields: impl IntoIterator<Item = (&'a str, BuiltPart)>,
    ) -> Result<BuiltPart> {
        let fields =
            fields.into_iter().map(|(name, field)| Ok((self.side(name)?, self.own(field)?)));
        let fields = fields.collect::<Result<_>>()?;
        self.push(Node::Fields(fields))
    }

    /// A part of this type from an array of numbers with these lengths, or `None` if they do not simply fit.
    #[doc(hidden)]
    pub fn array(
        &mut self,
        ty: &Type,
        lengths: &[usize],
        numbers: &Buffer,
    ) -> Result<Option<BuiltPart>> {
        if !ty.types.is_std_loaded() || self.domain.one().is_none() {
            return Ok(None);
        }
        let packer = Packer::new(&ty.types, &self.domain, &self.account);
        buffers::array(packer, ty.id, lengths, numbers)?.map(|node| self.packed(node)).transpose()
    }

    /// A part of this type from the columns of a table, each with its header.
    #[doc(hidden)]
    pub fn table(&mut self, ty: &Type, columns: &[(&str, Buffer)]) -> Result<BuiltPart> {
        let node =
            buffers::table(Packer::new(&ty.types, &self.domain, &self.account), ty.id, columns)?;
        self.packed(node)
    }

    /// A bare constructor of weight one.
    pub fn constructor(&mut self, name: &str) -> Result<BuiltPart> {
        let side = self.side(name)?;
        self.push(Node::Bare(UNKNOWN_SUM, side))
    }

    /// A value of a data type or a disjunction: one constructor or more, each with its payload. A bare constructor
    /// holds its weight.
    pub fn sides<'a>(
        &mut self,
        sides: impl IntoIterator<Item = (&'a str, BuiltPart)>,
    ) -> Result<BuiltPart> {
        let sides =
            sides.into_iter().map(|(name, payload)| Ok((self.side(name)?, self.own(payload)?)));
        let sides: smallvec::SmallVec<_> = sides.collect::<Result<_>>()?;
        if sides.is_empty() {
            return Err(Diagnostic::error(
                DiagnosticKind::Argument,
                "a value needs at least one constructor",
            ));
        }
        self.push(Node::Pokeball(UNKNOWN_SUM, sides))
    }

    /// The value that has this part as its whole. Fails unless each part of it has the type that its place calls for.
    pub fn finish(self, whole: BuiltPart) -> Result<Value> {
        let root = self.own(whole)?;
        let draft = ValueGraph::new(self.nodes, root);
        self.account.set(draft.bytes());
        let mut names = vec![""; self.names.len()];
        self.names.iter().for_each(|(name, &side)| names[side as usize] = name);
        let name_of = |_, side: Side| names[side as usize];
        let graph =
            crate::fit(&draft, &name_of, self.ty.id, &self.ty.types, &self.domain, &self.account)?;
        Ok(Value::of_argument(graph, self.ty, self.domain))
    }

    fn scalar(&mut self, weight: Scalar) -> Result<BuiltPart> {
        numbers::check_scalar(&weight, &self.ty.types, &self.domain)?;
        self.account.keep(self.domain.heap_bytes(&weight))?;
        self.push(Node::Scalar(weight))
    }

    fn packed(&mut self, node: Node) -> Result<BuiltPart> {
        if let Node::Packed(packed) = &node {
            self.account.add(packed.bytes());
        }
        self.push(node)
    }

    fn side(&mut self, name: &str) -> Result<Side> {
        if let Some(&side) = self.names.get(name) {
            return Ok(side);
        }
        self.account.keep(name.len())?;
        let side = self.names.len() as Side;
        self.names.insert(name.to_owned(), side);
        Ok(side)
    }

    /// Counts one use of a part. Since the part exists already, no value can hold itself.
    fn own(&self, BuiltPart(id): BuiltPart) -> Result<NodeId> {
        if id.index() >= self.nodes.len() {
            return Err(Diagnostic::error(
                DiagnosticKind::Argument,
                "a part comes from another builder",
            ));
        }
        self.account.keep(size_of::<[NodeId; 4]>()).map(|()| id)
    }

    fn push(&mut self, node: Node) -> Result<BuiltPart> {
        self.account.keep(BYTES_PER_PART).map(|()| BuiltPart(self.nodes.push(node)))
    }
}
