//! Reads a stream, and has its value made from the innermost parts outwards.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{AS_SIDES, Count, Packed, SideHeader};
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{CONS, NIL, Side, Type, TypeId, Types};
use lp_scalar::{Domain, Scalar};

/// Makes values: on the heap of a run, or in a graph. It heeds the budget as it takes memory for them.
pub trait Assembler {
    type Value: Copy;

    fn types(&mut self) -> &mut Types;
    fn atom(&mut self, atom: Atom) -> Result<Self::Value>;
    fn scalar(&mut self, scalar: &Scalar) -> Result<Self::Value>;
    fn pair(&mut self, first: Self::Value, second: Self::Value) -> Result<Self::Value>;

    /// The pokeball of one side, whose payload is the tuple of these components, or the only one.
    fn side(&mut self, ty: TypeId, side: Side, components: &[Self::Value]) -> Result<Self::Value>;

    /// The pokeball with the sides of all these, which have one each and all different.
    fn combine(&mut self, sides: &[Self::Value]) -> Result<Self::Value>;

    fn dist(&mut self, outcome: TypeId, entries: &[[Self::Value; 2]]) -> Result<Self::Value>;
    fn map(&mut self, key: TypeId, entries: &[[Self::Value; 2]]) -> Result<Self::Value>;

    /// The scalar of a word that the domain gave.
    fn word(&mut self, word: u64, domain: &Domain) -> Result<Self::Value> {
        self.scalar(&domain.scalar_of_word(word))
    }

    fn cons(&mut self, list: TypeId, head: Self::Value, tail: Self::Value) -> Result<Self::Value> {
        self.side(list, CONS, &[head, tail])
    }

    /// Nested pairs of one component or more.
    fn tuple(&mut self, components: &[Self::Value]) -> Result<Self::Value> {
        let (&last, others) = components.split_last().expect("a tuple has components");
        others.iter().try_rfold(last, |rest, &first| self.pair(first, rest))
    }
}

impl Packed {
    /// The stream must [be of](Self::is_of) this type, among those of the assembler.
    pub fn replay<A: Assembler>(
        &self,
        ty: TypeId,
        assembler: &mut A,
        budget: &Budget,
    ) -> Result<A::Value> {
        let payloads = FxHashMap::default();
        Replay { packed: self, rest: &self.words, assembler, budget, payloads, one: None }.value(ty)
    }
}

struct Replay<'a, A: Assembler> {
    packed: &'a Packed,
    rest: &'a [u64],
    assembler: &'a mut A,
    budget: &'a Budget,
    payloads: FxHashMap<(TypeId, Side), TypeId>,
    /// The weight one, which all plain constructors share.
    one: Option<A::Value>,
}

type Components<T> = SmallVec<[T; 8]>;

