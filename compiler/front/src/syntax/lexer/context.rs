//! The tokens that `std` adds. Several share their spelling with those of the bare calculus, as `<` does, and are told
//! apart by the token before them and the brackets around them.

use lp_base::syntax::{MINUS, is_line_end, is_space, space_length};
use lp_bytecode::atom::quoted_length;
use lp_bytecode::primitive::Primitive;
use lp_scalar::{is_arithmetic_name, names_in};

use super::{Kind, Token};
use crate::text::Span;

pub(super) const KEYWORDS: [(&str, Kind); 6] = [
    ("if", Kind::If),
    ("then", Kind::Then),
    ("else", Kind::Else),
    ("do", Kind::Do),
    ("or", Kind::OrElse),
    ("and", Kind::AndAlso),
];

/// Longer spellings come first.
const SYMBOLS: [(&str, Kind); 19] = [
    ("==", Kind::Comparison(Primitive::Equal)),
    ("!=", Kind::Comparison(Primitive::Unequal)),
    ("≠", Kind::Comparison(Primitive::Unequal)),
    ("<=", Kind::Comparison(Primitive::AtMost)),
    ("≤", Kind::Comparison(Primitive::AtMost)),
    (">=", Kind::Comparison(Primitive::AtLeast)),
    ("≥", Kind::Comparison(Primitive::AtLeast)),
    ("<", Kind::Comparison(Primitive::Less)),
    (">", Kind::Comparison(Primitive::Greater)),
    ("&&", Kind::AndAlso),
    ("::", Kind::Cons),
    ("..", Kind::Range),
    ("←", Kind::Draw),
    ("+", Kind::Plus),
    ("%", Kind::Percent),
    ("^", Kind::Caret),
    ("!", Kind::Bang),
    ("[", Kind::OpenBracket),
    ("]", Kind::CloseBracket),
];

#[derive(Default)]
pub(super) struct Context {
    open: Vec<Bracket>,
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Angle,
    /// The braces of a `do`, and whether its statement could so far be a pattern.
    Do {
        is_pattern: bool,
    },
    Other,
}

impl Context {
    /// The next token in the dialect of `std`. `plain` is the token that a file without `std` would have there.
    pub(super) fn token(&mut self, text: &str, previous: Token, plain: Token) -> Token {
        let start = plain.span.start as usize;
        let gap = &text[previous.span.end as usize..start];
        let token = match self.respell(&text[start..], gap, previous.kind, plain) {
            Some((length, kind)) => Token { kind, span: Span::from(start..start + length) },
            None => plain,
        };
        self.note(token.kind, previous.kind, gap);
        token
    }

    fn respell(
        &self,
        rest: &str,
        gap: &str,
        previous: Kind,
        plain: Token,
    ) -> Option<(usize, Kind)> {
        let written = &rest[..plain.span.range().len()];
        let first = rest.chars().next()?;
        let follows_operand = ends_operand(previous);
        let innermost = self.open.last().copied();
        let symbol = SYMBOLS
            .iter()
            .find(|(symbol, _)| rest.starts_with(symbol))
            .map(|&(symbol, kind)| (symbol.len(), kind));
        match (first, plain.kind) {
            (_, Kind::Name) => KEYWORDS
                .iter()
                .find(|(keyword, _)| *keyword == written)
                .map(|&(_, kind)| (written.len(), kind)),
            (_, Kind::Arrow | Kind::And | Kind::Equivalence) => None,
            ('"' | '\'', _) => Some(match quoted_length(rest) {
                0 => (1, Kind::Unknown),
                length => (length, if first == '"' { Kind::String } else { Kind::Character }),
            }),
            ('[', Kind::Scalar) if is_only_a_scalar(written) => None,
            // `f -1` applies, `n-1` subtracts, and `-2 ^ 2` negates a power.
            (_, Kind::Scalar) if MINUS.contains(&first) => {
                let after = &rest[written.len()..];
                let is_operator = match follows_operand {
                    true => gap.is_empty(),
                    false => after[space_length(after)..].starts_with('^'),
                };
                is_operator.then_some((first.len_utf8(), Kind::Minus))
            }
            _ if MINUS.contains(&first) => Some((first.len_utf8(), Kind::Minus)),
            ('/', _) => Some((1, Kind::Slash)),
            (';', _) if matches!(innermost, Some(Bracket::Do { .. })) => {
                Some((1, Kind::EndOfStatement))
            }
            ('>', _) if innermost == Some(Bracket::Angle) => None,
            ('<', _) => {
                let after = &rest[1..];
                // `a <- b`, with both spaces, is a draw even outside a `do`, so that the error can say so.
                let is_draw = |minus: &&str| {
                    innermost == Some(Bracket::Do { is_pattern: true })
                        || follows_operand && !gap.is_empty() && minus.starts_with(is_space)
                };
                if let Some(minus) = after.strip_prefix(MINUS).filter(is_draw) {
                    return Some((rest.len() - minus.len(), Kind::Draw));
                }
                let opens = !follows_operand
                    || !gap.is_empty() && !after.starts_with(|c| is_space(c) || c == '=');
                let is_ambiguous = innermost == Some(Bracket::Angle);
                if opens {
                    None
                } else {
                    symbol.map(|(length, kind)| {
                        (length, if is_ambiguous { Kind::Unknown } else { kind })
                    })
                }
            }
            _ => symbol,
        }
    }

    fn note(&mut self, kind: Kind, previous: Kind, gap: &str) {
        if let Some(Bracket::Do { is_pattern }) = self.open.last_mut() {
            // A new line may start a pattern too, so that after a missing `;` the next `x <- d` is still a draw.
            let starts_line = gap.contains(is_line_end) && ends_operand(previous);
            let opens_record = kind == Kind::OpenBrace && previous == Kind::Name;
            let fits = kind.is_in_patterns() || kind.nesting() != 0 || opens_record;
            *is_pattern = kind == Kind::EndOfStatement || fits && (*is_pattern || starts_line);
        }
        match kind {
            Kind::OpenAngle => self.open.push(Bracket::Angle),
            Kind::OpenBrace if previous == Kind::Do => {
                self.open.push(Bracket::Do { is_pattern: true })
            }
            Kind::OpenParenthesis | Kind::OpenBracket | Kind::OpenBrace => {
                self.open.push(Bracket::Other)
            }
            Kind::CloseAngle | Kind::CloseParenthesis | Kind::CloseBracket | Kind::CloseBrace => {
                _ = self.open.pop()
            }
            _ if kind.starts_item() => self.open.clear(),
            _ => {}
        }
    }
}

fn ends_operand(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Name | Hole | Underscore | Star | Scalar | Character | String | CloseBrace)
        || kind.nesting() < 0
}

/// Whether brackets hold arithmetic that is no term, as `[2^10]` and `[0.5i]` do.
fn is_only_a_scalar(brackets: &str) -> bool {
    let is_scalar = |names: Vec<String>| {
        let is_imaginary = |name: &String| name.starts_with(|c: char| c.is_ascii_digit());
        // `[n ^ 2]` is a list.
        let is_power = brackets.contains('^') && names.iter().all(|name| is_arithmetic_name(name));
        is_power || brackets.contains(['·', '×']) || names.iter().any(is_imaginary)
    };
    !brackets.contains(',') && names_in(brackets).is_some_and(is_scalar)
}
