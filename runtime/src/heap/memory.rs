//! Gets memory from the system, and keeps the account of it against the limit.

use std::mem::MaybeUninit;

use super::Word;
use super::slab::Slab;
use lp_base::budget::{Account, Budget, refused_by_system};
use lp_base::diagnostic::Diagnostic;

pub(super) const CHUNK_BYTES: usize = 64 << 10;
const TINY_CHUNK_WORDS: usize = 24;
/// A small run should not pay to clear a huge page, so the first slab is smaller. A large run needs
/// huge pages, or it spends much of its time in page faults.
const FIRST_SLAB_BYTES: usize = 3 << 19;
const SLAB_BYTES: usize = 16 << 20;

/// The run has failed or the heap could not grow, for a reason that [`Heap::failure`](super::Heap::failure) gives.
/// After that the heap can only be dropped.
#[derive(Clone, Copy, Debug)]
pub struct Aborted;

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub allocated_bytes: u64,
    pub peak_bytes: usize,
    pub collections: u64,
}

pub(super) struct Memory {
    pub(super) account: Account,
    /// Pages that come straight from the system, which a host that counts its allocations does not see.
    pages: Account,
    /// An empty vector with more capacity than this gives its memory back.
    pub(super) max_spare_bytes: usize,
    /// The memory that large scalars hold in common.
    pub(super) shared: Account,
    /// Why the run cannot go on, if it cannot.
    pub(super) failure: Option<Diagnostic>,
    is_tiny: bool,
    slabs: Vec<Slab>,
    /// The chunks of the slabs that no space uses. The last is the likeliest to be in the cache.
    spare: Vec<*mut Word>,
    /// How many spare chunks, from the first, have no physical pages behind them.
    untouched: usize,
    has_given_a_chunk: bool,
    pub(super) usage: Usage,
}

pub(super) enum Chunk {
    InSlab(*mut Word),
    /// For a very large object, a tiny heap, or the first chunk, which spares a short run all system calls. Only the capacity is used.
    Apart(Vec<MaybeUninit<Word>>),
}

impl Chunk {
    pub(super) fn start(&mut self) -> *mut Word {
        match self {
            Self::InSlab(start) => *start,
            Self::Apart(words) => words.as_mut_ptr().cast(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::InSlab(_) => CHUNK_BYTES,
            Self::Apart(words) => words.capacity() * size_of::<Word>(),
        }
    }
}

impl Memory {
    pub(super) fn new(budget: &Budget, is_tiny: bool) -> Self {
        Self {
            account: budget.account(),
            pages: budget.account_of_pages(),
            max_spare_bytes: (budget.max_memory() / 64).max(CHUNK_BYTES),
            shared: budget.account(),
            failure: None,
            is_tiny,
            slabs: Vec::new(),
            spare: Vec::new(),
            untouched: 0,
            has_given_a_chunk: false,
            usage: Usage::default(),
        }
    }

    pub(super) fn take_failure(&mut self) -> Diagnostic {
        self.failure.take().unwrap_or_else(refused_by_system)
    }

    pub(super) fn charge(&mut self, bytes: usize) -> Result<(), Aborted> {
        self.check_room(bytes)?;
        self.account.add(bytes);
        self.note_peak();
        Ok(())
    }

    pub(super) fn charge_pages(&mut self, bytes: usize) -> Result<(), Aborted> {
        self.check_room(bytes)?;
        self.pages.add(bytes);
        self.note_peak();
        Ok(())
    }

    fn note_peak(&mut self) {
        let held = self.account.bytes() + self.pages.bytes();
        self.usage.peak_bytes = self.usage.peak_bytes.max(held);
    }

    /// Doubles a vector's capacity, or adds less near the limit.
    #[cold]
    pub(super) fn grow<T>(&mut self, vector: &mut Vec<T>) -> Result<(), Aborted> {
        let affordable = self.account.room() / 4 / size_of::<T>();
        let more = vector.capacity().min(affordable).max(vector.capacity() / 16).max(16);
        self.charge(more * size_of::<T>())?;
        vector.try_reserve_exact(more).map_err(|_| Aborted)
    }

    pub(super) fn refund(&mut self, bytes: usize) {
        self.account.release(bytes);
    }

