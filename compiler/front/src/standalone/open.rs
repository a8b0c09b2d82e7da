//! Open terms and sequents. Each becomes a closed term, with a λ for each hypothesis.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Result, Severity};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, TypeNamer};

use super::both;
use crate::core::TermId;
use crate::names::is_type_variable;
use crate::syntax::tree::{Expr, Judgement, Pattern, Spanned};
use crate::{CheckedProgram, resolve};

/// A note names so many hypotheses at most.
const MAX_LISTED: usize = 50;

struct Open {
    term: TermId,
    /// The name of each, and how a λ would bind it.
    hypotheses: Vec<(String, String)>,
    /// The term, with its type if one is written.
    body: String,
    is_sequent: bool,
    /// What an inferred hypothesis may have been meant as. `None` if none was inferred.
    guesses: Option<Vec<String>>,
}

impl CheckedProgram {
    /// As [`Self::add_term`], for a sequent too. A name that nothing declares is a hypothesis, and a note lists those.
    pub fn add_open_term(
        &mut self,
        source: Source,
        budget: &Budget,
    ) -> Result<TermId, Diagnostics> {
        let Open { term, hypotheses, guesses, .. } = self.open(source, budget)?;
        self.mark_open(term, hypotheses.len(), guesses);
        Ok(term)
    }

    /// Two open terms at one type, with the hypotheses of both. It gives their texts as closed terms too.
    pub fn add_open_terms_of_one_type(
        &mut self,
        sources: [Source; 2],
        budget: &Budget,
    ) -> Result<([TermId; 2], [String; 2]), Diagnostics> {
        let known_warnings = self.shared.warnings.len();
        let [first, second] = both(sources.clone().map(|it| self.open(it, budget)))?;
        self.shared.warnings.truncate(known_warnings);
        let mut names = Vec::new();
        for (name, _) in first.hypotheses.iter().chain(&second.hypotheses) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let closed = |open: &Open, source: &Source| {
            let binder = |&name: &&String| {
                open.hypotheses.iter().rfind(|it| it.0 == *name).map_or(name, |it| &it.1).clone()
            };
            let text = match names.iter().map(binder).collect::<Vec<_>>().join(" ") {
                binders if !binders.is_empty() => format!("\\{binders}. ({})", open.body),
                _ if open.is_sequent => format!("({})", open.body),
                _ => return source.clone(),
            };
            Source::new(source.path(), text)
        };
        let [a, b] = [closed(&first, &sources[0]), closed(&second, &sources[1])];
        let texts = [&a, &b].map(|it| it.text().to_owned());
        let listed = names.iter().map(|it| format!("`{it}`")).collect::<Vec<_>>().join(", ");
        let terms =
            self.add_terms_of_one_type(a, b, budget).map_err(|errors| match names.is_empty() {
                true => errors,
                false => errors
                    .into_first()
                    .with_note(format!("each is taken as a function of the hypotheses {listed}"))
                    .into(),
            })?;
        self.shared.hypotheses = names.iter().map(|&it| it.clone()).collect();
        let count = names.len();
        let guesses = [first.guesses, second.guesses].into_iter().flatten().reduce(|a, b| {
            let more: Vec<_> = b.into_iter().filter(|it| !a.contains(it)).collect();
            [a, more].concat()
        });
        self.mark_open(terms[0], count, guesses);
        self.mark_open(terms[1], count, None);
        Ok((terms, texts))
    }

    fn open(&mut self, source: Source, budget: &Budget) -> Result<Open, Diagnostics> {
        let (mut standalone, Judgement { mut hypotheses, term, conclusion_start, is_sequent }) =
            self.parse(source, budget, |reader| reader.judgement())?;
        if is_sequent {
            self.declare_propositions(&standalone, |name| !is_type_variable(name));
        }
        let mut guesses: Option<Vec<String>> = None;
        if hypotheses.is_empty() {
            let free = self.in_scope(&standalone, budget, |context, program, _| {
                let free = resolve::free_names(context, term, program)?;
                let meant = free
                    .iter()
                    .take(MAX_LISTED)
                    .filter_map(|&it| resolve::likely_meant(context, &context.text.name(it)));
                guesses = (!free.is_empty()).then(|| meant.collect());
                Ok(free)
            })?;
            hypotheses = free
                .into_iter()
                .map(|span| standalone.tree.patterns.push(Spanned { node: Pattern::Name, span }))
                .collect();
        }
        let (text, tree) = (&standalone.text, &mut standalone.tree);
        let described = hypotheses.iter().map(|&it| {
            (
                text.name(tree.patterns[tree.bare_pattern(it)].span).into_owned(),
                format!("({})", text.slice(tree.patterns[it].span)),
            )
        });
        let (described, span) = (described.collect(), tree.span(term));
        let body = format!("{}\n", &text.as_str()[conclusion_start..]);
        let root = if hypotheses.is_empty() {
            term
        } else {
            tree.exprs.push(Spanned { node: Expr::Lambda(hypotheses, term), span })
        };
        let term =
            self.check_term(&standalone, root, None, budget).map_err(|Diagnostics(errors)| {
                let with_guesses = |error| {
                    guesses
                        .iter()
                        .flatten()
                        .fold(error, |error: Diagnostic, it| error.with_note(it))
                };
                Diagnostics(errors.into_iter().map(with_guesses).collect())
            })?;
        Ok(Open { term, hypotheses: described, body, is_sequent, guesses })
    }

    /// Records that a term is open, and notes its inferred hypotheses. It fixes a letter for each type variable, since
    /// the hypotheses and the conclusion are printed separately and must agree.
    fn mark_open(&mut self, term: TermId, hypotheses: usize, guesses: Option<Vec<String>>) {
        if hypotheses == 0 {
            return;
        }
        let program = &mut self.program;
        program.open_terms.insert(term, hypotheses as u32);
        let mut namer = TypeNamer::new(&program.types, Notation::Ascii);
        namer.full(program.terms[term].ty);
        let variables = program.opened(term).0.into_iter().map(|it| &program.variables[it]);
        let mut listed: Vec<_> = variables
            .take(MAX_LISTED)
            .map(|it| format!("{} : {}", it.name, namer.brief(it.ty)))
            .collect();
        listed.extend(
            (hypotheses > MAX_LISTED).then(|| format!("and {} more", hypotheses - MAX_LISTED)),
        );
        let letters = namer.into_letters();
        program.types.spelling.letters.extend(letters);
        if let Some(guesses) = guesses {
            let message = format!(
                "{} {}",
                if hypotheses == 1 { "the hypothesis is" } else { "the hypotheses are" },
                listed.join(", ")
            );
            let note = Diagnostic::error(DiagnosticKind::Hypotheses, message)
                .with_severity(Severity::Note);
            self.shared.warnings.push(guesses.into_iter().fold(note, Diagnostic::with_hint));
        }
    }
}
