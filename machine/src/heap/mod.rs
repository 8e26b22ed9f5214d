//! Terms in memory, and the collector that moves them.
//!
//! # The invariant
//!
//! Every [`Ptr`], and every [`Term`] that points, names a whole object in its machine's memory.
//! Objects move only in a collection, which runs only while every worker is between tasks, with all its
//! terms in the places that the collector is shown. So a term is good until the task that holds it
//! returns, and nothing may keep one longer except as a root.
//!
//! The runtime's `unsafe` is in `word`, and rests on this, but for the allocator in `system`.

mod allocate;
mod audit;
mod collect;
mod copy;
mod handle;
mod object;
mod policy;
mod space;
mod system;
mod term;
mod word;

pub use term::{Functor, Term};
pub use word::{Hole, Slot};

pub use allocate::Allocate;
pub use collect::{Collection, Roots};
pub use handle::Foreign;
pub use object::{Chain, Goal, Header, Kind, Scope, State};
pub use space::{Arena, Heap, OutOfMemory, Region, Young};
pub use system::{Allocator, ceiling};
pub use term::Shape;
pub use word::Ptr;
