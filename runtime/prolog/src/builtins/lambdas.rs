//! Calling a lambda: `\X^Goal`, `Free+\X^Goal`, `[X]>>Goal` or `Free/[X]>>Goal`. Each takes any number of arguments.

use super::call::{SLACK, functor_of};
use crate::engine::{Copying, Engine, FAIL, Value};
use crate::library::step;
use crate::program::Next;
use parlog_builtins::context::{Arguments, Errors, Outcome};
use parlog_heap::{Allocate, Term};

impl Engine {
    /// A copy of the terms, with new variables but for those of `free`. `None` if there is no room yet.
    fn renamed(&mut self, free: Term, [parameters, body]: [Term; 2], added: usize) -> Option<[Term; 2]> {
        let mut copy = std::mem::take(&mut self.copy);
        copy.refill(&[free, parameters, body], Copying::Plain);
        let renamed = match copy.variables().next() {
            _ if self.lacks(copy.size() + added + SLACK) => None,
            None => Some([parameters, body]),
            Some(_) => {
                let [own_free, parameters, body] = copy.load(self);
                self.unify(own_free, free);
                Some([parameters, body])
            }
        };
        self.copy = copy;
        renamed
    }

    fn then_apply(&mut self, module: Term, closure: Term, added: &[Term]) -> Next {
        let goal = if added.is_empty() { closure } else { self.joined(atom!("call"), &[closure], added) };
        self.set_args([goal, module]);
        step::CALL_2
    }

    fn call_with_list(
        &mut self,
        own: Next,
        module: Term,
        [head, body]: [Term; 2],
        mut added: &[Term],
    ) -> Outcome<Next> {
        let (module, head) = self.unqualified(module, head)?;
        let (free, list) =
            if head.functor() == functor!("/" / 2) { (head.arg(0), head.arg(1)) } else { (Term::NIL, head) };
        if self.each_item(list)?.count() > added.len() {
            let lambda = self.new_compound(atom!(">>"), &[head, body]);
            return Err(self.domain_error(atom!("lambda_parameters"), lambda));
        }
        let Some([list, body]) = self.renamed(free, [list, body], added.len()) else { return Ok(own) };
        for parameter in self.each_item(list)? {
            if !self.unify(parameter, added[0]) {
                return Ok(FAIL);
            }
            added = &added[1..];
        }
        Ok(self.then_apply(module, body, added))
    }

    /// Any goal that gets here and is no lambda is unknown.
    pub(super) fn call_lambda(&mut self, own: Next, goal: Term, module: Term) -> Outcome<Next> {
        let name = functor_of(goal).name();
        let (free, rest, added) = match goal.args() {
            [head, body, added @ ..] if name == atom!(">>") => {
                return self.call_with_list(own, module, [*head, *body], added);
            }
            [rest, added @ ..] if name == atom!("\\") => (Term::NIL, *rest, added),
            [free, rest, added @ ..] if name == atom!("+\\") => (*free, *rest, added),
            [free, rest, added @ ..] if name == atom!("/") && free.value().functor() == functor!("{}" / 1) => {
                (*free, *rest, added)
            }
            [_, body] if name == atom!("^") => return self.call_with(own, module, *body, &[]),
            [parameter, body, argument, added @ ..] if name == atom!("^") => {
                return Ok(if self.unify(*parameter, *argument) {
                    self.then_apply(module, *body, added)
                } else {
                    FAIL
                });
            }
            args => return Ok(self.then(step::UNKNOWN_3, [name, Term::int(args.len() as i64), module])),
        };
        let Some([_, rest]) = self.renamed(free, [Term::NIL, rest], added.len()) else { return Ok(own) };
        Ok(self.then_apply(module, rest, added))
    }
}
