//! Runs a goal while the program is being read, on the clauses so far and the library's.
//!
//! The real engine needs rustc, which `check`, an editor and a macro cannot wait for. So this is a plain interpreter,
//! with those built-ins that make terms and text. It reads no input, writes nothing, and gives up after a while.

mod arithmetic;
mod builtins;
mod database;
mod store;
mod text;

pub use database::State;

use super::Written;
use crate::kernel::indicator;
use crate::kernel::prolog::SYSTEM;
use database::Source;
use parlog_syntax::{Name, Ops, Term};
use std::fmt;
use std::rc::Rc;
use store::{Cell, MAX_SIZE, Store, Value, Variables};

/// For one condition or expansion.
const MAX_STEPS: usize = 2_000_000;
/// For a directive, which is run only for the facts that it may assert.
const DIRECTIVE_STEPS: usize = 50_000;
/// How deep `findall` may nest, since it recurses.
const MAX_SEARCHES: usize = 200;

/// Why a goal neither succeeded nor failed.
pub enum Trouble {
    Threw(Term),
    /// What the compiler cannot do.
    Cannot(String),
    TooLong,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Trouble::Threw(ball) => write!(f, "it threw `{ball:#}`"),
            Trouble::Cannot(what) => write!(f, "the compiler cannot {what}"),
            Trouble::TooLong => write!(f, "it took too long, or made too large a term"),
        }
    }
}

type Outcome<T = bool> = Result<T, Trouble>;

#[derive(Clone, Copy)]
enum Task {
    /// With its module, and the number of choices that a cut in it leaves.
    Goal(Value, usize, usize),
    Cut(usize),
    /// Makes this choice fail.
    Dismiss(usize),
}

/// The position of the first of the tasks that are left.
type Rest = Option<usize>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Call,
    /// With the body to unify.
    Inspect(Value),
    Retract(Value),
}

enum Alternative {
    Fail,
    Tasks(Rest),
    Clauses { goal: Value, purpose: Purpose, clauses: Rc<[Source]>, next: usize, rest: Rest },
    Catch { catcher: Value, recovery: Rest },
}

struct Machine<'a> {
    written: &'a Written,
    state: &'a mut State,
    ops: &'a Ops,
    /// That of the file being read.
    module: usize,
    store: Store,
    tasks: Vec<(Task, Rest)>,
    rest: Rest,
    /// Each with the height of the trail.
    choices: Vec<(Alternative, usize)>,
    steps: usize,
    searches: usize,
    /// The goals that have changed the database.
    effects: Vec<Term>,
}

/// The `result` as the first solution of the goal leaves it. What the goal asserts, the program asserts too when it starts.
pub fn once(
    written: &mut Written,
    state: &mut State,
    ops: &Ops,
    module: usize,
    goal: &Term,
    result: &Term,
) -> Outcome<Option<Term>> {
    for at in state.replayed..written.directives.len() {
        let (module, directive) = &written.directives[at];
        _ = Machine::new(written, state, ops, *module, DIRECTIVE_STEPS).once(directive, directive);
    }
    let mut machine = Machine::new(written, state, ops, module, MAX_STEPS);
    let (solution, effects) = (machine.once(goal, result), machine.effects);
    written.directives.extend(effects.into_iter().map(|effect| (module, effect)));
    state.replayed = written.directives.len();
    solution
}

impl<'a> Machine<'a> {
    fn new(written: &'a Written, state: &'a mut State, ops: &'a Ops, module: usize, steps: usize) -> Self {
        state.runs += 1;
        let (store, (tasks, choices, effects)) = (Store { serial: state.runs, ..Store::default() }, Default::default());
        Machine { written, state, ops, module, store, tasks, rest: None, choices, steps, searches: 0, effects }
    }

    fn once(&mut self, goal: &Term, result: &Term) -> Outcome<Option<Term>> {
        self.store.span = goal.span;
        let named = |name: &Name| (name.clone(), self.store.add(Cell::Variable(None, Some(name.clone()))));
        let mut variables: Variables = goal.variables().map(named).collect();
        let [goal, result] = [goal, result].map(|term| self.store.import(term, &mut variables));
        Ok(self.solutions(goal, self.module, result, 1)?.pop())
    }

    /// The template at each of the first `most` solutions.
    fn solutions(&mut self, goal: Value, module: usize, template: Value, most: usize) -> Outcome<Vec<Term>> {
        if self.searches == MAX_SEARCHES {
            return Err(Trouble::TooLong);
        }
        let (outer, height) = ((self.rest.take(), std::mem::take(&mut self.choices)), self.store.trail.len());
        self.searches += 1;
        self.then(Task::Goal(goal, module, 0));
        let found = self.search(template, most);
        self.searches -= 1;
        self.store.undo(height);
        (self.rest, self.choices) = outer;
        found
    }

