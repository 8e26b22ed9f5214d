//! What decides a program's text by running goals: conditional compilation, `term_expansion/2`, `goal_expansion/2`
//! and the functions of `arithmetic_function/1`.

use super::Reader;
use super::directive::bad;
use super::evaluate::{self, Trouble};
use crate::kernel::prolog::{Id, Meta, is_control};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{MADE, Term};

/// How often a goal's expansion is expanded again.
const MAX_ROUNDS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// None has been taken yet.
    Awaited,
    /// One has been, or the whole `if` is skipped.
    Past,
}

/// The `if`s of one file that are still open, innermost last.
#[derive(Default)]
pub(super) struct Conditions(Vec<(Branch, Span)>);

impl Conditions {
    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|open| open.0 != Branch::Taken)
    }

    pub fn unclosed(self) -> impl Iterator<Item = Diagnostic> {
        self.0.into_iter().map(|(_, span)| bad("conditional", span, "no `:- endif.` closes this"))
    }
}

impl Reader<'_> {
    fn evaluate(&mut self, goal: &Term, result: &Term) -> Result<Option<Term>, Trouble> {
        evaluate::once(&mut self.found, &mut self.state, &self.ops, self.module, goal, result)
    }

    fn branch(&mut self, condition: &Term) -> Branch {
        match self.evaluate(condition, condition) {
            Ok(solution) => solution.map_or(Branch::Awaited, |_| Branch::Taken),
            Err(trouble) => {
                self.diagnostics.push(Diagnostic::error(
                    "directive",
                    "cannot decide the condition",
                    condition.span,
                    trouble.to_string(),
                ));
                Branch::Past
            }
        }
    }

    /// Obeys `if`, `elif`, `else` and `endif`. False for any other sentence.
    pub(super) fn is_conditional(&mut self, sentence: &Term, conditions: &mut Conditions) -> bool {
        let Some((":-", [goal])) = sentence.as_callable() else { return false };
        match (goal.as_callable(), conditions.0.last().map(|open| open.0)) {
            (Some(("if", [_])), Some(Branch::Awaited | Branch::Past)) => conditions.0.push((Branch::Past, goal.span)),
            (Some(("if", [condition])), _) => conditions.0.push((self.branch(condition), goal.span)),
            (Some(("elif", [_]) | ("else" | "endif", [])), None) => {
                self.diagnostics.push(bad("conditional", goal.span, "no `:- if` is open"))
            }
            (Some(("endif", [])), _) => _ = conditions.0.pop(),
            (Some(("elif", args @ [_]) | ("else", args @ [])), Some(before)) => {
                let branch = match args.first() {
                    _ if before != Branch::Awaited => Branch::Past,
                    Some(condition) => self.branch(condition),
                    None => Branch::Taken,
                };
                let innermost = conditions.0.len() - 1;
                conditions.0[innermost].0 = branch;
            }
            _ => return false,
        }
        true
    }

    fn hook(&self, name: &str) -> Option<Id> {
        let program = &self.found.program;
        (!program.is_library(self.module)).then(|| program.lookup(self.module, &(name.into(), 2)))?
    }

    /// What the hook makes of a term, if it is defined and succeeds.
    fn expansion(&mut self, name: &str, term: &Term) -> Option<Term> {
        let (hook, span) = (self.hook(name)?, term.span);
        let result = Term::variable(format!("Expanded{MADE}").into(), span);
        let expansion = self.evaluate(&Term::apply(name, vec![term.clone(), result.clone()], span), &result);
        let warn = |trouble: Trouble| {
            let warning =
                Diagnostic::warning("expansion", format!("`{name}/2` gave no result"), span, trouble.to_string());
            let warning = warning.label(self.found.program[hook].span, "defined here");
            self.diagnostics.push(warning.hint(
                "this is compiled as it stands; a file that the program consults while it runs can use any predicate",
            ))
        };
        expansion.map_err(warn).ok()?
    }

    pub(super) fn expand(&mut self, term: Term) {
        if !matches!(term.as_callable(), Some((":-" | "?-", [_]))) && !self.found.program.is_library(self.module) {
            self.found.sentences.push(term.clone());
        }
        match self.expansion("term_expansion", &term) {
            Some(expanded) => expanded
                .as_list()
                .unwrap_or(std::slice::from_ref(&expanded))
                .iter()
                .for_each(|own| self.sentence(own.clone())),
            None => self.sentence(term),
        }
    }

    pub(super) fn expand_goals(&mut self, body: Term) -> Term {
        if body.as_callable() == Some(("true", &[]))
            || (self.hook("goal_expansion").is_none() && self.functions.is_empty())
        {
            return body;
        }
        self.expanded_goal(&body, MAX_ROUNDS)
    }

    /// The expression with a variable for each call of a declared function, and the goals that give those their values.
    fn without_functions(&mut self, expression: &Term, goals: &mut Vec<Term>) -> Term {
        let (Some((name, args)), span) = (expression.as_callable(), expression.span) else { return expression.clone() };
        let mut args: Vec<_> = args.iter().map(|arg| self.without_functions(arg, goals)).collect();
        if !self.functions.contains(&(name.into(), args.len())) {
            return Term::apply(name, args, span);
        }
        for arg in &mut args {
            let value = self.state.new_variable(span);
            goals.push(Term::apply("is", vec![value.clone(), std::mem::replace(arg, value)], span));
        }
        let result = args.push_mut(self.state.new_variable(span)).clone();
        goals.push(Term::apply(name, args, span));
        result
    }

    fn expanded_goal(&mut self, goal: &Term, rounds: usize) -> Term {
        let Some((name, args)) = goal.as_callable() else { return goal.clone() };
        let is_construct = is_control(name, args.len());
        if !is_construct
            && rounds > 0
            && let Some(expanded) = self.expansion("goal_expansion", goal).filter(|expanded| expanded != goal)
        {
            // An expansion may wrap the goal itself.
            let is_final = expanded.subterms().any(|part| part == goal);
            return self.expanded_goal(&expanded, if is_final { 0 } else { rounds - 1 });
        }
        if let ("is" | "<" | "=<" | ">" | ">=" | "=:=" | "=\\=", [left, right]) = (name, args) {
            let mut goals = Vec::new();
            let left = if name == "is" { left.clone() } else { self.without_functions(left, &mut goals) };
            let right = self.without_functions(right, &mut goals);
            goals.push(Term::apply(name, vec![left, right], goal.span));
            return Term::conjunction(goals, goal.span);
        }
        let callee = self.found.program.lookup(self.module, &(name.into(), args.len()));
        let arg = |(at, arg): (usize, &Term)| match callee.and_then(|id| self.found.program[id].meta.get(at).copied()) {
            meta if is_construct || meta == Some(Meta::Goal(0)) => self.expanded_goal(arg, rounds),
            _ => arg.clone(),
        };
        Term::apply(name, args.iter().enumerate().map(arg).collect(), goal.span)
    }
}
