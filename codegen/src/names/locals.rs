//! The local variables of one generated function.

use super::{KEYWORDS, ident, numbered, spell};
use proc_macro2::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables that the generator writes out by name. Its other temporaries come from [`Locals::take`].
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "w", "args", "probe", "group", "waits", "guards", "candidates", "undecided", "order", "outcome", "computed",
    "mark",
];

/// The names that are in scope. A new one never hides one of them, a function or a keyword.
#[derive(Default)]
pub struct Locals {
    taken: FxHashSet<String>,
    /// The same, oldest first.
    stack: Vec<String>,
    /// How often each name has been asked for, so that the search for a free number need not start again.
    requests: FxHashMap<String, usize>,
}

/// Every function's name has `_` before a digit and none ends in `_`, so such a variable gets that ending too.
fn escaped(mut name: String) -> String {
    let is_like_function = name.as_bytes().windows(2).any(|pair| pair[0] == b'_' && pair[1].is_ascii_digit());
    if is_like_function || KEYWORDS.contains(&&*name) || RESERVED.contains(&&*name) {
        name.push('_');
    }
    name
}

impl Locals {
    /// A scope that has these names, which another `Locals` gave out.
    pub fn with<'a>(names: impl IntoIterator<Item = &'a Ident>) -> Locals {
        Locals { taken: names.into_iter().map(Ident::to_string).collect(), ..Locals::default() }
    }

    /// Whether [`Locals::take`] would need no number.
    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(&escaped(spell(name)))
    }

    /// A new variable, named as nearly like `name` as it can be.
    pub fn take(&mut self, name: &str) -> Ident {
        let name = spell(name);
        let requests = self.requests.entry(name.clone()).or_default();
        loop {
            *requests += 1;
            let candidate = escaped(numbered(&name, *requests));
            if self.taken.insert(candidate.clone()) {
                let variable = ident(&candidate);
                self.stack.push(candidate);
                return variable;
            }
        }
    }

    /// A point to [`Locals::release`] back to.
    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    /// Frees the names that were taken since `depth`.
    pub fn release(&mut self, depth: usize) {
        for name in self.stack.drain(depth..) {
            self.taken.remove(&name);
        }
        self.requests.clear();
    }
}
