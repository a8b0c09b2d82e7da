//! Errors as data. Libraries return them; the binaries render them.

mod render;

use std::io;
use std::ops::Deref;

pub use self::render::{Style, printable};
use crate::source::Place;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// One thing that went wrong. It is boxed so that a `Result` stays small on hot paths.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub place: Option<Place>,
    /// A few words under the underlined place.
    pub label: Option<String>,
    pub notes: Vec<String>,
    pub hints: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The program, an argument or a file is at fault.
    Fault,
    /// A limit was reached.
    Limit,
    /// The user pressed Ctrl-C.
    Interrupted,
}

impl Diagnostic {
    pub fn fault(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Fault, message.into())
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message.into())
    }

    pub fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted".into())
    }

    /// A failure of the system, after what was being tried: "cannot read `a.lp`".
    pub fn io(attempt: &str, error: &io::Error) -> Self {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
        Self::fault(format!("{attempt}: {reason}"))
    }

    fn new(kind: ErrorKind, message: String) -> Self {
        let (notes, hints) = (Vec::new(), Vec::new());
        Self(Box::new(Details { kind, message, place: None, label: None, notes, hints }))
    }

    /// Gives the error a place, unless it has a more exact one already.
    pub fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    pub(crate) fn without_place(mut self) -> Self {
        self.0.place = None;
        self
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.0.label = Some(label.into());
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hints.push(hint.into());
        self
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

/// All the errors of one command, in the order they were found. Never empty.
#[derive(Clone, Debug)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// A limit outranks a fault, since the other errors may only follow from it.
    pub fn exit_code(&self) -> u8 {
        let code = |error: &Diagnostic| match error.kind {
            ErrorKind::Fault => 1,
            ErrorKind::Limit => 3,
            ErrorKind::Interrupted => 130,
        };
        self.0.iter().map(code).max().unwrap_or(1)
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(error: Diagnostic) -> Self {
        Self(vec![error])
    }
}

/// The candidate that `name` is most likely a slip for, if any is close.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    let length = name.chars().count();
    if length > LONGEST_COMPARED {
        return None;
    }
    // Any two short names are one edit apart, so those may differ only in letter case.
    let most_edits = if length == 1 { 0 } else { length.max(3) / 3 };
    let lowercase = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&other| other != name && other.chars().count().abs_diff(length) <= most_edits)
        .map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other))
        .filter(|&(edits, _)| edits <= most_edits)
        .min()
        .map(|(_, other)| other)
}
