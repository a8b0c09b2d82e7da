//! A derivation as LaTeX. One that is too wide or tall for a page is split into named parts.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::line::Line;
use super::{Format, Options, contexts};
use crate::derivation::DeductionRule;
use crate::print::{Page, Style};

/// About how many lines fit a page.
const ROWS: usize = 24;
/// The room beside a premise for a gap and a rule's name; and the room for the name of a part.
const MARGIN: usize = 6;
const NAME: usize = 3;
/// What a tree must fit, in characters of mathematics.
#[derive(Clone, Copy)]
struct Room {
    columns: usize,
    /// A judgement that is wider than this is wrapped.
    wrapped_columns: usize,
    /// Of more premises than this, only the first and the last are named above the line.
    premises: usize,
}

impl Room {
    /// A fragment fits the line of a plain `article`. Our own document is wider, and shrinks our own trees a little.
    fn of(options: &Options) -> Self {
        let is_bussproofs = options.format == Format::Bussproofs;
        let (columns, wrapped_columns) = match (options.is_standalone, is_bussproofs) {
            (false, _) => (74, 60),
            (true, true) => (102, 84),
            (true, false) => (145, 100),
        };
        Self {
            columns,
            wrapped_columns,
            premises: if is_bussproofs { BUSSPROOFS_RULES.len() - 1 } else { 8 },
        }
    }
}

/// By the number of premises, from one.
const BUSSPROOFS_RULES: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

const MACROS: &str = r"\providecommand{\lpinfer}[3]{\vbox{\offinterlineskip\halign{\hfil##\hfil&##\hfil\cr
  $#2$\cr\noalign{\kern2pt}\hrulefill&\,\smash{\lower.5ex\hbox{\scriptsize#1}}\cr
  \noalign{\kern2pt}$\mathstrut#3$\cr}}}
