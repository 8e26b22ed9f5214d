//! One running instance of a program: all that its workers share.

use crate::heap::{Heap, Term};
use crate::host::Visits;
use crate::job::{Finish, Jobs, Ticket};
use crate::lent::Loan;
use crate::scheduler::tuning::ROUND;
use crate::scheduler::{Clock, Parked, Sleep, Stealing, Timekeeper};
use crate::signal::Signals;
use crate::sync::{AtomicBool, AtomicU64, Injector, Mutex, fence};
use crate::{Code, Hooks, Lender, Worker};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Arc, mpsc};

#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// Workers beyond this many mostly sleep.
    pub cores: usize,
    /// Generators run only when nothing else can.
    pub is_on_demand: bool,
    /// Each task is one reduction.
    pub is_stepping: bool,
    /// It lives inside another program, which starts jobs at any time, and whose functions may block a worker.
    pub is_hosted: bool,
}

/// Something for a worker to do on behalf of a thread that is no worker.
pub(crate) type Request = Box<dyn FnOnce(&mut Worker) + Send>;

pub struct Machine {
    pub(crate) code: Code,
    pub(crate) config: Config,
    pub(crate) heap: Arc<Heap>,
    pub(crate) hooks: Box<dyn Hooks>,
    pub(crate) clock: Clock,
    pub(crate) sleep: Sleep,
    pub(crate) stealing: Stealing,
    pub(crate) parked: Parked,
    pub(crate) requests: Injector<Request>,
    pub(crate) jobs: Mutex<Jobs>,
    pub(crate) signals: Mutex<Signals>,
    /// How many times a supervisor has paused its goals.
    pub(crate) pauses: AtomicU64,
    pub(crate) is_interrupted: AtomicBool,
    pub(crate) has_lazy_lists: AtomicBool,
    /// Since it was last idle, its last job has ended or the host has given it values, so a collection may free much.
    pub(crate) has_new_garbage: AtomicBool,
    /// The lock of [`Worker::atomically`].
    pub(crate) is_binding: CachePadded<AtomicBool>,
    /// For each worker.
    pub(crate) visits: Vec<Arc<CachePadded<Visits>>>,
}

impl Machine {
    pub(crate) fn new(
        code: Code,
        heap: Arc<Heap>,
        config: Config,
        hooks: Box<dyn Hooks>,
        lender: Option<Arc<dyn Lender>>,
    ) -> Arc<Machine> {
        let settings = heap.settings();
        // A host's functions may block, and so need no core.
        let all_run = config.is_hosted || settings.is_stressed;
        let surplus = if all_run { 0 } else { settings.workers.saturating_sub(config.cores) };
        // Workers that borrow their threads begin asleep.
        let idle = if lender.is_some() { settings.workers } else { 0 };
        Arc::new_cyclic(|machine| Machine {
            code,
            config,
            heap,
            hooks,
            clock: Clock::default(),
            sleep: Sleep::new(
                settings.workers,
                lender.map(|lender| Loan::new(lender, machine.clone(), settings.workers)),
            ),
            stealing: Stealing::new(settings.workers, surplus, idle),
            parked: Parked::default(),
            requests: Injector::new(),
            jobs: Mutex::default(),
            signals: Mutex::default(),
            pauses: AtomicU64::new(0),
            is_interrupted: AtomicBool::new(false),
            has_lazy_lists: AtomicBool::new(false),
            has_new_garbage: AtomicBool::new(false),
            is_binding: CachePadded::default(),
            visits: (0..settings.workers).map(|_| Arc::new(Visits::new().into())).collect(),
        })
    }

    /// For the clock's thread, after each sleep. It does not return while time does not matter. Gives the beats to sleep
    /// for, until the machine stops.
    pub(crate) fn beat(&self, keeper: &mut Timekeeper) -> Option<u32> {
        self.make_beat(keeper, self.sleep.await_need_for_clock(|| self.parked.has_held()))
    }

    pub(crate) fn make_beat(&self, keeper: &mut Timekeeper, is_busy: bool) -> Option<u32> {
        // A run that goes a reduction at a time must be repeatable, so its turns are counted in steps alone.
        let beats = if is_busy && self.config.is_stepping { 1 } else { keeper.wake(&self.clock) };
        if !is_busy && self.clock.beats().is_multiple_of(ROUND) {
            self.sleep.wake_one();
        }
        (!self.sleep.is_closed()).then_some(beats)
    }

    /// Has some worker run `request` between two tasks.
    pub(crate) fn send(&self, request: impl FnOnce(&mut Worker) + Send + 'static) {
        self.requests.push(Box::new(request));
        // A worker looks for requests after it has stopped searching.
        fence(SeqCst);
        let is_seen = self.stealing.is_searched() || (self.config.is_hosted && self.is_request_seen_soon());
        if !is_seen {
            self.sleep.wake_one();
        }
    }

    /// A host often asks again while the worker that has answered is still finishing. Waiting for that is far cheaper
    /// than waking another, which would then compete with both for the cores.
    fn is_request_seen_soon(&self) -> bool {
        const LOOKS: usize = 64;
        let is_seen = |_| {
            std::hint::spin_loop();
            self.stealing.is_searched() || self.requests.is_empty()
        };
        (1..self.visits.len()).contains(&self.stealing.idle()) && (0..LOOKS).any(is_seen)
    }

    /// Starts a job. Both closures run on a worker: `start` calls the job's goals, and `report` gets what it has kept.
    pub fn start(
        &self,
        ticket: Ticket,
        start: impl FnOnce(&mut Worker) + Send + 'static,
        report: impl FnOnce(&mut Worker, Finish, Term) + Send + 'static,
    ) {
        self.send(move |w| w.start_job(ticket, Box::new(start), Box::new(report)));
    }

    /// Runs a job and waits for it.
    pub fn run<R: Send + 'static>(
        &self,
        start: impl FnOnce(&mut Worker) + Send + 'static,
        report: impl FnOnce(&mut Worker, Finish, Term) -> R + Send + 'static,
    ) -> R {
        let (sender, receiver) = mpsc::sync_channel(1);
        self.start(Ticket::default(), start, move |w, finish, kept| _ = sender.send(report(w, finish, kept)));
        receiver.recv().expect("the machine runs until it is stopped")
    }

    pub fn cancel(&self, ticket: Ticket) {
        ticket.cancel();
        self.send(move |w| w.stop_job(&ticket));
    }

    /// Stops every job, and reports its goals. A request that meets a collection is lost, so it must be repeated.
    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Relaxed);
        self.send(|w| w.machine().sleep.request_snapshot());
    }

    /// Withdraws an interruption that came too late, so that it does not stop the next job.
    pub fn forget_interruption(&self) {
        self.is_interrupted.store(false, Relaxed);
    }

    /// Whether a worker stays in the host's code, which may be waiting for whoever asks.
    pub fn is_stuck_in_host(&self) -> bool {
        self.visits.iter().any(|visits| visits.is_stuck())
    }
}
