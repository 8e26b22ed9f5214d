//! Scopes: sequences for `&`, and domains for whatever can fail or be stopped as one.
//!
//! A scope is made only for goals that could not finish natively, and only afterwards: the goals are
//! those that the task has left loose since a mark.

use super::settle::{Fresh, Wait};
use super::{Ending, Worker};
use crate::heap::{Allocate, Chain, Goal, Header, Kind, Ptr, Scope, State, Term};
use crate::program::Entry;
use crate::scheduler::Finish;
use std::sync::atomic::Ordering::SeqCst;

/// How many new goals and scopes the task had at some moment.
#[derive(Clone, Copy)]
pub struct Marks {
    pub loose: usize,
    pub placed: usize,
    pub scopes: usize,
}

impl Worker {
    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.loose.len()
    }

    /// Whether everything called since the mark has succeeded.
    #[inline(always)]
    pub fn finished(&self, mark: usize) -> bool {
        self.loose.len() == mark && self.halt.is_none()
    }

    /// Holds a call back until the goals left since the mark have succeeded. Its outputs (the holes in
    /// `args`) become new variables.
    #[inline(never)]
    pub fn after(&mut self, mark: usize, entry: Entry, args: &mut [Term]) {
        self.open(args, 0);
        if self.halt.is_none() {
            let goal = self.new_goal(entry, args);
            let header = Header::traced(Kind::Scope, Scope::SEQUENCE_WORDS - 1);
            let sequence = Scope(self.new_object(header, &[Term::int(0), goal.term(), Term::int(0)]));
            self.enclose(mark, sequence);
            self.loose.push(Fresh { goal, wait: Wait::Held });
        }
    }

    #[inline(always)]
    pub fn marks(&self) -> Marks {
        Marks { loose: self.loose.len(), placed: self.placed.len(), scopes: self.scopes.len() }
    }

    fn enclose(&mut self, mark: usize, scope: Scope) {
        scope.field(Scope::PENDING).set(Term::int((self.loose.len() - mark) as i64));
        for fresh in self.loose.drain(mark..) {
            fresh.goal.set_scope(scope);
            self.placed.push(fresh);
        }
        self.scopes.push(scope);
    }

    pub fn new_domain(&mut self, status: Term) -> Scope {
        let mut fields = [Term::int(0); Scope::DOMAIN_WORDS];
        fields[Scope::STATUS] = status;
        fields[Scope::STATE] = Term::int(State::Running as i64);
        fields[Scope::BIRTH] = self.birth.0;
        fields[Scope::GATE] = self.gate;
        fields[Scope::CHILDREN] = Chain::EMPTY.0;
        fields[Chain::LINK] = Chain::EMPTY.0;
        let domain = Scope(self.new_object(Header::traced(Kind::Scope, Scope::DOMAIN_WORDS - 1), &fields[1..]));
        domain.set_domain(domain);
        domain
    }

    /// Makes a domain of all that the task has left since `marks`, which is at least one goal.
    pub fn enclose_in_domain(&mut self, marks: Marks) -> Scope {
        let status = self.new_variable(0);
        let domain = self.new_domain(status);
        self.adopt_scopes(marks.scopes, domain);
        self.enclose(marks.loose, domain);
        domain
    }

    #[inline]
    pub fn discard(&mut self, loose: usize, placed: usize, scopes: usize) {
        self.loose.truncate(loose);
        self.placed.truncate(placed);
        self.scopes.truncate(scopes);
    }

    pub(super) fn adopt_scopes(&mut self, mark: usize, parent: Scope) {
        while self.scopes.len() > mark
            && let Some(scope) = self.scopes.pop()
        {
            if !scope.is_domain() {
                scope.set_domain(parent);
            } else if !scope.is(State::Ended) {
                self.add_child(parent, scope);
            }
        }
    }

    /// Either `stop` finds the child in the chain, or this finds the parent ended.
    fn add_child(&mut self, parent: Scope, child: Scope) {
        let children = parent.field(Scope::CHILDREN);
        _ = children.atomic().fetch_update(SeqCst, SeqCst, |siblings| {
            child.field(Chain::LINK).set(Term(siblings));
            Some(Chain::EMPTY.with_address(child.0).0.0)
        });
        self.remember_field(children);
        if parent.is(State::Ended) {
            stop(child);
        }
    }

    /// Ends a domain and all inside it, and makes `status` known. Only the first caller has any effect.
    pub fn end_domain(&mut self, domain: Scope, status: Term) {
        if stop(domain) {
            let listener = domain.field(Scope::STATUS).get().resolve();
            if listener.is_small() {
                self.finish_job(domain, Finish::Ended(Ending::of(status)));
            } else {
                self.bind_shared(listener, status);
            }
        }
    }

    /// Gives the scope back the credit that the worker holds. If that ends it, its sequel is queued.
    #[inline]
    pub fn leave_scope(&mut self) {
        let scope = std::mem::replace(&mut self.scope, Scope::NONE);
        let credit = std::mem::take(&mut self.credit);
        if credit > 0 && scope.count(-credit) {
            let scope = scope.counter();
            if scope.is_domain() {
                if !self.force_results(scope) {
                    self.end_domain(scope, atom!("succeeded"));
                }
                self.queue_woken();
            } else {
                self.roots.queue.push_back(Goal::of(scope.field(Scope::THEN).get()));
            }
        }
    }
}

/// Ends a domain and all inside it. Their goals are dropped wherever they are next met.
pub fn stop(domain: Scope) -> bool {
    if !domain.end() {
        return false;
    }
    let (mut next, mut pending) = (Some(domain), Vec::new());
    while let Some(parent) = next {
        let mut child = Chain(Term(parent.field(Scope::CHILDREN).atomic().swap(Chain::EMPTY.0.0, SeqCst))).address();
        while child != Ptr::NULL {
            pending.extend(Scope(child).end().then_some(Scope(child)));
            child = Chain(child.at(Chain::LINK).get()).address();
        }
        next = pending.pop();
    }
    true
}
