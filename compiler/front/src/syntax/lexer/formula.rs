//! The tokens of a formula that is to be proved, which may have the signs of other books and of LaTeX.

use lp_base::syntax::{MINUS, comment_length, is_space};

use super::{Kind, Token};
use crate::text::Span;

/// A spelling comes before any that it starts with.
const SIGNS: [(&str, Kind); 22] = [
    ("⟶", Kind::Arrow),
    ("⟹", Kind::Arrow),
    ("⊃", Kind::Arrow),
    ("==>", Kind::Arrow),
    // What a word processor makes of `-->`.
    ("–>", Kind::Arrow),
    ("—>", Kind::Arrow),
    ("<=>", Kind::Equivalence),
    ("<==>", Kind::Equivalence),
    ("≡", Kind::Equivalence),
    ("&&", Kind::And),
    ("&", Kind::And),
    ("\\&", Kind::And),
    ("⋀", Kind::And),
    ("⋁", Kind::Or),
    ("||", Kind::Or),
    // Refused as a whole, so that its bar is not read as "or" and the error can point to `|-`.
    ("|=", Kind::Unknown),
    ("∼", Kind::Not),
    ("˜", Kind::Not),
    ("_|_", Kind::Bot),
    ("⟂", Kind::Bot),
    ("[", Kind::OpenBracket),
    ("]", Kind::CloseBracket),
];

/// The commands of LaTeX that only set the size of a bracket or leave a space.
const LAYOUT_COMMANDS: [&str; 16] = [
    "left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr", "bigg", "biggl", "biggr",
    "Bigg", "Biggl", "Biggr", "quad", "qquad",
];

/// The first token at or after an offset.
pub(super) fn token_at(text: &str, offset: usize) -> Token {
    let mut rest = &text[offset..];
    while let length @ 1.. = layout_length(rest) {
        rest = &rest[length..];
    }
    let start = text.len() - rest.len();
    match sign(rest) {
        Some((kind, length)) => Token { kind, span: Span::from(start..start + length) },
        None => match super::token_at(text, start) {
            Token { kind: Kind::Bar, span } => Token { kind: Kind::Or, span },
            token => token,
        },
    }
}

/// The length of the `-->` that a text starts with, which may have further dashes. It is 0 if there is none.
pub(in crate::syntax) fn long_arrow_length(text: &str) -> usize {
    let head = text.trim_start_matches(MINUS);
    let dashes = &text[..text.len() - head.len()];
    if head.starts_with('>') && dashes.chars().nth(1).is_some() { dashes.len() + 1 } else { 0 }
}

/// The kind and the length of the sign that a text starts with, unless the language's own lexer reads it.
fn sign(text: &str) -> Option<(Kind, usize)> {
    if let length @ 1.. = long_arrow_length(text) {
        return Some((Kind::Arrow, length));
    }
    if let Some(length @ 1..) = text.strip_prefix('<').map(long_arrow_length) {
        return Some((Kind::Equivalence, 1 + length));
    }
    if let Some(name) = command_name(text) {
        return Some((command_kind(name), 1 + name.len()));
    }
    let (spelling, kind) = SIGNS.iter().find(|(spelling, _)| text.starts_with(spelling))?;
    Some((*kind, spelling.len()))
}

fn command_kind(name: &str) -> Kind {
    match name {
        "to" | "implies" | "supset" => Kind::Arrow,
        "rightarrow" | "Rightarrow" | "longrightarrow" | "Longrightarrow" => Kind::Arrow,
        "iff" | "equiv" | "leftrightarrow" | "Leftrightarrow" => Kind::Equivalence,
        "longleftrightarrow" | "Longleftrightarrow" => Kind::Equivalence,
        "land" | "wedge" => Kind::And,
        "lor" | "vee" => Kind::Or,
        "neg" | "lnot" | "sim" => Kind::Not,
        "top" => Kind::Top,
        "bot" | "perp" => Kind::Bot,
        "vdash" => Kind::Turnstile,
        "lbrack" => Kind::OpenBracket,
        "rbrack" => Kind::CloseBracket,
        _ => Kind::Unknown,
    }
}

/// The letters of the LaTeX command that a text starts with.
fn command_name(text: &str) -> Option<&str> {
    let name = text.strip_prefix('\\')?.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    (!name.is_empty()).then_some(name)
}

/// The length of the space, the comment or the piece of LaTeX's layout that a text starts with, or 0.
fn layout_length(text: &str) -> usize {
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(first), _) if is_space(first) || first == '$' => first.len_utf8(),
        (Some('\\'), Some(',' | ':' | ';' | '!' | ' ')) => 2,
        _ if long_arrow_length(text) > 0 => 0,
        _ => match command_name(text) {
            Some(name) if LAYOUT_COMMANDS.contains(&name) => 1 + name.len(),
            _ => comment_length(text),
        },
    }
}
