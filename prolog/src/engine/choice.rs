//! Choice points.
//!
//! One is its call's arguments, then five words: the frame, the tops of the heap and of the trail, the clauses that
//! are left, and the step with its arity. A *level* is the height of their stack, as a small integer.

use super::{Engine, FAIL, Value};
use crate::builtins::Purpose;
use crate::program::Next;
use crate::table::{Cursor, Table};
use parlog_machine::heap::{Ptr, Term};
use std::sync::Arc;

const WORDS: usize = 5;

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
    pub fn below(top: Ptr) -> Choice {
        Choice(Ptr(top.0 - 8 * WORDS))
    }

    pub fn mark(self) -> Mark {
        Mark { heap: Ptr(self.0.at(1).get().0 as usize), trail: Ptr(self.0.at(2).get().0 as usize) }
    }

    #[inline(always)]
    pub fn set_mark(self, mark: Mark) {
        self.0.at(1).set(Term(mark.heap.0 as u64));
        self.0.at(2).set(Term(mark.trail.0 as u64));
    }

    pub fn arity(self) -> usize {
        (self.0.at(4).get().0 >> 32) as usize
    }

    /// Its arguments, which the frame follows.
    pub fn start(self) -> Ptr {
        Ptr(self.0.0 - 8 * self.arity())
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
        Mark { heap: self.w.top, trail: self.trail }
    }

    #[inline(always)]
    pub fn undo(&mut self, mark: Mark) {
        if self.trail != mark.trail {
            self.unwind_apart(mark.trail);
        }
        self.w.top = mark.heap;
    }

    #[inline(never)]
    fn unwind_apart(&mut self, to: Ptr) {
        self.unwind_trail(to);
    }

    #[inline(always)]
    pub fn level(&self) -> Term {
        Term((self.choices.0 - self.memory.choices.0) as u64)
    }

    fn at_level(&self, level: Term) -> Ptr {
        Ptr(self.memory.choices.0 + level.0 as usize)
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
        while let Some(guard) = self.guards.pop_if(|guard| guard.0 > level.0) {
            let how = Choice::below(self.at_level(guard)).start().get().value();
            if how.is_var() {
                self.bind(how, atom!("!"));
            }
        }
    }

    /// Leaves a choice point for the clauses in `rivals`, if there are any.
    #[inline(always)]
    pub fn offer<const N: usize>(&mut self, step: Next, rivals: u64, mark: Mark) {
        if rivals != 0 {
            self.save::<N>(step, rivals, mark);
        }
    }

    #[inline(never)]
    fn save<const N: usize>(&mut self, step: Next, rivals: u64, mark: Mark) {
        let args = self.args::<N>();
        self.write_choice(step, &args, rivals, mark);
    }

    pub(crate) fn choose(&mut self, step: Next, args: &[Term]) {
        self.write_choice(step, args, !0, self.mark());
    }

    #[inline(always)]
    fn write_choice(&mut self, step: Next, args: &[Term], rivals: u64, mark: Mark) {
        let (start, frame) = (self.choices, self.frame);
        let own = start.at(args.len());
        self.choices = own.at(WORDS);
        args.iter().enumerate().for_each(|(index, &arg)| start.at(index).set(arg));
        own.set(frame);
        Choice(own).set_mark(mark);
        own.at(3).set(Term(rivals));
        own.at(4).set(Term((args.len() as u64) << 32 | u64::from(step.0)));
    }

    /// Takes the newest choice point, and goes on as it says.
    #[inline]
    pub(crate) fn backtrack(&mut self) -> Next {
        let choice = Choice::below(self.choices);
        let (start, mark, rivals, step) =
            (choice.start(), choice.mark(), choice.0.at(3).get().0, choice.0.at(4).get().0 as u32);
        (self.choices, self.frame, self.w.top) = (start, choice.0.get(), mark.heap);
        let mut index = 0;
        while index < choice.arity() {
            // As a plain loop this becomes a call of `memcpy`, which costs more than a few words do.
            self.args[index] = start.at(index).load();
            index += 1;
        }
        self.unwind_trail(mark.trail);
        if step == FAIL.0 { FAIL } else { self.runs[step as usize](self, rivals) }
    }

    /// Returns to the state of the choice point that ends at `level`, and drops it.
    pub(crate) fn unwind_to(&mut self, level: Term) {
        let choice = Choice::below(self.at_level(level));
        self.guards.retain(|guard| guard.0 < level.0);
        self.undo(choice.mark());
        self.choices = choice.start();
    }

    /// Drops the choice point that ends at `level`, or if there are newer ones, makes it fail.
    pub(crate) fn dismiss(&mut self, level: Term) {
        let choice = Choice::below(self.at_level(level));
        if self.level() == level {
            self.choices = choice.start()
        } else {
            choice.0.at(4).set(Term((choice.arity() as u64) << 32 | u64::from(FAIL.0)))
        }
    }

    /// Lets go of the tables whose choice points were cut.
    pub(crate) fn drop_visits(&mut self, from: Term) {
        while self.visits.pop_if(|visit| visit.level.0 >= from.0).is_some() {}
    }
}
