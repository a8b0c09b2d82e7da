//! Reads a file item by item, and goes on after an error to report those that are independent.

mod declarations;
mod header;
mod library;

use std::mem;
use std::path::PathBuf;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_base::source::Source;

use super::CheckedProgram;
use super::declare::Parsed;
use super::names::{Entry, NamedType, Names, Namespace};
use super::syntax::tree::Declaration;
use super::syntax::{self, Item, LostDeclaration, Reader};
use super::text::{Dialect, Span, Text};
use crate::core::ValueName;

/// Errors after which a run gives up. Only a file that is no program has so many.
const MAX_ERRORS: usize = 1_000;
/// Errors after which no search is made for what an unknown name meant.
const ERRORS_WITH_SUGGESTIONS: usize = 25;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The source that a program starts from, which chooses the domain.
    Root,
    /// More declarations for a finished program.
    Addition,
    Import,
    /// `std`
    Library,
}

/// Adds a source to a program, and gives its errors. A declaration with one is left out.
pub(super) fn load(
    checked: &mut CheckedProgram,
    source: Source,
    role: Role,
    budget: &Budget,
) -> Vec<Diagnostic> {
    let mut file = File {
        source: Some(checked.add_source(&source)),
        dialect: checked.dialect,
        text: &Text::new(source, checked.dialect),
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
    (checked.names, checked.has_domain, checked.dialect) =
        (file.names, file.has_domain, file.dialect);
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
    dialect: Dialect,
    /// Its position among the program's sources. `std` has none.
    source: Option<u32>,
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
        let mut run = Vec::new();
        // The options may have asked for `std`, which must wait for the domain.
        let mut awaits_std = file.role == Role::Root && file.dialect == Dialect::Std;
        while file.section != Section::Abandoned {
            let item = reader.item();
            self.checked.shared.warnings.extend(reader.take_warnings());
            if !matches!(item, Some(Ok(Item::Scalars(..)))) && mem::take(&mut awaits_std) {
                self.import_std(file)?;
            }
            let is_recursive = matches!(
                item,
                Some(Ok(Item::Declaration(_, Declaration::Definition { is_recursive: true, .. })))
            );
            if !is_recursive || file.dialect == Dialect::Calculus {
                self.declarations(file, &mem::take(&mut run))?;
            }
            match item {
                None => break,
                Some(Ok(Item::Scalars(keyword, domain))) => {
                    self.scalars_line(file, keyword, domain)?
                }
                Some(Ok(Item::Import(path))) => self.import(file, path)?,
                Some(Ok(Item::ImportStd(word))) => {
                    self.check_import_order(file, word).and_then(|()| self.import_std(file))?
                }
                Some(Ok(Item::Declaration(parsed, declaration))) => {
                    if reader.dialect() != file.dialect {
                        // The line that asked for `std` was lost to an error.
                        self.import_std(file)?;
                    }
                    file.section = Section::Declarations;
                    let tree = parsed.group(file.text, |name| file.names.is_constructor(name));
                    run.push(Parsed { tree, declaration });
                    if !is_recursive {
                        self.declarations(file, &mem::take(&mut run))?;
                    }
                }
                Some(Err(syntax)) => {
                    self.report(syntax.error)?;
                    for lost in reader.recover() {
                        self.declare_as_faulty(file, lost);
                    }
                }
            }
        }
        Ok(())
    }

    fn name_value(
        &mut self,
        file: &mut File,
        name: &str,
        span: Span,
        value: Option<ValueName>,
    ) -> Result<(), Stop> {
        if let Some(ValueName::Definition(definition)) = value
            && matches!(file.role, Role::Root | Role::Addition)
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
        Entry {
            meaning,
            place: text.place(span),
            order: self.checked.shared.names_declared,
            refusal: None,
        }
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

    fn report(&mut self, error: Diagnostic) -> Result<(), Stop> {
        if !error.is_fault() {
            return Err(Stop(error));
        }
        if self.errors.len() == MAX_ERRORS {
            return Err(Stop(Diagnostic::error(
                DiagnosticKind::Declaration,
                format!("stopped after {MAX_ERRORS} errors"),
            )));
        }
        self.errors.push(error);
        Ok(())
    }
}
