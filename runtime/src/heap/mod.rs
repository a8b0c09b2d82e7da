//! The values of a running program, and the primitives on them.
//!
//! Values are immutable and acyclic. The heap never collects by itself: it raises
//! [`Heap::wants_collection`], and the machine calls [`Heap::collect`] where it knows its roots.
//! So a primitive may hold raw pointers and unfinished objects for as long as it runs.
//!
//! # Safety
//!
//! An `unsafe fn` here asks for **live** words (made by this heap since its last collection, or
//! among the roots of it) **of the types that it names**. The machine has the first from its
//! roots, and the second from the verifier's check of types.
#![allow(unsafe_code)]

mod algebra;
mod collect;
mod compact;
mod countdown;
mod dist;
mod flat;
mod identity;
mod layout;
mod matrix;
mod memory;
mod object;
mod plain;
mod pokeball;
mod primitives;
mod scalar;
mod slab;
mod space;
mod sums;
mod traced;
mod transfer;
mod weights;

pub use self::algebra::BuiltIns;
pub use self::collect::{Roots, Tracer};
pub use self::countdown::Countdown;
pub use self::identity::{Hash, mix, spread_bits};
pub use self::layout::{Layout, Layouts, Packing, Widths};
use self::memory::Memory;
pub use self::memory::{Aborted, Usage};
pub use self::object::{FEW_WORDS, Header, Kind, Weighted, Word, copy};
use self::space::Space;
pub use self::sums::Sums;
pub use self::weights::Weights;
use crate::circuit::Recorder;
use crate::fixpoint::Equations;
use lp_base::budget::Budget;
use lp_base::diagnostic::Diagnostic;
use lp_bytecode::atom::Atom;
use lp_scalar::Domain;

#[derive(Clone, Copy)]
pub struct Addresses {
    /// The word that says where the next object goes, and that which says where its room ends.
    pub next: usize,
    pub end: usize,
    /// The word that counts down to a pause.
    pub steps_left: usize,
    /// A byte.
    pub wants_collection: usize,
}

pub struct Heap<D: Weights> {
    domain: D,
    /// The same domain, for what is not worth compiling once for each.
    scalars: Domain,
    one: Option<D::Element>,
    built_ins: BuiltIns,
    /// The scalar that scaling may skip, if the domain has one.
    neutral: Option<scalar::Leaf>,
    young: Space,
    old: Space,
    memory: Memory,
    policy: collect::Policy,
    wants_collection: bool,
    pub countdown: Countdown,
    /// The mark that every live old object has.
    mark: bool,
    /// Work that a primitive or the collector has put off, in place of native recursion.
    tasks: Vec<algebra::Task>,
    unscanned: Vec<*mut Word>,
    sharing: Option<Box<algebra::Sharing>>,
    /// Room to work in, which is empty between primitives.
    scratch: Sums,
    unvisited: Vec<[Word; 2]>,
    /// A measure of the work that large outcomes make.
    pub parts_compared: u64,
    /// Whether two outcomes have been found equal, and told apart by their origins.
    has_made_twins: bool,
    /// What the running call has made of the weights of calls that are still being solved.
    pub equations: Option<Box<Equations>>,
}

