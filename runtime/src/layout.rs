//! Chooses, for each type of pokeball, how its values lie in memory.
//!
//! Every layout stores only the sides that are present, so sparse values stay sparse.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Header;

use lp_bytecode::types::{DataId, Side, Type, TypeId, Types};

/// The bits in an object's mask.
pub(crate) const MASK_BITS: u32 = u32::BITS;
/// How many pokeballs deep a flat type may be. The bound also rules out recursive types.
const MAX_FLAT_DEPTH: u32 = 8;

#[derive(Debug)]
pub enum Layout {
    /// A record for one side, and a node for more.
    Records(Widths),
    /// Pokeballs of pokeballs of scalars, as one array of the scalars, called its *leaves*.
    Packed(Packing),
    /// More sides than a mask has bits: a node of groups, each of `1 << shift` sides.
    Grouped { shift: u32, group: Box<Layout> },
}

/// For each side, how many fields its record has: several for a tuple, and else 1. A scalar has the width 0,
/// though it takes a field too. `Nil | Cons (A /\ List A)` has 0 and 2.
pub type Widths = [u8; MASK_BITS as usize];

#[derive(Debug)]
pub struct Packing {
    /// The first leaf of each side, then the number of leaves.
    pub(crate) starts: [u8; MASK_BITS as usize + 1],
    pub(crate) side_of_leaf: [u8; MASK_BITS as usize],
    /// A bit for each side that holds a scalar rather than another pokeball.
    pub(crate) scalar_sides: u32,
}

/// The layouts of a program's types, each worked out once.
#[derive(Clone)]
pub struct Layouts {
    pub types: Types,
    known: SecondaryMap<TypeId, Option<Arc<Layout>>>,
    /// The type of each side that [`Self::payload`] was asked for.
    payloads: FxHashMap<(TypeId, Side), TypeId>,
    distinct_payloads: FxHashMap<DataId, FxHashSet<TypeId>>,
}

/// A type whose variables are the parameters of the data type `outer`. With it, a payload is read
/// only as deep as the layout needs, where substitution would copy the whole type.
#[derive(Clone, Copy)]
struct Instance<'a> {
    ty: TypeId,
    outer: Option<&'a Instance<'a>>,
}

/// What a side of a flat pokeball holds.
#[derive(Clone, Copy, PartialEq)]
enum Payload {
    Scalar,
    /// A flat pokeball with this many leaves.
    Flat(u32),
}

impl Layouts {
    pub fn new(types: Types) -> Self {
        Self {
            types,
            known: SecondaryMap::new(),
            payloads: FxHashMap::default(),
            distinct_payloads: FxHashMap::default(),
        }
    }

    /// The layout of a type that is a pokeball.
    pub fn of(&mut self, pokeball: TypeId) -> Arc<Layout> {
        if let Some(layout) = &self.known[pokeball] {
            return Arc::clone(layout);
        }
        let layout = Arc::new(self.choose(pokeball));
        self.known[pokeball] = Some(Arc::clone(&layout));
        layout
    }

    /// The type of a side that a pokeball has.
    pub(crate) fn payload(&mut self, pokeball: TypeId, side: Side) -> TypeId {
        let payload = || self.types.payload(pokeball, side).expect("the type has this side");
        *self.payloads.entry((pokeball, side)).or_insert_with(payload)
    }

    /// Whether the type's values are one flat object with a leaf for each side.
    pub fn is_small_enumeration(&mut self, pokeball: TypeId) -> bool {
        match &*self.of(pokeball) {
            Layout::Packed(packing) => packing.is_enumeration(),
            Layout::Records(_) | Layout::Grouped { .. } => false,
        }
    }

    fn choose(&mut self, pokeball: TypeId) -> Layout {
        let sides = self.side_count(pokeball).expect("only a pokeball has a layout");
        let root = Instance { ty: pokeball, outer: None };
        let mut layout = if self.holds_only_scalars(pokeball) {
            pack([Payload::Scalar; MASK_BITS as usize].into_iter())
        } else if let Some(payloads) = self.flat_payloads(&root, MAX_FLAT_DEPTH) {
            pack(payloads.into_iter())
        } else {
            Layout::Records(if sides <= MASK_BITS { self.widths(&root) } else { [1; _] })
        };
        let mut shift = MASK_BITS.ilog2();
        while sides > 1 << shift {
            layout = Layout::Grouped { shift, group: Box::new(layout) };
            shift += MASK_BITS.ilog2();
        }
        layout
    }

