//! Python's values as the text of arguments. The type says what each stands for, and nothing recurses.

use std::fmt::Write;

use lpc::{DiagnosticKind, Notation, Source, Type, TypeShape};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyFloat, PyFrozenSet, PyInt, PyIterator, PyList, PyMapping, PySet, PyString,
    PyTuple,
};

use crate::errors::refusal;
use crate::results::{fraction_class, values_module};

/// The longest argument that the library reads. Stopping here also ends a list that holds itself, or an endless iterator.
const MAX_BYTES: usize = 64 << 20;
const TASKS_BETWEEN_SIGNALS: usize = 1 << 16;

pub fn written(arguments: &Bound<PyTuple>, main: &Type) -> PyResult<Vec<Source>> {
    let mut rest = Some(main.clone());
    let source = |(number, value)| {
        let (parameter, result) = rest.take().and_then(|it| it.as_function()).unzip();
        rest = result;
        // The library refuses an argument that is one too many, whatever it is.
        let text = parameter.map(|ty| {
            Writer { number, text: String::new(), tasks: vec![Task::Value(value, ty)] }.finish()
        });
        Ok(Source::new(format!("<argument {number}>"), text.transpose()?.unwrap_or_default()))
    };
    (1..).zip(arguments.iter()).map(source).collect()
}

