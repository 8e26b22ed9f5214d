//! Hashing and comparing keys. A hash depends only on how the key is written, so a table can be read back.

use crate::concurrent::random::mix;
use crate::context::{Context, Outcome, Stop};
use crate::primitives::compare::{require_ground, require_identical};
use crate::terms::{BYTES, bytes, plain};
use parlog_heap::{Shape, Term};
use parlog_machine::Worker;

/// So many of a key's parts are hashed. That bounds the recursion, and ends a cyclic key.
const HASHED: usize = 256;

struct Hasher {
    state: u64,
    parts_left: usize,
}

impl Hasher {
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
        self.add(rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte)));
    }

    fn add_term(&mut self, w: &mut Worker, term: Term) -> Outcome {
        let term = term.resolve();
        self.parts_left -= 1;
        match term.shape() {
            Shape::Variable => return Err(w.wait_for(term)),
            Shape::Small(value) => self.add(value as u64),
            Shape::Atom => self.add_bytes(w.symbols().name(term).as_bytes()),
            Shape::String(text) => self.add_bytes(text.as_bytes()),
            Shape::Compound(..) if term.functor() == BYTES && bytes(term).is_some() => {
                require_ground(w, term)?;
                self.add_bytes(&bytes(term).as_deref().map(<[u8]>::to_vec).unwrap_or_default());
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
    if key.is_small() { Ok(mix(key.small_value() as u64)) } else { hash_parts(w, key) }
}

fn hash_parts(w: &mut Worker, key: Term) -> Outcome<u64> {
    let mut hasher = Hasher { state: 0x2545_F491_4F6C_DD1D, parts_left: HASHED };
    hasher.add_term(w, key)?;
    if hasher.parts_left == 0 {
        require_ground(w, key)?;
    }
    Ok(mix(hasher.state))
}

/// `==`, for resolved terms.
#[inline(always)]
pub fn is_same(w: &mut Worker, one: Term, other: Term) -> Outcome<bool> {
    if one == other || !one.is_pointer() || !other.is_pointer() {
        Ok(one == other)
    } else {
        has_same_parts(w, one, other)
    }
}

fn has_same_parts(w: &mut Worker, one: Term, other: Term) -> Outcome<bool> {
    if let (Some(one), Some(other)) = (one.as_str(), other.as_str()) {
        return Ok(one == other);
    }
    if one.is_compound() && one.functor() == other.functor() && other.is_compound() {
        match one.args().iter().zip(other.args()).find(|(one, other)| one != other) {
            None => return Ok(true),
            Some((one, other)) if !one.is_pointer() && !other.is_pointer() => return Ok(false),
            Some(_) => {}
        }
    }
    match require_identical(w, one, other) {
        Ok(()) => Ok(true),
        Err(Stop::Fail) => Ok(false),
        Err(stop) => Err(stop),
    }
}
