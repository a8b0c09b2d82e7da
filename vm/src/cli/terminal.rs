//! Results to standard output, and all else to standard error.

use std::env;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use lp_base::diagnostic::{
    Diagnostic, DiagnosticKind, Diagnostics, Result, Severity, Style, printable,
};

use super::flags::Advice;

const BUFFER_BYTES: usize = 1 << 16;
const STATEMENT_BYTES_SHOWN: usize = 80;

/// Ends a command with its exit code, or reports its errors and ends with theirs.
pub fn finish(outcome: Result<u8, Diagnostics>, advice: Advice) -> ExitCode {
    let fail = |Diagnostics(errors)| {
        report(&errors, advice);
        errors.iter().map(exit_code).max().unwrap_or(1)
    };
    outcome.unwrap_or_else(fail).into()
}

/// A limit outranks a fault, since the other errors may only follow from the limit.
fn exit_code(diagnostic: &Diagnostic) -> u8 {
    match diagnostic.kind {
        DiagnosticKind::Cancelled => 130,
        DiagnosticKind::Limit(_) => 3,
        _ => 1,
    }
}

/// Shows diagnostics, each with the advice that there is for its kind. A note takes one line.
pub fn report(diagnostics: &[Diagnostic], advice: Advice) {
    let advised = |diagnostic: &Diagnostic| {
        advice(&diagnostic.kind).into_iter().fold(diagnostic.clone(), Diagnostic::with_hint)
    };
    let (notes, others): (Vec<_>, _) = diagnostics
        .iter()
        .map(advised)
        .partition(|diagnostic| diagnostic.severity == Severity::Note);
    tell(&Diagnostics(others).render(style_for(&io::stderr())));
    for note in notes {
        let hint = note.hint.as_ref().map(|hint| format!("; {hint}")).unwrap_or_default();
        tell(&printable(&format!("note: {note}{hint}\n")));
        if let Some(place) = note.place().filter(|_| note.kind == DiagnosticKind::NoOutcome) {
            let (line, text) = (place.file_and_line(), place.brief(STATEMENT_BYTES_SHOWN));
            tell(&printable(&format!("note: no run is left after {line}: `{text}`\n")));
        }
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn tell(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

/// Writes a result. A reader that has gone away, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, Stdout { is_unread: false });
    let written = write(&mut out);
    let flushed = out.flush();
    if out.get_ref().is_unread { Ok(()) } else { written.and_then(|()| Ok(flushed?)) }
}

struct Stdout {
    is_unread: bool,
}

impl Stdout {
    fn watch<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|error| self.is_unread |= error.kind() == ErrorKind::BrokenPipe)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}

pub fn stdout_style() -> Style {
    style_for(&io::stdout())
}

fn style_for(stream: &impl IsTerminal) -> Style {
    let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    if stream.is_terminal() && !is_refused { Style::Colour } else { Style::Plain }
}
