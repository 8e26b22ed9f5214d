//! Under stress: checks, after each collection, all that the roots reach.
//!
//! # Safety
//!
//! Every `unsafe fn` here needs all threads to be stopped, with the copying over. An object is read only once
//! `first_word` has found it inside memory that is in use.

#![allow(unsafe_op_in_unsafe_fn)]

use super::copy::{is_stale, is_still_waiting, may_point, moved};
use super::space::Extent;
use super::{Chain, Goal, Header, Heap, Kind, Ptr, Term};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Audit {
    pub roots: Vec<Term>,
    /// Some of the old ones have been woken.
    pub suspended: Vec<Goal>,
    pub remembered: FxHashSet<Ptr>,
}

struct Walk<'a> {
    heap: &'a Heap,
    remembered: &'a FxHashSet<Ptr>,
    /// Where a survivor can be, in order.
    spaces: Vec<Extent>,
    seen: FxHashSet<Ptr>,
    pending: Vec<Term>,
}

type Checked<T = ()> = Result<T, String>;

impl Audit {
    /// `half` is the survivor half that has just been filled.
    pub unsafe fn check(&self, heap: &Heap, half: usize) -> Checked {
        let mut spaces = heap.occupied(half);
        spaces.sort_by_key(|space| space.start);
        let waiting = self.suspended.iter().filter(|&&goal| is_still_waiting(goal)).map(|goal| goal.term());
        let pending = self.roots.iter().copied().chain(waiting).filter(|&root| may_point(root)).collect();
        let mut walk = Walk { heap, remembered: &self.remembered, spaces, seen: FxHashSet::default(), pending };
        while let Some(word) = walk.pending.pop() {
            walk.visit(word)?;
        }
        Ok(())
    }
}

fn target(word: Term) -> Ptr {
    if word.is_mark() { Chain(word).address() } else { word.address() }
}

impl Walk<'_> {
    unsafe fn first_word(&self, object: Ptr) -> Checked<Term> {
        let before = &self.spaces[..self.spaces.partition_point(|space| space.start <= object.0)];
        if !before.last().is_some_and(|space| space.contains(object)) {
            return Err(format!("{object:x?} is in memory that has been emptied"));
        }
        let word = object.load();
        if moved(word).is_some() { Err(format!("{object:x?} has moved")) } else { Ok(word) }
    }

    unsafe fn visit(&mut self, word: Term) -> Checked {
        let object = target(word);
        if object == Ptr::NULL || self.heap.literals.contains(object) {
            return Ok(());
        }
        let header = Header(self.first_word(object)?.0);
        if word.is_mark() && self.is_stale(object, header)? {
            return self.field(object.at(Chain::LINK));
        }
        if !self.seen.insert(object) {
            return Ok(());
        }
        let fields = match () {
            () if word.is_var() => 0..1,
            () if word.is_cons() => 0..2,
            () if !matches!(header.0 & 15, 0..=6 | 8..=14) => return Err(format!("{object:x?} has no header")),
            () if header.is(Kind::Version) => self.link(object).map(|()| 1..2)?,
            () if header.is_raw() && !header.is(Kind::Terms) => 0..0,
            () => 1..header.words(),
        };
        fields.into_iter().try_for_each(|index| self.field(object.at(index)))
    }

    /// A version leads to a change, or to a store that is large enough.
    unsafe fn link(&self, version: Ptr) -> Checked {
        let (size, link) = (Header(version.load().0).own(), version.at(1).load());
        let header = Header(self.first_word(link.address())?.0);
        let fits = match () {
            () if header.is(Kind::Bytes) => header.words() == 2 + size.div_ceil(8),
            () if header.is(Kind::Floats) || header.is(Kind::Terms) => header.words() == 2 + size,
            () => header.is(Kind::Structure) && header.fields() == 3 && link.arg(2).is_kind(Kind::Version),
        };
        if fits { Ok(()) } else { Err(format!("the version {version:x?} has a bad link")) }
    }

    /// A goal that will never run stays in an old chain, but what it held is gone.
    unsafe fn is_stale(&self, node: Ptr, header: Header) -> Checked<bool> {
        if header.is(Kind::Hook) {
            self.first_word(Goal::of_hook(node).0)?;
        } else if header.is(Kind::Owner) {
            return Ok(false);
        } else if !header.is(Kind::Goal) && !header.is(Kind::Scope) {
            return Err(format!("{node:x?} is in a chain, but is no goal, hook, domain or owner"));
        }
        Ok(is_stale(node, header))
    }

    unsafe fn field(&mut self, field: Ptr) -> Checked {
        let word = field.load();
        if !may_point(word) {
            return Ok(());
        }
        let young = self.heap.young;
        if !young.contains(field) && young.contains(target(word)) && !self.remembered.contains(&field) {
            return Err(format!("the old field {field:x?} points to a young object, and is not remembered"));
        }
        self.pending.push(word);
        Ok(())
    }
}
