//! The binaries' allocator. It counts what is in use, and turns a refusal into an orderly end.

#![allow(unsafe_code, clippy::disallowed_macros)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::terminal::tell;

thread_local! {
    /// What this thread has allocated, less what it has freed.
    static BALANCE: Cell<isize> = const { Cell::new(0) };
}

#[cfg(target_os = "linux")]
const HUGE_BYTES: usize = 4 << 20;

pub struct Allocator;

pub(super) fn bytes_in_use() -> usize {
    BALANCE.get().max(0) as usize
}

/// Budgets stop work short of the system's limit, unless the user has raised them past it.
#[inline(always)]
fn granted(memory: *mut u8, size: usize, earlier_size: usize) -> *mut u8 {
    if memory.is_null() {
        tell("error: out of memory: the system refuses to give more\n");
        std::process::exit(3);
    }
    BALANCE.set(BALANCE.get().wrapping_add(size as isize - earlier_size as isize));
    #[cfg(target_os = "linux")]
    if size >= HUGE_BYTES {
        ask_for_huge_pages(memory, size);
    }
    memory
}

/// Large tables are read at random, and with small pages each read also misses the TLB.
#[cfg(target_os = "linux")]
#[cold]
fn ask_for_huge_pages(memory: *mut u8, size: usize) {
    // The advice covers whole pages, so that the block stays one mapping and can grow in place.
    let before = memory.addr() % rustix::param::page_size();
    let advice = rustix::mm::Advice::LinuxHugepage;
    // SAFETY: this advice changes no contents. A refusal changes nothing at all.
    _ = unsafe { rustix::mm::madvise(memory.wrapping_sub(before).cast(), before + size, advice) };
}

// SAFETY: each method calls the system's allocator, under the promises that its own caller made.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc(layout) }, layout.size(), 0)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size(), 0)
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.realloc(memory, layout, size) }, size, layout.size())
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        BALANCE.set(BALANCE.get().wrapping_sub(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
