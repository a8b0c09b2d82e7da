//! The tree of a whole source, for editors and formatters.
//!
//! It comes from the same rules as the compiler's own tree: each rule records the span that it
//! has read, and those spans nest.

use std::cmp::Reverse;
use std::fmt;
use std::iter::successors;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::source::{Place, Source};
use lp_base::syntax::{comment_length, is_space};

use super::kinds::SyntaxKind;
use super::lexer::{Kind, Lexer, Token};
use super::{Item, Reader};
use crate::standard;
use crate::syntax::tree::Declaration;
use crate::text::{Dialect, Span, Text};

/// Every byte of a source, as a tree. It needs no imports and resolves no names, and any text has one.
#[derive(Debug)]
pub struct SyntaxTree {
    source: Source,
    /// Each node comes before its children.
    nodes: Vec<Node>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
struct Node {
    kind: SyntaxKind,
    span: Span,
    /// The index after its last descendant.
    end: u32,
}

/// A node of a [`SyntaxTree`]. The texts of its children make up its own.
#[derive(Clone, Copy)]
pub struct SyntaxNode<'a> {
    tree: &'a SyntaxTree,
    index: u32,
}

impl SyntaxTree {
    /// Fails only if the budget runs out.
    pub fn parse(source: &Source, budget: &Budget) -> Result<Self> {
        // `std` has its own syntax, and cannot import itself to say so. Each of its files is known by its first line.
        let is_std = source.text().lines().next() == standard::SOURCE.lines().next();
        let dialect = if is_std { Dialect::Std } else { Dialect::Calculus };
        source.check_size()?;
        let text = Text::new(source.clone(), dialect);
        let account = budget.account();
        let (mut spans, diagnostics) = inner_nodes(&text, budget)?;
        spans.push((SyntaxKind::File, Span::from(0..source.text().len())));
        // Of two nodes with one span, the outer was recorded later. This puts it first, and the sort is stable.
        spans.reverse();
        for leaf in leaves(&text, budget) {
            account.keep(size_of::<Node>() + size_of_val(&leaf))?;
            spans.push(leaf);
        }
        spans.sort_by_key(|(_, span)| (span.start, Reverse(span.end)));

        let mut nodes: Vec<_> =
            spans.into_iter().map(|(kind, span)| Node { kind, span, end: 0 }).collect();
        for index in (0..nodes.len()).rev() {
            let mut end = index + 1;
            while nodes.get(end).is_some_and(|next| next.span.start < nodes[index].span.end) {
                end = nodes[end].end as usize;
            }
            nodes[index].end = end as u32;
        }
        Ok(Self { source: source.clone(), nodes, diagnostics })
    }

    /// The node for the whole source.
    pub fn root(&self) -> SyntaxNode<'_> {
        SyntaxNode { tree: self, index: 0 }
    }

    /// One error for each node of the kind [`SyntaxKind::Error`].
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl<'a> SyntaxNode<'a> {
    /// What the node is.
    pub fn kind(self) -> SyntaxKind {
        self.node().kind
    }

    /// Where it stands.
    pub fn place(self) -> Place {
        self.tree.source.place(self.node().span.range())
    }

    /// What is written there.
    pub fn text(self) -> &'a str {
        &self.tree.source.text()[self.node().span.range()]
    }

    /// The nodes directly inside it, in order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let within = move |index| (index < self.node().end).then_some(Self { index, ..self });
        successors(within(self.index + 1), move |child| within(child.node().end))
    }

    /// Itself and all the nodes inside it, each before its children.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.node().end).map(move |index| Self { index, ..self })
    }

    #[doc(hidden)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.node().span.range()
    }

    #[doc(hidden)]
    pub fn is_leaf(self) -> bool {
        self.node().end == self.index + 1
    }

    #[doc(hidden)]
    pub fn is_trivia(self) -> bool {
        matches!(self.kind(), SyntaxKind::Space | SyntaxKind::Comment)
    }

    /// Its children, without space and comments.
    #[doc(hidden)]
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| !child.is_trivia())
    }

    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index as usize]
    }
}

impl fmt::Debug for SyntaxNode<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?} {:?}", self.kind(), self.node().span.range())
    }
}

type Spans = Vec<(SyntaxKind, Span)>;

fn inner_nodes(text: &Text, budget: &Budget) -> Result<(Spans, Vec<Diagnostic>)> {
    let mut reader = Reader::new(text, budget);
    let mut diagnostics = Vec::new();
    reader.spans = Some(Vec::new().into());
    loop {
        let start = reader.lexer.peek().span.start;
        let kind = match reader.item() {
            None => return Ok((reader.spans.unwrap_or_default().take(), diagnostics)),
            Some(Ok(Item::Scalars(..))) => SyntaxKind::ScalarsLine,
            Some(Ok(Item::Import(_) | Item::ImportStd(_))) => SyntaxKind::Import,
            Some(Ok(Item::Declaration(
                _,
                Declaration::Alias { .. } | Declaration::Proposition(_),
            ))) => SyntaxKind::Alias,
            Some(Ok(Item::Declaration(_, Declaration::Data { .. }))) => SyntaxKind::Data,
            Some(Ok(Item::Declaration(_, Declaration::Definition { .. }))) => {
                SyntaxKind::Definition
            }
            Some(Ok(Item::Declaration(_, Declaration::Term(..)))) => continue,
            Some(Err(syntax))
                if syntax.error.is_fault()
                    || syntax.error.kind == DiagnosticKind::Limit(Limit::Fixed) =>
            {
                diagnostics.push(syntax.error);
                reader.recover();
                SyntaxKind::Error
            }
            Some(Err(syntax)) => return Err(syntax.error),
        };
        let item = Span { start, end: reader.lexer.position() };
        reader.spans.iter_mut().for_each(|spans| spans.get_mut().push((kind, item)));
    }
}

/// The tokens, and the space and comments between them.
fn leaves(text: &Text, budget: &Budget) -> impl Iterator<Item = (SyntaxKind, Span)> {
    let mut lexer = Lexer::new(text.as_str(), 0, text.dialect(), budget);
    let mut at = 0;
    std::iter::from_fn(move || {
        let gap = &text.as_str()[at..lexer.peek().span.start as usize];
        let (kind, length) = match (comment_length(gap), gap.find(|c| !is_space(c))) {
            _ if gap.is_empty() => {
                let token = lexer.next();
                (leaf_kind(token, text)?, token.span.range().len())
            }
            (0, length) => (SyntaxKind::Space, length.unwrap_or(gap.len())),
            (length, _) => (SyntaxKind::Comment, length),
        };
        at += length;
        Some((kind, Span::from(at - length..at)))
    })
}

fn leaf_kind(token: Token, text: &Text) -> Option<SyntaxKind> {
    Some(match token.kind {
        Kind::End => return None,
        Kind::Name => SyntaxKind::Name,
        Kind::Hole => SyntaxKind::Hole,
        Kind::Scalar => SyntaxKind::Scalar,
        Kind::String | Kind::Character => SyntaxKind::String,
        Kind::Unknown => SyntaxKind::Unknown,
        Kind::Lambda => SyntaxKind::Symbol,
        _ if text.slice(token.span).starts_with(char::is_alphabetic) => SyntaxKind::Keyword,
        _ => SyntaxKind::Symbol,
    })
}
