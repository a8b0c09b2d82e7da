//! The answer to each phrase.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use lp_base::diagnostic::printable;
use lp_base::syntax::space_length;
use lpc::{
    Budget, Diagnostic, DiagnosticKind, Diagnostics, Format, Notation, Optimisation, Program,
    ReportOptions, Session, Shape, Source, Term,
};

use super::TERM_NAMES;
use super::commands::{self, Command};
use super::phrases::{first_word, is_declaration};
use crate::input::Flags;
use crate::sequent;

/// The argument of `:scalars` that goes back to the file's own domain.
pub(super) const OWN_DOMAIN: &str = "file";
/// What errors call typed text.
const INPUT_NAME: &str = "<input>";

type Notes = Vec<Diagnostic>;

#[derive(Clone)]
pub(super) struct Answerer {
    session: Session,
    pub(super) style: ReportOptions,
}

impl Answerer {
    pub(super) fn new(flags: &Flags, budget: &Budget) -> Result<Self, Diagnostics> {
        let mut style = ReportOptions::default();
        style.notation = flags.notation();
        Ok(Self { session: Session::new(flags.options(), budget)?, style })
    }

    pub(super) fn program(&self) -> &Program {
        self.session.program()
    }

    pub(super) fn load(&mut self, file: &Path, budget: &Budget) -> Result<Notes, Diagnostics> {
        if file == "-" {
            let message = "the REPL reads standard input itself, so name a file";
            return Err(Diagnostic::error(DiagnosticKind::Usage, message).into());
        }
        self.session.load(file, budget)
    }

    /// Writes the answer, and gives the notes that go with it. Breaks on `:quit`.
    pub(super) fn answer(
        &mut self,
        phrase: &str,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<ControlFlow<(), Notes>, Diagnostics> {
        // A program's own `scalars` line may be typed or pasted as it stands.
        let with_colon = || format!(":{}", &phrase[space_length(phrase)..]);
        let command = (first_word(phrase) == "scalars").then(with_colon);
        let notes = match commands::parse(command.as_deref().unwrap_or(phrase)).transpose()? {
            Some((command, argument)) => return self.obey(command, argument, budget, out),
            None if is_declaration(phrase) => {
                let known = self.program().warnings().len();
                for definition in self.session.declare(&Source::new(INPUT_NAME, phrase), budget)? {
                    say(
                        out,
                        &format!(
                            "{} : {}\n",
                            definition.name,
                            definition.ty.text(self.style.notation)
                        ),
                    )?;
                }
                self.program().warnings()[known..].to_vec()
            }
            None => self.evaluate(&self.term(phrase, budget)?, budget, out)?,
        };
        Ok(ControlFlow::Continue(notes))
    }

    fn obey(
        &mut self,
        command: Command,
        argument: &str,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<ControlFlow<(), Notes>, Diagnostics> {
        command.check(argument)?;
        let mut notes = Notes::new();
        let notation = self.style.notation;
        match command {
            Command::Type | Command::Norm | Command::Trace | Command::Derive => {
                let term;
                (term, notes) =
                    self.program().open_term(&Source::new(INPUT_NAME, argument), budget)?;
                let cuts = match command {
                    Command::Norm => term.write_normal_form(&self.style, budget, out)?,
                    Command::Trace => term.write_trace(&self.style, budget, out)?,
                    Command::Derive => term.write_derivation(&self.style, budget, out)?,
                    _ => say(out, &typing(argument, &term, &notes, notation))
                        .map(|()| Notes::new())?,
                };
                notes.extend(cuts);
            }
            Command::Prove => {
                let budget = budget.clone().with_max_steps(lpc::DEFAULT_PROOF_STEPS);
                say(
                    out,
                    &self
                        .program()
                        .prove(&Source::new(INPUT_NAME, argument), 1, notation, &budget)?
                        .text(notation),
                )?;
            }
            Command::Equiv => {
                let texts = commands::two_terms(argument)?;
                let terms = [0, 1].map(|at| Source::new(TERM_NAMES[at], texts[at]));
                let verdict;
                (verdict, notes) = self.program().compare(
                    terms,
                    notation,
                    lpc::DEFAULT_COMPARISON_STEPS,
                    budget,
                )?;
                say(out, &verdict.to_string())?;
            }
            Command::Scalars => {
                notes = match argument {
                    "" => notes,
                    OWN_DOMAIN => self.session.set_domain(None, budget)?,
                    _ => self.session.set_domain(Some(argument.parse()?), budget)?,
                };
                say(out, &format!("scalars {}\n", self.program().domain()))?;
            }
            Command::Load | Command::Reload => {
                notes = match command {
                    Command::Load => self.load(&path(argument), budget)?,
                    _ => self.session.reload(budget)?,
                };
                let file = self.session.file().map(|file| printable(&file.to_string_lossy()));
                let domain = self.program().domain().name();
                say(out, &format!("loaded {}, with scalars {domain}\n", file.unwrap_or_default()))?;
            }
            Command::Help => say(out, &commands::help())?,
            Command::Quit => return Ok(ControlFlow::Break(())),
        }
        Ok(ControlFlow::Continue(notes))
    }

    fn evaluate(
        &self,
        term: &Term,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<Notes, Diagnostic> {
        let value = term.compile(Optimisation::Full, budget)?.run(&[], budget)?.value;
        match value.shape() {
            // `<fun>` says nothing by itself.
            Shape::Function => {
                say(out, &format!("<fun> : {}\n", term.ty().text(self.style.notation)))
            }
            _ => value.write(Format::Text, self.style.notation, out),
        }?;
        Ok(value.warnings().to_vec())
    }

    fn term(&self, text: &str, budget: &Budget) -> Result<Term, Diagnostic> {
        self.program().term(&Source::new(INPUT_NAME, text), budget)
    }
}

/// The answer to `:type`. Hypotheses that the user has not written come first, as in a sequent.
fn typing(written: &str, term: &Term, notes: &Notes, notation: Notation) -> String {
    let ty = term.ty().text(notation);
    if !notes.iter().any(|note| note.kind == DiagnosticKind::Hypotheses) {
        return format!("{written} : {ty}\n");
    }
    let after_turnstile = ["|-", "|−", "⊢"].iter().find_map(|sign| written.strip_prefix(sign));
    let conclusion = after_turnstile.unwrap_or(written).trim_start();
    format!("{}{conclusion} : {ty}\n", sequent::context(term, notation))
}

fn say(out: &mut dyn Write, text: &str) -> Result<(), Diagnostic> {
    Ok(out.write_all(text.as_bytes())?)
}

/// A file's name as a shell would take it: perhaps quoted, escaped or under `~`.
fn path(argument: &str) -> PathBuf {
    let name = argument.trim_matches(['"', '\'']).replace("\\ ", " ");
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(relative), Some(home)) => home.join(relative),
        _ => name.into(),
    }
}
