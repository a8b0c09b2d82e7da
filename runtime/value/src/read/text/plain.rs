//! The arguments that `std` adds: atoms, strings, lists, maps and `Dist`s.

use super::parse::{Dialect, Form, Span, Term, TermId};
use super::{Reader, Task};
use crate::constructors::{no_one_for_list, repeated_key};
use crate::numbers;
use lp_base::diagnostic::Result;
use lp_base::syntax::{is_line_end, is_space, quoted};
use lp_bytecode::atom::{self, Atom};
use lp_bytecode::types::{CONS, NIL, Sum, Type, TypeId};

/// The nodes of a character, its pair and its `Cons`.
const BYTES_PER_CHARACTER: usize = 128;

impl<'a> Reader<'a> {
    /// The text of a file that is to be taken as it stands for a `String`.
    pub(super) fn raw_text(&self) -> Option<&'a str> {
        let text = self.source.text();
        let is_file = !self.source.name().starts_with('<') || self.source.name() == "<stdin>";
        let is_raw = self.dialect == Dialect::Plain
            && self.types.has_plain_notation
            && self.is_string(self.whole_type)
            && is_file
            && !text.trim_start_matches(is_space).starts_with('"');
        let line = text.strip_suffix("\r\n").or(text.strip_suffix(is_line_end));
        is_raw.then(|| line.unwrap_or(text))
    }

    pub(super) fn is_string(&self, ty: TypeId) -> bool {
        self.types.list_element(ty) == Some(TypeId::CHAR)
    }

    /// Reads the term if it is one of these forms at its type, and tells whether it was.
    pub(super) fn check_plain(&mut self, term: Term, expected: TypeId) -> Result<bool> {
        let text = self.text(term.span);
        let is_list = self.types.list_element(expected).is_some();
        match (term.form, &self.types[expected]) {
            (Form::Literal(numeral), Type::Int) => self.int(numeral)?,
            (Form::Constructor(name, None), Type::Bool)
                if matches!(self.text(name), "True" | "False") =>
            {
                self.builder.atom(Atom::Bool(self.text(name) == "True"));
            }
            (Form::Quoted, _) => {
                let literal = text.trim_matches(|c| c == '(' || c == ')' || is_space(c));
                let characters = atom::unescaped(literal).map_err(|escape| {
                    self.error(format!("{} is no escape", quoted(escape)), term.span, expected)
                })?;
                match (literal.starts_with('"'), characters.parse()) {
                    (true, _) if self.is_string(expected) => self.string(&characters, expected)?,
                    (false, Ok(character)) if expected == TypeId::CHAR => {
                        self.builder.atom(Atom::Char(character))
                    }
                    _ => return Ok(false),
                }
            }
            (Form::Bracketed, Type::Top | Type::Var(_)) => {
                let literal = text.trim_matches(|c| c == '(' || c == ')' || is_space(c));
                let weight = numbers::literal(literal, self.types, self.domain)
                    .map_err(|error| error.at(self.place(term.span)))?;
                self.builder.weight(weight);
            }
            (Form::Bracketed, _) if is_list => {
                let start = term.span.range().start;
                let inside = text
                    .find('[')
                    .zip(text.rfind(']'))
                    .map_or(0..0, |(from, to)| start + from + 1..start + to);
                let element = self.parse(&self.source.place(inside))?;
                self.tasks.push(Task::Elements(Some(element), expected));
            }
            (Form::List(items), _) if is_list => self.tasks.push(Task::Elements(items, expected)),
            (Form::Braces(items), &Type::Dist(outcome_type)) => {
                let fault = "an outcome needs its weight, as in `{Sun: 0.9}`";
                let entries = self.entries(items, fault, expected)?;
                self.tasks.push(Task::Dist(entries.len()));
                for [outcome, weight] in entries.into_iter().rev() {
                    self.tasks.extend([
                        Task::Weigh(self.terms[weight].span),
                        Task::Check(weight, TypeId::TOP),
                        Task::Check(outcome, outcome_type),
                    ]);
                }
            }
            (Form::EmptyMap, Type::Map(..)) => self.tasks.push(Task::Map(None)),
            (Form::List(items @ Some(_)), &Type::Map(key_type, value_type)) => {
                let fault = "a map has a key before each value, as in `[0: 7, 1: 9]`";
                let entries = self.entries(items, fault, expected)?;
                self.tasks.push(Task::Map(items));
                for [key, value] in entries.into_iter().rev() {
                    self.tasks.extend([Task::Check(value, value_type), Task::Check(key, key_type)]);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `True` with a payload, or a word where a shell has taken the quotes off a string.
    pub(super) fn is_misread_word(&self, name: Span, expected: TypeId) -> bool {
        expected == TypeId::BOOL
            || self.is_string(expected) && !matches!(self.text(name), "Nil" | "Cons")
    }

    fn int(&mut self, numeral: Span) -> Result<()> {
        let number = numbers::int(self.text(numeral), self.text(numeral))
            .map_err(|error| self.placed(error, numeral, TypeId::INT))?;
        self.builder.atom(Atom::Int(number));
        Ok(())
    }

    pub(super) fn string(&mut self, text: &str, list: TypeId) -> Result<()> {
        self.account.keep(text.len() * BYTES_PER_CHARACTER)?;
        text.chars().for_each(|character| self.builder.atom(Atom::Char(character)));
        let sum = self.nil(list)?;
        for _ in text.chars() {
            self.builder.pair();
            self.builder.inject(sum, CONS);
        }
        Ok(())
    }

    pub(super) fn elements(&mut self, items: Option<TermId>, list: TypeId) -> Result<()> {
        let (Some(items), Some(element), Some(sum)) =
            (items, self.types.list_element(list), self.types.sum(list))
        else {
            return self.nil(list).map(drop);
        };
        let (first, rest) = self.first_and_rest(items);
        self.tasks.extend([
            Task::Inject(sum, CONS),
            Task::Pair,
            Task::Elements(rest, list),
            Task::Check(first, element),
        ]);
        Ok(())
    }

    fn nil(&mut self, list: TypeId) -> Result<Sum> {
        let (one, sum) = self.domain.one().zip(self.types.sum(list)).ok_or_else(no_one_for_list)?;
        self.builder.weight(one);
        self.builder.weigh()?;
        self.builder.inject(sum, NIL);
        Ok(sum)
    }

    /// The two sides of each `a: b`. The `fault` is what to say of any other item.
    fn entries(&self, items: Option<TermId>, fault: &str, ty: TypeId) -> Result<Vec<[TermId; 2]>> {
        let entry = |item: TermId| match self.terms[item].form {
            Form::Entry(key, value) => Ok([key, value]),
            _ => Err(self.error(fault.into(), self.terms[item].span, ty)),
        };
        self.items(items).map(entry).collect()
    }

    pub(super) fn end_map(&mut self, items: Option<TermId>) -> Result<()> {
        let entries = self.entries(items, "", self.whole_type)?;
        let Some(positions) = self.builder.map(entries.len())? else { return Ok(()) };
        let places = positions.map(|position| self.place(self.terms[entries[position][0]].span));
        Err(repeated_key(places, "map"))
    }

    pub(super) fn first_and_rest(&self, items: TermId) -> (TermId, Option<TermId>) {
        match self.terms[items].form {
            Form::Items(first, rest) => (first, Some(rest)),
            _ => (items, None),
        }
    }

    pub(super) fn items(&self, items: Option<TermId>) -> impl Iterator<Item = TermId> {
        let split = |items: Option<TermId>| items.map(|items| self.first_and_rest(items));
        std::iter::successors(split(items), move |&(_, rest)| split(rest)).map(|(item, _)| item)
    }

    /// How a value of one of these types is written.
    pub(super) fn plain_shape_of(&self, ty: TypeId) -> Option<&'static str> {
        Some(match self.types[ty] {
            Type::Int => "an `Int` is a whole number, such as `3`",
            Type::Bool => "a `Bool` is `True` or `False`",
            Type::Char => "a `Char` is written `'a'`; a shell needs quotes around that: \"'a'\"",
            Type::Dist(_) => "a `Dist` is written `{a: 0.25, b: 0.75}`",
            Type::Map(..) => "a map is written `[key: value, …]`, or `[:]` if it is empty",
            _ if self.is_string(ty) => {
                "a `String` is written `\"abc\"`; a shell needs quotes around that: '\"abc\"'"
            }
            _ => return self.types.list_element(ty).map(|_| "a list is written `[a, b]`"),
        })
    }
}
