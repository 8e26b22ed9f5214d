//! Lowers written clauses to the kernel language.

mod body;
mod branch;
mod closure;
mod facts;
mod guard;
mod head;
pub mod inference;
mod meta;
pub mod prolog;
mod resolve;
mod tell;
mod usage;
pub mod variables;

use crate::kernel::{Callee, Clause, Goal, Mode, Module, ModuleId, Origin, Predicate, PredicateId, Program, Role};
use crate::read::{Definition, Definitions, WrittenClause};
pub use body::canonical;
use meta::Meta;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{FileId, Span};
use parlog_syntax::translate::Translator;
use parlog_syntax::{Dialect, Name, Query, Show, Term};
pub use resolve::{LAMBDA_HINT, nearest};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use usage::Usage;

struct Lowering<'a> {
    predicates: Vec<Predicate>,
    modules: Vec<Module>,
    /// The arguments that written predicates only ever call.
    meta: FxHashMap<(PredicateId, usize), Meta>,
    prolog: Option<&'a crate::kernel::prolog::Program>,
    /// Some goal calls `set` or `subset`.
    searches: bool,
    /// See [`Definitions::broken`].
    broken: FxHashSet<Name>,
    /// See [`Definitions::is_incomplete`].
    is_incomplete: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The written predicate or directive being lowered.
    owner: PredicateId,
    module: ModuleId,
    dialect: Dialect,
    in_guard: bool,
    /// The goals being lowered are under `call` or `catch`, where an unknown one is an error that can be caught.
    is_called: bool,
    /// The variables of the current clause that hold a goal to which the caller has already attached a module.
    given_goals: FxHashSet<Name>,
}

/// The parts of a clause that is being lowered.
#[derive(Clone, Copy)]
struct Parts<'a> {
    head: &'a [Term],
    modes: &'a [Mode],
    guard: Option<&'a Term>,
    body: Option<&'a Term>,
    group: usize,
    span: Span,
}

/// The query is only checked: the built program interprets it.
pub fn program(
    found: Definitions,
    prolog: Option<&crate::kernel::prolog::Program>,
    query: Option<(FileId, &str)>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let predicates = found.predicates.iter().map(signature).collect();
    let mut lowering = Lowering {
        predicates,
        modules: found.modules,
        meta: FxHashMap::default(),
        prolog,
        searches: false,
        broken: found.broken,
        is_incomplete: found.is_incomplete,
        diagnostics,
        owner: PredicateId(0),
        module: ModuleId::USER,
        dialect: Dialect::Parlog,
        in_guard: false,
        is_called: false,
        given_goals: FxHashSet::default(),
    };
    lowering.infer_meta(&found.predicates);
    for (index, definition) in found.predicates.iter().enumerate() {
        lowering.definition(PredicateId(index), definition);
    }
    let directives = found
        .directives
        .iter()
        .map(|(module, dialect, query)| lowering.directive(*module, *dialect, &shown(query)))
        .collect();
    match query.map(|(file, text)| Query::read(text, file, &found.ops)) {
        Some(Ok(_)) if found.ops.dialect == Dialect::Prolog => {}
        Some(Ok(query)) => lowering.check_query(found.ops.dialect, &query.goal),
        Some(Err(error)) => lowering.diagnostics.push(error),
        None => {}
    }
    let starts = [ModuleId::USER].into_iter().chain(found.first_module).flat_map(|module| [(module, 1), (module, 0)]);
    let kl1_start = lowering.module_named("main").filter(|_| found.ops.dialect == Dialect::Kl1).map(|main| (main, 0));
    let main = (kl1_start.into_iter().chain(starts))
        .find_map(|(module, arity)| lowering.modules[module.0].names.get(&("main".into(), arity)))
        .copied();
    let lambdas = lowering.lambdas_in_data();
    Program {
        lambdas,
        predicates: lowering.predicates,
        modules: lowering.modules,
        main,
        first_module: found.first_module.filter(|&module| module != ModuleId::USER),
        directives,
        searches: lowering.searches,
        ops: found.ops,
        declared_ops: found.declared_ops,
    }
}

