//! The part of the library that is written in Parlog. It is compiled with the runtime.

use crate::compile::Text;

macro_rules! files {
    ($($name:literal)*) => {
        &[$((concat!("library/", $name, ".par"), include_str!(concat!("../library/", $name, ".par"))),)*]
    };
}

/// Names and texts. In them, a `%!` line documents the mode declaration below it.
pub const FILES: &[(&str, &str)] = files!("control" "lists" "apply" "sorting" "maps" "streams" "klic");

pub(crate) fn texts() -> impl Iterator<Item = Text> {
    FILES.iter().map(|&(name, text)| Text {
        name: name.into(),
        identity: format!("<{name}>"),
        text: text.into(),
        dialect: Default::default(),
    })
}
