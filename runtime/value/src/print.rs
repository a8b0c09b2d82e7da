//! Values as text and as JSON, written as they are walked.

use std::io::{self, Write};

use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

use super::written::as_written;
use super::{Node, NodeId, ValueGraph};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits;
use lp_base::syntax::in_quotes;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Notation, Side, Sum, TypeId, Types};
use lp_scalar::{Domain, Scalar};

/// A value that is known to have a text, so that only the output can fail from here on.
pub struct Printer<'a> {
    pub(super) value: &'a ValueGraph,
    pub(super) types: &'a Types,
    pub(crate) domain: &'a Domain,
    /// The domain of the scalars inside outcomes, which probabilities leave as they are.
    pub(super) data_domain: &'a Domain,
    pub(super) notation: Notation,
}

/// A value's text, for a message or a test.
pub fn text(
    value: &ValueGraph,
    types: &Types,
    domain: &Domain,
    notation: Notation,
) -> Result<String> {
    Printer::new(value, types, domain, notation)?.text()
}

/// The start of a value's text, for a message.
pub fn excerpt(value: &ValueGraph, ty: TypeId, types: &Types, domain: &Domain) -> String {
    let written = as_written(value, ty, types, domain, &Budget::default());
    let mut text = [0; EXCERPT_BYTES];
    let mut rest = &mut text[..];
    if let Ok(printer) =
        Printer::new(written.as_ref().unwrap_or(value), types, domain, Notation::Ascii)
    {
        // A long value fills the buffer, and the error only ends the writing.
        _ = printer.write_text(&mut rest);
    }
    let length = EXCERPT_BYTES - rest.len();
    String::from_utf8_lossy(&text[..length]).into_owned()
}

const EXCERPT_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Term(Notation),
    Json,
}

const ENTRY_IN_TEXT: &[&str; 3] = &["", ": ", ""];
const ENTRY_AS_PAIR: &[&str; 3] = &["[", ", ", "]"];

type Pending<'a> = SmallVec<[Piece<'a>; 8]>;

