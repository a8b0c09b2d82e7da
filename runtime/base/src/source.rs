//! Text that a user wrote, and places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The characters by which lines are numbered, as editors number them. `\r\n` counts once.
pub const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// A text and its name. Clones share the text.
#[derive(Clone, Debug)]
pub struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: String,
    path: PathBuf,
    text: String,
}

/// A range of bytes in a source.
#[derive(Clone, Debug)]
pub struct Place {
    source: Source,
    range: Range<usize>,
}

impl Source {
    /// A text under the name that diagnostics will use: its path, or a word such as `<input>`.
    /// Its imports are relative to the directory in that name.
    pub fn new(name: impl AsRef<Path>, text: impl Into<String>) -> Self {
        let path = name.as_ref().to_owned();
        Self(Arc::new(Contents { name: path.display().to_string(), path, text: text.into() }))
    }

    /// The name, for display.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name, as it was given.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The text, with its own line ends.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The line of a byte, and its column in characters. Both count from 1.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text()[..self.text().floor_char_boundary(offset)];
        let breaks = before.matches(LINE_BREAKS).count() - before.matches("\r\n").count();
        (breaks + 1, before.chars().rev().take_while(|c| !LINE_BREAKS.contains(c)).count() + 1)
    }

    #[doc(hidden)]
    pub fn place(&self, range: Range<usize>) -> Place {
        Place { source: self.clone(), range }
    }

    #[doc(hidden)]
    pub fn whole(&self) -> Place {
        self.place(0..self.text().len())
    }

    /// Whether the two sources are clones of one another.
    #[doc(hidden)]
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Place {
    /// The source that the place is in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The bytes of the source's text that it covers.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Where it starts, as in `dice.lp:7`.
    pub fn file_and_line(&self) -> String {
        format!("{}:{}", self.source.name(), self.source.line_and_column(self.range.start).0)
    }

    /// The start of what is written there, on one line.
    #[doc(hidden)]
    pub fn brief(&self, max_bytes: usize) -> String {
        let text = self.text().trim();
        let line = text.split(LINE_BREAKS).next().unwrap_or_default();
        let shown = line[..line.floor_char_boundary(max_bytes)].trim_end();
        if shown.len() < text.len() { format!("{shown} ...") } else { shown.to_owned() }
    }

    /// What is written there.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range()]
    }
}
