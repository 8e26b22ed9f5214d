//! Goals that are passed as arguments: where they are called, and what the caller knows of them.

use crate::kernel::{Callee, Goal, Mode, Program};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Lambda, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deeply goals inside a goal are followed. It ends a recursion that wraps its goal at each call.
const MAX_NESTING: usize = 3;

/// The variables of a clause that are known to hold a goal, each with a term that is the same.
pub type Held = FxHashMap<Name, Term>;

/// A goal without the values of its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Known {
    module: Option<Name>,
    name: Name,
    /// Those that are known goals themselves, and are called.
    args: Vec<Option<Known>>,
}

impl Known {
    /// The goal as a pattern, with a variable from `variable` for each value.
    pub fn pattern(&self, variable: &mut impl FnMut() -> Term, span: parlog_syntax::source::Span) -> Term {
        let mut arg = |arg: &Option<Known>| match arg {
            Some(inner) => inner.pattern(variable, span),
            None => variable(),
        };
        let goal = Term::apply(&self.name, self.args.iter().map(&mut arg).collect(), span);
        match &self.module {
            Some(module) => Term::apply(":", vec![Term::atom(module, span), goal], span),
            None => goal,
        }
    }
}

/// The module, the name and the arguments of a term that is a plain goal.
pub fn parts<'a>(term: &'a Term, held: &'a Held) -> Option<(Option<&'a Name>, &'a str, &'a [Term])> {
    let value = |term: &'a Term| term.as_variable().and_then(|name| held.get(name)).unwrap_or(term);
    let (module, goal) = match value(term).as_callable()? {
        (":", [module, goal]) => (Some(module.as_atom()?), value(goal)),
        _ => (None, value(term)),
    };
    let (name, args) = goal.as_callable().filter(|(name, _)| *name != ":" && Lambda::of(goal).is_none())?;
    Some((module, name, args))
}

/// Whether the goal is a `call/N` that adds arguments.
pub fn adds_arguments(goal: &Goal) -> bool {
    (goal.is(Primitive::Call) || goal.is(Primitive::Supervise)) && goal.args.len() > 1
}

/// The arguments that are called with more arguments, by their predicate or by one that it passes them to.
pub struct Called {
    by_predicate: Vec<Vec<bool>>,
    /// The same by name, for a goal whose arity is not known yet.
    by_name: FxHashSet<(Name, usize)>,
}

impl Called {
    pub fn find(program: &Program) -> Called {
        /// A goal inside a goal is found by name, and each round follows one more level of those.
        const ROUNDS: usize = MAX_NESTING;
        let by_predicate = program.predicates.iter().map(|predicate| vec![false; predicate.modes.len()]).collect();
        let mut called = Called { by_predicate, by_name: FxHashSet::default() };
        for _ in 0..ROUNDS {
            program.until_stable(|id| {
                let mut has_changed = false;
                for clause in &program[id].clauses {
                    let mut variables = FxHashSet::default();
                    for goal in clause.goals() {
                        called.of_goal(goal).for_each(|term| called.note_variables(term, &mut variables));
                    }
                    for at in program[id].positions(Mode::Input) {
                        if clause.head[at].as_variable().is_some_and(|name| variables.contains(name)) {
                            has_changed |= !std::mem::replace(&mut called.by_predicate[id.0][at], true);
                        }
                    }
                }
                has_changed
            });
            let before = called.by_name.len();
            for (name, id) in program.modules.iter().flat_map(|module| &module.names) {
                let positions = (0..name.1).filter(|&at| called.by_predicate[id.0][at]);
                called.by_name.extend(positions.map(|at| (name.0.clone(), at)));
            }
            if called.by_name.len() == before {
                break;
            }
        }
        called
    }

    pub fn of_goal<'a>(&self, goal: &'a Goal) -> impl Iterator<Item = &'a Term> {
        goal.args.iter().enumerate().filter(|&(at, _)| self.is_called(goal, at)).map(|(_, arg)| arg)
    }

    pub fn is_called(&self, goal: &Goal, at: usize) -> bool {
        match goal.callee {
            Callee::Predicate(id) => self.by_predicate.get(id.0).is_some_and(|called| called[at]),
            Callee::Primitive(_) => at == 0 && adds_arguments(goal),
        }
    }

    fn note_variables<'a>(&self, term: &'a Term, variables: &mut FxHashSet<&'a Name>) {
        variables.extend(term.as_variable());
        let Some((name, args)) = term.as_callable() else { return };
        for (at, arg) in args.iter().enumerate() {
            if name == ":" || self.by_name.contains(&(name.into(), at)) {
                self.note_variables(arg, variables);
            }
        }
    }

    pub fn known(&self, term: &Term, held: &Held) -> Option<Known> {
        self.known_within(term, held, MAX_NESTING)
    }

    fn known_within(&self, term: &Term, held: &Held, depth: usize) -> Option<Known> {
        let (module, name, args) = parts(term, held).filter(|_| depth > 0)?;
        let name: Name = name.into();
        let arg =
            |(at, arg)| self.by_name.contains(&(name.clone(), at)).then(|| self.known_within(arg, held, depth - 1))?;
        Some(Known { module: module.cloned(), args: args.iter().enumerate().map(arg).collect(), name })
    }
}
