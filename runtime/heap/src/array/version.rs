//! Reading and updating one version.

use super::super::term::BOXED;
use super::super::{Allocate, Header, Kind, LocalHeap, Ptr, Term};
use super::store::{Packing, Store};
use super::{Element, Elements};

/// A thread that may change objects that others can see.
///
/// # Safety
///
/// It allocates from the heap that `local_heap` belongs to. If it is exclusive, no other thread touches that heap until
/// this one wakes it.
pub unsafe trait Mutate: Allocate {
    /// # Safety
    ///
    /// The caller only tells it of what the caller has done.
    unsafe fn local_heap(&mut self) -> &mut LocalHeap;

    fn is_exclusive(&self) -> bool;

    /// Counts steps that a copy of `size` words would have saved. True once they would have paid for it.
    #[inline]
    fn is_worth_copying(&mut self, steps: usize, size: usize) -> bool {
        // SAFETY: only a count changes.
        unsafe { self.local_heap() }.is_worth_copying(steps, size)
    }
}

/// Its header holds the size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version(Term);

/// On the heap it is a structure that no program ever holds, with `height` in place of a name.
struct Change {
    index: usize,
    element: Term,
    rest: Version,
    /// How many updates of old versions are piled up here.
    height: usize,
}

enum Link {
    Store(Store),
    Change(Change),
}

impl Change {
    #[inline(always)]
    fn term(&self, room: &mut impl Allocate) -> Term {
        let fields = [Term::int(self.index as i64), self.element, self.rest.0];
        // SAFETY: the header counts the fields.
        unsafe { Term::boxed_at(room.new_object(Header::traced(Kind::Structure, 3).with_own(self.height), &fields)) }
    }
}

impl Version {
    pub const MAX_SIZE: usize = (1 << 40) - 1;

    #[inline(always)]
    pub fn of(term: Term) -> Option<Version> {
        term.is_kind(Kind::Version).then_some(Version(term))
    }

    /// Of the first `size` elements, packed as tightly as they allow. Any that are missing are zero.
    pub fn new(room: &mut impl Allocate, size: usize, elements: impl Iterator<Item = Element> + Clone) -> Version {
        assert!(size <= Version::MAX_SIZE);
        let store = Store::filled(room, Packing::of(elements.clone()), size, elements);
        Version::linked(room, size, store.term())
    }

    #[inline(always)]
    fn linked(room: &mut impl Allocate, size: usize, link: Term) -> Version {
        // SAFETY: a version has this one field.
        Version(unsafe { Term::boxed_at(room.new_object(Header::traced(Kind::Version, 1).with_own(size), &[link])) })
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        self.0
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        // SAFETY: a version has a header, which never changes.
        Header::of(unsafe { self.0.untag(BOXED).get() }).own()
    }

    #[inline(always)]
    fn field(self) -> Ptr {
        self.0.untag(BOXED).at(1)
    }

    #[inline(always)]
    fn link_word(self) -> Term {
        // SAFETY: a version has this field, which others write only atomically.
        unsafe { self.field().load() }
    }

    #[inline(always)]
    fn store(self) -> Option<Store> {
        // SAFETY: it is a link.
        unsafe { Store::of(self.link_word()) }
    }

    #[inline(always)]
    fn link(self) -> Link {
        let link = self.link_word();
        // SAFETY: a link that is no store is a change, which has these fields.
        unsafe {
            let field = |at| link.untag(BOXED).at(at).get();
            match Store::of(link) {
                Some(store) => Link::Store(store),
                None => Link::Change(Change {
                    index: field(1).small_value() as usize,
                    element: field(2),
                    rest: Version(field(3)),
                    height: Header::of(field(0)).own(),
                }),
            }
        }
    }

    /// Swaps the link, unless another thread has.
    ///
    /// # Safety
    ///
    /// This task has read `old` from the link, and `new` is a link that gives the same elements.
    #[inline(always)]
    unsafe fn relink(self, thread: &mut impl Mutate, old: Term, new: Term) -> bool {
        // SAFETY: the field is written only atomically, and is remembered.
        unsafe {
            if thread.is_exclusive() {
                self.field().store(new);
            } else if self.field().replace(old, new).is_err() {
                return false;
            }
            thread.local_heap().remember_field(self.field());
        }
        true
    }

    /// The quick way to read. `None` if the index is out of range, or the version is not the newest.
    #[inline(always)]
    pub fn get_if_newest(self, index: usize) -> Option<Element> {
        let store = self.store().filter(|_| index < self.size())?;
        // SAFETY: the index is in range, and others write the word only atomically.
        let element = unsafe { store.packing.unpack(store.field(index).load().0, index) };
        (self.link_word() == store.term()).then_some(element)
    }

    /// The same for several reads, if the elements are not packed.
    #[inline(always)]
    pub fn term_reader(self) -> Option<impl Fn(usize) -> Option<Term>> {
        let (store, size) = (self.store().filter(|store| store.packing == Packing::Terms)?, self.size());
        Some(
            #[inline(always)]
            move |index| {
                // SAFETY: the index is in range, and others write the word only atomically.
                let term = (index < size).then(|| unsafe { store.field(index).load() })?;
                (self.link_word() == store.term()).then_some(term)
            },
        )
    }

    /// `None` if the index is out of range.
    #[inline(always)]
    pub fn get(self, thread: &mut impl Mutate, index: usize) -> Option<Term> {
        match self.get_if_newest(index) {
            Some(element) => Some(element.term(thread)),
            None => self.get_through_changes(thread, index),
        }
    }

