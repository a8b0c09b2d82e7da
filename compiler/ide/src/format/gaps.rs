//! What the author put between tokens, as far as the formatter keeps it.

use std::ops::Range;

use lp_base::syntax::is_line_end;
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use lp_front::{SyntaxKind, SyntaxNode};

/// The space and comments before a token, or before the end of the file.
#[derive(Default)]
pub(super) struct Gap<'a> {
    /// Each comment, with the number of line ends before it.
    pub(super) comments: Vec<(usize, &'a str)>,
    /// The number of line ends after the last comment.
    pub(super) line_ends: usize,
}

pub(super) struct Gaps<'a> {
    /// The gaps that hold a line end or a comment, by the byte at which they end.
    broken: FxHashMap<usize, Gap<'a>>,
    /// Where each token starts, and the total width of the earlier tokens, with a space after each.
    widths: Vec<(usize, usize)>,
}

impl<'a> Gaps<'a> {
    pub(super) fn of(root: SyntaxNode<'a>) -> Self {
        let mut broken = FxHashMap::default();
        let mut widths = Vec::new();
        let mut gap = Gap::default();
        let mut width = 0;
        let mut close = |gap: Gap<'a>, end, width| {
            broken.extend((gap.line_ends + gap.comments.len() > 0).then_some((end, gap)));
            widths.push((end, width));
        };
        for leaf in root.descendants().skip(1).filter(|node| node.is_leaf()) {
            let text = leaf.text();
            match leaf.kind() {
                SyntaxKind::Space => {
                    gap.line_ends = text.matches(is_line_end).count() - text.matches("\r\n").count()
                }
                SyntaxKind::Comment => {
                    gap.comments.push((std::mem::take(&mut gap.line_ends), text))
                }
                _ => {
                    close(std::mem::take(&mut gap), leaf.range().start, width);
                    // The formatter adds and removes a first `|`. Counting it would make a second pass lay the text out differently.
                    width += if text == "|" {
                        0
                    } else {
                        text.split_whitespace().map(str::width).sum::<usize>() + 1
                    };
                }
            }
        }
        close(gap, root.range().end, width);
        Self { broken, widths }
    }

    /// The gap that ends at this byte, unless it is only space within a line.
    pub(super) fn ending_at(&self, end: usize) -> Option<&Gap<'a>> {
        self.broken.get(&end)
    }

    pub(super) fn is_broken_before(&self, node: SyntaxNode) -> bool {
        self.ending_at(node.range().start).is_some()
    }

    pub(super) fn has_comment_before(&self, node: SyntaxNode) -> bool {
        self.ending_at(node.range().start).is_some_and(|gap| !gap.comments.is_empty())
    }

    /// About how wide these bytes are on one line, however they are spaced now.
    pub(super) fn width(&self, range: Range<usize>) -> usize {
        let before =
            |offset| self.widths[self.widths.partition_point(|&(start, _)| start < offset)].1;
        before(range.end) - before(range.start)
    }

    pub(super) fn tokens(&self) -> usize {
        self.widths.len()
    }
}
