//! The memory that native code lies in. No page is ever writable and executable at once.
//!
//! Cranelift's own arena panics where the system denies executable memory. This one reports it, so that the run can
//! go to the interpreter.

#![allow(unsafe_code)]

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use region::{Allocation, Protection, page};

/// One range of addresses, so that any call in it can be near. It starts with the code that is executable, and then
/// has the code that is being written.
pub(super) struct Pages {
    range: Allocation,
    /// The offsets at which those two end. The first is that of a page.
    executable: usize,
    written: usize,
    count: PageCount,
}

/// How much of the range is in use, in whole pages.
#[derive(Clone, Default)]
pub(super) struct PageCount(Arc<AtomicUsize>);

// SAFETY: it owns its range, which no thread has any tie to.
unsafe impl Send for Pages {}

impl PageCount {
    pub(super) fn bytes(&self) -> usize {
        self.0.load(Relaxed)
    }
}

impl Pages {
    /// The code is unmapped when this is dropped, so none of it may be running then.
    pub(super) fn reserve(bytes: usize) -> region::Result<(Self, PageCount)> {
        let range = region::alloc(bytes, Protection::NONE)?;
        let count = PageCount::default();
        Ok((Self { range, executable: 0, written: 0, count: count.clone() }, count))
    }

    /// Gives this protection to the pages that are being written, and tells where they start.
    fn protect_unfinished(&mut self, protection: Protection) -> io::Result<*mut u8> {
        let start = self.range.as_mut_ptr::<u8>().wrapping_add(self.executable);
        // SAFETY: the pages are in the range, and no code in them has run.
        unsafe { region::protect(start, self.written - self.executable, protection) }
            .map_err(io::Error::other)?;
        Ok(start)
    }

    fn make_executable(&mut self) -> io::Result<()> {
        if self.written == self.executable {
            return Ok(());
        }
        let start = self.range.as_ptr::<u8>().wrapping_add(self.executable);
        // SAFETY: these bytes are in the range.
        unsafe { icache_coherence::clear_cache(start.cast(), self.written - self.executable) }
            .map_err(io::Error::other)?;
        self.protect_unfinished(Protection::READ_EXECUTE)?;
        icache_coherence::pipeline_flush_mt().map_err(io::Error::other)?;
        self.written = self.written.next_multiple_of(page::size());
        self.executable = self.written;
        Ok(())
    }
}

impl JITMemoryProvider for Pages {
    /// Only code is ever asked for.
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let offset = self.written.next_multiple_of(align as usize);
        if offset + size > self.range.len() {
            return Err(io::Error::other("the program needs too much code"));
        }
        self.written = offset + size;
        self.count.0.store(self.written.next_multiple_of(page::size()), Relaxed);
        Ok(self.protect_unfinished(Protection::READ_WRITE)?.wrapping_add(offset - self.executable))
    }

    /// Dropping does that.
    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        self.make_executable().map_err(|error| ModuleError::Backend(error.into()))
    }
}
