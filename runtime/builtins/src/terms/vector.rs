//! Vectors on the heap. `parlog_syntax::vector` gives their shape.

use parlog_heap::{Allocate, Kind, Term};
use parlog_syntax::vector::{WIDTH, WIDTH_BITS, elements, is_bare, levels, tree};

/// A program can write the shape by hand, so nothing here trusts the tree to fit the size.
#[derive(Clone, Copy)]
pub struct Vector {
    pub size: usize,
    tree: Term,
}

fn digit(index: usize, level: u32) -> usize {
    index >> (WIDTH_BITS * level) & (WIDTH - 1)
}

impl Vector {
    #[inline]
    pub fn of(term: Term) -> Option<Vector> {
        match (term.is_kind(Kind::Structure).then(|| term.functor().name())?, term.args()) {
            (name, elements) if name == atom!("$vector") && is_bare(elements.len()) => {
                Some(Vector { size: elements.len(), tree: term })
            }
            (name, &[size, tree]) if name == atom!("$vectors") && size.is_small() => {
                Some(Vector { size: size.small_value().try_into().ok()?, tree })
            }
            _ => None,
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Term> {
        (0..levels(self.size))
            .rev()
            .try_fold(self.tree, |node, level| node.args().get(digit(index, level)).copied())
            .filter(|_| index < self.size)
    }

    pub fn elements(self) -> Vec<Term> {
        elements(self.tree, self.size, |node| node.args().to_vec())
    }

    /// The old vector stays as it is, and shares all but one path with the new.
    pub fn updated(self, room: &mut impl Allocate, index: usize, element: Term) -> Option<Term> {
        self.get(index)?;
        let tree = new_path(room, self.tree, levels(self.size) - 1, index, element);
        Some(rooted(room, self.size, tree))
    }
}

fn rooted(room: &mut impl Allocate, size: usize, tree: Term) -> Term {
    if is_bare(size) { tree } else { room.new_compound(atom!("$vectors"), &[Term::int(size as i64), tree]) }
}

pub fn new_vector(room: &mut impl Allocate, elements: Vec<Term>) -> Term {
    let size = elements.len();
    let tree = tree(elements, |children| room.new_compound(atom!("$vector"), children));
    rooted(room, size, tree.unwrap_or(Term::NIL))
}

fn new_path(room: &mut impl Allocate, node: Term, level: u32, index: usize, element: Term) -> Term {
    let at = digit(index, level);
    let child = if level == 0 { element } else { new_path(room, node.args()[at], level - 1, index, element) };
    room.with_argument(node, at, child)
}

/// A resolved term as structures alone: a versioned vector as its tree, and any other term as it is.
#[inline]
pub fn plain(_room: &mut impl Allocate, term: Term) -> Term {
    term
}
