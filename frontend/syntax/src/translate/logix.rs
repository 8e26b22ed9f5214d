//! Logix's arithmetic, and its `=\=`, which no rule can express.

use super::Translator;
use crate::logix::tuples;
use crate::source::Span;
use crate::{Kind, Term};

/// What only Logix's own machine and system can do, by the names of their goals.
const MACHINE: &[&str] = &[
    "activate",
    "bind_ro",
    "closeCC",
    "dfreeze",
    "machine_output",
    "service_id_path",
    "ttyput_byte",
    "ttyput_integer",
    "ttyput_string",
    "close_vector",
    "code_info",
    "debug",
    "dynamic_server",
    "exceptions",
    "execute",
    "freeze",
    "info",
    "link",
    "make_invalid",
    "make_shared",
    "make_vector",
    "melt",
    "not_we",
    "priority",
    "random",
    "read_only",
    "read_vector",
    "request",
    "ro",
    "srandom",
    "stateless_server",
    "static_server",
    "store_vector",
    "var_info",
    "we",
    "writable",
    "write_vector",
];

/// The function whose value is the goal's last argument.
fn function_of(name: &str, arity: usize) -> Option<&str> {
    Some(match (name, arity) {
        ("plus", 3) => "+",
        ("diff", 3) => "-",
        ("times", 3) => "*",
        ("bitwise_and", 3) => "/\\",
        ("bitwise_or", 3) => "\\/",
        ("bitwise_not", 2) => "~",
        ("div" | "mod" | "max" | "min" | "pow", 3) => name,
        (
            "ascii" | "abs" | "round" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "exp" | "ln" | "log"
            | "sqrt",
            2,
        ) => name,
        _ => return None,
    })
}

fn character_code(name: &str) -> Option<u32> {
    let mut characters = name.chars();
    match (characters.next()?, characters.next()) {
        (only, None) => Some(only.into()),
        _ => [("bel", 7), ("bs", 8), ("tab", 9), ("lf", 10), ("cr", 13), ("esc", 27), ("del", 127)]
            .into_iter()
            .find_map(|(own, code)| (own == name).then_some(code)),
    }
}

/// The goals that must come before an expression's own.
struct Steps {
    goals: Vec<Term>,
    in_guard: bool,
    /// It takes up no text, which marks a goal as the library's.
    span: Span,
}

impl Steps {
    fn add(&mut self, name: &str, args: Vec<Term>) {
        self.goals.push(Term::apply(name, args, self.span));
    }
}

