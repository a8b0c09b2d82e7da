//! A line of output in one of three styles, of which only a window may be kept.

use std::ops::Range;

use lp_bytecode::types::Notation;
use unicode_width::UnicodeWidthStr;

use super::latex::{self, Font};
use super::symbols::{ELLIPSIS, Symbol};

/// A longer word is written in pieces, so that it can be cut or broken.
const PIECE: usize = 20;

// TeX cannot break a line inside an underline or a subscript, nor between brackets, so we offer
// breaks. All of these are in columns.
const FIRST_BREAK: usize = 50;
const BREAK_AT_SPACE: usize = 10;
const BREAK_ANYWHERE: usize = 24;
/// A paragraph must fit TeX's memory.
const PARAGRAPH: usize = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Text(Notation),
    /// The paper's notation, for math mode.
    Latex,
}

pub(crate) struct Printed {
    pub(crate) text: String,
    /// How wide the text looks.
    pub(crate) columns: usize,
    /// The bytes of the highlighted subterm. LaTeX underlines them.
    pub(crate) highlight: Range<usize>,
    pub(crate) is_cut: bool,
}

pub(crate) struct Page {
    style: Style,
    printed: Printed,
    /// The columns of the whole line that are kept.
    window: Range<usize>,
    column: usize,
    wanted: Groups,
    open: Groups,
    last_break: usize,
    follows_space: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Groups {
    is_highlighted: bool,
    is_subscript: bool,
}

impl Page {
    pub(crate) fn new(style: Style, window: Range<usize>) -> Self {
        let printed = Printed { text: String::new(), columns: 0, highlight: 0..0, is_cut: false };
        Self {
            style,
            printed,
            window,
            column: 0,
            wanted: Groups::default(),
            open: Groups::default(),
            last_break: 0,
            follows_space: false,
        }
    }

    pub(crate) fn whole(style: Style) -> Self {
        Self::new(style, 0..usize::MAX)
    }

    pub(crate) fn finish(mut self) -> Printed {
        self.set_groups(Groups::default());
        if self.is_full() {
            self.push_ellipsis();
        }
        self.printed
    }

    pub(super) fn bytes(&self) -> usize {
        self.printed.text.len()
    }

    pub(crate) fn column(&self) -> usize {
        self.column
    }

    /// Whether something has fallen beyond the window.
    pub(super) fn is_full(&self) -> bool {
        self.column > self.window.end
    }

    pub(super) fn set_highlighted(&mut self, is_highlighted: bool) {
        self.wanted.is_highlighted = is_highlighted;
    }

    pub(crate) fn symbol(&mut self, symbol: &Symbol) {
        let looks = self.spelling(symbol, Style::Text(self.style.notation()));
        self.put(self.spelling(symbol, self.style), looks);
    }

    pub(crate) fn word(&mut self, mut word: &str, font: Font) {
        while !word.is_empty() && !self.is_full() {
            let (piece, rest) = word.split_at(word.ceil_char_boundary(PIECE));
            match self.style {
                Style::Text(_) => self.put(piece, piece),
                Style::Latex => self.put(&latex::word(piece, font), piece),
            }
            word = rest;
        }
    }

    /// A type or a scalar, from its text.
    pub(crate) fn formula(&mut self, mut text: &str) {
        if self.style != Style::Latex {
            return text.split_inclusive(' ').for_each(|word| self.word(word, Font::Upright));
        }
        let is_sign = |c: char| {
            c.is_ascii() && !c.is_alphanumeric() && !"_'".contains(c) || "⊤⊥⇒⇔∧∨¬…".contains(c)
        };
        let mut follows_operand = false;
        while let Some(first) = text.chars().next().filter(|_| !self.is_full()) {
            let length = text.find(is_sign).unwrap_or(text.len()).max(first.len_utf8());
            let (token, rest) = text.split_at(length);
            match first {
                // The space between a data type and its argument.
                ' ' if follows_operand && !rest.starts_with(['⇒', '⇔', '∧', '∨']) => {
                    self.put(r"\;", token)
                }
                _ if is_sign(first) => self.put(&latex::sign(first), token),
                '0'..='9' => self.word(token, Font::Upright),
                _ => self.word(token, Font::Italic),
            }
            (text, follows_operand) = (rest, !"⇒⇔∧∨".contains(first));
        }
    }

    /// The scalar of a `⋆`.
    pub(super) fn subscript(&mut self, scalar: &str) {
        if self.style != Style::Latex {
            self.put("_", "_");
        }
        self.wanted.is_subscript = true;
        self.formula(scalar);
        self.wanted.is_subscript = false;
    }

    fn spelling(&self, symbol: &Symbol, style: Style) -> &'static str {
        match style {
            Style::Text(Notation::Ascii) => symbol.ascii,
            Style::Text(Notation::Unicode) => symbol.unicode,
            Style::Latex => symbol.latex,
        }
    }

    /// Writes `text`, which is displayed as wide as `looks`.
    fn put(&mut self, text: &str, looks: &str) {
        let columns = match self.style {
            Style::Latex => looks.width() + latex::extra_columns(looks, text),
            Style::Text(_) if looks.is_ascii() => looks.len(),
            Style::Text(_) => looks.width(),
        };
        self.column += columns;
        if self.column <= self.window.start || self.is_full() {
            return;
        }
        if self.window.start > 0 && self.printed.text.is_empty() {
            self.push_ellipsis();
        }
        if self.style == Style::Latex {
            if !looks.starts_with([',', '.', ' ']) {
                self.offer_break();
            }
            self.follows_space = looks.ends_with(' ');
        }
        self.set_groups(self.wanted);
        self.printed.text.push_str(text);
        self.printed.columns += columns;
    }

    fn push_ellipsis(&mut self) {
        self.printed.text.push_str(self.spelling(ELLIPSIS, self.style));
        self.printed.columns += self.spelling(ELLIPSIS, Style::Text(self.style.notation())).width();
        self.printed.is_cut = true;
    }

    fn offer_break(&mut self) {
        let columns = self.printed.columns;
        let due = if self.follows_space { BREAK_AT_SPACE } else { BREAK_ANYWHERE };
        if columns < FIRST_BREAK || columns < self.last_break + due {
            return;
        }
        if self.follows_space {
            // An operator keeps the space after it only if something follows.
            self.printed.text.push_str("{}");
        }
        self.set_groups(Groups::default());
        let is_new_paragraph = columns / PARAGRAPH > self.last_break / PARAGRAPH;
        self.printed.text.push_str(if is_new_paragraph {
            "$\\par\n${}"
        } else {
            "\\allowbreak\n{}"
        });
        self.last_break = columns;
    }

    fn set_groups(&mut self, wanted: Groups) {
        if wanted == self.open {
            return;
        }
        let Printed { text, highlight, .. } = &mut self.printed;
        let open = self.open;
        let changes_highlight = wanted.is_highlighted != open.is_highlighted;
        if changes_highlight {
            *highlight =
                if wanted.is_highlighted { text.len() } else { highlight.start }..text.len();
        }
        if self.style == Style::Latex {
            let edits = [
                (open.is_subscript, "}"),
                (changes_highlight && open.is_highlighted, "}"),
                (changes_highlight && wanted.is_highlighted, r"\underline{\mathstrut "),
                (wanted.is_subscript, "_{"),
            ];
            text.extend(edits.iter().filter(|(applies, _)| *applies).map(|(_, edit)| *edit));
        }
        self.open = wanted;
    }
}

impl Style {
    pub(crate) fn notation(self) -> Notation {
        match self {
            Self::Text(notation) => notation,
            Self::Latex => Notation::Unicode,
        }
    }
}
