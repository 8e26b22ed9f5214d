//! Where a search's heap, trail and choice points are: one mapping, of which only what is touched costs memory.

use super::{Engine, FUEL, MAX_ARGS};
use crate::database::Database;
use parlog_heap::sync::lock;
use parlog_heap::{Heap, Ptr, Region};
use parlog_syntax::vocabulary::MAX_CLAUSE_WEIGHT;

/// The least that is allocated between two collections. It fits a core's second-level cache.
const MIN_GROWTH: usize = 512 << 10;
/// The heap may treble between two collections, until that means growing by this much. From there it grows by half.
const GENEROUS_GROWTH: usize = 64 << 20;
/// Without `--max-heap`, this is what ends a runaway recursion.
const DEFAULT_MOST: usize = 1 << 30;
/// A native predicate always has this much room.
const NATIVE_ROOM: usize = 256 << 10;
/// What one grant of fuel can take unchecked. No term of a clause costs ten words.
const HEADROOM: usize = 8 * FUEL as usize * 10 * MAX_CLAUSE_WEIGHT;
const CHOICE_HEADROOM: usize = 8 * FUEL as usize * 2 * MAX_ARGS;
const FIRST_CAPACITY: usize = 2 * MIN_GROWTH;
const MAX_SPARE: usize = 32;
const HUGE_FROM: usize = 8 << 20;

/// Sizes are in bytes.
pub struct Memory {
    region: Option<Region>,
    pub heap: Ptr,
    /// It has as many words as the heap, since each entry has a word of its own there.
    pub trail: Ptr,
    pub choices: Ptr,
    /// The heap and the choice points may take this much before the next collection.
    pub budget: usize,
    /// The highest budget that there is room for.
    pub capacity: usize,
    /// With more than this alive, the search throws a resource error.
    pub most: usize,
}

impl Memory {
    fn new(capacity: usize, budget: usize, most: usize) -> Option<Memory> {
        let words = (capacity + NATIVE_ROOM + HEADROOM).div_ceil(8);
        let mut region = Region::new(16 * words + capacity + CHOICE_HEADROOM).ok()?;
        if budget >= HUGE_FROM {
            region.prefer_huge_pages(0..16 * words + capacity);
        }
        let heap = region.start();
        Some(Memory {
            region: Some(region),
            heap,
            trail: heap.at(words),
            choices: heap.at(2 * words),
            budget,
            capacity,
            most,
        })
    }

    /// For a goal of so many words.
    pub(super) fn for_search(database: &Database, words: usize, heap: &Heap) -> Option<Memory> {
        let most = heap.settings().limit.unwrap_or_else(|| DEFAULT_MOST.min(heap.limit()));
        let budget = 8 * words + MIN_GROWTH;
        let spare = lock(&database.spare_memory).pop_if(|spare| spare.capacity >= budget);
        spare.map(|spare| Memory { budget, ..spare }).or_else(|| Memory::new(budget.max(FIRST_CAPACITY), budget, most))
    }

    pub(super) fn give_back(&mut self, database: &Database) {
        let mut spare = lock(&database.spare_memory);
        if self.capacity == FIRST_CAPACITY && spare.len() < MAX_SPARE {
            spare.push(Memory { region: self.region.take(), ..*self });
        }
    }

    /// Checked allocation ends here.
    pub(super) fn limit(&self) -> Ptr {
        self.heap.at((self.capacity + NATIVE_ROOM) / 8)
    }

    /// Sets the budget for when so much is needed. Gives other memory if this is the wrong size for that.
    pub(super) fn plan(&mut self, needed: usize) -> Option<Memory> {
        let highest = self.most.saturating_add((self.most / 4).max(MIN_GROWTH));
        let budget = (needed + (2 * needed).min(GENEROUS_GROWTH).max(needed / 2).max(MIN_GROWTH)).min(highest);
        self.budget = budget.min(self.capacity);
        if needed > self.most || (self.capacity / 32..=self.capacity).contains(&budget) {
            return None;
        }
        Memory::new((4 * budget).min(highest), budget, self.most).or_else(|| Memory::new(budget, budget, self.most))
    }
}

impl Engine {
    /// The bytes of the heap and the choice points.
    fn used(&self) -> usize {
        self.top.bytes_from(self.memory.heap) + self.height()
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.used() > self.memory.budget
    }

    #[inline]
    pub fn has_room(&self, words: usize) -> bool {
        self.top.at(words) <= self.limit
    }

    /// Whether a search that ran out of memory has unwound far enough to go on.
    pub(crate) fn has_recovered(&self) -> bool {
        self.used() <= self.memory.most.min(self.memory.capacity) / 8 * 7
    }

    pub fn most_words(&self) -> usize {
        self.memory.most / 8
    }
}
