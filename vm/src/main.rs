//! `lpvm`: verifies, lists and runs bytecode.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use lp_runtime::bytecode::{MAGIC, Module, Verified};
use lp_runtime::diagnostic::{Diagnostic, Result, printable};
use lp_runtime::heap::Allocator;
use lp_runtime::limits;
use lp_runtime::source::{file_name, read_bytes};
use lp_runtime::types::Notation;
use lpvm::cli;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator(cli::out_of_memory);

const EXAMPLES: &str = "\
Examples:
  lpc build weather.lp                     make weather.lpb
  lpvm run weather.lpb                     run it
  lpvm run weather.lpb '0.2 * Sun || 0.8 * Rain'
                                           apply its `main` to a value
  lpvm run hmm.lpb @days.txt --probabilities --format table
                                           read the value from a file, and show the posterior
  lpvm dis weather.lpb                     list its instructions

Exit codes: 0 done, 1 a file or an argument is at fault, 2 a wrong command line, 3 a limit";

/// Runs the bytecode that `lpc build` writes
#[derive(Parser)]
#[command(name = "lpvm", version = cli::version(), after_help = EXAMPLES)]
enum Command {
    /// Verify a bytecode file, run it and print the result
    #[command(after_help = EXAMPLES)]
    Run {
        #[command(flatten)]
        file: File,
        #[command(flatten)]
        run: cli::Run,
        /// Print in the paper's notation
        #[arg(long)]
        unicode: bool,
    },
    /// List a bytecode file's functions, with their names and types
    Dis(File),
    /// Check that a bytecode file is whole and safe to run
    Verify(File),
    /// Print a script that completes this command in a shell
    Completions { shell: Shell },
}

#[derive(clap::Args)]
struct File {
    /// A .lpb file, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    path: PathBuf,
}

fn main() -> ExitCode {
    cli::finish(execute(cli::parse()).map(|()| 0).map_err(Into::into))
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run { file, run, unicode } => {
            let notation = if unicode { Notation::Unicode } else { Notation::Ascii };
            run.execute(&load(&file.path)?, notation)
        }
        Command::Dis(file) => {
            let listing = printable(&load(&file.path)?.listing());
            cli::print(|out| out.write_all(listing.as_bytes()))
        }
        Command::Verify(file) => {
            load(&file.path)?;
            cli::print(|out| writeln!(out, "{}: ok", printable(&file_name(&file.path))))
        }
        Command::Completions { shell } => cli::print_completions(shell, Command::command()),
    }
}

fn load(path: &Path) -> Result<Verified> {
    let (name, bytes) = (file_name(path), read_bytes(path, limits::BYTECODE_BYTES)?);
    let is_named = |extension| path.extension().is_some_and(|it| it == extension);
    let is_text = !bytes.is_empty() && !bytes.contains(&0);
    if !bytes.starts_with(&MAGIC[..]) && (is_named("lp") || (is_text && !is_named("lpb"))) {
        let path = path.display();
        return Err(Diagnostic::fault(format!("`{name}` is source text, not bytecode")).with_hint(
            format!("run it with `lpc run {path}`, or compile it with `lpc build {path}`"),
        ));
    }
    let verified = Module::from_bytes(&bytes).and_then(Module::verify);
    verified.map_err(|error| error.with_note(format!("in the file `{name}`")))
}
