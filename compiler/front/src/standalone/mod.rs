//! Terms, types and sequents that stand outside any file.

mod open;
mod spacing;
mod tptp;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Result, Severity};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, Type, TypeId, TypeNamer};

use super::names::{BUILT_IN_TYPES, Entry, NamedType};
use super::resolve::{self, Context, FreeName, Rejection, Scope};
use super::syntax::tree::{ExprId, Judgement, Tree, TypeExpr};
use super::syntax::{Reader, SyntaxError, Ungrouped};
use super::text::{Dialect, Text};
use super::{CheckedProgram, Shared, declare, infer};
use crate::core::{Problem, Program, TermId, ValueName};
use crate::library;

/// A text that has been parsed.
struct Standalone {
    text: Text,
    tree: Tree,
    /// The text's position among the program's sources.
    position: u32,
}

/// An open term or a sequent that is still to be checked.
struct OpenText {
    standalone: Standalone,
    judgement: Judgement,
    /// Each use of a name that nothing declares. Empty if the sequent lists its hypotheses.
    free: Vec<FreeName>,
}

impl CheckedProgram {
    /// Checks a term and adds it to the program, under no name.
    pub fn add_term(&mut self, source: Source, budget: &Budget) -> Result<TermId> {
        self.add_closed_term(source, None, budget).map_err(Diagnostics::into_first)
    }

    /// As [`Self::add_term`], with every hole reported, and perhaps with a type that has no variables to check it against.
    pub fn add_closed_term(
        &mut self,
        source: Source,
        goal: Option<TypeId>,
        budget: &Budget,
    ) -> Result<TermId, Diagnostics> {
        let (standalone, root) =
            self.parse(source, self.dialect, budget, |reader| reader.term())?;
        self.check_term(&standalone, root, goal, budget)
    }

    /// Adds two terms, each at the most general type that they have in common.
    pub fn add_terms_of_one_type(
        &mut self,
        a: Source,
        b: Source,
        budget: &Budget,
    ) -> Result<[TermId; 2], Diagnostics> {
        let old_terms = self.program.terms.len();
        let old_variables = self.program.variables.len();
        let titles = [a.name().to_owned(), b.name().to_owned()];
        let terms = both([a, b].map(|source| self.add_closed_term(source, None, budget)))?;
        let Program { types, terms: typed, variables, .. } = &mut self.program;
        let pair = terms.map(|term| typed[term].ty);
        let Some(mut unifier) = infer::unifier(types, pair, &mut self.shared.next_type_variable)
        else {
            let [expected, found] = pair.map(|ty| TypeNamer::new(types, Notation::Ascii).brief(ty));
            let notes = [
                format!("{} has type `{expected}`", titles[0]),
                format!("{} has type `{found}`", titles[1]),
            ];
            let kind = DiagnosticKind::TypeMismatch { expected, found };
            let error =
                Diagnostic::error(kind, "mismatched types: the two terms must have one type");
            return Err(notes.into_iter().fold(error, Diagnostic::with_note).into());
        };
        let of_terms = typed.values_mut().skip(old_terms).map(|term| &mut term.ty);
        let of_variables =
            variables.values_mut().skip(old_variables).map(|variable| &mut variable.ty);
        for ty in of_terms.chain(of_variables) {
            *ty = types.substitute(*ty, &mut unifier);
        }
        types.check_limit()?;
        Ok(terms)
    }

    /// Reads a type. Its variables are numbered from zero.
    pub fn add_type(&mut self, source: Source, budget: &Budget) -> Result<TypeId> {
        let known_warnings = self.warnings().len();
        let (standalone, root) = self.parse(source, self.dialect, budget, |reader| reader.ty())?;
        // No warning is shown beside a type, so what would get one is refused.
        if let Some(warning) = self.shared.warnings.drain(known_warnings..).next() {
            return Err(warning.with_severity(Severity::Error));
        }
        self.in_scope(&standalone, budget, |context, program, _| {
            resolve::standalone_type(context, root, &mut program.types)
        })
    }

    /// Reads a formula, a sequent with no term, or a TPTP problem. Each name that nothing declares becomes a proposition.
    pub fn add_problem(&mut self, source: Source, budget: &Budget) -> Result<Problem> {
        if tptp::is_problem(source.text()) {
            return tptp::read(&source, &mut self.program.types, budget);
        }
        let (mut standalone, conjecture) =
            self.parse(source, Dialect::Formula, budget, |reader| reader.conjecture())?;
        self.read_truth_constants(&mut standalone);
        self.declare_propositions(&standalone, |_| true);
        let problem = self.in_scope(&standalone, budget, |context, program, _| {
            let mut ty = |written| resolve::standalone_type(context, written, &mut program.types);
            let hypothesis = |&(name, written): &(Option<_>, _)| {
                Ok((name.map(|span| context.text.name(span).into_owned()), ty(written)?))
            };
            let hypotheses =
                conjecture.hypotheses.iter().map(hypothesis).collect::<Result<_, Rejection>>()?;
            Ok(Problem { hypotheses, goal: ty(conjecture.goal)? })
        })?;
        let types = &mut self.program.types;
        let whole = problem.implication(types);
        let is_logical = |&part: &TypeId| {
            types.is_proposition(part)
                || matches!(
                    types[part],
                    Type::Top | Type::Bot | Type::Function(..) | Type::Pair(..) | Type::Either(..)
                )
        };
        let Some(other) = types.clone().all_parts(whole).into_iter().find(|part| !is_logical(part))
        else {
            return Ok(problem);
        };
        let name = TypeNamer::new(types, Notation::Ascii).brief(other);
        let error = Diagnostic::error(
            DiagnosticKind::Unsupported,
            format!("`{name}` is a type of data, and only formulas are decided"),
        );
        Err(error.with_hint(
            "a formula is made of propositions, `Top`, `Bot`, `->`, `<->`, `/\\`, `\\/` and `~`",
        ))
    }

