//! The elements that variables stand for: a point of `⟦Γ⟧`.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::meter::Meter;
use super::shared::Shared;
use lp_front::core::VarId;

/// A list of bindings, innermost first, with Myers's jump pointers: binding takes constant time,
/// and reaching a variable takes time logarithmic in its distance.
pub(super) struct Environment<T: 'static>(Option<Shared<Binding<T>>>);

struct Binding<T: 'static> {
    element: T,
    depth: u32,
    outer: Environment<T>,
    jump: Environment<T>,
}

/// How many binders deep each variable is bound. A variable has one binder, so one depth.
#[derive(Default)]
pub(super) struct Depths(RefCell<FxHashMap<VarId, u32>>);

impl<T: Clone + 'static> Environment<T> {
    pub(super) const EMPTY: Self = Self(None);

    pub(super) fn bind(&self, variable: VarId, element: T, depths: &Depths, meter: &Meter) -> Self {
        let (near, far) = (self.jump(), self.jump().jump());
        let jumps_are_equal = self.depth() - near.depth() == near.depth() - far.depth();
        let jump = if jumps_are_equal { far } else { self }.clone();
        let depth = self.depth() + 1;
        depths.0.borrow_mut().insert(variable, depth);
        Self(Some(Shared::new(
            meter.pool.count(Binding { element, depth, outer: self.clone(), jump }, 0),
        )))
    }

    pub(super) fn look_up(&self, variable: VarId, depths: &Depths) -> T {
        let depth = depths.0.borrow()[&variable];
        let mut environment = self;
        while let Some(binding) = &environment.0 {
            if binding.depth == depth {
                return binding.element.clone();
            }
            environment = if binding.jump.depth() < depth { &binding.outer } else { &binding.jump };
        }
        unreachable!("{variable} is out of scope")
    }

    fn depth(&self) -> u32 {
        self.0.as_ref().map_or(0, |binding| binding.depth)
    }

    fn jump(&self) -> &Self {
        self.0.as_ref().map_or(self, |binding| &binding.jump)
    }
}

impl<T: 'static> Clone for Environment<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
