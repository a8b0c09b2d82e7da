//! The collected heap: the only unsafe code of this crate, under a safe surface of typed handles.
//!
//! Values are immutable and acyclic. The heap never collects by itself: it raises [`Heap::wants_collection`], and the
//! machine calls [`Heap::collect`] at its next pause. So a primitive may hold any handles for as long as it runs.
//!
//! Each handle has the heap's lifetime `'gc`, a *brand* as in the crate `gc-arena`. The machine works inside a closure
//! that must accept any `'gc`, so no handle can leave it, and it collects in a closure that holds none of its own.

#![allow(unsafe_code)]

mod allocate;
mod collect;
mod compact;
mod countdown;
mod doubt;
mod header;
mod map;
mod memory;
mod policy;
mod scratch;
mod slab;
mod space;
mod tenure;
mod value;
mod weight;
mod word;

use std::marker::PhantomData;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Diagnostic;
use lp_scalar::{Domain, Scalar, Wide};

pub use self::allocate::{FEW_WORDS, copy_words};
pub use self::collect::{Roots, Tracer};
pub use self::countdown::Countdown;
pub(crate) use self::doubt::Doubt;
pub use self::header::{Header, Kind};
use self::memory::Memory;
pub use self::memory::{Aborted, Usage};
use self::policy::Policy;
use self::scratch::{HashCache, Scratch};
pub(crate) use self::scratch::{PartHash, Task};
use self::space::Space;
pub(crate) use self::value::Hole;
pub use self::value::{Fields, Value};
pub use self::weight::{Algebra, DistRef, Entries, Weight, WeightSlice};
pub(crate) use self::weight::{Flat, WeightVec};
pub use self::word::Word;
use crate::equations::{Equations, Presents};
use crate::weights::RunDomain;

/// Ties a handle to one heap, between two of its collections. It is invariant, so no brand passes for another.
type Brand<'gc> = PhantomData<fn(&'gc ()) -> &'gc ()>;

/// Where native code finds what it shares with the heap.
#[derive(Clone, Copy, PartialEq)]
pub struct Addresses {
    /// The word that says where the next object goes, and the word that says where its room ends.
    pub next: usize,
    pub end: usize,
    /// The word that counts down to a pause.
    pub steps_left: usize,
    /// A byte.
    pub wants_collection: usize,
}

/// The tags for closures of the code that the machine provides.
#[derive(Clone, Copy, Default)]
pub struct BuiltIns {
    /// `λf g x. f x ∥ g x`
    pub par: u32,
    /// `λs f x. s • f x`
    pub scale: u32,
}

pub struct Heap<'gc> {
    young: Space,
    old: Space,
    memory: Memory,
    policy: Policy,
    wants_collection: bool,
    pub countdown: Countdown,
    /// The mark that every live old object has.
    mark: bool,
    /// The fields that the collector has still to update, in place of native recursion.
    unscanned: Vec<*mut Word>,
    domain: RunDomain,
    pub(crate) built_ins: BuiltIns,
    pub(crate) scratch: Scratch<'gc>,
    pub(crate) hashes: HashCache,
    /// A measure of the work that large outcomes make.
    pub parts_compared: u64,
    /// Whether two outcomes have been found equal, and told apart by their origins.
    pub(crate) has_made_twins: bool,
    /// What the running call has made of the weights of calls that are still being solved.
    pub equations: Option<Box<Equations>>,
    /// The gates and constants that the latest such equations had.
    pub(crate) equation_sizes: (usize, usize),
    pub presents: Presents,
    /// Whether a tracked number has been made, and whether an open one has.
    pub(crate) has_tracked: bool,
    pub(crate) has_opened: bool,
    /// The greatest absolute error of a weight that a `Dist` holds as zero, which no relative bound can state.
    pub(crate) error_of_zeros: Wide,
    /// The greatest relative error in what has been exported.
    pub exported_error: f32,
}

impl<'gc> Heap<'gc> {
    /// A *tiny* heap collects at every chance and spoils what it frees, so that tests see a missed root.
    ///
    /// # Safety
    /// No safe code may see two heaps with this `'gc`, or a handle with it once the heap is dropped. It is enough to
    /// keep the heap private, and to lend it only to closures that accept any `'gc`.
    pub unsafe fn new(
        domain: RunDomain,
        built_ins: BuiltIns,
        budget: &Budget,
        is_tiny: bool,
    ) -> Self {
        Self {
            young: Space::default(),
            old: Space::default(),
            memory: Memory::new(budget, is_tiny),
            policy: Policy::new(budget.room(), is_tiny),
            wants_collection: false,
            countdown: Countdown::default(),
            mark: false,
            unscanned: Vec::new(),
            domain,
            built_ins,
            scratch: Scratch::default(),
            hashes: HashCache::default(),
            parts_compared: 0,
            has_made_twins: false,
            equations: None,
            equation_sizes: (0, 0),
            presents: Presents::new(),
            has_tracked: false,
            has_opened: false,
            error_of_zeros: Wide::ZERO,
            exported_error: 0.0,
        }
    }

