//! If-then-else and negation, each a predicate whose clauses are joined by `;`.

use super::usage::{Counts, Usage};
use super::{Lowering, Parts};
use crate::kernel::{Clause, Goal, Mode, Role};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Operation;
use parlog_syntax::{Dialect, Name, Term};

/// A condition, which the last arm may lack, what to do, and the group and the tier of its clause.
type Arm<'a> = (Option<&'a Term>, &'a Term, usize, usize);

impl Lowering<'_> {
    pub(super) fn branch(&mut self, goal: &Term, usage: &Usage) -> Option<Goal> {
        let (mut arms, mut group, mut tier) = (Vec::new(), 0, 0);
        let mut rest = Some(goal);
        while let Some(whole) = rest {
            let (arm, others) = match whole.as_callable() {
                Some((";", [arm, others])) => (arm, Some(others)),
                _ => (whole, None),
            };
            match arm.as_callable() {
                Some(("->", [condition, then])) => arms.push((Some(condition), then, group, tier)),
                Some((word @ ("otherwise" | "alternatively"), [])) if self.dialect != Dialect::Parlog => {
                    *if word == "otherwise" { &mut group } else { &mut tier } += 1
                }
                _ if others.is_none() => arms.push((None, arm, group + 1, tier)),
                _ => {
                    let message = "a committed-choice program cannot try one goal and then another";
                    self.diagnostics.push(
                        Diagnostic::error("bad_goal", message, arm.span, "expected `Test -> Goal` before `;`")
                            .hint("write `( Test -> Then ; Else )`, or a predicate with a clause for each case"),
                    );
                    return None;
                }
            }
            // In KL1 the arms are searched together, unless `otherwise` parts them.
            group += usize::from(self.dialect != Dialect::Kl1);
            rest = others;
        }
        let head = shared(goal, usage);
        let mut produced = Counts::default();
        produced.add(self.produced(goal));
        let is_output = |name: &Name| {
            // A condition that only reads the variable must wait for whoever binds it outside.
            let owns = |condition: &Term| {
                !condition.variables().any(|other| other == name)
                    || (produced.of(name) == usage.producers(name) && self.results(condition).contains(&name))
            };
            !usage.is_seen(name) && produced.of(name) > 0 && arms.iter().filter_map(|arm| arm.0).all(owns)
        };
        let modes = head
            .iter()
            .flat_map(Term::variables)
            .map(|name| if is_output(name) { Mode::Output } else { Mode::Input })
            .collect();
        Some(self.choice(Role::Branch, head, modes, &arms, goal.span))
    }

    /// The variables to which a condition may give a value. Where no modes are declared, any call may be what binds one,
    /// so only the result of arithmetic is taken for the condition's own.
    fn results<'t>(&self, condition: &'t Term) -> Vec<&'t Name> {
        if !self.dialect.infers_modes() {
            return self.produced(condition);
        }
        let computes = |goal: &&Term| match goal.as_callable() {
            Some(("is", [_, expression])) => Operation::of_term(expression).is_none(),
            Some((name, _)) => name != "=",
            None => false,
        };
        condition.operands(&[",", ";"]).into_iter().filter(computes).flat_map(|goal| self.produced(goal)).collect()
    }

    pub(super) fn negation(&mut self, negated: &Term, span: Span, usage: &Usage) -> Goal {
        let head = shared(negated, usage);
        let modes = vec![Mode::Input; head.len()];
        let (fail, succeed) = (Term::atom("fail", span), Term::atom("true", span));
        self.choice(Role::Negation, head, modes, &[(Some(negated), &fail, 0, 0), (None, &succeed, 1, 0)], span)
    }

    fn choice(&mut self, role: Role, head: Vec<Term>, modes: Vec<Mode>, arms: &[Arm], span: Span) -> Goal {
        let clauses = arms.iter().flat_map(|&(guard, body, group, tier)| {
            let span = guard.map_or(body.span, |guard| guard.span.to(body.span));
            let clauses = self.clauses(Parts { head: &head, modes: &modes, guard, body: Some(body), group, span });
            clauses.into_iter().map(move |clause| Clause { tier, ..clause })
        });
        let clauses = clauses.collect();
        self.auxiliary(role, head, modes, clauses, span)
    }
}

pub(super) fn shared(goal: &Term, usage: &Usage) -> Vec<Term> {
    let mut inside = Counts::default();
    inside.add(goal.variables());
    usage.shared(std::iter::once(goal), &inside)
}
