//! What the page asks for.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Arc;

use lpc::{Budget, Diagnostic, Diagnostics, Domain, Notation, Options, Program, Source, Term};
use serde::Deserialize;

use crate::report::{PROGRAM, Report};

/// A quarter of what WebAssembly can address, since the allocator wastes some and the budget estimates some.
const MEMORY: usize = 1 << 30;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub action: Action,
    pub program: String,
    pub is_network: bool,
    files: HashMap<PathBuf, String>,
    scalars: String,
    term: String,
    arguments: String,
    pub question: Asked,
    pub count: NonZeroU32,
    pub probabilities: bool,
    pub profile: bool,
    unicode: bool,
    /// The index of the redex that each step has reduced.
    pub choices: Vec<usize>,
    pub style: Style,
    pub formula: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Action {
    Check,
    Run,
    Reduce,
    Derive,
    Prove,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Asked {
    Value,
    Best,
    Marginals,
    Gradient,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Style {
    Terms,
    Sequents,
    Formulas,
}

impl Request {
    pub fn source(&self) -> Source {
        Source::new(PROGRAM, &self.program)
    }

    pub fn domain(&self) -> Result<Option<Domain>, Diagnostic> {
        Some(self.scalars.trim()).filter(|name| !name.is_empty()).map(str::parse).transpose()
    }

    pub fn options(&self) -> Result<Options, Diagnostic> {
        Ok(Options::default().with_domain(self.domain()?).with_loader(Arc::new(self.files.clone())))
    }

    pub fn budget(&self) -> Budget {
        Budget::default().with_max_memory(MEMORY)
    }

    pub fn notation(&self) -> Notation {
        if self.unicode { Notation::Unicode } else { Notation::Ascii }
    }

    /// The arguments, one from each line that is not blank.
    pub fn arguments(&self) -> impl Iterator<Item = &str> {
        self.arguments.lines().map(str::trim).filter(|line| !line.is_empty())
    }

    /// The file that an argument such as `@samples/data/floods.csv` names, if the page came with it.
    pub fn sample_file(&self, argument: &str) -> Option<Source> {
        let name = argument.strip_prefix("@samples/")?;
        Some(Source::new(name, self.files.get(&PathBuf::from(name))?))
    }

    /// The program that terms and formulas are read in. For a network, the program is empty.
    pub fn scope(&self, options: &Options, report: &mut Report) -> Result<Program, Diagnostics> {
        let source = if self.is_network { Source::new(PROGRAM, "") } else { self.source() };
        Program::check(&source, options, &self.budget())
            .inspect(|program| report.add(program.warnings()))
    }

    /// The term of the request, put in place by `with_main`, or else the program's own `main`.
    pub fn main(
        &self,
        with_main: fn(Options, Source) -> Options,
        report: &mut Report,
    ) -> Result<Term, Diagnostics> {
        let term = Some(&self.term).filter(|term| !term.trim().is_empty());
        let options = term
            .map(|text| Source::new("<term>", text))
            .into_iter()
            .fold(self.options()?, with_main);
        Ok(self.scope(&options, report)?.main()?)
    }
}
