//! Lowers a body to a list of calls. Each control construct becomes a predicate, and each cut names its level.

mod resolve;
mod start;

pub(super) use resolve::unknown;

use crate::kernel::prolog::{
    Body, Clause, Goal, Id, Inline, Meta, Procedure, Program, SYSTEM, USER, is_control, leaves,
};
use crate::read::prolog::{Written, WrittenClause};
use parlog_syntax::MADE;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::MAX_CLAUSE_WEIGHT;
use parlog_syntax::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The clauses that may still match are the bits of one word, so a longer predicate goes on in another function.
const CLAUSES_PER_FUNCTION: usize = 60;
/// Longer predicates stay data, which has a hash index and costs rustc nothing.
const MAX_RULES: usize = 600;
const MAX_FACTS: usize = 180;

struct Lowering<'a> {
    program: Program,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// See [`resolve::defined_later`].
    defined_later: Option<FxHashSet<Name>>,
    owner: Id,
    /// How many variables for cut levels have been made.
    levels: usize,
}

/// A clause that is being lowered.
struct Parts<'a> {
    module: usize,
    /// How often the clause has each variable.
    counts: FxHashMap<&'a Name, usize>,
    goals: Vec<Goal>,
}

/// How many subterms it has, where a ground one counts as one, and whether it is ground.
fn weight(term: &Term) -> (usize, bool) {
    let (sum, is_ground) =
        term.children().map(weight).fold((1, term.as_variable().is_none()), |all, one| (all.0 + one.0, all.1 && one.1));
    (if is_ground { 1 } else { sum }, is_ground)
}

/// Whether the clause is small enough to compile.
fn is_light(clause: &WrittenClause) -> bool {
    let goals = leaves(&clause.body).into_iter().chain([&clause.head]);
    goals.map(|goal| 1 + goal.children().map(|arg| weight(arg).0).sum::<usize>()).sum::<usize>() <= MAX_CLAUSE_WEIGHT
}

fn counts<'a>(terms: impl IntoIterator<Item = &'a Term>) -> FxHashMap<&'a Name, usize> {
    let mut counts = FxHashMap::default();
    for name in terms.into_iter().flat_map(Term::variables) {
        *counts.entry(name).or_default() += 1;
    }
    counts
}

/// A goal that the compiler adds. Its span is empty, which lets it name the library's private predicates.
fn generated(name: &str, args: Vec<Term>, span: Span) -> Term {
    Term::apply(name, args, Span { end: span.start, ..span })
}

fn is_construct(goal: &Term) -> bool {
    goal.as_callable().is_some_and(|(name, args)| is_control(name, args.len()))
}

/// The branches of a disjunction, each with its condition if it has one.
fn branches(mut goal: &Term) -> Vec<(Option<&Term>, &Term)> {
    let mut all = Vec::new();
    loop {
        let (branch, rest) = match goal.as_callable() {
            Some((";" | "|", [branch, rest])) if !is_soft(goal) => (branch, Some(rest)),
            _ => (goal, None),
        };
        all.push(match branch.as_callable() {
            Some(("->", [condition, then])) => (Some(condition), then),
            _ => (None, branch),
        });
        let Some(rest) = rest else { return all };
        goal = rest;
    }
}

/// Whether it is an if-then-else with the soft cut, `*->`.
fn is_soft(goal: &Term) -> bool {
    let branch = if let Some((";" | "|", [branch, _])) = goal.as_callable() { branch } else { goal };
    matches!(branch.as_callable(), Some(("*->", [_, _])))
}

/// For a clause that stays data: a variable that stands as a goal is called.
fn with_calls(goal: &Term) -> Term {
    match goal.as_callable() {
        Some((name, args)) if is_construct(goal) => Term::apply(name, args.iter().map(with_calls).collect(), goal.span),
        None if goal.as_variable().is_some() => Term::apply("call", vec![goal.clone()], goal.span),
        _ => goal.clone(),
    }
}

pub fn program(mut written: Written, diagnostics: &mut Vec<Diagnostic>) -> Program {
    written.plan_start();
    let defined_later = resolve::defined_later(&written);
    written.program.is_closed = defined_later.as_ref().is_some_and(FxHashSet::is_empty);
    let mut lowering = Lowering { program: written.program, diagnostics, defined_later, owner: Id(0), levels: 0 };
    // Every caller must know what stays data.
    for (procedure, clauses) in lowering.program.procedures.iter_mut().zip(&written.clauses) {
        let is_fact = |clause: &WrittenClause| clause.body.as_callable() == Some(("true", &[]));
        let most = if clauses.iter().all(is_fact) { MAX_FACTS } else { MAX_RULES };
        let is_heavy = clauses.len() > most || procedure.arity > MAX_CLAUSE_WEIGHT || !clauses.iter().all(is_light);
        if is_heavy && matches!(procedure.body, Body::Clauses(_)) {
            procedure.body = Body::Table { is_dynamic: false, clauses: Vec::new() };
        }
    }
    for (index, clauses) in written.clauses.iter().enumerate() {
        lowering.procedure(Id(index), clauses);
    }
    for (module, goal) in &written.directives {
        lowering.check(*module, goal);
    }
    lowering.program
}

