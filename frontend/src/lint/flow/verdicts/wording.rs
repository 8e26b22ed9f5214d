//! The messages about refused values. Each shows both ends: where the value is made, and what refuses it.

use super::super::Site;
use super::super::heads::Pattern;
use super::super::instances::InstanceId;
use super::super::shapes::{Kinds, Shape};
use super::refusals::{Receiver, Refusal, Survey, origin};
use crate::kernel::{Origin, Role, indicator};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;

/// How many of a receiver's patterns are pointed at.
const SHOWN: usize = 4;

impl Survey<'_> {
    /// The predicate as the program names it.
    pub fn name(&self, id: InstanceId) -> String {
        let instance = &self.flow.instances[id];
        match &self.flow.program[instance.entry.map_or(instance.predicate, |entry| entry.1)] {
            own if matches!(own.origin, Origin::Auxiliary(Role::Branch, _)) => "this if-then-else".into(),
            own => format!("`{}`", own.indicator()),
        }
    }

    pub fn receiver_place(&self, refusal: &Refusal) -> Span {
        let own = match &refusal.receiver {
            Receiver::Clauses(patterns) => self.flow.patterns[patterns[0]].span,
            Receiver::BuiltIn(need) => need.span,
        };
        self.flow.instances.place(refusal.by, own)
    }

    fn pattern_text(&self, pattern: &Pattern) -> String {
        let words = [(Kinds::NUMBER, "a number"), (Kinds::STRING, "a string"), (Kinds::LIST, "a list")];
        let word = words.into_iter().find(|(kinds, _)| pattern.kinds().without(*kinds) == Kinds::NONE);
        match (pattern.shape, word) {
            (Some(shape), _) => self.flow.names.text(shape),
            (None, Some((_, word))) => format!("{word} that passes the guard"),
            (None, None) => "what passes the guard".into(),
        }
    }

    /// What the receiver takes, in a few words.
    fn wish(&self, refusal: &Refusal) -> String {
        let mut shapes =
            self.patterns(refusal).map(|id| self.pattern_text(&self.flow.patterns[id])).collect::<Vec<_>>();
        shapes.sort();
        shapes.dedup();
        match (self.wanted_kinds(refusal), &refusal.receiver) {
            (Kinds::NUMBER, _) if self.is_of_other_kind(refusal) => "a number".into(),
            (Kinds::LIST | Kinds::CONS, _) if self.is_of_other_kind(refusal) => "a list".into(),
            (_, Receiver::BuiltIn(need)) => self.flow.names.text(need.shape),
            _ if shapes.len() > SHOWN => format!("{} and others", shapes[..SHOWN].join(", ")),
            _ => shapes.join(" or "),
        }
    }

    pub fn describe(&self, refusal: &Refusal) -> Diagnostic {
        let (flow, (made, shape)) = (self.flow, origin(self.flow, refusal.value));
        let (value, place) = (flow.names.text(shape), self.receiver_place(refusal));
        let is_inside = flow.instances[refusal.by].entry.is_some();
        let name = match refusal.receiver {
            Receiver::BuiltIn(need) if !is_inside && need.is_arithmetic => "arithmetic".into(),
            Receiver::BuiltIn(need) if !is_inside => format!("`{}`", indicator(&need.goal.0, need.goal.1)),
            _ => self.name(refusal.by),
        };
        let is_text = matches!(shape, Shape::String | Shape::Text) && self.wanted_kinds(refusal) == Kinds::NUMBER;
        let warning = if is_inside || matches!(refusal.receiver, Receiver::BuiltIn(_)) {
            let wish = self.wish(refusal);
            let code = if wish == "a number" { "not_a_number" } else { "no_match" };
            Diagnostic::warning(
                code,
                format!("{name} gets {value}, but needs {wish}"),
                made,
                format!("{value} is made here"),
            )
            .label(place, "and arrives here")
        } else if shape == Shape::Nil && self.wanted_kinds(refusal) == Kinds::CONS {
            return Diagnostic::warning(
                "missing_clause",
                format!("{name} has no clause for `[]` here"),
                place,
                "needs an item",
            )
            .label(made, "but this list ends")
            .hint("add a clause that says what happens at the end of the list");
        } else {
            let (code, message) =
                (if is_text { "not_a_number" } else { "no_match" }, format!("no clause of {name} takes {value}"));
            let mut shown: Vec<_> =
                self.nearest(refusal).into_iter().chain(self.patterns(refusal)).map(|id| &flow.patterns[id]).collect();
            let mut texts = rustc_hash::FxHashSet::default();
            shown.retain(|pattern| texts.len() < SHOWN && texts.insert(self.pattern_text(pattern)));
            let takes = |warning: Diagnostic, own: &Pattern| {
                warning.label(own.span, format!("takes {}", self.pattern_text(own)))
            };
            shown.into_iter().fold(Diagnostic::warning(code, message, made, "made here"), takes)
        };
        self.with_hint(warning, refusal)
    }

    fn with_hint(&self, warning: Diagnostic, refusal: &Refusal) -> Diagnostic {
        let (flow, (made, shape)) = (self.flow, origin(self.flow, refusal.value));
        let wants_number = self.wanted_kinds(refusal).has(Kinds::NUMBER);
        let nearest = self.nearest(refusal).and_then(|id| flow.patterns[id].shape);
        match (shape, flow.names.of(shape), nearest) {
            (_, Some((name, _)), Some(other)) => {
                let warning = warning.hint(format!("did you mean {}?", flow.names.text(other)));
                warning.renaming(made, name, flow.names.of(other).map_or(name, |other| other.0))
            }
            (Shape::Structure(_), ..) if wants_number && flow.names.is_evaluable(shape) => {
                let (is, text) =
                    (if flow.program.ops.dialect.infers_modes() { ":=" } else { "is" }, flow.sources.text(made));
                warning.hint(format!("an argument is not evaluated: compute `Value {is} {text}`, and pass `Value`"))
            }
            (Shape::String, ..) if wants_number => {
                warning.hint("`number_string(N, Text)` gives the number that a string spells")
            }
            (Shape::Text, ..) if wants_number => {
                warning.hint("`atom_number(Text, N)` gives the number that an atom spells")
            }
            _ if self.is_of_other_kind(refusal) => warning.hint("check the order of the arguments on its way"),
            _ => warning.hint("check its spelling, or add a clause for it"),
        }
    }

    /// For a call whose arguments would each do, but not together.
    pub fn describe_call(&self, site: &Site) -> Diagnostic {
        let (instances, callee) = (&self.flow.instances, &self.flow.instances[site.callee]);
        let (message, span) = (format!("no clause of {} can match this call", self.name(site.callee)), site.goal.span);
        let warning = Diagnostic::warning("no_match", message, instances.place(site.caller, span), "this always fails");
        let first = self.flow.program[callee.predicate].span;
        let warning = if callee.entry.is_some() { warning } else { warning.label(first, "its first clause") };
        warning.hint("check the order of the arguments, or add a clause for them")
    }
}
