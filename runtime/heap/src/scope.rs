//! The layout of scopes. The size of one tells its kind.
//!
//! | kind | fields |
//! | --- | --- |
//! | sequence | domain, the goal after `&`, count |
//! | priority | domain, the scope that counts for it, unused, priority |
//! | domain | itself, link among its siblings, count, status, whether it has ended, owner, children, supervisor |

use super::supervisor::job_of;
use super::term::{BOXED, wrong_shape};
use super::{Allocate, Chain, Goal, Header, Kind, LocalHeap, Ptr, Term};
use std::sync::atomic::Ordering::{AcqRel, SeqCst};

const DOMAIN: usize = 1;
const NEXT: usize = Chain::LINK;
const COUNT: usize = 3;
const SEQUENCE_WORDS: usize = 4;
const PRIORITY: usize = 4;
const PRIORITY_WORDS: usize = 5;
const STATUS: usize = 4;
const HAS_ENDED: usize = 5;
const OWNER: usize = 6;
const CHILDREN: usize = 7;
const SUPERVISOR: usize = 8;
const DOMAIN_WORDS: usize = 9;

const ZERO: Term = Term::int(0);
const ENDED: Term = Term::int(1);

/// A set of goals that knows when the last of them has succeeded. A *sequence* then releases the goal after its `&`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope(Ptr);

/// A scope that can also fail or be stopped, as one, with all the scopes inside it: a job, a guard, a `catch` or a
/// supervised call. It tells how it ended by binding its status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Domain(pub(super) Ptr);

impl Scope {
    /// Stands for no scope.
    ///
    /// # Safety
    ///
    /// The result may only be compared.
    pub const unsafe fn none() -> Scope {
        Scope(Ptr::NULL)
    }

    #[inline(always)]
    fn new(room: &mut impl Allocate, fields: &[Term]) -> Scope {
        // SAFETY: each caller gives the fields of one kind of scope.
        Scope(unsafe { room.new_object(Header::traced(Kind::Scope, fields.len()), fields) })
    }

    /// It has no domain and no goals yet.
    #[inline]
    pub fn new_sequence(room: &mut impl Allocate, then: Goal) -> Scope {
        Scope::new(room, &[ZERO, then.term(), ZERO])
    }

    /// A scope that only gives its goals a priority, and lets `parent` count them.
    pub fn with_priority(room: &mut impl Allocate, parent: Scope, priority: i64) -> Scope {
        Scope::new(room, &[parent.domain().term(), parent.counter().term(), ZERO, Term::int(priority)])
    }

    /// From a field that holds a scope, or zero until it is given one.
    #[inline(always)]
    pub(super) fn in_field(word: Term) -> Scope {
        if word.is_small() {
            wrong_shape()
        }
        Scope(word.untag(BOXED))
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        Term(self.0.0 as u64 + BOXED)
    }

    #[inline(always)]
    fn words(self) -> usize {
        // SAFETY: the scope is live, and its header never changes.
        Header(unsafe { self.0.get() }.0).words()
    }

    /// The second field of a sequence or a priority scope, which never changes.
    #[inline(always)]
    fn next(self) -> Ptr {
        // SAFETY: every scope has this field.
        unsafe { self.0.at(NEXT).get() }.untag(BOXED)
    }

    /// The nearest domain, which for a domain is itself. Panics if it has none yet.
    #[inline(always)]
    pub fn domain(self) -> Domain {
        // SAFETY: every scope has this field.
        Domain(Scope::in_field(unsafe { self.0.at(DOMAIN).load() }).0)
    }

    /// # Safety
    ///
    /// The running task has made the scope, and no other thread can reach it yet.
    #[inline]
    pub unsafe fn set_domain(self, domain: Domain) {
        // SAFETY: the caller's promise.
        unsafe { self.0.at(DOMAIN).set(domain.term()) }
    }

    #[inline]
    pub fn as_domain(self) -> Option<Domain> {
        (self.words() == DOMAIN_WORDS).then_some(Domain(self.0))
    }

    /// In a sequence, the goal after the `&`.
    #[inline]
    pub fn continuation(self) -> Option<Goal> {
        (self.words() == SEQUENCE_WORDS).then(|| Goal(self.next()))
    }

    #[inline]
    pub fn priority(self) -> Option<i64> {
        // SAFETY: a scope of this size has the field.
        (self.words() == PRIORITY_WORDS).then(|| unsafe { self.0.at(PRIORITY).get() }.small_value())
    }

    /// The scope that counts this one's goals.
    #[inline]
    pub fn counter(self) -> Scope {
        if self.words() == PRIORITY_WORDS { Scope(self.next()) } else { self }
    }

