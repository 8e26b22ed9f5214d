//! Variables with attributes, on which `freeze/2`, `dif/2`, `when/2` and the constraint solver are built.
//!
//! Such a variable is *watched*: it is two words, [`WATCHED`] and a chain of `att(Module, Value, Others)` that ends in
//! `[]`. Binding it wakes the hooks of those modules before the next step.

use super::unify::is_watched;
use super::{Engine, WATCHED};
use parlog_heap::{Functor, Term};

const LINK: Functor = functor!("att" / 3);

/// Those of a resolved term. Only a variable has any.
#[inline]
pub fn attributes(term: Term) -> Term {
    // SAFETY: a watched variable has a second word.
    if is_watched(term) { unsafe { term.cell().at(1).get() } } else { Term::NIL }
}

fn links(chain: Term) -> impl Iterator<Item = Term> {
    let link = |term: Term| (term.functor() == LINK).then_some(term);
    std::iter::successors(link(chain), move |before| link(before.arg(2)))
}

/// The link for a module.
#[inline]
pub fn find(chain: Term, module: Term) -> Option<Term> {
    links(chain).find(|link| link.arg(0) == module)
}

impl Engine {
    /// The most words that a change to one attribute takes.
    pub const ATTRIBUTE_WORDS: usize = 8;

    #[inline]
    pub fn attribute(&self, term: Term, module: Term) -> Option<Term> {
        find(attributes(term), module).map(|link| link.arg(1))
    }

    /// For an unbound variable. Room is not checked.
    pub fn put_attribute(&mut self, variable: Term, module: Term, value: Term) {
        assert!(variable.is_var() && variable.binding().is_none() && self.has_room(Self::ATTRIBUTE_WORDS));
        let chain = attributes(variable);
        // SAFETY: the chain is on this heap, and so is the second word of a watched variable.
        unsafe {
            if let Some(link) = find(chain, module) {
                return self.assign(link.structure_fields().at(1), value);
            }
            let new = self.structure(LINK, [module, value, Term::NIL]);
            match links(chain).last() {
                Some(last) => self.assign(last.structure_fields().at(2), new),
                None if is_watched(variable) => self.assign(variable.cell().at(1), new),
                None => {
                    let watched = self.cons(WATCHED, new).cons_fields();
                    self.bind(variable, Term::variable_at(watched));
                }
            }
        }
    }

    pub(crate) fn delete_attribute(&mut self, term: Term, module: Term) {
        let Some(link) = find(attributes(term), module) else { return };
        let before = links(attributes(term)).find(|before| before.arg(2) == link);
        // SAFETY: as above.
        unsafe { self.assign(before.map_or(term.cell().at(1), |before| before.structure_fields().at(2)), link.arg(2)) }
    }

    /// Binds an unbound variable for the module of one of its attributes, which is not woken unless others are.
    #[inline]
    pub fn settle(&mut self, variable: Term, value: Term) {
        if links(attributes(variable)).count() != 1 {
            return self.bind(variable, value);
        }
        // SAFETY: the variable is watched, and this tag on the trail says so.
        unsafe {
            variable.cell().set(value);
            self.note(Term::boxed_at(variable.cell()));
        }
    }
}
