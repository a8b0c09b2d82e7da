//! `lpvm`: verifies, lists and runs bytecode.

#![allow(clippy::disallowed_methods)]

use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use lp_base::diagnostic::{Result, printable};
use lp_base::limits;
use lp_bytecode::MAGIC;
use lpvm::cli::{self, Allocator, MemoryFlag};
use lpvm::{Budget, Diagnostic, DiagnosticKind, Module, Notation};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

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
        run: cli::RunCommand,
        /// Print in the paper's notation
        #[arg(long)]
        unicode: bool,
    },
    /// List a bytecode file's functions, with their names and types
    Dis {
        #[command(flatten)]
        file: File,
        /// List the register code that the machine makes of the bytecode, and runs
        #[arg(long, conflicts_with = "native")]
        registers: bool,
        /// List the native code that the machine makes for this processor
        #[arg(long)]
        native: bool,
    },
    /// Check that a bytecode file is whole and safe to run
    Verify(File),
    /// Print a script that completes this command in a shell
    Completions { shell: Shell },
}

#[derive(clap::Args)]
struct File {
    /// A .lpb file, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    #[arg(value_parser = cli::as_typed::<PathBuf>())]
    path: PathBuf,
    #[command(flatten)]
    memory: MemoryFlag,
}

fn main() -> ExitCode {
    cli::finish(execute(cli::parse()).map(|()| 0).map_err(Into::into), cli::flag_advice)
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run { file, run, unicode } => {
            let notation = if unicode { Notation::Unicode } else { Notation::Ascii };
            let budget = file.memory.budget();
            run.execute(file.load(&budget)?, notation, budget)
        }
        Command::Dis { file, registers, native } => {
            let budget = file.memory.budget();
            let module = file.load(&budget)?;
            let listing: &dyn Display = match (registers, native) {
                (true, _) => &module.register_listing(&budget)?,
                (_, true) => &module.native_listing(&budget)?,
                _ => &module.listing(),
            };
            cli::print(|out| Ok(write!(out, "{listing}")?))
        }
        Command::Verify(file) => {
            file.load(&file.memory.budget())?;
            let name = printable(&cli::file_name(&file.path).to_string_lossy());
            cli::print(|out| Ok(writeln!(out, "{name}: ok")?))
        }
        Command::Completions { shell } => cli::print_completions(shell, Command::command()),
    }
}

impl File {
    fn load(&self, budget: &Budget) -> Result<Module> {
        let path = &self.path;
        let name = cli::file_name(&self.path).display();
        let bytes = cli::read_input(path, limits::BYTECODE_BYTES, budget)?;
        let is_named = |extension| path.extension().is_some_and(|found| found == extension);
        let is_text = !bytes.is_empty() && !bytes.contains(&0);
        if !bytes.starts_with(&MAGIC[..]) && (is_named("lp") || (is_text && !is_named("lpb"))) {
            let path = path.display();
            return Err(Diagnostic::error(
                DiagnosticKind::Bytecode,
                format!("`{name}` is source text, not bytecode"),
            )
            .with_hint(format!(
                "run it with `lpc run {path}`, or compile it with `lpc build {path}`"
            )));
        }
        Module::load(&bytes, budget)
            .map_err(|error| error.with_note(format!("in the file `{name}`")))
    }
}
