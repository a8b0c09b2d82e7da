//! The command line of `lpc`.

mod build;
mod format;
mod infer;
mod proofs;
mod prove;
mod semantics;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use lpc::{Definition, DiagnosticKind, Diagnostics, Limit};
use lpvm::cli::print;

use crate::input::Input;
use crate::sequent;

const EXAMPLES: &str = "\
Examples:
  lpc run model.lp                        run main and print its value
  lpc run model.lp 'Sun || Rain'          apply main to an argument
  lpc run --scalars nat -e '2 * inl(3)'   run a term, with no file
  lpc check proof.lp                      print the type of each definition
  lpc build model.lp                      write model.lpb, for lpvm
  lpc infer car.bif --evidence Starts=no  give the posteriors of a Bayesian network
  lpc trace -e '(\\x. x || x) inl(())'     show each step of a reduction
  lpc equiv logic.lp 'not || not' not     compare two terms
  lpc prove '~~(A \\/ ~A)'                find a proof, or a Kripke model against it
  lpc fmt model.lp                        lay a file out in the one style

Exit codes: 0 done, 1 a fault in the program, an argument or a file, 2 a wrong command line,
3 a limit reached; for equiv and prove, 4 no and 5 undecided.";

/// The verdicts of `equiv` and `prove`.
const EXIT_NO: u8 = 4;
const EXIT_UNKNOWN: u8 = 5;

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
    Run(build::RunCommand),
    /// Compile a program to bytecode, for lpvm
    Build(build::Build),
    /// Give the posteriors or the best explanations of a Bayesian network
    Infer(infer::Infer),
    /// Print the type of each definition
    #[command(
        after_help = "Examples:\n  lpc check proof.lp\n  lpc check --unicode -e '\\<a, b>. <b, a>'"
    )]
    Check(Input),
    #[command(flatten)]
    Proofs(proofs::Command),
    /// Decide a formula of intuitionistic logic, with a proof or a Kripke model
    Prove(prove::Prove),
    #[command(flatten)]
    Semantics(semantics::Command),
    /// Lay source files out in the one style
    Fmt(format::Format),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Does nothing. Some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lpc completions bash)")]
    Completions { shell: Shell },
}

pub(crate) fn main() -> ExitCode {
    lpvm::cli::finish(lpvm::cli::parse::<Cli>().command.run(), flag_advice)
}

fn flag_advice(kind: &DiagnosticKind) -> Option<&'static str> {
    Some(match kind {
        DiagnosticKind::NoDomain | DiagnosticKind::InfiniteDomain => "`--scalars` chooses one",
        DiagnosticKind::DomainConflict => "`--scalars` sets one for all files",
        DiagnosticKind::NoMain => "`-e` gives a term in its place",
        DiagnosticKind::FunctionArgument => "apply `main` to it with `-e`",
        DiagnosticKind::Limit(Limit::Rows) => "`--max-rows N` raises the limit",
        DiagnosticKind::Limit(Limit::Elements) => "`--max-elements N` raises the limit",
        DiagnosticKind::Limit(Limit::ShownSteps) => "`--steps N` shows more",
        DiagnosticKind::Limit(Limit::ShownWidth) => "`--width N` shows more",
        _ => return lpvm::cli::flag_advice(kind),
    })
}

fn check(input: &Input) -> Result<(), Diagnostics> {
    let program = input.proof(&input.budget())?;
    let notation = input.notation();
    let main_context =
        program.main().map(|main| sequent::context(&main, notation)).unwrap_or_default();
    Ok(print(|out| {
        for Definition { name, ty, .. } in program.definitions() {
            let context = if name == "main" { &main_context } else { "" };
            writeln!(out, "{context}{name} : {}", ty.text(notation))?;
        }
        Ok(())
    })?)
}

impl Command {
    /// Gives the exit code.
    fn run(self) -> Result<u8, Diagnostics> {
        match self {
            Self::Run(run) => run.run()?,
            Self::Build(build) => build.run()?,
            Self::Infer(infer) => infer.run()?,
            Self::Check(input) => check(&input)?,
            Self::Proofs(command) => return command.run(),
            Self::Prove(prove) => return prove.run(),
            Self::Semantics(command) => return command.run(),
            Self::Fmt(format) => return format.run(),
            Self::Lsp { .. } => return Ok(crate::lsp::serve()?),
            Self::Completions { shell } => lpvm::cli::print_completions(shell, Cli::command())?,
        }
        Ok(0)
    }
}
