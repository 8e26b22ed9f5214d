//! How KLIC spells floats and strings.

use crate::Notation;
use std::fmt::Write;

/// As C's `%.16g` writes it, but always with a point.
pub(super) fn float(value: f64) -> String {
    let trimmed = |digits: &str| {
        let digits = digits.trim_end_matches('0');
        format!("{digits}{}", if digits.ends_with('.') { "0" } else { "" })
    };
    let scientific = format!("{value:.15e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..16 => trimmed(&format!("{value:.*}", (15 - exponent).max(1) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}

pub fn quoted_bytes(bytes: &[u8], notation: Notation) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => text.extend(['\\', byte.into()]),
            b'\n' if notation != Notation::Print => text.push_str("\\n"),
            b' '..=b'~' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    text + "\""
}
