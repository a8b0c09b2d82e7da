//! The primitives on a `Map`, which denotes a list of entries in the order of their keys.

use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::{Primitive, failure};
use lp_bytecode::types::{CONS, NIL, TypeId};

use super::bimagma::BiMagma;
use super::dist::search;
use super::element::Element;
use super::{Interpretation, Operand};

type Entries<S> = Vec<[Element<S>; 2]>;

const ENTRIES_COPIED_PER_STEP: usize = 16;

impl<S: BiMagma> Interpretation<'_, S> {
    pub(super) fn on_maps(
        &self,
        primitive: Primitive,
        operands: &[Operand<S>],
    ) -> Result<Element<S>> {
        use Primitive::*;
        let meter = self.magmas.meter;
        let types = &self.program.types;
        let (first, first_type) = &operands[0];
        let part = |ty: TypeId| types[ty].parts().first().copied().unwrap_or(ty);
        let entries = || first.as_map();
        let copy = || {
            meter.spend(entries().len() / ENTRIES_COPIED_PER_STEP, 0).map(|()| entries().to_vec())
        };
        let key = || &operands[1];
        Ok(match primitive {
            Array => {
                let entry = |(index, value)| [Element::Atom(Atom::Int(index)), value];
                Element::map((0..).zip(self.elements(&operands[0])?).map(entry).collect(), meter)
            }
            FromPairs | MapLiteral => {
                let mut entries = Vec::new();
                for pair in self.elements(&operands[0])? {
                    let key = (pair.as_pair()[0].clone(), part(part(*first_type)));
                    if self.insert(&mut entries, &key, &pair.as_pair()[1])?
                        && primitive == MapLiteral
                    {
                        return Err(failure::repeated_key(&self.excerpt(&key)?));
                    }
                }
                Element::map(entries, meter)
            }
            Index => match self.find(entries(), key())? {
                Ok(at) => entries()[at][1].clone(),
                Err(_) => return Err(failure::absent_key(&self.excerpt(key())?)),
            },
            HasKey => Element::Atom(Atom::Bool(self.find(entries(), key())?.is_ok())),
            Size => Element::Atom(Atom::Int(entries().len() as i64)),
            Keys => self.list(entries().iter().map(|[key, _]| Ok(key.clone())))?,
            Values => self.list(entries().iter().map(|[_, value]| Ok(value.clone())))?,
            Insert => {
                let mut entries = copy()?;
                let [key, value] = operands[1].0.as_pair();
                self.insert(&mut entries, &(key.clone(), part(*first_type)), value)?;
                Element::map(entries, meter)
            }
            Remove => {
                let mut entries = copy()?;
                if let Ok(at) = self.find(&entries, key())? {
                    entries.remove(at);
                }
                Element::map(entries, meter)
            }
            _ => unreachable!("the primitive is one on maps"),
        })
    }

    fn find(&self, entries: &[[Element<S>; 2]], key: &Operand<S>) -> Result<Result<usize, usize>> {
        let key = self.plain(key, Some(Primitive::Index))?;
        self.magmas.refuse_twins("a key", key)?;
        search(entries, |[other, _]| self.magmas.compare(other, key))
    }

    /// Tells whether the key was there already.
    pub(super) fn insert(
        &self,
        entries: &mut Entries<S>,
        key: &Operand<S>,
        value: &Element<S>,
    ) -> Result<bool> {
        let entry = [key.0.clone(), value.clone()];
        let place = self.find(entries, key)?;
        match place {
            Ok(at) => entries[at] = entry,
            Err(at) => {
                self.magmas.meter.spend((entries.len() - at) / ENTRIES_COPIED_PER_STEP, 0)?;
                entries.insert(at, entry);
            }
        }
        Ok(place.is_ok())
    }

    /// The elements of a list that has one side at each level, and no weight at its end.
    pub(super) fn elements(&self, (list, ty): &Operand<S>) -> Result<Vec<Element<S>>> {
        let mut elements = Vec::new();
        let mut rest = list;
        while let [(CONS, cell)] = rest.as_pokeball() {
            self.magmas.meter.step()?;
            elements.push(cell.as_pair()[0].clone());
            rest = &cell.as_pair()[1];
        }
        self.plain(&(rest.clone(), *ty), Some(Primitive::Array)).map(|_| elements)
    }

    pub(super) fn list(
        &self,
        mut elements: impl DoubleEndedIterator<Item = Result<Element<S>>>,
    ) -> Result<Element<S>> {
        let (sum, meter) = (self.program.types.list_sum(), self.magmas.meter);
        let nil = Element::pokeball(sum, [(NIL, Element::Scalar(self.one()?))], meter);
        elements.try_rfold(nil, |rest, head| {
            meter.step()?;
            Ok(Element::pokeball(sum, [(CONS, Element::pair(head?, rest, meter))], meter))
        })
    }
}