    fn search(&mut self, template: Value, most: usize) -> Outcome<Vec<Term>> {
        let (mut found, mut outcome) = (Vec::new(), Ok(true));
        while found.len() < most {
            self.steps =
                self.steps.checked_sub(1).filter(|_| self.store.cells.len() < MAX_SIZE).ok_or(Trouble::TooLong)?;
            outcome = match (outcome, self.rest) {
                (Ok(true), Some(at)) => {
                    let task;
                    (task, self.rest) = self.tasks[at];
                    self.perform(task)
                }
                (Ok(true), None) => {
                    found.push(self.store.export(template)?);
                    Ok(false)
                }
                (Ok(false), _) if self.choices.is_empty() => break,
                (Ok(false), _) => self.backtrack(),
                (Err(Trouble::Threw(ball)), _) => Ok(self.catch(ball)?),
                (Err(trouble), _) => return Err(trouble),
            };
        }
        Ok(found)
    }

    /// Makes the task the next.
    fn then(&mut self, task: Task) {
        self.tasks.push((task, self.rest));
        self.rest = Some(self.tasks.len() - 1);
    }

    fn choose(&mut self, alternative: Alternative) {
        self.choices.push((alternative, self.store.trail.len()));
    }

    /// What would be left to do if the task were the next.
    fn with(&mut self, task: Task) -> Rest {
        self.tasks.push((task, self.rest));
        Some(self.tasks.len() - 1)
    }

    fn backtrack(&mut self) -> Outcome {
        let Some((alternative, height)) = self.choices.pop() else { return Ok(false) };
        self.store.undo(height);
        match alternative {
            Alternative::Tasks(rest) => self.rest = rest,
            Alternative::Clauses { goal, purpose, clauses, next, rest } => {
                self.rest = rest;
                return self.try_clause(goal, purpose, clauses, next);
            }
            Alternative::Fail | Alternative::Catch { .. } => return Ok(false),
        }
        Ok(true)
    }

    fn catch(&mut self, ball: Term) -> Outcome {
        while let Some((alternative, height)) = self.choices.pop() {
            self.store.undo(height);
            if let Alternative::Catch { catcher, recovery } = alternative {
                let thrown = self.store.instance(&ball);
                if self.store.unify(catcher, thrown)? {
                    self.rest = recovery;
                    return Ok(true);
                }
            }
        }
        Err(Trouble::Threw(ball))
    }

    fn perform(&mut self, task: Task) -> Outcome {
        match task {
            Task::Goal(goal, module, level) => return self.solve(goal, module, level),
            Task::Cut(level) => self.choices.truncate(level),
            Task::Dismiss(at) => {
                if let Some(choice) = self.choices.get_mut(at) {
                    choice.0 = Alternative::Fail;
                }
            }
        }
        Ok(true)
    }

    /// A goal that the library is given belongs to the file being read, unless only the library has its name.
    fn call(&mut self, goal: Value, module: usize) {
        let is_given = module >= self.written.program.modules.len() || module == SYSTEM;
        let is_users = is_given && self.key(goal).is_ok_and(|key| self.clauses(self.module, &key).is_some());
        self.then(Task::Goal(goal, if is_users { self.module } else { module }, self.choices.len()));
    }

