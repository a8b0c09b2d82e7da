//! Reads a file item by item, and goes on after an error to report the errors that do not follow from it.

mod declarations;
mod header;
mod library;

use std::cell::RefCell;
use std::mem;
use std::path::PathBuf;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_base::source::Source;

use super::CheckedProgram;
use super::declare::{Broken, Parsed};
use super::names::{Entry, NamedType, Names, Namespace};
use super::resolve::{Recorder, is_about_program};
use super::syntax::tree::Declaration;
use super::syntax::{self, Item, LostDeclaration, Reader};
use super::text::{Dialect, Span, Text};
use crate::core::ValueName;

/// After this many errors the check gives up. Only a file that is no program has so many.
const MAX_ERRORS: usize = 1_000;
/// After this many errors, no search is made for what an unknown name meant.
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

/// Adds a source to a program, and gives its errors. A declaration with an error is left out.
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
    let recorded = checked.options.recorded.filter(|_| role == Role::Root);
    let mut loading = Loading {
        checked,
        budget: &budget.account(),
        errors: Vec::new(),
        chain: Vec::new(),
        recording: Recording(recorded.map(|role| (role, RefCell::default()))),
        has_given_up: false,
    };
    let outcome = loading.root(&mut file);
    let Loading { mut errors, recording, .. } = loading;
    if let Recording(Some((_, recorder))) = recording {
        checked.name_record = recorder.into_inner().finish();
    }
    errors.extend(outcome.err().map(|Stop(error)| error));
    checked.program.added_primes = file.names.primes_for_hidden(&checked.program);
    (checked.names, checked.has_domain, checked.dialect) =
        (file.names, file.has_domain, file.dialect);
    errors
}

struct Loading<'a> {
    checked: &'a mut CheckedProgram,
    /// Accounts for the memory of the program so far.
    budget: &'a Account,
    errors: Vec<Diagnostic>,
    /// The files being read, each imported by the one before: canonical path and name.
    chain: Vec<(PathBuf, String)>,
    recording: Recording,
    /// Whether an error has ended the check. The rest is then read only for the record.
    has_given_up: bool,
}

/// If the options ask for the names of a file: the role of that file, and its names so far.
struct Recording(Option<(Role, RefCell<Recorder>)>);

