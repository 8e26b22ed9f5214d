//! Terms as data, apart from any engine.

mod atoms;
mod bytes;
mod literals;
mod symbols;
mod vector;

pub use atoms::{Atoms, known_atom, known_functor};
pub use bytes::{BYTES, Bytes, byte_vector, bytes, compare_strings, new_byte_vector, new_bytes, parts};
pub use literals::{fill, load_literals, operand};
pub use symbols::Symbols;
pub use vector::{Vector, new_vector, plain, version_of};