    fn solve(&mut self, goal: Value, module: usize, level: usize) -> Outcome {
        let Some((name, args)) = self.store.callable(goal).map(|(name, args)| (name.clone(), args.to_vec())) else {
            return Err(Trouble::Cannot(format!("call `{:#}`", self.store.export(goal)?)));
        };
        let (within, height) = (|goal| Task::Goal(goal, module, level), self.choices.len());
        match (&*name, &args[..]) {
            ("true", []) => {}
            ("!", []) => self.choices.truncate(level),
            (",", &[first, second]) => [second, first].into_iter().for_each(|goal| self.then(within(goal))),
            (";" | "|", &[first, second]) => {
                let second = self.with(within(second));
                self.choose(Alternative::Tasks(second));
                match self.store.callable(first) {
                    Some((name, &[condition, then])) if matches!(&**name, "->" | "*->") => {
                        let commit = if &**name == "->" { Task::Cut(height) } else { Task::Dismiss(height) };
                        [within(then), commit, Task::Goal(condition, module, height + 1)]
                            .into_iter()
                            .for_each(|task| self.then(task));
                    }
                    _ => self.then(within(first)),
                }
            }
            ("->" | "*->" | "\\+", _) if args.len() == if &*name == "\\+" { 1 } else { 2 } => {
                let [fail, succeed] = ["fail", "true"].map(|name| self.store.atom(name));
                let (branch, other) =
                    if args.len() == 1 { (self.store.apply("->", vec![args[0], fail]), succeed) } else { (goal, fail) };
                let whole = self.store.apply(";", vec![branch, other]);
                self.then(within(whole));
            }
            (":", &[name, inner]) => {
                let name = self.store.callable(name).map(|(name, _)| name);
                let named = self.written.program.modules.iter().position(|own| Some(&own.name) == name);
                self.then(Task::Goal(inner, named.unwrap_or(self.module), level));
            }
            ("call", &[closure, ref added @ ..]) => {
                let goal = self.extended(closure, added)?;
                self.call(goal, module);
            }
            ("catch", &[goal, catcher, recovery]) => {
                let recovery = self.with(Task::Goal(recovery, module, height));
                self.choose(Alternative::Catch { catcher, recovery });
                self.then(Task::Dismiss(height));
                self.call(goal, module);
            }
            ("findall", &[template, goal, list, ref tail @ ..]) if tail.len() < 2 => {
                let found =
                    self.solutions(goal, if module == SYSTEM { self.module } else { module }, template, usize::MAX)?;
                let items = found.iter().map(|term| self.store.instance(term)).collect();
                let items = self.store.list(items, tail.first().copied());
                return self.store.unify(list, items);
            }
            (">>", &[parameters, body, ref added @ ..]) => return self.call_lambda([parameters, body], added, module),
            _ => {
                let key = (name, args.len());
                let own = self.written.program.lookup(module.min(self.written.program.modules.len() - 1), &key);
                let is_users = module < self.written.program.modules.len()
                    && own.is_some_and(|id| self.written.program[id].module != SYSTEM);
                if !is_users && let Some(fits) = self.built_in(key.0.trim_start_matches('$'), &args, module)? {
                    return Ok(fits);
                }
                let clauses = self.clauses(module, &key);
                let clauses = clauses.ok_or_else(|| Trouble::Cannot(format!("call `{}`", indicator(&key.0, key.1))))?;
                return self.try_clause(goal, Purpose::Call, clauses, 0);
            }
        }
        Ok(true)
    }

    fn extended(&mut self, closure: Value, added: &[Value]) -> Outcome<Value> {
        let goal = self.unqualified(closure);
        let Some((name, args)) = self.store.callable(goal).filter(|_| !added.is_empty()) else { return Ok(closure) };
        let (name, args) = (name.clone(), [args, added].concat());
        Ok(self.store.apply(&name, args))
    }

    fn call_lambda(&mut self, parts: [Value; 2], added: &[Value], module: usize) -> Outcome {
        let whole = self.store.apply("-", parts.into());
        let copy = self.store.instance(&self.store.export(whole)?);
        let Some((_, &[mut parameters, body])) = self.store.callable(copy) else { return Ok(false) };
        if let (Some((name, &[own, list])), Some((_, &[free, _]))) =
            (self.store.callable(parameters), self.store.callable(parts[0]))
            && &**name == "/"
        {
            parameters = list;
            self.store.unify(own, free)?;
        }
        let (parameters, _) = self.store.items(parameters)?;
        for (&parameter, &argument) in parameters.iter().zip(added) {
            if !self.store.unify(parameter, argument)? {
                return Ok(false);
            }
        }
        let goal = self.extended(body, added.get(parameters.len()..).unwrap_or_default())?;
        self.call(goal, module);
        Ok(true)
    }

    fn try_clause(&mut self, goal: Value, purpose: Purpose, clauses: Rc<[Source]>, at: usize) -> Outcome {
        let (Some(&source), level) = (clauses.get(at), self.choices.len()) else { return Ok(false) };
        if at + 1 < clauses.len() {
            self.choose(Alternative::Clauses { goal, purpose, clauses, next: at + 1, rest: self.rest });
        }
        let (clause, mut variables) = (self.state.clause(self.written, source), Variables::default());
        let head = self.store.import(&clause.head, &mut variables);
        if !self.store.unify(head, goal)? {
            return Ok(false);
        }
        let (body, module) = (self.store.import(&clause.body, &mut variables), clause.module);
        match purpose {
            Purpose::Call => self.then(Task::Goal(body, module, level)),
            Purpose::Inspect(wanted) | Purpose::Retract(wanted) if !self.store.unify(body, wanted)? => {
                return Ok(false);
            }
            Purpose::Inspect(_) => {}
            Purpose::Retract(_) => self.erase(source, head, body)?,
        }
        Ok(true)
    }
}
