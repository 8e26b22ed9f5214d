//! What is sorted, with a word that settles most comparisons.

use crate::context::Context;
use crate::primitives::compare::{name_prefix, settled_order, string_prefix};
use parlog_heap::Term;
use parlog_machine::Worker;

/// The rank of a key that only a full comparison can place.
pub const UNRANKED: u64 = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    Whole,
    Key,
}

#[derive(Clone, Copy)]
pub struct Item {
    /// Two items with different ranks are in the order of those, unless one is [`UNRANKED`]. None is `u64::MAX`.
    pub rank: u64,
    pub term: Term,
}

impl By {
    pub fn of(name: Term) -> Option<By> {
        match name.resolve() {
            name if name == atom!("whole") => Some(By::Whole),
            name if name == atom!("key") => Some(By::Key),
            _ => None,
        }
    }

    /// The resolved key of a resolved term.
    #[inline(always)]
    fn key(self, term: Term) -> Option<Term> {
        match self {
            By::Whole => Some(term),
            By::Key => (term.functor() == functor!("-" / 2)).then(|| term.arg(0).resolve()),
        }
    }

    /// `None` unless the term has a key, and that is bound.
    #[inline(always)]
    pub fn item(self, w: &Worker, term: Term) -> Option<Item> {
        let term = term.resolve();
        let key = self.key(term).filter(|key| !key.is_var())?;
        Some(Item { rank: rank(w, key), term })
    }

    /// Whether `later` must go before `earlier`.
    #[inline(always)]
    pub fn overtakes(self, w: &mut Worker, later: Item, earlier: Item) -> Option<bool> {
        if later.rank != earlier.rank && later.rank != UNRANKED && earlier.rank != UNRANKED {
            return Some(later.rank < earlier.rank);
        }
        Some(settled_order(w, self.key(earlier.term)?, self.key(later.term)?)?.is_gt())
    }
}

/// Two bits for the kind of key, and then as much of its value as fits.
#[inline(always)]
fn rank(w: &Worker, key: Term) -> u64 {
    let (kind, value) = if key.is_small() {
        (0, ordered_bits(key.small_value() as f64))
    } else if let Some(value) = key.as_float() {
        (0, ordered_bits(value))
    } else if key.is_atom() {
        (1, name_prefix(w.symbols().name(key)))
    } else if let Some(prefix) = string_prefix(key) {
        (2, prefix)
    } else {
        return UNRANKED;
    };
    kind << 62 | value >> 2
}

/// A word that grows with the value.
#[inline(always)]
fn ordered_bits(value: f64) -> u64 {
    let bits = value.to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}