\providecommand{\lpwrap}[1]{\parbox[b]{.85\linewidth}{\normalbaselines\centering$#1$}}
\providecommand{\lptree}[1]{\begin{center}\sbox0{$#1$}\ifdim\wd0>\linewidth
  \ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\box0}}\fi\fi\usebox0\end{center}}
";

pub(super) fn write(lines: &mut [Line], options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let room = Room::of(options);
    let judgements_of =
        |lines: &[Line]| lines.iter().map(|line| line.judgement(Style::Latex)).collect::<Vec<_>>();
    let is_split = set_apart(lines, &judgements_of(lines), room).contains(&true);
    let definitions = if is_split { contexts::abbreviate(lines, Style::Latex) } else { Vec::new() };
    let judgements = judgements_of(lines);
    let is_apart = set_apart(lines, &judgements, room);
    let mut writer = Writer {
        lines,
        judgements,
        is_apart,
        room,
        parts: VecDeque::from([(0, String::new())]),
        named: 0,
        out,
    };
    if options.format != Format::Bussproofs {
        writer.out.write_all(MACROS.as_bytes())?;
    }
    while let Some((index, name)) = writer.parts.pop_front() {
        let name = if name.is_empty() { name } else { format!(r"{name}:\quad") };
        if options.format == Format::Bussproofs {
            writeln!(
                writer.out,
                r"\begin{{center}}{}",
                if name.is_empty() { name } else { format!("${name}$") }
            )?;
            writer.bussproofs_inference(index)?;
            writeln!(writer.out, "\\DisplayProof\n\\end{{center}}")?;
        } else {
            write!(writer.out, r"\lptree{{{name}")?;
            writer.inference(index, 1)?;
            writeln!(writer.out, "}}")?;
        }
    }
    if !definitions.is_empty() {
        writeln!(
            out,
            "\\begin{{flushleft}}\n${}$\n\\end{{flushleft}}",
            definitions.join("$\\par\n$")
        )?;
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Extent {
    columns: usize,
    rows: usize,
}

/// Which subtrees to set apart: from the leaves down, the widest premises until the rest fit.
fn set_apart(lines: &[Line], judgements: &[(String, usize)], room: Room) -> Vec<bool> {
    let mut is_apart = vec![false; lines.len()];
    let mut extents = vec![Extent::default(); lines.len()];
    for (index, line) in lines.iter().enumerate().rev() {
        let columns = judgements[index].1;
        let own = Extent {
            columns: columns.min(room.wrapped_columns),
            rows: columns.div_ceil(room.wrapped_columns),
        };
        let mut premises = line.premises.clone();
        premises.sort_by_key(|&premise| std::cmp::Reverse(extents[premise].columns));
        let mut above = Extent {
            columns: premises.iter().map(|&premise| extents[premise].columns).sum(),
            rows: 0,
        };
        for premise in premises {
            let extent = extents[premise];
            let is_too_wide =
                above.columns + MARGIN > room.columns || line.premises.len() > room.premises;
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

/// What stands above a line.
enum Premise {
    Tree(usize),
    Text(String),
}

struct Writer<'a> {
    room: Room,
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
        let line = &self.lines[index];
        let (judgement, columns) = self.judgements[index].clone();
        let conclusion = if columns > self.room.wrapped_columns {
            format!(r"\lpwrap{{{judgement}}}")
        } else {
            judgement
        };
        if line.is_assumption {
            return write!(self.out, "{{{conclusion}}}");
        }
        write!(self.out, r"\lpinfer{{{}}}{{", label(line))?;
        let new_line = format!("%\n{}", "  ".repeat(depth));
        let premises = self.premises(line);
        let last_break = if premises.is_empty() { "" } else { &new_line };
        for (place, premise) in premises.into_iter().enumerate() {
            write!(self.out, "{}{new_line}", if place > 0 { r"\quad" } else { "" })?;
            match premise {
                Premise::Text(text) => write!(self.out, "{text}")?,
                Premise::Tree(premise) => self.inference(premise, depth + 1)?,
            }
        }
        write!(self.out, "}}{last_break}{{{conclusion}}}")
    }

    /// `bussproofs` works on a stack, so the premises are written before their conclusion.
    fn bussproofs_inference(&mut self, index: usize) -> io::Result<()> {
        let line = &self.lines[index];
        let (judgement, columns) = self.judgements[index].clone();
        let conclusion = match columns > self.room.wrapped_columns {
            true => {
                format!(r"\parbox[t]{{.8\linewidth}}{{\normalbaselines\centering${judgement}$}}")
            }
            false => format!("${judgement}$"),
        };
        if line.is_assumption {
            return writeln!(self.out, r"\AxiomC{{{conclusion}}}");
        }
        let premises = self.premises(line);
        let rule = BUSSPROOFS_RULES[premises.len().saturating_sub(1)];
        if premises.is_empty() {
            writeln!(self.out, r"\AxiomC{{}}")?;
        }
        for premise in premises {
            match premise {
                Premise::Text(text) => writeln!(self.out, r"\AxiomC{{${text}$}}")?,
                Premise::Tree(premise) => self.bussproofs_inference(premise)?,
            }
        }
        writeln!(
            self.out,
            "\\RightLabel{{\\scriptsize {}}}\n\\{rule}InfC{{{conclusion}}}",
            label(line)
        )
    }

    fn premises(&mut self, line: &Line) -> Vec<Premise> {
        let premise = |&index: &usize| {
            if self.is_apart[index] {
                Premise::Text(self.name(index))
            } else {
                Premise::Tree(index)
            }
        };
        let mut premises: Vec<_> = line.premises.iter().map(premise).collect();
        if premises.len() > self.room.premises {
            premises.splice(1..premises.len() - 1, [Premise::Text(r"\cdots".into())]);
        }
        premises.extend(line.lacks_premises.then(|| Premise::Text(r"\vdots".into())));
        premises
    }

    fn name(&mut self, part: usize) -> String {
        self.named += 1;
        let name = format!(r"\mathcal{{D}}_{{{}}}", self.named);
        self.parts.push_back((part, name.clone()));
        name
    }
}

fn label(line: &Line) -> String {
    let numbers = line.superscript(Style::Latex);
    let DeductionRule::Logical { connective, letter, side } = line.rule else {
        return line.rule.name()
            + &if numbers.is_empty() { numbers } else { format!("${numbers}$") };
    };
    let mut page = Page::whole(Style::Latex);
    page.formula(&connective.to_string());
    let side = side.map(|side| (side + 1).to_string()).unwrap_or_default();
    format!("${{{}}}_{{{letter}{side}}}{numbers}$", page.finish().text.trim_end())
}
