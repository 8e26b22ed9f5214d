//! How KLIC spells strings.

use std::fmt::Write;
use std::ops::Range;

/// The bytes that the text between two quotes stands for. The error is the place of a number that is too large.
pub(super) fn unescape(text: &str, quote: u8) -> Result<Vec<u8>, Range<usize>> {
    let (mut bytes, mut at) = (Vec::with_capacity(text.len()), 0);
    while let Some(&byte) = text.as_bytes().get(at) {
        if byte != b'\\' {
            bytes.push(byte);
            at += 1 + usize::from(byte == quote);
            continue;
        }
        let Some(&letter) = text.as_bytes().get(at + 1) else { break };
        let (start, radix, counts) = match letter {
            b'0'..=b'7' => (at + 1, 8, 1..=3),
            b'x' => (at + 2, 16, 1..=usize::MAX),
            b'u' => (at + 2, 16, 4..=4),
            b'U' => (at + 2, 16, 8..=8),
            _ => (at + 1, 8, 1..=1),
        };
        let digits = text[start..].chars().take(*counts.end()).take_while(|c| c.is_digit(radix)).count();
        if !counts.contains(&digits) {
            let control = b"abtnvfr".iter().position(|&own| own == letter).map(|place| 7 + place as u8);
            bytes.extend((letter != b'\n').then_some(control.unwrap_or(letter)));
            at += 2;
            continue;
        }
        let escape = at..start + digits;
        let code = u32::from_str_radix(&text[start..escape.end], radix).unwrap_or(u32::MAX);
        match (u8::try_from(code), char::from_u32(code)) {
            (Ok(byte), _) if !matches!(letter, b'u' | b'U') => bytes.push(byte),
            (_, Some(character)) if radix == 16 => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            _ => return Err(escape),
        }
        at = escape.end;
    }
    Ok(bytes)
}

/// An atom's name is text, so bytes that are not UTF-8 are taken for Latin-1.
pub fn name_of_bytes(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|bad| bad.as_bytes().iter().map(|&byte| char::from(byte)).collect())
}

/// A string as a literal, in ASCII.
pub fn quoted_bytes(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => text.extend(['\\', byte.into()]),
            b' '..=b'~' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    text + "\""
}
