//! What a Python object can be taken for.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyIterator, PyList, PyMapping, PySequence, PySet,
    PyString, PyTuple,
};

use crate::results::fraction_class;

pub type Object<'py> = Bound<'py, PyAny>;
pub type Entries<'py> = Vec<(Object<'py>, Object<'py>)>;

/// From 2⁵³ on, a float may be another integer that was rounded.
pub fn whole_float(value: &Object) -> Option<i64> {
    let float = value.cast::<PyFloat>().ok()?.value();
    let is_exact = float.fract() == 0.0 && float.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64;
    is_exact.then_some(float as i64)
}

/// Whether it is of one of the commonest classes, and so is nothing of NumPy's or of pandas'.
pub fn is_built_in(value: &Object) -> PyResult<bool> {
    Ok(value.is_exact_instance_of::<PyInt>()
        || value.is_exact_instance_of::<PyFloat>()
        || value.is_exact_instance_of::<PyList>()
        || value.is_exact_instance_of::<PyTuple>()
        || value.is_exact_instance_of::<PyString>()
        || value.is_exact_instance_of::<PyDict>()
        || value.is_exact_instance(fraction_class(value.py())?))
}

/// NumPy's arrays and scalars turn themselves into Python's own, so NumPy need not be imported.
pub fn plain(value: Object) -> PyResult<Object> {
    let method = intern!(value.py(), "tolist");
    if !is_built_in(&value)? && value.hasattr(method)? {
        value.call_method0(method)
    } else {
        Ok(value)
    }
}

/// Whether this is a table, such as a `DataFrame`, or anything else with keys that is neither a mapping nor a sequence.
/// An iterator with keys, such as a database's cursor, gives rows.
pub fn iterates_over_labels(value: &Object) -> PyResult<bool> {
    let py = value.py();
    if value.cast::<PySequence>().is_ok()
        || value.cast::<PyMapping>().is_ok()
        || value.cast::<PyIterator>().is_ok()
    {
        return Ok(false);
    }
    Ok(value.hasattr(intern!(py, "keys"))? || value.hasattr(intern!(py, "columns"))?)
}

/// The elements of an iterable whose order means something.
pub fn in_order<'py>(value: &Object<'py>) -> Option<Bound<'py, PyIterator>> {
    let is_refused = value.is_instance_of::<PySet>()
        || value.is_instance_of::<PyFrozenSet>()
        || value.is_instance_of::<PyBytes>()
        || value.is_instance_of::<PyString>()
        || value.cast::<PyMapping>().is_ok();
    value.try_iter().ok().filter(|_| !is_refused)
}

pub fn entries<'py>(value: &Object<'py>) -> Option<Entries<'py>> {
    value.cast::<PyMapping>().ok()?.items().ok()?.extract().ok()
}
