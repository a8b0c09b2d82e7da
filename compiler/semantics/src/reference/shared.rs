//! A counted reference whose memory counts against a budget, and whose drop takes bounded native
//! stack however deep the data.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

use lp_base::budget::{Account, Budget};

/// Drops that nest deeper than this are postponed, and the outermost drop finishes them.
const MAX_NESTED_DROPS: u32 = 32;
/// The counts of an `Rc`, and what the allocator adds.
const OVERHEAD_BYTES: usize = 32;

/// What the elements of one evaluation have in common.
pub(super) struct Pool {
    account: Account,
    drop_depth: Cell<u32>,
    postponed: RefCell<Vec<Box<dyn Any>>>,
}

/// A reference-counted `T`. The option is `None` only during a drop.
pub struct Shared<T: ?Sized + 'static>(Option<Rc<Counted<T>>>);

pub(super) struct Counted<T: ?Sized> {
    charge: Charge,
    contents: T,
}

struct Charge {
    pool: Rc<Pool>,
    bytes: usize,
}

impl Pool {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { account: budget.account(), drop_depth: Cell::new(0), postponed: RefCell::default() }
    }

    /// `more_bytes` are what the contents hold elsewhere.
    pub(super) fn count<T>(self: &Rc<Self>, contents: T, more_bytes: usize) -> Rc<Counted<T>> {
        let bytes = size_of::<Counted<T>>() + OVERHEAD_BYTES + more_bytes;
        self.account.add(bytes);
        Rc::new(Counted { charge: Charge { pool: Rc::clone(self), bytes }, contents })
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.pool.account.release(self.bytes);
    }
}

impl<T: ?Sized> Shared<T> {
    pub(super) fn new(contents: Rc<Counted<T>>) -> Self {
        Self(Some(contents))
    }

    /// Identifies the contents for as long as they live.
    pub(super) fn address(&self) -> usize {
        std::ptr::from_ref::<T>(self).addr()
    }
}

impl<T: Clone> Shared<T> {
    /// The contents, which are copied only if something else holds them.
    pub(super) fn into_inner(mut self) -> T {
        let contents = self.0.take().expect("only a drop takes the contents");
        Rc::try_unwrap(contents).map_or_else(|shared| shared.contents.clone(), |only| only.contents)
    }
}

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.as_deref().expect("only a drop takes the contents").contents
    }
}

impl<T: ?Sized> Drop for Shared<T> {
    fn drop(&mut self) {
        let Some(last) = self.0.take_if(|contents| Rc::strong_count(contents) == 1) else {
            return;
        };
        let pool = Rc::clone(&last.charge.pool);
        let depth = pool.drop_depth.get();
        if depth == MAX_NESTED_DROPS {
            return pool.postponed.borrow_mut().push(Box::new(last));
        }
        pool.drop_depth.set(depth + 1);
        drop(last);
        let next = || pool.postponed.borrow_mut().pop();
        std::iter::from_fn(|| (depth == 0).then(next)?).for_each(drop);
        pool.drop_depth.set(depth);
    }
}
