//! The sources of the library, which is compiled with the runtime.

use super::Text;
use parlog_syntax::Dialect;

macro_rules! files {
    ($folder:literal $extension:literal: $($name:literal)*) => {
        &[$((concat!($folder, $name, $extension), include_str!(concat!("../../", $folder, $name, $extension))),)*]
    };
}

/// The names and texts of the Parlog files. In them, a `%!` line documents the mode declaration below it.
pub const FILES: &[(&str, &str)] = files!("library/" ".par": "control" "lists" "apply" "sorting" "queues" "maps" "arrays" "tables" "random" "streams" "klic" "logix");

/// The same for Prolog. Each file starts with its title, and exports what a program can call.
pub const PROLOG_FILES: &[(&str, &str)] = files!("library/prolog/" ".pl":
    "control" "errors" "terms" "text" "solutions" "database" "flags" "streams" "writing" "loading" "attributes"
    "coroutines" "answers" "tabling" "lists" "apply" "sets"
);

/// The rest of Prolog's library, a module for each file. A program compiles only the predicates that it calls.
pub const AUTOLOADED_FILES: &[(&str, &str)] = files!("library/prolog/autoload/" ".pl":
    "builtins" "strings" "files" "messages" "listing" "aggregate" "sequences" "lists" "apply" "ordsets" "assoc"
    "heaps" "graphs" "random" "dates" "dcg_basics" "dcg_high_order" "clpfd"
);

/// The one of those that a program must ask for, since it has operators and links a solver.
pub const CONSTRAINTS: &str = "library/prolog/autoload/clpfd.pl";

/// KLIC's modules, a file for each, which are compiled with the programs that use them.
const KLIC_FILES: &[(&str, &str)] = files!("library/klic/" ".kl1":
    "atom_table" "bag" "builtin" "comparator" "keyed_bag" "keyed_set" "keyed_sorted_bag" "keyed_sorted_set" "klic_reader"
    "parser" "queue" "scanner" "sorted_bag" "splay_tree" "stack" "unparser" "variable"
);

pub(crate) fn klic_module(name: &str) -> Option<Text> {
    texts(KLIC_FILES.iter().filter(|file| file.0 == format!("library/klic/{name}.kl1")), Dialect::Kl1).next()
}

pub(crate) fn texts<'a>(
    files: impl IntoIterator<Item = &'a (&'a str, &'a str)>,
    dialect: Dialect,
) -> impl Iterator<Item = Text> {
    files.into_iter().map(move |&(name, text)| Text {
        name: name.into(),
        identity: format!("<{name}>"),
        text: text.into(),
        dialect,
    })
}
