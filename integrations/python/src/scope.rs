//! A checked program, and the tools that take a term in it.

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Arc;

use lpc::{
    Decision, Diagnostic, DiagnosticKind, Diagram, FileSystem, Loader, Notation, Optimisation,
    Options, Program, Question, ReportFormat, ReportOptions, Source, TreeStyle, Verdict,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{refusal, warn};
use crate::module::Module;
use crate::work::{Limits, work};

#[pyclass(frozen, module = "lambda_parallel._native")]
pub struct Scope(Program);

#[derive(FromPyObject)]
pub enum Origin {
    Text(String),
    File(PathBuf),
}

/// The name of a question, or how many best runs.
#[derive(FromPyObject)]
pub enum Asked {
    Best(NonZeroU32),
    Named(String),
}

#[pymethods]
impl Scope {
    #[new]
    fn new(
        py: Python,
        source: Origin,
        scalars: Option<String>,
        std: bool,
        term: Option<String>,
        is_open: bool,
        limits: Limits,
    ) -> PyResult<Self> {
        let program = work(py, limits, |budget| {
            let source = match source {
                Origin::Text(text) => Source::new("<source>", text),
                Origin::File(path) => FileSystem.read(&path, budget)?,
            };
            let domain = scalars.as_deref().map(str::parse).transpose()?;
            let options = Options::default().with_domain(domain).with_loader(Arc::new(FileSystem));
            let options = if std { options.with_std() } else { options };
            let with_main = if is_open { Options::with_open_main } else { Options::with_main };
            let options =
                term.map(|term| Source::new("<term>", term)).into_iter().fold(options, with_main);
            Program::check(&source, &options, budget)
        })?;
        warn(py, program.warnings()).map(|()| Self(program))
    }

    fn definitions(&self, unicode: bool) -> Vec<(String, String)> {
        self.0
            .definitions()
            .map(|definition| (definition.name, definition.ty.text(notation(unicode))))
            .collect()
    }

    fn compile(&self, py: Python, question: Option<Asked>, limits: Limits) -> PyResult<Module> {
        let question = match question {
            None => None,
            Some(Asked::Best(count)) => Some(Question::Best(count)),
            Some(Asked::Named(name)) if name == "marginals" => Some(Question::Marginals),
            Some(Asked::Named(name)) if name == "gradient" => Some(Question::Gradient),
            Some(Asked::Named(name)) => {
                return Err(refusal(py, DiagnosticKind::Usage, format!("`{name}` is no question")));
            }
        };
        work(py, limits, |budget| {
            let main = question
                .into_iter()
                .try_fold(self.0.main()?, |main, question| main.asking(question))?;
            Ok(Module::new(main.compile(Optimisation::Full, budget)?))
        })
    }

    fn norm(&self, py: Python, unicode: bool, limits: Limits) -> PyResult<String> {
        work(py, limits, |budget| Ok(self.0.main()?.normalise(budget)?.text(notation(unicode))?))
    }

    /// The fields of a `Derivation`.
    fn derive<'py>(
        &self,
        py: Python<'py>,
        style: &str,
        unicode: bool,
        limits: Limits,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut options = ReportOptions::default();
        options.notation = notation(unicode);
        options.tree_style = match style {
            "terms" => TreeStyle::Terms,
            "sequents" => TreeStyle::Sequents,
            "formulas" => TreeStyle::Formulas,
            _ => {
                return Err(refusal(
                    py,
                    DiagnosticKind::Usage,
                    "the styles are `terms`, `sequents` and `formulas`",
                ));
            }
        };
        let fields = work(py, limits, |budget| {
            let main = self.0.main()?;
            let inferences = main.derive(&options, budget)?.into_iter().map(|inference| {
                (
                    inference.rule,
                    inference.judgement,
                    inference.term,
                    inference.ty,
                    inference.premises,
                    inference.numbers,
                    inference.is_assumption,
                    inference.is_cut,
                )
            });
            let mut written = |format| {
                let mut text = Vec::new();
                options.format = format;
                main.write_derivation(&options, budget, &mut text)?;
                Ok::<_, Diagnostic>(String::from_utf8_lossy(&text).trim_end().to_owned())
            };
            Ok((
                Vec::from_iter(inferences),
                written(ReportFormat::Text)?,
                written(ReportFormat::Latex)?,
                written(ReportFormat::Bussproofs)?,
            ))
        })?;
        Ok(fields.into_pyobject(py)?.into_any())
    }

    /// The fields of a `Comparison`.
    fn equiv<'py>(
        &self,
        py: Python<'py>,
        first: String,
        second: String,
        unicode: bool,
        mut limits: Limits,
    ) -> PyResult<Bound<'py, PyDict>> {
        let terms = [Source::new("<first term>", first), Source::new("<second term>", second)];
        // The limit is on each stage of the comparison, so the budget of the whole has none.
        let steps = limits.steps.take().unwrap_or(lpc::DEFAULT_COMPARISON_STEPS);
        let (verdict, notes) =
            work(py, limits, |budget| self.0.compare(terms, notation(unicode), steps, budget))?;
        let fields = PyDict::new(py);
        let text = verdict.to_string();
        let name = match verdict {
            Verdict::Equivalent(_) => "equivalent",
            Verdict::Different(_) => "different",
            Verdict::Unknown { .. } => "unknown",
        };
        fields.set_item("verdict", name)?;
        let notes = notes.iter().map(|note| format!("\nnote: {note}"));
        fields.set_item("text", text.trim_end().to_owned() + &notes.collect::<String>())?;
        if let Verdict::Different(distinction) = verdict {
            let [first, second] = distinction.results;
            fields.set_item("context", distinction.context)?;
            fields.set_item("results", (first, second))?;
        }
        Ok(fields)
    }

    /// The fields of a `Decision`.
    fn prove<'py>(
        &self,
        py: Python<'py>,
        formula: String,
        proofs: usize,
        unicode: bool,
        mut limits: Limits,
    ) -> PyResult<Bound<'py, PyDict>> {
        limits.steps.get_or_insert(lpc::DEFAULT_PROOF_STEPS);
        let formula = Source::new("<formula>", formula);
        let decision = work(py, limits, |budget| {
            Ok(self.0.prove(&formula, proofs, notation(unicode), budget)?)
        })?;
        let fields = PyDict::new(py);
        fields.set_item("text", decision.text(notation(unicode)).trim_end())?;
        match decision {
            Decision::Theorem { term, .. } => {
                fields.set_item("verdict", "theorem")?;
                fields.set_item("term", term)?;
            }
            Decision::NonTheorem { worlds, is_classical } => {
                fields.set_item("verdict", "non-theorem")?;
                fields.set_item("classical", is_classical)?;
                fields.set_item("latex", Diagram::new(&worlds).latex())?;
                fields.set_item(
                    "worlds",
                    Vec::from_iter(worlds.into_iter().map(|world| (world.atoms, world.above))),
                )?;
            }
            Decision::Unknown(_) => fields.set_item("verdict", "unknown")?,
        }
        Ok(fields)
    }
}

fn notation(unicode: bool) -> Notation {
    if unicode { Notation::Unicode } else { Notation::Ascii }
}
