//! Numbers the elements of a finite set, in both directions.
//!
//! An index is a numeral in a mixed radix. A pair has a digit for each component, a function one
//! for each argument, and a pokeball one for each side, where 0 means that the side is absent.

use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_bytecode::types::TypeId;
use lp_scalar::{Domain, Scalar};

use super::{Count, Form, Sets};
use crate::reference::{Element, Interpretation, Meter};

impl Sets {
    /// Every element of a set whose count is exact, in order.
    pub fn elements(self: &Rc<Self>, ty: TypeId, meter: &Meter) -> Result<Vec<Element<Domain>>> {
        (0..self.size(ty)).map(|index| self.element(ty, index, meter)).collect()
    }

    pub(super) fn element(
        self: &Rc<Self>,
        ty: TypeId,
        index: u64,
        meter: &Meter,
    ) -> Result<Element<Domain>> {
        meter.step()?;
        let part = |ty, index| meter.deeper()?.run(|| self.element(ty, index, meter));
        Ok(match *self.form(ty) {
            Form::Scalars => Element::Scalar(self.domain.element(index)),
            Form::Empty => unreachable!("the empty set has no index"),
            // Equal components are one element, so that a type that doubles stays small.
            Form::Pairs(a, b) if a == b && self.size(a) == 1 => {
                let component = part(a, 0)?;
                Element::pair(component.clone(), component, meter)
            }
            Form::Pairs(a, b) => {
                Element::pair(part(a, index / self.size(b))?, part(b, index % self.size(b))?, meter)
            }
            Form::Functions(a, b) => self.function(a, b, index, meter),
            Form::Pokeball(sum, ref payloads) => {
                let mut digits = index + 1;
                let mut sides = Vec::new();
                for (side, &payload) in (0..).zip(payloads) {
                    let radix = self.size(payload).saturating_add(1);
                    if let Some(index) = (digits % radix).checked_sub(1) {
                        sides.push((side, part(payload, index)?));
                    }
                    digits /= radix;
                }
                Element::pokeball(sum, sides, meter)
            }
        })
    }

    fn function(
        self: &Rc<Self>,
        a: TypeId,
        b: TypeId,
        index: u64,
        meter: &Meter,
    ) -> Element<Domain> {
        let sets = Rc::clone(self);
        Element::function(meter, move |interpretation, argument| {
            let radix = sets.size(b);
            // With one result to choose from, the arguments may be too many to number.
            let position =
                if radix == 1 { 0 } else { sets.index_of(a, &argument, interpretation)? };
            sets.element(b, index / radix.pow(position as u32) % radix, interpretation.magmas.meter)
        })
    }

    /// The inverse of [`Self::elements`]. Two elements are equal just when their indices are.
    pub fn index_of(
        self: &Rc<Self>,
        ty: TypeId,
        element: &Element<Domain>,
        interpretation: &Interpretation<Domain>,
    ) -> Result<u64> {
        interpretation.magmas.meter.step()?;
        if self.count(ty) == Count::ONE {
            return Ok(0);
        }
        let part = |ty, element: &_| {
            interpretation.magmas.meter.deeper()?.run(|| self.index_of(ty, element, interpretation))
        };
        match *self.form(ty) {
            Form::Scalars => Ok(self.scalar_index(element.as_scalar())),
            Form::Empty => unreachable!("the empty set has no element"),
            Form::Pairs(a, b) => {
                let [first, second] = element.as_pair();
                Ok(part(a, first)? * self.size(b) + part(b, second)?)
            }
            Form::Functions(a, b) => {
                let mut arguments = self.elements(a, interpretation.magmas.meter)?.into_iter();
                arguments.try_rfold(0, |index, argument| {
                    Ok(index * self.size(b) + part(b, &interpretation.apply(element, argument)?)?)
                })
            }
            Form::Pokeball(_, ref payloads) => {
                let mut digits = 0;
                for (side, payload) in element.as_pokeball() {
                    let before = &payloads[..*side as usize];
                    let place: u64 = before.iter().map(|&other| self.size(other) + 1).product();
                    digits += place * (part(payloads[*side as usize], payload)? + 1);
                }
                Ok(digits - 1)
            }
        }
    }

    fn scalar_index(&self, scalar: &Scalar) -> u64 {
        let number = |index| (self.domain.element(index), index);
        self.scalar_indices.get_or_init(|| (0..self.size(TypeId::TOP)).map(number).collect())
            [scalar]
    }

    fn size(&self, ty: TypeId) -> u64 {
        self.count(ty).at_most(u64::MAX).expect("only sets with an exact count are numbered")
    }
}
