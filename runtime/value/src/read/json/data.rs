//! Constructors, options and records in JSON.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::scan::Token;
use super::{Reader, SumFacts};
use crate::constructors::{self, Optional, loose_name};
use crate::packed::SideHeader;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, nearest_name};
use lp_base::source::Place;
use lp_base::syntax::quoted;
use lp_bytecode::types::{Side, TypeId};

impl<'a> Reader<'a> {
    /// A value of a data type or a disjunction.
    pub(super) fn data(&mut self, ty: TypeId) -> Result<()> {
        let facts = self.facts(ty)?;
        match (self.scanner.peek(), facts.optional) {
            (b'{', _) if !facts.fields.is_empty() => self.record(&facts.fields, ty),
            (b'n', _) if self.scanner.is_at_name("null") => {
                let null = self.scanner.token()?;
                match constructors::none(facts.sum, &self.packer.types) {
                    Some(none) => self.plain_side(none, null),
                    None => Err(self.mismatch(self.scanner.place_of(null), ty)),
                }
            }
            // Python writes this for what pandas has as missing.
            (b'N', Some(Optional { none, .. })) if self.scanner.is_at_name("NaN") => {
                let nan = self.scanner.token()?;
                self.plain_side(none, nan)
            }
            // Other programs write what is there as it is, with no `Some` around it.
            (_, Some(Optional { some, payload, .. })) if !self.is_at_option() => {
                self.packer.push(SideHeader::of(some).word())?;
                self.value(payload)
            }
            (b'{', _) if facts.fields.is_empty() => self.sides(ty),
            (b'"' | b'\'', _) if facts.fields.is_empty() => {
                let name = self.scanner.token()?;
                self.bare_constructor(name, ty)
            }
            _ => Err(self.mismatch_at(self.scanner.clone(), ty)),
        }
    }

    fn facts(&mut self, ty: TypeId) -> Result<Rc<SumFacts>> {
        if let Some(facts) = self.sums.get(&ty) {
            return Ok(Rc::clone(facts));
        }
        let types = &mut self.packer.types;
        let sum = types.sum(ty).expect("the type has constructors");
        let facts = Rc::new(SumFacts {
            sum,
            fields: constructors::fields(ty, types),
            optional: Optional::of(ty, types),
        });
        types.check_limit()?;
        self.sums.insert(ty, Rc::clone(&facts));
        Ok(facts)
    }

    /// Whether what is next names a constructor of `Option`.
    fn is_at_option(&self) -> bool {
        match self.scanner.peek() {
            b'{' => self.scanner.first_key().is_some_and(|key| key == "Some" || key == "None"),
            b'"' => {
                let name = self.scanner.clone().token().and_then(|name| self.scanner.string(name));
                name.is_ok_and(|name| name == "None")
            }
            _ => false,
        }
    }

    /// `"Sun"`
    pub(super) fn bare_constructor(&mut self, name: Token<'a>, ty: TypeId) -> Result<()> {
        let (side, _) = self.constructor(name, ty)?;
        if self.is_bare(ty, side) {
            return self.plain_side(side, name);
        }
        let message = format!("{} needs a payload", name.text);
        let error = self.placed(Diagnostic::error(DiagnosticKind::Argument, message), name, ty);
        Err(error.with_hint(format!("write an object: `{{{}: …}}`", name.text)))
    }

    fn plain_side(&mut self, side: Side, name: Token) -> Result<()> {
        self.packer.plain_side(side, name.text).map_err(|error| match error.is_fault() {
            true => error.at(self.scanner.place_of(name)),
            false => error,
        })
    }

