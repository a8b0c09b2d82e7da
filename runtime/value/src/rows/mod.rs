//! The rows of a table as values, whether they come from a file or from another program's memory.

mod cell;
mod numeral;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::cell::{CellPacker, CellType, Column, Evidence};
use crate::columns::{self, Step};
use crate::constructors::{loose_name, type_name};
use crate::packed::SideHeader;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, nearest_name};
use lp_base::syntax::quoted;
use lp_bytecode::types::{TypeId, Types};

/// What a table must have in each row.
pub(crate) struct RowType {
    pub(crate) columns: Vec<Column>,
    pub(crate) form: RowForm,
    ty: TypeId,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowForm {
    /// Its columns are found by their headers.
    Record,
    /// A tuple or a single value, whose columns are all those of the table.
    Positional,
    /// As many cells of one type as the table has columns. It has one column until it is [widened](RowType::widen).
    List,
}

impl RowType {
    /// Fails unless each part of a row fits in a cell.
    pub(crate) fn new(ty: TypeId, types: &mut Types) -> Result<Self> {
        let element = types.list_element(ty).filter(|&element| element != TypeId::CHAR);
        let steps = match element {
            Some(ty) => vec![Step::Cell { name: String::new(), ty }],
            None => columns::spread(ty, "", types)?,
        };
        let form = match steps[0] {
            _ if element.is_some() => RowForm::List,
            Step::Record => RowForm::Record,
            _ => RowForm::Positional,
        };
        let mut columns = Vec::new();
        let mut leading_words = Vec::new();
        for step in steps {
            match step {
                Step::Pair => {}
                Step::Record => leading_words.push(SideHeader::of(0).word()),
                Step::Cell { name, ty } => {
                    let name = (form == RowForm::Record).then_some(name);
                    let leading_words = std::mem::take(&mut leading_words);
                    columns.push(Column::new(name, columns.len(), ty, leading_words, types)?);
                }
            }
        }
        Ok(Self { columns, form, ty })
    }

    /// Gives a row that is a list the width of its table, which is at least 1.
    pub(crate) fn widen(&mut self, width: usize) {
        if self.form == RowForm::List {
            self.columns = (0..width).map(|position| self.columns[0].moved_to(position)).collect();
            self.columns[0].leading_words.push(width as u64);
        }
    }

    /// For each column of a record, the positions of the headers that name it.
    pub(crate) fn matches(&self, headers: &[&str]) -> Vec<Vec<usize>> {
        let names: FxHashSet<_> = self.columns.iter().map(Column::name).collect();
        let mut exact = FxHashMap::<_, Vec<_>>::default();
        let mut loose = FxHashMap::<_, Vec<_>>::default();
        for (position, &header) in headers.iter().enumerate() {
            match names.contains(header) {
                true => exact.entry(header).or_default().push(position),
                false => loose.entry(loose_name(header)).or_default().push(position),
            }
        }
        let positions = |name| exact.get(name).or_else(|| loose.get(&loose_name(name)));
        let names = self.columns.iter().map(Column::name);
        names.map(|name| positions(name).cloned().unwrap_or_default()).collect()
    }

    /// Finds each column of a record among the headers. The error has no place.
    pub(crate) fn find_columns(&mut self, headers: &[&str], types: &Types) -> Result<()> {
        let matches = self.matches(headers);
        for (column, positions) in self.columns.iter_mut().zip(matches) {
            let field = format!("the field `{}` of {}", column.name(), type_name(types, self.ty));
            match positions[..] {
                [position] => column.position = position,
                [] => return Err(no_column(&field, column.name(), headers)),
                [first, second, ..] => {
                    let message =
                        format!("columns {} and {} both name {field}", first + 1, second + 1);
                    return Err(Diagnostic::error(DiagnosticKind::Argument, message)
                        .with_hint("give one of them another header"));
                }
            }
        }
        Ok(())
    }

    /// For a row that takes its columns by position, and a table of another width.
    pub(crate) fn wrong_width(&self, width: usize, types: &Types) -> Diagnostic {
        let (ty, wanted) = (type_name(types, self.ty), cells_text(self.columns.len()));
        let message = format!("this row has {}, but {ty} takes {wanted}", cells_text(width));
        Diagnostic::error(DiagnosticKind::Argument, message)
    }
}

pub(crate) const USE_A_RECORD: &str =
    "a record takes its columns by their headers, as in `data Row = Row { name : String }`";

pub(crate) fn cells_text(count: usize) -> String {
    format!("{count} {}", if count == 1 { "cell" } else { "cells" })
}

fn no_column(field: &str, name: &str, headers: &[&str]) -> Diagnostic {
    const HEADERS_SHOWN: usize = 12;
    let error =
        Diagnostic::error(DiagnosticKind::Argument, format!("the table has no column for {field}"));
    let named = headers.iter().copied().filter(|header| !header.is_empty());
    if let Some(near) = nearest_name(name, named.clone()) {
        return error.with_hint(format!("is {} a misspelling of it?", quoted(near)));
    }
    let shown: Vec<_> = named.clone().take(HEADERS_SHOWN).map(quoted).collect();
    let more = if named.count() > HEADERS_SHOWN { ", …" } else { "" };
    error.with_note(format!("its headers are {}{more}", shown.join(", ")))
}
