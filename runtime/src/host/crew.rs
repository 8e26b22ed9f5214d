//! The threads and the timers of one runtime. Its machines borrow them.

use super::Host;
use super::spin::Spins;
use super::threads::Threads;
use crate::{Error, runtime};
use crossbeam_utils::CachePadded;
use parlog_builtins::io::{Timed, Timers};
use parlog_machine::{Lender, Machine, Pulse, Shift};
use std::cell::Cell;
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

/// Further calls of `#[blocking]` functions wait for their turns.
const MAX_BLOCKING: usize = 512;

thread_local! {
    /// The address of the machine that this thread last worked for, or 0.
    static MACHINE: Cell<usize> = const { Cell::new(0) };
}

pub fn is_worker() -> bool {
    MACHINE.get() != 0
}

pub fn is_worker_of(machine: &Weak<Machine>) -> bool {
    MACHINE.get() == machine.as_ptr().addr()
}

pub struct Crew {
    workers: Arc<Threads>,
    pub blocking: Arc<Threads>,
    /// For iterators and standard output. Each may block for ever, so they have no limit.
    pub feeders: Arc<Threads>,
    pub timers: Arc<Timers>,
    pub spins: CachePadded<Spins>,
    /// The count of forks when it started its first thread.
    forks: OnceLock<usize>,
}

impl Crew {
    pub fn new(workers: usize, host: &Weak<Host>) -> Crew {
        let timers = Arc::<Timers>::default();
        let adopt = || {
            let host = host.clone();
            move || runtime::adopt_thread(host.clone())
        };
        Crew {
            workers: Threads::new("parlog-worker", workers, adopt()).standing(Arc::clone(&timers)).into(),
            blocking: Threads::new("parlog-blocking", MAX_BLOCKING, adopt()).into(),
            feeders: Threads::new("parlog-feed", usize::MAX, || {}).into(),
            timers,
            spins: CachePadded::default(),
            forks: OnceLock::new(),
        }
    }

    /// For a new machine. False if the system refuses the threads.
    pub fn prepare(&self, stack_bytes: usize) -> bool {
        self.forks.get_or_init(parlog_launch::forks);
        self.timers.start() && self.workers.require(stack_bytes)
    }

    /// An error in the child of a `fork`, where no lock of this runtime may be touched.
    #[inline]
    pub fn check_process(&self) -> Result<(), Error> {
        if self.forks.get().is_none_or(|&forks| forks == parlog_launch::forks()) {
            return Ok(());
        }
        let message = "error: this runtime's threads did not survive `fork`\n\
            help: build a new `Runtime` in the child, and `install` it";
        Err(Error::WouldHang { message: message.into() })
    }

    pub fn dismiss(&self) {
        self.feeders.close();
        self.blocking.close();
        self.workers.close();
        self.workers.join();
    }
}

struct Beat(Option<Pulse>);

impl Timed for Beat {}

impl Drop for Beat {
    fn drop(&mut self) {
        if let Some(pulse) = self.0.take() {
            pulse.beat();
        }
    }
}

impl Lender for Crew {
    fn run(&self, shift: Shift) {
        self.workers.run(move || {
            MACHINE.set(shift.machine().as_ptr().addr());
            shift.run();
        });
    }

    fn is_short(&self) -> bool {
        self.workers.is_short()
    }

    fn keep_time(&self, time: Duration, pulse: Pulse) {
        self.timers.set(time, Box::new(Beat(Some(pulse))));
    }
}
