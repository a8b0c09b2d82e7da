//! Line editing at a terminal: history, completion, and input of several lines.

use std::borrow::Cow;
use std::path::PathBuf;
use std::{env, fs};

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::continues_name;
use lpc::{Domain, Program};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Behavior, Cmd, ColorMode, CompletionType, Config, Context, Helper, KeyCode, KeyEvent, Modifiers,
};

use super::answer::OWN_DOMAIN;
use super::commands::{self, Command};
use super::phrases::is_unfinished;

const PROMPT: &str = "lp> ";
const HISTORY_ENTRIES: usize = 2000;

pub(super) struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

/// Holds the program, whose names it completes.
struct Assistant {
    program: Program,
    brackets: MatchingBracketHighlighter,
}

impl Editor {
    pub(super) fn new(program: &Program, has_colour: bool) -> Result<Self> {
        let colour = if has_colour { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = (Config::builder().max_history_size(HISTORY_ENTRIES).map_err(failure)?)
            .auto_add_history(true)
            .behavior(Behavior::PreferTerm)
            .color_mode(colour)
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true);
        let mut editor = rustyline::Editor::with_config(config.build()).map_err(failure)?;
        editor.set_helper(Some(Assistant {
            program: program.clone(),
            brackets: MatchingBracketHighlighter::new(),
        }));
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
    pub(super) fn read(&mut self, program: &Program) -> Result<Option<String>> {
        self.editor.helper_mut().expect("it is set from the start").program = program.clone();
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
        Ok(Some(entry))
    }

    pub(super) fn columns(&mut self) -> Option<usize> {
        self.editor.dimensions().map(|(columns, _)| columns.into())
    }
}

fn history_file() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let state = || set("XDG_STATE_HOME").or_else(|| Some(env::home_dir()?.join(".local/state")));
    set("LPC_HISTORY").or_else(|| Some(state()?.join("lpc/history")))
}

fn failure(error: ReadlineError) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Io, format!("cannot use the terminal: {error}"))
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
        let (start, words) = completions(&line[..at], &self.program);
        let pair = |word: &str| Pair { display: word.to_owned(), replacement: word.to_owned() };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

/// Where the last word of a text starts, and the words that it could become.
fn completions<'a>(text: &str, program: &'a Program) -> (usize, Vec<&'a str>) {
    let before = text.trim_end_matches(continues_name);
    let (start, mut words): (_, Vec<&str>) = if before.trim_start() == ":" {
        (before.len() - 1, commands::names().map(|name| name as &str).collect())
    } else if matches!(commands::parse(before), Some(Ok((Command::Scalars, _)))) {
        (before.len(), [Domain::NAMES, &[OWN_DOMAIN]].concat())
    } else {
        let keywords = program.keywords().map(|word| word as &str);
        (before.len(), program.names().into_iter().chain(keywords).collect())
    };
    words.retain(|word| word.starts_with(&text[start..]));
    words.sort_unstable();
    (start, words)
}

impl Validator for Assistant {
    /// An empty line ends even an unfinished input, so that its error can be seen.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let goes_on = !input.ends_with('\n') && is_unfinished(input, self.program.has_std());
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
    use lpc::{Budget, Options, Source};

    use super::*;

    #[test]
    fn completes_commands_domains_and_names() {
        let source = Source::new("", "data Light = Red | Rødt\ndef invert x = x");
        let program = Program::check(&source, &Options::default(), &Budget::default()).unwrap();
        let check = |text, start, words: &[&str]| {
            assert_eq!(completions(text, &program), (start, words.to_vec()), "{text}");
        };
        check(":t", 0, &[":trace", ":type"]);
        check(":scalars r", 9, &["rational", "real"]);
        check(":norm λx.in", 10, &["in", "inl", "inr", "invert"]);
        check("(x :Li", 4, &["Light"]);
        check("Rø", 0, &["Rødt"]);
        check("zebra", 0, &[]);
    }
}
