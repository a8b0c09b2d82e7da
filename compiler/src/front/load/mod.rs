//! Reads a file item by item, and goes on after an error to report those that are independent.

mod header;

use std::mem;
use std::path::PathBuf;

use lp_runtime::budget::{Account, Budget};
use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind};
use lp_runtime::source::Source;

use super::names::{Entry, MAIN, NamedType, Names, Namespace};
use super::resolve::{Context, Rejection};
use super::syntax::tree::Declaration;
use super::syntax::{self, Item, LostDeclaration, Reader, Ungrouped};
use super::text::{Span, Text};
use super::{CheckedProgram, declare};
use crate::core::ValueName;

/// Errors after which a run gives up. Only a file that is no program has so many.
const ERRORS: usize = 1_000;
/// Errors after which no search is made for what an unknown name meant.
const ERRORS_WITH_SUGGESTIONS: usize = 25;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The source that a program starts from, which chooses the domain.
    Root,
    /// More declarations for a finished program.
    Addition,
    Import,
}

/// Adds a source to a program, and gives its errors. A declaration with one is left out.
pub(super) fn load(
    checked: &mut CheckedProgram,
    source: Source,
    role: Role,
    budget: &Budget,
) -> Vec<Diagnostic> {
    let mut file = File {
        text: &Text::new(source),
        role,
        directory: checked.directory.clone(),
        names: mem::take(&mut checked.names),
        has_domain: checked.has_domain,
        section: Section::Start,
    };
    let mut loading =
        Loading { checked, budget: &budget.account(), errors: Vec::new(), chain: Vec::new() };
    let outcome = loading.root(&mut file);
    let mut errors = loading.errors;
    errors.extend(outcome.err().map(|Stop(error)| error));
    checked.program.added_primes = file.names.primes_for_hidden(&checked.program);
    (checked.names, checked.has_domain) = (file.names, file.has_domain);
    errors
}

struct Loading<'a> {
    checked: &'a mut CheckedProgram,
    /// Holds the program so far.
    budget: &'a Account,
    errors: Vec<Diagnostic>,
    /// The files being read, each imported by the one before: canonical path and name.
    chain: Vec<(PathBuf, String)>,
}

struct File<'a> {
    text: &'a Text,
    role: Role,
    directory: PathBuf,
    names: Names,
    has_domain: bool,
    section: Section,
}

/// How far a file has come.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Section {
    Start,
    Imports,
    Declarations,
    /// What is left is in another domain, and is skipped.
    Abandoned,
}

/// An error after which nothing more is read.
struct Stop(Diagnostic);