impl Recording {
    fn of(&self, file: &File) -> Option<&RefCell<Recorder>> {
        self.0.as_ref().filter(|(role, _)| *role == file.role).map(|(_, recorder)| recorder)
    }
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
    /// The file names another domain than the program's, so the rest of it is skipped.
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
        let mut batch = Vec::new();
        // The options may have asked for `std`, which must wait for the domain.
        let mut awaits_std = file.role == Role::Root && file.dialect == Dialect::Std;
        while file.section != Section::Abandoned {
            let start = reader.next_start();
            let (item, broken) = match reader.item().transpose() {
                Ok(item) => (item, None),
                Err(syntax) => {
                    let (repaired, broken) = self.recover(file, &mut reader, start, syntax.error);
                    (repaired, Some(broken))
                }
            };
            self.checked.shared.warnings.extend(reader.take_warnings());
            if !matches!(item, Some(Item::Scalars(..))) && mem::take(&mut awaits_std) {
                self.import_std(file)?;
            }
            let is_recursive = matches!(
                item,
                Some(Item::Declaration(_, Declaration::Definition { is_recursive: true, .. }))
            );
            if !is_recursive || file.dialect == Dialect::Calculus {
                self.declarations(file, &mem::take(&mut batch))?;
            }
            match item {
                None => match broken {
                    Some(broken) => self.broken_item(file, &broken)?,
                    None => break,
                },
                Some(Item::Scalars(keyword, domain)) => self.scalars_line(file, keyword, domain)?,
                Some(Item::Import(path)) => self.import(file, path)?,
                Some(Item::ImportStd(word)) => {
                    self.record(file, |recorder| recorder.mention_library(word));
                    self.check_import_order(file, word).and_then(|()| self.import_std(file))?
                }
                Some(Item::Declaration(parsed, declaration)) => {
                    if broken.is_none() {
                        if reader.dialect() != file.dialect {
                            // The line that asked for `std` was lost to an error.
                            self.import_std(file)?;
                        }
                        file.section = Section::Declarations;
                    }
                    let extent = Span { start, end: reader.last_end() };
                    let tree = parsed.group(file.text, &|name| {
                        file.names.fields_of(name, &self.checked.program.types)
                    });
                    batch.push(Parsed { tree, declaration, extent, broken });
                    if !is_recursive {
                        self.declarations(file, &mem::take(&mut batch))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Skips the rest of an item that has a syntax error. If the file's names are being recorded, it gives a repair of the item too.
    fn recover(
        &self,
        file: &File,
        reader: &mut Reader,
        start: u32,
        error: Diagnostic,
    ) -> (Option<Item>, Broken) {
        if !error.is_fault() && !self.can_read_past(&error) {
            return (None, Broken { error, lost: Vec::new() });
        }
        let lost = reader.recover();
        let extent = Span { start, end: reader.last_end() };
        match self.recording.of(file).map_or(Ok(None), |_| reader.repair(extent)) {
            Ok(repaired) => {
                let item = repaired.map(|(tree, declaration)| Item::Declaration(tree, declaration));
                (item, Broken { error, lost })
            }
            Err(limit) => (None, Broken { error: limit, lost }),
        }
    }

    fn record(&self, file: &File, write: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = self.recording.of(file) {
            write(&mut recorder.borrow_mut());
        }
    }

    /// Brings the names that an import exports into a file's scope.
    fn bring_in(&self, file: &mut File, exports: &Names) {
        file.names.import(exports);
        self.record(file, |recorder| recorder.import(file.text, &file.names));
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
            gives_way: false,
        }
    }

    /// Reports a syntax error, and declares what its item would have, so that uses of those names cause no more errors.
    fn broken_item(&mut self, file: &mut File, broken: &Broken) -> Result<(), Stop> {
        self.report(broken.error.clone())?;
        for lost in &broken.lost {
            match *lost {
                LostDeclaration::Domain => self.ignore_domain(file),
                LostDeclaration::AnyName => file.names.is_partial = true,
                LostDeclaration::Name(syntax::Role::Value, span) => {
                    self.declare_as_faulty(file, span, |names| &mut names.values)
                }
                LostDeclaration::Name(syntax::Role::Type, span) => {
                    self.declare_as_faulty(file, span, |names| &mut names.types)
                }
            }
        }
        Ok(())
    }

    fn declare_as_faulty<T: Clone>(
        &mut self,
        file: &mut File,
        name: Span,
        namespace: fn(&mut Names) -> &mut Namespace<T>,
    ) {
        let guess = self.entry(file.text, name, None);
        let hidden = namespace(&mut file.names).insert(file.text.name(name).into(), guess.clone());
        if let Some(hidden) = hidden {
            self.record(file, |recorder| recorder.see_through(file.text, &guess, &hidden));
        }
    }

    fn can_read_past(&self, error: &Diagnostic) -> bool {
        self.recording.0.is_some() && is_about_program(error)
    }

    fn report(&mut self, error: Diagnostic) -> Result<(), Stop> {
        if self.has_given_up && is_about_program(&error) {
            return Ok(());
        }
        let last = match error.is_fault() {
            true if self.errors.len() < MAX_ERRORS => {
                self.errors.push(error);
                return Ok(());
            }
            true => Diagnostic::error(
                DiagnosticKind::Declaration,
                format!("stopped after {MAX_ERRORS} errors"),
            ),
            false => error,
        };
        if !self.can_read_past(&last) {
            return Err(Stop(last));
        }
        self.errors.push(last);
        self.has_given_up = true;
        Ok(())
    }
}
