//! The machines of one block.
//!
//! A worker cannot collect while it is inside an `extern fn`, and that function may be waiting for the very call that
//! is being made. So such a call gets another machine. Only copies pass between calls, so nobody can tell: the machines
//! share the Prolog database, the atoms, the files and the heap's limit. Each is only memory until it has work.

use super::Host;
use super::crew::is_worker;
use crate::bridge::Block;
use crate::{Error, Term};
use parlog_builtins::concurrent::Runtime;
use parlog_builtins::start::Origin;
use parlog_heap::sync::lock;
use parlog_machine::{Machine, Pool};
use std::sync::{Arc, Mutex};

/// Each level of calls from inside an `extern fn` takes a machine, and a thread while it runs.
const MAX_MACHINES: usize = 256;
/// Later ones have one worker. So many are needed only for calls that are parallel already, or nest.
const FULL_MACHINES: usize = 2;

pub struct Machines {
    block: &'static Block,
    constants: Vec<Term>,
    pools: Mutex<Pools>,
}

#[derive(Default)]
struct Pools {
    /// That of the first machine, whose state the others share.
    first: Option<Arc<Runtime>>,
    calls: Vec<Pool>,
    /// Processes have their own, so that a call's functions can ask them, and a call that runs out of memory ends
    /// alone.
    processes: Option<Pool>,
}

impl Machines {
    pub fn new(block: &'static Block) -> Result<Machines, Error> {
        Ok(Machines { block, constants: block.constants()?, pools: Mutex::default() })
    }

    pub fn for_process(&self, host: &Host) -> Result<Arc<Machine>, Error> {
        let pools = &mut *lock(&self.pools);
        let pool = match &mut pools.processes {
            Some(pool) => pool,
            none => none.insert(self.start(host, &mut pools.first, true)?),
        };
        Ok(Arc::clone(pool.machine()))
    }

    /// A machine that waits was in its function before the one that it waits for, so they can form no cycle.
    pub fn for_call(&self, host: &Host) -> Result<Arc<Machine>, Error> {
        let pools = &mut *lock(&self.pools);
        let pool = match pools.calls.iter().position(|pool| !pool.machine().is_stuck_in_host()) {
            Some(free) => &pools.calls[free],
            None if pools.calls.len() < MAX_MACHINES => {
                let new = self.start(host, &mut pools.first, pools.calls.len() < FULL_MACHINES)?;
                pools.calls.push_mut(new)
            }
            None if !is_worker() => &pools.calls[0],
            None => return Err(Error::exhausted("nesting", "error: calls from inside an `extern fn` nest too deeply")),
        };
        Ok(Arc::clone(pool.machine()))
    }

    pub fn is_stuck(&self) -> bool {
        let pools = lock(&self.pools);
        pools.calls.iter().chain(&pools.processes).any(|pool| pool.machine().is_stuck_in_host())
    }

    fn start(&self, host: &Host, first: &mut Option<Arc<Runtime>>, is_full: bool) -> Result<Pool, Error> {
        let mut config = host.settings.config;
        config.workers = if is_full { config.workers } else { 1 };
        let constants = |atoms: &_| crate::bridge::constants::literals(&self.constants, atoms);
        let origin = match first {
            Some(first) => Origin::Sibling(first),
            None => Origin::New { world: host.world(), constants: &constants },
        };
        let has_threads = host.crew.prepare(self.block.stack_bytes());
        let started = has_threads.then(|| self.block.start(config, host.crew.clone(), origin)).flatten();
        let (pool, running) = started.ok_or_else(|| {
            Error::exhausted("memory", "error: the system refused the memory or the threads for the workers")
        })?;
        if first.is_none() {
            if let Some(verdict) = super::while_waiting(|| parlog_launch::load_prolog(&running, false)) {
                return Err(Error::Failure { message: verdict.message });
            }
            *first = Some(running.runtime);
        }
        Ok(pool)
    }
}
