//! Python's values as arguments. The type says what each stands for, and nothing recurses.

use lpc::{BuiltPart, Diagnostic, DiagnosticKind, Limit, Notation, Type, TypeShape, ValueBuilder};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyComplex, PyFloat, PyInt, PyIterator, PyList, PyString, PyTuple};

use crate::errors::refusal;
use crate::objects::{
    Entries, Object, entries, in_order, is_built_in, iterates_over_labels, plain, whole_float,
};
use crate::results::{fraction_class, values_module};
use crate::tables;
use crate::work::Work;

/// About what a waiting task comes to. A list that holds itself finishes no part, so only its tasks can stop it.
const BYTES_PER_TASK: usize = 256;

/// An argument whose parts are all built. Finishing it needs no GIL.
pub struct Argument {
    number: usize,
    builder: ValueBuilder,
    whole: BuiltPart,
}

impl Argument {
    /// `number` counts the arguments from 1.
    pub fn new(
        number: usize,
        value: Object,
        ty: Type,
        domain: &lpc::Domain,
        work: &Work,
    ) -> PyResult<Self> {
        let builder = ValueBuilder::new(&ty, domain, &work.budget);
        let mut walker =
            Walker { py: value.py(), number, work, builder, tasks: Vec::new(), done: Vec::new() };
        let whole = walker.walk(value, ty)?;
        Ok(Self { number, builder: walker.builder, whole })
    }

    pub fn finish(self) -> Result<lpc::Value, Diagnostic> {
        self.builder.finish(self.whole).map_err(|error| in_argument(error, self.number))
    }
}

