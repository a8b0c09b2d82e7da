//! One cell of a table as a value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::numeral::{self, Clue, Mark};
use crate::constructors::{self, Optional, loose_name, type_name};
use crate::guard::{MISSING, unguarded};
use crate::numbers;
use crate::packed::{Packer, SideHeader};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity};
use lp_base::syntax::{MINUS, normal_name, numeral_length, quoted};
use lp_bytecode::types::{Side, Sum, Type, TypeId, Types};
use lp_scalar::Meaning;

/// What other programs write for a missing value. Here each is an error, and so must not pass for a header.
const OTHER_MISSING: [&str; 7] = ["n/a", "#n/a", "null", "none", "nil", "-", "?"];

#[derive(Clone)]
pub(crate) struct Column {
    /// The field that it is for, in a record.
    name: Option<String>,
    /// Where it is in the table, from 0.
    pub(crate) position: usize,
    pub(crate) cell_type: CellType,
    /// The type of a cell that is not missing.
    ty: TypeId,
    pub(crate) optional: Option<Optional>,
    /// The words of the records, or of the list, that start at this cell.
    pub(super) leading_words: Vec<u64>,
}

#[derive(Clone)]
pub(crate) enum CellType {
    Int,
    Number,
    Bool,
    Char,
    Text,
    /// A bare constructor, by its name and by its loose name. A loose name that several have stands for none.
    Constructor(Sum, Rc<FxHashMap<String, Option<Side>>>),
}

/// What a cell shows of whether its row is a header.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Evidence {
    None,
    Datum,
    /// It is a word where a number belongs.
    Header,
    /// It may be a header or a faulty datum: a word that is no constructor, or one with a number beside it.
    OtherWord,
}

impl Column {
    pub(crate) fn new(
        name: Option<String>,
        position: usize,
        declared: TypeId,
        leading_words: Vec<u64>,
        types: &mut Types,
    ) -> Result<Self> {
        let optional = Optional::of(declared, types);
        let ty = optional.map_or(declared, |optional| optional.payload);
        let is_bare = |sum| (0..types.side_count(sum)).any(|side| types.is_bare(sum, side));
        let cell_type = match (&types[ty], types.list_element(ty), types.sum(ty)) {
            (Type::Int, ..) => CellType::Int,
            (Type::Top | Type::Var(_), ..) => CellType::Number,
            (Type::Bool, ..) => CellType::Bool,
            (Type::Char, ..) => CellType::Char,
            (_, Some(TypeId::CHAR), _) => CellType::Text,
            (_, None, Some(sum)) if is_bare(sum) => {
                CellType::Constructor(sum, Rc::new(bare_sides(sum, types)))
            }
            _ => {
                let message =
                    format!("a cell of a table cannot hold {}", type_name(types, declared));
                return Err(Diagnostic::error(DiagnosticKind::Argument, message)
                    .with_note(
                        "a cell is a number, a `Bool`, a `Char`, a `String`, a bare constructor, or an `Option` of one",
                    )
                    .with_hint("a file of JSON can hold any value"));
            }
        };
        Ok(Self { name, position, cell_type, ty, optional, leading_words })
    }

    pub(super) fn moved_to(&self, position: usize) -> Self {
        Self { position, ..self.clone() }
    }

