//! Running a goal that is a term: queries, `call/N` and lambdas.

use crate::engine::{Outcome, Rival, Stop, Worker};
use crate::heap::{Allocate, Functor, Shape, Term};
use crate::program::{Code, Entry};
use parlog_syntax::vocabulary::{MAX_ARITY, Primitive};

const PARALLEL: Functor = functor!("," / 2);
const AND: Functor = functor!("and" / 2);
const SEQUENCE: Functor = functor!("&" / 2);
const ELSE: Functor = functor!(";" / 2);
const THEN: Functor = functor!("->" / 2);
const LOCAL: Functor = functor!("$local" / 2);
const IN_MODULE: Functor = functor!(":" / 2);
const LAMBDA: Functor = functor!("\\" / 1);
const SHARING_LAMBDA: Functor = functor!("+\\" / 2);
const PARAMETER: Functor = functor!("^" / 2);
const NEGATIONS: [Functor; 3] = [functor!("not" / 1), functor!("~" / 1), functor!("\\+" / 1)];

/// Arguments up to this many are joined on the stack.
const FEW: usize = 12;

fn is_control(goal: Term) -> bool {
    [PARALLEL, AND, SEQUENCE, ELSE, THEN].contains(&goal.functor()) || NEGATIONS.contains(&goal.functor())
}

/// A goal without its `Module:`.
#[derive(Clone, Copy)]
struct Callable {
    module: Option<Term>,
    goal: Term,
    name: Term,
    args: &'static [Term],
}

impl Worker {
    fn callable(&mut self, goal: Term) -> Outcome<Callable> {
        // More than anybody nests, and an end to a cyclic term.
        const MAX_MODULES: usize = 1 << 20;
        let (mut module, mut goal) = (None, self.bound(goal)?);
        for _ in 0..MAX_MODULES {
            match goal.shape() {
                Shape::Compound(_, &[name, inner]) if goal.functor() == IN_MODULE => {
                    (module, goal) = (Some(self.bound(name)?), self.bound(inner)?)
                }
                Shape::Compound(name, args) => return Ok(Callable { module, goal, name, args }),
                Shape::Atom => return Ok(Callable { module, goal, name: goal, args: &[] }),
                _ => break,
            }
        }
        Err(self.type_error(atom!("callable"), goal))
    }

    fn within(&mut self, module: Option<Term>, goal: Term) -> Term {
        module.map_or(goal, |module| self.new_compound(atom!(":"), &[module, goal]))
    }

    pub fn call(&mut self, goal: Term, site: Entry) {
        self.call_with(site, &[goal]);
    }

    /// `site` is a site of `call/N`, and `record` holds the goal and the arguments to add to it.
    pub(super) fn call_with(&mut self, site: Entry, record: &[Term]) {
        let mut next = self.call_step(site, record);
        while let Some(goal) = next {
            next = self.call_step(site, &[goal]);
        }
    }

    /// Gives the goal that is left to call, if there is one.
    fn call_step(&mut self, site: Entry, record: &[Term]) -> Option<Term> {
        // Control constructs spend fuel too, which bounds the depth of this recursion.
        if !self.step() {
            self.postpone(site, record);
            return None;
        }
        let outcome = self.callable(record[0]).and_then(|callable| self.dispatch(site, callable, &record[1..]));
        outcome.unwrap_or_else(|stop| {
            self.conclude(Err(stop), site, record);
            None
        })
    }

    fn dispatch(&mut self, site: Entry, callable: Callable, added: &[Term]) -> Outcome<Option<Term>> {
        let Callable { module, goal, name, args } = callable;
        let arity = args.len() + added.len();
        if arity > MAX_ARITY {
            return Err(self.error(atom!("representation_error"), &[atom!("max_arity")]));
        }
        if let Some(entry) = self.machine.lookup(module, name, arity) {
            let mut few = [Term::NIL; FEW];
            if let Some(joined) = few.get_mut(..arity) {
                joined.iter_mut().zip(args.iter().chain(added)).for_each(|(slot, &arg)| *slot = arg);
                self.call_entry(entry, joined);
            } else {
                self.call_entry(entry, &[args, added].concat());
            }
            return Ok(None);
        }
        match goal.functor() {
            LAMBDA => return self.lambda(site, module, Term::NIL, args[0], added),
            SHARING_LAMBDA => return self.lambda(site, module, args[0], args[1], added),
            LOCAL if added.is_empty() => {
                for variable in
                    args[0].resolve().args().iter().map(|variable| variable.resolve()).filter(|part| part.is_var())
                {
                    let own = self.new_variable(0);
                    self.bind_shared(variable, own);
                }
                return Ok(Some(self.within(module, args[1])));
            }
            _ => {}
        }
        let whole = if added.is_empty() { goal } else { self.new_compound(name, &[args, added].concat()) };
        if is_control(whole) { self.control(site, module, whole) } else { Err(self.unknown_procedure(name, arity)) }
    }

