//! Builds a packed argument on the heap, as its stream is replayed.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{CONS, Side, TypeId, Types};
use lp_scalar::{Domain, Scalar};
use lp_value::{Assembler, Packed};

use crate::{Aborted, Header, Heap, Layout, Layouts, Repeats, Value, Weighted};

impl<'gc> Heap<'gc> {
    /// The stream must [be of](Packed::is_of) the type.
    pub(crate) fn assemble(
        &mut self,
        packed: &Packed,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>> {
        let budget = self.budget().account();
        let mut assembler = HeapAssembler { heap: self, layouts, known: SecondaryMap::new() };
        let value = packed.replay(ty, &mut assembler, &budget)?;
        // An argument lives as long as its run, and a copy of a large one would double it.
        if self.wants_collection() {
            self.tenure_young();
        }
        Ok(value)
    }
}

struct HeapAssembler<'a, 'gc> {
    heap: &'a mut Heap<'gc>,
    layouts: &'a mut Layouts,
    /// The layouts met so far. Borrowing one from here spares each value an atomic count of references.
    known: SecondaryMap<TypeId, Option<Arc<Layout>>>,
}

impl<'gc> HeapAssembler<'_, 'gc> {
    #[inline(always)]
    fn make(
        &mut self,
        make: impl FnOnce(&mut Heap<'gc>, &mut Layouts) -> Result<Value<'gc>, Aborted>,
    ) -> Result<Value<'gc>> {
        make(self.heap, self.layouts).map_err(|Aborted| self.heap.failure())
    }
}

impl<'gc> Assembler for HeapAssembler<'_, 'gc> {
    type Value = Value<'gc>;

    #[inline]
    fn types(&mut self) -> &mut Types {
        &mut self.layouts.types
    }

    #[inline(always)]
    fn atom(&mut self, atom: Atom) -> Result<Value<'gc>> {
        self.make(
            |heap, _| if let Atom::Int(number) = atom { heap.int(number) } else { heap.atom(atom) },
        )
    }

    #[inline]
    fn scalar(&mut self, scalar: &Scalar) -> Result<Value<'gc>> {
        self.make(|heap, _| heap.scalar(scalar))
    }

    #[inline(always)]
    fn word(&mut self, word: u64, domain: &Domain) -> Result<Value<'gc>> {
        if self.heap.tape().is_some() || self.heap.domain().is_narrowed {
            return self.scalar(&domain.scalar_of_word(word));
        }
        let weight = self.heap.reader().weight_of_cell(domain.cell_of_word(word));
        self.make(|heap, _| heap.algebra().boxed(weight))
    }

    /// The verifier has checked the shape of `List`, and so its layout is known.
    #[inline(always)]
    fn cons(&mut self, _: TypeId, head: Value<'gc>, tail: Value<'gc>) -> Result<Value<'gc>> {
        self.make(|heap, _| heap.record(1 << CONS, [head, tail]))
    }

    fn pair(&mut self, first: Value<'gc>, second: Value<'gc>) -> Result<Value<'gc>> {
        self.make(|heap, _| heap.pair(first, second))
    }

    #[inline]
    fn side(&mut self, ty: TypeId, side: Side, components: &[Value<'gc>]) -> Result<Value<'gc>> {
        let width = self.known[ty].get_or_insert_with(|| self.layouts.of(ty)).width(side);
        if width > 1 && width == components.len() {
            let header = Header::record(1 << side, width);
            return self.make(|heap, _| heap.object(header, |index| components[index]));
        }
        let payload = self.tuple(components)?;
        let layout = self.known[ty].as_ref().expect("it was looked up above");
        self.heap.inject(layout, side, payload).map_err(|Aborted| self.heap.failure())
    }

    fn combine(&mut self, sides: &[Value<'gc>]) -> Result<Value<'gc>> {
        self.make(|heap, _| {
            sides[1..].iter().try_fold(sides[0], |earlier, &side| {
                heap.algebra().combine(Weighted::plain(earlier), Weighted::plain(side))
            })
        })
    }

    fn dist(&mut self, outcome: TypeId, entries: &[[Value<'gc>; 2]]) -> Result<Value<'gc>> {
        self.make(|heap, layouts| {
            entries
                .iter()
                .try_for_each(|&[key, _]| heap.check_plain(key, outcome, None, layouts))?;
            heap.algebra().gather(entries.len(), |index| entries[index])
        })
    }

    fn map(&mut self, key_type: TypeId, entries: &[[Value<'gc>; 2]]) -> Result<Value<'gc>> {
        self.make(|heap, layouts| {
            entries
                .iter()
                .try_for_each(|&[key, _]| heap.check_plain(key, key_type, None, layouts))?;
            heap.map_of(entries.len(), &|index| entries[index], Repeats::Refused)
        })
    }
}
