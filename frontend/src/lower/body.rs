//! Conjunctions and single goals.

use super::Lowering;
use super::meta::Meta;
use super::usage::{Counts, Usage};
use crate::kernel::{Callee, Clause, Goal, Mode, Role, Step};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Function, Primitive};
use parlog_syntax::{Dialect, Lambda, Term};
use rustc_hash::FxHashSet;

pub(super) fn is_control(goal: &Term) -> bool {
    matches!(goal.as_callable(), Some(("," | "and" | "&" | ";" | "->", [_, _]) | ("not" | "~" | "\\+", [_])))
}

impl Lowering<'_> {
    /// The goals that run in parallel. `and` allows either order, and this one never waits needlessly. In KL1 and Logix it may be
    /// a predicate.
    pub(super) fn conjuncts<'t>(&self, conjunction: &'t Term) -> Vec<&'t Term> {
        let is_predicate = self.dialect == Dialect::Logix
            || (self.dialect.infers_modes() && self.lookup(self.module, "and", 2).is_some());
        conjunction.operands(if is_predicate { &[","] } else { &[",", "and"] })
    }

    pub(super) fn steps(&mut self, conjunction: &Term, usage: &mut Usage) -> Vec<Step> {
        let mut steps = Vec::new();
        for goal in self.conjuncts(conjunction) {
            match goal.as_callable() {
                Some(("true", [])) => {}
                Some((":", [_, _])) if is_control(self.unqualified(goal).1) => {
                    let (module, inner) = self.unqualified(goal);
                    let outer = std::mem::replace(&mut self.module, module);
                    steps.extend(self.steps(inner, usage));
                    self.module = outer;
                }
                Some(("&", [_, _])) if self.lookup(self.module, "&", 2).is_none() => {
                    steps.extend(self.sequence(goal, usage))
                }
                Some((";" | "->", [_, _])) => steps.extend(self.branch(goal, usage).map(Step::Goal)),
                Some((name @ ("not" | "~" | "\\+"), [negated])) if self.lookup(self.module, name, 1).is_none() => {
                    steps.push(Step::Goal(self.negation(negated, goal.span, usage)));
                }
                _ => steps.extend(self.goal(goal, usage).map(Step::Goal)),
            }
            usage.see(goal.variables());
        }
        steps
    }

    /// `A & B & C` becomes `A` then a call of `B & C`, and so on.
    fn sequence(&mut self, sequence: &Term, usage: &mut Usage) -> Vec<Step> {
        let stages: Vec<_> = (sequence.operands(&["&"]).into_iter())
            .map(|stage| (stage, usage.now(), self.steps(stage, usage)))
            .collect();
        let last = stages.last().map_or(sequence.span, |stage| stage.0.span);
        let mut inside = Counts::default();
        let mut rest: Option<(Vec<Step>, usize, Span)> = None;
        for (stage, moment, mut steps) in stages.into_iter().rev() {
            match rest.take() {
                Some((later, ..)) if steps.is_empty() => steps = later,
                Some((later, moment, span)) if !later.is_empty() => {
                    steps = vec![Step::Then(steps, self.as_call(later, &inside, moment, span, usage))];
                }
                _ => {}
            }
            inside.add(stage.variables());
            rest = Some((steps, moment, stage.span.to(last)));
        }
        rest.map(|(steps, ..)| steps).unwrap_or_default()
    }

    /// One call that does what `steps` do, which start at `moment` and hold the occurrences in `inside`.
    fn as_call(&mut self, steps: Vec<Step>, inside: &Counts, moment: usize, span: Span, usage: &Usage) -> Goal {
        if let [Step::Goal(goal @ Goal { callee: Callee::Predicate(_), .. })] = &steps[..] {
            return goal.clone();
        }
        let goals = Step::goals(&steps);
        let head = usage.shared(goals.iter().flat_map(|goal| &goal.args), inside);
        let produced: FxHashSet<_> = goals.iter().flat_map(|goal| self.outputs(goal.callee, &goal.args)).collect();
        let is_output = |name| produced.contains(name) && !usage.seen_before(name, moment);
        let modes = head
            .iter()
            .flat_map(Term::variables)
            .map(|name| if is_output(name) { Mode::Output } else { Mode::Input })
            .collect();
        let clause =
            Clause { group: 0, tier: 0, head: head.clone(), tests: Vec::new(), deep_guard: None, body: steps, span };
        self.auxiliary(Role::Rest, head, modes, vec![clause], span)
    }

    /// A goal that is no control construct. `None` after an error.
    fn goal(&mut self, goal: &Term, usage: &Usage) -> Option<Goal> {
        let span = goal.span;
        if let Some((callee, args)) = self.resolve(goal) {
            self.note_search(callee, args);
            let (callee, args) = self.pass_goals(callee, args, usage);
            return Some(match callee {
                Callee::Primitive(primitive) => canonical(primitive, &args, span),
                callee => Goal { callee, args, span },
            });
        }
        let inner = self.unqualified(goal).1;
        let has_open_module = matches!(inner.as_callable(), Some((":", [module, _])) if module.as_variable().is_some());
        if has_open_module || inner.as_variable().is_some() || Lambda::of(inner).is_some() {
            return Some(Goal::primitive(Primitive::Call, vec![self.closure(goal, Meta::Adds(0), usage)], span));
        }
        if inner.as_callable().is_none() {
            let message = format!("`{goal:#}` is not a goal");
            self.diagnostics.push(Diagnostic::error("bad_goal", message, span, "expected a name or a structure"));
            return None;
        }
        self.report_unknown(goal, 0, self.is_called);
        // Passed on whole, so that the analyses make no guess about its variables.
        Some(Goal::primitive(Primitive::Call, vec![goal.clone()], span))
    }
}

/// Rewrites a primitive that has synonyms into the one form that the later stages know.
pub fn canonical(primitive: Primitive, args: &[Term], span: Span) -> Goal {
    let evaluation = |operator| vec![args[2].clone(), Term::apply(operator, args[..2].to_vec(), span)];
    let is_arithmetic = |side: &Term| Function::of_term(side).is_some();
    let may_be_number = |side: &Term| side.is_number() || side.as_variable().is_some();
    // Only `=\=` takes a bare `pi` for an atom. Elsewhere it is marked as arithmetic.
    let evaluated = |side: &Term| match side.as_atom() {
        Some(name) if Function::named(name, 0).is_some() => Term::apply("+", vec![side.clone()], side.span),
        _ => side.clone(),
    };
    let (primitive, args) = match primitive {
        Primitive::False => (Primitive::Fail, Vec::new()),
        Primitive::Less | Primitive::OldLess => (Primitive::Less, args.iter().map(evaluated).collect()),
        Primitive::AtMost | Primitive::OldAtMost => (Primitive::AtMost, args.iter().map(evaluated).collect()),
        Primitive::Greater | Primitive::AtLeast | Primitive::Equal => (primitive, args.iter().map(evaluated).collect()),
        Primitive::Plus => (Primitive::Is, evaluation("+")),
        Primitive::Times => (Primitive::Is, evaluation("*")),
        Primitive::Different if !args.iter().any(is_arithmetic) && !args.iter().all(may_be_number) => {
            (Primitive::NotIdentical, args.to_vec())
        }
        _ => (primitive, args.to_vec()),
    };
    Goal::primitive(primitive, args, span)
}
