//! Lists, arrays, sets and maps.

use super::{Converted, FromTerm, IntoTerm, encode_borrowed, fields, has_functor, pair};
use crate::packet::{Reader, Writer};
use crate::{ConversionError, Term};
use parlog_syntax::vector;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

/// Items that cross as an array, for `array_get/3` and its relatives. A byte takes one byte there and any other number
/// eight, where each item of a list takes sixteen.
///
/// ```
/// use parlog::Array;
///
/// parlog::parlog! {
///     fn stamped(bytes: Array<u8>) -> Vec<u8>;
///
///     mode stamped(?, ^).
///     stamped(Bytes, Stamped) <- array_set(0, 255, Bytes, Stamped).
/// }
///
/// assert_eq!(stamped(vec![1, 2, 3].into())?, [255, 2, 3]);
/// # Ok::<(), parlog::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Array<T>(pub Vec<T>);

impl<T> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Array<T> {
        Array(items)
    }
}

impl<T: Clone> From<&[T]> for Array<T> {
    fn from(items: &[T]) -> Array<T> {
        Array(items.to_vec())
    }
}

impl<T> std::ops::Deref for Array<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: IntoTerm> IntoTerm for Array<T> {
    fn into_term(self) -> Term {
        let (size, tree) = (self.len(), Term::tree(self.0.into_iter().map(T::into_term).collect()));
        if vector::is_bare(size) { tree } else { Term::compound(vector::ROOT, [size.into_term(), tree]) }
    }

    fn __encode(&self, out: &mut Writer) {
        out.array(self);
    }
}

/// Those of a list or an array.
pub(super) fn items(term: Term) -> Converted<std::vec::IntoIter<Term>> {
    let (size, tree) = match term {
        Term::List(items) => return Ok(items.into_iter()),
        Term::Compound(ref name, ref args) if name == vector::NODE && vector::is_bare(args.len()) => (args.len(), term),
        _ if has_functor(&term, vector::ROOT, 2) => {
            let [size, tree] = pair(term, vector::ROOT, "an array")?;
            (usize::from_term(size)?, tree)
        }
        other => return Err(ConversionError::expected("a list", &other)),
    };
    Ok(vector::elements(tree, size, |node| fields(node).collect()).into_iter())
}

/// Each is made from a `Vec`.
macro_rules! from_lists {
    ($([$($parameters:tt)*] $type:ty, $make:expr;)*) => {$(
        impl<$($parameters)*> FromTerm for $type {
            fn from_term(term: Term) -> Converted<Self> {
                // A loop has smaller frames than `collect`, which counts in a deep term.
                let mut all = Vec::new();
                for item in items(term)? {
                    all.push(T::from_term(item)?);
                }
                Ok($make(all))
            }

            fn __decode(input: &mut Reader) -> Option<Self> {
                input.items::<T>().map($make)
            }
        }
    )*};
}

from_lists! {
    [T: FromTerm] Vec<T>, Self::from;
    [T: FromTerm] Array<T>, Self::from;
    [T: FromTerm] VecDeque<T>, Self::from;
    [T: FromTerm] Box<[T]>, Self::from;
    [T: FromTerm] Arc<[T]>, Self::from;
    [T: FromTerm + Ord] BinaryHeap<T>, Self::from;
    [T: FromTerm + Ord] BTreeSet<T>, Self::from_iter;
    [T: FromTerm + Eq + Hash, S: BuildHasher + Default] HashSet<T, S>, Self::from_iter;
}

impl<T: FromTerm, const N: usize> FromTerm for [T; N] {
    fn from_term(term: Term) -> Converted<Self> {
        let wrong = |items: Vec<T>| ConversionError::new(format!("expected {N} items, found {}", items.len()));
        Vec::from_term(term)?.try_into().map_err(wrong)
    }

    fn __decode(input: &mut Reader) -> Option<Self> {
        input.items()?.try_into().ok()
    }
}

macro_rules! into_lists {
    ($([$($parameters:tt)*] $type:ty, |$items:ident, $out:ident| $encode:expr;)*) => {$(
        impl<T: IntoTerm, $($parameters)*> IntoTerm for $type {
            fn into_term(self) -> Term {
                Term::List(self.into_iter().map(T::into_term).collect())
            }

            fn __encode(&self, $out: &mut Writer) {
                let $items = self;
                $encode
            }
        }
    )*};
}

into_lists! {
    [] Vec<T>, |items, out| out.slice(items);
    [] Box<[T]>, |items, out| out.slice(items);
    [const N: usize] [T; N], |items, out| out.slice(items);
    [] VecDeque<T>, |items, out| out.list(items.iter(), T::__encode);
    [] BinaryHeap<T>, |items, out| out.list(items.iter(), T::__encode);
    [] BTreeSet<T>, |items, out| out.list(items.iter(), T::__encode);
    [S] HashSet<T, S>, |items, out| out.list(items.iter(), T::__encode);
}

macro_rules! borrowed_lists {
    ($($type:ty),*) => {$(
        impl<T: IntoTerm + Clone> IntoTerm for $type {
            fn into_term(self) -> Term {
                Term::List(self.iter().map(IntoTerm::into_term).collect())
            }

            fn __encode(&self, out: &mut Writer) {
                encode_borrowed(out, |out| out.slice(self));
            }
        }
    )*};
}

borrowed_lists!(&[T], Arc<[T]>);

macro_rules! maps {
    ($($name:ident<K, V $(, $hasher:ident)?>: $($bound:ident)*;)*) => {$(
        impl<K: IntoTerm, V: IntoTerm $(, $hasher)?> IntoTerm for $name<K, V $(, $hasher)?> {
            fn into_term(self) -> Term {
                let entry = |(key, value): (K, V)| Term::compound("-", [key.into_term(), value.into_term()]);
                Term::List(self.into_iter().map(entry).collect())
            }

            fn __encode(&self, out: &mut Writer) {
                out.list(self.iter(), |(key, value), out| {
                    out.compound("-", 2, |out| {
                        key.__encode(out);
                        value.__encode(out);
                    })
                });
            }
        }

        impl<K: FromTerm $(+ $bound)*, V: FromTerm $(, $hasher: BuildHasher + Default)?> FromTerm
            for $name<K, V $(, $hasher)?>
        {
            fn from_term(term: Term) -> Converted<Self> {
                let entry = |item| {
                    let [key, value] = pair(item, "-", "Key-Value")?;
                    Ok((K::from_term(key)?, V::from_term(value)?))
                };
                items(term)?.map(entry).collect()
            }

            fn __decode(input: &mut Reader) -> Option<Self> {
                input.list(|input| input.enter("-", 2).then(|| Some((K::__decode(input)?, V::__decode(input)?)))?)
            }
        }
    )*};
}

maps! { BTreeMap<K, V>: Ord; HashMap<K, V, S>: Eq Hash; }