    /// `{"Left": a, "Right": b}`
    fn sides(&mut self, ty: TypeId) -> Result<()> {
        let start = self.scanner.clone();
        let mut earlier = FxHashMap::default();
        let mut previous = None;
        self.items(|reader| {
            let name = reader.scanner.key()?;
            let (side, payload) = reader.constructor(name, ty)?;
            if let Some((gap, side, name)) = previous.take() {
                let header = SideHeader { has_next: true, ..SideHeader::of(side) };
                reader.packer.set(gap, header.word());
                earlier.insert(side, name);
            }
            if let Some(&first) = earlier.get(&side) {
                return Err(reader.repeated_key([first, name]));
            }
            previous = Some((reader.packer.words().len(), side, name));
            reader.packer.push(SideHeader::of(side).word())?;
            match reader.is_bare(ty, side) {
                true => reader.weight().and_then(|weight| reader.packer.push(weight)),
                false => reader.value(payload),
            }
        })?;
        previous.map(drop).ok_or_else(|| self.mismatch_at(start, ty))
    }

    fn is_bare(&self, ty: TypeId, side: Side) -> bool {
        self.packer.types.sum(ty).is_some_and(|sum| self.packer.types.is_bare(sum, side))
    }

    /// The side that a string names, and the type of its payload.
    fn constructor(&mut self, name: Token<'a>, ty: TypeId) -> Result<(Side, TypeId)> {
        if let Some(&known) = self.constructors.get(&(ty, name.text)) {
            return Ok(known);
        }
        let (written, sum) = (self.scanner.string(name)?, self.facts(ty)?.sum);
        let shape = self.shape_of(ty);
        let found = constructors::find(&written, sum, ty, shape, &mut self.packer.types)
            .map_err(|error| self.placed(error, name, ty))?;
        self.constructors.insert((ty, name.text), found);
        Ok(found)
    }

    /// An object with a key for each field, matched as the headers of a table are. Other keys are passed over.
    fn record(&mut self, fields: &[(String, TypeId)], ty: TypeId) -> Result<()> {
        let start = self.scanner.position();
        let gap = self.packer.gap()?;
        let mut keys: SmallVec<[Option<Token>; 4]> = smallvec![None; fields.len()];
        let mut order = SmallVec::<[u32; 4]>::new();
        let mut other_keys = Vec::new();
        self.items(|reader| {
            let key = reader.scanner.key()?;
            let name = reader.scanner.string(key)?;
            let Some(field) = field_named(&name, fields, order.len()) else {
                other_keys.push(name);
                return reader.scanner.skip(reader.budget).map(drop);
            };
            if let Some(first) = keys[field].replace(key) {
                return Err(reader.repeated_key([first, key]));
            }
            order.push(field as u32);
            reader.value(fields[field].1)
        })?;
        for (field, (name, field_type)) in fields.iter().enumerate() {
            if keys[field].is_some() {
                continue;
            }
            // A misspelt key must not pass for an absent one.
            let near = nearest_name(name, other_keys.iter().map(|key| &**key));
            let optional = Optional::of(*field_type, &mut self.packer.types);
            let (Some(Optional { none, .. }), None) = (optional, near) else {
                return Err(self.missing_key(name, near, self.scanner.place_from(start), ty));
            };
            self.packer.plain_side(none, "None")?;
            order.push(field as u32);
        }
        let header = SideHeader { order: self.packer.order(&order)?, ..SideHeader::of(0) };
        self.packer.set(gap, header.word());
        Ok(())
    }

    fn missing_key(
        &self,
        field: &str,
        near: Option<&str>,
        object: Place,
        ty: TypeId,
    ) -> Diagnostic {
        let record = constructors::type_name(&self.packer.types, ty);
        let message = format!("this object has no key for the field `{field}` of {record}");
        Diagnostic::error(DiagnosticKind::Argument, message).at(object).with_hint(match near {
            Some(near) => format!("is {} a misspelling of it?", quoted(near)),
            None => "a field that may be missing is an `Option`".to_owned(),
        })
    }
}

/// The field that a key names, which is most often the `likeliest`.
fn field_named(key: &str, fields: &[(String, TypeId)], likeliest: usize) -> Option<usize> {
    if fields.get(likeliest).is_some_and(|(name, _)| name == key) {
        return Some(likeliest);
    }
    fields.iter().position(|(name, _)| name == key).or_else(|| {
        let key = loose_name(key);
        fields.iter().position(|(name, _)| loose_name(name) == key)
    })
}
