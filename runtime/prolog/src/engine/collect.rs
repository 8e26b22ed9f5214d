//! The collector: it marks the live words, and slides them down or into other memory.
//!
//! Marks are for words and not objects, since a variable may outlive the structure that it is in. Sliding keeps the
//! order of the words, on which choice points and the age of variables rest.
//!
//! # Safety
//!
//! Every `unsafe fn` here needs the engine to be between two steps, and is given only words that its roots lead to.
//! Nearly every line reads or writes such a word, so the bodies have no blocks of their own.

#![allow(unsafe_op_in_unsafe_fn)]

use super::choice::{Choice, Mark};
use super::{Engine, WATCHED};
use parlog_heap::{Header, Ptr, Term};
use rustc_hash::FxHashSet;

/// For 64 words of the heap.
#[derive(Clone, Copy, Default)]
struct Block {
    live: u64,
    /// Those that are no terms.
    raw: u64,
    /// How many live words come before.
    before: usize,
}

struct Marks {
    heap: std::ops::Range<Ptr>,
    blocks: Vec<Block>,
    pending: Vec<Term>,
    /// The objects outside the heap that were met, if any of those can die.
    outside: Option<FxHashSet<Ptr>>,
    target: Ptr,
}

impl Marks {
    #[inline(always)]
    fn place(&self, word: Ptr) -> (usize, u64) {
        let index = word.bytes_from(self.heap.start) / 8;
        (index / 64, 1 << (index % 64))
    }

    fn is_live(&self, word: Ptr) -> bool {
        let (block, bit) = self.place(word);
        self.blocks[block].live & bit != 0
    }

    /// False if it was marked already.
    #[inline(always)]
    fn mark(&mut self, word: Ptr) -> bool {
        let (block, bit) = self.place(word);
        let live = &mut self.blocks[block].live;
        std::mem::replace(live, *live | bit) & bit == 0
    }

    #[inline(always)]
    unsafe fn field(&mut self, word: Ptr) {
        if self.mark(word) && word.get().is_pointer() {
            self.pending.push(word.get());
        }
    }

    unsafe fn watched(&mut self, cell: Ptr) {
        [cell, cell.at(1)].into_iter().for_each(|word| self.trace(Term::variable_at(word)));
    }

    unsafe fn trace(&mut self, root: Term) {
        self.pending.extend(root.is_pointer().then_some(root));
        while let Some(term) = self.pending.pop() {
            let object = term.address();
            if !self.heap.contains(&object) {
                if let Some(outside) = &mut self.outside {
                    outside.insert(object);
                }
            } else if term.is_var() {
                self.field(object);
                if object.get() == WATCHED {
                    self.field(object.at(1));
                }
            } else if term.is_cons() {
                self.field(object.at(1));
                self.field(object);
            } else if self.mark(object) {
                let header = Header::of(object.get());
                if !header.is_raw() {
                    // A frame's first field leads on, so it is left for last, as is a list's tail.
                    (1..header.words()).for_each(|index| self.field(object.at(index)));
                    continue;
                }
                for word in (0..header.words()).map(|index| object.at(index)) {
                    let (block, bit) = self.place(word);
                    self.blocks[block].live |= bit;
                    self.blocks[block].raw |= bit;
                }
            }
        }
    }

    /// How many words are live.
    fn count(&mut self) -> usize {
        self.blocks.iter_mut().fold(0, |before, block| {
            block.before = before;
            before + block.live.count_ones() as usize
        })
    }

    /// Where the word goes, or for a dead one, the next that lives.
    #[inline(always)]
    fn moved(&self, word: Ptr) -> Ptr {
        let (block, bit) = self.place(word);
        let Block { live, before, .. } = self.blocks[block];
        self.target
            .at(before + if live == !0 { bit.trailing_zeros() } else { (live & (bit - 1)).count_ones() } as usize)
    }

    #[inline(always)]
    unsafe fn updated(&self, term: Term) -> Term {
        if term.is_pointer() && self.heap.contains(&term.address()) {
            Term::from_bits(self.moved(term.address()).addr() as u64 | term.bits() & 7)
        } else {
            term
        }
    }

    unsafe fn slide(&self) {
        let mut next = self.target;
        for (index, &Block { mut live, raw, .. }) in self.blocks.iter().enumerate() {
            while live != 0 {
                let bit = live.trailing_zeros();
                let word = self.heap.start.at(64 * index + bit as usize).get();
                next.set(if raw >> bit & 1 == 1 { word } else { self.updated(word) });
                (next, live) = (next.at(1), live & (live - 1));
            }
        }
    }
}

fn words(range: std::ops::Range<Ptr>) -> impl Iterator<Item = Ptr> {
    range.start.up_to(range.end)
}

/// The word that a trail entry restores.
fn restored(entry: Term) -> Ptr {
    if entry.is_cons() { entry.head().cell() } else { entry.address() }
}

