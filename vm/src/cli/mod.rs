//! What the command lines of `lpvm` and `lpc` share. Only this module and the binaries face the
//! system.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod allocator;
mod arguments;
mod flags;
mod input;
mod limits;
mod output;
mod progress;
mod run;
mod terminal;
mod words;

use std::sync::LazyLock;

use clap_complete::Shell;
use lp_base::diagnostic::Result;
use lp_bytecode::FORMAT_VERSION;

pub use self::allocator::Allocator;
pub use self::arguments::{Arguments, names_data_file, read_word};
pub use self::flags::{Advice, flag_advice};
pub use self::input::{file_name, read_input};
pub use self::limits::{MemoryFlag, RunFlags, StepsFlag, Watch};
pub use self::output::{FormatFlag, Output};
pub use self::run::RunCommand;
pub use self::terminal::{finish, print, report, stdout_style, tell};
pub use self::words::{as_typed, parse};

/// What `--version` prints after the command's name.
pub fn version() -> &'static str {
    static VERSION: LazyLock<String> = LazyLock::new(|| {
        format!("{} (bytecode format version {FORMAT_VERSION})", env!("CARGO_PKG_VERSION"))
    });
    &VERSION
}

pub fn print_completions(shell: Shell, mut command: clap::Command) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let name = command.get_name().to_owned();
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name, &mut script);
    print(|out| Ok(out.write_all(&script)?))
}
