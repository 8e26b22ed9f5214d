//! Finds what a goal calls, and explains when nothing fits.

use super::Lowering;
use crate::diagnostic::Diagnostic;
use crate::kernel::{Callee, PredicateId, indicator};
use crate::syntax::Term;
use crate::vocabulary::Primitive;

impl Lowering<'_> {
    pub(super) fn lookup(&self, name: &str, arity: usize) -> Option<Callee> {
        let own = self.names.get(&(name.into(), arity)).copied().map(Callee::Predicate);
        own.or_else(|| Primitive::named(name, arity).map(Callee::Primitive))
    }

    fn known(&self) -> impl Iterator<Item = (&str, usize)> {
        let own = self.names.keys().map(|(name, arity)| (&**name, *arity));
        own.chain(Primitive::ALL.iter().map(|primitive| (primitive.name(), primitive.arity())))
    }

    /// The known predicate that the user most likely meant.
    fn nearest(&self, name: &str, arity: usize) -> Option<(&str, usize)> {
        let length = name.chars().count();
        let slips = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
        let near = self.known().filter(|(other, _)| other.chars().count().abs_diff(length) <= slips);
        let scored =
            near.map(|(other, count)| (strsim::osa_distance(name, other), count.abs_diff(arity), (other, count)));
        scored
            .filter(|(distance, ..)| *distance <= slips)
            .min_by_key(|&(distance, off, _)| (distance, off))
            .map(|(.., found)| found)
    }

    pub(super) fn report_unknown(&mut self, goal: &Term, name: &str, args: &[Term]) {
        if self.broken.contains(name) {
            return;
        }
        let message = format!("unknown predicate `{}`", indicator(name, args.len()));
        let unknown = |label: &str| Diagnostic::error("unknown_predicate", &message, goal.span, label);
        let error = match (name, args, self.nearest(name, args.len())) {
            ("<-" | ":-", [before, _], _) => {
                Diagnostic::syntax("second `<-` in one clause", before.span.after(), "a clause has one `<-`")
                    .hint("end the clause before with a full stop")
            }
            (":" | "|", [before, _], _) => {
                Diagnostic::syntax("misplaced commit operator", before.span.after(), "a guard cannot end here")
                    .hint("a clause has one guard, which ends at the first `:` outside brackets")
            }
            ("!", [], _) => {
                unknown("there is no cut").hint("a clause commits at the end of its guard: `Head <- Guard : Body`")
            }
            ("otherwise", [], _) => unknown("not in Parlog").hint("join this clause to the one before with `;`"),
            ("\\=", [_, _], _) => {
                unknown("not in Parlog").hint("`A \\== B` waits until it is sure that the terms differ")
            }
            (.., Some((other, arity))) if other == name => {
                let given = args.len();
                let error = unknown(&format!("called with {given} argument{}", if given == 1 { "" } else { "s" }));
                let error = match self.lookup(name, arity) {
                    Some(Callee::Predicate(id)) => {
                        error.label(self.predicates[id.0].span, format!("defined with {arity}"))
                    }
                    _ => error,
                };
                error.hint(format!("did you mean `{}`?", indicator(other, arity)))
            }
            (.., Some((other, arity))) => {
                unknown("not defined").hint(format!("did you mean `{}`?", indicator(other, arity)))
            }
            _ => unknown("not defined").hint("define it, or load the file that does"),
        };
        self.diagnostics.push(error);
    }

    /// A mode declaration with no clauses most often has the wrong number of arguments.
    pub(super) fn report_no_clauses(&mut self, id: PredicateId) {
        let predicate = &self.predicates[id.0];
        if self.broken.contains(&predicate.name) {
            return;
        }
        let message = format!("`{}` has a mode declaration but no clauses", predicate.indicator());
        let error = Diagnostic::error("mode", message, predicate.span, "declared here");
        let undeclared =
            self.names.values().map(|id| &self.predicates[id.0]).filter(|other| other.declaration.is_none());
        let nearest = undeclared
            .map(|other| (strsim::osa_distance(&other.name, &predicate.name), other))
            .min_by_key(|(distance, _)| *distance);
        self.diagnostics.push(match nearest {
            Some((0..=2, other)) => error
                .label(other.span, format!("this is `{}`", other.indicator()))
                .hint("give the declaration the same name and number of arguments as the clauses"),
            _ => error.hint("write its clauses, or remove the declaration"),
        });
    }
}
