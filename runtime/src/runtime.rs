//! The threads and limits that calls run under.

use crate::Cancel;
use crate::host::{Host, Sink};
use parlog_launch::{Config, Options};
use parlog_syntax::options::MAX_WORKERS;
use std::cell::RefCell;
use std::fmt;
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

static DEFAULT: OnceLock<Runtime> = OnceLock::new();

thread_local! {
    static INSTALLED: RefCell<Option<Runtime>> = const { RefCell::new(None) };
    /// For a thread of a runtime's own, which must not keep that alive.
    static OWNER: RefCell<Weak<Host>> = const { RefCell::new(Weak::new()) };
}

pub(crate) fn adopt_thread(host: Weak<Host>) {
    OWNER.set(host);
}

/// Settings for a [`Runtime`]. They start from `PARLOG_WORKERS` and `PARLOG_MAX_HEAP`, if those are set.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(crate) config: Config,
    timeout: Option<Duration>,
    pub(crate) output: Option<Sink>,
    pub(crate) errors: Option<Sink>,
}

impl Builder {
    /// Threads that run goals, from 1 to 1,024. By default, the cores available. All the blocks share them.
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

    /// Takes what the programs write to `user_output`. A worker calls it, so it must not wait for a program.
    pub fn output(mut self, writer: impl Write + Send + 'static) -> Builder {
        self.output = Some(Sink::new(writer));
        self
    }

    /// The same for `user_error`.
    pub fn error_output(mut self, writer: impl Write + Send + 'static) -> Builder {
        self.errors = Some(Sink::new(writer));
        self
    }

    /// A runtime to [`install`](Runtime::install). It starts no thread until a call needs one.
    pub fn build(self) -> Runtime {
        Runtime::of(Host::new(self))
    }

    /// Makes these the settings of the default runtime. Gives them back if that exists already.
    #[allow(clippy::result_large_err)]
    pub fn build_default(self) -> Result<(), Builder> {
        DEFAULT.set(self.clone().build()).map_err(|_| self)
    }
}

/// Where calls run. Without one, they run on a default runtime that starts with the first.
///
/// Each [`parlog!`](crate::parlog!) block has its own heap and Prolog database in it, and they share its threads, which
/// use no CPU while idle. All that goes when the runtime, its clones, its streams and its processes have been dropped.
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
pub struct Runtime {
    pub(crate) host: Arc<Host>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) cancel: Option<Cancel>,
}

// A panic in a call leaves the runtime as any other error does.
impl UnwindSafe for Runtime {}
impl RefUnwindSafe for Runtime {}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Runtime").field(&self.host.settings).finish()
    }
}

impl Runtime {
    pub(crate) fn of(host: Arc<Host>) -> Runtime {
        Runtime { timeout: host.settings.timeout, cancel: None, host }
    }

    /// The default settings, to change.
    pub fn builder() -> Builder {
        let config = Options::from_environment().map_or_else(|_| Config::default(), |options| options.config);
        Builder { config, timeout: None, output: None, errors: None }
    }

    /// The one that a call made here would use.
    pub fn current() -> Runtime {
        let owner = || OWNER.try_with(|owner| owner.borrow().upgrade()).ok()?.map(Runtime::of);
        Runtime::installed()
            .or_else(owner)
            .unwrap_or_else(|| DEFAULT.get_or_init(|| Runtime::builder().build()).clone())
    }

    pub(crate) fn installed() -> Option<Runtime> {
        INSTALLED.try_with(|installed| installed.borrow().clone()).ok()?
    }

    /// The same runtime, with the same state, but another timeout for the calls under it.
    #[must_use]
    pub fn with_timeout(&self, time: Duration) -> Runtime {
        Runtime { timeout: Some(time), ..self.clone() }
    }

    /// The same runtime, with a way to stop the calls under it.
    #[must_use]
    pub fn with_cancel(&self, cancel: &Cancel) -> Runtime {
        Runtime { cancel: Some(cancel.clone()), ..self.clone() }
    }

    /// Runs `code` on this thread. The calls that it makes use this runtime, as do those from their `extern fn`s. An
    /// `async fn` uses the runtime under which it is called, wherever it is awaited.
    pub fn install<T>(&self, code: impl FnOnce() -> T) -> T {
        struct Restore(Option<Runtime>);
        impl Drop for Restore {
            fn drop(&mut self) {
                _ = INSTALLED.try_with(|installed| installed.replace(self.0.take()));
            }
        }
        let _restore = Restore(INSTALLED.try_with(|installed| installed.replace(Some(self.clone()))).ok().flatten());
        code()
    }
}
