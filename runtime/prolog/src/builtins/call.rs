//! Running a goal that is a term.

use super::Purpose;
use crate::database::Procedure;
use crate::engine::{Engine, Exit, FAIL, Value};
use crate::library::{self, step};
use crate::program::Next;
use crate::table::Recent;
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop};
use parlog_heap::{Allocate, Functor, Term};
use parlog_syntax::vocabulary::MAX_ARITY;
use std::sync::atomic::Ordering::Relaxed;

const AND: Functor = functor!("," / 2);
const OR: Functor = functor!(";" / 2);
const BAR: Functor = functor!("|" / 2);
const THEN: Functor = functor!("->" / 2);
const SOFT_THEN: Functor = functor!("*->" / 2);
const IN_MODULE: Functor = functor!(":" / 2);

/// More than any body has, and an end to a cyclic one.
const MAX_GOALS: usize = 1 << 24;
/// What a step may take to qualify arguments and to make frames.
pub(super) const SLACK: usize = 256;

fn joins_goals(functor: Functor) -> bool {
    matches!(functor, AND | OR | BAR | THEN | SOFT_THEN)
}

/// Whether `solve` knows this goal by itself.
pub(super) fn is_control(functor: Functor) -> bool {
    joins_goals(functor)
        || functor == IN_MODULE
        || functor == functor!("!" / 0)
        || (functor.name() == atom!("call") && functor != functor!("call" / 0))
}

/// Of a callable term.
pub(super) fn functor_of(goal: Term) -> Functor {
    if goal.is_boxed() {
        goal.functor()
    } else if goal.is_cons() {
        functor!("." / 2)
    } else {
        Functor::new(goal, 0)
    }
}

impl Engine {
    /// The term inside any `Module:`, and its module.
    #[inline(always)]
    pub(super) fn unqualified(&mut self, mut module: Term, term: Term) -> Outcome<(Term, Term)> {
        let mut term = term.value();
        for _ in 0..MAX_GOALS {
            if term.functor() != IN_MODULE {
                return Ok((module, term));
            }
            (module, term) = (self.bound(term.arg(0))?, term.arg(1).value());
            if !module.is_atom() {
                return Err(self.type_error(atom!("atom"), module));
            }
        }
        Err(self.type_error(atom!("callable"), term))
    }

    #[inline(always)]
    pub(super) fn callable(&mut self, module: Term, term: Term) -> Outcome<(Term, Term)> {
        match self.unqualified(module, term)? {
            (_, goal) if goal.is_var() => Err(Stop::Wait),
            (_, goal) if !goal.is_callable() => Err(self.type_error(atom!("callable"), goal)),
            found => Ok(found),
        }
    }

    /// The words that [`Engine::body`] needs, which are none unless a variable stands as a goal.
    pub(super) fn check_body(&mut self, body: Term) -> Outcome<usize> {
        let (mut next, mut pending, mut goals, mut has_variable) = (Some(body), Vec::new(), 0, false);
        while let Some(goal) = next.take().or_else(|| pending.pop()).map(Term::value) {
            goals += 1;
            has_variable |= goal.is_var();
            if goals > MAX_GOALS || !(goal.is_var() || goal.is_callable()) {
                return Err(self.type_error(atom!("callable"), body));
            }
            if joins_goals(goal.functor()) {
                next = Some(goal.arg(0));
                pending.push(goal.arg(1));
            }
        }
        Ok(if has_variable { 3 * goals + 2 } else { 0 })
    }

    /// With `call/1` round each variable that stands as a goal, so that it cannot become a cut.
    pub(super) fn body(&mut self, body: Term) -> Term {
        self.map_leaves(
            body,
            joins_goals,
            |e, goal| if goal.is_var() { e.structure(functor!("call" / 1), [goal]) } else { goal },
        )
    }

    /// What a name means in a module, and where that is defined.
    pub(super) fn lookup(&mut self, module: Term, functor: Functor) -> Option<&(Term, Procedure)> {
        let version = self.database.version();
        if self.version != version {
            self.version = version;
            self.known.clear();
            self.recent = Default::default();
        }
        let resolve = || self.database.resolve(&self.runtime.symbols, module, functor);
        self.known.entry((module, functor)).or_insert_with(resolve).as_ref()
    }

