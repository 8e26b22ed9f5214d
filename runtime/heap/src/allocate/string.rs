//! Building strings. Their form is given in `term::text`.

use super::super::term::{BLOCK, IMMEDIATE, INDEXED, WIDE, index_of};
use super::{Allocate, Header, Kind, Term};

/// Up to so many bytes, a loop over words is quicker than a call of `memcpy` and a second look for wide characters.
/// No such string has an index.
const SHORT: usize = BLOCK;
const HIGH_BITS: u64 = u64::from_ne_bytes([0x80; 8]);

/// The bytes after the last whole word, the first of them lowest. Loads that overlap take the place of a loop.
#[inline(always)]
fn remainder(bytes: &[u8]) -> u64 {
    let count = bytes.len() % 8;
    if let Some(&last) = bytes.last_chunk() {
        u64::from_le_bytes(last) >> 8 >> (8 * (7 - count))
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << (8 * (count - 4))
    } else if count > 0 {
        let placed = |at: usize| u64::from(bytes[at]) << (8 * at);
        placed(0) | placed(count / 2) | placed(count - 1)
    } else {
        0
    }
}

#[inline(always)]
fn header(bytes: usize, is_ascii: bool) -> Header {
    Header(Header::raw(Kind::String, bytes, false).0 | if is_ascii { 0 } else { WIDE })
}

#[inline]
pub(super) fn copied(room: &mut impl Allocate, text: &str) -> Term {
    if text.len() > SHORT {
        return long(room, text, "");
    }
    let ((words, rest), last) = (text.as_bytes().as_chunks(), remainder(text.as_bytes()));
    if text.len() <= IMMEDIATE {
        // SAFETY: all of so short a text is in the remainder.
        return unsafe { Term::immediate_string(last, text.len()) };
    }
    let (object, mut seen) = (room.allocate(1 + text.len().div_ceil(8)), last);
    // SAFETY: the room is new, and this fills all of it.
    unsafe {
        for (index, &word) in words.iter().enumerate() {
            seen |= u64::from_ne_bytes(word);
            object.at(1 + index).set(Term(u64::from_ne_bytes(word)));
        }
        if !rest.is_empty() {
            object.at(1 + words.len()).set(Term(last.to_le()));
        }
        object.set(Term(header(text.len(), seen & HIGH_BITS == 0).0));
        Term::boxed_at(object)
    }
}

#[inline]
pub(super) fn joined(room: &mut impl Allocate, front: &str, back: &str) -> Term {
    let length = front.len() + back.len();
    if length >= 8 {
        return long(room, front, back);
    }
    let word = remainder(front.as_bytes()) | remainder(back.as_bytes()) << (8 * front.len());
    if length <= IMMEDIATE {
        // SAFETY: the word has both texts.
        return unsafe { Term::immediate_string(word, length) };
    }
    // SAFETY: the text is one word, padded with zeros.
    unsafe { Term::boxed_at(room.new_object(header(length, word & HIGH_BITS == 0), &[Term(word.to_le())])) }
}

#[inline(never)]
fn long(room: &mut impl Allocate, front: &str, back: &str) -> Term {
    let (length, is_ascii) = (front.len() + back.len(), front.is_ascii() && back.is_ascii());
    let (has_index, text_words) = (!is_ascii && length > BLOCK, length.div_ceil(8));
    let header = match has_index {
        true => Header(header(8 * (text_words + length.div_ceil(BLOCK) + 1), false).0 | INDEXED),
        false => header(length, is_ascii),
    };
    let object = room.allocate(header.words());
    let text = object.at(1).0 as *mut u8;
    // SAFETY: the room is new, so neither part overlaps it, and this fills all of it.
    unsafe {
        object.at(text_words).set(Term(0));
        object.set(Term(header.0));
        std::ptr::copy_nonoverlapping(front.as_ptr(), text, front.len());
        std::ptr::copy_nonoverlapping(back.as_ptr(), text.add(front.len()), back.len());
        if has_index {
            for (block, count) in index_of(std::slice::from_raw_parts(text, length)).enumerate() {
                object.at(1 + text_words + block).set(Term(count));
            }
            object.at(header.words() - 1).set(Term(length as u64));
        }
        Term::boxed_at(object)
    }
}
