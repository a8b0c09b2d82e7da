//! Results as Python's values. Nothing recurses, since a value can be millions of levels deep.

use lpc::{DiagnosticKind, Limit, Number, Part, Shape, Weight};
use pyo3::IntoPyObjectExt;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyComplex, PyDict, PyList, PyTuple, PyType};

use crate::errors::refusal;
use crate::work::Limits;

/// About what Python takes for a part. Parts that the library shares are made again for each use.
const BYTES_PER_PART: usize = 64;
const PARTS_BETWEEN_SIGNALS: usize = 1 << 16;

type Object<'py> = Bound<'py, PyAny>;

pub fn values_module(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static VALUES: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(VALUES
        .get_or_try_init(py, || py.import("lambda_parallel._values").map(Bound::unbind))?
        .bind(py))
}

pub fn fraction_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    FRACTION.import(py, "fractions", "Fraction")
}

/// Whether a value is inside an outcome, where it must be hashable.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Value,
    Key,
}

enum Task<'a> {
    Convert(Part<'a>, Role),
    /// This task and the later ones each make a value from the last values that are done.
    Tuple(usize),
    List(usize),
    /// The name of the class, and those of the constructors or the fields.
    Named(&'static str, Vec<&'a str>, Role),
    Map(usize, Role),
    Dist(Vec<Weight<'a>>, Role),
}

pub struct Converter<'py> {
    py: Python<'py>,
    values: &'py Bound<'py, PyModule>,
    parts_left: usize,
}

impl<'py> Converter<'py> {
    pub fn new(py: Python<'py>, limits: Limits) -> PyResult<Self> {
        Ok(Self { py, values: values_module(py)?, parts_left: limits.memory / BYTES_PER_PART })
    }

    /// Calls a class or a function of `_values.py`.
    pub fn make(&self, name: &str, fields: impl PyCallArgs<'py>) -> PyResult<Object<'py>> {
        self.values.call_method1(name, fields)
    }

    pub fn weight(&self, weight: Weight) -> PyResult<Object<'py>> {
        let py = self.py;
        match weight.number() {
            Number::Unit => Ok(PyTuple::empty(py).into_any()),
            Number::Truth(truth) => truth.into_bound_py_any(py),
            Number::Integer => self.make("integer", (weight.to_string(),)),
            Number::Ratio => self.ratio(&weight.to_string()),
            Number::Real(real) => real.into_bound_py_any(py),
            Number::Scaled(mantissa, exponent) => self.make("Scaled", (mantissa, exponent)),
            Number::Complex(re, im) => Ok(PyComplex::from_doubles(py, re, im).into_any()),
            Number::Amplitude(re, im) => self.make("Amplitude", (re, im, weight.to_string())),
            _ => weight.to_string().into_bound_py_any(py),
        }
    }

