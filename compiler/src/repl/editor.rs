//! Line editing at a terminal: history, completion, and input of several lines.

use std::borrow::Cow;
use std::path::PathBuf;
use std::{env, fs};

use lp_runtime::diagnostic::{Diagnostic, Result};
use lp_runtime::scalar::Domain;
use lp_runtime::syntax::continues_name;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Behavior, Cmd, ColorMode, CompletionType, Config, Context, Helper, KeyCode, KeyEvent, Modifiers,
};

use super::commands::{self, Command};
use super::phrases::{DECLARATION_KEYWORDS, is_unfinished};
use super::session::{OWN_DOMAIN, Session};

const PROMPT: &str = "lp> ";
const HISTORY_ENTRIES: usize = 2000;
const TERM_KEYWORDS: [&str; 13] =
    ["Bot", "Top", "case", "error", "fst", "in", "inl", "inr", "iter", "let", "of", "rec", "snd"];

pub(super) struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

/// Holds the session, whose names it completes.
struct Assistant {
    session: Session,
    brackets: MatchingBracketHighlighter,
}

impl Editor {
    pub(super) fn new(session: Session) -> Result<Self> {
        let colour =
            if session.style.has_colour { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = (Config::builder().max_history_size(HISTORY_ENTRIES).map_err(failure)?)
            .auto_add_history(true)
            .behavior(Behavior::PreferTerm)
            .color_mode(colour)
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true);
        let mut editor = rustyline::Editor::with_config(config.build()).map_err(failure)?;
        editor.set_helper(Some(Assistant { session, brackets: MatchingBracketHighlighter::new() }));
        editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        // History is a convenience: without a file for it, the session goes on.
        let history = history_file();
        if let Some(file) = &history {
            _ = file.parent().map(fs::create_dir_all);
            _ = editor.load_history(file);
        }
        Ok(Self { editor, history })
    }

    /// The next entry, or `None` after Ctrl-D. Ctrl-C drops what was being typed.
    pub(super) fn read(&mut self) -> Result<Option<String>> {
        let entry = match self.editor.readline(PROMPT) {
            Err(ReadlineError::Eof) => return Ok(None),
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                super::tell("error: the input is not UTF-8");
                String::new()
            }
            entry => entry.map_err(failure)?,
        };
        if let Some(file) = &self.history {
            _ = self.editor.append_history(file);
        }
        let columns = self.editor.dimensions().map(|(columns, _)| columns.into());
        self.session().style.terminal_columns = columns;
        Ok(Some(entry))
    }

    pub(super) fn session(&mut self) -> &mut Session {
        &mut self.editor.helper_mut().expect("it is set from the start").session
    }
}

fn history_file() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let state = || set("XDG_STATE_HOME").or_else(|| Some(env::home_dir()?.join(".local/state")));
    set("LPC_HISTORY").or_else(|| Some(state()?.join("lpc/history")))
}

fn failure(error: ReadlineError) -> Diagnostic {
    Diagnostic::fault(format!("cannot use the terminal: {error}"))
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if let Some(Ok((Command::Load, _))) = commands::parse(line)
            && line[..at].trim_start().contains(' ')
        {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let (start, words) = completions(&line[..at], &self.session);
        let pair = |word: &str| Pair { display: word.to_owned(), replacement: word.to_owned() };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

/// Where the last word of a text starts, and the words that it could become.
fn completions<'a>(text: &str, session: &'a Session) -> (usize, Vec<&'a str>) {
    let before = text.trim_end_matches(continues_name);
    let (start, mut words): (_, Vec<&str>) = if before.trim_start() == ":" {
        (before.len() - 1, commands::names().map(|name| name as &str).collect())
    } else if matches!(commands::parse(before), Some(Ok((Command::Scalars, _)))) {
        (before.len(), [Domain::NAMES, &[OWN_DOMAIN]].concat())
    } else {
        let names = session.workspace.scope().names();
        (before.len(), [&names[..], &TERM_KEYWORDS, &DECLARATION_KEYWORDS].concat())
    };
    words.retain(|word| word.starts_with(&text[start..]));
    words.sort_unstable();
    (start, words)
}

impl Validator for Assistant {
    /// An empty line ends even an unfinished input, so that its error can be seen.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let goes_on =
            !input.ends_with('\n') && is_unfinished(input, self.session.workspace.scope());
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, at: usize) -> Cow<'l, str> {
        self.brackets.highlight(line, at)
    }

    fn highlight_char(&self, line: &str, at: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, at, kind)
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::Options;

    #[test]
    fn completes_commands_domains_and_names() {
        let mut session = Session::new(Options { scalars: None, unicode: false }).unwrap();
        session.workspace.declare("data Light = Red | Rødt\ndef invert x = x").unwrap();
        let check = |text, start, words: &[&str]| {
            assert_eq!(completions(text, &session), (start, words.to_vec()), "{text}");
        };
        check(":t", 0, &[":trace", ":type"]);
        check(":scalars r", 9, &["rational", "real"]);
        check(":norm λx.in", 10, &["in", "inl", "inr", "invert"]);
        check("(x :Li", 4, &["Light"]);
        check("Rø", 0, &["Rødt"]);
        check("zebra", 0, &[]);
    }
}
