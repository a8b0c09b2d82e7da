//! Arrays and tables in another program's memory, packed with no text in between.

use crate::Node;
use crate::constructors::type_name;
use crate::packed::{Count, Packer};
use crate::rows::{CellPacker, CellType, Column, RowForm, RowType};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Type, TypeId, Types};

/// The cells of an array or of one column. Numbers have eight bytes each, in the processor's order.
pub enum Buffer<'a> {
    Ints(&'a [u8]),
    /// NaN is a missing value.
    Doubles(&'a [u8]),
    /// Each is read as the cell of a file is.
    Texts(Vec<String>),
}

enum Datum<'a> {
    Int(i64),
    Double(f64),
    Text(&'a str),
}

/// What one axis of an array stands for.
enum Axis {
    List,
    /// A map or a `Dist`, from the indices.
    Indexed,
    Tuple,
}

impl Buffer<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Ints(bytes) | Self::Doubles(bytes) => bytes.len() / size_of::<u64>(),
            Self::Texts(texts) => texts.len(),
        }
    }

    #[inline]
    fn get(&self, index: usize) -> Datum<'_> {
        match self {
            Self::Ints(bytes) => Datum::Int(i64::from_ne_bytes(bytes.as_chunks().0[index])),
            Self::Doubles(bytes) => Datum::Double(f64::from_ne_bytes(bytes.as_chunks().0[index])),
            Self::Texts(texts) => Datum::Text(&texts[index]),
        }
    }
}

/// The list of the rows of these columns, each with its header.
pub(crate) fn table(mut packer: Packer, ty: TypeId, columns: &[(&str, Buffer)]) -> Result<Node> {
    let refusal = |message: String| Diagnostic::error(DiagnosticKind::Argument, message);
    let Some(row) = packer.types.list_element(ty) else {
        let wanted = type_name(&packer.types, ty);
        return Err(refusal(format!(
            "expected {wanted}, but found a table, which is a list of rows"
        )));
    };
    let count = columns.first().map_or(0, |(_, buffer)| buffer.len());
    if columns.iter().any(|(_, buffer)| buffer.len() != count) {
        return Err(refusal("the columns of a table differ in their lengths".to_owned()));
    }
    let mut row_type = RowType::new(row, &mut packer.types)?;
    row_type.widen(columns.len().max(1));
    if row_type.form == RowForm::Record {
        let headers = Vec::from_iter(columns.iter().map(|&(header, _)| header));
        row_type.find_columns(&headers, &packer.types)?;
    } else if row_type.columns.len() != columns.len() {
        let error = row_type.wrong_width(columns.len(), &packer.types);
        return Err(error
            .with_hint("give just the columns that it takes, or take them by name with a record"));
    }
    let gap = packer.begin_list()?;
    packer.set(gap, count as u64);
    let mut cells = CellPacker::new(packer, false);
    for index in 0..count {
        cells.packer.account.tick()?;
        let locate =
            |error: Diagnostic| error.with_note(format!("this is in row {index}, counting from 0"));
        for column in &row_type.columns {
            let datum = columns[column.position].1.get(index);
            match (word_of(&datum, column, &mut cells.packer), datum) {
                (Some(word), _) => cells.word(column, word.map_err(locate)?)?,
                (_, Datum::Text(text)) => cells.text(column, text, &locate)?,
                (_, Datum::Int(number)) => cells.text(column, &number.to_string(), &locate)?,
                (_, Datum::Double(number)) => cells.text(column, &number.to_string(), &locate)?,
            }
        }
    }
    cells.check_marks()?;
    Ok(cells.packer.into_node(ty))
}