impl Translator<'_> {
    /// `None` if the goal needs no more than its rule, with tuples for arguments.
    pub(super) fn logix_goal(&mut self, goal: &Term, in_guard: bool) -> Option<Term> {
        let (name, args) = goal.as_callable()?;
        if !in_guard && (self.is_defined)(None, name, args.len()) {
            return None;
        }
        let mut steps = Steps { goals: Vec::new(), in_guard, span: Span { end: goal.span.start, ..goal.span } };
        match (name, args) {
            (":=", [result, expression]) => {
                let value = self.expression(expression, &mut steps);
                steps.add("is", vec![without_mark(result).clone(), value]);
            }
            ("<" | ">" | "=<" | ">=" | "=:=", [left, right]) => {
                let sides = vec![self.expression(left, &mut steps), self.expression(right, &mut steps)];
                steps.add(name, sides);
            }
            ("=\\=" | "\\=", [left, right]) => {
                let mut has_blanks = false;
                let sides = [left, right].map(|side| {
                    tuples(side).rewrite(&mut |part| match part.as_variable() {
                        Some(name) if Term::written_name(name) == "_" => {
                            has_blanks = true;
                            Some(Term::atom("$any", part.span))
                        }
                        _ => (without_mark(part) != part).then(|| without_mark(part).clone()),
                    })
                });
                if has_blanks {
                    let fits = self.computed(Term::apply("$fits", sides.to_vec(), goal.span), &mut steps);
                    steps.add("=:=", vec![fits, Term::integer(0, goal.span)]);
                } else {
                    steps.add("\\==", sides.to_vec());
                }
            }
            (_, [operands @ .., result]) if let Some(function) = function_of(name, args.len()) => {
                let expression = Term::apply(function, operands.to_vec(), goal.span);
                return self.logix_goal(&Term::apply(":=", vec![result.clone(), expression], goal.span), in_guard);
            }
            _ if MACHINE.contains(&name) && !args.is_empty() && !(self.is_defined)(None, name, args.len()) => {
                self.errors.push(super::out_of_scope(&format!("`{name}/{}`", args.len()), goal.span));
                return Some(stand_in(goal));
            }
            _ => return None,
        }
        Some(Term::conjunction(steps.goals, goal.span))
    }

    /// A new variable that has the value.
    fn computed(&mut self, value: Term, steps: &mut Steps) -> Term {
        let variable = Term::variable(format!("_{}", self.suffix(value.span)).into(), value.span);
        steps.add("is", vec![variable.clone(), value]);
        variable
    }

    /// An operation takes values, and stands alone.
    fn operand(&mut self, expression: &Term, steps: &mut Steps) -> Term {
        let value = self.expression(expression, steps);
        if matches!(value.kind, Kind::Compound(..)) { self.computed(value, steps) } else { value }
    }

    fn expression(&mut self, expression: &Term, steps: &mut Steps) -> Term {
        let (expression, span) = (without_mark(expression), expression.span);
        let Kind::Compound(name, args) = &expression.kind else {
            // A guard fails on what is no number.
            if steps.in_guard && !expression.is_number() {
                steps.add("number", vec![expression.clone()]);
            }
            return expression.clone();
        };
        let data = |at: usize| tuples(without_mark(&args[at]));
        let operation = match (&**name, args.len()) {
            ("ascii", 1) if let Some(code) = args[0].as_atom().and_then(|name| character_code(name)) => {
                return Term::integer(code, span);
            }
            ("ascii", 1) => ("$convert", vec![Term::atom("character_code", span), data(0)]),
            ("string_length" | "length", 1) => ("$convert", vec![Term::atom("length", span), data(0)]),
            ("string_hash", 1) => ("$convert", vec![Term::atom("hash", span), data(0)]),
            ("arity", 1) => ("$convert", vec![Term::atom("arity", span), data(0)]),
            ("/" | "div", 2) => ("$quotient", args.iter().map(|arg| self.operand(arg, steps)).collect()),
            (name, arity) => {
                let args: Vec<_> = args.iter().map(|arg| self.expression(arg, steps)).collect();
                let function = match (name, arity) {
                    ("mod" | "\\", 2) => "rem",
                    ("~", 1) => "\\",
                    ("integer", 1) => "truncate",
                    ("real", 1) => "float",
                    ("ln", 1) => "log",
                    ("pow", 2) => "**",
                    _ => name,
                };
                if function == "rem" && steps.in_guard && args[1].as_i64().is_none_or(|divisor| divisor == 0) {
                    steps.add("ghc:=\\=", vec![args[1].clone(), Term::integer(0, span)]);
                }
                return Term::apply(function, args, span);
            }
        };
        self.computed(Term::apply(operation.0, operation.1, span), steps)
    }
}

/// For a goal that has been refused: one that may do anything with its variables, so that they cause no warnings.
pub fn stand_in(goal: &Term) -> Term {
    let (variables, span) = (goal.subterms().filter(|part| part.as_variable().is_some()), goal.span.after());
    let variables = Term::list(variables.cloned().collect(), Term::atom("[]", span), span);
    Term::apply("call", vec![Term::variable(format!("_#refused{}", span.start).into(), span), variables], span)
}

/// Arithmetic only reads, so a read-only mark changes nothing there.
fn without_mark(term: &Term) -> &Term {
    if let Some(("?", [inner])) = term.as_callable() { inner } else { term }
}

/// The goal with tuples for arguments.
pub(super) fn with_tuples(goal: &Term) -> Term {
    match goal.as_callable() {
        Some((":", [module, inner])) => Term::apply(":", vec![module.clone(), with_tuples(inner)], goal.span),
        Some((name, args)) => Term::apply(name, args.iter().map(tuples).collect(), goal.span),
        None => goal.clone(),
    }
}
