//! The top of a file: its `scalars` line and its imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_base::syntax::quoted;
use lp_scalar::Domain;
use unicode_normalization::UnicodeNormalization;

use super::{File, Loading, Role, Section, Stop};
use crate::loader::Loader;
use crate::names::{MAIN, Names};
use crate::outline::Import;
use crate::text::{Dialect, Span, Text};

impl Loading<'_> {
    /// Reads the first file, which an import may not lead back to.
    pub(super) fn root(&mut self, file: &mut File) -> Result<(), Stop> {
        let source = file.text.source();
        let identity = self.checked.options.loader.identify(source.path());
        self.chain.extend(identity.map(|path| (path, source.name().to_owned())));
        self.file(file)
    }

    pub(super) fn scalars_line(
        &mut self,
        file: &mut File,
        keyword: Span,
        domain: Span,
    ) -> Result<(), Stop> {
        let text = file.text;
        let is_first = file.section == Section::Start;
        if is_first {
            file.section = Section::Imports;
        }
        let named = match is_first {
            true => Domain::read(&text.place(domain)),
            false => Err(text.error(
                DiagnosticKind::Domain,
                keyword.to(domain),
                "a file has one `scalars` line, before all else",
            )),
        };
        file.has_domain = true;
        let current = &mut self.checked.program.domain;
        match named {
            Err(error) => {
                self.ignore_domain(file);
                return self.report(error);
            }
            Ok(named) if self.checked.is_domain_forced || named == *current => {}
            Ok(named) if file.role == Role::Root => *current = named,
            Ok(_) => {
                let error = other_domain(text, domain, current);
                (file.section, file.names.is_partial) = (Section::Abandoned, true);
                return self.report(error);
            }
        }
        Ok(())
    }

    /// After an error about the domain, goes on in `unit`, which reads any scalar.
    pub(super) fn ignore_domain(&mut self, file: &mut File) {
        self.checked.program.domain = Domain::default();
        (self.checked.is_domain_forced, file.has_domain) = (true, true);
    }

    pub(super) fn check_import_order(
        &mut self,
        file: &mut File,
        literal: Span,
    ) -> Result<(), Stop> {
        if file.section >= Section::Declarations {
            self.report(file.text.error(
                DiagnosticKind::Import,
                literal,
                "an `import` comes before every declaration",
            ))?;
        } else {
            file.section = Section::Imports;
        }
        Ok(())
    }

    pub(super) fn import(&mut self, file: &mut File, literal: Span) -> Result<(), Stop> {
        self.check_import_order(file, literal)?;
        let written = file.text.slice(literal).trim_matches('"');
        let (path, identity) = locate(&*self.checked.options.loader, &file.directory, written);
        if file.role == Role::Root {
            let import = Import {
                place: file.text.place(literal),
                file: identity.clone(),
                errors_before: self.errors.len(),
            };
            self.checked.shared.imports.push(import);
        }
        let exports = match self.checked.shared.exports.get(&identity) {
            Some(exports) => Arc::clone(exports),
            None => match self.open(&path, &identity) {
                Ok(source) => {
                    let room = self.budget.deeper().map_err(Stop)?;
                    room.run(|| self.imported_file(file, &path, identity, source))?
                }
                Err(error) => {
                    file.names.is_partial = true;
                    return self.report(error.at(file.text.place(literal)));
                }
            },
        };
        self.bring_in(file, &exports);
        file.has_domain |= self.checked.is_domain_forced;
        Ok(())
    }

    fn open(&self, path: &Path, identity: &Path) -> Result<Source> {
        let Some(start) = self.chain.iter().position(|(open, _)| open == identity) else {
            return self.checked.options.loader.read(path, self.budget);
        };
        let cycle: Vec<&str> = self.chain[start..].iter().map(|(_, name)| name.as_str()).collect();
        let message = format!("the imports form a cycle: {} -> {}", cycle.join(" -> "), cycle[0]);
        Err(Diagnostic::error(DiagnosticKind::Import, message))
    }

    fn imported_file(
        &mut self,
        importer: &File,
        path: &Path,
        identity: PathBuf,
        source: Source,
    ) -> Result<Arc<Names>, Stop> {
        self.chain.push((identity.clone(), source.name().to_owned()));
        let mut file = File {
            source: Some(self.checked.add_source(&source)),
            dialect: Dialect::Calculus,
            text: &Text::new(source, Dialect::Calculus),
            role: Role::Import,
            directory: path.parent().map(Path::to_owned).unwrap_or_default(),
            names: Names::default(),
            has_domain: importer.has_domain,
            section: Section::Start,
        };
        self.file(&mut file)?;
        self.chain.pop();
        file.names.values.remove(MAIN);
        let exports = Arc::new(file.names);
        self.checked.shared.exports.insert(identity, Arc::clone(&exports));
        Ok(exports)
    }
}

/// A file's path and its identity. An editor and a file system may disagree on whether accents
/// are composed, so each spelling is tried.
fn locate(loader: &dyn Loader, directory: &Path, written: &str) -> (PathBuf, PathBuf) {
    let spellings = [written.to_owned(), written.nfc().collect(), written.nfd().collect()];
    let mut paths = spellings.into_iter().map(|path| directory.join(path));
    let found = paths.find_map(|path| loader.identify(&path).map(|identity| (path, identity)));
    found.unwrap_or_else(|| (directory.join(written), directory.join(written)))
}

fn other_domain(text: &Text, domain: Span, current: &Domain) -> Diagnostic {
    let current = quoted(&current.to_string());
    text.error(
        DiagnosticKind::DomainConflict,
        domain,
        format!("this names the domain {}, but the program is in {current}", text.quote(domain)),
    )
    .with_hint("give the importing file the same `scalars` line")
}
