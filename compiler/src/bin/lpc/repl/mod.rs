//! The interactive loop, at a terminal and on a pipe.

mod answer;
mod commands;
mod editor;
mod phrases;
mod script;

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lp_base::diagnostic::{Result, printable};
use lp_base::limits;
use lpc::{Budget, Diagnostic, DiagnosticKind, Diagnostics, Limit, Style};
use lpvm::cli::{Watch, report, stdout_style};
use signal_hook::consts::SIGINT;

use self::answer::Answerer;
use self::editor::Editor;
use self::phrases::Phrases;
use self::script::{Arrival, Script};
use crate::input::Flags;

/// What errors call the two terms of a comparison.
pub(crate) const TERM_NAMES: [&str; 2] = ["<first term>", "<second term>"];
/// Ctrl-C is looked for after each this many bytes of an answer.
const PIECE_BYTES: usize = 4096;

struct Repl {
    answerer: Answerer,
    budget: Budget,
    is_interrupted: Arc<AtomicBool>,
}

/// Reads and answers until `:quit` or the end of the input.
pub(crate) fn run(file: Option<&Path>, flags: &Flags) -> Result<(), Diagnostics> {
    let is_interactive = io::stdin().is_terminal();
    let watch = Watch::default();
    let is_interrupted = Arc::clone(&watch.is_interrupted);
    let budget = flags.memory.budget().with_host(Arc::new(watch));
    let mut answerer = Answerer::new(flags, &budget)?;
    answerer.style.has_colour = stdout_style() == Style::Colour;
    match file.map(|file| answerer.load(file, &budget)) {
        // At a terminal, the file can be mended and reloaded.
        Some(Err(errors)) if is_interactive => report(&errors.0, advice),
        Some(Err(errors)) => return Err(errors),
        Some(Ok(_)) | None => {}
    }
    let is_waiting = Arc::new(AtomicBool::new(false));
    if !crate::signals::is_ignored(SIGINT) {
        signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&is_waiting))
            .and_then(|_| signal_hook::flag::register(SIGINT, Arc::clone(&is_interrupted)))
            .map_err(|error| Diagnostic::io("cannot catch Ctrl-C", &error))?;
    }
    let repl = Repl { answerer, budget, is_interrupted };
    Ok(if is_interactive { repl.converse() } else { repl.follow(Script::new(is_waiting)) }?)
}

impl Repl {
    fn converse(mut self) -> Result<()> {
        let version = env!("CARGO_PKG_VERSION");
        let domain = self.answerer.program().domain().name();
        tell(&format!("lpc {version}, with scalars {domain}. Type :help for help."));
        let mut editor = Editor::new(self.answerer.program(), self.answerer.style.has_colour)?;
        while let Some(entry) = editor.read(self.answerer.program())? {
            self.answerer.style.terminal_columns = editor.columns();
            let mut phrases = Phrases::default();
            phrases.push(&entry);
            phrases.close();
            while let Some(phrase) = self.next_phrase(&mut phrases) {
                if let ControlFlow::Break(end) = self.answer(&phrase) {
                    return end;
                }
            }
        }
        Ok(())
    }

    /// Reads from a pipe. A phrase is answered once the next line shows that it has ended, or early if the writer falls
    /// silent. If the writer then continues the phrase, the session is rolled back and answers it again.
    fn follow(mut self, mut script: Script) -> Result<()> {
        let mut phrases = Phrases::default();
        let mut early: Option<(String, Answerer)> = None;
        loop {
            let waiting = phrases
                .peek()
                .filter(|phrase| early.as_ref().is_none_or(|(answered, _)| answered != phrase));
            let arrival = script.read(waiting.is_some())?;
            match &arrival {
                Arrival::Text(text) => phrases.push(text),
                Arrival::Last(text) => {
                    phrases.push(text);
                    phrases.close();
                }
                Arrival::Silence => {}
            }
            if phrases.waiting_bytes() + script.waiting_bytes() > limits::SOURCE_BYTES {
                let message =
                    format!("the input passes the limit of {} MiB", limits::SOURCE_BYTES >> 20);
                return Err(Diagnostic::limit(Limit::Fixed, message));
            }
            let mut unended = waiting.filter(|_| matches!(arrival, Arrival::Silence));
            while let Some((phrase, is_early)) = self
                .next_phrase(&mut phrases)
                .map(|phrase| (phrase, false))
                .or_else(|| Some((unended.take()?, true)))
            {
                match early.take() {
                    Some((answered, _)) if answered == phrase => continue,
                    Some((_, before)) => {
                        tell("note: the last input goes on, so this answer replaces the last");
                        self.answerer = before;
                    }
                    None => {}
                }
                early = is_early.then(|| (phrase.clone(), self.answerer.clone()));
                if let ControlFlow::Break(end) = self.answer(&phrase) {
                    return end;
                }
            }
            if let Arrival::Last(_) = arrival {
                return Ok(());
            }
        }
    }

    fn next_phrase(&self, phrases: &mut Phrases) -> Option<String> {
        phrases.has_std = self.answerer.program().has_std();
        phrases.next()
    }

    /// Breaks on `:quit`, or when the output fails.
    fn answer(&mut self, phrase: &str) -> ControlFlow<Result<()>> {
        self.is_interrupted.store(false, Ordering::Relaxed);
        let mut out = Interruptible(io::BufWriter::new(io::stdout().lock()), &self.is_interrupted);
        let answer = self.answerer.answer(phrase, &self.budget, &mut out);
        if let Err(error) = out.flush() {
            return ControlFlow::Break(match error.kind() {
                io::ErrorKind::BrokenPipe => Ok(()),
                _ => Err(error.into()),
            });
        }
        match answer {
            Ok(ControlFlow::Continue(notes)) => report(&notes, advice),
            Ok(ControlFlow::Break(())) => return ControlFlow::Break(Ok(())),
            Err(_) if self.is_interrupted.load(Ordering::Relaxed) => tell("\ninterrupted"),
            Err(errors) => report(&errors.0, advice),
        }
        ControlFlow::Continue(())
    }
}

fn advice(kind: &DiagnosticKind) -> Option<&'static str> {
    Some(match kind {
        DiagnosticKind::NoDomain => "here, `:scalars real` does that",
        DiagnosticKind::DomainConflict => "`:scalars` sets one for all files",
        DiagnosticKind::NoFile => "`:load FILE` loads one",
        DiagnosticKind::Limit(Limit::Memory) => "`lpc repl --max-memory` sets the limit",
        DiagnosticKind::Limit(Limit::ShownSteps) => "outside the REPL, `--steps N` shows more",
        DiagnosticKind::Limit(Limit::ShownWidth) => "outside the REPL, `--width N` shows more",
        _ => return None,
    })
}

/// Writes a line, which may hold the user's text, to standard error.
fn tell(line: &str) {
    lpvm::cli::tell(&format!("{}\n", printable(line)));
}

/// An output on which Ctrl-C cuts a long answer short.
struct Interruptible<'a, W>(W, &'a AtomicBool);

impl<W: Write> Write for Interruptible<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.load(Ordering::Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.0.write(&bytes[..bytes.len().min(PIECE_BYTES)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
