//! KL1's vectors, as plain terms.
//!
//! Up to [`WIDTH`] elements are the arguments of `'$vector'`. Any other vector is `'$vectors'(Size, Tree)`, where the
//! tree is of such structures, filled from the left. A size has one shape, so vectors unify as any terms do, and an
//! update copies one short path. The runtime keeps a large vector in another form, which stands for this one.

pub const NODE: &str = "$vector";
pub const ROOT: &str = "$vectors";
/// Round a vector of bytes, it makes a string.
pub const BYTES: &str = "$bytes";
pub const WIDTH_BITS: u32 = 4;
pub const WIDTH: usize = 1 << WIDTH_BITS;

/// How many levels of structures hold so many elements.
#[inline]
pub fn levels(size: usize) -> u32 {
    size.saturating_sub(1).max(1).ilog2() / WIDTH_BITS + 1
}

/// The tree of the elements, if there are any.
pub fn tree<T>(mut parts: Vec<T>, mut node: impl FnMut(&[T]) -> T) -> Option<T> {
    for _ in 0..levels(parts.len()) {
        parts = parts.chunks(WIDTH).map(&mut node).collect();
    }
    parts.pop()
}

/// Whether a vector of this size is its tree alone.
#[inline]
pub fn is_bare(size: usize) -> bool {
    (1..=WIDTH).contains(&size)
}

/// The elements of a tree that was made for so many.
pub fn elements<T>(tree: T, size: usize, mut children: impl FnMut(T) -> Vec<T>) -> Vec<T> {
    (0..levels(size)).fold(vec![tree], |parts, _| parts.into_iter().flat_map(&mut children).take(size).collect())
}
