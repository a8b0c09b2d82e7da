//! The natural-deduction tree of a term, as lines and then in each format.

use std::io::{self, Write};

use lp_base::budget::Budget;
use lp_base::diagnostic::{Limit, Result};
use lp_bytecode::types::{TypeId, TypeNamer};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use super::line::{self, Line};
use super::{
    Format, Notes, Options, TreeStyle, cut_note, in_document, json_context, json_header,
    tree_latex, tree_text,
};
use crate::derivation::{Bodies, Derivation, Inference, Printers};
use crate::print::Page;
use lp_front::core::{Program, TermId};

/// Inferences shown, unless more are asked for.
const DEFAULT_INFERENCES: usize = 500;

pub fn derive(
    program: &Program,
    root: TermId,
    options: &Options,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<Notes> {
    let mut lines = lines(program, root, options, budget)?;

    let mut notes = Notes::new();
    if lines.iter().any(|line| line.lacks_premises) {
        let shown = lines.len();
        notes.push(cut_note(Limit::ShownSteps, format!("the tree is cut after inference {shown}")));
    }
    notes.extend(lines.iter().any(Line::is_narrowed).then(|| options.width_note()));
    match options.format {
        Format::Text => tree_text::write(&mut lines, options, out)?,
        Format::Latex | Format::Bussproofs => {
            in_document(options, out, |out| Ok(tree_latex::write(&mut lines, options, out)?))?
        }
        Format::Json => {
            let header = json_header(program, root, options);
            let is_cut = !notes.is_empty();
            writeln!(out, "{{{header}, \"cut\": {is_cut}, \"inferences\": [")?;
            write_json(&lines, out)?;
            writeln!(out, "]}}")?;
        }
    }
    Ok(notes)
}

pub fn inferences(
    program: &Program,
    root: TermId,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<line::Inference>> {
    Ok(lines(program, root, options, budget)?
        .into_iter()
        .map(|line| line::Inference::new(line, options.style()))
        .collect())
}

fn lines(program: &Program, root: TermId, options: &Options, budget: &Budget) -> Result<Vec<Line>> {
    let bodies = Bodies::new(program, root, budget)?;
    let printers = bodies.printers()?;
    let limit = options.steps.unwrap_or(DEFAULT_INFERENCES);
    let derivation = Derivation::new(
        root,
        &bodies,
        &printers,
        limit,
        options.tree_style == TreeStyle::Formulas,
    )?;
    Judge::new(&derivation, &printers, options).lines(budget)
}

struct Judge<'a> {
    derivation: &'a Derivation,
    printers: &'a Printers<'a>,
    options: &'a Options,
    namer: TypeNamer<'a>,
    type_texts: FxHashMap<TypeId, String>,
    /// In the style of formulas, the number of each hypothesis that is used and discharged.
    numbers: FxHashMap<usize, usize>,
}

impl<'a> Judge<'a> {
    fn new(derivation: &'a Derivation, printers: &'a Printers<'a>, options: &'a Options) -> Self {
        let mut namer = TypeNamer::new(&derivation.types, options.style().notation());
        let inferences = &derivation.inferences;
        inferences.iter().for_each(|inference| namer.keep_letters(inference.ty));
        let used: FxHashSet<_> =
            inferences.iter().filter_map(|inference| inference.assumption).collect();
        let discharged =
            inferences.iter().flat_map(|inference| &inference.discharged).filter(|hypothesis| {
                options.tree_style == TreeStyle::Formulas && used.contains(hypothesis)
            });
        Self {
            derivation,
            printers,
            options,
            namer,
            type_texts: FxHashMap::default(),
            numbers: discharged.copied().zip(1..).collect(),
        }
    }

    fn lines(mut self, budget: &Budget) -> Result<Vec<Line>> {
        let account = budget.account();
        let inferences = &self.derivation.inferences;
        let line = |inference| {
            let line = self.line(inference)?;
            account.keep(line.bytes()).map(|()| line)
        };
        inferences.iter().map(line).collect()
    }

    fn line(&mut self, inference: &Inference) -> Result<Line> {
        let style = self.options.style();
        let width = self.options.width();
        let printer = &self.printers[&inference.body];
        let mut ty = Page::new(style, 0..width);
        ty.formula(self.type_text(inference.ty));

        let mut context = Vec::new();
        let mut names = FxHashSet::default();
        let mut columns = 0;
        let tree_style = self.options.tree_style;
        for hypothesis in
            self.derivation.context(inference).take_while(|_| tree_style != TreeStyle::Formulas)
        {
            let name = printer.name(hypothesis.binder);
            let ty = self.type_text(hypothesis.ty);
            // A hypothesis that a later one shadows can no longer be used, and is not shown.
            let is_shown =
                name == "_" || tree_style == TreeStyle::Sequents || names.insert(name.clone());
            columns += if is_shown {
                name.chars().count() + ty.chars().count() + " : , ".len()
            } else {
                1
            };
            if columns > width {
                break;
            }
            context.extend(is_shown.then(|| (name.into_owned(), ty.to_owned())));
        }
        context.reverse();
        Ok(Line {
            rule: inference.rule,
            tree_style,
            is_assumption: inference.assumption.is_some() && tree_style == TreeStyle::Formulas,
            numbers: inference
                .assumption
                .iter()
                .chain(&inference.discharged)
                .filter_map(|hypothesis| self.numbers.get(hypothesis).copied())
                .collect(),
            abbreviation: None,
            premises: inference.premises.clone(),
            lacks_premises: inference.is_cut,
            context,
            lacks_hypotheses: columns > width,
            term: printer.print(inference.subject, style, width)?,
            ty: ty.finish(),
        })
    }

    fn type_text(&mut self, ty: TypeId) -> &str {
        self.type_texts.entry(ty).or_insert_with(|| self.namer.full(ty))
    }
}

fn write_json(lines: &[Line], out: &mut dyn Write) -> io::Result<()> {
    let text = |text: &str| Json::from(text);
    for (index, line) in lines.iter().enumerate() {
        write!(
            out,
            "  {{\"rule\": {}, \"context\": {}, ",
            text(&line.rule.name()),
            json_context(&line.context)
        )?;
        if !line.numbers.is_empty() {
            write!(out, "\"numbers\": {:?}, ", line.numbers)?;
        }
        write!(out, "\"term\": {}, \"type\": {}, ", text(&line.term.text), text(&line.ty.text))?;
        let cut = if line.lacks_premises { ", \"cut\": true" } else { "" };
        let comma = if index + 1 < lines.len() { "," } else { "" };
        writeln!(out, "\"premises\": {:?}{cut}}}{comma}", line.premises)?;
    }
    Ok(())
}
