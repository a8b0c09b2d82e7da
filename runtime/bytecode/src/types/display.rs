//! Types as text, with the fewest parentheses that read back.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Type, TypeId, Types, VariableKind};

/// The symbols in which terms, types and values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// `\x. t || u`, `A -> B`
    #[default]
    Ascii,
    /// The paper's symbols.
    Unicode,
}

/// Prints types. A variable keeps the user's letter, and any other is `A`, `B`, … by first appearance in
/// all the types that one namer prints.
pub struct TypeNamer<'a> {
    types: &'a Types,
    notation: Notation,
    names: FxHashMap<u32, String>,
    taken: FxHashSet<String>,
    /// The types whose letters have been kept.
    seen: FxHashSet<TypeId>,
    letters_used: usize,
    numbers_used: usize,
}

/// What is still to be written.
enum Piece {
    Type(TypeId, Level),
    Text(&'static str),
}

/// How tightly each form binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Equivalence,
    Function,
    Either,
    Pair,
    Not,
    Applied,
    Atom,
}

/// As trees, types can be exponentially large; past these many nodes the rest prints as `…`.
const NODES_IN_FULL: usize = 100_000;
const NODES_IN_BRIEF: usize = 60;

impl<'a> TypeNamer<'a> {
    pub fn new(types: &'a Types, notation: Notation) -> Self {
        let (names, taken, seen) = Default::default();
        Self { types, notation, names, taken, seen, letters_used: 0, numbers_used: 0 }
    }

    /// Keeps the user's letters in a type that is printed later, so that no other variable gets them first.
    pub fn keep_letters(&mut self, id: TypeId) {
        let letters = &self.types.spelling.letters;
        let mut pending = if letters.is_empty() { Vec::new() } else { vec![id] };
        while let Some(id) = pending.pop() {
            match self.types[id] {
                _ if self.types.is_closed(id) || !self.seen.insert(id) => {}
                Type::Var(variable) => {
                    let letter = letters
                        .get(&variable)
                        .filter(|&letter| self.taken.insert(letter.to_string()));
                    self.names.extend(letter.map(|letter| (variable, letter.to_string())));
                }
                ref shape => pending.extend(shape.parts().into_iter().rev()),
            }
        }
    }

    /// What each variable has been called so far.
    pub fn into_letters(self) -> impl Iterator<Item = (u32, Arc<str>)> + use<> {
        self.names.into_iter().map(|(variable, name)| (variable, name.into()))
    }

    /// The type for a result: whole, unless it is far too large to read.
    pub fn full(&mut self, id: TypeId) -> String {
        let is_readable = self.types.types[id].nodes as usize <= NODES_IN_FULL;
        self.text(id, if is_readable { NODES_IN_FULL } else { NODES_IN_BRIEF })
    }

    /// The type for a message: abbreviated to a line or two.
    pub fn brief(&mut self, id: TypeId) -> String {
        self.text(id, NODES_IN_BRIEF)
    }

