//! The buffers that are open, and what is known of each since the last edit.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lpc::{
    Budget, Diagnostic, DiagnosticKind, Document, Loader, STD_NAME, Source, Symbol, SymbolKind,
};
use serde_json::Value as Json;

use super::buffer::{Buffer, Change, Check};
use super::client::Client;
use super::files::{self, Overlay};
use super::lines::Lines;

/// An editor that names no folder may have been started in a home directory, which is too large to search whole.
const DEPTH_WITHOUT_FOLDER: usize = 4;

#[derive(Default)]
pub(super) struct Workspace {
    pub(super) client: Client,
    /// By URI, as the editor spells it. Two URIs of one file are two buffers.
    buffers: BTreeMap<String, Buffer>,
    /// What imports see. Of two buffers of one file, it has the one that was edited last.
    pub(super) texts: Overlay,
    /// The buffers whose diagnostics are out of date. The last was edited last, and is checked first.
    stale: Vec<String>,
    /// Where to look for mentions, and how deep.
    folders: Vec<(PathBuf, usize)>,
    folder_uris: Vec<String>,
    /// Whether a message was lost that may have opened a buffer.
    may_lack_buffer: bool,
    /// What the user has yet to be told.
    warnings: Vec<String>,
}

/// A checked text, under the URI that the editor knows it by.
#[derive(Clone)]
pub(super) struct File {
    pub(super) uri: String,
    pub(super) document: Rc<Document>,
}

impl Workspace {
    pub(super) fn initialise(&mut self, params: &Json) {
        self.client = Client::new(&params["capabilities"]);
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
        self.folder_uris = uris.filter_map(Json::as_str).map(String::from).collect();
        self.folders = (self.folder_uris.iter())
            .map(|uri| (files::identity(&files::path_of(uri)), usize::MAX))
            .collect();
        self.folders.dedup();
        if self.folders.is_empty() {
            let start = params["rootPath"].as_str().unwrap_or(".");
            self.folders.push((start.into(), DEPTH_WITHOUT_FOLDER));
        }
    }

    pub(super) fn open(&mut self, uri: &str, version: Option<i64>, text: String) {
        let path = files::path_of(uri);
        let source = Source::new(files::identity(&path), text);
        let buffer = Buffer { source, path, version, is_in_sync: true, check: None };
        self.buffers.insert(uri.to_owned(), buffer);
        self.note_edit(uri);
    }

    pub(super) fn change(&mut self, uri: &str, version: Option<i64>, changes: Vec<Change>) {
        let uri = self.key(uri).unwrap_or_else(|| {
            self.lose(uri);
            uri.to_owned()
        });
        let buffer = self.buffers.get_mut(&uri).expect("it was found or has been added");
        let was_in_sync = buffer.is_in_sync;
        buffer.apply(changes, version, self.client.encoding);
        if was_in_sync && !buffer.is_in_sync {
            self.warnings.push(out_of_sync(buffer));
        }
        self.note_edit(&uri);
    }

    pub(super) fn save(&mut self, uri: &str, text: Option<String>) {
        if let Some(text) = text
            && self.buffer(uri).is_some_and(|buffer| !buffer.is_in_sync)
        {
            self.change(uri, None, vec![Change { range: None, text }]);
        }
        self.forget_checks();
    }

    pub(super) fn close(&mut self, uri: &str) {
        let Some((uri, closed)) = self.key(uri).and_then(|key| self.buffers.remove_entry(&key))
        else {
            return;
        };
        let identity = closed.source.path();
        let other = self.buffers_of(identity).next().map(|(_, buffer)| buffer.source.clone());
        match other {
            Some(source) => self.texts.0.insert(identity.to_owned(), source),
            None => self.texts.0.remove(identity),
        };
        self.stale.retain(|other| *other != uri);
        self.forget_checks();
    }

