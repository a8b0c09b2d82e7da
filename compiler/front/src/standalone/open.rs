//! Open terms and sequents. Each becomes a closed term, with a λ for each hypothesis.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Result, Severity};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, TypeNamer};
use rustc_hash::FxHashSet;

use super::spacing::InputNames;
use super::{OpenText, Standalone, both};
use crate::core::TermId;
use crate::names::is_type_variable;
use crate::syntax::tree::{Expr, Judgement, Pattern, Spanned};
use crate::{CheckedProgram, resolve};

/// The most hypotheses that a note lists.
const MAX_LISTED: usize = 50;

struct Hypothesis {
    name: String,
    /// The pattern by which a λ would bind the hypothesis.
    binder: String,
}

/// An open term that has been checked.
struct Open {
    term: TermId,
    hypotheses: Vec<Hypothesis>,
    /// The term, with its type if one is written.
    body: String,
    is_sequent: bool,
    /// What an inferred hypothesis may have been meant as. `None` if no hypothesis was inferred.
    guesses: Option<Vec<String>>,
}

impl CheckedProgram {
    /// As [`Self::add_term`], for a sequent too. A name that nothing declares is a hypothesis, and a note lists those.
    pub fn add_open_term(
        &mut self,
        source: Source,
        budget: &Budget,
    ) -> Result<TermId, Diagnostics> {
        let open = self.read_open(source, budget)?;
        let input_names = InputNames::of([&open]);
        let Open { term, hypotheses, guesses, .. } = self.check_open(open, &input_names, budget)?;
        self.record_open(term, hypotheses.len(), guesses);
        Ok(term)
    }

    /// Two open terms at one type, with the hypotheses of both. It gives their texts as closed terms too.
    pub fn add_open_terms_of_one_type(
        &mut self,
        sources: [Source; 2],
        budget: &Budget,
    ) -> Result<([TermId; 2], [String; 2]), Diagnostics> {
        let known_warnings = self.shared.warnings.len();
        let read = sources.clone().map(|source| self.read_open(source, budget));
        let input_names = InputNames::of(read.iter().flatten());
        let [first, second] = both(read.map(|open| self.check_open(open?, &input_names, budget)))?;
        self.shared.warnings.truncate(known_warnings);
        let mut names = Vec::new();
        for Hypothesis { name, .. } in first.hypotheses.iter().chain(&second.hypotheses) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let closed = |open: &Open, source: &Source| {
            let binder = |&name: &&String| {
                let own = open.hypotheses.iter().rfind(|hypothesis| hypothesis.name == *name);
                own.map_or(name, |hypothesis| &hypothesis.binder).clone()
            };
            let text = match names.iter().map(binder).collect::<Vec<_>>().join(" ") {
                binders if !binders.is_empty() => format!("\\{binders}. ({})", open.body),
                _ if open.is_sequent => format!("({})", open.body),
                _ => return source.clone(),
            };
            Source::new(source.path(), text)
        };
        let [a, b] = [closed(&first, &sources[0]), closed(&second, &sources[1])];
        let texts = [&a, &b].map(|source| source.text().to_owned());
        let listed = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let terms =
            self.add_terms_of_one_type(a, b, budget).map_err(|errors| match names.is_empty() {
                true => errors,
                false => errors
                    .into_first()
                    .with_note(format!("each is taken as a function of the hypotheses {listed}"))
                    .into(),
            })?;
        self.shared.hypotheses = names.iter().map(|&name| name.clone()).collect();
        let count = names.len();
        let guesses = [first.guesses, second.guesses].into_iter().flatten().reduce(|a, b| {
            let more: Vec<_> = b.into_iter().filter(|guess| !a.contains(guess)).collect();
            [a, more].concat()
        });
        self.record_open(terms[0], count, guesses);
        self.record_open(terms[1], count, None);
        Ok((terms, texts))
    }

    /// Parses a term or a sequent, and finds the names that are to be its hypotheses.
    fn read_open(&mut self, source: Source, budget: &Budget) -> Result<OpenText, Diagnostics> {
        let (standalone, judgement) =
            self.parse(source, self.dialect, budget, |reader| reader.judgement())?;
        if judgement.is_sequent {
            self.declare_propositions(&standalone, |name| !is_type_variable(name));
        }
        let mut free = Vec::new();
        if judgement.hypotheses.is_empty() {
            free = self.in_scope(&standalone, budget, |context, program, _| {
                resolve::free_names(context, judgement.term, program)
            })?;
        }
        Ok(OpenText { standalone, judgement, free })
    }

    /// Puts a λ for each hypothesis before the term, and checks the whole.
    fn check_open(
        &mut self,
        open: OpenText,
        input_names: &InputNames,
        budget: &Budget,
    ) -> Result<Open, Diagnostics> {
        input_names.check_spacing(&open)?;
        let OpenText { mut standalone, judgement, mut free } = open;
        let Judgement { hypotheses: mut binders, term, conclusion_start, is_sequent } = judgement;
        let mut seen = FxHashSet::default();
        free.retain(|name| seen.insert(standalone.text.name(name.span).into_owned()));
        let guesses = self.in_scope(&standalone, budget, |context, _, _| {
            let listed = free.iter().take(MAX_LISTED).map(|name| context.text.name(name.span));
            let meant = listed.filter_map(|name| resolve::likely_meant(context, &name));
            Ok((!free.is_empty()).then(|| meant.collect::<Vec<_>>()))
        })?;

        let Standalone { text, tree, .. } = &mut standalone;
        for name in &free {
            binders.push(tree.patterns.push(Spanned { node: Pattern::Name, span: name.span }));
        }
        let hypothesis = |&binder| Hypothesis {
            name: text.name(tree.patterns[tree.bare_pattern(binder)].span).into_owned(),
            binder: format!("({})", text.slice(tree.patterns[binder].span)),
        };
        let hypotheses = binders.iter().map(hypothesis).collect();
        let body = format!("{}\n", &text.as_str()[conclusion_start..]);
        let span = tree.span(term);
        let root = match binders.is_empty() {
            true => term,
            false => tree.exprs.push(Spanned { node: Expr::Lambda(binders, term), span }),
        };
        let with_guesses = |error| guesses.iter().flatten().fold(error, Diagnostic::with_note);
        let term =
            self.check_term(&standalone, root, None, budget).map_err(|Diagnostics(errors)| {
                self.explain(Diagnostics(errors.into_iter().map(with_guesses).collect()))
            })?;
        Ok(Open { term, hypotheses, body, is_sequent, guesses })
    }

    /// Records that a term is open, and notes its inferred hypotheses. It fixes a letter for each type variable, since
    /// the hypotheses and the conclusion are printed separately and must agree.
    fn record_open(&mut self, term: TermId, hypotheses: usize, guesses: Option<Vec<String>>) {
        if hypotheses == 0 {
            return;
        }
        let program = &mut self.program;
        program.open_terms.insert(term, hypotheses as u32);
        let mut namer = TypeNamer::new(&program.types, Notation::Ascii);
        namer.full(program.terms[term].ty);
        let variables =
            program.opened(term).0.into_iter().map(|variable| &program.variables[variable]);
        let mut listed: Vec<_> = variables
            .take(MAX_LISTED)
            .map(|variable| format!("{} : {}", variable.name, namer.brief(variable.ty)))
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
