//! The pieces that forms are laid out with: gaps, bodies, and sequences that fill lines.

use std::cell::Cell;

use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use pretty::{Arena, DocAllocator, DocBuilder};

use super::gaps::Gaps;
use lp_front::{SyntaxKind, SyntaxNode};

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

pub(super) const INDENT: isize = 2;
/// Nodes deeper than this are indented no further, or a deep term would take quadratic space.
const MAX_INDENT: usize = 40;
/// A form hangs (see [`Layout::hangs`]) only if it starts within this many columns.
const MAX_WIDTH_BEFORE_HANGING: usize = 60;
/// Brackets hang only if they are at least this wide.
const MIN_HANGING_WIDTH: usize = 40;
const BYTES_PER_TOKEN: usize = 512;

pub(super) struct Layout<'a> {
    pub(super) arena: &'a Arena<'a>,
    pub(super) gaps: Gaps<'a>,
    account: &'a Account,
    depth: Cell<usize>,
}

/// What goes before a token. A comment there ends the line in any case.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Before {
    Nothing,
    Space,
    /// A line end if the enclosing group is broken over lines, and else nothing.
    BreakOrNothing,
    BreakOrSpace,
    Break,
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        arena: &'a Arena<'a>,
        root: SyntaxNode<'a>,
        account: &'a Account,
    ) -> Result<Self> {
        let gaps = Gaps::of(root);
        account.keep(gaps.tokens() * BYTES_PER_TOKEN)?;
        Ok(Self { arena, gaps, account, depth: Cell::new(0) })
    }

    /// Runs a rule for a part of a form.
    pub(super) fn deeper(&self, rule: impl FnOnce() -> Result<Doc<'a>>) -> Result<Doc<'a>> {
        self.account.tick()?;
        self.depth.update(|depth| depth + 1);
        let doc = self.account.deeper()?.run(rule);
        self.depth.update(|depth| depth - 1);
        doc
    }

    pub(super) fn indented(&self, columns: isize, doc: Doc<'a>) -> Doc<'a> {
        if self.depth.get() > MAX_INDENT { doc } else { doc.nest(columns) }
    }

    pub(super) fn gap(&self, before: Before, node: SyntaxNode) -> Doc<'a> {
        let gap = self.gaps.ending_at(node.range().start);
        match before {
            Before::Nothing | Before::Space if self.gaps.has_comment_before(node) => {
                self.indented(INDENT, self.gap(Before::Break, node))
            }
            Before::Nothing => self.arena.nil(),
            Before::Space => self.arena.space(),
            _ if let Some(gap) = gap => {
                self.comments(&gap.comments).append(self.line_ends(gap.line_ends))
            }
            Before::BreakOrNothing => self.arena.line_(),
            Before::BreakOrSpace => self.arena.line(),
            Before::Break => self.line_ends(1),
        }
    }

    /// A comment is given no width, so that a long comment does not break the code before it.
    pub(super) fn comments(&self, comments: &[(usize, &'a str)]) -> Doc<'a> {
        self.arena.concat(comments.iter().map(|&(line_ends, text)| {
            let before =
                if line_ends == 0 { self.unmeasured(" ") } else { self.line_ends(line_ends) };
            before.append(self.unmeasured(text))
        }))
    }

    fn comments_before(&self, node: SyntaxNode) -> Doc<'a> {
        self.comments(self.gaps.ending_at(node.range().start).map_or(&[], |gap| &gap.comments))
    }

    /// The gaps on both sides of a separator, as one. So `a || ⏎ b` and `a ⏎ || b` come out alike.
    pub(super) fn gap_around(&self, separator: SyntaxNode, next: SyntaxNode) -> Doc<'a> {
        match [separator, next].map(|node| self.gaps.ending_at(node.range().start)) {
            [Some(first), Some(second)] => {
                let below = Vec::from_iter(second.comments.iter().map(|&(_, text)| (1, text)));
                self.comments(&first.comments)
                    .append(self.comments(&below))
                    .append(self.line_ends(second.line_ends))
            }
            [Some(_), None] => self.gap(Before::Break, separator),
            [None, _] => self.gap(Before::BreakOrSpace, next),
        }
    }

    /// What goes before a closing bracket, which starts a line only after a comment.
    pub(super) fn gap_to_close(&self, close: SyntaxNode, otherwise: Doc<'a>) -> Doc<'a> {
        match self.gaps.has_comment_before(close) {
            true => self.indented(INDENT, self.comments_before(close)).append(self.line_ends(1)),
            false => otherwise,
        }
    }

    /// One line end, or two if the author left a blank line.
    pub(super) fn line_ends(&self, count: usize) -> Doc<'a> {
        // `pretty` indents a new line as it would the next text. An empty text keeps the present indentation.
        let one = self.arena.hardline().append(self.unmeasured(""));
        if count > 1 { one.clone().append(one) } else { one }
    }

    pub(super) fn unmeasured(&self, text: &'a str) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    /// A part that starts a line only if it does not fit on this one, or if the author put it there.
    pub(super) fn filled(&self, node: SyntaxNode, doc: Doc<'a>) -> Doc<'a> {
        self.gap(Before::BreakOrSpace, node).append(doc).group()
    }

    /// What follows `=`, `->` and the like: on the same line if it hangs or fits, and else below.
    pub(super) fn body(&self, node: SyntaxNode<'a>, doc: Doc<'a>) -> Doc<'a> {
        match !self.gaps.is_broken_before(node) && self.hangs(node) {
            true => self.arena.space().append(doc),
            false => self.indented(INDENT, self.filled(node, doc)),
        }
    }

    /// Whether a form may start in the middle of a line and break only near its end, as `f x \y. do {` does.
    pub(super) fn hangs(&self, whole: SyntaxNode<'a>) -> bool {
        let mut node = whole;
        while self.gaps.width(whole.range().start..node.range().start) <= MAX_WIDTH_BEFORE_HANGING {
            let parts = Vec::from_iter(node.parts());
            let is_unbroken = || !parts[1..].iter().any(|&part| self.gaps.is_broken_before(part));
            node = match (node.kind(), &parts[..]) {
                (
                    SyntaxKind::Case | SyntaxKind::Do | SyntaxKind::Lambda | SyntaxKind::Record,
                    _,
                ) => return true,
                (SyntaxKind::Parenthesised, &[_, only, _])
                    if !self.gaps.has_comment_before(only) =>
                {
                    only
                }
                (
                    SyntaxKind::Parenthesised | SyntaxKind::List | SyntaxKind::Dist,
                    &[_, first, _, _, _, ..],
                ) => {
                    return self.gaps.is_broken_before(first)
                        || self.gaps.width(node.range()) >= MIN_HANGING_WIDTH;
                }
                (
                    SyntaxKind::Application
                    | SyntaxKind::Iteration
                    | SyntaxKind::Parallel
                    | SyntaxKind::Product,
                    &[.., last],
                ) if is_unbroken() => last,
                _ => return false,
            };
        }
        false
    }
}
