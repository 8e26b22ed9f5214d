//! Where the heap's memory is.
//!
//! The young generation is one reserved range, so that "is this young?" is one comparison:
//!
//! ```text
//! | survivors A, per worker | nurseries, per worker | survivors B, per worker |
//! ```
//!
//! Either survivor half makes one range with the nurseries. The old generation is a list of chunks.

use super::array::Trees;
use super::handle::Handles;
use super::policy::{Policy, Settings, USUAL_NURSERY};
use super::sync::{Mutex, MutexGuard, lock};
use super::{Allocate, Ptr};
use memmap2::{MmapMut, MmapOptions};
use std::ops::Range;
use std::sync::Arc;

/// Two huge pages, so that one whole one is inside however the chunk is aligned.
const CHUNK: usize = 4 << 20;
pub(super) const HUGE_PAGE: usize = 2 << 20;
/// What checked allocation may use beyond the size that the policy gives a nursery, or beyond [`USUAL_NURSERY`].
const LATE_ROOM: usize = 16 << 20;
/// The most that all the nurseries together can grow to. Only what is touched costs memory.
const LARGE_NURSERIES: usize = 256 << 20;
const NURSERY_ROOM_PER_SURVIVOR: usize = 8;

#[derive(Debug)]
pub struct OutOfMemory;

fn map(bytes: usize) -> Result<MmapMut, OutOfMemory> {
    let memory = MmapOptions::new().len(bytes).no_reserve_swap().map_anon().map_err(|_| OutOfMemory)?;
    // A mark has room for 48 bits of address.
    if (memory.as_ptr() as usize + bytes) >> 48 == 0 { Ok(memory) } else { Err(OutOfMemory) }
}

/// Under a limit on addresses, such as `ulimit -v`, room that is only reserved is taken from the old generation.
fn has_addresses_to_spare() -> bool {
    map(64 * LARGE_NURSERIES).is_ok()
}

/// Huge pages save a page fault for every 4 KB, and most TLB misses.
fn prefer_huge_pages(_memory: &MmapMut, _range: Range<usize>) {
    #[cfg(all(target_os = "linux", not(test)))]
    let _ = _memory.advise_range(memmap2::Advice::HugePage, _range.start, _range.len());
}

/// The part that checked allocation may use of a nursery that is due for collection after `size` bytes.
pub(super) fn nursery_room(start: Ptr, size: usize) -> Range<Ptr> {
    start..start.at((size.max(USUAL_NURSERY) + LATE_ROOM) / 8)
}

/// Memory for another heap, of which only what is touched costs anything.
pub struct Region(MmapMut);

impl Region {
    pub fn new(bytes: usize) -> Result<Region, OutOfMemory> {
        map(bytes).map(Region)
    }

    pub fn start(&mut self) -> Ptr {
        Ptr(self.0.as_mut_ptr() as usize)
    }

    pub fn prefer_huge_pages(&self, range: Range<usize>) {
        prefer_huge_pages(&self.0, range);
    }
}

/// A range of addresses.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    pub start: usize,
    pub bytes: usize,
}

impl Extent {
    #[inline(always)]
    pub fn contains(self, address: Ptr) -> bool {
        address.0.wrapping_sub(self.start) < self.bytes
    }
}

/// Room that one thread takes from the front.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bump {
    pub next: Ptr,
    pub end: Ptr,
}

impl Bump {
    #[inline(always)]
    pub fn take(&mut self, words: usize) -> Option<Ptr> {
        let (start, end) = (self.next, self.next.at(words));
        (end <= self.end).then(|| {
            self.next = end;
            start
        })
    }
}

/// Memory for a program's literals, which the collector leaves alone.
pub struct Arena {
    memory: MmapMut,
    free: Bump,
}

impl Arena {
    /// # Safety
    ///
    /// No term that is built here is used after the arena, or the heap that takes it, has been dropped.
    pub unsafe fn new(words: usize) -> Result<Arena, OutOfMemory> {
        let mut memory = map(8 * words.max(1))?;
        let start = Ptr(memory.as_mut_ptr() as usize);
        Ok(Arena { memory, free: Bump { next: start, end: start.at(words) } })
    }
}

// SAFETY: each call takes other words of the mapping, which `new` was promised outlives the terms.
unsafe impl Allocate for Arena {
    fn allocate(&mut self, words: usize) -> Ptr {
        self.free.take(words).expect("the arena is sized for the literals")
    }
}

#[derive(Default)]
pub(super) struct Chunks {
    pub used: Vec<MmapMut>,
    /// Emptied by the last major collection, and kept to save their page faults.
    spare: Vec<MmapMut>,
}

impl Chunks {
    pub fn recycle(&mut self, emptied: Vec<MmapMut>, keep_bytes: usize) {
        self.spare.extend(emptied.into_iter().filter(|chunk| chunk.len() == CHUNK));
        self.spare.truncate(keep_bytes.div_ceil(CHUNK) + 2);
    }
}

pub struct Heap {
    _memory: MmapMut,
    arena: Arc<Arena>,
    pub(super) young: Extent,
    pub(super) nurseries: Extent,
    pub(super) literals: Extent,
    /// The distance between two workers' nurseries.
    stride: usize,
    survivor_room: usize,
    chunks: Mutex<Chunks>,
    policy: Mutex<Policy>,
    pub(super) handles: Handles,
    pub(super) trees: Trees,
    out_of_memory: fn() -> !,
}

