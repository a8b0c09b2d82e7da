//! Memory in bulk: from the system where it maps pages, and from the allocator in WebAssembly.

#[cfg(any(unix, windows))]
pub(super) use memmap2::MmapMut as Slab;

#[cfg(not(any(unix, windows)))]
pub(super) struct Slab(Vec<u64>);

#[cfg(not(any(unix, windows)))]
impl Slab {
    pub(super) fn map_anon(bytes: usize) -> Result<Self, std::collections::TryReserveError> {
        let mut words = Vec::new();
        words.try_reserve_exact(bytes / size_of::<u64>()).map(|()| Self(words))
    }

    pub(super) fn len(&self) -> usize {
        self.0.capacity() * size_of::<u64>()
    }

    pub(super) fn as_mut_ptr(&mut self) -> *mut u8 {
        self.0.as_mut_ptr().cast()
    }
}
