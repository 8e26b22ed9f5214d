//! The kernel language, into which every dialect is lowered.
//!
//! It has no control constructs but guards and [`Step::Then`]: if-then-else, negation, deep guards
//! and the later stages of a sequence have all become auxiliary predicates.

pub mod prolog;

use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Name, Ops, Term};
use std::collections::BTreeMap;

/// A predicate's name and arity.
pub type Key = (Name, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PredicateId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModuleId(pub usize);

impl ModuleId {
    /// Compiled with the runtime, and visible everywhere.
    pub const LIBRARY: ModuleId = ModuleId(0);
    /// The files that declare no module, and queries.
    pub const USER: ModuleId = ModuleId(1);
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Name,
    /// Its own predicates and those that it imports.
    pub names: BTreeMap<Key, PredicateId>,
    pub exports: BTreeMap<Key, PredicateId>,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub predicates: Vec<Predicate>,
    /// Indexed by [`ModuleId`].
    pub modules: Vec<Module>,
    pub main: Option<PredicateId>,
    /// The module of the first file, if that declares one.
    pub first_module: Option<ModuleId>,
    /// The goals of the directives, in the order in which they run.
    pub directives: Vec<PredicateId>,
    /// The program or its query calls `set` or `subset`.
    pub searches: bool,
    pub ops: Ops,
    /// The program's own `op/3` declarations, for the reader and writer at run time.
    pub declared_ops: Vec<(i64, Name, Name)>,
    pub lambdas: Lambdas,
}

/// The lambdas that stay terms, since they are data, with code that the optimiser may run in their place.
#[derive(Clone, Debug, Default)]
pub struct Lambdas {
    /// Each as it is written, its predicate, and the variables that it captures.
    pub terms: Vec<(Term, PredicateId, Vec<Term>)>,
    /// They are numbered after the program's own.
    pub predicates: Vec<Predicate>,
    /// Those by which the closures among them are called.
    pub names: Vec<(Key, PredicateId)>,
}

impl Program {
    pub fn ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(PredicateId)
    }

    /// The predicates that are not the library's.
    pub fn own_ids(&self) -> impl Iterator<Item = PredicateId> {
        self.ids().filter(|&id| !self[id].is_library())
    }

    /// What a caller from outside can name: first what a query can, then the rest of the first file's module.
    pub fn visible(&self) -> impl Iterator<Item = (&Key, PredicateId)> {
        let modules = [ModuleId::USER].into_iter().chain(self.first_module);
        let own = modules.flat_map(|module| &self.modules[module.0].names);
        own.chain(&self.modules[ModuleId::LIBRARY.0].exports).map(|(key, &id)| (key, id))
    }

    /// What a goal that is called at run time names, if the program or the library defines that.
    pub fn lookup(&self, module: Option<&Name>, name: &str, arity: usize) -> Option<PredicateId> {
        let own = module.and_then(|module| self.modules[ModuleId::USER.0..].iter().find(|own| own.name == *module));
        let everywhere = [&self.modules[ModuleId::USER.0].names, &self.modules[ModuleId::LIBRARY.0].exports];
        let key = (name.into(), arity);
        own.map(|own| &own.names).into_iter().chain(everywhere).find_map(|names| names.get(&key)).copied()
    }

    /// Whether the predicate is one that the user wrote, or a copy of one. Only their calls count as reductions.
    pub fn is_users(&self, id: PredicateId) -> bool {
        self[id].origin == Origin::Written && !self[self[id].copy_of.unwrap_or(id)].is_library()
    }

    /// The predicate that this one is a part of, or else itself.
    pub fn owner(&self, id: PredicateId) -> PredicateId {
        if let Origin::Auxiliary(_, owner) = self[id].origin { owner } else { id }
    }

    /// For each predicate, those that call it.
    pub fn callers(&self) -> Vec<Vec<PredicateId>> {
        let mut callers = vec![Vec::new(); self.predicates.len()];
        for id in self.ids() {
            for callee in self[id].callees() {
                if callers[callee.0].last() != Some(&id) {
                    callers[callee.0].push(id);
                }
            }
        }
        callers
    }

    /// Revises every predicate, and again whenever one that it calls has changed. `revise` tells whether it has.
    pub fn until_stable(&self, mut revise: impl FnMut(PredicateId) -> bool) {
        let callers = self.callers();
        let mut pending: Vec<_> = self.ids().collect();
        let mut is_pending = vec![true; pending.len()];
        while let Some(id) = pending.pop() {
            is_pending[id.0] = false;
            if revise(id) {
                pending
                    .extend(callers[id.0].iter().filter(|caller| !std::mem::replace(&mut is_pending[caller.0], true)));
            }
        }
    }
}

impl std::ops::Index<PredicateId> for Program {
    type Output = Predicate;

    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    Output,
}

impl Mode {
    /// As a declaration writes it.
    pub fn mark(self) -> &'static str {
        if self == Mode::Input { "?" } else { "^" }
    }
}

/// Where a predicate comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    Directive,
    /// Made from a part of a clause of this written predicate or directive.
    Auxiliary(Role, PredicateId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// What follows `&`.
    Rest,
    /// The goals of a deep guard.
    Guard,
    /// An if-then-else.
    Branch,
    Negation,
    /// A lambda, or a control construct that is passed to be called.
    Closure,
    /// A `call/N` that picks among the goals which the program has as data. Its clauses all mean the same.
    Dispatch,
}

