//! Finds the separator and the header of a table, from its first rows.

use std::cmp::Reverse;
use std::ops::Range;

use super::split::{NO_SEPARATOR, Row, Splitter};
use crate::rows::{Evidence, RowForm, RowType, USE_A_RECORD};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::limits;
use lp_base::source::{LINE_BREAKS, Source};
use lp_bytecode::types::Types;

/// Where two fit as well, the later wins. A comma is the likeliest to be inside a cell.
const SEPARATORS: [u8; 4] = *b",|;\t";

pub(super) struct Layout {
    pub(super) separator: u8,
    /// Where the rows of data start.
    pub(super) start: usize,
    /// The columns of the table, up to the last that has a header or is taken by position.
    pub(super) width: usize,
    /// The cells of the header, with any empty ones at its end.
    pub(super) header_cells: usize,
    /// The rows above the data that have text, and are not surely its header.
    pub(super) skipped: Vec<Range<usize>>,
}

/// The first rows that are not blank, as one separator splits them.
struct Sample<'a> {
    separator: u8,
    rows: Vec<Row<'a>>,
    /// What ended it early.
    error: Option<Diagnostic>,
    /// The commonest number of cells above 1, or else 1; and how many rows have it.
    usual_cells: usize,
    usual_rows: usize,
    _account: Account,
}

/// Also tells the row type where its columns are.
pub(super) fn find(
    source: &Source,
    row_type: &mut RowType,
    types: &Types,
    budget: &Budget,
) -> Result<Layout> {
    let (separators, start) = match declared_separator(source.text()) {
        Some((separator, start)) => (vec![separator], start),
        None => (SEPARATORS.to_vec(), 0),
    };
    let sample = |separator| Sample::new(source, start, separator, budget);
    let mut samples = separators.into_iter().map(sample).collect::<Result<Vec<_>>>()?;
    if samples.iter().all(|sample| sample.rows.is_empty()) {
        return Err(samples.swap_remove(0).error.unwrap_or_else(|| {
            let message =
                format!("the table `{}` is empty: it has not even a header", source.name());
            Diagnostic::error(DiagnosticKind::Argument, message)
        }));
    }
    samples.retain(|sample| !sample.rows.is_empty());
    if row_type.form == RowForm::Record {
        return by_headers(source, &samples, row_type, types);
    }
    let count = row_type.columns.len();
    let is_tsv = source.path().extension().is_some_and(|ending| ending.eq_ignore_ascii_case("tsv"));
    let best = samples.iter().max_by_key(|sample| {
        let fits = sample.usual_cells == count && count > 1;
        (is_tsv && sample.separator == b'\t' && count == 1, sample.usual_rows, fits)
    });
    let best = best.expect("some sample has rows");
    let usual_rows = best.rows.iter().filter(|row| row.cells.len() == best.usual_cells);
    row_type.widen(usual_rows.map(Row::width).max().unwrap_or(1));
    if row_type.columns.iter().all(|column| column.is_text()) {
        let message = "it cannot be told whether this row is a header, since every column is text";
        return Err(Diagnostic::error(DiagnosticKind::Argument, message)
            .at(source.place(best.rows[0].range()))
            .with_hint(USE_A_RECORD));
    }
    if row_type.form == RowForm::Positional && count == 1 && best.separator == b',' {
        // Under a header of one cell, a comma is a decimal one.
        let whole_lines = sample(NO_SEPARATOR)?;
        if let Some(header) = header_by_position(&whole_lines, row_type, types)
            && !whole_lines.rows[header].cells[0].text.contains(',')
        {
            return Ok(by_position(&whole_lines, row_type, types));
        }
    }
    Ok(by_position(best, row_type, types))
}

/// The separator that a first line such as `sep=;` names for Excel, and where that line ends.
fn declared_separator(text: &str) -> Option<(u8, usize)> {
    let line = text.split(LINE_BREAKS).next()?;
    match line.trim_start_matches('\u{feff}').trim_matches('"').as_bytes() {
        &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator]
            if !separator.is_ascii_alphanumeric() && !b"-.+".contains(&separator) =>
        {
            Some((separator, line.len()))
        }
        _ => None,
    }
}

