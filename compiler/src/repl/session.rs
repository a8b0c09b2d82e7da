//! The answer to each phrase.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use lp_runtime::diagnostic::{Diagnostic, Diagnostics, Result, printable};
use lp_runtime::scalar::Domain;
use lp_runtime::source::Source;
use lp_runtime::syntax::space_length;
use lp_runtime::types::TypeNamer;
use lp_runtime::value::{Node, Printer};
use lpvm::machine::{self, Settings};

use super::commands::{self, Command};
use super::phrases::{first_word, is_declaration};
use super::workspace::{INPUT_NAME, Workspace};
use crate::cli::Options;
use crate::core::{Program, TermId};
use crate::emit::compile;
use crate::equiv::{self, Question};
use crate::optimise::Level;
use crate::proof::report::{self, Notes};

/// The argument of `:scalars` that undoes every earlier one.
pub(super) const OWN_DOMAIN: &str = "file";

pub(super) struct Session {
    pub(super) workspace: Workspace,
    pub(super) style: report::Options,
}

impl Session {
    pub(super) fn new(options: Options) -> Result<Self, Diagnostics> {
        let style = report::Options { notation: options.notation(), ..Default::default() };
        Ok(Self { workspace: Workspace::new(options)?, style })
    }

    /// Writes the answer, and gives the notes that go with it. Breaks on `:quit`.
    pub(super) fn answer(
        &mut self,
        phrase: &str,
        out: &mut dyn Write,
    ) -> Result<ControlFlow<(), Notes>, Diagnostics> {
        // A program's own `scalars` line may be typed or pasted as it stands.
        let with_colon = || format!(":{}", &phrase[space_length(phrase)..]);
        let command = (first_word(phrase) == "scalars").then(with_colon);
        match commands::parse(command.as_deref().unwrap_or(phrase)).transpose()? {
            Some((command, argument)) => return self.obey(command, argument, out),
            None if is_declaration(phrase) => self.declare(phrase, out)?,
            None => self.evaluate(phrase, out)?,
        }
        Ok(ControlFlow::Continue(Notes::new()))
    }

    fn obey(
        &mut self,
        command: Command,
        argument: &str,
        out: &mut dyn Write,
    ) -> Result<ControlFlow<(), Notes>, Diagnostics> {
        command.check(argument)?;
        let mut say = |text: String| out.write_all(text.as_bytes()).map_err(unwritten);
        let mut notes = Notes::new();
        match command {
            Command::Type => {
                let (program, term) = self.with_term(argument)?;
                say(format!("{argument} : {}\n", self.type_of(&program, term)))?;
            }
            Command::Norm | Command::Trace | Command::Derive => {
                let write = match command {
                    Command::Norm => report::norm,
                    Command::Trace => report::trace,
                    _ => report::derive,
                };
                let (program, term) = self.with_term(argument)?;
                notes = write(&program, term, &self.style, out).map_err(Diagnostic::from)?;
            }
            Command::Equiv => {
                let texts = commands::two_terms(argument)?;
                let terms = [0, 1].map(|at| Source::new(equiv::TERM_NAMES[at], texts[at]));
                let (scope, notation) = (self.workspace.scope().clone(), self.style.notation);
                let question = Question::new(scope, terms, notation, equiv::DEFAULT_MAX_STEPS)?;
                say(question.decide()?.to_string())?;
            }
            Command::Scalars => {
                notes = match argument {
                    "" => notes,
                    OWN_DOMAIN => self.workspace.set_scalars(None)?,
                    _ => self.workspace.set_scalars(Some(Domain::parse(argument)?))?,
                };
                say(format!("scalars {}\n", self.workspace.scalars()))?;
            }
            Command::Load | Command::Reload => {
                notes = match command {
                    Command::Load => self.workspace.load(path(argument))?,
                    _ => self.workspace.reload()?,
                };
                let file = self.workspace.file().map(|file| printable(&file.to_string_lossy()));
                let scalars = self.workspace.scalars().name();
                say(format!("loaded {}, with scalars {scalars}\n", file.unwrap_or_default()))?;
            }
            Command::Help => say(commands::help())?,
            Command::Quit => return Ok(ControlFlow::Break(())),
        }
        Ok(ControlFlow::Continue(notes))
    }

    fn declare(&mut self, text: &str, out: &mut dyn Write) -> Result<(), Diagnostics> {
        for id in self.workspace.declare(text)? {
            let program = &self.workspace.scope().program;
            let definition = &program.definitions[id];
            let ty = self.type_of(program, definition.body);
            writeln!(out, "{} : {ty}", definition.name).map_err(unwritten)?;
        }
        Ok(())
    }

    fn evaluate(&self, text: &str, out: &mut dyn Write) -> Result<(), Diagnostics> {
        let (program, term) = self.with_term(text)?;
        let module = compile(&program, term, Level::Full)?.verify()?;
        let value = machine::run(&module, &[], &Settings::default(), &mut |_| ())?.value;
        let printer = Printer::new(&value, &module.types, &module.domain, self.style.notation)?;
        // `<fun>` says nothing by itself.
        let suffix = match value.nodes[value.root] {
            Node::Function => format!(" : {}", self.type_of(&program, term)),
            _ => String::new(),
        };
        Ok(printer.write_text(out).and_then(|()| writeln!(out, "{suffix}")).map_err(unwritten)?)
    }

    /// A copy of the program with one more term, so that a long session does not grow.
    fn with_term(&self, text: &str) -> Result<(Program, TermId), Diagnostics> {
        let mut scope = self.workspace.scope().clone();
        let term = scope.add_term(Source::new(INPUT_NAME, text))?;
        Ok((scope.program, term))
    }

    fn type_of(&self, program: &Program, term: TermId) -> String {
        TypeNamer::new(&program.types, self.style.notation).full(program.terms[term].ty)
    }
}

/// A file's name as a shell would take it: perhaps quoted, escaped or under `~`.
fn path(argument: &str) -> PathBuf {
    let name = argument.trim_matches(['"', '\'']).replace("\\ ", " ");
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(relative), Some(home)) => home.join(relative),
        _ => name.into(),
    }
}

pub(super) fn unwritten(error: io::Error) -> Diagnostic {
    Diagnostic::io("cannot write the answer", &error)
}
