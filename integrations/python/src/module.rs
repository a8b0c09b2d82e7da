//! A compiled program.

use std::path::PathBuf;

use lpc::{FileSystem, Notation, Question, Type};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arguments;
use crate::errors::warn;
use crate::results::Converter;
use crate::work::{Limits, work};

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
        let (py, arguments) = (arguments.py(), arguments::written(arguments, &self.ty)?);
        let value = work(py, limits, |budget| {
            let value = self.module.run(&arguments, budget)?.value;
            let value = if probabilities { value.probabilities(budget)? } else { value };
            Ok(value.check_writable().map(|()| value)?)
        })?;
        warn(py, value.warnings())?;
        Converter::new(py, limits)?.result(value.shape())
    }
}
