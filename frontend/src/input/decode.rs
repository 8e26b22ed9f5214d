//! A source file's bytes as text, in whatever encoding it declares.

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};
use parlog_syntax::encoding::{BAD_BYTES, LATIN_1, declared, latin_1, marked, standard_name, wide_order};

/// Source text, with `\n` for each line break.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = characters(bytes)?;
    let text = text.trim_start_matches('\u{FEFF}');
    let text = if text.trim_end().ends_with('\x1A') { text.trim_end().trim_end_matches('\x1A') } else { text };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// A byte-order mark counts for more than a declaration.
fn characters(bytes: &[u8]) -> Result<String, String> {
    let encoding = match (wide_order(bytes), declared(bytes)) {
        (Some(true), _) => UTF_16BE,
        (Some(false), _) => UTF_16LE,
        _ if bytes.starts_with("\u{FEFF}".as_bytes()) => UTF_8,
        // The Web takes this name for Windows-1252, which has other characters from 0x80 to 0x9F.
        (None, Some((_, name))) if standard_name(&name) == LATIN_1 => return Ok(latin_1(bytes)),
        (None, Some((line, name))) => Encoding::for_label_no_replacement(standard_name(&name).as_bytes())
            .ok_or_else(|| {
                format!("line {line} names an unknown encoding, `{name}`; correct it, or save the file as UTF-8")
            })?
            // What could be read this far is not UTF-16, whatever it says.
            .output_encoding(),
        // Its escapes hide ASCII bytes, such as those of `*/`, that are parts of other characters.
        _ if bytes.is_ascii() && bytes.windows(3).any(|escape| escape == b"\x1B$B") => ISO_2022_JP,
        _ => UTF_8,
    };
    Ok(match encoding.decode_without_bom_handling(bytes) {
        (text, false) => text.into(),
        _ if encoding == UTF_8 => marked(bytes),
        (text, true) => text.replace('\u{FFFD}', BAD_BYTES.encode_utf8(&mut [0; 4])),
    })
}
