//! The names of atoms: the runtime's, the program's, then those made while it runs.

use parlog_heap::{Functor, Term};
use parlog_machine::atoms;
use parlog_syntax::vocabulary::{ATOMS, atom_index};
use rustc_hash::FxHashMap;
use std::sync::{OnceLock, PoisonError, RwLock};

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

/// The names of the atoms made while the program runs. Each block is twice as long as the one before, so a name never
/// moves and reading one takes no lock.
struct Later([OnceLock<Box<[OnceLock<&'static str>]>>; u32::BITS as usize]);

impl Later {
    fn slot(&self, index: usize) -> &OnceLock<&'static str> {
        let block = (index + 1).ilog2();
        let slots = self.0[block as usize].get_or_init(|| vec![OnceLock::new(); 1 << block].into());
        &slots[index + 1 - (1 << block)]
    }

    fn name(&self, index: usize) -> &'static str {
        self.slot(index).get().expect("an atom is named before it is given out")
    }
}

pub struct Atoms {
    compiled: Vec<&'static str>,
    later: Later,
    /// Of all atoms. Filled on first use, since most programs never look a name up.
    numbers: RwLock<FxHashMap<&'static str, u32>>,
}

impl Atoms {
    pub fn new(compiled: &[&[&'static str]]) -> Atoms {
        let compiled = [ATOMS, &compiled.concat()].concat();
        Atoms { compiled, later: Later(Default::default()), numbers: RwLock::default() }
    }

    #[inline]
    pub fn name(&self, atom: Term) -> &'static str {
        let index = atom.atom_index() as usize;
        self.compiled.get(index).copied().unwrap_or_else(|| self.later.name(index - self.compiled.len()))
    }

    /// Atoms are never collected. Strings are, and are the type for text in bulk.
    pub fn intern(&self, name: &str) -> Term {
        if let Some(&number) = self.numbers.read().unwrap_or_else(PoisonError::into_inner).get(name) {
            return Term::atom(number);
        }
        let mut numbers = self.numbers.write().unwrap_or_else(PoisonError::into_inner);
        if numbers.is_empty() {
            *numbers = self.compiled.iter().copied().zip(0..).collect();
        }
        let number = numbers.get(name).copied().unwrap_or_else(|| {
            let number = numbers.len();
            let name = self.later.slot(number - self.compiled.len()).get_or_init(|| String::from(name).leak());
            numbers.insert(name, number as u32);
            number as u32
        });
        Term::atom(number)
    }
}
