//! Cells of text in rows, and how they are laid out.

use std::fmt;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

/// Rows of equally many cells. It displays in columns.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Table {
    /// The cells of each row. Equal cells share their text.
    pub rows: Vec<Vec<Arc<str>>>,
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let columns = self.rows.first().map_or(0, Vec::len);
        let widest =
            |column: usize| self.rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..columns).map(widest).collect();
        for (last, cells) in self.rows.iter().filter_map(|row| row.split_last()) {
            for (cell, width) in cells.iter().zip(&widths) {
                write!(out, "{cell}{}", " ".repeat(width - cell.width() + 2))?;
            }
            writeln!(out, "{last}")?;
        }
        Ok(())
    }
}
