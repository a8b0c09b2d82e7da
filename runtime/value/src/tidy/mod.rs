//! A value as one tidy table of CSV: a header, and a row for each element, key or outcome.

mod sheet;

use std::io::Write;

pub(crate) use self::sheet::{Columns, Role, Sheet};
use crate::{Node, NodeId, Printer};
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Type, TypeId, Types};

/// A collection that lies deeper stays in one cell.
const MAX_LEVELS: usize = 8;

/// A collection, with the columns that tell its entries apart.
enum Level {
    /// A list that is the whole value and holds no collection needs no index.
    List {
        has_index: bool,
    },
    Keyed(Columns),
}

impl Printer<'_> {
    pub(crate) fn write_csv(&self, ty: TypeId, out: &mut dyn Write) -> Result<()> {
        let mut sheet = Sheet::new(self, out);
        if self.is_weighted_sum() {
            let weight = sheet.scalar_column("weight", Role::Weight);
            sheet.write_header(&[&Columns::plain("outcome"), &weight])?;
            for (path, scalar) in self.weights_by_path(self.value.root) {
                sheet.text(&path);
                sheet.weight(scalar, &weight);
                sheet.end_row(0)?;
            }
            return sheet.finish();
        }
        let mut types = self.types.clone();
        let (mut levels, mut inner, mut name) = (Vec::new(), ty, "value");
        while levels.len() < MAX_LEVELS && is_collection(inner, &types) {
            let level;
            (level, inner) = match (&types[inner], types.list_element(inner)) {
                (&Type::Map(key, value), _) => {
                    (Level::Keyed(sheet.columns(key, "key", Role::Label, &mut types)?), value)
                }
                (&Type::Dist(outcome), _) => {
                    name = "weight";
                    (
                        Level::Keyed(sheet.columns(outcome, "outcome", Role::Label, &mut types)?),
                        TypeId::TOP,
                    )
                }
                (_, element) => {
                    let element = element.expect("the third kind of collection is a list");
                    (
                        Level::List {
                            has_index: !levels.is_empty() || is_collection(element, &types),
                        },
                        element,
                    )
                }
            };
            levels.push(level);
        }
        let values = sheet.columns(inner, name, Role::Weight, &mut types)?;
        let index = Columns::plain("index");
        let labels = levels.iter().filter_map(|level| match level {
            Level::List { has_index } => has_index.then_some(&index),
            Level::Keyed(columns) => Some(columns),
        });
        sheet.write_header(&Vec::from_iter(labels.chain([&values])))?;
        self.write_rows(self.value.root, &levels, &values, &mut sheet)?;
        sheet.finish()
    }

    /// Whether the value is constructors with weights, such as `Sun(0.8) || Rain(0.2)`, which read as outcomes.
    fn is_weighted_sum(&self) -> bool {
        let Node::Pokeball(sum, _) = self.value.nodes[self.value.root] else { return false };
        let is_weighted =
            |(_, node): (_, &Node)| matches!(node, Node::Pokeball(..) | Node::Scalar(_));
        self.types.fields(sum).is_empty()
            && self.inside_some(self.value.root).is_none()
            && self.value.reachable().all(is_weighted)
    }

    /// The sheet holds the cells of the levels above.
    fn write_rows(
        &self,
        node: NodeId,
        levels: &[Level],
        values: &Columns,
        sheet: &mut Sheet,
    ) -> Result<()> {
        let above = sheet.cell_count();
        let Some((level, deeper)) = levels.split_first() else {
            sheet.spread(node, values);
            return sheet.end_row(above);
        };
        match (level, &self.value.nodes[node]) {
            // A key whose collection is empty keeps a row, so that it is not lost.
            (_, Node::List(parts)) if parts.is_empty() && above > 0 => sheet.end_row(above)?,
            (_, Node::Dist(entries) | Node::Map(entries)) if entries.is_empty() && above > 0 => {
                sheet.end_row(above)?
            }
            (&Level::List { has_index }, Node::List(elements)) => {
                for (index, &element) in elements.iter().enumerate() {
                    if has_index {
                        sheet.number(index);
                    }
                    self.write_rows(element, deeper, values, sheet)?;
                    sheet.truncate(above);
                }
            }
            (Level::Keyed(columns), Node::Dist(entries) | Node::Map(entries)) => {
                for &[key, value] in entries {
                    sheet.spread(key, columns);
                    self.write_rows(value, deeper, values, sheet)?;
                    sheet.truncate(above);
                }
            }
            // A list with weights on its constructors has no rows of its own.
            _ => {
                sheet.text(&self.text_of(node));
                sheet.end_row(above)?;
            }
        }
        Ok(())
    }
}

fn is_collection(ty: TypeId, types: &Types) -> bool {
    matches!(types[ty], Type::Dist(_) | Type::Map(..))
        || types.has_plain_notation
            && types.list_element(ty).is_some_and(|element| element != TypeId::CHAR)
}
