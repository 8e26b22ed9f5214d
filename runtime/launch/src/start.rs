//! Starting a program's workers, in a binary of its own or inside a Rust program.

#![allow(unsafe_code)]

use crate::function::Function;
use crate::observe::{self, Observation};
use crate::{exit, system};
use parlog_builtins::concurrent::program::Program;
use parlog_builtins::concurrent::{Native, Runtime};
use parlog_builtins::io::{Output, World};
use parlog_builtins::start::Origin;
use parlog_heap::{OutOfMemory, Settings};
use parlog_machine::{Lender, Machine, Pool};
use parlog_syntax::options::{MAX_WORKERS, STRESS, Schedule};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub workers: usize,
    pub max_heap: Option<usize>,
    pub(crate) schedule: Schedule,
    /// Shuffles the order of goals and clauses.
    pub(crate) seed: Option<u64>,
    pub(crate) observation: Option<&'static Observation>,
    pub(crate) is_stressed: bool,
    /// Those of a program that has no host.
    pub(crate) functions: &'static [Function],
}

fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

impl Default for Config {
    fn default() -> Config {
        Config {
            workers: cores().min(MAX_WORKERS),
            max_heap: None,
            schedule: Schedule::Fair,
            seed: None,
            observation: None,
            functions: &[],
            is_stressed: std::env::var_os(STRESS).is_some_and(|value| !value.is_empty()),
        }
    }
}

/// The Rust program round a machine.
pub struct Host<'a> {
    pub natives: Vec<&'static dyn Native>,
    pub lender: Arc<dyn Lender>,
    pub origin: Origin<'a>,
}

/// A program whose workers have been started.
#[derive(Clone)]
pub struct Running {
    pub machine: Arc<Machine>,
    pub runtime: Arc<Runtime>,
    pub(crate) chains: Option<&'static std::sync::Mutex<observe::Chains>>,
}

/// The workers stop when the pool is dropped.
///
/// # Safety
///
/// As for [`parlog_builtins::start::start`].
pub unsafe fn start(
    program: &'static Program,
    config: Config,
    host: Option<Host>,
) -> Result<(Pool, Running), OutOfMemory> {
    let (is_hosted, is_on_demand) = (host.is_some(), config.schedule == Schedule::Demand);
    let is_followed = config.seed.is_some() || config.observation.is_some_and(Observation::needs_every_reduction);
    let (natives, lender, origin) = match host {
        Some(Host { natives, lender, origin }) => (natives, Some(lender), origin),
        None => {
            let world =
                World::new(Output::stdout(Some(exit::output_failed)).into(), Output::stderr().into(), Arc::default());
            let natives = config.functions.iter().map(|function| function as &dyn Native).collect();
            (natives, None, Origin::New { world, constants: &|_| Vec::new() })
        }
    };
    let options = parlog_builtins::start::Options {
        heap: Settings {
            workers: if is_followed { 1 } else { config.workers },
            limit: config.max_heap,
            is_stressed: config.is_stressed,
            memory: system::memory,
            out_of_memory: exit::out_of_memory,
        },
        machine: parlog_machine::Config {
            cores: cores(),
            is_on_demand,
            is_stepping: is_on_demand || is_followed,
            is_hosted,
        },
        origin,
        natives,
        lender,
        observer: observe::observer(config.seed, config.observation),
    };
    // SAFETY: the caller's promise, which the observers keep as well.
    let (pool, runtime) = unsafe { parlog_builtins::start::start(program, options) }?;
    let machine = Arc::clone(pool.machine());
    Ok((pool, Running { machine, runtime, chains: config.observation.and_then(|own| own.chains.as_ref()) }))
}