impl Loading<'_> {
    fn file(&mut self, file: &mut File) -> Result<(), Stop> {
        let source = file.text.source();
        let _held = source
            .check_size()
            .and_then(|()| self.budget.holding(source.text().len()))
            .map_err(Stop)?;
        let mut reader = Reader::new(file.text, self.budget);
        while file.section != Section::Abandoned
            && let Some(item) = reader.item()
        {
            match item {
                Ok(Item::Scalars(keyword, domain)) => self.scalars_line(file, keyword, domain)?,
                Ok(Item::Import(path)) => self.import(file, path)?,
                Ok(Item::Declaration(parsed, declaration)) => {
                    self.declaration(file, parsed, &declaration)?;
                    self.budget.set(self.checked.program.bytes());
                }
                Err(syntax) => {
                    self.report(syntax.error)?;
                    for lost in reader.recover() {
                        self.declare_as_faulty(file, lost);
                    }
                }
            }
        }
        Ok(())
    }

    fn declaration(
        &mut self,
        file: &mut File,
        parsed: Ungrouped,
        declaration: &Declaration,
    ) -> Result<(), Stop> {
        let text = file.text;
        file.section = Section::Declarations;
        let grouped = parsed.group(text, |name| file.names.is_constructor(name));
        let declared = grouped.map_err(Rejection::Error).and_then(|tree| {
            let context = Context {
                text,
                tree: &tree,
                names: &file.names,
                budget: &self.budget.account(),
                has_domain: file.has_domain,
                suggests_names: self.errors.len() < ERRORS_WITH_SUGGESTIONS,
            };
            let CheckedProgram { program, shared, .. } = &mut *self.checked;
            declare::declaration(context, declaration, program, shared)
        });
        let declared = match declared {
            Err(Rejection::Error(error) | Rejection::NoDomain(error))
                if error.is_fault() && self.is_unused_main(file, declaration) =>
            {
                file.names.unused_main_error = Some(error);
                Default::default()
            }
            Err(rejection) => self.reject(file, rejection).map(|()| Default::default())?,
            Ok(declared) => declared,
        };

        let mut values = declared.values.into_iter();
        match *declaration {
            Declaration::Alias { ref header, .. } => self.name_type(file, header.name, declared.ty),
            Declaration::Data { ref header, ref constructors } => {
                self.name_type(file, header.name, declared.ty)?;
                constructors.iter().map(|constructor| constructor.name).try_for_each(|span| {
                    self.name_value(file, &text.name(span), span, values.next())
                })
            }
            Declaration::Definition { name, .. } => {
                self.name_value(file, &text.name(name), name, values.next())
            }
            Declaration::Term(_, span) => self.name_value(file, MAIN, span, values.next()),
        }
    }

    /// Whether this declares a `main` that is not the one to run.
    fn is_unused_main(&self, file: &File, declaration: &Declaration) -> bool {
        let is_main = match *declaration {
            Declaration::Definition { name, .. } => file.text.name(name) == MAIN,
            Declaration::Term(..) => true,
            Declaration::Alias { .. } | Declaration::Data { .. } => false,
        };
        is_main && (file.role == Role::Import || self.checked.options.main.is_some())
    }

    fn name_value(
        &mut self,
        file: &mut File,
        name: &str,
        span: Span,
        value: Option<ValueName>,
    ) -> Result<(), Stop> {
        if let Some(ValueName::Definition(definition)) = value
            && file.role != Role::Import
        {
            self.checked.definitions.push(definition);
            self.checked.places.insert(definition, file.text.place(span));
        }
        self.name(file.text, &mut file.names.values, name, span, value)
    }

    fn name_type(
        &mut self,
        file: &mut File,
        span: Span,
        ty: Option<NamedType>,
    ) -> Result<(), Stop> {
        self.name(file.text, &mut file.names.types, &file.text.name(span), span, ty)
    }

    fn name<T>(
        &mut self,
        text: &Text,
        namespace: &mut Namespace<T>,
        name: &str,
        span: Span,
        mut meaning: Option<T>,
    ) -> Result<(), Stop> {
        if let Some(first) = namespace.get(name)
            && first.meaning.is_some()
            && first.place.source().is(text.source())
        {
            let error =
                text.error(DiagnosticKind::Declaration, span, format!("`{name}` is defined twice"));
            self.report(error.and_at(first.place.clone(), "this is the first"))?;
            meaning = None;
        }
        namespace.insert(name.to_owned(), self.entry(text, span, meaning));
        Ok(())
    }

    fn entry<T>(&mut self, text: &Text, span: Span, meaning: Option<T>) -> Entry<T> {
        self.checked.shared.names_declared += 1;
        Entry { meaning, place: text.place(span), order: self.checked.shared.names_declared }
    }

    /// Declares what an item with a syntax error would have, so that its uses cause no more errors.
    fn declare_as_faulty(&mut self, file: &mut File, lost: LostDeclaration) {
        let text = file.text;
        match lost {
            LostDeclaration::Domain => self.ignore_domain(file),
            LostDeclaration::AnyName => file.names.is_partial = true,
            LostDeclaration::Name(syntax::Role::Value, span) => {
                file.names.values.insert(text.name(span).into(), self.entry(text, span, None));
            }
            LostDeclaration::Name(syntax::Role::Type, span) => {
                file.names.types.insert(text.name(span).into(), self.entry(text, span, None));
            }
        }
    }

    fn reject(&mut self, file: &mut File, rejection: Rejection) -> Result<(), Stop> {
        match rejection {
            Rejection::Error(error) => self.report(error),
            Rejection::NoDomain(error) => {
                self.ignore_domain(file);
                self.report(error)
            }
            Rejection::FollowOn => {
                file.names.unused_main_error.take().map_or(Ok(()), |it| self.report(it))
            }
        }
    }

    fn report(&mut self, error: Diagnostic) -> Result<(), Stop> {
        if !error.is_fault() {
            return Err(Stop(error));
        }
        if self.errors.len() == ERRORS {
            return Err(Stop(Diagnostic::error(
                DiagnosticKind::Declaration,
                format!("stopped after {ERRORS} errors"),
            )));
        }
        self.errors.push(error);
        Ok(())
    }
}