    /// Notes that a message about this buffer was lost. If that was its opening, the file on disk stands in for it.
    pub(super) fn lose(&mut self, uri: &str) {
        let key = self.key(uri).unwrap_or_else(|| {
            let on_disk = Overlay::default().read(&files::path_of(uri), &Budget::default());
            self.open(
                uri,
                None,
                on_disk.map(|source| source.text().to_owned()).unwrap_or_default(),
            );
            uri.to_owned()
        });
        let buffer = self.buffers.get_mut(&key).expect("it was found or has been added");
        if mem::take(&mut buffer.is_in_sync) {
            self.warnings.push(out_of_sync(buffer));
        }
    }

    /// Notes that a message was lost which may have been about any buffer.
    pub(super) fn lose_all(&mut self) {
        self.may_lack_buffer = true;
        Vec::from_iter(self.buffers.keys().cloned()).iter().for_each(|uri| self.lose(uri));
    }

    pub(super) fn take_warnings(&mut self) -> Vec<String> {
        mem::take(&mut self.warnings)
    }

    /// Fails unless the server's text for a URI is surely the editor's, so that edits to it are safe.
    pub(super) fn require_sync(&self, uri: &str) -> Result<(), Diagnostic> {
        let message = match self.buffer(uri) {
            Some(buffer) if !buffer.is_in_sync => out_of_sync(buffer),
            None if self.may_lack_buffer => format!(
                "a message from the editor was lost, and may have opened `{}`: close the file and open it again",
                files::path_of(uri).display()
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::error(DiagnosticKind::Io, message))
    }

    pub(super) fn require_sync_of_all(&self) -> Result<(), Diagnostic> {
        self.buffers.keys().try_for_each(|uri| self.require_sync(uri))
    }

    pub(super) fn version(&self, uri: &str) -> Option<i64> {
        self.buffer(uri)?.version
    }

    /// The URI under which a buffer was opened. An editor may escape it differently from one message to the next.
    fn key(&self, uri: &str) -> Option<String> {
        if self.buffers.contains_key(uri) {
            return Some(uri.to_owned());
        }
        let path = files::path_of(uri);
        self.buffers.iter().find(|(_, buffer)| buffer.path == path).map(|(key, _)| key.clone())
    }

    fn buffer(&self, uri: &str) -> Option<&Buffer> {
        self.buffers.get(&self.key(uri)?)
    }

    fn buffers_of(&self, identity: &Path) -> impl Iterator<Item = (&String, &Buffer)> {
        self.buffers.iter().filter(move |(_, buffer)| buffer.source.path() == identity)
    }

    fn note_edit(&mut self, uri: &str) {
        let source = &self.buffers[uri].source;
        self.texts.0.insert(source.path().to_owned(), source.clone());
        self.forget_checks();
        self.forget_check(uri.to_owned());
    }

    /// Notes that some file has changed. Any buffer that has an import may depend on that file.
    pub(super) fn forget_checks(&mut self) {
        let has_imports = |check: &Check| check.document.imports().next().is_some();
        let importers = (self.buffers.iter())
            .filter(|(_, buffer)| buffer.check.as_ref().is_some_and(has_imports))
            .map(|(uri, _)| uri.clone());
        Vec::from_iter(importers).into_iter().for_each(|uri| self.forget_check(uri));
    }

    /// Not every editor tells of a change on disk.
    pub(super) fn look_at_disk(&mut self) {
        if self.buffers.values().flat_map(|buffer| &buffer.check).any(Check::has_changed_on_disk) {
            self.forget_checks();
        }
    }

    fn forget_check(&mut self, uri: String) {
        self.buffers.entry(uri.clone()).and_modify(|buffer| buffer.check = None);
        self.stale.retain(|other| *other != uri);
        self.stale.push(uri);
    }

    /// Checks a buffer whose diagnostics are out of date, if there is any.
    pub(super) fn check_next(&mut self, budget: &Budget) -> Result<Option<File>, Diagnostic> {
        let Some(uri) = self.stale.last().cloned() else { return Ok(None) };
        let file = self.file(&uri, budget)?;
        self.stale.pop();
        Ok(Some(file))
    }

    /// The buffer with this URI, or else the file as it is on disk.
    pub(super) fn file(&mut self, uri: &str, budget: &Budget) -> Result<File, Diagnostic> {
        let Some(buffer) = self.key(uri).and_then(|key| self.buffers.get_mut(&key)) else {
            let source = Overlay::default().read(&files::path_of(uri), budget)?;
            let document = Rc::new(Document::new(&source, &self.texts.options(), budget)?);
            return Ok(File { uri: uri.to_owned(), document });
        };
        let check = match buffer.check.take() {
            Some(check) => check,
            None => {
                Check::new(Rc::new(Document::new(&buffer.source, &self.texts.options(), budget)?))
            }
        };
        Ok(File { uri: uri.to_owned(), document: Rc::clone(&buffer.check.insert(check).document) })
    }

    /// The files that may mention a symbol: `own`, where it was found, and then any that has one of these words in it.
    pub(super) fn files_near(
        &mut self,
        own: &File,
        symbol: &Symbol,
        words: &[&str],
        budget: &Budget,
    ) -> Result<Vec<File>, Diagnostic> {
        let mut found = vec![own.clone()];
        if is_local(symbol) {
            return Ok(found);
        }
        let home = own.document.source().path();
        let mut paths = BTreeSet::from_iter(self.texts.0.keys().cloned());
        paths.extend(own.document.files().map(Path::to_owned));
        let folders = self.folders.iter().map(|(folder, depth)| (folder.as_path(), *depth));
        let beside = [home, symbol.place.source().path()].into_iter().flat_map(Path::parent);
        for (folder, depth) in folders.chain(beside.map(|directory| (directory, 1))) {
            for path in files::sources_under(folder, depth) {
                budget.check_cancelled()?;
                paths.insert(path);
            }
        }
        // A name with accents has several spellings.
        let has_word = |source: &Source| {
            words.iter().any(|word| source.text().contains(word) || !word.is_ascii())
        };
        let own_key = self.key(&own.uri);
        for path in &paths {
            let mut uris = Vec::from_iter(self.buffers_of(path).map(|(uri, _)| uri.clone()));
            if uris.is_empty() && path != home {
                match self.texts.read(path, budget) {
                    Ok(source) if has_word(&source) => uris.extend(self.uri_at(path, &own.uri)),
                    Err(error) if error.kind == DiagnosticKind::Cancelled => return Err(error),
                    _ => {}
                }
            } else if !self.buffers_of(path).any(|(_, buffer)| has_word(&buffer.source)) {
                continue;
            }
            for uri in uris.iter().filter(|&uri| Some(uri) != own_key.as_ref()) {
                found.push(self.file(uri, budget)?);
            }
        }
        Ok(found)
    }

    pub(super) fn lines<'a>(&self, source: &'a Source) -> Lines<'a> {
        Lines::of(source.text(), self.client.encoding)
    }

    /// The URI of a source that was read in checking a file.
    pub(super) fn uri(&self, source: &Source, from: &File) -> Option<String> {
        match source.name() {
            _ if source.path() == from.document.source().path() => Some(from.uri.clone()),
            STD_NAME => self.uri_at(&files::std_file(source.text())?, &from.uri),
            _ => self.uri_at(source.path(), &from.uri),
        }
    }

    /// An open file keeps its URI. Any other is spelt as the editor spells a folder above it, so that the editor
    /// will not open one file under two names.
    pub(super) fn uri_at(&self, identity: &Path, from: &str) -> Option<String> {
        let is_imported = |buffer: &Buffer| buffer.source.is(&self.texts.0[identity]);
        if let Some((uri, _)) = self.buffers_of(identity).find(|(_, buffer)| is_imported(buffer)) {
            return Some(uri.clone());
        }
        let beside = from.rsplit_once('/').map(|(directory, _)| directory);
        let mut folders = beside.into_iter().chain(self.folder_uris.iter().map(String::as_str));
        folders
            .find_map(|folder| files::uri_under(folder, identity))
            .or_else(|| files::uri_of(identity))
    }
}

/// Whether only its own declaration can mention a symbol.
pub(super) fn is_local(symbol: &Symbol) -> bool {
    matches!(symbol.kind, SymbolKind::Variable | SymbolKind::TypeVariable)
}

fn out_of_sync(buffer: &Buffer) -> String {
    format!(
        "the server may have missed a change to `{}`, and offers no edits until you save the file, or close and open it",
        buffer.path.display()
    )
}
