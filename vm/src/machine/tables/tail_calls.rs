//! Decides which tail calls are tabled.
//!
//! A tabled call keeps its arguments alive, and a frame until it returns. A loop over a long sequence is a chain of tail
//! calls that never come again, and would fill the memory with those. So a tail call is tabled only if
//!
//! - it is the first call of its function in the chain, as when a loop ends by calling something else;
//! - it is the 1st, 2nd, 4th, … of the chain, which is enough to find a cycle (Brent, 1980); or
//! - it has been made before, which the hashes of the calls that were passed over tell.

use hashbrown::HashTable;
use lp_code::Address;
use lp_runtime::{mix, spread_bits};

/// After so many hashes, all are dropped.
const MAX_REMEMBERED: usize = 1 << 19;

/// The tail calls that have led from a call in no tail position to the one that is running.
#[derive(Clone, Copy, Default)]
pub(super) struct Chain {
    length: u64,
    /// A bit for each function that has been called. Two functions seldom have the same.
    functions: u64,
}

/// The hashes of tail calls that were not tabled.
#[derive(Default)]
pub(super) struct PassedOver(HashTable<u32>);

impl Chain {
    /// A chain that starts with the body at this address.
    pub(super) fn starting_at(body: Address) -> Self {
        Self { length: 0, functions: bit_of(body) }
    }

    /// Adds a call, and tells whether its place in the chain is a reason to table it.
    pub(super) fn extend(&mut self, body: Address) -> bool {
        let is_new_function = self.functions & bit_of(body) == 0;
        self.functions |= bit_of(body);
        self.length += 1;
        is_new_function || self.length.is_power_of_two()
    }
}

fn bit_of(body: Address) -> u64 {
    1 << (mix(body.0.into(), 0) % u64::from(u64::BITS))
}

impl PassedOver {
    /// Adds a hash, and tells whether it was there already.
    pub(super) fn repeats(&mut self, hash: u32) -> bool {
        if self.0.find(spread_bits(hash), |&other| other == hash).is_some() {
            return true;
        } else if self.0.len() == MAX_REMEMBERED {
            self.0.clear();
        }
        self.0.insert_unique(spread_bits(hash), hash, |&other| spread_bits(other));
        false
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.allocation_size()
    }
}
