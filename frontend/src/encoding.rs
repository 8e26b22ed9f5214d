//! A file's bytes as text, however an editor saved them.

/// Stands for bytes that cannot be decoded. It is no character, and the reader rejects it anywhere but in a comment.
pub const BAD_BYTES: char = '\u{FDD0}';

/// Whether the text is UTF-16 with its high bytes first, if it is UTF-16.
pub fn wide_order(bytes: &[u8]) -> Option<bool> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(false),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(true),
        _ => None,
    }
}

/// The line, from 1, and the name in a `coding:` comment on one of the first two lines, or in an `encoding` directive.
pub fn declared(bytes: &[u8]) -> Option<(usize, String)> {
    let name = |text: &str| {
        let text = text.trim_start_matches([' ', '\t', '\'', '"']);
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_').unwrap_or(text.len());
        Some(text[..end].trim_end_matches('-').to_owned()).filter(|name| !name.is_empty())
    };
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    (1..).zip(bytes.split(|&byte| byte == line_end)).find_map(|(number, line)| {
        let found = match line.trim_ascii_start() {
            [b':' | b'<' | b'?', b'-', goal @ ..] => {
                name(&String::from_utf8_lossy(goal.trim_ascii_start().strip_prefix(b"encoding(")?))
            }
            [b'%' | b'#', ..] | [b'/', b'*', ..] if number <= 2 => {
                let line = String::from_utf8_lossy(line);
                let (before, after) = line.split_once("coding:").or_else(|| line.split_once("coding="))?;
                // "Huffman coding: ..." is prose.
                let is_marked = ["-*-", "vim:", "vi:"].iter().any(|mark| before.contains(mark));
                name(after)
                    .filter(|_| is_marked || matches!(before.trim_matches(['%', '#', '/', '*', ' ', '\t']), "" | "en"))
                    .filter(|name| is_marked || after.trim_end_matches(['*', '/', ' ', '\r']).trim() == name)
            }
            _ => None,
        };
        Some((number, found?))
    })
}

/// The Web's name for an encoding that Emacs, Vim or a Prolog system names.
pub fn standard_name(name: &str) -> String {
    let name = name.to_ascii_lowercase().replace('_', "-");
    let name =
        ["-unix", "-dos", "-mac"].iter().fold(&*name, |name, line_end| name.strip_suffix(line_end).unwrap_or(name));
    match name {
        "text" | "ascii" | "us-ascii" | "utf8" | "utf-8-with-signature" => "utf-8".into(),
        "euc-japan" | "japanese-iso-8bit" => "euc-jp".into(),
        "cp932" | "japanese-shift-jis" => "shift_jis".into(),
        "junet" | "jis" => "iso-2022-jp".into(),
        "cp936" | "euc-cn" | "chinese-iso-8bit" => "gbk".into(),
        "iso-8859-1" => "latin1".into(),
        "latin-9" | "iso-latin-9" => "iso-8859-15".into(),
        _ if let Some(number) = name.trim_start_matches("iso-").strip_prefix("latin-") => format!("latin{number}"),
        _ => name.into(),
    }
}

/// UTF-8, with [`BAD_BYTES`] for what is not.
pub fn marked(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend((!chunk.invalid().is_empty()).then_some(BAD_BYTES));
    }
    text
}

/// Source text, with `\n` for each line break. A byte-order mark counts for more than a declaration.
#[cfg(feature = "compiler")]
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};
    let encoding = match (wide_order(bytes), declared(bytes)) {
        (Some(is_big_endian), _) => {
            if is_big_endian {
                UTF_16BE
            } else {
                UTF_16LE
            }
        }
        _ if bytes.starts_with("\u{FEFF}".as_bytes()) => UTF_8,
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
    let text = match encoding.decode_without_bom_handling(bytes) {
        (text, false) => text,
        _ if encoding == UTF_8 => marked(bytes).into(),
        (text, true) => text.replace('\u{FFFD}', BAD_BYTES.encode_utf8(&mut [0; 4])).into(),
    };
    let text = text.trim_start_matches('\u{FEFF}');
    let text = if text.trim_end().ends_with('\x1A') { text.trim_end().trim_end_matches('\x1A') } else { text };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
