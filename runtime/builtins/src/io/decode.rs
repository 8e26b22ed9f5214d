//! Bytes to text as they arrive, however the file was saved. Every line break becomes `\n`.

use parlog_syntax::encoding;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, unless the start of the text says otherwise.
    #[default]
    Unknown,
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Latin1,
    /// A character for each byte, with line breaks as they are.
    Bytes,
}

#[derive(Default)]
pub(super) struct Decoder {
    pub encoding: Encoding,
    /// The start of a character whose rest has not come.
    pending: Vec<u8>,
    after_return: bool,
}

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE", Encoding::Utf16 { big_endian: false }),
    (b"\xFE\xFF", Encoding::Utf16 { big_endian: true }),
];

fn guess(start: &[u8]) -> Encoding {
    match (encoding::wide_order(start), encoding::declared(start)) {
        (Some(big_endian), _) => Encoding::Utf16 { big_endian },
        (_, Some((..=2, name))) if encoding::standard_name(&name) == encoding::LATIN_1 => Encoding::Latin1,
        _ => Encoding::Utf8,
    }
}

impl Decoder {
    /// No bytes means the end. What is not UTF-8 is marked in `text`, and the error names any other encoding that is broken.
    pub fn decode(&mut self, bytes: &[u8], text: &mut String) -> Result<(), &'static str> {
        let is_end = bytes.is_empty();
        let joined = if self.pending.is_empty() { None } else { Some([&self.pending, bytes].concat()) };
        let mut pending = joined.as_deref().unwrap_or(bytes);
        if self.encoding == Encoding::Unknown {
            let marked = MARKS.iter().find(|(mark, _)| pending.starts_with(mark));
            if marked.is_none() && !is_end && MARKS.iter().any(|(mark, _)| mark.starts_with(pending)) {
                self.pending = pending.into();
                return Ok(());
            }
            pending = &pending[marked.map_or(0, |(mark, _)| mark.len())..];
            self.encoding = marked.map_or_else(|| guess(pending), |(_, encoding)| *encoding);
        }
        let (used, is_broken, name) = match self.encoding {
            Encoding::Bytes => {
                text.extend(pending.iter().map(|&byte| char::from(byte)));
                (pending.len(), false, "bytes")
            }
            Encoding::Latin1 => {
                self.push(&encoding::latin_1(pending), text);
                (pending.len(), false, "Latin-1")
            }
            Encoding::Utf16 { big_endian } => {
                let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                let units = pending.as_chunks().0.iter().copied().map(unit);
                let valid: String = char::decode_utf16(units).map_while(Result::ok).collect();
                self.push(&valid, text);
                let used = 2 * valid.encode_utf16().count();
                (used, pending.len() - used >= 4, "UTF-16")
            }
            _ => {
                // No character that is cut short has more than three bytes.
                let last = pending[pending.len().saturating_sub(3)..]
                    .utf8_chunks()
                    .last()
                    .map_or(&[][..], |chunk| chunk.invalid());
                let is_cut = !is_end && str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
                let used = pending.len() - if is_cut { last.len() } else { 0 };
                match str::from_utf8(&pending[..used]) {
                    Ok(valid) => self.push(valid, text),
                    Err(_) => self.push(&encoding::marked(&pending[..used]), text),
                }
                (used, false, "UTF-8")
            }
        };
        self.pending = pending[used..].into();
        if is_broken || (is_end && !self.pending.is_empty()) { Err(name) } else { Ok(()) }
    }

    fn push(&mut self, new: &str, text: &mut String) {
        let mut rest = new.strip_prefix('\n').filter(|_| self.after_return).unwrap_or(new);
        self.after_return = new.ends_with('\r') || (self.after_return && new.is_empty());
        while let Some((line, after)) = rest.split_once('\r') {
            text.extend([line, "\n"]);
            rest = after.strip_prefix('\n').unwrap_or(after);
        }
        text.push_str(rest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn byte_by_byte(bytes: &[u8]) -> (String, Result<(), &'static str>) {
        let (mut decoder, mut text) = (Decoder::default(), String::new());
        let outcome = bytes.chunks(1).chain([&[][..]]).try_for_each(|chunk| decoder.decode(chunk, &mut text));
        (text, outcome)
    }

    #[test]
    fn any_cut_between_bytes_gives_the_same_text() {
        let saved = "\u{FEFF}é\r\n😀\rb\n\r\n";
        let wide = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [saved.into(), saved[3..].into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            assert_eq!(byte_by_byte(&bytes), ("é\n😀\nb\n\n".into(), Ok(())));
        }
    }

    #[test]
    fn bad_bytes_are_marked() {
        assert_eq!(byte_by_byte(b"ab\xE9cd"), ("ab\u{FDD0}cd".into(), Ok(())));
        assert_eq!(byte_by_byte(b"ab\xC3"), ("ab\u{FDD0}".into(), Ok(())));
    }
}
