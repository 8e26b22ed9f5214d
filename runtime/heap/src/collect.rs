//! One collection: its roots, and how the workers share the copying.

use super::audit::Audit;
use super::copy::{Copier, is_still_waiting, moved};
use super::policy::Tally;
use super::space::Bump;
use super::sync::{Mutex, lock, wait_until};
use super::{Foreign, Goal, Heap, Ptr, Term};
use memmap2::MmapMut;
use std::collections::VecDeque;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::time::Instant;

/// Fields copied between two looks at whether another worker has run dry.
const SHARING_INTERVAL: usize = 256;

/// What the collector needs from one thread. [`LocalHeap`](super::LocalHeap) gathers it.
#[derive(Default)]
pub struct Roots {
    /// Goals that can run.
    pub(super) queue: VecDeque<Goal>,
    /// Young goals that have suspended. Some have been woken since.
    pub(super) suspended: Vec<Goal>,
    pub(super) old_suspended: Vec<Goal>,
    /// Old variables that were bound or waited on since the last collection.
    pub(super) variables: Vec<Ptr>,
    /// Other old fields that may point to young objects.
    pub(super) fields: Vec<Ptr>,
    /// Bytes taken from the nursery. A collection sets it to zero.
    pub(super) allocated: usize,
    pub(super) old: Bump,
}

impl Roots {
    /// The goals that can run.
    pub fn queued_goals(&self) -> impl Iterator<Item = Goal> {
        self.queue.iter().copied()
    }

    /// The goals that wait, and may still run.
    pub fn waiting_goals(&self) -> impl Iterator<Item = Goal> {
        self.old_suspended.iter().chain(&self.suspended).copied().filter(|&goal| is_still_waiting(goal))
    }
}

pub struct Collection {
    began: Instant,
    major: bool,
    half: usize,
    workers: usize,
    /// The old generation, if this collection empties it.
    emptied: Mutex<Vec<MmapMut>>,
    /// Fields that a busy worker has left for the idle.
    offered: Mutex<Vec<Vec<Ptr>>>,
    /// Busy workers plus offers. The copying is over when it reaches zero.
    unfinished: AtomicUsize,
    offers: AtomicUsize,
    tally: Mutex<Tally>,
    finished: AtomicUsize,
    audit: Option<Mutex<Audit>>,
}

impl Collection {
    /// # Safety
    ///
    /// Every thread of the heap has given up its [`Roots`], and holds no other term until [`Collection::finish`] has
    /// returned. `workers` of them call [`Collection::take_part`], each with its own number, and between them they
    /// bring every root. All the methods are given this heap.
    pub unsafe fn begin(heap: &Heap, workers: usize) -> Collection {
        let policy = heap.policy();
        let major = policy.wants_major();
        heap.trees.clear();
        Collection {
            began: Instant::now(),
            major,
            half: policy.half,
            workers,
            emptied: Mutex::new(if major { std::mem::take(&mut heap.chunks().used) } else { Vec::new() }),
            offered: Mutex::default(),
            unfinished: AtomicUsize::new(workers),
            offers: AtomicUsize::new(0),
            tally: Mutex::default(),
            finished: AtomicUsize::new(0),
            audit: policy.settings.is_stressed.then(Mutex::default),
        }
    }

