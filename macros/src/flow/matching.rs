//! Warns of a value from Rust that is compared with the program's own terms, and can match none.

use super::{Flow, Target};
use crate::report::warning;
use crate::types::{self, Text, parameters};
use parlog_frontend::kernel::{Callee, PredicateId, indicator, prolog};
use parlog_syntax::{Kind, Name, Term};
use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Signature, Type};

/// What is known of a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Any,
    Text(Text),
    /// One that is not empty.
    List(Box<Value>),
    Compound(String, Vec<Value>),
}

/// What some clauses make of it.
#[derive(Clone, Copy)]
pub enum Verdict<'a> {
    /// They do not look at it.
    Ignored,
    /// They compare it only with terms that it cannot match. This is one.
    Refused(&'a Term),
    /// It may match, or it goes where it cannot be followed.
    Used,
}

use Verdict::{Ignored, Refused, Used};

/// A goal of either half: the predicate if it is the user's, whether it compares its two arguments, and those.
struct Goal<'a>(Option<Target>, bool, &'a [Term]);

fn value_of(ty: &Type) -> Value {
    types::text(ty)
        .map_or(Value::Any, |(text, depth)| (0..depth).fold(Value::Text(text), |item, _| Value::List(item.into())))
}

/// For the parts of one clause, which must all succeed.
fn all<'a>(verdicts: impl IntoIterator<Item = Verdict<'a>>) -> Verdict<'a> {
    verdicts
        .into_iter()
        .fold(Ignored, |one, other| if matches!(one, Refused(_)) || matches!(other, Ignored) { one } else { other })
}

impl<'a> Flow<'a> {
    fn warn(&self, span: Span, message: String) -> Option<TokenStream> {
        let help = "help: `#[allow(no_match)]` on the line silences this";
        (!self.input.allows("no_match", span)).then(|| warning("no_match", span, &format!("{message}\n{help}")))
    }

    fn explain(&self, ty: &Type, pattern: &Term) -> Option<TokenStream> {
        let codes = pattern.as_list().and_then(|items| {
            let character =
                |item: &Term| char::from_u32(item.as_i64()?.try_into().ok()?).filter(|found| !found.is_control());
            items.iter().map(character).collect::<Option<String>>()
        });
        let (found, advice) = match (&pattern.kind, codes) {
            (_, Some(text)) if !text.is_empty() => (
                format!("the list of codes {text:?}"),
                "pass a `parlog::Codes`, or start the Prolog text with `:- set_prolog_flag(double_quotes, string).`",
            ),
            (Kind::Atom(name), _) if &**name != "[]" => {
                (format!("the atom `{pattern:#}`"), "pass a `parlog::Atom`, or write strings in the clauses")
            }
            (Kind::String(_), _) => {
                (format!("the string `{pattern:#}`"), "pass a `String`, or write atoms in the clauses")
            }
            _ => (
                format!("`{pattern:#}`"),
                "a list of character codes is a `parlog::Codes`, and a structure is a type that derives `IntoTerm`",
            ),
        };
        let text = if types::text(ty)?.0 == Text::String { "a string" } else { "an atom" };
        self.warn(ty.span(), format!("this text crosses as {text}, and can never match {found}\nhelp: {advice}"))
    }

    /// The warning for a parameter, if it needs one.
    pub fn mismatch(&mut self, ty: &Type, target: Target, position: usize) -> Option<TokenStream> {
        let Refused(pattern) = self.verdict(target, position, &value_of(ty)) else { return None };
        self.explain(ty, pattern)
    }

    /// The warnings for a request of this arity.
    pub fn unread_request(&mut self, process: PredicateId, request: &Signature, arity: usize) -> TokenStream {
        let name = request.ident.unraw().to_string();
        let mut verdict = |args| {
            self.verdict(Target::Concurrent(process), 0, &Value::List(Value::Compound(name.clone(), args).into()))
        };
        if let Refused(_) = verdict(vec![Value::Any; arity]) {
            let message = format!(
                "no clause of the process reads `{}`\n\
                help: a request has the method's parameters, and then a variable for each result",
                indicator(&name, arity)
            );
            return self.warn(request.ident.span(), message).unwrap_or_default();
        }
        let mut with_text = |(at, (_, ty))| {
            let mut args = vec![Value::Any; arity];
            args[at] = value_of(ty);
            if let Refused(pattern) = verdict(args) { Some((ty, pattern)) } else { None }
        };
        let refused: Vec<_> = parameters(request).enumerate().filter_map(&mut with_text).collect();
        refused.into_iter().filter_map(|(ty, pattern)| self.explain(ty, pattern)).collect()
    }