    #[inline(always)]
    pub fn domain(&self) -> &RunDomain {
        &self.domain
    }

    pub(crate) fn present_value(&mut self, wire: crate::Wire) -> Result<crate::Estimate, Aborted> {
        let equations = self.equations.get_or_insert_default();
        let value = equations.value(wire, &self.presents, &self.domain.scalars);
        self.or_fail(value)
    }

    #[inline(always)]
    pub fn scalars(&self) -> &Domain {
        &self.domain.scalars
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.wants_collection
    }

    pub fn usage(&self) -> Usage {
        let mut usage = self.memory.usage;
        usage.allocated_bytes += self.young.used_bytes() as u64;
        usage
    }

    /// A bound on the words of all objects, and so on the parts of any value.
    #[inline(always)]
    pub(crate) fn words_held(&self) -> usize {
        (self.young.held_bytes() + self.old.held_bytes()) / size_of::<Word>()
    }

    /// What to tell the user of an [`Aborted`].
    pub fn failure(&mut self) -> Diagnostic {
        // What follows a weight that could not be recorded means nothing.
        let of_tape = self.domain.tape.as_ref().and_then(|tape| tape.failure());
        of_tape.unwrap_or_else(|| self.memory.take_failure())
    }

    /// Ends the run.
    #[cold]
    pub fn fail(&mut self, failure: Diagnostic) -> Aborted {
        self.memory.failure = Some(failure);
        Aborted
    }

    /// Passes a result on, or ends the run with its error.
    #[inline(always)]
    pub fn or_fail<T>(&mut self, result: Result<T, Diagnostic>) -> Result<T, Aborted> {
        result.map_err(|failure| self.fail(failure))
    }

    /// These hold for as long as the heap stays in place.
    pub fn addresses(&mut self) -> Addresses {
        let (next, end) = self.young.addresses();
        let wants_collection = (&raw mut self.wants_collection).expose_provenance();
        Addresses { next, end, steps_left: self.countdown.address(), wants_collection }
    }

    pub fn budget(&self) -> &Account {
        &self.memory.account
    }

    /// Counts memory that the machine has allocated outside the heap against the limit.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Aborted> {
        self.memory.charge(bytes)
    }

    /// As [`Self::charge`], for pages that come straight from the system.
    pub fn charge_pages(&mut self, bytes: usize) -> Result<(), Aborted> {
        self.memory.charge_pages(bytes)
    }

    /// Fails unless there is room for so many bytes more. With zero, it only heeds the limits and cancellation.
    #[inline]
    pub fn check_room(&mut self, bytes: usize) -> Result<(), Aborted> {
        self.memory.check_room(bytes)
    }

    /// Pushes onto a vector whose capacity counts against the limit. Only this and [`Self::truncate`] may change that.
    #[inline(always)]
    pub fn push<T>(&mut self, vector: &mut Vec<T>, item: T) -> Result<(), Aborted> {
        if vector.len() == vector.capacity() {
            self.memory.grow(vector)?;
        }
        vector.push(item);
        Ok(())
    }

    /// Shortens such a vector. A large one that becomes empty gives its memory back.
    #[inline(always)]
    pub(crate) fn truncate<T>(&mut self, vector: &mut Vec<T>, length: usize) {
        vector.truncate(length);
        let bytes = vector.capacity() * size_of::<T>();
        if length == 0 && bytes > self.memory.max_spare_bytes {
            *vector = Vec::new();
            self.memory.refund(bytes);
        }
    }
}

impl Drop for Heap<'_> {
    fn drop(&mut self) {
        for large in self.young.large.drain(..).chain(self.old.large.drain(..)) {
            // SAFETY: the lists name each large scalar once, at worst from before a move by a
            // collection that ran out of memory; the spaces still hold both places.
            unsafe {
                let place = collect::forwarded(large).unwrap_or(large);
                place.field_address(0).cast::<Scalar>().drop_in_place();
            }
        }
    }
}