impl Role {
    /// For the name of an auxiliary predicate.
    pub fn word(self) -> &'static str {
        match self {
            Role::Rest => "then",
            Role::Guard => "guard",
            Role::Branch => "if",
            Role::Negation => "not",
            Role::Closure => "closure",
            Role::Dispatch => "call",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: Name,
    pub module: ModuleId,
    pub dialect: Dialect,
    pub modes: Vec<Mode>,
    /// What the mode declaration calls each argument. Empty if there is no declaration.
    pub argument_names: Vec<Option<Name>>,
    /// The mode declaration, if there is one.
    pub declaration: Option<Span>,
    pub origin: Origin,
    /// The predicate that the optimiser has copied to make this one.
    pub copy_of: Option<PredicateId>,
    /// Whether its goals were written in a guard, where a non-number fails arithmetic.
    pub in_guard: bool,
    pub clauses: Vec<Clause>,
    /// The first clause's head, or the text that an auxiliary predicate stands for.
    pub span: Span,
}

impl Predicate {
    pub fn is_library(&self) -> bool {
        self.module == ModuleId::LIBRARY
    }

    /// `name/arity`.
    pub fn indicator(&self) -> String {
        indicator(&self.name, self.modes.len())
    }

    /// The positions of the arguments that have `mode`.
    pub fn positions(&self, mode: Mode) -> impl Iterator<Item = usize> {
        (0..self.modes.len()).filter(move |&position| self.modes[position] == mode)
    }

    /// The variables that one of its clauses has from the inputs and the guard.
    pub fn given<'a>(&'a self, clause: &'a Clause) -> impl Iterator<Item = &'a Name> {
        let inputs = self.positions(Mode::Input).flat_map(|position| clause.head[position].variables());
        inputs.chain(clause.tests.iter().chain(&clause.deep_guard).flat_map(Goal::variables))
    }

    /// The terms that one of its clauses builds: its outputs, and the arguments in its body that are not arithmetic.
    pub fn data<'a>(&'a self, clause: &'a Clause) -> impl Iterator<Item = &'a Term> {
        let computes = |goal: &Goal| matches!(goal.callee, Callee::Primitive(own) if own == Primitive::Is || own.accepts().is_some());
        let args =
            Step::goals(&clause.body).into_iter().filter(move |goal| !computes(goal)).flat_map(|goal| &goal.args);
        self.positions(Mode::Output).map(|position| &clause.head[position]).chain(args)
    }

    /// The predicates that its clauses call, once for each call.
    pub fn callees(&self) -> impl Iterator<Item = PredicateId> {
        self.clauses.iter().flat_map(Clause::goals).filter_map(Goal::predicate)
    }

    pub fn has_deep_guard(&self) -> bool {
        self.clauses.iter().any(|clause| clause.deep_guard.is_some())
    }
}

pub fn indicator(name: &str, arity: usize) -> String {
    format!("{}/{arity}", Term::atom(name, Span::default()))
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// How many `;` stand before this clause.
    pub group: usize,
    /// How many `alternatively` do. Where clauses overlap, one of a lower tier is preferred.
    pub tier: usize,
    /// Patterns to match at the inputs, and terms to unify with the outputs after commitment.
    pub head: Vec<Term>,
    /// The flat part of the guard. Each test needs only variables that the inputs or earlier tests give.
    pub tests: Vec<Goal>,
    /// The rest of the guard, which starts when the match and the tests have succeeded.
    pub deep_guard: Option<Goal>,
    pub body: Vec<Step>,
    pub span: Span,
}

impl Clause {
    /// The goals of the guard, then those of the body.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.tests.iter().chain(&self.deep_guard).chain(Step::goals(&self.body))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Predicate(PredicateId),
    Primitive(Primitive),
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub callee: Callee,
    pub args: Vec<Term>,
    pub span: Span,
}

impl Goal {
    /// Whether it is `is`, or compares numbers.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self.callee, Callee::Primitive(primitive) if primitive == Primitive::Is || primitive.accepts().is_some())
    }

    pub fn primitive(primitive: Primitive, args: Vec<Term>, span: Span) -> Goal {
        Goal { callee: Callee::Primitive(primitive), args, span }
    }

    pub fn predicate(&self) -> Option<PredicateId> {
        match self.callee {
            Callee::Predicate(id) => Some(id),
            Callee::Primitive(_) => None,
        }
    }

    pub fn is(&self, primitive: Primitive) -> bool {
        self.callee == Callee::Primitive(primitive)
    }

    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.args.iter().flat_map(Term::variables)
    }
}

/// One of the parts of a body, all of which run in parallel.
#[derive(Clone, Debug)]
pub enum Step {
    Goal(Goal),
    /// Calls a predicate when these steps, and everything they spawned, have succeeded.
    Then(Vec<Step>, Goal),
}

impl Step {
    /// Every goal in `steps`, in the order written.
    pub fn goals(steps: &[Step]) -> Vec<&Goal> {
        let mut goals = Vec::new();
        for step in steps {
            if let Step::Then(first, _) = step {
                goals.extend(Step::goals(first));
            }
            goals.push(step.last());
        }
        goals
    }

    /// Visits every goal in `steps`, in the order written.
    pub fn change_goals(steps: &mut [Step], change: &mut impl FnMut(&mut Goal)) {
        for step in steps {
            if let Step::Then(first, _) = step {
                Step::change_goals(first, change);
            }
            let (Step::Goal(goal) | Step::Then(_, goal)) = step;
            change(goal);
        }
    }

    pub fn last(&self) -> &Goal {
        let (Step::Goal(goal) | Step::Then(_, goal)) = self;
        goal
    }
}