    fn unknown_procedure(&mut self, name: Term, arity: usize) -> Stop {
        let indicator = self.indicator(name, arity);
        self.error(atom!("existence_error"), &[atom!("procedure"), indicator])
    }

    fn control(&mut self, site: Entry, module: Option<Term>, goal: Term) -> Outcome<Option<Term>> {
        let (first, second) = (goal.arg(0), goal.args().get(1).copied().unwrap_or(Term::NIL));
        let arms = match goal.functor() {
            functor @ (PARALLEL | AND | SEQUENCE) => {
                let (mark, first, second) = (self.mark(), self.within(module, first), self.within(module, second));
                self.call(first, site);
                if functor != SEQUENCE || self.finished(mark) {
                    return Ok(Some(second));
                }
                self.after(mark, site, &mut [second]);
                return Ok(None);
            }
            ELSE => match self.bound(first)? {
                atom if atom == atom!("otherwise") => return Ok(Some(self.within(module, second))),
                arm if arm.functor() == THEN => [arm.arg(0), arm.arg(1), second],
                _ => return Err(self.unknown_procedure(atom!(";"), 2)),
            },
            THEN => [first, second, atom!("fail")],
            _ => [first, atom!("fail"), atom!("true")],
        };
        let [condition, then, otherwise] = arms.map(|arm| self.within(module, arm));
        self.branch(Entry::of(Primitive::Branch), [condition, then, otherwise, Term::NIL]);
        Ok(None)
    }

    fn lambda(
        &mut self,
        site: Entry,
        module: Option<Term>,
        free: Term,
        rest: Term,
        mut added: &[Term],
    ) -> Outcome<Option<Term>> {
        let rest = self.bound(rest)?;
        let mut body = self.copy(rest, free).resolve();
        while body.functor() == PARAMETER {
            let Some((&argument, others)) = added.split_first() else {
                return Err(self.error(atom!("representation_error"), &[atom!("lambda_parameters")]));
            };
            self.unify(Entry::of(Primitive::Unify), body.arg(0), argument);
            (body, added) = (body.arg(1).resolve(), others);
        }
        let body = self.within(module, body);
        if added.is_empty() {
            return Ok(Some(body));
        }
        self.call_with(site, &[&[body], added].concat());
        Ok(None)
    }

    /// `call/3` supervises a whole goal, and adds its arguments to anything else.
    pub(super) fn call_or_supervise(&mut self, args: &[Term]) -> Outcome {
        let Callable { module, goal, name, args: own } = self.callable(args[0])?;
        let is_defined = |added| self.machine.lookup(module, name, own.len() + added).is_some();
        let is_lambda = [LAMBDA, SHARING_LAMBDA].contains(&goal.functor());
        if is_lambda || (!is_control(goal) && !is_defined(0) && is_defined(2)) {
            self.call_with(Entry::of(Primitive::Call), args);
        } else {
            self.call_entry(crate::library::entry::SUPERVISE_3, args);
        }
        Ok(())
    }

    pub(super) fn apply(&mut self, goal: Term, list: Term) -> Outcome {
        let mut record = self.items(list)?;
        if record.len() >= MAX_ARITY {
            return Err(self.error(atom!("representation_error"), &[atom!("max_arity")]));
        }
        record.insert(0, goal);
        self.call_with(Entry::of(Primitive::Call), &record);
        Ok(())
    }

    pub fn call_entry(&mut self, entry: Entry, args: &[Term]) {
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
