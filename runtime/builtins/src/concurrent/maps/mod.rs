//! Quick ways through the library's maps. `None` leaves a call to the clauses in `maps.par`.
//!
//! These build the same trees as the clauses do. They read only the nodes on the way to the key and those that a
//! rotation moves, so they take a tree's sizes and balance on trust.

mod node;
mod search;

use crate::primitives::compare::quick_order;
use node::{Node, balanced, size};
use parlog_heap::Term;
use parlog_machine::Worker;
use search::{Path, search};

const EMPTY: Term = atom!("nil");

/// The subtree that has the key at its root, or else `default`.
#[inline(never)]
pub fn get(w: &mut Worker, key: Term, map: Term, default: Term) -> Option<Term> {
    let found = search(w, key, map, |_, _, _| {})?.0;
    Some(if found == EMPTY { default.resolve() } else { found })
}

#[inline(never)]
pub fn put(w: &mut Worker, key: Term, value: Term, map: Term) -> Option<Term> {
    let mut path = Path::new();
    let found = path.follow(w, key, map)?;
    let (key, value) = (key.resolve(), value.resolve());
    if found == EMPTY {
        let leaf = Node { size: Term::int(1), key, value, sides: [EMPTY; 2] }.build(w);
        return resize(w, &path, leaf, 1);
    }
    let node = Node::of(found)?;
    // Nothing can tell plain equal keys apart. The old one spares the collector a copy.
    let key = if quick_order(w, key, node.key).is_some() { node.key } else { key };
    let mut tree = Node { key, value, ..node }.build(w);
    for (parent, is_right) in path.upwards() {
        tree = Node::of(parent)?.with_side(is_right, tree)?.build(w);
    }
    Some(tree)
}

#[inline(never)]
pub fn remove(w: &mut Worker, key: Term, map: Term) -> Option<Term> {
    let mut path = Path::new();
    let found = path.follow(w, key, map)?;
    if found == EMPTY {
        return Some(map.resolve());
    }
    let [left, right] = Node::of(found)?.sides.map(Term::resolve);
    let rest = if right == EMPTY {
        left
    } else {
        let mut to_least = Path::new();
        let least = to_least.follow_left(right)?;
        let right = resize(w, &to_least, least.sides[1].resolve(), -1)?;
        balanced(w, least.key, least.value, [left, right], [size(left)?, size(right)?])?
    };
    resize(w, &path, rest, -1)
}

/// Copies the path with `tree` at its end, which has `change` more keys than what was there.
#[inline(always)]
fn resize(w: &mut Worker, path: &Path, mut tree: Term, change: i64) -> Option<Term> {
    let mut changed = size(tree)?;
    for (parent, is_right) in path.upwards() {
        let node = Node::of(parent)?.with_side(is_right, tree)?;
        let total = node.count()? + change;
        // The other side's size follows from these two, which saves a visit to memory that is seldom in the cache.
        let other = total - 1 - changed;
        tree = if node::is_balanced(changed, other) {
            Node { size: Term::int(total), ..node }.build(w)
        } else {
            balanced(w, node.key, node.value, node.sides, [size(node.sides[0])?, size(node.sides[1])?])?
        };
        changed = total;
    }
    Some(tree)
}
