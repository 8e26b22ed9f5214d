//! `parlogc emit` over a crate that an earlier version wrote.

use parlog_tests::{Folder, run};
use std::fs;

/// Version 1 of `.parlogc-emit`, as released. Users keep these files, so this text must never change.
const LEDGER: &str = "\
# The files that `parlogc emit` wrote, with their SHA-256 hashes.
b30964e49430aea78bfdfc246c9457fb232aac6ae16a2f49bf453088f3060f66 Cargo.toml
536e506bb90914c243a12b397b9a998f85ae2cbd9ba02dfd03a9e155ca5ca0f4 src/main.rs
8a3cd5a81b3f9a621aa493d90c45f42ab571d4e42b8ae5aff351cb0a02d06d82 vendor/frontend/Cargo.toml
aee644d0f7c64323a775fc85628a24562192d8059f2992985b27a145469855f1 vendor/frontend/src/analysis/flow.rs
79919811125060a4cf533ac0a3757b8d9a113ff6a9df3b182701ae98f8ccc8bb vendor/frontend/src/lint/uses.rs
6febe107942f0716500f98cc897b6247eb75c7926e7b2b11cc31de4a88ff5282 vendor/machine/src/lib.rs
8e012fde996176ca2bd54871a935243a4b10e90d1a9d4e5e65f5d8983a90f24d vendor/machine/src/retired/old.rs
";

/// The files that the ledger lists.
const FILES: [(&str, &str); 7] = [
    ("Cargo.toml", "[dependencies]\nparlog-machine = { path = \"vendor/machine\" }\n"),
    ("src/main.rs", "fn main() {}\n"),
    ("vendor/frontend/Cargo.toml", "[package]\n"),
    ("vendor/frontend/src/analysis/flow.rs", "// flow\n"),
    ("vendor/frontend/src/lint/uses.rs", "// uses\n"),
    ("vendor/machine/src/lib.rs", "// machine\n"),
    ("vendor/machine/src/retired/old.rs", "// old\n"),
];

#[test]
fn unchanged_files_that_are_no_longer_written_go_with_their_folders() {
    let folder = Folder::with(&[("a.par", "main.\n"), (".parlogc-emit", LEDGER), ("Cargo.lock", "version = 4\n")]);
    for (name, text) in FILES {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        folder.put(name, text);
    }
    folder.put("vendor/machine/src/retired/old.rs", "edited");
    run(&mut folder.parlogc(&["emit", "a.par", "-o", "."])).expect(0, "");

    assert!(!folder.join("vendor/frontend").exists());
    assert_eq!(folder.take("vendor/machine/src/retired/old.rs"), "edited");
    assert!(folder.take("src/main.rs").contains("mod program"));
    assert_eq!(folder.take("Cargo.lock"), "version = 4\n");
    let ledger = folder.take(".parlogc-emit");
    assert_eq!(ledger.lines().next(), LEDGER.lines().next());
    assert!(!ledger.contains("vendor/frontend"));
}
