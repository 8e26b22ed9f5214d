//! The nodes of a weight-balanced tree, and its rotations.

use super::EMPTY;
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use std::hint::select_unpredictable;

/// No real tree is so large, and sums of such sizes cannot overflow.
const MAX_SIZE: i64 = 1 << 48;

/// The arguments of `map/5`, which may be unresolved.
#[derive(Clone, Copy)]
pub struct Node {
    pub size: Term,
    pub key: Term,
    pub value: Term,
    /// The smaller keys, then the larger.
    pub sides: [Term; 2],
}

impl Node {
    /// Takes a resolved term apart.
    #[inline(always)]
    pub fn of(tree: Term) -> Option<Node> {
        if !tree.is_boxed() || tree.functor() != functor!("map" / 5) {
            return None;
        }
        Some(Node { size: tree.arg(0), key: tree.arg(1), value: tree.arg(2), sides: [tree.arg(3), tree.arg(4)] })
    }

    #[inline(always)]
    pub fn build(self, w: &mut Worker) -> Term {
        w.new_compound(atom!("map"), &[self.size, self.key, self.value, self.sides[0], self.sides[1]])
    }

    #[inline(always)]
    pub fn count(self) -> Option<i64> {
        let size = self.size.resolve();
        (size.is_small() && (0..MAX_SIZE).contains(&size.small_value())).then(|| size.small_value())
    }

    /// Replaces one side. The clauses would wait for the other, so it must be bound.
    #[inline(always)]
    pub fn with_side(self, is_right: bool, tree: Term) -> Option<Node> {
        let other = select_unpredictable(is_right, self.sides[0], self.sides[1]).resolve();
        let sides = [select_unpredictable(is_right, other, tree), select_unpredictable(is_right, tree, other)];
        (!other.is_var()).then_some(Node { sides, ..self })
    }
}

#[inline(always)]
pub fn size(tree: Term) -> Option<i64> {
    let tree = tree.resolve();
    if tree == EMPTY { Some(0) } else { Node::of(tree)?.count() }
}

/// Neither side may weigh more than three times the other.
#[inline(always)]
pub fn is_balanced(one: i64, other: i64) -> bool {
    one < 3 * (other + 1) && other < 3 * (one + 1)
}

/// A tree of the key and its two sides, which have these sizes. It is rotated if one side is too heavy.
#[inline(never)]
pub fn balanced(w: &mut Worker, key: Term, value: Term, sides: [Term; 2], sizes: [i64; 2]) -> Option<Term> {
    if is_balanced(sizes[0], sizes[1]) {
        return Some(Node { size: Term::int(sizes[0] + sizes[1] + 1), key, value, sides }.build(w));
    }
    let heavy = usize::from(sizes[1] > sizes[0]);
    let light = 1 - heavy;
    let mut join = |key, value, on_light: Term, on_heavy: Term| {
        let sides = if heavy == 1 { [on_light, on_heavy] } else { [on_heavy, on_light] };
        Some(Node { size: Term::int(size(on_light)? + size(on_heavy)? + 1), key, value, sides }.build(w))
    };
    let child = Node::of(sides[heavy].resolve())?;
    let (inner, outer) = (child.sides[light].resolve(), child.sides[heavy]);
    let inner_size = size(inner)?;
    // An inner grandchild that weighs twice the outer one needs a double rotation.
    if inner_size + 1 >= 2 * (sizes[heavy] - inner_size) {
        let inner = Node::of(inner)?;
        let near = join(key, value, sides[light], inner.sides[light])?;
        let far = join(child.key, child.value, inner.sides[heavy], outer)?;
        join(inner.key, inner.value, near, far)
    } else {
        let near = join(key, value, sides[light], inner)?;
        join(child.key, child.value, near, outer)
    }
}
