//! A derivation with its judgements printed, ready to be laid out.

use std::io::{self, Write};

use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::Result;
use lp_runtime::types::{TypeId, TypeNamer};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use super::{Failure, Format, Notes, Options, in_document, json_header, tree_latex, tree_text};
use crate::core::{Program, TermId};
use crate::proof::derivation::{Bodies, DeductionRule, Derivation, Inference, Printers};
use crate::proof::print::symbols::{COLON, COMMA, ELLIPSIS, SPACE, TURNSTILE};
use crate::proof::print::{Font, Page, Printed, Style};

/// Inferences shown, unless more are asked for.
const DEFAULT_INFERENCES: usize = 500;

pub fn derive(
    program: &Program,
    root: TermId,
    options: &Options,
    out: &mut dyn Write,
) -> Result<Notes, Failure> {
    let bodies = Bodies::new(program, root)?;
    let printers = bodies.printers()?;
    let limit = options.steps.unwrap_or(DEFAULT_INFERENCES);
    let derivation = Derivation::new(root, &bodies, &printers, limit)?;
    let lines = Judge::new(&derivation, &printers, options).lines()?;

    let mut notes = Notes::new();
    if lines.iter().any(|line| line.lacks_premises) {
        let shown = lines.len();
        notes.push(format!("the tree is cut after inference {shown}; `--steps N` shows more"));
    }
    notes.extend(lines.iter().any(Line::is_narrowed).then(|| options.width_note()));
    match options.format {
        Format::Text => tree_text::write(&lines, options, out)?,
        Format::Latex => in_document(options, out, |out| Ok(tree_latex::write(&lines, out)?))?,
        Format::Json => {
            let (header, is_cut) = (json_header(program, root, options), !notes.is_empty());
            writeln!(out, "{{{header}, \"cut\": {is_cut}, \"inferences\": [")?;
            write_json(&lines, out)?;
            writeln!(out, "]}}")?;
        }
    }
    Ok(notes)
}

/// An inference. Its premises are indices of later lines.
pub(super) struct Line {
    pub(super) rule: DeductionRule,
    pub(super) premises: Vec<usize>,
    pub(super) lacks_premises: bool,
    /// Names and their types, first first.
    context: Vec<(String, String)>,
    lacks_hypotheses: bool,
    term: Printed,
    ty: Printed,
}

impl Line {
    /// `Γ ⊢ t : A`, and how wide it looks.
    pub(super) fn judgement(&self, style: Style) -> (String, usize) {
        let (mut before, mut between) = (Page::whole(style), Page::whole(style));
        if self.lacks_hypotheses {
            before.symbol(ELLIPSIS);
        }
        for (index, (name, ty)) in self.context.iter().enumerate() {
            if index > 0 || self.lacks_hypotheses {
                before.symbol(COMMA);
            }
            before.word(name, Font::Italic);
            before.symbol(COLON);
            before.formula(ty);
        }
        if style != Style::Latex && before.column() > 0 {
            before.symbol(SPACE);
        }
        before.symbol(TURNSTILE);
        between.symbol(COLON);
        let parts = [&before.finish(), &self.term, &between.finish(), &self.ty];
        (
            parts.iter().map(|part| &*part.text).collect(),
            parts.iter().map(|part| part.columns).sum(),
        )
    }

    fn is_narrowed(&self) -> bool {
        self.lacks_hypotheses || self.term.is_cut || self.ty.is_cut
    }
}

impl DeductionRule {
    pub(super) fn name(self) -> String {
        match self {
            Self::Named(name) => name.into(),
            Self::Logical { connective, letter, side: None } => format!("{connective}{letter}"),
            Self::Logical { connective, letter, side: Some(side) } => {
                format!("{connective}{letter}{}", side + 1)
            }
        }
    }
}

struct Judge<'a> {
    derivation: &'a Derivation,
    printers: &'a Printers<'a>,
    options: &'a Options,
    namer: TypeNamer<'a>,
    type_texts: FxHashMap<TypeId, String>,
}

impl<'a> Judge<'a> {
    fn new(derivation: &'a Derivation, printers: &'a Printers<'a>, options: &'a Options) -> Self {
        let namer = TypeNamer::new(&derivation.types, options.style().notation());
        Self { derivation, printers, options, namer, type_texts: FxHashMap::default() }
    }

    fn lines(mut self) -> Result<Vec<Line>> {
        let budget = Budget::default();
        let inferences = self.derivation.inferences.iter();
        inferences.map(|inference| budget.check().and_then(|()| self.line(inference))).collect()
    }

    fn line(&mut self, inference: &Inference) -> Result<Line> {
        let (style, width) = (self.options.style(), self.options.width());
        let printer = &self.printers[&inference.body];
        let mut ty = Page::new(style, 0..width);
        ty.formula(self.type_text(inference.ty));

        let (mut context, mut names, mut columns) = (Vec::new(), FxHashSet::default(), 0);
        for hypothesis in self.derivation.context(inference) {
            let (name, ty) = (printer.name(hypothesis.binder), self.type_text(hypothesis.ty));
            // A hypothesis that a later one shadows can no longer be used, and is not shown.
            let is_shown = name == "_" || names.insert(name.clone());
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
    let hypothesis = |(name, ty): &(String, String)| {
        format!("{{\"name\": {}, \"type\": {}}}", text(name), text(ty))
    };
    for (index, line) in lines.iter().enumerate() {
        let context = line.context.iter().map(hypothesis).collect::<Vec<_>>().join(", ");
        write!(out, "  {{\"rule\": {}, \"context\": [{context}], ", text(&line.rule.name()))?;
        write!(out, "\"term\": {}, \"type\": {}, ", text(&line.term.text), text(&line.ty.text))?;
        let cut = if line.lacks_premises { ", \"cut\": true" } else { "" };
        let comma = if index + 1 < lines.len() { "," } else { "" };
        writeln!(out, "\"premises\": {:?}{cut}}}{comma}", line.premises)?;
    }
    Ok(())
}
