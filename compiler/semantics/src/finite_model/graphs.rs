//! Elements as text, with each function written out as its graph.

use std::rc::Rc;
use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_bytecode::types::{Notation, TypeId, TypeNamer};
use lp_scalar::Domain;
use lp_value::ValueGraph;

use super::{Count, Form, Sets, Table};
use crate::reference::{Element, Interpretation, Meter};
use lp_front::core::{Program, TermId};

/// Rows of a tabulated function, those of the functions in its cells included.
pub const DEFAULT_MAX_ROWS: u64 = 100_000;

/// What an ordinary value has in place of a function.
const OPAQUE_FUNCTION: &str = "<fun>";

/// A term, applied to `arguments`, as a table with a column for each argument that it still takes.
/// `ty` is the closed type of that application.
pub fn tabulate(
    program: &mut Program,
    (term, arguments): (TermId, &[ValueGraph]),
    ty: TypeId,
    notation: Notation,
    max_rows: u64,
    budget: &Budget,
) -> Result<Table> {
    let sets = Sets::of(ty, &mut program.types, &program.domain, budget)?;
    let meter = Meter::of(budget);
    let interpretation = Interpretation::new(program, &program.domain, &meter);
    let mut graphs = Graphs::new(&sets, &interpretation, notation, max_rows);

    let mut columns = Vec::new();
    let mut result = ty;
    let mut row_count = Count::ONE;
    while let Form::Functions(a, b) = *sets.form(result)
        && sets.is_inhabited(a)
    {
        require_finite(a, &sets, program, notation)?;
        row_count = Count::pairs(row_count, sets.count(a));
        columns.push(a);
        result = b;
    }
    graphs.take_rows(row_count)?;

    let mut rows = vec![(Vec::new(), interpretation.applied(term, arguments, None)?)];
    for &a in &columns {
        let points = graphs.labelled_elements(a)?;
        let mut longer = Vec::new();
        for (cells, function) in rows {
            for (label, point) in &points {
                let cells = [&cells[..], std::slice::from_ref(label)].concat();
                longer.push((cells, interpretation.apply(&function, point.clone())?));
            }
        }
        rows = longer;
    }
    let mut grid = Vec::new();
    for (mut cells, element) in rows {
        cells.extend((!columns.is_empty()).then(|| graphs.arrow().into()));
        cells.push(graphs.text(result, &element)?.into());
        grid.push(cells);
    }
    Ok(Table { rows: grid })
}

/// Prints the elements of a type and of its parts.
pub(super) struct Graphs<'a> {
    sets: &'a Rc<Sets>,
    interpretation: &'a Interpretation<'a, Domain>,
    notation: Notation,
    max_rows: u64,
    rows_taken: u64,
}

impl<'a> Graphs<'a> {
    pub(super) fn new(
        sets: &'a Rc<Sets>,
        interpretation: &'a Interpretation<'a, Domain>,
        notation: Notation,
        max_rows: u64,
    ) -> Self {
        Self { sets, interpretation, notation, max_rows, rows_taken: 0 }
    }

    /// The elements of a small set, each with its text.
    pub(super) fn labelled_elements(
        &mut self,
        ty: TypeId,
    ) -> Result<Vec<(Arc<str>, Element<Domain>)>> {
        let elements = self.sets.elements(ty, self.interpretation.magmas.meter)?;
        elements.into_iter().map(|element| Ok((self.text(ty, &element)?.into(), element))).collect()
    }

    /// The element as `run` prints it, with a graph in place of each `<fun>`.
    fn text(&mut self, ty: TypeId, element: &Element<Domain>) -> Result<String> {
        let Program { types, domain, .. } = self.interpretation.program;
        let meter = self.interpretation.magmas.meter;
        let opaque = lp_value::text(&element.to_value(meter)?, types, domain, self.notation)?;
        meter.spend(1, opaque.len())?;
        let mut pieces = opaque.split(OPAQUE_FUNCTION);
        let mut text = String::new();
        let mut pending = vec![(ty, element)];
        while let Some((ty, element)) = pending.pop() {
            match *self.sets.form(ty) {
                Form::Scalars | Form::Empty => {}
                Form::Pairs(a, b) => pending.extend([b, a].into_iter().zip(element.parts().rev())),
                Form::Pokeball(_, ref payloads) => {
                    let sides = element.as_pokeball().iter().rev();
                    pending.extend(sides.map(|(side, part)| (payloads[*side as usize], part)));
                }
                Form::Functions(a, b) => {
                    text.extend(pieces.next());
                    text += &self
                        .interpretation
                        .magmas
                        .meter
                        .deeper()?
                        .run(|| self.graph(a, b, element))?;
                }
            }
        }
        text.extend(pieces);
        Ok(text)
    }

    fn graph(&mut self, a: TypeId, b: TypeId, function: &Element<Domain>) -> Result<String> {
        let sets = self.sets;
        let arrow = self.arrow();
        if sets.count(b) == Count::ONE && sets.count(a) > Count::ONE {
            let only = sets.element(b, 0, self.interpretation.magmas.meter)?;
            return Ok(format!("{{_ {arrow} {}}}", self.text(b, &only)?));
        }
        require_finite(a, sets, self.interpretation.program, self.notation)?;
        self.take_rows(sets.count(a))?;
        let mut entries = Vec::new();
        for (label, point) in self.labelled_elements(a)? {
            let result = self.interpretation.apply(function, point)?;
            entries.push(format!("{label} {arrow} {}", self.text(b, &result)?));
        }
        Ok(format!("{{{}}}", entries.join(", ")))
    }

    fn take_rows(&mut self, rows: Count) -> Result<()> {
        let Some(rows) = rows.at_most(self.max_rows - self.rows_taken) else {
            let message = format!("the table passes the limit of {} rows", self.max_rows);
            return Err(Diagnostic::limit(Limit::Rows, message));
        };
        self.rows_taken += rows;
        Ok(())
    }

    fn arrow(&self) -> &'static str {
        match self.notation {
            Notation::Ascii => "->",
            Notation::Unicode => "↦",
        }
    }
}

pub(super) fn require_finite(
    ty: TypeId,
    sets: &Sets,
    program: &Program,
    notation: Notation,
) -> Result<()> {
    let endless = || {
        let name = TypeNamer::new(&program.types, notation).brief(ty);
        Diagnostic::error(
            DiagnosticKind::Unsupported,
            format!("`{name}` has infinitely many elements, so they cannot be listed"),
        )
    };
    match sets.count(ty) {
        Count::Exactly(_) | Count::Huge => Ok(()),
        Count::Recursive => Err(endless().with_note("a recursive type has values of every depth")),
        Count::Infinite => Err(endless()
            .with_kind(DiagnosticKind::InfiniteDomain)
            .with_note(format!("`{}` is not a finite domain", program.domain.name()))
            .with_hint(FINITE_DOMAINS)),
    }
}

pub(super) const FINITE_DOMAINS: &str =
    "the finite domains are `unit`, `bool`, `mod N` and `table`";
