//! What KL1 programs expect of KLIC.

mod arrays;
mod channel;
mod random;
mod terms;
mod unix;
mod vector;

pub use arrays::{BYTES, bytes, compare_strings};
pub use terms::{are_alike, principal};
