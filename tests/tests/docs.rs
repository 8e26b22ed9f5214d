//! The manual cannot drift from the code.

use parlog_frontend::library::{AUTOLOADED_FILES, FILES, PROLOG_FILES};
use parlog_syntax::vocabulary::{Function, Primitive};
use parlog_tests::{Folder, files, parlogc, root, run};
use std::fmt::Write;
use std::fs;
use tempfile::TempDir;

/// Each fenced block, with the words after its opening fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// A block marked `parlog FILE` is added to that file. In one marked `console`, each `$ parlogc` line is run,
/// and must print what follows it. `...` stands for any text.
#[test]
fn every_example_prints_what_the_page_shows() {
    let mut count = 0;
    for page in files("docs").iter().filter(|page| page.extension().unwrap() == "md") {
        let (text, folder) = (fs::read_to_string(page).unwrap(), TempDir::new().unwrap());
        for (file, code) in blocks(&text).filter_map(|(info, code)| Some((info.strip_prefix("parlog ")?, code))) {
            let file = folder.path().join(file);
            fs::write(&file, fs::read_to_string(&file).unwrap_or_default() + code + "\n").unwrap();
        }
        let sessions = blocks(&text).filter(|(info, _)| *info == "console");
        for example in sessions.flat_map(|(_, session)| session.split("$ parlogc ").skip(1)) {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let outcome = run(parlogc().current_dir(&folder).args(shlex::split(command).unwrap()));
            let printed = outcome.stdout + &outcome.stderr;
            let pieces: Vec<_> = shown.split("...").map(str::trim).collect();
            let rest = pieces.iter().try_fold(printed.trim(), |rest, piece| Some(rest.split_once(piece)?.1));
            let fits = printed.trim().starts_with(pieces[0])
                && rest.is_some_and(|rest| rest.is_empty() || shown.trim().ends_with("..."));
            assert!(fits, "{}: parlogc {command} printed:\n{printed}", page.display());
            count += 1;
        }
    }
    assert!(count > 10);
}

/// Each example on the page of diagnostics gets its section's code, and its correction gets nothing.
#[test]
fn each_code_has_a_wrong_and_a_right_example() {
    let (page, mut shown) = (fs::read_to_string(root().join("docs/diagnostics.md")).unwrap(), Vec::new());
    for (code, section) in page.split("\n### `").skip(1).map(|section| section.split_once('`').unwrap()) {
        for (info, example) in blocks(section) {
            shown.push(code);
            let Some(extension) = info.strip_prefix("prolog ") else {
                // Only rustc can run these.
                let (wrong, right) = example.strip_prefix("// wrong\n").unwrap().split_once("\n\n// right\n").unwrap();
                let (warned, meant) =
                    include_str!("../macro_errors/rust_meaning.rs").split_once("// These are meant.").unwrap();
                assert!(warned.contains(wrong) && meant.contains(&right.replace("division", "whole")));
                continue;
            };
            let (wrong, right) = example.split_once("\n% right\n").unwrap();
            let check = |text: &str| {
                let name = format!("example.{extension}");
                run(&mut Folder::with(&[(&name, text)]).parlogc(&["check", &name, "--deny-warnings"]))
            };
            check(wrong).expect(2, "").complains(&format!("[{code}]"));
            assert_eq!(check(right).expect(0, "").stderr, "");
        }
    }
    for code in parlog_syntax::diagnostic::WARNINGS {
        assert!(shown.contains(code), "no example of {code}");
    }
}

fn predicates_page() -> String {
    let mut page = String::from(
        "# Predicates\n\n\
         Every Parlog program can call these, and can override any that has a word for its name. In the modes, `?` is\n\
         waited for, `^` is bound, `*` is read or bound, `.` is taken as it stands, `+` is handed on, and `:` is a goal.\n\
         The [language reference](language.md) has the control constructs.\n\n\
         <!-- Made from the compiler's tables: PARLOG_UPDATE_DOCS=1 cargo test -p parlog-tests --test docs -->\n",
    );
    let heading = |page: &mut String, topic: &str| {
        write!(page, "\n## {topic}\n\n| predicate | meaning |\n| --- | --- |\n").unwrap()
    };
    let shown: Vec<_> = Primitive::ALL.iter().filter(|primitive| primitive.is_documented()).collect();
    for group in shown.chunk_by(|a, b| a.topic() == b.topic()) {
        heading(&mut page, group[0].topic());
        for primitive in group {
            let modes: Vec<_> = primitive.shown_modes().chars().map(String::from).collect();
            let modes = if modes.is_empty() { String::new() } else { format!("({})", modes.join(", ")) };
            writeln!(page, "| `{}{modes}` | {} |", primitive.name(), primitive.doc()).unwrap();
        }
        if group[0].topic() == "Arithmetic" {
            let functions: Vec<_> = Function::ALL.iter().map(|(_, name, arity)| format!("`{name}/{arity}`")).collect();
            writeln!(page, "\nThe functions are {}.", functions.join(", ")).unwrap();
        }
    }
    for (_, text) in FILES.iter().filter(|(_, text)| text.contains("%! ")) {
        heading(&mut page, &format!("Library: {}", text.lines().next().unwrap()[2..].to_lowercase()));
        for (doc, mode) in text.lines().zip(text.lines().skip(1)).filter(|(doc, _)| doc.starts_with("%! ")) {
            writeln!(page, "| `{}` | {} |", &mode["mode ".len()..mode.len() - 1], &doc[3..]).unwrap();
        }
    }
    page.push_str("\n## Prolog\n\n[Prolog](prolog.md) programs have these instead, with the meanings that ISO, or else SWI-Prolog, gives them.\n\n");
    page.push_str("| topic | predicates |\n| --- | --- |\n");
    for (_, text) in PROLOG_FILES.iter().chain(AUTOLOADED_FILES) {
        let exports = text.split_once('[').unwrap().1.split_once("]).").unwrap().0.split(',').map(str::trim);
        let is_shown = |name: &&str| !name.starts_with("'$") && name.ends_with(char::is_numeric) && name.contains('/');
        let names: Vec<_> =
            exports.filter(is_shown).map(|name| format!("`{}`", name.replace(['(', ')'], ""))).collect();
        if names.is_empty() {
            continue;
        }
        writeln!(
            page,
            "| {} | {} |",
            text.lines().next().unwrap()[2..].to_lowercase().replace("swi-prolog", "SWI-Prolog"),
            names.join(", ")
        )
        .unwrap();
    }
    page
}

#[test]
fn the_list_of_predicates_is_the_compilers() {
    let (file, page) = (root().join("docs/predicates.md"), predicates_page());
    if std::env::var_os("PARLOG_UPDATE_DOCS").is_some() {
        fs::write(&file, &page).unwrap();
    }
    assert!(fs::read_to_string(file).unwrap() == page, "out of date: see the comment at its top");
    let library =
        parlog_frontend::compile(Vec::new(), Default::default(), &mut parlog_frontend::NoFiles).analysed.unwrap();
    let documented: usize = FILES.iter().map(|(_, text)| text.matches("\n%! ").count()).sum();
    assert_eq!(library.program.modules[0].exports.keys().filter(|key| !key.0.contains(':')).count(), documented);
}
