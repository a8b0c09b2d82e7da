//! The values that `main` is applied to.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_base::limits;
use lp_base::source::Source;

use super::input::{file_name, read_input};
use super::words::as_typed;

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// Values to apply `main` to, each as `run` prints it, or `@file`, or `-` for standard input
    #[arg(value_name = "ARG", value_parser = as_typed::<OsString>())]
    arguments: Vec<OsString>,
}

impl Arguments {
    /// Takes back a word that the command line's parser read as the file.
    pub fn prepend(&mut self, word: OsString) {
        self.arguments.insert(0, word);
    }

    /// Reads the text of each argument, and gives them all to `call`.
    pub fn pass<T>(&self, budget: &Budget, call: impl FnOnce(&[Source]) -> Result<T>) -> Result<T> {
        let sources = (1..)
            .zip(&self.arguments)
            .map(|(number, word)| read_word(word, &format!("<argument {number}>"), budget));
        let sources = sources.collect::<Result<Vec<_>>>()?;
        call(&sources).map_err(|error| self.suggest_file(error, &sources))
    }

    fn suggest_file(&self, error: Diagnostic, sources: &[Source]) -> Diagnostic {
        let at_fault = error
            .place()
            .and_then(|place| sources.iter().position(|source| source.is(place.source())));
        match at_fault.map(|index| &self.arguments[index]).filter(|word| Path::new(word).is_file())
        {
            Some(word) => error.with_hint(format!("to read the file, write `@{}`", word.display())),
            None => error,
        }
    }
}

/// The text that a word stands for: the file's text for `@file`, standard input for `-`, and else
/// the word itself, called `name`.
pub fn read_word(word: &OsStr, name: &str, budget: &Budget) -> Result<Source> {
    let Some(path) = after_at_sign(word).or((word == "-").then_some(word)).map(Path::new) else {
        return Source::decode(name, word.as_encoded_bytes());
    };
    Source::decode(file_name(path), read_input(path, limits::SOURCE_BYTES, budget)?)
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