    pub(super) fn qualified(&mut self, module: Term, arg: Term) -> Term {
        if arg.value().functor() == IN_MODULE { arg } else { self.structure(IN_MODULE, [module, arg]) }
    }

    pub(super) fn then(&mut self, step: Next, args: [Term; 3]) -> Next {
        self.set_args(args);
        step
    }

    /// `goal` is callable, and a cut in it goes to `level`. The step `own` runs again if there is no room.
    fn solve(&mut self, own: Next, goal: Term, module: Term, level: Term) -> Outcome<Next> {
        if self.lacks(goal.args().len() + SLACK) {
            return Ok(own);
        }
        let functor = functor_of(goal);
        match functor {
            AND => Ok(match self.solve_at_once(goal.arg(0).value(), level) {
                Some(true) => self.then(step::SOLVE_3, [goal.arg(1), module, level]),
                Some(false) => FAIL,
                None => {
                    self.postpone_step(step::SOLVE_3, &[goal.arg(1), module, level]);
                    self.then(step::SOLVE_3, [goal.arg(0), module, level])
                }
            }),
            OR | BAR => {
                if let first = goal.arg(0).value()
                    && first.functor() == THEN
                    && let Some(holds) = self.test_at_once(first.arg(0).value())
                {
                    return Ok(
                        self.then(step::SOLVE_3, [if holds { first.arg(1) } else { goal.arg(1) }, module, level])
                    );
                }
                let before = self.level();
                self.choose(step::SOLVE_3, &[goal.arg(1), module, level]);
                Ok(match goal.arg(0).value() {
                    first if first.functor() == THEN => self.condition(first, module, level, (step::COMMIT_1, before)),
                    first if first.functor() == SOFT_THEN => {
                        self.condition(first, module, level, (step::DISMISS_1, self.level()))
                    }
                    first => self.then(step::SOLVE_3, [first, module, level]),
                })
            }
            THEN => Ok(self.condition(goal, module, level, (step::CUT_1, self.level()))),
            SOFT_THEN => Ok(self.condition(goal, module, level, (step::TRUE_0, level))),
            _ if let Some(holds) = self.solve_at_once(goal, level) => Ok(if holds { self.proceed() } else { FAIL }),
            _ if functor.name() == atom!("call") && goal.is_boxed() => {
                self.call_with(own, module, goal.arg(0), &goal.args()[1..])
            }
            _ => self.call_procedure(own, goal, module),
        }
    }

    /// `commit` is the step, with its argument, that runs when the condition has succeeded.
    fn condition(&mut self, branch: Term, module: Term, level: Term, commit: (Next, Term)) -> Next {
        self.postpone_step(step::SOLVE_3, &[branch.arg(1), module, level]);
        self.postpone_step(commit.0, &[commit.1]);
        self.then(step::SOLVE_3, [branch.arg(0), module, self.level()])
    }

    pub(super) fn call_with(&mut self, own: Next, module: Term, closure: Term, added: &[Term]) -> Outcome<Next> {
        let (module, mut goal) = self.callable(module, closure)?;
        let (name, arity) = (functor_of(goal).name(), goal.args().len() + added.len());
        if arity > MAX_ARITY {
            return Err(self.error(atom!("representation_error"), &[atom!("max_arity")]));
        }
        if self.lacks(2 * arity + SLACK) {
            return Ok(own);
        }
        if arity == 2 && name == atom!(".") {
            goal = self.new_compound(name, &[goal.args(), added].concat());
        } else if !added.is_empty() {
            goal = self.joined(name, goal.args(), added);
        }
        self.set_args([goal, module]);
        Ok(step::CALL_2)
    }

    #[inline(always)]
    fn call_procedure(&mut self, own: Next, goal: Term, module: Term) -> Outcome<Next> {
        let name = (module, functor_of(goal));
        let slot = (name.1.name().atom_index() as usize + name.1.arity()) % self.recent.len();
        let is_current = self.version == self.database.version();
        if let Some(recent) = self.recent[slot].take_if(|recent| is_current && recent.name == name) {
            return Ok(self.call_table(goal, recent, slot));
        }
        match self.lookup(module, name.1).map(|found| found.1.clone()) {
            Some(Procedure::Compiled(next)) => {
                // To the library, a goal with no module is the user's.
                let is_implied = module == atom!("user") && (next.0 as usize) < library::DEFINITIONS.steps.len();
                let meta = if is_implied { 0 } else { self.database.steps[next.0 as usize].meta };
                for (index, &arg) in goal.args().iter().enumerate() {
                    self.args[index] = if meta >> index.min(63) & 1 == 1 { self.qualified(module, arg) } else { arg };
                }
                Ok(next)
            }
            Some(Procedure::Table(table)) => Ok(self.call_table(goal, Box::new(Recent::new(name, table)), slot)),
            _ if goal.is_cons() => {
                self.args[0] = self.qualified(module, goal);
                Ok(step::CONSULT_1)
            }
            _ => self.call_lambda(own, goal, module),
        }
    }

