//! A derivation as LaTeX. One that is too wide or tall for a page is split into named parts.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::line::Line;
use crate::proof::derivation::DeductionRule;
use crate::proof::print::{Page, Style};

/// About how many characters of mathematics fit a line, and how many lines fit a page.
const COLUMNS: usize = 145;
const ROWS: usize = 24;
/// The room that a wrapped row has, for a judgement or for the names of many premises.
const WRAPPED_COLUMNS: usize = 100;
/// The room beside a premise for a gap and a rule's name; and the room for the name of a part.
const MARGIN: usize = 6;
const NAME: usize = 3;
/// Of more premises than this, only the first and the last are named above the line.
const NAMED_PREMISES: usize = 8;

const MACROS: &str = r"\providecommand{\lpinfer}[3]{\vbox{\offinterlineskip\halign{\hfil##\hfil&##\hfil\cr
  $#2$\cr\noalign{\kern2pt}\hrulefill&\,\smash{\lower.5ex\hbox{\scriptsize#1}}\cr
  \noalign{\kern2pt}$\mathstrut#3$\cr}}}
\providecommand{\lpwrap}[1]{\parbox[b]{.85\linewidth}{\normalbaselines\centering$#1$}}
\providecommand{\lptree}[1]{\begin{center}\sbox0{$#1$}\ifdim\wd0>\linewidth
  \ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\box0}}\fi\fi\usebox0\end{center}}
";

pub(super) fn write(lines: &[Line], out: &mut dyn Write) -> io::Result<()> {
    let judgements: Vec<_> = lines.iter().map(|line| line.judgement(Style::Latex)).collect();
    let is_apart = set_apart(lines, &judgements);
    let mut writer = Writer { lines, judgements, is_apart, parts: VecDeque::new(), named: 0, out };
    writer.out.write_all(MACROS.as_bytes())?;
    writer.parts.push_back((0, String::new()));
    while let Some((index, label)) = writer.parts.pop_front() {
        write!(writer.out, r"\lptree{{{label}")?;
        writer.inference(index, 1)?;
        writeln!(writer.out, "}}")?;
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Extent {
    columns: usize,
    rows: usize,
}

/// Which subtrees to set apart: from the leaves down, the widest premises until the rest fit.
fn set_apart(lines: &[Line], judgements: &[(String, usize)]) -> Vec<bool> {
    let mut is_apart = vec![false; lines.len()];
    let mut extents = vec![Extent::default(); lines.len()];
    for (index, line) in lines.iter().enumerate().rev() {
        let columns = judgements[index].1;
        let own = Extent {
            columns: columns.min(WRAPPED_COLUMNS),
            rows: columns.div_ceil(WRAPPED_COLUMNS),
        };
        let mut premises = line.premises.clone();
        premises.sort_by_key(|&premise| std::cmp::Reverse(extents[premise].columns));
        let mut above =
            Extent { columns: premises.iter().map(|&it| extents[it].columns).sum(), rows: 0 };
        for premise in premises {
            let extent = extents[premise];
            let is_too_wide =
                above.columns + MARGIN > COLUMNS || line.premises.len() > NAMED_PREMISES;
            is_apart[premise] = is_too_wide || extent.rows + own.rows > ROWS;
            if is_apart[premise] {
                above.columns = above.columns + NAME + MARGIN - extent.columns;
            } else {
                above.rows = above.rows.max(extent.rows);
            }
        }
        let columns = (own.columns + MARGIN).max(above.columns + MARGIN / 2);
        extents[index] = Extent { columns, rows: own.rows + above.rows };
    }
    is_apart
}

struct Writer<'a> {
    lines: &'a [Line],
    judgements: Vec<(String, usize)>,
    is_apart: Vec<bool>,
    /// The subtrees that have been named and not yet written, each with its label.
    parts: VecDeque<(usize, String)>,
    named: usize,
    out: &'a mut dyn Write,
}

impl Writer<'_> {
    /// Recurses no deeper than a part has rows.
    fn inference(&mut self, index: usize, depth: usize) -> io::Result<()> {
        let Line { rule, ref premises, lacks_premises, .. } = self.lines[index];
        write!(self.out, r"\lpinfer{{{}}}{{", label(rule))?;
        let new_line = format!("%\n{}", "  ".repeat(depth));
        for (place, &premise) in premises.iter().enumerate() {
            let name = self.is_apart[premise].then(|| self.name(premise));
            if premises.len() > NAMED_PREMISES && (1..premises.len() - 1).contains(&place) {
                write!(self.out, "{}", if place == 1 { r"\quad\cdots" } else { "" })?;
                continue;
            }
            write!(self.out, "{}{new_line}", if place > 0 { r"\quad" } else { "" })?;
            match name {
                Some(name) => write!(self.out, "{name}")?,
                None => self.inference(premise, depth + 1)?,
            }
        }
        if lacks_premises {
            write!(self.out, r"{}\vdots", if premises.is_empty() { "" } else { r"\quad" })?;
        }
        write!(self.out, "}}{}", if premises.is_empty() { "" } else { &new_line })?;
        match &self.judgements[index] {
            (judgement, ..=WRAPPED_COLUMNS) => write!(self.out, "{{{judgement}}}"),
            (judgement, _) => write!(self.out, r"{{\lpwrap{{{judgement}}}}}"),
        }
    }

    fn name(&mut self, part: usize) -> String {
        self.named += 1;
        let name = format!(r"\mathcal{{D}}_{{{}}}", self.named);
        self.parts.push_back((part, format!(r"{name}:\quad")));
        name
    }
}

fn label(rule: DeductionRule) -> String {
    let DeductionRule::Logical { connective, letter, side } = rule else { return rule.name() };
    let mut page = Page::whole(Style::Latex);
    page.formula(&connective.to_string());
    let side = side.map(|side| (side + 1).to_string()).unwrap_or_default();
    format!("${{{}}}_{{{letter}{side}}}$", page.finish().text.trim_end())
}
