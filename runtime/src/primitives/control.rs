//! Running a goal that is a term: queries, and `call/1`.

use crate::engine::{Rival, Worker};
use crate::heap::{Functor, Shape, Term};
use crate::program::{Code, Entry};
use parlog_frontend::vocabulary::Primitive;

const PARALLEL: Functor = functor!("," / 2);
const AND: Functor = functor!("and" / 2);
const SEQUENCE: Functor = functor!("&" / 2);
const ELSE: Functor = functor!(";" / 2);
const THEN: Functor = functor!("->" / 2);
const LOCAL: Functor = functor!("$local" / 2);

impl Worker {
    /// `site` is a site of `call/1`.
    pub(crate) fn call(&mut self, mut goal: Term, site: Entry) {
        loop {
            // Conjunctions spend fuel too, which bounds the depth of this recursion.
            while !self.spend() {
                if !self.refuel() {
                    return self.postpone(site, &[goal]);
                }
            }
            self.uncount();
            goal = goal.resolve();
            match goal.functor() {
                PARALLEL | AND => self.call(goal.arg(0), site),
                SEQUENCE => {
                    let mark = self.mark();
                    self.call(goal.arg(0), site);
                    if !self.finished(mark) {
                        return self.after(mark, site, &mut [goal.arg(1)]);
                    }
                }
                LOCAL => {
                    for &variable in goal.arg(0).args() {
                        let own = self.new_variable(0);
                        self.bind_shared(variable, own);
                    }
                }
                _ => return self.call_single(goal, site),
            }
            goal = goal.arg(1);
        }
    }

    fn call_single(&mut self, goal: Term, site: Entry) {
        let (name, args) = match goal.shape() {
            Shape::Atom => (goal, &[][..]),
            Shape::Compound(name, args) => (name, args),
            shape => {
                let stop = if matches!(shape, Shape::Variable) {
                    self.wait_for(goal)
                } else {
                    self.type_error(atom!("callable"), goal)
                };
                return self.conclude(Err(stop), site, &[goal]);
            }
        };
        if let Some(entry) = self.machine.lookup(name, args.len()) {
            return self.call_entry(entry, args);
        }
        let branch = Entry::of(Primitive::Branch);
        let first = args.first().map_or(Term::NIL, |first| first.resolve());
        match goal.functor() {
            ELSE if first.functor() == THEN => self.branch(branch, [first.arg(0), first.arg(1), args[1], Term::NIL]),
            THEN => self.branch(branch, [first, args[1], atom!("fail"), Term::NIL]),
            _ if args.len() == 1 && [atom!("not"), atom!("~"), atom!("\\+")].contains(&name) => {
                self.branch(branch, [first, atom!("fail"), atom!("true"), Term::NIL]);
            }
            _ => {
                let stop = if goal.functor() == ELSE && first.is_var() {
                    self.wait_for(first)
                } else {
                    let indicator = self.indicator(name, args.len());
                    self.error(atom!("existence_error"), &[atom!("procedure"), indicator])
                };
                self.conclude(Err(stop), site, &[goal]);
            }
        }
    }

    pub(crate) fn call_entry(&mut self, entry: Entry, args: &[Term]) {
        match self.site(entry).code {
            Code::Predicate(predicate) if predicate.modes.len() > args.len() => {
                (predicate.task)(self, &[args, &[Term::NIL]].concat())
            }
            Code::Predicate(predicate) => (predicate.task)(self, args),
            _ => self.run_primitive(entry, args),
        }
    }

    /// The last argument is the state of the condition, which is a deep guard.
    pub(super) fn branch(&mut self, site: Entry, [condition, then, otherwise, mut rivals]: [Term; 4]) {
        let call = Entry::of(Primitive::Call);
        let run = |w: &mut Worker| {
            w.call(condition, call);
            []
        };
        if self.guard(&mut rivals, 0, run).is_some() {
            return self.call(then, call);
        }
        match Rival::find(rivals, 0) {
            _ if self.halt.is_some() => return,
            Rival::Failed => return self.call(otherwise, call),
            Rival::Running(status) => _ = self.wait_for(status),
            Rival::Unstarted | Rival::Ended(..) => {}
        }
        self.postpone(site, &[condition, then, otherwise, rivals]);
    }
}