impl Engine {
    /// Oldest first. The first is the engine's own.
    pub(super) unsafe fn all_choices(&self) -> Vec<Choice> {
        let below = |top: Ptr| (top > self.memory.choices).then(|| Choice::below(top));
        let mut choices: Vec<_> = std::iter::successors(below(self.choices), |choice| below(choice.start())).collect();
        choices.reverse();
        choices
    }

    /// Keeps the entries that `keep` has a new form for, in a trail that starts at `next`. It is told the mark of
    /// the choice point that each entry would be undone for.
    unsafe fn sift_trail(
        &mut self,
        choices: &[Choice],
        mut next: Ptr,
        mut keep: impl FnMut(Term, Mark) -> Option<Term>,
    ) {
        for (index, choice) in choices.iter().enumerate() {
            let (mark, end) = (choice.mark(), choices.get(index + 1).map_or(self.trail, |newer| newer.mark().trail));
            choice.set_mark(Mark { trail: next, ..mark });
            for entry in words(mark.trail..end).filter_map(|entry| keep(entry.get(), mark)) {
                next.set(entry);
                next = next.at(1);
            }
        }
        self.trail = next;
    }

    /// But for those in choice points and on the trail.
    fn roots(&mut self, arity: usize) -> impl Iterator<Item = &mut Term> {
        let globals = self.globals.values_mut().flat_map(|global| [&mut global.cell, &mut global.value]);
        let own = self.args[..arity].iter_mut().chain([&mut self.frame, &mut self.guest.marks]);
        own.chain(globals).chain(&mut self.guest.pinned)
    }

    /// `arity` of the arguments are alive. False if there is no room for `wanted` more words.
    #[cold]
    pub(crate) fn collect(&mut self, arity: usize, wanted: usize) -> bool {
        // SAFETY: a step calls this only before it has taken any term out of the engine.
        unsafe { self.mark_and_slide(arity, wanted) }
    }

    unsafe fn mark_and_slide(&mut self, arity: usize, wanted: usize) -> bool {
        let (heap, choices) = (self.memory.heap..self.top, self.all_choices());
        let (used, height) = (heap.end.bytes_from(heap.start), self.height());
        self.drop_visits();
        self.guest.trim();
        for choice in &choices {
            choice.set_mark(Mark { heap: choice.mark().heap.max(self.floor), ..choice.mark() });
        }
        let blocks = vec![Block::default(); used / 8 / 64 + 1];
        let mut marks = Marks {
            target: heap.start,
            heap,
            blocks,
            pending: Vec::new(),
            outside: (!self.large.is_empty()).then(FxHashSet::default),
        };
        let saved = || choices.iter().flat_map(|choice| words(choice.start()..choice.start().at(choice.arity() + 1)));

        self.roots(arity).map(|root| *root).chain(saved().map(|word| word.get())).for_each(|root| marks.trace(root));
        self.woken.iter().for_each(|&cell| marks.watched(cell));
        // Of the changes to one word since one choice point, only the first needs undoing.
        let mut changed = FxHashSet::default();
        self.sift_trail(&choices, self.memory.trail, |entry, mark| {
            let word = restored(entry);
            (word < mark.heap && (!entry.is_cons() || changed.insert((word, mark.trail)))).then(|| {
                if entry.is_boxed() {
                    marks.watched(entry.address())
                } else if entry.is_cons() {
                    marks.trace(entry)
                }
                entry
            })
        });
        if let Some(outside) = &marks.outside {
            self.large.retain(|number| outside.contains(&Ptr::of(number.as_ptr())));
        }

        let live = marks.count();
        let needed = 8 * (live + wanted + self.large.iter().map(Vec::len).sum::<usize>()) + height;
        let other = self.memory.plan(needed);
        let memory = other.as_ref().unwrap_or(&self.memory);
        let (trail, stack) = (memory.trail, memory.choices);
        marks.target = memory.heap;

        self.sift_trail(&choices, trail, |entry, _| marks.is_live(entry.address()).then(|| marks.updated(entry)));
        saved().for_each(|word| word.set(marks.updated(word.get())));
        choices
            .iter()
            .for_each(|choice| choice.set_mark(Mark { heap: marks.moved(choice.mark().heap), ..choice.mark() }));
        self.roots(arity).for_each(|root| *root = marks.updated(*root));
        self.woken.iter_mut().for_each(|cell| *cell = marks.moved(*cell));
        marks.slide();
        if let Some(other) = other {
            words(self.memory.choices..self.choices)
                .enumerate()
                .for_each(|(index, word)| stack.at(index).set(word.get()));
            self.memory = other;
        }
        (self.top, self.limit, self.choices) = (marks.target.at(live), self.memory.limit(), stack.at(height / 8));
        self.floor = marks.target;
        let collections = self.runtime.heap().count_other_collection(used + height);
        let fits = needed <= self.memory.most && needed < self.memory.budget;
        if self.runtime.heap().settings().is_stressed {
            self.memory.budget = self.memory.budget.min(2 * needed + 8 * collections as usize);
        }
        fits
    }
}
