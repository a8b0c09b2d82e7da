//! The command line of `lpc`.

mod build;
mod check;
mod input;
mod output;
mod proofs;
mod semantics;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use lp_runtime::diagnostic::Diagnostics;

pub use self::input::{Input, Options};

const EXAMPLES: &str = "\
Examples:
  lpc run model.lp                        run main and print its value
  lpc run model.lp 'Sun || Rain'          apply main to an argument
  lpc run --scalars nat -e '2 * inl(3)'   run a term, with no file
  lpc check proof.lp                      print the type of each definition
  lpc build model.lp                      write model.lpb, for lpvm
  lpc trace -e '(\\x. x || x) inl(())'     show each step of a reduction
  lpc equiv logic.lp 'not || not' not     compare two terms

Exit codes: 0 done, 1 a fault in the program, an argument or a file, 2 a wrong command line,
3 a limit reached; for equiv, 4 different and 5 undecided.";

/// Compiles, runs and reasons about programs of the parallel and algebraic λ-calculi
#[derive(Parser)]
#[command(name = "lpc", version = lpvm::cli::version(), after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a program, run it and print its value
    Run(build::Run),
    /// Compile a program to bytecode, for lpvm
    Build(build::Build),
    /// Print the type of each definition
    #[command(
        after_help = "Examples:\n  lpc check proof.lp\n  lpc check --unicode -e '\\<a, b>. <b, a>'"
    )]
    Check(Input),
    #[command(flatten)]
    Proofs(proofs::Command),
    #[command(flatten)]
    Semantics(semantics::Command),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lpc completions bash)")]
    Completions { shell: Shell },
}

pub fn main() -> ExitCode {
    lpvm::cli::finish(lpvm::cli::parse::<Cli>().command.run())
}

impl Command {
    /// Gives the exit code.
    fn run(self) -> Result<u8, Diagnostics> {
        match self {
            Self::Run(run) => run.run()?,
            Self::Build(build) => build.run()?,
            Self::Check(input) => check::check(&input)?,
            Self::Proofs(command) => return command.run(),
            Self::Semantics(command) => return command.run(),
            Self::Completions { shell } => lpvm::cli::print_completions(shell, Cli::command())?,
        }
        Ok(0)
    }
}
