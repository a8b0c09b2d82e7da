//! The commands that begin with a colon: their names, arguments and help.

use std::borrow::Cow;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, nearest_name};
use lp_base::syntax::{CLOSING_ANGLE, OPENING_ANGLE, is_space, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Type,
    Norm,
    Trace,
    Derive,
    Equiv,
    Prove,
    Scalars,
    Load,
    Reload,
    Help,
    Quit,
}

/// Each command with its name, its argument and its help. A prefix stands for the first command that starts with it.
const COMMANDS: [(Command, &str, &str, &str); 11] = [
    (Command::Type, ":type", "TERM", "the most general type"),
    (Command::Norm, ":norm", "TERM", "the normal form, under binders too"),
    (Command::Trace, ":trace", "TERM", "each step of the reduction, with its rule"),
    (Command::Derive, ":derive", "TERM", "the natural-deduction tree"),
    (Command::Equiv, ":equiv", "T == U", "whether any context tells two terms apart"),
    (Command::Prove, ":prove", "FORMULA", "a proof, or a Kripke model that refutes it"),
    (
        Command::Scalars,
        ":scalars",
        "[DOMAIN]",
        "show or change the domain; `file` goes back to the file's",
    ),
    (Command::Load, ":load", "FILE", "work in the scope of a file"),
    (Command::Reload, ":reload", "", "read the file again"),
    (Command::Help, ":help", "", "this text"),
    (Command::Quit, ":quit", "", "leave, as Ctrl-D does"),
];

const HELP_BEFORE: &str = "\
Type a term to run it, or a `def`, `data`, `type` or `import` to add it.
";
const HELP_AFTER: &str = "\
A command may be shortened, as in :t or :q. Tab completes, and Ctrl-C stops an evaluation.
An unfinished input goes on in the next line; Alt-Enter adds a line to any input.
";

pub(super) fn is_command(phrase: &str) -> bool {
    phrase.trim_start_matches(is_space).starts_with(':')
}

/// Whether a phrase is a command that takes no source text, so that no line can go on with it.
pub(super) fn is_one_line(phrase: &str) -> bool {
    matches!(parse(phrase), Some(Ok((command, argument))) if command.source_of(argument).is_none())
}

/// The command that a phrase is, if it begins with a colon, and its argument.
pub(super) fn parse(phrase: &str) -> Option<Result<(Command, &str)>> {
    let phrase = Some(phrase.trim_matches(is_space)).filter(|phrase| is_command(phrase))?;
    let length = phrase[1..].find(|c: char| !c.is_ascii_alphabetic() && c != '?');
    let (word, argument) = phrase.split_at(length.map_or(phrase.len(), |length| length + 1));
    let word = if word == ":?" { ":help" } else { word };
    let known = COMMANDS.iter().find(|(_, name, ..)| word != ":" && name.starts_with(word));
    let argument = argument.trim_start_matches(is_space);
    Some(known.map(|&(command, ..)| (command, argument)).ok_or_else(|| unknown(word)))
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|&(_, name, ..)| name)
}

pub(super) fn help() -> String {
    let line = |&(_, name, argument, help): &(Command, &str, &str, &str)| {
        format!("  {:19}{help}\n", format!("{name} {argument}"))
    };
    [HELP_BEFORE, &COMMANDS.iter().map(line).collect::<String>(), HELP_AFTER].join("\n")
}

impl Command {
    /// Fails if the command needs an argument and has none.
    pub(super) fn check(self, argument: &str) -> Result<()> {
        let &(_, name, wanted, _) =
            COMMANDS.iter().find(|row| row.0 == self).expect("it is listed");
        if argument.is_empty() && wanted.starts_with(char::is_alphabetic) {
            return Err(Diagnostic::error(
                DiagnosticKind::Usage,
                format!("`{name}` needs an argument: `{name} {wanted}`"),
            ));
        }
        Ok(())
    }

    /// The last part of the argument, as source text, if the language's syntax applies to it.
    pub(super) fn source_of(self, argument: &str) -> Option<Cow<'_, str>> {
        match self {
            Self::Type | Self::Norm | Self::Trace | Self::Derive => Some(argument.into()),
            Self::Equiv if argument.ends_with("==") => Some("(".into()),
            Self::Equiv => argument.rsplit("==").next().map(Cow::from),
            Self::Scalars if !argument.is_empty() => Some(format!("scalars {argument}").into()),
            Self::Prove | Self::Scalars | Self::Load | Self::Reload | Self::Help | Self::Quit => {
                None
            }
        }
    }
}

/// The terms of `:equiv`: on either side of `==`, or as two words, bracketed or quoted.
pub(super) fn two_terms(argument: &str) -> Result<[&str; 2]> {
    let between_quotes = |quote: char| {
        let (first, rest) = argument.strip_prefix(quote)?.split_once(&format!("{quote} "))?;
        Some((first, rest.trim_start().strip_prefix(quote)?.strip_suffix(quote)?))
    };
    let separated =
        argument.split_once("==").or_else(|| ['\'', '"'].into_iter().find_map(between_quotes));
    match (separated, &words(argument)[..]) {
        (Some((first, second)), _) | (None, &[first, second]) => {
            Ok([first, second].map(|term| term.trim_matches(is_space)))
        }
        _ => Err(Diagnostic::error(DiagnosticKind::Usage, "cannot tell where the first term ends")
            .with_hint("write `:equiv T == U`, or put each term in parentheses")),
    }
}

/// Splits at the spaces that are in no brackets.
fn words(text: &str) -> Vec<&str> {
    let mut depth = 0_usize;
    let mut previous = ' ';
    let is_separator = |c: char| {
        match c {
            _ if matches!(c, '(' | '[' | '{') || OPENING_ANGLE.contains(&c) => depth += 1,
            '>' if matches!(previous, '-' | '−' | '=') => {}
            _ if matches!(c, ')' | ']' | '}') || CLOSING_ANGLE.contains(&c) => {
                depth = depth.saturating_sub(1)
            }
            _ => {}
        }
        previous = c;
        depth == 0 && is_space(c)
    };
    text.split(is_separator).filter(|word| !word.is_empty()).collect()
}

fn unknown(word: &str) -> Diagnostic {
    let error =
        Diagnostic::error(DiagnosticKind::Usage, format!("unknown command {}", quoted(word)));
    match nearest_name(word, names()) {
        Some(near) => error.with_hint(format!("did you mean `{near}`?")),
        None => error.with_hint("`:help` lists the commands"),
    }
}
