//! The values that hold no weight and have no parts.

use std::fmt;

use lp_base::syntax::{MINUS, in_quotes};

/// An `Int`, a `Char` or a `Bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    /// A whole number of 64 bits.
    Int(i64),
    /// A Unicode scalar value.
    Char(char),
    /// `True` or `False`.
    Bool(bool),
}

impl Atom {
    #[doc(hidden)]
    pub fn as_char(self) -> Option<char> {
        if let Self::Char(character) = self { Some(character) } else { None }
    }

    /// `Int`, `Char` or `Bool`.
    pub fn type_name(self) -> &'static str {
        match self {
            Self::Int(_) => "Int",
            Self::Char(_) => "Char",
            Self::Bool(_) => "Bool",
        }
    }
}

/// As it is written in a program.
impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Int(number) => write!(out, "{number}"),
            Self::Char(character) => in_quotes(character.encode_utf8(&mut [0; 4]), '\'').fmt(out),
            Self::Bool(truth) => out.write_str(if truth { "True" } else { "False" }),
        }
    }
}

/// Whether a numeral is only digits, after an optional minus sign.
pub fn is_whole_numeral(text: &str) -> bool {
    let digits = text.strip_prefix(MINUS).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of a whole numeral, if it fits.
pub fn read_int(numeral: &str) -> Option<i64> {
    numeral.replace(MINUS, "-").parse().ok()
}

/// The length of the quoted text that `text` starts with, or 0 if its line ends first.
pub fn quoted_length(text: &str) -> usize {
    let mut characters = text.char_indices();
    let Some((_, quote @ ('"' | '\''))) = characters.next() else { return 0 };
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if text[at + 1..].starts_with("\r\n") => _ = characters.nth(1),
            '\\' => _ = characters.next(),
            '\n' | '\r' => return 0,
            _ if character == quote => return at + 1,
            _ => {}
        }
    }
    0
}

/// The characters between a literal's quotes, with Rust's escapes. The error is the bad escape.
pub fn unescaped(literal: &str) -> Result<String, &str> {
    let mut text = String::new();
    let mut rest = &literal[1..literal.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        let whole = &rest[plain.len()..];
        let (character, after) = escaped(escape).ok_or_else(|| {
            let braced = whole.find('}').filter(|_| escape.starts_with("u{"));
            &whole[..braced.map_or(whole.ceil_char_boundary(2), |end| end + 1)]
        })?;
        text += plain;
        text.extend(character);
        rest = after;
    }
    Ok(text + rest)
}

/// What follows a backslash: the character that it stands for, if any, and the rest of the text.
fn escaped(text: &str) -> Option<(Option<char>, &str)> {
    let code = |digits: &str| {
        let is_hexadecimal = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_hexadecimal)?)
    };
    let (letter, rest) = text.split_at_checked(1)?;
    let (character, rest) = match letter {
        "n" => ('\n', rest),
        "r" => ('\r', rest),
        "t" => ('\t', rest),
        "0" => ('\0', rest),
        "\\" | "'" | "\"" => (letter.chars().next()?, rest),
        "x" => (code(rest.get(..2)?).filter(char::is_ascii)?, &rest[2..]),
        "u" => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            (code(&digits.replace('_', ""))?, rest)
        }
        "\n" | "\r" => return Some((None, rest.trim_start())),
        _ => return None,
    };
    Some((Some(character), rest))
}
