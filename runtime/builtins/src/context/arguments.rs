//! A built-in's arguments as Rust values. Each reader waits for what it needs, and checks its type.

use super::{Context, Errors, Outcome};
use parlog_heap::Term;
use parlog_syntax::Style;

/// A buffer that has grown beyond this is not kept.
const MAX_KEPT: usize = 1 << 20;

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

/// The rest of a list that is known to be whole.
pub struct Items(pub(crate) Term);

impl Iterator for Items {
    type Item = Term;

    #[inline]
    fn next(&mut self) -> Option<Term> {
        let cell = Some(self.0.resolve()).filter(|cell| cell.is_cons())?;
        self.0 = cell.tail();
        Some(cell.head())
    }
}

impl<C: Context> Arguments for C {}

pub trait Arguments: Context {
    /// Lends an empty buffer.
    #[inline]
    fn with_buffer<T>(&mut self, borrower: impl FnOnce(&mut Self, &mut String) -> T) -> T {
        let mut text = std::mem::take(&mut self.scratch().text);
        text.clear();
        let result = borrower(self, &mut text);
        if text.capacity() <= MAX_KEPT {
            self.scratch().text = text;
        }
        result
    }

    /// The name of a term that is known to be an atom.
    #[inline(always)]
    fn name_of(&mut self, atom: Term) -> &'static str {
        self.scratch().names.name(atom).unwrap_or_else(|| {
            let name = self.symbols().name(atom);
            self.scratch().names.note_name(atom, name);
            name
        })
    }

    #[inline(always)]
    fn character_atom(&mut self, character: char) -> Term {
        self.scratch().names.character(character).unwrap_or_else(|| {
            let atom = self.symbols().character(character);
            self.scratch().names.note_character(character, atom);
            atom
        })
    }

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

    /// The same items, for a caller that only goes through them.
    #[inline]
    fn each_item(&mut self, list: Term) -> Outcome<Items> {
        match self.walk_list(list, drop)? {
            Some(Term::NIL) => Ok(Items(list)),
            _ => Err(self.type_error(atom!("list"), list)),
        }
    }

    /// Any integer that is too large for a word counts as the nearest that is not.
    #[inline(always)]
    fn integer(&mut self, term: Term) -> Outcome<i64> {
        let term = self.bound(term)?;
        match term {
            _ if term.is_small() => Ok(term.small_value()),
            _ if term.is_integer() => Ok(if term.is_negative() { i64::MIN } else { i64::MAX }),
            _ => Err(self.type_error(atom!("integer"), term)),
        }
    }

    fn natural(&mut self, term: Term) -> Outcome<usize> {
        usize::try_from(self.integer(term)?).map_err(|_| self.domain_error(atom!("not_less_than_zero"), term))
    }

    fn atom_name(&mut self, term: Term) -> Outcome<&'static str> {
        let term = self.bound(term)?;
        if term.is_atom() { Ok(self.name_of(term)) } else { Err(self.type_error(atom!("atom"), term)) }
    }

    #[inline(always)]
    fn character(&mut self, term: Term) -> Outcome<char> {
        let term = self.bound(term)?;
        let mut characters = if term.is_atom() { self.name_of(term) } else { "" }.chars();
        characters
            .next()
            .filter(|_| characters.next().is_none())
            .ok_or_else(|| self.type_error(atom!("character"), term))
    }

    #[inline(always)]
    fn code(&mut self, term: Term) -> Outcome<char> {
        let character = u32::try_from(self.integer(term)?).ok().and_then(char::from_u32);
        character.ok_or_else(|| self.error(atom!("representation_error"), &[atom!("character_code")]))
    }

    #[inline(always)]
    fn character_or_code(&mut self, term: Term) -> Outcome<char> {
        if self.bound(term)?.is_integer() { self.code(term) } else { self.character(term) }
    }

    /// The text of an atom, a string or a number, and of a list if the language [allows it](Context::takes_any_text).
    #[inline(always)]
    fn atomic_text(&mut self, term: Term) -> Outcome<Chars> {
        match self.bound(term)? {
            string if string.is_string() => Ok(Chars::String(string)),
            atom if atom.is_atom() => Ok(Chars::Atom(self.name_of(atom))),
            other => self.other_text(other).map(Chars::Made),
        }
    }

    /// For a bound term that is no atom and no string.
    #[inline(never)]
    fn other_text(&mut self, term: Term) -> Outcome<String> {
        match term.as_float() {
            Some(value) => Ok(self.habits().float_text(value)),
            None if term.is_small() => Ok(term.digits(&mut [0; _]).into()),
            None if term.is_number() => Ok(self.symbols().text(term, Style::PLAIN)),
            None if term.is_cons() && self.takes_any_text() => self.listed_text(term),
            None => Err(self.type_error(atom!("atom"), term)),
        }
    }

    /// Adds the [`Arguments::atomic_text`] to `text`.
    #[inline(always)]
    fn push_atomic(&mut self, text: &mut String, term: Term) -> Outcome {
        match term.resolve() {
            small if small.is_small() => text.push_str(small.digits(&mut [0; _])),
            other => text.push_str(&self.atomic_text(other)?),
        }
        Ok(())
    }

    /// The text of a list of characters or codes, or else of an atomic term.
    #[inline]
    fn any_text(&mut self, term: Term) -> Outcome<Chars> {
        if self.bound(term)?.is_list() { self.listed_text(term).map(Chars::Made) } else { self.atomic_text(term) }
    }

    /// The text of a list of characters or codes, or of a string.
    fn listed_text(&mut self, list: Term) -> Outcome<String> {
        let mut text = String::new();
        self.push_listed(&mut text, list).map(|()| text)
    }

    /// Adds the [`Arguments::listed_text`] to `text`.
    fn push_listed(&mut self, text: &mut String, list: Term) -> Outcome {
        if let Some(string) = self.bound(list)?.as_str() {
            text.push_str(string);
            return Ok(());
        }
        if self.takes_any_text() && list.resolve().is_atomic() && list.resolve() != Term::NIL {
            return self.push_atomic(text, list);
        }
        for item in self.each_item(list)? {
            text.push(self.character_or_code(item)?);
        }
        Ok(())
    }
}
