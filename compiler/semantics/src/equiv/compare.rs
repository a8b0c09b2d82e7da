//! Compares two elements as far as that is possible without applying a function.

use lp_base::diagnostic::Result;
use rustc_hash::FxHashSet;

use super::weights::Weights;
use crate::reference::{Element, Magmas};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Equal,
    /// They print alike, but hold functions that may not be equal.
    EqualButForFunctions,
    Unequal,
}

/// Small values are compared without the cost of remembering where the walk has been.
const PARTS_BEFORE_REMEMBERING: u64 = 256;

/// Fails if the answer would depend on a weight that left the domain's range.
pub(super) fn compare<W: Weights>(
    first: &Element<W>,
    second: &Element<W>,
    magmas: &Magmas<W>,
) -> Result<Likeness> {
    let mut likeness = Ok(Likeness::Equal);
    let mut visited = FxHashSet::default();
    let mut pending = smallvec::SmallVec::<[_; 8]>::from_elem((first, second), 1);
    let mut parts = 0;
    while let Some((p, q)) = pending.pop() {
        magmas.meter.step()?;
        parts += 1;
        if let Some(addresses) = p.address().zip(q.address())
            && parts > PARTS_BEFORE_REMEMBERING
            && !visited.insert(addresses)
        {
            continue;
        }
        let is_alike = match p {
            Element::Atom(_) | Element::Dist(_) | Element::Map(_) => {
                unreachable!("the terms are in the calculus")
            }
            Element::Scalar(a) => {
                match magmas.scalars.check_range(a).and(magmas.scalars.check_range(q.as_scalar())) {
                    Ok(()) => magmas.scalars.are_equal(a, q.as_scalar()),
                    // Some other part may yet tell the two apart.
                    Err(error) => {
                        likeness = Err(error);
                        true
                    }
                }
            }
            Element::Pair(_) => true,
            Element::Pokeball(_, sides) => {
                sides.iter().map(|side| side.0).eq(q.as_pokeball().iter().map(|side| side.0))
            }
            Element::Function(_) => {
                likeness = likeness.and(Ok(Likeness::EqualButForFunctions));
                true
            }
        };
        if !is_alike {
            return Ok(Likeness::Unequal);
        }
        pending.extend(p.parts().zip(q.parts()));
    }
    likeness
}
