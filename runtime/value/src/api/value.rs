//! A result, with all that is needed to take it apart or write it.

use std::io::Write;
use std::sync::OnceLock;

use super::shape::{Shape, View};
use super::ty::Type;
use crate::answer::{Answer, AnswerWriter, Finding, failure, write_csv};
use crate::{Bar, Node, Printer, ValueGraph};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity};
use lp_base::source::{Place, Source};
use lp_bytecode::question::Drawn;
use lp_bytecode::types::{Notation, TypeId, Types};
use lp_scalar::{Domain, underflow};

/// An argument, or the result of a run or a denotation: the value of `main`, or the answer to its question.
///
/// Clones share their parts. [`Self::read`] and [`ValueBuilder`](super::ValueBuilder) make an argument.
#[derive(Clone, Debug)]
pub struct Value {
    graph: ValueGraph,
    /// The graph as it is shown: with plain values as they are written, if the program imports `std`. An argument is
    /// seldom shown, so for one this is worked out on demand.
    shown: OnceLock<ValueGraph>,
    ty: Type,
    domain: Domain,
    /// The domain of the weights, which for probabilities may not be the program's.
    weights: Domain,
    warnings: Vec<Diagnostic>,
    /// Whether it was read or built, so that its warnings are those of each run that takes it.
    is_argument: bool,
    /// Whether some weight underflowed on the way to it, and no warning says so yet.
    has_underflowed: bool,
    /// For an answer, whose values the graph lists, and the names in its trails.
    answer: Option<(Finding, Vec<Drawn>)>,
}

/// How a [`Value`] is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A term that denotes the value.
    #[default]
    Text,
    /// An object with the type, the domain and the value.
    Json,
    /// A row for each weight, with a bar.
    Table,
    /// One tidy table of comma-separated values, with a header.
    Csv,
}

impl Value {
    #[doc(hidden)]
    pub fn new(graph: ValueGraph, ty: Type, domain: Domain, budget: &Budget) -> Result<Self> {
        let note = graph.is_empty_dist().then(|| {
            let message =
                "there is no outcome: the evidence is impossible, or some recursion has no way out";
            Diagnostic::error(DiagnosticKind::NoOutcome, message).with_severity(Severity::Note)
        });
        let value = Self {
            warnings: Vec::from_iter(note),
            is_argument: false,
            ..Self::of_argument(graph, ty, domain)
        };
        Ok(Self { shown: value.as_shown(budget)?.into(), ..value })
    }

    pub(super) fn of_argument(graph: ValueGraph, ty: Type, domain: Domain) -> Self {
        Self {
            graph,
            shown: OnceLock::new(),
            ty,
            weights: domain.clone(),
            domain,
            warnings: Vec::new(),
            is_argument: true,
            has_underflowed: false,
            answer: None,
        }
    }

    /// The value of a parameter's type that a text spells, with weights in a module's domain.
    ///
    /// A source that is named as a file, and not by a word such as `<day>`, is read as that file would be: as JSON if the
    /// name ends in `.json`, as a table if it ends in `.csv` or `.tsv`, and as it stands for a `String` unless it starts with a
    /// quote. [`Self::warnings`] tells of any lines of a table that were skipped.
    pub fn read(source: &Source, ty: &Type, domain: &Domain, budget: &Budget) -> Result<Self> {
        let types = &mut Types::clone(&ty.types);
        let (graph, warnings) = crate::read_packed(source, ty.id, types, domain, budget)?;
        Ok(Self { warnings, ..Self::of_argument(graph, ty.clone(), domain.clone()) })
    }

    /// What the reading of an argument has to tell a run that takes it. A result has told its own already.
    #[doc(hidden)]
    pub fn reading_warnings(&self) -> &[Diagnostic] {
        if self.is_argument { &self.warnings } else { &[] }
    }

    /// Whether it holds a packed stream, which it would again if its JSON were read back.
    #[doc(hidden)]
    pub fn is_packed(&self) -> bool {
        self.ty.types.has_plain_notation
            && self.graph.nodes.values().any(|node| matches!(node, Node::Packed(_)))
    }

    /// The same result, with the warnings of its arguments before its own.
    #[doc(hidden)]
    #[must_use]
    pub fn after_warnings(mut self, earlier: Vec<Diagnostic>) -> Self {
        self.warnings.splice(..0, earlier);
        self
    }

