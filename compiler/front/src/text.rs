//! A source as the front end reads it: by spans.

use std::borrow::Cow;
use std::ops::Range;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_base::source::{Place, Source};
use lp_base::syntax::{MINUS, is_line_end, is_space, normal_name, quoted, subscript_numeral};
use lp_bytecode::Site;

/// A range of bytes. The limit on a source's size keeps them within 32 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

pub(crate) struct Text(Source, Dialect);

/// Which syntax a text has. `import std` changes it from there on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    Calculus,
    Std,
    /// A formula to be proved, which may have the signs of other books. No file or term has this syntax.
    Formula,
}

impl Span {
    /// From the start of this span to the end of a later span.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub(crate) fn prefix(self, length: usize) -> Self {
        Self { start: self.start, end: self.start + length as u32 }
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

impl Text {
    pub(crate) fn new(source: Source, dialect: Dialect) -> Self {
        Self(source, dialect)
    }

    /// The dialect that the text starts in.
    pub(crate) fn dialect(&self) -> Dialect {
        self.1
    }

    pub(crate) fn source(&self) -> &Source {
        &self.0
    }

    pub(crate) fn as_str(&self) -> &str {
        self.0.text()
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.0.text()[span.range()]
    }

    /// A name in the form in which names are compared.
    pub(crate) fn name(&self, span: Span) -> Cow<'_, str> {
        normal_name(self.slice(span))
    }

    pub(crate) fn site(span: Span, source: u32) -> Site {
        Site { source, start: span.start, end: span.end }
    }

    /// A scalar as a numeral or in brackets, without the paper's `⋆`.
    pub(crate) fn literal(&self, span: Span) -> Cow<'_, str> {
        let written = self.slice(span);
        let Some(index) = written.strip_prefix('⋆') else { return written.into() };
        index.strip_prefix('_').map_or_else(|| subscript_numeral(index).0.into(), Cow::from)
    }

    /// A piece of the source for a message: in backticks, on one line, and short.
    pub(crate) fn quote(&self, span: Span) -> String {
        match self.slice(span).split_once(is_line_end) {
            Some((first_line, _)) => quoted(&format!("{first_line} …")),
            None => quoted(self.slice(span)),
        }
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        self.0.place(span.range())
    }

    pub(crate) fn error(
        &self,
        kind: DiagnosticKind,
        span: Span,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error(kind, message).at(self.place(span))
    }

    pub(crate) fn line(&self, span: Span) -> usize {
        self.0.line_and_column(span.start as usize).0
    }

    /// Whether only white space comes before the span on its line.
    pub(crate) fn starts_line(&self, span: Span) -> bool {
        let last = self.before(span).chars().rev().find(|&c| is_line_end(c) || !is_space(c));
        last.is_none_or(is_line_end)
    }

    pub(crate) fn is_in_first_column(&self, span: Span) -> bool {
        span.start == 0 || self.before(span).ends_with(is_line_end)
    }

    /// If two spans are the `0` and `5` of `0,5`, the numeral `0.5`.
    pub(crate) fn with_decimal_point(&self, whole: Span, fraction: Span) -> Option<String> {
        let digits = self.slice(whole);
        let decimals = self.slice(fraction);
        let is_numeral = self.0.text().get(whole.end as usize..fraction.start as usize)
            == Some(",")
            && digits.trim_start_matches(MINUS).bytes().all(|byte| byte.is_ascii_digit())
            && decimals.starts_with(|c: char| c.is_ascii_digit());
        let decimals = decimals.split(|c: char| !c.is_ascii_digit()).next()?;
        is_numeral.then(|| format!("{digits}.{decimals}"))
    }

    pub(crate) fn after(&self, span: Span) -> &str {
        &self.0.text()[span.end as usize..]
    }

    pub(crate) fn before(&self, span: Span) -> &str {
        &self.0.text()[..span.start as usize]
    }
}
