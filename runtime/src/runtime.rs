//! The threads and limits that calls run under.

use crate::Error;
use crate::bridge::Block;
use parlog_heap::sync::lock;
use parlog_launch::{Config, Options};
use parlog_machine::{Machine, Pool};
use parlog_syntax::options::MAX_WORKERS;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

/// Each level of calls from inside an `extern fn` takes a machine, with its thread.
const MAX_MACHINES: usize = 256;

static DEFAULT: OnceLock<Runtime> = OnceLock::new();

thread_local! {
    static CURRENT: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Settings for a [`Runtime`]. They start from `PARLOG_WORKERS` and `PARLOG_MAX_HEAP`, if those are set.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    config: Config,
    timeout: Option<Duration>,
}

impl Builder {
    /// Threads for each block, from 1 to 1,024. By default, the cores available.
    pub fn workers(mut self, count: usize) -> Builder {
        self.config.workers = count.clamp(1, MAX_WORKERS);
        self
    }

    /// The most live bytes for each block. Past that, its running calls end in a resource error.
    pub fn max_heap(mut self, bytes: usize) -> Builder {
        self.config.max_heap = Some(bytes);
        self
    }

    /// The longest wait for a call's result, or for a stream's next item. Then the call is stopped.
    pub fn timeout(mut self, time: Duration) -> Builder {
        self.timeout = Some(time);
        self
    }

    /// A runtime to [`install`](Runtime::install). It starts no thread until a call needs one.
    pub fn build(self) -> Runtime {
        Runtime(Arc::new(Shared { settings: self, pools: Mutex::default() }))
    }

    /// Makes these the settings of the default runtime. Gives them back if that exists already.
    pub fn build_default(self) -> Result<(), Builder> {
        DEFAULT.set(self.clone().build()).map_err(|_| self)
    }
}

struct Shared {
    settings: Builder,
    pools: Mutex<Vec<(&'static Block, Pool)>>,
}

/// Where calls run. Without one, they run on a default runtime that starts with the first.
///
/// Each [`parlog!`](crate::parlog!) block has its own workers and heap, which use no CPU while idle. They go when
/// the runtime, its clones and its streams have been dropped.
///
/// ```
/// use std::time::Duration;
///
/// parlog::parlog! {
///     fn spin();
///     spin <- spin.
/// }
///
/// let runtime = parlog::Runtime::builder().workers(2).timeout(Duration::from_millis(10)).build();
/// assert_eq!(runtime.install(spin), Err(parlog::Error::Timeout));
/// ```
#[derive(Clone)]
pub struct Runtime(Arc<Shared>);

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Runtime").field(&self.0.settings).finish()
    }
}

impl Runtime {
    /// The default settings, to change.
    pub fn builder() -> Builder {
        let config = Options::from_environment().map_or_else(|_| Config::default(), |options| options.config);
        Builder { config, timeout: None }
    }

    /// Runs `code` on this thread. The calls that it makes use this runtime, as do those from their `extern fn`s.
    pub fn install<T>(&self, code: impl FnOnce() -> T) -> T {
        struct Restore(Weak<Shared>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(std::mem::take(&mut self.0));
            }
        }
        let _restore = Restore(CURRENT.replace(Arc::downgrade(&self.0)));
        code()
    }

    pub(crate) fn current() -> Runtime {
        let installed = CURRENT.try_with(|current| current.borrow().upgrade()).ok().flatten();
        installed.map_or_else(|| DEFAULT.get_or_init(|| Runtime::builder().build()).clone(), Runtime)
    }

    pub(crate) fn timeout(&self) -> Option<Duration> {
        self.0.settings.timeout
    }

    /// A machine with no worker inside an `extern fn`, since that worker might be waiting for this very call. A
    /// waiting machine was in its host before the one that it waits for, so they can form no cycle.
    pub(crate) fn machine(&self, block: &'static Block) -> Result<Arc<Machine>, Error> {
        let mut pools = lock(&self.0.pools);
        let own = || pools.iter().filter(|(other, _)| std::ptr::eq(*other, block)).map(|(_, pool)| pool.machine());
        if let Some(free) = own().find(|machine| !machine.is_in_host()) {
            return Ok(Arc::clone(free));
        }
        let config = match own().next() {
            None => self.0.settings.config,
            Some(_) if own().count() < MAX_MACHINES => self.0.settings.clone().workers(1).config,
            Some(first) if !IS_WORKER.get() => return Ok(Arc::clone(first)),
            Some(_) => {
                return Err(Error::exhausted("nesting", "error: calls from inside an `extern fn` nest too deeply"));
            }
        };
        let shared = Arc::downgrade(&self.0);
        let pool = block.start(config, move || {
            CURRENT.set(shared.clone());
            IS_WORKER.set(true);
        })?;
        Ok(Arc::clone(pools.push_mut((block, pool)).1.machine()))
    }
}
