//! A long run of facts, as data.
//!
//! The guard `Row is '$row'(h(Inputs...), t(Search, k(Columns...), b(Buckets...)))` finds a fact. A bucket is a list of
//! `r(h(Inputs...), h(Outputs...), Variables)`, where `'$slot'(N)` stands for each of so many variables. The columns number
//! the inputs that are ground in every fact, and their [`Key`] picks the bucket.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    /// Gives the outputs of any fact that matches.
    Any,
    /// A fact that waits holds up the later ones.
    First,
    /// Concurrent Prolog's: gives `'$head'(Pending)`.
    Unifying,
}

/// A hash of the first constants in some terms, from left to right.
#[derive(Default)]
pub struct Key(u64);

impl Key {
    pub const CONSTANTS: usize = 32;

    pub fn add_number(&mut self, number: u64) {
        self.0 = (self.0.rotate_left(23) ^ number).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    pub fn add_text(&mut self, text: &str) {
        text.bytes().for_each(|byte| self.add_number(byte.into()));
    }

    pub fn bucket(&self, buckets: usize) -> usize {
        (self.0 >> 32) as usize % buckets
    }
}