enum Task<'py> {
    Value(Object<'py>, Type),
    Weight(Object<'py>),
    /// The elements that are left of a list, their type, and how many came before them.
    Elements(Bound<'py, PyIterator>, Type, usize),
    /// This task and the next four each make a part from the last parts that are done.
    Pair,
    Dist(usize),
    Map(usize),
    Sides(Vec<String>),
    Record(Vec<String>),
    /// Stands in for what an unknown constructor or field holds, which the builder has the best words to refuse.
    Placeholder,
}

struct Walker<'py, 'a> {
    py: Python<'py>,
    number: usize,
    work: &'a Work,
    builder: ValueBuilder,
    /// Done from the end.
    tasks: Vec<Task<'py>>,
    done: Vec<BuiltPart>,
}

impl<'py> Walker<'py, '_> {
    fn walk(&mut self, whole: Object<'py>, ty: Type) -> PyResult<BuiltPart> {
        self.tasks.push(Task::Value(whole, ty));
        while let Some(task) = self.tasks.pop() {
            if self.tasks.len() > self.work.limits.memory / BYTES_PER_TASK {
                let message = "out of memory: the argument is too large, or holds itself";
                return Err(
                    self.failure(Diagnostic::error(DiagnosticKind::Limit(Limit::Memory), message))
                );
            }
            let done = &mut self.done;
            let mut last = |count: usize| done.split_off(done.len() - count);
            let built = match task {
                Task::Value(value, ty) => {
                    let built = self.any_value(value, &ty)?;
                    self.done.extend(built);
                    continue;
                }
                Task::Weight(value) => Ok(self.weight(&plain(value)?)?),
                Task::Elements(mut elements, ty, count) => match elements.next() {
                    Some(element) => {
                        let rest = Task::Elements(elements, ty.clone(), count + 1);
                        self.tasks.extend([rest, Task::Value(element?, ty)]);
                        continue;
                    }
                    None => self.builder.list(last(count)),
                },
                Task::Pair => {
                    let parts = last(2);
                    self.builder.pair(parts[0], parts[1])
                }
                Task::Dist(count) => {
                    self.builder.dist(last(2 * count).chunks(2).map(|entry| (entry[0], entry[1])))
                }
                Task::Map(count) => {
                    self.builder.map(last(2 * count).chunks(2).map(|entry| (entry[0], entry[1])))
                }
                Task::Record(names) => {
                    self.builder.record(names.iter().map(String::as_str).zip(last(names.len())))
                }
                Task::Sides(names) => {
                    self.builder.sides(names.iter().map(String::as_str).zip(last(names.len())))
                }
                Task::Placeholder => self.builder.int(0),
            };
            self.done.push(built.map_err(|error| self.failure(error))?);
        }
        Ok(self.done.pop().expect("the tasks make one part"))
    }

    /// As [`Self::value`], for what may be NumPy's or pandas'.
    fn any_value(&mut self, value: Object<'py>, ty: &Type) -> PyResult<Option<BuiltPart>> {
        if is_built_in(&value)? {
            return self.value(&value, ty);
        }
        if let Some(built) =
            tables::build(&value, ty, &mut self.builder)?.map_err(|error| self.failure(error))?
        {
            return Ok(Some(built));
        }
        match ty.shape() {
            shape @ (TypeShape::Map(..) | TypeShape::Dist(_) | TypeShape::Record(..))
                if let Some(entries) = tables::labelled(&value)? =>
            {
                self.plan_entries(entries, shape).map(|()| None)
            }
            _ => self.value(&plain(value)?, ty),
        }
    }

    /// Builds a value that has no parts, and plans one that has.
    fn value(&mut self, value: &Object<'py>, ty: &Type) -> PyResult<Option<BuiltPart>> {
        let text = value.cast::<PyString>().ok().and_then(|text| text.to_str().ok());
        let is_truth = value.is_instance_of::<PyBool>();
        let built = match (ty.shape(), text) {
            (TypeShape::Top | TypeShape::Variable, _) => Ok(self.weight(value)?),
            (TypeShape::Int, _) if value.is_instance_of::<PyInt>() && !is_truth => {
                let number =
                    value.extract().map_err(|_| self.mismatch(value, "an `Int` of 64 bits"))?;
                self.builder.int(number)
            }
            (TypeShape::Int, _) if let Some(number) = whole_float(value) => {
                self.builder.int(number)
            }
            (TypeShape::Bool, _) if is_truth => self.builder.bool(value.is_truthy()?),
            (TypeShape::Char, Some(text)) if let Ok(character) = text.parse() => {
                self.builder.char(character)
            }
            (TypeShape::String, Some(text)) => self.builder.string(text),
            (TypeShape::Sides(ref sides), _) if let Some(payload) = bare_option(value, sides) => {
                if !tables::is_missing(value)? {
                    let some = Task::Sides(vec!["Some".to_owned()]);
                    self.tasks.extend([some, Task::Value(value.clone(), payload.clone())]);
                    return Ok(None);
                }
                self.builder.constructor("None")
            }
            (TypeShape::Sides(_), Some(name)) => self.builder.constructor(name),
            (shape, _) => return self.plan(value, shape, ty).map(|()| None),
        };
        built.map(Some).map_err(|error| self.failure(error))
    }

    /// Adds the tasks that build a value from its parts.
    fn plan(&mut self, value: &Object<'py>, shape: TypeShape, ty: &Type) -> PyResult<()> {
        match shape {
            _ if iterates_over_labels(value)? => {
                let message = format!(
                    "a `{}` iterates over its labels or columns, and not its rows",
                    value.get_type().name()?
                );
                let hint = r#"give its rows, as `frame.itertuples(index=False)` does, or one column, as `frame["name"]`"#;
                return Err(self.failure(
                    Diagnostic::error(DiagnosticKind::Argument, message).with_hint(hint),
                ));
            }
            TypeShape::List(element) if let Some(elements) = in_order(value) => {
                self.tasks.push(Task::Elements(elements, element, 0));
            }
            TypeShape::Pair(..) if let Some(components) = components(value, ty) => {
                self.tasks.extend((1..components.len()).map(|_| Task::Pair));
                self.tasks.extend(components.into_iter().rev());
            }
            TypeShape::Dist(_) | TypeShape::Map(..) | TypeShape::Record(..)
                if let Some(entries) = entries(value) =>
            {
                self.plan_entries(entries, shape)?;
            }
            TypeShape::Dist(ref key) | TypeShape::Map(ref key, _)
                if matches!(key.shape(), TypeShape::Int) && value.is_instance_of::<PyList>() =>
            {
                let indexed = (0_i64..).zip(value.try_iter()?);
                let entries = indexed
                    .map(|(index, element)| Ok((PyInt::new(self.py, index).into_any(), element?)));
                self.plan_entries(entries.collect::<PyResult<_>>()?, shape)?;
            }
            TypeShape::Sides(sides)
                if let Some(entries) = entries(value).filter(|entries| !entries.is_empty()) =>
            {
                let mut names = Vec::new();
                let mut payloads = Vec::new();
                for (key, payload) in entries {
                    let name: String = key
                        .extract()
                        .map_err(|_| self.mismatch(&key, "the name of a constructor"))?;
                    payloads.push(match sides.iter().find(|(known, _)| *known == name) {
                        Some((_, Some(ty))) => Task::Value(payload, ty.clone()),
                        Some((_, None)) => Task::Weight(payload),
                        None => Task::Placeholder,
                    });
                    names.push(name);
                }
                self.tasks.push(Task::Sides(names));
                self.tasks.extend(payloads.into_iter().rev());
            }
            _ => return Err(self.mismatch(value, &format!("`{}`", ty.brief(Notation::Ascii)))),
        }
        self.py.check_signals()
    }

    /// Adds the tasks that build a `Dist`, a map or a record.
    fn plan_entries(&mut self, entries: Entries<'py>, shape: TypeShape) -> PyResult<()> {
        let count = entries.len();
        match shape {
            TypeShape::Dist(outcome) => {
                self.tasks.push(Task::Dist(count));
                for (key, weight) in entries.into_iter().rev() {
                    self.tasks.extend([Task::Weight(weight), Task::Value(key, outcome.clone())]);
                }
            }
            TypeShape::Map(key_type, value_type) => {
                self.tasks.push(Task::Map(count));
                for (key, value) in entries.into_iter().rev() {
                    self.tasks.extend([
                        Task::Value(value, value_type.clone()),
                        Task::Value(key, key_type.clone()),
                    ]);
                }
            }
            TypeShape::Record(_, fields) => {
                let mut names = Vec::new();
                let mut values = Vec::new();
                for (key, value) in entries {
                    let name: String =
                        key.extract().map_err(|_| self.mismatch(&key, "the name of a field"))?;
                    let field = fields.iter().find(|(known, _)| *known == name);
                    values.push(
                        field.map_or(Task::Placeholder, |(_, ty)| Task::Value(value, ty.clone())),
                    );
                    names.push(name);
                }
                self.tasks.push(Task::Record(names));
                self.tasks.extend(values.into_iter().rev());
            }
            _ => unreachable!("no other type has entries"),
        }
        Ok(())
    }

    fn weight(&mut self, value: &Object<'py>) -> PyResult<BuiltPart> {
        let py = self.py;
        let built = if let Ok(float) = value.cast_exact::<PyFloat>() {
            self.builder.real(float.value())
        } else if value.is_exact_instance_of::<PyInt>()
            && let Ok(integer) = value.extract()
        {
            self.builder.ratio(integer, 1)
        } else if value.is_exact_instance(fraction_class(py)?)
            && let Ok((numerator, denominator)) =
                value.call_method0(intern!(py, "as_integer_ratio"))?.extract()
        {
            self.builder.ratio(numerator, denominator)
        } else if let Ok(complex) = value.cast_exact::<PyComplex>() {
            self.builder.complex(complex.real(), complex.imag())
        } else if value.cast::<PyTuple>().is_ok_and(|tuple| tuple.is_empty()) {
            self.builder.one()
        } else {
            // No number of Rust's holds what is left, such as a long integer or a `Decimal`.
            match values_module(py)?.call_method1("literal", (value,))?.extract::<String>() {
                Ok(literal) => self.builder.literal(&literal),
                Err(_) => return Err(self.mismatch(value, "a weight")),
            }
        };
        built.map_err(|error| self.failure(error))
    }

    fn mismatch(&self, value: &Object, expected: &str) -> PyErr {
        let found =
            self.py.import("reprlib").and_then(|reprlib| reprlib.call_method1("repr", (value,)));
        let found = found.map_or_else(|_| value.get_type().to_string(), |found| found.to_string());
        let message =
            format!("expected {expected} in argument {}, but found `{found}`", self.number);
        refusal(self.py, DiagnosticKind::Argument, message)
    }

    fn failure(&self, error: Diagnostic) -> PyErr {
        self.work.exception(self.py, in_argument(error, self.number))
    }
}

fn in_argument(error: Diagnostic, number: usize) -> Diagnostic {
    error.with_note(format!("this is in argument {number}"))
}

/// The payload of `Some`, if these are the sides of an `Option` and the value names neither of them.
fn bare_option<'a>(value: &Object, sides: &'a [(String, Option<Type>)]) -> Option<&'a Type> {
    let payload = option_payload(sides)?;
    let is_named =
        |key: &Object| key.extract::<String>().is_ok_and(|name| name == "Some" || name == "None");
    let names_side = match entries(value) {
        Some(entries) => entries.first().is_some_and(|(key, _)| is_named(key)),
        None => value.extract::<String>().is_ok_and(|name| name == "None"),
    };
    let is_nested =
        matches!(payload.shape(), TypeShape::Sides(inner) if option_payload(&inner).is_some());
    (!names_side && !is_nested).then_some(payload)
}

fn option_payload(sides: &[(String, Option<Type>)]) -> Option<&Type> {
    match sides {
        [(none, None), (some, Some(payload))] if none == "None" && some == "Some" => Some(payload),
        _ => None,
    }
}

/// Pairs nest to the right, so the last component stands for all that is left of the type.
fn components<'py>(value: &Object<'py>, ty: &Type) -> Option<Vec<Task<'py>>> {
    let is_sequence = value.is_instance_of::<PyTuple>() || value.is_instance_of::<PyList>();
    let mut values: Vec<Object> =
        value.extract().ok().filter(|values: &Vec<_>| is_sequence && values.len() > 1)?;
    let last = values.pop()?;
    let mut rest = ty.clone();
    let mut tasks = Vec::new();
    for value in values {
        let TypeShape::Pair(first, second) = rest.shape() else { return None };
        tasks.push(Task::Value(value, first));
        rest = second;
    }
    tasks.push(Task::Value(last, rest));
    Some(tasks)
}
