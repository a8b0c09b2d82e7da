//! The spelling of spaces, names and scalars, which programs and arguments share.
//!
//! Each `…_length` function measures, in bytes, what stands at the start of its text.

mod cursor;
mod escape;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub use self::cursor::Cursor;
pub use self::escape::in_quotes;

/// The hyphen, and the minus sign that comes with pasted text.
pub const MINUS: [char; 2] = ['-', '−'];

/// The paper's `∥`, and the double bar that PDF readers give for it.
pub const PARALLEL: [char; 2] = ['∥', '‖'];
pub const TIMES: [char; 2] = ['*', '•'];
/// Fonts and PDF readers give either of two older pairs for `⟨` and `⟩`.
pub const OPENING_ANGLE: [char; 4] = ['<', '⟨', '\u{2329}', '\u{3008}'];
pub const CLOSING_ANGLE: [char; 4] = ['>', '⟩', '\u{232a}', '\u{3009}'];

/// Each character after which Unicode requires a new line.
pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// A comment without its line end, or 0 if there is none.
pub fn comment_length(text: &str) -> usize {
    let opens = text.strip_prefix(MINUS).is_some_and(|after| after.starts_with(MINUS));
    if opens { text.find(is_line_end).unwrap_or(text.len()) } else { 0 }
}

/// Any Unicode space, those of no width included.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{180e}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// White space and comments.
pub fn space_length(text: &str) -> usize {
    let mut rest = text.trim_start_matches(is_space);
    while let length @ 1.. = comment_length(rest) {
        rest = rest[length..].trim_start_matches(is_space);
    }
    text.len() - rest.len()
}

pub fn starts_name(c: char) -> bool {
    (c.is_alphabetic() || c == '_') && c != 'λ'
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_numeric() || c == '\'' || (!c.is_ascii() && is_combining_mark(c))
}

/// A name, or 0 if there is none.
pub fn name_length(text: &str) -> usize {
    if !text.starts_with(starts_name) {
        return 0;
    }
    text.find(|c| !continues_name(c)).unwrap_or(text.len())
}

/// The form in which names are compared: NFC.
pub fn normal_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// A numeral or a `[…]`, or 0 if there is none or the bracket is never closed.
pub fn scalar_length(text: &str) -> usize {
    if !text.starts_with('[') {
        return numeral_length(text);
    }
    let mut at = 1;
    loop {
        at += space_length(&text[at..]);
        match text[at..].chars().next() {
            Some(']') => return at + 1,
            Some('[') | None => return 0,
            Some(other) => at += other.len_utf8(),
        }
    }
}

/// `2`, `-1`, `0.5`, `1e-3` or `1/3`, or 0 if there is none.
pub fn numeral_length(text: &str) -> usize {
    let unsigned = text.strip_prefix(MINUS).unwrap_or(text);
    let numerator = decimal_length(unsigned);
    if numerator == 0 {
        return 0;
    }
    let rest = skip_part(&unsigned[numerator..], |rest| rest.strip_prefix('/'), decimal_length);
    text.len() - rest.len()
}

/// A numeral with no sign and no `/`, or 0 if there is none.
pub fn decimal_length(text: &str) -> usize {
    fn after_exponent_sign(text: &str) -> Option<&str> {
        let signed = text.strip_prefix(['e', 'E'])?;
        Some(signed.strip_prefix(['+', MINUS[0], MINUS[1]]).unwrap_or(signed))
    }
    let whole = digits_length(text);
    if whole == 0 {
        return 0;
    }
    let rest = skip_part(&text[whole..], |rest| rest.strip_prefix('.'), digits_length);
    text.len() - skip_part(rest, after_exponent_sign, digits_length).len()
}

fn digits_length(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// Skips a separator and the body after it, if both are there.
fn skip_part(text: &str, separator: fn(&str) -> Option<&str>, body: fn(&str) -> usize) -> &str {
    match separator(text).map(|rest| (rest, body(rest))) {
        Some((rest, length @ 1..)) => &rest[length..],
        _ => text,
    }
}

/// The ASCII for the subscript of `⋆₂` or `⋆₋₁`, and the subscript's length.
pub fn subscript_numeral(text: &str) -> (String, usize) {
    let plain = |c: char| match c {
        '₋' => Some('-'),
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10),
        _ => None,
    };
    let numeral: String = text.chars().map_while(plain).collect();
    let length = numeral.len() * '₀'.len_utf8();
    (numeral, length)
}

/// A user's text in backquotes, cut short enough for a message.
pub fn quoted(text: &str) -> String {
    const MAX_CHARACTERS: usize = 48;
    match text.char_indices().enumerate().find(|&(n, (_, c))| n == MAX_CHARACTERS || is_line_end(c))
    {
        Some((_, (end, _))) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
