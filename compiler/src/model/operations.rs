//! The action magma that a type denotes: its elements, and the tables of `∥` and `•`.

use std::iter::once;
use std::rc::Rc;

use lp_runtime::diagnostic::{Diagnostic, Result};
use lp_runtime::types::{Notation, TypeId, TypeNamer};

use super::graphs::{FINITE_DOMAINS, Graphs, aligned, require_finite};
use super::{Count, Sets};
use crate::core::Program;
use crate::reference::{Interpretation, Meter};

/// Elements of a type, and of the domain, in `lpc model`. The tables have the square of that.
pub const DEFAULT_MAX_ELEMENTS: u64 = 1000;

/// The elements of a type, numbered `e1`, `e2`, …, and the two tables over those names.
pub fn operation_tables(
    program: &mut Program,
    ty: TypeId,
    notation: Notation,
    max_elements: u64,
) -> Result<String> {
    let name = TypeNamer::new(&program.types, notation).brief(ty);
    if !program.types.is_closed(ty) {
        return Err(Diagnostic::fault(format!(
            "`{name}` has a type variable, so it denotes no one set"
        ))
        .with_hint("put a type such as `Top` or `Top \\/ Top` in its place"));
    }
    let sets = Sets::of(ty, &mut program.types, &program.domain)?;
    let domain = &program.domain;
    let Some(scalar_count) = domain.element_count() else {
        let message = format!("`{}` is not a finite domain, so it has no tables", domain.name());
        return Err(Diagnostic::fault(message).with_hint(FINITE_DOMAINS));
    };
    require_finite(ty, &sets, program, notation)?;
    let count = within_limit(&name, sets.count(ty), max_elements)?;
    let heading = format!("{name} has {count} element{}\n", if count == 1 { "" } else { "s" });
    if count == 0 {
        return Ok(heading);
    }
    within_limit(&domain.to_string(), Count::Exactly(scalar_count), max_elements)?;

    let meter = Meter::unlimited();
    let it = Interpretation::new(program, domain, &meter);
    let elements = Graphs::new(&sets, &it, notation, u64::MAX).labelled_elements(ty)?;
    let names: Vec<Rc<str>> = (1..=count).map(|number| format!("e{number}").into()).collect();
    let row = |label: Rc<str>, operation: &dyn Fn(&_) -> Result<_>| -> Result<Vec<Rc<str>>> {
        let cells = elements.iter().map(|(_, element)| {
            Ok(Rc::clone(&names[sets.index_of(ty, &operation(element)?, &it)? as usize]))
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
        legend.push(vec![Rc::clone(name), Rc::clone(text)]);
        combination.push(row(Rc::clone(name), &|q| it.model.combine(p, q))?);
    }
    let mut action = vec![row(prod.into(), &|q| Ok(q.clone()))?];
    for s in (0..scalar_count).map(|index| domain.element(index)) {
        action.push(row(domain.text(&s).into(), &|q| it.model.act(&s, q))?);
    }
    Ok([heading, aligned(&legend), aligned(&combination), aligned(&action)].join("\n"))
}

fn within_limit(name: &str, count: Count, max_elements: u64) -> Result<u64> {
    count.at_most(max_elements).ok_or_else(|| {
        let count =
            count.at_most(u64::MAX).map_or("2^64 or more".into(), |count| count.to_string());
        Diagnostic::limit(format!(
            "`{name}` has {count} elements, past the limit of {max_elements}"
        ))
        .with_hint("`--max-elements N` raises the limit")
    })
}
