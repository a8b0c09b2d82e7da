//! A derivation as text: as on paper if it fits the terminal, and otherwise as an outline.

use std::io::{self, Write};

use lp_bytecode::types::Notation;
use unicode_width::UnicodeWidthStr;

use super::line::Line;
use super::{Options, contexts};
use crate::branches::Branches;

/// The room for a tree when the text goes to no terminal.
const COLUMNS: usize = 120;
/// A taller tree is written as an outline.
const MAX_ROWS: usize = 80;
/// The columns between two premises.
const GAP: usize = 3;

struct Strokes {
    rule: &'static str,
    ellipsis: &'static str,
}

const ASCII: Strokes = Strokes { rule: "-", ellipsis: "..." };
const UNICODE: Strokes = Strokes { rule: "─", ellipsis: "…" };

pub(super) fn write(lines: &mut [Line], options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let strokes = if options.notation == Notation::Ascii { &ASCII } else { &UNICODE };
    let drawn = on_paper(lines, options, strokes).map(|tree| (tree, Vec::new())).or_else(|| {
        let definitions = contexts::abbreviate(lines, options.style());
        Some((on_paper(lines, options, strokes)?, definitions))
    });
    let Some((tree, definitions)) = drawn else {
        lines.iter_mut().for_each(|line| line.abbreviation = None);
        return write_outline(lines, options, strokes, out);
    };
    let gap = (!definitions.is_empty()).then(String::new);
    tree.rows
        .into_iter()
        .rev()
        .chain(gap)
        .chain(definitions)
        .try_for_each(|row| writeln!(out, "{row}"))
}

fn label(line: &Line, options: &Options) -> String {
    line.rule.name()
        + &if line.is_assumption { String::new() } else { line.superscript(options.style()) }
}

fn write_outline(
    lines: &[Line],
    options: &Options,
    strokes: &Strokes,
    out: &mut dyn Write,
) -> io::Result<()> {
    // `None` stands for the premises that were cut.
    let mut pending = vec![(Some(0), 0, true)];
    let mut branches = Branches::new(options.notation);
    while let Some((index, depth, is_last)) = pending.pop() {
        write!(out, "{}", branches.before(depth, is_last))?;
        let Some(line) = index.map(|index: usize| &lines[index]) else {
            writeln!(out, "{}", strokes.ellipsis)?;
            continue;
        };
        let (judgement, _) = line.judgement(options.style());
        writeln!(out, "{}  {judgement}", options.highlight(&label(line, options)))?;
        let premises = line.premises.iter().copied().map(Some);
        let premises = premises.chain(line.lacks_premises.then_some(None)).rev();
        pending.extend(premises.enumerate().map(|(place, index)| (index, depth + 1, place == 0)));
    }
    Ok(())
}

/// Rows of text, bottom first.
#[derive(Default)]
struct Block {
    rows: Vec<String>,
    width: usize,
    /// The columns where the bottom row's text begins and ends.
    base: (usize, usize),
}

/// The tree with premises above a line and their conclusion below, if it is narrow enough.
fn on_paper(lines: &[Line], options: &Options, strokes: &Strokes) -> Option<Block> {
    let mut blocks: Vec<Block> = lines.iter().map(|_| Block::default()).collect();
    for (index, line) in lines.iter().enumerate().rev() {
        let mut premises = Block::default();
        for &premise in &line.premises {
            premises.append(std::mem::take(&mut blocks[premise]));
        }
        if line.lacks_premises {
            premises.append(Block::of(strokes.ellipsis.into()));
        }
        let (judgement, _) = line.judgement(options.style());
        blocks[index] = if line.is_assumption {
            Block::of(judgement)
        } else {
            premises.conclude(&judgement, &label(line, options), strokes)
        };
        let is_too_tall = blocks[index].rows.len() > MAX_ROWS;
        if is_too_tall || blocks[index].width > options.terminal_columns.unwrap_or(COLUMNS) {
            return None;
        }
    }
    blocks.into_iter().next()
}

impl Block {
    fn of(row: String) -> Self {
        Self { width: row.width(), base: (0, row.width()), rows: vec![row] }
    }

    /// Sets another block to the right of this one.
    fn append(&mut self, other: Self) {
        if self.rows.is_empty() {
            return *self = other;
        }
        let start = self.width + GAP;
        self.rows.resize(self.rows.len().max(other.rows.len()), String::new());
        for (row, addition) in self.rows.iter_mut().zip(other.rows) {
            *row += &format!("{}{addition}", " ".repeat(start - row.width()));
        }
        (self.width, self.base.1) = (start + other.width, start + other.base.1);
    }

    /// Draws a line under these premises, and centres a conclusion beneath.
    fn conclude(self, conclusion: &str, rule: &str, strokes: &Strokes) -> Self {
        let (above, below) = (self.base.1 - self.base.0, conclusion.width());
        let length = above.max(below);
        let overhang = (length - above) / 2;
        let line_start = self.base.0.saturating_sub(overhang);
        let shift = overhang.saturating_sub(self.base.0);
        let start = line_start + (length - below) / 2;
        let indented = |columns, text: &str| format!("{}{text}", " ".repeat(columns));
        let line = indented(line_start, &format!("{} {rule}", strokes.rule.repeat(length)));
        let width = line.width().max(shift + self.width);
        let mut rows = vec![indented(start, conclusion), line];
        rows.extend(self.rows.iter().map(|row| indented(shift, row)));
        Self { rows, width, base: (start, start + below) }
    }
}
