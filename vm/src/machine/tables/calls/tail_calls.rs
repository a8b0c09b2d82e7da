//! Decides which tail calls are tabled.
//!
//! A tabled call keeps its arguments alive, and a frame until it returns. A loop over a long sequence is a chain of tail
//! calls that never come again, and would fill the memory with those. So a run has an allowance of tail calls to table,
//! which grows whenever one is found in the table. Past that, a tail call is tabled only if
//!
//! - it is the first call of its function in the chain, as when a loop ends by calling something else;
//! - it is the 1st, 2nd, 4th, … of the chain, which is enough to find a cycle (Brent, 1980); or
//! - an earlier chain ended with it, as when many loops end in one dear base case. Only hashes are compared here, so
//!   this counts once in a chain.
//!
//! However long a chain is, it thus has few tabled calls, unless they prove to be of use.

use hashbrown::HashTable;
use lp_code::Address;
use lp_runtime::{mix, spread_bits};

/// The allowance at first, and the most that a run gets in all.
const FIRST_ALLOWANCE: u64 = 1 << 6;
const MAX_ALLOWANCE: u64 = 1 << 20;

/// The tail calls that have led from a call in no tail position to the one that is running.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    length: u64,
    /// A bit for each function that has been called. Two functions seldom have the same.
    functions: u64,
    /// The hash of the latest call, unless that was tabled.
    untabled_end: Option<u32>,
    has_met_an_end: bool,
}

/// What a run has learnt of its tail calls.
#[derive(Default)]
pub(super) struct TailCalls {
    /// The hashes of the untabled calls with which chains have ended.
    ends: HashTable<u32>,
    /// What has been added to the allowance, and what has been taken.
    earned: u64,
    spent: u64,
}

impl Chain {
    /// A chain that starts with the body at this address.
    pub(super) fn starting_at(body: Address) -> Self {
        Self { length: 0, functions: bit_of(body), untabled_end: None, has_met_an_end: false }
    }

    /// Adds a call, and tells whether to table it.
    pub(super) fn extend(&mut self, body: Address, hash: u32, run: &mut TailCalls) -> bool {
        let is_new_function = self.functions & bit_of(body) == 0;
        let meets_an_end = !self.has_met_an_end && run.has_end(hash);
        self.functions |= bit_of(body);
        self.length += 1;
        self.has_met_an_end |= meets_an_end;
        let is_tabled =
            is_new_function || self.length.is_power_of_two() || meets_an_end || run.spend();
        self.untabled_end = (!is_tabled).then_some(hash);
        is_tabled
    }
}

fn bit_of(body: Address) -> u64 {
    1 << (mix(body.0.into(), 0) % u64::from(u64::BITS))
}

impl TailCalls {
    #[inline(always)]
    pub(super) fn note_end(&mut self, ended: Chain) {
        if let Some(hash) = ended.untabled_end.filter(|&hash| !self.has_end(hash)) {
            self.ends.insert_unique(spread_bits(hash), hash, |&other| spread_bits(other));
        }
    }

    /// A chain has come to a call that is in the table, so others may come to the calls of this chain.
    pub(super) fn note_hit(&mut self, chain: Chain) {
        self.earned = MAX_ALLOWANCE.min(self.earned + 2 * (chain.length + 1));
    }

    fn spend(&mut self) -> bool {
        let is_allowed = self.spent < MAX_ALLOWANCE.min(FIRST_ALLOWANCE + self.earned);
        self.spent += u64::from(is_allowed);
        is_allowed
    }

    fn has_end(&self, hash: u32) -> bool {
        !self.ends.is_empty() && self.ends.find(spread_bits(hash), |&other| other == hash).is_some()
    }

    pub(super) fn bytes(&self) -> usize {
        self.ends.allocation_size()
    }
}