/// A directive's goal, with the printing that `X : Goal` or `X ::: Goal` asks for.
fn shown(query: &Query) -> Term {
    let (goal, span) = (query.goal.clone(), query.goal.span.after());
    let print = |how: &str, names: &[Name]| {
        let pair =
            |name: &Name| Term::apply("=", vec![Term::atom(name, span), Term::variable(name.clone(), span)], span);
        Term::apply(how, vec![Term::list(names.iter().map(pair).collect(), Term::atom("[]", span), span)], span)
    };
    let join = |joint, first, second| Term::apply(joint, vec![first, second], query.goal.span);
    match &query.show {
        Show::All(_) => goal,
        Show::AtEnd(names) => join("&", join("&", goal, print("$force", names)), print("$show", names)),
        Show::AsItGrows(names) => join("&", join(",", print("$watch", names), goal), print("$grown", names)),
    }
}

fn arguments(head: &Term) -> &[Term] {
    head.as_callable().map_or(&[], |(_, arguments)| arguments)
}

fn signature(definition: &Definition) -> Predicate {
    let (name, arity) = definition.key.clone();
    let declaration = definition.declaration.as_ref();
    let head = definition.clauses.first().map(|clause| clause.head.span);
    Predicate {
        name,
        module: definition.module,
        dialect: definition.dialect,
        modes: declaration.map_or_else(|| vec![Mode::Input; arity], |declaration| declaration.modes.clone()),
        argument_names: declaration.map(|declaration| declaration.argument_names.clone()).unwrap_or_default(),
        declaration: declaration.map(|declaration| declaration.span),
        origin: Origin::Written,
        copy_of: None,
        in_guard: false,
        clauses: Vec::new(),
        span: head.or(declaration.map(|declaration| declaration.span)).unwrap_or_default(),
    }
}

