//! Copying what is reachable: one worker's part in a collection.
//!
//! The copy is depth first, with an explicit stack of fields that still point to old places. List cells,
//! structures and numbers never change, so two workers may both copy one and nothing is lost.
//! Variables, goals, scopes and arrays have identity, and are claimed by compare-and-swap.
//!
//! # Holders
//!
//! A stream's variable that has grown old is soon dead, but a plain remembered set would keep all that
//! is bound to it alive, then all that is bound to its tail, and so promote the whole stream. So an old
//! variable has a second word that counts the old fields pointing to it. A goal gives up its counts when
//! it runs. A bound variable with no holders is no root: any young pointer to it is simply replaced by
//! its value.
//!
//! # Safety
//!
//! Every `unsafe fn` here needs the same: all threads are stopped for the collection, and each word that it is given
//! was a root or a field of a live object when that began. Nearly every line reads or writes such an object, so the
//! bodies have no blocks of their own.

#![allow(unsafe_op_in_unsafe_fn)]

use super::policy::Tally;
use super::space::{Bump, Extent};
use super::term::{ATOM, BOXED, LIST, VARIABLE};
use super::{Chain, Domain, Goal, Header, Heap, Kind, Ptr, Term};
use std::sync::atomic::Ordering::Relaxed;

pub(super) struct Copier<'a> {
    heap: &'a Heap,
    /// A minor collection empties this range; a major one empties everything but it.
    range: Extent,
    major: bool,
    /// Other workers are copying too.
    shared: bool,
    young: Extent,
    nurseries: Extent,
    survivors: Bump,
    pub old: Bump,
    pub fields: Vec<Ptr>,
    /// Old fields that still point to young objects afterwards.
    pub remembered: Vec<Ptr>,
    pub tally: Tally,
}

#[inline(always)]
pub(super) fn moved(word: Term) -> Option<Ptr> {
    (word.is_mark() && Chain(word).label() == Chain::MOVED).then(|| Chain(word).address())
}

#[inline(always)]
unsafe fn forwarding(to: Ptr) -> Term {
    Chain::special(Chain::MOVED, 0).with_address(to).0
}

#[inline(always)]
pub(super) fn may_point(word: Term) -> bool {
    word.0 & 1 == 1 && word.0 & 15 != ATOM
}

/// Whether a goal, moved already or not, waits and may still run.
#[inline(always)]
pub(super) fn is_still_waiting(goal: Goal) -> bool {
    // SAFETY: a goal has a header, and a forwarding address in its place leads to the copy's.
    let header = unsafe {
        let header = goal.0.load();
        moved(header).map_or(header, |copy| copy.load())
    };
    header.0 & Goal::WAITING != 0 && goal.may_run()
}

/// Whether a node of a chain has no more use: a goal that will never run, a committed guard or an ended domain.
#[inline]
pub(super) unsafe fn is_stale(node: Ptr, header: Header) -> bool {
    if header.is(Kind::Goal) {
        !is_still_waiting(Goal(node))
    } else if header.is(Kind::Hook) {
        !is_still_waiting(Goal::of_hook(node))
    } else if header.is(Kind::Owner) {
        node.at(Chain::LINK).get() != Chain::OPEN
    } else {
        Domain(node).has_ended()
    }
}

