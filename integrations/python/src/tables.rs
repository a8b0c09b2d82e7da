//! Arrays and `DataFrame`s as arguments. `_tables.py` takes them apart, and their numbers cross as buffers.

use lpc::{Buffer, BuiltPart, Diagnostic, Type, TypeShape, ValueBuilder};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::PyOnceLock;

type Object<'py> = Bound<'py, PyAny>;

#[derive(FromPyObject)]
enum Cells {
    /// Whether they are integers, and their bytes.
    Numbers(bool, PyBackedBytes),
    Texts(Vec<String>),
}

impl Cells {
    fn buffer(&mut self) -> Buffer<'_> {
        match self {
            Self::Numbers(true, bytes) => Buffer::Ints(bytes),
            Self::Numbers(false, bytes) => Buffer::Doubles(bytes),
            Self::Texts(texts) => Buffer::Texts(std::mem::take(texts)),
        }
    }
}

fn tables_module(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static TABLES: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(TABLES
        .get_or_try_init(py, || py.import("lambda_parallel._tables").map(Bound::unbind))?
        .bind(py))
}

/// Builds a `DataFrame`, or an array whose numbers simply fit the type. Anything else is `None`.
pub fn build(
    value: &Object,
    ty: &Type,
    builder: &mut ValueBuilder,
) -> PyResult<Result<Option<BuiltPart>, Diagnostic>> {
    let tables = tables_module(value.py())?;
    let is_keyed = match ty.shape() {
        TypeShape::List(row) => {
            let by_name = matches!(row.shape(), TypeShape::Record(..));
            let columns: Option<Vec<(String, Cells)>> =
                tables.call_method1("columns", (value, by_name))?.extract()?;
            if let Some(mut columns) = columns {
                let columns =
                    columns.iter_mut().map(|(header, cells)| (header.as_str(), cells.buffer()));
                return Ok(builder.table(ty, &Vec::from_iter(columns)).map(Some));
            }
            false
        }
        TypeShape::Map(..) | TypeShape::Dist(_) => true,
        _ => return Ok(Ok(None)),
    };
    let array: Option<(Vec<usize>, Cells)> =
        tables.call_method1("array", (value, is_keyed))?.extract()?;
    Ok(array
        .map_or(Ok(None), |(lengths, mut numbers)| builder.array(ty, &lengths, &numbers.buffer())))
}

/// The entries of a `Series`, by its index.
pub fn labelled<'py>(value: &Object<'py>) -> PyResult<Option<Vec<(Object<'py>, Object<'py>)>>> {
    tables_module(value.py())?.call_method1("labelled", (value,))?.extract()
}

/// Whether it is `None`, NaN, or one of pandas' own marks.
pub fn is_missing(value: &Object) -> PyResult<bool> {
    tables_module(value.py())?.call_method1("is_missing", (value,))?.extract()
}
