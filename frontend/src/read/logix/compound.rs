//! Compound clauses, which have one head and several right-hand sides, and their shorthands.
//!
//! | written | stands for |
//! | --- | --- |
//! | `In ? X`, `Out ! X` | `In = [X \| In']`, `Out = [X \| Out']` |
//! | `N++`, `N += E` | `N`, and then `N' := N + 1`; `N' := N + E` |
//! | `self`, or a procedure's bare name | a call with the most primed form of each variable in that procedure's head |
//! | `self + (A = T)` | the same with `T` for `A` |
//! | the head `p(A) + (B = T)` | `p(A) :- p(A, T)`, and then the head `p(A, B)` |

use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{Kind, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A clause with no shorthand. Its goals are as Logix writes them.
pub(super) struct Plain {
    pub head: Term,
    pub ask: Vec<Term>,
    /// `None` if there is no colon.
    pub tell: Option<Vec<Term>>,
    pub body: Vec<Term>,
    /// The variables that may occur once and cause no warning, since this clause's own text does not have them.
    pub unwritten: FxHashSet<Name>,
    pub span: Span,
}

struct Sentence<'a> {
    head: Term,
    sides: Vec<&'a Term>,
    span: Span,
}

/// For each name, the head that a bare call of it copies. `None` if there are several.
type Heads = FxHashMap<Name, Option<Term>>;

/// Each procedure's clauses, in the order written.
pub(super) fn procedures(terms: &[Term], diagnostics: &mut Vec<Diagnostic>) -> Vec<Vec<Plain>> {
    let (mut sentences, mut entries, mut heads) = (Vec::new(), Vec::new(), Heads::default());
    for term in terms {
        let (head, sides) = match term.as_callable() {
            Some((":-", [head, sides])) => (head, sides.operands(&[";"])),
            _ => (term, Vec::new()),
        };
        let (head, entry) = with_extras(head);
        entries.extend(entry);
        if let Some((name, args)) =
            head.as_callable().filter(|(_, args)| args.iter().all(|arg| arg.as_variable().is_some()))
        {
            // A procedure with no arguments is what its bare name calls.
            let is_same = |other: &Term| *other == head || args.is_empty();
            let is_bare = |other: &Term| other.as_atom().is_some();
            let known = heads.entry(name.into()).or_insert_with(|| Some(head.clone()));
            if !known.as_ref().is_some_and(is_bare) {
                *known = known.as_ref().filter(|known| is_same(known)).map(|_| head.clone());
            }
        }
        sentences.push(Sentence { head, sides, span: term.span });
    }
    let mut clauses = entries;
    for sentence in &sentences {
        let fact = sentence.sides.is_empty().then(|| Term::atom("true", sentence.span.after()));
        for side in sentence.sides.iter().copied().chain(&fact) {
            clauses.push(Expander { sentence, heads: &heads, diagnostics, names: FxHashSet::default() }.clause(side));
        }
    }
    let (mut procedures, mut numbers) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    for clause in clauses {
        let key = clause.head.as_callable().map(|(name, args)| (Name::from(name), args.len()));
        let number = *numbers.entry(key).or_insert_with(|| {
            procedures.push(Vec::new());
            procedures.len() - 1
        });
        procedures[number].push(clause);
    }
    procedures
}

/// The whole head, and the clause that supplies its extra arguments if it has any.
fn with_extras(written: &Term) -> (Term, Option<Plain>) {
    let Some(("+", [head, extras])) = written.as_callable() else { return (written.clone(), None) };
    let Some((name, args)) = head.as_callable() else { return (written.clone(), None) };
    let (variables, values): (Vec<_>, Vec<_>) = extras.operands(&[","]).into_iter().map(association).unzip();
    let call = |extras: Vec<&Term>| Term::apply(name, args.iter().chain(extras).cloned().collect(), written.span);
    let unwritten = written.variables().cloned().collect();
    let entry = Plain {
        head: head.clone(),
        ask: Vec::new(),
        tell: None,
        body: vec![call(values)],
        unwritten,
        span: written.span,
    };
    (call(variables), Some(entry))
}

/// The sides of `Variable = Value`. A variable alone is both.
fn association(term: &Term) -> (&Term, &Term) {
    if let Some(("=", [variable, value])) = term.as_callable() { (variable, value) } else { (term, term) }
}

fn primed(variable: &Term) -> Option<Term> {
    Some(Term::variable(format!("{}'", variable.as_variable()?).into(), variable.span))
}

/// `N' := N + Amount`, or the same with a minus.
fn step(variable: &Term, operator: &str, amount: Term, span: Span) -> Option<Term> {
    let value = Term::apply(&operator[..1], vec![variable.clone(), amount], span);
    Some(Term::apply(":=", vec![primed(variable)?, value], span))
}

