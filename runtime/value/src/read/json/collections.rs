//! Lists, tuples, `Dist`s and maps in JSON.

use std::ops::Range;

use super::Reader;
use crate::constructors;
use crate::packed::Count;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Type, TypeId};

/// Where a key is, in the stream and in the text.
struct Key {
    words: Range<u32>,
    text: Range<u32>,
}

impl Reader<'_> {
    pub(super) fn list(&mut self, element: TypeId) -> Result<()> {
        let gap = self.packer.begin_list()?;
        let count = self.items(|reader| reader.value(element))?;
        self.packer.set(gap, count as u64);
        Ok(())
    }

    /// Pairs nest to the right, so the last item stands for all that is left of the type.
    pub(super) fn tuple(&mut self, ty: TypeId) -> Result<()> {
        let start = self.scanner.clone();
        let mut rest = Some(ty);
        self.items(|reader| {
            let whole = rest.take().ok_or_else(|| reader.mismatch_at(start.clone(), ty))?;
            match reader.packer.types[whole].clone() {
                Type::Pair(first, second) if whole == ty || !reader.is_at_last_array()? => {
                    rest = Some(second);
                    reader.value(first)
                }
                _ => reader.value(whole),
            }
        })?;
        if rest.is_none() { Ok(()) } else { Err(self.mismatch_at(start, ty)) }
    }

    /// Whether an array is next, and is the last item of the array that holds it.
    fn is_at_last_array(&mut self) -> Result<bool> {
        let start = self.scanner.position();
        if !matches!(self.scanner.peek(), b'[' | b'(') {
            return Ok(false);
        }
        let starts = &mut self.last_items.starts;
        if start >= self.last_items.known_until {
            let skipped = self.scanner.clone().skip_noting(self.budget, |start| {
                starts.resize(starts.len().max(start / 64 + 1), 0);
                starts[start / 64] |= 1 << (start % 64);
            })?;
            self.last_items.known_until = skipped.end;
        }
        Ok(starts.get(start / 64).is_some_and(|bits| bits >> (start % 64) & 1 != 0))
    }

    /// An object of weights, an array of `{"outcome": …, "weight": …}`, or for `Int`s an array of weights.
    pub(super) fn dist(&mut self, outcome: TypeId, ty: TypeId) -> Result<()> {
        let gap = self.packer.gap()?;
        let is_object = self.scanner.peek() == b'{';
        let is_indexed = !is_object && outcome == TypeId::INT && self.is_at_array_of_weights();
        let entries = if is_object {
            self.keyed(|reader| {
                let weight_gap = reader.packer.gap()?;
                let key = reader.object_key(outcome)?;
                let weight = reader.weight()?;
                reader.packer.set(weight_gap, weight);
                Ok(key)
            })?
        } else if is_indexed {
            self.items(|reader| reader.weight().and_then(|weight| reader.packer.push(weight)))?
        } else {
            self.items(|reader| reader.dist_entry(outcome, ty))?
        };
        self.packer.set(gap, Count { entries, is_indexed }.word());
        Ok(())
    }

    fn is_at_array_of_weights(&self) -> bool {
        let mut ahead = self.scanner.clone();
        ahead.advance(1);
        ahead.peek() != b'{' || ahead.first_key().is_some_and(|key| key == "re" || key == "im")
    }

    fn dist_entry(&mut self, outcome: TypeId, ty: TypeId) -> Result<()> {
        let weight_gap = self.packer.gap()?;
        let is_scalar = matches!(self.packer.types[outcome], Type::Top | Type::Var(_));
        self.object_of(["outcome", "weight"], ty, |reader, key| match key {
            "weight" => reader.weight().map(|weight| reader.packer.set(weight_gap, weight)),
            // The outcome of a `Dist Top` prints as `null` if it is the weight one.
            _ if is_scalar && reader.scanner.is_at_name("null") => {
                let null = reader.scanner.token()?;
                reader.one(null).and_then(|one| reader.packer.push(one))
            }
            _ => reader.value(outcome),
        })
    }

    /// An object, an array of pairs, or for `Int` keys an array of values.
    pub(super) fn map(&mut self, key_type: TypeId, value_type: TypeId, ty: TypeId) -> Result<()> {
        let gap = self.packer.gap()?;
        let is_object = self.scanner.peek() == b'{';
        let is_indexed = !is_object && key_type == TypeId::INT;
        let entries = if is_object {
            self.keyed(|reader| {
                let key = reader.object_key(key_type)?;
                reader.value(value_type).map(|()| key)
            })?
        } else if is_indexed {
            self.items(|reader| reader.value(value_type))?
        } else {
            self.keyed(|reader| reader.key_and_value(key_type, value_type, ty))?
        };
        self.packer.set(gap, Count { entries, is_indexed }.word());
        Ok(())
    }

    /// `[key, value]`
    fn key_and_value(&mut self, key_type: TypeId, value_type: TypeId, ty: TypeId) -> Result<Key> {
        let start = self.scanner.clone();
        if !self.scanner.eat(b'[') || self.scanner.peek() == b']' {
            return Err(self.mismatch_at(start, ty));
        }
        let (first_word, first_byte) = (self.packer.words().len(), self.scanner.position());
        self.value(key_type)?;
        let key = self.key_since(first_word, self.scanner.place_from(first_byte).range());
        if !self.scanner.eat(b',') || self.scanner.peek() == b']' {
            return Err(self.mismatch_at(start, ty));
        }
        self.value(value_type)?;
        self.scanner.eat(b',');
        if self.scanner.eat(b']') { Ok(key) } else { Err(self.mismatch_at(start, ty)) }
    }

    /// The key of an object, as a value of this type.
    fn object_key(&mut self, ty: TypeId) -> Result<Key> {
        let first_word = self.packer.words().len();
        let token = self.scanner.key()?;
        match &*self.scanner.string(token)? {
            "true" | "True" if ty == TypeId::BOOL => self.packer.push(1)?,
            "false" | "False" if ty == TypeId::BOOL => self.packer.push(0)?,
            _ => self.simple(token, ty)?,
        }
        Ok(self.key_since(first_word, token.start..token.start + token.text.len()))
    }

    fn key_since(&self, first_word: usize, text: Range<usize>) -> Key {
        Key {
            words: first_word as u32..self.packer.words().len() as u32,
            text: text.start as u32..text.end as u32,
        }
    }

    /// As [`Self::items`], where each item has a key that no other may have.
    fn keyed(&mut self, mut entry: impl FnMut(&mut Self) -> Result<Key>) -> Result<usize> {
        let is_object = self.scanner.peek() == b'{';
        let account = self.budget.account();
        let mut keys = Vec::new();
        let count = self.items(|reader| {
            account.add(2 * size_of::<Key>());
            entry(reader).map(|key| keys.push(key))
        })?;
        let range = |range: &Range<u32>| range.start as usize..range.end as usize;
        let words = |key: &Key| &self.packer.words()[range(&key.words)];
        keys.sort_by(|a, b| words(a).cmp(words(b)));
        let repeats = keys.windows(2).filter(|pair| words(&pair[0]) == words(&pair[1]));
        match repeats.min_by_key(|pair| pair[1].text.start) {
            None => Ok(count),
            Some(pair) => {
                let places = [0, 1].map(|index| self.scanner.place(range(&pair[index].text)));
                Err(constructors::repeated_key(places, if is_object { "object" } else { "map" }))
            }
        }
    }
}