    fn ratio(&self, text: &str) -> PyResult<Object<'py>> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        match (numerator.parse::<i64>(), denominator.parse::<i64>()) {
            (Ok(numerator), Ok(denominator)) => {
                fraction_class(self.py)?.call1((numerator, denominator))
            }
            _ => self.make("ratio", (text,)),
        }
    }

    /// A gradient leaves out the first `constants` arguments.
    pub fn result(&mut self, shape: Shape, constants: usize) -> PyResult<Object<'py>> {
        match shape {
            Shape::Best(runs) => {
                let converted = PyList::empty(self.py);
                for run in runs {
                    let draw = |(name, value): (_, Part)| {
                        Ok((name, self.value(value.shape(), Role::Key)?))
                    };
                    let draws = run.trail.into_iter().map(draw).collect::<PyResult<Vec<_>>>()?;
                    let outcome = self.value(run.outcome.shape(), Role::Key)?;
                    converted
                        .append(self.make("Run", (self.weight(run.weight)?, outcome, draws))?)?;
                }
                self.make("Runs", (converted,))
            }
            Shape::Marginals { total, names } => {
                let counts = PyDict::new(self.py);
                for (name, entries) in names {
                    counts.set_item(name, self.value(Shape::Dist(entries), Role::Value)?)?;
                }
                self.make("Marginals", (counts, self.weight(total)?))
            }
            Shape::Gradient { total, arguments } => {
                let derivatives = arguments
                    .into_iter()
                    .skip(constants)
                    .map(|argument| self.value(argument.shape(), Role::Value));
                let derivatives = derivatives.collect::<PyResult<Vec<_>>>()?;
                self.make("Gradient", (self.weight(total)?, PyTuple::new(self.py, derivatives)?))
            }
            list @ Shape::List(_) => {
                let elements = self.value(list, Role::Value)?;
                self.make("Rows", (elements,))
            }
            value => self.value(value, Role::Value),
        }
    }

    fn value(&mut self, shape: Shape, role: Role) -> PyResult<Object<'py>> {
        let py = self.py;
        let mut tasks = Vec::new();
        let mut done = Vec::from_iter(self.open(shape, role, &mut tasks)?);
        while let Some(task) = tasks.pop() {
            let mut last = |count: usize| done.split_off(done.len() - count);
            let made = match task {
                Task::Convert(part, role) => self.open(part.shape(), role, &mut tasks)?,
                Task::Tuple(count) => Some(PyTuple::new(py, last(count))?.into_any()),
                Task::List(count) => Some(PyList::new(py, last(count))?.into_any()),
                Task::Named(class, names, role) => {
                    let parts = last(names.len());
                    Some(self.mapping(class, names.into_iter().zip(parts).map(Ok), role)?)
                }
                Task::Map(count, role) => {
                    let parts = last(2 * count);
                    let entries = parts.chunks(2).map(|entry| Ok((&entry[0], entry[1].clone())));
                    Some(self.mapping("Map", entries, role)?)
                }
                Task::Dist(weights, role) => {
                    let entries = last(weights.len()).into_iter().zip(weights);
                    Some(self.mapping(
                        "Dist",
                        entries.map(|(key, weight)| Ok((key, self.weight(weight)?))),
                        role,
                    )?)
                }
            };
            done.extend(made);
        }
        Ok(done.pop().expect("the tasks make one value"))
    }

    /// Gives a value that has no parts, and plans one that has.
    fn open<'a>(
        &mut self,
        shape: Shape<'a>,
        role: Role,
        tasks: &mut Vec<Task<'a>>,
    ) -> PyResult<Option<Object<'py>>> {
        let py = self.py;
        self.count_part()?;
        let (whole, parts, role) = match shape {
            Shape::Weight(weight) => return self.weight(weight).map(Some),
            Shape::Int(integer) => return integer.into_bound_py_any(py).map(Some),
            Shape::Char(character) => return character.into_bound_py_any(py).map(Some),
            Shape::Bool(truth) => return truth.into_bound_py_any(py).map(Some),
            Shape::String(text) | Shape::Constructor(text) => {
                return text.into_bound_py_any(py).map(Some);
            }
            Shape::Unit => return Ok(Some(PyTuple::empty(py).into_any())),
            Shape::Pair(first, mut rest) => {
                let mut parts = vec![first];
                while let Shape::Pair(next, after) = rest.shape() {
                    parts.push(next);
                    rest = after;
                }
                parts.push(rest);
                (Task::Tuple(parts.len()), parts, role)
            }
            Shape::List(parts) if role == Role::Key => (Task::Tuple(parts.len()), parts, role),
            Shape::List(parts) => (Task::List(parts.len()), parts, role),
            Shape::Sides(sides) => {
                let (names, parts) = sides.into_iter().unzip();
                (Task::Named("Sides", names, role), parts, role)
            }
            Shape::Record(_, fields) => {
                let (names, parts) = fields.into_iter().unzip();
                (Task::Named("Record", names, role), parts, role)
            }
            Shape::Map(entries) => {
                tasks.push(Task::Map(entries.len(), role));
                for (key, value) in entries.into_iter().rev() {
                    tasks.extend([Task::Convert(value, role), Task::Convert(key, Role::Key)]);
                }
                return Ok(None);
            }
            Shape::Dist(entries) => {
                let (parts, weights) = entries.into_iter().unzip();
                (Task::Dist(weights, role), parts, Role::Key)
            }
            _ => {
                let message = "the result holds a function, which Python cannot call; does `main` lack an argument?";
                return Err(refusal(py, DiagnosticKind::Unsupported, message));
            }
        };
        tasks.push(whole);
        tasks.extend(parts.into_iter().rev().map(|part| Task::Convert(part, role)));
        Ok(None)
    }

    fn mapping<Key: IntoPyObject<'py>>(
        &self,
        class: &str,
        entries: impl ExactSizeIterator<Item = PyResult<(Key, Object<'py>)>>,
        role: Role,
    ) -> PyResult<Object<'py>> {
        let count = entries.len();
        let dict = PyDict::new(self.py);
        for entry in entries {
            let (key, value) = entry?;
            dict.set_item(key, value)?;
        }
        if dict.len() < count {
            return Err(refusal(
                self.py,
                DiagnosticKind::Unsupported,
                "two different outcomes or keys would be equal in Python",
            ));
        }
        let mapping = self.make(class, (dict,))?;
        if role == Role::Key {
            // A mapping caches its hash. Hashing each level as it is made keeps Python from recursing through a deep outcome.
            mapping.hash()?;
        }
        Ok(mapping)
    }

    fn count_part(&mut self) -> PyResult<()> {
        let too_large = || {
            refusal(
                self.py,
                DiagnosticKind::Limit(Limit::Memory),
                "out of memory: the result is too large as Python's values",
            )
        };
        self.parts_left = self.parts_left.checked_sub(1).ok_or_else(too_large)?;
        if self.parts_left.is_multiple_of(PARTS_BETWEEN_SIGNALS) {
            self.py.check_signals()
        } else {
            Ok(())
        }
    }
}
