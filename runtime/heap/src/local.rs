//! One thread's side of the heap: its nursery, and what it must tell the collector.

use super::space::{Extent, nursery_room};
use super::{Chain, Goal, Heap, Kind, Ptr, Roots, Term};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

/// What emptied memory is filled with under stress: a list at an address that no program has.
const POISON: Term = Term(0xDEAD << 48 | super::term::LIST);

#[repr(C)]
pub struct LocalHeap {
    /// The next free word of the nursery.
    top: Ptr,
    /// No other goal can see what was allocated from here on.
    private: Ptr,
    /// Past this, the nursery is due for collection.
    limit: Ptr,
    /// Where the running task began to allocate.
    task_start: Ptr,
    young: Extent,
    nursery: Range<Ptr>,
    /// Its queue is empty, except while the collector has it.
    roots: Roots,
    /// Steps that reads and updates of arrays have taken the long way, and that no copy has been set against.
    detours: usize,
}

impl LocalHeap {
    /// # Safety
    ///
    /// No other has this `index` in `heap`. The heap outlives it, and is the one that its methods are given.
    pub unsafe fn new(heap: &Heap, index: usize) -> LocalHeap {
        let nursery = heap.nursery(index);
        let start = nursery.start;
        let (young, roots) = (heap.young, Roots::default());
        LocalHeap { top: start, private: start, limit: start, task_start: start, young, nursery, roots, detours: 0 }
    }

    /// Takes room without a check.
    ///
    /// # Safety
    ///
    /// Since the last look at [`LocalHeap::is_full`], no more than the heap's headroom has been taken this way.
    #[inline(always)]
    pub unsafe fn bump(&mut self, words: usize) -> Ptr {
        let room = self.top;
        self.top = room.at(words);
        room
    }

    #[inline(always)]
    pub fn try_allocate(&mut self, words: usize) -> Option<Ptr> {
        // SAFETY: the limit is inside the nursery.
        (self.top.at(words) <= self.limit).then(|| unsafe { self.bump(words) })
    }

    /// Finds room past the limit, since no collection can happen inside a task.
    pub fn allocate_late(&mut self, heap: &Heap, words: usize) -> Ptr {
        if self.top.at(words) <= self.nursery.end {
            // SAFETY: the room is inside the nursery.
            return unsafe { self.bump(words) };
        }
        self.request_collection();
        heap.policy().must_be_major = true;
        self.roots.old.take(words).unwrap_or_else(|| heap.grow(&mut self.roots.old, words))
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.top > self.limit
    }

    /// Makes the nursery count as full.
    pub fn request_collection(&mut self) {
        self.limit = self.nursery.start;
    }

    /// Brings the next collection nearer, for memory that is held outside the heap.
    pub fn charge(&mut self, bytes: usize) {
        self.limit = Ptr(self.limit.0.saturating_sub(bytes)).max(self.nursery.start);
    }

    #[inline(always)]
    pub fn begin_task(&mut self) {
        (self.private, self.task_start) = (self.top, self.top);
    }

    /// What the running task has allocated.
    #[inline(always)]
    pub fn task_range(&self) -> Range<Ptr> {
        self.task_start..self.top
    }

    #[inline(always)]
    pub fn task_bytes(&self) -> usize {
        self.top.bytes_from(self.task_start)
    }

    pub fn used_bytes(&self) -> usize {
        self.top.bytes_from(self.nursery.start)
    }

    /// Notes that others may now reach anything that has been allocated.
    #[inline(always)]
    pub fn publish(&mut self) {
        self.private = self.top;
    }

    /// Whether the running task has made the word, and has shown it to nobody.
    #[inline(always)]
    pub fn is_private(&self, word: Ptr) -> bool {
        word.bytes_from(self.private) < self.top.bytes_from(self.private)
    }

    #[inline(always)]
    pub fn is_in_nursery(&self, object: Ptr) -> bool {
        self.nursery.contains(&object)
    }

    /// The write barrier for a variable that held `before`. One whose chain was young is remembered already.
    ///
    /// # Safety
    ///
    /// `cell` is a variable's.
    #[inline(always)]
    pub unsafe fn remember_variable(&mut self, cell: Ptr, before: Chain) {
        if !self.young.contains(cell) && !self.young.contains(before.address()) {
            self.roots.variables.push(cell);
        }
    }

