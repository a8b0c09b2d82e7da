//! Errors, warnings and notes as data. Libraries return them; front ends show them.

mod kind;
mod render;

use std::io;
use std::ops::Deref;

pub use self::kind::{DiagnosticKind, Limit, Severity};
pub use self::render::{Style, printable};
use crate::source::Place;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// One error, warning or note. It dereferences to its [`Details`], which are boxed so that a
/// `Result` stays small.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Diagnostic(Box<Details>);

/// What a [`Diagnostic`] says. No text here names a flag: a front end adds its own.
#[derive(Clone, Debug)]
pub struct Details {
    /// What it is about.
    pub kind: DiagnosticKind,
    /// How much it matters.
    pub severity: Severity,
    /// One line.
    pub message: String,
    /// The place of the fault, if it has one, and then others that bear on it.
    pub labels: Vec<Label>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// What to do about it.
    pub hint: Option<String>,
    /// The words for the first label, while there is no place to put them at.
    unplaced_label: Option<String>,
}

/// A place, and a few words about it.
#[derive(Clone, Debug)]
pub struct Label {
    /// What to underline.
    pub place: Place,
    /// What to write beside it, which may be nothing.
    pub text: String,
}

impl Diagnostic {
    /// An error with no place. Loaders and front ends make their own errors with this.
    pub fn error(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            hint: None,
            unplaced_label: None,
        }))
    }

    /// A failure of the system, after what was being tried: "cannot read `a.lp`".
    pub fn io(attempt: &str, error: &io::Error) -> Self {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
        Self::error(DiagnosticKind::Io, format!("{attempt}: {reason}"))
    }

    /// Adds a note.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Sets the hint, or adds a clause to it.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(match self.0.hint.take() {
            Some(earlier) => format!("{earlier}; {}", hint.into()),
            None => hint.into(),
        });
        self
    }

    /// The place of the fault.
    pub fn place(&self) -> Option<&Place> {
        self.labels.first().map(|label| &label.place)
    }

    /// Whether a limit was reached.
    pub fn is_limit(&self) -> bool {
        matches!(self.kind, DiagnosticKind::Limit(_))
    }
}

/// How the stages build diagnostics.
#[doc(hidden)]
impl Diagnostic {
    pub fn limit(limit: Limit, message: impl Into<String>) -> Self {
        Self::error(DiagnosticKind::Limit(limit), message)
    }

    /// Whether the input is wrong, so that no other budget would help.
    pub fn is_fault(&self) -> bool {
        !self.is_limit() && self.kind != DiagnosticKind::Cancelled
    }

    /// Whether it comes from one operation of a run, and so belongs at that operation's place.
    pub fn is_failure(&self) -> bool {
        use DiagnosticKind::{Failure, Underflow};
        matches!(
            self.kind,
            Failure | Underflow | DiagnosticKind::Limit(Limit::Calls | Limit::Convergence)
        )
    }

    pub fn with_kind(mut self, kind: DiagnosticKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    /// Gives the diagnostic a place, unless it has a more exact one already.
    pub fn at(mut self, place: Place) -> Self {
        if self.labels.is_empty() {
            let text = self.0.unplaced_label.take().unwrap_or_default();
            self.0.labels.push(Label { place, text });
        }
        self
    }

    pub fn without_hint(mut self) -> Self {
        self.0.hint = None;
        self
    }

    pub fn without_place(mut self) -> Self {
        self.0.labels.clear();
        self
    }

    /// Sets the words beside the place of the fault.
    pub fn with_label(mut self, text: impl Into<String>) -> Self {
        match self.0.labels.first_mut() {
            Some(label) => label.text = text.into(),
            None => self.0.unplaced_label = Some(text.into()),
        }
        self
    }

    /// Points at another place, after that of the fault.
    pub fn and_at(mut self, place: Place, text: impl Into<String>) -> Self {
        self.0.labels.push(Label { place, text: text.into() });
        self
    }
}

/// For a failure of the writer that a caller passed.
impl From<io::Error> for Diagnostic {
    fn from(error: io::Error) -> Self {
        Self::io("cannot write the result", &error)
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

/// All that was found wrong with a text, in order. It holds at least one error.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.render(Style::Plain).trim_end())]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// The first error.
    pub fn into_first(self) -> Diagnostic {
        self.0.into_iter().next().expect("there is at least one error")
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const MAX_COMPARED_LENGTH: usize = 64;
    let length = name.chars().count();
    if length > MAX_COMPARED_LENGTH {
        return None;
    }
    // Any two short names are one edit apart, so those may differ only in letter case.
    let max_edits = if length == 1 { 0 } else { length.max(3) / 3 };
    let lowercase = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&other| other != name && other.chars().count().abs_diff(length) <= max_edits)
        .map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other))
        .filter(|&(edits, _)| edits <= max_edits)
        .min()
        .map(|(_, other)| other)
}
