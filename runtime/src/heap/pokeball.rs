//! Making pokeballs and taking them apart, in each [`Layout`].

use std::slice;

use super::layout::{MASK_BITS, Packing};
use super::scalar::Leaf;
use super::{Aborted, Header, Heap, Kind, Layout, Weights, Word, copy};
use lp_bytecode::types::Side;

impl<D: Weights> Heap<D> {
    /// The pokeball with these sides.
    ///
    /// # Safety
    /// The sides ascend and exist, each payload is live and has its side's type, and a
    /// [`Layout::Grouped`] gets only one.
    #[inline(always)]
    pub unsafe fn inject<const N: usize>(
        &mut self,
        layout: &Layout,
        sides: [(Side, Word); N],
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            match layout {
                Layout::Records(widths) if N == 1 => {
                    self.inject_one(widths[sides[0].0 as usize].into(), sides[0])
                }
                Layout::Records(_) => {
                    let mut fields = [Word::NONE; N];
                    for (field, (side, payload)) in fields.iter_mut().zip(sides) {
                        let width = layout.width(side);
                        *field = if width == 1 {
                            payload
                        } else {
                            self.inject_one(width, (side, payload))?
                        };
                    }
                    self.object(
                        Kind::Node,
                        sides.iter().fold(0, |mask, (side, _)| mask | 1 << side),
                        fields,
                    )
                }
                Layout::Packed(packing) => self.inject_packed(packing, sides),
                Layout::Grouped { shift, group } => {
                    debug_assert_eq!(N, 1);
                    self.inject_grouped(*shift, group, sides[0].0, sides[0].1)
                }
            }
        }
    }

    /// # Safety
    /// The payload is live, and has at least `width` components.
    #[inline(always)]
    unsafe fn inject_one(
        &mut self,
        width: usize,
        (side, mut payload): (Side, Word),
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. The record has room for each component.
        unsafe {
            if width <= 1 {
                return self.holding(Header::record(1 << side, 1), payload);
            }
            let record = self.allocate(Header::record(1 << side, width))?;
            for index in 0..width - 1 {
                record.field_at(index).write(payload.field(0));
                payload = payload.field(1);
            }
            record.field_at(width - 1).write(payload);
            Ok(record)
        }
    }

    /// An object with this header and this one field, or a lone immediate if the field is the scalar one.
    ///
    /// # Safety
    /// The field is live.
    #[inline(always)]
    pub(super) unsafe fn holding(&mut self, header: Header, field: Word) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        if !unsafe { (D::CELL_WORDS == 1 || field.is_scalar()) && self.is_neutral(field) } {
            return self.filled(header, [field]);
        }
        let index = header.tag().trailing_zeros();
        Ok(if header.is_record() { Word::lone_side(index) } else { Word::lone_leaf(index) })
    }

    /// # Safety
    /// The word is a live object that is flat.
    #[inline(always)]
    pub(super) unsafe fn lone_if_one(&self, flat: Word) -> Word {
        // SAFETY: it has at least one leaf.
        let (header, first) = unsafe { (flat.header(), Leaf::read::<D>(flat.field_at(0))) };
        let is_lone = D::ONE_IS_NEUTRAL
            && header.stored_length() == D::CELL_WORDS
            && Some(first) == self.neutral
            && header.is(Kind::Flat);
        if is_lone { Word::lone_leaf(header.tag().trailing_zeros()) } else { flat }
    }

    /// Expands a lone immediate to a temporary object, which must not be stored in a value. Other words stay.
    #[inline(always)]
    pub fn as_object(&mut self, word: Word) -> Result<Word, Aborted> {
        if D::ONE_IS_NEUTRAL && word.is_lone() { self.lone_as_object(word) } else { Ok(word) }
    }

    #[inline(never)]
    fn lone_as_object(&mut self, lone: Word) -> Result<Word, Aborted> {
        let (mask, Leaf(one)) =
            (1 << lone.lone_index(), self.neutral.expect("a lone pokeball holds it"));
        match (lone.is_lone_leaf(), D::CELL_WORDS) {
            (true, 1) => self.object(Kind::Flat, mask, [one[0]]),
            (true, _) => self.object(Kind::Flat, mask, one),
            (false, _) => self.one().and_then(|one| self.record(mask, [one])),
        }
    }

    /// # Safety
    /// As for [`Self::inject`].
    #[inline(always)]
    unsafe fn inject_packed<const N: usize>(
        &mut self,
        packing: &Packing,
        mut sides: [(Side, Word); N],
    ) -> Result<Word, Aborted> {
        if N == 1 && sides[0].1.is_lone() {
            return Ok(Word::lone_leaf(packing.start(sides[0].0) + sides[0].1.lone_index()));
        }
        for (_, payload) in &mut sides {
            *payload = self.as_object(*payload)?;
        }
        // SAFETY: a payload of a packed type is a scalar or flat, and the new object has room for
        // the leaves of all.
        unsafe {
            let is_word = |side| D::CELL_WORDS == 1 && packing.holds_scalar(side);
            let (mut mask, mut length) = (0, 0);
            for (side, payload) in sides {
                let (leaves, words) = if is_word(side) {
                    (1, 1)
                } else {
                    (payload.header().tag(), payload.fields().len())
                };
                mask |= leaves << packing.start(side);
                length += words;
            }
            let flat = self.allocate(Header::new(Kind::Flat, mask, length))?;
            let mut into = flat.field_at(0);
            for (side, payload) in sides {
                if is_word(side) {
                    into.write(payload);
                    into = into.add(1);
                } else {
                    copy(payload.fields(), into);
                    into = into.add(payload.fields().len());
                }
            }
            Ok(self.lone_if_one(flat))
        }
    }

    /// # Safety
    /// As for [`Self::inject`].
    #[inline(never)]
    unsafe fn inject_grouped(
        &mut self,
        shift: u32,
        group: &Layout,
        side: Side,
        payload: Word,
    ) -> Result<Word, Aborted> {
        // SAFETY: the side exists, so it does within its group.
        let group = unsafe { self.inject(group, [(side % (1 << shift), payload)])? };
        self.record(1 << (side >> shift), [group])
    }

    /// What a side holds.
    ///
    /// # Safety
    /// The pokeball is live, has this layout, and has the side.
    #[inline(always)]
    pub unsafe fn payload(
        &mut self,
        layout: &Layout,
        pokeball: Word,
        side: Side,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. What is stored for a tuple is its record.
        unsafe {
            let stored = self.stored_payload(layout, pokeball, side)?;
            if layout.width(side) == 1 {
                return Ok(stored);
            }
            let (&last, earlier) = stored.fields().split_last().unwrap_unchecked();
            earlier.iter().try_rfold(last, |rest, &component| self.pair(component, rest))
        }
    }

    /// As [`Self::payload`], but a tuple that lies in a record is given as that.
    ///
    /// # Safety
    /// As for [`Self::payload`].
    #[inline(always)]
    pub unsafe fn stored_payload(
        &mut self,
        layout: &Layout,
        pokeball: Word,
        side: Side,
    ) -> Result<Word, Aborted> {
        // SAFETY: an object has a field or a leaf for each bit of its mask, in order.
        unsafe {
            let (mut layout, mut pokeball, mut side) = (layout, pokeball, side);
            loop {
                match layout {
                    Layout::Records(_) if pokeball.is_immediate() => return self.one(),
                    Layout::Records(_) if pokeball.header().is_tuple() => return Ok(pokeball),
                    Layout::Records(_) => return Ok(field_of_bit(pokeball, side)),
                    Layout::Packed(packing) => return self.unpack(packing, pokeball, side),
                    Layout::Grouped { shift, group } => {
                        pokeball = field_of_bit(pokeball, side >> shift);
                        (layout, side) = (group, side % (1 << shift));
                    }
                }
            }
        }
    }

    /// # Safety
    /// As for [`Self::payload`].
    #[inline(always)]
    unsafe fn unpack(
        &mut self,
        packing: &Packing,
        flat: Word,
        side: Side,
    ) -> Result<Word, Aborted> {
        if flat.is_immediate() {
            let inner = Word::lone_leaf(flat.lone_index() - packing.start(side));
            return if packing.holds_scalar(side) { self.one() } else { Ok(inner) };
        }
        // SAFETY: the side's leaves are the run of those whose bits lie in its range.
        unsafe {
            let (mask, start) = (flat.header().tag(), packing.start(side));
            let run = flat.field_at(count_bits(bits_below(mask, start)) * D::CELL_WORDS);
            if packing.holds_scalar(side) {
                return self.box_leaf(Leaf::read::<D>(run));
            }
            let leaves = bits_below(mask, packing.start(side + 1)) >> start;
            let length = count_bits(leaves) * D::CELL_WORDS;
            let payload = self.allocate(Header::new(Kind::Flat, leaves, length))?;
            copy(slice::from_raw_parts(run, length), payload.field_at(0));
            Ok(self.lone_if_one(payload))
        }
    }
}