    #[inline(always)]
    fn call_table(&mut self, mut goal: Term, mut recent: Box<Recent>, slot: usize) -> Next {
        if let meta @ 1.. = recent.table.meta.load(Relaxed) {
            let qualified = |(index, &arg): (usize, &Term)| {
                if meta >> index.min(63) & 1 == 1 { self.qualified(recent.name.0, arg) } else { arg }
            };
            let args: Vec<_> = goal.args().iter().enumerate().map(qualified).collect();
            goal = self.new_compound(recent.name.1.name(), &args);
        }
        recent.refresh();
        let next = match recent.sole(goal).filter(|clause| self.has_room(clause.terms.size())) {
            Some(clause) => {
                let [head, body] = clause.terms.load(self);
                if self.unify_head(head, goal) { self.enter(body, recent.table.module, self.level()) } else { FAIL }
            }
            None => {
                self.set_args([goal, Term::NIL]);
                self.visit(&recent.table, Purpose::Call)
            }
        };
        self.recent[slot] = Some(recent);
        next
    }

    /// Goes on with a clause's body.
    #[inline]
    pub(super) fn enter(&mut self, body: Term, module: Term, level: Term) -> Next {
        if body == atom!("true") { self.proceed() } else { self.then(step::SOLVE_3, [body, module, level]) }
    }

    fn or_throw(&mut self, outcome: Outcome<Next>) -> Next {
        outcome.unwrap_or_else(|stop| self.raise(stop, atom!("call"), 1))
    }
}

/// `call/1` of a goal in a module.
pub fn call_2(e: &mut Engine) -> Next {
    let [goal, module] = e.args();
    let outcome = e.callable(module, goal).and_then(|(module, mut goal)| {
        if joins_goals(goal.functor())
            && let words @ 1.. = e.check_body(goal)?
        {
            if e.lacks(words + SLACK + 2) {
                return Ok(step::CALL_2);
            }
            goal = e.body(goal);
        }
        e.solve(step::CALL_2, goal, module, e.level())
    });
    e.or_throw(outcome)
}

/// A part of a body.
pub fn solve_3(e: &mut Engine) -> Next {
    let [goal, module, level] = e.args();
    let outcome = e.callable(module, goal).and_then(|(module, goal)| e.solve(step::SOLVE_3, goal, module, level));
    e.or_throw(outcome)
}

pub fn cut_1(e: &mut Engine) -> Next {
    e.cut(e.args[0]);
    e.proceed()
}

/// The cut that ends a condition, where there is another branch.
pub fn commit_1(e: &mut Engine) -> Next {
    cut_1(e)
}

pub fn dismiss_1(e: &mut Engine) -> Next {
    e.dismiss(e.args[0]);
    e.proceed()
}

pub fn backtrack_0(e: &mut Engine) -> Next {
    e.backtrack()
}

/// Runs the step that a frame holds with its arguments.
pub fn resume_0(e: &mut Engine) -> Next {
    let frame = e.frame;
    let args = &frame.args()[2..];
    let [next] = e.pop();
    e.args[..args.len()].copy_from_slice(args);
    let next = Next(next.small_value() as u32);
    // A goal that is data has no place.
    if next == step::SOLVE_3 {
        e.place = "";
    }
    next
}

pub fn solution_0(e: &mut Engine) -> Next {
    e.stop(Exit::Solution(e.frame.arg(1)))
}

pub fn exhausted_0(e: &mut Engine) -> Next {
    e.stop(Exit::Exhausted)
}

pub fn halt_1(e: &mut Engine) -> Next {
    let status = e.args[0];
    let outcome = e.integer(status).map(|status| e.stop(Exit::Halted(status as u8)));
    e.conclude(step::HALT_1, outcome)
}