    /// The same result, of a run in which some double underflowed. That gets a warning once the result is read as
    /// probabilities, which it may hold already.
    #[doc(hidden)]
    #[must_use]
    pub fn after_underflow(mut self, holds_shares: bool) -> Self {
        self.has_underflowed = self.domain.can_underflow();
        if holds_shares || matches!(self.answer, Some((Finding::Marginals { .. }, _))) {
            self.warn_of_underflow();
        }
        self
    }

    fn warn_of_underflow(&mut self) {
        if std::mem::take(&mut self.has_underflowed) {
            let message = "some weight underflowed on the way, so these probabilities may be wrong";
            let warning = Diagnostic::error(DiagnosticKind::Underflow, message);
            self.warnings
                .push(warning.with_severity(Severity::Warning).with_hint(underflow::USE_PROB));
        }
    }

    /// If the result is `{}`, points its note at the statement that `find` gives.
    #[doc(hidden)]
    #[must_use]
    pub fn emptied_by(mut self, find: impl FnOnce() -> Option<Place>) -> Self {
        if let Some(note) =
            self.warnings.iter_mut().find(|note| note.kind == DiagnosticKind::NoOutcome)
        {
            *note = failure::after(note.clone(), find());
        }
        self
    }

    #[doc(hidden)]
    pub fn of_answer(
        answer: Answer,
        drawn: &[Drawn],
        ty: Type,
        domain: Domain,
        budget: &Budget,
    ) -> Result<Self> {
        let is_idle = matches!(&answer.finding, Finding::Gradient { is_varied, .. } if !is_varied.contains(&true));
        let only_outcomes = answer.finding.only_outcomes();
        let graph = crate::all_as_written(
            &answer.values,
            &answer.types,
            &only_outcomes,
            &ty.types,
            &domain,
            budget,
        )?;
        Ok(Self {
            shown: graph.clone().into(),
            warnings: Vec::from_iter(is_idle.then(failure::no_parameter)),
            is_argument: false,
            answer: Some((answer.finding, drawn.to_vec())),
            ..Self::of_argument(graph, ty, domain)
        })
    }

    /// Warns where a result is a single number, since nobody means that to be divided by itself.
    fn standalone_weight_warning(&self) -> Option<Diagnostic> {
        let nodes = &self.graph.nodes;
        let split =
            |id| if let Node::Pair(first, rest) = nodes[id] { Some((first, rest)) } else { None };
        let is_scalar = |id| matches!(nodes[id], Node::Scalar(_));
        let whole = match &nodes[self.graph.root] {
            Node::Pokeball(sum, sides) if !self.ty.types.fields(*sum).is_empty() => sides[0].1,
            Node::Map(entries) if let [[_, value], ..] = entries[..] => value,
            _ => self.graph.root,
        };
        let tails = std::iter::successors(Some(whole), |&id| Some(split(id)?.1));
        let mut components = tails.map(|id| split(id).map_or(id, |(first, _)| first));
        (self.ty.types.has_plain_notation && components.any(is_scalar)).then(|| {
            Diagnostic::error(
                DiagnosticKind::Probabilities,
                "a lone weight is its own total, so its probability is 1",
            )
            .with_severity(Severity::Warning)
            .with_hint("the probability of one outcome is `weightOf x (normalise d)`")
        })
    }

    fn shown(&self) -> &ValueGraph {
        // Past the default limit on memory, the constructors are shown as they are.
        self.shown.get_or_init(|| {
            self.as_shown(&Budget::default()).unwrap_or_else(|_| {
                let unlimited = Budget::default().with_max_memory(usize::MAX);
                self.graph.unpacked(&unlimited).expect("the system has memory for the value")
            })
        })
    }

    fn as_shown(&self, budget: &Budget) -> Result<ValueGraph> {
        let graph = self.graph.unpacked(budget)?;
        if !self.ty.types.has_plain_notation {
            return Ok(graph);
        }
        crate::as_written(&graph, self.ty.id, &self.ty.types, &self.domain, budget)
    }

    pub(super) fn is_answer(&self) -> bool {
        self.answer.is_some()
    }

    /// A domain of the value's scalars that is not the given one, if there is any.
    pub(super) fn domain_other_than(&self, domain: &Domain) -> Option<&Domain> {
        if self.weights != *domain {
            return Some(&self.weights);
        }
        // Probabilities leave the scalars inside outcomes in the program's own domain.
        let is_foreign = |(_, node): (_, &Node)| matches!(node, Node::Scalar(scalar) if !domain.contains(scalar));
        (self.domain != *domain && self.graph.reachable().any(is_foreign)).then_some(&self.domain)
    }

