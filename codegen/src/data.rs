//! A body that stays data. Its form is described where the runtime reads it, in `primitives::goals`.

use crate::terms::Block;
use parlog_frontend::analyse::rest;
use parlog_frontend::kernel::{Callee, Goal, Step};
use parlog_syntax::Term;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use quote::quote;

fn list(items: Vec<Term>) -> Term {
    Term::list(items, Term::atom("[]", Span::default()), Span::default())
}

impl Block<'_> {
    pub fn interpret(&mut self, steps: &[Step], in_guard: bool) {
        let goals = list(self.items(steps, in_guard));
        let goals = self.term_named(&goals, Some("goals"));
        self.emit(quote! { w.run_goals(#goals); });
    }

    /// A chain of stages is one list, so that it is no deeper than its source.
    fn items(&mut self, steps: &[Step], in_guard: bool) -> Vec<Term> {
        let (mut items, mut next) = (Vec::new(), Some(steps));
        while let Some(steps) = next.take() {
            let [step] = steps else {
                items.extend(steps.iter().map(|step| match step {
                    Step::Goal(goal) if rest(self.context.program, step).is_none() => self.record(goal, in_guard),
                    _ => list(self.items(std::slice::from_ref(step), in_guard)),
                }));
                break;
            };
            if let Step::Then(first, _) = step {
                items.push(Term::apply("&", vec![list(self.items(first, in_guard))], Span::default()));
            }
            next = rest(self.context.program, step);
            if next.is_none() {
                items.push(self.record(step.last(), in_guard));
            }
        }
        items
    }

    fn record(&mut self, goal: &Goal, in_guard: bool) -> Term {
        let call = self.plain_record(goal, in_guard);
        match self.context.calls.number(goal) {
            Some(caller) => list(vec![Term::integer(caller, goal.span), call]),
            None => call,
        }
    }

    fn plain_record(&mut self, goal: &Goal, in_guard: bool) -> Term {
        let variables = |names: Vec<&_>| {
            names.into_iter().map(|name| Term::variable(Clone::clone(name), goal.span)).collect::<Vec<_>>()
        };
        let (entry, args) = match goal.callee {
            Callee::Predicate(id) => (self.tables.entries[&id], goal.args.clone()),
            Callee::Primitive(Primitive::Is) => {
                let (site, names) = self.evaluation_site(goal, in_guard);
                (site.number, [variables(names), vec![goal.args[0].clone()]].concat())
            }
            Callee::Primitive(primitive) if primitive.accepts().is_some() => {
                let (site, names) = self.comparison_site(goal, primitive, in_guard);
                (site.number, variables(names.iter().collect()))
            }
            Callee::Primitive(primitive) => (self.plain_site(goal, primitive).number, goal.args.clone()),
        };
        Term::apply("call", [vec![Term::integer(entry, goal.span)], args].concat(), goal.span)
    }
}
