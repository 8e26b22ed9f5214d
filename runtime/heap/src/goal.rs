//! The layout of a goal record: a header, a scope, a link in a variable's chain, and the arguments.

use super::sync::AtomicU64;
use super::term::{BOXED, wrong_shape};
use super::{Allocate, Chain, Header, Kind, Ptr, Scope, Term};
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

/// A goal record: a call that has not run yet. It runs once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Goal(pub(super) Ptr);

/// A number that a goal record keeps for the layers above: which of the program's calls of the library it comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Caller(u64);

impl Caller {
    const MASK: u64 = (1 << Goal::ENTRY_SHIFT) - (1 << Goal::CALLER_SHIFT);

    #[inline(always)]
    pub fn new(number: usize) -> Caller {
        Caller((number as u64) << Goal::CALLER_SHIFT & Self::MASK)
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        (self.0 >> Goal::CALLER_SHIFT) as usize
    }
}

impl Goal {
    /// Words before the arguments.
    pub const PREFIX: usize = 3;
    pub const HOOK_WORDS: usize = 3;
    /// The link of a goal that is in no chain.
    pub const UNLINKED: Term = Term::int(0);
    /// The link of a goal that hooks stand in for.
    pub const HOOKED: Term = Term::int(1);

    pub(super) const WAITING: u64 = 1 << 24;
    /// Set by the collector when it puts the goal in the old generation.
    pub(super) const OLD: u64 = 1 << 25;
    const DORMANT: u64 = 1 << 26;
    const MARK_SHIFT: u32 = 27;
    const CALLER_SHIFT: u32 = 35;
    const ENTRY_SHIFT: u32 = 44;

    /// A goal that has no scope yet.
    #[inline(always)]
    pub fn new(room: &mut impl Allocate, entry: u32, caller: Caller, args: &[Term]) -> Goal {
        let record = room.allocate(Goal::PREFIX + args.len());
        // SAFETY: the room is new, and this fills all of it.
        unsafe {
            let goal = Goal::write_prefix(record, entry, caller, args.len(), Goal::UNLINKED);
            for (index, &arg) in args.iter().enumerate() {
                record.at(Goal::PREFIX + index).set(arg);
            }
            goal
        }
    }

    /// # Safety
    ///
    /// `record` is new room for the prefix and `arity` arguments, and the caller writes those.
    #[inline(always)]
    pub unsafe fn write_prefix(record: Ptr, entry: u32, caller: Caller, arity: usize, link: Term) -> Goal {
        let header =
            u64::from(entry) << Self::ENTRY_SHIFT | caller.0 | Header::traced(Kind::Goal, Self::PREFIX - 1 + arity).0;
        // SAFETY: the caller's promise.
        unsafe {
            record.set(Term(header));
            record.at(1).set(Term::int(0));
            record.at(Chain::LINK).set(link);
        }
        Goal(record)
    }

    /// Makes a hook that stands in for this goal.
    ///
    /// # Safety
    ///
    /// `hook` is new room for [`Goal::HOOK_WORDS`] words.
    #[inline(always)]
    pub unsafe fn write_hook(self, hook: Ptr, link: Term) {
        // SAFETY: the caller's promise.
        unsafe {
            hook.set(Term(Header::traced(Kind::Hook, Goal::HOOK_WORDS - 1).0));
            hook.at(1).set(self.term());
            hook.at(Chain::LINK).set(link);
        }
    }

    /// # Safety
    ///
    /// `hook` is a live hook.
    #[inline(always)]
    pub unsafe fn of_hook(hook: Ptr) -> Goal {
        // SAFETY: a hook's first field is its goal, and never changes.
        Goal(unsafe { hook.at(1).get() }.untag(BOXED))
    }

    /// # Safety
    ///
    /// `record` is a live goal record.
    #[inline(always)]
    pub unsafe fn at(record: Ptr) -> Goal {
        Goal(record)
    }

