//! Parsing the command line, where a word such as `-1/3` is a term and not a flag.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::error::ErrorKind;
use lp_base::diagnostic::printable;
use lp_base::syntax::numeral_length;

use super::terminal::tell;

/// Hides a leading `-` from the parser. No word of a command line can hold this character.
const SHIELD: char = '\0';

/// Parses the command line, or exits with 2.
pub fn parse<Cli: clap::Parser>() -> Cli {
    let is_file = |word: &PathBuf| {
        word.extension().is_some_and(|extension| extension == "lp" || extension == "lpb")
    };
    if let Some(file) = std::env::args_os().nth(1).map(PathBuf::from).filter(is_file) {
        let mut command = Cli::command();
        let file = printable(&file.to_string_lossy());
        let message =
            format!("a command comes before the file, as in `{} run {file}`", command.get_name());
        command.error(ErrorKind::InvalidSubcommand, message).exit();
    }
    Cli::try_parse_from(std::env::args_os().map(shielded)).unwrap_or_else(|error| {
        let message = error.to_string();
        if !message.contains(SHIELD) {
            error.exit();
        }
        tell(&message.replace(SHIELD, ""));
        std::process::exit(error.exit_code())
    })
}

fn shielded(word: OsString) -> OsString {
    let is_negative_term = |text: &&str| match numeral_length(text) {
        0 => false,
        length => {
            text.starts_with('-')
                && !text[length..].starts_with(|c: char| c == '.' || c.is_alphanumeric())
        }
    };
    match word.to_str().filter(is_negative_term) {
        Some(text) => format!("{SHIELD}{text}").into(),
        None => word,
    }
}

/// The parser for each argument that takes a path or a text.
pub fn as_typed<T: From<OsString> + Clone + Send + Sync + 'static>()
-> impl TypedValueParser<Value = T> {
    OsStringValueParser::new().map(|word| {
        match word.to_str().and_then(|text| text.strip_prefix(SHIELD)) {
            Some(text) => OsString::from(text).into(),
            None => word.into(),
        }
    })
}
