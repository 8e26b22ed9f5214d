//! The names that the compiler and the runtime must agree on.

mod atoms;
pub mod facts;
mod functions;
mod operations;
mod primitives;

pub use atoms::{ATOMS, atom_index};
pub use functions::Function;
pub use operations::Operation;
pub use primitives::{Class, Primitive};

/// The smallest integer that fits a tagged word.
pub const SMALL_MIN: i64 = i64::MIN >> 1;
/// The largest integer that fits a tagged word.
pub const SMALL_MAX: i64 = i64::MAX >> 1;
/// The most arguments that a structure or a goal can have.
pub const MAX_ARITY: usize = (1 << 20) - 8;

/// The most predicates and built-in goals in a program, with room for the library's. A goal record has 20 bits for its own.
pub const MAX_SITES: usize = 1_000_000;
/// The highest number of a call into the library. A goal record has nine bits for it, and further calls use the numbers again.
pub const MAX_CALLER: usize = 511;

/// The most terms in a Prolog clause that becomes Rust, where a ground term counts as one. It bounds the arguments of
/// a call, what one step allocates, and rustc's time.
pub const MAX_CLAUSE_WEIGHT: usize = 400;

/// A set of the ways in which two sides of an arithmetic comparison can relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Order(u8);

impl Order {
    /// A side has no value.
    pub const NONE: Order = Order(0);
    pub const LESS: Order = Order(1);
    pub const EQUAL: Order = Order(2);
    pub const GREATER: Order = Order(4);
    pub const AT_MOST: Order = Order(1 | 2);
    pub const AT_LEAST: Order = Order(2 | 4);
    pub const APART: Order = Order(1 | 4);
    /// Different terms, not both numbers.
    pub const UNLIKE: Order = Order(8);
    pub const DIFFERENT: Order = Order(1 | 4 | 8);
    /// Not decided yet, or an error: the slow path must look.
    pub const UNKNOWN: Order = Order(16);

    #[inline(always)]
    pub fn is(self, other: Order) -> bool {
        self.0 & other.0 != 0
    }

    pub fn or(self, other: Order) -> Order {
        Order(self.0 | other.0)
    }

    pub fn covers(self, other: Order) -> bool {
        self.0 & other.0 == other.0
    }

    /// The same relation, with its sides exchanged.
    pub fn reversed(self) -> Order {
        Order(self.0 & !5 | (self.0 & 1) << 2 | (self.0 & 4) >> 2)
    }
}

impl From<std::cmp::Ordering> for Order {
    fn from(ordering: std::cmp::Ordering) -> Order {
        Order(1 << (ordering as i8 + 1))
    }
}
