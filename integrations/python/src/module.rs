//! A compiled program.

use std::path::PathBuf;

use lpc::{FileSystem, Notation, Question, Type};
use pyo3::prelude::*;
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

impl Module {
    pub fn new(module: lpc::Module) -> Self {
        Self { ty: module.main_type(), module }
    }
}

#[pymethods]
impl Module {
    #[new]
    fn load(py: Python, path: PathBuf, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self::new(FileSystem.load_module(&path, budget)?)))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.module.to_bytes()
    }

    fn main_type(&self) -> String {
        self.ty.text(Notation::Ascii)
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

    fn run<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        probabilities: bool,
        limits: Limits,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = arguments.py();
        let work = Work::new(limits);
        let parameters =
            self.ty.parameters(arguments.len()).map_err(|error| work.exception(py, error))?;
        let mut built = Vec::new();
        for (number, (value, parameter)) in (1..).zip(arguments.iter().zip(parameters)) {
            built.push(Argument::new(number, value, parameter, self.module.domain(), &work)?);
        }
        let value = work.detached(py, |budget| {
            let arguments: Vec<_> =
                built.into_iter().map(Argument::finish).collect::<Result<_, _>>()?;
            let value = self.module.run_values(&arguments, budget)?.value;
            let value = if probabilities { value.probabilities(budget)? } else { value };
            Ok(value.check_writable().map(|()| value)?)
        })?;
        warn(py, value.warnings())?;
        Converter::new(py, limits)?.result(value.shape())
    }
}
