//! Strings, and the text of small integers.
//!
//! A string is its UTF-8, padded with zeros. All its words follow from its text, so equal strings have equal words.

use super::{BOXED, Header, Kind, Term};

/// A flag in a string's header: some character takes more than one byte.
pub(in super::super) const WIDE: u64 = 1 << 5;

/// Whether the byte is the first of a character.
#[inline(always)]
fn is_first(byte: u8) -> bool {
    byte & 0xC0 != 0x80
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
        let length = self.string_header()?.bytes();
        let start = self.untag(BOXED).at(1).0 as *const u8;
        // SAFETY: the string has so many bytes of text, which were copied from a `str`.
        Some(unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(start, length)) })
    }

    /// How many characters a string has.
    #[inline]
    pub fn char_count(self) -> Option<usize> {
        let header = self.string_header()?;
        Some(if header.0 & WIDE == 0 { header.bytes() } else { self.as_str()?.chars().count() })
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
        let rest = text.get(find_character(text.as_bytes(), before)..)?;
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
