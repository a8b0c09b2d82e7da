//! What a REPL knows: a file, a domain, and the declarations that were typed after them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Severity};
use lp_base::source::Source;
use lp_base::syntax::quoted;
use lp_scalar::Domain;

use super::program::{Definition, Program};
use lp_front::{CheckedProgram, Options};

/// A program that grows as declarations are typed, on top of a file that may be read again.
///
/// A change either succeeds whole or leaves the program as it was. A change that checks the typed
/// declarations again gives a note for each declaration that it sets aside or drops.
#[derive(Clone)]
pub struct Session {
    program: Program,
    options: Options,
    file: Option<PathBuf>,
    /// A later file that failed to load. A reload tries it again.
    faulty_file: Option<PathBuf>,
    /// The typed declarations, in order. A declaration that no longer checks stays here, and is in scope again once it does.
    typed: Vec<Arc<Typed>>,
}

struct Typed {
    source: Source,
    /// The names of the definitions and data types in the source.
    names: Vec<String>,
}

type Notes = Vec<Diagnostic>;

impl Session {
    /// A session with no file and no declarations.
    pub fn new(options: Options, budget: &Budget) -> Result<Self, Diagnostics> {
        let program = Program::new(read(None, &options, budget)?);
        Ok(Self { program, options, file: None, faulty_file: None, typed: Vec::new() })
    }

    /// The file and all that was declared after it.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The file that the session starts from.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Adds imports and declarations, which may reuse names, and gives the new definitions.
    pub fn declare(
        &mut self,
        source: &Source,
        budget: &Budget,
    ) -> Result<Vec<Definition>, Diagnostics> {
        let earlier = &self.program.0.checked;
        let extended = earlier.with_declarations(source.clone(), budget)?;
        let data = extended.program.types.data.values().skip(earlier.program.types.data.len());
        let data_names: Vec<_> = data.map(|data| data.name.clone()).collect();
        let known = earlier.listed_definitions().count();
        self.program = Program::new(extended);
        let added: Vec<_> = self.program.definitions().skip(known).collect();
        let names =
            added.iter().map(|definition| definition.name.clone()).chain(data_names).collect();
        self.typed.push(Arc::new(Typed { source: source.clone(), names }));
        Ok(added)
    }

    /// Starts from another file. What was typed stays, unless the file declares the same name.
    pub fn load(&mut self, file: &Path, budget: &Budget) -> Result<Notes, Diagnostics> {
        let checked = read(Some(file), &self.options, budget).inspect_err(|errors| {
            let was_read = errors.0[0].place().is_some();
            if was_read && self.file() != Some(file) {
                self.faulty_file = Some(file.to_owned());
            }
        })?;
        let names = checked.names();
        let is_replaced = |typed: &Arc<Typed>| {
            typed.names.iter().any(|name| names.binary_search(&name.as_str()).is_ok())
        };
        let (replaced, kept): (Vec<_>, _) = self.typed.iter().cloned().partition(is_replaced);
        let mut notes = self.rebuild(checked, kept, budget)?;
        notes.extend(
            replaced.iter().map(|typed| note(format!("the file replaces {}", typed.title()))),
        );
        (self.file, self.faulty_file) = (Some(file.to_owned()), None);
        Ok(notes)
    }

    /// Reads the file and its imports again. After a load that failed on errors, it tries that file.
    pub fn reload(&mut self, budget: &Budget) -> Result<Notes, Diagnostics> {
        match (self.faulty_file.clone(), self.file()) {
            (Some(faulty), _) => self.load(&faulty, budget),
            (None, None) => {
                Err(Diagnostic::error(DiagnosticKind::NoFile, "no file is loaded").into())
            }
            (None, file) => {
                self.rebuild(read(file, &self.options, budget)?, self.typed.clone(), budget)
            }
        }
    }

    /// Reads everything again in a domain, or for `None` in the one that the file names.
    pub fn set_domain(
        &mut self,
        domain: Option<Domain>,
        budget: &Budget,
    ) -> Result<Notes, Diagnostics> {
        let options = self.options.clone().with_domain(domain);
        let notes =
            self.rebuild(read(self.file(), &options, budget)?, self.typed.clone(), budget)?;
        self.options = options;
        Ok(notes)
    }

    fn rebuild(
        &mut self,
        mut checked: CheckedProgram,
        typed: Vec<Arc<Typed>>,
        budget: &Budget,
    ) -> Result<Notes, Diagnostics> {
        let mut notes = Notes::new();
        for typed in &typed {
            match checked.with_declarations(typed.source.clone(), budget) {
                Ok(extended) => checked = extended,
                Err(Diagnostics(errors)) => {
                    budget.check_cancelled()?;
                    notes.push(note(format!(
                        "{} is set aside until it checks again: {}",
                        typed.title(),
                        errors[0]
                    )));
                }
            }
        }
        (self.program, self.typed) = (Program::new(checked), typed);
        Ok(notes)
    }
}

impl Typed {
    fn title(&self) -> String {
        quoted(
            self.names
                .first()
                .map_or(self.source.text().lines().next().unwrap_or(""), String::as_str),
        )
    }
}

fn read(
    file: Option<&Path>,
    options: &Options,
    budget: &Budget,
) -> Result<CheckedProgram, Diagnostics> {
    let source =
        file.map_or_else(|| Ok(Source::new("", "")), |file| options.loader().read(file, budget))?;
    CheckedProgram::load(&source, &lp_ide::filling_holes(options), budget)
}

fn note(message: String) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Declaration, message).with_severity(Severity::Note)
}