impl<'a> Copier<'a> {
    pub fn new(heap: &'a Heap, major: bool, shared: bool, half: usize, worker: usize, old: Bump) -> Copier<'a> {
        Copier {
            heap,
            range: if major { heap.literals } else { heap.young_to_empty(half) },
            major,
            shared,
            young: heap.young,
            nurseries: heap.nurseries,
            survivors: heap.survivors(half, worker),
            old,
            fields: Vec::new(),
            remembered: Vec::new(),
            tally: Tally::default(),
        }
    }

    #[inline(always)]
    pub fn must_move(&self, object: Ptr) -> bool {
        self.range.contains(object) != self.major
    }

    /// Room for a copy of `object`. It stays young if this is its first collection and nothing old needs it.
    #[inline(always)]
    fn room(&mut self, object: Ptr, words: usize, old_words: usize, from_old: bool) -> Ptr {
        if !from_old
            && self.nurseries.contains(object)
            && let Some(room) = self.survivors.take(words)
        {
            self.tally.survived += 8 * words;
            return room;
        }
        self.tally.promoted += 8 * old_words;
        self.old.take(old_words).unwrap_or_else(|| self.heap.grow(&mut self.old, old_words))
    }

    /// Leaves the forwarding address in an object that has identity, or learns who was first.
    #[inline(always)]
    unsafe fn claim(&self, object: Ptr, first_word: Term, copy: Ptr) -> Result<(), Ptr> {
        if self.shared {
            object.replace(first_word, forwarding(copy)).map_err(|word| Chain(word).address())
        } else {
            object.store(forwarding(copy));
            Ok(())
        }
    }

    pub unsafe fn root(&mut self, term: Term) -> Term {
        self.forward(term, false)
    }

    /// Brings at most `count` fields up to date, and tells whether more are left.
    pub unsafe fn work(&mut self, count: usize) -> bool {
        for _ in 0..count {
            let Some(field) = self.fields.pop() else { return false };
            let is_old = !self.young.contains(field);
            let word = self.forward(field.load(), is_old);
            field.store(word);
            if is_old && may_point(word) {
                self.note_old_field(field, word);
            }
        }
        true
    }

    #[inline(always)]
    unsafe fn note_old_field(&mut self, field: Ptr, word: Term) {
        let target = if word.is_mark() { Chain(word).address() } else { word.address() };
        if self.young.contains(target) {
            self.remembered.push(field);
        } else if word.is_var() {
            target.at(1).atomic().fetch_add(1, Relaxed);
        }
    }

    /// The new form of `word`. The fields of whatever is copied go on the stack.
    #[inline(always)]
    unsafe fn forward(&mut self, mut word: Term, from_old: bool) -> Term {
        loop {
            match word.0 & 7 {
                LIST => return self.list(word, from_old),
                BOXED => return Term::boxed_at(self.object(word.untag(BOXED), from_old)),
                VARIABLE => {
                    let content = word.cell().load();
                    if content.is_mark() {
                        return Term::variable_at(self.variable(word.cell(), content, from_old));
                    }
                    word = content;
                }
                _ if word.is_mark() => return self.chain(Chain(word), from_old).0,
                _ => return word,
            }
        }
    }

    /// Copies a run of cells with plain heads in one go, so that the spine lies in a row.
    #[inline(always)]
    unsafe fn list(&mut self, list: Term, from_old: bool) -> Term {
        let mut cell = list.untag(LIST);
        if !self.must_move(cell) {
            return list;
        }
        let mut head = cell.load();
        if let Some(copy) = moved(head) {
            return Term::list_at(copy);
        }
        let first = self.room(cell, 2, 2, from_old);
        let mut copy = first;
        loop {
            let tail = cell.at(1).get();
            copy.set(head);
            cell.store(forwarding(copy));
            if !may_point(head) && tail.is_cons() && self.must_move(tail.address()) {
                cell = tail.untag(LIST);
                let next_head = cell.load();
                if !next_head.is_mark() {
                    let next = self.room(cell, 2, 2, !self.young.contains(copy));
                    copy.at(1).set(Term::list_at(next));
                    (copy, head) = (next, next_head);
                    continue;
                }
            }
            copy.at(1).set(tail);
            if may_point(tail) {
                self.fields.push(copy.at(1));
            }
            if may_point(head) {
                self.fields.push(copy);
            }
            return Term::list_at(first);
        }
    }

    #[inline(always)]
    unsafe fn object(&mut self, object: Ptr, from_old: bool) -> Ptr {
        if !self.must_move(object) {
            return object;
        }
        let first_word = object.load();
        if let Some(copy) = moved(first_word) {
            return copy;
        }
        let header = Header(first_word.0);
        let words = header.words();
        let copy = self.room(object, words, words, from_old);
        let is_old_goal = header.is(Kind::Goal) && !self.young.contains(copy);
        copy.set(Term(header.0 | if is_old_goal { Goal::OLD } else { 0 }));
        let unvisited = self.fields.len();
        for index in (1..words).rev() {
            let field = object.at(index).get();
            copy.at(index).set(field);
            if may_point(field) && !header.is_raw() {
                self.fields.push(copy.at(index));
            }
        }
        if header.is(Kind::Structure) {
            object.store(forwarding(copy));
        } else if let Err(winner) = self.claim(object, first_word, copy) {
            self.fields.truncate(unvisited);
            return winner;
        } else if header.is(Kind::Terms) {
            self.visit_elements(copy, words);
        }
        copy
    }

    #[inline(never)]
    unsafe fn visit_elements(&mut self, store: Ptr, words: usize) {
        self.fields.extend((1..words).rev().map(|index| store.at(index)).filter(|field| may_point(field.get())));
    }

    unsafe fn variable(&mut self, cell: Ptr, content: Term, from_old: bool) -> Ptr {
        if let Some(copy) = moved(content) {
            return copy;
        }
        if !self.must_move(cell) {
            return cell;
        }
        let copy = self.room(cell, 1, 2, from_old);
        copy.set(content);
        if !self.young.contains(copy) {
            copy.at(1).set(Term(0));
        }
        if let Err(winner) = self.claim(cell, content, copy) {
            return winner;
        }
        if Chain(content).address() != Ptr::NULL {
            self.fields.push(copy);
        }
        copy
    }

    /// Drops the stale nodes at the front of a chain, so that a variable which stays unbound does not pile them up.
    unsafe fn chain(&mut self, chain: Chain, from_old: bool) -> Chain {
        let mut node = chain.address();
        while node != Ptr::NULL && self.must_move(node) {
            let first_word = node.load();
            let link = node.at(Chain::LINK).get();
            if moved(first_word).is_some() || !is_stale(node, Header(first_word.0)) {
                return chain.with_address(self.object(node, from_old));
            }
            node = Chain(link).address();
        }
        chain.with_address(node)
    }
}