/// The goals of a conjunction, without the shorthands for streams and counters.
fn goals(conjunction: &Term) -> Vec<Term> {
    let mut all = Vec::new();
    for goal in conjunction.operands(&[","]) {
        let (span, mut steps) = (goal.span, Vec::new());
        let rest = goal.rewrite(&mut |part| {
            let (operator @ ("++" | "--"), [variable]) = part.as_callable()? else { return None };
            steps.push(step(variable, operator, Term::integer(1, part.span), part.span)?);
            Some(variable.clone())
        });
        let expanded = match rest.as_callable() {
            Some(("?" | "!", [stream, item])) => primed(stream)
                .map(|tail| Term::apply("=", vec![stream.clone(), Term::list(vec![item.clone()], tail, span)], span)),
            Some((operator @ ("+=" | "-="), [variable, amount])) => step(variable, operator, amount.clone(), span),
            _ => None,
        };
        let is_only_step = rest.as_variable().is_some() && !steps.is_empty();
        all.extend(expanded.or((!is_only_step).then_some(rest)).into_iter().chain(steps));
    }
    all
}

struct Expander<'a> {
    sentence: &'a Sentence<'a>,
    heads: &'a Heads,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The variables of the right-hand side.
    names: FxHashSet<Name>,
}

impl Expander<'_> {
    fn clause(mut self, side: &Term) -> Plain {
        let Sentence { head, sides, span } = self.sentence;
        let (guard, body) = match side.as_callable() {
            Some(("|", [guard, body])) => (Some(guard), Some(body)),
            Some((":", [_, _])) => (Some(side), None),
            _ => (None, Some(side)),
        };
        let (ask, tell) = match guard.and_then(Term::as_callable) {
            Some((":", [ask, tell])) => (Some(ask), Some(goals(tell))),
            _ => (guard, None),
        };
        let [ask, body] = [ask, body].map(|part| part.map(goals).unwrap_or_default());
        self.names = ask.iter().chain(tell.iter().flatten()).chain(&body).flat_map(Term::variables).cloned().collect();
        let body: Vec<_> = body.into_iter().map(|goal| self.call(&goal).unwrap_or(goal)).collect();
        let is_here = |(_, place): &(&Name, Span)| if sides.len() > 1 { side.span } else { *span }.contains(*place);
        let own_head = head.occurrences().filter(|_| sides.len() <= 1);
        let written: FxHashSet<_> = side.occurrences().chain(own_head).filter(is_here).map(|(name, _)| name).collect();
        let all = self.names.iter().chain(head.variables()).chain(body.iter().flat_map(Term::variables));
        let unwritten = all.filter(|name| !written.contains(name)).cloned().collect();
        Plain { head: head.clone(), ask, tell, body, unwritten, span: if sides.len() > 1 { side.span } else { *span } }
    }

    /// The call that a goal with no arguments stands for, if it is short for one.
    fn call(&mut self, goal: &Term) -> Option<Term> {
        let (callee, changes) = match goal.as_callable()? {
            ("+", [callee, changes]) => (callee.as_atom()?, changes.operands(&[","])),
            (_, []) => (goal.as_atom()?, Vec::new()),
            _ => return None,
        };
        let own = &self.sentence.head;
        let is_own = &**callee == "self" || own.as_callable()?.0 == &**callee;
        let head = if is_own { own } else { self.heads.get(callee)?.as_ref()? };
        let (name, parameters) = head.as_callable()?;
        let changes: Vec<_> = changes.into_iter().map(association).collect();
        if let Some((stranger, _)) = changes.iter().find(|(variable, _)| !parameters.contains(variable)) {
            let message = format!("`{stranger:#}` is not in the head of `{name}`");
            self.diagnostics.push(
                Diagnostic::error("bad_goal", message, stranger.span, "cannot be replaced")
                    .label(head.span, "the head"),
            );
        }
        let argument = |parameter: &Term| match changes.iter().find(|(variable, _)| *variable == parameter) {
            Some((_, value)) => (*value).clone(),
            None => self.most_primed(parameter, parameters, goal.span),
        };
        Some(Term::apply(name, parameters.iter().map(argument).collect(), goal.span))
    }

    /// A primed form that is itself a parameter has its own place.
    fn most_primed(&self, parameter: &Term, parameters: &[Term], span: Span) -> Term {
        let Kind::Variable(name) = &parameter.kind else { return parameter.clone() };
        let primes = |other: &str| {
            other.strip_prefix(&**name).filter(|rest| rest.bytes().all(|byte| byte == b'\'')).map(str::len)
        };
        let taken = parameters.iter().filter_map(|other| primes(other.as_variable()?)).filter(|&count| count > 0).min();
        let counts = self.names.iter().filter_map(|other| primes(other));
        let most = counts.filter(|&count| taken.is_none_or(|taken| count < taken)).max().unwrap_or(0);
        Term::variable(format!("{name}{}", "'".repeat(most)).into(), span)
    }
}
