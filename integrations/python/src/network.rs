//! Inference in a Bayesian network.

use std::num::NonZeroU32;
use std::path::PathBuf;

use lpc::{FileSystem, Query};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::results::Converter;
use crate::work::{Limits, work};

#[pyfunction]
pub fn infer<'py>(
    py: Python<'py>,
    path: PathBuf,
    variables: Vec<String>,
    evidence: Vec<(String, String)>,
    best: Option<NonZeroU32>,
    scalars: Option<String>,
    limits: Limits,
) -> PyResult<Bound<'py, PyAny>> {
    let answer = work(py, limits, |budget| {
        let query = variables.into_iter().fold(Query::default(), Query::about);
        let query =
            evidence.into_iter().fold(query, |query, (name, state)| query.given(name, state));
        let query = best.into_iter().fold(query, Query::with_best);
        let query = scalars
            .as_deref()
            .map(str::parse)
            .transpose()?
            .into_iter()
            .fold(query, Query::with_domain);
        Ok(FileSystem.read_network(&path, budget)?.infer(&query, budget)?)
    })?;
    let converter = Converter::new(py, limits)?;
    let Some(total) = answer.total() else {
        let runs = PyList::empty(py);
        for best in answer.best() {
            runs.append(converter.make("Run", (converter.weight(best.weight)?, (), best.states))?)?;
        }
        return converter.make("Runs", (runs,));
    };
    let posteriors = PyDict::new(py);
    for (variable, states) in answer.marginals() {
        let weights = PyDict::new(py);
        states
            .into_iter()
            .try_for_each(|(state, weight)| weights.set_item(state, converter.weight(weight)?))?;
        posteriors.set_item(variable, converter.make("Dist", (weights,))?)?;
    }
    converter.make("Marginals", (posteriors, converter.weight(total)?))
}
