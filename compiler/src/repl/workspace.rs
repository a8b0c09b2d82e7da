//! What the REPL knows: a file, a domain, and the declarations that were typed after them.

use std::path::PathBuf;

use lp_runtime::diagnostic::{Diagnostic, Diagnostics, ErrorKind};
use lp_runtime::scalar::Domain;
use lp_runtime::source::Source;
use lp_runtime::syntax::quoted;

use crate::cli::Options;
use crate::core::DefinitionId;
use crate::front::CheckedProgram;
use crate::proof::report::Notes;

/// What errors call typed text.
pub(super) const INPUT_NAME: &str = "<input>";

/// A change either succeeds whole or leaves the scope as it was.
pub(super) struct Workspace {
    scope: CheckedProgram,
    /// The file that the scope starts from.
    file: Option<PathBuf>,
    /// A file that failed to load since, and that `:reload` tries again.
    faulty_file: Option<PathBuf>,
    options: Options,
    /// In order. One that no longer checks stays here, and comes back when it does.
    typed: Vec<Typed>,
}

#[derive(Clone)]
struct Typed {
    text: String,
    /// Those of its definitions and data types.
    names: Vec<String>,
}

impl Workspace {
    pub(super) fn new(options: Options) -> Result<Self, Diagnostics> {
        let scope = options.load(None)?;
        Ok(Self { scope, file: None, faulty_file: None, options, typed: Vec::new() })
    }

    pub(super) fn scope(&self) -> &CheckedProgram {
        &self.scope
    }

    pub(super) fn scalars(&self) -> &Domain {
        &self.scope.program.domain
    }

    pub(super) fn declare(&mut self, text: &str) -> Result<Vec<DefinitionId>, Diagnostics> {
        let known_data = self.scope.program.types.data.len();
        let added = self.scope.add_declarations(Source::new(INPUT_NAME, text))?;
        let program = &self.scope.program;
        let data = program.types.data.values().skip(known_data).map(|data| &data.name);
        let names = added.iter().map(|&id| &program.definitions[id].name).chain(data);
        self.typed.push(Typed { text: text.to_owned(), names: names.cloned().collect() });
        Ok(added)
    }

    /// Starts from another file. What was typed stays, unless the file declares the same name.
    pub(super) fn load(&mut self, file: PathBuf) -> Result<Notes, Diagnostics> {
        let scope = self.read(file.clone())?;
        let names = scope.names();
        let is_replaced = |typed: &Typed| {
            typed.names.iter().any(|name| names.binary_search(&name.as_str()).is_ok())
        };
        let (replaced, kept): (Vec<_>, _) = self.typed.iter().cloned().partition(is_replaced);
        let mut notes = self.rebuild(scope, kept)?;
        notes.extend(replaced.iter().map(|typed| format!("the file replaces {}", typed.title())));
        (self.file, self.faulty_file) = (Some(file), None);
        Ok(notes)
    }

    pub(super) fn reload(&mut self) -> Result<Notes, Diagnostics> {
        match (self.faulty_file.clone(), self.file.clone()) {
            (Some(faulty), _) => self.load(faulty),
            (None, Some(file)) => self.rebuild(self.options.load(Some(&file))?, self.typed.clone()),
            (None, None) => Err(Diagnostic::fault("no file is loaded")
                .with_hint("`:load FILE` loads one")
                .into()),
        }
    }

    /// Reads everything again in a domain, or for `None` in the one that the file names.
    pub(super) fn set_scalars(&mut self, scalars: Option<Domain>) -> Result<Notes, Diagnostics> {
        let options = Options { scalars, ..self.options.clone() };
        let notes = self.rebuild(options.load(self.file.as_deref())?, self.typed.clone())?;
        self.options = options;
        Ok(notes)
    }

    pub(super) fn file(&self) -> Option<&PathBuf> {
        self.file.as_ref()
    }

    fn read(&mut self, file: PathBuf) -> Result<CheckedProgram, Diagnostics> {
        if file.as_path() == "-" {
            return Err(
                Diagnostic::fault("the REPL reads standard input itself, so name a file").into()
            );
        }
        let scope = self.options.load(Some(&file));
        if scope.is_err() && file.is_file() && self.file.as_ref() != Some(&file) {
            self.faulty_file = Some(file);
        }
        scope
    }

    fn rebuild(
        &mut self,
        mut scope: CheckedProgram,
        typed: Vec<Typed>,
    ) -> Result<Notes, Diagnostics> {
        let mut notes = Notes::new();
        for typed in &typed {
            match scope.add_declarations(Source::new(INPUT_NAME, &typed.text)) {
                Err(errors) if errors.0.iter().any(|it| it.kind == ErrorKind::Interrupted) => {
                    return Err(errors);
                }
                Err(Diagnostics(errors)) => notes.push(format!(
                    "{} is set aside until it checks again: {}",
                    typed.title(),
                    errors[0]
                )),
                Ok(_) => {}
            }
        }
        (self.scope, self.typed) = (scope, typed);
        Ok(notes)
    }
}

impl Typed {
    fn title(&self) -> String {
        quoted(self.names.first().map_or(self.text.lines().next().unwrap_or(""), String::as_str))
    }
}