/// The value of an array with these lengths, whose last index runs fastest. `None` unless the type has a list, a map
/// from `Int`s, a `Dist Int` or a tuple for each axis, and each number fits.
pub(crate) fn array(
    mut packer: Packer,
    ty: TypeId,
    lengths: &[usize],
    numbers: &Buffer,
) -> Result<Option<Node>> {
    let total = lengths.iter().try_fold(1, |product: usize, &length| product.checked_mul(length));
    let Some((axes, columns, is_dist)) = axes(ty, lengths, &mut packer.types) else {
        return Ok(None);
    };
    if total != Some(numbers.len()) || numbers.len() == 0 {
        return Ok(None);
    }
    packer.grow(numbers.len() + lengths.len())?;
    let mut cells = CellPacker::new(packer, false);
    // How many numbers each list, map or `Dist` holds in all, with its first word.
    let mut spans = Vec::new();
    for (depth, (axis, &entries)) in axes.iter().zip(lengths).enumerate() {
        let span: usize = lengths[depth..].iter().product();
        match axis {
            Axis::List => spans.push((span, entries as u64)),
            Axis::Indexed => spans.push((span, Count { entries, is_indexed: true }.word())),
            Axis::Tuple => {}
        }
    }
    let run = spans.last().map_or(numbers.len(), |&(span, _)| span);
    for start in (0..numbers.len()).step_by(run) {
        for &(_, word) in spans.iter().filter(|(span, _)| start.is_multiple_of(*span)) {
            cells.packer.push(word)?;
        }
        for (index, column) in (start..start + run).zip(columns.iter().cycle()) {
            cells.packer.account.tick()?;
            let datum = numbers.get(index);
            match word_of(&datum, column, &mut cells.packer) {
                Some(Ok(word)) if !is_dist || cells.packer.check_weight(word).is_ok() => {
                    cells.word(column, word)?
                }
                Some(Err(error)) if !error.is_fault() => return Err(error),
                None if column.optional.is_some()
                    && matches!(datum, Datum::Double(number) if number.is_nan()) =>
                {
                    cells.text(column, "", &|error| error)?;
                }
                _ => return Ok(None),
            }
        }
    }
    Ok(Some(cells.packer.into_node(ty)))
}

/// What each axis stands for, the columns that the numbers fill in turn, and whether those are weights of outcomes.
fn axes(
    mut ty: TypeId,
    lengths: &[usize],
    types: &mut Types,
) -> Option<(Vec<Axis>, Vec<Column>, bool)> {
    let (mut axes, mut is_dist) = (Vec::new(), false);
    let mut leaves = None;
    for &length in lengths {
        let (axis, inner) = match (&types[ty], types.list_element(ty)) {
            _ if leaves.is_some() => return None,
            (_, Some(element)) => (Axis::List, element),
            (&Type::Map(TypeId::INT, value), _) => (Axis::Indexed, value),
            (&Type::Dist(TypeId::INT), _) => {
                is_dist = true;
                (Axis::Indexed, TypeId::TOP)
            }
            (Type::Pair(..), _) => {
                leaves = Some(
                    Some(types.components(ty, usize::MAX))
                        .filter(|leaves| leaves.len() == length)?,
                );
                (Axis::Tuple, ty)
            }
            _ => return None,
        };
        axes.push(axis);
        ty = inner;
    }
    let column = |leaf| Column::new(None, 0, leaf, Vec::new(), types).ok();
    let columns = leaves.unwrap_or(vec![ty]).into_iter().map(column).collect::<Option<_>>()?;
    Some((axes, columns, is_dist))
}

/// The word of a number, where the column takes it as one and it is not missing.
#[inline]
fn word_of(datum: &Datum, column: &Column, packer: &mut Packer) -> Option<Result<u64>> {
    const MAX_EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    Some(match (&column.cell_type, datum) {
        (_, Datum::Double(number)) if number.is_nan() => return None,
        (CellType::Int, &Datum::Int(number)) => Ok(number as u64),
        (CellType::Int, &Datum::Double(number)) if number.abs() >= MAX_EXACT => {
            let message =
                format!("expected an `Int`, but found `{number:e}`, which may have been rounded");
            Err(Diagnostic::error(DiagnosticKind::Argument, message))
        }
        (CellType::Int, &Datum::Double(number)) if number.fract() == 0.0 => {
            Ok(number as i64 as u64)
        }
        (CellType::Number, &Datum::Int(number)) => {
            packer.domain.fraction(number, 1).and_then(|scalar| packer.word_of(scalar))
        }
        (CellType::Number, &Datum::Double(number)) => packer.word_of_double(number),
        _ => return None,
    })
}