    /// Panics unless the term is a goal record.
    #[inline]
    pub fn of(term: Term) -> Goal {
        // SAFETY: a boxed term points to a header, which in a goal changes only atomically.
        if !term.is_boxed() || !Header(unsafe { term.untag(BOXED).load() }.0).is(Kind::Goal) {
            wrong_shape()
        }
        Goal(term.untag(BOXED))
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        Term(self.0.0 as u64 + BOXED)
    }

    #[inline(always)]
    pub fn address(self) -> Ptr {
        self.0
    }

    #[inline(always)]
    fn header(&self) -> &AtomicU64 {
        // SAFETY: the record is live, and its header is written only through this view.
        unsafe { self.0.atomic() }
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self.header().load(Relaxed)
    }

    #[inline(always)]
    pub fn entry(self) -> u32 {
        (self.bits() >> Self::ENTRY_SHIFT) as u32
    }

    #[inline(always)]
    pub fn caller(self) -> Caller {
        Caller(self.bits() & Caller::MASK)
    }

    #[inline(always)]
    pub fn args(&self) -> &[Term] {
        // SAFETY: the header counts the fields, and the arguments never change.
        unsafe { self.0.at(Self::PREFIX).terms(Header(self.bits()).fields() + 1 - Self::PREFIX) }
    }

    #[inline(always)]
    fn scope_word(self) -> Term {
        // SAFETY: every goal has this field.
        unsafe { self.0.at(1).load() }
    }

    /// Panics if it has none yet.
    #[inline(always)]
    pub fn scope(self) -> Scope {
        Scope::in_field(self.scope_word())
    }

    #[inline(always)]
    pub fn is_in(self, scope: Scope) -> bool {
        self.scope_word() == scope.term()
    }

    /// # Safety
    ///
    /// The running task has made the goal, and no other thread can reach it yet.
    #[inline(always)]
    pub unsafe fn set_scope(self, scope: Scope) {
        // SAFETY: the caller's promise.
        unsafe { self.0.at(1).set(scope.term()) }
    }

    /// Whether its domain has not ended.
    #[inline]
    pub fn may_run(self) -> bool {
        !self.scope().domain().has_ended()
    }

    #[inline(always)]
    pub fn is_old(self) -> bool {
        self.bits() & Self::OLD != 0
    }

    #[inline(always)]
    pub fn is_waiting(self) -> bool {
        self.bits() & Self::WAITING != 0
    }

    /// Whether it waits to be needed. No scope counts it until then.
    #[inline(always)]
    pub fn is_dormant(self) -> bool {
        self.bits() & Self::DORMANT != 0
    }

    pub fn make_dormant(self) {
        self.header().store(self.bits() | Self::DORMANT, Relaxed);
    }

    /// Whether it waits, or last waited, for any of several variables.
    #[inline(always)]
    pub fn is_hooked(self) -> bool {
        // SAFETY: every goal has a link, which only its waker writes once it is hung.
        unsafe { self.0.at(Chain::LINK).get() == Goal::HOOKED }
    }

    /// For the only thread that can reach the goal. With others, use [`Goal::claim`].
    #[inline(always)]
    pub fn set_waiting(self, waiting: bool) {
        self.header().store(self.bits() & !Self::WAITING | if waiting { Self::WAITING } else { 0 }, Relaxed);
    }

    /// Of all who would wake a goal that waits on several variables, exactly one gets `true`.
    #[inline(always)]
    pub fn claim(self) -> bool {
        self.is_waiting() && self.header().fetch_and(!Self::WAITING, AcqRel) & Self::WAITING != 0
    }

    /// Eight bits that the scheduler may use. A new goal has none set.
    #[inline(always)]
    pub fn marks(self) -> u8 {
        (self.bits() >> Self::MARK_SHIFT) as u8
    }

    /// For a goal that no other thread can wake meanwhile.
    #[inline]
    pub fn set_marks(self, marks: u8) {
        if marks != self.marks() {
            self.header().store(self.bits() ^ u64::from(marks ^ self.marks()) << Self::MARK_SHIFT, Relaxed);
        }
    }
}
