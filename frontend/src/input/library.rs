//! The sources of the library, which is compiled with the runtime.

use super::Text;
use parlog_syntax::Dialect;

macro_rules! files {
    ($folder:literal $extension:literal: $($name:literal)*) => {
        &[$((concat!($folder, $name, $extension), include_str!(concat!("../../", $folder, $name, $extension))),)*]
    };
}

/// The names and texts of the Parlog files. In them, a `%!` line documents the mode declaration below it.
pub const FILES: &[(&str, &str)] = files!("library/" ".par": "control" "lists" "apply" "sorting" "queues" "maps" "arrays" "tables" "random" "streams" "klic");

/// The same for Prolog. Each file starts with its title, and exports what a program can call.
pub const PROLOG_FILES: &[(&str, &str)] = files!("library/prolog/" ".pl":
    "control" "errors" "terms" "text" "solutions" "database" "flags" "streams" "writing" "loading" "coroutines"
    "lists" "apply" "sets"
);

pub(crate) fn texts(files: &[(&str, &str)], dialect: Dialect) -> impl Iterator<Item = Text> {
    files.iter().map(move |&(name, text)| Text {
        name: name.into(),
        identity: format!("<{name}>"),
        text: text.into(),
        dialect,
    })
}
