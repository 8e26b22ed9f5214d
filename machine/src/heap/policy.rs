//! When to collect, and how much.

/// Fits a core's second-level cache with room to spare, and is filled often enough to stay there.
const MIN_NURSERY: usize = 512 << 10;
/// With several workers a collection also costs a handshake.
const MIN_SHARED_NURSERY: usize = 2 << 20;
const MAX_NURSERY: usize = 16 << 20;
/// The nursery grows until a minor collection copies no more than this share of it.
const NURSERY_PER_SURVIVOR: usize = 24;
/// How much must be promoted before a small heap gets a major collection. It is low, since that is
/// cheap, and frees a stream that a dead old cell would otherwise keep promoting.
const MIN_OLD_GROWTH: usize = 128 << 10;
/// Below this every collection is major. That costs no more, and no dead old cell can keep a stream alive.
const TINY: usize = 16 << 10;
/// The old generation may treble between major collections, until that means growing by this much.
/// From there memory is worth more than time, and it may grow by half.
const GENEROUS_GROWTH: usize = 32 << 20;
/// A major collection of this much takes far longer than waking a thread.
const WORTH_HELP: usize = 16 << 20;
/// Above this, producers that run ahead of their consumers are held back.
const PRESSURE: usize = 8 << 20;

/// Under stress a tiny heap has minor collections too, so that the barriers are tried.
const MINORS_UNDER_STRESS: u64 = 8;

/// What one collection did, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub allocated: usize,
    pub survived: usize,
    pub promoted: usize,
    pub roots: usize,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.allocated += other.allocated;
        self.survived += other.survived;
        self.promoted += other.promoted;
        self.roots += other.roots;
    }
}

#[derive(Debug)]
pub struct Policy {
    workers: usize,
    pub limit: Option<usize>,
    /// How much each worker may allocate before the next collection.
    pub nursery: usize,
    /// Each collection is checked. See `audit`.
    pub is_stressed: bool,
    /// The survivor half that the next collection fills.
    pub(super) half: usize,
    old: usize,
    survivors: usize,
    major_at: usize,
    /// An object was allocated outside the nursery, which only a major collection can sort out.
    pub(super) overflowed: bool,
    /// More is live than the limit allows.
    pub exhausted: bool,
    pub collections: u64,
    pub peak: usize,
    pub longest_pause: std::time::Duration,
}

impl Policy {
    pub(super) fn new(workers: usize, limit: Option<usize>) -> Policy {
        let mut policy = Policy {
            workers,
            limit,
            nursery: 0,
            is_stressed: false,
            half: 0,
            old: 0,
            survivors: 0,
            major_at: 0,
            overflowed: false,
            exhausted: false,
            collections: 0,
            peak: 0,
            longest_pause: std::time::Duration::ZERO,
        };
        policy.resize_nursery(0, 1);
        policy.plan_major();
        policy
    }

    pub(super) fn wants_major(&self) -> bool {
        let is_cheap = if self.is_stressed {
            self.collections % MINORS_UNDER_STRESS == MINORS_UNDER_STRESS - 1
        } else {
            self.old < TINY
        };
        self.overflowed || is_cheap || self.old > self.major_at || !self.admits(self.old + self.survivors)
    }

    /// Whether the next collection is long enough to be worth waking sleepers for.
    pub fn wants_help(&self) -> bool {
        self.wants_major() && self.old > WORTH_HELP
    }

    /// Whether a major collection is worth its cost on an idle machine. If so, the next is one.
    pub fn plan_tidying(&mut self, has_handles: bool, has_jobs: bool) -> bool {
        let is_large = self.old > PRESSURE;
        let is_worth = if has_jobs { has_handles && !is_large } else { has_handles || is_large };
        self.overflowed |= is_worth;
        is_worth
    }

    pub fn under_pressure(&self) -> bool {
        self.old > self.limit.map_or(PRESSURE, |limit| PRESSURE.min(limit / 8))
    }

    /// Whether an object of this size could ever be within the limit.
    pub fn admits(&self, bytes: usize) -> bool {
        bytes <= self.most(bytes)
    }

    /// The limit, as far as it matters to a heap of this size. A small one need not ask the system.
    fn most(&self, bytes: usize) -> usize {
        self.limit.unwrap_or_else(|| if bytes > PRESSURE { super::ceiling() } else { usize::MAX })
    }

    /// How much the old generation will take before its next collection, and in it.
    pub(super) fn expected_need(&self) -> usize {
        self.major_at
    }

    /// What has survived so far, in words.
    pub fn live_words(&self) -> usize {
        (self.old + self.survivors) / 8
    }

    pub fn note_allocated(&mut self, bytes: usize) {
        self.peak = self.peak.max(self.old + self.survivors + bytes);
    }

    pub(super) fn record(&mut self, major: bool, tally: Tally, workers: usize) {
        self.note_allocated(tally.allocated);
        self.collections += 1;
        self.half ^= 1;
        self.survivors = tally.survived;
        if !major || self.old < TINY {
            self.resize_nursery(tally.survived + tally.promoted + tally.roots, workers);
        }
        if major {
            self.old = tally.promoted;
            self.overflowed = false;
            self.exhausted = !self.admits(self.old + self.survivors);
            self.plan_major();
        } else {
            self.old += tally.promoted;
        }
    }

    fn plan_major(&mut self) {
        let growth = (2 * (self.old + self.survivors)).min(GENEROUS_GROWTH).max(self.old / 2);
        let major_at = self.old + growth.max(MIN_OLD_GROWTH);
        self.major_at = major_at.min(self.most(major_at));
    }

    /// Grows at once and shrinks slowly, since survival comes in waves.
    fn resize_nursery(&mut self, work: usize, awake: usize) {
        let least = if awake == 1 { MIN_NURSERY } else { MIN_SHARED_NURSERY };
        let wanted = (work * NURSERY_PER_SURVIVOR / awake.min(2)).max(self.nursery - self.nursery / 8);
        let most = self.limit.map_or(MAX_NURSERY, |limit| MAX_NURSERY.min(limit / (4 * self.workers)));
        self.nursery = wanted.max(least).min(most).max(4096);
    }
}
