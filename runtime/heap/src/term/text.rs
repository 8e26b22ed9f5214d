//! Strings, and the text of small integers.
//!
//! A string of up to [`IMMEDIATE`] bytes is the word itself: an atom's tag, its length in the next four bits, its text, and
//! a top byte of 1. So it takes no room, and is compared with no visit to memory.
//!
//! Any other is boxed, and is its UTF-8, padded with zeros. A long one that is not ASCII goes on with an *index*: for each [`BLOCK`]
//! of the text, how many characters start in it or before it. Its last word is then the length of the text, since the
//! header counts the index too.
//!
//! All the words follow from the text, so equal strings have equal words.

use super::{ATOM, BOXED, Header, Kind, Term};

pub(in super::super) const IMMEDIATE: usize = 6;
/// The bits of such a string's text.
const TEXT: u64 = u64::from_ne_bytes([0, !0, !0, !0, !0, !0, !0, 0]);

/// A flag in a string's header: some character takes more than one byte.
pub(in super::super) const WIDE: u64 = 1 << 5;
/// Another: the string has an index.
pub(in super::super) const INDEXED: u64 = 1 << 6;
/// In bytes. An index adds a sixteenth to a string, and leaves at most sixteen words to scan.
pub(in super::super) const BLOCK: usize = 128;

/// Whether the byte is the first of a character.
#[inline(always)]
fn is_first(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

/// The index of a text, less its last word.
pub(in super::super) fn index_of(text: &[u8]) -> impl Iterator<Item = u64> {
    text.chunks(BLOCK).scan(0, |count, block| {
        // A narrow sum is counted many bytes at a time.
        *count += u64::from(block.iter().map(|&byte| u8::from(is_first(byte))).sum::<u8>());
        Some(*count)
    })
}

/// Where the character with this number starts, or else the end. The bytes may begin inside a character.
fn find_character(bytes: &[u8], mut number: usize) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let mut passed = 0;
    for &word in bytes.as_chunks().0 {
        let word = u64::from_ne_bytes(word);
        let firsts = (((!word >> 7 | word >> 6) & ONES).wrapping_mul(ONES) >> 56) as usize;
        if firsts > number {
            break;
        }
        (passed, number) = (passed + 8, number - firsts);
    }
    (passed..bytes.len()).filter(|&at| is_first(bytes[at])).nth(number).unwrap_or(bytes.len())
}

impl Term {
    /// # Safety
    ///
    /// `text` is `length` bytes of UTF-8, the first of them lowest, and then zeros. They are at most [`IMMEDIATE`].
    #[inline(always)]
    pub(in super::super) unsafe fn immediate_string(text: u64, length: usize) -> Term {
        Term(1 << 56 | (text << 8).to_le() | (length as u64) << 4 | ATOM)
    }

    /// The text of a string that is not boxed, with the first byte lowest, and its length.
    #[inline(always)]
    pub fn immediate_text(self) -> Option<(u64, usize)> {
        (self.both_ends() == ATOM << 8 | 1).then_some((u64::from_le(self.0 & TEXT) >> 8, (self.0 >> 4 & 7) as usize))
    }

    #[inline(always)]
    pub fn is_string(self) -> bool {
        self.immediate_text().is_some() || self.is_kind(Kind::String)
    }

    /// A string's text in words, each with its first byte lowest. The last is padded with zeros.
    #[inline(always)]
    pub fn text_words(&self) -> impl Iterator<Item = u64> {
        let immediate = self.immediate_text().filter(|&(_, length)| length > 0).map(|(text, _)| text);
        let boxed = self.string_header().and_then(|_| self.raw_words()).unwrap_or_default();
        immediate.into_iter().chain(boxed.iter().map(|&word| u64::from_le(word)))
    }

