//! A compiled program.

use std::path::PathBuf;

use lpc::{FileSystem, Format, LineCost, Notation, Question, Source, Type};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyTuple;

use crate::arguments::Argument;
use crate::errors::warn;
use crate::results::Converter;
use crate::work::{Limits, Work, work};

#[pyclass(frozen, module = "lambda_parallel._native")]
pub struct Module {
    module: lpc::Module,
    ty: Type,
}

/// An argument that is converted already, for many runs.
#[pyclass(frozen, module = "lambda_parallel._native")]
pub struct Loaded(lpc::Value);

/// A line's source, number and text, and its steps, seconds and largest `Dist`.
type Line = (String, usize, String, u64, f64, u64);

#[derive(FromPyObject)]
enum Origin {
    Bytecode(PyBackedBytes),
    File(PathBuf),
}

impl Module {
    pub fn new(module: lpc::Module) -> Self {
        Self { ty: module.main_type(), module }
    }

    /// Builds the arguments that come after the `given` first.
    fn build(
        &self,
        given: usize,
        arguments: &Bound<PyTuple>,
        work: &Work,
    ) -> PyResult<Vec<Argument>> {
        let parameters = self.ty.parameters(given + arguments.len());
        let parameters = parameters.map_err(|error| work.exception(arguments.py(), error))?;
        let numbered = (1..).zip(parameters).skip(given);
        let build =
            |((number, ty), value)| Argument::new(number, value, ty, self.module.domain(), work);
        numbered.zip(arguments).map(build).collect()
    }
}

#[pymethods]
impl Module {
    #[new]
    fn load(py: Python, origin: Origin, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| {
            Ok(Self::new(match origin {
                Origin::Bytecode(bytes) => lpc::Module::load(&bytes, budget)?,
                Origin::File(path) => FileSystem.load_module(&path, budget)?,
            }))
        })
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.module.to_bytes()
    }

    /// The type of `main` once it has so many arguments.
    fn main_type(&self, given: usize) -> String {
        let mut results =
            std::iter::successors(Some(self.ty.clone()), |ty| Some(ty.as_function()?.1));
        results.nth(given).map(|ty| ty.text(Notation::Ascii)).unwrap_or_default()
    }

    fn scalars(&self) -> String {
        self.module.domain().to_string()
    }

    fn question<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let named = |question: Question| match question.run_count() {
            Some(count) => count.into_pyobject(py).map(Bound::into_any),
            None => question.name().into_pyobject(py).map(Bound::into_any),
        };
        Ok(self.module.question().map(named).transpose()?)
    }

    /// Loads the arguments that come after the `given` first.
    fn bind(
        &self,
        given: usize,
        arguments: &Bound<PyTuple>,
        limits: Limits,
    ) -> PyResult<Vec<Loaded>> {
        let work = Work::new(limits);
        let built = self.build(given, arguments, &work)?;
        work.detached(arguments.py(), |_| {
            Ok(built
                .into_iter()
                .map(|argument| argument.finish().map(Loaded))
                .collect::<Result<_, _>>()?)
        })
    }

    /// Loads the first arguments again, from what `Loaded.dump` gave.
    fn restore(
        &self,
        py: Python,
        dumps: Vec<(String, String)>,
        limits: Limits,
    ) -> PyResult<Vec<Loaded>> {
        let sources = Vec::from_iter(dumps.into_iter().map(|(name, text)| Source::new(name, text)));
        work(py, limits, |budget| {
            Ok(self.module.read_arguments(&sources, budget)?.into_iter().map(Loaded).collect())
        })
    }

    fn run<'py>(
        &self,
        bound: Vec<Bound<'py, Loaded>>,
        arguments: &Bound<'py, PyTuple>,
        probabilities: bool,
        limits: Limits,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, constants) = (arguments.py(), bound.len());
        let work = Work::new(limits);
        let built = self.build(constants, arguments, &work)?;
        let bound = Vec::from_iter(bound.iter().map(|loaded| Ok(loaded.get().0.clone())));
        let value = work.detached(py, |budget| {
            let arguments = bound.into_iter().chain(built.into_iter().map(Argument::finish));
            let arguments: Vec<_> = arguments.collect::<Result<_, _>>()?;
            let value = self.module.run_with_constants(&arguments, constants, budget)?.value;
            let value = if probabilities { value.probabilities(budget)? } else { value };
            Ok(value.check_writable().map(|()| value)?)
        })?;
        warn(py, value.warnings())?;
        Converter::new(py, limits)?.result(value.shape(), constants)
    }

    /// The lines of a run, their table, and the exception if the run did not end.
    fn profile<'py>(
        &self,
        bound: Vec<Bound<'py, Loaded>>,
        arguments: &Bound<'py, PyTuple>,
        limits: Limits,
    ) -> PyResult<(Vec<Line>, String, Option<PyErr>)> {
        let (py, work) = (arguments.py(), Work::new(limits));
        let built = self.build(bound.len(), arguments, &work)?;
        let bound = Vec::from_iter(bound.iter().map(|loaded| Ok(loaded.get().0.clone())));
        let (error, profile) = work.detached(py, |budget| {
            let arguments = bound.into_iter().chain(built.into_iter().map(Argument::finish));
            let arguments: Vec<_> = arguments.collect::<Result<_, _>>()?;
            let (outcome, profile) = self.module.profile(&arguments, budget);
            Ok((outcome.err(), profile))
        })?;
        let line = |LineCost { place, steps, time, largest_dist, .. }: &LineCost| {
            let (source, text) = (place.source(), place.text().trim().to_owned());
            let (number, _) = source.line_and_column(place.range().start);
            (source.name().to_owned(), number, text, *steps, time.as_secs_f64(), *largest_dist)
        };
        let error = error.map(|error| work.exception(py, error));
        Ok((profile.lines.iter().map(line).collect(), profile.to_string(), error))
    }
}

#[pymethods]
impl Loaded {
    /// The name and the text of a source that reads back as the argument.
    fn dump(&self, py: Python, limits: Limits) -> PyResult<(&'static str, String)> {
        work(py, limits, |_| {
            let (name, format) = match self.0.is_packed() {
                true => ("bound.json", Format::Json),
                false => ("<bound>", Format::Text),
            };
            let mut text = Vec::new();
            self.0.write(format, Notation::Ascii, &mut text)?;
            Ok((name, String::from_utf8_lossy(&text).into_owned()))
        })
    }
}
