//! What KL1 programs expect of KLIC.

pub mod arrays;
pub mod channel;
pub mod random;
pub mod terms;
mod unix;
