//! Source and data files as people save them, and text that must stay text.

use parlog_frontend::decode::decode;
use parlog_tests::{Folder, run};

const SOURCE: &str = "% Café\nmode café(^).\ncafé(['é', \"é\", 0'é]).\nmain <- café(X) & writeq(X).\n";
const DATA: &str = "% Café\ncafé('é', \"é\").\nb.\n";

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

/// The same text, saved in every way that leaves its characters alone.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, dos) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let mut saved =
        vec![wide(&marked, u16::to_le_bytes), wide(&marked, u16::to_be_bytes), wide(&dos, u16::to_le_bytes)];
    saved.extend([marked, text.replace('\n', "\r"), dos.clone() + "\x1A", dos, text.into()].map(String::into_bytes));
    saved
}

/// The same terms, written otherwise.
fn spellings(text: &str) -> Vec<Vec<u8>> {
    let decomposed = text.replace("café", "cafe\u{301}").replace("'é'", "'e\u{301}'");
    let plain =
        [text.trim_end().into(), format!("#!/usr/bin/env parlogc\n{text}"), text.replace(' ', "\u{A0}"), decomposed];
    let declared =
        ["% -*- coding: latin-1-dos -*-", "/* coding: ISO-8859-1 */"].map(|line| latin1(&format!("{line}\n{text}")));
    let commented = [b"% \xA4\xB3\xA4\xF3 \x95\x5C\n/* \xE9\xFF */\n", text.as_bytes(), b"% \xE9"].concat();
    plain.map(String::into_bytes).into_iter().chain(declared).chain([commented]).collect()
}

#[test]
fn a_source_is_the_same_however_it_was_saved() {
    for bytes in encodings(SOURCE) {
        assert_eq!(decode(&bytes).unwrap(), SOURCE);
    }
    let folder = Folder::with(&[]);
    let directive = latin1(&format!(":- encoding(iso_latin_1).\n{SOURCE}"));
    for bytes in spellings(SOURCE).into_iter().chain([directive]) {
        folder.put("A.PAR", bytes);
        run(&mut folder.parlogc(&["run", "A.PAR"])).expect(0, "[é,\"é\",233]");
    }
}

#[test]
fn legacy_encodings_are_obeyed() {
    let last_line = |bytes: &[u8]| decode(bytes).unwrap().lines().last().unwrap().to_owned();
    assert_eq!(last_line(b"% -*- mode: kl1; coding: euc-japan -*-\n\xC6\xFC."), "日.");
    assert_eq!(last_line(b"#!x\n% vim: set fileencoding=sjis :\n\x95\x5C."), "表.");
    for name in ["latin-1", "ISO-8859-1", "iso_latin_1", "l1"] {
        assert_eq!(last_line(&[b"% coding: ", name.as_bytes(), b"\n\x80\x9F."].concat()), "\u{80}\u{9F}.");
    }
    assert_eq!(last_line(b"% coding: windows-1252\n\x80."), "€.");
    assert_eq!(last_line(b"% coding: latin-2\n\xF5."), "ő.");
    assert_eq!(last_line(b"/* \x1B$BF|\x1B(B */"), "/* 日 */");
    assert_eq!(last_line("% Huffman coding: trees\né.".as_bytes()), "é.");
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    let folder = Folder::with(&[]);
    for (bytes, cause, place) in [
        (&b"a.\nb('caf\xE9').\n"[..], "bytes that are not UTF-8", "a.par:2"),
        (b"a.\ncaf\xE9.\n", "coding: latin-1", "a.par:2"),
        ("a.\nb(“x”).\n".as_bytes(), "typographic quote", "a.par:2"),
        (b"\n% coding: klingon\n", "unknown encoding, `klingon`", "line 2"),
    ] {
        folder.put("a.par", bytes);
        run(&mut folder.parlogc(&["check", "a.par"])).expect(2, "").complains(cause).complains(place);
    }
}

#[test]
fn data_is_the_same_however_it_was_saved() {
    let folder = Folder::with(&[("a.par", SOURCE)]);
    run(&mut folder.parlogc(&["build", "a.par"])).expect(0, "");
    let ask = |bytes: &[u8], query| {
        folder.put("data", bytes);
        run(&mut folder.query("a", query))
    };
    for bytes in encodings(DATA).into_iter().chain(spellings(DATA)) {
        ask(&bytes, "read_terms(data, T)").expect(0, "T = [café(é,\"é\"),b]\nsucceeded\n");
    }
    for bytes in encodings("é\n\nb\n") {
        ask(&bytes, "read_lines(data, L)").expect(0, "L = [\"é\",\"\",\"b\"]\nsucceeded\n");
    }
    ask(b"a.\n'\xE9'.\n", "read_terms(data, _T), length(_T, _)")
        .expect(4, "")
        .complains("data:2: bytes that are not UTF-8");
    ask(b"a.\nb\n\xE9\n", "open(data, read, _S), read(_S, _) & read_file(_S, _)")
        .expect(4, "")
        .complains("line 3 has bytes");
    ask("a.\n‘b’.\n".as_bytes(), "read_terms(data, _T), length(_T, _)")
        .expect(4, "")
        .complains("data:2: typographic quote");
    ask(b"", "read_file('.', _)").expect(4, "").complains("\".\": is a directory");
}

#[cfg(unix)]
#[test]
fn awkward_names_stay_data() {
    const NAME: &str = "fn \"x\" \\ '\n*\u{202E}<&>{}]]>.par";
    let names = [
        "fn",
        "self",
        "'Self'",
        "crate",
        "w",
        "'a\"b'",
        "'*/'",
        "'/*'",
        "'a\\nb'",
        "'</text>&'",
        "'\\x202E\\'",
        "'\\x0\\'",
        "''",
        "main",
    ];
    let clause = |(at, name): (usize, &&str)| {
        format!("{name}(Self, Fn, _W, Type) <- data(Self) : Fn = {name}(\"*/\\\"#\\r\"), Type = {at}.\n")
    };
    let folder =
        Folder::with(&[(NAME, &(names.iter().enumerate().map(clause).collect::<String>() + "main <- write(Lone).\n"))]);
    let query = names.map(|name| format!("{name}(_Go, _, _, _)")).join(", ");
    run(&mut folder.parlogc(&["run", NAME, "--query", "'a\\nb'(1, F, _, N)"]))
        .expect(0, "F = 'a\\nb'(\"*/\\\"#\\r\")\nN = 8\nsucceeded\n");
    run(&mut folder.parlogc(&["run", NAME, "--query", &query, "--graph", "g.svg", "--timeline", "t.json"]))
        .expect(3, "deadlocked\n");
    let svg = folder.take("g.svg");
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.contains("</text>&")))
    );
    assert!(
        serde_json::from_str::<serde_json::Value>(&folder.take("t.json")).unwrap().to_string().contains("</text>&")
    );
    let warning = run(&mut folder.parlogc(&["check", NAME, "--message-format", "json"])).stdout;
    assert_eq!(serde_json::from_str::<serde_json::Value>(warning.lines().next().unwrap()).unwrap()["file"], NAME);
    run(&mut folder.parlogc(&["emit", NAME, "--lib", "-o", "crate"])).expect(0, "");
    let mut cargo = std::process::Command::new(env!("CARGO"));
    assert_eq!(
        run(cargo.current_dir(folder.join("crate")).args(["metadata", "--no-deps", "--format-version=1"])).status,
        Some(0)
    );
}
