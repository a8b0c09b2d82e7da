//! The action magma that a type denotes: its elements, and the tables of `∥` and `•`.

use std::fmt;
use std::iter::once;
use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_bytecode::types::{Notation, TypeId, TypeNamer};

use super::graphs::{FINITE_DOMAINS, Graphs, require_finite};
use super::{Count, Sets, Table};
use crate::reference::{Interpretation, Meter};
use lp_front::core::Program;

/// Elements of a type, and of the domain, in `lpc model`. The tables have the square of that.
pub const DEFAULT_MAX_ELEMENTS: u64 = 1000;

/// The action magma that a type denotes. It displays as a heading and the three tables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OperationTables {
    /// The type, abbreviated if it is long.
    pub type_name: String,
    /// A row for each element: its name, which is `e1`, `e2` and so on, and its value.
    pub elements: Table,
    /// `||` on those names, with a row and a column of headings.
    pub combination: Table,
    /// `*` likewise, with a row for each scalar.
    pub action: Table,
}

impl fmt::Display for OperationTables {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let count = self.elements.rows.len();
        writeln!(
            out,
            "{} has {count} element{}",
            self.type_name,
            if count == 1 { "" } else { "s" }
        )?;
        let mut tables =
            [&self.elements, &self.combination, &self.action].into_iter().filter(|_| count > 0);
        tables.try_for_each(|table| write!(out, "\n{table}"))
    }
}
pub fn operation_tables(
    program: &mut Program,
    ty: TypeId,
    notation: Notation,
    max_elements: u64,
    budget: &Budget,
) -> Result<OperationTables> {
    let name = TypeNamer::new(&program.types, notation).brief(ty);
    if !program.types.is_closed(ty) || !program.types.unknowns(ty).is_empty() {
        return Err(Diagnostic::error(
            DiagnosticKind::Unsupported,
            format!("`{name}` has a type variable or a bare proposition, so it denotes no one set"),
        )
        .with_hint("put a type such as `Top` or `Top \\/ Top` in its place"));
    }
    let sets = Sets::of(ty, &mut program.types, &program.domain, budget)?;
    let domain = &program.domain;
    let Some(scalar_count) = domain.element_count() else {
        let message = format!("`{}` is not a finite domain, so it has no tables", domain.name());
        return Err(
            Diagnostic::error(DiagnosticKind::InfiniteDomain, message).with_hint(FINITE_DOMAINS)
        );
    };
    require_finite(ty, &sets, program, notation)?;
    let count = within_limit(&name, sets.count(ty), max_elements)?;
    if count == 0 {
        return Ok(OperationTables { type_name: name, ..OperationTables::default() });
    }
    within_limit(&domain.to_string(), Count::Exactly(scalar_count), max_elements)?;

    let cells = count.saturating_mul(count.saturating_add(scalar_count));
    let _held = budget.holding((cells as usize).saturating_mul(size_of::<Arc<str>>()))?;
    let meter = Meter::of(budget);
    let interpretation = Interpretation::new(program, domain, &meter);
    let elements = Graphs::new(&sets, &interpretation, notation, u64::MAX).labelled_elements(ty)?;
    let names: Vec<Arc<str>> = (1..=count).map(|number| format!("e{number}").into()).collect();
    let row = |label: Arc<str>, operation: &dyn Fn(&_) -> Result<_>| -> Result<Vec<Arc<str>>> {
        let cells = elements.iter().map(|(_, element)| {
            Ok(Arc::clone(
                &names[sets.index_of(ty, &operation(element)?, &interpretation)? as usize],
            ))
        });
        once(Ok(label)).chain(cells).collect()
    };
    let (par, prod) = match notation {
        Notation::Ascii => ("||", "*"),
        Notation::Unicode => ("∥", "•"),
    };

    let mut legend = Vec::new();
    let mut combination = vec![row(par.into(), &|q| Ok(q.clone()))?];
    for (name, (text, p)) in names.iter().zip(&elements) {
        legend.push(vec![Arc::clone(name), Arc::clone(text)]);
        combination
            .push(row(Arc::clone(name), &|q| interpretation.magmas.combine(p.clone(), q.clone()))?);
    }
    let mut action = vec![row(prod.into(), &|q| Ok(q.clone()))?];
    for s in (0..scalar_count).map(|index| domain.element(index)) {
        action.push(row(domain.text(&s).into(), &|q| interpretation.magmas.act(&s, q))?);
    }
    let [elements, combination, action] = [legend, combination, action].map(|rows| Table { rows });
    Ok(OperationTables { type_name: name, elements, combination, action })
}

fn within_limit(name: &str, count: Count, max_elements: u64) -> Result<u64> {
    count.at_most(max_elements).ok_or_else(|| {
        let count =
            count.at_most(u64::MAX).map_or("2^64 or more".into(), |count| count.to_string());
        Diagnostic::limit(
            Limit::Elements,
            format!("`{name}` has {count} elements, past the limit of {max_elements}"),
        )
    })
}
