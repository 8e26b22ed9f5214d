//! The object that holds an array's elements: a header, a count of the updates that it may still take, and the words.

use super::super::{Allocate, Header, Kind, Ptr, Term};
use super::Element;

/// A store takes so many updates for each element, and then the newest version moves to a copy. That bounds the changes
/// that an old version keeps alive, and adds a fraction of a word's copying to an update.
const UPDATES_PER_ELEMENT: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Packing {
    Terms = Kind::Terms as u8,
    Floats = Kind::Floats as u8,
    /// Integers from 0 to 255, eight to a word.
    Bytes = Kind::Bytes as u8,
}

impl Packing {
    /// The tightest that holds them all.
    pub fn of(elements: impl Iterator<Item = Element> + Clone) -> Packing {
        let holds = |packing: &Packing| elements.clone().all(|element| packing.pack(0, 0, element.resolve()).is_some());
        [Packing::Bytes, Packing::Floats].into_iter().find(holds).unwrap_or(Packing::Terms)
    }

    #[inline(always)]
    pub fn word_of(self, index: usize) -> usize {
        if self == Packing::Bytes { index / 8 } else { index }
    }

    pub fn words(self, size: usize) -> usize {
        if self == Packing::Bytes { size.div_ceil(8) } else { size }
    }

    /// `word` with the element at `index` put in, if it fits.
    #[inline(always)]
    pub fn pack(self, word: u64, index: usize, element: Element) -> Option<u64> {
        match (self, element) {
            (Packing::Terms, Element::Term(term)) => Some(term.0),
            (Packing::Floats, Element::Term(term)) => term.as_float().map(f64::to_bits),
            (Packing::Floats, Element::Float(value)) => Some(value.to_bits()),
            (Packing::Bytes, Element::Term(term)) if term.0 & !Term::int(255).0 == 0 => {
                let shift = index % 8 * 8;
                Some(word & !(255 << shift) | (term.small_value() as u64) << shift)
            }
            _ => None,
        }
    }

    /// # Safety
    ///
    /// The word was packed this way, and any term in it is still good.
    #[inline(always)]
    pub unsafe fn unpack(self, word: u64, index: usize) -> Element {
        match self {
            Packing::Terms => Element::Term(Term(word)),
            Packing::Floats => Element::Float(f64::from_bits(word)),
            Packing::Bytes => Element::Term(Term::int((word >> (index % 8 * 8) & 255) as i64)),
        }
    }
}

/// No program ever holds one. Only the thread that has won it from a version writes it, and always in whole words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Store {
    object: Ptr,
    pub packing: Packing,
}

impl Store {
    /// # Safety
    ///
    /// `link` is a version's.
    #[inline(always)]
    pub unsafe fn of(link: Term) -> Option<Store> {
        let object = link.untag(super::super::term::BOXED);
        // SAFETY: a link is boxed, and its header never changes.
        let header = Header::of(unsafe { object.get() });
        let packing = match () {
            () if header.is(Kind::Terms) => Packing::Terms,
            () if header.is(Kind::Bytes) => Packing::Bytes,
            () if header.is(Kind::Floats) => Packing::Floats,
            () => return None,
        };
        Some(Store { object, packing })
    }

    /// It starts with `words`, and the rest are zero, which is an element in every packing.
    ///
    /// # Safety
    ///
    /// The words are packed this way.
    pub unsafe fn new(room: &mut impl Allocate, packing: Packing, size: usize, words: &[u64]) -> Store {
        let count = packing.words(size);
        let kind = match packing {
            Packing::Terms => Kind::Terms,
            Packing::Floats => Kind::Floats,
            Packing::Bytes => Kind::Bytes,
        };
        let store = Store { object: room.allocate(2 + count), packing };
        // SAFETY: the room is new, and this fills all of it.
        unsafe {
            store.object.set(Term(Header::raw(kind, 8 * (1 + count), false).0));
            store.allowance().set(Store::full_allowance(size));
            (0..count).for_each(|at| store.object.at(2 + at).set(Term(words.get(at).copied().unwrap_or(0))));
        }
        store
    }

    pub fn filled(
        room: &mut impl Allocate,
        packing: Packing,
        size: usize,
        elements: impl Iterator<Item = Element>,
    ) -> Store {
        // SAFETY: there are no words.
        let store = unsafe { Store::new(room, packing, size, &[]) };
        for (index, element) in (0..size).zip(elements) {
            let element = if packing == Packing::Terms { Element::Term(element.term(room)) } else { element };
            let field = store.field(index);
            // SAFETY: the index is in range, and nobody else has seen the store.
            unsafe { field.set(Term(packing.pack(field.get().0, index, element.resolve()).unwrap_or(0))) };
        }
        store
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        // SAFETY: a store has a header, which counts its words.
        unsafe { Term::boxed_at(self.object) }
    }

    /// The word that holds an element.
    #[inline(always)]
    pub fn field(self, index: usize) -> Ptr {
        self.object.at(2 + self.packing.word_of(index))
    }

    /// The word that counts the updates that are left, as an integer.
    #[inline(always)]
    pub fn allowance(self) -> Ptr {
        self.object.at(1)
    }

    pub fn full_allowance(size: usize) -> Term {
        Term::int((UPDATES_PER_ELEMENT * size.max(256)) as i64)
    }

    /// Another thread may be writing them meanwhile.
    pub fn copy_words(self) -> Vec<u64> {
        // SAFETY: the header counts the words, which others write only atomically.
        unsafe { (2..Header::of(self.object.get()).words()).map(|at| self.object.at(at).load().0).collect() }
    }
}
