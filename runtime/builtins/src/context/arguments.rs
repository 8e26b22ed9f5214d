//! A built-in's arguments as Rust values. Each reader waits for what it needs, and checks its type.

use super::{Context, Errors, Outcome};
use parlog_heap::{Shape, Term};
use parlog_syntax::Style;

/// The text of an argument, copied only if it had to be put together.
pub enum Chars {
    Atom(&'static str),
    String(Term),
    Made(String),
}

impl std::ops::Deref for Chars {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Chars::Atom(name) => name,
            Chars::String(string) => string.as_str().unwrap_or_default(),
            Chars::Made(text) => text,
        }
    }
}

impl std::borrow::Borrow<str> for Chars {
    fn borrow(&self) -> &str {
        self
    }
}

impl<C: Context> Arguments for C {}

pub trait Arguments: Context {
    /// Walks a list, and gives what it ends in once that is bound, or `None` if it never ends.
    fn walk_list(&mut self, list: Term, mut visit: impl FnMut(Term)) -> Outcome<Option<Term>> {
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

    fn items(&mut self, list: Term) -> Outcome<Vec<Term>> {
        let mut items = Vec::new();
        match self.walk_list(list, |item| items.push(item))? {
            Some(Term::NIL) => Ok(items),
            _ => Err(self.type_error(atom!("list"), list)),
        }
    }

    /// Any integer that is too large for a word counts as the nearest that is not.
    fn integer(&mut self, term: Term) -> Outcome<i64> {
        let term = self.bound(term)?;
        match term.shape() {
            Shape::Small(value) => Ok(value),
            Shape::Big => Ok(if term.is_negative() { i64::MIN } else { i64::MAX }),
            _ => Err(self.type_error(atom!("integer"), term)),
        }
    }

    fn natural(&mut self, term: Term) -> Outcome<usize> {
        usize::try_from(self.integer(term)?).map_err(|_| self.domain_error(atom!("not_less_than_zero"), term))
    }

    fn atom_name(&mut self, term: Term) -> Outcome<&'static str> {
        let term = self.bound(term)?;
        if term.is_atom() { Ok(self.symbols().name(term)) } else { Err(self.type_error(atom!("atom"), term)) }
    }

    fn character(&mut self, term: Term) -> Outcome<char> {
        let term = self.bound(term)?;
        let mut characters = if term.is_atom() { self.symbols().name(term) } else { "" }.chars();
        characters
            .next()
            .filter(|_| characters.next().is_none())
            .ok_or_else(|| self.type_error(atom!("character"), term))
    }

    fn code(&mut self, term: Term) -> Outcome<char> {
        let character = u32::try_from(self.integer(term)?).ok().and_then(char::from_u32);
        character.ok_or_else(|| self.error(atom!("representation_error"), &[atom!("character_code")]))
    }

    fn character_or_code(&mut self, term: Term) -> Outcome<char> {
        if self.bound(term)?.is_integer() { self.code(term) } else { self.character(term) }
    }

    /// The text of an atom, a string or a number.
    fn atomic_text(&mut self, term: Term) -> Outcome<Chars> {
        let term = self.bound(term)?;
        match term.shape() {
            Shape::Atom => Ok(Chars::Atom(self.symbols().name(term))),
            Shape::String(_) => Ok(Chars::String(term)),
            _ if term.is_number() => Ok(Chars::Made(self.symbols().text(term, Style::PLAIN))),
            _ => Err(self.type_error(atom!("atom"), term)),
        }
    }

    /// The text of a list of characters or codes, or else of an atomic term.
    fn any_text(&mut self, term: Term) -> Outcome<Chars> {
        if self.bound(term)?.is_list() { self.listed_text(term).map(Chars::Made) } else { self.atomic_text(term) }
    }

    /// The text of a list of characters or codes, or of a string.
    fn listed_text(&mut self, list: Term) -> Outcome<String> {
        if let Some(text) = self.bound(list)?.as_str() {
            return Ok(text.to_owned());
        }
        self.items(list)?.into_iter().map(|item| self.character_or_code(item)).collect()
    }
}
