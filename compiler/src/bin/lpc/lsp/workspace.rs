//! The files that are open, and what is known of each since the last edit.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use lpc::{
    Budget, Diagnostic, DiagnosticKind, Document, Loader, STD_NAME, Source, Symbol, SymbolKind,
};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    PublishDiagnosticsParams, Uri,
};
use serde_json::Value as Json;

use super::convert::{self, Lines};
use super::files::{self, Overlay};

/// An editor that names no folder may have been started in a home directory, which is too large to search whole.
const DEPTH_WITHOUT_FOLDER: usize = 4;

#[derive(Default)]
pub(super) struct Workspace {
    pub(super) texts: Overlay,
    open: BTreeMap<PathBuf, Open>,
    /// The open files whose diagnostics are out of date. The last was edited last, and is checked first.
    stale: Vec<PathBuf>,
    /// Where to look for mentions, and how deep.
    folders: Vec<(PathBuf, usize)>,
}

struct Open {
    uri: Uri,
    version: i32,
    document: Option<Rc<Document>>,
    /// When each file that it depends on had last been written, at the check.
    stamps: Vec<Option<SystemTime>>,
}

impl Workspace {
    pub(super) fn initialise(&mut self, params: &Json) {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        let uris = folders.chain([&params["rootUri"]]).filter_map(|it| it.as_str()?.parse().ok());
        self.folders = uris.map(|uri| (files::path_of(&uri), usize::MAX)).collect();
        self.folders.dedup();
        if self.folders.is_empty() {
            let start = params["rootPath"].as_str().unwrap_or(".");
            self.folders.push((start.into(), DEPTH_WITHOUT_FOLDER));
        }
    }

    pub(super) fn open(&mut self, params: DidOpenTextDocumentParams) {
        let (path, file) = (files::path_of(&params.text_document.uri), params.text_document);
        self.open.insert(
            path.clone(),
            Open { uri: file.uri, version: file.version, document: None, stamps: Vec::new() },
        );
        self.set_text(path, file.text);
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = files::path_of(&params.text_document.uri);
        let Some(file) = self.open.get_mut(&path) else { return };
        file.version = params.text_document.version;
        let mut text = self.texts.0[&path].text().to_owned();
        for change in params.content_changes {
            let range = change.range.map_or(0..text.len(), |range| Lines::of(&text).bytes(range));
            text.replace_range(range, &change.text);
        }
        self.set_text(path, text);
    }

    /// Gives the message that clears the file's diagnostics.
    pub(super) fn close(&mut self, params: DidCloseTextDocumentParams) -> PublishDiagnosticsParams {
        let path = files::path_of(&params.text_document.uri);
        self.open.remove(&path);
        self.texts.0.remove(&path);
        self.stale.retain(|it| *it != path);
        self.forget_checks();
        PublishDiagnosticsParams::new(params.text_document.uri, Vec::new(), None)
    }

    fn set_text(&mut self, path: PathBuf, text: String) {
        self.texts.0.insert(path.clone(), Source::new(&path, text));
        self.forget_checks();
        self.forget(path);
    }

    /// Notes that some file has changed, which any that imports a file may depend on.
    pub(super) fn forget_checks(&mut self) {
        let has_imports =
            |file: &Open| file.document.as_ref().is_some_and(|it| it.imports().next().is_some());
        let importers = Vec::from_iter(
            self.open.iter().filter(|(_, it)| has_imports(it)).map(|(path, _)| path.clone()),
        );
        importers.into_iter().for_each(|path| self.forget(path));
    }

    /// Not every editor tells of a change on disk.
    pub(super) fn look_at_disk(&mut self) {
        if self
            .open
            .values()
            .any(|file| file.document.as_ref().is_some_and(|it| stamps(it) != file.stamps))
        {
            self.forget_checks();
        }
    }

