//! Copying terms between the heap and Rust.

use super::feed::Feed;
use crate::term::MAX_DEPTH;
use crate::{AnyHandle, ConversionError, Term};
use parlog_machine::engine::Worker;
use parlog_machine::heap::{Allocate, Ptr, Shape, Term as Word};
use parlog_machine::klic;
use parlog_machine::scheduler::Machine;
use parlog_syntax::vocabulary::MAX_ARITY;
use std::collections::HashMap;

/// A copy has no sharing, so a small term on the heap can stand for more than any memory holds.
const MAX_STRUCTURES: usize = 1 << 25;

/// The terms on the heap, sharing their variables.
pub fn import(w: &mut Worker, terms: Vec<Term>) -> Result<&'static [Word], ConversionError> {
    let count = terms.len();
    let first = w.allocate(count);
    let mut importer = Importer { w, variables: HashMap::new(), pending: vec![(first, 1, terms.into_iter())] };
    while let Some((field, step, terms)) = importer.pending.last_mut() {
        match terms.next() {
            Some(term) => {
                let field = std::mem::replace(field, field.at(*step));
                field.set(importer.top(term)?);
            }
            None => _ = importer.pending.pop(),
        }
    }
    Ok(first.terms(count))
}

struct Importer<'a> {
    w: &'a mut Worker,
    variables: HashMap<usize, Word>,
    /// Fields to fill: the next, the distance between them, and their terms.
    pending: Vec<(Ptr, usize, std::vec::IntoIter<Term>)>,
}

impl Importer<'_> {
    /// Makes the top of a term, and leaves its parts pending.
    fn top(&mut self, term: Term) -> Result<Word, ConversionError> {
        let w = &mut *self.w;
        Ok(match term {
            Term::Integer(value) => w.new_int(value),
            Term::BigInteger(value) => w.new_big(&value.0),
            Term::Float(value) if value.is_finite() => w.new_float(value),
            Term::Float(value) => return Err(ConversionError::new(format!("Parlog has no float {value}"))),
            Term::Atom(name) => w.machine.atoms.intern(&name),
            Term::String(text) => w.new_string(&text),
            Term::Variable(number) => *self.variables.entry(number).or_insert_with(|| w.new_variable(0)),
            Term::Handle(AnyHandle(value)) => match value.downcast::<Feed>() {
                Ok(feed) => feed.open(w),
                Err(value) => w.new_handle(value),
            },
            Term::PartialList(items, tail) if items.is_empty() => self.top(*tail)?,
            Term::List(items) => self.list(items, None),
            Term::PartialList(items, tail) => self.list(items, Some(*tail)),
            Term::Compound(_, args) if args.len() > MAX_ARITY => {
                return Err(ConversionError::new(format!("a term has at most {MAX_ARITY} arguments")));
            }
            Term::Compound(name, args) => {
                let whole = w.new_compound(w.machine.atoms.intern(&name), &vec![Word::NIL; args.len()]);
                self.pending.push((whole.address().at(usize::from(!whole.is_cons())), 1, args.into_iter()));
                whole
            }
        })
    }

    fn list(&mut self, items: Vec<Term>, tail: Option<Term>) -> Word {
        let list = self.w.new_list(&vec![Word::NIL; items.len()], Word::NIL);
        self.pending.extend(tail.map(|tail| (list.address().at(2 * items.len() - 1), 1, vec![tail].into_iter())));
        self.pending.push((list.address(), 2, items.into_iter()));
        list
    }
}

pub enum Obstacle {
    Unbound,
    Unfit(ConversionError),
}

pub struct Exporter<'a> {
    machine: &'a Machine,
    /// `None` if only ground terms will do.
    variables: Option<HashMap<Word, usize>>,
    structures: usize,
}

impl Exporter<'_> {
    pub fn ground(machine: &Machine, word: Word) -> Result<Term, Obstacle> {
        Exporter { machine, variables: None, structures: 0 }.term(word, 0)
    }

    /// The terms as they stand.
    pub fn all(machine: &Machine, words: &[Word]) -> Result<Vec<Term>, ConversionError> {
        Exporter { machine, variables: Some(HashMap::new()), structures: 0 }.terms(words, 0).map_err(|why| match why {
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
            Shape::Atom => Term::atom(self.machine.atoms.name(word)),
            Shape::Small(value) => Term::Integer(value),
            Shape::Big => Term::integer(word.big_value()),
            Shape::Float(value) => Term::Float(value),
            Shape::String(text) => Term::String(text.into()),
            Shape::Handle(_) => self
                .machine
                .heap
                .handles
                .value(word)
                .map_or(Term::atom("$internal"), |value| Term::Handle(AnyHandle(value))),
            Shape::Compound(..)
                if let Some(Ok(text)) = klic::bytes(word).map(|bytes| String::from_utf8(bytes.into())) =>
            {
                Term::String(text)
            }
            Shape::Compound(..) if depth == MAX_DEPTH => return Err(Obstacle::Unfit(ConversionError::too_deep())),
            Shape::Compound(..) if self.structures > MAX_STRUCTURES => {
                let message = format!("the term has more than {MAX_STRUCTURES} structures: use a stream");
                return Err(Obstacle::Unfit(ConversionError::new(message)));
            }
            Shape::Compound(..) if word.is_cons() => self.list(word, depth + 1)?,
            Shape::Compound(name, args) => {
                Term::Compound(self.machine.atoms.name(name).into(), self.terms(args, depth + 1)?)
            }
        })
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
