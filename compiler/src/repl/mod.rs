//! The interactive loop. This file and [`editor`] face the terminal; the rest only computes.

mod commands;
mod editor;
mod phrases;
mod session;
mod workspace;

use std::io::{self, IsTerminal, Read, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use lp_runtime::budget::{INTERRUPTED, check_interrupt};
use lp_runtime::diagnostic::{Diagnostic, Diagnostics, Result, Style, printable};
use lp_runtime::limits;
use lpvm::cli::{report, stdout_style};

use self::editor::Editor;
use self::phrases::Phrases;
use self::session::{Session, unwritten};
use crate::cli::Options;

/// Input that arrives in pieces this large comes from a file or a program that waits for no reply.
const BULK_BYTES: usize = 4096;

/// Reads and answers until `:quit` or the end of the input.
pub fn run(file: Option<PathBuf>, options: Options) -> Result<(), Diagnostics> {
    let is_interactive = io::stdin().is_terminal();
    let mut session = Session::new(options)?;
    session.style.has_colour = stdout_style() == Style::Colour;
    match file.map(|file| session.workspace.load(file)) {
        // At a terminal, the file can be mended and reloaded.
        Some(Err(errors)) if is_interactive => report(&errors),
        Some(Err(errors)) => return Err(errors),
        Some(Ok(_)) | None => {}
    }
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))
        .map_err(|error| Diagnostic::fault(format!("cannot catch Ctrl-C: {error}")))?;
    Ok(if is_interactive { converse(session) } else { follow_script(session) }?)
}

fn converse(session: Session) -> Result<()> {
    let (version, scalars) = (env!("CARGO_PKG_VERSION"), session.workspace.scalars().name());
    tell(&format!("lpc {version}, with scalars {scalars}. Type :help for help."));
    let mut editor = Editor::new(session)?;
    while let Some(entry) = editor.read()? {
        let mut phrases = Phrases::default();
        phrases.push(entry.as_bytes());
        phrases.close();
        if let ControlFlow::Break(end) = answer_all(&mut phrases, editor.session()) {
            return end;
        }
    }
    Ok(())
}

fn follow_script(mut session: Session) -> Result<()> {
    let (mut phrases, mut piece) = (Phrases::default(), vec![0; 16 * BULK_BYTES]);
    loop {
        let length = match io::stdin().read(&mut piece) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => read.map_err(|error| Diagnostic::io("cannot read the input", &error))?,
        };
        phrases.push(&piece[..length]);
        if phrases.waiting_bytes() > limits::SOURCE_BYTES {
            let limit = limits::SOURCE_BYTES >> 20;
            return Err(Diagnostic::limit(format!("the input passes the limit of {limit} MiB")));
        }
        if length == 0 {
            phrases.close();
            return answer_all(&mut phrases, &mut session).break_value().unwrap_or(Ok(()));
        }
        // In bulk, the next piece may begin with a line that continues the last of this one.
        phrases.expects_more = length >= BULK_BYTES;
        if let ControlFlow::Break(end) = answer_all(&mut phrases, &mut session) {
            return end;
        }
    }
}

/// Answers each phrase that is ready. Breaks on `:quit`, or when the output fails.
fn answer_all(phrases: &mut Phrases, session: &mut Session) -> ControlFlow<Result<()>> {
    loop {
        INTERRUPTED.store(false, Ordering::Relaxed);
        let Some(phrase) = phrases.next(session.workspace.scope()) else {
            return ControlFlow::Continue(());
        };
        let mut out = Interruptible(io::BufWriter::new(io::stdout().lock()));
        let answer = session.answer(&phrase, &mut out);
        if let Err(error) = out.flush() {
            return ControlFlow::Break(match error.kind() {
                io::ErrorKind::BrokenPipe => Ok(()),
                _ => Err(unwritten(error)),
            });
        }
        match answer {
            Ok(ControlFlow::Continue(notes)) => {
                notes.iter().for_each(|note| tell(&format!("note: {note}")))
            }
            Ok(ControlFlow::Break(())) => return ControlFlow::Break(Ok(())),
            Err(_) if check_interrupt().is_err() => tell("\ninterrupted"),
            Err(errors) => report(&errors),
        }
    }
}

/// Writes a line, which may hold the user's text, to standard error.
fn tell(line: &str) {
    lpvm::cli::tell(&format!("{}\n", printable(line)));
}

/// An output on which Ctrl-C cuts a long answer short.
struct Interruptible<W>(W);

impl<W: Write> Write for Interruptible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        check_interrupt().map_err(io::Error::other)?;
        self.0.write(&bytes[..bytes.len().min(BULK_BYTES)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
