//! Follows each value from the place that makes it to the clauses that receive it.
//!
//! The optimiser's types join all values that can meet, and so cannot tell which way any of them goes. Here they move along
//! the calls only, and a clause counts only once something fits its head. An unbound variable is a value too, a *cell*, which
//! travels in a message as any other does. Whoever binds it adds to the node that it came from, and so a reply finds its way back.
//!
//! Modes only say which variables need no cell. So a mode that has been inferred wrongly blurs the result, but loses no value.
//!
//! | file | job |
//! | --- | --- |
//! | `shapes`, `graph` | values, and the sets that hold them |
//! | `heads` | each clause's patterns |
//! | `producers` | where each of its variables gets its values |
//! | `instances` | which calls of a predicate are analysed apart |
//! | `matches` | values against patterns, and against each other |
//! | `bodies` | what a chosen clause does |
//! | `builtins` | the same for primitives |
//! | `verdicts` | which of the findings are mistakes, and how to say so |

mod bodies;
mod builtins;
mod graph;
mod heads;
mod instances;
mod matches;
mod producers;
mod shapes;
mod verdicts;

use super::recursion::Recursion;
use crate::kernel::{Goal, Program};
use builtins::{Call, Need};
use graph::{Event, Graph, Node, Task, ValueId};
use heads::{PatternId, Patterns};
use instances::{FrameId, InstanceId, Instances};
use matches::{Queries, QueryId};
use parlog_syntax::Name;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Sources;
use rustc_hash::{FxHashMap, FxHashSet};
use shapes::{Names, Shape};

/// How finely a program is analysed.
#[derive(Clone, Copy)]
struct Effort {
    /// The most values that a node tells apart.
    width: usize,
    /// A predicate is analysed apart for each call if it has at most so many clauses, with those of all that it calls.
    copied_size: usize,
    /// No more is copied once there are so many frames.
    frames: usize,
    /// An analysis that takes more steps than this for each clause gives way to a coarser one.
    steps: usize,
}

/// For a small program, for a large one, and for one on which that takes too long.
const EFFORTS: [Effort; 3] = [
    Effort { width: 128, copied_size: 300, frames: 8000, steps: 4000 },
    Effort { width: 56, copied_size: 12, frames: 8000, steps: 900 },
    Effort { width: 6, copied_size: 0, frames: 0, steps: 400 },
];
/// The most clauses in a small program.
const SMALL: usize = 400;

/// What is done with each value of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Use {
    Flow(Node),
    /// The same, but not for cells: whoever gets the value cannot bind it.
    Read(Node),
    Match(QueryId),
    /// The node is unified with this one, in this instance.
    Unify(Node, InstanceId),
    /// The node is unified with a written term, the second value. The first takes the fields of the others of its shape.
    Against(ValueId, ValueId),
    /// The value goes where the analysis cannot follow it.
    Escape,
    /// The fields of a value like this one flow into this one's.
    Take(ValueId),
    /// The same, the other way round.
    Put(ValueId),
    /// The value is called as a goal, by the [`Call`] of this number.
    Call(u32),
    /// The event happens once the node has a value that is bound.
    Await(Event),
}

/// What is done once some events have happened.
#[derive(Clone, Copy, Debug)]
enum Action {
    Fire(Event),
    Add(Node, ValueId),
    /// All of a value fits a query's pattern.
    Matched(QueryId, ValueId),
    /// A head that unifies binds a cell to its pattern.
    Bind(FrameId, PatternId, ValueId),
    Guard(FrameId),
    Body(FrameId),
    /// Runs the goal of this number that waits behind a `&`.
    Then(u32),
}

/// A call of a predicate, as it has been met in one frame.
struct Site<'a> {
    goal: &'a Goal,
    caller: InstanceId,
    callee: InstanceId,
    args: Vec<Node>,
}

