//! Making pokeballs and taking them apart, in each [`Layout`].

use lp_bytecode::types::Side;
use lp_kernels::{bits_below, count_bits};

use crate::layout::{MASK_BITS, Packing};
use crate::{Aborted, Algebra, Header, Heap, Kind, Layout, Value, Weight, Weights, Word};

impl<'gc, W: Weights> Algebra<'gc, W> {
    /// The pokeball of the one side in `mask`, whose payload is no tuple: a record, or an immediate constructor.
    #[inline(always)]
    pub(crate) fn holding(
        &mut self,
        mask: u32,
        payload: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        if (self.width() == 1 || payload.is_scalar()) && self.is_neutral(payload) {
            return Ok(Value::immediate(Word::of_side(mask.trailing_zeros())));
        }
        self.record(mask, [payload])
    }

    /// A flat pokeball whose only leaf holds the neutral scalar must be an immediate constructor, so that each value
    /// has one form.
    #[inline(always)]
    pub(crate) fn constructor_if_one(&self, value: Value<'gc>) -> Value<'gc> {
        match self.flat(value) {
            Some(flat)
                if flat.leaves.count() == 1 && self.is_neutral_weight(flat.leaves.get(0)) =>
            {
                Value::immediate(Word::of_leaf(flat.mask.trailing_zeros()))
            }
            _ => value,
        }
    }

    /// The pokeball with this one side.
    #[inline(always)]
    pub fn inject(
        &mut self,
        layout: &Layout,
        side: Side,
        payload: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        match layout {
            Layout::Records(_) if layout.width(side) == 1 => self.holding(1 << side, payload),
            Layout::Records(_) => self.spread_tuple(side, layout.width(side), payload),
            Layout::Packed(packing) if payload.is_constructor() => {
                let leaf = packing.start(side) + payload.constructor_index();
                Ok(Value::immediate(Word::of_leaf(leaf)))
            }
            Layout::Packed(packing) => self.inject_packed(packing, [(side, payload)]),
            Layout::Grouped { shift, group } => self.inject_grouped(*shift, group, side, payload),
        }
    }

    /// The pokeball with these two sides, which ascend. The layout is not grouped.
    #[inline(always)]
    pub fn inject_two(
        &mut self,
        layout: &Layout,
        sides: [(Side, Value<'gc>); 2],
    ) -> Result<Value<'gc>, Aborted> {
        if let Layout::Packed(packing) = layout {
            return self.inject_packed(packing, sides);
        }
        let mut field = |(side, payload)| match layout.width(side) {
            1 => Ok(payload),
            width => self.spread_tuple(side, width, payload),
        };
        let fields = [field(sides[0])?, field(sides[1])?];
        self.object(Header::new(Kind::Node, 1 << sides[0].0 | 1 << sides[1].0, 2), |index| {
            fields[index]
        })
    }

    /// Each payload is a scalar, or is flat itself.
    #[inline(always)]
    fn inject_packed<const N: usize>(
        &mut self,
        packing: &Packing,
        mut sides: [(Side, Value<'gc>); N],
    ) -> Result<Value<'gc>, Aborted> {
        let mut scalars = [Weight::of_count(0); N];
        for ((side, payload), scalar) in sides.iter_mut().zip(&mut scalars) {
            match packing.holds_scalar(*side) {
                true => *scalar = self.unbox(*payload),
                false => *payload = self.as_object(*payload)?,
            }
        }
        let mut mask = 0;
        let mut parts = [self.slice_of(&scalars[0]); N];
        for (index, (side, payload)) in sides.into_iter().enumerate() {
            let flat = self.flat(payload);
            mask |= flat.map_or(1, |flat| flat.mask) << packing.start(side);
            parts[index] = flat.map_or(self.slice_of(&scalars[index]), |flat| flat.leaves);
        }
        let flat = self.new_flat_of(mask, parts)?;
        Ok(self.constructor_if_one(flat))
    }

    /// What a side holds, except that a constructor's tuple is given as the record that holds it.
    #[inline(always)]
    pub fn stored_payload(
        &mut self,
        layout: &Layout,
        pokeball: Value<'gc>,
        side: Side,
    ) -> Result<Value<'gc>, Aborted> {
        let (mut layout, mut pokeball, mut side) = (layout, pokeball, side);
        loop {
            match layout {
                Layout::Records(_) => {
                    return match pokeball.header() {
                        None => self.one(),
                        Some(header) if header.is_tuple() => Ok(pokeball),
                        Some(_) => Ok(field_of_bit(pokeball, side)),
                    };
                }
                Layout::Packed(packing) => return self.unpack(packing, pokeball, side),
                Layout::Grouped { shift, group } => {
                    pokeball = field_of_bit(pokeball, side >> shift);
                    (layout, side) = (group, side % (1 << shift));
                }
            }
        }
    }

    #[inline(always)]
    fn unpack(
        &mut self,
        packing: &Packing,
        pokeball: Value<'gc>,
        side: Side,
    ) -> Result<Value<'gc>, Aborted> {
        let start = packing.start(side);
        let Some(flat) = self.flat(pokeball) else {
            let inner = Word::of_leaf(pokeball.constructor_index() - start);
            return if packing.holds_scalar(side) {
                self.one()
            } else {
                Ok(Value::immediate(inner))
            };
        };
        // The side's leaves are those whose bits lie in its range.
        let first = count_bits(bits_below(flat.mask, start));
        if packing.holds_scalar(side) {
            return self.boxed(flat.leaves.get(first));
        }
        let mask = bits_below(flat.mask, packing.start(side + 1)) >> start;
        let payload = self.new_flat_of(mask, [flat.leaves.part(first, count_bits(mask))])?;
        Ok(self.constructor_if_one(payload))
    }
}

impl<'gc> Heap<'gc> {
    /// The pokeball with this one side.
    pub fn inject(
        &mut self,
        layout: &Layout,
        side: Side,
        payload: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        self.algebra().inject(layout, side, payload)
    }

