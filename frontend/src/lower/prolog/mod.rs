//! Lowers a body to a list of calls. Each control construct becomes a predicate, and each cut names its level.

mod calls;
mod resolve;
mod start;

pub(super) use resolve::unknown;

use crate::kernel::Key;
use crate::kernel::prolog::{Body, Clause, Goal, Id, Procedure, Program, SYSTEM, generated, is_control, leaves};
use crate::read::prolog::{Lacking, Written, WrittenClause};
use parlog_syntax::MADE;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::MAX_CLAUSE_WEIGHT;
use parlog_syntax::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The clauses that may still match are the bits of one word, so a longer predicate goes on in another function.
const CLAUSES_PER_FUNCTION: usize = 60;
/// Longer predicates stay data, which is indexed on demand and costs rustc nothing.
const MAX_RULES: usize = 600;
const MAX_FACTS: usize = 180;

struct Lowering<'a> {
    program: Program,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// See [`resolve::defined_later`].
    defined_later: Option<FxHashSet<Name>>,
    /// The predicates whose clauses it asserts.
    asserted: FxHashSet<Key>,
    /// It loads files while it runs.
    consults: bool,
    lacking: Vec<Lacking>,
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

/// How many subterms it has, and whether it is ground. If ground terms are shared, each counts as one.
fn weight(term: &Term, shares: bool) -> (usize, bool) {
    let parts = term.children().map(|part| weight(part, shares));
    let (sum, is_ground) = parts.fold((1, term.as_variable().is_none()), |all, one| (all.0 + one.0, all.1 && one.1));
    (if is_ground && shares { 1 } else { sum }, is_ground)
}

/// Whether the clause is small enough to compile.
fn is_light(clause: &WrittenClause, shares: bool) -> bool {
    let goals = leaves(&clause.body).into_iter().chain([&clause.head]);
    goals.map(|goal| 1 + goal.children().map(|arg| weight(arg, shares).0).sum::<usize>()).sum::<usize>()
        <= MAX_CLAUSE_WEIGHT
}

fn counts<'a>(terms: impl IntoIterator<Item = &'a Term>) -> FxHashMap<&'a Name, usize> {
    let mut counts = FxHashMap::default();
    for name in terms.into_iter().flat_map(Term::variables) {
        *counts.entry(name).or_default() += 1;
    }
    counts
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
    let (asserted, consults) = (resolve::asserted(&written), resolve::names(&written, &resolve::LOADERS));
    let mutates = resolve::names(&written, &["setarg", "nb_setarg", "nb_linkarg"]);
    let (program, lacking) = (Program { mutates, ..written.program }, written.lacking);
    let mut lowering =
        Lowering { program, diagnostics, defined_later, asserted, consults, lacking, owner: Id(0), levels: 0 };
    // Every caller must know what stays data.
    for (procedure, clauses) in lowering.program.procedures.iter_mut().zip(&written.clauses) {
        let is_fact = |clause: &WrittenClause| clause.body.as_callable() == Some(("true", &[]));
        let most = if clauses.iter().all(is_fact) { MAX_FACTS } else { MAX_RULES };
        let shares = !mutates || procedure.module == SYSTEM;
        let is_heavy = clauses.len() > most
            || procedure.arity > MAX_CLAUSE_WEIGHT
            || !clauses.iter().all(|clause| is_light(clause, shares));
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
        let is_dynamic = match procedure.body {
            Body::Table { is_dynamic, .. } => is_dynamic,
            Body::Clauses(_) => {
                if self.program.habits.is_swi && !self.program.is_library(procedure.module) {
                    let source = self.as_data(id, written);
                    self.program.sources.push((id, source));
                }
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
        written.iter().for_each(|clause| self.check(clause.module, &clause.body));
        self.program.procedures[id.0].body = Body::Table { is_dynamic, clauses: self.as_data(id, written) };
    }

    fn as_data(&self, id: Id, written: &[WrittenClause]) -> Vec<Term> {
        let home = self.program[id].module;
        let clauses = written.iter().map(|clause| {
            let body = with_calls(&clause.body);
            let body = if clause.module == home { body } else { self.qualified(clause.module, body) };
            Term::apply(":-", vec![clause.head.clone(), body], clause.span)
        });
        clauses.collect()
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
            let last = branches.len() - 1;
            branches
                .into_iter()
                .enumerate()
                .map(|(at, branch)| self.branch(head, branch, at == last, module, level.clone()))
                .collect()
        } else {
            vec![self.clause(head, &body, module, level, span)]
        }
    }

    fn branch(
        &mut self,
        head: &[Term],
        (condition, then): (Option<&Term>, &Term),
        is_last: bool,
        module: usize,
        level: Name,
    ) -> Clause {
        let Some(condition) = condition else { return self.clause(head, then, module, level, then.span) };
        let span = condition.span.to(then.span);
        let has_cut = condition.subterms().any(|part| matches!(part.as_callable(), Some(("!", []) | ("*->", [_, _]))));
        let condition = if has_cut { generated("$opaque", vec![condition.clone()], span) } else { condition.clone() };
        // Tabling must know a condition that has another branch, since that is a negation.
        let cut = generated(if is_last { "$cut" } else { "$commit" }, vec![Term::variable(level.clone(), span)], span);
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
                return match callee.filter(|&id| self.is_fixed(id, module) && name != "call" && !is_construct(goal)) {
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
        let (head, last) = (Self::shared(goal, parts), choice.len() - 1);
        let clauses = choice
            .into_iter()
            .enumerate()
            .map(|(at, branch)| {
                let level = self.level();
                self.branch(&head, branch, at == last, module, level)
            })
            .collect();
        parts.goals.push(Goal {
            callee: self.auxiliary(role, head.len(), clauses, span),
            inline: None,
            args: head,
            span,
        });
    }
}
