//! `norm`, `trace` and `derive`.

use std::io::{self, IsTerminal, Write};

use clap::error::ErrorKind;
use lpc::{
    Budget, Diagnostic, Diagnostics, ReportFormat, ReportOptions, Strategy, Style, Term, TreeStyle,
};
use lpvm::cli::{StepsFlag, print, report, stdout_style};

use super::flag_advice;
use crate::input::Input;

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
        #[command(flatten)]
        steps: StepsFlag,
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
  lpc derive -e 'x : A, f : A -> B |- f x : B' --style formulas
  lpc derive proof.lp --format latex --standalone > tree.tex")]
    Derive {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        output: Output,
        /// What stands at each node
        #[arg(long, value_enum, default_value_t)]
        style: Nodes,
        #[command(flatten)]
        extent: Extent,
    },
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Nodes {
    /// Sequents with their terms
    #[default]
    Terms,
    /// Sequents with no terms
    Sequents,
    /// Formulas, with numbered hypotheses, as in a textbook
    Formulas,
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
    Json,
    /// LaTeX, with trees for the package bussproofs
    Bussproofs,
}

type Report =
    fn(&Term, &ReportOptions, &Budget, &mut dyn Write) -> Result<Vec<Diagnostic>, Diagnostic>;

impl Command {
    pub(super) fn run(self) -> Result<u8, Diagnostics> {
        match self {
            Self::Norm { input, size: true, steps, .. } => {
                let budget = steps.limit(input.budget());
                let size = input.proof(&budget)?.main()?.normalise(&budget)?.size();
                print(|out| Ok(writeln!(out, "{size}")?))?;
                Ok(0)
            }
            Self::Norm { input, output, steps, .. } => show(
                Term::write_normal_form,
                &input,
                output.options(&input),
                &steps.limit(input.budget()),
            ),
            Self::Trace { input, output, strategy, seed, extent } => {
                let mut options = extent.limit(output.options(&input));
                options.strategy = match (strategy, seed) {
                    (Some(Choice::Outermost), _) | (None, None) => Strategy::Outermost,
                    (Some(Choice::Innermost), _) => Strategy::Innermost,
                    _ => Strategy::Random { seed: seed.unwrap_or(0) },
                };
                show(Term::write_trace, &input, options, &input.budget())
            }
            Self::Derive { input, output, style, extent } => {
                let mut options = extent.limit(output.options(&input));
                options.tree_style = match style {
                    Nodes::Terms => TreeStyle::Terms,
                    Nodes::Sequents => TreeStyle::Sequents,
                    Nodes::Formulas => TreeStyle::Formulas,
                };
                show(Term::write_derivation, &input, options, &input.budget())
            }
        }
    }
}

impl Extent {
    fn limit(&self, mut options: ReportOptions) -> ReportOptions {
        (options.steps, options.width) = (self.steps, self.width);
        options
    }
}

impl Output {
    fn options(&self, input: &Input) -> ReportOptions {
        let format =
            self.format.unwrap_or(if self.standalone { Format::Latex } else { Format::Text });
        if self.standalone && !matches!(format, Format::Latex | Format::Bussproofs) {
            let message = "`--standalone` goes with `--format latex`\n";
            clap::Error::raw(ErrorKind::ArgumentConflict, message).exit();
        }
        let mut options = ReportOptions::default();
        options.format = match format {
            Format::Text => ReportFormat::Text,
            Format::Latex => ReportFormat::Latex,
            Format::Json => ReportFormat::Json,
            Format::Bussproofs => ReportFormat::Bussproofs,
        };
        options.notation = input.notation();
        options.is_standalone = self.standalone;
        options.terminal_columns = terminal_columns();
        options.has_colour = stdout_style() == Style::Colour;
        options
    }
}

fn terminal_columns() -> Option<usize> {
    let mut editor = io::stdout().is_terminal().then(rustyline::DefaultEditor::new)?.ok()?;
    editor.dimensions().map(|(columns, _)| columns.into())
}

fn show(
    write: Report,
    input: &Input,
    options: ReportOptions,
    budget: &Budget,
) -> Result<u8, Diagnostics> {
    let term = input.proof(budget)?.main()?;
    let mut notes = Vec::new();
    print(|out| write(&term, &options, budget, out).map(|cuts| notes = cuts))?;
    report(&notes, flag_advice);
    Ok(0)
}