    #[inline]
    pub(super) fn check_room(&mut self, bytes: usize) -> Result<(), Aborted> {
        if bytes > CHUNK_BYTES {
            self.trim_for(bytes);
        }
        self.account.reserve(bytes).map_err(|failure| {
            self.failure = Some(failure);
            Aborted
        })
    }

    /// Gives the pages of spare chunks back, if those pages and `bytes` more would pass the limit.
    pub(super) fn trim_for(&mut self, bytes: usize) {
        // glibc keeps the pages of freed vectors of up to 32 MiB each, which no account holds.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if bytes > self.max_spare_bytes
            && self.account.room() < self.account.bytes() + self.pages.bytes()
        {
            // SAFETY: it touches only memory that is free.
            unsafe { libc::malloc_trim(0) };
        }
        let touched = &self.spare[self.untouched..];
        if bytes.saturating_add(touched.len() * CHUNK_BYTES) <= self.account.room() {
            return;
        }
        #[cfg(target_os = "linux")]
        for slab in &self.slabs {
            let offsets =
                touched.iter().map(|chunk| chunk.addr().wrapping_sub(slab.as_ptr().addr()));
            for offset in offsets.filter(|&offset| offset < slab.len()) {
                // SAFETY: no object lies in a spare chunk.
                _ = unsafe {
                    slab.unchecked_advise_range(
                        memmap2::UncheckedAdvice::DontNeed,
                        offset,
                        CHUNK_BYTES,
                    )
                };
            }
        }
        self.untouched = self.spare.len();
    }

    pub(super) fn take_chunk(&mut self, words: usize) -> Result<Chunk, Aborted> {
        let is_first = !std::mem::replace(&mut self.has_given_a_chunk, true);
        let is_apart = self.is_tiny || is_first || words * size_of::<Word>() > CHUNK_BYTES;
        let words = words.max(if is_first && !self.is_tiny {
            CHUNK_BYTES / size_of::<Word>()
        } else {
            TINY_CHUNK_WORDS
        });
        let mut chunk = if is_apart {
            self.charge(words * size_of::<Word>())?;
            let mut apart = Vec::new();
            apart.try_reserve_exact(words).map_err(|_| Aborted)?;
            Chunk::Apart(apart)
        } else {
            self.charge_pages(CHUNK_BYTES)?;
            if self.spare.is_empty() {
                self.add_slab()?;
            }
            self.untouched = self.untouched.min(self.spare.len() - 1);
            Chunk::InSlab(self.spare.pop().ok_or(Aborted)?)
        };
        // An address with high bits set would pass for a scalar.
        let end = Word((chunk.start().addr() + chunk.bytes()) as u64);
        if end.is_object() { Ok(chunk) } else { Err(Aborted) }
    }

    pub(super) fn return_chunk(&mut self, chunk: Chunk) {
        let account = if let Chunk::InSlab(_) = chunk { &self.pages } else { &self.account };
        account.release(chunk.bytes());
        match chunk {
            Chunk::InSlab(start) => self.spare.push(start),
            Chunk::Apart(mut words) if self.is_tiny => {
                words.resize(words.capacity(), MaybeUninit::new(Word(u64::MAX)));
            }
            Chunk::Apart(_) => {}
        }
    }

    fn add_slab(&mut self) -> Result<(), Aborted> {
        let bytes = if self.slabs.is_empty() { FIRST_SLAB_BYTES } else { SLAB_BYTES };
        let slab = Slab::map_anon(bytes).or_else(|_| Slab::map_anon(FIRST_SLAB_BYTES));
        let mut slab = slab.map_err(|_| Aborted)?;
        let bytes = slab.len();
        #[cfg(target_os = "linux")]
        if bytes == SLAB_BYTES {
            // It is only advice, so a refusal changes nothing.
            _ = slab.advise(memmap2::Advice::HugePage);
        }
        let start = slab.as_mut_ptr();
        let chunks = (0..bytes).step_by(CHUNK_BYTES).map(|at| start.wrapping_add(at).cast());
        self.spare.extend(chunks.rev());
        self.untouched = self.spare.len();
        self.slabs.push(slab);
        Ok(())
    }
}
