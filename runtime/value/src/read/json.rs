//! An argument in the JSON that a result is written in. Its type says what each form stands for.

use super::parse::{Form, Term, TermId};
use super::{Reader, Task};
use lp_base::diagnostic::Result;
use lp_base::syntax::quoted;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum, Type, TypeId};

impl Reader<'_> {
    /// The value in a whole result, `{"type": …, "scalars": …, "value": …}`, or else the term itself.
    pub(super) fn without_envelope(&self, root: TermId) -> TermId {
        self.fields(root, ["type", "scalars", "value"]).map_or(root, |[_, _, value]| value)
    }

    pub(super) fn check_json(&mut self, term: Term, expected: TypeId) -> Result<()> {
        let (text, sum) = (self.text(term.span), self.types.sum(expected));
        match (term.form, &self.types[expected], sum) {
            (Form::Literal(numeral), Type::Int, _) => self.int(numeral)?,
            (_, Type::Bool, _) if matches!(text, "true" | "false") => {
                self.builder.atom(Atom::Bool(text == "true"))
            }
            (_, Type::Top | Type::Var(_), _) if text == "null" => {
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
                    self.fields(item, ["outcome", "weight"])
                        .ok_or_else(|| self.mismatch(self.terms[item], expected))
                };
                let entries = self.items(items).map(entry).collect::<Result<_>>()?;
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

    /// `{"Left": a, "Right": b}`
    fn sides(&mut self, items: TermId, sum: Sum, expected: TypeId) -> Result<()> {
        let items: Vec<_> = self.items(Some(items)).collect();
        for (index, &item) in items.iter().enumerate().rev() {
            let Form::Entry(name, payload) = self.terms[item].form else {
                return Err(self.mismatch(self.terms[item], expected));
            };
            let (side, ty) = self.side(self.terms[name], sum, expected)?;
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
            _ => Ok(self.text(term.span).to_owned()),
        };
        let Form::Map(items) = term.form else { return simple(term) };
        let parts = self.named(items, ["re", "im"]).ok_or_else(|| self.mismatch(term, expected))?;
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
    fn fields<const N: usize>(&self, object: TermId, keys: [&str; N]) -> Option<[TermId; N]> {
        if let Form::Map(items) = self.terms[object].form { self.named(items, keys) } else { None }
    }

    fn named<const N: usize>(&self, items: Option<TermId>, keys: [&str; N]) -> Option<[TermId; N]> {
        let mut values = [None; N];
        for item in self.items(items) {
            let Form::Entry(key, value) = self.terms[item].form else { return None };
            let key = self.json_string(self.terms[key]).ok()?;
            values[keys.iter().position(|&it| it == key)?].replace(value).is_none().then_some(())?;
        }
        values.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}