    /// The write barrier for any other field.
    ///
    /// # Safety
    ///
    /// `field` is in a live object, and holds a term or a chain.
    #[inline]
    pub unsafe fn remember_field(&mut self, field: Ptr) {
        if !self.young.contains(field) {
            self.roots.fields.push(field);
        }
    }

    /// The write barrier for an array's store. A field that pointed to something young is remembered already.
    ///
    /// An old variable is remembered too, so that the next collection counts the field among its holders. The count is
    /// not given up when the field is written again, which only keeps the variable until the next major collection.
    ///
    /// # Safety
    ///
    /// `field` is in a live object, and `after`, which points, has replaced `before` there.
    #[inline(always)]
    pub(super) unsafe fn remember_element(&mut self, field: Ptr, before: Term, after: Term) {
        self.publish();
        let is_young = |term: Term| term.is_pointer() && self.young.contains(term.address());
        if !self.young.contains(field) && (after.is_var() || is_young(after)) && !is_young(before) {
            self.roots.fields.push(field);
        }
    }

    #[inline]
    pub(super) fn is_worth_copying(&mut self, steps: usize, size: usize) -> bool {
        self.detours += steps;
        let is_worth = self.detours > size;
        if is_worth {
            self.detours = 0;
        }
        is_worth
    }

    /// A goal that waits is a root, since a report of a deadlock must find it.
    #[inline(always)]
    pub fn note_suspended(&mut self, goal: Goal) {
        self.roots.suspended.push(goal);
    }

    pub fn waiting_goals(&self) -> impl Iterator<Item = Goal> {
        self.roots.waiting_goals()
    }

    /// Gives up an old goal's counts on its old variables. See `copy`.
    ///
    /// # Safety
    ///
    /// The goal is old, and is about to have its one run.
    #[inline(never)]
    pub unsafe fn retire(&self, goal: Goal) {
        for arg in goal.args().iter().filter(|arg| arg.is_var() && !self.young.contains(arg.cell())) {
            // SAFETY: an old variable has its count in a second word.
            unsafe { arg.cell().at(1).atomic() }.fetch_sub(1, Relaxed);
        }
    }

    /// Puts `new` in the first field of a [`Kind::Cell`], and gives what was there.
    pub fn swap_cell(&mut self, cell: Term, new: Term) -> Term {
        assert!(cell.is_kind(Kind::Cell));
        let field = cell.address().at(1);
        let is_old = !self.young.contains(field);
        self.publish();
        // SAFETY: a cell has this field, which is remembered below, and an old variable has a count in a second word.
        unsafe {
            if is_old && new.is_var() && !self.young.contains(new.cell()) {
                // The next swap gives up a count, perhaps before any collection has taken one.
                new.cell().at(1).atomic().fetch_add(1, Relaxed);
            }
            let before = Term(field.atomic().swap(new.0, AcqRel));
            // A field that pointed to something young is remembered already.
            let was_young = before.is_pointer() && self.young.contains(before.address());
            if is_old && !was_young {
                self.roots.fields.push(field);
                if before.is_var() {
                    before.cell().at(1).atomic().fetch_sub(1, Relaxed);
                }
            }
            before
        }
    }

    /// Hands over all that a collection needs from this thread, with the goals that it has queued.
    pub fn take_roots(&mut self, queue: VecDeque<Goal>) -> Roots {
        Roots { queue, allocated: self.used_bytes(), ..std::mem::take(&mut self.roots) }
    }

    /// Takes the roots back, and gives the queue. A collection may have emptied the nursery meanwhile.
    ///
    /// # Safety
    ///
    /// They are those that [`LocalHeap::take_roots`] last gave, or empty ones before its first call.
    pub unsafe fn restore_roots(&mut self, heap: &Heap, mut roots: Roots) -> VecDeque<Goal> {
        let (top, policy) = (self.nursery.start.at(roots.allocated / 8), heap.policy());
        if policy.settings.is_stressed {
            // SAFETY: a collection has emptied these words. A term that was wrongly kept across it is now no good.
            top.up_to(self.top).for_each(|word| unsafe { word.set(POISON) });
        }
        (self.top, self.limit) = (top, self.nursery.start.at(policy.nursery / 8));
        self.nursery = nursery_room(self.nursery.start, policy.nursery);
        let queue = std::mem::take(&mut roots.queue);
        self.roots = roots;
        queue
    }
}