impl<D: Weights> Heap<D> {
    /// A *tiny* heap collects at every chance and spoils what it frees, so that tests see slips.
    pub fn new(
        domain: D,
        scalars: Domain,
        built_ins: BuiltIns,
        budget: &Budget,
        is_tiny: bool,
    ) -> Self {
        let one = domain.one().filter(|_| D::ONE_IS_NEUTRAL).and_then(|one| domain.pack(&one));
        Self {
            one: domain.one(),
            domain,
            scalars,
            countdown: Countdown::default(),
            built_ins,
            neutral: one.map(scalar::Leaf::from_cell::<D>),
            young: Space::default(),
            old: Space::default(),
            memory: Memory::new(budget, is_tiny),
            policy: collect::Policy::new(budget.room(), is_tiny),
            wants_collection: false,
            mark: false,
            tasks: Vec::new(),
            unscanned: Vec::new(),
            sharing: None,
            scratch: Sums::default(),
            unvisited: Vec::new(),
            parts_compared: 0,
            has_made_twins: false,
            equations: None,
        }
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

    /// What to tell the user of an [`Aborted`].
    pub fn failure(&mut self) -> Diagnostic {
        // What follows a weight that could not be recorded means nothing.
        self.recorder().and_then(Recorder::failure).unwrap_or_else(|| self.memory.take_failure())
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

    pub fn scalars(&self) -> &Domain {
        &self.scalars
    }

    #[inline(always)]
    pub fn int(&mut self, number: i64) -> Result<Word, Aborted> {
        Word::from_small_int(number).map_or_else(|| self.large_int(number), Ok)
    }

    #[cold]
    fn large_int(&mut self, number: i64) -> Result<Word, Aborted> {
        self.object(Kind::Integer, 0, [Word(number as u64)])
    }

    pub fn atom(&mut self, atom: Atom) -> Result<Word, Aborted> {
        match atom {
            Atom::Int(number) => self.int(number),
            Atom::Char(character) => Ok(Word::from_char(character)),
            Atom::Bool(truth) => Ok(Word::from_bool(truth)),
        }
    }

    /// Whether a pokeball that only holds the scalar one is an immediate.
    pub fn has_lones(&self) -> bool {
        self.neutral.is_some()
    }

    /// Where native code finds what it shares with the heap. These hold for as long as the heap stays in place.
    pub fn addresses(&mut self) -> Addresses {
        let (next, end) = self.young.addresses();
        let wants_collection = (&raw mut self.wants_collection).expose_provenance();
        Addresses { next, end, steps_left: self.countdown.address(), wants_collection }
    }

    /// The bytes that the budget has left.
    pub fn room(&self) -> usize {
        self.memory.account.room()
    }

    /// Counts memory that the machine holds outside the heap against the limit.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Aborted> {
        self.memory.charge(bytes)
    }

    #[inline(always)]
    pub fn pair(&mut self, first: Word, second: Word) -> Result<Word, Aborted> {
        self.record(0, [first, second])
    }

    /// A pair, or a pokeball of the one side in `mask`, with its payload or the components of its tuple.
    /// A payload that is a scalar must go through [`Self::inject`].
    #[inline(always)]
    pub fn record<const N: usize>(
        &mut self,
        mask: u32,
        fields: [Word; N],
    ) -> Result<Word, Aborted> {
        self.filled(Header::record(mask, N), fields)
    }

    /// As [`Self::record`], of any length that a record can have.
    pub fn record_of(
        &mut self,
        mask: u32,
        fields: impl ExactSizeIterator<Item = Word>,
    ) -> Result<Word, Aborted> {
        let length = fields.len();
        assert!((1..=Header::LONGEST_RECORD).contains(&length));
        let record = self.allocate(Header::record(mask, length))?;
        for (index, field) in (0..length).zip(fields) {
            // SAFETY: the object was just made with room for so many.
            unsafe { record.field_at(index).write(field) };
        }
        Ok(record)
    }

    /// A function that has been given its first `count` arguments. The tag tells the machine which.
    #[inline(always)]
    pub fn closure(
        &mut self,
        tag: u32,
        count: usize,
        argument: impl Fn(usize) -> Word,
    ) -> Result<Word, Aborted> {
        assert!(count <= Header::MAX_LENGTH);
        let closure = self.allocate(Header::new(Kind::Closure, tag, count))?;
        for index in 0..count {
            // SAFETY: the object was just made with room for `count` fields.
            unsafe { closure.field_at(index).write(argument(index)) };
        }
        Ok(closure)
    }

    #[inline(always)]
    fn object<const N: usize>(
        &mut self,
        kind: Kind,
        tag: u32,
        fields: [Word; N],
    ) -> Result<Word, Aborted> {
        self.filled(Header::new(kind, tag, N), fields)
    }

    #[inline(always)]
    fn filled<const N: usize>(
        &mut self,
        header: Header,
        fields: [Word; N],
    ) -> Result<Word, Aborted> {
        let object = self.allocate_fields(header, N)?;
        // SAFETY: the object was just made with room for `N` fields.
        unsafe { object.field_at(0).cast::<[Word; N]>().write(fields) };
        Ok(object)
    }

    /// An object whose fields the caller must fill before the next collection.
    #[inline(always)]
    fn allocate(&mut self, header: Header) -> Result<Word, Aborted> {
        self.allocate_fields(header, header.length())
    }

    #[inline(always)]
    fn allocate_fields(&mut self, header: Header, length: usize) -> Result<Word, Aborted> {
        loop {
            if let Some(object) = self.young.bump(header, length) {
                return Ok(object);
            }
            self.extend(length)?;
        }
    }

    /// Whether an object with this many fields can be made with no call to [`Self::extend`].
    #[inline(always)]
    pub fn has_room(&self, fields: usize) -> bool {
        self.young.has_room(fields)
    }

    #[cold]
    pub fn extend(&mut self, fields: usize) -> Result<(), Aborted> {
        self.young.extend(fields, &mut self.memory)?;
        self.note_growth();
        Ok(())
    }

    fn note_growth(&mut self) {
        if self.young.held_bytes() >= self.policy.young_bytes {
            self.wants_collection = true;
            self.countdown.cut_short();
        }
    }
}

impl<D: Weights> Drop for Heap<D> {
    fn drop(&mut self) {
        for large in self.young.large.drain(..).chain(self.old.large.drain(..)) {
            // SAFETY: the lists name each large scalar once, at worst from before a move by a
            // collection that ran out of memory; the spaces still hold both places.
            unsafe { large.moved_to().unwrap_or(large).element_at::<D>().drop_in_place() };
        }
    }
}
