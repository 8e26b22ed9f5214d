//! Loom's primitives in the shape of the real ones, each of which a test can break on purpose.

pub use loom::sync::atomic::fence;
pub use loom::sync::{Mutex, MutexGuard};

use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// This read-modify-write is a load and then a store.
    Torn(&'static str),
    /// No atomic orders any other access.
    Unordered,
    /// A sleeper is never notified.
    Deaf,
    /// A worker does not look for requests once more before it sleeps.
    Hasty,
}

// Loom runs all the threads of a model on one of the system's.
thread_local! {
    pub static FLAW: Cell<Option<Flaw>> = const { Cell::new(None) };
    /// The heap words that have been touched since the model began.
    pub static WORDS: RefCell<Option<FxHashMap<usize, Box<AtomicU64>>>> = const { RefCell::new(None) };
}

pub fn has(flaw: Flaw) -> bool {
    FLAW.get() == Some(flaw)
}

fn ordered(order: Ordering) -> Ordering {
    if has(Flaw::Unordered) { Ordering::Relaxed } else { order }
}

pub fn wait_until(mut done: impl FnMut() -> bool) {
    while !done() {
        loom::thread::yield_now();
    }
}

macro_rules! atomic {
    ($name:ident($value:ty): $($method:ident $change:expr),*) => {
        #[derive(Default)]
        pub struct $name(pub loom::sync::atomic::$name);

        #[allow(dead_code, reason = "not every type needs every method")]
        impl $name {
            pub fn new(value: $value) -> Self {
                $name(value.into())
            }

            #[track_caller]
            pub fn load(&self, order: Ordering) -> $value {
                self.0.load(ordered(order))
            }

            #[track_caller]
            pub fn store(&self, value: $value, order: Ordering) {
                self.0.store(value, ordered(order));
            }

            fn tear(&self, change: impl FnOnce($value) -> Option<$value>) -> Result<$value, $value> {
                let old = self.0.load(Ordering::Acquire);
                change(old).map(|new| self.0.store(new, Ordering::Release)).map(|()| old).ok_or(old)
            }

            #[track_caller]
            pub fn compare_exchange(&self, expected: $value, new: $value, set: Ordering, get: Ordering) -> Result<$value, $value> {
                match has(Flaw::Torn("compare_exchange")) {
                    true => self.tear(|old| (old == expected).then_some(new)),
                    false => self.0.compare_exchange(expected, new, ordered(set), ordered(get)),
                }
            }

            #[track_caller]
            pub fn fetch_update(&self, set: Ordering, get: Ordering, change: impl FnMut($value) -> Option<$value>) -> Result<$value, $value> {
                match has(Flaw::Torn("fetch_update")) {
                    true => self.tear(change),
                    false => self.0.fetch_update(ordered(set), ordered(get), change),
                }
            }

            $(#[track_caller]
            pub fn $method(&self, value: $value, order: Ordering) -> $value {
                match has(Flaw::Torn(stringify!($method))) {
                    true => self.tear(|old| Some($change(old, value))).unwrap_or_default(),
                    false => self.0.$method(value, ordered(order)),
                }
            })*
        }
    };
}

atomic!(AtomicBool(bool): swap |_, new| new);
atomic!(AtomicUsize(usize): fetch_add usize::wrapping_add, fetch_sub usize::wrapping_sub);
atomic!(AtomicU64(u64): swap |_, new| new, fetch_and |old, mask| old & mask, fetch_add u64::wrapping_add, fetch_sub u64::wrapping_sub);
