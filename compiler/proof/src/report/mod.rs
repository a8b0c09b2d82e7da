//! What `norm`, `trace` and `derive` write, as text, LaTeX or JSON.

mod contexts;
mod derive;
mod line;
mod trace;
mod tree_latex;
mod tree_text;

use std::io::Write;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Limit, Result, Severity};
use lp_bytecode::types::{Notation, TypeNamer};
use serde_json::Value as Json;

pub use self::derive::{derive, inferences};
pub use self::line::Inference;
pub use self::trace::trace;
use super::print::{Printer, Style};
use super::{Strategy, normalise};
use lp_front::core::{Program, TermId};

/// Columns shown of each term, type and context of a trace or a tree, unless more are asked for.
const DEFAULT_WIDTH: usize = 1000;

/// The fragments need no package, but a tree shrinks to fit the line if `graphicx` is there.
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{graphicx}
\setlength{\parindent}{0pt}
\pagestyle{empty}
";

/// The language in which a normal form, a trace or a tree is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal.
    #[default]
    Text,
    /// A fragment to paste, which needs no package.
    Latex,
    /// One object.
    Json,
    /// LaTeX in which a tree is written for the package `bussproofs`.
    Bussproofs,
}

/// What stands at each node of a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeStyle {
    /// `x : A ⊢ t : B`
    #[default]
    Terms,
    /// `A ⊢ B`
    Sequents,
    /// `B`, under hypotheses that have the numbers of the rules that discharge them.
    Formulas,
}

/// How a normal form, a trace or a tree is written. Start from the default, and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Text, LaTeX or JSON.
    pub format: Format,
    /// For text and JSON. LaTeX always has the paper's notation.
    pub notation: Notation,
    /// Whether LaTeX is a whole document.
    pub is_standalone: bool,
    /// What a tree shows.
    pub tree_style: TreeStyle,
    /// Which redex a trace reduces.
    pub strategy: Strategy,
    /// How many steps of a trace or inferences of a tree to show.
    pub steps: Option<usize>,
    /// How many columns of each term, type and context to show. The default is 1,000.
    pub width: Option<usize>,
    /// The width of the terminal that shows the text, if one does.
    pub terminal_columns: Option<usize>,
    /// Whether text has a terminal's escapes in it.
    pub has_colour: bool,
}

/// What was left out of a report.
pub type Notes = Vec<Diagnostic>;

pub fn norm(
    program: &Program,
    root: TermId,
    options: &Options,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<Notes> {
    let term = normalise(program, root, budget)?;
    let text = Printer::new(&term)?.print(term.root, options.style(), usize::MAX)?.text;
    match options.format {
        Format::Text => writeln!(out, "{text}")?,
        Format::Latex | Format::Bussproofs => {
            in_document(options, out, |out| Ok(writeln!(out, "${text}$")?))?
        }
        Format::Json => {
            let header = json_header(program, root, options);
            let size = term.size();
            writeln!(out, "{{{header}, \"size\": {size}, \"term\": {}}}", Json::from(text))?;
        }
    }
    Ok(Notes::new())
}

fn cut_note(limit: Limit, message: String) -> Diagnostic {
    Diagnostic::limit(limit, message).with_severity(Severity::Note)
}

impl Options {
    fn style(&self) -> Style {
        if matches!(self.format, Format::Latex | Format::Bussproofs) {
            Style::Latex
        } else {
            Style::Text(self.notation)
        }
    }

    fn width(&self) -> usize {
        self.width.unwrap_or(DEFAULT_WIDTH)
    }

    fn width_note(&self) -> Diagnostic {
        cut_note(Limit::ShownWidth, format!("long formulas are cut at {} columns", self.width()))
    }

    /// Text in bold colour, if there is colour.
    fn highlight(&self, text: &str) -> String {
        if self.has_colour { format!("\x1b[1;36m{text}\x1b[0m") } else { text.to_owned() }
    }
}

/// Writes a body, and a document around it if one was asked for.
fn in_document<T>(
    options: &Options,
    out: &mut dyn Write,
    body: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    if !options.is_standalone || options.style() != Style::Latex {
        return body(out);
    }
    let package =
        if options.format == Format::Bussproofs { "\\usepackage{bussproofs}\n" } else { "" };
    writeln!(out, "{PREAMBLE}{package}\\begin{{document}}\n\\raggedright")?;
    let result = body(out);
    writeln!(out, r"\end{{document}}")?;
    result
}

/// The fields that every JSON report begins with.
fn json_header(program: &Program, root: TermId, options: &Options) -> String {
    let mut namer = TypeNamer::new(&program.types, options.notation);
    let (hypotheses, term) = program.opened(root);
    let ty = Json::from(namer.full(program.terms[term].ty));
    let header = format!("\"type\": {ty}, \"scalars\": {}", Json::from(program.domain.to_string()));
    let hypotheses: Vec<_> = hypotheses
        .into_iter()
        .map(|hypothesis| &program.variables[hypothesis])
        .map(|variable| (variable.name.clone(), namer.full(variable.ty)))
        .collect();
    if hypotheses.is_empty() {
        header
    } else {
        format!("{header}, \"hypotheses\": {}", json_context(&hypotheses))
    }
}

fn json_context(hypotheses: &[(String, String)]) -> String {
    let hypothesis = |(name, ty): &(String, String)| {
        format!("{{\"name\": {}, \"type\": {}}}", Json::from(&**name), Json::from(&**ty))
    };
    format!("[{}]", hypotheses.iter().map(hypothesis).collect::<Vec<_>>().join(", "))
}
