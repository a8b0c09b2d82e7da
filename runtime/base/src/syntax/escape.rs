//! Characters and strings as they are written between quotes.

use std::fmt::{self, Display, Write};

use unicode_normalization::char::is_combining_mark;

/// The text between two of `quote`, with an escape for each character that would not show or would not read back.
pub fn in_quotes(text: &str, quote: char) -> impl Display {
    fmt::from_fn(move |out| {
        out.write_char(quote)?;
        for character in text.chars() {
            match character {
                '"' | '\'' if character != quote => out.write_char(character)?,
                _ if is_invisible_letter_or_mark(character) => {
                    character.escape_unicode().fmt(out)?
                }
                // Rust escapes these, but many scripts write their vowels and tones with them.
                _ if is_combining_mark(character) || character.is_alphabetic() => {
                    out.write_char(character)?
                }
                _ => character.escape_debug().fmt(out)?,
            }
        }
        out.write_char(quote)
    })
}

/// The letters and combining marks among Unicode's default ignorable code points: fillers and variation selectors.
fn is_invisible_letter_or_mark(character: char) -> bool {
    matches!(
        character,
        '\u{34f}'
            | '\u{115f}'..='\u{1160}'
            | '\u{17b4}'..='\u{17b5}'
            | '\u{180b}'..='\u{180f}'
            | '\u{3164}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{ffa0}'
            | '\u{e0100}'..='\u{e01ef}'
    )
}
