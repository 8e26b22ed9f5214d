//! Choice points.
//!
//! One is its call's arguments, then five words: the frame, the tops of the heap and of the trail, the clauses that
//! are left, and the step with its arity. A *level* is the height of their stack, in a word that
//! looks like an atom and is no term, so that the levels in a frame can be found.

use super::{Engine, FAIL, Value};
use crate::builtins::Purpose;
use crate::program::Next;
use crate::table::{Cursor, Table};
use parlog_heap::{Ptr, Term};
use std::sync::Arc;

const HEAP: usize = 1;
const TRAIL: usize = 2;
const CANDIDATES: usize = 3;
const STEP: usize = 4;
const WORDS: usize = 5;
/// A level is this and twice the height in bytes. No atom has the high bit.
const GROUND: u64 = Term::NIL.bits() | 1 << 55;

/// The tops of the heap and of the trail.
#[derive(Clone, Copy)]
pub struct Mark {
    pub(super) heap: Ptr,
    pub(super) trail: Ptr,
}

/// The address of a choice point's five words.
#[derive(Clone, Copy)]
pub(super) struct Choice(Ptr);

impl Choice {
    /// # Safety
    ///
    /// A choice point ends at `top`, and is not taken while the result is used.
    #[inline(always)]
    pub unsafe fn below(top: Ptr) -> Choice {
        Choice(top.back(WORDS))
    }

    #[inline(always)]
    fn word(self, index: usize) -> u64 {
        // SAFETY: the callers ask for one of the five words, and use only its bits.
        unsafe { self.0.at(index).get() }.bits()
    }

    #[inline(always)]
    fn set_word(self, index: usize, bits: u64) {
        // SAFETY: the callers set one of the four words that hold no terms.
        unsafe { self.0.at(index).set(Term::from_bits(bits)) }
    }

    #[inline(always)]
    pub fn mark(self) -> Mark {
        Mark { heap: Ptr::of(self.word(HEAP) as _), trail: Ptr::of(self.word(TRAIL) as _) }
    }

    #[inline(always)]
    pub fn set_mark(self, mark: Mark) {
        self.set_word(HEAP, mark.heap.addr() as u64);
        self.set_word(TRAIL, mark.trail.addr() as u64);
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        (self.word(STEP) >> 32) as usize
    }

    #[inline(always)]
    fn set_step(self, step: Next, arity: usize) {
        self.set_word(STEP, (arity as u64) << 32 | u64::from(step.0));
    }

    /// Its arguments, which the frame follows.
    #[inline(always)]
    pub fn start(self) -> Ptr {
        self.0.back(self.arity())
    }
}

/// What a choice point needs to go on with the clauses of a table.
pub struct Visit {
    pub level: Term,
    pub table: Arc<Table>,
    pub purpose: Purpose,
    pub cursor: Cursor,
}

