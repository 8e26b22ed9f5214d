//! A `Vec` or a slice of numbers is a list. It crosses as a packed array where the program hands it to an array
//! predicate, which refuses a list, or where the program cannot tell the difference.

use super::{Flow, Target};
use crate::types::{is_numbers, parameters};
use parlog_frontend::kernel::{Callee, Clause, Goal, PredicateId};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Kind, Name, Term};
use std::collections::BTreeSet;
use syn::ext::IdentExt;

/// What a predicate may do with one argument.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Fate {
    is_array: bool,
    is_list: bool,
    /// Something else is done with it, or it is put inside a term.
    is_seen: bool,
    /// The other arguments that it may be given back as.
    aliases: BTreeSet<usize>,
}

impl Flow<'_> {
    /// `takers` are the outputs that Rust takes as rows of numbers.
    pub fn takes_array(&mut self, target: Target, position: usize, takers: &[usize]) -> bool {
        let Target::Concurrent(id) = target else { return false };
        self.fates.entry((id, position)).or_default();
        // Each round starts from what the last has found, until nothing is added.
        loop {
            let before = self.fates.clone();
            for &(id, position) in before.keys() {
                let fate = self.fate_in(id, position);
                self.fates.insert((id, position), fate);
            }
            if self.fates == before {
                break;
            }
        }
        let fate = &self.fates[&(id, position)];
        !fate.is_list && (fate.is_array || (!fate.is_seen && fate.aliases.iter().all(|alias| takers.contains(alias))))
    }

    fn fate_in(&mut self, id: PredicateId, position: usize) -> Fate {
        let (predicate, mut fate) = (&self.analysed.program[id], Fate::default());
        let is_function = predicate.clauses.iter().flat_map(Clause::goals).any(|goal| goal.is(Primitive::Native));
        if predicate.is_library() {
            fate.is_array = predicate.argument_names.get(position).is_some_and(|name| name.as_deref() == Some("array"));
            fate.is_seen = !fate.is_array;
        } else if is_function {
            let lines = self.input.imports.iter().filter(|line| line.signature.ident.unraw() == *predicate.name);
            fate.is_seen = !lines
                .map(|line| parameters(&line.signature).nth(position))
                .all(|found| found.is_some_and(|(_, ty)| is_numbers(ty)));
        } else {
            predicate.clauses.iter().for_each(|clause| self.follow_in(clause, position, &mut fate));
        }
        fate
    }

    fn follow_in(&mut self, clause: &Clause, position: usize, fate: &mut Fate) {
        let mut names = BTreeSet::new();
        meet(&clause.head[position], &mut names, fate);
        let mut known = 0;
        while std::mem::replace(&mut known, names.len()) < names.len() {
            clause.goals().for_each(|goal| self.follow_into(goal, &mut names, fate));
        }
        for (at, arg) in clause.head.iter().enumerate().filter(|&(at, arg)| at != position && holds(arg, &names)) {
            if arg.as_variable().is_some() { _ = fate.aliases.insert(at) } else { fate.is_seen = true }
        }
    }

    fn follow_into<'c>(&mut self, goal: &'c Goal, names: &mut BTreeSet<&'c Name>, fate: &mut Fate) {
        for (at, arg) in goal.args.iter().enumerate() {
            match goal.callee {
                _ if !holds(arg, names) => {}
                _ if arg.as_variable().is_none() => fate.is_seen = true,
                Callee::Primitive(Primitive::Data) => {}
                Callee::Primitive(Primitive::IsList) => fate.is_list = true,
                Callee::Primitive(Primitive::Unify | Primitive::Match) => meet(&goal.args[1 - at], names, fate),
                Callee::Primitive(_) => fate.is_seen = true,
                Callee::Predicate(id) => {
                    let inner = self.fates.entry((id, at)).or_default();
                    fate.is_array |= inner.is_array;
                    fate.is_list |= inner.is_list;
                    fate.is_seen |= inner.is_seen;
                    inner.aliases.iter().for_each(|&alias| meet(&goal.args[alias], names, fate));
                }
            }
        }
    }
}

fn holds(term: &Term, names: &BTreeSet<&Name>) -> bool {
    term.variables().any(|name| names.contains(name))
}

/// For a term that the value is matched or unified with.
fn meet<'c>(term: &'c Term, names: &mut BTreeSet<&'c Name>, fate: &mut Fate) {
    match &term.kind {
        Kind::Variable(name) => _ = names.insert(name),
        Kind::List(..) => fate.is_list = true,
        Kind::Atom(name) if &**name == "[]" => fate.is_list = true,
        _ => fate.is_seen = true,
    }
}
