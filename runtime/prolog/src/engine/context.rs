//! An engine as the context of the shared built-ins, and where ISO Prolog departs from the concurrent languages.

use super::Engine;
use crate::arithmetic;
use crate::tabling::Tables;
use parlog_builtins::context::{Bound, Context, Outcome, Scratch, require};
use parlog_builtins::io;
use parlog_builtins::number::{self, Fault, Number};
use parlog_builtins::terms::Symbols;
use parlog_heap::{Allocate, Ptr, Term};
use parlog_syntax::vocabulary::Function;
use parlog_syntax::{Habits, Ops, Style};
use std::cmp::Ordering;
use std::sync::PoisonError;

impl Engine {
    /// Room outside the heap. `native` undoes the call that took it, and makes it again when there is enough.
    #[cold]
    fn spill(&mut self, words: usize) -> Ptr {
        Ptr::of(self.spills.push_mut(vec![0; words]).as_mut_ptr())
    }

    #[inline]
    pub(crate) fn tables_and_heap(&mut self) -> (&Tables, Reserved<'_>) {
        (&self.tables, Reserved { top: &mut self.top, limit: self.limit })
    }
}

// SAFETY: the room is below the heap's limit, or in a vector that is kept until nothing points into it.
unsafe impl Allocate for Engine {
    #[inline(always)]
    fn allocate(&mut self, words: usize) -> Ptr {
        if self.has_room(words) { self.take(words) } else { self.spill(words) }
    }
}

/// The heap alone, for a caller that has made room.
pub struct Reserved<'a> {
    top: &'a mut Ptr,
    limit: Ptr,
}

// SAFETY: the room is below the heap's limit.
unsafe impl Allocate for Reserved<'_> {
    #[inline]
    fn allocate(&mut self, words: usize) -> Ptr {
        let room = std::mem::replace(self.top, self.top.at(words));
        assert!(*self.top <= self.limit);
        room
    }
}

impl Context for Engine {
    #[inline]
    fn new_variable(&mut self) -> Term {
        let cell = self.allocate(1);
        // SAFETY: the room is new, and an unbound variable holds itself.
        unsafe {
            cell.set(Term::variable_at(cell));
            Term::variable_at(cell)
        }
    }

    #[inline]
    fn bind(&mut self, variable: Term, value: Term) -> Bound {
        Engine::bind(self, variable, value);
        Bound::Yes
    }

    fn bind_variables(&mut self, one: Term, other: Term) -> Bound {
        self.unify(one, other);
        Bound::Yes
    }

    #[inline]
    fn give(&mut self, output: Term, value: Term) -> Outcome {
        require(self.unify(output, value))
    }

    /// Nothing waits here: a built-in that would has an argument that is not bound far enough.
    #[inline]
    fn waits(&mut self) -> &mut Vec<Term> {
        &mut self.waits
    }

    #[inline]
    fn scratch(&mut self) -> &mut Scratch {
        &mut self.scratch
    }

    #[inline]
    fn symbols(&self) -> &Symbols {
        &self.runtime.symbols
    }

    fn world(&self) -> &io::World {
        &self.runtime.world
    }

    fn with_ops<T>(&self, read: impl FnOnce(&Ops) -> T) -> T {
        read(&self.database.ops.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// `'$VAR'(N)` is written as a variable, and `print` quotes.
    fn style_for(&mut self, directive: char, _: Term) -> Outcome<Style> {
        Ok(Style { numbered: true, ..if directive == 'w' { Style::PLAIN } else { Style::QUOTED } })
    }

    #[inline]
    fn habits(&self) -> Habits {
        self.database.habits()
    }

    #[inline]
    fn takes_any_text(&self) -> bool {
        !self.habits().is_iso
    }

    /// Variables come first, by age. In the standard, all floats come next.
    #[inline]
    fn own_order(&self, left: Term, right: Term) -> Option<Ordering> {
        match (left.is_var(), right.is_var()) {
            (true, true) => Some(left.bits().cmp(&right.bits())),
            (true, false) => Some(Ordering::Less),
            (false, true) => Some(Ordering::Greater),
            (false, false) => {
                Some(right.is_float().cmp(&left.is_float())).filter(|order| order.is_ne() && self.habits().is_iso)
            }
        }
    }

    #[inline]
    fn apply(&self, function: Function, left: Number, right: Number) -> Result<Number, Fault> {
        arithmetic::binary(self.habits(), function, left, right)
    }

    fn own_function(&self, term: Term) -> Option<number::Own> {
        let name = if term.is_compound() { term.name() } else { Some(term).filter(|term| term.is_atom())? };
        arithmetic::function(self.symbols().name(name), term.args().len())
    }

    /// `"a"` is a list, and stands for its one code.
    #[inline]
    fn own_expression(term: Term) -> Option<Term> {
        (term.is_cons() && term.tail().resolve() == Term::NIL).then(|| term.head())
    }
}
