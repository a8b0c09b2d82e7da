//! Reads a file of CSV or TSV into a packed stream, as a list of rows.

mod layout;
mod split;

use std::ops::Range;

use self::layout::Layout;
use self::split::{Row, Splitter};
use crate::ValueGraph;
use crate::constructors::loose_name;
use crate::packed::Packer;
use crate::rows::{CellPacker, CellType, Evidence, RowForm, RowType, USE_A_RECORD, cells_text};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity};
use lp_base::source::Source;
use lp_base::syntax::quoted;
use lp_bytecode::types::{TypeId, Types};
use lp_scalar::Domain;

/// How a row of totals starts, as a loose name.
const TOTAL_LABELS: [&str; 4] = ["total", "totals", "grandtotal", "sum"];

/// The list of the rows, and what the user should hear of how it was read.
pub(super) fn read(
    source: &Source,
    [list, row]: [TypeId; 2],
    types: &Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<(ValueGraph, Vec<Diagnostic>)> {
    let mut packer = Packer::new(types, domain, budget);
    let mut row_type = RowType::new(row, &mut packer.types)?;
    let layout = layout::find(source, &mut row_type, &packer.types, budget)?;
    packer.expect_text(source.text())?;
    let count_gap = packer.begin_list()?;
    let mut reader = Reader {
        source,
        cells: CellPacker::new(packer, layout.separator == b';'),
        is_all_optional: row_type.columns.iter().all(|column| column.optional.is_some()),
        row_type,
        layout,
        count: 0,
        first_row_cells: None,
        remarks: Lines::default(),
    };
    let mut warnings = reader.read_rows(budget)?;
    warnings.extend(reader.cells.check_marks()?);
    reader.cells.packer.set(count_gap, reader.count as u64);
    Ok((reader.cells.packer.into_graph(list), warnings))
}

struct Reader<'a> {
    source: &'a Source,
    cells: CellPacker<'a>,
    row_type: RowType,
    is_all_optional: bool,
    layout: Layout,
    /// The rows that are packed.
    count: usize,
    first_row_cells: Option<usize>,
    /// The comments and footnotes that were passed over.
    remarks: Lines,
}

/// Some rows, of which only the first is shown.
#[derive(Default)]
struct Lines {
    first: Range<usize>,
    count: usize,
}

impl Lines {
    fn add(&mut self, row: Range<usize>) {
        if self.count == 0 {
            self.first = row;
        }
        self.count += 1;
    }
}

impl<'a> Reader<'a> {
    fn read_rows(&mut self, budget: &Budget) -> Result<Vec<Diagnostic>> {
        let mut splitter = Splitter::new(self.source, self.layout.start, self.layout.separator);
        let mut row = Row::default();
        // Empty rows that are data if more data follow.
        let mut pending = Lines::default();
        let mut is_after_blank = false;
        let mut total = None;
        let is_all_numbers = self.row_type.columns.iter().enumerate().all(|(position, column)| {
            column.position == position
                && matches!(column.cell_type, CellType::Int | CellType::Number)
        });
        while splitter.next(&mut row)? {
            budget.tick()?;
            if self.is_blank(&row) {
                if self.layout.width == 1 || self.is_all_optional && row.cells.len() > 1 {
                    pending.add(row.range());
                }
                is_after_blank = true;
            } else if self.is_remark(&row, is_after_blank) {
                self.remarks.add(row.range());
            } else {
                for _ in 0..std::mem::take(&mut pending.count) {
                    self.pack_empty_row(pending.first.clone())?;
                }
                total = self.is_total(&row).then(|| row.range());
                self.pack_row(&row).map_err(|error| match total {
                    Some(_) => error.with_note("this row looks like a total, and not a datum"),
                    None => error,
                })?;
                is_after_blank = false;
                if is_all_numbers && row.cells.len() == self.row_type.columns.len() {
                    splitter.position = self.pack_plain_rows(row.end, budget)?;
                }
            }
        }
        let mut above = Lines::default();
        self.layout.skipped.iter().for_each(|row| above.add(row.clone()));
        if self.layout.width == 1 {
            pending.count = 0;
        }
        let notes =
            [(&above, "above the data"), (&self.remarks, "as no data"), (&pending, "at the end")];
        let notes = notes.into_iter().filter_map(|(lines, why)| self.skipped(lines, why));
        let total = total.map(|row| {
            let message = "the last row looks like a total, but is read as a datum";
            Diagnostic::error(DiagnosticKind::Argument, message)
                .with_severity(Severity::Warning)
                .at(self.source.place(row))
        });
        Ok(notes.chain(total).collect())
    }

    /// In a single column, `""` is how other programs write an empty cell.
    #[inline]
    fn is_blank(&self, row: &Row) -> bool {
        row.width() == 0 && (self.layout.width > 1 || row.cells[0].range.is_empty())
    }

