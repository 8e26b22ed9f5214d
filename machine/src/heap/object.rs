//! The layout of boxed objects, and of the runtime's own among them: goals, hooks, scopes and owners.

use super::term::{BOXED, MARK};
use super::{Ptr, Term};
use std::sync::atomic::Ordering::{AcqRel, Relaxed, SeqCst};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Structure,
    /// Scope, chain link, arguments.
    Goal,
    /// Goal, chain link. Stands in a variable's chain for a goal that waits on several.
    Hook,
    /// See [`Scope`].
    Scope,
    /// Unused, chain link. Ends the chain of each variable made in one guard. Once the guard has
    /// committed, the link leads on to the owner round it.
    Owner,
    /// Fields that change.
    Cell,
    // The rest hold no terms.
    Float = 8,
    Big,
    String,
    /// Numbers a Rust value. See `handle`.
    Handle,
}

/// From the low end: 4 bits of kind, then for a traced object 20 bits of field count and 40 of its own,
/// and for the others 4 bits of flags and the length in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub u64);

impl Header {
    pub const fn traced(kind: Kind, fields: usize) -> Header {
        Header((fields as u64) << 4 | kind as u64)
    }

    pub const fn raw(kind: Kind, bytes: usize, negative: bool) -> Header {
        Header((bytes as u64) << 8 | (negative as u64) << 4 | kind as u64)
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 15 == kind as u64
    }

    #[inline(always)]
    pub fn is_raw(self) -> bool {
        self.0 & 8 != 0
    }

    #[inline(always)]
    pub fn fields(self) -> usize {
        (self.0 >> 4) as usize & 0xF_FFFF
    }

    pub fn bytes(self) -> usize {
        (self.0 >> 8) as usize
    }

    pub fn is_negative(self) -> bool {
        self.0 & 16 != 0
    }

    /// The size of the object, this header included.
    #[inline(always)]
    pub fn words(self) -> usize {
        1 + if self.is_raw() { self.bytes().div_ceil(8) } else { self.fields() }
    }
}

/// A mark: an address and a 15-bit label.
///
/// An unbound variable holds one. Its label numbers the variable's name in the source, and its address
/// starts a chain of waiting goals and hooks, which ends in the variable's owner, or in null outside
/// all guards. The highest labels have other uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chain(pub Term);

impl Chain {
    pub const EMPTY: Chain = Chain(Term(MARK));
    /// The field of a goal, hook, owner or domain that continues the chain.
    pub const LINK: usize = 2;
    /// The link of an owner whose guard is still open.
    pub const OPEN: Term = Term::int(0);

    /// The collector has moved the object to this address.
    pub const MOVED: u16 = 0x7FFF;
    /// In a template, the operand with this number.
    pub const OPERAND: u16 = 0x7FFE;
    pub const HOLE: u16 = 0x7FFD;
    /// The labels from here up to `HOLE` are degrees of heat. See `scheduler::chase`.
    pub const COLD: u16 = Self::HOLE - 1 - Self::HOTTEST;
    pub const HOTTEST: u16 = 32;
    /// A dormant goal will bind the variable once somebody waits for it.
    pub const LAZY: u16 = Self::COLD - 1;
    /// The variable is a read-only view of another.
    pub const VIEW: u16 = Self::LAZY - 1;
    const SHIFT: u32 = 49;

    pub const fn special(label: u16, number: usize) -> Chain {
        Chain(Term((label as u64) << Self::SHIFT | (number as u64) << 4 | MARK))
    }

    #[inline(always)]
    pub fn address(self) -> Ptr {
        Ptr((self.0.0 << 15 >> 16) as usize & !7)
    }

    pub fn number(self) -> usize {
        self.address().0 >> 3
    }

    #[inline(always)]
    pub fn label(self) -> u16 {
        (self.0.0 >> Self::SHIFT) as u16
    }

    #[inline(always)]
    pub fn with_address(self, address: Ptr) -> Chain {
        Chain(Term(self.0.0 >> Self::SHIFT << Self::SHIFT | (address.0 as u64) << 1 | MARK))
    }

    /// For a chain that has no label yet.
    #[inline(always)]
    pub fn labelled(self, label: u16) -> Chain {
        Chain(Term(self.0.0 | u64::from(label) << Self::SHIFT))
    }
}

/// A goal record: a call that has not run yet. It runs once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Goal(pub Ptr);

impl Goal {
    /// Words before the arguments.
    pub const PREFIX: usize = 3;
    pub(super) const WAITING: u64 = 1 << 24;
    /// Set by the collector when it puts the goal in the old generation.
    pub(super) const OLD: u64 = 1 << 25;
    /// The goal waits to be needed, and no scope counts it until then.
    pub const DORMANT: u64 = 1 << 26;
    pub const HOOKED: Term = Term::int(1);
    const LEAD_SHIFT: u32 = 27;
    pub const MAX_LEAD: u64 = (1 << 13) - 1;
    const ENTRY_SHIFT: u32 = 40;

    #[inline(always)]
    pub fn header(entry: u32, arity: usize) -> Header {
        Header(u64::from(entry) << Self::ENTRY_SHIFT | Header::traced(Kind::Goal, Self::PREFIX - 1 + arity).0)
    }

    #[inline(always)]
    pub fn of(term: Term) -> Goal {
        Goal(term.untag(BOXED))
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        Term::boxed_at(self.0)
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.atomic().load(Relaxed)
    }