impl Layout {
    /// The last side that the pokeball has before `bound`.
    ///
    /// # Safety
    /// The pokeball is live and has this layout.
    #[inline(always)]
    pub unsafe fn side_before(&self, pokeball: Word, bound: Side) -> Option<Side> {
        // SAFETY: as the caller promises.
        unsafe {
            let mask = pokeball.mask();
            match self {
                Self::Records(_) => bits_below(mask, bound.min(MASK_BITS)).checked_ilog2(),
                Self::Packed(packing) => {
                    let leaves = bits_below(mask, packing.start(bound.min(MASK_BITS)));
                    Some(packing.side_of_leaf[leaves.checked_ilog2()? as usize].into())
                }
                Self::Grouped { shift, group } => {
                    group.grouped_side_before(*shift, pokeball, bound)
                }
            }
        }
    }

    /// # Safety
    /// The pokeball is live, and is a node of groups with this layout.
    #[inline(never)]
    unsafe fn grouped_side_before(&self, shift: u32, pokeball: Word, bound: Side) -> Option<Side> {
        // SAFETY: only groups in the mask are read.
        unsafe {
            let mut groups =
                bits_below(pokeball.header().tag(), (bound >> shift).min(MASK_BITS - 1) + 1);
            loop {
                let group = groups.checked_ilog2()?;
                let first = group << shift;
                if let Some(side) = self.side_before(field_of_bit(pokeball, group), bound - first) {
                    return Some(first + side);
                }
                groups ^= 1 << group;
            }
        }
    }
}

/// # Safety
/// The object is live, with a field of one word for each bit of its mask, and has this bit.
#[inline(always)]
unsafe fn field_of_bit(object: Word, bit: u32) -> Word {
    // SAFETY: as the caller promises.
    unsafe { object.field(count_bits(bits_below(object.header().tag(), bit))) }
}

#[inline(always)]
fn bits_below(mask: u32, bit: u32) -> u32 {
    mask & ((1u64 << bit) - 1) as u32
}

/// The baseline x86-64 has no instruction for this, and most masks are a byte.
#[inline(always)]
pub(super) fn count_bits(mask: u32) -> usize {
    static IN_BYTE: [u8; 256] = {
        let (mut counts, mut byte) = ([0; 256], 0);
        while byte < counts.len() {
            counts[byte] = byte.count_ones() as u8;
            byte += 1;
        }
        counts
    };
    IN_BYTE.get(mask as usize).map_or_else(|| mask.count_ones() as usize, |&count| count.into())
}
