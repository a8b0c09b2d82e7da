//! The front end: from source text to a well-typed core program.
//!
//! `load` takes one declaration at a time through the stages `syntax`, `resolve`,
//! `infer`, `termination` and `lower`.

pub mod core;
mod declare;
mod holes;
mod infer;
mod library;
mod load;
mod loader;
mod lower;
mod names;
mod outline;
mod phrase;
mod resolve;
mod standalone;
mod standard;
mod symbol;
mod syntax;
mod termination;
mod text;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Result, nearest_name};
use lp_base::source::{Place, Source};
use lp_bytecode::types::DataId;
use lp_scalar::Domain;
use rustc_hash::FxHashMap;

pub use self::holes::HoleFiller;
pub use self::loader::Loader;
pub use self::names::MAIN;
use self::names::Names;
pub use self::names::{TYPE_VARIABLE, is_type_variable, type_keywords};
pub use self::outline::Import;
pub use self::phrase::Phrase;
pub use self::resolve::{Binding, NameRecord};
pub use self::standard::NAME as STD_NAME;
pub use self::standard::SOURCE as STD_SOURCE;
pub use self::symbol::{Symbol, SymbolKind};

pub use self::syntax::{SyntaxKind, SyntaxNode, SyntaxTree};
use self::text::Dialect;
use crate::core::{DefinitionId, Program, TermId, ValueName};

/// How a program is read. By default it is in its own domain, and can import nothing.
#[derive(Clone)]
pub struct Options {
    domain: Option<Domain>,
    loader: Arc<dyn Loader>,
    main: Option<Source>,
    is_main_open: bool,
    dialect: Dialect,
    /// The file whose names are recorded, for an editor.
    recorded: Option<load::Role>,
    hole_filler: Option<HoleFiller>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            domain: None,
            loader: Arc::new(HashMap::new()),
            main: None,
            is_main_open: false,
            dialect: Dialect::Calculus,
            recorded: None,
            hole_filler: None,
        }
    }
}

impl Options {
    /// Uses this domain whatever the `scalars` lines say, or for `None` obeys them.
    #[must_use]
    pub fn with_domain(self, domain: Option<Domain>) -> Self {
        Self { domain, ..self }
    }

    /// Reads the source as if it imported `std`.
    #[must_use]
    pub fn with_std(self) -> Self {
        Self { dialect: Dialect::Std, ..self }
    }

    /// Finds imports with this loader.
    #[must_use]
    pub fn with_loader(self, loader: Arc<dyn Loader>) -> Self {
        Self { loader, ..self }
    }

    /// Puts a term in the place of `main`. The source's own `main` then need not check.
    #[must_use]
    pub fn with_main(self, term: Source) -> Self {
        Self { main: Some(term), is_main_open: false, ..self }
    }

