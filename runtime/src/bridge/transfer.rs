//! Copying terms between the heap and Rust.

use super::stream_in::InputStream;
use crate::term::MAX_DEPTH;
use crate::{AnyHandle, ConversionError, Term};
use parlog_builtins::context::Context;
use parlog_builtins::terms::{Symbols, bytes};
use parlog_heap::Term as Word;
use parlog_heap::{Allocate, Element, Shape, Version};
use parlog_machine::Worker;
use parlog_syntax::vector;
use parlog_syntax::vocabulary::MAX_ARITY;
use std::collections::HashMap;

/// A copy has no sharing, so a small term on the heap can stand for more than any memory holds.
const MAX_STRUCTURES: usize = 1 << 25;

/// The terms on the heap, sharing their variables.
pub fn import(w: &mut Worker, terms: Vec<Term>) -> Result<Vec<Word>, ConversionError> {
    let mut importer = Importer { w, variables: HashMap::new(), open: Vec::new(), done: Vec::new() };
    for term in terms {
        importer.begin(term)?;
        while let Some(open) = importer.open.last_mut() {
            match open.parts.next() {
                Some(part) => importer.begin(part)?,
                None => importer.close(),
            }
        }
    }
    Ok(importer.done)
}

/// A compound term whose parts are being imported.
struct Open {
    /// A list has none.
    name: Option<Word>,
    /// The last part is the tail of a partial list.
    has_tail: bool,
    parts: std::iter::Chain<std::vec::IntoIter<Term>, std::option::IntoIter<Term>>,
    /// Where its parts start among those that are done.
    first: usize,
}

/// It keeps its own stacks, since a term may be deeper than the thread's.
struct Importer<'a> {
    w: &'a mut Worker,
    variables: HashMap<usize, Word>,
    open: Vec<Open>,
    done: Vec<Word>,
}

impl Importer<'_> {
    /// Imports a term that has no parts, or opens one that has.
    fn begin(&mut self, term: Term) -> Result<(), ConversionError> {
        let w = &mut *self.w;
        let word = match term {
            Term::Integer(value) => w.new_int(value),
            Term::BigInteger(value) => w.new_big(&value.0),
            Term::Float(value) if value.is_finite() => w.new_float(value),
            Term::Float(value) => return Err(ConversionError::new(format!("Parlog has no float {value}"))),
            Term::Atom(name) => w.symbols().intern(&name),
            Term::String(text) => w.new_string(&text),
            Term::Variable(number) => *self.variables.entry(number).or_insert_with(|| w.new_variable()),
            Term::Handle(AnyHandle(value)) => match value.downcast::<InputStream>() {
                Ok(input) => input.open(w),
                Err(value) => w.new_handle(value),
            },
            Term::List(items) => return self.open(None, items, None),
            Term::PartialList(items, tail) => return self.open(None, items, Some(*tail)),
            Term::Compound(name, args) => {
                let name = w.symbols().intern(&name);
                return self.open(Some(name), args, None);
            }
        };
        self.done.push(word);
        Ok(())
    }

    fn open(&mut self, name: Option<Word>, parts: Vec<Term>, tail: Option<Term>) -> Result<(), ConversionError> {
        if name.is_some() && parts.len() > MAX_ARITY {
            return Err(ConversionError::new(format!("a term has at most {MAX_ARITY} arguments")));
        }
        self.open.push(Open {
            name,
            has_tail: tail.is_some(),
            parts: parts.into_iter().chain(tail),
            first: self.done.len(),
        });
        Ok(())
    }

    fn close(&mut self) {
        let Some(Open { name, has_tail, first, .. }) = self.open.pop() else { return };
        let whole = match (name, &self.done[first..]) {
            (Some(name), args) => self.w.new_compound(name, args),
            (None, [items @ .., tail]) if has_tail => self.w.new_list(items, *tail),
            (None, items) => self.w.new_list(items, Word::NIL),
        };
        self.done.truncate(first);
        self.done.push(whole);
    }
}

pub enum Obstacle {
    Unbound,
    Unfit(ConversionError),
}

