//! Rows in columns, each with a bar for its weight.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use lp_scalar::{Domain, Quantity, Scalar, Wide};

/// The columns fit these many rows, so that a huge table starts at once.
const ROWS_MEASURED: usize = 10_000;
/// A longer cell pushes its own row out of line, and not the others.
const MAX_COLUMN_WIDTH: usize = 64;
const BAR_WIDTH: usize = 32;

/// A row of a table, for a front end that draws its own.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bar {
    /// The run, or the drawn name, that it belongs to. Only best runs and marginals have one.
    pub group: String,
    /// The way to the weight, or its outcome.
    pub label: String,
    /// The weight, or the plain value, that is there.
    pub text: String,
    /// From -1 to 1, if the weight has a size.
    pub length: Option<f64>,
    /// The draws of a best run, a line each.
    pub trail: String,
}

#[derive(Clone, Copy)]
pub struct Bars<'a, const COLUMNS: usize> {
    widths: [usize; COLUMNS],
    /// The size that a full bar stands for.
    largest: Wide,
    domain: &'a Domain,
}

impl<'a, const COLUMNS: usize> Bars<'a, COLUMNS> {
    /// Fits the columns to the rows, and the bars to the weights.
    pub fn new<'w>(
        rows: impl Iterator<Item = [String; COLUMNS]>,
        weights: impl Iterator<Item = &'w Scalar>,
        domain: &'a Domain,
    ) -> Self {
        let mut widths = [0; COLUMNS];
        for cells in rows.take(ROWS_MEASURED) {
            for (width, cell) in widths.iter_mut().zip(&cells) {
                *width = cell.width().min(MAX_COLUMN_WIDTH).max(*width);
            }
        }
        Self { widths, largest: Wide::ONE, domain }.scaled_to(weights)
    }

    /// The same columns, with a full bar for the largest of these weights.
    pub fn scaled_to<'w>(self, weights: impl Iterator<Item = &'w Scalar>) -> Self {
        let sizes = weights.filter_map(|weight| self.finite_mass(weight)).map(Wide::abs);
        Self { largest: sizes.reduce(Wide::max).unwrap_or(Wide::ONE), ..self }
    }

    /// Writes a row and a newline.
    pub fn write_row(
        &self,
        cells: &[String; COLUMNS],
        weight: Option<&Scalar>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut line = String::new();
        for (cell, width) in cells.iter().zip(self.widths).filter(|&(_, width)| width > 0) {
            let padding = width.saturating_sub(cell.width()) + 2;
            line.extend([cell, &" ".repeat(padding)].map(String::as_str));
        }
        line.extend(self.length(weight).map(bar));
        writeln!(out, "{}", line.trim_end())
    }

    pub fn bar(&self, [group, label, text]: [String; 3], weight: Option<&Scalar>) -> Bar {
        Bar { group, label, text, length: self.length(weight), trail: String::new() }
    }

    fn length(&self, weight: Option<&Scalar>) -> Option<f64> {
        Some(self.finite_mass(weight?)?.divide(self.largest).to_f64())
            .filter(|length| !length.is_nan())
    }

    fn finite_mass(&self, weight: &Scalar) -> Option<Wide> {
        self.domain.mass(weight).filter(Quantity::is_finite).map(|mass| mass.to_wide())
    }
}

/// A bar for a fraction from -1 to 1, shaded if it is negative. NaN has none.
fn bar(fraction: f64) -> String {
    const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let cells = fraction.abs() * BAR_WIDTH as f64;
    if fraction < 0.0 {
        return "░".repeat(cells.round() as usize);
    }
    let eighths = (cells * 8.0).round() as usize;
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}
