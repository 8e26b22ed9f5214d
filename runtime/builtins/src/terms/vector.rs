//! Vectors on the heap, which are Parlog's arrays too. `parlog_syntax::vector` gives their plain shape.
//!
//! A large one that is made at run time has a [`Version`] in place of its tree, and stands for that plain shape.

use crate::context::Context;
use parlog_heap::{Allocate, Element, Elements, Functor, Kind, Mutate, Term, Version};
use parlog_syntax::vector::{WIDTH, WIDTH_BITS, elements, is_bare, levels, tree};

const ROOT: Functor = functor!("$vectors" / 2);

/// A program can write the shape by hand, so nothing here trusts a tree to fit the size.
#[derive(Clone, Copy)]
pub struct Vector {
    pub size: usize,
    /// A tree or a version.
    body: Term,
}

fn digit(index: usize, level: u32) -> usize {
    index >> (WIDTH_BITS * level) & (WIDTH - 1)
}

/// That of a resolved term, if it is a versioned vector.
#[inline(always)]
pub fn version_of(term: Term) -> Option<Version> {
    if term.functor() == ROOT { Version::of(term.arg(1)) } else { None }
}

impl From<Version> for Vector {
    #[inline(always)]
    fn from(version: Version) -> Vector {
        Vector { size: version.size(), body: version.term() }
    }
}

impl Vector {
    #[inline]
    pub fn of(term: Term) -> Option<Vector> {
        if term.functor() == ROOT {
            let (size, body) = (term.arg(0).resolve(), term.arg(1).resolve());
            let plain = || Some(Vector { size: size.small_value().try_into().ok().filter(|_| size.is_small())?, body });
            return Version::of(body).map(Vector::from).or_else(plain);
        }
        let is_node = term.is_kind(Kind::Structure) && term.functor().name() == atom!("$vector");
        Some(Vector { size: term.functor().arity(), body: term }).filter(|vector| is_node && is_bare(vector.size))
    }

    /// Of so many elements.
    pub fn new(room: &mut impl Allocate, size: usize, elements: impl Iterator<Item = Element> + Clone) -> Vector {
        if size > WIDTH {
            return Version::new(room, size, elements).into();
        }
        let elements: Vec<_> = elements.map(|element| element.term(room)).collect();
        Vector { size: elements.len(), body: new_tree(room, elements) }
    }

    #[inline(always)]
    pub fn term(self, room: &mut impl Allocate) -> Term {
        if is_bare(self.size) {
            self.body
        } else {
            room.new_compound(ROOT.name(), &[Term::int(self.size as i64), self.body])
        }
    }

    pub fn is_versioned(self) -> bool {
        Version::of(self.body).is_some()
    }

    #[inline(always)]
    pub fn get(self, thread: &mut impl Mutate, index: usize) -> Option<Term> {
        match Version::of(self.body) {
            Some(version) => version.get(thread, index),
            None => self.leaf(index),
        }
    }

    fn leaf(self, index: usize) -> Option<Term> {
        (0..levels(self.size))
            .rev()
            .try_fold(self.body, |node, level| node.resolve().args().get(digit(index, level)).copied())
            .filter(|_| index < self.size)
    }

    pub fn elements(self) -> Elements {
        let leaves = || elements(self.body, self.size, |node| node.resolve().args().to_vec()).into();
        Version::of(self.body).map_or_else(leaves, Version::elements)
    }

    /// The old vector stays as it is. `None` if the index is out of range.
    #[inline(always)]
    pub fn updated(self, thread: &mut impl Mutate, index: usize, element: Term) -> Option<Vector> {
        match Version::of(self.body) {
            Some(version) => version.set(thread, index, element).map(Vector::from),
            None => self.with_leaf(thread, index, element),
        }
    }

    /// A tree may be a literal that is updated again and again, so it is converted only once new paths have cost as much.
    fn with_leaf(self, thread: &mut impl Mutate, index: usize, element: Term) -> Option<Vector> {
        self.leaf(index)?;
        let levels = levels(self.size);
        if self.size > WIDTH && thread.is_worth_copying(WIDTH * levels as usize, self.size) {
            let elements = self.elements();
            if elements.iter().len() == self.size {
                return Version::new(thread, self.size, elements.iter()).set(thread, index, element).map(Vector::from);
            }
        }
        Some(Vector { body: new_path(thread, self.body, levels - 1, index, element), ..self })
    }
}

pub fn new_vector(room: &mut impl Allocate, elements: Vec<Term>) -> Term {
    Vector::new(room, elements.len(), elements.iter().copied().map(Element::Term)).term(room)
}

fn new_tree(room: &mut impl Allocate, elements: Vec<Term>) -> Term {
    tree(elements, |children| room.new_compound(atom!("$vector"), children)).unwrap_or(Term::NIL)
}

fn new_path(room: &mut impl Allocate, node: Term, level: u32, index: usize, element: Term) -> Term {
    let (node, at) = (node.resolve(), digit(index, level));
    let child = if level == 0 { element } else { new_path(room, node.args()[at], level - 1, index, element) };
    room.with_argument(node, at, child)
}

/// A resolved term as structures alone: a versioned vector with its tree, a version as that tree, and any other term as
/// it is. Until the next collection, the same term gives the same objects.
#[inline]
pub fn plain(cx: &mut impl Context, term: Term) -> Term {
    version_of(term).or(Version::of(term)).map_or(term, |version| spell_out(cx, term, version))
}

#[cold]
fn spell_out(cx: &mut impl Context, term: Term, version: Version) -> Term {
    if let Some(known) = cx.symbols().heap().plain_form(term) {
        return known;
    }
    let made = if term == version.term() {
        let elements = version.elements().terms(cx);
        new_tree(cx, elements)
    } else {
        let tree = spell_out(cx, version.term(), version);
        cx.with_argument(term, 1, tree)
    };
    cx.symbols().heap().note_plain_form(term, made)
}
