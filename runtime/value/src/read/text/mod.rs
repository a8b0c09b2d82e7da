//! Reads an argument in text: `parse` makes a tree of its text, this module checks the tree against a
//! type, and `build` works out its `||` and `*`. None of them recurses.

mod build;
mod parse;
mod plain;
mod records;

use rustc_hash::FxHashMap;

use self::build::Builder;
use self::parse::{Dialect, Form, Span, Term, TermId, Terms};
use crate::constructors::{self, type_name};
use crate::{ValueGraph, numbers};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::{Place, Source};
use lp_base::syntax::{self, quoted};
use lp_bytecode::types::{Side, Sum, Type, TypeId, Types};
use lp_scalar::{Domain, Scalar};

pub(super) fn read(
    source: &Source,
    expected: TypeId,
    types: &mut Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<ValueGraph> {
    let account = budget.account();
    let dialect = if types.is_std_loaded() { Dialect::Plain } else { Dialect::Weighted };
    let mut reader = Reader {
        source,
        dialect,
        terms: Terms::new(),
        account: &account,
        whole_type: expected,
        types,
        domain,
        constructors: FxHashMap::default(),
        builder: Builder::new(domain, &account),
        tasks: Vec::new(),
    };
    if let Some(text) = reader.raw_text() {
        return reader.string(text, expected).map(|()| reader.builder.finish());
    }
    let root = reader.parse(&source.whole())?;
    reader.tasks.push(Task::Check(root, expected));
    while let Some(task) = reader.tasks.pop() {
        budget.tick()?;
        match task {
            Task::Check(term, expected) => reader.check(reader.terms[term], expected)?,
            Task::Elements(items, list) => reader.elements(items, list)?,
            Task::Dist(count) => reader.builder.dist(count),
            Task::Inject(sum, side) => reader.builder.inject(sum, side),
            Task::Pair => reader.builder.pair(),
            Task::Combine => reader.builder.combine()?,
            Task::BeginScale => reader.builder.begin_scale(),
            Task::EndScale(span) => {
                reader.builder.end_scale(&|error| error.at(source.place(span.range())))?
            }
            Task::Weigh(span) => {
                reader.builder.weigh().map_err(|error| error.at(reader.place(span)))?
            }
            Task::Map(items) => reader.end_map(items)?,
        }
        reader.types.check_limit()?;
    }
    Ok(reader.builder.finish())
}

enum Task {
    Check(TermId, TypeId),
    /// The items that are left of a list of this type.
    Elements(Option<TermId>, TypeId),
    Dist(usize),
    Inject(Sum, Side),
    Pair,
    Combine,
    BeginScale,
    EndScale(Span),
    /// The scalar that was just built is the weight of an outcome or of a bare constructor.
    Weigh(Span),
    /// The keys and values of these entries have been built.
    Map(Option<TermId>),
}

struct Reader<'a> {
    source: &'a Source,
    dialect: Dialect,
    terms: Terms,
    account: &'a Account,
    whole_type: TypeId,
    types: &'a mut Types,
    domain: &'a Domain,
    /// The side and payload of each constructor met so far, at each type.
    constructors: FxHashMap<(TypeId, &'a str), (Side, TypeId)>,
    builder: Builder<'a>,
    /// Done from the end.
    tasks: Vec<Task>,
}

impl<'a> Reader<'a> {
    fn parse(&mut self, text: &Place) -> Result<TermId> {
        parse::parse(text, self.dialect, &mut self.terms, self.account)
            .map_err(|error| constructors::expecting(error, self.whole_type, self.types))
    }

    fn check(&mut self, term: Term, expected: TypeId) -> Result<()> {
        use Task::{BeginScale, Check, Combine, EndScale};
        if self.check_plain(term, expected)? {
            return Ok(());
        }
        match (term.form, &self.types[expected], self.types.sum(expected)) {
            (Form::Parallel(left, right), ..) => {
                self.tasks.extend([Combine, Check(right, expected), Check(left, expected)]);
            }
            (Form::Scale(weight, scaled), ..) => {
                let weight = Check(weight, TypeId::TOP);
                self.tasks.extend([
                    EndScale(term.span),
                    Check(scaled, expected),
                    BeginScale,
                    weight,
                ]);
            }
            (Form::Pair(first, second), &Type::Pair(a, b), _) => {
                self.tasks.extend([Task::Pair, Check(second, b), Check(first, a)]);
            }
            (Form::One, Type::Top | Type::Var(_), _) => self.builder.weight(self.one(term.span)?),
            (Form::Literal(literal), Type::Top | Type::Var(_), _) => {
                let weight =
                    self.literal(literal).map_err(|error| error.at(self.place(literal)))?;
                self.builder.weight(weight);
            }
            (Form::Constructor(name, payload), _, Some(sum))
                if !self.is_misread_word(name, expected) =>
            {
                let (side, payload_type) = self.constructor(name, sum, expected)?;
                self.tasks.push(Task::Inject(sum, side));
                let is_bare = self.types.is_bare(sum, side);
                self.tasks.extend(is_bare.then_some(Task::Weigh(term.span)));
                match payload {
                    Some(payload) if self.is_record(payload, sum) => {
                        self.record(payload, expected)?
                    }
                    Some(payload) => self.tasks.push(Check(payload, payload_type)),
                    None if is_bare => self.builder.weight(self.one(name)?),
                    None => return Err(self.missing_payload(name, payload_type)),
                }
            }
            _ => return Err(self.mismatch(term, expected)),
        }
        Ok(())
    }

    fn literal(&self, literal: Span) -> Result<Scalar> {
        match syntax::subscript_numeral(self.text(literal)) {
            (_, 0) => numbers::literal(self.text(literal), self.types, self.domain),
            (numeral, _) => numbers::literal(&numeral, self.types, self.domain),
        }
    }

    fn one(&self, span: Span) -> Result<Scalar> {
        self.domain.one().ok_or_else(|| constructors::no_one(self.text(span)).at(self.place(span)))
    }

    fn constructor(&mut self, name: Span, sum: Sum, expected: TypeId) -> Result<(Side, TypeId)> {
        let written = self.text(name);
        if let Some(&known) = self.constructors.get(&(expected, written)) {
            return Ok(known);
        }
        let shape = self.plain_shape_of(expected);
        let found = constructors::find(written, sum, expected, shape, self.types)
            .map_err(|error| self.placed(error, name, expected))?;
        self.constructors.insert((expected, written), found);
        Ok(found)
    }

    fn mismatch(&self, term: Term, expected: TypeId) -> Diagnostic {
        let (found, span) = match term.form {
            Form::Pair(..) => ("the tuple", term.span),
            Form::Constructor(name, _) => ("the constructor", name),
            Form::Literal(literal) => ("the scalar", literal),
            Form::Quoted => ("the text", term.span),
            Form::Bracketed | Form::List(_) => ("the list", term.span),
            Form::EmptyMap => ("the map", term.span),
            Form::Braces(_) | Form::Entry(..) | Form::Field(..) | Form::Items(..) => {
                ("the entries", term.span)
            }
            _ => ("the scalar", term.span),
        };
        let wanted = type_name(self.types, expected);
        let written = quoted(self.text(span));
        let error =
            self.error(format!("expected {wanted}, but found {found} {written}"), span, expected);
        if let Type::Function(..) = self.types[expected] {
            return constructors::no_function(error);
        }
        error.with_hint(
            self.likely_mistake(term, expected).map_or_else(|| self.shape_of(expected), Into::into),
        )
    }

    /// The likely reason for something else where a weight belongs.
    fn likely_mistake(&self, term: Term, expected: TypeId) -> Option<&'static str> {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let halves = self.text(term.span).trim_matches(['(', ')', '-']).split_once(',');
        if !matches!(self.types[expected], Type::Top | Type::Var(_)) {
            None
        } else if halves.is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction)) {
            Some("decimals are written with a point, as in `0.5`")
        } else if self.source.text()[term.span.range().end..]
            .trim_start()
            .starts_with(syntax::TIMES)
        {
            Some("the weight comes first, as in `0.5 * Sun`")
        } else if expected == self.whole_type {
            Some(constructors::OPEN_TYPE_HINT)
        } else {
            None
        }
    }

    fn missing_payload(&self, name: Span, payload: TypeId) -> Diagnostic {
        let written = self.text(name);
        constructors::missing_payload(written, payload, self.types)
            .at(self.place(name))
            .with_hint(format!("write it in parentheses: `{written}(…)`"))
    }

    /// How a value of a type is written.
    fn shape_of(&self, id: TypeId) -> String {
        if let Some(shape) = self.plain_shape_of(id) {
            return shape.into();
        }
        match (&self.types[id], self.types.sum(id)) {
            (_, Some(sum)) if let [first, ..] = self.types.fields(sum) => {
                format!(
                    "a record is written `{} {{ {first} = …, … }}`",
                    self.types.side_name(sum, 0)
                )
            }
            (_, Some(sum)) => constructors::listed(sum, self.types),
            (Type::Pair(..), _) => "a tuple is written `<a, b>`, or `C(a, b)` as a payload".into(),
            (Type::Bot, _) => "`Bot` has no values".into(),
            _ if self.domain.is_unit() => "the one value of `Top` is `()`".into(),
            _ => format!("a value of `Top` is a scalar of `{}`", self.domain.name()),
        }
    }

    fn error(&self, message: String, span: Span, expected: TypeId) -> Diagnostic {
        self.placed(Diagnostic::error(DiagnosticKind::Argument, message), span, expected)
    }

    fn placed(&self, error: Diagnostic, span: Span, expected: TypeId) -> Diagnostic {
        constructors::within(error.at(self.place(span)), expected, self.whole_type, self.types)
    }

    fn text(&self, span: Span) -> &'a str {
        &self.source.text()[span.range()]
    }

    fn place(&self, span: Span) -> Place {
        self.source.place(span.range())
    }
}
