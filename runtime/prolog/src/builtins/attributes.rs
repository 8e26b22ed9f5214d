//! Attributes, and the copies that keep or drop them.

use crate::engine::{Copying, Engine, Record, attributes};
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop, require};
use parlog_heap::{Allocate, Term, subterms};
use rustc_hash::FxHashSet;

pub fn attvar_1(_: &mut Engine, [term]: [Term; 1]) -> Outcome {
    require(attributes(term) != Term::NIL)
}

pub fn get_attr_3(e: &mut Engine, [variable, module, value]: [Term; 3]) -> Outcome {
    e.atom_name(module)?;
    e.give(value, e.attribute(variable, module).ok_or(Stop::Fail)?)
}

pub fn put_attr_3(e: &mut Engine, [variable, module, value]: [Term; 3]) -> Outcome {
    e.atom_name(module)?;
    if !variable.is_var() {
        return Err(e.error(atom!("uninstantiation_error"), &[variable]));
    }
    e.reserve(Engine::ATTRIBUTE_WORDS).map(|()| e.put_attribute(variable, module, value))
}

pub fn del_attr_2(e: &mut Engine, [variable, module]: [Term; 2]) -> Outcome {
    e.atom_name(module).map(|_| e.delete_attribute(variable, module))
}

/// A copy of the chain, since the variable's own must not be changed by `setarg/3`.
pub fn get_attrs_2(e: &mut Engine, [variable, chain]: [Term; 2]) -> Outcome {
    let links = std::iter::successors(Some(attributes(variable)), |link| link.args().get(2).copied());
    let links: Vec<_> = links.filter(|link| link.is_compound()).collect();
    require(!links.is_empty())?;
    let copy = links
        .iter()
        .rev()
        .fold(Term::NIL, |rest, link| e.new_compound(atom!("att"), &[link.arg(0), link.arg(1), rest]));
    e.give(chain, copy)
}

/// Those inside attributes too.
pub fn term_attvars_2(e: &mut Engine, [term, list]: [Term; 2]) -> Outcome {
    let (mut seen, mut found, mut next) = (FxHashSet::default(), Vec::new(), Some(term));
    let mut opened = 0;
    while let Some(term) = next {
        found.extend(subterms(term).filter(|&part| attributes(part) != Term::NIL && seen.insert(part)));
        (next, opened) = (found.get(opened).copied().map(attributes), opened + 1);
    }
    e.give_list(list, &found)
}

pub fn copy_term_nat_2(e: &mut Engine, [term, copy]: [Term; 2]) -> Outcome {
    let [loaded] = Record::of(&[term]).load(e);
    e.give(copy, loaded)
}

pub fn copy_term_2(e: &mut Engine, [term, copy]: [Term; 2]) -> Outcome {
    let mut record = std::mem::take(&mut e.copy);
    record.refill(&[term], Copying::WithAttributes);
    let outcome = if record.has_constraints {
        let goal = e.new_compound(atom!("$constrained"), &[term, copy]);
        e.reserve(Engine::GUEST_WORDS).map(|()| e.then_call(atom!("system"), goal))
    } else {
        let [loaded] = record.load(e);
        e.give(copy, loaded)
    };
    e.copy = record;
    outcome
}