    /// As [`Self::with_main`], for a term as `Program::open_term` takes it.
    #[must_use]
    pub fn with_open_main(self, term: Source) -> Self {
        Self { main: Some(term), is_main_open: true, ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_hole_filler(self, fill: HoleFiller) -> Self {
        Self { hole_filler: Some(fill), ..self }
    }

    /// Records each binding and mention in the source, and the type of each variable.
    #[doc(hidden)]
    #[must_use]
    pub fn with_name_record(self) -> Self {
        Self { recorded: Some(load::Role::Root), ..self }
    }

    /// Records the names of `std` instead, if the source imports it.
    #[doc(hidden)]
    #[must_use]
    pub fn with_name_record_of_std(self) -> Self {
        Self { recorded: Some(load::Role::Library), ..self }
    }

    #[doc(hidden)]
    pub fn loader(&self) -> &dyn Loader {
        &*self.loader
    }
}

/// A core program, with the names that a further term or declaration would see.
#[derive(Clone, Default)]
pub struct CheckedProgram {
    pub program: Program,
    options: Options,
    /// The name of the source that was loaded.
    title: String,
    /// The directory that the source's imports are relative to.
    directory: PathBuf,
    names: Names,
    /// The definitions of the source itself, in order.
    definitions: Vec<DefinitionId>,
    places: FxHashMap<DefinitionId, Place>,
    /// The term that the options put in the place of `main`.
    given_main: Option<(TermId, Place)>,
    /// Whether a domain was named, so that scalars may be written.
    has_domain: bool,
    /// Whether the options set the domain, so that `scalars` lines are ignored.
    is_domain_forced: bool,
    /// The dialect at the end of the source, in which further terms are read.
    dialect: Dialect,
    /// Empty unless the options ask for it.
    name_record: NameRecord,
    shared: Shared,
}

/// What all the files of a program have in common.
#[derive(Clone, Default)]
struct Shared {
    /// What each imported file exports, by its canonical path.
    exports: FxHashMap<PathBuf, Arc<Names>>,
    /// For each data type, which of its parameters occur under `->`.
    under_arrow: SecondaryMap<DataId, Vec<bool>>,
    next_type_variable: u32,
    names_declared: usize,
    /// `std`, once some file has imported it.
    library: Option<Arc<library::Library>>,
    /// The definition behind `[a..b]`.
    range: Option<ValueName>,
    needs: lower::Needs,
    instances: lower::Instances,
    warnings: Vec<Diagnostic>,
    /// The names of the hypotheses of the two terms that `equiv` compares, which a context must not reuse.
    hypotheses: Vec<String>,
    /// The type of each variable bound in the first source, if the options ask for them.
    variable_types: Option<Vec<outline::VariableType>>,
    /// The files that the first source imports.
    imports: Vec<Import>,
    hole_filler: Option<HoleFiller>,
}

impl CheckedProgram {
    /// Checks a source and all that it imports. The program has each declaration that is free of
    /// errors, and uses no faulty declaration.
    pub fn analyse(source: &Source, options: &Options, budget: &Budget) -> (Self, Vec<Diagnostic>) {
        let mut checked = Self {
            options: options.clone(),
            title: source.name().to_owned(),
            directory: source.path().parent().map(Path::to_owned).unwrap_or_default(),
            has_domain: options.domain.is_some(),
            is_domain_forced: options.domain.is_some(),
            dialect: options.dialect,
            ..Self::default()
        };
        checked.program.domain = options.domain.clone().unwrap_or_default();
        checked.shared.hole_filler = options.hole_filler;
        checked.shared.variable_types = options.recorded.map(|_| Vec::new());
        let mut errors = load::load(&mut checked, source.clone(), load::Role::Root, budget);
        if let Some(main) = options.main.as_ref().filter(|_| errors.is_empty()) {
            let term = match options.is_main_open {
                true => checked.add_open_term(main.clone(), budget),
                false => checked.add_closed_term(main.clone(), None, budget),
            };
            match term {
                Ok(term) => checked.given_main = Some((term, main.whole())),
                Err(Diagnostics(faults)) => errors = faults,
            }
        }
        (checked, errors)
    }

    pub fn load(source: &Source, options: &Options, budget: &Budget) -> Result<Self, Diagnostics> {
        let (checked, errors) = Self::analyse(source, options, budget);
        if errors.is_empty() { Ok(checked) } else { Err(checked.explain(Diagnostics(errors))) }
    }

    /// Adds to some errors what the warnings, which are not shown with them, tell of their cause.
    fn explain(&self, mut errors: Diagnostics) -> Diagnostics {
        syntax::note_long_arrows(&mut errors.0, self.warnings());
        errors
    }

    pub fn from_text(text: &str) -> Result<Self, Diagnostics> {
        Self::load(&Source::new("<text>", text), &Options::default(), &Budget::default())
    }

    /// The body of `main`.
    pub fn main(&self) -> Result<TermId> {
        match (&self.given_main, self.names.value(MAIN)) {
            (Some((term, _)), _) => return Ok(*term),
            (_, Some(ValueName::Definition(main))) => {
                return Ok(self.program.definitions[main].body);
            }
            _ => {}
        }
        let hint = match nearest_name(MAIN, self.names()) {
            Some(near) if near.eq_ignore_ascii_case(MAIN) => format!("rename `{near}` to `main`"),
            _ => "add `def main = …`".into(),
        };
        Err(Diagnostic::error(DiagnosticKind::NoMain, format!("{} has no `main`", self.title))
            .with_hint(hint))
    }

    /// The definitions of the source itself, in order, without those it imports.
    pub fn definitions(&self) -> &[DefinitionId] {
        &self.definitions
    }

    /// The name, body and place of each definition of the source. A `main` from the options replaces the source's.
    pub fn listed_definitions(&self) -> impl Iterator<Item = (&str, TermId, &Place)> {
        let own = self.definitions.iter().map(|id| {
            let definition = &self.program.definitions[*id];
            (definition.name.as_str(), definition.body, &self.places[id])
        });
        let given = self.given_main.iter().map(|(term, place)| (MAIN, *term, place));
        own.filter(|&(name, ..)| name != MAIN || self.given_main.is_none()).chain(given)
    }

    /// The definitions, constructors and types in scope, sorted.
    pub fn names(&self) -> Vec<&str> {
        let keys = self.names.values.keys().chain(self.names.types.keys());
        let mut names: Vec<&str> = keys.map(String::as_str).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The name, with as many primes as it takes to differ from every value and hypothesis in scope.
    pub fn unclaimed(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.names.values.contains_key(&name) || self.shared.hypotheses.contains(&name) {
            name.push('\'');
        }
        name
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.shared.warnings
    }

    /// Adds a source to the program, and gives the position by which sites refer to it.
    fn add_source(&mut self, source: &Source) -> u32 {
        self.program.sources.push(source.clone());
        self.program.sources.len() as u32 - 1
    }

    pub fn imported_files(&self) -> impl Iterator<Item = &Path> {
        self.shared.exports.keys().map(PathBuf::as_path)
    }

    /// The same scope, in which further text is read as the bare calculus.
    pub fn in_the_calculus(self) -> Self {
        Self { dialect: Dialect::Calculus, ..self }
    }

    /// The program with more imports and declarations, which may shadow earlier ones.
    pub fn with_declarations(&self, source: Source, budget: &Budget) -> Result<Self, Diagnostics> {
        budget.reserve(self.program.bytes())?;
        let mut extended = self.clone();
        let errors = load::load(&mut extended, source, load::Role::Addition, budget);
        if errors.is_empty() { Ok(extended) } else { Err(extended.explain(Diagnostics(errors))) }
    }
}

/// Whether a program that imports `std` can bind this name without hiding anything.
pub fn is_unclaimed_name(name: &str) -> bool {
    syntax::is_name(name, Dialect::Std) && !standard::exports(name)
}
