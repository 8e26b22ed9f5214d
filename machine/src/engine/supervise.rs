//! The domains of `catch` and of the supervised call.
//!
//! A supervised call has a *gate*: a cell that holds `[]` while the call may run and a variable while it
//! is suspended, then the gate round it. The outermost gate is the job's domain. Every domain knows its
//! nearest gate, so suspending a call walks over nothing.

use super::{Ending, Outcome, Stop, Worker};
use crate::heap::{Allocate, Kind, Scope, Term};
use crate::program::Entry;
use parlog_syntax::vocabulary::Primitive;

fn gates(gate: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(gate), |gate| gate.is_kind(Kind::Cell).then(|| gate.arg(1)))
}

fn paused_on(gate: Term) -> Option<Term> {
    let cells = gates(gate).filter(|gate| gate.is_kind(Kind::Cell));
    cells.map(Term::content).find(|state| state.is_var())
}

impl Scope {
    pub fn job_domain(self) -> Scope {
        Scope::of(gates(self.domain().field(Scope::GATE).get()).last().expect("there is a first"))
    }

    pub fn is_paused(self) -> bool {
        paused_on(self.domain().field(Scope::GATE).get()).is_some()
    }
}

impl Worker {
    pub fn job_domain(&self) -> Scope {
        self.domain.job_domain()
    }

    /// What the running goal must wait for, if a supervisor has suspended it.
    #[inline(always)]
    pub fn paused_on(&self) -> Option<Term> {
        if self.is_careful { paused_on(self.gate) } else { None }
    }

    /// Runs `goals` as far as they go now. Gives their status, and their domain if some are left.
    pub fn isolate(&mut self, goals: impl FnOnce(&mut Worker)) -> (Term, Option<Scope>) {
        let marks = self.marks();
        goals(self);
        if let Some(status) = self.halt {
            self.discard(marks.loose, marks.placed, marks.scopes);
            if !matches!(Ending::of(status), Ending::Halted(_) | Ending::Aborted(_)) {
                self.recover();
            }
            return (status, None);
        }
        if self.finished(marks.loose) {
            return (atom!("succeeded"), None);
        }
        let domain = self.enclose_in_domain(marks);
        (domain.field(Scope::STATUS).get(), Some(domain))
    }

    pub fn try_goal(&mut self, goal: Term, end: Term) -> Outcome {
        let (status, _) = self.isolate(|w| w.call(goal, Entry::of(Primitive::Call)));
        self.deliver(end, status);
        Ok(())
    }

    /// Binds nothing unless the whole ball fits.
    pub fn catch(&mut self, status: Term, catcher: Term) -> Outcome {
        let status = self.bound(status)?;
        match Ending::of(status) {
            Ending::Threw(ball, _) if crate::terms::may_unify(catcher, ball) => self.unify_terms(catcher, ball),
            _ => {
                self.halt_with(status);
                Ok(())
            }
        }
    }

    /// Control messages that are there already are obeyed before the goal starts.
    pub fn start_supervised(&mut self, goal: Term, control: Term, end: Term, task: Term) -> Outcome {
        // Another worker could take the goal before the supervisor has seen the message.
        let first = if control.resolve().is_cons() { control.resolve().head() } else { control }.resolve();
        let state = if [atom!("suspend"), atom!("stop")].contains(&first) { self.new_variable(0) } else { Term::NIL };
        self.private = self.top;
        let gate = self.new_cell(&[state, self.gate]);
        let (outer, call) = (std::mem::replace(&mut self.gate, gate), Entry::of(Primitive::Call));
        let (status, domain) = self.isolate(|w| match control.resolve().is_var() {
            true => w.call(goal, call),
            false => w.postpone_last(call, &[goal]),
        });
        self.gate = outer;
        self.deliver(end, status);
        self.deliver(task, domain.map_or(Term::NIL, Scope::term));
        Ok(())
    }

    pub fn steer(&mut self, task: Term, message: Term) -> Outcome {
        let (task, message) = (self.bound(task)?, self.bound(message)?);
        if ![atom!("suspend"), atom!("continue"), atom!("stop")].contains(&message) {
            return Err(self.domain_error(atom!("control_message"), message));
        }
        if task == Term::NIL {
            return Ok(());
        }
        let domain = Scope::of(task);
        let state = domain.field(Scope::GATE).get().address().at(1);
        match state.load().resolve() {
            _ if message == atom!("stop") => self.end_domain(domain, atom!("stopped")),
            pause if message == atom!("continue") && pause.is_var() => _ = self.bind_shared(pause, Term::NIL),
            pause if message == atom!("suspend") && !pause.is_var() => {
                let pause = self.new_variable(0);
                self.private = self.top;
                state.store(pause);
                self.remember_field(state);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn outcome(&mut self, status: Term) -> Result<Term, Stop> {
        Ok(match Ending::of(self.bound(status)?) {
            Ending::Succeeded => atom!("succeeded"),
            Ending::Failed(_) => atom!("failed"),
            Ending::Threw(ball, _) => self.new_compound(atom!("exception"), &[ball]),
            Ending::Stopped | Ending::Halted(_) | Ending::Aborted(_) => atom!("stopped"),
        })
    }

    /// Ends the whole job. Nothing can catch that.
    pub fn halt_job(&mut self, exit_status: u8) {
        let status = Term::int(exit_status.into());
        self.end_domain(self.job_domain(), status);
        self.halt_with(status);
    }
}
