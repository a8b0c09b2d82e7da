//! The header and the cells of a table of CSV, written so that a spreadsheet shows each as it is.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::columns::{self, Step};
use crate::constructors::{self, Optional};
use crate::guard::guarded;
use crate::{Node, NodeId, Printer};
use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{TypeId, Types};
use lp_scalar::{Domain, Number, QuotientKind, Scalar};

/// Which domain the scalars of some columns are in, which for probabilities makes a difference.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Weight,
    /// They are inside an outcome or a key.
    Label,
}

/// The columns of one part of a row.
pub(crate) struct Columns {
    /// What tells them from columns of the same names in another part.
    name: &'static str,
    steps: Vec<Step>,
    /// For each cell, whether its exact text has a column beside it.
    has_exact: Vec<bool>,
}

pub(crate) struct Sheet<'a> {
    printer: &'a Printer<'a>,
    writer: csv::Writer<&'a mut dyn Write>,
    width: usize,
    /// The cells of the row so far.
    row: Vec<String>,
}

impl Columns {
    /// One column, which holds no scalar.
    pub(crate) fn plain(name: &'static str) -> Self {
        let steps = vec![Step::Cell { name: name.to_owned(), ty: TypeId::TOP }];
        Self { name, steps, has_exact: vec![false] }
    }

    fn headers(&self) -> impl Iterator<Item = String> {
        let names = self.steps.iter().filter_map(|step| match step {
            Step::Cell { name, .. } => Some(name),
            _ => None,
        });
        names.zip(&self.has_exact).flat_map(|(name, has_exact)| {
            [name.clone()].into_iter().chain(has_exact.then(|| format!("{name}_exact")))
        })
    }
}

impl<'a> Sheet<'a> {
    pub(crate) fn new(printer: &'a Printer<'a>, out: &'a mut dyn Write) -> Self {
        Self { printer, writer: csv::Writer::from_writer(out), width: 0, row: Vec::new() }
    }

    /// The columns that a value of this type spreads over.
    pub(crate) fn columns(
        &self,
        ty: TypeId,
        name: &'static str,
        role: Role,
        types: &mut Types,
    ) -> Result<Columns> {
        let steps = columns::spread(ty, name, types)?;
        let has_exact = steps.iter().filter_map(|step| {
            let &Step::Cell { ty, .. } = step else { return None };
            let ty = Optional::of(ty, types).map_or(ty, |optional| optional.payload);
            Some(ty == TypeId::TOP && self.has_fractions(role))
        });
        Ok(Columns { name, has_exact: has_exact.collect(), steps })
    }

    /// One column, which may hold scalars.
    pub(crate) fn scalar_column(&self, name: &'static str, role: Role) -> Columns {
        Columns { has_exact: vec![self.has_fractions(role)], ..Columns::plain(name) }
    }

    fn has_fractions(&self, role: Role) -> bool {
        let domain = match role {
            Role::Weight => self.printer.domain,
            Role::Label => self.printer.data_domain,
        };
        domain.one().is_some_and(|one| decimal(&one, domain).is_some())
    }

    /// Where two columns have one name, the earlier is called after its part too.
    pub(crate) fn write_header(&mut self, parts: &[&Columns]) -> Result<()> {
        let mut taken = FxHashSet::default();
        for part in parts.iter().rev() {
            for mut header in Vec::from_iter(part.headers()).into_iter().rev() {
                while !taken.insert(header.clone()) {
                    let qualifier = if header.starts_with(part.name) { "outer" } else { part.name };
                    header = format!("{qualifier}_{header}");
                }
                self.text(&header);
            }
        }
        self.row.reverse();
        self.width = self.row.len();
        self.end_row(0)
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.row.len()
    }

    pub(crate) fn truncate(&mut self, cells: usize) {
        self.row.truncate(cells);
    }