    pub(super) fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.cell_type, CellType::Text | CellType::Char)
    }

    pub(crate) fn evidence(&self, cell: &str, types: &Types) -> Evidence {
        let lowercase = cell.to_lowercase();
        let starts_with_digit =
            cell.chars().find(|c| c.is_alphanumeric()).is_some_and(char::is_numeric);
        match &self.cell_type {
            _ if cell.is_empty() => Evidence::None,
            _ if self.is_missing(cell) => Evidence::Datum,
            CellType::Text | CellType::Char => Evidence::None,
            _ if OTHER_MISSING.contains(&&*lowercase) => Evidence::Datum,
            CellType::Bool if truth(cell).is_some() => Evidence::Datum,
            CellType::Constructor(_, sides) if side_named(cell, sides).is_some() => Evidence::Datum,
            CellType::Constructor(Sum::Data(data), _)
                if loose_name(&types.data[*data].name) == loose_name(cell) =>
            {
                Evidence::Header
            }
            CellType::Bool | CellType::Constructor(..) => Evidence::OtherWord,
            _ if starts_with_digit
                || cell.starts_with('[')
                || cell.starts_with('#') && cell.ends_with(['!', '?'])
                || infinity(cell).is_some()
                || ["true", "false"].contains(&&*lowercase) =>
            {
                Evidence::Datum
            }
            _ if cell.split(' ').any(|word| numeral::normalised(word).is_some()) => {
                Evidence::OtherWord
            }
            _ => Evidence::Header,
        }
    }

    /// `Nan` may be a name, and `Na` a constructor, but neither is a number.
    #[inline]
    fn is_missing(&self, cell: &str) -> bool {
        match &self.cell_type {
            _ if cell.len() > 3 || cell.starts_with(|c| c != 'N' && c != 'n') => false,
            _ if cell.is_empty() => true,
            CellType::Text | CellType::Char => MISSING.contains(&cell),
            CellType::Constructor(_, sides) => MISSING.contains(&cell) && !sides.contains_key(cell),
            _ => MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell)),
        }
    }

    /// Says which column an error is in.
    fn within(&self, error: Diagnostic) -> Diagnostic {
        error.with_note(match &self.name {
            Some(name) => format!("this is in the column `{name}`"),
            None => format!("this is in column {}", self.position + 1),
        })
    }
}

/// Packs cells, and remembers what they have shown of the table's decimal mark.
pub(crate) struct CellPacker<'a> {
    pub(crate) packer: Packer<'a>,
    /// Whether the table is written as where decimals have a comma, so that a point may separate thousands.
    distrusts_points: bool,
    /// For the point and the comma: whether some cell surely has it as its decimal mark.
    is_sure: [bool; 2],
    /// For each, the error for the first cell in which it is doubtful.
    doubts: [Option<Diagnostic>; 2],
}

/// Gives a diagnostic the place of the cell.
type Locate<'a> = &'a dyn Fn(Diagnostic) -> Diagnostic;

impl<'a> CellPacker<'a> {
    pub(crate) fn new(packer: Packer<'a>, distrusts_points: bool) -> Self {
        Self { packer, distrusts_points, is_sure: [false; 2], doubts: [None, None] }
    }

    #[inline]
    pub(crate) fn text(&mut self, column: &Column, cell: &str, locate: Locate) -> Result<()> {
        let locate = |error| column.within(locate(error));
        let packed = match column.is_missing(cell) {
            true => self.missing(column, cell),
            false => self.begin(column).and_then(|()| self.present(column, cell, &locate)),
        };
        packed.map_err(|error| if error.is_fault() { locate(error) } else { error })
    }

    /// The quick way over a cell that is a plain decimal: packs the number that a text starts with, if one of the
    /// `ends` follows it, and gives its length.
    #[inline(always)]
    pub(crate) fn plain_number(
        &mut self,
        column: &Column,
        text: &str,
        ends: [u8; 2],
    ) -> Result<Option<usize>> {
        let Some((word, length)) =
            numbers::leading_word(text.as_bytes(), column.ty, self.packer.domain)
        else {
            return Ok(None);
        };
        if !text.as_bytes().get(length).is_some_and(|next| ends.contains(next)) {
            return Ok(None);
        }
        if column.ty != TypeId::INT && !self.is_settled() {
            match numeral::clue_of_plain(&text[..length]) {
                Clue::Sure(mark) => self.is_sure[mark as usize] = true,
                Clue::Doubtful(mark) if self.doubts[mark as usize].is_none() => return Ok(None),
                _ => {}
            }
        }
        self.word(column, word).map(|()| Some(length))
    }

    /// Whether no plain decimal could show more of the decimal mark than is known.
    #[inline]
    fn is_settled(&self) -> bool {
        self.is_sure[Mark::Point as usize] && self.doubts[Mark::Point as usize].is_some()
    }

