//! The values that `main` is applied to.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::limits;
use lp_base::source::Source;

use super::input::{file_name, read_input};
use super::words::as_typed;

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// Values to apply `main` to, each as `run` prints it, or `@file` of text, JSON, CSV or TSV, or `-` for standard input
    #[arg(value_name = "ARG", value_parser = as_typed::<OsString>())]
    arguments: Vec<OsString>,
}

impl Arguments {
    /// Takes back a word that the command line's parser read as the file.
    pub fn prepend(&mut self, word: OsString) {
        self.arguments.insert(0, word);
    }

    /// Reads the text of each argument, and gives them all to `call`.
    pub fn pass<T>(
        &self,
        budget: &Budget,
        call: impl FnOnce(Vec<Source>) -> Result<T>,
    ) -> Result<T> {
        let sources = self.named().map(|(name, word)| read_word(word, &name, budget));
        call(sources.collect::<Result<_>>()?).map_err(|error| self.suggest_file(error))
    }

    /// Each word, with what messages call it.
    fn named(&self) -> impl Iterator<Item = (String, &OsString)> {
        (1..).map(|number| format!("<argument {number}>")).zip(&self.arguments)
    }

    /// Where a word that is at fault names a file, any other hint would lead away from the cure.
    fn suggest_file(&self, error: Diagnostic) -> Diagnostic {
        use DiagnosticKind::{Argument, FunctionArgument, Scalar, Syntax, TooManyArguments};
        let is_at_fault = |name: &str| match error.place() {
            Some(place) => place.source().name() == name,
            None => matches!(
                error.kind,
                Argument | FunctionArgument | Scalar | Syntax | TooManyArguments { .. }
            ),
        };
        match self.named().find(|(name, word)| is_at_fault(name) && names_file(word)) {
            Some((_, word)) => {
                let hint = format!("to read the file, write `@{}`", word.display());
                // The advice for too many words is to quote them.
                let kind = if let TooManyArguments { .. } = error.kind {
                    Argument
                } else {
                    error.kind.clone()
                };
                error.with_kind(kind).without_hint().with_hint(hint)
            }
            None => error,
        }
    }
}

/// Whether a word with no `@` is the name of a file of data, which need not exist.
pub fn names_data_file(word: &OsStr) -> bool {
    let ending = Path::new(word).extension().unwrap_or_default();
    after_at_sign(word).is_none()
        && ["csv", "tsv", "json"].iter().any(|known| ending.eq_ignore_ascii_case(known))
}

fn names_file(word: &OsStr) -> bool {
    names_data_file(word)
        || after_at_sign(word).is_none() && word != "-" && Path::new(word).is_file()
}

/// The text that a word stands for: the file's text for `@file`, standard input for `-`, and else
/// the word itself, called `name`.
pub fn read_word(word: &OsStr, name: &str, budget: &Budget) -> Result<Source> {
    let Some(path) = after_at_sign(word).or((word == "-").then_some(word)).map(Path::new) else {
        return Source::decode(name, word.as_encoded_bytes());
    };
    Source::decode_in_place(file_name(path), read_input(path, limits::SOURCE_BYTES, budget)?)
}

/// On Unix a path need not be UTF-8.
fn after_at_sign(word: &OsStr) -> Option<&OsStr> {
    #[cfg(unix)]
    return word
        .as_encoded_bytes()
        .strip_prefix(b"@")
        .map(std::os::unix::ffi::OsStrExt::from_bytes);
    #[cfg(not(unix))]
    return word.to_str()?.strip_prefix('@').map(OsStr::new);
}
