//! Numbers as spreadsheets write them, with a decimal point or comma, and perhaps with marks between thousands.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_base::syntax::{MINUS, quoted};

/// What may stand between thousands, whichever the decimal mark is.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// What a numeral shows of the decimal mark of its table.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clue {
    None,
    Sure(Mark),
    /// Its only mark may as well be one between thousands, as in `1,234`.
    Doubtful(Mark),
}

/// The numeral as the language writes it. A doubtful mark is taken for a decimal one.
pub(super) fn normalised(cell: &str) -> Option<(String, Clue)> {
    let sign = if cell.starts_with(MINUS) { "-" } else { "" };
    let unsigned = cell.strip_prefix(['+', MINUS[0], MINUS[1]]).unwrap_or(cell);
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let last_mark = digits.rfind(['.', ',']).map(|at| digits.as_bytes()[at] as char);
    let (decimal_mark, group_mark) = match last_mark {
        Some(mark) if (mark == ',') == (digits.matches(mark).count() == 1) => (',', '.'),
        _ => ('.', ','),
    };
    let (whole, fraction) = digits.split_once(decimal_mark).unwrap_or((digits, ""));
    let groups: Vec<_> = whole.split(|c| c == group_mark || GAPS.contains(&c)).collect();
    let is_grouped = can_lead(groups[0]) && groups[1..].iter().all(|group| group.len() == 3);
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if groups.len() > 1 && !is_grouped
        || !groups.iter().copied().chain([fraction]).all(is_digits)
        || whole.is_empty() && fraction.is_empty()
    {
        return None;
    }
    let mark = if decimal_mark == ',' { Mark::Comma } else { Mark::Point };
    let clue = match last_mark {
        None => Clue::None,
        _ if can_lead(whole) && fraction.len() == 3 && exponent.is_empty() => Clue::Doubtful(mark),
        _ => Clue::Sure(mark),
    };
    let point = if fraction.is_empty() { "" } else { "." };
    let whole = if whole.is_empty() { "0".to_owned() } else { groups.concat() };
    Some((format!("{sign}{whole}{point}{fraction}{exponent}"), clue))
}

/// What [`normalised`] would find in a numeral that is written as the language writes it.
#[inline]
pub(super) fn clue_of_plain(numeral: &str) -> Clue {
    let unsigned = numeral.strip_prefix('-').unwrap_or(numeral);
    match unsigned.bytes().position(|byte| byte == b'.') {
        None => Clue::None,
        Some(point)
            if unsigned.len() == point + 4
                && can_lead(&unsigned[..point])
                && !unsigned.contains(['e', 'E']) =>
        {
            Clue::Doubtful(Mark::Point)
        }
        Some(_) => Clue::Sure(Mark::Point),
    }
}

/// Whether these digits can stand before the first mark between thousands.
fn can_lead(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

pub(super) fn ambiguous(cell: &str, mark: Mark) -> Diagnostic {
    let name = if mark == Mark::Comma { "comma" } else { "point" };
    let message = format!(
        "{} is ambiguous: its {name} may be a decimal {name}, or may separate thousands",
        quoted(cell)
    );
    let whole = cell.replace(['.', ','], "");
    Diagnostic::error(DiagnosticKind::Argument, message)
        .with_hint(format!("write `{whole}` for the whole number, or `{cell}0` for the decimal"))
}
