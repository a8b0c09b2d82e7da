//! Turns operands that stand side by side into applications, once the constructors are known.
//!
//! In `f S(n)` the constructor and its parentheses are one argument, while `f g(x)` gives `f` two.
//! The parser leaves that open, so that it needs to know nothing about names.

use lp_base::diagnostic::{DiagnosticKind, Result};

use super::fields::RecordPattern;
use super::tree::{Expr, ExprId, Spanned, Tree};
use crate::text::{Span, Text};

/// A tree whose applications are still to be made.
#[derive(Default)]
pub(crate) struct Ungrouped {
    pub(super) tree: Tree,
    /// An inner juxtaposition comes before any that holds it.
    pub(super) juxtapositions: Vec<Juxtaposition>,
    pub(super) record_patterns: Vec<RecordPattern>,
}

pub(super) struct Juxtaposition {
    /// The node that is to become the application.
    pub(super) whole: ExprId,
    /// The count, if `iter` comes first.
    pub(super) iterations: Option<Count>,
    pub(super) operands: Vec<Operand>,
}

#[derive(Clone, Copy)]
pub(super) enum Count {
    Numeral(u64),
    /// The first operand is an `Int`.
    Operand,
}

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) term: ExprId,
    /// If the term is a name, the parentheses that touch it.
    pub(super) touching: Option<ExprId>,
    /// The span of the term and of those parentheses together.
    pub(super) span: Span,
}

impl Ungrouped {
    /// `fields_of` gives the fields of a constructor, if any, and `None` for any other name.
    pub(crate) fn group<'a>(
        self,
        text: &Text,
        fields_of: &dyn Fn(&str) -> Option<&'a [String]>,
    ) -> Result<Tree> {
        let Self { mut tree, juxtapositions, record_patterns } = self;
        let is_constructor = |name: &str| fields_of(name).is_some();
        for pattern in record_patterns {
            let declared = fields_of(&text.name(tree.span(pattern.head)));
            pattern.arrange(declared, text, &mut tree)?;
        }
        for Juxtaposition { whole, iterations, operands } in juxtapositions {
            let mut terms = Vec::with_capacity(operands.len());
            for Operand { term, touching, span } in operands {
                match touching {
                    Some(argument) if is_constructor(&text.name(tree.span(term))) => {
                        let node =
                            Expr::Apply { head: term, arguments: vec![argument], is_call: true };
                        terms.push((tree.exprs.push(Spanned { node, span }), span));
                    }
                    Some(argument) => terms.extend([(term, tree.span(term)), (argument, span)]),
                    None => terms.push((term, span)),
                }
            }
            let (head, arguments) = match (iterations, &terms[..]) {
                (None, _) => (terms[0].0, &terms[1..]),
                (Some(Count::Numeral(count)), &[(function, _), (start, last), ..]) => {
                    let node = Expr::Iterate { count, function, start };
                    let span = tree.span(whole).to(last);
                    (tree.exprs.push(Spanned { node, span }), &terms[2..])
                }
                (Some(Count::Operand), &[(count, _), (function, _), (start, last), ..]) => {
                    let node = Expr::Repeat([count, function, start]);
                    let span = tree.span(whole).to(last);
                    (tree.exprs.push(Spanned { node, span }), &terms[3..])
                }
                (Some(_), _) => {
                    let last = terms[terms.len() - 1].1;
                    let message = format!(
                        "expected the value that `iter` starts from after {}",
                        text.quote(last)
                    );
                    return Err(text.error(DiagnosticKind::Syntax, last, message));
                }
            };
            tree.exprs[whole].node =
                applied(&mut tree, head, arguments.iter().map(|&(term, _)| term));
        }
        Ok(tree)
    }
}

/// If the head is an application too, as in `(f a) b`, the result takes its place.
fn applied(tree: &mut Tree, head: ExprId, later: impl ExactSizeIterator<Item = ExprId>) -> Expr {
    if later.len() > 0 && !matches!(tree.expr(head), Expr::Apply { .. }) {
        return Expr::Apply { head, arguments: later.collect(), is_call: false };
    }
    let mut node = std::mem::replace(&mut tree.exprs[head].node, Expr::Unit);
    if let Expr::Apply { arguments, .. } = &mut node {
        arguments.extend(later);
    }
    node
}
