//! Answers as tidy tables of CSV.

use std::io::Write;

use super::Finding;
use crate::tidy::{Columns, Role, Sheet};
use crate::{Node, Printer};
use lp_base::diagnostic::Result;
use lp_bytecode::question::Drawn;
use lp_bytecode::types::TypeId;

/// The printer has the values of the answer. `outcome_type` is that of the outcomes of the model.
pub(crate) fn write_csv(
    finding: &Finding,
    names: &[Drawn],
    outcome_type: TypeId,
    printer: &Printer,
    out: &mut dyn Write,
) -> Result<()> {
    let mut sheet = Sheet::new(printer, out);
    let weight = sheet.scalar_column("weight", Role::Weight);
    // The names may have values of any types, which must share one column.
    let drawn_column = |sheet: &Sheet, name, mut values: &mut dyn Iterator<Item = u32>| {
        let is_scalar =
            |value| matches!(printer.value.nodes[printer.element(value)], Node::Scalar(_));
        let has_scalars = Iterator::any(&mut values, is_scalar);
        if has_scalars { sheet.scalar_column(name, Role::Label) } else { Columns::plain(name) }
    };
    match finding {
        Finding::Best { runs, .. } => {
            let outcome =
                sheet.columns(outcome_type, "outcome", Role::Label, &mut printer.types.clone())?;
            let mut draws = runs.iter().flat_map(|run| &run.trail).map(|draw| draw.value);
            let value = drawn_column(&sheet, "value", &mut draws);
            let [run, draw, name] = ["run", "draw", "name"].map(Columns::plain);
            sheet.write_header(&[&run, &outcome, &weight, &draw, &name, &value])?;
            for (rank, run) in (1..).zip(runs) {
                sheet.truncate(0);
                sheet.number(rank);
                sheet.spread(printer.element(run.outcome), &outcome);
                sheet.weight(&run.weight, &weight);
                let kept = sheet.cell_count();
                if run.trail.is_empty() {
                    sheet.end_row(kept)?;
                }
                for (number, draw) in (1..).zip(&run.trail) {
                    sheet.number(number);
                    sheet.text(&names[draw.name as usize].name);
                    sheet.spread(printer.element(draw.value), &value);
                    sheet.end_row(kept)?;
                }
            }
        }
        Finding::Marginals { names: counted, .. } => {
            let mut values = counted.iter().flat_map(|(_, counts)| counts).map(|&(value, _)| value);
            let outcome = drawn_column(&sheet, "outcome", &mut values);
            sheet.write_header(&[&Columns::plain("name"), &outcome, &weight])?;
            for (name, counts) in counted {
                for (value, count) in counts {
                    sheet.text(&names[*name as usize].name);
                    sheet.spread(printer.element(*value), &outcome);
                    sheet.weight(count, &weight);
                    sheet.end_row(0)?;
                }
            }
        }
        Finding::Gradient { is_varied, .. } => {
            let derivative = sheet.scalar_column("derivative", Role::Weight);
            sheet.write_header(&[
                &Columns::plain("argument"),
                &Columns::plain("path"),
                &derivative,
            ])?;
            let arguments = (1..).zip(printer.elements()).zip(is_varied);
            for ((number, &argument), _) in arguments.filter(|(_, is_varied)| **is_varied) {
                for (path, scalar) in printer.weights_by_path(argument) {
                    sheet.number(number);
                    sheet.text(&path);
                    sheet.weight(scalar, &derivative);
                    sheet.end_row(0)?;
                }
            }
        }
    }
    sheet.finish()
}