/// What is still to be written.
enum Piece<'a> {
    Value(NodeId),
    /// The components of a tuple from this one on, without its brackets.
    Components(NodeId),
    Sides(Sum, &'a [(Side, NodeId)]),
    Elements(&'a [NodeId]),
    Entries(&'a [[NodeId; 2]]),
    /// The entries of a map, with what goes before, between and after each key and its value.
    Keyed(&'a [[NodeId; 2]], &'static [&'static str; 3]),
    /// The key of an object in JSON.
    Key(NodeId),
    /// These fields of a record, and the tuple that holds them.
    Fields(&'a [String], NodeId),
    /// The weight of an outcome, which has no `⋆`.
    Weight(NodeId),
    Text(&'static str),
}

impl<'a> Printer<'a> {
    pub fn new(
        value: &'a ValueGraph,
        types: &'a Types,
        domain: &'a Domain,
        notation: Notation,
    ) -> Result<Self> {
        Self::of_two_domains(value, types, [domain; 2], notation)
    }

    /// With the domain of the weights, and that of the scalars inside outcomes.
    pub fn of_two_domains(
        value: &'a ValueGraph,
        types: &'a Types,
        [domain, data_domain]: [&'a Domain; 2],
        notation: Notation,
    ) -> Result<Self> {
        let printer = Self { value, types, domain, data_domain, notation };
        let mut sizes = SecondaryMap::<NodeId, u64>::with_capacity(value.nodes.len());
        for (id, node) in value.reachable() {
            if let Node::Scalar(weight) = node {
                printer.domain_of(weight).check_printable(weight)?;
            }
            sizes[id] = 1 + node.parts().into_iter().map(|part| sizes[part]).sum::<u64>();
            if sizes[id] > limits::PRINTED_NODES {
                let limit = limits::PRINTED_NODES;
                return Err(Diagnostic::limit(
                    Limit::Fixed,
                    format!("the value passes the limit of {limit} printed nodes"),
                )
                .with_note("its parts are shared in memory, but would be written out in full"));
            }
        }
        Ok(printer)
    }

    pub(super) fn domain_of(&self, scalar: &Scalar) -> &Domain {
        if self.domain.contains(scalar) { self.domain } else { self.data_domain }
    }

    /// The text of a part.
    pub(crate) fn text_of(&self, part: NodeId) -> String {
        let mut text = Bounded(Vec::new());
        _ = self.write(part, Syntax::Term(self.notation), &mut text);
        String::from_utf8_lossy(&text.0).into_owned()
    }

    pub(crate) fn elements(&self) -> &'a [NodeId] {
        self.value.elements()
    }

    pub(crate) fn element(&self, position: u32) -> NodeId {
        self.elements()[position as usize]
    }

    pub(crate) fn write_part(
        &self,
        part: NodeId,
        is_json: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.write(part, if is_json { Syntax::Json } else { Syntax::Term(self.notation) }, out)
    }

    /// What [`Self::write_text`] writes. Fails if it is too long to be read back.
    pub fn text(&self) -> Result<String> {
        bounded_text(|out| self.write_text(out))
    }

    /// A term that denotes the value, with no newline.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write(self.value.root, Syntax::Term(self.notation), out)
    }

    /// The value with the names of its type and domain, as one JSON object with no newline.
    pub fn write_json(
        &self,
        type_name: &str,
        domain: &Domain,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        write_object(type_name, domain, out, |out| {
            out.write_all(br#""value": "#)
                .and_then(|()| self.write(self.value.root, Syntax::Json, out))
        })
    }

    fn write(&self, root: NodeId, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let (open, close, between_sides) = match syntax {
            Syntax::Term(Notation::Ascii) => ("<", ">", " || "),
            Syntax::Term(Notation::Unicode) => ("⟨", "⟩", " ∥ "),
            Syntax::Json => ("[", "]", ", "),
        };
        let mut pending: Pending = smallvec![Piece::Value(root)];
        let is_json = syntax == Syntax::Json;
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_all(text.as_bytes())?,
                Piece::Value(id) => match &self.value.nodes[id] {
                    Node::Scalar(weight) => self.write_weight(weight, syntax, out)?,
                    Node::Function if syntax == Syntax::Json => out.write_all(b"\"<fun>\"")?,
                    Node::Function => out.write_all(b"<fun>")?,
                    Node::Pair(..) => {
                        pending.extend([
                            Piece::Text(close),
                            Piece::Components(id),
                            Piece::Text(open),
                        ]);
                    }
                    Node::Pokeball(sum, sides)
                        if let fields @ [_, ..] = self.types.fields(*sum) =>
                    {
                        match is_json {
                            true => out.write_all(b"{")?,
                            false => write!(out, "{} {{ ", self.types.side_name(*sum, 0))?,
                        }
                        let close = Piece::Text(if is_json { "}" } else { " }" });
                        pending.extend([close, Piece::Fields(fields, sides[0].1)]);
                    }
                    Node::Map(entries) => {
                        let (open, punctuation, close) = match is_json {
                            false if entries.is_empty() => ("[:", ENTRY_IN_TEXT, "]"),
                            false => ("[", ENTRY_IN_TEXT, "]"),
                            true if self.is_object(entries) => ("{", ENTRY_IN_TEXT, "}"),
                            true => ("[", ENTRY_AS_PAIR, "]"),
                        };
                        pending.extend([
                            Piece::Text(close),
                            Piece::Keyed(entries, punctuation),
                            Piece::Text(open),
                        ]);
                    }
                    Node::Pokeball(sum, sides) if syntax == Syntax::Json => {
                        pending.extend([
                            Piece::Text("}"),
                            Piece::Sides(*sum, sides),
                            Piece::Text("{"),
                        ]);
                    }
                    Node::Pokeball(sum, sides) => pending.push(Piece::Sides(*sum, sides)),
                    Node::List(elements) => pending.extend([
                        Piece::Text("]"),
                        Piece::Elements(elements),
                        Piece::Text("["),
                    ]),
                    Node::Dist(entries) => {
                        let [open, close] =
                            if is_json { ["[", "]"] } else { ["{", "}"] }.map(Piece::Text);
                        pending.extend([close, Piece::Entries(entries), open]);
                    }
                    leaf => self.write_plain(leaf, is_json, out)?,
                },
                Piece::Elements([])
                | Piece::Entries([])
                | Piece::Keyed([], _)
                | Piece::Fields([], _) => {}
                Piece::Keyed([[key, value], rest @ ..], punctuation) => {
                    let [open, between, close] = punctuation.map(Piece::Text);
                    let comma = Piece::Text(if rest.is_empty() { "" } else { ", " });
                    let is_in_object = is_json && punctuation == ENTRY_IN_TEXT;
                    let key = if is_in_object { Piece::Key(*key) } else { Piece::Value(*key) };
                    let rest = Piece::Keyed(rest, punctuation);
                    pending.extend([rest, comma, close, Piece::Value(*value), between, key, open]);
                }
                Piece::Key(id) => match &self.value.nodes[id] {
                    Node::Atom(Atom::Int(number)) => write!(out, "\"{number}\"")?,
                    key => self.write_plain(key, true, out)?,
                },
                Piece::Fields([name, later @ ..], tuple) => {
                    match is_json {
                        true => write!(out, "{}: ", serde_json::Value::from(name.as_str()))?,
                        false => write!(out, "{name} = ")?,
                    }
                    match self.value.nodes[tuple] {
                        Node::Pair(field, rest) if !later.is_empty() => {
                            pending.extend([
                                Piece::Fields(later, rest),
                                Piece::Text(", "),
                                Piece::Value(field),
                            ]);
                        }
                        _ => pending.push(Piece::Value(tuple)),
                    }
                }
                Piece::Elements([first, rest @ ..]) => {
                    let comma = Piece::Text(if rest.is_empty() { "" } else { ", " });
                    pending.extend([Piece::Elements(rest), comma, Piece::Value(*first)]);
                }
                Piece::Entries([[outcome, weight], rest @ ..]) => {
                    let punctuation = if is_json {
                        [r#"{"outcome": "#, r#", "weight": "#, "}"]
                    } else {
                        ["", ": ", ""]
                    };
                    let [open, colon, close] = punctuation.map(Piece::Text);
                    let comma = Piece::Text(if rest.is_empty() { "" } else { ", " });
                    pending.extend([
                        Piece::Entries(rest),
                        comma,
                        close,
                        Piece::Weight(*weight),
                        colon,
                        Piece::Value(*outcome),
                        open,
                    ]);
                }
                Piece::Weight(id) => match &self.value.nodes[id] {
                    Node::Scalar(weight) if !is_json => {
                        write!(out, "{}", self.domain_of(weight).display(weight))?
                    }
                    _ => pending.push(Piece::Value(id)),
                },
                Piece::Components(id) => match self.value.nodes[id] {
                    Node::Pair(first, rest) => {
                        pending.extend([
                            Piece::Components(rest),
                            Piece::Text(", "),
                            Piece::Value(first),
                        ]);
                    }
                    _ => pending.push(Piece::Value(id)),
                },
                Piece::Sides(sum, sides) => {
                    if sides.len() > 1 {
                        pending
                            .extend([Piece::Sides(sum, &sides[1..]), Piece::Text(between_sides)]);
                    }
                    self.open_side(sum, sides[0], syntax, &mut pending, out)?;
                }
            }
        }
        Ok(())
    }

    /// Whether JSON can have each key of a map as a string.
    fn is_object(&self, entries: &[[NodeId; 2]]) -> bool {
        entries.iter().all(|&[key, _]| {
            matches!(
                self.value.nodes[key],
                Node::Text(_) | Node::Bare(..) | Node::Atom(Atom::Int(_) | Atom::Char(_))
            )
        })
    }

    fn write_plain(&self, leaf: &Node, is_json: bool, out: &mut dyn Write) -> io::Result<()> {
        match *leaf {
            Node::Atom(Atom::Bool(truth)) if is_json => write!(out, "{truth}"),
            Node::Atom(Atom::Char(character)) if is_json => {
                Ok(serde_json::to_writer(out, &character)?)
            }
            Node::Atom(atom) => write!(out, "{atom}"),
            Node::Text(ref text) if is_json => Ok(serde_json::to_writer(out, text)?),
            Node::Text(ref text) => write!(out, "{}", in_quotes(text, '"')),
            Node::Bare(sum, side) if is_json => {
                Ok(serde_json::to_writer(out, self.types.side_name(sum, side))?)
            }
            Node::Bare(sum, side) => out.write_all(self.types.side_name(sum, side).as_bytes()),
            _ => out.write_all(if is_json { b"null" } else { b"()" }),
        }
    }

    /// Writes a constructor, and leaves its payload pending.
    fn open_side(
        &self,
        sum: Sum,
        (side, payload): (Side, NodeId),
        syntax: Syntax,
        pending: &mut Pending,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let name = self.types.side_name(sum, side);
        if syntax == Syntax::Json {
            pending.extend([Piece::Value(payload), Piece::Text(": ")]);
            return Ok(serde_json::to_writer(out, name)?);
        }
        out.write_all(name.as_bytes())?;
        match &self.value.nodes[payload] {
            Node::Scalar(_) if self.types.is_bare(sum, side) && self.domain.is_unit() => Ok(()),
            Node::Scalar(weight) if self.types.is_bare(sum, side) => {
                write!(out, "({})", self.domain_of(weight).display(weight))
            }
            _ => {
                let inside = if sum == Sum::Either { Piece::Value } else { Piece::Components };
                pending.extend([Piece::Text(")"), inside(payload)]);
                out.write_all(b"(")
            }
        }
    }

    fn write_weight(&self, weight: &Scalar, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        match syntax {
            Syntax::Term(Notation::Ascii) => {
                write!(out, "{}", self.domain_of(weight).display(weight))
            }
            Syntax::Term(Notation::Unicode) if self.domain.is_unit() => write!(out, "⋆"),
            Syntax::Term(Notation::Unicode) => {
                write!(out, "⋆_{}", self.domain_of(weight).display(weight))
            }
            Syntax::Json => write!(out, "{}", self.domain_of(weight).json(weight)),
        }
    }
}

/// One JSON object, with the names of a type and a domain, and then the fields that `rest` writes.
pub(crate) fn write_object(
    type_name: &str,
    domain: &Domain,
    out: &mut dyn Write,
    rest: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let [type_name, domain] = [type_name, &domain.to_string()].map(serde_json::Value::from);
    write!(out, r#"{{"type": {type_name}, "scalars": {domain}, "#)?;
    rest(out).and_then(|()| out.write_all(b"}"))
}

/// The text that `write` gives. Fails if it is too long to be read back.
pub(crate) fn bounded_text(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let mut text = Bounded(Vec::new());
    write(&mut text).map_err(|_| {
        let limit = limits::SOURCE_BYTES >> 20;
        Diagnostic::limit(Limit::Fixed, format!("a value's text passes the limit of {limit} MiB"))
    })?;
    Ok(String::from_utf8(text.0).expect("only strings were written"))
}

/// Bytes in memory, no more than could be read back.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = limits::SOURCE_BYTES - self.0.len();
        self.0.write(&bytes[..bytes.len().min(room)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
