//! Taking terms apart, and putting them together.

use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Shape, Term};
use parlog_syntax::vocabulary::MAX_ARITY;
use std::hash::{Hash, Hasher};

impl Worker {
    pub fn construct(
        &mut self,
        name: Term,
        arity: usize,
        args: impl FnOnce(&mut Worker) -> Vec<Term>,
    ) -> Outcome<Term> {
        match self.bound(name)? {
            name if name.is_compound() => Err(self.type_error(atom!("atomic"), name)),
            name if arity > 0 && !name.is_atom() => Err(self.type_error(atom!("atom"), name)),
            _ if arity > MAX_ARITY => Err(self.error(atom!("representation_error"), &[atom!("max_arity")])),
            name => {
                let args = args(self);
                Ok(self.new_compound(name, &args))
            }
        }
    }

    pub(super) fn functor(&mut self, term: Term, name: Term, arity: Term) -> Outcome {
        let term = term.resolve();
        let (own_name, own_arity) = match term.shape() {
            Shape::Variable => {
                let variables = |count| move |w: &mut Worker| (0..count).map(|_| w.new_variable(0)).collect();
                let made = self
                    .bound(name)
                    .and_then(|_| self.natural(arity))
                    .and_then(|count| self.construct(name, count, variables(count)));
                let made = self.or_wait(made, term)?;
                return self.give(term, made);
            }
            Shape::Compound(name, args) => (name, args.len()),
            _ => (term, 0),
        };
        self.give(name, own_name)?;
        self.give(arity, Term::int(own_arity as i64))
    }

    pub(super) fn arg(&mut self, index: Term, term: Term, argument: Term) -> Outcome {
        let (index, term) = (self.integer(index)?, self.bound(term)?);
        if !term.is_compound() {
            return Err(self.type_error(atom!("compound"), term));
        }
        let found = usize::try_from(index).ok().and_then(|index| term.args().get(index.checked_sub(1)?));
        self.give(argument, *found.ok_or(Stop::Fail)?)
    }

    pub(super) fn univ(&mut self, term: Term, list: Term) -> Outcome {
        let term = term.resolve();
        let parts = match term.shape() {
            Shape::Variable => {
                let made = self.items(list).and_then(|items| match items.split_first() {
                    Some((&name, args)) => self.construct(name, args.len(), |_| args.to_vec()),
                    None => Err(self.domain_error(atom!("non_empty_list"), list)),
                });
                let made = self.or_wait(made, term)?;
                return self.give(term, made);
            }
            Shape::Compound(name, args) => [&[name], args].concat(),
            _ => vec![term],
        };
        let parts = self.new_list(&parts, Term::NIL);
        self.give(list, parts)
    }

    pub fn hash(&mut self, term: Term) -> Outcome<Term> {
        /// Few enough to be quick, and an end to a cyclic term.
        const HASHED: usize = 1024;
        self.require_ground(term)?;
        let mut hasher = rustc_hash::FxHasher::default();
        // A KL1 string has two forms.
        let text = crate::klic::bytes(term.resolve());
        text.hash(&mut hasher);
        for part in crate::terms::subterms(term).take(if text.is_some() { 0 } else { HASHED }) {
            match part.shape() {
                Shape::Atom => self.machine.atoms.name(part).hash(&mut hasher),
                Shape::Compound(name, args) => (self.machine.atoms.name(name), args.len()).hash(&mut hasher),
                Shape::Small(value) => value.hash(&mut hasher),
                _ => part.body().hash(&mut hasher),
            }
        }
        let hash = hasher.finish();
        Ok(Term::int(((hash ^ hash >> 32) & 0x7FFF_FFFF) as i64))
    }
}
