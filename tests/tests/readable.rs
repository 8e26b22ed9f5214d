//! Generated Rust is brief, has the program's own names, and holds nothing dead.

use parlog_frontend::files::{Disk, read};
use parlog_syntax::Dialect;
use parlog_tests::{Folder, files, root, run, scratch};
use std::collections::HashMap;
use std::fs;
use std::path::Path;

/// The most lines of Rust for the 24 of `samples/primes.par`.
const MAX_LINES: usize = 500;

/// One of the files of the program's library crate. `parlogc emit` would also generate the runtime's libraries each time.
fn library_file(program: impl AsRef<Path>, name: &str) -> String {
    let text = read(&root().join(program), Dialect::Parlog).unwrap();
    let compilation = parlog_frontend::compile(vec![text], Default::default(), &mut Disk);
    let files = parlog_codegen::library_crate(&compilation.analysed.unwrap(), &compilation.sources, &[]);
    files.into_iter().find(|file| file.0 == name).unwrap().1
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let unwrapped = |text: &str| text.replace(char::is_whitespace, "").replace(",)", ")").replace(",>", ">");
    for part in parts {
        assert!(unwrapped(text).contains(&unwrapped(part)), "no `{part}` in:\n{text}");
    }
}

#[test]
fn an_emitted_crate_is_brief() {
    let folder = Folder::with(&[]);
    run(folder.parlogc(&["emit", "-o", "."]).arg(root().join("samples/primes.par"))).expect(0, "");
    let lines = folder.take("src/program.rs").lines().count() + folder.take("src/main.rs").lines().count();
    assert!(lines <= MAX_LINES, "{lines} lines");
}

#[test]
fn the_source_in_the_cache_is_brief() {
    // The cache is shared, and the file's name picks out this build among those of other tests and earlier runs.
    let name = format!("{}.par", fastrand::u32(..));
    let folder = Folder::with(&[(&name, &fs::read_to_string(root().join("samples/primes.par")).unwrap())]);
    run(&mut folder.parlogc(&["run", &name, "--query", "primes(5, P)"])).expect(0, "P = [2,3,5]\nsucceeded\n");
    let kept = fs::read_dir(scratch("cache").join("programs")).unwrap().map(|entry| entry.unwrap().path());
    let sources = kept.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    let source = sources.filter_map(|path| fs::read_to_string(path).ok()).find(|text| text.contains(&name)).unwrap();
    assert!(source.lines().count() <= MAX_LINES, "{} lines", source.lines().count());
}

#[test]
fn names_come_from_the_modes_and_the_clauses() {
    let primes = [
        "fn filter_3(w: &mut Worker, mut numbers: Term, mut prime: Term) -> Term",
        "let prime = numbers.head();",
        "left_hole.fill(",
        "fn main_0_then_print(w: &mut Worker, n: Term)",
        "site::NUMBERS_COMPUTES_NEXT",
        "literal::SO_FAR_PLUS_1",
    ];
    assert_has(&library_file("samples/primes.par", "program.rs"), &primes);
    let prolog = ["let [x, y] = w.args();", "fn p_2_after_q("];
    assert_has(&library_file("tests/cases/names.pl", "program.rs"), &prolog);
}

#[test]
fn a_library_names_its_parameters() {
    let filter = "pub fn filter<Left: Output>(numbers: impl IntoTerm, prime: impl IntoTerm) -> Result<Left, Error>";
    assert_has(&library_file("samples/primes.par", "lib.rs"), &[filter]);
    let awkward =
        ["(same: impl IntoTerm, same2: impl IntoTerm)", "self_: impl", "<SelfType: Output>", "ResultType: Output>"];
    assert_has(&library_file("tests/cases/names.par", "lib.rs"), &awkward);
    assert_has(&library_file("tests/cases/names.pl", "lib.rs"), &["pub fn q<Y: Output>(x: impl IntoTerm)"]);
}

fn is_name(text: &str) -> bool {
    text != "false" && text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// What is wrong with the first of the lines, if anything.
fn dead_form(lines: &[&str]) -> Option<&'static str> {
    let (line, next) = (lines[0].trim(), lines.get(1).map_or("", |next| next.trim()));
    let is_jump = ["return", "break", "continue"].iter().any(|jump| line.split([' ', ';']).next() == Some(jump));
    let binding = line.strip_prefix("let ").and_then(|rest| rest.strip_suffix(';')?.split_once(" = "));
    let label =
        line.split_once(": ").and_then(|(before, _)| before.rsplit(' ').next()).filter(|word| word.starts_with('\''));
    let block = || lines[1..].iter().take_while(|inner| indentation(inner) > indentation(lines[0]));
    Some(match line {
        "_ => {}" => return None,
        _ if line.contains('"') => return None,
        _ if line.contains("{}") || (line.ends_with('{') && next.starts_with('}')) => "an empty block",
        _ if line.contains("<< 0") => "a shift by nothing",
        _ if line.starts_with("let &[] ") || line.starts_with("let [] ") => "an empty pattern",
        _ if binding.is_some_and(|(_, value)| is_name(value)) => "a copy",
        _ if is_jump && line.ends_with(';') && !next.starts_with('}') => "a jump with code after it",
        _ if label.is_some_and(|label| !block().any(|inner| inner.contains(label))) => "an unused label",
        ";" => "a stray semicolon",
        _ if line.contains("Entry(") && !line.starts_with("pub const") => "an entry with no name",
        _ => return None,
    })
}

#[test]
fn nothing_is_dead() {
    let cases = ["names.par", "names.pl", "control.par", "guards.par", "dialect.kl1", "dialect.cp"];
    for program in files("samples").into_iter().chain(cases.map(|name| root().join("tests/cases").join(name))) {
        let text = library_file(&program, "program.rs");
        let lines: Vec<_> =
            text.lines().filter(|line| !line.trim_start().starts_with("//") && !line.is_empty()).collect();
        let mut counts = HashMap::<_, usize>::new();
        let words: Vec<_> =
            lines.iter().flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
        for word in &words {
            *counts.entry(*word).or_default() += 1;
        }
        for pair in words.windows(2).filter(|pair| ["fn", "const"].contains(&pair[0]) && pair[1] != "ROOT") {
            assert!(counts[pair[1]] > 1, "{}: `{}` is unused", program.display(), pair[1]);
        }
        for at in 0..lines.len() {
            assert_eq!(dead_form(&lines[at..]), None, "{}: {}", program.display(), lines[at]);
        }
    }
}
