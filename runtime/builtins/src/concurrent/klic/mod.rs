//! What KL1 programs expect of KLIC.

pub mod arrays;
pub mod channel;
pub mod order;
pub mod random;
pub mod syntax;
pub mod terms;
mod unix;
pub mod write;