    /// What a side holds.
    pub(crate) fn payload(
        &mut self,
        layout: &Layout,
        pokeball: Value<'gc>,
        side: Side,
    ) -> Result<Value<'gc>, Aborted> {
        let stored = self.algebra().stored_payload(layout, pokeball, side)?;
        let last = layout.width(side) - 1;
        if last == 0 {
            return Ok(stored);
        }
        (0..last).try_rfold(stored.field(last), |rest, index| self.pair(stored.field(index), rest))
    }

    /// Expands an immediate constructor to a temporary object, which must not be stored in a value. Other values stay.
    #[inline(always)]
    pub fn as_object(&mut self, value: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        if value.is_constructor() { self.expand(value) } else { Ok(value) }
    }

    #[inline(never)]
    fn expand(&mut self, constructor: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        if constructor.is_leaf() {
            let one = self.reader().neutral().expect("an immediate constructor holds it");
            return self.algebra().new_flat(constructor.mask(), |_, _| Ok(one));
        }
        let one = self.one()?;
        self.record(constructor.mask(), [one])
    }

    /// The record of a constructor, with the first `width` components of nested pairs as its fields.
    #[inline]
    fn spread_tuple(
        &mut self,
        side: Side,
        width: usize,
        mut rest: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        self.object(Header::record(1 << side, width), |index| match index + 1 == width {
            true => rest,
            false => {
                let pair = rest;
                rest = pair.field(1);
                pair.field(0)
            }
        })
    }

    #[inline(never)]
    fn inject_grouped(
        &mut self,
        shift: u32,
        group: &Layout,
        side: Side,
        payload: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let group = self.inject(group, side % (1 << shift), payload)?;
        self.record(1 << (side >> shift), [group])
    }
}

impl Layout {
    /// The last side that a pokeball of this layout has.
    #[inline(always)]
    pub fn last_side(&self, pokeball: Value) -> Side {
        self.side_before(pokeball, Side::MAX).expect("a pokeball has a side")
    }

    /// The last side that the pokeball has before `bound`.
    #[inline(always)]
    pub fn side_before(&self, pokeball: Value, bound: Side) -> Option<Side> {
        let mask = pokeball.mask();
        match self {
            Self::Records(_) => bits_below(mask, bound.min(MASK_BITS)).checked_ilog2(),
            Self::Packed(packing) => {
                let leaves = bits_below(mask, packing.start(bound.min(MASK_BITS)));
                Some(packing.side_of_leaf[leaves.checked_ilog2()? as usize].into())
            }
            Self::Grouped { shift, group } => group.grouped_side_before(*shift, pokeball, bound),
        }
    }

    /// The pokeball is a node of groups that have this layout.
    #[inline(never)]
    fn grouped_side_before(&self, shift: u32, pokeball: Value, bound: Side) -> Option<Side> {
        let mut groups = bits_below(pokeball.mask(), (bound >> shift).min(MASK_BITS - 1) + 1);
        loop {
            let group = groups.checked_ilog2()?;
            let first = group << shift;
            if let Some(side) = self.side_before(field_of_bit(pokeball, group), bound - first) {
                return Some(first + side);
            }
            groups ^= 1 << group;
        }
    }

    /// The sides of a pokeball, from the last to the first.
    pub(crate) fn sides(&self, pokeball: Value) -> impl Iterator<Item = Side> {
        let last = Some(self.last_side(pokeball));
        std::iter::successors(last, move |&later| self.side_before(pokeball, later))
    }
}

/// The field of an object that has one for each bit of its mask.
#[inline(always)]
fn field_of_bit(object: Value<'_>, bit: u32) -> Value<'_> {
    object.field(count_bits(bits_below(object.mask(), bit)))
}