    /// # Safety
    ///
    /// As for [`Scope::set_domain`].
    #[inline]
    pub unsafe fn set_count(self, goals: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.0.at(COUNT).set(Term::int(goals as i64)) }
    }

    /// Changes the count of unfinished goals, and tells whether none is left.
    #[inline]
    pub fn count(self, change: i64) -> bool {
        let change = Term::int(change).0;
        // SAFETY: every scope has this field, and it stays an integer.
        unsafe { self.counter().0.at(COUNT).atomic() }.fetch_add(change, AcqRel).wrapping_add(change) == 0
    }
}

impl Domain {
    /// Stands for no domain.
    ///
    /// # Safety
    ///
    /// The result may only be compared.
    pub const unsafe fn none() -> Domain {
        Domain(Ptr::NULL)
    }

    /// With no `supervisor` it is a job's domain, and stands in that place itself.
    #[inline]
    pub fn new(room: &mut impl Allocate, status: Term, owner: Chain, supervisor: Option<Term>) -> Domain {
        let empty = Chain::EMPTY.0;
        let fields = [ZERO, empty, ZERO, status, ZERO, owner.0, empty, supervisor.unwrap_or(ZERO)];
        let domain = Domain(Scope::new(room, &fields).0);
        // SAFETY: the object is new.
        unsafe {
            domain.scope().set_domain(domain);
            domain.set_supervisor(supervisor.unwrap_or(domain.term()));
        }
        domain
    }

    /// The domain that a resolved term is, if it is one.
    #[inline]
    pub fn of(term: Term) -> Option<Domain> {
        if term.is_kind(Kind::Scope) { Scope(term.untag(BOXED)).as_domain() } else { None }
    }

    #[inline(always)]
    pub fn scope(self) -> Scope {
        Scope(self.0)
    }

    #[inline(always)]
    pub fn term(self) -> Term {
        self.scope().term()
    }

    /// A variable, or in a job's domain the job's number.
    #[inline]
    pub fn status(self) -> Term {
        // SAFETY: a domain has this field, and it never changes.
        unsafe { self.0.at(STATUS).get() }
    }

    /// What the variables made here start out holding.
    #[inline]
    pub fn owner(self) -> Chain {
        // SAFETY: a domain has this field, and it never changes.
        Chain(unsafe { self.0.at(OWNER).get() })
    }

    /// The cell of the nearest supervised call round it, or else its job's domain.
    #[inline]
    pub fn supervisor(self) -> Term {
        // SAFETY: a domain has this field, and it does not change once others can reach it.
        unsafe { self.0.at(SUPERVISOR).get() }
    }

    /// # Safety
    ///
    /// As for [`Scope::set_domain`].
    #[inline]
    pub unsafe fn set_supervisor(self, supervisor: Term) {
        // SAFETY: the caller's promise.
        unsafe { self.0.at(SUPERVISOR).set(supervisor) }
    }

    /// The domain of the job that this one is in.
    pub fn job(self) -> Domain {
        job_of(self.supervisor())
    }

    #[inline(always)]
    pub fn has_ended(self) -> bool {
        // SAFETY: a domain has this field.
        unsafe { self.0.at(HAS_ENDED).atomic() }.load(SeqCst) != ZERO.0
    }

    /// Exactly one caller gets `true`.
    fn end(self) -> bool {
        // SAFETY: a domain has this field, and it stays an integer.
        unsafe { self.0.at(HAS_ENDED).atomic() }.swap(ENDED.0, SeqCst) != ENDED.0
    }

    /// Ends the domain and all inside it, whose goals are dropped wherever they are next met. Exactly one caller gets
    /// `true`.
    pub fn stop(self) -> bool {
        if !self.end() {
            return false;
        }
        let (mut next, mut pending) = (Some(self), Vec::new());
        while let Some(parent) = next {
            // SAFETY: a domain has this field, and the empty chain needs no remembering.
            let children = unsafe { parent.0.at(CHILDREN).atomic() }.swap(Chain::EMPTY.0.0, SeqCst);
            let mut child = Chain::target(Term(children));
            while child != Ptr::NULL {
                if Domain(child).end() {
                    pending.push(Domain(child));
                }
                // SAFETY: the chain holds domains, each linked before it was added.
                child = Chain::target(unsafe { child.at(Chain::LINK).get() });
            }
            next = pending.pop();
        }
        true
    }

    /// Either [`Domain::stop`] finds the child in the chain, or this finds the parent ended.
    ///
    /// # Safety
    ///
    /// The running task has made `child`, and has given it no parent yet.
    pub unsafe fn add_child(self, child: Domain, heap: &mut LocalHeap) {
        let children = self.0.at(CHILDREN);
        // SAFETY: nobody follows the child's link until the swap succeeds, and the field is then remembered.
        unsafe {
            _ = children.atomic().fetch_update(SeqCst, SeqCst, |siblings| {
                child.0.at(Chain::LINK).set(Term(siblings));
                Some(Chain::EMPTY.with_address(child.0).0.0)
            });
            heap.remember_field(children);
        }
        if self.has_ended() {
            child.stop();
        }
    }
}
