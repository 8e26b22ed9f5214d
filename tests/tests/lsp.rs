//! The language server, through a small client. `.ci/editors` drives it with Neovim too.

use parlog_tests::{Folder, root};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

struct Client {
    folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    texts: BTreeMap<String, String>,
    diagnostics: BTreeMap<String, Value>,
}

impl Client {
    fn start(files: &[(&str, &str)], encodings: &[&str]) -> Client {
        let folder = Folder::with(files);
        let mut server = folder
            .parlogc(&["lsp"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut client = Client { folder, server, replies, texts: BTreeMap::new(), diagnostics: BTreeMap::new() };
        client.ask("initialize", json!({ "capabilities": { "general": { "positionEncodings": encodings } } }));
        client.send(json!({ "method": "initialized", "params": {} }));
        client
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.join(name).display())
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.replies.read_line(&mut header).unwrap() > 0, "the server has gone");
        }
        let mut body = vec![0; header.split_whitespace().nth(1).unwrap().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        if let Some(uri) = message["params"]["uri"].as_str() {
            self.diagnostics.insert(uri.into(), message["params"]["diagnostics"].clone());
        }
        message
    }

    fn reply(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        std::iter::repeat_with(|| self.receive()).find(|message| message["id"] == 1).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let reply = self.reply(method, params);
        assert!(reply["error"].is_null(), "{method}: {reply} for {:?}", self.texts);
        reply["result"].clone()
    }

    /// Opens or changes a document, and gives its diagnostics.
    fn put(&mut self, name: &str, text: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let (method, params) = match self.texts.insert(name.into(), text.into()) {
            None => {
                ("didOpen", json!({ "textDocument": { "uri": uri, "languageId": "", "version": 1, "text": text } }))
            }
            Some(_) => (
                "didChange",
                json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [{ "text": text }] }),
            ),
        };
        self.diagnostics.clear();
        self.send(json!({ "method": format!("textDocument/{method}"), "params": params }));
        while self.diagnostics.len() < self.texts.len() {
            self.receive();
        }
        self.diagnostics[&uri].as_array().unwrap().clone()
    }

    /// Asks about the place where `word` last starts.
    fn at(&mut self, method: &str, name: &str, word: &str) -> Value {
        let before = &self.texts[name][..self.texts[name].rfind(word).unwrap()];
        let position = json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() });
        let params = json!({
            "textDocument": { "uri": self.uri(name) }, "position": position, "range": { "start": position, "end": position },
            "context": { "includeDeclaration": false, "diagnostics": [], "triggerKind": 1 },
        });
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn stop(mut self) {
        self.ask("shutdown", Value::Null);
        self.send(json!({ "method": "exit" }));
        let output = self.server.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    }
}

/// `file:line` of each location, counted from 0.
fn places(locations: &Value) -> Vec<String> {
    let place = |own: &Value| {
        format!("{}:{}", own["uri"].as_str().unwrap().rsplit('/').next().unwrap(), own["range"]["start"]["line"])
    };
    locations.as_array().unwrap().iter().map(place).collect()
}

#[test]
fn every_dialect_has_diagnostics_fixes_hover_and_navigation() {
    let mut client = Client::start(&[], &[]);
    for (name, clause, modes) in [
        ("a.par", "double(X, Y) <- Y is 2*X.", "double(?, ?)"),
        ("a.ghc", "double(X, Y) :- true | Y := 2*X.", "double(?, ^)"),
        ("a.kl1", "double(X, Y) :- Y := 2*X.", "double(?, ^)"),
        ("a.cp", "double(X, Y) :- Y := 2*X.", "double(?, ?)"),
        ("a.fcp", "double(X, Y) :- Y := 2*X.", "double(?, ?)"),
        ("a.pl", "double(X, Y) :- Y is 2*X.", "double/2"),
    ] {
        let text = format!("% Twice as much.\n{clause}\nmain :- double(1, A), duoble(A, _).\n");
        let found = client.put(name, &text);
        assert_eq!(
            (found.len(), &found[0]["range"]["start"]),
            (1, &json!({ "line": 2, "character": 22 })),
            "{name}: {found:?}"
        );
        let edits = client.at("codeAction", name, "duoble")[0]["edit"]["changes"][client.uri(name)].clone();
        assert_eq!(
            (&edits[0]["newText"], &edits[0]["range"]["end"]["character"]),
            (&json!("double"), &json!(28)),
            "{name}"
        );
        let hover = client.at("hover", name, "double(1")["contents"]["value"].to_string();
        assert!([modes, "determinism", "Twice as much."].iter().all(|part| hover.contains(part)), "{hover}");
        assert_eq!(places(&client.at("definition", name, "double(1")), [format!("{name}:1")]);
        assert_eq!(places(&client.at("references", name, "double(X")), [format!("{name}:2")]);
        assert_eq!(client.at("references", name, "A, _").as_array().unwrap().len(), 2);
        assert_eq!(client.at("documentSymbol", name, "main")[1]["name"], "main/0");
        assert_eq!(client.at("completion", name, "uble(1")[0]["label"], "double");
    }
    assert_eq!(client.ask("workspace/symbol", json!({ "query": "doub" })).as_array().unwrap().len(), 6);
    client.stop();
}

