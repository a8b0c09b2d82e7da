//! The flags that ask a model a question.

use std::num::NonZeroU32;

use lpc::{Diagnostic, Question, Term};

#[derive(clap::Args, Clone, Copy, Debug)]
#[group(id = "question", multiple = false)]
pub(crate) struct QuestionFlags {
    /// Give the K runs of greatest weight, each with its draws
    #[arg(long, value_name = "K", value_parser = count)]
    best: Option<NonZeroU32>,
    /// Give the posterior of each name that is drawn
    #[arg(long)]
    marginals: bool,
    /// Give the derivative of the total's logarithm by each weight in the arguments
    #[arg(long)]
    gradient: bool,
}

impl QuestionFlags {
    pub(crate) fn ask(self, term: Term) -> Result<Term, Diagnostic> {
        let question =
            self.best.map(Question::Best).or(self.marginals.then_some(Question::Marginals));
        match question.or(self.gradient.then_some(Question::Gradient)) {
            Some(question) => term.asking(question),
            None => Ok(term),
        }
    }
}

pub(crate) fn count(text: &str) -> Result<NonZeroU32, &'static str> {
    text.parse().map_err(|_| "expected how many to give, such as 1")
}