    fn text(&mut self, id: TypeId, mut nodes_left: usize) -> String {
        self.keep_letters(id);
        let mut text = String::new();
        let mut pending = vec![Piece::Type(id, Level::Equivalence)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(piece) => text.push_str(piece),
                Piece::Type(..) if nodes_left == 0 => text.push_str(self.symbol("...", "…")),
                Piece::Type(id, context) => {
                    nodes_left -= 1;
                    if self.is_string(id) {
                        text.push_str("String");
                        continue;
                    }
                    if level(id, self.types) < context {
                        text.push('(');
                        pending.push(Piece::Text(")"));
                    }
                    self.write_root(id, &mut text, &mut pending);
                }
            }
        }
        text
    }

    fn is_string(&self, id: TypeId) -> bool {
        self.types.has_plain_notation && self.types.list_element(id) == Some(TypeId::CHAR)
    }

    /// Writes what comes before a type's first part, and leaves the rest pending.
    fn write_root(&mut self, id: TypeId, out: &mut String, pending: &mut Vec<Piece>) {
        let types = self.types;
        let (left, symbol, right, left_level) = match types[id] {
            _ if let Some((a, b)) = types.as_equivalence(id) => {
                let [a, b] = [a, b].map(|side| Piece::Type(side, Level::Function));
                return pending.extend([b, Piece::Text(self.symbol(" <-> ", " ⇔ ")), a]);
            }
            Type::Top => return out.push_str(self.symbol("Top", "⊤")),
            Type::Bot => return out.push_str(self.symbol("Bot", "⊥")),
            Type::Var(variable) => return out.push_str(self.variable(variable)),
            Type::Int => return out.push_str("Int"),
            Type::Char => return out.push_str("Char"),
            Type::Bool => return out.push_str("Bool"),
            Type::Dist(outcome) => {
                out.push_str("Dist ");
                return pending.push(Piece::Type(outcome, Level::Atom));
            }
            Type::Map(key, value) => {
                out.push_str("Map ");
                let [key, value] = [key, value].map(|part| Piece::Type(part, Level::Atom));
                return pending.extend([value, Piece::Text(" "), key]);
            }
            Type::Function(negated, TypeId::BOT) => {
                out.push_str(self.symbol("~", "¬"));
                return pending.push(Piece::Type(negated, Level::Not));
            }
            Type::Data(data, ref arguments) => {
                out.push_str(&types.data[data].name);
                for &argument in arguments.iter().rev() {
                    pending.extend([Piece::Type(argument, Level::Atom), Piece::Text(" ")]);
                }
                return;
            }
            Type::Function(a, b) => (a, self.symbol(" -> ", " ⇒ "), b, Level::Either),
            Type::Either(a, b) => (a, self.symbol(" \\/ ", " ∨ "), b, Level::Pair),
            Type::Pair(a, b) => (a, self.symbol(" /\\ ", " ∧ "), b, Level::Not),
        };
        let right = Piece::Type(right, level(id, types));
        pending.extend([right, Piece::Text(symbol), Piece::Type(left, left_level)]);
    }

    pub(crate) fn variable(&mut self, variable: u32) -> &str {
        if !self.names.contains_key(&variable) {
            let name = match VariableKind::of(variable) {
                VariableKind::Number => self.unused_number(),
                VariableKind::Any | VariableKind::Scaled => self.unused_name(),
            };
            self.names.insert(variable, name);
        }
        &self.names[&variable]
    }

    fn unused_number(&mut self) -> String {
        loop {
            self.numbers_used += 1;
            let name = if self.numbers_used == 1 {
                "number".into()
            } else {
                format!("number{}", self.numbers_used)
            };
            if !self.types.data_names.contains(&name) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    fn unused_name(&mut self) -> String {
        loop {
            let (round, letter) = (self.letters_used / 26, self.letters_used % 26);
            self.letters_used += 1;
            let letter = char::from(b'A' + letter as u8);
            let name = if round == 0 { letter.to_string() } else { format!("{letter}{round}") };
            if !self.types.data_names.contains(&name) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    fn symbol(&self, ascii: &'static str, unicode: &'static str) -> &'static str {
        match self.notation {
            Notation::Ascii => ascii,
            Notation::Unicode => unicode,
        }
    }
}

fn level(id: TypeId, types: &Types) -> Level {
    match &types[id] {
        _ if types.as_equivalence(id).is_some() => Level::Equivalence,
        Type::Function(_, TypeId::BOT) => Level::Not,
        Type::Function(..) => Level::Function,
        Type::Either(..) => Level::Either,
        Type::Pair(..) => Level::Pair,
        Type::Data(_, arguments) if !arguments.is_empty() => Level::Applied,
        Type::Dist(_) | Type::Map(..) => Level::Applied,
        _ => Level::Atom,
    }
}