#[test]
fn a_program_spans_files_as_the_editor_has_them() {
    let door = ":- module(door, [door/1]).\ndoor([]).\ndoor([open|Ms]) <- door(Ms).\n";
    let main = ":- use_module(door).\nmain <- door([open]), maplist(door, []), length([], _).\n";
    let files = [
        ("door.par", door),
        ("main.par", main),
        ("util.kl1", ":- module util.\nid(X, Y) :- Y = X.\n"),
        ("f.rs", "pub fn one() -> u8 { 1 }"),
    ];
    let mut client = Client::start(&files, &[]);
    assert!(client.put("door.par", door).is_empty());
    assert_eq!(
        places(&client.at("references", "door.par", "door([])")),
        ["door.par:0", "door.par:2", "main.par:1", "main.par:1"]
    );
    assert!(client.put("main.par", main).is_empty());
    assert_eq!(places(&client.at("definition", "main.par", "door, [")), ["door.par:1"]);
    let library = client.at("definition", "main.par", "length")[0].clone();
    let text = std::fs::read_to_string(&library["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    assert!(
        text.lines()
            .nth(library["range"]["start"]["line"].as_u64().unwrap() as usize)
            .unwrap()
            .starts_with("length(List, N)")
    );

    client.put("door.par", &door.replace("open", "opens"));
    let found = &client.diagnostics[&client.uri("main.par")][0];
    assert_eq!(
        (&found["code"], &found["relatedInformation"][0]["location"]["uri"]),
        (&json!("no_match"), &json!(client.uri("door.par")))
    );

    assert!(client.put("main.kl1", ":- module main.\nmain :- one(A), util:id(A, _).\n").is_empty());
    assert_eq!(places(&client.at("definition", "main.kl1", "id(")), ["util.kl1:1"]);
    client.stop();
}

#[test]
fn columns_are_counted_in_the_agreed_units() {
    for (offered, column) in [(&[][..], 22), (&["utf-8", "utf-16"], 25), (&["other", "utf-32"], 21)] {
        let mut client = Client::start(&[], offered);
        let found = client.put("a.par", "\u{FEFF}a.\r\nb.\rmain <- print('é😀'), nil.");
        assert_eq!(found[0]["range"]["start"], json!({ "line": 2, "character": column }));
        let range = found[0]["range"].clone();
        let params = json!({ "textDocument": { "uri": client.uri("a.par"), "version": 2 }, "contentChanges": [{ "range": range, "text": "nl" }] });
        client.send(json!({ "method": "textDocument/didChange", "params": params }));
        assert_eq!(client.receive()["params"]["diagnostics"], json!([]));
        client.stop();
    }
}

#[test]
fn it_survives_half_typed_programs_and_bad_requests() {
    let mut client = Client::start(&[], &[]);
    for (file, stride) in [
        ("samples/account.par", 23),
        ("bench/programs/bank.kl1", 17),
        ("samples/queens.pl", 37),
        ("tests/diagnostics/views.cp", 7),
    ] {
        let (text, name) = (std::fs::read_to_string(root().join(file)).unwrap(), file.rsplit('/').next().unwrap());
        for (at, _) in text.char_indices().step_by(stride).skip(1) {
            // The cursor is at the end of what has been typed, and the later clauses are there already.
            let later = text[at..].split_once("\n\n").map_or("", |(_, later)| later);
            client.put(name, &format!("{}\u{A0}\n{later}", &text[..at]));
            for method in ["hover", "completion", "definition", "references", "documentSymbol", "codeAction"] {
                client.at(method, name, "\u{A0}");
            }
        }
        client.send(
            json!({ "method": "textDocument/didClose", "params": { "textDocument": { "uri": client.uri(name) } } }),
        );
        assert_eq!(client.receive()["params"]["diagnostics"], json!([]));
        client.texts.clear();
    }
    assert_eq!(client.reply("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(client.reply("no/such", json!({}))["error"]["code"], -32601);
    client.stop();
}
