//! Reads an argument in JSON into a packed stream, in one pass. Its type says what each form stands for.

mod collections;
mod data;
mod errors;
mod scan;

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::scan::{Scanner, Token};
use crate::ValueGraph;
use crate::constructors::{self, Optional};
use crate::numbers;
use crate::packed::{AS_SIDES, Packer};
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_base::source::Source;
use lp_bytecode::types::{Side, Sum, Type, TypeId, Types};
use lp_scalar::Domain;

/// The keys of a whole result, as `--format json` prints it.
const ENVELOPE: [&str; 3] = ["type", "scalars", "value"];

pub(super) fn read(
    source: &Source,
    expected: TypeId,
    types: &Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<ValueGraph> {
    let attempt = |has_envelope| {
        let mut packer = Packer::new(types, domain, budget);
        packer.expect_text(source.text())?;
        let reader = Reader {
            scanner: Scanner::new(source),
            packer,
            budget,
            whole_type: expected,
            sums: FxHashMap::default(),
            constructors: FxHashMap::default(),
            last_items: LastItems::default(),
        };
        reader.whole(has_envelope)
    };
    let value = if has_envelope(source, budget) {
        // A map may have just those keys itself.
        attempt(true).or_else(|error| attempt(false).map_err(|_| error))
    } else {
        attempt(false)
    };
    value.map_err(|error| {
        // A fault in the grammar is the likelier cause, wherever it is.
        let mut scanner = Scanner::new(source);
        let mut check_grammar = || scanner.skip(budget).and_then(|_| scanner.expect_end());
        match error.is_fault().then(&mut check_grammar) {
            Some(Err(fault)) if fault.is_fault() => constructors::expecting(fault, expected, types),
            _ => error,
        }
    })
}

/// Whether the source is an object that starts with the keys of a whole result, in any order.
fn has_envelope(source: &Source, budget: &Budget) -> bool {
    let mut scanner = Scanner::new(source);
    let mut missing = ENVELOPE.to_vec();
    let is_object = scanner.eat(b'{');
    while is_object
        && let Ok(key) = scanner.key().and_then(|key| scanner.string(key))
        && ENVELOPE.contains(&&*key)
    {
        missing.retain(|&name| name != key);
        if missing.is_empty() || scanner.skip(budget).is_err() || !scanner.eat(b',') {
            break;
        }
    }
    missing.is_empty()
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    packer: Packer<'a>,
    budget: &'a Budget,
    whole_type: TypeId,
    sums: FxHashMap<TypeId, Rc<SumFacts>>,
    /// The side and payload of each constructor met so far, at each type and as it is written.
    constructors: FxHashMap<(TypeId, &'a str), (Side, TypeId)>,
    last_items: LastItems,
}

/// What is worked out once for each data type or disjunction.
struct SumFacts {
    sum: Sum,
    /// The name and type of each field, if it is a record.
    fields: Vec<(String, TypeId)>,
    optional: Option<Optional>,
}

/// Which values in brackets are the last of their arrays, in the text that was looked through ahead of the reader.
/// With this no text is looked through twice, however deeply its tuples nest.
#[derive(Default)]
struct LastItems {
    /// A bit for each byte of the text, set where such a value starts.
    starts: Vec<u64>,
    known_until: usize,
}

impl<'a> Reader<'a> {
    fn whole(mut self, has_envelope: bool) -> Result<ValueGraph> {
        let ty = self.whole_type;
        if has_envelope {
            self.object_of(ENVELOPE, ty, |reader, key| match key {
                "value" => reader.value(ty),
                _ => reader.scanner.skip(reader.budget).map(drop),
            })?;
        } else {
            self.value(ty)?;
        }
        self.scanner.expect_end()?;
        Ok(self.packer.into_graph(ty))
    }

    #[inline(always)]
    fn value(&mut self, ty: TypeId) -> Result<()> {
        match self.scanner.plain_number(ty, self.packer.domain) {
            Some(word) => self.packer.push(word),
            None => self.budget.deeper()?.run(|| self.any_value(ty)),
        }
    }

    fn any_value(&mut self, ty: TypeId) -> Result<()> {
        let types = &self.packer.types;
        match (self.scanner.peek(), &types[ty], types.list_element(ty)) {
            (b'(', ..) => {
                self.scanner.advance(1);
                self.value(ty)?;
                self.scanner.expect(b')')
            }
            (_, Type::Top | Type::Var(_), _) => {
                let word = self.scalar()?;
                self.packer.push(word)
            }
            (b'[', _, Some(element)) => self.list(element),
            (b'[', Type::Pair(..), _) => self.tuple(ty),
            (b'[' | b'{', &Type::Dist(outcome), _) => self.dist(outcome, ty),
            (b'[' | b'{', &Type::Map(key, value), _) => self.map(key, value, ty),
            (b'"', _, Some(TypeId::CHAR)) | (_, Type::Int | Type::Char | Type::Bool, _) => {
                let token = self.token(ty)?;
                self.simple(token, ty)
            }
            (.., Some(_)) => self.packer.push(AS_SIDES).and_then(|()| self.data(ty)),
            (_, Type::Either(..) | Type::Data(..), _) => self.data(ty),
            _ => Err(self.mismatch_at(self.scanner.clone(), ty)),
        }
    }

    /// The next token, which is to be all of a value of this type.
    fn token(&mut self, ty: TypeId) -> Result<Token<'a>> {
        match self.scanner.peek() {
            b'[' | b'{' => Err(self.mismatch_at(self.scanner.clone(), ty)),
            _ => self.scanner.token(),
        }
    }

    /// A value that is one token, or the key of an object.
    fn simple(&mut self, token: Token<'a>, ty: TypeId) -> Result<()> {
        let is_quoted = token.text.starts_with(['"', '\'']);
        let is_numeral = !is_quoted && !token.text.starts_with(lp_base::syntax::starts_name);
        let word = match self.packer.types[ty] {
            // Writers quote an integer that a double would round.
            Type::Int if is_quoted || is_numeral => {
                let number = numbers::int(&self.unquoted(token)?, token.text);
                number.map_err(|error| self.placed(error, token, ty))? as u64
            }
            Type::Bool if matches!(token.text, "true" | "false") => u64::from(token.text == "true"),
            Type::Char if is_quoted => {
                let character = self.scanner.string(token)?.parse::<char>();
                character.map_err(|_| self.mismatch(self.scanner.place_of(token), ty))?.into()
            }
            Type::Top | Type::Var(_) => self.literal(token)?,
            _ if is_quoted && self.packer.types.list_element(ty) == Some(TypeId::CHAR) => {
                return self.packer.string(&self.scanner.string(token)?);
            }
            Type::Either(..) | Type::Data(..)
                if is_quoted && self.packer.types.list_element(ty).is_none() =>
            {
                return self.bare_constructor(token, ty);
            }
            _ => return Err(self.mismatch(self.scanner.place_of(token), ty)),
        };
        self.packer.push(word)
    }

    /// The word of the weight of an outcome or of a bare constructor.
    fn weight(&mut self) -> Result<u64> {
        let (start, domain) = (self.scanner.position(), self.packer.domain);
        let word = match self.scanner.plain_number(TypeId::TOP, domain) {
            Some(word) => word,
            None => self.scalar()?,
        };
        self.packer.check_weight(word).map_err(|error| error.at(self.scanner.place_from(start)))?;
        Ok(word)
    }

    /// The word of a number, of a literal in a string, or of `{"re": …, "im": …}`.
    fn scalar(&mut self) -> Result<u64> {
        if self.scanner.peek() != b'{' {
            let token = self.token(TypeId::TOP)?;
            return self.literal(token);
        }
        let start = self.scanner.position();
        let (mut re, mut im) = Default::default();
        self.object_of(["re", "im"], TypeId::TOP, |reader, key| {
            let token = reader.token(TypeId::TOP)?;
            if token.text == "null" {
                return Err(reader.mismatch(reader.scanner.place_of(token), TypeId::TOP));
            }
            *(if key == "re" { &mut re } else { &mut im }) = reader.unquoted(token)?;
            Ok(())
        })?;
        let [re, im] = [&re, &im].map(|part: &Cow<str>| part.trim_matches(['[', ']']));
        let word = self.packer.word_of_literal(&format!("[({re})+({im})*i]"));
        word.map_err(|error| error.at(self.scanner.place_from(start)))
    }

    fn literal(&mut self, token: Token<'a>) -> Result<u64> {
        match token.text {
            "null" if self.packer.domain.is_unit() => self.one(token),
            // It is a missing datum, and must not pass for a number.
            "null" => Err(self.mismatch(self.scanner.place_of(token), TypeId::TOP)),
            _ => {
                let word = self.packer.word_of_literal(&self.unquoted(token)?);
                word.map_err(|error| error.at(self.scanner.place_of(token)))
            }
        }
    }

    fn one(&mut self, token: Token) -> Result<u64> {
        let missing = || constructors::no_one(token.text).at(self.scanner.place_of(token));
        let one = self.packer.domain.one().ok_or_else(missing)?;
        self.packer.word_of(one)
    }

    fn unquoted(&self, token: Token<'a>) -> Result<Cow<'a, str>> {
        match token.text.starts_with(['"', '\'']) {
            true => self.scanner.string(token),
            false => Ok(token.text.into()),
        }
    }

    /// Calls `item` at each item of the array or the object that is next, and gives their number.
    #[inline]
    fn items(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<usize> {
        let closing = if self.scanner.peek() == b'[' { b']' } else { b'}' };
        self.scanner.advance(1);
        let mut count = 0;
        while !self.scanner.eat(closing) {
            self.budget.tick()?;
            item(self)?;
            self.scanner.end_item(closing)?;
            count += 1;
        }
        Ok(count)
    }

    /// Calls `value` at each value of an object that must have just these keys, in any order. The object is a value
    /// of `ty`, or a part of one.
    fn object_of<const N: usize>(
        &mut self,
        keys: [&'static str; N],
        ty: TypeId,
        mut value: impl FnMut(&mut Self, &'static str) -> Result<()>,
    ) -> Result<()> {
        let start = self.scanner.clone();
        if start.peek() != b'{' {
            return Err(self.mismatch_at(start, ty));
        }
        let mut seen = [None; N];
        let count = self.items(|reader| {
            let key = reader.scanner.key()?;
            let name = reader.scanner.string(key).unwrap_or_default();
            let Some(position) = keys.iter().position(|&known| known == name) else {
                return Err(reader.mismatch_at(start.clone(), ty));
            };
            match seen[position].replace(key) {
                Some(first) => Err(reader.repeated_key([first, key])),
                None => value(reader, keys[position]),
            }
        })?;
        if count == N { Ok(()) } else { Err(self.mismatch_at(start, ty)) }
    }
}
