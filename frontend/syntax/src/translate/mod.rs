//! The goals of GHC, KL1, Concurrent Prolog and Logix, in Parlog's words. Clauses and queries both come through here.

mod constants;
mod logix;
mod rules;

pub use constants::constants;
pub use logix::stand_in;

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::{Dialect, Kind, MADE, Term};

/// Whether the program has a predicate of this name and arity, in the named module or else in the goal's own.
pub type IsDefined<'a> = &'a dyn Fn(Option<&str>, &str, usize) -> bool;

pub struct Translator<'a> {
    dialect: Dialect,
    is_defined: IsDefined<'a>,
    pub errors: Vec<Diagnostic>,
    made: usize,
}

pub fn unsupported(feature: &str, span: Span) -> Diagnostic {
    let hint = match feature {
        "inline C" => {
            "write it in Rust, as `pub fn is_letter(code: u8) -> bool { ... }`, call that as the goal `is_letter(C)`, \
             and name the `.rs` file beside the program's on the command line"
        }
        _ => "a `pub fn` in a `.rs` file on the command line can take its place",
    };
    Diagnostic::error("unsupported", format!("Parlog for Rust does not support {feature}"), span, "used here")
        .hint(hint)
}

/// The error for a part of Logix that is no part of its language.
pub fn out_of_scope(what: &str, span: Span) -> Diagnostic {
    let message = format!("{what} belongs to Logix's operating system, which is out of scope");
    Diagnostic::error("unsupported", message, span, "used here").hint(
        "only Logix's language is supported; Parlog's own predicates, such as `print/1` and `open/3`, can be called",
    )
}

/// The feature that a message to the `unix` stream needs, if that is left out.
pub fn left_out(message: &str, arity: usize) -> Option<&'static str> {
    Some(match (message, arity) {
        ("connect" | "connect2" | "bind", 2) => "sockets",
        ("signal_stream", 2) | ("kill", 3) => "signals",
        ("fork" | "fork_with_pipes" | "pipe", 1) => "forking",
        ("umask", 1 | 2) => "umask",
        _ => return None,
    })
}

/// Whether a KL1 goal that names a module is built in.
pub fn is_built_in(goal: &Term) -> bool {
    rules::find(Dialect::Kl1, goal, false).is_some()
}

