//! Arrays with many versions, of which the newest is read and updated in constant time.
//!
//! A [`Version`] has one field, its link. The newest version's link is a *store*, which holds the elements. Any other's
//! is a *change*: an index, the element there, and the version that has all the rest.
//!
//! ```text
//! old ──> change(3, a) ──> newer ──> change(0, b) ──> newest ──> store
//! ```
//!
//! What a version holds never changes, on any number of threads:
//!
//! - An update first swaps the link for a change with the old element. So one thread wins the store, and then writes it.
//! - A read of the store counts only if the link still leads there afterwards. No link returns to a store that it left.
//! - An update of an old version is a new change on top of it.
//! - A version that has become slow to read, or whose store is packed too tightly, gets a store of its own.

mod elements;
mod store;
mod trees;
mod version;

pub use elements::{Element, Elements};
pub(super) use trees::Trees;
pub use version::{Mutate, Version};
