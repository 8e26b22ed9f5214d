//! Strings, and the text of small integers.
//!
//! A string is its UTF-8, padded with zeros. A long one that is not ASCII goes on with an *index*: for each [`BLOCK`]
//! of the text, how many characters start in it or before it. Its last word is then the length of the text, since the
//! header counts the index too.
//!
//! All the words follow from the text, so equal strings have equal words.

use super::{BOXED, Header, Kind, Term};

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
    #[inline(always)]
    fn string_header(self) -> Option<Header> {
        self.header().filter(|header| header.is(Kind::String))
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        let header = self.string_header()?;
        let length = if header.0 & INDEXED == 0 { header.bytes() } else { *self.body_words()?.last()? as usize };
        let start = self.untag(BOXED).at(1).0 as *const u8;
        // SAFETY: the string has so many bytes of text, which were copied from a `str`.
        Some(unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(start, length)) })
    }

    /// The words of a string's text and its index, if it has one.
    #[inline]
    pub(super) fn text_and_index(&self) -> Option<(&[u64], &[u64])> {
        self.string_header().filter(|header| header.0 & INDEXED != 0)?;
        let (&length, words) = self.body_words()?.split_last()?;
        words.split_at_checked((length as usize).div_ceil(8))
    }

    /// How many characters a string has.
    #[inline]
    pub fn char_count(self) -> Option<usize> {
        let header = self.string_header()?;
        Some(match self.text_and_index() {
            _ if header.0 & WIDE == 0 => header.bytes(),
            Some((_, index)) => *index.last()? as usize,
            None => self.as_str()?.chars().count(),
        })
    }

    /// So many characters of a string, after the first `before`.
    #[inline]
    pub fn char_slice(&self, before: usize, length: usize) -> Option<&str> {
        if self.string_header()?.0 & WIDE == 0 {
            self.as_str()?.get(before..before.checked_add(length)?)
        } else {
            self.wide_slice(before, length)
        }
    }

    fn wide_slice(&self, before: usize, length: usize) -> Option<&str> {
        let text = self.as_str().filter(|_| Some(before.saturating_add(length)) <= self.char_count())?;
        let index = self.text_and_index().map_or(&[][..], |(_, index)| index);
        let skipped = &index[..index.partition_point(|&count| (count as usize) < before)];
        let (start, passed) = (BLOCK * skipped.len(), skipped.last().map_or(0, |&count| count as usize));
        let rest = text.get(start + find_character(&text.as_bytes()[start..], before - passed)..)?;
        rest.get(..find_character(rest.as_bytes(), length))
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
