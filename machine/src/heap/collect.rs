//! One collection: its roots, and how the workers share the copying.

use super::audit::Audit;
use super::copy::{Copier, is_asleep, moved};
use super::policy::Tally;
use super::space::Bump;
use super::{Foreign, Goal, Heap, OutOfMemory, Ptr, Term};
use crate::sync::{Mutex, lock, wait_until};
use memmap2::MmapMut;
use std::collections::VecDeque;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::time::Instant;

/// Fields copied between two looks at whether another worker has run dry.
const SHARING_INTERVAL: usize = 256;

/// What the collector needs from one worker.
#[derive(Default)]
pub struct Roots {
    /// Goals that can run.
    pub queue: VecDeque<Goal>,
    /// Young goals that have suspended. Some have been woken since.
    pub suspended: Vec<Goal>,
    old_suspended: Vec<Goal>,
    /// Old variables that were bound or waited on since the last collection.
    pub variables: Vec<Ptr>,
    /// Other old fields that may point to young objects.
    pub fields: Vec<Ptr>,
    /// Bytes taken from the nursery, as of the worker's last stop. A collection sets it to zero.
    pub allocated: usize,
    old: Bump,
}

impl Roots {
    /// The goals that wait, and may still run.
    pub fn sleeping_goals(&self) -> impl Iterator<Item = Goal> {
        self.old_suspended.iter().chain(&self.suspended).copied().filter(|&goal| is_asleep(goal))
    }

    /// Room outside the nursery, for a task that has used it all. A major collection must follow.
    pub fn overflow(&mut self, heap: &Heap, words: usize) -> Result<Ptr, OutOfMemory> {
        heap.policy().overflowed = true;
        self.old.take(words).map_or_else(|| heap.grow(&mut self.old, words), Ok)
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
    /// Every worker has stopped, and `workers` of them will call [`Collection::take_part`].
    pub fn begin(heap: &Heap, workers: usize) -> Collection {
        let policy = heap.policy();
        let major = policy.wants_major();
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
            audit: policy.is_stressed.then(Mutex::default),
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
            *term = copier.root(*term);
            self.audit.iter().for_each(|audit| lock(audit).roots.push(*term));
        }
        loop {
            self.drain(&mut copier);
            let Some(fields) = self.wait_for_offer() else { break };
            copier.fields = fields;
        }
        self.audit.iter().for_each(|audit| lock(audit).remembered.extend(&copier.remembered));
        roots.old = copier.old;
        roots.fields = copier.remembered;
        *lock(&self.tally) += copier.tally;
        self.finished.fetch_add(1, AcqRel);
    }

    /// When the copying is over: where an object or an unbound variable is now, unless it has died.
    pub fn survivor(&self, heap: &Heap, object: Ptr) -> Option<Ptr> {
        let stays =
            if self.major { heap.literals.contains(object) } else { !heap.young_to_empty(self.half).contains(object) };
        if stays { Some(object) } else { moved(object.load()) }
    }

    /// For the worker that began the collection, after its own part. Gives the Rust values to drop.
    pub fn finish(&self, heap: &Heap) -> Vec<Foreign> {
        wait_until(|| self.finished.load(Acquire) == self.workers);
        if let Some(Err(fault)) = self.audit.as_ref().map(|audit| lock(audit).check(heap, self.half)) {
            panic!("the heap is damaged: {fault}");
        }
        let dead = heap.handles.sweep(self.major, |object| heap.young.contains(object));
        let mut policy = heap.policy();
        policy.record(self.major, *lock(&self.tally), self.workers);
        if self.major {
            heap.chunks().recycle(std::mem::take(&mut lock(&self.emptied)), policy.expected_need());
        }
        policy.longest_pause = policy.longest_pause.max(self.began.elapsed());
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
            variables.retain(|cell| cell.load().is_mark() || cell.at(1).atomic().load(Relaxed) > 0);
            copier.fields.append(&mut variables);
            copier.fields.append(&mut roots.fields);
        }
        variables.clear();
        roots.variables = variables;
        for goal in &mut roots.queue {
            self.goal(copier, goal);
        }
        roots.suspended.retain_mut(|goal| {
            if !is_asleep(*goal) {
                return false;
            }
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
            *goal = Goal::of(copier.root(goal.term()));
            // Keeps the stack short, and lets the others start early.
            if copier.fields.len() > SHARING_INTERVAL {
                self.drain(copier);
            }
        }
    }

    fn drain(&self, copier: &mut Copier) {
        while copier.work(SHARING_INTERVAL) {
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
