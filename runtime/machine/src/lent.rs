//! A machine inside another program has no threads. It borrows one for each *shift* of a worker, so that many machines
//! can share a few.
//!
//! A shift ends where a worker with a thread of its own would sleep, or at the end of a turn if other shifts are
//! waiting. Between its shifts a worker is a sleeper, whose roots the others look after.

use crate::scheduler::Timekeeper;
use crate::scheduler::tuning::BEAT;
use crate::sync::{Mutex, lock};
use crate::{Machine, Worker};
use std::sync::{Arc, Weak};
use std::time::Duration;

/// Has the threads. Its methods may be called under the machine's locks, so they only take note.
pub trait Lender: Send + Sync {
    /// Has the shift run soon, on a stack of [`stack_bytes`](crate::stack_bytes).
    fn run(&self, shift: Shift);

    /// Whether a shift is waiting for a thread.
    fn is_short(&self) -> bool;

    /// Has the pulse beat when the time has passed.
    fn keep_time(&self, time: Duration, pulse: Pulse);
}

pub(crate) struct Loan {
    pub lender: Arc<dyn Lender>,
    machine: Weak<Machine>,
    /// Each worker is made for its first shift.
    workers: Vec<Mutex<Option<Box<Worker>>>>,
}

impl Loan {
    pub fn new(lender: Arc<dyn Lender>, machine: Weak<Machine>, workers: usize) -> Loan {
        Loan { lender, machine, workers: (0..workers).map(|_| Mutex::default()).collect() }
    }

    pub fn ask_for_shift(&self, index: usize) {
        self.lender.run(Shift { machine: self.machine.clone(), index });
    }

    pub fn start_clock(&self) {
        self.lender.keep_time(BEAT, Pulse { machine: self.machine.clone(), keeper: Timekeeper::default() });
    }

    /// For a machine that is closed, since its workers keep it alive. One that is running does this itself afterwards.
    pub fn dismiss_workers(&self) {
        for worker in &self.workers {
            drop(worker.try_lock().ok().and_then(|mut worker| worker.take()));
        }
    }
}

/// One worker's next time on a thread.
pub struct Shift {
    machine: Weak<Machine>,
    index: usize,
}

impl Shift {
    pub fn machine(&self) -> &Weak<Machine> {
        &self.machine
    }

    pub fn run(self) {
        let Some(machine) = self.machine.upgrade() else { return };
        let loan = machine.sleep.loan().expect("only a loan asks for shifts");
        // The last shift may still be on its way out.
        let mut worker = lock(&loan.workers[self.index]);
        if !machine.sleep.is_closed() {
            // SAFETY: this is the one place for the worker of this index, and it is emptied only once the machine is
            // closed.
            worker
                .get_or_insert_with(|| Box::new(unsafe { Worker::new(Arc::clone(&machine), self.index) }))
                .work_a_shift();
        }
        drop(worker);
        // The machine is closed under this lock, so either this sees that, or the closer finds the worker free.
        drop(machine.sleep.lock());
        if machine.sleep.is_closed() {
            loan.dismiss_workers();
        }
    }
}

/// Stands in for the clock's thread, for as long as time matters.
pub struct Pulse {
    machine: Weak<Machine>,
    keeper: Timekeeper,
}

impl Pulse {
    pub fn beat(mut self) {
        let Some(machine) = self.machine.upgrade() else { return };
        let has_chores = || machine.parked.has_held() || lock(&machine.jobs).is_search_owed();
        if let Some(is_busy) = machine.sleep.need_for_clock(has_chores)
            && let Some(beats) = machine.make_beat(&mut self.keeper, is_busy)
            && let Some(loan) = machine.sleep.loan()
        {
            loan.lender.keep_time(beats * BEAT, self);
        }
    }
}
