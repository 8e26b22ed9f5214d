//! Finds the arguments that a predicate only ever calls, so that what is passed there can be compiled.

use super::Lowering;
use super::body::is_control;
use crate::kernel::{Callee, Mode, ModuleId, PredicateId};
use crate::read::{Definition, WrittenClause};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashMap;

/// How an argument is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meta {
    /// With this many more arguments.
    Adds(usize),
    /// By `call/3`: supervised, or with two more arguments.
    Either,
    /// With a number of added arguments that is known only at run time.
    Any,
}

/// What is known of an argument so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guess {
    Unused,
    Called(Meta),
    Data,
}

impl Guess {
    fn and(self, other: Guess) -> Guess {
        match (self, other) {
            (Guess::Unused, guess) | (guess, Guess::Unused) => guess,
            (Guess::Called(_), Guess::Called(_)) if self != other => Guess::Called(Meta::Any),
            _ if self == other => self,
            _ => Guess::Data,
        }
    }
}

type Argument = (PredicateId, usize);

/// The arguments' own uses, and for each argument those that are passed on to it.
#[derive(Default)]
struct Graph {
    guesses: FxHashMap<Argument, Guess>,
    sources: FxHashMap<Argument, Vec<Argument>>,
}

impl Graph {
    fn note(&mut self, argument: Argument, guess: Guess) -> bool {
        let known = self.guesses.entry(argument).or_insert(Guess::Unused);
        std::mem::replace(known, known.and(guess)) != *known
    }
}

impl Lowering<'_> {
    /// How a primitive with `arity` arguments calls its first.
    fn primitive_meta(&self, primitive: Primitive, arity: usize) -> Option<Meta> {
        match primitive {
            Primitive::Supervise if self.module != ModuleId::LIBRARY => Some(Meta::Either),
            Primitive::Call | Primitive::Supervise => Some(Meta::Adds(arity - 1)),
            Primitive::Apply => Some(Meta::Any),
            _ => (primitive.mode(0) == ':').then_some(Meta::Adds(0)),
        }
    }

    pub(super) fn meta_of(&self, callee: Callee, position: usize, arity: usize) -> Option<Meta> {
        match callee {
            Callee::Predicate(id) => self.meta.get(&(id, position)).copied(),
            Callee::Primitive(primitive) => self.primitive_meta(primitive, arity).filter(|_| position == 0),
        }
    }

    pub(super) fn infer_meta(&mut self, definitions: &[Definition]) {
        let mut graph = Graph::default();
        for (index, definition) in definitions.iter().enumerate() {
            self.module = definition.module;
            for clause in &definition.clauses {
                self.note_uses(PredicateId(index), clause, &mut graph);
            }
        }
        let mut pending: Vec<_> = graph.guesses.keys().copied().collect();
        let sources = std::mem::take(&mut graph.sources);
        while let Some(argument) = pending.pop() {
            let guess = graph.guesses[&argument];
            pending.extend(sources.get(&argument).into_iter().flatten().filter(|&&source| graph.note(source, guess)));
        }
        for (argument, guess) in graph.guesses {
            if let Guess::Called(meta) = guess {
                self.meta.insert(argument, meta);
            }
        }
    }

    fn note_uses(&self, id: PredicateId, clause: &WrittenClause, graph: &mut Graph) {
        let head = clause.head.as_callable().map_or(&[][..], |(_, args)| args);
        let mut parameters: FxHashMap<&Name, Argument> = FxHashMap::default();
        let mut data = Vec::new();
        for (position, arg) in head.iter().enumerate() {
            match arg
                .as_variable()
                .filter(|name| self.predicates[id.0].modes[position] == Mode::Input && !parameters.contains_key(name))
            {
                Some(name) => _ = parameters.insert(name, (id, position)),
                None => {
                    graph.note((id, position), Guess::Data);
                    data.push(arg);
                }
            }
        }
        let parameter = |term: &Term| parameters.get(term.as_variable()?).copied();
        let mut goals: Vec<_> = clause.guard.iter().chain(&clause.body).collect();
        while let Some(goal) = goals.pop().filter(|_| !parameters.is_empty()) {
            if is_control(goal) {
                goals.extend(goal.children());
            } else if let Some(argument) = parameter(goal) {
                graph.note(argument, Guess::Called(Meta::Adds(0)));
            } else if let Some((callee, args)) = self.resolve(goal) {
                for (position, arg) in args.iter().enumerate() {
                    match (parameter(arg), callee, self.meta_of(callee, position, args.len())) {
                        (Some(argument), Callee::Predicate(id), _) => {
                            graph.sources.entry((id, position)).or_default().push(argument)
                        }
                        (Some(argument), _, Some(meta)) => _ = graph.note(argument, Guess::Called(meta)),
                        _ => data.push(arg),
                    }
                }
            } else {
                data.push(goal);
            }
        }
        for argument in data.into_iter().flat_map(Term::subterms).filter_map(parameter) {
            graph.note(argument, Guess::Data);
        }
    }
}