    fn forget(&mut self, path: PathBuf) {
        self.open.entry(path.clone()).and_modify(|file| file.document = None);
        self.stale.retain(|it| *it != path);
        self.stale.push(path);
    }

    /// The diagnostics of a file that has stale ones, if any has.
    pub(super) fn check_next(
        &mut self,
        budget: &Budget,
    ) -> Result<Option<PublishDiagnosticsParams>, Diagnostic> {
        let Some(path) = self.stale.last().cloned() else { return Ok(None) };
        let document = self.document_at(&path, budget)?;
        self.stale.pop();
        let lines = Lines::of(document.source().text());
        let diagnostics = document
            .diagnostics()
            .iter()
            .map(|it| convert::diagnostic(it, &lines, |it| self.uri(it)));
        let Open { uri, version, .. } = &self.open[&path];
        Ok(Some(PublishDiagnosticsParams::new(uri.clone(), diagnostics.collect(), Some(*version))))
    }

    pub(super) fn document(
        &mut self,
        uri: &Uri,
        budget: &Budget,
    ) -> Result<Rc<Document>, Diagnostic> {
        self.document_at(&files::path_of(uri), budget)
    }

    fn document_at(&mut self, path: &Path, budget: &Budget) -> Result<Rc<Document>, Diagnostic> {
        if let Some(document) = self.open.get(path).and_then(|it| it.document.clone()) {
            return Ok(document);
        }
        let document =
            Rc::new(Document::new(&self.texts.read(path, budget)?, &self.texts.options(), budget)?);
        self.open.entry(path.to_owned()).and_modify(|file| {
            (file.document, file.stamps) = (Some(Rc::clone(&document)), stamps(&document))
        });
        Ok(document)
    }

    /// The documents that may mention a symbol: the one that it was found in, and any that has one of these words in it.
    pub(super) fn documents_near(
        &mut self,
        own: Rc<Document>,
        symbol: &Symbol,
        words: &[&str],
        budget: &Budget,
    ) -> Result<Vec<Rc<Document>>, Diagnostic> {
        let (home, declaration) = (own.source().path().to_owned(), symbol.place.source().path());
        let mut documents = vec![own];
        if matches!(symbol.kind, SymbolKind::Variable | SymbolKind::TypeVariable) {
            return Ok(documents);
        }
        let mut paths = BTreeSet::from_iter(
            self.open.keys().cloned().chain(documents[0].files().map(Path::to_owned)),
        );
        let folders = self.folders.iter().map(|(folder, depth)| (folder.as_path(), *depth));
        for (folder, depth) in folders.chain(
            [&home, declaration].into_iter().flat_map(Path::parent).map(|directory| (directory, 1)),
        ) {
            files::sources_under(folder, depth)
                .try_for_each(|path| budget.check_cancelled().map(|()| _ = paths.insert(path)))?;
        }
        for path in paths.into_iter().filter(|it| *it != home) {
            // A name with accents has several spellings.
            let has_word =
                |text: &str| words.iter().any(|word| text.contains(word) || !word.is_ascii());
            match self.texts.read(&path, budget) {
                Ok(source) if has_word(source.text()) => {
                    documents.push(self.document_at(&path, budget)?)
                }
                Err(error) if error.kind == DiagnosticKind::Cancelled => return Err(error),
                _ => {}
            }
        }
        Ok(documents)
    }

    /// An open file keeps the URI that the editor gave it.
    pub(super) fn uri(&self, source: &Source) -> Option<Uri> {
        match source.name() {
            STD_NAME => self.uri_at(&files::std_file(source.text())?),
            _ => self.uri_at(source.path()),
        }
    }

    pub(super) fn uri_at(&self, path: &Path) -> Option<Uri> {
        self.open.get(path).map(|file| file.uri.clone()).or_else(|| files::uri_of(path))
    }
}

fn stamps(document: &Document) -> Vec<Option<SystemTime>> {
    document.files().map(|file| file.metadata().and_then(|it| it.modified()).ok()).collect()
}
