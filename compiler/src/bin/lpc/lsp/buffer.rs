//! The server's copy of a text that is open in the editor.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::SystemTime;

use lpc::{Document, Source};
use serde::Deserialize;

use super::lines::{Encoding, Lines, Range};

pub(super) struct Buffer {
    /// Its path is the file's identity, which another buffer may have too.
    pub(super) source: Source,
    /// The path in its URI, with no link followed.
    pub(super) path: PathBuf,
    pub(super) version: Option<i64>,
    /// False from when a change is lost until the editor next sends the whole text. Edits would then destroy work.
    pub(super) is_in_sync: bool,
    pub(super) check: Option<Check>,
}

pub(super) struct Check {
    pub(super) document: Rc<Document>,
    /// When each file that the document depends on had last been written.
    stamps: Vec<Option<SystemTime>>,
}

/// New text for a range, or for the whole buffer.
#[derive(Deserialize)]
pub(super) struct Change {
    pub(super) range: Option<Range>,
    pub(super) text: String,
}

impl Buffer {
    /// A change that does not fit is still applied as nearly as it can be, so that diagnostics go on.
    pub(super) fn apply(&mut self, changes: Vec<Change>, version: Option<i64>, encoding: Encoding) {
        let is_out_of_order = version.zip(self.version).is_some_and(|(new, old)| new < old);
        self.is_in_sync &= !is_out_of_order;
        self.version = version.or(self.version);
        let mut text = self.source.text().to_owned();
        for change in changes {
            let Some(range) = change.range else {
                text = change.text;
                self.is_in_sync = true;
                continue;
            };
            let lines = Lines::of(&text, encoding);
            self.is_in_sync &= lines.fits(range);
            text.replace_range(lines.bytes(range), &change.text);
        }
        self.source = Source::new(self.source.path(), text);
    }
}

impl Check {
    pub(super) fn new(document: Rc<Document>) -> Self {
        Self { stamps: stamps(&document), document }
    }

    pub(super) fn has_changed_on_disk(&self) -> bool {
        stamps(&self.document) != self.stamps
    }
}

fn stamps(document: &Document) -> Vec<Option<SystemTime>> {
    document.files().map(|file| file.metadata().and_then(|data| data.modified()).ok()).collect()
}