impl Heap {
    /// `headroom` is the most that a thread can allocate between two checks.
    ///
    /// # Safety
    ///
    /// All the code that is given its terms keeps the invariant that the crate's first page states.
    pub unsafe fn new(settings: Settings, headroom: usize, literals: Arena) -> Result<Heap, OutOfMemory> {
        Heap::with_arena(settings, headroom, Arc::new(literals))
    }

    /// Another heap with the same literals. The limit holds for them together.
    ///
    /// # Safety
    ///
    /// As for [`Heap::new`].
    pub unsafe fn sibling(&self, settings: Settings, headroom: usize) -> Result<Heap, OutOfMemory> {
        let sibling = Heap::with_arena(settings, headroom, Arc::clone(&self.arena))?;
        sibling.policy().share = self.policy().share.another();
        Ok(sibling)
    }

    fn with_arena(settings: Settings, headroom: usize, literals: Arc<Arena>) -> Result<Heap, OutOfMemory> {
        let workers = settings.workers;
        let largest = if has_addresses_to_spare() { LARGE_NURSERIES / workers } else { 0 }.max(USUAL_NURSERY);
        let policy = Policy::new(settings, largest);
        let stride = (largest + LATE_ROOM + headroom).next_multiple_of(HUGE_PAGE);
        let survivor_room = ((largest + LATE_ROOM) / NURSERY_ROOM_PER_SURVIVOR).next_multiple_of(HUGE_PAGE);
        let (survivors, nurseries) = (workers * survivor_room, workers * stride);
        let mut memory = map(2 * survivors + nurseries + HUGE_PAGE)?;
        let base = memory.as_mut_ptr() as usize;
        let start = base.next_multiple_of(HUGE_PAGE);
        if policy.affords_huge_pages() {
            prefer_huge_pages(&memory, start - base + survivors..start - base + survivors + nurseries);
        }
        Ok(Heap {
            _memory: memory,
            young: Extent { start, bytes: 2 * survivors + nurseries },
            nurseries: Extent { start: start + survivors, bytes: nurseries },
            literals: Extent { start: literals.memory.as_ptr() as usize, bytes: literals.memory.len() },
            arena: literals,
            stride,
            survivor_room,
            chunks: Mutex::default(),
            policy: Mutex::new(policy),
            out_of_memory: settings.out_of_memory,
            handles: Handles::default(),
            trees: Trees::default(),
        })
    }

    /// The part of a worker's nursery that checked allocation may use at first. The headroom follows it.
    pub fn nursery(&self, worker: usize) -> Range<Ptr> {
        nursery_room(Ptr(self.nurseries.start + worker * self.stride), 0)
    }

    /// The nurseries and the survivors of the last collection, when the next one fills half `to`.
    pub(super) fn young_to_empty(&self, to: usize) -> Extent {
        let survivors = self.nurseries.start - self.young.start;
        Extent {
            start: if to == 0 { self.nurseries.start } else { self.young.start },
            bytes: self.young.bytes - survivors,
        }
    }

    pub(super) fn survivors(&self, half: usize, worker: usize) -> Bump {
        let base = if half == 0 { self.young.start } else { self.nurseries.start + self.nurseries.bytes };
        let start = base + worker * self.survivor_room;
        Bump { next: Ptr(start), end: Ptr(start + self.survivor_room) }
    }

    /// The survivor half, and the chunks of the old generation.
    pub(super) fn occupied(&self, half: usize) -> Vec<Extent> {
        let survivors =
            Extent { start: self.survivors(half, 0).next.0, bytes: self.nurseries.start - self.young.start };
        self.chunks()
            .used
            .iter()
            .map(|chunk| Extent { start: chunk.as_ptr() as usize, bytes: chunk.len() })
            .chain([survivors])
            .collect()
    }

    pub(super) fn chunks(&self) -> MutexGuard<'_, Chunks> {
        lock(&self.chunks)
    }

    pub(super) fn policy(&self) -> MutexGuard<'_, Policy> {
        lock(&self.policy)
    }

    pub fn handles(&self) -> &Handles {
        &self.handles
    }

    pub fn is_in_any_nursery(&self, object: Ptr) -> bool {
        self.nurseries.contains(object)
    }

    /// Old room for an object that did not fit in `room`, which may move to a new chunk.
    #[cold]
    pub(super) fn grow(&self, room: &mut Bump, words: usize) -> Ptr {
        let is_large = 8 * words > CHUNK / 8;
        let mut chunks = self.chunks();
        let mut chunk = match chunks.spare.pop_if(|_| !is_large) {
            Some(spare) => spare,
            None => {
                let chunk = map(if is_large { 8 * words } else { CHUNK }).unwrap_or_else(|_| (self.out_of_memory)());
                // A small heap stays small.
                if !chunks.used.is_empty() {
                    prefer_huge_pages(&chunk, 0..chunk.len());
                }
                chunk
            }
        };
        let start = Ptr(chunk.as_mut_ptr() as usize);
        chunks.used.push(chunk);
        if !is_large {
            *room = Bump { next: start.at(words), end: start.at(CHUNK / 8) };
        }
        start
    }
}