struct Flow<'a> {
    program: &'a Program,
    recursion: &'a Recursion,
    sources: &'a Sources,
    /// The analysis is the finest one, so that a value seldom reaches a place by mistake.
    is_fine: bool,
    names: Names,
    graph: Graph,
    patterns: Patterns,
    instances: Instances<'a>,
    queries: Queries,
    calls: Vec<Call<'a>>,
    /// The goals behind a `&`, each with its frame and the event of its success.
    thens: Vec<(FrameId, &'a Goal, Event)>,
    sites: Vec<Site<'a>>,
    needs: Vec<Need>,
    /// The nodes whose values are compared or stored. They are of use, and only some of them may go on.
    observed: Vec<Node>,
    /// Those whose values are printed, or used whole in another way.
    printed: Vec<Node>,
    /// Those whose values a clause throws away.
    dropped: Vec<Node>,
    escaped: FxHashSet<ValueId>,
    /// The values that are called, or unified with one of their own shape.
    compared: FxHashSet<ValueId>,
    cell_names: FxHashMap<ValueId, &'a Name>,
    /// For a call of data, known by its event, and a module: the number of that call in that module.
    modules: FxHashMap<(Event, usize), u32>,
    /// Each cell that may be bound, and the instance that does so.
    bindings: Vec<(ValueId, InstanceId)>,
    /// The pairs of nodes that have been unified, with neither a written term.
    unified: Vec<(Node, Node)>,
    steps_left: usize,
}

pub fn check(program: &Program, recursion: &Recursion, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let size: usize = program.own_ids().map(|id| program[id].clauses.len()).sum();
    for effort in &EFFORTS[usize::from(size > SMALL)..] {
        let mut flow = Flow {
            program,
            recursion,
            sources,
            is_fine: effort.width == EFFORTS[0].width,
            names: Names::default(),
            graph: Graph::new(effort.width),
            patterns: Patterns::default(),
            instances: Instances::new(program, recursion, sources, *effort),
            queries: Queries::default(),
            calls: Vec::new(),
            thens: Vec::new(),
            sites: Vec::new(),
            needs: Vec::new(),
            observed: Vec::new(),
            printed: Vec::new(),
            dropped: Vec::new(),
            escaped: Default::default(),
            compared: Default::default(),
            cell_names: Default::default(),
            modules: Default::default(),
            bindings: Vec::new(),
            unified: Vec::new(),
            steps_left: effort.steps * size.max(100),
        };
        if flow.solve_from_roots().is_some() {
            return verdicts::report(&flow, diagnostics);
        }
    }
}

impl Flow<'_> {
    /// Nothing if it takes too long.
    fn solve(&mut self) -> Option<()> {
        while let Some(task) = self.graph.next_task() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            match task {
                Task::Meet(how, value) => self.meet(how, value),
                Task::Act(Action::Fire(event)) => self.graph.fire(event),
                Task::Act(Action::Add(node, value)) => self.graph.add(node, value),
                Task::Act(Action::Matched(query, value)) => self.matched(query, value),
                Task::Act(Action::Bind(frame, pattern, cell)) => self.bind_to_pattern(frame, pattern, cell),
                Task::Act(Action::Guard(frame)) => self.guard(frame),
                Task::Act(Action::Body(frame)) => self.body(frame),
                Task::Act(Action::Then(number)) => self.then(number),
            }
        }
        Some(())
    }

    fn meet(&mut self, how: Use, value: ValueId) {
        let is_cell = self.graph[value].shape == Shape::Cell;
        match how {
            Use::Read(_) | Use::Await(_) | Use::Call(_) | Use::Take(_) | Use::Put(_) if is_cell => {}
            Use::Flow(node) | Use::Read(node) => self.graph.add(node, value),
            Use::Await(event) => self.graph.fire(event),
            Use::Match(query) => self.try_value(query, value),
            Use::Unify(other, by) => self.unify_value(value, other, by),
            Use::Against(like, own)
                if value != own
                    && self.graph[own].shape.is_known()
                    && self.graph[value].shape == self.graph[own].shape =>
            {
                self.compared.extend([value, own]);
                self.take(value, like)
            }
            Use::Against(..) => {}
            Use::Escape => self.escape_value(value),
            Use::Take(into) => self.take(value, into),
            Use::Put(from) => self.put(value, from),
            Use::Call(number) => self.call_value(number, value),
        }
    }
}
