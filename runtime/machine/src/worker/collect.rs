//! A worker's part in a collection. `scheduler::sleep` has the handshake.

use super::Worker;
use crate::heap::Collection;
use crate::job::Snapshot;
use crate::scheduler::Workers;
use crate::sync::lock;
use std::iter::empty;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

impl Worker {
    /// Asks all the workers to stop for a collection.
    pub(super) fn call_collection(&mut self) {
        let machine = &self.machine;
        if machine.heap.wants_help() {
            self.scheduler.end_exclusive(machine);
            let surplus = machine.stealing.surplus();
            machine.sleep.call_helpers(surplus);
        }
        machine.sleep.lock().call();
    }

    /// Takes part in a collection if one is wanted. False if the machine has stopped.
    #[inline]
    pub(super) fn answer_call(&mut self) -> bool {
        !self.machine.sleep.is_calling() || self.stop_for_collection()
    }

    #[inline(never)]
    fn stop_for_collection(&mut self) -> bool {
        // A worker that was woken for an offer should still have it afterwards.
        if self.scheduler.queue().is_empty() {
            self.steal();
        }
        self.observe(|observer, _| observer.before_collection());
        let is_running = self.collect();
        if is_running {
            self.scheduler.note_collection(self.fuel.clock());
            self.observe(|observer, _| observer.after_collection());
        }
        is_running
    }

    fn collect(&mut self) -> bool {
        let machine = Arc::clone(&self.machine);
        loop {
            self.leave_scope();
            self.scheduler.report_followers(&machine);
            self.scheduler.take_back_offers(&machine);
            let mut workers = machine.sleep.lock();
            if machine.sleep.is_closed() {
                return false;
            }
            if let Some(snapshot) = workers.snapshot() {
                snapshot.add_runnable(self.scheduler.queue().goals().into_iter().rev());
                snapshot.waiting.extend(self.heap.waiting_goals());
            }
            if !workers.is_last_to_arrive() {
                return self.follow(workers);
            }
            let Some(mut snapshot) = workers.snapshot().take() else { return self.lead(workers) };
            snapshot.waiting.extend(workers.goals_of_sleepers());
            snapshot.add_runnable(workers.queued_goals().chain(machine.parked.goals()));
            let beat = machine.clock.beats();
            self.scheduler.resume(machine.parked.survey(&snapshot.runnable, &snapshot.waiting, beat));
            if let Some(workers) = self.end_jobs_by(snapshot, workers) {
                return self.lead(workers);
            }
        }
    }

    /// Ends the jobs that are interrupted or deadlocked. If there are any, the lock is given up for their reports: the
    /// other workers keep waiting, and this one must arrive again.
    fn end_jobs_by<'a>(&mut self, snapshot: Snapshot, workers: Workers<'a>) -> Option<Workers<'a>> {
        if self.machine.is_interrupted.swap(false, Relaxed) {
            drop(workers);
            self.end_in_interruption(snapshot);
            return None;
        }
        let stuck = self.stuck_jobs(&snapshot.active);
        if stuck.is_empty() {
            return Some(workers);
        }
        drop(workers);
        self.end_in_deadlock(stuck, snapshot.waiting);
        None
    }

    fn follow(&mut self, workers: Workers) -> bool {
        let Some((collection, round)) = workers.arrive() else { return false };
        let mut roots = self.take_roots();
        collection.take_part(&self.machine.heap, self.index(), &mut roots, empty(), empty());
        self.machine.sleep.await_end_of(round);
        self.restore_roots(roots);
        true
    }

    /// The last worker to arrive also brings the roots of the sleepers and of the machine.
    fn lead(&mut self, workers: Workers) -> bool {
        let machine = Arc::clone(&self.machine);
        let heap = &*machine.heap;
        lock(&machine.signals).begin_collection();
        machine.parked.prune();
        // SAFETY: every worker that is awake has arrived and will take part, and the roots of all else follow here.
        let collection = Arc::new(unsafe { Collection::begin(heap, workers.awake()) });
        let mut sleepers = workers.begin_round(&collection);
        let mut roots = self.take_roots();
        // SAFETY: it is asked between the copying and `finish`, about signals and what an observer has been shown.
        let survivor = |object| unsafe { collection.survivor(heap, object) };
        {
            let (mut jobs, mut parked) = (lock(&machine.jobs), machine.parked.lock());
            let mut signals = lock(&machine.signals);
            let terms = jobs.roots().chain(parked.roots()).chain(signals.roots());
            collection.take_part(heap, self.index(), &mut roots, sleepers.iter_mut().flatten(), terms);
            signals.end_collection(survivor);
        }
        if let Some(observer) = &mut self.observer {
            observer.relocate(&survivor);
        }
        let dead = collection.finish(heap);
        machine.sleep.end_round(sleepers);
        self.restore_roots(roots);
        for value in dead {
            _ = self.call_host(|_| drop(value));
        }
        if heap.take_exhaustion() {
            self.end_in_exhaustion();
        } else if let Some(growth) = heap.take_growth() {
            if 8 * heap.live_words() > heap.large_size() {
                machine.parked.raise_alarm();
            }
            if machine.parked.count_growth(growth) {
                machine.sleep.request_snapshot();
            }
        }
        true
    }
}