    /// Only a tuple that the declaration writes is spread out. A tuple that a parameter stands for is mostly used whole.
    fn widths(&self, pokeball: &Instance) -> Widths {
        let mut widths = [1; _];
        let Type::Data(data, _) = self.types[pokeball.ty] else {
            let sides = self.types[pokeball.ty].parts();
            widths
                .iter_mut()
                .zip(sides)
                .for_each(|(width, side)| *width = u8::from(side != TypeId::TOP));
            return widths;
        };
        for (width, constructor) in widths.iter_mut().zip(&self.types.data[data].constructors) {
            let ty = constructor.payload.unwrap_or(TypeId::TOP);
            let rest = |&ty: &TypeId| {
                if let Type::Pair(_, rest) = self.types[ty] { Some(rest) } else { None }
            };
            let components =
                std::iter::successors(Some(ty), rest).take(Header::MAX_RECORD_LENGTH).count();
            let is_scalar = self.resolve(Instance { ty, outer: Some(pokeball) }).ty == TypeId::TOP;
            *width = if is_scalar { 0 } else { components as u8 };
        }
        widths
    }

    fn holds_only_scalars(&mut self, pokeball: TypeId) -> bool {
        let Type::Data(data, ref arguments) = self.types[pokeball] else {
            return self.types[pokeball].parts().iter().all(|&side| side == TypeId::TOP);
        };
        let declared = self.distinct_payloads.entry(data).or_insert_with(|| {
            let constructors = self.types.data[data].constructors.iter();
            constructors.filter_map(|constructor| constructor.payload).collect()
        });
        declared.iter().all(|&payload| match self.types[payload] {
            Type::Var(parameter) => arguments[parameter as usize] == TypeId::TOP,
            _ => payload == TypeId::TOP,
        })
    }

    /// What each side of a pokeball holds, if one flat object can hold them all.
    fn flat_payloads(&self, pokeball: &Instance, depth: u32) -> Option<Vec<Payload>> {
        let (sides, outer): (Vec<_>, _) = match self.types[pokeball.ty] {
            Type::Either(left, right) => (vec![left, right], pokeball.outer),
            Type::Data(data, _) if self.side_count(pokeball.ty)? <= MASK_BITS => {
                let constructors = self.types.data[data].constructors.iter();
                (
                    constructors.map(|side| side.payload.unwrap_or(TypeId::TOP)).collect(),
                    Some(pokeball),
                )
            }
            _ => return None,
        };
        let depth = depth.checked_sub(1)?;
        let mut leaves = 0;
        let payload = |ty| {
            let payload = match self.resolve(Instance { ty, outer }) {
                Instance { ty: TypeId::TOP, .. } => Payload::Scalar,
                inner => Payload::Flat(
                    self.flat_payloads(&inner, depth)?.iter().map(|payload| payload.leaves()).sum(),
                ),
            };
            leaves += payload.leaves();
            (leaves <= MASK_BITS).then_some(payload)
        };
        sides.into_iter().map(payload).collect()
    }

    /// Follows a parameter to its argument.
    fn resolve<'a>(&self, mut instance: Instance<'a>) -> Instance<'a> {
        while let (&Type::Var(parameter), Some(data)) = (&self.types[instance.ty], instance.outer)
            && let Type::Data(_, arguments) = &self.types[data.ty]
        {
            instance = Instance { ty: arguments[parameter as usize], outer: data.outer };
        }
        instance
    }

    fn side_count(&self, ty: TypeId) -> Option<Side> {
        self.types.sum(ty).map(|sum| self.types.side_count(sum))
    }
}

impl Layout {
    /// How many components of a side's tuple lie in its record. Any other payload counts as one.
    #[inline(always)]
    pub fn width(&self, side: Side) -> usize {
        if let Self::Records(widths) = self { widths[side as usize].max(1).into() } else { 1 }
    }
}

impl Packing {
    /// Whether each side is one leaf.
    #[inline(always)]
    pub fn is_enumeration(&self) -> bool {
        self.scalar_sides == u32::MAX
    }

    /// The first leaf of a side.
    #[inline(always)]
    pub fn start(&self, side: Side) -> u32 {
        self.starts[side.min(MASK_BITS) as usize].into()
    }

    #[inline(always)]
    pub fn holds_scalar(&self, side: Side) -> bool {
        self.scalar_sides >> side & 1 != 0
    }
}

impl Payload {
    fn leaves(self) -> u32 {
        if let Self::Flat(leaves) = self { leaves } else { 1 }
    }
}

fn pack(payloads: impl Iterator<Item = Payload>) -> Layout {
    let mut packing = Packing { starts: [0; _], side_of_leaf: [0; _], scalar_sides: 0 };
    let mut start = 0;
    for (side, payload) in payloads.enumerate() {
        let end = start + payload.leaves() as usize;
        packing.side_of_leaf[start..end].fill(side as u8);
        packing.starts[side + 1..].fill(end as u8);
        packing.scalar_sides |= u32::from(payload == Payload::Scalar) << side;
        start = end;
    }
    Layout::Packed(packing)
}
