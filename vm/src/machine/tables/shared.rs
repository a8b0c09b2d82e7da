//! Shared results: those of a `share`, which last as long as their `do`, and those of a `memo`, which last for the run.
//!
//! Both are a cache. A site whose results go unused turns *cold*: its rows are dropped, and it keeps only a sample of
//! its later results, ever further apart. Any keys that come round again meet a sample, as in Brent's search for a
//! cycle, and the site then starts again with twice the patience. All of this counts entries and never bytes, so the
//! steps of a run depend on neither the engine nor the memory.

use lp_base::limits;
use lp_code::Sharing;
use lp_runtime::{Aborted, Heap, Value};
use smallvec::SmallVec;

use super::cache::Cache;
use super::keys::Key;

/// A memo that has been cold for so many visits is looked up in only one of each [`RESTING_WINDOWS`] such windows.
const WINDOW: u64 = 1 << 12;
const RESTING_WINDOWS: u64 = 16;

/// Each result in a row that a memo may not keep makes it pass over this many times as many visits.
const REFUSAL_BACKOFF: u64 = 8;

/// However large its result, a row counts for no more than this part of a cache, so that the next does not drop it.
const MIN_ROWS: usize = 4;

pub(in crate::machine) struct SharedResults<'gc> {
    scoped: Cache<'gc>,
    memos: Cache<'gc>,
    sites: Vec<SiteRecord>,
    /// The look-ups whose results are being computed, innermost last. A result that is not to be kept has `None`.
    misses: Vec<Option<Miss>>,
    tabled_calls: u64,
    /// Whether the run's derivatives are sums that round. Sharing a weight that has one would regroup its sum.
    rounds_derivatives: bool,
}

struct Miss {
    sharing: Sharing,
    hash: u32,
    tabled_calls_before: u64,
}

/// How the results of one `share` or `memo` have been used, in one scope.
#[derive(Clone, Default)]
struct SiteRecord {
    scope: u64,
    has_hit: bool,
    /// The entries that it has added since its last hit, and how many make it cold.
    unused: usize,
    patience: usize,
    cold_visits: u64,
    next_sample: u64,
    /// The visits that a memo is yet to pass over, and how many it was given after its last refusal.
    skipped_visits: u64,
    backoff: u64,
    /// The hashes of the last key that a memo kept.
    last_key: SmallVec<[u32; 4]>,
}

impl<'gc> SharedResults<'gc> {
    pub(in crate::machine) fn new(site_count: u32, rounds_derivatives: bool) -> Self {
        let mut memos = Cache::default();
        memos.enter_scope();
        let sites = vec![SiteRecord::default(); site_count as usize];
        Self {
            scoped: Cache::default(),
            memos,
            sites,
            misses: Vec::new(),
            tabled_calls: 0,
            rounds_derivatives,
        }
    }

    pub(in crate::machine) fn enter_scope(&mut self) {
        self.scoped.enter_scope();
    }

    pub(in crate::machine) fn leave_scope(&mut self) {
        self.scoped.leave_scope();
    }

    /// Must be told of each look-up of a tabled call, whose result may not be final.
    #[inline(always)]
    pub(in crate::machine) fn note_tabled_call(&mut self) {
        self.tabled_calls += 1;
    }

