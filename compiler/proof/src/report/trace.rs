//! A reduction: each term with its redex highlighted, and the rule that applies there.

use std::io::{self, Write};
use std::ops::Range;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Limit, Result};
use serde_json::Value as Json;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Format, Notes, Options, cut_note, in_document, json_header};
use crate::print::{Printed, Printer};
use crate::{Rewriter, Rule, Term};
use lp_front::core::{Program, TermId};

/// Steps shown, unless more are asked for.
const DEFAULT_STEPS: usize = 1000;

/// A step takes time in proportion to the term, so by default a trace also stops once its terms
/// have had this many nodes in all.
const DEFAULT_NODES: usize = 10_000_000;

const LATEX_LIST: &str = r"\begin{list}{}{\leftmargin=7.5em \labelwidth=7em
  \labelsep=.5em \itemsep=0pt \raggedright \lineskip=3pt \lineskiplimit=3pt}";

pub fn trace(
    program: &Program,
    root: TermId,
    options: &Options,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<Notes> {
    let term = Term::unfolded(program, root, budget)?;
    in_document(options, out, |out| {
        match options.format {
            Format::Text => {}
            Format::Latex | Format::Bussproofs => writeln!(out, "{LATEX_LIST}")?,
            Format::Json => write!(out, "{{{}, \"steps\": [", json_header(program, root, options))?,
        }
        let mut trace = Trace { options, out, previous_rule: None, is_narrowed: false };
        let ending = trace.write_steps(term);
        // What has been written stays well formed when a limit ends the reduction.
        trace.finish(ending.as_ref().ok())?;
        let mut notes = Notes::new();
        if let Ending::Cut(_, steps) = ending? {
            notes.push(cut_note(Limit::ShownSteps, format!("the trace is cut after step {steps}")));
        }
        notes.extend(trace.is_narrowed.then(|| options.width_note()));
        Ok(notes)
    })
}

/// The last term of a trace.
enum Ending {
    Normal(Printed),
    /// A term that is not normal, and the steps that reached it.
    Cut(Printed, usize),
}

struct Trace<'a> {
    options: &'a Options,
    out: &'a mut dyn Write,
    previous_rule: Option<Rule>,
    /// Whether some term was too wide.
    is_narrowed: bool,
}

impl Trace<'_> {
    fn write_steps(&mut self, mut term: Term) -> Result<Ending> {
        let style = self.options.style();
        let width = self.options.width();
        let mut rewriter = Rewriter::new(self.options.strategy);
        let mut steps = 0;
        let mut nodes = 0;
        loop {
            let printer = Printer::new(&term)?;
            let step = rewriter.step(&term)?;
            let is_enough = match self.options.steps {
                Some(limit) => steps >= limit,
                None => steps >= DEFAULT_STEPS || nodes >= DEFAULT_NODES,
            };
            let printed = match &step {
                Some(step) if !is_enough => printer.print_highlighted(step.redex, style, width)?,
                _ => printer.print(term.root, style, width)?,
            };
            self.is_narrowed |= printed.is_cut;
            match step {
                None => return Ok(Ending::Normal(printed)),
                Some(_) if is_enough => return Ok(Ending::Cut(printed, steps)),
                Some(step) => {
                    self.write_step(&printed, step.rule)?;
                    (steps, nodes) = (steps + 1, nodes + term.nodes.len());
                    term = step.result;
                }
            }
        }
    }

    fn write_step(&mut self, term: &Printed, rule: Rule) -> io::Result<()> {
        match self.options.format {
            Format::Text => self.write_underlined(term, rule)?,
            Format::Latex | Format::Bussproofs => self.write_item(&term.text)?,
            Format::Json => {
                let start = term.text[..term.highlight.start].chars().count();
                let end = start + term.text[term.highlight.clone()].chars().count();
                let comma = if self.previous_rule.is_some() { "," } else { "" };
                let text = Json::from(&*term.text);
                let rule = rule.name();
                write!(self.out, "{comma}\n  {{\"term\": {text}, \"redex\": [{start}, {end}], ")?;
                write!(self.out, "\"rule\": \"{rule}\"}}")?;
            }
        }
        self.previous_rule = Some(rule);
        Ok(())
    }

    fn finish(&mut self, ending: Option<&Ending>) -> io::Result<()> {
        let last = ending.map(|(Ending::Normal(last) | Ending::Cut(last, _))| &*last.text);
        let is_normal = matches!(ending, Some(Ending::Normal(_)));
        match self.options.format {
            Format::Text => {
                let mut lines = last.into_iter().chain((!is_normal).then_some("..."));
                lines.try_for_each(|line| writeln!(self.out, "{line}"))
            }
            Format::Latex | Format::Bussproofs => {
                self.write_item(last.unwrap_or(r"\cdots"))?;
                if last.is_some() && !is_normal {
                    writeln!(self.out, r"\item[$\longrightarrow$\hfill] $\cdots$")?;
                }
                writeln!(self.out, r"\end{{list}}")
            }
            Format::Json => {
                let last = Json::from(last);
                let is_cut = !is_normal || self.is_narrowed;
                let newline = if self.previous_rule.is_some() { "\n" } else { "" };
                write!(self.out, "{newline}], \"result\": {last}, ")?;
                writeln!(self.out, "\"normal\": {is_normal}, \"cut\": {is_cut}}}")
            }
        }
    }

    fn write_item(&mut self, term: &str) -> io::Result<()> {
        let arrow = |rule: Rule| {
            format!(r"$\longrightarrow_{{\textrm{{\scriptsize {}}}}}$\hfill", rule.name())
        };
        writeln!(self.out, r"\item[{}] ${term}$", self.previous_rule.map(arrow).unwrap_or_default())
    }

    /// Writes a term with carets under its redex. A terminal would wrap a long line away from its
    /// carets, so for a terminal we fold it, and set it off from the next.
    fn write_underlined(&mut self, term: &Printed, rule: Rule) -> io::Result<()> {
        let Printed { text, highlight, .. } = term;
        let lines = fold(text, self.options.terminal_columns.unwrap_or(usize::MAX));
        let is_folded = lines.len() > 1;
        for line in lines {
            let (start, end) = (highlight.start.max(line.start), highlight.end.min(line.end));
            if start >= end {
                writeln!(self.out, "{}", &text[line])?;
                continue;
            }
            let (before, redex) = (&text[line.start..start], &text[start..end]);
            let highlighted = self.options.highlight(redex);
            writeln!(self.out, "{before}{highlighted}{}", &text[end..line.end])?;
            let mut carets = "^".repeat(redex.width());
            if end == highlight.end {
                carets = format!("{carets} {}", rule.name());
            }
            writeln!(
                self.out,
                "{}{}",
                " ".repeat(before.width()),
                self.options.highlight(&carets)
            )?;
        }
        if is_folded { writeln!(self.out) } else { Ok(()) }
    }
}

/// The bytes of each line, when text is folded after spaces to leave room for a rule's name.
fn fold(text: &str, terminal_columns: usize) -> Vec<Range<usize>> {
    let longest_name = Rule::ALL.iter().map(|rule| rule.name().len()).max().unwrap_or(0);
    let room = terminal_columns.saturating_sub(longest_name + 1).max(longest_name);
    let mut lines = Vec::new();
    let mut start = 0;
    let mut columns = 0;
    for (at, character) in text.char_indices() {
        if columns >= room {
            let end = text[start..at].rfind(' ').map_or(at, |space| start + space + 1);
            lines.push(start..end);
            (start, columns) = (end, text[end..at].width());
        }
        columns += character.width().unwrap_or(0);
    }
    lines.push(start..text.len());
    lines
}
