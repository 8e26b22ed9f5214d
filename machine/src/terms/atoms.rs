//! The names of atoms: the runtime's, the program's, then those made while it runs.

use crate::heap::Term;

use parlog_syntax::vocabulary::ATOMS;
use rustc_hash::FxHashMap;
use std::sync::{PoisonError, RwLock};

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
