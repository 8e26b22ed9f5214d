//! From the heap to a packet.

use crate::packet::{Cell, Extra, Numbers, Packet, Scalar};
use crate::term::MAX_DEPTH;
use crate::{ConversionError, Error};
use parlog_builtins::terms::{Symbols, bytes};
use parlog_heap::Term as Word;
use parlog_heap::{Element, Shape, Version};
use parlog_machine::Ticket;
use parlog_syntax::vector;
use rustc_hash::FxHashMap;

/// A copy has no sharing, so a small term on the heap can stand for more than any memory holds.
const MAX_STRUCTURES: usize = 1 << 25;
/// Bytes that are copied between two looks at the limits.
const BYTES_PER_LOOK: usize = 64 << 10;

pub enum Obstacle {
    Unbound,
    Unfit(ConversionError),
    /// Without its sharing, it would not be within the heap's limit.
    TooLarge,
    /// Nobody wants it any more.
    Cancelled,
}

impl Obstacle {
    /// For a result.
    pub fn error(self) -> Error {
        match self {
            Obstacle::Unfit(error) => error.into(),
            Obstacle::TooLarge => {
                Error::exhausted("memory", "error: a copy of the result would not fit the heap's limit")
            }
            Obstacle::Cancelled => Error::Cancelled,
            Obstacle::Unbound => unreachable!("a goal waits for that, or numbers the variable"),
        }
    }
}

/// That of a resolved term.
#[inline(always)]
pub fn scalar<'a>(symbols: impl FnOnce() -> &'a Symbols, word: &'a Word) -> Option<Scalar<'a>> {
    match () {
        () if word.is_small() => Some(Scalar::Integer(word.small_value())),
        () if let Some(value) = word.as_float() => Some(Scalar::Float(value)),
        () if word.is_atom() => (*word != Word::NIL).then(|| Scalar::Atom(symbols().name(*word))),
        () => word.as_str().map(Scalar::Text),
    }
}

pub struct Exporter<'a> {
    symbols: &'a Symbols,
    packet: &'a mut Packet,
    /// Of the job whose result this is.
    ticket: Option<&'a Ticket>,
    /// `None` if only ground terms will do.
    variables: Option<FxHashMap<Word, usize>>,
    structures: usize,
    /// What the copy would take on the heap.
    bytes: usize,
    next_look: usize,
}

impl<'a> Exporter<'a> {
    /// For ground terms.
    #[inline]
    pub fn new(symbols: &'a Symbols, packet: &'a mut Packet, ticket: Option<&'a Ticket>) -> Exporter<'a> {
        Exporter { symbols, packet, ticket, variables: None, structures: 0, bytes: 0, next_look: BYTES_PER_LOOK }
    }

    /// For terms as they stand.
    pub fn numbering_variables(self) -> Exporter<'a> {
        Exporter { variables: Some(FxHashMap::default()), ..self }
    }

    /// Adds all of them, or none. The limits hold for them together.
    #[inline]
    pub fn add(&mut self, words: &[Word]) -> Result<(), Obstacle> {
        let start = self.packet.end();
        (self.structures, self.bytes, self.next_look) = (0, 0, BYTES_PER_LOOK);
        self.terms(words, 0).inspect_err(|_| self.packet.truncate(start))
    }

    #[inline]
    fn terms(&mut self, words: &[Word], depth: usize) -> Result<(), Obstacle> {
        words.iter().try_for_each(|&word| self.term(word, depth))
    }

