//! Seeded random numbers, after SplitMix64.
//!
//! A generator is `'$random'(State)`, and the state is a counter of 62 bits, so that it is a small integer. What is drawn
//! is a function of the state alone, and the next generator does not depend on what was drawn.

use crate::context::{Context, Errors, Outcome};
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;

/// It is odd, so the counter takes every value.
const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
const STATES: u64 = 1 << 62;

/// A permutation in which each bit depends on all.
#[inline(always)]
pub fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

#[inline]
fn state(w: &mut Worker, generator: Term) -> Outcome<u64> {
    let generator = w.bound(generator)?;
    if generator.functor() == functor!("$random" / 1)
        && let state = w.bound(generator.arg(0))?
        && state.is_small()
    {
        return Ok(state.small_value() as u64);
    }
    Err(w.type_error(atom!("generator"), generator))
}

#[inline]
fn new_generator(w: &mut Worker, state: u64) -> Term {
    w.new_compound(atom!("$random"), &[Term::int((state % STATES) as i64)])
}

/// As many words as one draw needs.
#[inline]
fn words(state: u64) -> impl FnMut() -> u64 {
    let mut counter = mix(state);
    move || {
        counter = counter.wrapping_add(STEP);
        mix(counter)
    }
}

#[inline]
fn as_integer(w: &mut Worker, term: Term) -> Outcome<Term> {
    let term = w.bound(term)?;
    if term.is_integer() { Ok(term) } else { Err(w.type_error(atom!("integer"), term)) }
}

pub fn seed(w: &mut Worker, seed: Term) -> Outcome<Term> {
    let seed = as_integer(w, seed)?;
    let start = mix(STEP + u64::from(seed.is_negative()));
    let state = seed.big_value().as_sign_words().1.iter().fold(start, |state, &word| mix(state ^ word));
    Ok(new_generator(w, state))
}

#[inline]
pub fn next(w: &mut Worker, generator: Term) -> Outcome<Term> {
    state(w, generator).map(|state| new_generator(w, state.wrapping_add(STEP)))
}

/// A generator at an unrelated place in the cycle.
pub fn fork(w: &mut Worker, generator: Term) -> Outcome<Term> {
    state(w, generator).map(|state| new_generator(w, mix(!state)))
}

#[inline]
pub fn float(w: &mut Worker, generator: Term) -> Outcome<Term> {
    state(w, generator).map(|state| w.new_float((words(state)() >> 11) as f64 / (1u64 << 53) as f64))
}

#[inline]
pub fn between(w: &mut Worker, low: Term, high: Term, generator: Term) -> Outcome<Term> {
    let (low, high, mut word) = (as_integer(w, low)?, as_integer(w, high)?, words(state(w, generator)?));
    if !low.is_small() || !high.is_small() || low.small_value() > high.small_value() {
        return between_any(w, low, high, &mut word);
    }
    // Lemire's method: the high half of a product, unless the low half falls in the uneven remainder.
    let span = high.small_value().abs_diff(low.small_value()) + 1;
    loop {
        let product = u128::from(word()) * u128::from(span);
        if product as u64 >= span || product as u64 >= span.wrapping_neg() % span {
            return Ok(Term::int(low.small_value() + (product >> 64) as i64));
        }
    }
}

#[cold]
fn between_any(w: &mut Worker, low: Term, high: Term, word: &mut dyn FnMut() -> u64) -> Outcome<Term> {
    let most = high.big_value() - low.big_value();
    if most < IBig::ZERO {
        let range = w.new_compound(atom!("-"), &[low, high]);
        return Err(w.domain_error(atom!("non_empty_range"), range));
    }
    let most = most.unsigned_abs();
    let count = most.bit_len().div_ceil(64);
    loop {
        let drawn = UBig::from_words(&(0..count).map(|_| word()).collect::<Vec<_>>()) >> (64 * count - most.bit_len());
        if drawn <= most {
            return Ok(w.new_big(&(low.big_value() + drawn)));
        }
    }
}