    /// Unless this finds a result, [`Self::insert`] must follow.
    #[inline(always)]
    pub(in crate::machine) fn look_up(
        &mut self,
        heap: &mut Heap<'gc>,
        sharing: Sharing,
        key: Key<'_, 'gc>,
    ) -> Result<Option<Value<'gc>>, Aborted> {
        let cache = if sharing.is_memo { &self.memos } else { &self.scoped };
        let site = &mut self.sites[sharing.number as usize];
        let mut miss = None;
        if site.skipped_visits > 0 {
            site.skipped_visits -= 1;
        } else if let Some(scope) = cache.scope() {
            if site.scope != scope {
                site.start(scope, sharing);
            }
            let is_wanted = !site.is_cold() || site.takes_sample();
            if is_wanted || !(sharing.is_memo && site.is_resting()) {
                let hash = key.hash(heap)?;
                // An open key names unknowns of the running call, and would mean something else in another.
                if !(sharing.is_memo && hash.is_open) {
                    if let Some(result) = cache.look_up(heap, hash.bits, key)? {
                        site.note_hit();
                        return Ok(Some(result));
                    }
                    let tabled_calls_before = self.tabled_calls;
                    miss =
                        is_wanted.then_some(Miss { sharing, hash: hash.bits, tabled_calls_before });
                }
            }
        }
        self.misses.push(miss);
        Ok(None)
    }

    /// Takes the result that the innermost look-up did not find. `is_in_call` tells whether a tabled call is running.
    #[inline(always)]
    pub(in crate::machine) fn insert(
        &mut self,
        heap: &mut Heap<'gc>,
        key: Key<'_, 'gc>,
        result: Value<'gc>,
        is_in_call: impl FnOnce() -> bool,
    ) -> Result<(), Aborted> {
        let Some(Miss { sharing, hash, tabled_calls_before }) = self.misses.pop().flatten() else {
            return Ok(());
        };
        let site = &mut self.sites[sharing.number as usize];
        let mut entries = 1 + heap.entry_count(result);
        let (cache, max_entries) = if !sharing.is_memo {
            (&mut self.scoped, limits::SHARED_ENTRIES)
        } else if self.tabled_calls != tabled_calls_before && is_in_call()
            || self.rounds_derivatives && heap.may_vary(result)
        {
            // The first kind may rest on a call that is still being solved. The next results are likely to be alike.
            site.backoff = site.backoff.saturating_mul(REFUSAL_BACKOFF).max(REFUSAL_BACKOFF);
            site.skipped_visits = site.backoff;
            return Ok(());
        } else {
            site.backoff = 0;
            entries += site.new_entries(heap, key)?;
            (&mut self.memos, limits::MEMO_ENTRIES)
        };
        let was_cold = site.is_cold();
        site.unused = site.unused.saturating_add(entries);
        // A `share` that has hit may be all that keeps a chain of draws linear, so it keeps what it has.
        if site.is_cold() && !was_cold && (sharing.is_memo || !site.has_hit) {
            cache.drop_rows_of(key.site);
        }
        cache.insert(heap, (hash, key), result, [entries.min(max_entries / MIN_ROWS), max_entries])
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> [&mut [Value<'gc>]; 2] {
        [self.scoped.rows.roots(is_young_only), self.memos.rows.roots(is_young_only)]
    }

    pub(in crate::machine) fn age(&mut self) {
        self.scoped.rows.age();
        self.memos.rows.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        let records = size_of_val(&*self.sites) + size_of_val(&*self.misses);
        self.scoped.bytes() + self.memos.bytes() + records
    }
}

impl SiteRecord {
    #[inline(always)]
    fn start(&mut self, scope: u64, sharing: Sharing) {
        let patience = match sharing.is_memo {
            true => limits::UNUSED_MEMO_ENTRIES,
            false => limits::UNUSED_SHARED_ENTRIES,
        };
        (self.scope, self.has_hit, self.patience) = (scope, false, patience);
        (self.unused, self.cold_visits, self.next_sample) = (0, 0, 0);
    }

    #[inline(always)]
    fn is_cold(&self) -> bool {
        self.unused > self.patience
    }

    /// Counts a visit to a cold site.
    #[inline(always)]
    fn takes_sample(&mut self) -> bool {
        self.cold_visits += 1;
        let is_due = self.cold_visits >= self.next_sample;
        if is_due {
            self.next_sample = self.cold_visits + self.cold_visits / 4 + 1;
        }
        is_due
    }

    #[inline(always)]
    fn is_resting(&self) -> bool {
        !(self.cold_visits / WINDOW).is_multiple_of(RESTING_WINDOWS)
    }

    #[inline(always)]
    fn note_hit(&mut self) {
        if self.is_cold() {
            self.patience = self.patience.saturating_mul(2);
            (self.cold_visits, self.next_sample) = (0, 0);
        }
        (self.unused, self.has_hit) = (0, true);
    }

    /// The entries that a memo's key keeps alive. What the last key had too, such as a table of data, counts once.
    fn new_entries<'gc>(
        &mut self,
        heap: &mut Heap<'gc>,
        key: Key<'_, 'gc>,
    ) -> Result<usize, Aborted> {
        self.last_key.resize(key.values.len(), 0);
        let mut entries = 0;
        for (&value, last) in key.values.iter().zip(&mut self.last_key) {
            let hash = heap.hash(value)?.bits;
            if std::mem::replace(last, hash) != hash {
                entries += heap.entry_count(value);
            }
        }
        Ok(entries)
    }
}
