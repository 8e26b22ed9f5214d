//! The threads of a machine.

use crate::heap::{Heap, OutOfMemory, Usage};
use crate::scheduler::Timekeeper;
use crate::scheduler::tuning::{BEAT, FUEL};
use crate::sync::{Builder, JoinHandle};
use crate::task::MAX_DEPTH;
use crate::{Code, Config, Hooks, Lender, Machine, Worker};
use std::sync::Arc;

/// Room for the frames of the scheduler and the built-ins, the reader among them.
const BASE_STACK: usize = 32 << 20;
const MAX_STACK: usize = 1 << 30;
/// How many times larger a frame is without optimisation, as a host may be built.
const UNOPTIMISED: usize = 8;
/// The smallest native frame: a return address, aligned.
const MIN_FRAME: usize = 16;

/// The bytes that a task can allocate between two checks, if no reduction takes more than `clause_words`. It reduces
/// until its fuel is spent, and finishes the bodies of the frames below.
pub fn headroom(clause_words: usize) -> usize {
    8 * clause_words * (2 * FUEL as usize + MAX_DEPTH / MIN_FRAME)
}

/// The stack that a worker needs, if the largest task's frame has `frame_words`.
pub fn stack_bytes(frame_words: usize, is_hosted: bool) -> usize {
    let slack = if is_hosted { UNOPTIMISED } else { 1 };
    (BASE_STACK + slack * 8 * frame_words * FUEL as usize).min(MAX_STACK)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub reductions: u64,
    pub suspensions: u64,
    pub steals: u64,
    pub heap: Usage,
}

pub struct Pool {
    machine: Arc<Machine>,
    threads: Vec<JoinHandle<Stats>>,
    clock: Option<std::thread::JoinHandle<()>>,
}

impl Pool {
    /// Starts a worker for each nursery of `heap`. `frame_words` is the size of the largest task's stack frame.
    /// With a `lender`, it starts no thread.
    ///
    /// # Safety
    ///
    /// No other machine uses `heap`. All that is given a [`Worker`] (the code, the hooks, and the closures of jobs)
    /// keeps no term past its return, and gives the worker only terms of this heap.
    pub unsafe fn start(
        code: Code,
        heap: Arc<Heap>,
        config: Config,
        hooks: Box<dyn Hooks>,
        frame_words: usize,
        lender: Option<Arc<dyn Lender>>,
    ) -> Result<Pool, OutOfMemory> {
        let (stack, workers) = (stack_bytes(frame_words, config.is_hosted), heap.settings().workers);
        let mut pool =
            Pool { machine: Machine::new(code, heap, config, hooks, lender), threads: Vec::new(), clock: None };
        if pool.machine.sleep.loan().is_some() {
            return Ok(pool);
        }
        for index in 0..workers {
            let machine = Arc::clone(&pool.machine);
            let thread = Builder::new().name(format!("parlog-{index}")).stack_size(stack);
            // SAFETY: each index is used once.
            let work = move || unsafe { Worker::new(machine, index) }.work();
            pool.threads.push(thread.spawn(work).map_err(|_| OutOfMemory)?);
        }
        let machine = Arc::clone(&pool.machine);
        let keep_time = move || {
            let mut keeper = Timekeeper::default();
            std::thread::park_timeout(BEAT);
            while let Some(beats) = machine.beat(&mut keeper) {
                std::thread::park_timeout(beats * BEAT);
            }
        };
        let thread = std::thread::Builder::new().name("parlog-clock".into());
        pool.clock = Some(thread.spawn(keep_time).map_err(|_| OutOfMemory)?);
        Ok(pool)
    }

    pub fn machine(&self) -> &Arc<Machine> {
        &self.machine
    }

    /// Abandons whatever still runs.
    pub fn stop(&mut self) -> Stats {
        self.machine.sleep.close();
        if let Some(clock) = self.clock.take() {
            clock.thread().unpark();
            _ = clock.join();
        }
        if let Some(loan) = self.machine.sleep.loan() {
            loan.dismiss_workers();
        }
        let mut total = Stats::default();
        for stats in self.threads.drain(..).filter_map(|thread| thread.join().ok()) {
            total.reductions += stats.reductions;
            total.suspensions += stats.suspensions;
            total.steals += stats.steals;
            total.heap.peak += stats.heap.peak;
        }
        Stats { heap: self.machine.heap.usage(total.heap.peak), ..total }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.stop();
        drop(self.machine.heap.handles().release_all());
    }
}
