//! A primitive's arguments as Rust values. Each reader waits for what it needs, and checks its type.

use crate::engine::{Outcome, Worker};
use crate::heap::{Shape, Term};
use parlog_syntax::Style;
use std::borrow::Cow;

impl Worker {
    /// Walks a list, and gives what it ends in once that is bound, or `None` if it never ends.
    pub fn walk_list(&mut self, list: Term, mut visit: impl FnMut(Term)) -> Outcome<Option<Term>> {
        let mut cell = self.bound(list)?;
        let (mut milestone, mut steps) = (cell, 0usize);
        while cell.is_cons() {
            visit(cell.head());
            cell = self.bound(cell.tail())?;
            steps += 1;
            if cell == milestone {
                return Ok(None);
            } else if steps.is_power_of_two() {
                milestone = cell;
            }
        }
        Ok(Some(cell))
    }

    pub fn items(&mut self, list: Term) -> Outcome<Vec<Term>> {
        let mut items = Vec::new();
        match self.walk_list(list, |item| items.push(item))? {
            Some(Term::NIL) => Ok(items),
            _ => Err(self.type_error(atom!("list"), list)),
        }
    }

    /// Any integer that is too large for a word counts as the nearest that is not.
    pub fn integer(&mut self, term: Term) -> Outcome<i64> {
        let term = self.bound(term)?;
        match term.shape() {
            Shape::Small(value) => Ok(value),
            Shape::Big => Ok(if term.header().is_negative() { i64::MIN } else { i64::MAX }),
            _ => Err(self.type_error(atom!("integer"), term)),
        }
    }

    pub fn natural(&mut self, term: Term) -> Outcome<usize> {
        usize::try_from(self.integer(term)?).map_err(|_| self.domain_error(atom!("not_less_than_zero"), term))
    }

    pub fn atom_name(&mut self, term: Term) -> Outcome<&'static str> {
        let term = self.bound(term)?;
        if term.is_atom() { Ok(self.machine.atoms.name(term)) } else { Err(self.type_error(atom!("atom"), term)) }
    }

    pub fn character(&mut self, term: Term) -> Outcome<char> {
        let term = self.bound(term)?;
        let mut characters = if term.is_atom() { self.machine.atoms.name(term) } else { "" }.chars();
        characters
            .next()
            .filter(|_| characters.next().is_none())
            .ok_or_else(|| self.type_error(atom!("character"), term))
    }

    pub fn code(&mut self, term: Term) -> Outcome<char> {
        let character = u32::try_from(self.integer(term)?).ok().and_then(char::from_u32);
        character.ok_or_else(|| self.error(atom!("representation_error"), &[atom!("character_code")]))
    }

    pub fn character_or_code(&mut self, term: Term) -> Outcome<char> {
        if self.bound(term)?.is_integer() { self.code(term) } else { self.character(term) }
    }

    /// The text of an atom, a string or a number.
    pub fn atomic_text(&mut self, term: Term) -> Outcome<Cow<'static, str>> {
        let term = self.bound(term)?;
        match term.shape() {
            Shape::Atom => Ok(self.machine.atoms.name(term).into()),
            Shape::String(text) => Ok(text.into()),
            _ if term.is_number() => Ok(self.machine.text(term, Style::PLAIN).into()),
            _ => Err(self.type_error(atom!("atom"), term)),
        }
    }

    /// The text of a list of characters or codes, or else of an atomic term.
    pub fn any_text(&mut self, term: Term) -> Outcome<Cow<'static, str>> {
        if self.bound(term)?.is_list() { self.listed_text(term).map(Cow::from) } else { self.atomic_text(term) }
    }

    /// The text of a list of characters or codes, or of a string.
    pub fn listed_text(&mut self, list: Term) -> Outcome<String> {
        if let Shape::String(text) = self.bound(list)?.shape() {
            return Ok(text.to_owned());
        }
        self.items(list)?.into_iter().map(|item| self.character_or_code(item)).collect()
    }
}
