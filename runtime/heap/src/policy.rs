//! When to collect, and how much.

use super::Heap;
use super::growth::Growth;
use super::share::Share;
use super::space::HUGE_PAGE;
use std::time::Duration;

/// Fits a core's second-level cache with room to spare, and is filled often enough to stay there.
const MIN_NURSERY: usize = 512 << 10;
/// With several workers a collection also costs a handshake.
const MIN_SHARED_NURSERY: usize = 2 << 20;
/// A nursery grows past this only with the live heap.
pub(super) const USUAL_NURSERY: usize = 16 << 20;
/// The nurseries together are then no more than this share of the old generation.
const OLD_PER_NURSERIES: usize = 4;
/// All the nurseries together take no more than this share of the memory of the process.
const MEMORY_PER_NURSERIES: usize = 10;
/// A short run would spend as much on touching a larger nursery's pages as it saved in copying. So past this size, a
/// nursery is no more than a share of all that has been allocated.
const FIRST_NURSERY: usize = 8 << 20;
const ALLOCATED_PER_NURSERY: usize = 8;
/// The nursery grows until a minor collection copies no more than this share of it.
const NURSERY_PER_SURVIVOR: usize = 24;
/// How much must be promoted before a small heap gets a major collection. It is low, since that is
/// cheap, and frees a stream that a dead old cell would otherwise keep promoting.
const MIN_OLD_GROWTH: usize = 128 << 10;
/// While major collections are the cheaper, trying a minor one adds no more than this share to their work.
const MAJOR_PER_MINOR_WORK: usize = 8;
/// Below this every collection is major. That costs no more, and no dead old cell can keep a stream alive.
const TINY: usize = 16 << 10;
/// The old generation may treble between major collections, until that means growing by this much.
/// From there memory is worth more than time, and it may grow by half.
const GENEROUS_GROWTH: usize = 32 << 20;
/// A major collection of this much takes far longer than waking a thread.
const WORTH_HELP: usize = 16 << 20;
/// A major collection of more takes long enough to be noticed.
const LARGE: usize = 8 << 20;

/// Under stress a tiny heap has minor collections too, so that the barriers are tried.
const MINORS_UNDER_STRESS: u64 = 8;

/// What a heap is told about the world round it.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How many threads allocate.
    pub workers: usize,
    /// The most that may be live. Without it, the limit follows from `memory`.
    pub limit: Option<usize>,
    /// Each collection is checked. See `audit`.
    pub is_stressed: bool,
    /// The bytes that the process may use. It is slow, so a small heap never asks.
    pub memory: fn() -> usize,
    /// Called when the system refuses memory in the middle of a task or a collection.
    pub out_of_memory: fn() -> !,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub collections: u64,
    /// In bytes.
    pub peak: usize,
    pub longest_pause: Duration,
}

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
pub(super) struct Policy {
    pub settings: Settings,
    pub usage: Usage,
    /// How much each worker may allocate before the next collection.
    pub nursery: usize,
    /// The size that survival alone calls for.
    wanted_nursery: usize,
    /// In all the nurseries, since the start.
    allocated: usize,
    /// The largest that there is room for.
    largest_nursery: usize,
    /// The survivor half that the next collection fills.
    pub half: usize,
    old: usize,
    survivors: usize,
    major_at: usize,
    growth: Growth,
    pub share: Share,
    /// What the last minor collection copied.
    minor_work: usize,
    /// For example, an object was allocated outside the nursery and so may point into it unremembered.
    pub must_be_major: bool,
    /// More is live than the limit allows.
    is_exhausted: bool,
}

impl Heap {
    pub fn settings(&self) -> Settings {
        self.policy().settings
    }

    /// `unswept` is what has been allocated since the last collection.
    pub fn usage(&self, unswept: usize) -> Usage {
        let mut policy = self.policy();
        policy.note_allocated(unswept);
        policy.usage
    }

    /// Counts a collection of another heap, which held so many bytes. Gives the number of all collections so far.
    pub fn count_other_collection(&self, bytes: usize) -> u64 {
        let mut policy = self.policy();
        policy.note_allocated(bytes);
        policy.usage.collections += 1;
        policy.usage.collections
    }

    /// The most that may be live.
    pub fn limit(&self) -> usize {
        self.policy().most(usize::MAX)
    }

    /// Whether an object of this size could ever be within the limit.
    pub fn admits(&self, bytes: usize) -> bool {
        self.policy().admits(bytes)
    }

