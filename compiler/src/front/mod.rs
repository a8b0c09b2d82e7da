//! The front end: from source text to a well-typed core program.
//!
//! [`load`] takes one declaration at a time through the stages [`syntax`], [`resolve`],
//! [`infer`], [`termination`] and [`lower`].

mod declare;
mod infer;
mod load;
mod lower;
mod names;
mod resolve;
mod syntax;
mod termination;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use lp_runtime::budget::Budget;
use lp_runtime::bytecode::MAGIC;
use lp_runtime::diagnostic::{Diagnostic, Diagnostics, Result, nearest_name};
use lp_runtime::limits;
use lp_runtime::scalar::Domain;
use lp_runtime::source::{self, Source};
use lp_runtime::types::{DataId, Notation, TypeId, TypeNamer};
use rustc_hash::FxHashMap;

pub use self::names::MAIN;
use self::names::{Names, Value};
use self::resolve::{Context, Rejection};
use self::syntax::tree::{Declaration, Tree};
use self::syntax::{Item, Reader};
use self::text::Text;
use crate::core::{DefinitionId, Program, TermId};

/// A program, with the names that a further term or declaration would see.
#[derive(Clone, Debug, Default)]
pub struct CheckedProgram {
    pub program: Program,
    /// The name of the source that was loaded.
    title: Option<String>,
    /// What its imports are relative to.
    directory: PathBuf,
    names: Names,
    /// Those of the source itself, in order.
    definitions: Vec<DefinitionId>,
    /// Whether a domain was named, so that scalars may be written.
    has_domain: bool,
    /// Whether `scalars` lines have no say.
    is_domain_forced: bool,
    main: Main,
    shared: Shared,
}

/// What is to become of the source's `main`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Main {
    #[default]
    Kept,
    /// Another term takes its place, so it need not check.
    Replaced,
}

/// What all the files of a program have in common.
#[derive(Clone, Debug, Default)]
struct Shared {
    /// What each imported file exports, by its canonical path.
    exports: FxHashMap<PathBuf, Arc<Names>>,
    /// For each data type, which of its parameters occur under `->`.
    under_arrow: SecondaryMap<DataId, Vec<bool>>,
    next_type_variable: u32,
    names_declared: usize,
}

/// What a piece of input is, to a reader that takes it line by line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phrase {
    /// Only white space and comments.
    Empty,
    /// It has no error so far, and needs another line.
    Unfinished,
    /// It starts with a keyword such as `def`, and may have errors.
    Declarations,
    /// Anything else.
    Term,
}

impl CheckedProgram {
    /// Checks a source and all that it imports. `domain` overrides every `scalars` line.
    pub fn load(
        source: Option<Source>,
        directory: impl AsRef<Path>,
        domain: Option<Domain>,
        main: Main,
    ) -> Result<Self, Diagnostics> {
        let mut checked = Self {
            title: source.as_ref().map(|source| source.name.clone()),
            directory: directory.as_ref().to_owned(),
            has_domain: domain.is_some(),
            is_domain_forced: domain.is_some(),
            main,
            ..Self::default()
        };
        checked.program.domain = domain.unwrap_or_default();
        if let Some(source) = source {
            load::load(&mut checked, source, load::Role::Root)?;
        }
        Ok(checked)
    }

    pub fn from_text(text: &str) -> Result<Self, Diagnostics> {
        Self::load(Some(Source::new("<text>", text)), "", None, Main::Kept)
    }

    /// The body of `main`.
    pub fn main(&self) -> Result<TermId> {
        if let Some(Value::Definition(main)) = self.names.value(MAIN) {
            return Ok(self.program.definitions[main].body);
        }
        let title = self.title.as_deref().unwrap_or("the program");
        let hint = match nearest_name(MAIN, self.names()) {
            Some(near) if near.eq_ignore_ascii_case(MAIN) => format!("rename `{near}` to `main`"),
            _ => "add `def main = …`, or give a term with `-e`".into(),
        };
        Err(Diagnostic::fault(format!("{title} has no `main`")).with_hint(hint))
    }

    /// The definitions of the source itself, in order, without those it imports.
    pub fn definitions(&self) -> &[DefinitionId] {
        &self.definitions
    }