/// The header is the row that names the most fields.
fn by_headers(
    source: &Source,
    samples: &[Sample],
    row_type: &mut RowType,
    types: &Types,
) -> Result<Layout> {
    let rows =
        samples.iter().flat_map(|sample| (0..sample.rows.len()).map(move |row| (sample, row)));
    let best = rows.max_by_key(|&(sample, position)| {
        let row = &sample.rows[position];
        let matches = row_type.matches(&row.texts());
        let named = matches.iter().filter(|positions| !positions.is_empty()).count();
        // A title may be the name of a field, too.
        let is_usual = row.cells.len() == sample.usual_cells && row.cells.len() > 1;
        (
            named,
            if is_usual { sample.usual_rows } else { 0 },
            Reverse(row.range().start),
            row.width(),
        )
    });
    let (sample, position) = best.expect("some sample has rows");
    let header = &sample.rows[position];
    let found = row_type.find_columns(&header.texts(), types);
    found.map_err(|error| error.at(source.place(header.range())))?;
    Ok(Layout {
        separator: if header.cells.len() == 1 { NO_SEPARATOR } else { sample.separator },
        start: header.end,
        width: header.width(),
        header_cells: header.cells.len(),
        skipped: sample.rows[..position].iter().map(Row::range).collect(),
    })
}

fn by_position(sample: &Sample, row_type: &RowType, types: &Types) -> Layout {
    let width = row_type.columns.len();
    let header = header_by_position(sample, row_type, types);
    let skipped = header.map_or(0, |position| {
        let row = &sample.rows[position];
        let is_sure = fits(row, width) && has_evidence(row, Evidence::Header, row_type, types);
        // In one column, a title and a header look like a header and a faulty datum.
        position + usize::from(!is_sure || width == 1 && position > 0)
    });
    let first_cell = sample.rows[0].range().start;
    Layout {
        separator: sample.separator,
        start: header.map_or(first_cell, |position| sample.rows[position].end),
        width,
        header_cells: width,
        skipped: sample.rows[..skipped].iter().map(Row::range).collect(),
    }
}

/// The last row of words above the first row of data.
fn header_by_position(sample: &Sample, row_type: &RowType, types: &Types) -> Option<usize> {
    let has = |row, evidence| has_evidence(row, evidence, row_type, types);
    let width = row_type.columns.len();
    let is_words = |row| {
        let is_title = !fits(row, width) && row.width() == 1;
        !has(row, Evidence::Datum)
            && (has(row, Evidence::Header) || has(row, Evidence::OtherWord) || is_title)
    };
    match sample.rows.iter().position(|row| fits(row, width) && has(row, Evidence::Datum)) {
        // Below a sure header, a row of other words or of too few cells is a faulty row of data.
        Some(data) => {
            let above = || sample.rows[..data].iter();
            let is_header = |row| is_words(row) && fits(row, width);
            (above().rposition(|row| is_header(row) && has(row, Evidence::Header)))
                .or_else(|| above().rposition(is_header))
                .or_else(|| above().rposition(is_words))
        }
        None => is_words(&sample.rows[0]).then_some(0),
    }
}

fn fits(row: &Row, width: usize) -> bool {
    (row.width()..=row.cells.len()).contains(&width)
}

fn has_evidence(row: &Row, evidence: Evidence, row_type: &RowType, types: &Types) -> bool {
    let mut cells = row_type.columns.iter().zip(&row.cells);
    cells.any(|(column, cell)| column.evidence(&cell.text, types) == evidence)
}

impl<'a> Sample<'a> {
    fn new(source: &'a Source, start: usize, separator: u8, budget: &Budget) -> Result<Self> {
        let account = budget.account();
        let mut splitter = Splitter::new(source, start, separator);
        let (mut rows, mut row, mut error) = (Vec::new(), Row::default(), None);
        while rows.len() < limits::TABLE_HEADER_ROWS
            && splitter.next(&mut row).map_err(|fault| error = Some(fault)) == Ok(true)
        {
            budget.tick()?;
            if row.width() > 0 {
                account.keep(size_of_val(&*row.cells))?;
                rows.push(row.clone());
            }
        }
        let rows_of = |cells| rows.iter().filter(|row| row.cells.len() == cells).count();
        let counts = rows.iter().map(|row| row.cells.len()).filter(|&cells| cells > 1);
        let (usual_rows, usual_cells) =
            counts.map(|cells| (rows_of(cells), cells)).max().unwrap_or((0, 1));
        Ok(Self { separator, rows, error, usual_cells, usual_rows, _account: account })
    }
}