    /// A cell whose word the caller has made.
    #[inline(always)]
    pub(crate) fn word(&mut self, column: &Column, word: u64) -> Result<()> {
        self.begin(column).and_then(|()| self.packer.push(word))
    }

    /// Fails if some number is ambiguous, and the others do not settle it. Gives a warning if only custom does.
    pub(crate) fn check_marks(&mut self) -> Result<Option<Diagnostic>> {
        let [is_point, is_comma] = self.is_sure;
        match std::mem::take(&mut self.doubts) {
            [_, Some(comma)] if is_point || !is_comma => Err(comma),
            [Some(point), _] if is_comma => Err(point),
            [Some(point), _] if self.distrusts_points && !is_point => Ok(Some(
                point.with_severity(Severity::Warning).with_note("it is read as a decimal point"),
            )),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn begin(&mut self, column: &Column) -> Result<()> {
        column.leading_words.iter().try_for_each(|&word| self.packer.push(word))?;
        match column.optional {
            Some(Optional { some, .. }) => self.packer.push(SideHeader::of(some).word()),
            None => Ok(()),
        }
    }

    fn missing(&mut self, column: &Column, cell: &str) -> Result<()> {
        let Some(Optional { none, .. }) = column.optional else {
            let error = match cell {
                "" => self.expected(column, "the cell is empty"),
                _ => self.expected(column, &format!("`{cell}` stands for a missing value")),
            };
            let error = error.with_hint("a value that may be missing is an `Option`");
            let is_word = column.is_text() && !cell.is_empty();
            return Err(if is_word {
                error.with_hint(format!("the text is `'{cell}`"))
            } else {
                error
            });
        };
        column.leading_words.iter().try_for_each(|&word| self.packer.push(word))?;
        self.packer.plain_side(none, "None")
    }

    #[inline]
    fn present(&mut self, column: &Column, cell: &str, locate: Locate) -> Result<()> {
        let word = match &column.cell_type {
            CellType::Int if let Ok(number) = cell.parse::<i64>() => number as u64,
            CellType::Number if let Some(word) = self.packer.domain.word_of_decimal(cell) => {
                self.note(numeral::clue_of_plain(cell), cell, locate);
                word
            }
            CellType::Int => self.int(column, cell, locate)?,
            CellType::Number => self.number(column, cell, locate)?,
            CellType::Bool => truth(cell).map(u64::from).ok_or_else(|| {
                self.mismatch(column, cell).with_hint("a `Bool` is `true` or `false`")
            })?,
            CellType::Char => {
                let character = normal_name(unguarded(cell)).parse::<char>();
                character.map_err(|_| self.mismatch(column, cell))?.into()
            }
            CellType::Text => return self.packer.string(&normal_name(unguarded(cell))),
            CellType::Constructor(sum, sides) => {
                return match side_named(cell, sides) {
                    Some(side) => self.packer.plain_side(side, cell),
                    None => Err(self.no_constructor(column, cell, *sum)),
                };
            }
        };
        self.packer.push(word)
    }

    fn int(&mut self, column: &Column, cell: &str, locate: Locate) -> Result<u64> {
        let (numeral, clue) =
            numeral::normalised(cell).ok_or_else(|| self.no_number(column, cell))?;
        match clue {
            // Whatever the other cells show, a count with three decimals is the less likely reading.
            Clue::Doubtful(mark) if mark == Mark::Comma || self.distrusts_points => {
                Err(numeral::ambiguous(cell, mark))
            }
            _ => {
                self.note(clue, cell, locate);
                Ok(numbers::int(&numeral, cell)? as u64)
            }
        }
    }

    fn number(&mut self, column: &Column, cell: &str, locate: Locate) -> Result<u64> {
        let is_numeral = |text: &str| numeral_length(text) == text.len();
        let has_truths = self.packer.domain.facts().meaning == Meaning::Truth;
        let literal = unguarded(cell);
        if let Some((numeral, clue)) =
            numeral::normalised(cell).filter(|(text, _)| is_numeral(text))
        {
            self.note(clue, cell, locate);
            self.packer.word_of_literal(&numeral)
        } else if is_numeral(literal) || literal.starts_with('[') && literal.ends_with(']') {
            self.packer.word_of_literal(literal)
        } else if let Some(infinity) = infinity(cell) {
            self.packer.word_of_literal(infinity)
        } else if let Some(truth) = truth(cell).filter(|_| has_truths) {
            self.packer.word_of_literal(if truth { "1" } else { "0" })
        } else {
            Err(self.no_number(column, cell))
        }
    }

    #[inline]
    fn note(&mut self, clue: Clue, cell: &str, locate: Locate) {
        match clue {
            Clue::None => {}
            Clue::Sure(mark) => self.is_sure[mark as usize] = true,
            Clue::Doubtful(mark) => {
                let doubt = &mut self.doubts[mark as usize];
                doubt.get_or_insert_with(|| locate(numeral::ambiguous(cell, mark)));
            }
        }
    }

    fn no_number(&self, column: &Column, cell: &str) -> Diagnostic {
        let hint = match cell.contains(char::is_numeric) {
            true => "a number is written as `-1234.5`, in ASCII and with no unit or other sign",
            false => "a missing value is an empty cell, `NA` or `NaN`, and needs an `Option`",
        };
        self.mismatch(column, cell).with_hint(hint)
    }

    fn no_constructor(&mut self, column: &Column, cell: &str, sum: Sum) -> Diagnostic {
        let types = &mut self.packer.types;
        match constructors::find(cell, sum, column.ty, None, types) {
            Ok((_, payload)) => constructors::missing_payload(cell, payload, types),
            Err(error) => error,
        }
    }

    fn mismatch(&self, column: &Column, cell: &str) -> Diagnostic {
        self.expected(column, &format!("found {}", quoted(cell)))
    }

    fn expected(&self, column: &Column, instead: &str) -> Diagnostic {
        let wanted = match column.cell_type {
            CellType::Number => "a number".to_owned(),
            _ => type_name(&self.packer.types, column.ty),
        };
        Diagnostic::error(DiagnosticKind::Argument, format!("expected {wanted}, but {instead}"))
    }
}

fn bare_sides(sum: Sum, types: &Types) -> FxHashMap<String, Option<Side>> {
    let bare = (0..types.side_count(sum)).filter(|&side| types.is_bare(sum, side));
    let mut sides = FxHashMap::default();
    for side in bare.clone() {
        let entry = sides.entry(loose_name(types.side_name(sum, side)));
        entry.and_modify(|shared| *shared = None).or_insert(Some(side));
    }
    sides.extend(bare.map(|side| (types.side_name(sum, side).to_owned(), Some(side))));
    sides
}

fn side_named(cell: &str, sides: &FxHashMap<String, Option<Side>>) -> Option<Side> {
    let name = unguarded(cell);
    // `A-` is not `A`, though `light-rain` is `LightRain`.
    let is_word = name.starts_with(char::is_alphanumeric) && name.ends_with(char::is_alphanumeric);
    *sides
        .get(name)
        .or_else(|| sides.get(&loose_name(name)).filter(|_| is_word || !name.is_ascii()))?
}

fn truth(cell: &str) -> Option<bool> {
    let is_among = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    let (is_true, is_false) = (is_among(["true", "yes", "1"]), is_among(["false", "no", "0"]));
    (is_true || is_false).then_some(is_true)
}

/// The literal for `inf` or `-Infinity`.
fn infinity(cell: &str) -> Option<&'static str> {
    let size = cell.strip_prefix(['+', MINUS[0], MINUS[1]]).unwrap_or(cell);
    let is_infinite = ["inf", "infinity"].iter().any(|word| word.eq_ignore_ascii_case(size));
    is_infinite.then_some(if cell.starts_with(MINUS) { "[-inf]" } else { "[inf]" })
}
