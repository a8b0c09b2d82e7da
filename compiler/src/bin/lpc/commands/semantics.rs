//! The commands `denote`, `equiv`, `model` and `repl`.

use std::path::PathBuf;

use lpc::{DiagnosticKind, Diagnostics, Doubt, Limit, Verdict};
use lpvm::cli::{Arguments, Output, RunFlags, as_typed, print, report};

use super::{EXIT_NO, EXIT_UNKNOWN};
use crate::input::{Flags, Input, file_and_sources};
use crate::question::QuestionFlags;
use crate::repl;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print the value of a program by the paper's model, with no bytecode
    Denote(Denote),
    /// Tell whether any context tells two terms apart
    Equiv(Equiv),
    /// List the elements of a type in a finite domain, with the tables of || and *
    Model(FiniteModel),
    /// Evaluate terms and declarations as they are typed
    Repl(Repl),
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc denote model.lp Sun                        what `lpc run` prints
  lpc denote logic.lp -e and --tabulate          a truth table
  lpc denote --scalars 'mod 5' --tabulate -e '\\x. x * x'")]
pub(super) struct Denote {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    arguments: Arguments,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    limits: RunFlags,
    #[command(flatten)]
    question: QuestionFlags,
    /// Print a function as its value at each argument, in a finite domain
    #[arg(long, conflicts_with_all = ["format", "probabilities", "question"])]
    tabulate: bool,
    /// Refuse a table with more rows than this
    #[arg(long, value_name = "N", requires = "tabulate", default_value_t = lpc::DEFAULT_MAX_ROWS)]
    max_rows: u64,
}

#[derive(clap::Args)]
#[command(
    override_usage = "lpc equiv [OPTIONS] [FILE] <T> <U>",
    after_help = "\
Examples:
  lpc equiv logic.lp 'not || not' not
  lpc equiv --scalars int '\\x. 2 * x' '\\(x : Top). x || x'

Exit codes: 0 equivalent, 4 different, 5 unknown."
)]
pub(super) struct Equiv {
    /// Two terms of one type, after the source file that they may use
    #[arg(value_name = "WORD", required = true, value_parser = as_typed::<PathBuf>())]
    words: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    /// Give up a stage of the comparison after this many steps
    #[arg(long, value_name = "N", default_value_t = lpc::DEFAULT_COMPARISON_STEPS)]
    steps: u64,
}

#[derive(clap::Args)]
#[command(
    override_usage = "lpc model [OPTIONS] [FILE] <TYPE>",
    after_help = "\
Examples:
  lpc model 'Top \\/ Top'
  lpc model --scalars 'mod 2' 'Top -> Top'
  lpc model logic.lp Bool                        a type that the file declares"
)]
pub(super) struct FiniteModel {
    /// A type, after the source file that it may use
    #[arg(value_name = "WORD", required = true, value_parser = as_typed::<PathBuf>())]
    words: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    /// Refuse a type or a domain with more elements than this
    #[arg(long, value_name = "N", default_value_t = lpc::DEFAULT_MAX_ELEMENTS)]
    max_elements: u64,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc repl model.lp                              then type :help
  echo ':norm (\\x. x || x) inl(())' | lpc repl")]
pub(super) struct Repl {
    /// A source file to start from
    #[arg(value_parser = as_typed::<PathBuf>())]
    file: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Command {
    /// Gives the exit code.
    pub(super) fn run(self) -> Result<u8, Diagnostics> {
        match self {
            Self::Denote(denote) => denote.run()?,
            Self::Equiv(equiv) => return equiv.run(),
            Self::Model(model) => model.run()?,
            Self::Repl(Repl { file, flags }) => repl::run(file.as_deref(), &flags)?,
        }
        Ok(0)
    }
}

impl Denote {
    fn run(mut self) -> Result<(), Diagnostics> {
        if let Some(word) = self.input.take_argument() {
            self.arguments.prepend(word);
        }
        let budget = self.limits.limit(self.input.budget());
        let notation = self.input.notation();
        let program = self.input.program(&budget)?;
        let main = self.question.ask(program.main()?)?;
        self.output.check(program.domain())?;
        if self.tabulate {
            let table = self.arguments.pass(&budget, |arguments| {
                main.tabulate(&arguments, notation, self.max_rows, &budget)
            })?;
            return Ok(print(|out| Ok(write!(out, "{table}")?))?);
        }
        let value = self.arguments.pass(&budget, |arguments| main.denote(&arguments, &budget))?;
        Ok(self.output.print(&value, notation, &budget)?)
    }
}

impl Equiv {
    fn run(self) -> Result<u8, Diagnostics> {
        let (file, terms) = file_and_sources(&self.words, repl::TERM_NAMES, "equiv [FILE] T U");
        let budget = self.flags.memory.budget();
        let (verdict, notes) = self.flags.program(file, &budget)?.compare(
            terms,
            self.flags.notation(),
            self.steps,
            &budget,
        )?;
        report(&notes, |_| None);
        let advice = match &verdict {
            Verdict::Unknown { doubt: Doubt::Stopped(error), .. } => match error.kind {
                DiagnosticKind::Limit(Limit::ComparisonSteps) => {
                    "`lpc equiv --steps N` raises the limit\n"
                }
                DiagnosticKind::Limit(Limit::Memory) => {
                    "`lpc equiv --max-memory SIZE` raises the limit\n"
                }
                _ => "",
            },
            _ => "",
        };
        print(|out| Ok(write!(out, "{verdict}{advice}")?))?;
        Ok(match verdict {
            Verdict::Equivalent(_) => 0,
            Verdict::Different(_) => EXIT_NO,
            Verdict::Unknown { .. } => EXIT_UNKNOWN,
        })
    }
}

impl FiniteModel {
    fn run(self) -> Result<(), Diagnostics> {
        let (file, [ty]) = file_and_sources(&self.words, ["<type>"], "model [FILE] TYPE");
        let budget = self.flags.memory.budget();
        let tables = self.flags.program(file, &budget)?.model(
            &ty,
            self.flags.notation(),
            self.max_elements,
            &budget,
        )?;
        Ok(print(|out| Ok(write!(out, "{tables}")?))?)
    }
}
