//! A file's bytes as text, however an editor saved them.

/// Stands for bytes that cannot be decoded. It is no character, and the reader rejects it anywhere but in a comment.
pub const BAD_BYTES: char = '\u{FDD0}';

/// The [`standard_name`] of ISO 8859-1, in which each byte is the character with its code.
pub const LATIN_1: &str = "latin1";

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
        "iso-8859-1" | "iso8859-1" | "iso88591" | "iso-ir-100" | "csisolatin1" | "l1" | "cp819" | "ibm819" => {
            LATIN_1.into()
        }
        "latin-9" | "iso-latin-9" => "iso-8859-15".into(),
        _ if let Some(number) = name.trim_start_matches("iso-").strip_prefix("latin-") => format!("latin{number}"),
        _ => name.into(),
    }
}

pub fn latin_1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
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