    /// Whether the last collection found more live than the limit allows. Only one caller is told.
    pub fn take_exhaustion(&self) -> bool {
        std::mem::take(&mut self.policy().is_exhausted)
    }

    /// Whether the next collection is long enough to be worth waking threads for.
    pub fn wants_help(&self) -> bool {
        let policy = self.policy();
        policy.wants_major() && policy.old > WORTH_HELP
    }

    /// Makes the next collection a major one.
    pub fn request_major(&self) {
        self.policy().must_be_major = true;
    }

    /// While it is not in use, all that it holds is garbage, and the heaps that share its limit can have all of that.
    pub fn set_in_use(&self, is_in_use: bool) {
        let policy = &mut *self.policy();
        policy.must_be_major |= is_in_use && policy.old > policy.large_size();
        policy.share.set_in_use(is_in_use);
    }

    /// Whether a major collection takes long.
    pub fn is_large(&self) -> bool {
        self.policy().old > LARGE
    }

    /// How many bytes are many, for this heap.
    pub fn large_size(&self) -> usize {
        self.policy().large_size()
    }

    /// How much the heap has grown, if something may be piling up. Only one caller is told.
    pub fn take_growth(&self) -> Option<usize> {
        self.policy().growth.take()
    }

    /// What has survived so far.
    pub fn live_words(&self) -> usize {
        let policy = self.policy();
        (policy.old + policy.survivors) / 8
    }
}

impl Policy {
    pub fn new(settings: Settings, largest_nursery: usize) -> Policy {
        let mut policy = Policy {
            settings,
            usage: Usage::default(),
            nursery: 0,
            wanted_nursery: 0,
            allocated: 0,
            largest_nursery,
            half: 0,
            old: 0,
            survivors: 0,
            major_at: 0,
            growth: Growth::default(),
            share: Share::default(),
            minor_work: 0,
            must_be_major: false,
            is_exhausted: false,
        };
        policy.resize_nursery(0, 1);
        policy.plan_major();
        policy
    }

    pub fn wants_major(&self) -> bool {
        let is_cheap = if self.settings.is_stressed {
            self.usage.collections % MINORS_UNDER_STRESS == MINORS_UNDER_STRESS - 1
        } else {
            self.is_major_cheaper()
        };
        self.must_be_major || is_cheap || self.old > self.major_at || !self.admits(self.old + self.survivors)
    }

    /// Dead old objects may have made the last minor collection copy far more than is live.
    fn is_major_cheaper(&self) -> bool {
        self.old < TINY || 2 * (self.old + self.survivors) < self.minor_work
    }

    fn large_size(&self) -> usize {
        self.settings.limit.map_or(LARGE, |limit| LARGE.min(limit / 8)).max(1)
    }

    fn admits(&self, bytes: usize) -> bool {
        bytes <= self.most(bytes)
    }

    /// The limit, as far as it matters to a heap of this size.
    fn most(&self, bytes: usize) -> usize {
        let whole = match self.settings.limit {
            Some(limit) => limit,
            None if bytes <= LARGE => usize::MAX,
            // A collection needs room for a copy of all that is live, beside the nurseries.
            None => ((self.settings.memory)() - self.settings.workers * self.affordable(self.largest_nursery)) / 5 * 2,
        };
        whole.saturating_sub(self.share.others())
    }

    /// As much of this size of nursery as each worker can have within the memory of the process.
    fn affordable(&self, nursery: usize) -> usize {
        let workers = self.settings.workers;
        if workers * nursery <= LARGE {
            return nursery;
        }
        nursery.min((self.settings.memory)() / MEMORY_PER_NURSERIES / workers)
    }

    /// The first byte that a worker allocates then takes a whole huge page.
    pub fn affords_huge_pages(&self) -> bool {
        self.affordable(HUGE_PAGE) == HUGE_PAGE
    }

    /// How much the old generation will take before its next collection, and in it.
    pub fn expected_need(&self) -> usize {
        self.major_at
    }

    fn note_allocated(&mut self, bytes: usize) {
        self.usage.peak = self.usage.peak.max(self.old + self.survivors + bytes);
    }

