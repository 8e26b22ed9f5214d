//! Copying a term with new variables.

use super::subterms;
use crate::engine::Worker;
use crate::heap::{Allocate, Term};
use rustc_hash::FxHashMap;

/// A term, then what it is bound to, and so on to its end.
fn bindings(term: Term) -> impl Iterator<Item = Term> {
    let content = |term: &Term| term.is_var().then(|| term.cell().load()).filter(|content| !content.is_mark());
    std::iter::successors(Some(term), content)
}

impl Worker {
    /// The variables in `shared` stay as they are, even one that another worker binds meanwhile.
    pub fn copy(&mut self, term: Term, shared: Term) -> Term {
        let mut copies: FxHashMap<Term, Term> = FxHashMap::default();
        let mut pending = vec![shared];
        while let Some(part) = pending.pop() {
            for link in bindings(part).filter(|link| link.is_pointer()) {
                if copies.insert(link, link).is_none() {
                    pending.extend(link.args());
                }
            }
        }
        if !subterms(term).any(|part| part.is_var()) {
            return term;
        }
        // Each structure is made at once, with the original's arguments, which are then replaced.
        let result = self.new_list(&[term], Term::NIL);
        let mut fields = vec![result.address()];
        while let Some(field) = fields.pop() {
            let part =
                bindings(field.get()).find(|link| copies.contains_key(link)).unwrap_or_else(|| field.get().resolve());
            field.set(match part {
                _ if part.is_atomic() => part,
                _ => *copies.entry(part).or_insert_with(|| {
                    if part.is_var() {
                        return self.new_variable(0);
                    }
                    let name = if part.is_cons() { atom!(".") } else { part.functor().name() };
                    let copy = self.new_compound(name, part.args());
                    let first = copy.address().at(usize::from(!part.is_cons()));
                    fields.extend((0..part.args().len()).rev().map(|index| first.at(index)));
                    copy
                }),
            });
        }
        result.head()
    }
}