impl Lowering<'_> {
    fn definition(&mut self, id: PredicateId, definition: &Definition) {
        (self.owner, self.module, self.dialect) = (id, definition.module, definition.dialect);
        if definition.clauses.is_empty() {
            self.report_no_clauses(id);
        }
        let modes = self.predicates[id.0].modes.clone();
        let goals: Vec<_> = definition.clauses.iter().map(|written| self.plain_goals(written)).collect();
        let (mut group, mut tier, mut clauses) = (0, 0, Vec::new());
        for (written, [guard, body]) in definition.clauses.iter().zip(&goals) {
            group += usize::from(!clauses.is_empty() && written.otherwise.is_some());
            tier += usize::from(written.is_alternative);
            let (head, guard, body) = (arguments(&written.head), guard.as_deref(), body.as_deref());
            clauses.push((Parts { head, modes: &modes, guard, body, group, span: written.span }, tier));
        }
        let (mut runs, mut index) = (facts::runs(&clauses, self.dialect).into_iter().peekable(), 0);
        while let Some(&(parts, tier)) = clauses.get(index) {
            let goals = parts.head.iter().enumerate().filter(|(position, _)| self.meta.contains_key(&(id, *position)));
            self.given_goals = goals.filter_map(|(_, goal)| goal.as_variable().cloned()).collect();
            let run = runs.next_if(|run| run.clauses.start == index);
            let lowered = match &run {
                Some(run) => vec![self.table_clause(run, parts)],
                None if let Some(tell) = &definition.clauses[index].tell => self.telling_clauses(parts, tell, index),
                None if self.dialect.has_views() => self.unifying_clauses(parts, index),
                None => self.clauses(parts),
            };
            self.predicates[id.0].clauses.extend(lowered.into_iter().map(|clause| Clause { tier, ..clause }));
            index = run.map_or(index + 1, |run| run.clauses.end);
        }
    }

    /// The guard and the body, translated into Parlog.
    fn plain_goals<'t>(&mut self, written: &'t WrittenClause) -> [Option<Cow<'t, Term>>; 2] {
        let goals = [&written.guard, &written.tell, &written.body].map(Option::as_ref);
        let [guard, _, body] = self.separate_variables(arguments(&written.head), goals);
        [
            guard.map(|guard| self.translate(guard, |to, guard| to.goals(guard, true))),
            body.map(|body| self.translate(body, |to, body| to.goals(body, false))),
        ]
    }

    fn translate<'t>(&mut self, goals: Cow<'t, Term>, how: fn(&mut Translator, &Term) -> Term) -> Cow<'t, Term> {
        if self.dialect == Dialect::Parlog {
            return goals;
        }
        let is_defined = |module: Option<&str>, name: &str, arity| {
            let module = module.map_or(Some(self.module), |module| self.module_named(module));
            module.is_some_and(|module| self.modules[module.0].names.contains_key(&(name.into(), arity)))
        };
        let mut translator = Translator::new(self.dialect, &is_defined);
        let translated = how(&mut translator, &goals);
        self.diagnostics.append(&mut translator.errors);
        Cow::Owned(translated)
    }

    fn directive(&mut self, module: ModuleId, dialect: Dialect, goal: &Term) -> PredicateId {
        let (id, span) = (PredicateId(self.predicates.len()), goal.span);
        (self.owner, self.module, self.dialect) = (id, module, dialect);
        self.given_goals.clear();
        self.add("directive".into(), Origin::Directive, Vec::new(), Vec::new(), span);
        let [body] = self.separate_variables(&[], [Some(goal)]);
        let body = body.map(|body| self.translate(body, |to, body| to.query(body)));
        let clause = self.clause(Parts { head: &[], modes: &[], guard: None, body: body.as_deref(), group: 0, span });
        self.predicates[id.0].clauses.push(clause);
        id
    }

    /// Keeps the query's errors, and nothing else of it.
    fn check_query(&mut self, dialect: Dialect, goal: &Term) {
        let (predicates, diagnostics) = (self.predicates.len(), self.diagnostics.len());
        self.directive(ModuleId::USER, dialect, goal);
        self.predicates.truncate(predicates);
        self.modules[ModuleId::USER.0].names.retain(|_, id| id.0 < predicates);
        let found = self.diagnostics.split_off(diagnostics);
        self.diagnostics.extend(found.into_iter().filter(Diagnostic::is_error));
    }

    fn add(&mut self, name: Name, origin: Origin, modes: Vec<Mode>, clauses: Vec<Clause>, span: Span) -> PredicateId {
        let (module, in_guard) = (self.module, self.in_guard);
        self.predicates.push(Predicate {
            name,
            module,
            dialect: self.dialect,
            modes,
            argument_names: Vec::new(),
            declaration: None,
            origin,
            copy_of: None,
            in_guard,
            clauses,
            span,
        });
        PredicateId(self.predicates.len() - 1)
    }

    fn clause(&mut self, parts: Parts) -> Clause {
        let mut usage = Usage::new(parts.head.iter().chain(parts.guard).chain(parts.body));
        for (term, _) in parts.head.iter().zip(parts.modes).filter(|(_, mode)| **mode == Mode::Input) {
            usage.see(term.variables());
        }
        for goal in parts.guard.into_iter().chain(parts.body) {
            usage.note_producers(self.produced(goal));
        }
        let (tests, deep_guard) = parts.guard.map(|guard| self.guard(guard, &mut usage)).unwrap_or_default();
        let body = parts.body.map(|body| self.steps(body, &mut usage)).unwrap_or_default();
        Clause { group: parts.group, tier: 0, head: parts.head.to_vec(), tests, deep_guard, body, span: parts.span }
    }

    /// Defines an auxiliary predicate, and returns the call of it.
    fn auxiliary(&mut self, role: Role, args: Vec<Term>, modes: Vec<Mode>, clauses: Vec<Clause>, span: Span) -> Goal {
        let name = self.predicates[self.owner.0].name.clone();
        let id = self.add(name, Origin::Auxiliary(role, self.owner), modes, clauses, span);
        Goal { callee: Callee::Predicate(id), args, span }
    }
}
