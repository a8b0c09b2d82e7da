//! Cuts typed, pasted or piped text into phrases: a command, a declaration or a term each.

use std::collections::VecDeque;

use lp_runtime::source::Source;
use lp_runtime::syntax::{is_space, name_length, space_length};

use super::commands;
use crate::front::{CheckedProgram, Phrase};

pub(super) const DECLARATION_KEYWORDS: [&str; 5] = ["def", "data", "type", "import", "scalars"];
/// No phrase begins with one of these, so a line that does belongs to the one before.
const CONTINUATIONS: [char; 6] = ['|', '∥', ';', '*', '•', '}'];

#[derive(Default)]
pub(super) struct Phrases {
    lines: VecDeque<String>,
    last_line: Vec<u8>,
    is_closed: bool,
    /// Whether a phrase waits for the line after it, which might continue it.
    pub(super) expects_more: bool,
}

impl Phrases {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.last_line.extend(piece);
            if piece.ends_with(b"\n") {
                self.end_line();
            }
        }
    }

    /// Says that no more text will come, so that what is unfinished is an error.
    pub(super) fn close(&mut self) {
        self.end_line();
        (self.is_closed, self.expects_more) = (true, false);
    }

    pub(super) fn waiting_bytes(&self) -> usize {
        self.lines.iter().map(String::len).sum::<usize>() + self.last_line.len()
    }

    /// The next phrase, if all of it has arrived.
    pub(super) fn next(&mut self, scope: &CheckedProgram) -> Option<String> {
        while self.lines.pop_front_if(|line| is_blank(line)).is_some() {}
        let mut phrase = self.lines.front()?.clone();
        let (margin, mut taken) = (indentation(&phrase), 1);
        loop {
            let next = self.lines.range(taken..).position(|line| !is_blank(line));
            let Some(next) = next.map(|skipped| taken + skipped) else {
                if self.expects_more || !self.is_closed && is_unfinished(&phrase, scope) {
                    return None;
                }
                break;
            };
            let line = &self.lines[next];
            let goes_on = indentation(line) > margin && !commands::is_command(&phrase)
                || line.trim_start_matches(is_space).starts_with(CONTINUATIONS);
            if begins_phrase(line) || !goes_on && !is_unfinished(&phrase, scope) {
                break;
            }
            self.lines.range(taken..=next).for_each(|line| phrase.extend(["\n", line]));
            taken = next + 1;
        }
        self.lines.drain(..taken);
        Some(phrase)
    }

    fn end_line(&mut self) {
        let bytes = std::mem::take(&mut self.last_line);
        let text = Source::from_bytes("", &bytes)
            .map_or_else(|_| String::from_utf8_lossy(&bytes).into_owned(), |source| source.text);
        self.lines.extend(text.lines().map(str::to_owned));
    }
}

/// Whether a phrase has no error so far, and needs another line.
pub(super) fn is_unfinished(phrase: &str, scope: &CheckedProgram) -> bool {
    match commands::parse(phrase) {
        None => scope.classify(phrase) == Phrase::Unfinished,
        Some(Ok((command, argument))) => command
            .source_of(argument)
            .is_some_and(|text| scope.classify(&text) == Phrase::Unfinished),
        Some(Err(_)) => false,
    }
}

pub(super) fn is_declaration(phrase: &str) -> bool {
    DECLARATION_KEYWORDS.contains(&first_word(phrase))
}

/// The name or keyword that a text begins with.
pub(super) fn first_word(text: &str) -> &str {
    let text = &text[space_length(text)..];
    &text[..name_length(text)]
}

/// Such a line ends even an unfinished phrase, whose error then takes nothing else with it.
fn begins_phrase(line: &str) -> bool {
    matches!(commands::parse(line), Some(Ok(_))) || is_declaration(line)
}

fn is_blank(line: &str) -> bool {
    space_length(line) == line.len()
}

fn indentation(line: &str) -> usize {
    line.chars().take_while(|&c| is_space(c)).count()
}