enum Task<'py> {
    Value(Bound<'py, PyAny>, Type),
    /// The elements that are left of a list, and what comes before the next.
    Elements(Bound<'py, PyIterator>, Type, &'static str),
    Weight(Bound<'py, PyAny>),
    Name(String),
    Text(&'static str),
}

struct Writer<'py> {
    number: usize,
    text: String,
    /// Done from the end.
    tasks: Vec<Task<'py>>,
}

impl<'py> Writer<'py> {
    fn finish(mut self) -> PyResult<String> {
        let Some(Task::Value(whole, _)) = self.tasks.first() else { return Ok(self.text) };
        let (py, mut done) = (whole.py(), 0);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Value(value, ty) => self.value(&plain(value)?, &ty)?,
                Task::Elements(mut elements, ty, before) => {
                    if let Some(element) = elements.next() {
                        self.text += before;
                        self.tasks.extend([
                            Task::Elements(elements, ty.clone(), ", "),
                            Task::Value(element?, ty),
                        ]);
                    }
                }
                Task::Weight(value) => self.weight(&plain(value)?)?,
                Task::Name(name) => self.text += &name,
                Task::Text(text) => self.text += text,
            }
            done += 1;
            if done % TASKS_BETWEEN_SIGNALS == 0 {
                py.check_signals()?;
            }
            if self.text.len() > MAX_BYTES {
                let message =
                    format!("argument {} passes the limit of 64 MiB of text", self.number);
                return Err(refusal(py, DiagnosticKind::Limit(lpc::Limit::Fixed), message));
            }
        }
        Ok(self.text)
    }

    fn value(&mut self, value: &Bound<'py, PyAny>, ty: &Type) -> PyResult<()> {
        let text = value.cast::<PyString>().ok().and_then(|it| it.to_str().ok());
        let entries = || {
            value
                .cast::<PyMapping>()
                .ok()
                .and_then(|it| it.items().ok()?.extract::<Vec<(Bound<PyAny>, Bound<PyAny>)>>().ok())
        };
        let is_truth = value.is_instance_of::<PyBool>();
        match (ty.shape(), text) {
            (TypeShape::Top | TypeShape::Variable, _) => self.weight(value)?,
            (TypeShape::Int, _) if value.is_instance_of::<PyInt>() && !is_truth => {
                self.weight(value)?
            }
            (TypeShape::Bool, _) if is_truth => {
                self.text += if value.is_truthy()? { "True" } else { "False" }
            }
            (TypeShape::Char, Some(text)) if let Ok(character) = text.parse::<char>() => {
                _ = write!(self.text, "{character:?}")
            }
            (TypeShape::String, Some(text)) => _ = write!(self.text, "{text:?}"),
            (TypeShape::List(element), None) if let Some(elements) = in_order(value) => {
                self.text.push('[');
                self.tasks.extend([Task::Text("]"), Task::Elements(elements, element, "")]);
            }
            (TypeShape::Pair(..), None) if let Some(components) = components(value, ty) => {
                self.enclose(["<", ", ", ">"], components.into_iter().map(|it| [it]));
            }
            (TypeShape::Dist(outcome), None) if let Some(entries) = entries() => {
                let entry = |(key, weight)| {
                    [Task::Value(key, outcome.clone()), Task::Text(": "), Task::Weight(weight)]
                };
                self.enclose(["{", ", ", "}"], entries.into_iter().map(entry));
            }
            (TypeShape::Sides(sides), Some(name)) if is_name(name) && !sides.is_empty() => {
                self.text += name
            }
            (TypeShape::Sides(sides), None)
                if let Some(entries) = entries().filter(|it| !it.is_empty()) =>
            {
                let side = |(key, payload): (Bound<'py, PyAny>, _)| {
                    let name = key.extract::<String>().ok().filter(|it| is_name(it));
                    let name =
                        name.ok_or_else(|| self.mismatch(&key, "the name of a constructor"))?;
                    // The library has better words for a name that is none of the type's.
                    let payload = match sides.iter().find(|(it, _)| *it == name) {
                        Some((_, Some(ty))) => Task::Value(payload, ty.clone()),
                        Some((_, None)) => Task::Weight(payload),
                        None => Task::Text("()"),
                    };
                    Ok([Task::Name(name + "("), payload, Task::Text(")")])
                };
                let sides = entries.into_iter().map(side).collect::<PyResult<Vec<_>>>()?;
                self.enclose(["", " || ", ""], sides.into_iter());
            }
            _ => return Err(self.mismatch(value, &format!("`{}`", ty.brief(Notation::Ascii)))),
        }
        Ok(())
    }

    fn weight(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        if let Ok(float) = value.cast_exact::<PyFloat>()
            && float.value().is_finite()
        {
            _ = write!(self.text, "{:?}", float.value());
        } else if value.is_exact_instance_of::<PyInt>()
            && let Ok(integer) = value.extract::<i64>()
        {
            _ = write!(self.text, "{integer}");
        } else if value.is_exact_instance(fraction_class(value.py())?)
            && let Ok((numerator, denominator)) =
                value.call_method0(intern!(value.py(), "as_integer_ratio"))?.extract::<(i64, i64)>()
            && denominator != 1
        {
            _ = write!(self.text, "{numerator}/{denominator}");
        } else {
            let literal = values_module(value.py())?.call_method1("literal", (value,))?;
            self.text +=
                &literal.extract::<String>().map_err(|_| self.mismatch(value, "a weight"))?;
        }
        Ok(())
    }

    fn enclose<const N: usize>(
        &mut self,
        [open, between, close]: [&'static str; 3],
        items: impl DoubleEndedIterator<Item = [Task<'py>; N]>,
    ) {
        self.text += open;
        self.tasks.push(Task::Text(close));
        for (from_last, item) in items.rev().enumerate() {
            self.tasks.extend((from_last > 0).then_some(Task::Text(between)));
            self.tasks.extend(item.into_iter().rev());
        }
    }

    fn mismatch(&self, value: &Bound<PyAny>, expected: &str) -> PyErr {
        let found = value.py().import("reprlib").and_then(|it| it.call_method1("repr", (value,)));
        let found = found.map_or_else(|_| value.get_type().to_string(), |it| it.to_string());
        let message =
            format!("expected {expected} in argument {}, but found `{found}`", self.number);
        refusal(value.py(), DiagnosticKind::Argument, message)
    }
}

/// NumPy's arrays and scalars turn themselves into Python's own, so NumPy need not be imported.
fn plain(value: Bound<PyAny>) -> PyResult<Bound<PyAny>> {
    let is_plain = value.is_exact_instance_of::<PyInt>()
        || value.is_exact_instance_of::<PyFloat>()
        || value.is_exact_instance_of::<PyList>()
        || value.is_exact_instance(fraction_class(value.py())?);
    let method = intern!(value.py(), "tolist");
    if !is_plain && value.hasattr(method)? { value.call_method0(method) } else { Ok(value) }
}

/// The elements of an iterable whose order means something.
fn in_order<'py>(value: &Bound<'py, PyAny>) -> Option<Bound<'py, PyIterator>> {
    let is_refused = value.is_instance_of::<PySet>()
        || value.is_instance_of::<PyFrozenSet>()
        || value.is_instance_of::<PyBytes>()
        || value.is_instance_of::<PyString>()
        || value.cast::<PyMapping>().is_ok();
    value.try_iter().ok().filter(|_| !is_refused)
}

/// Pairs nest to the right, so the last component stands for all that is left of the type.
fn components<'py>(value: &Bound<'py, PyAny>, ty: &Type) -> Option<Vec<Task<'py>>> {
    let is_sequence = value.is_instance_of::<PyTuple>() || value.is_instance_of::<PyList>();
    let mut values: Vec<Bound<PyAny>> =
        value.extract().ok().filter(|it: &Vec<_>| is_sequence && it.len() > 1)?;
    let (last, mut rest, mut tasks) = (values.pop()?, ty.clone(), Vec::new());
    for value in values {
        let TypeShape::Pair(first, second) = rest.shape() else { return None };
        tasks.push(Task::Value(value, first));
        rest = second;
    }
    tasks.push(Task::Value(last, rest));
    Some(tasks)
}

/// Whether the library will read it as one word, and not as more of the value.
fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|it| it.is_alphanumeric() || "_'".contains(it))
}
