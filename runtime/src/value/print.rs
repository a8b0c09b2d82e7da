//! Values as text and as JSON, written as they are walked.

use std::io::{self, Write};

use cranelift_entity::SecondaryMap;

use super::{Node, NodeId, ValueGraph};
use crate::diagnostic::{Diagnostic, Limit, Result};
use crate::limits;
use crate::scalar::{Domain, Scalar};
use crate::types::{Notation, Side, Sum, Types};

/// A value that is known to have a text, so that only the output can fail from here on.
pub struct Printer<'a> {
    pub(super) value: &'a ValueGraph,
    pub(super) types: &'a Types,
    pub(super) domain: &'a Domain,
    pub(super) notation: Notation,
}

/// A value's text, for a message or a test.
pub fn text(
    value: &ValueGraph,
    types: &Types,
    domain: &Domain,
    notation: Notation,
) -> Result<String> {
    let printer = Printer::new(value, types, domain, notation)?;
    let mut text = Bounded(Vec::new());
    printer.write_text(&mut text).map_err(|_| {
        Diagnostic::limit(
            Limit::Fixed,
            format!("a value's text passes the limit of {} MiB", limits::SOURCE_BYTES >> 20),
        )
    })?;
    Ok(String::from_utf8(text.0).expect("only strings were written"))
}

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Term(Notation),
    Json,
}

/// What is still to be written.
enum Piece<'a> {
    Value(NodeId),
    /// The components of a tuple from this one on, without its brackets.
    Components(NodeId),
    Sides(Sum, &'a [(Side, NodeId)]),
    Text(&'static str),
}

impl<'a> Printer<'a> {
    pub fn new(
        value: &'a ValueGraph,
        types: &'a Types,
        domain: &'a Domain,
        notation: Notation,
    ) -> Result<Self> {
        let mut sizes = SecondaryMap::<NodeId, u64>::with_capacity(value.nodes.len());
        for (id, node) in value.reachable() {
            if let Node::Scalar(weight) = node {
                domain.check_printable(weight)?;
            }
            sizes[id] = 1 + node.parts().map(|part| sizes[part]).sum::<u64>();
            if sizes[id] > limits::PRINTED_NODES {
                let limit = limits::PRINTED_NODES;
                return Err(Diagnostic::limit(
                    Limit::Fixed,
                    format!("the value passes the limit of {limit} printed nodes"),
                )
                .with_note("its parts are shared in memory, but would be written out in full"));
            }
        }
        Ok(Self { value, types, domain, notation })
    }

    /// A term that denotes the value, with no newline.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write(Syntax::Term(self.notation), out)
    }

    /// The value with the names of its type and domain, as one JSON object with no newline.
    pub fn write_json(
        &self,
        type_name: &str,
        domain: &Domain,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let [type_name, domain] = [type_name, &domain.to_string()].map(serde_json::Value::from);
        write!(out, r#"{{"type": {type_name}, "scalars": {domain}, "value": "#)?;
        self.write(Syntax::Json, out)?;
        out.write_all(b"}")
    }

    fn write(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let (open, close, between_sides) = match syntax {
            Syntax::Term(Notation::Ascii) => ("<", ">", " || "),
            Syntax::Term(Notation::Unicode) => ("⟨", "⟩", " ∥ "),
            Syntax::Json => ("[", "]", ", "),
        };
        let mut pending = vec![Piece::Value(self.value.root)];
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
                    Node::Pokeball(sum, sides) if syntax == Syntax::Json => {
                        pending.extend([
                            Piece::Text("}"),
                            Piece::Sides(*sum, sides),
                            Piece::Text("{"),
                        ]);
                    }
                    Node::Pokeball(sum, sides) => pending.push(Piece::Sides(*sum, sides)),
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

    /// Writes a constructor, and leaves its payload pending.
    fn open_side(
        &self,
        sum: Sum,
        (side, payload): (Side, NodeId),
        syntax: Syntax,
        pending: &mut Vec<Piece>,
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
                write!(out, "({})", self.domain.display(weight))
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
            Syntax::Term(Notation::Ascii) => write!(out, "{}", self.domain.display(weight)),
            Syntax::Term(Notation::Unicode) if self.domain.is_unit() => write!(out, "⋆"),
            Syntax::Term(Notation::Unicode) => write!(out, "⋆_{}", self.domain.display(weight)),
            Syntax::Json => write!(out, "{}", self.domain.json(weight)),
        }
    }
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