    #[inline(always)]
    pub fn entry(self) -> u32 {
        (self.bits() >> Self::ENTRY_SHIFT) as u32
    }

    #[inline(always)]
    pub fn args(self) -> &'static [Term] {
        self.0.at(Self::PREFIX).terms(Header(self.bits()).fields() + 1 - Self::PREFIX)
    }

    #[inline(always)]
    pub fn scope(self) -> Scope {
        Scope::of(self.0.at(1).load())
    }

    #[inline(always)]
    pub fn set_scope(self, scope: Scope) {
        self.0.at(1).set(scope.term());
    }

    /// Whether its domain has not ended.
    pub fn may_run(self) -> bool {
        !self.scope().domain().is(State::Ended)
    }

    #[inline(always)]
    pub fn is_old(self) -> bool {
        self.bits() & Self::OLD != 0
    }

    #[inline(always)]
    pub fn is_waiting(self) -> bool {
        self.bits() & Self::WAITING != 0
    }

    #[inline(always)]
    pub fn is_dormant(self) -> bool {
        self.bits() & Self::DORMANT != 0
    }

    /// Whether it waits, or last waited, for any of several variables. It has no other use for its link then.
    #[inline(always)]
    pub fn is_hooked(self) -> bool {
        self.0.at(Chain::LINK).get() == Goal::HOOKED
    }

    /// For the only thread that can reach the goal.
    #[inline(always)]
    pub fn set_waiting(self, waiting: bool) {
        self.0.atomic().store(self.bits() & !Self::WAITING | if waiting { Self::WAITING } else { 0 }, Relaxed);
    }

    /// Of all who would wake a goal that waits on several variables, exactly one gets `true`.
    #[inline(always)]
    pub fn claim(self) -> bool {
        self.is_waiting() && self.0.atomic().fetch_and(!Self::WAITING, AcqRel) & Self::WAITING != 0
    }

    /// How far this goal's process has run ahead of its consumers, in pages.
    #[inline(always)]
    pub fn lead(self) -> u64 {
        self.bits() >> Self::LEAD_SHIFT & Self::MAX_LEAD
    }

    pub fn set_lead(self, lead: u64) {
        let cleared = self.bits() & !(Self::MAX_LEAD << Self::LEAD_SHIFT);
        self.0.atomic().store(cleared | lead.min(Self::MAX_LEAD) << Self::LEAD_SHIFT, Relaxed);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Running,
    Ended,
}

/// A set of goals that knows when the last of them has succeeded.
///
/// A *sequence* then releases the goal after its `&`. A *domain* (a query, a guard, a `catch` or a supervised call) can also fail or
/// be stopped, as one, with all the scopes inside it; it tells how it ended by binding its status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope(pub Ptr);

impl Scope {
    pub const NONE: Scope = Scope(Ptr::NULL);

    const DOMAIN: usize = 1;
    /// In a sequence. A domain has its link in the chain of its siblings here.
    pub const THEN: usize = Chain::LINK;
    pub const PENDING: usize = 3;
    pub const SEQUENCE_WORDS: usize = 4;
    /// In a rank, which has the scope that counts its goals at `THEN`. See `scheduler::rank`.
    pub const PRIORITY: usize = 4;
    pub const RANK_WORDS: usize = 5;
    pub const STATUS: usize = 4;
    pub const STATE: usize = 5;
    /// What the variables made here start out holding.
    pub const BIRTH: usize = 6;
    pub const CHILDREN: usize = 7;
    /// The nearest supervised call round it, or else its job's domain. See `engine::supervise`.
    pub const GATE: usize = 8;
    pub const DOMAIN_WORDS: usize = 9;

    #[inline(always)]
    pub fn of(term: Term) -> Scope {
        Scope(term.untag(BOXED))
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        Term::boxed_at(self.0)
    }

    #[inline(always)]
    pub fn field(self, index: usize) -> Ptr {
        self.0.at(index)
    }

    /// The nearest domain, which for a domain is itself.
    #[inline(always)]
    pub fn domain(self) -> Scope {
        Scope::of(self.field(Self::DOMAIN).load())
    }

    pub fn set_domain(self, domain: Scope) {
        self.field(Self::DOMAIN).set(domain.term());
    }

    #[inline]
    pub fn is_rank(self) -> bool {
        Header(self.0.get().0).words() == Self::RANK_WORDS
    }

    /// The scope that counts this one's goals.
    #[inline]
    pub fn counter(self) -> Scope {
        if self.is_rank() { Scope::of(self.field(Self::THEN).get()) } else { self }
    }

    pub fn is_domain(self) -> bool {
        Header(self.0.get().0).words() == Self::DOMAIN_WORDS
    }

    /// Of a domain.
    #[inline(always)]
    pub fn is(self, state: State) -> bool {
        self.field(Self::STATE).atomic().load(SeqCst) == Term::int(state as i64).0
    }

    /// Ends a domain. Exactly one caller gets `true`.
    pub fn end(self) -> bool {
        let ended = Term::int(State::Ended as i64).0;
        self.field(Self::STATE).atomic().swap(ended, SeqCst) != ended
    }

    /// Changes the count of unfinished goals, and tells whether none is left.
    #[inline]
    pub fn count(self, change: i64) -> bool {
        let change = Term::int(change).0;
        self.counter().field(Self::PENDING).atomic().fetch_add(change, AcqRel).wrapping_add(change) == 0
    }
}
