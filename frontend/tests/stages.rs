//! The frontend's modules form no ring: each uses only the stages before it.

use std::fs;
use std::path::{Path, PathBuf};

const STAGES: [&str; 10] =
    ["input", "kernel", "read", "lower", "optimise", "analyse", "lint", "explain", "outline", "compile"];

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The first name of each path in what follows `crate::`, which is one path or a list of them in braces.
fn first_names(paths: &str) -> Vec<String> {
    let name = |path: &str| path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let (mut names, mut depth) = (Vec::new(), 0);
    if !paths.starts_with('{') {
        return vec![name(paths)];
    }
    for (at, c) in paths.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        match (c, depth) {
            (_, 0) => break,
            ('{' | ',', 1) if !paths[at + 1..].trim_start().starts_with('}') => names.push(name(&paths[at + 1..])),
            _ => {}
        }
    }
    names
}

/// What a module that lies `depth` levels down names in the crate's root.
fn used(text: &str, depth: usize) -> Vec<String> {
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    roots
        .iter()
        .flat_map(|root| code.match_indices(root))
        .flat_map(|(at, root)| first_names(&code[at + root.len()..]))
        .collect()
}

#[test]
fn every_way_to_name_a_stage_is_seen() {
    let text = "use crate::{read::{a, b}, lint};\nuse super::super::lower::c;\nuse super::d;\n// crate::e\ncrate::kernel::f();";
    assert_eq!(used(text, 2), ["read", "lint", "kernel", "lower"]);
}

#[test]
fn no_stage_uses_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in files(&root).into_iter().filter(|file| *file != root.join("lib.rs")) {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<_> = path.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        let rank = STAGES.iter().position(|stage| *stage == module[0]);
        let rank = rank.unwrap_or_else(|| panic!("`{}` has no place in the order of stages", module[0]));
        for name in used(&fs::read_to_string(&file).unwrap(), module.len()) {
            assert!(STAGES[..=rank].contains(&&*name), "{} uses `{name}`, which is no earlier stage", file.display());
        }
    }
}
