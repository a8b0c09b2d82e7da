//! The right-hand side of a rule. It names the parts of the redex without copying them, so a template is cheap to make
//! for a redex that the strategy then passes over.

use std::collections::LinkedList;
use std::fmt::{self, Write};

use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits::SCALAR_DIGITS;
use lp_scalar::Scalar;

use crate::lower::check_traced_size;
use crate::term::{Literal, Node, Position, Term};
use crate::tree::Tree;
use lp_front::core::{DefinitionId, Program, VarId};

/// Pieces in prefix order.
pub(super) struct Template(LinkedList<Piece>);

enum Piece {
    Node(Node),
    /// A subterm, moved under this many more binders.
    Copy(Position, u32),
    /// The body of a binder, with a subterm in place of its variable.
    Substitute {
        binder: Position,
        value: Position,
    },
    /// A call, with the body of its `def rec` in place of the name.
    UnfoldedCall(DefinitionId, Position),
    Sum(Literal, Literal),
    Product(Literal, Literal),
    Iterate(u64),
}

pub(super) fn copy(subterm: Position) -> Template {
    Piece::Copy(subterm, 0).into()
}

/// `t[u/x]`, for the binder `x.t`.
pub(super) fn substitute(binder: Position, u: Position) -> Template {
    Piece::Substitute { binder, value: u }.into()
}

pub(super) fn par(t: Template, u: Template) -> Template {
    Template::node(Node::Par, [t, u])
}

pub(super) fn scale(s: Literal, t: Template) -> Template {
    Template::node(Node::Scale(s), [t])
}

pub(super) fn lambda(x: VarId, t: Template) -> Template {
    Template::node(Node::Lambda(x), [t])
}

pub(super) fn apply(t: Template, u: Template) -> Template {
    Template::node(Node::Apply, [t, u])
}

pub(super) fn pair(t: Template, u: Template) -> Template {
    Template::node(Node::Pair, [t, u])
}

pub(super) fn iterate(count: u64, function: Position, start: Position) -> Template {
    Template([Piece::Iterate(count), Piece::Copy(function, 0), Piece::Copy(start, 0)].into())
}

impl Template {
    pub(super) fn node<const N: usize>(node: Node, parts: [Self; N]) -> Self {
        let mut whole = Self::from(Piece::Node(node));
        parts.into_iter().for_each(|mut part| whole.0.append(&mut part.0));
        whole
    }

    pub(super) fn under_binder(subterm: Position) -> Self {
        Piece::Copy(subterm, 1).into()
    }

    pub(super) fn unfolded_call(definition: DefinitionId, call: Position) -> Self {
        Piece::UnfoldedCall(definition, call).into()
    }

    /// `⋆_(a+b)`
    pub(super) fn sum(a: Literal, b: Literal) -> Self {
        Piece::Sum(a, b).into()
    }

    /// `⋆_(a·b)`
    pub(super) fn product(a: Literal, b: Literal) -> Self {
        Piece::Product(a, b).into()
    }

    /// The term with this template, filled in, in place of the redex.
    pub(super) fn replace<'p>(
        self,
        redex: Position,
        tree: &Tree,
        program: &'p Program,
    ) -> Result<Term<'p>> {
        let mut result = Term::empty(program, tree.root as usize, &tree.budget)?;
        let scalars = &tree.program.domain;
        result.append(tree, 0..redex);
        for piece in self.0 {
            match piece {
                Piece::Node(node) => result.append_node(tree, node),
                Piece::Copy(subterm, shift) => append_shifted(&mut result, tree, subterm, shift),
                Piece::Substitute { binder, value } => {
                    append_substituted(&mut result, tree, binder, value)?;
                }
                Piece::UnfoldedCall(definition, call) => {
                    let name = tree.span(call).find(|&at| tree.node(at) != Node::Apply);
                    let name = name.expect("a call begins with a name");
                    let body = tree.program.definitions[definition].body;
                    let body = Term::unfolded(tree.program, body, &tree.budget)?;
                    result.append(tree, call..name);
                    result.append(&body, body.positions());
                    result.append(tree, name + 1..tree.end(call));
                }
                Piece::Sum(a, b) => {
                    append_star(&mut result, scalars.add(tree.scalar(a), tree.scalar(b)))?;
                }
                Piece::Product(a, b) => {
                    append_star(&mut result, scalars.multiply(tree.scalar(a), tree.scalar(b)))?;
                }
                Piece::Iterate(count) => {
                    let count = result.add_count(count);
                    result.push(Node::Iterate(count));
                }
            }
            check_traced_size(result.nodes.len())?;
        }
        result.append(tree, tree.end(redex)..tree.end(0));
        check_traced_size(result.nodes.len())?;
        Ok(result)
    }
}

/// Each step of a trace prints its scalars, and they can double in length at each step.
fn append_star(result: &mut Term, scalar: Scalar) -> Result<()> {
    struct Room(usize);
    impl Write for Room {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 = self.0.checked_sub(text.len()).ok_or(fmt::Error)?;
            Ok(())
        }
    }
    if write!(Room(SCALAR_DIGITS), "{}", result.program.domain.display(&scalar)).is_err() {
        let message =
            format!("a scalar passes the limit of {SCALAR_DIGITS} characters for a trace");
        return Err(
            Diagnostic::limit(Limit::Fixed, message).with_hint("`lpc norm` has no such limit")
        );
    }
    let scalar = result.add_scalar(scalar);
    result.push(Node::Star(scalar));
    Ok(())
}

fn append_shifted(result: &mut Term, tree: &Tree, subterm: Position, shift: u32) {
    for (node, depth) in tree.with_depths(subterm) {
        match node {
            Node::Var(index) if index >= depth => result.push(Node::Var(index + shift)),
            _ => result.append_node(tree, node),
        }
    }
}

fn append_substituted(
    result: &mut Term,
    tree: &Tree,
    binder: Position,
    value: Position,
) -> Result<()> {
    for (node, depth) in tree.with_depths(binder + 1) {
        match node {
            Node::Var(index) if index == depth => {
                append_shifted(result, tree, value, depth);
                check_traced_size(result.nodes.len())?;
            }
            Node::Var(index) if index > depth => result.push(Node::Var(index - 1)),
            _ => result.append_node(tree, node),
        }
    }
    Ok(())
}

impl From<Piece> for Template {
    fn from(piece: Piece) -> Self {
        Self([piece].into())
    }
}
