//! Hashing and comparing keys. A hash depends only on how the key is written, so a table can be read back.

use crate::concurrent::random::mix;
use crate::context::{Context, Outcome};
use crate::primitives::compare::{compare_identity, require_ground};
use crate::terms::{BYTES, bytes, plain};
use parlog_heap::{Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::vocabulary::Order;

/// So many of a key's parts are hashed. That bounds the recursion, and ends a cyclic key.
const HASHED: usize = 256;

struct Hasher {
    state: u64,
    parts_left: usize,
}

impl Hasher {
    const NEW: Hasher = Hasher { state: 0x2545_F491_4F6C_DD1D, parts_left: HASHED };

    #[inline(always)]
    fn add(&mut self, word: u64) {
        let product = u128::from(self.state ^ word) * 0x9E37_79B9_7F4A_7C15;
        self.state = (product >> 64) as u64 ^ product as u64;
    }

    #[inline]
    fn add_bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        for &word in words {
            self.add(u64::from_le_bytes(word));
        }
        if !rest.is_empty() {
            self.add(rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        }
        self.add(bytes.len() as u64);
    }

    /// The same for a string's bytes, which are in words already.
    #[inline(always)]
    fn add_string(&mut self, string: Term, length: usize) {
        string.text_words().for_each(|word| self.add(word));
        self.add(length as u64);
    }

    /// A slot is chosen by the low bits, which the last product has mixed least.
    #[inline(always)]
    fn finish(self) -> u64 {
        self.state ^ self.state >> 32
    }

    fn add_term(&mut self, w: &mut Worker, term: Term) -> Outcome {
        let term = term.resolve();
        self.parts_left -= 1;
        match term.shape() {
            Shape::Variable => return Err(w.wait_for(term)),
            Shape::Small(value) => self.add(value as u64),
            Shape::Float(value) => self.add(value.to_bits()),
            Shape::Atom => self.add_bytes(w.symbols().name(term).as_bytes()),
            Shape::String(text) => self.add_string(term, text.len()),
            Shape::Compound(..) if term.functor() == BYTES => {
                require_ground(w, term)?;
                self.add_bytes(bytes(term).as_deref().unwrap_or_default());
            }
            Shape::Compound(name, _) => {
                self.add_bytes(w.symbols().name(name).as_bytes());
                for &arg in plain(w, term).args() {
                    match self.parts_left {
                        0 => break,
                        _ if arg.is_small() => {
                            self.parts_left -= 1;
                            self.add(arg.small_value() as u64);
                        }
                        _ => self.add_term(w, arg)?,
                    }
                }
            }
            _ => term.raw_words().unwrap_or_default().iter().for_each(|&word| self.add(word)),
        }
        Ok(())
    }
}

/// Waits until the resolved key is ground.
#[inline(always)]
pub fn hash(w: &mut Worker, key: Term) -> Outcome<u64> {
    if key.is_small() {
        return Ok(mix(key.small_value() as u64));
    }
    let Some(text) = key.as_str() else { return hash_parts(w, key) };
    let mut hasher = Hasher::NEW;
    hasher.add_string(key, text.len());
    Ok(hasher.finish())
}

fn hash_parts(w: &mut Worker, key: Term) -> Outcome<u64> {
    // Another worker may have bound it since it was resolved, and an integer alone has a different hash from one in a term.
    if key.is_var() {
        return Err(w.wait_for(key));
    }
    let mut hasher = Hasher::NEW;
    hasher.add_term(w, key)?;
    if hasher.parts_left == 0 {
        require_ground(w, key)?;
    }
    Ok(hasher.finish())
}

/// `==`, for resolved terms.
#[inline(always)]
pub fn is_same(w: &mut Worker, one: Term, other: Term) -> Outcome<bool> {
    if one == other || (!other.is_pointer() && !one.is_pointer()) {
        Ok(one == other)
    } else if one.is_string() && other.is_string() {
        // A loop over a few words is quicker than a call of `memcmp`.
        let words = one.body_words().zip(other.body_words());
        Ok(one.functor() == other.functor() && words.is_some_and(|(one, other)| one.iter().eq(other)))
    } else {
        compare_identity(w, one, other).map(|order| order == Order::EQUAL)
    }
}
