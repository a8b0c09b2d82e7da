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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Storage {
    Small(Cell),
    Large(Arc<dyn LargeElement>),
}

impl Scalar {
    pub fn new<D: Arithmetic>(domain: &D, element: D::Element) -> Self {
        Self(match domain.pack(&element) {
            Some(cell) => Storage::Small(cell),
            None => Storage::Large(Arc::new(element)),
        })
    }

    pub fn element<D: Arithmetic>(&self, domain: &D) -> D::Element {
        self.borrow(domain).into_owned()
    }

    pub(super) fn borrow<D: Arithmetic>(&self, domain: &D) -> Cow<'_, D::Element> {
        match &self.0 {
            Storage::Small(cell) => Cow::Owned(domain.unpack(*cell)),
            Storage::Large(element) => {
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