    pub fn record(&mut self, major: bool, tally: Tally, workers: usize) {
        self.note_allocated(tally.allocated);
        self.usage.collections += 1;
        self.allocated = self.allocated.saturating_add(tally.allocated);
        self.half ^= 1;
        let copied = tally.survived + tally.promoted;
        if !major || self.is_major_cheaper() {
            self.resize_nursery(copied + tally.roots, workers);
        }
        self.survivors = tally.survived;
        // A minor collection is tried again once the major ones have cost several times what the last did.
        self.minor_work = if major { self.minor_work.saturating_sub(copied / MAJOR_PER_MINOR_WORK) } else { copied };
        if major {
            self.share.settle(self.old, tally.promoted);
            self.old = tally.promoted;
            self.growth.note_live(self.old + self.survivors, self.large_size());
            self.must_be_major = false;
            self.is_exhausted = !self.admits(self.old + self.survivors);
            self.plan_major();
        } else {
            self.old += tally.promoted;
            self.growth.note_promoted(tally.promoted, self.survivors, self.large_size());
        }
        self.share.estimate(self.old, self.survivors, self.most(self.old + self.survivors));
    }

    fn plan_major(&mut self) {
        let growth = (2 * (self.old + self.survivors)).min(GENEROUS_GROWTH).max(self.old / 2);
        let major_at = self.old + growth.max(MIN_OLD_GROWTH);
        self.major_at = major_at.min(self.most(major_at));
    }

    /// Grows at once and shrinks slowly, since survival comes in waves.
    fn resize_nursery(&mut self, work: usize, awake: usize) {
        let least = if awake == 1 { MIN_NURSERY } else { MIN_SHARED_NURSERY };
        let wanted = (work * NURSERY_PER_SURVIVOR / awake.min(2)).max(self.wanted_nursery - self.wanted_nursery / 8);
        let Settings { limit, workers, .. } = self.settings;
        let most = (self.old / OLD_PER_NURSERIES / workers).clamp(USUAL_NURSERY, self.largest_nursery);
        let most = most.min((self.allocated / ALLOCATED_PER_NURSERY).max(FIRST_NURSERY));
        let most = limit.map_or(most, |limit| most.min(limit / (4 * workers)));
        self.wanted_nursery = wanted.min(most);
        self.nursery = self.affordable(wanted.max(least).min(most)).max(4096);
    }
}

#[cfg(test)]
mod tests {
    use super::{Policy, Settings, Tally, USUAL_NURSERY};

    const MEMORY: usize = 200 << 20;
    const LARGEST: usize = 256 << 20;

    /// After a collection in which everything survived, which asks for the largest nurseries.
    fn grown(workers: usize, limit: Option<usize>, memory: fn() -> usize) -> Policy {
        let out_of_memory = || panic!("nothing is allocated");
        let mut policy = Policy::new(Settings { workers, limit, is_stressed: false, memory, out_of_memory }, LARGEST);
        policy.record(false, Tally { allocated: 1 << 30, promoted: 4 << 20, ..Tally::default() }, workers);
        policy
    }

    #[test]
    fn nurseries_and_two_copies_of_the_live_heap_fit_a_container() {
        for workers in [1, 2, 64, 1024] {
            let policy = grown(workers, None, || MEMORY);
            assert!(workers * policy.nursery + 2 * policy.most(usize::MAX) < MEMORY / 20 * 17, "{workers}");
            assert_eq!(policy.affords_huge_pages(), workers < 64);
            assert!(workers * grown(workers, Some(1 << 40), || MEMORY).nursery <= MEMORY / 10);
        }
    }

    #[test]
    fn a_minor_collection_that_copied_only_garbage_is_not_soon_repeated() {
        let (mut policy, live) = (grown(1, None, || MEMORY), 32 << 10);
        let mut majors = 0;
        while majors == 0 || policy.wants_major() {
            policy.record(true, Tally { promoted: live, ..Tally::default() }, 1);
            majors += 1;
        }
        assert!((7..=8).contains(&(majors * live / (4 << 20))), "{majors}");
        assert!(policy.nursery < 1 << 20);
    }

    #[test]
    fn a_large_machine_has_whole_nurseries() {
        assert_eq!(grown(64, None, || 64 << 30).nursery, USUAL_NURSERY);
    }

    #[test]
    fn a_nursery_grows_with_the_live_heap_while_much_survives() {
        let mut policy = grown(1, None, || 64 << 30);
        policy.record(true, Tally { promoted: 400 << 20, ..Tally::default() }, 1);
        policy.record(false, Tally { survived: 8 << 20, ..Tally::default() }, 1);
        assert_eq!(policy.nursery, 100 << 20);
        (0..50).for_each(|_| policy.record(false, Tally::default(), 1));
        assert!(policy.nursery < 1 << 20);
    }
}