impl<A: Assembler> Replay<'_, A> {
    #[inline(always)]
    fn value(&mut self, ty: TypeId) -> Result<A::Value> {
        self.budget.tick()?;
        if !self.is_one_word(ty) {
            return self.budget.deeper()?.run(|| self.compound(ty));
        }
        let word = self.word();
        self.of_word(word, ty)
    }

    #[inline]
    fn is_one_word(&mut self, ty: TypeId) -> bool {
        ty == TypeId::TOP || ty.is_atom() || matches!(self.assembler.types()[ty], Type::Var(_))
    }

    #[inline(always)]
    fn of_word(&mut self, word: u64, ty: TypeId) -> Result<A::Value> {
        match (ty, word) {
            (TypeId::INT, _) => self.assembler.atom(Atom::Int(word as i64)),
            (TypeId::BOOL, _) => self.assembler.atom(Atom::Bool(word != 0)),
            (TypeId::CHAR, _) => {
                let character = char::from_u32(word as u32).expect("a character was packed");
                self.assembler.atom(Atom::Char(character))
            }
            (_, Domain::WORD_BOUND..) => self.assembler.scalar(&self.packed.large[!word as usize]),
            _ => self.assembler.word(word, &self.packed.domain),
        }
    }

    fn compound(&mut self, ty: TypeId) -> Result<A::Value> {
        let types = self.assembler.types();
        match (&types[ty], types.list_element(ty)) {
            (_, Some(element)) => match self.word() {
                AS_SIDES => self.sides(ty),
                count => self.list(count as usize, element, ty),
            },
            (Type::Pair(..), _) => {
                let components = self.components(ty)?;
                self.assembler.tuple(&components)
            }
            (&Type::Dist(outcome), _) => self.entries(
                |replay, index| {
                    let weight = replay.value(TypeId::TOP)?;
                    Ok([replay.key(index, outcome)?, weight])
                },
                |assembler, entries| assembler.dist(outcome, entries),
            ),
            (&Type::Map(key, value), _) => self.entries(
                |replay, index| Ok([replay.key(index, key)?, replay.value(value)?]),
                |assembler, entries| assembler.map(key, entries),
            ),
            _ => self.sides(ty),
        }
    }

    fn list(&mut self, count: usize, element: TypeId, ty: TypeId) -> Result<A::Value> {
        let mut list = self.plain_side(ty, NIL)?;
        if self.is_one_word(element) {
            // These can be read from the last to the first, as the list is built, and so need no room of their own.
            let words = self.rest.split_off(..count).expect("the elements were packed");
            for &word in words.iter().rev() {
                let head = self.of_word(word, element)?;
                list = self.assembler.cons(ty, head, list)?;
            }
            return Ok(list);
        }
        let account = self.budget.account();
        account.keep(count * size_of::<A::Value>())?;
        let mut heads = Vec::with_capacity(count);
        for _ in 0..count {
            heads.push(self.value(element)?);
        }
        heads.into_iter().try_rfold(list, |tail, head| self.assembler.cons(ty, head, tail))
    }

    /// A `Dist` or a map. `entry` is given its index, if that is its key.
    fn entries(
        &mut self,
        entry: impl Fn(&mut Self, Option<usize>) -> Result<[A::Value; 2]>,
        whole: impl FnOnce(&mut A, &[[A::Value; 2]]) -> Result<A::Value>,
    ) -> Result<A::Value> {
        let Count { entries: count, is_indexed } = Count::of_word(self.word());
        let account = self.budget.account();
        account.keep(count * size_of::<[A::Value; 2]>())?;
        let mut entries = Vec::with_capacity(count);
        for index in 0..count {
            entries.push(entry(self, is_indexed.then_some(index))?);
        }
        whole(self.assembler, &entries)
    }

    #[inline]
    fn key(&mut self, index: Option<usize>, ty: TypeId) -> Result<A::Value> {
        match index {
            Some(index) => self.assembler.atom(Atom::Int(index as i64)),
            None => self.value(ty),
        }
    }

    fn sides(&mut self, ty: TypeId) -> Result<A::Value> {
        let mut sides = SmallVec::<[_; 2]>::new();
        loop {
            let header = SideHeader::of_word(self.word());
            let value = self.side(ty, header)?;
            if !header.has_next && sides.is_empty() {
                return Ok(value);
            }
            sides.push(value);
            if !header.has_next {
                return self.assembler.combine(&sides);
            }
        }
    }

    fn side(&mut self, ty: TypeId, header: SideHeader) -> Result<A::Value> {
        if header.is_plain {
            return self.plain_side(ty, header.side);
        }
        let types = self.assembler.types();
        let payload = *(self.payloads.entry((ty, header.side)))
            .or_insert_with(|| types.payload(ty, header.side).expect("the type has the side"));
        let components = match header.order.checked_sub(1) {
            None => self.components(payload)?,
            Some(order) => self.fields(payload, &self.packed.orders[order as usize])?,
        };
        self.assembler.side(ty, header.side, &components)
    }

    fn plain_side(&mut self, ty: TypeId, side: Side) -> Result<A::Value> {
        let one = match self.one {
            Some(one) => one,
            None => self.assembler.scalar(&self.packed.domain.one().expect("it was packed"))?,
        };
        self.one = Some(one);
        self.assembler.side(ty, side, &[one])
    }

    /// The components of a tuple, or else the one value.
    fn components(&mut self, mut ty: TypeId) -> Result<Components<A::Value>> {
        let mut components = Components::new();
        while let Type::Pair(first, rest) = self.assembler.types()[ty] {
            components.push(self.value(first)?);
            ty = rest;
        }
        components.push(self.value(ty)?);
        Ok(components)
    }

    /// The fields of a record in their declared order, which the stream has in another.
    fn fields(&mut self, payload: TypeId, order: &[u32]) -> Result<Components<A::Value>> {
        let field_types = self.assembler.types().components(payload, order.len());
        let mut fields: Components<_> = smallvec![None; order.len()];
        for &field in order {
            fields[field as usize] = Some(self.value(field_types[field as usize])?);
        }
        Ok(fields.into_iter().flatten().collect())
    }

    #[inline]
    fn word(&mut self) -> u64 {
        *self.rest.split_off_first().expect("the stream holds a whole value")
    }
}
