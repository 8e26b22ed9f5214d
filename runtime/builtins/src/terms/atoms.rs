//! The names of atoms: the runtime's, the program's, then those made while it runs.

use parlog_heap::{Functor, Term};
use parlog_machine::atoms;
use parlog_syntax::vocabulary::{ATOMS, atom_index};
use rustc_hash::FxHashMap;
use std::sync::{PoisonError, RwLock};

/// For [`atom!`].
pub const fn known_atom(name: &str) -> Term {
    Term::atom(atom_index(name))
}

/// For [`functor!`].
pub const fn known_functor(name: &str, arity: usize) -> Functor {
    Functor::new(known_atom(name), arity)
}

// The core knows a few atoms by number alone.
const _: () = {
    const fn is_named(atom: Term, name: &str) -> bool {
        atom.atom_index() == atom_index(name)
    }
    assert!(is_named(Term::NIL, "[]") && is_named(Term::DOT, ".") && is_named(atoms::GUARD, "$guard"));
    assert!(is_named(atoms::SUCCEEDED, "succeeded") && is_named(atoms::FAILED, "failed"));
    assert!(is_named(atoms::STOPPED, "stopped") && is_named(atoms::EXCEPTION, "exception"));
    assert!(is_named(atoms::DONE, "done"));
};

pub struct Atoms {
    compiled: Vec<&'static str>,
    later: RwLock<Later>,
}

#[derive(Default)]
struct Later {
    names: Vec<&'static str>,
    /// Of all atoms. Filled on first use, since most programs never look a name up.
    numbers: FxHashMap<&'static str, u32>,
}

impl Atoms {
    pub fn new(compiled: &[&[&'static str]]) -> Atoms {
        Atoms { compiled: [ATOMS, &compiled.concat()].concat(), later: RwLock::default() }
    }

    #[inline]
    pub fn name(&self, atom: Term) -> &'static str {
        let index = atom.atom_index() as usize;
        let later = || self.later.read().unwrap_or_else(PoisonError::into_inner).names[index - self.compiled.len()];
        self.compiled.get(index).copied().unwrap_or_else(later)
    }

    /// Atoms are never collected. Strings are, and are the type for text in bulk.
    pub fn intern(&self, name: &str) -> Term {
        if let Some(&number) = self.later.read().unwrap_or_else(PoisonError::into_inner).numbers.get(name) {
            return Term::atom(number);
        }
        let mut later = self.later.write().unwrap_or_else(PoisonError::into_inner);
        if later.numbers.is_empty() {
            later.numbers = self.compiled.iter().copied().zip(0..).collect();
        }
        let number = later.numbers.get(name).copied().unwrap_or_else(|| {
            let (name, number) = (&*String::from(name).leak(), later.numbers.len() as u32);
            later.names.push(name);
            later.numbers.insert(name, number);
            number
        });
        Term::atom(number)
    }
}
