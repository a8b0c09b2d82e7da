//! Cuts typed, pasted or piped text into phrases: a command, a declaration or a term each.

use std::collections::VecDeque;

use lp_base::syntax::{PARALLEL, TIMES, is_line_end, is_space, name_length, space_length};
use lpc::{Budget, Phrase};

use super::commands;

const DECLARATION_KEYWORDS: [&str; 5] = ["def", "data", "type", "import", "scalars"];

#[derive(Default)]
pub(super) struct Phrases {
    lines: VecDeque<String>,
    last_line: String,
    /// Whether the last character was `\r`, so that a `\n` next belongs to the same line end.
    is_after_return: bool,
    is_closed: bool,
    /// Whether the session imports `std`, whose syntax then tells what is unfinished.
    pub(super) has_std: bool,
}

/// The lines of the first phrase, as far as they have arrived.
struct Extent {
    text: String,
    lines: usize,
    /// Whether the line after it has arrived too, and is no part of it.
    has_ended: bool,
}

impl Phrases {
    pub(super) fn push(&mut self, text: &str) {
        for piece in text.split_inclusive(is_line_end) {
            self.last_line += piece.trim_end_matches(is_line_end);
            let follows_return =
                std::mem::replace(&mut self.is_after_return, piece.ends_with('\r'));
            if piece.ends_with(is_line_end) && !(follows_return && piece == "\n") {
                self.end_line();
            }
        }
    }

    /// Says that no more text will come, so that what is unfinished is an error.
    pub(super) fn close(&mut self) {
        self.end_line();
        self.is_closed = true;
    }

    pub(super) fn waiting_bytes(&self) -> usize {
        self.lines.iter().map(String::len).sum::<usize>() + self.last_line.len()
    }

    /// Takes the next phrase, if no later line could belong to it.
    pub(super) fn next(&mut self) -> Option<String> {
        while self.lines.pop_front_if(|line| is_blank(line)).is_some() {}
        let Extent { text, lines, .. } = self.first().filter(|extent| {
            extent.has_ended || self.is_closed || commands::is_one_line(&extent.text)
        })?;
        self.lines.drain(..lines);
        Some(text)
    }

    /// The next phrase, if it is whole unless a later line goes on with it.
    pub(super) fn peek(&self) -> Option<String> {
        self.first()
            .map(|extent| extent.text)
            .filter(|text| self.last_line.is_empty() && !is_unfinished(text, self.has_std))
    }

    fn first(&self) -> Option<Extent> {
        let mut text = self.lines.front()?.clone();
        let margin = indentation(&text);
        let mut lines = 1;
        while let Some(skipped) = self.lines.range(lines..).position(|line| !is_blank(line)) {
            let line = &self.lines[lines + skipped];
            let goes_on =
                indentation(line) > margin && !commands::is_command(&text) || only_continues(line);
            if commands::is_one_line(&text)
                || begins_phrase(line)
                || !goes_on && !is_unfinished(&text, self.has_std)
            {
                return Some(Extent { text, lines, has_ended: true });
            }
            self.lines.range(lines..=lines + skipped).for_each(|line| text.extend(["\n", line]));
            lines += skipped + 1;
        }
        Some(Extent { text, lines, has_ended: false })
    }

    fn end_line(&mut self) {
        self.lines.push_back(std::mem::take(&mut self.last_line));
    }
}

/// Whether a phrase has no error so far, and needs another line.
pub(super) fn is_unfinished(phrase: &str, has_std: bool) -> bool {
    let needs_more =
        |text: &str| Phrase::of(text, has_std, &Budget::default()) == Phrase::Unfinished;
    match commands::parse(phrase) {
        None => needs_more(phrase),
        Some(Ok((command, argument))) => {
            command.source_of(argument).is_some_and(|text| needs_more(&text))
        }
        Some(Err(_)) => false,
    }
}

/// Whether a line begins with a symbol that no phrase begins with, and so must continue the line before.
fn only_continues(line: &str) -> bool {
    let is_joint =
        |c: char| matches!(c, '|' | ';' | '}') || PARALLEL.contains(&c) || TIMES.contains(&c);
    line.trim_start_matches(is_space).starts_with(is_joint)
}

pub(super) fn is_declaration(phrase: &str) -> bool {
    DECLARATION_KEYWORDS.contains(&first_word(phrase))
}

/// The name or keyword that a text begins with.
pub(super) fn first_word(text: &str) -> &str {
    let text = &text[space_length(text)..];
    &text[..name_length(text)]
}

/// Whether a line starts a command or a declaration. That ends even an unfinished phrase, so that the error in
/// that phrase does not swallow the line.
fn begins_phrase(line: &str) -> bool {
    matches!(commands::parse(line), Some(Ok(_))) || is_declaration(line)
}

fn is_blank(line: &str) -> bool {
    space_length(line) == line.len()
}

fn indentation(line: &str) -> usize {
    line.chars().take_while(|&c| is_space(c)).count()
}