    /// Copies what `roots`, the roots of `others` and `terms` reach, then helps the other workers.
    pub fn take_part<'a>(
        &self,
        heap: &Heap,
        worker: usize,
        roots: &mut Roots,
        others: impl Iterator<Item = &'a mut Roots>,
        terms: impl Iterator<Item = &'a mut Term>,
    ) {
        let old = if self.major { Bump::default() } else { roots.old };
        let mut copier = Copier::new(heap, self.major, self.workers > 1, self.half, worker, old);
        self.scan(&mut copier, heap, roots);
        others.for_each(|roots| self.scan(&mut copier, heap, roots));
        for term in terms {
            // SAFETY: `begin` was promised that the threads are stopped, and this is a root.
            *term = unsafe { copier.root(*term) };
            if let Some(audit) = &self.audit {
                lock(audit).roots.push(*term);
            }
        }
        loop {
            self.drain(&mut copier);
            let Some(fields) = self.wait_for_offer() else { break };
            copier.fields = fields;
        }
        if let Some(audit) = &self.audit {
            lock(audit).remembered.extend(&copier.remembered);
        }
        roots.old = copier.old;
        roots.fields = copier.remembered;
        *lock(&self.tally) += copier.tally;
        self.finished.fetch_add(1, AcqRel);
    }

    /// When the copying is over: where an object or an unbound variable is now, unless it has died.
    ///
    /// # Safety
    ///
    /// `object` was live at some time since the collection before this one, and `finish` has not been called.
    pub unsafe fn survivor(&self, heap: &Heap, object: Ptr) -> Option<Ptr> {
        let stays =
            if self.major { heap.literals.contains(object) } else { !heap.young_to_empty(self.half).contains(object) };
        // SAFETY: the emptied memory is still as the copying left it.
        if stays { Some(object) } else { moved(unsafe { object.load() }) }
    }

    /// For the worker that began the collection, after its own part. Gives the Rust values to drop.
    pub fn finish(&self, heap: &Heap) -> Vec<Foreign> {
        wait_until(|| self.finished.load(Acquire) == self.workers);
        // SAFETY: the threads are still stopped, and all have finished copying.
        if let Some(Err(fault)) = self.audit.as_ref().map(|audit| unsafe { lock(audit).check(heap, self.half) }) {
            panic!("the heap is damaged: {fault}");
        }
        // SAFETY: as above, and no emptied memory has been reused yet.
        let dead = unsafe { heap.handles.sweep(self.major, |object| heap.young.contains(object)) };
        let mut policy = heap.policy();
        policy.record(self.major, *lock(&self.tally), self.workers);
        if self.major {
            heap.chunks().recycle(std::mem::take(&mut lock(&self.emptied)), policy.expected_need());
        }
        policy.usage.longest_pause = policy.usage.longest_pause.max(self.began.elapsed());
        dead
    }

    fn scan(&self, copier: &mut Copier, heap: &Heap, roots: &mut Roots) {
        copier.tally.allocated += std::mem::take(&mut roots.allocated);
        copier.tally.roots += 2 * roots.queue.len();
        let mut variables = std::mem::take(&mut roots.variables);
        if self.major {
            roots.old = Bump::default();
            roots.fields.clear();
            roots.suspended.splice(..0, roots.old_suspended.drain(..));
        } else {
            // SAFETY: these are old variables, each with its count of holders in a second word.
            variables.retain(|cell| unsafe { cell.load().is_mark() || cell.at(1).atomic().load(Relaxed) > 0 });
            copier.fields.append(&mut variables);
            copier.fields.append(&mut roots.fields);
        }
        variables.clear();
        roots.variables = variables;
        for goal in &mut roots.queue {
            self.goal(copier, goal);
        }
        // Most have been woken since, so this loop is kept tight.
        roots.suspended.retain(|&goal| is_still_waiting(goal));
        roots.suspended.retain_mut(|goal| {
            self.goal(copier, goal);
            let is_young = heap.young.contains(goal.0);
            if !is_young {
                roots.old_suspended.push(*goal);
            }
            is_young
        });
        if let Some(audit) = &self.audit {
            let mut audit = lock(audit);
            audit.roots.extend(roots.queue.iter().map(|goal| goal.term()));
            audit.suspended.extend(roots.suspended.iter().chain(&roots.old_suspended));
        }
    }

    #[inline]
    fn goal(&self, copier: &mut Copier, goal: &mut Goal) {
        if copier.must_move(goal.0) {
            // SAFETY: the threads are stopped, and the goal is a root.
            *goal = Goal(unsafe { copier.root(goal.term()) }.address());
            // Keeps the stack short, and lets the others start early.
            if copier.fields.len() > SHARING_INTERVAL {
                self.drain(copier);
            }
        }
    }

    fn drain(&self, copier: &mut Copier) {
        // SAFETY: the threads are stopped, and the copier's stack holds only fields that a root leads to.
        while unsafe { copier.work(SHARING_INTERVAL) } {
            if copier.fields.len() > 1 && self.unfinished.load(Relaxed) < self.workers {
                // The bottom of the stack is nearest the roots, so it leads to the most work.
                let bottom = copier.fields.drain(..copier.fields.len() / 2).collect();
                self.unfinished.fetch_add(1, AcqRel);
                lock(&self.offered).push(bottom);
                self.offers.fetch_add(1, AcqRel);
            }
        }
    }

    /// The offer's count in `unfinished` passes to the worker that takes it.
    fn wait_for_offer(&self) -> Option<Vec<Ptr>> {
        self.unfinished.fetch_sub(1, AcqRel);
        let mut taken = false;
        wait_until(|| {
            taken = self.offers.fetch_update(AcqRel, Acquire, |offers| offers.checked_sub(1)).is_ok();
            taken || self.unfinished.load(Acquire) == 0
        });
        if taken { lock(&self.offered).pop() } else { None }
    }
}
