//! The commands `build` and `run`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::error::ErrorKind;
use lpc::{Diagnostic, DiagnosticKind, Diagnostics, Optimisation};
use lpvm::cli::as_typed;

use crate::input::Input;
use crate::question::QuestionFlags;
use crate::write;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc build model.lp                              write model.lpb
  lpc build model.lp --scalars real -o fast.lpb   the same program in another domain
  lpc build model.lp --emit optimised             show what the optimiser makes of it")]
pub(super) struct Build {
    #[command(flatten)]
    compilation: Compilation,
    /// Write to this file, or - for standard output [default: FILE with .lpb, or - for text]
    #[arg(short, long, value_name = "OUT", value_parser = as_typed::<PathBuf>())]
    output: Option<PathBuf>,
    /// Which form of the program to write
    #[arg(long, value_name = "FORM", default_value = "bytecode")]
    emit: Form,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    Core,
    Optimised,
    Bytecode,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc run model.lp
  lpc run model.lp '0.3 * Sun || 0.7 * Rain' @observations.txt
  lpc run model.lp -e 'tomorrow Sun' --probabilities --format table
  lpc run casino.lp @rolls.json --best 1")]
pub(super) struct RunCommand {
    #[command(flatten)]
    compilation: Compilation,
    #[command(flatten)]
    run: lpvm::cli::RunCommand,
}

#[derive(clap::Args)]
struct Compilation {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    question: QuestionFlags,
    /// -O0 turns off every optional optimisation; the results are the same
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
}

impl Build {
    pub(super) fn run(self) -> Result<(), Diagnostics> {
        let file = self.compilation.input.file.as_deref();
        let default_path = match self.emit {
            Form::Bytecode => {
                file.filter(|&file| file != "-").map(|file| file.with_extension("lpb"))
            }
            Form::Core | Form::Optimised => Some("-".into()),
        };
        let Some(path) = self.output.or(default_path) else {
            let message = "with no source file to name the output after, `-o OUT` is required\n";
            clap::Error::raw(ErrorKind::MissingRequiredArgument, message).exit();
        };
        let budget = self.compilation.input.budget();
        let program = self.compilation.input.program(&budget)?;
        let main = self.compilation.question.ask(program.main()?)?;
        let optimisation = self.compilation.optimisation();
        let bytes = match self.emit {
            Form::Core => main.intermediate_form(None, &budget)?.into_bytes(),
            Form::Optimised => main.intermediate_form(Some(optimisation), &budget)?.into_bytes(),
            Form::Bytecode => main.compile(optimisation, &budget)?.to_bytes(),
        };
        if path.as_path() != "-" {
            let root = file.map(|file| if file == "-" { "/dev/stdin".as_ref() } else { file });
            write::refuse_source(&path, root.into_iter().chain(program.imports()))?;
            write::write_whole(&path, &bytes)?;
        } else if self.emit == Form::Bytecode && io::stdout().is_terminal() {
            let error =
                Diagnostic::error(DiagnosticKind::Io, "bytecode is not written to a terminal");
            return Err(error.with_hint("redirect the output, or name a file after `-o`").into());
        } else {
            lpvm::cli::print(|out| Ok(out.write_all(&bytes)?))?;
        }
        Ok(())
    }
}

impl RunCommand {
    pub(super) fn run(mut self) -> Result<(), Diagnostics> {
        if let Some(first) = self.compilation.input.take_argument() {
            self.run.arguments.prepend(first);
        }
        let input = &self.compilation.input;
        let budget = input.budget();
        let main = self.compilation.question.ask(input.main(&budget)?)?;
        let module = main.compile(self.compilation.optimisation(), &budget)?;
        Ok(self.run.execute(module, input.notation(), budget)?)
    }
}

impl Compilation {
    fn optimisation(&self) -> Optimisation {
        if self.level == 0 { Optimisation::None } else { Optimisation::Full }
    }
}