impl<'a> Translator<'a> {
    pub fn new(dialect: Dialect, is_defined: IsDefined<'a>) -> Translator<'a> {
        Translator { dialect, is_defined, errors: Vec::new(), made: 0 }
    }

    pub fn query(&mut self, goal: &Term) -> Term {
        self.goals(&if self.dialect == Dialect::Kl1 { constants(goal) } else { goal.clone() }, false)
    }

    pub fn goals(&mut self, goal: &Term, in_guard: bool) -> Term {
        let (span, is_kl1) = (goal.span, self.dialect == Dialect::Kl1);
        match goal.as_callable() {
            _ if self.dialect == Dialect::Parlog => goal.clone(),
            Some((name @ ("," | "&" | ";" | "->"), [left, right])) if !(self.is_defined)(None, name, 2) => {
                Term::apply(name, vec![self.goals(left, in_guard || name == "->"), self.goals(right, in_guard)], span)
            }
            Some((name @ ("\\+" | "not" | "call" | "catch"), args @ ([_] | [_, _, _])))
                if !is_kl1 && !(self.is_defined)(None, name, args.len()) =>
            {
                let arg = |(at, arg): (usize, &Term)| {
                    if at == 0 || (name, at) == ("catch", 2) { self.goals(arg, in_guard) } else { arg.clone() }
                };
                Term::apply(name, args.iter().enumerate().map(arg).collect(), span)
            }
            Some(("#", [module, inner])) if self.dialect == Dialect::Logix => {
                self.goals(&Term::apply(":", vec![module.clone(), inner.clone()], span), in_guard)
            }
            _ if self.dialect == Dialect::Logix => {
                self.logix_goal(goal, in_guard).unwrap_or_else(|| self.one_goal(&logix::with_tuples(goal), in_guard))
            }
            Some((":", [module, inner])) if let Some(("@", [inner, pragma])) = inner.as_callable() => {
                self.with_pragma(&Term::apply(":", vec![module.clone(), inner.clone()], span), pragma)
            }
            Some(("@", [inner, pragma])) => self.with_pragma(inner, pragma),
            _ => self.one_goal(goal, in_guard),
        }
    }

    fn one_goal(&mut self, goal: &Term, in_guard: bool) -> Term {
        let mut before = Vec::new();
        let lifted = self.lift(goal, in_guard, &mut before);
        before.push(self.built_in(&lifted, in_guard).unwrap_or(lifted));
        Term::conjunction(before, goal.span)
    }

    /// A guard and a body are translated apart, so the place is part of a new variable's name.
    fn suffix(&mut self, span: Span) -> String {
        self.made += 1;
        format!("{MADE}{}.{}", span.start, self.made)
    }

    /// Puts a variable in the place of each `~(Expression)` or `X?`, and adds the goal that computes it.
    fn lift(&mut self, term: &Term, in_guard: bool, before: &mut Vec<Term>) -> Term {
        // These only read, so a view would change nothing.
        let only_reads = term.as_callable().is_some_and(|(name, args)| {
            crate::vocabulary::Primitive::named(name, args.len())
                .is_some_and(|known| known.modes().chars().all(|mode| "?.".contains(mode)) || name == "is")
        });
        term.rewrite(&mut |part| {
            let (name, [inner]) = part.as_callable()? else { return None };
            if (self.dialect, name) == (Dialect::Kl1, "``") {
                return Some(inner.clone());
            }
            let assignment = match (self.dialect, name) {
                (Dialect::Kl1, "~") => ":=",
                (Dialect::Kl1, "$~") => "$:=",
                (Dialect::Logix, "?") if in_guard => return Some(self.lift(inner, in_guard, before)),
                (Dialect::Cp | Dialect::Logix, "?") if only_reads || inner.as_variable().is_none() => {
                    return Some(self.lift(inner, in_guard, before));
                }
                (Dialect::Cp | Dialect::Logix, "?") => "is",
                _ => return None,
            };
            let inner = self.lift(inner, in_guard, before);
            let name = inner.as_variable().filter(|_| name == "?").map_or("_", |name| Term::written_name(name));
            let variable = Term::variable(format!("{name}{}", self.suffix(part.span)).into(), part.span);
            let value = if assignment == "is" { Term::apply("$view", vec![inner], part.span) } else { inner };
            let goal = Term::apply(assignment, vec![variable.clone(), value], part.span);
            before.push(self.built_in(&goal, in_guard).unwrap_or(goal));
            Some(variable)
        })
    }

    fn with_pragma(&mut self, goal: &Term, pragma: &Term) -> Term {
        let (span, mut before) = (pragma.span, Vec::new());
        let apply = |name, args| Term::apply(name, args, span);
        let (suffix, goal) = (self.suffix(span), self.lift(goal, false, &mut before));
        let [current, priority] =
            ["_Current", "_Priority"].map(|name| Term::variable(format!("{name}{suffix}").into(), span));
        let goal = self.goals(&goal, false);
        let value = match pragma.as_callable() {
            Some(("priority", [value])) => value.clone(),
            Some(("lower_priority", by @ ([] | [_]))) => {
                let own = apply("$priority", vec![Term::integer(0, span)]);
                before.push(Term::apply("is", vec![current.clone(), own], span.after()));
                apply("-", vec![current, by.first().cloned().unwrap_or(Term::integer(1, span))])
            }
            known => {
                if !matches!(known, Some(("node", [_]))) {
                    let label = "expected `priority(N)`, `lower_priority` or `node(N)`";
                    self.errors.push(Diagnostic::error(
                        "bad_goal",
                        format!("unknown pragma `{pragma:#}`"),
                        span,
                        label,
                    ));
                }
                return Term::conjunction(before.into_iter().chain([goal]), span);
            }
        };
        before.push(self.goals(&apply(":=", vec![priority.clone(), value]), false));
        Term::conjunction(before.into_iter().chain([apply("klic:priority", vec![goal, priority])]), span)
    }

    fn built_in(&mut self, goal: &Term, in_guard: bool) -> Option<Term> {
        let (name, args) = goal.as_callable()?;
        let is_kl1 = self.dialect == Dialect::Kl1;
        let is_defined = match (name, args) {
            (":", [module, inner]) if let Some((module, (name, args))) = module.as_atom().zip(inner.as_callable()) => {
                (self.is_defined)(Some(module), name, args.len())
            }
            _ => (self.is_defined)(None, name, args.len()),
        };
        if is_defined && !(in_guard && (is_kl1 || self.dialect == Dialect::Logix)) {
            return None;
        }
        let plain = if is_kl1 { respelt(goal) } else { None };
        let Some((translation, values)) = rules::find(self.dialect, plain.as_ref().unwrap_or(goal), in_guard) else {
            return plain;
        };
        let translated = rules::instantiate(translation, &values, goal.span, &self.suffix(goal.span), in_guard);
        match translated.as_callable()? {
            ("unsupported", [Term { kind: Kind::String(feature), .. }]) => {
                self.errors.push(unsupported(feature, goal.span));
                return Some(Term::atom("true", goal.span));
            }
            ("klic:stream", [_, messages]) => {
                let features = messages.children().filter_map(|message| {
                    let (name, args) = message.as_callable()?;
                    Some(unsupported(left_out(name, args.len())?, message.span))
                });
                self.errors.extend(features);
            }
            _ => {}
        }
        Some(translated)
    }
}

/// A KL1 goal in the spelling that the rules know, or in a simpler one.
fn respelt(goal: &Term) -> Option<Term> {
    if let Some(("\\=", sides @ [_, _])) = goal.as_callable()
        && sides.iter().any(|side| matches!(side.kind, Kind::Atom(_) | Kind::Integer(_)))
    {
        return Some(Term::apply("\\==", sides.to_vec(), goal.span.after()));
    }
    // With nothing to compute, KLIC only unifies.
    if let Some((":=" | "$:=", sides @ [_, value])) = goal.as_callable()
        && value.as_variable().is_some()
    {
        return Some(Term::apply("=", sides.to_vec(), goal.span));
    }
    let (module, parts) = goal.operands(&[":"]).split_first().map(|(module, parts)| (*module, parts.to_vec()))?;
    let ((name, args), span) = (parts.first()?.as_callable()?, goal.span);
    let method = |name, args| Term::apply(":", vec![module.clone(), Term::apply(name, args, span)], span);
    Some(match (&**module.as_atom()?, name, args) {
        ("generic", "call", [predicate, args @ ..]) => {
            method("apply", vec![predicate.clone(), Term::vector(args.to_vec(), span)])
        }
        // A guard method's outputs follow it.
        ("generic", ..) => method(name, args.iter().chain(parts[1..].iter().copied()).cloned().collect()),
        _ if is_built_in(goal) => return None,
        ("builtin" | "functor_table" | "integer_arithmetics" | "floating_arithmetics", ..)
        | ("variable", "unbound", _) => parts[0].clone(),
        _ => return None,
    })
}
