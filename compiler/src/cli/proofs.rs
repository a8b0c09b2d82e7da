//! `norm`, `trace` and `derive`.

use std::io::{self, IsTerminal, Write};

use clap::error::ErrorKind;
use lp_runtime::diagnostic::{Diagnostics, Style};
use lpvm::cli::{print, stdout_style};

use super::Input;
use crate::core::{Program, TermId};
use crate::proof::report::{self, Failure, Format, Notes, Options};
use crate::proof::{Strategy, normalise};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print the normal form, under binders too
    #[command(after_help = "Examples:
  lpc norm -e '\\f x. (\\g. g (g x)) (f || f)'
  lpc norm church.lp --size")]
    Norm {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        output: Output,
        /// Print only the number of nodes
        #[arg(long, conflicts_with = "standalone")]
        size: bool,
    },

    /// Print each step of a reduction, with its rule and its redex
    #[command(after_help = "Examples:
  lpc trace -e 'inr(()) || inl(())'
  lpc trace proof.lp --strategy random --seed 7
  lpc trace proof.lp --format latex --standalone > trace.tex")]
    Trace {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        output: Output,
        /// Which redex to reduce [default: outermost]
        #[arg(long, value_enum)]
        strategy: Option<Choice>,
        /// The seed of the random strategy, which it implies [default: 0]
        #[arg(long, value_name = "N")]
        seed: Option<u64>,
        #[command(flatten)]
        extent: Extent,
    },

    /// Print the natural-deduction tree
    #[command(after_help = "Examples:
  lpc derive -e '\\p. <snd p, fst p>' --unicode
  lpc derive proof.lp --format latex --standalone > tree.tex")]
    Derive {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        extent: Extent,
    },
}

#[derive(clap::Args)]
pub(super) struct Output {
    /// How to print the result [default: text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print a whole LaTeX document, and not a fragment to paste
    #[arg(long)]
    standalone: bool,
}

#[derive(clap::Args)]
pub(super) struct Extent {
    /// Show this many steps of a trace [default: 1000], or inferences of a tree [default: 500]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Show this many columns of each term, type and context [default: 1000]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum Choice {
    /// The leftmost redex that lies in no other
    Outermost,
    /// The leftmost redex that holds no other
    Innermost,
    /// Any redex
    Random,
}

type Report = fn(&Program, TermId, &Options, &mut dyn Write) -> Result<Notes, Failure>;

impl Command {
    pub(super) fn run(self) -> Result<u8, Diagnostics> {
        match self {
            Self::Norm { input, size: true, .. } => {
                let (checked, term) = input.load()?;
                let size = normalise(&checked.program, term)?.size();
                print(|out| writeln!(out, "{size}"))?;
                Ok(0)
            }
            Self::Norm { input, output, .. } => show(report::norm, &input, output.options(&input)),
            Self::Trace { input, output, strategy, seed, extent: Extent { steps, width } } => {
                let strategy = match (strategy, seed) {
                    (Some(Choice::Outermost), _) | (None, None) => Strategy::Outermost,
                    (Some(Choice::Innermost), _) => Strategy::Innermost,
                    _ => Strategy::Random { seed: seed.unwrap_or(0) },
                };
                let options = Options { strategy, steps, width, ..output.options(&input) };
                show(report::trace, &input, options)
            }
            Self::Derive { input, output, extent: Extent { steps, width } } => {
                show(report::derive, &input, Options { steps, width, ..output.options(&input) })
            }
        }
    }
}

impl Output {
    fn options(&self, input: &Input) -> Options {
        let format =
            self.format.unwrap_or(if self.standalone { Format::Latex } else { Format::Text });
        if self.standalone && format != Format::Latex {
            let message = "`--standalone` goes with `--format latex`\n";
            clap::Error::raw(ErrorKind::ArgumentConflict, message).exit();
        }
        Options {
            format,
            notation: input.notation(),
            is_standalone: self.standalone,
            terminal_columns: terminal_columns(),
            has_colour: stdout_style() == Style::Colour,
            ..Options::default()
        }
    }
}

fn terminal_columns() -> Option<usize> {
    let mut editor = io::stdout().is_terminal().then(rustyline::DefaultEditor::new)?.ok()?;
    editor.dimensions().map(|(columns, _)| columns.into())
}

fn show(report: Report, input: &Input, options: Options) -> Result<u8, Diagnostics> {
    let (checked, term) = input.load()?;
    let mut outcome = Ok(Notes::new());
    print(|out| {
        outcome = match report(&checked.program, term, &options, out) {
            Ok(notes) => Ok(notes),
            Err(Failure::Work(error)) => Err(error),
            Err(Failure::Output(error)) => return Err(error),
        };
        Ok(())
    })?;
    for note in outcome? {
        lpvm::cli::tell(&format!("note: {note}\n"));
    }
    Ok(0)
}
