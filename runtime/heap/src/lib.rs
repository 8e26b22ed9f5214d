//! Terms in memory, and the collector that moves them.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! # The heap invariant
//!
//! Every [`Term`] that points, and every [`Goal`] and [`Scope`], names a whole, live object. Objects move only in a
//! collection, which runs only while every thread is between tasks, with all its terms among the roots. So a term is
//! good until the task that holds it returns.
//!
//! Safe code cannot break this. It can make only integers and atoms, each accessor checks the tag and the bounds, and
//! reading or writing through a [`Ptr`] is `unsafe`. So is making a [`Heap`] or an [`Arena`], which is where the
//! caller promises to keep no term for too long.

// The machine's tests include this file as a module, so paths here start with `super` and never with `crate`.

#![allow(clippy::new_without_default)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("Parlog needs a 64-bit target");

mod allocate;
mod array;
mod audit;
mod chain;
mod collect;
mod copy;
mod duplicate;
mod goal;
mod growth;
mod handle;
mod header;
mod local;
mod policy;
mod scope;
mod share;
mod space;
mod supervisor;
pub mod sync;
mod term;
mod walk;
mod word;

pub use allocate::Allocate;
pub use array::{Element, Elements, Mutate, Version};
pub use chain::Chain;
pub use collect::{Collection, Roots};
pub use duplicate::duplicate;
pub use goal::{Caller, Goal};
pub use handle::{Foreign, Handles};
pub use header::{Header, Kind};
pub use local::LocalHeap;
pub use policy::{Settings, Usage};
pub use scope::{Domain, Scope};
pub use space::{Arena, Heap, OutOfMemory, Region};
pub use supervisor::{new_supervisor, paused_on};
pub use term::{Functor, Shape, Term};
pub use walk::{Visits, is_cyclic, subterms};
pub use word::Ptr;
