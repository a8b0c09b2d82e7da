//! What the command lines of `lpvm` and `lpc` share. Only this module and the binaries print.

mod arguments;
mod output;
mod progress;
mod run;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::error::ErrorKind;
use clap_complete::Shell;
use lp_runtime::bytecode::FORMAT_VERSION;
use lp_runtime::diagnostic::{Result, printable};
use lp_runtime::syntax::numeral_length;

pub use self::arguments::Arguments;
pub use self::output::Output;
pub use self::run::Run;
pub use self::terminal::{finish, out_of_memory, print, report, stdout_style, tell};

/// Parses the command line, or exits with 2.
pub fn parse<Cli: clap::Parser>() -> Cli {
    let is_file = |word: &PathBuf| word.extension().is_some_and(|it| it == "lp" || it == "lpb");
    if let Some(file) = std::env::args_os().nth(1).map(PathBuf::from).filter(is_file) {
        let (mut command, file) = (Cli::command(), printable(&file.to_string_lossy()));
        let message =
            format!("a command comes before the file, as in `{} run {file}`", command.get_name());
        command.error(ErrorKind::InvalidSubcommand, message).exit();
    }
    Cli::parse_from(std::env::args_os().map(with_minus_sign))
}

/// To the parser `-1/3` and `-2 * A` look like flags. With a true minus sign they do not, and
/// they mean the same.
fn with_minus_sign(word: OsString) -> OsString {
    let is_term = |text: &&str| match numeral_length(text) {
        0 => false,
        length => !text[length..].starts_with(|c: char| c == '.' || c.is_alphanumeric()),
    };
    match word.to_str().filter(is_term).and_then(|text| text.strip_prefix('-')) {
        Some(unsigned) => format!("−{unsigned}").into(),
        None => word,
    }
}

/// Undoes [`with_minus_sign`], so that an error quotes what was typed.
pub fn as_typed(word: &str) -> String {
    word.strip_prefix('−').map_or_else(|| word.to_owned(), |unsigned| format!("-{unsigned}"))
}

/// What `--version` prints after the command's name.
pub fn version() -> &'static str {
    static VERSION: LazyLock<String> = LazyLock::new(|| {
        format!("{} (bytecode format version {FORMAT_VERSION})", env!("CARGO_PKG_VERSION"))
    });
    &VERSION
}

pub fn print_completions(shell: Shell, mut command: clap::Command) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    print(|out| out.write_all(&script))
}
