//! What becomes of a goal that cannot go on now.

use super::probe::Verdict;
use super::settle::{Fresh, Wait};
use super::{Probe, Worker};
use crate::heap::{Allocate, Chain, Goal, Header, Kind, Ptr, Term};
use crate::program::{Code, Entry, Predicate};

/// Why a primitive did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Fail,
    /// For the variables in `Worker::waits`.
    Wait,
    /// With this term as the first argument of `error/2`.
    Error(Term),
}

pub type Outcome<T = ()> = Result<T, Stop>;

/// Each arity up to this gets code of its own to suspend.
const QUICK_ARITY: usize = 12;

/// Until it is hung on its variable, a hook has that in place of its link.
#[inline(always)]
fn write_hook(hook: Ptr, goal: Goal, variable: Term) {
    hook.set(Term(Header::traced(Kind::Hook, 2).0));
    hook.at(1).set(goal.term());
    hook.at(Chain::LINK).set(variable);
}

impl Worker {
    /// Notes that the goal at hand needs `variable`.
    #[inline]
    pub fn wait_for(&mut self, variable: Term) -> Stop {
        if self.waits.last() != Some(&variable) {
            self.waits.push(variable);
        }
        Stop::Wait
    }

    /// The term, once it is bound.
    #[inline]
    pub fn bound(&mut self, term: Term) -> Outcome<Term> {
        let term = term.resolve();
        if term.is_var() { Err(self.wait_for(term)) } else { Ok(term) }
    }

    /// Gives each [`Term::HOLE`] among `args` a new variable.
    #[inline(always)]
    pub fn open(&mut self, args: &mut [Term], label: u16) {
        for arg in args.iter_mut().filter(|arg| **arg == Term::HOLE) {
            *arg = self.new_variable(label);
        }
    }

    #[inline(always)]
    pub fn new_goal(&mut self, entry: Entry, args: &[Term]) -> Goal {
        let record = self.allocate(Goal::PREFIX + args.len());
        record.set(Term(Goal::header(entry.0, args.len()).0));
        record.at(1).set(Term::int(0));
        record.at(Chain::LINK).set(Term::int(0));
        for (index, &arg) in args.iter().enumerate() {
            record.at(Goal::PREFIX + index).set(arg);
        }
        Goal(record)
    }

    /// Leaves a goal record that waits for the variables in `waits`, or can run if there are none.
    #[inline(always)]
    pub fn postpone(&mut self, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        let wait = match self.waits[..] {
            [] => Wait::Nothing,
            [variable] => Wait::One(variable),
            _ => self.hooks(goal),
        };
        self.waits.clear();
        self.loose.push(Fresh { goal, wait });
    }

    /// Leaves a goal record that runs when those that are queued have.
    pub fn postpone_last(&mut self, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        self.loose.push(Fresh { goal, wait: Wait::Others });
    }

    /// Leaves a goal record that runs when nothing else can.
    pub fn postpone_idle(&mut self, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        self.loose.push(Fresh { goal, wait: Wait::Idle });
    }

    fn hooks(&mut self, goal: Goal) -> Wait {
        self.waits.sort_unstable_by_key(|variable| variable.0);
        self.waits.dedup();
        if let [variable] = self.waits[..] {
            return Wait::One(variable);
        }
        let first = self.allocate(3 * self.waits.len());
        for (index, &variable) in self.waits.iter().enumerate() {
            write_hook(first.at(3 * index), goal, variable);
        }
        goal.0.at(Chain::LINK).set(Goal::HOOKED);
        Wait::Any(first, self.waits.len() as u32)
    }

    /// Carries out what a primitive's outcome calls for.
    #[inline]
    pub fn conclude(&mut self, outcome: Outcome, entry: Entry, args: &[Term]) {
        match outcome {
            Ok(()) => {}
            Err(Stop::Wait) => self.postpone(entry, args),
            Err(Stop::Fail) => self.fail(entry, args),
            Err(Stop::Error(formal)) => self.raise(formal, entry, args),
        }
    }

