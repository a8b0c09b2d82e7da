//! Answers as text, as JSON and as tables.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{BestRun, Count, Draw, Finding};
use crate::{Bar, Bars, Printer};
use lp_base::diagnostic::Result;
use lp_bytecode::question::Drawn;
use lp_scalar::Scalar;

/// A longer trail is folded.
const MAX_UNFOLDED_DRAWS: usize = 10;

/// An answer that is known to have a text. The printer has its values.
pub struct AnswerWriter<'a> {
    finding: &'a Finding,
    names: &'a [Drawn],
    printer: Printer<'a>,
}

impl<'a> AnswerWriter<'a> {
    pub fn new(finding: &'a Finding, names: &'a [Drawn], printer: Printer<'a>) -> Result<Self> {
        let check = |weight| printer.domain.check_printable(weight);
        match finding {
            Finding::Best { runs, .. } => runs.iter().try_for_each(|run| check(&run.weight))?,
            Finding::Gradient { total, .. } => check(total)?,
            Finding::Marginals { total, names } => {
                check(total)?;
                names
                    .iter()
                    .flat_map(|(_, counts)| counts)
                    .try_for_each(|(_, count)| check(count))?;
            }
        }
        Ok(Self { finding, names, printer })
    }

    /// For people, in lines.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { printer, .. } = self;
        let weight = |weight| printer.domain.display(weight);
        match self.finding {
            Finding::Best { runs, .. } => (1..).zip(runs).try_for_each(|(rank, run)| {
                writeln!(
                    out,
                    "run {rank}: {{{}: {}}}",
                    self.text(run.outcome),
                    weight(&run.weight)
                )?;
                self.write_trail(&run.trail, out)
            }),
            Finding::Marginals { total, names } => {
                writeln!(out, "total: {}", weight(total))?;
                names.iter().try_for_each(|(name, counts)| {
                    write!(out, "{}: ", self.names[*name as usize].name)?;
                    write_list(["{", "}\n"], counts, out, |(value, count), out| {
                        printer.write_part(printer.element(*value), false, out)?;
                        write!(out, ": {}", weight(count))
                    })
                })
            }
            Finding::Gradient { total, is_varied } => {
                writeln!(out, "total: {}", weight(total))?;
                (1..).zip(printer.elements()).zip(is_varied).try_for_each(
                    |((number, &argument), is_varied)| {
                        write!(out, "argument {number}: ")?;
                        match is_varied {
                            true => printer
                                .write_part(argument, false, out)
                                .and_then(|()| writeln!(out)),
                            false => writeln!(out, "holds no weight"),
                        }
                    },
                )
            }
        }
    }

    /// The fields that follow `type` and `scalars`.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { printer, .. } = self;
        let weight = |weight| printer.domain.json(weight);
        let value =
            |value, out: &mut dyn Write| printer.write_part(printer.element(value), true, out);
        let names: Vec<_> = self
            .names
            .iter()
            .map(|drawn| serde_json::Value::from(&*drawn.name).to_string())
            .collect();
        match self.finding {
            Finding::Best { runs, .. } => {
                write_list([r#""best": ["#, "]"], runs, out, |run, out| {
                    write!(out, r#"{{"weight": {}, "outcome": "#, weight(&run.weight))?;
                    value(run.outcome, out)?;
                    write_list([r#", "draws": ["#, "]}"], &run.trail, out, |draw, out| {
                        write!(out, "[{}, ", names[draw.name as usize])?;
                        value(draw.value, out).and_then(|()| out.write_all(b"]"))
                    })
                })
            }
            Finding::Marginals { total, names: counted } => {
                write!(out, r#""total": {}, "#, weight(total))?;
                write_list([r#""marginals": {"#, "}"], counted, out, |(name, counts), out| {
                    write!(out, "{}: ", names[*name as usize])?;
                    write_list(["[", "]"], counts, out, |(outcome, count), out| {
                        out.write_all(br#"{"outcome": "#)?;
                        value(*outcome, out)?;
                        write!(out, r#", "weight": {}}}"#, weight(count))
                    })
                })
            }
            Finding::Gradient { total, .. } => {
                write!(out, r#""total": {}, "#, weight(total))?;
                write_list([r#""gradient": ["#, "]"], printer.elements(), out, |&argument, out| {
                    printer.write_part(argument, true, out)
                })
            }
        }
    }

    /// As text, but with a row and a bar for each weight.
    pub fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let domain = self.printer.domain;
        match self.finding {
            Finding::Best { runs, .. } => {
                let cells = |(rank, run)| self.run_cells(rank, run);
                let bars = Bars::new(
                    (1..).zip(runs).map(cells),
                    runs.iter().map(|run| &run.weight),
                    domain,
                );
                (1..).zip(runs).try_for_each(|(rank, run)| {
                    bars.write_row(&cells((rank, run)), Some(&run.weight), out)?;
                    self.write_trail(&run.trail, out)
                })
            }
            Finding::Marginals { total, names } => {
                let rows = |(name, counts): &'a (u32, Vec<Count>)| {
                    let name = self.names[*name as usize].name.as_str();
                    let labels = std::iter::once(name).chain(std::iter::repeat(""));
                    labels.zip(counts).map(|(label, (value, count))| {
                        ([label.to_owned(), self.text(*value), domain.text(count)], count)
                    })
                };
                let one = domain.one();
                let bars = Bars::new(
                    names.iter().flat_map(rows).map(|(cells, _)| cells),
                    one.iter(),
                    domain,
                );
                writeln!(out, "total: {}", domain.display(total))?;
                names.iter().try_for_each(|name| {
                    let bars = bars.scaled_to(name.1.iter().map(|(_, count)| count).chain(&one));
                    rows(name).try_for_each(|(cells, count): (_, &Scalar)| {
                        bars.write_row(&cells, Some(count), out)
                    })
                })
            }
            Finding::Gradient { total, .. } => {
                writeln!(out, "total: {}", domain.display(total))?;
                self.printer.write_table(out)
            }
        }
    }

    /// The first rows of the table.
    pub fn bars(&self, max_bars: usize) -> Vec<Bar> {
        let domain = self.printer.domain;
        let one = self.printer.domain.one();
        let bars = Bars::<0>::new(std::iter::empty(), std::iter::empty(), domain);
        match self.finding {
            Finding::Best { runs, .. } => {
                let bars = bars.scaled_to(runs.iter().map(|run| &run.weight));
                let bar = |(rank, run): (u32, &BestRun)| {
                    let mut trail = Vec::new();
                    _ = self.write_trail(&run.trail, &mut trail);
                    let trail = String::from_utf8_lossy(&trail).into_owned();
                    Bar { trail, ..bars.bar(self.run_cells(rank, run), Some(&run.weight)) }
                };
                (1..).zip(runs).take(max_bars).map(bar).collect()
            }
            Finding::Marginals { names, .. } => {
                let rows = names.iter().flat_map(|(name, counts)| {
                    let bars = bars.scaled_to(counts.iter().map(|(_, count)| count).chain(&one));
                    counts.iter().map(move |(value, count)| {
                        let name = self.names[*name as usize].name.clone();
                        bars.bar([name, self.text(*value), domain.text(count)], Some(count))
                    })
                });
                rows.take(max_bars).collect()
            }
            Finding::Gradient { .. } => self.printer.bars(max_bars),
        }
    }

    fn run_cells(&self, rank: u32, run: &BestRun) -> [String; 3] {
        [format!("run {rank}"), self.text(run.outcome), self.printer.domain.text(&run.weight)]
    }

    fn write_trail(&self, trail: &[Draw], out: &mut dyn Write) -> io::Result<()> {
        for (draw, times) in folded(trail) {
            write!(out, "  {} = ", self.names[draw.name as usize].name)?;
            self.printer.write_part(self.printer.element(draw.value), false, out)?;
            if times > 1 { writeln!(out, " ×{times}")? } else { writeln!(out)? }
        }
        Ok(())
    }

    fn text(&self, value: u32) -> String {
        self.printer.text_of(self.printer.element(value))
    }
}

/// Each draw, with how many times in a row its name takes that value.
fn folded(trail: &[Draw]) -> Vec<(Draw, usize)> {
    let mut lines = Vec::<(Draw, usize)>::new();
    let mut latest = FxHashMap::<u32, usize>::default();
    for &draw in trail {
        match latest.get(&draw.name).map(|&line| &mut lines[line]) {
            Some((earlier, times)) if *earlier == draw && trail.len() > MAX_UNFOLDED_DRAWS => {
                *times += 1
            }
            _ => {
                latest.insert(draw.name, lines.len());
                lines.push((draw, 1));
            }
        }
    }
    lines
}

/// The items with commas between them, inside two brackets.
pub fn write_list<T>(
    [open, close]: [&str; 2],
    items: impl IntoIterator<Item = T>,
    out: &mut dyn Write,
    mut write: impl FnMut(T, &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(open.as_bytes())?;
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            out.write_all(b", ")?;
        }
        write(item, out)?;
    }
    out.write_all(close.as_bytes())
}