    #[inline]
    fn count(&mut self, bytes: usize) -> Result<(), Obstacle> {
        self.bytes += bytes;
        if self.bytes < self.next_look { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Obstacle> {
        self.next_look = self.bytes + BYTES_PER_LOOK;
        match () {
            () if self.ticket.is_some_and(Ticket::is_cancelled) => Err(Obstacle::Cancelled),
            () if !self.symbols.heap().admits(self.bytes) => Err(Obstacle::TooLarge),
            () if self.structures > MAX_STRUCTURES => {
                let message = format!("the term has more than {MAX_STRUCTURES} structures: use a stream");
                Err(Obstacle::Unfit(ConversionError::new(message)))
            }
            () => Ok(()),
        }
    }

    #[inline]
    fn term(&mut self, word: Word, depth: usize) -> Result<(), Obstacle> {
        let word = word.resolve();
        if word.is_small() {
            self.packet.cells.push(Cell::Integer(word.small_value()));
            return Ok(());
        }
        self.other(word, depth)
    }

    fn other(&mut self, word: Word, depth: usize) -> Result<(), Obstacle> {
        let cell = match word.shape() {
            Shape::Variable => {
                let variables = self.variables.as_mut().ok_or(Obstacle::Unbound)?;
                let next = variables.len();
                Cell::Variable(*variables.entry(word).or_insert(next))
            }
            Shape::Atom if word == Word::NIL => Cell::List(0),
            Shape::Atom => Cell::Atom(self.symbols.name(word)),
            Shape::Small(value) => Cell::Integer(value),
            Shape::Float(value) => Cell::Float(value),
            Shape::String(text) => return self.text(text),
            Shape::Big => {
                self.packet.push_extra(Extra::Big(word.big_value()));
                return self.count(word.raw_words().map_or(0, size_of_val));
            }
            Shape::Handle(_) if let Some(version) = Version::of(word) => return self.elements(version, depth),
            Shape::Handle(_) if let Some(value) = self.symbols.heap().handles().value(word) => {
                self.packet.push_extra(Extra::Handle(value));
                return Ok(());
            }
            Shape::Handle(_) => Cell::Atom("$internal"),
            Shape::Compound(..) if let Some(Ok(text)) = bytes(word).as_deref().map(str::from_utf8) => {
                return self.text(text);
            }
            Shape::Compound(..) if depth >= MAX_DEPTH => return Err(Obstacle::Unfit(ConversionError::too_deep())),
            Shape::Compound(..) if word.is_cons() => return self.list(word, depth + 1),
            Shape::Compound(name, args) => {
                self.structures += 1;
                self.count(8 + size_of_val(args))?;
                self.packet.cells.push(Cell::Compound(self.symbols.name(name), args.len() as u32));
                return self.terms(args, depth + 1);
            }
        };
        self.packet.cells.push(cell);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Obstacle> {
        self.packet.push_text(text);
        // A short string takes no room on the heap.
        self.count(text.len().saturating_sub(6))
    }

    fn elements(&mut self, version: Version, depth: usize) -> Result<(), Obstacle> {
        let elements = version.elements();
        let integer = |element| {
            if let Element::Term(word) = element { word.is_small().then(|| word.small_value()) } else { None }
        };
        let float = |element| if let Element::Float(value) = element { Some(value) } else { None };
        let all = || elements.iter();
        let numbers =
            (all().map(|element| integer(element)?.try_into().ok()).collect::<Option<_>>().map(Numbers::Bytes))
                .or_else(|| all().map(integer).collect::<Option<_>>().map(Numbers::Integers))
                .or_else(|| all().map(float).collect::<Option<_>>().map(Numbers::Floats));
        self.structures += version.size() / vector::WIDTH / if numbers.is_some() { vector::WIDTH } else { 1 };
        self.count(version.size() * if matches!(numbers, Some(Numbers::Bytes(_))) { 1 } else { 8 })?;
        if let Some(numbers) = numbers {
            self.packet.push_extra(Extra::Elements(numbers));
            return Ok(());
        }
        // As a `Term` it is a tree.
        let depth = MAX_DEPTH.min(depth + vector::levels(version.size()) as usize);
        self.packet.cells.push(Cell::Elements(version.size()));
        for element in all() {
            match element {
                Element::Term(word) => self.term(word, depth)?,
                Element::Float(value) => self.packet.cells.push(Cell::Float(value)),
            }
        }
        Ok(())
    }

    fn list(&mut self, mut cell: Word, depth: usize) -> Result<(), Obstacle> {
        let (place, mut count, mut milestone) = (self.packet.cells.len(), 0usize, cell);
        self.packet.cells.push(Cell::List(0));
        self.structures += 1;
        while cell.is_cons() {
            self.count(16)?;
            self.term(cell.head(), depth)?;
            (cell, count) = (cell.tail().resolve(), count + 1);
            if cell == milestone {
                return Err(Obstacle::Unfit(ConversionError::too_deep()));
            } else if count.is_power_of_two() {
                milestone = cell;
            }
        }
        self.packet.cells[place] = if cell == Word::NIL { Cell::List(count) } else { Cell::PartialList(count) };
        if cell == Word::NIL { Ok(()) } else { self.term(cell, depth) }
    }
}