    #[inline(always)]
    pub fn predicate(&self, entry: Entry) -> &Predicate {
        match &self.site(entry).code {
            Code::Predicate(predicate) => predicate,
            _ => unreachable!("only a predicate stalls"),
        }
    }

    /// For a call that chose no clause: it is put off, suspended or failed, and its outputs (the holes in `args`) become
    /// new variables. If the caller knows that it waits for whole arguments, `awaited` has a bit for each.
    #[inline(always)]
    pub fn stall<const N: usize>(&mut self, entry: Entry, args: &mut [Term; N], awaited: u32) {
        if (1..=QUICK_ARITY).contains(&N) && awaited != 0 && self.fuel > 0 && self.top < self.limit {
            self.suspend(entry, args, awaited)
        } else {
            self.stall_slowly(entry, args)
        }
    }

    #[inline(never)]
    fn suspend<const N: usize>(&mut self, entry: Entry, args: &mut [Term; N], mut awaited: u32) {
        let first = args[awaited.trailing_zeros() as usize % N];
        let birth = self.birth.labelled(self.pass_on_heat(first));
        let (record, mut top) = (self.top, self.top.at(Goal::PREFIX + N));
        record.set(Term(Goal::header(entry.0, N).0));
        record.at(1).set(Term::int(0));
        record.at(Chain::LINK).set(if awaited.is_power_of_two() { Term::int(0) } else { Goal::HOOKED });
        for (index, arg) in args.iter_mut().enumerate() {
            if *arg == Term::HOLE {
                top.set(birth.0);
                (*arg, top) = (Term::variable_at(top), top.at(1));
            }
            record.at(Goal::PREFIX + index).set(*arg);
        }
        let wait = if awaited.is_power_of_two() { Wait::One(first) } else { Wait::Any(top, awaited.count_ones()) };
        while awaited != 0 && matches!(wait, Wait::Any(..)) {
            write_hook(top, Goal(record), args[awaited.trailing_zeros() as usize % N]);
            (top, awaited) = (top.at(3), awaited & (awaited - 1));
        }
        self.top = top;
        self.loose.push(Fresh { goal: Goal(record), wait });
    }

    #[inline(never)]
    fn stall_slowly(&mut self, entry: Entry, args: &mut [Term]) {
        if self.fuel <= 0 {
            self.open(args, if self.shift.is_stepping { 0 } else { Chain::COLD + Chain::HOTTEST });
            if self.halt.is_none() {
                let goal = self.new_goal(entry, args);
                self.loose.push(Fresh {
                    goal,
                    wait: if self.shift.deferring.is_some() { Wait::Deferred } else { Wait::Nothing },
                });
            }
            return;
        }
        let groups = self.predicate(entry).groups;
        let verdict = self.probe(entry, 0..groups, args);
        let label = self.waits.first().copied().map_or(0, |variable| self.pass_on_heat(variable));
        self.open(args, label);
        match verdict {
            Verdict::Ready | Verdict::Waits => self.postpone(entry, args),
            Verdict::Failed => self.fail(entry, args),
            Verdict::Error(formal) => self.raise(formal, entry, args),
        }
    }

    /// Whether a group of clauses, none of which was chosen, keeps the next from being tried.
    #[inline(never)]
    pub fn holds_up(&mut self, entry: Entry, group: u32, args: &[Term]) -> bool {
        let verdict = self.probe(entry, group..group + 1, args);
        self.waits.clear();
        verdict != Verdict::Failed || self.halt.is_some()
    }

    /// The verdict on the first of `groups` that has not failed.
    #[inline]
    pub fn probe(&mut self, entry: Entry, groups: std::ops::Range<u32>, args: &[Term]) -> Verdict {
        let probe = self.predicate(entry).probe;
        for group in groups {
            let mut state = Probe::new(self);
            probe(&mut state, group, args);
            match state.verdict() {
                Verdict::Failed => {}
                verdict => return verdict,
            }
        }
        Verdict::Failed
    }
}