    /// A comment, the fence of a block of code, or a footnote below a blank line. None of them could be a row of data.
    #[inline]
    fn is_remark(&self, row: &Row, is_after_blank: bool) -> bool {
        let first = &*row.cells[0].text;
        let is_comment = first.starts_with("# ") || first.starts_with("```");
        let is_footnote = is_after_blank && self.layout.width > 1 && row.width() == 1;
        if !is_comment && !is_footnote {
            return false;
        }
        let column = self.row_type.columns.iter().find(|column| column.position == 0);
        let evidence = column.map(|column| column.evidence(first, &self.cells.packer.types));
        match evidence {
            Some(Evidence::Header) => true,
            Some(Evidence::Datum) if !is_comment => false,
            _ => {
                row.cells.len() < self.layout.width
                    || is_comment && evidence == Some(Evidence::Datum)
            }
        }
    }

    #[inline]
    fn is_total(&self, row: &Row) -> bool {
        let label = &*row.cells[0].text;
        self.layout.width > 1
            && label.starts_with(['T', 't', 'G', 'g', 'S', 's'])
            && label.len() <= "grand total:".len()
            && TOTAL_LABELS.contains(&loose_name(label).trim_end_matches(':'))
    }

    #[inline]
    fn pack_row(&mut self, row: &Row) -> Result<()> {
        // Every row may end in a separator that the header lacks; but in one row alone, a cell has been split.
        let cells = row.cells.len();
        let first_row_cells = *self.first_row_cells.get_or_insert(cells);
        let Layout { width, header_cells, .. } = self.layout;
        if cells < width
            || cells > header_cells && (row.width() > header_cells || cells != first_row_cells)
        {
            return Err(self.wrong_width(row));
        }
        for column in &self.row_type.columns {
            let cell = &row.cells[column.position];
            let locate = |error: Diagnostic| error.at(self.source.place(cell.range.clone()));
            self.cells.text(column, &cell.text, &locate)?;
        }
        self.count += 1;
        Ok(())
    }

    /// The quick way through a table that has just the row type's columns, in order: packs rows for as long as they are
    /// only plain decimals, with no need to split them first. Gives the start of the first row that is not.
    fn pack_plain_rows(&mut self, mut start: usize, budget: &Budget) -> Result<usize> {
        let (text, columns) = (self.source.text(), &self.row_type.columns);
        loop {
            budget.tick()?;
            let (words, mut position) = (self.cells.packer.words().len(), start);
            for column in columns {
                let is_last = column.position + 1 == columns.len();
                let ends = if is_last { *b"\r\n" } else { [self.layout.separator; 2] };
                let Some(length) = self.cells.plain_number(column, &text[position..], ends)? else {
                    self.cells.packer.truncate(words);
                    return Ok(start);
                };
                position += length + 1;
            }
            start = position + usize::from(text.as_bytes()[position - 1..].starts_with(b"\r\n"));
            self.count += 1;
        }
    }

    fn pack_empty_row(&mut self, row: Range<usize>) -> Result<()> {
        for column in &self.row_type.columns {
            let locate = |error: Diagnostic| {
                let note = "in a table of one column, a blank line between others is a cell";
                error.at(self.source.place(row.clone())).with_note(note)
            };
            self.cells.text(column, "", &locate)?;
        }
        self.count += 1;
        Ok(())
    }

    #[cold]
    fn wrong_width(&self, row: &Row) -> Diagnostic {
        let (found, width) = (row.cells.len(), self.layout.width);
        let is_positional = self.row_type.form == RowForm::Positional;
        let error = if is_positional {
            self.row_type.wrong_width(found, &self.cells.packer.types)
        } else {
            let message =
                format!("this row has {}, but the table has {width} in each", cells_text(found));
            Diagnostic::error(DiagnosticKind::Argument, message)
        };
        let error = error.at(self.source.place(row.range()));
        error.with_hint(match self.layout.separator {
            _ if is_positional && self.count == 0 && (width > 1 || found > 2) => USE_A_RECORD,
            _ if found < width => "an empty cell needs its separator, too",
            b',' if is_positional && self.count == 0 => {
                "a record takes the columns that it names; a decimal comma needs quotes, or a header above it"
            }
            b',' => "a cell with a comma in it, such as `\"1,5\"`, needs quotes",
            _ => "a cell with the separator in it needs quotes",
        })
    }

    /// A note has no place, which would keep the whole text in memory.
    fn skipped(&self, lines: &Lines, why: &str) -> Option<Diagnostic> {
        let (line, _) = self.source.line_and_column(lines.first.start);
        let (file, text) = (self.source.name(), quoted(&self.source.text()[lines.first.clone()]));
        let message = match lines.count {
            0 => return None,
            1 => format!("{file}:{line}: skipped a line {why}: {text}"),
            count => {
                format!("{file}:{line}: skipped {count} lines {why}, the first of them {text}")
            }
        };
        Some(Diagnostic::error(DiagnosticKind::Argument, message).with_severity(Severity::Note))
    }
}
