//! The way down a tree to a key.

use super::EMPTY;
use super::node::Node;
use crate::context::Context;
use crate::primitives::compare::{name_prefix, settled_order, string_prefix};
use parlog_heap::Term;
use parlog_machine::Worker;
use std::hint::{black_box, select_unpredictable};

/// No balanced tree of under a hundred million keys is deeper. A forged one may be endless.
const MAX_DEPTH: usize = 64;

/// The subtree with the key at its root, or the empty one where it would be, and its depth. `pass` is given each node
/// above it, with its depth and whether the way goes right.
#[inline(always)]
pub fn search(w: &mut Worker, key: Term, map: Term, pass: impl FnMut(usize, Term, bool)) -> Option<(Term, usize)> {
    let key = key.resolve();
    if key.is_small() {
        descend(w, key, map, false, |_, term| term.is_small().then(|| term.bits() as i64), pass)
    } else if key.immediate_text().is_some() {
        descend(w, key, map, false, |_, term| term.immediate_text().map(|(text, _)| text.swap_bytes()), pass)
    } else if key.is_string() {
        descend(w, key, map, true, |_, term| string_prefix(term), pass)
    } else if key.is_atom() {
        descend(w, key, map, true, |w, term| term.is_atom().then(|| name_prefix(w.symbols().name(term))), pass)
    } else {
        descend(w, key, map, true, |_, _| None::<()>, pass)
    }
}

/// Two keys with different `prefix`es are in the order of those.
///
/// Where a comparison must fetch the key from memory, it pays to `guess` the way: the processor then fetches the next
/// node meanwhile. Otherwise the wrong guesses cost more.
#[inline(always)]
fn descend<P: Ord + Copy>(
    w: &mut Worker,
    key: Term,
    mut tree: Term,
    guess: bool,
    prefix: impl Fn(&Worker, Term) -> Option<P>,
    mut pass: impl FnMut(usize, Term, bool),
) -> Option<(Term, usize)> {
    let sought = prefix(w, key);
    let mut depth = 0;
    loop {
        let Some(node) = Node::of(tree) else {
            if tree == EMPTY {
                break;
            }
            tree = tree.binding()?;
            continue;
        };
        let is_right = match (sought, prefix(w, node.key)) {
            (Some(sought), Some(here)) if sought != here => sought > here,
            _ if key == node.key => break,
            _ => match settled_order(w, key, node.key)? {
                order if order.is_eq() => break,
                order => order.is_gt(),
            },
        };
        if depth >= MAX_DEPTH {
            return None;
        }
        pass(depth, tree, is_right);
        tree = if !guess {
            select_unpredictable(is_right, node.sides[1], node.sides[0])
        } else if is_right {
            // This keeps the compiler from removing the branch.
            black_box(());
            node.sides[1]
        } else {
            node.sides[0]
        };
        depth += 1;
    }
    w.charge(depth as u32);
    Some((tree, depth))
}

/// The nodes above a place in a tree.
pub struct Path {
    nodes: [Term; MAX_DEPTH],
    /// A bit for each node, set if the way goes right. The lowest is the last node's.
    turns: u64,
    depth: usize,
}

impl Path {
    #[inline(always)]
    pub fn new() -> Path {
        Path { nodes: [Term::int(0); MAX_DEPTH], turns: 0, depth: 0 }
    }

    /// Notes the way that [`search`] takes, and gives the subtree at its end.
    #[inline(always)]
    pub fn follow(&mut self, w: &mut Worker, key: Term, map: Term) -> Option<Term> {
        let mut turns = 0;
        let (found, depth) = search(w, key, map, |depth, node, is_right| {
            self.nodes[depth] = node;
            turns = 2 * turns + u64::from(is_right);
        })?;
        (self.turns, self.depth) = (turns, depth);
        Some(found)
    }

    /// Notes the way to the least key of a resolved tree, and gives its node.
    pub fn follow_left(&mut self, mut tree: Term) -> Option<Node> {
        loop {
            let node = Node::of(tree)?;
            let left = node.sides[0].resolve();
            if left == EMPTY {
                return Some(node);
            }
            *self.nodes.get_mut(self.depth)? = tree;
            self.depth += 1;
            tree = left;
        }
    }

    /// Each node, with whether the way goes right from it.
    #[inline(always)]
    pub fn upwards(&self) -> impl Iterator<Item = (Term, bool)> {
        let mut turns = self.turns;
        self.nodes[..self.depth].iter().rev().map(move |&node| {
            let is_right = turns & 1 == 1;
            turns >>= 1;
            (node, is_right)
        })
    }
}
