//! The binaries' allocator. It counts what is in use, and turns a refusal into an orderly end.

#![allow(unsafe_code, clippy::disallowed_macros)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::terminal::tell;

thread_local! {
    /// What this thread has allocated, less what it has freed.
    static BALANCE: Cell<isize> = const { Cell::new(0) };
}

pub struct Allocator;

pub(super) fn bytes_in_use() -> usize {
    BALANCE.get().max(0) as usize
}

/// Budgets stop work short of the system's limit, unless the user has raised them past it.
#[inline(always)]
fn granted(memory: *mut u8, change: isize) -> *mut u8 {
    if memory.is_null() {
        tell("error: out of memory: the system refuses to give more\n");
        std::process::exit(3);
    }
    BALANCE.set(BALANCE.get().wrapping_add(change));
    memory
}

// SAFETY: each method is the system's, called with its own caller's promises.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc(layout) }, layout.size() as isize)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size() as isize)
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(
            unsafe { System.realloc(memory, layout, size) },
            size as isize - layout.size() as isize,
        )
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        BALANCE.set(BALANCE.get().wrapping_sub(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