    /// The definitions, constructors and types in scope, sorted.
    pub fn names(&self) -> Vec<&str> {
        let keys = self.names.values.keys().chain(self.names.types.keys());
        let mut names: Vec<&str> = keys.map(String::as_str).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The name, with as many primes as it takes to mean nothing here.
    pub fn unclaimed(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.names.values.contains_key(&name) {
            name.push('\'');
        }
        name
    }

    pub fn imported_files(&self) -> impl Iterator<Item = &Path> {
        self.shared.exports.keys().map(PathBuf::as_path)
    }

    /// Checks a term and adds it to the program, under no name.
    pub fn add_term(&mut self, source: Source) -> Result<TermId, Diagnostics> {
        let (text, budget) = (Text::new(source), Budget::default());
        let is_constructor = |name: &str| self.names.is_constructor(name);
        let (tree, root) =
            Reader::new(&text, &budget).term(&is_constructor).map_err(|syntax| syntax.error)?;
        let context = lone_context(&text, &tree, &self.names, &budget, self.has_domain);
        let added = declare::term(context, root, None, &mut self.program, &mut self.shared);
        Ok(added.map_err(|rejection| self.lone_error(rejection))?.body)
    }

    /// Adds two terms, each at the most general type that they have in common.
    pub fn add_terms_of_one_type(
        &mut self,
        a: Source,
        b: Source,
    ) -> Result<[TermId; 2], Diagnostics> {
        let (old_terms, old_variables) = (self.program.terms.len(), self.program.variables.len());
        let titles = [a.name.clone(), b.name.clone()];
        let terms = match (self.add_term(a), self.add_term(b)) {
            (Ok(a), Ok(b)) => [a, b],
            (a, b) => {
                return Err(Diagnostics(
                    [a.err(), b.err()].into_iter().flatten().flat_map(|errors| errors.0).collect(),
                ));
            }
        };
        let Program { types, terms: typed, variables, .. } = &mut self.program;
        let pair = terms.map(|term| typed[term].ty);
        let Some(mut unifier) = infer::unifier(types, pair, &mut self.shared.next_type_variable)
        else {
            let mut error = Diagnostic::fault("mismatched types: the two terms must have one type");
            let mut namer = TypeNamer::new(types, Notation::Ascii);
            for (title, ty) in titles.iter().zip(pair) {
                error = error.with_note(format!("{title} has type `{}`", namer.brief(ty)));
            }
            return Err(error.into());
        };
        let of_terms = typed.values_mut().skip(old_terms).map(|term| &mut term.ty);
        let of_variables =
            variables.values_mut().skip(old_variables).map(|variable| &mut variable.ty);
        for ty in of_terms.chain(of_variables) {
            *ty = types.substitute(*ty, &mut unifier);
        }
        types.check_limit()?;
        Ok(terms)
    }

    /// Adds imports and declarations, which may shadow earlier ones. A failure changes nothing.
    pub fn add_declarations(&mut self, source: Source) -> Result<Vec<DefinitionId>, Diagnostics> {
        let mut extended = self.clone();
        load::load(&mut extended, source, load::Role::Addition)?;
        let added = extended.definitions[self.definitions.len()..].to_vec();
        *self = extended;
        Ok(added)
    }

    /// Reads a type. Its variables are numbered from zero.
    pub fn add_type(&mut self, source: Source) -> Result<TypeId, Diagnostics> {
        let (text, budget) = (Text::new(source), Budget::default());
        let (tree, root) = Reader::new(&text, &budget).ty().map_err(|syntax| syntax.error)?;
        let context = lone_context(&text, &tree, &self.names, &budget, self.has_domain);
        let ty = resolve::lone_type(context, root, &mut self.program.types);
        Ok(ty.map_err(|rejection| self.lone_error(rejection))?)
    }

    fn lone_error(&self, rejection: Rejection) -> Diagnostic {
        match rejection {
            Rejection::Error(error) | Rejection::NoDomain(error) => error,
            Rejection::FollowOn => {
                self.names.unused_main_error.clone().expect("no other fault is in a scope")
            }
        }
    }

    /// Tells what kind of input some text is, without checking more than its syntax.
    pub fn classify(&self, input: &str) -> Phrase {
        let (text, budget) = (Text::new(Source::new("", input)), Budget::default());
        let mut reader = Reader::new(&text, &budget);
        let kind = if reader.is_at_keyword() { Phrase::Declarations } else { Phrase::Term };
        let mut phrase = Phrase::Empty;
        while let Some(item) = reader.item(&|name| self.names.is_constructor(name)) {
            match item {
                Err(syntax) if syntax.is_unfinished => return Phrase::Unfinished,
                Err(_) | Ok(Item::Declaration(_, Declaration::Term(_))) => return kind,
                Ok(_) => phrase = kind,
            }
        }
        phrase
    }
}

/// The context of a term or type that stands outside any file.
fn lone_context<'a>(
    text: &'a Text,
    tree: &'a Tree,
    names: &'a Names,
    budget: &'a Budget,
    has_domain: bool,
) -> Context<'a> {
    Context { text, tree, names, budget, has_domain, suggests_names: true }
}

/// Reads a source file, or standard input for `-`.
pub fn read_source(path: &Path) -> Result<Source> {
    let bytes = source::read_bytes(path, limits::SOURCE_BYTES).map_err(|error| {
        let with_extension = path.with_extension("lp");
        if path.exists() || !with_extension.is_file() {
            return error;
        }
        error.with_hint(format!("did you mean `{}`?", with_extension.display()))
    })?;
    let name = source::file_name(path);
    if bytes.starts_with(&MAGIC) {
        let error = Diagnostic::fault(format!("`{name}` holds bytecode, and `lpc` reads source"));
        return Err(error.with_hint(format!("run it with `lpvm run {}`", path.display())));
    }
    Source::from_bytes(name, bytes)
}