    #[inline(never)]
    fn get_through_changes(self, thread: &mut impl Mutate, index: usize) -> Option<Term> {
        if index >= self.size() {
            return None;
        }
        let (mut version, mut steps) = (self, 0);
        let element = loop {
            match version.link() {
                Link::Change(change) if change.index == index => break change.element,
                Link::Change(change) => (version, steps) = (change.rest, steps + 1),
                Link::Store(_) if let Some(element) = version.get_if_newest(index) => break element.term(thread),
                Link::Store(_) => {}
            }
        };
        if steps > 0 && thread.is_worth_copying(steps, self.size()) {
            self.take_own_store(thread, false);
        }
        Some(element)
    }

    /// The quick way to update. `None`, with nothing changed, if anything stands in its way.
    #[inline(always)]
    pub fn set_if_newest(self, thread: &mut impl Mutate, index: usize, element: Term) -> Option<Version> {
        let store = self.store().filter(|_| index < self.size())?;
        let field = store.field(index);
        // SAFETY: the index is in range, and the words are written only atomically. If the link is swapped, nobody has
        // written them since they were read, and nobody else may until the new version has been handed on.
        unsafe {
            let (before, allowance) = (field.load(), store.allowance().load().small_value());
            let after = Term(store.packing.pack(before.0, index, Element::Term(element)).filter(|_| allowance > 0)?);
            let newest = Version::linked(thread, self.size(), store.term());
            let element = store.packing.unpack(before.0, index).term(thread);
            let change = Change { index, element, rest: newest, height: 0 }.term(thread);
            if !self.relink(thread, store.term(), change) {
                return None;
            }
            store.allowance().store(Term::int(allowance - 1));
            field.store(after);
            if store.packing == Packing::Terms && after.is_pointer() {
                thread.local_heap().remember_element(field, before, after);
            }
            Some(newest)
        }
    }

    /// The version that has `element` at `index`, or `None` if that is out of range.
    #[inline(always)]
    pub fn set(self, thread: &mut impl Mutate, index: usize, element: Term) -> Option<Version> {
        self.set_if_newest(thread, index, element).or_else(|| self.set_slowly(thread, index, element.resolve()))
    }

    #[inline(never)]
    fn set_slowly(self, thread: &mut impl Mutate, index: usize, element: Term) -> Option<Version> {
        let size = Some(self.size()).filter(|&size| index < size)?;
        let mut version = self;
        loop {
            if let Some(newest) = version.set_if_newest(thread, index, element) {
                return Some(newest);
            }
            match version.link() {
                Link::Change(below) if below.height < size => {
                    let change = Change { index, element, rest: version, height: below.height + 1 }.term(thread);
                    return Some(Version::linked(thread, size, change));
                }
                Link::Change(_) => version.take_own_store(thread, false),
                Link::Store(store) if store.packing.pack(0, 0, Element::Term(element)).is_none() => {
                    version.take_own_store(thread, true);
                }
                Link::Store(store) => {
                    // SAFETY: the count is only advice, and is written only atomically.
                    if unsafe { store.allowance().load() } == Term::int(0) {
                        // SAFETY: as above. This version may be updated again, and must not be copied each time.
                        unsafe { store.allowance().store(Store::full_allowance(size)) };
                        let copy = version.copy_store(thread, false);
                        version = Version::linked(thread, size, copy.term());
                    }
                }
            }
        }
    }

    fn copy_store(self, room: &mut impl Allocate, widens: bool) -> Store {
        let elements = self.elements();
        match elements.packed().filter(|_| !widens) {
            // SAFETY: the words are packed this way.
            Some((packing, words)) => unsafe { Store::new(room, packing, self.size(), words) },
            None => Store::filled(room, Packing::Terms, self.size(), elements.iter()),
        }
    }

    /// A copy with a term in each word, and the first of those. `None` if no element points.
    pub(in super::super) fn unpacked_copy(self, room: &mut impl Allocate) -> Option<(Version, Ptr)> {
        let store = (!self.pointers().is_empty()).then(|| self.copy_store(room, true))?;
        Some((Version::linked(room, self.size(), store.term()), store.field(0)))
    }

    /// It does nothing if another thread changes the link meanwhile.
    #[cold]
    fn take_own_store(self, thread: &mut impl Mutate, widens: bool) {
        let link = self.link_word();
        let store = self.copy_store(thread, widens);
        // SAFETY: the store has this version's elements.
        unsafe { self.relink(thread, link, store.term()) };
    }

    /// Adds the changes on the way to a store, and gives that with its version.
    fn follow(mut self, changes: &mut Vec<(usize, Term)>) -> (Version, Store) {
        loop {
            match self.link() {
                Link::Store(store) => return (self, store),
                Link::Change(change) => {
                    changes.push((change.index, change.element));
                    self = change.rest;
                }
            }
        }
    }

    pub fn elements(self) -> Elements {
        let mut changes = Vec::new();
        let (mut newest, mut store) = self.follow(&mut changes);
        loop {
            let (words, copied) = (store.copy_words(), store);
            // Each write that raced with the copy has left a change, which undoes it.
            (newest, store) = newest.follow(&mut changes);
            if store == copied {
                // SAFETY: all the stores that a version leads to have its size.
                return unsafe { Elements::new(self.size(), store.packing, words, &changes) };
            }
        }
    }

    /// The elements that may hold a variable or another object, in order.
    pub(in super::super) fn pointers(self) -> Vec<Term> {
        match self.store() {
            Some(store) if store.packing != Packing::Terms => Vec::new(),
            _ => self.elements().pointers(),
        }
    }
}