impl Lowering<'_> {
    fn procedure(&mut self, id: Id, written: &[WrittenClause]) {
        self.owner = id;
        let procedure = &self.program[id];
        if procedure.module != SYSTEM
            && matches!((&*procedure.name, procedure.arity), ("term_expansion" | "goal_expansion", 2))
        {
            let warning = Diagnostic::warning(
                "unreachable_clause",
                format!("the compiler does not call `{}/2`", procedure.name),
                procedure.span,
                "defined here",
            );
            self.diagnostics
                .push(warning.hint("`term_expansion/2` applies only to files that the running program consults"));
        }
        let is_dynamic = match procedure.body {
            Body::Table { is_dynamic, .. } => is_dynamic,

            Body::Clauses(_) => {
                let mut clauses = Vec::new();
                for (index, clause) in written.iter().enumerate() {
                    let head = clause.head.as_callable().map_or(&[][..], |(_, args)| args);
                    clauses.extend(self.clauses(
                        head,
                        &clause.body,
                        clause.module,
                        index + 1 == written.len(),
                        clause.span,
                    ));
                }
                return self.define(id, clauses);
            }
            _ => return,
        };
        let home = procedure.module;
        let clauses = written.iter().map(|clause| {
            self.check(clause.module, &clause.body);
            let body = with_calls(&clause.body);
            let body = if clause.module == home { body } else { self.qualified(clause.module, body) };
            Term::apply(":-", vec![clause.head.clone(), body], clause.span)
        });
        self.program.procedures[id.0].body = Body::Table { is_dynamic, clauses: clauses.collect() };
    }

    fn define(&mut self, id: Id, mut clauses: Vec<Clause>) {
        if clauses.len() > CLAUSES_PER_FUNCTION {
            let later = clauses.split_off(CLAUSES_PER_FUNCTION - 1);
            let span = later[0].span;
            let head: Vec<_> =
                (0..self.program[id].arity).map(|at| Term::variable(format!("A{at}").into(), span)).collect();
            let rest = self.auxiliary("more_clauses", head.len(), later, span);
            let goals = vec![Goal { callee: rest, inline: None, args: head.clone(), span }];
            clauses.push(Clause { head, goals, level: self.level(), rest: Some(rest), span });
        }
        self.program.procedures[id.0].body = Body::Clauses(clauses);
    }

    fn auxiliary(&mut self, role: &'static str, arity: usize, clauses: Vec<Clause>, span: Span) -> Id {
        let (id, owner) = (Id(self.program.procedures.len()), &self.program[self.owner]);
        let (name, module) = (owner.name.clone(), owner.module);
        self.program.procedures.push(Procedure {
            name,
            arity,
            module,
            is_exported: false,
            is_built_in: false,
            part_of: Some((self.owner, role)),
            meta: Vec::new(),
            body: Body::Native,
            written: Vec::new(),
            span,
        });
        self.define(id, clauses);
        id
    }

    fn level(&mut self) -> Name {
        self.levels += 1;
        format!("Level#{MADE}{}", self.levels).into()
    }

    /// A last clause that is all one disjunction, and whose head does nothing, gives a clause for each branch.
    fn clauses(&mut self, head: &[Term], body: &Term, module: usize, is_last: bool, span: Span) -> Vec<Clause> {
        let level = self.level();
        let body = self.with_cuts(body, &Term::variable(level.clone(), span), module);
        let is_open = head.iter().all(|arg| arg.as_variable().is_some()) && counts(head).len() == head.len();
        let branches = if is_last && is_open { branches(&body) } else { Vec::new() };
        if branches.len() > 1 {
            branches.into_iter().map(|branch| self.branch(head, branch, module, level.clone())).collect()
        } else {
            vec![self.clause(head, &body, module, level, span)]
        }
    }

    fn branch(
        &mut self,
        head: &[Term],
        (condition, then): (Option<&Term>, &Term),
        module: usize,
        level: Name,
    ) -> Clause {
        let Some(condition) = condition else { return self.clause(head, then, module, level, then.span) };
        let span = condition.span.to(then.span);
        let has_cut = condition.subterms().any(|part| matches!(part.as_callable(), Some(("!", []) | ("*->", [_, _]))));
        let condition = if has_cut { generated("$opaque", vec![condition.clone()], span) } else { condition.clone() };
        let cut = generated("$cut", vec![Term::variable(level.clone(), span)], span);
        self.clause(head, &Term::conjunction([condition, cut, then.clone()], span), module, level, span)
    }

    /// Gives its level to each cut that belongs to the clause.
    fn with_cuts(&self, goal: &Term, level: &Term, module: usize) -> Term {
        let (span, within) = (goal.span, |part| self.with_cuts(part, level, module));
        match goal.as_callable() {
            Some(("!", [])) => generated("$cut", vec![level.clone()], span),
            _ if is_soft(goal) => generated(
                "$solve",
                vec![with_calls(goal), Term::atom(&self.program.modules[module].name, span), level.clone()],
                span,
            ),
            Some((name @ ("," | ";" | "|"), [left, right])) => {
                Term::apply(name, vec![within(left), within(right)], span)
            }
            Some(("->", [condition, then])) => Term::apply("->", vec![condition.clone(), within(then)], span),
            Some((":", [name, inner])) if let Some(module) = self.module(name) => {
                Term::apply(":", vec![name.clone(), self.with_cuts(inner, level, module)], span)
            }
            _ => goal.clone(),
        }
    }

    fn module(&self, name: &Term) -> Option<usize> {
        self.program
            .modules
            .iter()
            .position(|module| Some(&module.name) == name.as_atom())
            .filter(|&module| module != SYSTEM)
    }

    fn qualified(&self, module: usize, term: Term) -> Term {
        let span = term.span;
        Term::apply(":", vec![Term::atom(&self.program.modules[module].name, span), term], span)
    }

    fn clause(&mut self, head: &[Term], body: &Term, module: usize, level: Name, span: Span) -> Clause {
        let own = Term::variable(level.clone(), span);
        let mut parts = Parts { module, counts: counts(head.iter().chain([body, &own])), goals: Vec::new() };
        self.conjunction(body, &mut parts);
        Clause { head: head.to_vec(), goals: parts.goals, level, rest: None, span }
    }

    fn conjunction(&mut self, body: &Term, parts: &mut Parts) {
        for goal in body.operands(&[","]) {
            self.goal(goal, parts);
        }
    }

    /// The variables that the rest of the clause has too.
    fn shared(goal: &Term, parts: &Parts) -> Vec<Term> {
        let mut inside = counts([goal]);
        let is_shared = |term: &&Term| {
            term.as_variable().is_some_and(|name| inside.remove(name).is_some_and(|count| count < parts.counts[name]))
        };
        goal.subterms().filter(is_shared).cloned().collect()
    }

    fn goal(&mut self, goal: &Term, parts: &mut Parts) {
        let (span, module) = (goal.span, parts.module);
        let Some((name, args)) = goal.as_callable() else { return self.named(goal, parts) };
        let is_generated = span.range().is_empty();
        let callee = self.program.lookup(if is_generated { SYSTEM } else { module }, &(name.into(), args.len()));
        let is_built_in = callee.is_some_and(|id| self.program[id].module == SYSTEM);
        let [fail, succeed] = ["fail", "true"].map(|name| Term::atom(name, span));
        let is_valid = |goal| leaves(goal).iter().all(|leaf| leaf.as_callable().is_some());
        let inner;
        let choice = match (name, args) {
            ("true", []) => return,
            (":", [name, inner]) if let Some(inside) = self.module(name) => {
                parts.module = inside;
                self.conjunction(inner, parts);
                parts.module = module;
                return;
            }
            ("$opaque", [inner]) if is_generated => {
                let head = Self::shared(goal, parts);
                let clauses = self.clauses(&head, inner, module, true, inner.span);
                return parts.goals.push(Goal {
                    callee: self.auxiliary("condition", head.len(), clauses, inner.span),
                    inline: None,
                    args: head,
                    span,
                });
            }
            (";" | "|" | "->", [_, _]) => branches(goal),
            ("\\+", [negated]) => vec![(Some(negated), &fail), (None, &succeed)],
            ("not", [negated]) if is_built_in && is_valid(negated) => vec![(Some(negated), &fail), (None, &succeed)],
            ("once", [first]) if is_built_in && is_valid(first) => vec![(Some(first), &succeed)],
            ("ignore", [first]) if is_built_in && is_valid(first) => vec![(Some(first), &succeed), (None, &succeed)],
            ("\\=", [_, _]) if is_built_in => {
                inner = Term::apply("=", args.to_vec(), span);
                vec![(Some(&inner), &fail), (None, &succeed)]
            }
            ("forall", [each, test]) if is_built_in && is_valid(each) && is_valid(test) => {
                inner = Term::conjunction([each.clone(), Term::apply("\\+", vec![test.clone()], test.span)], span);
                vec![(Some(&inner), &fail), (None, &succeed)]
            }
            _ => {
                return match callee.filter(|&id| {
                    !matches!(self.program[id].body, Body::Table { .. }) && name != "call" && !is_construct(goal)
                }) {
                    Some(callee) => self.call(callee, goal, parts),
                    None => self.named(goal, parts),
                };
            }
        };
        let role = match name {
            "once" => "once",
            "ignore" => "ignore",
            "forall" => "forall",
            "\\+" | "not" | "\\=" => "not",
            _ if choice[0].0.is_some() => "if",
            _ => "or",
        };
        let head = Self::shared(goal, parts);
        let clauses = choice
            .into_iter()
            .map(|branch| {
                let level = self.level();
                self.branch(&head, branch, module, level)
            })
            .collect();
        parts.goals.push(Goal {
            callee: self.auxiliary(role, head.len(), clauses, span),
            inline: None,
            args: head,
            span,
        });
    }

    fn call(&mut self, callee: Id, goal: &Term, parts: &mut Parts) {
        let Procedure { name, arity, module, .. } = &self.program[callee];
        let is_built_in = *module == SYSTEM;
        let inline =
            if &**name == "$cut" { Some(Inline::Cut) } else { Inline::named(name, *arity) }.filter(|_| is_built_in);
        // A program can inspect a frozen goal, so that must stay as it was written.
        let compiles = is_built_in && !matches!(&**name, "freeze" | "when");
        let mut args = Vec::new();
        for (at, arg) in goal.children().enumerate() {
            let meta = self.program[callee].meta.get(at).copied().unwrap_or(Meta::Data);
            let is_body = is_construct(arg) && leaves(arg).iter().all(|leaf| leaf.as_callable().is_some());
            args.push(match meta {
                // What the library passes on has its caller's module already.
                _ if meta == Meta::Data || parts.module == SYSTEM => arg.clone(),
                Meta::Goal if compiles && is_body => self.closure(arg, parts.module),
                _ => {
                    if meta == Meta::Goal {
                        self.check(parts.module, arg);
                    }
                    let is_qualified = matches!(arg.as_callable(), Some((":", [_, _])));
                    if is_qualified || (is_built_in && parts.module == USER) {
                        arg.clone()
                    } else {
                        self.qualified(parts.module, arg.clone())
                    }
                }
            });
        }
        parts.goals.push(Goal { callee, inline, args, span: goal.span });
    }

    /// A goal that does what a control construct does, by compiled code.
    fn closure(&mut self, body: &Term, module: usize) -> Term {
        let mut seen = FxHashSet::default();
        let is_new =
            |term: &&Term| term.as_variable().is_some_and(|name| !name.starts_with("_#") && seen.insert(name.clone()));
        let head: Vec<_> = body.subterms().filter(is_new).cloned().collect();
        let clauses = self.clauses(&head, body, module, true, body.span);
        let id = self.auxiliary("goal", head.len(), clauses, body.span);
        let name = format!("$goal{}", id.0);
        self.program.modules[USER].names.insert((name.as_str().into(), head.len()), id);
        Term::apply(&name, head, body.span)
    }

    /// A goal that is looked up when it is called.
    fn named(&mut self, goal: &Term, parts: &mut Parts) {
        self.check(parts.module, goal);
        let is_own = goal.as_callable().is_some_and(|(name, args)| {
            name != "call" && self.program.lookup(SYSTEM, &(name.into(), args.len())).is_some()
        });
        let module = if parts.module == SYSTEM && !is_own { USER } else { parts.module };
        let args = vec![goal.clone(), Term::atom(&self.program.modules[module].name, goal.span)];
        let callee = self.program.modules[SYSTEM].names[&("$call".into(), 2)];
        parts.goals.push(Goal { callee, inline: None, args, span: goal.span });
    }

    /// Reports the unknown predicates in a body that is not compiled.
    fn check(&mut self, module: usize, body: &Term) {
        for goal in leaves(body) {
            let key = match goal.as_callable() {
                None | Some(("call" | "\\" | "+\\" | "^", [_, ..]) | (":", [_, _]) | ("!", [])) => continue,
                Some((name, args)) => (Name::from(name), args.len()),
            };
            if self.program.lookup(module, &key).is_none()
                && self.defined_later.as_ref().is_some_and(|names| !names.contains(&key.0))
            {
                self.diagnostics.push(unknown(&self.program, module, &key, goal.span));
            }
        }
    }
}
