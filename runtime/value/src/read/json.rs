//! An argument in the JSON that a result is written in. Its type says what each form stands for.

use rustc_hash::FxHashMap;

use super::parse::{Form, Term, TermId};
use super::{Reader, Task};
use crate::constructors::type_name;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::quoted;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum, Type, TypeId};

impl Reader<'_> {
    /// The value in a whole result, `{"type": …, "scalars": …, "value": …}`, or else the term itself.
    pub(super) fn without_envelope(&self, root: TermId) -> Result<TermId> {
        Ok(self
            .fields(self.terms[root], ["type", "scalars", "value"])?
            .map_or(root, |[_, _, value]| value))
    }

    pub(super) fn check_json(&mut self, term: Term, expected: TypeId) -> Result<()> {
        let text = self.text(term.span);
        let sum = self.types.sum(expected);
        match (term.form, &self.types[expected], sum) {
            _ if self.is_null(term) => self.null(term, expected)?,
            (Form::Literal(numeral), Type::Int, _) => self.int(self.text(numeral), numeral)?,
            // Writers quote an integer that a double would round.
            (Form::Quoted, Type::Int, _) => self.int(&self.json_string(term)?, term.span)?,
            (_, Type::Bool, _) if matches!(text, "true" | "false") => {
                self.builder.atom(Atom::Bool(text == "true"))
            }
            (Form::One, Type::Top | Type::Var(_), _) if text == "null" => {
                self.builder.weight(self.one(term.span)?)
            }
            (
                Form::Literal(_) | Form::Quoted | Form::Constructor(_, None) | Form::Map(_),
                Type::Top | Type::Var(_),
                _,
            ) => {
                let weight = self.domain.literal(&self.weight_text(term, expected)?);
                self.builder.weight(weight.map_err(|error| error.at(self.place(term.span)))?);
            }
            (Form::Quoted, Type::Char, _) => {
                let character =
                    self.json_string(term)?.parse().map_err(|_| self.mismatch(term, expected))?;
                self.builder.atom(Atom::Char(character));
            }
            (Form::Quoted, ..) if self.is_string(expected) => {
                self.string(&self.json_string(term)?, expected)?
            }
            (Form::List(items), ..) if self.types.list_element(expected).is_some() => {
                self.tasks.push(Task::Elements(items, expected));
            }
            (Form::List(Some(items)), &Type::Pair(a, b), _) => {
                let (first, rest) = self.first_and_rest(items);
                let mut rest = rest.ok_or_else(|| self.mismatch(term, expected))?;
                if let Form::Items(..) = self.terms[rest].form {
                    rest = self
                        .terms
                        .push(Term { form: Form::List(Some(rest)), span: self.terms[rest].span });
                    if !matches!(self.types[b], Type::Pair(..)) {
                        return Err(self.mismatch(term, expected));
                    }
                }
                self.tasks.extend([Task::Pair, Task::Check(rest, b), Task::Check(first, a)]);
            }
            (Form::List(items), &Type::Dist(outcome), _) => {
                let entry = |item| {
                    self.fields(self.terms[item], ["outcome", "weight"])?
                        .ok_or_else(|| self.mismatch(self.terms[item], expected))
                };
                let entries: Vec<[TermId; 2]> =
                    self.items(items).map(entry).collect::<Result<_>>()?;
                if matches!(self.types[outcome], Type::Top | Type::Var(_)) {
                    self.read_null_outcomes_as_one(&entries);
                }
                self.dist(entries, outcome);
            }
            (Form::Quoted, _, Some(sum)) if sum != Sum::Bool => {
                let (side, _) = self.side(term, sum, expected)?;
                if !self.types.is_bare(sum, side) {
                    let error = self.error(format!("{text} needs a payload"), term.span, expected);
                    return Err(error.with_hint(format!("write an object: `{{{text}: …}}`")));
                }
                self.builder.weight(self.one(term.span)?);
                self.builder.inject(sum, side);
            }
            (Form::Map(Some(items)), _, Some(sum)) if sum != Sum::Bool => {
                self.sides(items, sum, expected)?
            }
            _ => return Err(self.mismatch(term, expected)),
        }
        Ok(())
    }

    fn is_null(&self, term: Term) -> bool {
        matches!(term.form, Form::Constructor(name, None) if self.text(name) == "null")
    }

    /// `null` is `None`, or the scalar of `unit`. Anywhere else it is a missing datum, and must not pass for a number.
    fn null(&mut self, term: Term, expected: TypeId) -> Result<()> {
        if let Some(sum) = self.types.sum(expected)
            && let Some(none) = (0..self.types.side_count(sum))
                .find(|&side| self.types.side_name(sum, side) == "None")
            && self.types.is_bare(sum, none)
        {
            self.builder.weight(self.one(term.span)?);
            self.builder.inject(sum, none);
        } else if self.domain.is_unit() && matches!(self.types[expected], Type::Top | Type::Var(_))
        {
            self.builder.weight(self.one(term.span)?);
        } else {
            return Err(self.misplaced_null(term, expected));
        }
        Ok(())
    }

    fn misplaced_null(&self, term: Term, expected: TypeId) -> Diagnostic {
        let message = format!("expected {}, but found `null`", type_name(self.types, expected));
        self.error(message, term.span, expected)
            .with_hint("a value that may be missing is an `Option`, whose `None` is `null`")
    }

    /// The outcome of a `Dist Top` prints as `null` if it is the weight one.
    fn read_null_outcomes_as_one(&mut self, entries: &[[TermId; 2]]) {
        for &[outcome, _] in entries {
            if self.is_null(self.terms[outcome]) {
                self.terms[outcome].form = Form::One;
            }
        }
    }

    fn repeated_key(&self, first: TermId, second: TermId) -> Diagnostic {
        let [first, second] = [first, second].map(|key| self.terms[key].span);
        let message = format!("the key {} is in this object twice", quoted(self.text(second)));
        Diagnostic::error(DiagnosticKind::Argument, message)
            .at(self.place(second))
            .and_at(self.place(first), "it is first here")
    }

    /// `{"Left": a, "Right": b}`
    fn sides(&mut self, items: TermId, sum: Sum, expected: TypeId) -> Result<()> {
        let mut seen = FxHashMap::default();
        let mut sides = Vec::new();
        for item in Vec::from_iter(self.items(Some(items))) {
            let Form::Entry(name, payload) = self.terms[item].form else {
                return Err(self.mismatch(self.terms[item], expected));
            };
            let (side, ty) = self.side(self.terms[name], sum, expected)?;
            if let Some(first) = seen.insert(side, name) {
                return Err(self.repeated_key(first, name));
            }
            sides.push((side, payload, ty));
        }
        for (index, (side, payload, ty)) in sides.into_iter().enumerate().rev() {
            self.tasks.extend((index > 0).then_some(Task::Combine));
            self.tasks.extend([Task::Inject(sum, side), Task::Check(payload, ty)]);
        }
        Ok(())
    }

    fn side(&mut self, name: Term, sum: Sum, expected: TypeId) -> Result<(Side, TypeId)> {
        let written = self.json_string(name)?;
        self.side_named(&written, name.span, sum, expected)
    }

    /// A literal for a number, a string, or `{"re": …, "im": …}`.
    fn weight_text(&self, term: Term, expected: TypeId) -> Result<String> {
        let simple = |term: Term| match term.form {
            Form::Quoted => self.json_string(term),
            _ if self.is_null(term) => Err(self.misplaced_null(term, expected)),
            _ => Ok(self.text(term.span).to_owned()),
        };
        let Form::Map(_) = term.form else { return simple(term) };
        let parts =
            self.fields(term, ["re", "im"])?.ok_or_else(|| self.mismatch(term, expected))?;
        let [re, im] = parts.map(|part| simple(self.terms[part]));
        Ok(format!("[({})+({})*i]", re?.trim_matches(['[', ']']), im?.trim_matches(['[', ']'])))
    }

    fn json_string(&self, term: Term) -> Result<String> {
        let text = self.text(term.span);
        serde_json::from_str(text).map_err(|_| {
            self.error(format!("{} is no JSON string", quoted(text)), term.span, self.whole_type)
        })
    }

    /// The values of an object that has just these keys, in any order.
    fn fields<const N: usize>(&self, object: Term, keys: [&str; N]) -> Result<Option<[TermId; N]>> {
        let Form::Map(items) = object.form else { return Ok(None) };
        let mut entries = [None; N];
        for item in self.items(items) {
            let Form::Entry(key, value) = self.terms[item].form else { return Ok(None) };
            let name = self.json_string(self.terms[key]).unwrap_or_default();
            let Some(position) = keys.iter().position(|&known| known == name) else {
                return Ok(None);
            };
            if let Some((first, _)) = entries[position].replace((key, value)) {
                return Err(self.repeated_key(first, key));
            }
        }
        let values: Vec<_> = entries.into_iter().flatten().map(|(_, value)| value).collect();
        Ok(values.try_into().ok())
    }
}