    fn clauses(&self, target: Target) -> Option<Vec<(&'a [Term], Vec<Goal<'a>>)>> {
        let compares = |name: &str, args: &[Term]| args.len() == 2 && ["=", "==", "<="].contains(&name);
        match target {
            Target::Concurrent(id) => {
                let program = &self.analysed.program;
                let goal = |goal: &'a parlog_frontend::kernel::Goal| match goal.callee {
                    Callee::Predicate(id) => {
                        Goal((!program[id].is_library()).then_some(Target::Concurrent(id)), false, &goal.args)
                    }
                    Callee::Primitive(primitive) => Goal(None, compares(primitive.name(), &goal.args), &goal.args),
                };
                Some(
                    program[id]
                        .clauses
                        .iter()
                        .map(|clause| (&clause.head[..], clause.goals().map(goal).collect()))
                        .collect(),
                )
            }
            Target::Prolog(id) => {
                let program = self.analysed.prolog.as_ref()?;
                let goal = |goal: &'a prolog::Goal| {
                    let callee = &program[goal.callee];
                    Goal(
                        (callee.module != prolog::SYSTEM).then_some(Target::Prolog(goal.callee)),
                        compares(&callee.name, &goal.args),
                        &goal.args,
                    )
                };
                let prolog::Body::Clauses(clauses) = &program[id].body else { return None };
                Some(clauses.iter().map(|clause| (&clause.head[..], clause.goals.iter().map(goal).collect())).collect())
            }
        }
    }

    fn verdict(&mut self, target: Target, position: usize, value: &Value) -> Verdict<'a> {
        let key = (target, position, value.clone());
        if let Some(&known) = self.verdicts.get(&key) {
            return known;
        }
        let Some(clauses) = self.clauses(target).filter(|_| *value != Value::Any) else { return Used };
        // A recursive call adds nothing to what the clauses do themselves.
        self.verdicts.insert(key.clone(), Ignored);
        let mut verdict = Ignored;
        for (head, goals) in &clauses {
            verdict = match (verdict, self.against(&head[position], value, head, goals)) {
                (Used, _) | (_, Used) => Used,
                // The end of a list says less about what was meant than any other pattern.
                (Refused(first), _) if first.as_list().is_none_or(|items| !items.is_empty()) => verdict,
                (_, Ignored) => verdict,
                (_, refused) => refused,
            };
        }
        self.verdicts.insert(key, verdict);
        verdict
    }

    fn against(&mut self, pattern: &'a Term, value: &Value, head: &'a [Term], goals: &[Goal<'a>]) -> Verdict<'a> {
        match (&pattern.kind, value) {
            (_, Value::Any) => Ignored,
            (Kind::Variable(name), _) => self.uses(name, value, head, goals),
            (Kind::String(_), Value::Text(Text::String)) => Used,
            (Kind::Atom(name), Value::Text(Text::Atom)) if &**name != "[]" => Used,
            (Kind::Atom(name), Value::List(_)) if &**name == "[]" => Ignored,
            (Kind::List(items, _), Value::List(item)) => self.against(&items[0], item, head, goals),
            (_, Value::Compound(name, values)) => match pattern.as_callable() {
                Some((own, args)) if own == name && args.len() == values.len() => {
                    let verdicts = args.iter().zip(values).map(|(arg, value)| self.against(arg, value, head, goals));
                    let verdict = all(verdicts.collect::<Vec<_>>());
                    if values.iter().all(|value| *value == Value::Any) { Used } else { verdict }
                }
                // Another request says nothing about this one's text.
                _ if values.iter().any(|value| *value != Value::Any) => Ignored,
                _ => Refused(pattern),
            },
            _ => Refused(pattern),
        }
    }

    /// For a variable of the head.
    fn uses(&mut self, name: &Name, value: &Value, head: &'a [Term], goals: &[Goal<'a>]) -> Verdict<'a> {
        let count = |term: &Term| term.variables().filter(|&own| own == name).count();
        let mut verdicts = vec![if head.iter().map(count).sum::<usize>() > 1 { Used } else { Ignored }];
        for Goal(target, compares, args) in goals {
            for (at, arg) in args.iter().enumerate().filter(|(_, arg)| count(arg) > 0) {
                verdicts.push(match target {
                    _ if arg.as_variable().is_none() => Used,
                    Some(target) => self.verdict(*target, at, value),
                    None if *compares && args[1 - at].is_ground() => self.against(&args[1 - at], value, &[], &[]),
                    None => Used,
                });
            }
        }
        all(verdicts)
    }
}
