//! Keeps a spreadsheet from taking a cell's text for a formula or a date, by an apostrophe before it.

use std::borrow::Cow;

/// The cells that stand for a missing value, besides an empty one.
pub(crate) const MISSING: [&str; 2] = ["NA", "NaN"];

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`guarded`].
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}

/// A text that looks guarded already is guarded again, so that it reads back.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || MISSING.contains(&text)
        || looks_like_date(text)
}

/// `3/4`, `2024-01-05`, `12:30 pm` or `SEPT2`, but not a lone number.
fn looks_like_date(text: &str) -> bool {
    let is_date_word = |word: &str| {
        let word = word.to_lowercase();
        ["", "am", "pm", "t", "z"].contains(&&*word)
            || word.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(&word))
    };
    let is_number_or_separator = |c: char| c.is_ascii_digit() || " -/.,:+".contains(c);
    text.contains(|c: char| c.is_ascii_digit())
        && !text.bytes().all(|byte| byte.is_ascii_digit())
        && !text.starts_with(['T', 't', 'Z', 'z'])
        && text.split(is_number_or_separator).all(is_date_word)
}