impl Engine {
    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { heap: self.top, trail: self.trail }
    }

    #[inline(always)]
    pub fn undo(&mut self, mark: Mark) {
        if self.trail != mark.trail {
            self.unwind_apart(mark.trail);
        }
        self.top = mark.heap;
    }

    #[inline(never)]
    fn unwind_apart(&mut self, to: Ptr) {
        self.unwind_trail(to);
    }

    #[inline(always)]
    pub fn level(&self) -> Term {
        // SAFETY: it does not point, and no program is given it.
        unsafe { Term::from_bits(GROUND + 2 * self.height() as u64) }
    }

    /// In bytes.
    #[inline(always)]
    pub(crate) fn height(&self) -> usize {
        self.choices.bytes_from(self.memory.choices)
    }

    pub(crate) fn is_level(term: Term) -> bool {
        term.is_atom() && term.bits() >= GROUND
    }

    /// Whether a choice point would go on with this step.
    pub(crate) fn has_choice(&self, step: Next) -> bool {
        // SAFETY: none is taken meanwhile.
        unsafe { self.all_choices() }.iter().any(|choice| choice.word(STEP) as u32 == step.0)
    }

    fn at_level(&self, level: Term) -> Ptr {
        Ptr::of((self.memory.choices.addr() + (level.bits() - GROUND) as usize / 2) as _)
    }

    /// The choice point that ends at `level`.
    fn choice_at(&self, level: Term) -> Choice {
        // SAFETY: a level is kept only while its choice point stands: in `guards`, or in a frame above it.
        unsafe { Choice::below(self.at_level(level)) }
    }

    #[inline(always)]
    pub fn cut(&mut self, level: Term) {
        if !self.guards.is_empty() {
            self.cut_guards(level);
        }
        self.choices = self.at_level(level).min(self.choices);
    }

    /// Binds the variable of each guard that the cut removes, which wakes its cleanup.
    #[cold]
    #[inline(never)]
    fn cut_guards(&mut self, level: Term) {
        while let Some(guard) = self.guards.pop_if(|guard| guard.bits() > level.bits()) {
            // SAFETY: a guard's choice point has one argument.
            let how = unsafe { self.choice_at(guard).start().get() }.value();
            if how.is_var() {
                self.bind(how, atom!("!"));
            }
        }
    }

    /// Leaves a choice point for the clauses in `candidates`, if there are any.
    #[inline(always)]
    pub fn offer<const N: usize>(&mut self, step: Next, candidates: u64, mark: Mark) {
        if candidates != 0 {
            self.save::<N>(step, candidates, mark);
        }
    }

    #[inline(never)]
    fn save<const N: usize>(&mut self, step: Next, candidates: u64, mark: Mark) {
        let args = self.args::<N>();
        self.write_choice(step, &args, candidates, mark);
    }

    pub(crate) fn choose(&mut self, step: Next, args: &[Term]) {
        self.write_choice(step, args, !0, self.mark());
    }

    #[inline(always)]
    fn write_choice(&mut self, step: Next, args: &[Term], candidates: u64, mark: Mark) {
        let (start, frame) = (self.choices, self.frame);
        let own = start.at(args.len());
        self.choices = own.at(WORDS);
        // SAFETY: the stack has headroom for all that one grant of fuel pushes.
        unsafe {
            args.iter().enumerate().for_each(|(index, &arg)| start.at(index).set(arg));
            own.set(frame);
        }
        Choice(own).set_mark(mark);
        Choice(own).set_word(CANDIDATES, candidates);
        Choice(own).set_step(step, args.len());
    }

    /// Takes the newest choice point, and goes on as it says.
    #[inline]
    pub(crate) fn backtrack(&mut self) -> Next {
        // SAFETY: the engine's first choice point ends the search, so there is always one.
        let choice = unsafe { Choice::below(self.choices) };
        let (start, mark, candidates, step) =
            (choice.start(), choice.mark(), choice.word(CANDIDATES), choice.word(STEP) as u32);
        // SAFETY: its first word is the frame.
        (self.choices, self.frame, self.top) = (start, unsafe { choice.0.get() }, mark.heap.max(self.floor));
        let mut index = 0;
        while index < choice.arity() {
            // As a plain loop this becomes a call of `memcpy`, which costs more than a few words do.
            // SAFETY: it has so many arguments.
            self.args[index] = unsafe { start.at(index).load() };
            index += 1;
        }
        self.unwind_trail(mark.trail);
        if step == FAIL.0 { FAIL } else { self.runs[step as usize](self, candidates) }
    }

    /// Returns to the state of the choice point that ends at `level`, and drops it.
    pub(crate) fn unwind_to(&mut self, level: Term) {
        let choice = self.choice_at(level);
        self.guards.retain(|guard| guard.bits() < level.bits());
        self.undo(Mark { heap: choice.mark().heap.max(self.floor), ..choice.mark() });
        self.tables.abandon(level);
        self.choices = choice.start();
    }

    /// Drops the choice point that ends at `level`, or if there are newer ones, makes it fail.
    pub(crate) fn dismiss(&mut self, level: Term) {
        let choice = self.choice_at(level);
        if self.level() == level { self.choices = choice.start() } else { choice.set_step(FAIL, choice.arity()) }
    }

    /// Lets go of the tables whose choice points were cut.
    pub(crate) fn drop_visits(&mut self) {
        let level = self.level();
        while self.visits.pop_if(|visit| visit.level.bits() >= level.bits()).is_some() {}
    }

    /// That of the choice point which has just been taken.
    pub(crate) fn take_visit(&mut self) -> Visit {
        let level = self.level();
        std::iter::from_fn(|| self.visits.pop())
            .find(|visit| visit.level == level)
            .expect("the choice point has its visit")
    }
}