    /// Writes the row, with empty cells for any that it lacks. The next row starts with the first `kept` cells.
    pub(crate) fn end_row(&mut self, kept: usize) -> Result<()> {
        self.row.resize(self.width, String::new());
        // The writer's own error would hide which kind it is.
        self.writer.write_record(&self.row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            _ => io::Error::other("the rows differ in their lengths"),
        })?;
        self.row.truncate(kept);
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        Ok(self.writer.flush()?)
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.row.push(guarded(text).into_owned());
    }

    pub(crate) fn number(&mut self, number: usize) {
        self.row.push(number.to_string());
    }

    /// A scalar, in a [`Self::scalar_column`].
    pub(crate) fn weight(&mut self, weight: &Scalar, column: &Columns) {
        self.scalar(weight, column.has_exact[0]);
    }

    pub(crate) fn spread(&mut self, value: NodeId, columns: &Columns) {
        let mut pending = vec![value];
        let mut has_exact = columns.has_exact.iter();
        for step in &columns.steps {
            let part = pending.pop().expect("each step has its part");
            match (step, &self.printer.value.nodes[part]) {
                (Step::Cell { .. }, _) => self.cell(part, has_exact.next() == Some(&true)),
                (Step::Pair, &Node::Pair(first, second)) => pending.extend([second, first]),
                (Step::Record, Node::Pokeball(_, sides)) => pending.push(sides[0].1),
                _ => unreachable!("the value has the type of its columns"),
            }
        }
    }

    fn cell(&mut self, value: NodeId, has_exact: bool) {
        let printer = self.printer;
        let value = printer.inside_some(value).unwrap_or(value);
        match printer.value.nodes[value] {
            Node::Scalar(ref scalar) => return self.scalar(scalar, has_exact),
            Node::Atom(Atom::Int(number)) => self.row.push(number.to_string()),
            Node::Atom(Atom::Char(character)) => self.text(&character.to_string()),
            Node::Text(ref text) => self.text(text),
            Node::Bare(sum, side)
                if constructors::option_sides(sum, printer.types)
                    .is_some_and(|[none, _]| none == side) =>
            {
                self.text("")
            }
            _ => self.text(&printer.text_of(value)),
        }
        self.row.extend(has_exact.then(String::new));
    }

    fn scalar(&mut self, scalar: &Scalar, has_exact: bool) {
        let domain = self.printer.domain_of(scalar);
        let literal = domain.text(scalar);
        // A spreadsheet takes `3/4` for a date, and `-3/4` for a formula.
        let exact = if literal.contains('/') { guarded(&literal).into_owned() } else { literal };
        self.row.push(decimal(scalar, domain).unwrap_or_else(|| exact.clone()));
        self.row.extend(has_exact.then_some(exact));
    }
}

impl Printer<'_> {
    /// What `Some` holds, if the value is just that and holds no `Option` in turn.
    pub(super) fn inside_some(&self, value: NodeId) -> Option<NodeId> {
        let option_sides = |sum| constructors::option_sides(sum, self.types);
        let Node::Pokeball(sum, ref sides) = self.value.nodes[value] else { return None };
        let [(side, payload)] = sides[..] else { return None };
        let is_nested = matches!(
            self.value.nodes[payload],
            Node::Pokeball(inner, _) | Node::Bare(inner, _) if option_sides(inner).is_some()
        );
        (option_sides(sum)?[1] == side && !is_nested && self.types.has_plain_notation)
            .then_some(payload)
    }
}

/// The scalar rounded, if its domain is one of exact fractions.
fn decimal(scalar: &Scalar, domain: &Domain) -> Option<String> {
    // This kind has an exponent of any size, so no tiny fraction shows as 0.
    let kind = QuotientKind::WideDouble;
    let text = |quantity| kind.domain().text(&kind.scalar(quantity));
    match domain.number(scalar) {
        Number::Ratio => domain.mass(scalar).map(text),
        Number::Amplitude(re, 0.0) => Some(text(re.into())),
        Number::Amplitude(re, im) => Some(format!(
            "[{}{}{}i]",
            text(re.into()),
            if im < 0.0 { "" } else { "+" },
            text(im.into())
        )),
        _ => None,
    }
}