    /// At run time a proposition, as in `type Rain`, is a data type with hidden constructors. This brings them into
    /// scope, so that a context of `equiv` can build its values.
    pub fn with_open_propositions(mut self) -> Self {
        let types = &self.program.types;
        for entry in self.names.types.values() {
            let Some(NamedType { body, .. }) =
                entry.meaning.filter(|named| types.is_proposition(named.body))
            else {
                continue;
            };
            let Type::Data(data, _) = types[body] else { continue };
            for (side, constructor) in (0..).zip(&types.data[data].constructors) {
                let meaning = Some(ValueName::Constructor(data, side));
                self.names.values.insert(
                    constructor.name.clone(),
                    Entry {
                        meaning,
                        place: entry.place.clone(),
                        order: entry.order,
                        gives_way: false,
                    },
                );
            }
        }
        self
    }

    /// Takes the words that other books have for `Top` and `Bot` as those constants, unless a type has such a name.
    fn read_truth_constants(&self, Standalone { text, tree, .. }: &mut Standalone) {
        for written in tree.types.values_mut() {
            let TypeExpr::Named(span, arguments) = &written.node else { continue };
            let name = text.name(*span);
            if arguments.is_empty() && !self.names.types.contains_key(&*name) {
                match &*name {
                    "True" | "true" | "top" => written.node = TypeExpr::Top,
                    "False" | "false" | "bot" => written.node = TypeExpr::Bot,
                    _ => {}
                }
            }
        }
    }

    /// Declares as a proposition each unknown name in the text's types that `is_wanted` accepts.
    fn declare_propositions(
        &mut self,
        Standalone { text, tree, .. }: &Standalone,
        is_wanted: fn(&str) -> bool,
    ) {
        for written in tree.types.values() {
            let TypeExpr::Named(span, _) = written.node else { continue };
            let name = text.name(span);
            let is_known = self.names.types.contains_key(&*name)
                || BUILT_IN_TYPES.iter().any(|&(built_in, _)| built_in == name);
            if !is_known && is_wanted(&name) {
                let meaning = Some(NamedType {
                    parameters: 0,
                    body: self.program.types.declare_proposition(&name),
                });
                self.names.types.insert(
                    name.into_owned(),
                    Entry { meaning, place: text.place(span), order: 0, gives_way: false },
                );
            }
        }
    }

    fn parse<Root>(
        &mut self,
        source: Source,
        dialect: Dialect,
        budget: &Budget,
        rule: impl FnOnce(&mut Reader) -> Result<(Ungrouped, Root), SyntaxError>,
    ) -> Result<(Standalone, Root)> {
        source.check_size()?;
        let position = self.add_source(&source);
        let text = Text::new(source, dialect);
        let budget = budget.holding(self.program.bytes())?;
        let mut reader = Reader::new(&text, &budget);
        let outcome = rule(&mut reader);
        self.shared.warnings.extend(reader.take_warnings());
        let (parsed, root) =
            outcome.map_err(|syntax| self.explain(syntax.error.into()).into_first())?;
        let Self { program, names, shared, .. } = self;
        let tree = parsed.group(&text, &|name| names.fields_of(name, &program.types))?;
        let known = program.definitions.len();
        library::check_mentioned((&tree, &text, names), program, shared, &budget)?;
        if program.definitions.len() > known {
            program.added_primes = names.primes_for_hidden(program);
        }
        Ok((Standalone { text, tree, position }, root))
    }

    fn check_term(
        &mut self,
        standalone: &Standalone,
        root: ExprId,
        goal: Option<TypeId>,
        budget: &Budget,
    ) -> Result<TermId, Diagnostics> {
        let (term, holes) = self.in_scope(standalone, budget, |context, program, shared| {
            declare::term(context, root, goal, program, shared)
        })?;
        if holes.is_empty() { Ok(term) } else { Err(Diagnostics(holes)) }
    }

    fn in_scope<T>(
        &mut self,
        Standalone { text, tree, position }: &Standalone,
        budget: &Budget,
        check: impl FnOnce(Context, &mut Program, &mut Shared) -> Result<T, Rejection>,
    ) -> Result<T> {
        let Self { program, names, has_domain, shared, dialect, .. } = self;
        let has_domain = *has_domain;
        let dialect = *dialect;
        let source = Some(*position);
        let budget = &budget.holding(program.bytes())?;
        let context =
            Scope { text, names, budget, has_domain, suggests_names: true, dialect, source }
                .with(tree);
        check(context, program, shared).map_err(|rejection| match rejection {
            Rejection::Error(error) => error,
            Rejection::FollowOn => {
                names.unused_main_error.clone().expect("a program that checks has no other fault")
            }
        })
    }
}

/// Both results, or the errors of both.
fn both<T>(results: [Result<T, Diagnostics>; 2]) -> Result<[T; 2], Diagnostics> {
    match results {
        [Ok(a), Ok(b)] => Ok([a, b]),
        results => Err(Diagnostics(
            results.into_iter().filter_map(Result::err).flat_map(|errors| errors.0).collect(),
        )),
    }
}