    #[inline(always)]
    fn string_header(self) -> Option<Header> {
        self.header().filter(|header| header.is(Kind::String))
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        let (start, length) = match self.immediate_text() {
            Some((_, length)) => (std::ptr::from_ref(self).cast::<u8>().wrapping_add(1), length),
            None => {
                let header = self.string_header()?;
                let length =
                    if header.0 & INDEXED == 0 { header.bytes() } else { *self.body_words()?.last()? as usize };
                (self.untag(BOXED).at(1).0 as *const u8, length)
            }
        };
        // SAFETY: the string has so many bytes of text, which were copied from a `str`.
        Some(unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(start, length)) })
    }

    /// The byte at an index, if this is a string that has it.
    #[inline(always)]
    pub fn byte_at(self, index: usize) -> Option<u8> {
        match self.string_header() {
            Some(header) if header.0 & INDEXED == 0 => {
                // SAFETY: the string has so many bytes of text after its header.
                (index < header.bytes()).then(|| unsafe { (self.untag(BOXED).at(1).0 as *const u8).add(index).read() })
            }
            Some(_) => self.indexed_byte_at(index),
            None => {
                self.immediate_text().filter(|&(_, length)| index < length).map(|(text, _)| (text >> (8 * index)) as u8)
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn indexed_byte_at(self, index: usize) -> Option<u8> {
        self.as_str()?.as_bytes().get(index).copied()
    }

    /// The words of a string's text and its index, if it has one.
    #[inline]
    pub(super) fn text_and_index(&self) -> Option<(&[u64], &[u64])> {
        self.string_header().filter(|header| header.0 & INDEXED != 0)?;
        let (&length, words) = self.body_words()?.split_last()?;
        words.split_at_checked((length as usize).div_ceil(8))
    }

    /// For a string.
    #[inline(always)]
    fn is_ascii(self) -> bool {
        let immediate = || self.0 & TEXT & u64::from_ne_bytes([0x80; 8]) == 0;
        self.string_header().map_or_else(immediate, |header| header.0 & WIDE == 0)
    }

    /// How many characters a string has.
    #[inline]
    pub fn char_count(self) -> Option<usize> {
        let text = self.as_str()?;
        Some(match self.text_and_index() {
            _ if self.is_ascii() => text.len(),
            Some((_, index)) => *index.last()? as usize,
            None => text.chars().count(),
        })
    }

    /// So many characters of a string, after the first `before`.
    #[inline]
    pub fn char_slice(&self, before: usize, length: usize) -> Option<&str> {
        let text = self.as_str()?;
        if self.is_ascii() { text.get(before..before.checked_add(length)?) } else { self.wide_slice(before, length) }
    }

    fn wide_slice(&self, before: usize, length: usize) -> Option<&str> {
        let text = self.as_str().filter(|_| Some(before.saturating_add(length)) <= self.char_count())?;
        let index = self.text_and_index().map_or(&[][..], |(_, index)| index);
        let skipped = &index[..index.partition_point(|&count| (count as usize) < before)];
        let (start, passed) = (BLOCK * skipped.len(), skipped.last().map_or(0, |&count| count as usize));
        let rest = text.get(start + find_character(&text.as_bytes()[start..], before - passed)..)?;
        if Some(before + length) == self.char_count() {
            Some(rest)
        } else {
            rest.get(..find_character(rest.as_bytes(), length))
        }
    }

    /// A small integer in decimal.
    #[inline]
    pub fn digits(self, room: &mut [u8; 20]) -> &str {
        let (mut rest, mut start) = (self.small_value().unsigned_abs(), room.len());
        loop {
            let pair = (rest % 100) as u8;
            (rest, start) = (rest / 100, start - 2);
            room[start..start + 2].copy_from_slice(&[b'0' + pair / 10, b'0' + pair % 10]);
            if rest == 0 {
                start += usize::from(pair < 10);
                break;
            }
        }
        if self.small_value() < 0 {
            start -= 1;
            room[start] = b'-';
        }
        // SAFETY: each of these bytes has just been set to an ASCII character.
        unsafe { str::from_utf8_unchecked(&room[start..]) }
    }
}
