//! What a runtime owns: its threads, and the machines of the blocks that have been called.
//!
//! | file | job |
//! | --- | --- |
//! | `machines` | which of a block's machines gets a call |
//! | `crew` | the threads and timers that all the blocks share |
//! | `threads` | a pool that grows and shrinks |
//! | `spin` | whether a caller spins for its answer |
//! | `console` | standard output and error |

mod console;
mod crew;
mod machines;
mod spin;
mod threads;

pub use console::Sink;
pub use crew::{Crew, is_worker_of};
pub use threads::while_waiting;

use crate::bridge::Block;
use crate::{Builder, Error};
use machines::Machines;
use parlog_builtins::io::{Output, World};
use parlog_machine::Machine;
use rustc_hash::FxHashMap;
use std::sync::{Arc, PoisonError, RwLock};

pub struct Host {
    pub settings: Builder,
    pub crew: Arc<Crew>,
    /// The blocks share them, so that their text stays in order.
    stdout: Arc<Output>,
    stderr: Arc<Output>,
    /// By their addresses.
    blocks: RwLock<FxHashMap<usize, Arc<Machines>>>,
}

impl Host {
    pub fn new(settings: Builder) -> Arc<Host> {
        Arc::new_cyclic(|host| {
            let crew = Arc::new(Crew::new(settings.config.workers, host));
            let stdout = console::stdout(settings.output.clone(), &crew).into();
            let stderr = console::stderr(settings.errors.clone()).into();
            Host { settings, crew, stdout, stderr, blocks: RwLock::default() }
        })
    }

    fn world(&self) -> World {
        World::new(Arc::clone(&self.stdout), Arc::clone(&self.stderr), Arc::clone(&self.crew.timers))
    }

    /// The machine for a call, or for a process.
    pub fn machine(&self, block: &'static Block, is_process: bool) -> Result<Arc<Machine>, Error> {
        self.crew.check_process()?;
        let key = std::ptr::from_ref(block).addr();
        let known = self.blocks.read().unwrap_or_else(PoisonError::into_inner).get(&key).cloned();
        let machines = match known {
            Some(machines) => machines,
            None => {
                // This runs the user's code, so no lock may be held.
                let new = Arc::new(Machines::new(block)?);
                Arc::clone(self.blocks.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(new))
            }
        };
        if is_process { machines.for_process(self) } else { machines.for_call(self) }
    }

    /// Whether some `extern fn` is taking its time.
    pub fn is_in_function(&self) -> bool {
        let blocks = || self.blocks.read().unwrap_or_else(PoisonError::into_inner);
        self.crew.blocking.is_busy() || blocks().values().any(|machines| machines.is_stuck())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        let blocks = std::mem::take(self.blocks.get_mut().unwrap_or_else(PoisonError::into_inner));
        if self.crew.check_process().is_err() {
            // Threads of the parent may have held any of their locks.
            return std::mem::forget((blocks, Arc::clone(&self.crew)));
        }
        drop(blocks);
        self.crew.dismiss();
    }
}
