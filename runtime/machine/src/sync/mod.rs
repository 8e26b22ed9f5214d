//! All that the workers share things through. This crate's tests get loom's versions instead.

#[cfg(test)]
mod modelled;

pub use crate::heap::sync::*;
#[cfg(test)]
pub use modelled::*;
#[cfg(not(test))]
pub use {
    crossbeam_deque::Injector,
    std::sync::Condvar,
    std::thread::{Builder, JoinHandle},
};
