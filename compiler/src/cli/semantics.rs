//! The commands `denote`, `equiv`, `model` and `repl`.

use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use lp_runtime::diagnostic::Diagnostics;
use lp_runtime::source::Source;
use lp_runtime::types::{Substitution, TypeId};
use lpvm::cli::{Arguments, Output, print};

use super::{Input, Options};
use crate::equiv::{self, Question, Verdict};
use crate::{model, reference, repl};

const EXIT_DIFFERENT: u8 = 4;
const EXIT_UNKNOWN: u8 = 5;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print the value of a program by the paper's model, with no bytecode
    Denote(Denote),
    /// Tell whether any context tells two terms apart
    Equiv(Equiv),
    /// List the elements of a type in a finite domain, with the tables of || and *
    Model(Model),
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
    /// Print a function as its value at each argument, in a finite domain
    #[arg(long, conflicts_with_all = ["format", "probabilities"])]
    tabulate: bool,
    /// Refuse a table with more rows than this
    #[arg(long, value_name = "N", requires = "tabulate", default_value_t = model::DEFAULT_MAX_ROWS)]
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
    #[arg(value_name = "WORD", required = true)]
    words: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Give up a stage of the comparison after this many steps
    #[arg(long, value_name = "N", default_value_t = equiv::DEFAULT_MAX_STEPS)]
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
pub(super) struct Model {
    /// A type, after the source file that it may use
    #[arg(value_name = "WORD", required = true)]
    words: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Refuse a type or a domain with more elements than this
    #[arg(long, value_name = "N", default_value_t = model::DEFAULT_MAX_ELEMENTS)]
    max_elements: u64,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc repl model.lp                              then type :help
  echo ':norm (\\x. x || x) inl(())' | lpc repl")]
pub(super) struct Repl {
    /// A source file to start from
    file: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Command {
    /// Gives the exit code.
    pub(super) fn run(self) -> Result<u8, Diagnostics> {
        match self {
            Self::Denote(denote) => denote.run()?,
            Self::Equiv(equiv) => return equiv.run(),
            Self::Model(model) => model.run()?,
            Self::Repl(Repl { file, options }) => repl::run(file, options)?,
        }
        Ok(0)
    }
}

impl Denote {
    fn run(mut self) -> Result<(), Diagnostics> {
        if let Some(word) = self.input.take_argument() {
            self.arguments.prepend(word);
        }
        let ((checked, main), notation) = (self.input.load()?, self.input.notation());
        let mut program = checked.program;
        self.output.check(&program.domain)?;
        let open_type = program.terms[main].ty;
        let main_type = program.types.close(open_type, &mut Substitution::default(), TypeId::TOP);
        let (arguments, ty) =
            self.arguments.read(main_type, &mut program.types, &program.domain)?;
        if self.tabulate {
            let table =
                model::tabulate(&mut program, (main, &arguments), ty, notation, self.max_rows)?;
            return Ok(print(|out| out.write_all(table.as_bytes()))?);
        }
        let value = reference::denote(&program, main, &arguments)?;
        Ok(self.output.print(&value, ty, &program.types, &program.domain, notation)?)
    }
}

impl Equiv {
    fn run(self) -> Result<u8, Diagnostics> {
        let (file, terms) = file_and_sources(&self.words, equiv::TERM_NAMES, "equiv [FILE] T U");
        let checked = self.options.load(file)?;
        let verdict =
            Question::new(checked, terms, self.options.notation(), self.steps)?.decide()?;
        print(|out| write!(out, "{verdict}"))?;
        Ok(match verdict {
            Verdict::Equivalent(_) => 0,
            Verdict::Different(_) => EXIT_DIFFERENT,
            Verdict::Unknown { .. } => EXIT_UNKNOWN,
        })
    }
}

impl Model {
    fn run(self) -> Result<(), Diagnostics> {
        let (file, [ty]) = file_and_sources(&self.words, ["<type>"], "model [FILE] TYPE");
        let mut checked = self.options.load(file)?;
        let (ty, notation) = (checked.add_type(ty)?, self.options.notation());
        let tables =
            model::operation_tables(&mut checked.program, ty, notation, self.max_elements)?;
        Ok(print(|out| out.write_all(tables.as_bytes()))?)
    }
}

/// Splits a command's words into an optional file and the texts after it, or exits with 2.
fn file_and_sources<'a, const N: usize>(
    words: &'a [PathBuf],
    names: [&str; N],
    usage: &str,
) -> (Option<&'a Path>, [Source; N]) {
    let names_a_source =
        |word: &PathBuf| word.extension().is_some_and(|it| it == "lp") && word.is_file();
    let (file, texts) = match words {
        [file, texts @ ..] if texts.len() == N => (Some(file.as_path()), texts),
        [first, ..] if words.len() == N && !names_a_source(first) => (None, words),
        _ => {
            let message = format!("expected `lpc {usage}`; quote a text that has spaces in it\n");
            clap::Error::raw(ErrorKind::WrongNumberOfValues, message).exit()
        }
    };
    let text = |at: usize| lpvm::cli::as_typed(&texts[at].to_string_lossy());
    (file, std::array::from_fn(|at| Source::new(names[at], text(at))))
}
