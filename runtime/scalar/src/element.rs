//! An element of a domain that is known only at run time.

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Arithmetic, Cell};

/// An element of the program's domain. Only the domain that made it can read it.
///
/// Two are equal just when they have the same bits, all NaNs counting as one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scalar(Storage);

/// Each form records the kind of domain that made the scalar.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Storage {
    Small(Fingerprint, Cell),
    Large(Fingerprint, Arc<dyn LargeElement>),
}

/// The first letters of a domain's name, which differ between any two domains.
type Fingerprint = [u8; 3];

fn fingerprint<D: Arithmetic>() -> Fingerprint {
    const { *D::FACTS.name.as_bytes().first_chunk().expect("a name has three letters") }
}

impl Scalar {
    pub fn new<D: Arithmetic>(domain: &D, element: D::Element) -> Self {
        Self(match domain.pack(&element) {
            Some(cell) => Storage::Small(fingerprint::<D>(), cell),
            None => Storage::Large(fingerprint::<D>(), Arc::new(element)),
        })
    }

    /// Whether this is an element of the domain. The machine trusts every scalar to be one.
    pub fn is_in<D: Arithmetic>(&self, domain: &D) -> bool {
        match self.0 {
            Storage::Small(maker, [position, _]) => {
                maker == fingerprint::<D>()
                    && domain.element_count().is_none_or(|count| position < count)
            }
            Storage::Large(maker, _) => maker == fingerprint::<D>(),
        }
    }

    /// `None` if it is too large for a cell.
    #[inline]
    pub fn cell(&self) -> Option<Cell> {
        if let Storage::Small(_, cell) = self.0 { Some(cell) } else { None }
    }

    /// The bytes of the box that a large element lies in, with its counts of references.
    pub fn box_bytes(&self) -> usize {
        match &self.0 {
            Storage::Small(..) => 0,
            Storage::Large(_, element) => size_of_val(&**element) + 2 * size_of::<usize>(),
        }
    }

    pub fn element<D: Arithmetic>(&self, domain: &D) -> D::Element {
        self.borrow(domain).into_owned()
    }

    pub(super) fn borrow<D: Arithmetic>(&self, domain: &D) -> Cow<'_, D::Element> {
        match &self.0 {
            Storage::Small(_, cell) => Cow::Owned(domain.unpack(*cell)),
            Storage::Large(_, element) => {
                let element: &dyn Any = &**element;
                Cow::Borrowed(element.downcast_ref().expect("a scalar stays in its domain"))
            }
        }
    }
}

trait LargeElement: Any + Debug + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    fn hash_into(&self, state: &mut dyn Hasher);
}

impl<T: Any + Debug + Eq + Hash + Send + Sync> LargeElement for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn hash_into(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

impl PartialEq for dyn LargeElement {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for dyn LargeElement {}

impl Hash for dyn LargeElement {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash_into(state);
    }
}
