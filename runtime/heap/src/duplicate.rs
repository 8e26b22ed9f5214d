//! Copying a term with new variables.

use super::walk::add_pointers;
use super::{Allocate, Term, Version, subterms};
use rustc_hash::FxHashMap;

/// A term, then what it is bound to, and so on to its end.
fn bindings(term: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(term), |term| term.binding())
}

/// The variables in `shared` stay as they are, even one that another thread binds meanwhile.
pub fn duplicate<R: Allocate>(room: &mut R, term: Term, shared: Term, new_variable: impl Fn(&mut R) -> Term) -> Term {
    let mut copies: FxHashMap<Term, Term> = FxHashMap::default();
    let mut pending = vec![shared];
    while let Some(part) = pending.pop() {
        for link in bindings(part).filter(|link| link.is_pointer()) {
            if copies.insert(link, link).is_none() {
                add_pointers(link, &mut pending);
            }
        }
    }
    if !subterms(term).any(|part| part.is_var()) {
        return term;
    }
    // Each structure is made at once, with the original's arguments, which are then replaced.
    let result = room.new_list(&[term], Term::NIL);
    let mut fields = vec![result.first_field()];
    while let Some(field) = fields.pop() {
        // SAFETY: each of `fields` is in a structure or a store made here.
        let original = unsafe { field.get() };
        let part = bindings(original).find(|link| copies.contains_key(link)).unwrap_or_else(|| original.resolve());
        let copy = match part {
            _ if let Some(version) = Version::of(part) => *copies.entry(part).or_insert_with(|| {
                let copy = version.unpacked_copy(room);
                fields.extend(copy.iter().flat_map(|(_, first)| first.up_to(first.at(version.size()))));
                copy.map_or(part, |(copy, _)| copy.term())
            }),
            _ if part.is_atomic() => part,
            _ => *copies.entry(part).or_insert_with(|| {
                if part.is_var() {
                    return new_variable(room);
                }
                let copy = room.new_compound(part.name(), part.args());
                fields.extend((0..part.args().len()).rev().map(|index| copy.first_field().at(index)));
                copy
            }),
        };
        // SAFETY: as above, and nobody else has seen that object.
        unsafe { field.set(copy) };
    }
    result.head()
}