pub struct Exporter<'a> {
    symbols: &'a Symbols,
    /// `None` if only ground terms will do.
    variables: Option<HashMap<Word, usize>>,
    structures: usize,
}

impl Exporter<'_> {
    pub fn ground(symbols: &Symbols, word: Word) -> Result<Term, Obstacle> {
        Exporter { symbols, variables: None, structures: 0 }.term(word, 0)
    }

    /// The terms as they stand.
    pub fn all(symbols: &Symbols, words: &[Word]) -> Result<Vec<Term>, ConversionError> {
        Exporter { symbols, variables: Some(HashMap::new()), structures: 0 }.terms(words, 0).map_err(|why| match why {
            Obstacle::Unfit(error) => error,
            Obstacle::Unbound => unreachable!("variables are numbered"),
        })
    }

    fn terms(&mut self, words: &[Word], depth: usize) -> Result<Vec<Term>, Obstacle> {
        words.iter().map(|&word| self.term(word, depth)).collect()
    }

    fn term(&mut self, word: Word, depth: usize) -> Result<Term, Obstacle> {
        let word = word.resolve();
        self.structures += usize::from(word.is_compound());
        Ok(match word.shape() {
            Shape::Variable => {
                let variables = self.variables.as_mut().ok_or(Obstacle::Unbound)?;
                let next = variables.len();
                Term::Variable(*variables.entry(word).or_insert(next))
            }
            Shape::Atom => Term::atom(self.symbols.name(word)),
            Shape::Small(value) => Term::Integer(value),
            Shape::Big => Term::integer(word.big_value()),
            Shape::Float(value) => Term::Float(value),
            Shape::String(text) => Term::String(text.into()),
            Shape::Handle(_) if let Some(version) = Version::of(word) => self.tree(version, depth)?,
            Shape::Handle(_) => self
                .symbols
                .heap()
                .handles()
                .value(word)
                .map_or(Term::atom("$internal"), |value| Term::Handle(AnyHandle(value))),
            Shape::Compound(..) if let Some(Ok(text)) = bytes(word).map(|bytes| String::from_utf8(bytes.to_vec())) => {
                Term::String(text)
            }
            Shape::Compound(..) if depth == MAX_DEPTH => return Err(Obstacle::Unfit(ConversionError::too_deep())),
            Shape::Compound(..) if self.structures > MAX_STRUCTURES => {
                let message = format!("the term has more than {MAX_STRUCTURES} structures: use a stream");
                return Err(Obstacle::Unfit(ConversionError::new(message)));
            }
            Shape::Compound(..) if word.is_cons() => self.list(word, depth + 1)?,
            Shape::Compound(name, args) => Term::Compound(self.symbols.name(name).into(), self.terms(args, depth + 1)?),
        })
    }

    /// The plain tree that a version stands for.
    fn tree(&mut self, version: Version, depth: usize) -> Result<Term, Obstacle> {
        let depth = MAX_DEPTH.min(depth + vector::levels(version.size()) as usize);
        self.structures += version.size() / vector::WIDTH;
        let elements = version.elements();
        let leaves = elements.iter().map(|element| match element {
            Element::Term(word) => self.term(word, depth),
            Element::Float(value) => Ok(Term::Float(value)),
        });
        let node = |children: &[Term]| Term::Compound(vector::NODE.into(), children.to_vec());
        Ok(vector::tree(leaves.collect::<Result<_, _>>()?, node).unwrap_or(Term::atom("[]")))
    }

    fn list(&mut self, mut cell: Word, depth: usize) -> Result<Term, Obstacle> {
        let (mut items, mut milestone) = (Vec::new(), cell);
        while cell.is_cons() {
            items.push(self.term(cell.head(), depth)?);
            cell = cell.tail().resolve();
            if cell == milestone {
                return Err(Obstacle::Unfit(ConversionError::too_deep()));
            } else if items.len().is_power_of_two() {
                milestone = cell;
            }
        }
        Ok(Term::list(items, self.term(cell, depth)?))
    }
}
