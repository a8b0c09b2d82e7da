//! A source as an editor sees it.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity};
use lp_base::source::{Place, Source};

use super::{Edit, Symbol};
use lp_front::{CheckedProgram, NameRecord, Options, SyntaxNode, SyntaxTree};

/// A library names no domain, and takes its importer's. Opened alone, it is checked in each of these domains.
const LIBRARY_DOMAINS: [&str; 2] = ["real", "complex"];

/// A checked source that can be asked about its names, whatever errors it has. Offsets are in bytes.
pub struct Document {
    pub(super) source: Source,
    pub(super) options: Options,
    pub(super) checked: CheckedProgram,
    diagnostics: Vec<Diagnostic>,
    /// Parsed when first needed, so that diagnostics do not wait for it.
    tree: OnceLock<SyntaxTree>,
}

impl Document {
    /// Checks a source. It fails only if the work is cancelled.
    pub fn new(source: &Source, options: &Options, budget: &Budget) -> Result<Self> {
        let options = crate::filling_holes(options).with_name_record();
        // `std` itself uses primitives, which no other source may name.
        let is_std = source.text() == lp_front::STD_SOURCE;
        let (checked, errors) = match is_std {
            true => CheckedProgram::analyse(
                &Source::new("", "scalars real import std"),
                &options.clone().with_name_record_of_std(),
                budget,
            ),
            false => CheckedProgram::analyse(source, &options, budget),
        };
        let no_domain = errors.iter().find(|error| error.kind == DiagnosticKind::NoDomain);
        let (checked, mut diagnostics) = match no_domain {
            Some(error) if !checked.declares_main() => as_library(source, &options, error, budget),
            _ => (checked, errors),
        };
        budget.check_cancelled()?;
        for (number, diagnostic) in diagnostics.iter_mut().enumerate() {
            let import = checked.imports().iter().rfind(|import| import.errors_before <= number);
            let is_elsewhere = diagnostic.place().is_some_and(|place| !place.source().is(source));
            if let Some(import) = import.filter(|_| is_elsewhere) {
                *diagnostic = in_import(diagnostic, &import.place);
            }
        }
        let warnings = checked.warnings().iter();
        diagnostics.extend(
            warnings
                .filter(|warning| warning.place().is_none_or(|place| place.source().is(source)))
                .cloned(),
        );
        let source =
            if is_std { Source::new(lp_front::STD_NAME, source.text()) } else { source.clone() };
        Ok(Self { source, options, checked, diagnostics, tree: OnceLock::new() })
    }

    /// The text that was checked.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The source with these edits, which are in order and do not overlap.
    pub fn edited(&self, edits: &[Edit]) -> Source {
        let old = self.source.text();
        let mut new = String::new();
        let mut done = 0;
        for edit in edits {
            new.extend([&old[done..edit.range.start], &edit.text]);
            done = edit.range.end;
        }
        Source::new(self.source.path(), new + &old[done..])
    }

    /// Its errors, and then its warnings. An error in an imported file stands at the import, and its second label is its own place.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The path in each of its imports, and the file that it leads to.
    pub fn imports(&self) -> impl Iterator<Item = (&Place, &Path)> {
        self.checked.imports().iter().map(|import| (&import.place, import.file.as_path()))
    }

    /// Each file that it depends on, at any depth, and each of its own imports that is missing. A file may come twice.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.checked.imported_files().chain(self.imports().map(|(_, file)| file))
    }

    /// The definitions, types and constructors that it declares, in order, each with its whole declaration.
    pub fn outline(&self, budget: &Budget) -> Result<Vec<(&Symbol, Place)>> {
        let bindings = self.names(budget)?.bindings.iter();
        let mut declared = Vec::from_iter(bindings.filter_map(|binding| {
            Some((&binding.symbol, self.source.place(binding.extent.clone()?)))
        }));
        declared.sort_by_key(|(_, extent)| extent.range().start);
        Ok(declared)
    }

    /// The name that an offset is in or just after, and what it stands for.
    pub fn symbol_at(&self, offset: usize, budget: &Budget) -> Result<Option<(Place, &Symbol)>> {
        let NameRecord { mentions, bindings } = self.names(budget)?;
        let last = mentions[..mentions.partition_point(|(range, _)| range.start <= offset)].last();
        let found = last.filter(|(range, _)| offset <= range.end);
        Ok(found
            .map(|(range, binding)| (self.source.place(range.clone()), &bindings[*binding].symbol)))
    }

    /// Each place where this source names a symbol, which may come from another document. Its declaration is among them.
    pub fn mentions(&self, symbol: &Symbol, budget: &Budget) -> Result<Vec<Place>> {
        let NameRecord { mentions, bindings } = self.names(budget)?;
        let own = mentions.iter().filter(|(_, binding)| bindings[*binding].symbol.is(symbol));
        Ok(own.map(|(range, _)| self.source.place(range.clone())).collect())
    }

    pub(super) fn names(&self, budget: &Budget) -> Result<&NameRecord> {
        budget.check_cancelled().map(|()| self.checked.name_record())
    }

    pub(super) fn tree(&self, budget: &Budget) -> Result<&SyntaxTree> {
        if let Some(tree) = self.tree.get() {
            return Ok(tree);
        }
        let tree = SyntaxTree::parse(&self.source, budget)?;
        Ok(self.tree.get_or_init(|| tree))
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Document").field("name", &self.source.name()).finish_non_exhaustive()
    }
}

/// The nodes that hold the byte before an offset, outermost first.
pub(super) fn nodes_around(root: SyntaxNode, offset: usize) -> Vec<SyntaxNode> {
    let holds = |node: &SyntaxNode| node.range().start < offset && offset <= node.range().end;
    std::iter::successors(Some(root), |node| node.children().find(holds)).collect()
}

/// Checks a source with weights, but with no domain and no `main`, in the domain that suits it best.
fn as_library(
    source: &Source,
    options: &Options,
    no_domain: &Diagnostic,
    budget: &Budget,
) -> (CheckedProgram, Vec<Diagnostic>) {
    let trials = LIBRARY_DOMAINS.into_iter().map(|name| {
        let options = options.clone().with_domain(name.parse().ok());
        (name, CheckedProgram::analyse(source, &options, budget))
    });
    let (name, (checked, mut errors)) =
        trials.min_by_key(|(_, (_, errors))| errors.len()).expect("there are domains to try");
    let message = format!(
        "this file names no domain, so it takes that of a file that imports it; here it is checked in `{name}`"
    );
    let note = Diagnostic::error(DiagnosticKind::NoDomain, message).with_severity(Severity::Note);
    let place = no_domain.place().filter(|place| place.source().is(source));
    errors.extend(place.map(|place| note.at(place.clone())));
    (checked, errors)
}

fn in_import(error: &Diagnostic, import: &Place) -> Diagnostic {
    let place = error.place().expect("it is in another source");
    let file = place.source();
    let (line, _) = place.source().line_and_column(place.range().start);
    let name = file.path().file_name().unwrap_or_default().display();
    Diagnostic::error(DiagnosticKind::Import, format!("in {name}, line {line}: {error}"))
        .at(import.clone())
        .and_at(place.clone(), error.message.clone())
}
