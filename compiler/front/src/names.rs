//! What the names in a file stand for.

use lp_base::diagnostic::Diagnostic;
use lp_base::source::Place;
use lp_bytecode::types::{DataId, Side, Sum, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Program, ValueName};

pub(super) const BUILT_IN_TYPES: [(&str, TypeId); 2] = [("Top", TypeId::TOP), ("Bot", TypeId::BOT)];

/// The name of the definition that a program runs.
pub const MAIN: &str = "main";

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub values: Namespace<ValueName>,
    pub types: Namespace<NamedType>,
    /// The records that have each field, in the order of their declarations.
    pub fields: FxHashMap<String, Vec<Entry<DataId>>>,
    /// Whether an error has left the domain unknown, so that a name that `std` refuses may yet be right.
    pub is_domain_unknown: bool,
    /// Whether an import failed, so that a name not found here may yet be right.
    pub is_partial: bool,
    /// The error in a `main` that is not to be run. It is reported only if something uses that `main`.
    pub unused_main_error: Option<Diagnostic>,
}

pub(super) type Namespace<T> = FxHashMap<String, Entry<T>>;

#[derive(Clone, Debug)]
pub(super) struct Entry<T> {
    /// `None` if the declaration has an error, which its uses must not repeat.
    pub meaning: Option<T>,
    pub place: Place,
    /// The position of the declaration among all that were loaded.
    pub order: usize,
    /// Whether any other declaration of the name hides this one, whichever is imported first.
    pub gives_way: bool,
}

/// An alias or a data type. In the body, `Var(n)` is the nth parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct NamedType {
    pub parameters: usize,
    pub body: TypeId,
}

impl Names {
    pub(super) fn value(&self, name: &str) -> Option<ValueName> {
        self.values.get(name)?.meaning
    }

    pub(super) fn is_constructor(&self, name: &str) -> bool {
        matches!(self.value(name), Some(ValueName::Constructor(..) | ValueName::Truth(_)))
    }

    /// `None` unless the name is a constructor. One that is no record's has no fields.
    pub(super) fn fields_of<'a>(&self, name: &str, types: &'a Types) -> Option<&'a [String]> {
        self.side(name).map(|(sum, _)| types.fields(sum))
    }

    pub(super) fn give_way(&mut self, is_chosen: fn(&str) -> bool) {
        self.values.iter_mut().for_each(|(name, entry)| entry.gives_way = is_chosen(name));
        self.types.iter_mut().for_each(|(name, entry)| entry.gives_way = is_chosen(name));
    }

    /// The side that a constructor's name stands for.
    pub(super) fn side(&self, name: &str) -> Option<(Sum, Side)> {
        match self.value(name)? {
            ValueName::Constructor(data, side) => Some((Sum::Data(data), side)),
            ValueName::Truth(truth) => Some((Sum::Bool, truth.into())),
            ValueName::Definition(_) | ValueName::Library(_) => None,
        }
    }

    /// For each definition and constructor that is out of scope, how many primes to add to its name so that
    /// it prints unlike anything else. The latest declaration gets the fewest.
    pub(super) fn primes_for_hidden(&self, program: &Program) -> FxHashMap<ValueName, usize> {
        let constructors = program.types.data.iter().flat_map(|(id, data)| {
            data.constructors.iter().enumerate().map(move |(side, constructor)| {
                (ValueName::Constructor(id, side as Side), &constructor.name)
            })
        });
        let definitions = program
            .definitions
            .iter()
            .filter(|(_, definition)| definition.original.is_none())
            .map(|(id, definition)| (ValueName::Definition(id), &definition.name));
        let mut hidden = constructors
            .chain(definitions)
            .filter(|&(value, name)| {
                self.value(name).map(|seen| program.checked(seen)) != Some(value)
            })
            .rev()
            .peekable();
        if hidden.peek().is_none() {
            return FxHashMap::default();
        }
        let taken: FxHashSet<_> = self.values.keys().map(|name| stem_and_primes(name)).collect();
        let mut next_free = FxHashMap::<&str, usize>::default();
        let primes = hidden.map(|(value, name)| {
            let (stem, own) = stem_and_primes(name);
            let next = next_free.entry(stem).or_default();
            let free =
                (own.max(*next)..).find(|&primes| !taken.contains(&(stem, primes))).unwrap_or(own);
            *next = free + 1;
            (value, free - own)
        });
        primes.collect()
    }

    /// Brings in another file's names. Of two declarations of one name, the later stays.
    pub(super) fn import(&mut self, other: &Self) {
        merge(&mut self.values, &other.values);
        merge(&mut self.types, &other.types);
        for (name, entries) in &other.fields {
            let own = self.fields.entry(name.clone()).or_default();
            own.extend_from_slice(entries);
            own.sort_by_key(|entry| entry.order);
            own.dedup_by_key(|entry| entry.order);
        }
        self.is_partial |= other.is_partial;
    }
}

pub fn type_keywords() -> impl Iterator<Item = &'static str> {
    BUILT_IN_TYPES.iter().map(|&(name, _)| name)
}

pub const TYPE_VARIABLE: &str =
    "a type variable is one letter with optional digits or primes, such as `A` or `B2`";

/// One letter, then digits or primes. A `_` may stand before the digits.
pub fn is_type_variable(name: &str) -> bool {
    let Some(rest) = name.strip_prefix(char::is_alphabetic) else { return false };
    let rest = rest
        .strip_prefix('_')
        .filter(|digits| digits.starts_with(char::is_numeric))
        .unwrap_or(rest);
    rest.chars().all(|character| character.is_numeric() || character == '\'')
}

/// `number`, with any digits after it.
pub(super) fn is_number_variable(name: &str) -> bool {
    name.strip_prefix("number").is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
}

fn merge<T: Clone>(into: &mut Namespace<T>, from: &Namespace<T>) {
    let rank = |entry: &Entry<T>| (!entry.gives_way, entry.order);
    for (name, entry) in from {
        if into.get(name).is_none_or(|present| rank(present) < rank(entry)) {
            into.insert(name.clone(), entry.clone());
        }
    }
}

fn stem_and_primes(name: &str) -> (&str, usize) {
    let stem = name.trim_end_matches('\'');
    (stem, name.len() - stem.len())
}