    fn printer(&self, notation: Notation) -> Result<Printer<'_>> {
        Printer::of_two_domains(
            self.shown(),
            &self.ty.types,
            [&self.weights, &self.domain],
            notation,
        )
    }

    #[doc(hidden)]
    pub fn graph(&self) -> &ValueGraph {
        &self.graph
    }

    /// The value's type. For an answer, it is that of the `Dist` that was asked about.
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// The outermost level of the value.
    pub fn shape(&self) -> Shape<'_> {
        let view = View {
            graph: self.shown(),
            types: &self.ty.types,
            domains: [&self.weights, &self.domain],
        };
        match &self.answer {
            Some((finding, drawn)) => view.answer(finding, drawn),
            None => view.part(view.graph.root).shape(),
        }
    }

    /// What a reader should know before trusting the value.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The value with each weight divided by the total. Of the answers, only best runs change.
    pub fn probabilities(&self, budget: &Budget) -> Result<Self> {
        let mut divided = self.divided_by_total(budget)?;
        // One warning of underflow is enough.
        let has_warned =
            divided.warnings.iter().any(|warning| warning.kind == DiagnosticKind::Underflow);
        divided.has_underflowed = self.has_underflowed && !has_warned;
        divided.warn_of_underflow();
        Ok(divided)
    }

    fn divided_by_total(&self, budget: &Budget) -> Result<Self> {
        if let Some((finding, drawn)) = &self.answer {
            let (finding, weights) = finding.probabilities(&self.weights)?;
            return Ok(Self { weights, answer: Some((finding, drawn.clone())), ..self.clone() });
        }
        let divided = crate::probabilities(&self.graph.unpacked(budget)?, &self.weights, budget);
        let note = self.warnings.iter().find(|note| note.kind == DiagnosticKind::NoOutcome);
        let statement = note.and_then(Diagnostic::place).cloned();
        let divided = divided.map_err(|error| failure::after(error, statement))?;
        let value = Self::new(divided.value, self.ty.clone(), self.domain.clone(), budget)?;
        Ok(Self {
            weights: divided.domain,
            warnings: self
                .warnings
                .iter()
                .cloned()
                .chain(divided.warning)
                .chain(value.standalone_weight_warning())
                .collect(),
            ..value
        })
    }

    /// A term that denotes the value. Fails past 64 MiB, where [`Self::write`] goes on.
    pub fn text(&self, notation: Notation) -> Result<String> {
        let Some((finding, drawn)) = &self.answer else { return self.printer(notation)?.text() };
        let writer = AnswerWriter::new(finding, drawn, self.printer(notation)?)?;
        crate::bounded_text(|out| writer.write_text(out)).map(|text| text.trim_end().to_owned())
    }

    /// Fails where [`Self::write`] would: if a weight has left its domain's range, or the value is too large to show.
    pub fn check_writable(&self) -> Result<()> {
        self.bars(Notation::Ascii, 0).map(drop)
    }

    /// The first rows of what [`Format::Table`] writes, as data.
    pub fn bars(&self, notation: Notation, max_bars: usize) -> Result<Vec<Bar>> {
        let printer = self.printer(notation)?;
        Ok(match &self.answer {
            Some((finding, drawn)) => AnswerWriter::new(finding, drawn, printer)?.bars(max_bars),
            None => printer.bars(max_bars),
        })
    }

    /// Writes the value and a newline. If it has no text, this fails before it writes anything.
    pub fn write(&self, format: Format, notation: Notation, out: &mut dyn Write) -> Result<()> {
        let printer = self.printer(notation)?;
        if let Some((finding, drawn)) = &self.answer {
            let writer = AnswerWriter::new(finding, drawn, printer)?;
            return Ok(match format {
                Format::Text => writer.write_text(out),
                Format::Json => {
                    crate::write_object(&self.ty.text(notation), &self.domain, out, |out| {
                        writer.write_json(out)
                    })
                    .and_then(|()| writeln!(out))
                }
                Format::Table => writer.write_table(out),
                Format::Csv => {
                    let outcome = self.ty.types.outcome(self.ty.id).unwrap_or(TypeId::BOT);
                    return write_csv(finding, drawn, outcome, &self.printer(notation)?, out);
                }
            }?);
        }
        let written = match format {
            Format::Text => printer.write_text(out).and_then(|()| writeln!(out)),
            Format::Json => printer
                .write_json(&self.ty.text(notation), &self.domain, out)
                .and_then(|()| writeln!(out)),
            Format::Table => printer.write_table(out),
            Format::Csv => return printer.write_csv(self.ty.id, out),
        };
        Ok(written?)
    }
}
